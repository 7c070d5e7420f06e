"""What a column seems to hold, judged from a sample of its cells."""

import re
from collections import Counter
from collections.abc import Callable
from functools import cached_property

import numpy as np

from fleetrel.ingest.basics.typed import PLACEHOLDER
from fleetrel.ingest.grid.cells import EXACT, NO_DATE
from fleetrel.ingest.grid.grid import Grid

_SAMPLED = 600  # rows, spread over the whole table
_MISSING = re.compile(f"{PLACEHOLDER}|{NO_DATE}")
_DATE = re.compile(
    r"(?:\d{4}([-./])\d\d?\1\d\d?|\d\d?([-./])\d\d?\2(?:\d\d){1,2}|\d\d?[-/ ][^\W\d]{3,10}\.?[-/ ,]+(?:\d\d){1,2}"
    r"|[^\W\d]{3,10}\.? \d\d?,? \d{4}|(?:19|20)\d\d[01]\d[0-3]\d)(?:[ T,.].*)?"
)
_NUMBER = re.compile(rf"{EXACT}?[-+(]?(?:[^\w\s]{{1,2}}|[A-Z]{{3}} )? ?-?\d[\d\s.,']*(?: ?[^\d\s]{{1,5}})?\)?")
_WORD = re.compile(r"[^\W\d]{2,}")


class Contents:
    """Shares are of the filled cells, and are 0 for an empty column."""

    def __init__(self, grid: Grid, column: int) -> None:
        self._grid, self._column = grid, column

    @cached_property
    def cells(self) -> list[str]:
        """The same rows for every column of a table, with "" for a missing value."""
        size = len(self._grid)
        rows = np.linspace(0, size - 1, min(size, _SAMPLED)).astype(np.int64)
        cells = (cell.strip() for cell in self._grid.columns[self._column].take(rows).to_pylist())
        return ["" if _MISSING.match(cell) else cell for cell in cells]

    @cached_property
    def counts(self) -> Counter[str]:
        return Counter(cell for cell in self.cells if cell)

    @property
    def filled(self) -> float:
        """The share of all cells that say something. A zero does not."""
        said = sum(count for cell, count in self.counts.items() if cell.strip("0.,$"))
        return said / max(len(self.cells), 1)

    def share(self, test: Callable[[str], object]) -> float:
        return sum(count for cell, count in self.counts.items() if test(cell)) / max(self.counts.total(), 1)

    @cached_property
    def dates(self) -> float:
        return self.share(_DATE.fullmatch)

    @property
    def lacks_header(self) -> bool:
        """A date that heads a column of dates is the first of them."""
        return bool(_DATE.fullmatch(self._grid.headers[self._column])) and self.dates > 0.8

    @cached_property
    def numbers(self) -> float:
        return self.share(lambda cell: _NUMBER.fullmatch(cell) and not _DATE.fullmatch(cell))

    @cached_property
    def words(self) -> float:
        """The mean number of words in a filled cell."""
        return sum(len(_WORD.findall(cell)) * count for cell, count in self.counts.items()) / max(
            self.counts.total(), 1
        )

    @property
    def variety(self) -> float:
        """Distinct values for each filled cell: 1 if none comes twice."""
        return len(self.counts) / max(self.counts.total(), 1)

    def whole_numbers(self) -> list[float]:
        """By sampled row, a rough value with thousands marks and fractions dropped; NaN where there is none."""
        digits = (re.sub(r"[.,]\d\d?$|\D", "", cell) if _NUMBER.fullmatch(cell) else "" for cell in self.cells)
        return [float(text) if text else np.nan for text in digits]
