"""Taking out the rows of a table that are no records: blanks, totals, footers, units and the header again."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetrel.common import phrases
from fleetrel.common.errors import FleetrelError
from fleetrel.common.notes import Note
from fleetrel.ingest.basics import limits
from fleetrel.ingest.grid.cells import Cells, flags
from fleetrel.ingest.grid.grid import Grid
from fleetrel.ingest.grid.header_row import filled, is_value
from fleetrel.ingest.grid.headers import is_unit
from fleetrel.ingest.grid.labels import BLANK, BRACKETED, FOOTER, SUBTOTAL, TOTAL
from fleetrel.ingest.grid.problems import quoted
from fleetrel.records import names

_TOTALS_TOLD = 5
_TALLY = re.compile(r"\W*[-\d\s.,']*\s*[^\W\d]{0,8}\W*")


def only_records(grid: Grid, header_rows: Sequence[Sequence[str]]) -> Grid:
    """`header_rows` are the one or two rows that the grid's header was made of."""
    _check_lengths(grid)
    return _with_units(_without_strays(_without_extras(grid, header_rows)))


def _check_lengths(grid: Grid) -> None:
    for x, column in enumerate(grid.columns):
        if (pc.max(pc.binary_length(column)).as_py() or 0) > limits.CELL_CHARACTERS:
            long = flags(pc.greater(pc.utf8_length(column), limits.CELL_CHARACTERS))
            if long.any():
                raise limits.too_long(f"{grid.source}, row {grid.row_numbers[long][0]}, column {x + 1}")


def _without_extras(grid: Grid, header_rows: Sequence[Sequence[str]]) -> Grid:
    """A row's first filled cell tells whether it may be a total or the header again. One with only dashes is blank."""
    undecided = np.arange(len(grid))
    keep, totals = np.ones(len(grid), dtype=bool), {}
    header = [names.key(cell) for cell in grid.headers]
    repeats = [header, *([names.key(cell) for cell in row[: len(header)]] for row in header_rows)]
    named = pa.array([name for row in repeats for name in row if name], pa.string())
    for x, column in enumerate(grid.columns):
        if not len(undecided):
            break
        cells = Cells.of(column if x == 0 else column.take(undecided))
        again = flags(pc.is_in(pc.utf8_lower(cells.texts), named))
        suspects = undecided[(again | cells.matching(f"{TOTAL}|{FOOTER}|{SUBTOTAL}"))[cells.codes]]
        above = column.take(np.maximum(suspects - 1, 0)).to_pylist()
        for place, row, group in zip(suspects.tolist(), grid.rows(suspects), above, strict=True):
            keys = [names.key(cell) for cell in row[: len(header)]]
            if keys in repeats:
                keep[place] = False
            elif sorted(keys) == sorted(header):
                raise FleetrelError(
                    f"{grid.source}, row {grid.row_numbers[place]}: a second header has the columns in another order. "
                    "Save each table as a file of its own."
                )
            elif what := _summary(names.tidy(row[x]), [cell for cell in row[x + 1 :] if cell.strip()], group):
                keep[place] = False
                totals[place] = f"{quoted(row[x])} was left out as a {what}."
        undecided = undecided[cells.where(BLANK)]
        undecided = undecided[~flags(pc.match_substring_regex(column.take(undecided), "^'."))]
    keep[undecided] = False
    notes = [f"{grid.source}, row {grid.row_numbers[place]}: {totals[place]}" for place in sorted(totals)]
    if len(notes) > _TOTALS_TOLD:
        notes[_TOTALS_TOLD:] = [f"{grid.source}: so were {len(notes) - _TOTALS_TOLD:,} more rows of totals."]
    told = (Note("totals-left-out", note, subject=grid.source) for note in notes)
    return replace(grid.keep(keep), warnings=(*grid.warnings, *told))


def _without_strays(grid: Grid) -> Grid:
    """A lone cell beside a table, in a column with no header, is no record."""
    named = [x for x, header in enumerate(grid.headers) if header]
    if len(named) < 2 or len(named) == len(grid.headers) or any(is_value(grid.headers[x]) for x in named):
        return grid
    places = np.arange(len(grid))
    for x in named:
        places = places[flags(pc.equal(grid.columns[x].take(places), ""))]
    beside = [(place, filled(row[named[-1] :])) for place, row in zip(places, grid.rows(places), strict=True)]
    strays = [(place, cells[0]) for place, cells in beside if len(cells) == 1]
    if not strays:
        return grid
    rows = phrases.listing([str(grid.row_numbers[place]) for place, _ in strays])
    sentence = f"{grid.source}, row {rows}: {quoted(strays[0][1])} lies beside the table, and was left out."
    kept = grid.keep(~np.isin(np.arange(len(grid)), [place for place, _ in strays]))
    return replace(kept, warnings=(*grid.warnings, Note("stray-cells", sentence, subject=grid.source)))


def _summary(label: str, rest: list[str], above: str) -> str | None:
    """What a row is, if it is no record. Total is a brand too, so `Oil Total` is a subtotal only under `Oil`."""
    if label.startswith("'"):
        return None
    if not rest and re.match(FOOTER, label):
        return "footer"
    grouped = re.match(SUBTOTAL, label) and names.key(label.rpartition(" ")[0]) == names.key(above)
    return "total" if (grouped or re.match(TOTAL, label)) and all(map(_is_tally, rest)) else None


def _is_tally(cell: str) -> bool:
    """A sum or a count, and neither a date nor a word."""
    dated = re.search(r"\d[-./]\d\d?[-./]\d", cell)
    return len(cell) < 40 and bool(_TALLY.fullmatch(cell)) and not dated and not cell.strip().isalpha()


def _with_units(grid: Grid) -> Grid:
    """A row of units under the header joins it."""
    below = [names.tidy(cell) for cell in grid.rows([0])[0]] if len(grid) else []
    units = [cell.strip("()[]") if re.search(r"[^-–—]", cell) else "" for cell in below]
    bracketed = all(re.fullmatch(f"{BRACKETED}|[-–—]?", cell) for cell in below)
    if not any(units) or not (bracketed or all(is_unit(unit) for unit in units if unit)):
        return grid
    # A lone "D" or "H" in the first column is the name of a vehicle.
    if not bracketed and len(units[0]) == 1:
        return grid
    headers = tuple(f"{name} ({unit})" if unit else name for name, unit in zip(grid.headers, units, strict=False))
    return replace(grid.keep(np.arange(len(grid)) > 0), headers=headers)
