"""What one job on a component takes and costs: as entered for the component, else as its events were logged.

Logged costs are brought to today's prices, and their parts to an entered price. A work order's cost reaches a part only
as the share that its event holds.
"""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from fleetrel.analysis.fleet.fleet import Fleet
from fleetrel.analysis.fleet.price_trend import present_costs
from fleetrel.common.arrays import Floats, Ints, totals
from fleetrel.common.dates import YEAR
from fleetrel.history.components import History
from fleetrel.history.lives import RUNNING
from fleetrel.records.kinds import FAILURE, PREVENTIVE, REPAIR
from fleetrel.records.prices import ENTERED, Price

RECENT_DAYS = 2 * YEAR
ENOUGH_RECENT = 5  # logged figures that make the last two years' mean serve, as prices move


@dataclass(frozen=True)
class Costs:
    """For one replacement in one slot. None is "not known"."""

    failure: float | None
    preventive: float | None
    price: Price | None  # of one part
    labor_hours: float | None
    parts: float
    repeats: float  # replacements for each one that ends a life: a second part at the same odometer ends none
    bunching: float  # how much parts taken together, on one vehicle and day, add to the variance
    repair: float | None  # for one repair in place
    repair_hours: float | None

    @property
    def part_price(self) -> float | None:
        return float(self.price.amount) if self.price else None

    @property
    def job_prices(self) -> tuple[float | None, float | None]:
        """Of a breakdown and of a planned replacement. Where one is not known, the nearest known cost stands in."""
        parts = self.part_price and self.part_price * self.parts
        planned = next((cost for cost in (self.preventive, parts, self.failure) if cost is not None), None)
        return planned if self.failure is None else self.failure, planned


def costs(fleet: Fleet, history: History) -> Costs:
    return fleet.remember(("costs", history.component.id, history.unit), lambda: _costs(fleet, history))


def parts_used(fleet: Fleet, history: History) -> Floats:
    """The parts that each of the history's replacements took."""
    logged = fleet.snapshot.events.quantity[history.derived.replacements] * history.derived.weight
    missing = np.isnan(logged)
    if not missing.any():
        return logged
    # Where most events give a quantity, as litres of oil, an empty cell is the usual one. Elsewhere it is one part.
    usual = float(np.median(logged[~missing])) if 2 * missing.sum() < len(logged) else 1.0
    return np.where(missing, history.component.quantity or usual, logged)


def parts_between(fleet: Fleet, history: History, edges: Floats) -> Floats:
    """The parts that the chosen vehicles used after each day in `edges`, up to and on the next."""
    rows = history.derived.replacements
    day = np.nan_to_num(fleet.times.event_day[rows], nan=-np.inf)
    used = parts_used(fleet, history) * fleet.selected[fleet.snapshot.events.vehicle[rows]]
    return totals(np.searchsorted(edges, day), used, len(edges) + 1)[1:-1]


def _costs(fleet: Fleet, history: History) -> Costs:
    component, events, lives = history.component, fleet.snapshot.events, history.lives
    rows, weight, parts = history.derived.replacements, history.derived.weight, parts_used(fleet, history)
    repairs = history.rows[events.kind[history.rows] == REPAIR]
    present = present_costs(fleet)

    def usual(among: Ints, values: Floats) -> float | None:
        # Logs write 0 for "not recorded", and a credit note is not the price of a job.
        given = values > 0
        if not given.any():
            return None
        recent = given & (events.day[among] > fleet.times.today - RECENT_DAYS)
        counted = values[recent if recent.sum() >= ENOUGH_RECENT else given]
        return float(counted.sum() / len(counted))

    each_part = present.parts_cost[rows] * weight / np.where(parts > 0, parts, np.nan)
    price = fleet.prices.of(history.index, logged=usual(rows, each_part))
    mean_parts = float(parts.mean()) if parts.any() else component.quantity or 1.0
    full_cost: Floats = present.cost[rows] * weight
    least = 0.0
    if price and price.source == ENTERED:
        full_cost = _repriced(full_cost, each_part * parts, float(price.amount) * parts)
        least = float(price.amount) * mean_parts

    def of_kind(kind: int, entered: Decimal | None) -> float | None:
        if entered is not None:
            return float(entered)
        logged = usual(rows, np.where(events.kind[rows] == kind, full_cost, np.nan))
        return None if logged is None else max(logged, least)

    ended = lives.ending != RUNNING
    repeated = int((ended & (lives.order > 1) & (lives.observed <= 0)).sum())
    hours = component.labor_hours
    return Costs(
        failure=of_kind(FAILURE, component.failure_cost),
        preventive=of_kind(PREVENTIVE, component.preventive_cost),
        price=price,
        labor_hours=usual(rows, events.labor_hours[rows] * weight) if hours is None else hours,
        parts=mean_parts,
        repeats=1 + repeated / max(int(ended.sum()) - repeated, 1),
        bunching=_bunching(events.vehicle[rows], events.day[rows], parts),
        repair=usual(repairs, present.cost[repairs]),
        repair_hours=usual(repairs, events.labor_hours[repairs]),
    )


def _repriced(full_cost: Floats, paid_for_parts: Floats, worth_today: Floats) -> Floats:
    """By job: its cost with its parts at today's price. A job that does not say what they cost stays as it is."""
    itemised = (paid_for_parts > 0) & (full_cost > 0)
    return np.where(itemised, np.maximum(full_cost - paid_for_parts, 0) + worth_today, full_cost)


def _bunching(vehicle: Ints, day: Floats, parts: Floats) -> float:
    """Σ (parts per visit)² / Σ parts, over the mean parts per replacement: 1 where each visit replaces one slot."""
    if len(parts) < 2 or not parts.any():
        return 1.0
    key = np.where(np.isnan(day), -1e6 - np.arange(len(day)), vehicle * 1e6 + day)
    visit = np.unique(key, return_inverse=True)[1]
    taken = totals(visit, parts, int(visit.max()) + 1)
    return float(taken @ taken / taken.sum() / parts.mean())
