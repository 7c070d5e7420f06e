"""What every format gives: the rows of one sheet as text, titles and header included."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from itertools import islice, zip_longest
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from fleetrel.common.arrays import Ints
from fleetrel.common.errors import FleetrelError
from fleetrel.ingest.basics import limits
from fleetrel.ingest.grid.cells import EXACT

NO_RESULT = "a formula with no saved result"
_BATCH = 20_000
_DIGITS_LOST = 1e15  # a spreadsheet keeps fifteen
# A sum of hours in a clock's format is stored as a day soon after the calendar's start.
_LONGEST_DURATION = timedelta(days=60)


class Merge(NamedTuple):
    """Cells joined into one. Rows and columns count from zero, and the last ones belong to it."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass(frozen=True, eq=False)
class Sheet:
    name: str
    columns: Sequence[Any]  # Arrow text, all of one length
    row_numbers: Ints  # rising, as a spreadsheet shows them; empty rows may be missing
    merges: Sequence[Merge] = ()
    hidden: bool = False
    unread: str = ""  # why the sheet has no columns here, though it is filled
    from_1904: bool = False  # a date's serial number counts from 1904, not 1900
    warnings: tuple[str, ...] = ()
    path: str = ""  # within an archive
    incidental: bool = False  # a file of an archive that is no table
    # Only delimited text has the rest.
    delimited: bool = False
    separator: str = ""  # none if there is one column
    header_place: int | None = None  # the row that the separator was chosen by
    usual_width: int = 0  # how many cells that row has
    widths: Ints | None = None  # and each row; None if all have the usual number
    cut_short: bool = False  # the last row has no line break
    has_quotes: bool = False

    def __len__(self) -> int:
        return len(self.row_numbers)

    def rows(self, places: Iterable[int]) -> list[list[str]]:
        taken = pa.array(list(places), pa.int64())
        return [list(row) for row in zip(*(column.take(taken).to_pylist() for column in self.columns), strict=True)]


class SheetBuilder:
    """Collects the filled cells of a format that lists them one by one, so that empty space costs nothing."""

    def __init__(self, source: str, name: str, hidden: bool = False) -> None:
        self.source = source
        self.name = name
        self.hidden = hidden
        self.merges: list[Merge] = []
        self._rows: dict[int, list[str]] = {}
        self._width = 0
        self._listed = 0  # cells, a repeated one counting once
        self._characters = 0
        self._unread = ""

    def put(self, row: int, column: int, text: str, down: int = 1, across: int = 1) -> None:
        """Fill a cell, or the block of `down` rows and `across` columns that begins with it."""
        if not text or self._unread:
            return
        self._listed += 1
        self._characters += len(text) * down * across
        cells = self._rows.get(row)
        if cells is not None and len(cells) == column < self._width and down == across == 1:
            cells.append(text)  # the usual case, which leaves the sheet's size as it is
            return
        self._width = max(self._width, column + across)
        try:
            limits.check_sheet(self.source, len(self._rows) + down, self._width, self._listed)
            limits.check_rows(self.source, row + down)
            limits.check_unpacked(self.source, self._characters)
        except FleetrelError as error:
            # It matters only if this is the sheet that is wanted.
            self._unread, self._rows = error.message, {}
            return
        for y in range(row, row + down):
            cells = self._rows.setdefault(y, [])
            cells += [""] * (column - len(cells))
            cells[column : column + across] = [text] * across

    def merge(self, row: int, column: int, down: int, across: int) -> None:
        if down > 1 or across > 1:
            self.merges.append(Merge(row, column, row + down - 1, column + across - 1))

    def sheet(self, from_1904: bool = False) -> Sheet:
        filled = sorted(self._rows)
        columns = to_columns(self._rows[y] for y in filled)
        row_numbers = np.array(filled, dtype=np.int64) + 1
        return Sheet(self.name, columns, row_numbers, self.merges, self.hidden, self._unread, from_1904)


def to_columns(rows: Iterable[Sequence[str]]) -> list[Any]:
    """Arrow columns from rows, which may differ in length."""
    chunks: list[list[Any]] = []
    done = 0
    for batch in _batches(iter(rows)):
        cells = [pa.array(column, pa.string()) for column in zip_longest(*batch, fillvalue="")]
        chunks += [[pa.repeat("", done)] for _ in cells[len(chunks) :]]
        for chunk, column in zip_longest(chunks, cells):
            chunk.append(pa.repeat("", len(batch)) if column is None else column)
        done += len(batch)
    return [pa.chunked_array(chunk, pa.string()) for chunk in chunks]


def _batches(rows: Iterator[Sequence[str]]) -> Iterator[list[Sequence[str]]]:
    while batch := list(islice(rows, _BATCH)):
        yield batch


def cell_text(value: Any, from_1904: bool = False) -> str:
    """A workbook's value as text: a number in full, a date without its time, a duration as 26:30."""
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        if abs(value) >= _DIGITS_LOST:
            return f"{value:E}"
        return str(int(value)) if value.is_integer() else f"{EXACT}{value:.15g}"
    if isinstance(value, date):
        start = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 31)
        if value.year > start.year + 1:
            return value.isoformat()[:10]
        since = (value if isinstance(value, datetime) else datetime.combine(value, time())) - start
        # Midnight of the calendar's first day is what databases write for no date.
        if timedelta() < since < _LONGEST_DURATION and value.isoformat() not in ("1900-01-01", "1900-01-01T00:00:00"):
            return cell_text(since)
        return value.isoformat()[:10]
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(abs(value).total_seconds()), 60)
        clock = f"{'-' if value < timedelta() else ''}{minutes // 60}:{minutes % 60:02}"
        return f"{clock}:{seconds:02}" if seconds else clock
    return str(value)


def damaged(source: str) -> FleetrelError:
    return FleetrelError(
        f"{source} is damaged, or is not an XLSX, XLS or ODS workbook. Open it in a spreadsheet and save it again."
    )


def protected(source: str) -> FleetrelError:
    return FleetrelError(f"{source} is protected by a password. Save a copy without one.")
