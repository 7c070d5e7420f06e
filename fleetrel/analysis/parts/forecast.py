"""The parts forecast, and the policies side by side."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Unpack

import numpy as np

from fleetrel.analysis.fleet.fleet import Fleet, Source
from fleetrel.analysis.fleet.job_costs import costs, parts_between
from fleetrel.analysis.maintenance.advice.recommended import PlanScope, fleet_and_terms
from fleetrel.analysis.parts.at_risk import likely_vehicles
from fleetrel.analysis.parts.forecast_result import ComponentForecast, Forecast, Month, PastMonth, Totals
from fleetrel.analysis.parts.horizon import WHOLE, Horizon, Months
from fleetrel.analysis.parts.need_sentences import fleet_basis, season_words
from fleetrel.analysis.parts.needs import Amounts, Need, Range, idle, need_warnings, needs, ranges
from fleetrel.analysis.parts.recent_demand import recent_demand
from fleetrel.analysis.parts.scenario import Added, Retirement, Scenario
from fleetrel.common import phrases
from fleetrel.common.arrays import Floats, known
from fleetrel.common.messages import Blank, Mention, Message
from fleetrel.common.notes import Note
from fleetrel.life.result import LEVEL, check_level
from fleetrel.planning.demand.blend import POLICIES

__all__ = ["ComponentForecast", "Forecast", "forecast", "forecast_cost"]

CATCH_UP = Note(
    "catch-up",
    "Following the plan starts by catching up on overdue parts, so its first months take more than later ones.",
)


def forecast(
    database: Source,
    months: int = 12,
    *,
    policy: str = "current",
    level: float = LEVEL,
    usage: float = 1.0,
    add_vehicles: Added = 0,
    retire: Sequence[Retirement] = (),
    compare: bool = False,
    **scope: Unpack[PlanScope],
) -> Forecast:
    """Parts, jobs, labour and cost after the as-of date, up to the same day `months` on.

    `usage` multiplies every vehicle's. `add_vehicles` is a count for the largest model, counts by model, or a list of
    `Delivery`. `retire` is a list of `Retirement`.
    """
    check_level(level)
    fleet, terms = fleet_and_terms(database, scope)
    scenario = Scenario(policy, usage, add_vehicles, terms, retire=retire)
    horizon = Horizon(fleet.as_of, months)
    component_needs = needs(fleet, lambda _: horizon.periods, scenario)
    by_policy = {policy: _totals(policy, component_needs)}
    for other in POLICIES:
        if compare and other != policy:
            compared = replace(scenario, policy=other, ranges=False)
            by_policy[other] = _totals(other, needs(fleet, lambda _: horizon.periods, compared))

    bounds, fleet_demand = ranges(component_needs, level), recent_demand(fleet)
    components = tuple(_component(fleet, need, horizon, bounds.get(need.component.id)) for need in component_needs)
    warnings = [*fleet.warnings, *_warnings(fleet, component_needs, list(by_policy))]
    if "plan" in by_policy:
        warnings.append(CATCH_UP)
    return Forecast(
        as_of=fleet.as_of,
        until=horizon.until,
        policy=policy,
        level=level,
        usage=usage,
        vehicles=int((fleet.selected & fleet.times.active).sum()),
        added_vehicles=sum(delivery.count for delivery in scenario.deliveries),
        currency=fleet.currency,
        verdict=idle(fleet) or _verdict(fleet, components, by_policy[policy], horizon.until),
        totals=by_policy[policy],
        components=components,
        policies=tuple(by_policy[name] for name in POLICIES) if compare else (),
        warnings=tuple(warnings),
        basis=fleet_basis(fleet_demand),
        recent_weight=fleet_demand.evidence.recent_weight,
        fleet_changes=scenario.changes(),
    )


def forecast_cost(fleet: Fleet, months: int) -> tuple[float | None, tuple[str, ...]]:
    """The default forecast's total cost and its warnings, without the work that its ranges take."""
    periods = Horizon(fleet.as_of, months).whole
    component_needs = needs(fleet, lambda _: periods, Scenario(ranges=False))
    return _totals("current", component_needs).cost, tuple(_warnings(fleet, component_needs, ["current"]))


def _component(fleet: Fleet, need: Need, horizon: Horizon, bounds: Range | None) -> ComponentForecast:
    used = _used(fleet, need, horizon.past)
    without_forecast = ComponentForecast(
        component=need.component.name,
        part_number=need.component.part_number,
        basis=need.basis,
        last_year=float(used[-12:].sum()),
        past=_past_months(fleet, horizon.past, used),
    )
    amounts = need.amounts
    if amounts is None or bounds is None:
        return without_forecast
    recent_of_need = [expectation.case.recent for expectation in need.expectations]
    return replace(
        without_forecast,
        expected=float(amounts.parts[WHOLE]),
        low=float(bounds.low[WHOLE]),
        high=float(bounds.high[WHOLE]),
        jobs=float(amounts.jobs[WHOLE]),
        breakdowns=float(amounts.breakdowns[WHOLE]),
        repairs=float(amounts.repairs[WHOLE]),
        labor_hours=known(amounts.labor_hours[WHOLE]),
        parts_cost=known(amounts.parts_cost[WHOLE]),
        cost=known(amounts.cost[WHOLE]),
        recent_weight=max(recent.evidence.recent_weight for recent in recent_of_need),
        months=_months(horizon.rolling, horizon.rolling_periods, amounts, bounds),
        likely_vehicles=likely_vehicles(fleet, need),
        calendar_months=_months(horizon.calendar, horizon.calendar_periods, amounts, bounds),
        season=season_words(recent_of_need[0].demand_season),
        _calendar_past=_past_months(fleet, horizon.calendar_past, _used(fleet, need, horizon.calendar_past)),
    )


def _used(fleet: Fleet, need: Need, months: Months) -> Floats:
    return np.sum([parts_between(fleet, history, months.edges) for history in need.histories], axis=0)


def _past_months(fleet: Fleet, months: Months, used: Floats) -> tuple[PastMonth, ...]:
    """Months before the log began were not months without demand, and are left out."""
    log_start = fleet.remember("log start", lambda: np.nanmin(fleet.times.curves.span[0], initial=np.inf))
    logged = (months.edges[1:] >= log_start) | (used.cumsum() > 0)
    first = len(logged) - int(logged.sum())
    return tuple(map(PastMonth, months.first_days[first:], months.last_days[first:], used[first:].tolist()))


def _months(months: Months, periods: slice, amounts: Amounts, bounds: Range) -> tuple[Month, ...]:
    def column(values: Floats) -> list[float | None]:
        return [None if math.isnan(value) else value for value in values[periods].tolist()]

    always_known = (amounts.parts, bounds.low, bounds.high, amounts.jobs, amounts.repairs)
    columns = [values[periods].tolist() for values in always_known]
    columns += [column(amounts.labor_hours), column(amounts.cost), column(amounts.parts_cost)]
    return tuple(Month(*row) for row in zip(months.first_days, months.last_days, *columns, strict=True))


def _totals(policy: str, component_needs: Sequence[Need]) -> Totals:
    made = [need.amounts for need in component_needs if need.amounts]

    def total(by_component: Sequence[Floats]) -> float | None:
        """Of what is known; None where nothing is."""
        values = np.array([by_period[WHOLE] for by_period in by_component])
        return None if np.isnan(values).any() and not np.nansum(values) else float(np.nansum(values))

    return Totals(
        policy=policy,
        parts=total([amounts.parts for amounts in made]) or 0.0,
        jobs=total([amounts.jobs for amounts in made]) or 0.0,
        breakdowns=total([amounts.breakdowns for amounts in made]) or 0.0,
        labor_hours=total([amounts.labor_hours for amounts in made]),
        parts_cost=total([amounts.parts_cost for amounts in made]),
        cost=total([amounts.cost for amounts in made]),
    )


def _verdict(fleet: Fleet, components: Sequence[ComponentForecast], overall: Totals, until: date) -> str:
    made = [row for row in components if row.expected is not None]
    if not made:
        return "Not enough data for a forecast. It needs logged replacements and dated odometer readings."
    parts = phrases.count(round(overall.parts), "part")
    if 0.05 <= overall.parts < 0.95:
        parts = f"{overall.parts:.1f} parts"
    if len(made) == 1:
        parts += f" ({phrases.exact(made[0].low or 0)} to {phrases.exact(made[0].high or 0)}) for {made[0].component}"
    sentences = [f"Expect about {parts} by {until}."]
    if np.isfinite(fleet.times.event_day).any():
        sentences.append(f"The last 12 months used {sum(row.last_year for row in made):,.0f}.")
    if overall.parts_cost:
        sentences.append(f"The parts' price is {phrases.amount(overall.parts_cost, fleet.currency)}.")
    if overall.cost and overall.cost != overall.parts_cost:
        full_cost = phrases.amount(overall.cost, fleet.currency)
        sentences.append(f"The full cost of the jobs, with labour and lost service, is {full_cost}.")
    needed = [row for row in made if row.expected]
    if overall.cost and (uncosted := sum(row.cost is None for row in needed)):
        sentences.append(f"That leaves out {uncosted:,} of {len(needed):,} components, whose cost is not known.")
    return " ".join(sentences)


def _warnings(fleet: Fleet, component_needs: Sequence[Need], policies: Sequence[str]) -> list[Note]:
    notes = need_warnings(fleet, component_needs, policies)
    uncosted = [
        need.component.name
        for need in component_needs
        if need.amounts and need.amounts.breakdowns.any() and costs(fleet, need.histories[0]).failure is None
    ]
    if uncosted:
        sentence = f"The cost of a failure is not known for {phrases.listing(uncosted)}, so the total is too low."
        notes.append(
            Note(
                "no-failure-cost",
                sentence,
                Message("Enter it with ", Mention("component edit", Blank("NAME"), failure_cost=Blank("N")), "."),
            )
        )
    return notes
