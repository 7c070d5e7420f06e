"""The lines of an order, as a job keeps them."""

import json
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from fleetrel.common.errors import FleetrelError
from fleetrel.records.amounts import LARGEST_NUMBER
from fleetrel.records.names import printable

MONEY = ("parts_cost", "labor_cost", "cost")
_LINE_FIGURES = (*MONEY, "labor_hours")


@dataclass(frozen=True)
class Line:
    """One line of an order. `action` and `position` are cells as they were written.

    A `labor` line adds its cost to the part that it names, and is never a second part. A quantity below zero is a
    return.
    """

    text: str
    action: str | None = None
    position: str | None = None
    quantity: float | None = None
    parts_cost: Decimal | None = None
    labor_cost: Decimal | None = None
    cost: Decimal | None = None
    labor_hours: float | None = None
    kind: str | None = None
    labor: bool = False

    def figures(self) -> dict[str, Decimal | float]:
        return {name: value for name in _LINE_FIGURES if (value := getattr(self, name)) is not None}


Lines = tuple[Line, ...]  # empty for a job whose text says all that its lines would


def to_json(lines: Lines) -> str:
    """As an export writes them, in one cell. Money is written as a string, which keeps it exact."""
    written = []
    for line in lines:
        fields = {name: value for name, value in vars(line).items() if value is not None and value is not False}
        fields |= {name: f"{fields[name].normalize():f}" for name in MONEY if name in fields}
        written.append(fields)
    return json.dumps(written, ensure_ascii=False, separators=(",", ":"))


def from_json(text: str) -> Lines:
    try:
        return tuple(Line(**{name: _checked(name, value) for name, value in line.items()}) for line in json.loads(text))
    except (ValueError, TypeError, AttributeError, ArithmeticError):
        raise FleetrelError("The lines of a job are not as fleetrel wrote them.") from None


def _checked(name: str, value: Any) -> Any:
    """The value of a line's field, if its column can hold it."""
    if name in (*_LINE_FIGURES, "quantity"):
        number = Decimal(str(value))
        if not abs(number) <= LARGEST_NUMBER:
            raise ValueError(name)
        return number if name in MONEY else float(number)
    if not isinstance(value, bool if name == "labor" else str):
        raise TypeError(name)
    return printable(value) if isinstance(value, str) else value
