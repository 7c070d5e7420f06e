"""Placing and cancelling orders, receiving deliveries and counting shelves."""

import datetime
import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import count
from typing import TYPE_CHECKING, Any

from fleetrel.common import phrases
from fleetrel.common.dates import parse_date
from fleetrel.common.errors import FleetrelError
from fleetrel.common.messages import Action, Blank, Input, Mention, Message
from fleetrel.common.notes import Note
from fleetrel.common.phrases import as_typed
from fleetrel.ingest.basics.typed import parse_number
from fleetrel.records import names
from fleetrel.records.entries import Count, Movement
from fleetrel.records.shelves import Awaited, Purchase, Shelf, shelves
from fleetrel.store import Database, origins, registers, rows, stock_and_intervals
from fleetrel.workshop import lookup
from fleetrel.workshop.replies import Doubtful, Reply
from fleetrel.workshop.typed_fields import Day, day_or_today

if TYPE_CHECKING:
    from sqlalchemy import Connection

MOST_PARTS = 10_000_000


@dataclass(frozen=True)
class Placed:
    reply: Reply
    purchase_orders: dict[str, str]  # by component


class _Storeroom:
    """The shelves as the database has them, inside a write."""

    def __init__(self, connection: "Connection") -> None:
        self.connection = connection
        self.components = registers.components(connection)
        self.place = stock_and_intervals.places(connection, self.components)
        self.movements = stock_and_intervals.movements(connection, self.place)
        self.shelves = shelves(self.components, stock_and_intervals.counts(connection, self.place), self.movements)

    def find(self, name: str) -> tuple[int, Shelf]:
        """The place and the shelf of a component, given by its name or its part number."""
        if registers.find(self.connection, "component", name) is None:
            for shelf in self.shelves:
                if names.key(name) in (names.key(shelf.name), names.key(shelf.part_number or shelf.name)):
                    return shelf.places[0], shelf
        place = self.place[lookup.existing(self.connection, "component", name)]
        return place, next(shelf for shelf in self.shelves if place in shelf.places)

    def lines_of(self, purchase_order: str, among: Sequence[Shelf]) -> list[Awaited]:
        """What is still to come of an order, whose number may be typed without its "PO-"."""
        wanted = {names.key(purchase_order), names.key(f"PO-{purchase_order.strip()}")}
        if not any(names.key(movement.purchase_order or "") in wanted for movement in self.movements):
            raise FleetrelError(
                f'There is no order "{purchase_order}". ', Mention("stock orders"), " lists the open ones."
            )
        lines = [line for shelf in among for line in shelf.awaited() if names.key(line.purchase_order or "") in wanted]
        if not lines:
            of_part = f" for {among[0].name}" if len(among) == 1 else ""
            raise FleetrelError(
                f"Order {purchase_order} has nothing open{of_part}, so nothing was stored. ",
                Mention("stock orders"),
                " lists what is.",
            )
        return lines

    def add(self, origin: int, kind: str, place: int, quantity: float, day: datetime.date, **facts: Any) -> str:
        facts |= {"component_id": self.components[place].id, "kind": kind, "quantity": quantity, "date": day}
        return rows.add(self.connection, "movement", facts, origin)

    def parts(self, quantity: float, place: int) -> str:
        return f"{phrases.exact(quantity)} x {self.components[place].name}"


def place_order(
    database: Database,
    purchases: Sequence[Purchase],
    *,
    date: Day = None,
    expected: Day = None,
    known_movements: Collection[str] | None = None,
) -> Placed:
    """Record one numbered order for each supplier. Each line is expected after its lead time, or on `expected`.

    `known_movements` names the movements that the quantities allow for. If there are others, nothing is placed.
    """
    if not purchases:
        return Placed(Reply("Nothing needs ordering now, so no order was placed."), {})
    placed = day_or_today(date)
    arrival = parse_date(expected, Input("expected")) if expected else None
    if arrival and arrival < placed:
        raise FleetrelError(Input("expected"), f" is {arrival}, before the order's own date of {placed}. Check both.")
    with database.writing() as connection:
        room = _Storeroom(connection)
        if known_movements is not None:
            _refuse_if_outdated(room.movements, known_movements)
        taken = stock_and_intervals.purchase_orders(connection)
        free = (f"PO-{number}" for number in count(1) if f"PO-{number}" not in taken)
        lines = [(purchase, *room.find(purchase.component)) for purchase in purchases]
        suppliers = {names.key(shelf.supplier or ""): shelf.supplier for _, _, shelf in lines}
        numbers = {key: next(free) for key in sorted(suppliers, key=lambda key: (not key, key))}
        origin = origins.begin(connection, "order", ", ".join(numbers.values()))
        by_component = {}
        for purchase, place, shelf in lines:
            by_component[purchase.component] = numbers[names.key(shelf.supplier or "")]
            room.add(
                origin,
                "order",
                place,
                purchase.quantity,
                placed,
                purchase_order=by_component[purchase.component],
                expected=arrival or placed + datetime.timedelta(math.ceil(shelf.lead_days)),
                supplier=shelf.supplier,
                part_cost=None if purchase.part_cost is None else Decimal(f"{purchase.part_cost:.4f}"),
            )
    orders = [f"{number} with {suppliers[key]}" if key else number for key, number in numbers.items()]
    what = room.parts(purchases[0].quantity, lines[0][1]) if len(lines) == 1 else f"{len(lines):,} kinds of part"
    return Placed(Reply(f"Placed {phrases.listing(orders)}: {what}.", undo=_undo(origin)), by_component)


def buy(database: Database, component: str, quantity: str | float, *, date: Day = None, expected: Day = None) -> Reply:
    """Record an order of the user's own choosing."""
    purchase = Purchase(component, _quantity(quantity))
    return place_order(database, [purchase], date=date, expected=expected).reply


def receive(
    database: Database,
    component: str | None = None,
    quantity: str | float | None = None,
    *,
    order: str | None = None,
    date: Day = None,
    force: bool = False,
) -> Reply:
    """Put a delivery on the shelf. With no quantity it is all that is open, of the component or of the order."""
    arrived = _past_day(date, force)
    if component is None and not order:
        some, whole = Action("receive", Blank("COMPONENT"), Blank("QUANTITY")), Action("receive", order="PO-1")
        raise FleetrelError("Say what came: ", some, ", or ", whole, ".")
    with database.writing() as connection:
        room = _Storeroom(connection)
        among = room.shelves if component is None else [room.find(component)[1]]
        lines = room.lines_of(order, among) if order else among[0].awaited()
        if order or quantity is None:
            _refuse_before_placing(lines, arrived)
        if component is not None and quantity is not None:
            place, shelf = room.find(component)
            lines = [line for line in lines if not line.purchase_order or (line.placed or arrived) <= arrived]
            number = lines[0].purchase_order if order else None
            return _receive_some(room, place, shelf, _quantity(quantity), lines, number, arrived, force)
        if not lines:
            raise FleetrelError(f"No order for {among[0].name} is open. Give the quantity that came after its name.")
        origin = origins.begin(connection, "receive", order or among[0].name)
        for line in lines:
            room.add(origin, "delivery", line.component, line.outstanding, arrived, purchase_order=line.purchase_order)
    notes = [note for shelf in among if _holds(shelf, lines) for note in _on_a_later_count(shelf, arrived)]
    came = phrases.listing([room.parts(line.outstanding, line.component) for line in lines])
    return Reply(f"Received {came}.", undo=_undo(origin), warnings=tuple(notes))


def _receive_some(
    room: _Storeroom,
    place: int,
    shelf: Shelf,
    quantity: float,
    lines: list[Awaited],
    purchase_order: str | None,
    arrived: datetime.date,
    force: bool,
) -> Reply:
    to_come = sum(line.outstanding for line in lines)
    notes = _on_a_later_count(shelf, arrived)
    if lines and quantity > to_come:
        surplus = f"{phrases.exact(quantity)} came, but only {phrases.exact(to_come)} were on order for {shelf.name}."
        # An extra digit makes ten times as many.
        if quantity >= 10 * to_come and not force:
            raise Doubtful([surplus], "quantity")
        notes.append(Note("more-than-ordered", f"{surplus} All are put on the shelf.", subject=shelf.name))
    origin = origins.begin(room.connection, "receive", shelf.name)
    record = room.add(origin, "delivery", place, quantity, arrived, purchase_order=purchase_order)
    if not lines:
        rest = "No order was open for it."
    elif quantity < to_come:
        rest = f"Still to come: {phrases.exact(to_come - quantity)}."
    else:
        rest = f"That completes {purchase_order} for this part." if purchase_order else "No more are on order."
    verdict = f"Received {room.parts(quantity, place)}, as {record}. {rest}"
    return Reply(verdict, record, undo=Action("void", record), warnings=tuple(notes))


def cancel(database: Database, purchase_order: str, component: str | None = None, *, date: Day = None) -> Reply:
    """Stop waiting for what is still open of an order, or of one line of it."""
    cancelled = day_or_today(date)
    with database.writing() as connection:
        room = _Storeroom(connection)
        lines = room.lines_of(purchase_order, room.shelves if component is None else [room.find(component)[1]])
        _refuse_before_placing(lines, cancelled)
        number = lines[0].purchase_order
        origin = origins.begin(connection, "cancel", number or "")
        for line in lines:
            room.add(origin, "cancellation", line.component, line.outstanding, cancelled, purchase_order=number)
    dropped = phrases.listing([room.parts(line.outstanding, line.component) for line in lines])
    return Reply(f"Cancelled from {number}: {dropped}.", undo=_undo(origin))


def count_shelf(
    database: Database,
    component: str,
    on_hand: str | float,
    *,
    on_order: str | float | None = None,
    date: Day = None,
    force: bool = False,
) -> Reply:
    """Record what is on a shelf. What is on order stays so, unless `on_order` says otherwise of unrecorded orders."""
    counted, found = _past_day(date, force), _quantity(on_hand, may_be_zero=True)
    with database.writing() as connection:
        room = _Storeroom(connection)
        place, shelf = room.find(component)
        lines = shelf.until(counted).awaited()
        recorded = sum(line.outstanding for line in lines if line.purchase_order)
        to_come = sum(line.outstanding for line in lines)
        if on_order is not None:
            to_come = _quantity(on_order, Input("on_order"), may_be_zero=True)
        if to_come < recorded:
            raise FleetrelError(
                f"Recorded orders still hold {phrases.exact(recorded)} for {shelf.name}, so nothing was stored. "
                "Receive or cancel them first: ",
                Mention("stock orders"),
                " lists them.",
            )
        facts = {"component_id": room.components[place].id, "date": counted, "on_hand": found}
        facts["on_order"] = to_come if to_come > recorded else None
        record = rows.add(connection, "stock", facts, origins.begin(connection, "count", shelf.name))
    notes = _on_a_later_count(shelf, counted)
    if to_come and on_order is None:
        sentence = f"{phrases.exact(to_come)} more are on order."
        remedy = Message("If they have come and are in this count, ", Mention("receive"), " them and count again.")
        notes.append(Note("still-on-order", sentence, remedy, shelf.name))
    verdict = f"Counted {phrases.exact(found)} on the shelf of {shelf.name}, as {record}."
    return Reply(verdict, record, undo=Action("void", record), warnings=tuple(notes))


def _refuse_if_outdated(movements: Sequence[Movement], known: Collection[str]) -> None:
    unseen = [movement for movement in movements if movement.reference not in known]
    if unseen or len(movements) != len(known):
        newest = max((movement.date for movement in unseen if movement.date), default=None)
        dated = f", the last dated {newest}" if newest else ""
        raise FleetrelError(
            f"No order was placed: there are orders or deliveries that this list does not allow for{dated}. Run it "
            "again, with no earlier ",
            Input("as_of"),
            ".",
        )


def _refuse_before_placing(lines: Sequence[Awaited], day: datetime.date) -> None:
    for line in lines:
        if line.purchase_order and line.placed and line.placed > day:
            raise FleetrelError(
                f"{line.purchase_order} was placed on {line.placed}, after {day}. Give a later ", Input("date"), "."
            )


def _holds(shelf: Shelf, lines: Sequence[Awaited]) -> bool:
    return any(line.component in shelf.places for line in lines)


def _on_a_later_count(shelf: Shelf, day: datetime.date) -> list[Note]:
    later = [record.date for record in shelf.records if isinstance(record, Count) and record.date and record.date > day]
    if not later:
        return []
    sentence = f"{shelf.name} was counted later, on {max(later)}, so the number on hand stays as it is."
    return [Note("counted-later", sentence, subject=shelf.name)]


def _quantity(typed: str | float, place: str = "The quantity", may_be_zero: bool = False) -> float:
    number = parse_number(as_typed(typed), place)
    if not 0 <= number <= MOST_PARTS or (number == 0 and not may_be_zero):
        least = "from 0" if may_be_zero else "above 0 and"
        raise FleetrelError(place, f': "{typed}" must be {least} up to {MOST_PARTS:,}. Nothing was stored.')
    return number


def _past_day(date: Day, force: bool) -> datetime.date:
    when = day_or_today(date)
    if when > datetime.date.today() and not force:
        raise Doubtful([f"{when} has not come yet."], None)
    return when


def _undo(origin: int) -> Action:
    return Action("undo", str(origin))
