"""The lines of an order, as a job keeps them."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from fleetrel.common.errors import FleetrelError

MONEY = ("parts_cost", "labor_cost", "cost")
FIGURES = (*MONEY, "labor_hours")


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
        return {name: value for name in FIGURES if (value := getattr(self, name)) is not None}


def to_json(lines: Iterable[Line]) -> str:
    """Equal lines give equal text. Money is written as a string, which keeps it exact."""
    written = []
    for line in lines:
        fields = {name: value for name, value in vars(line).items() if value is not None and value is not False}
        fields |= {name: f"{fields[name].normalize():f}" for name in MONEY if name in fields}
        written.append(fields)
    return json.dumps(written, ensure_ascii=False, separators=(",", ":"))


def from_json(text: str) -> list[Line]:
    try:
        return [
            Line(**fields | {name: Decimal(fields[name]) for name in MONEY if name in fields})
            for fields in json.loads(text)
        ]
    except (ValueError, TypeError, ArithmeticError):
        raise FleetrelError("The lines of a job are not as fleetrel wrote them.") from None
