"""A column of text, held as its distinct values, so that each is judged once however many rows have it."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetrel.common.arrays import Array, Bools
from fleetrel.ingest.grid.labels import mistakable

# Put before a fraction that a workbook holds as a number, which no doubt about decimal marks can touch.
EXACT = "\x01"
# What databases write for a date that was never entered, or that never comes.
NO_DATE = (
    r"^(?:0000-00-00|0001-01-01|1753-01-01|1899-12-3[01]|1900-01-0[01]|9999-12-31|00[./]00[./](?:00)?00"
    r"|0?[01][./]0?[01][./](?:0001|1900)|(?:30[./]12|12/30)[./]1899|(?:31[./]12|12/31)[./]9999)(?:[ T].*)?$"
)
_FORMULA = re.compile(r"'*(\s*[=+\-@＝＋－＠]|[\t\r])")


@dataclass(frozen=True, eq=False)
class Cells:
    texts: Any  # an Arrow string array without nulls; an empty cell is ""
    codes: Array  # by row, into `texts`

    @classmethod
    def of(cls, column: Any) -> Self:
        """The cells of an Arrow column or a list, without surrounding spaces and guarding apostrophes."""
        whole = column.combine_chunks() if isinstance(column, pa.ChunkedArray) else pa.array(column, pa.string())
        encoded = whole.dictionary_encode()
        cells = cls(pc.utf8_trim(encoded.dictionary, " \t\r\n\0\u00a0\u202f\u200b\ufeff"), encoded.indices.to_numpy())
        return cells.changed(unguarded, "^['=]")

    def __getitem__(self, row: int) -> str:
        return self.texts[int(self.codes[row])].as_py()

    def matching(self, pattern: str) -> Bools:
        """By distinct text."""
        return matches(self.texts, pattern)

    def where(self, pattern: str) -> Bools:
        """By row."""
        return self.matching(pattern)[self.codes]

    def changed(self, change: Callable[[str], str], pattern: str = "") -> Self:
        """With `change` applied to the texts that match `pattern`."""
        chosen = self.matching(pattern)
        if not chosen.any():
            return self
        new = pa.array([change(text) for text in self.texts.filter(chosen).to_pylist()], pa.string())
        return type(self)(pc.replace_with_mask(self.texts, pa.array(chosen), new), self.codes)

    def take(self, rows: Array) -> Self:
        """Some rows, and only the texts that they hold, in the order of their first use."""
        encoded = pa.array(self.codes[rows]).dictionary_encode()
        return type(self)(self.texts.take(encoded.dictionary), encoded.indices.to_numpy())

    def each(self, read: Callable[[str], Any], dtype: Any = object) -> Array:
        """By row, what `read` makes of the text."""
        return np.fromiter(map(read, self.texts.to_pylist()), dtype, len(self.texts))[self.codes]

    def counts(self) -> Array:
        """How many rows hold each text."""
        return np.bincount(self.codes, minlength=len(self.texts))


def matches(texts: Any, pattern: str) -> Bools:
    return flags(pc.match_substring_regex(texts, pattern))


def flags(column: Any) -> Bools:
    return np.array(column.to_numpy(zero_copy_only=False), dtype=bool)


def guarded(text: str) -> str:
    """Text that a spreadsheet would run gets an apostrophe in front."""
    return f"'{text}" if _FORMULA.match(text) else text


def literal(text: str, leading: bool = False) -> str:
    """The cell that an import reads as exactly this text. A `leading` cell is the first of its row."""
    marked = (leading or text.startswith("'")) and mistakable(text.lstrip("'"))
    return f"'{text}" if marked else guarded(text)


def unguarded(text: str) -> str:
    """Without that apostrophe, or one that marks a name, and without the ="007" by which exports keep zeros."""
    if wrapped := re.fullmatch(r'="([^"]*)"', text):
        return wrapped[1].strip()
    return text[1:] if text.startswith("'") and (_FORMULA.match(text) or mistakable(text.lstrip("'"))) else text
