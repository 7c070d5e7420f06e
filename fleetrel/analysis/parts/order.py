"""What to buy, how many, by when and from whom."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Self, Unpack

import numpy as np

from fleetrel.analysis.fleet.fleet import Fleet, Source
from fleetrel.analysis.fleet.job_costs import costs
from fleetrel.analysis.maintenance.advice.recommended import PlanScope, fleet_and_terms
from fleetrel.analysis.parts.needs import Need, idle, need_warnings, needs
from fleetrel.analysis.parts.scenario import Added, Retirement, Scenario
from fleetrel.analysis.parts.stock import Level, fleet_shelves, level, shelf_notes
from fleetrel.common import phrases
from fleetrel.common.arrays import Floats
from fleetrel.common.errors import FleetrelError
from fleetrel.common.messages import Blank, Input, Mention, Message
from fleetrel.common.notes import Note
from fleetrel.life.result import check_level
from fleetrel.planning.demand.periods import Periods
from fleetrel.planning.demand.reorder import Arrival, Draw, common_lot, order_quantity, position, risk_while_waiting
from fleetrel.records import names
from fleetrel.records.shelves import USUAL_LEAD_DAYS, Purchase, Shelf

SERVICE_LEVEL = 0.95
REVIEW_DAYS = 30
# A reorder point is far above the demand when it is this many times as large, and this many parts more.
FAR_TIMES, FAR_PARTS = 2, 3
_REVIEWS = 12  # how far ahead an order date is sought
_THIS_ORDER, _NEXT_ORDER = 0, 1  # places in an array by delivery day


@dataclass(frozen=True)
class OrderLine:
    """One shelf. With nothing to order now, `order_by` is the review at which an order is expected."""

    part_number: str | None
    components: tuple[str, ...]
    on_hand: float  # as last counted, plus deliveries, less the parts logged since
    on_order: float
    lead_time_days: float
    pack_size: float
    demand: float  # over the lead time and one review period
    reorder_point: float
    quantity: float
    order_by: date | None
    part_cost: float | None
    cost: float | None  # the price of the parts alone
    risk: float  # of running out in that time, with no order now
    risk_with_order: float
    risk_before_delivery: float  # which no order now can lessen
    supplier: str | None = None
    reason: str | None = None  # for a reorder point far above the demand
    purchase_order: str | None = None  # once it is placed


@dataclass(frozen=True)
class SupplierTotal:
    supplier: str | None
    lines: int
    cost: float  # of the lines that have a price


@dataclass(frozen=True)
class Order:
    as_of: date
    policy: str
    service_level: float
    review_days: int
    currency: str
    verdict: str
    cost: float
    lines: tuple[OrderLine, ...]
    warnings: tuple[str, ...]
    suppliers: tuple[SupplierTotal, ...] = ()
    _movements: frozenset[str] = frozenset()  # the orders and deliveries that it allows for

    @property
    def purchases(self) -> list[Purchase]:
        return [Purchase(line.components[0], line.quantity, line.part_cost) for line in self.lines if line.quantity]

    def bought_from(self, supplier: str | None) -> list[OrderLine]:
        return _bought_from(self.lines, supplier)

    def as_placed(self, purchase_orders: Mapping[str, str]) -> Self:
        """With each line's order number, given by its first component."""
        lines = (replace(line, purchase_order=purchase_orders.get(line.components[0])) for line in self.lines)
        return replace(self, lines=tuple(lines))


def order(
    database: Source,
    service_level: float = SERVICE_LEVEL,
    *,
    review_days: int = REVIEW_DAYS,
    policy: str = "current",
    usage: float = 1.0,
    add_vehicles: Added = 0,
    retire: Sequence[Retirement] = (),
    **scope: Unpack[PlanScope],
) -> Order:
    """The order that lasts, with a chance of `service_level`, until the one placed `review_days` later arrives."""
    check_level(service_level, "service_level")
    if not 1 <= review_days <= 366:
        raise FleetrelError(
            Input("review_days"), f" is {review_days}. Give the days between your orders, from 1 to 366."
        )
    fleet, terms = fleet_and_terms(database, scope)
    scenario = Scenario(policy, usage, add_vehicles, terms, retire=retire)
    shelf_of = {component.id: shelf for shelf in fleet_shelves(fleet) for component in shelf.components}
    all_needs = needs(fleet, lambda part: Periods.up_to(_delivery_days(shelf_of[part.id], review_days)), scenario)
    need_of = {need.component.id: need for need in all_needs}
    levels, lines = [], []
    for shelf in fleet_shelves(fleet):
        shelf_needs = [need_of[component.id] for component in shelf.components if component.id in need_of]
        if not shelf_needs:
            continue
        held = level(fleet, shelf)
        levels.append((shelf, held))
        if any(need.amounts for need in shelf_needs):
            lines.append(_line(fleet, shelf, held, shelf_needs, review_days, service_level))
    lines.sort(key=lambda line: (not line.quantity, line.order_by or date.max, -line.risk))
    cost = sum(line.cost or 0.0 for line in lines)
    notes = [*need_warnings(fleet, all_needs, [policy]), *shelf_notes(fleet, levels)]
    notes += _notes(fleet, [shelf for shelf, _ in levels], all_needs, lines)
    return Order(
        as_of=fleet.as_of,
        policy=policy,
        service_level=service_level,
        review_days=review_days,
        currency=fleet.currency,
        verdict=idle(fleet) or _verdict(lines, cost, fleet.currency),
        cost=cost,
        lines=tuple(lines),
        warnings=(*fleet.warnings, *notes),
        suppliers=_supplier_totals(lines),
        _movements=frozenset(movement.reference for movement in fleet.snapshot.movements),
    )


def _delivery_days(shelf: Shelf, review_days: int) -> Floats:
    """The days until an order arrives: one placed now, at the next review, at the one after, and so on."""
    return shelf.lead_days + review_days * np.arange(min(_REVIEWS, 366 // review_days) + 2.0)


def _arrivals(fleet: Fleet, held: Level) -> list[Arrival]:
    arrivals = []
    for awaited in held.awaited:
        # On a log that has stopped, an order of today is later than the as-of date.
        today = max(fleet.as_of, awaited.placed or fleet.as_of)
        arrivals.append(Arrival(max(((awaited.expected or today) - today).days, 0), awaited.outstanding))
    return arrivals


def _line(
    fleet: Fleet, shelf: Shelf, held: Level, shelf_needs: Sequence[Need], review_days: int, service_level: float
) -> OrderLine:
    days, arrivals = _delivery_days(shelf, review_days), _arrivals(fleet, held)
    # Each of these is in parts, from now up to each delivery day.
    by_component = [need.amounts for need in shelf_needs if need.amounts]
    demand = np.sum([amounts.parts for amounts in by_component], axis=0)
    centre = np.sum([amounts.centre for amounts in by_component], axis=0)
    variance = np.sum([amounts.variance for amounts in by_component], axis=0)
    supply = np.array([position(held.on_hand, arrivals, day) for day in days])

    lot = common_lot([need.lot for need in shelf_needs])
    waiting = Draw(centre[_THIS_ORDER], variance[_THIS_ORDER], lot)
    covered = Draw(centre[_NEXT_ORDER], variance[_NEXT_ORDER], lot)
    demand_to_cover, supply_in_time = float(demand[_NEXT_ORDER]), float(supply[_NEXT_ORDER])
    point = covered.quantile(service_level)
    quantity = order_quantity(supply_in_time, point, shelf.pack_size)
    # At a later review, the supply must cover the demand expected by then, and the same margin as today.
    margin = point - demand_to_cover
    short_reviews = np.flatnonzero(demand[_NEXT_ORDER:] + margin > supply[_NEXT_ORDER:] + 0.5 * lot)
    order_by = None
    if quantity:
        order_by = fleet.as_of
    elif len(short_reviews):
        order_by = fleet.as_of + timedelta(max(int(short_reviews[0]), 1) * review_days)
    prices = (costs(fleet, need.histories[0]).part_price for need in shelf_needs)
    price = next((price for price in prices if price is not None), None)
    risk = covered.exceeds(supply_in_time)
    return OrderLine(
        part_number=shelf.part_number,
        components=tuple(need.component.name for need in shelf_needs),
        on_hand=held.on_hand,
        on_order=held.on_order,
        lead_time_days=float(shelf.lead_days),
        pack_size=shelf.pack_size,
        demand=demand_to_cover,
        reorder_point=point,
        quantity=quantity,
        order_by=order_by,
        part_cost=price,
        cost=None if price is None and quantity else round((price or 0.0) * quantity, 2),
        risk=risk,
        risk_with_order=covered.exceeds(supply_in_time + quantity) if quantity else risk,
        risk_before_delivery=risk_while_waiting(waiting, shelf.lead_days, held.on_hand, arrivals),
        supplier=shelf.supplier,
        reason=_reason(covered, demand_to_cover, point, service_level),
    )


def _reason(covered: Draw, demand: float, point: float, service_level: float) -> str | None:
    """Why a reorder point is far above the demand, if it is."""
    if point < FAR_TIMES * demand or point - demand < FAR_PARTS:
        return None
    if not demand:
        return "it has never been replaced, so the log cannot rule this many out"
    by_chance = covered.by_chance_alone().quantile(service_level)
    if point - by_chance > max(covered.lot, (point - demand) / 3):
        return f"its use is erratic or little known; at a steady, known rate, {phrases.exact(by_chance)} would do"
    if covered.lot > 1:
        return f"each job takes {phrases.exact(covered.lot)}, and a few jobs more than expected are likely enough"
    return "so small a demand often doubles by chance"


def _bought_from(lines: Sequence[OrderLine], supplier: str | None) -> list[OrderLine]:
    return [line for line in lines if line.quantity and names.key(line.supplier or "") == names.key(supplier or "")]


def _supplier_totals(lines: Sequence[OrderLine]) -> tuple[SupplierTotal, ...]:
    """By name, with the parts that have no supplier last."""
    suppliers = {names.key(line.supplier or ""): line.supplier for line in lines if line.quantity}
    totals = []
    for key in sorted(suppliers, key=lambda key: (not key, key)):
        bought = _bought_from(lines, suppliers[key])
        totals.append(SupplierTotal(suppliers[key], len(bought), round(sum(line.cost or 0.0 for line in bought), 2)))
    return tuple(totals)


def _verdict(lines: Sequence[OrderLine], cost: float, currency: str) -> str:
    if not lines:
        return "Not enough data for an order. It needs logged replacements and dated odometer readings."
    due = [line for line in lines if line.quantity]
    if not due:
        return "Nothing needs ordering now."
    verdict = f"Order {phrases.count(len(due), 'kind')} of part now."
    if cost:
        verdict += f" The price of the parts is {cost:,.0f} {currency}."
    if urgent := [line.components[0] for line in due if line.risk_before_delivery > 0.5]:
        verdict += f" Likely to run out before a delivery can come: {phrases.listing(urgent, 4)}."
    return verdict


def _notes(fleet: Fleet, shelves: Sequence[Shelf], all_needs: Sequence[Need], lines: Sequence[OrderLine]) -> list[Note]:
    kinds = (
        (
            "no-lead-time",
            [shelf.components[0].name for shelf in shelves if shelf.stated_lead_days is None],
            f"No lead time for {{}}, so {USUAL_LEAD_DAYS} days is assumed.",
            Message("Enter it with ", Mention("component edit"), "."),
        ),
        (
            "no-price",
            [line.components[0] for line in lines if line.cost is None],
            "No price for {}, so the total is too low.",
            Message("Load prices with ", Mention("import", "prices", Blank("FILE")), "."),
        ),
        (
            "no-forecast",
            [need.component.name for need in all_needs if not need.amounts],
            "Not enough data to order for {}.",
            "",
        ),
    )
    notes = [Note(code, text.format(phrases.listing(which)), remedy) for code, which, text, remedy in kinds if which]
    if not fleet.selected.all():
        notes.append(Note("one-store", "Demand is that of the chosen vehicles, but the stock is the whole fleet's."))
    return notes
