"""One table of a file as text: a header, and the columns of the records below it."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pyarrow.compute as pc

from fleetrel.common import phrases
from fleetrel.common.arrays import Array, Bools
from fleetrel.common.notes import Note
from fleetrel.ingest.grid.header_row import Score
from fleetrel.ingest.grid.problems import REASON

__all__ = ["Grid", "Score"]


@dataclass(frozen=True, eq=False)
class Grid:
    source: str
    headers: tuple[str, ...]
    columns: tuple[Any, ...]  # Arrow text. Those past the last header hold the ends of rows that are too long
    row_numbers: Array  # as a spreadsheet shows them
    separator: str = ""
    broken: dict[int, str] = field(default_factory=dict)  # by row number, why its cells cannot be trusted
    warnings: tuple[str, ...] = ()
    name: str = ""  # of its sheet, its section, or its file in an archive
    titles: tuple[str, ...] = ()  # the lines above its header
    merged: dict[int, Array] = field(default_factory=dict)  # by column, the row numbers that repeat a merged cell
    from_1904: bool = False  # a date's serial number counts from 1904, not 1900
    others: tuple["Grid", ...] = ()  # all the tables of its file, if there are several

    def __len__(self) -> int:
        return len(self.row_numbers)

    def keep(self, rows: Bools) -> Self:
        if rows.all():
            return self
        columns = tuple(column.filter(rows) for column in self.columns)
        return replace(self, columns=columns, row_numbers=self.row_numbers[rows])

    def rows(self, places: Any) -> list[tuple[str, ...]]:
        if not len(places):
            return []
        return list(zip(*(column.take(places).to_pylist() for column in self.columns), strict=True))

    def once(self, column: int) -> Any:
        """A column of amounts that add up. A cell merged down several rows stands only in the first."""
        if column not in self.merged:
            return self.columns[column]
        return pc.if_else(np.isin(self.row_numbers, self.merged[column]), "", self.columns[column])

    def left_out(self, why: str, remedy: str = "") -> Note:
        """The note that this table was not read."""
        sentence = f"{self.source} was not read ({phrases.count(len(self), 'row')}): {why}."
        return Note("table-left-out", sentence, remedy, self.source)

    @property
    def added(self) -> int:
        """The columns in front that are not the user's, so that #3 means the same in a file of rejected rows."""
        return int(self.headers[:1] == (REASON,))

    def place(self, column: int) -> str:
        return f"#{column + 1 - self.added}"

    def label(self, column: int) -> str:
        return self.headers[column] or self.place(column)
