"""The counts, orders and deliveries of the shelves, each with the name by which it can be corrected."""

import datetime
from dataclasses import dataclass

from fleetrel.common import phrases
from fleetrel.records import names
from fleetrel.records.entries import Count, Movement
from fleetrel.records.shelves import shelves
from fleetrel.store import Database, registers, rows, stock_and_intervals


@dataclass(frozen=True)
class StockRecord:
    record: str
    date: datetime.date | None
    kind: str  # count, order, delivery or cancellation
    component: str
    quantity: float
    purchase_order: str | None
    expected: datetime.date | None
    origin: str


@dataclass(frozen=True)
class StockHistory:
    verdict: str
    records: tuple[StockRecord, ...]


def stock_history(database: Database, component: str | None = None) -> StockHistory:
    """The live records of one component's shelf, or of all shelves, newest first."""
    with database.reading() as connection:
        components = registers.components(connection)
        place = stock_and_intervals.places(connection, components)
        chosen = shelves(
            components, stock_and_intervals.counts(connection, place), stock_and_intervals.movements(connection, place)
        )
        if component:
            spellings = {name: entry for entry in components for name in (entry.name, *entry.aliases)}
            wanted = spellings[names.pick(component, spellings, "component")]
            chosen = [shelf for shelf in chosen if wanted in shelf.components]
        records = [record for shelf in chosen for record in shelf.records]
        origins = rows.places(connection, [record.reference for record in records])
    records.sort(key=lambda record: (record.date or datetime.date.min, record.origin_id), reverse=True)
    listed = [_row(record, components[record.component].name, origins[record.reference]) for record in records]
    verdict = f"{phrases.count(len(listed), 'record')} of counts, orders and deliveries."
    return StockHistory(verdict, tuple(listed))


def _row(record: Count | Movement, component: str, origin: str) -> StockRecord:
    if isinstance(record, Count):
        return StockRecord(record.reference, record.date, "count", component, record.on_hand, None, None, origin)
    return StockRecord(
        record=record.reference,
        date=record.date,
        kind=record.kind,
        component=component,
        quantity=record.quantity,
        purchase_order=record.purchase_order,
        expected=record.expected,
        origin=origin,
    )
