"""What each component will need: replacements turned into parts, jobs, labour and cost."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from functools import reduce
from itertools import groupby

import numpy as np

from fleetrel.analysis.fleet.fleet import Fleet
from fleetrel.analysis.fleet.job_costs import RECENT_DAYS, costs
from fleetrel.analysis.parts.need_sentences import basis, notes_on
from fleetrel.analysis.parts.replacements import Case, Expectation, expectations
from fleetrel.analysis.parts.scenario import Scenario
from fleetrel.common.arrays import Floats, ratio
from fleetrel.common.dates import MONTH, to_day
from fleetrel.common.messages import Input, Message
from fleetrel.common.notes import Note
from fleetrel.history.components import History
from fleetrel.planning.demand import counts
from fleetrel.planning.demand.periods import Periods
from fleetrel.planning.lifemodel.estimation import FEWEST_FAILURES
from fleetrel.records.entries import Component
from fleetrel.records.kinds import FAILURE, REPAIR

# Counts are rounded to so many. Later digits depend on the order of sums, which a vehicle that is yet to come changes.
DECIMALS = 8


@dataclass(frozen=True, eq=False)
class Amounts:
    """Each has one value for each period. NaN is "not known"."""

    parts: Floats
    centre: Floats  # of the range: `parts`, but for a component that has never been replaced
    variance: Floats
    jobs: Floats
    breakdowns: Floats
    repairs: Floats
    labor_hours: Floats
    parts_cost: Floats
    cost: Floats

    def plus(self, other: "Amounts") -> "Amounts":
        return Amounts(*(getattr(self, field.name) + getattr(other, field.name) for field in fields(self)))


@dataclass(frozen=True, eq=False)
class Need:
    component: Component
    expectations: tuple[Expectation, ...]  # one for each kind of meter among its vehicles
    amounts: Amounts | None  # None when there can be no forecast
    lot: float  # parts for one job
    basis: str

    @property
    def histories(self) -> tuple[History, ...]:
        return tuple(expectation.case.history for expectation in self.expectations)


@dataclass(frozen=True, eq=False)
class Range:
    low: Floats
    high: Floats


def needs(fleet: Fleet, periods: Callable[[Component], Periods], scenario: Scenario) -> list[Need]:
    """Each component's needs in its `periods`."""
    by_meter = [_need(expectation) for expectation in expectations(fleet, periods, scenario)]
    return [_joined(list(same)) for _, same in groupby(by_meter, lambda need: need.component.id)]


def ranges(component_needs: Sequence[Need], level: float) -> dict[int, Range]:
    """By component's id, in parts, for those that have a forecast. They must have equally many periods."""
    made = [(need, need.amounts) for need in component_needs if need.amounts]
    if not made:
        return {}
    lot = np.array([[need.lot] for need, _ in made])
    parts = np.array([amounts.parts for _, amounts in made])
    centre = np.array([amounts.centre for _, amounts in made])
    variance = np.array([amounts.variance for _, amounts in made])
    low_jobs, high_jobs = counts.bounds(level, centre / lot, variance / lot**2)
    low, high = np.where(parts > 0, low_jobs * lot, 0), high_jobs * lot
    # A job that takes less than one unit draws on something measured, such as a drum of oil.
    low, high = np.where(lot < 1, low, np.floor(low + 1e-9)), np.where(lot < 1, high, np.ceil(high - 1e-9))
    return {need.component.id: Range(low[row], high[row]) for row, (need, _) in enumerate(made)}


def need_warnings(fleet: Fleet, component_needs: Sequence[Need], policies: Sequence[str]) -> list[Note]:
    made = [] if idle(fleet) else [need for need in component_needs if need.amounts]
    return notes_on(fleet, [expectation for need in made for expectation in need.expectations], policies)


def idle(fleet: Fleet) -> str | None:
    """The verdict for a fleet that has vehicles, but none to forecast for."""
    if fleet.selected.any() and not (fleet.selected & fleet.times.active).any():
        sentence = f"No chosen vehicle is in service on {fleet.as_of}."
        return Note("no-vehicles", sentence, Message("Check ", Input("as_of"), ", or import the vehicles' records."))
    return None


def _need(expectation: Expectation) -> Need:
    case, history = expectation.case, expectation.case.history
    job = costs(case.fleet, history)
    if lacking := _lacking(case):
        return Need(history.component, (expectation,), None, job.parts, f"not enough data: {lacking}")

    distance = case.fleet_distance()
    demand = expectation.demand
    exact = [demand.mean, demand.breakdowns, demand.variance, _repair_rate(case) * distance]
    jobs, breakdowns, variance, repairs = np.round(exact, DECIMALS)
    centre = jobs
    if not jobs.any():
        # No failure gives no estimate. The range is that of half a failure in the distance watched (Jeffreys' prior).
        slots = len(history.lives.positions) * (history.members & case.fleet.selected).sum()
        centre = np.minimum(ratio(distance, case.distance_watched(), 0.0), slots).round(DECIMALS) / 2
        variance = centre + 2 * centre**2
        if (failed_share := _failed_at_opening(case)) is not None:
            jobs, breakdowns = centre, centre * failed_share
    parts = jobs * job.parts
    failure_price, preventive_price = job.job_prices
    amounts = Amounts(
        parts=parts,
        centre=centre * job.parts,
        variance=variance * job.parts**2,
        jobs=jobs,
        breakdowns=breakdowns,
        repairs=repairs,
        labor_hours=_priced(jobs, job.labor_hours) + repairs * (job.repair_hours or 0.0),
        parts_cost=_priced(parts, job.part_price),
        cost=_priced(breakdowns, failure_price)
        + _priced(jobs - breakdowns, preventive_price)
        + repairs * (job.repair or 0.0),
    )
    return Need(history.component, (expectation,), amounts, job.parts, basis(expectation))


def _failed_at_opening(case: Case) -> float | None:
    """For a part whose replacements all open their vehicles' records, the share that were failures; else None.

    They give no rate, as the distance that led to them was not watched. But they do show that the part is used.
    """
    rows = case.history.derived.replacements
    if case.recent.replacements or not len(rows):
        return None
    return float((case.fleet.snapshot.events.kind[rows] == FAILURE).mean())


def _priced(count: Floats, price: float | None) -> Floats:
    """None of something costs nothing, even at an unknown price."""
    return np.where(count > 1e-9, count * (np.nan if price is None else price), 0.0)


def _lacking(case: Case) -> str | None:
    """Why there can be no forecast."""
    fleet, history = case.fleet, case.history
    rates = fleet.times.rate[history.members & fleet.selected & fleet.times.active]
    if np.isnan(rates).any() and not (rates > 0).any():
        return "usage is unknown"
    few = len(history.derived.replacements) > 0 and case.recent.replacements < FEWEST_FAILURES
    if few and case.distance_watched() < case.service.presence @ case.daily_distance() * MONTH:
        return "under a month of records"
    return None


def _repair_rate(case: Case) -> float:
    """Repairs in place for each unit of distance, over the last two years."""
    fleet, rows = case.fleet, case.history.rows
    days = fleet.times.event_day[rows[fleet.snapshot.events.kind[rows] == REPAIR]]
    if not len(days):
        return 0.0
    distance = case.recent.exposure.by_month[: round(RECENT_DAYS / MONTH)].sum()
    return float(ratio((days > to_day(fleet.as_of) - RECENT_DAYS).sum(), distance, 0.0))


def _joined(same: list[Need]) -> Need:
    """One component's needs on vehicles that are measured differently."""
    if len(same) == 1:
        return same[0]
    given = [need.amounts for need in same if need.amounts]
    return replace(
        same[0],
        expectations=tuple(need.expectations[0] for need in same),
        amounts=reduce(Amounts.plus, given) if given else None,
        basis="; ".join(f"in {need.histories[0].unit}: {need.basis}" for need in same),
    )
