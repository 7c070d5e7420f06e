"""What people type in a log that they keep for themselves: ditto marks, rough figures and months for dates."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from fleetrel.common.dates import from_day
from fleetrel.ingest.basics.typed import DITTO
from fleetrel.ingest.grid.cells import Cells
from fleetrel.ingest.grid.grid import Grid
from fleetrel.ingest.logs.hints import rough_days
from fleetrel.ingest.logs.layouts import filled_down, with_note

_ABOUT = r"(?:[~≈?*+]|approx\.?|about|around|ca?\.|est\.?|ish|около)"
_ROUGH = rf"(?i)^(?:{_ABOUT} ?\d.*|\d.*\d ?(?:k|k? ?\(?{_ABOUT}\)?))$"
_ROUGH_MONEY = rf"(?i)^(?:{_ABOUT} ?[$£€]?\d[\d.,]*|[$£€]?\d[\d.,]* ?\(?{_ABOUT}\)?|.*\d.*= ?[$£€]?\d[\d.,]*)$"
_THOUSANDS = re.compile(r"(?i)(\d{1,3}(?:\.\d)?) ?k")
_MONTH = r"^(?:\pL{3,10}\.?[-/ ,]+(?:19|20)\d\d|\d\d?[-/.](?:19|20)\d\d|(?:19|20)\d\d[-/]\d\d)$"


def spelled_out(grid: Grid, columns: dict[str, int]) -> Grid:
    """The grid with such cells written in full, and a note on each sort."""
    for name in ("vehicle", "date", "odometer"):
        if name in columns:
            dittos = Cells.of(grid.columns[columns[name]]).where(DITTO)
            dittos[:1] = False
            text = f'A ditto mark in "{grid.label(columns[name])}" was read as the cell above.'
            grid = with_note(filled_down(grid, columns[name], dittos), dittos, text)
    for name, pattern, in_full, text in (
        ("odometer", _ROUGH, _plain_reading, "A rough odometer, such as ~45000 or 45k, was taken at its figure."),
        (
            "cost",
            _ROUGH_MONEY,
            _plain_amount,
            "A cost such as ~40 or 25+15=40 was taken at its figure.",
        ),
        ("date", _MONTH, _first_of_month, "A month with no day was read as its first day."),
    ):
        if name in columns:
            cells = Cells.of(grid.columns[columns[name]])
            rows = cells.where(pattern)
            if rows.any():
                cells = cells.changed(in_full, pattern)
                changed = list(grid.columns)
                changed[columns[name]] = pa.chunked_array([cells.texts.take(cells.codes)])
                grid = with_note(replace(grid, columns=tuple(changed)), rows, text, "rough-cells")
    return grid


def _plain_reading(text: str) -> str:
    figure = re.sub(rf"(?i)^{_ABOUT} ?| ?\(?{_ABOUT}\)?$", "", text)
    thousands = _THOUSANDS.fullmatch(figure)
    return f"{float(thousands[1]) * 1000:.0f}" if thousands else figure


def _plain_amount(text: str) -> str:
    return _plain_reading(text.rpartition("=")[2].strip())


def _first_of_month(text: str) -> str:
    first, second = re.findall(r"[^\W_]+", text)
    month, year = (second, first) if len(first) == 4 and first.isdigit() else (first, second)
    day = rough_days([f"{year}-{month}-01" if month.isdigit() else f"1 {month} {year}"])[0]
    return str(from_day(day)) if np.isfinite(day) else text
