"""Logs that do not say everything in each row: blank cells under an order, and a vehicle named once for a sheet."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetrel.common.arrays import Bools
from fleetrel.ingest.basics.typed import PLACEHOLDER
from fleetrel.ingest.grid.cells import NO_DATE, Cells, flags
from fleetrel.ingest.grid.grid import Grid
from fleetrel.ingest.grid.problems import Problems
from fleetrel.ingest.logs.hints import rough_days

_ORDER_FIELDS = ("vehicle", "date", "odometer", "work_order", "kind", "status")
_LINE_FIELDS = ("component", "text", "task")
LABELLED_VEHICLE = re.compile(
    r"(?i)\b(?:vehicle|unit|truck|bus|van|car|asset|equipment|machine|fleet|reg(?:istration)?|plate|автомобиль|машина)"
    r"(?: (?:no|number|id|name))?\.? ?[:#№] *([^,;:|]+?)(?: *[,;|]| {2}| - | \w+:|$)"
)
_LEADING_NUMBER = re.compile(r"^((?=[^ ]*\d)(?=[^ ]*[^\W\d])[\w-]{2,12}) +[-–—:] ")
_NO_VEHICLE = re.compile(
    r"(?i)^(?:sheet|page|table|tab|data|log|export|report|лист|tabelle|feuil|hoja|planilha|arkusz|q[1-4]|fy|week|wk)"
    r"[ _]?[\d-]*$|^(?:19|20)\d\d(?:\D.*)?$|\b(?:service|repair|maintenance|refuel|fuel|expense|order|job|summary)"
)


def _blank(grid: Grid, place: int) -> Bools:
    return flags(pc.equal(pc.utf8_trim_whitespace(grid.columns[place]), ""))


def filled_down(grid: Grid, place: int, rows: Bools) -> Grid:
    """With each of `rows` holding the cell of the nearest row above that is not among them."""
    if not rows.any():
        return grid
    above = np.maximum.accumulate(np.where(rows, 0, np.arange(len(grid))))
    columns = list(grid.columns)
    columns[place] = columns[place].take(above)
    return replace(grid, columns=tuple(columns))


def with_note(grid: Grid, rows: Bools, text: str, code: str = "filled-down") -> Grid:
    problems = Problems(grid.source, grid.row_numbers)
    problems.warn(rows, None, text, code=code)
    return replace(grid, warnings=(*grid.warnings, *problems.warnings))


def fill_dates(grid: Grid, place: int, others: list[int]) -> Grid:
    """The grid with each missing date taken from the first of the `others` columns that has one."""
    missing = f"^$|{PLACEHOLDER}|{NO_DATE}"
    for other in others:
        gaps = Cells.of(grid.columns[place]).where(missing)
        if gaps.any():
            gaps &= ~Cells.of(grid.columns[other]).where(missing)
            columns = list(grid.columns)
            columns[place] = pc.if_else(gaps, columns[other], columns[place])
            text = f'"{grid.label(place)}" is empty, so the date was taken from "{grid.label(other)}".'
            grid = with_note(replace(grid, columns=tuple(columns)), gaps, text)
    return grid


def continue_orders(grid: Grid, columns: dict[str, int]) -> tuple[Grid, Bools]:
    """The grid with an order's cells standing in the lines below it, and which rows are such lines.

    A line continues the order above if it names a part or work, and has no date, no odometer, and no vehicle or order
    number other than those above.
    """
    continuing = np.zeros(len(grid), dtype=bool)
    placing = [columns[name] for name in ("date", "odometer") if name in columns]
    if not placing:
        return grid, continuing
    undated = np.logical_and.reduce([_blank(grid, place) for place in placing])
    if not undated.any():
        return grid, continuing
    for name in _LINE_FIELDS:
        if name in columns:
            continuing |= undated & ~_blank(grid, columns[name])
    head = np.maximum.accumulate(np.where(undated, 0, np.arange(len(grid))))
    continuing &= ~undated[head]
    numbered = np.zeros(len(grid), dtype=bool)
    for name in ("work_order", "vehicle"):
        if name in columns:
            codes, blank = Cells.of(grid.columns[columns[name]]).codes, _blank(grid, columns[name])
            repeats = ~blank & (codes == codes[head])
            if name == "work_order":
                numbered = repeats
            # A vehicle alone, with no date, is a row that lacks its date.
            continuing &= blank | (repeats & numbered)
    # A row that continues nothing ends the order.
    continuing &= ~undated[np.maximum.accumulate(np.where(continuing, 0, np.arange(len(grid))))]
    for name in _ORDER_FIELDS:
        if name in columns:
            grid = filled_down(grid, columns[name], continuing & _blank(grid, columns[name]))
    return with_note(grid, continuing, "Read as further lines of the order above."), continuing


def name_groups(grid: Grid, place: int) -> Grid:
    """The grid with a name that heads its group in the group's every row.

    A forgotten name looks the same. So each name must come just once, and there must be more blanks than one slip.
    """
    blank = _blank(grid, place)
    if blank.sum() < 2 or blank[0]:
        return grid
    named = Cells.of(grid.columns[place].filter(pa.array(~blank)))
    groups_with_blanks = int((blank[1:] & ~blank[:-1]).sum())
    if len(named.texts) < len(named.codes) or groups_with_blanks < len(named.codes) / 3:
        return grid
    # A last row of sums has no name either, and no words or dates.
    last_row = grid.rows([len(grid) - 1])[0]
    blank[-1] &= any(re.search(r"[^\W\d]{3}|\d[-./]\d\d?[-./]\d", cell) for cell in last_row)
    text = f'The "{grid.label(place)}" was taken from the first row of the group.'
    return with_note(filled_down(grid, place, blank), blank, text)


def vehicle_of_sheet(grid: Grid, sheets: Sequence[Grid]) -> tuple[str, str] | None:
    """The vehicle that a table is about, and whether its "title" or its "sheet name" says so.

    `sheets` are the tables of its file that lack a vehicle column. A title that they share names no vehicle.
    """
    for pattern in (LABELLED_VEHICLE, _LEADING_NUMBER):
        names = [_in_titles(pattern, sheet) for sheet in sheets]
        name = _in_titles(pattern, grid)
        if name and name.casefold() not in ("all", "все") and (pattern is LABELLED_VEHICLE or names.count(name) == 1):
            return name, "title"
    name = grid.name.strip()
    numbered = bool(re.search(r"\d", name))
    dated = np.isfinite(rough_days([f"1 {name}", f"1 {name} 2020", f"{name}-01"])).any()
    if name and not _NO_VEHICLE.search(name) and not dated and (numbered or len(sheets) > 1):
        return re.sub(r"(?i)\.(?:csv|tsv|txt|xlsx?|ods)$", "", name), "sheet name"
    return None


def _in_titles(pattern: re.Pattern[str], grid: Grid) -> str | None:
    return next((match[1].strip() for title in grid.titles if (match := pattern.search(title[:300]))), None)
