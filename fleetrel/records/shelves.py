"""From stock counts and movements to what is on a shelf and on order. This loads no array library.

Components with one part number share a shelf. Records count by their date, and within a day in the order of entry.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

from fleetrel.records import names
from fleetrel.records.entries import Component, Count, Movement

USUAL_LEAD_DAYS = 14
LONGEST_LEAD_DAYS = 1825


@dataclass(frozen=True)
class Purchase:
    """One line of an order that is to be placed."""

    component: str
    quantity: float
    part_cost: float | None = None


@dataclass(frozen=True)
class Awaited:
    """Parts of one order that have yet to come. What only a stock count calls "on order" has no number."""

    record: str
    purchase_order: str | None
    component: int
    supplier: str | None
    placed: date | None
    expected: date | None
    ordered: float
    outstanding: float
    part_cost: Decimal | None = None


@dataclass
class Shelf:
    places: list[int] = field(default_factory=list)  # of its components, among the fleet's
    components: list[Component] = field(default_factory=list)
    records: list[Count | Movement] = field(default_factory=list)  # oldest first

    @property
    def name(self) -> str:
        return ", ".join(component.name for component in self.components)

    @property
    def part_number(self) -> str | None:
        return self.components[0].part_number

    @property
    def supplier(self) -> str | None:
        return next((component.supplier for component in self.components if component.supplier), None)

    @property
    def stated_lead_days(self) -> float | None:
        stated = [component.lead_time_days for component in self.components if component.lead_time_days is not None]
        return min(max(stated), LONGEST_LEAD_DAYS) if stated else None

    @property
    def lead_days(self) -> float:
        return USUAL_LEAD_DAYS if self.stated_lead_days is None else self.stated_lead_days

    @property
    def pack_size(self) -> float:
        return max(component.pack_size or 0 for component in self.components) or 1.0

    def until(self, day: date) -> "Shelf":
        return replace(self, records=[record for record in self.records if _day(record) <= day])

    def counts(self) -> list[Count]:
        """The counts that add up to the shelf's last one, oldest first.

        A typed count is of the whole shelf. A file may count each component of the shelf in a row of its own.
        """
        in_force: list[Count] = []
        for record in self.records:
            if isinstance(record, Count):
                others = [count for count in in_force if count.component != record.component and not count.typed]
                in_force = [record] if record.typed else [*others, record]
        return in_force

    def deliveries_since_count(self) -> list[Movement]:
        deliveries: list[Movement] = []
        for record in self.records:
            if isinstance(record, Count):
                deliveries = []
            elif record.kind == "delivery":
                deliveries.append(record)
        return deliveries

    def awaited(self) -> list[Awaited]:
        """The open orders, the first expected first."""
        counts = self.counts()
        orders: list[Awaited] = []
        for record in self.records:
            if isinstance(record, Count):
                if record is counts[-1]:
                    orders = [*_known_only_from(counts, orders), *orders]
            elif record.kind == "order":
                orders.append(_ordered(record))
                orders.sort(key=lambda order: order.expected or date.min)
            else:
                orders = _settled(orders, record)
        return orders


def shelves(components: Sequence[Component], counts: Iterable[Count], movements: Iterable[Movement]) -> list[Shelf]:
    """Every shelf, in the order of the components."""
    by_key: dict[str | int, Shelf] = defaultdict(Shelf)
    shelf_of = []
    for place, component in enumerate(components):
        shelf = by_key[names.key(component.part_number) if component.part_number else place]
        shelf.places.append(place)
        shelf.components.append(component)
        shelf_of.append(shelf)
    records: list[Count | Movement] = [*counts, *movements]
    for record in sorted(records, key=lambda record: record.origin_id):
        shelf_of[record.component].records.append(record)
    for shelf in by_key.values():
        shelf.records = _oldest_first(shelf.records)
    return list(by_key.values())


def _oldest_first(entered: list[Count | Movement]) -> list[Count | Movement]:
    """A count with no date is taken to come before all that was entered after it."""
    earliest, records = date.max, []
    for record in reversed(entered):
        if isinstance(record, Count) and record.date is None and record.day > earliest:
            record = replace(record, day=earliest, later_events=())
        earliest = min(earliest, _day(record))
        records.append(record)
    records.reverse()
    return sorted(records, key=_day)


def _day(record: Count | Movement) -> date:
    return record.day if isinstance(record, Count) else record.date or date.min


def _ordered(order: Movement) -> Awaited:
    return Awaited(
        record=order.reference,
        purchase_order=order.purchase_order,
        component=order.component,
        supplier=order.supplier,
        placed=order.date,
        expected=order.expected,
        ordered=order.quantity,
        outstanding=order.quantity,
        part_cost=order.part_cost,
    )


def _known_only_from(counts: list[Count], recorded: list[Awaited]) -> list[Awaited]:
    """A count's "on order" includes the recorded orders that were open then. Any more is an order of its own."""
    more = sum(count.on_order or 0.0 for count in counts) - sum(order.outstanding for order in recorded)
    if more <= 0:
        return []
    last = counts[-1]
    return [
        Awaited(last.reference, None, last.component, None, last.date, expected=None, ordered=more, outstanding=more)
    ]


def _settled(orders: list[Awaited], movement: Movement) -> list[Awaited]:
    """The orders after a delivery or cancellation. A delivery that names no order fills the first expected."""
    left, still_open = movement.quantity, []
    any_order = movement.kind == "delivery" and movement.purchase_order is None
    for order in orders:
        meant = any_order or names.key(order.purchase_order or "") == names.key(movement.purchase_order or "")
        taken = min(left, order.outstanding) if meant else 0.0
        left -= taken
        if order.outstanding - taken > 1e-9:
            still_open.append(replace(order, outstanding=order.outstanding - taken))
    return still_open
