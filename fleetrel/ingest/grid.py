"""A file's table as text: its header found, and its blank, total and repeated header rows taken out."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetrel import names
from fleetrel.arrays import Array, Bools
from fleetrel.errors import FleetrelError
from fleetrel.ingest import limits
from fleetrel.ingest.cells import Cells, flags, unguarded
from fleetrel.ingest.headers import is_unit
from fleetrel.ingest.labels import BLANK, BRACKETED, FOOTER, SUBTOTAL, TOTAL
from fleetrel.ingest.problems import REASON, quoted

HEADER_WITHIN = 100  # rows
# How many of the wanted columns a row names.
Score = Callable[[Sequence[str]], int]

_TOTALS_TOLD = 5
_TALLY = re.compile(r"\W*[-\d\s.,']*\s*[^\W\d]{0,8}\W*")


@dataclass(frozen=True, eq=False)
class Grid:
    source: str
    headers: tuple[str, ...]
    columns: tuple[Any, ...]  # Arrow text. Those past the last header hold the ends of rows that are too long
    row_numbers: Array  # as a spreadsheet shows them
    separator: str = ""
    broken: dict[int, str] = field(default_factory=dict)  # by row number, why its cells cannot be trusted
    warnings: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.row_numbers)

    def keep(self, rows: Bools) -> Self:
        if rows.all():
            return self
        columns = tuple(column.filter(rows) for column in self.columns)
        return replace(self, columns=columns, row_numbers=self.row_numbers[rows])

    def rows(self, places: Any) -> list[tuple[str, ...]]:
        return list(zip(*(column.take(places).to_pylist() for column in self.columns), strict=True))

    @property
    def added(self) -> int:
        """The columns in front that are not the user's, so that #3 means the same in a file of rejected rows."""
        return int(self.headers[:1] == (REASON,))

    def place(self, column: int) -> str:
        return f"#{column + 1 - self.added}"

    def label(self, column: int) -> str:
        return self.headers[column] or self.place(column)


def find_header(rows: Sequence[Sequence[str]], score: Score) -> tuple[tuple[int, int], int]:
    """How good the likeliest header among the first rows is, and its place."""
    best, place = (0, 0), 0
    for i, row in enumerate(rows[:HEADER_WITHIN]):
        merit = (score(row[: limits.COLUMNS]), sum(bool(re.search(r"[^\W\d]", cell)) for cell in row))
        if merit > best:
            best, place = merit, i
    return best, place


def to_columns(batches: Any) -> list[Any]:
    """Arrow columns from batches of rows, which may differ in length."""
    chunks: list[list[Any]] = []
    done = 0
    for rows in batches:
        cells = [pa.array(column, pa.string()) for column in zip_longest(*rows, fillvalue="")]
        chunks += [[pa.repeat("", done)] for _ in cells[len(chunks) :]]
        for chunk, column in zip_longest(chunks, cells):
            chunk.append(pa.repeat("", len(rows)) if column is None else column)
        done += len(rows)
    return [pa.chunked_array(chunk, pa.string()) for chunk in chunks]


def assemble(source: str, header: Sequence[str], columns: Sequence[Any], first_row: int, **more: Any) -> Grid:
    """The grid of the rows below a header, the first of which has the number `first_row`."""
    limits.check_columns(source, max(len(header), len(columns)))
    size = len(columns[0]) if columns else 0
    padding = [pa.chunked_array([pa.repeat("", size)])] * (len(header) - len(columns))
    headers = tuple(unguarded(names.tidy(cell)) for cell in header)
    grid = Grid(source, headers, (*columns, *padding), np.arange(first_row, first_row + size, dtype=np.int32), **more)
    _check_lengths(grid)
    return _with_units(_without_extras(grid))


def _check_lengths(grid: Grid) -> None:
    for x, column in enumerate(grid.columns):
        if (pc.max(pc.binary_length(column)).as_py() or 0) > limits.CELL_CHARACTERS:
            long = flags(pc.greater(pc.utf8_length(column), limits.CELL_CHARACTERS))
            if long.any():
                raise too_long(f"{grid.source}, row {grid.row_numbers[long][0]}, column {x + 1}")


def too_long(place: str) -> FleetrelError:
    return FleetrelError(
        f"{place}: a cell is over the limit of {limits.CELL_CHARACTERS:,} characters. "
        "Shorten it, or close the quotation mark that opens it."
    )


def _without_extras(grid: Grid) -> Grid:
    """A row's first filled cell tells whether it may be a total or the header again. One with only dashes is blank."""
    undecided = np.arange(len(grid))
    keep, totals = np.ones(len(grid), dtype=bool), {}
    header = [names.key(cell) for cell in grid.headers]
    named = pa.array([name for name in header if name], pa.string())
    for x, column in enumerate(grid.columns):
        cells = Cells.of(column if x == 0 else column.take(undecided))
        again = flags(pc.is_in(pc.utf8_lower(cells.texts), named))
        suspects = undecided[(again | cells.matching(f"{TOTAL}|{FOOTER}|{SUBTOTAL}"))[cells.codes]]
        above = column.take(np.maximum(suspects - 1, 0)).to_pylist()
        for place, row, group in zip(suspects.tolist(), grid.rows(suspects), above, strict=True):
            keys = [names.key(cell) for cell in row[: len(header)]]
            if keys == header:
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
    return replace(grid.keep(keep), warnings=(*grid.warnings, *notes))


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
