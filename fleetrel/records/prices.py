"""The price of one part on a day. Every result takes its prices from here. This loads no array library."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from fleetrel.records.entries import PriceRecord

# Where a figure comes from.
ENTERED, LOG = "entered", "log"


@dataclass(frozen=True)
class Price:
    amount: Decimal
    source: str


class PriceBook:
    """A price holds from its date until the next one's, and the earliest holds before its date too.

    A price with no date is the present one when it is entered. So it takes the place of the latest price that was
    there by then, and older ones keep their days.
    """

    def __init__(self, records: Iterable[PriceRecord]) -> None:
        """`records` are in the order of entry."""
        self._by_component: dict[int, dict[date, Decimal]] = defaultdict(dict)
        for record in records:
            amounts = self._by_component[record.component]
            amounts[record.date or max(amounts, default=date.min)] = record.part_cost

    def of(self, component: int, on: date | None = None, logged: float | None = None) -> Price | None:
        """The price on a day, by default the latest. Where none was entered, what the log shows serves."""
        changes = self.changes(component)
        if not changes:
            return None if logged is None else Price(Decimal(logged), LOG)
        place = bisect_right(changes, on or date.max, key=lambda change: change[0]) - 1
        return Price(changes[place][1], ENTERED)

    def changes(self, component: int) -> list[tuple[date, Decimal]]:
        """Each entered price with the day from which it holds, oldest first. The first holds from `date.min`."""
        changes = sorted(self._by_component.get(component, {}).items())
        return [(date.min, changes[0][1]), *changes[1:]] if changes else []
