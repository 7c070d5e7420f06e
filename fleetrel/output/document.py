"""What a result looks like to a reader, whatever the medium: sentences and tables.

The terminal, the exports, the report and the dashboard all draw the same documents. Text is plain, never markup.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, Literal

from fleetrel.common import phrases

# count: whole; reading: as written; about: three digits; precise: five; decimal: one place; share: a percentage.
Kind = Literal["text", "date", "count", "reading", "about", "precise", "decimal", "money", "share"]


@dataclass(frozen=True)
class Column:
    label: str
    kind: Kind = "text"
    unit: str | None = None
    brief: bool = True  # False: too much for a terminal, but files and pages have it

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    @property
    def numeric(self) -> bool:
        return self.kind not in ("text", "date")

    def text(self, value: Any) -> str:
        """A cell, rounded as a person would."""
        if is_blank(value):
            return ""
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, str | date) or not self.numeric:
            return str(value)
        number = float(value)
        match self.kind:
            case "reading":
                return phrases.exact(number)
            case "about" | "precise":
                return phrases.about(number, 3 if self.kind == "about" else 5)
            case "share":
                return phrases.percent(number)
            case "money":
                return f"{number:,.0f}" if abs(number) >= 100 or number.is_integer() else f"{number:,.2f}"
        return f"{number:,.1f}" if self.kind == "decimal" else f"{number:,.0f}"


@dataclass(frozen=True)
class Table:
    """Cells are unrounded: text, numbers, dates, yes or no, or None."""

    title: str
    columns: tuple[Column, ...]
    rows: tuple[Sequence[Any], ...]
    most: int | None = None  # rows that a terminal shows; 0 keeps the table for files and pages
    key: str = ""  # what a front end finds it by, whatever its title says


@dataclass(frozen=True)
class Verdict:
    """A sentence that the reader can act on."""

    text: str


Block = Verdict | Table | str
Document = list[Block]


def table(
    title: str, items: Iterable[Any], *columns: tuple[Any, Column], most: int | None = None, key: str = ""
) -> Table:
    """One row for each item. Each column comes with the attribute, or the function of an item, that fills it."""
    rows = tuple([get(item) if callable(get) else getattr(item, get) for get, _ in columns] for item in items)
    return Table(title, tuple(column for _, column in columns), rows, most, key)


def tables(document: Document) -> list[Table]:
    return [block for block in document if isinstance(block, Table)]


def is_blank(value: Any) -> bool:
    return value is None or (isinstance(value, float | Decimal) and not math.isfinite(value))
