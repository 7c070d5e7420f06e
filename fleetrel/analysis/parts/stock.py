"""What is on each shelf and on order: the last count, plus deliveries, less the parts that jobs have used."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Unpack

import numpy as np

from fleetrel.analysis.fleet.fleet import Fleet, Scope, Source, load_fleet
from fleetrel.analysis.fleet.job_costs import parts_used
from fleetrel.common import phrases
from fleetrel.common.arrays import Floats
from fleetrel.common.dates import to_day
from fleetrel.common.messages import Blank, Mention, Message
from fleetrel.common.notes import Note
from fleetrel.records.entries import Count
from fleetrel.records.shelves import Awaited, Shelf, shelves

STALE_COUNT_DAYS = 90


@dataclass(frozen=True)
class Level:
    """A shelf on the as-of date. on_hand = counted + received - used + missing."""

    counted: float
    received: float
    used: float
    missing: float  # parts that were used when the shelf had none
    awaited: tuple[Awaited, ...]

    @property
    def on_hand(self) -> float:
        return round(self.counted + self.received - self.used + self.missing, 9)

    @property
    def on_order(self) -> float:
        return float(sum(order.outstanding for order in self.awaited))


@dataclass(frozen=True)
class ShelfStock:
    part_number: str | None
    components: tuple[str, ...]
    supplier: str | None
    on_hand: float
    on_order: float
    next_delivery: date | None
    counted_on: date | None
    counted: float | None
    received: float  # since the count
    used: float


@dataclass(frozen=True)
class OpenOrder:
    """One line of an order. What only a stock count calls "on order" has no number and no expected date."""

    record: str
    purchase_order: str | None
    component: str
    part_number: str | None
    supplier: str | None
    placed: date | None
    expected: date | None
    late: bool
    ordered: float
    outstanding: float
    cost: float | None  # of the outstanding parts, at the price when ordered


@dataclass(frozen=True)
class Stock:
    as_of: date
    currency: str
    verdict: str
    shelves: tuple[ShelfStock, ...]
    orders: tuple[OpenOrder, ...]
    warnings: tuple[str, ...]


def stock(database: Source, **scope: Unpack[Scope]) -> Stock:
    """Every shelf, and the open orders by their expected date. There is one store for the whole fleet."""
    fleet = load_fleet(database, **scope)
    levels = [(shelf, level(fleet, shelf)) for shelf in fleet_shelves(fleet)]
    rows = [_shelf_stock(shelf, held) for shelf, held in levels]
    rows.sort(key=lambda row: not (row.counted_on or row.on_order or row.received))
    orders = [_open_order(fleet, shelf, order) for shelf, held in levels for order in held.awaited]
    orders.sort(key=lambda order: order.expected or date.max)
    warnings = (*fleet.warnings, *shelf_notes(fleet, levels))
    return Stock(fleet.as_of, fleet.currency, _verdict(rows, orders), tuple(rows), tuple(orders), warnings)


def fleet_shelves(fleet: Fleet) -> list[Shelf]:
    snapshot = fleet.snapshot
    return fleet.remember("shelves", lambda: shelves(snapshot.components, snapshot.counts, snapshot.movements))


def level(fleet: Fleet, shelf: Shelf) -> Level:
    """A shelf that was never counted is empty until its first delivery. It never holds less than nothing."""
    counts, deliveries, awaited = shelf.counts(), shelf.deliveries_since_count(), shelf.awaited()
    if not counts and not deliveries:
        return Level(0.0, 0.0, 0.0, 0.0, tuple(awaited))
    days, parts = _parts_taken(fleet, shelf, counts[-1] if counts else None)
    if not counts:
        parts = np.where(days >= to_day(deliveries[0].date), parts, 0.0)
    counted, used = float(sum(count.on_hand for count in counts)), float(parts.sum())
    received = missing = 0.0
    # The shelf is at its lowest just before each delivery, and now. A day's deliveries come before its jobs.
    for delivery in deliveries:
        missing = max(missing, float(parts[days < to_day(delivery.date)].sum()) - counted - received)
        received += delivery.quantity
    missing = max(missing, used - counted - received)
    if missing > 1e-9 and awaited and awaited[0].purchase_order is None:
        # The missing parts can only have come from what the count had on order.
        left = awaited[0].outstanding - missing
        awaited = [replace(awaited[0], outstanding=left), *awaited[1:]] if left > 0 else awaited[1:]
    return Level(counted, received, used, missing, tuple(awaited))


def _parts_taken(fleet: Fleet, shelf: Shelf, count: Count | None) -> tuple[Floats, Floats]:
    """The day and the number of parts of each replacement since `count`, on any vehicle."""
    whole = replace(fleet, selected=np.ones_like(fleet.selected))
    histories = [history for place in shelf.places if len(fleet.rows(place)) for history in whole.histories(place)]
    if not histories:
        return np.zeros(0), np.zeros(0)
    events = fleet.snapshot.events
    rows = np.concatenate([history.derived.replacements for history in histories])
    parts = np.concatenate([parts_used(fleet, history) for history in histories])
    days = np.floor(fleet.times.event_day[rows])
    if count is None:
        return days, parts
    since = days > to_day(count.day)
    for index in np.flatnonzero(days == to_day(count.day)):
        since[index] = (events.owner[rows[index]], events.number[rows[index]]) in count.later_events
    return days[since], parts[since]


def shelf_notes(fleet: Fleet, levels: Sequence[tuple[Shelf, Level]]) -> list[Note]:
    """What makes the numbers on hand and on order doubtful."""
    never, stale, added, short, late = [], [], [], [], set()
    for shelf, held in levels:
        name, counts = shelf.components[0].name, shelf.counts()
        if not counts:
            never.append(name)
        elif (fleet.as_of - counts[-1].day).days > STALE_COUNT_DAYS:
            stale.append(name)
        if len(counts) > 1:
            added.append(name)
        if held.missing > 1e-9:
            short.append(name)
        late |= {order.purchase_order or "" for order in held.awaited if _is_late(order, fleet.as_of)}
    recount = Message("Count with ", Mention("stock count", Blank("COMPONENT"), Blank("N")), ".")
    kinds = (
        (
            "no-stock-count",
            never,
            "No stock count for {}, so the shelf is taken as empty but for deliveries.",
            Message(
                "Take one with ",
                Mention("stock count"),
                ", or load them with ",
                Mention("import", "stock", Blank("FILE")),
                ".",
            ),
        ),
        ("old-stock-count", stale, f"The stock count is over {STALE_COUNT_DAYS} days old for {{}}.", recount),
        ("counts-added", added, "Several components on one shelf have a count, and the counts are added: {}.", ""),
        ("shelf-overdrawn", short, "Jobs used more than the shelf held of {}: a delivery may be missing.", recount),
        (
            "late-order",
            sorted(late),
            "Past the expected date, and still counted on: {}.",
            Message("Record it with ", Mention("receive"), ", or drop it with ", Mention("stock cancel"), "."),
        ),
    )
    return [Note(code, text.format(phrases.listing(which)), remedy) for code, which, text, remedy in kinds if which]


def _is_late(order: Awaited, as_of: date) -> bool:
    return order.expected is not None and order.expected < as_of


def _shelf_stock(shelf: Shelf, held: Level) -> ShelfStock:
    counts = shelf.counts()
    return ShelfStock(
        part_number=shelf.part_number,
        components=tuple(component.name for component in shelf.components),
        supplier=shelf.supplier,
        on_hand=held.on_hand,
        on_order=held.on_order,
        next_delivery=min((order.expected for order in held.awaited if order.expected), default=None),
        counted_on=counts[-1].day if counts else None,
        counted=held.counted if counts else None,
        received=held.received,
        used=held.used,
    )


def _open_order(fleet: Fleet, shelf: Shelf, order: Awaited) -> OpenOrder:
    return OpenOrder(
        record=order.record,
        purchase_order=order.purchase_order,
        component=fleet.snapshot.components[order.component].name,
        part_number=shelf.part_number,
        supplier=order.supplier or shelf.supplier,
        placed=order.placed if order.purchase_order else None,
        expected=order.expected,
        late=_is_late(order, fleet.as_of),
        ordered=order.ordered,
        outstanding=order.outstanding,
        cost=None if order.part_cost is None else round(float(order.part_cost) * order.outstanding, 2),
    )


def _verdict(rows: Sequence[ShelfStock], orders: Sequence[OpenOrder]) -> str:
    if not rows:
        return "There are no shelves, as there are no components yet."
    stocked = sum(1 for row in rows if row.on_hand > 0)
    held = f"Parts are on {stocked:,} of {phrases.count(len(rows), 'shelf', 'shelves')}."
    if not orders:
        return f"{held} Nothing is on order."
    late = sum(1 for order in orders if order.late)
    overdue = f", {late:,} of them late" if late else ""
    return f"{held} On order: {phrases.count(len(orders), 'line')}{overdue}."
