"""The maintenance plan: when to replace each part, grouped into steps."""

from dataclasses import dataclass
from datetime import date
from typing import Unpack

import numpy as np

from fleetrel import phrases
from fleetrel.analysis.fleet import Fleet, Source, load_fleet
from fleetrel.analysis.schedules import Life, Part, PlanScope, Programme, Terms, programmes, split
from fleetrel.arrays import known
from fleetrel.dates import YEAR
from fleetrel.errors import FleetrelError
from fleetrel.life.laws import Law
from fleetrel.planning.model import STAGES
from fleetrel.planning.replacement import cost_rate, present_cost_rate
from fleetrel.records import PREVENTIVE

MOST_STEPS = 24


@dataclass(frozen=True)
class ComponentPlan:
    """Ages are in `unit`, and cost rates are for one part per unit. `order` 3 stands for third and later lives."""

    component: str
    model: str | None
    order: int | None
    unit: str
    action: str  # "replace", "run to failure", "enter costs" or "not enough data"
    verdict: str
    failures: int  # on all models, as they all inform the estimate
    failure_cost: float | None
    preventive_cost: float | None
    lives_differ: bool = False
    mean_life: float | None = None
    replace_at: float | None = None  # the part's own best age
    replace_from: float | None = None  # these ages cost at most 2% more
    replace_to: float | None = None
    cost_rate: float | None = None
    failure_cost_rate: float | None = None
    saving: float | None = None  # as a share of running to failure
    interval: float | None = None  # the age that the steps give it
    step_cost_rate: float | None = None
    yearly_saving: float | None = None  # of the steps against present practice, on the chosen vehicles
    _law: Law | None = None


@dataclass(frozen=True)
class StepJob:
    component: str
    parts: float
    labor_hours: float | None
    cost: float | None


@dataclass(frozen=True)
class Step:
    """The jobs at one mileage of a vehicle that has had no failure."""

    model: str | None
    step: int
    at: float
    unit: str
    jobs: tuple[StepJob, ...]
    labor_hours: float
    cost: float


@dataclass(frozen=True)
class ModelPlan:
    """Cost rates are for one vehicle, over the components whose costs are known."""

    model: str | None
    unit: str
    vehicles: int
    base_interval: float | None
    cost_rate: float
    ungrouped_cost_rate: float  # each part at its own best age, with no visit cost
    failure_cost_rate: float
    present_cost_rate: float
    yearly_saving: float  # against present practice
    yearly_saving_on_failure: float


@dataclass(frozen=True)
class Plan:
    """`base_interval` is that of the largest model that has steps; `models` gives each one's."""

    as_of: date
    method: str
    visit_cost: float
    currency: str
    verdict: str
    base_interval: float | None
    models: tuple[ModelPlan, ...]
    components: tuple[ComponentPlan, ...]
    steps: tuple[Step, ...]
    warnings: tuple[str, ...]


def plan(
    database: Source,
    component: str | None = None,
    *,
    failure_cost: float | None = None,
    preventive_cost: float | None = None,
    **scope: Unpack[PlanScope],
) -> Plan:
    """Replacement ages and preventive steps for each vehicle model.

    `component` narrows the list of ages to one part. `failure_cost` and `preventive_cost` try other costs for it.
    """
    terms, rest = split(scope)
    fleet = load_fleet(database, **rest)
    components = fleet.snapshot.components
    only = components[fleet.component(component)] if component else None
    if failure_cost is not None or preventive_cost is not None:
        if only is None and len(components) != 1:
            raise FleetrelError("Name the component that these costs are for: fleetrel plan COMPONENT --failure-cost N")
        terms = Terms(
            terms.method, terms.visit_cost, terms.base, ((only or components[0]).id, failure_cost, preventive_cost)
        )
    found = programmes(fleet, terms)
    rows = [
        row
        for programme in found
        for part in programme.parts
        if only in (None, part.history.component)
        for row in _rows(part, programme, _yearly(fleet, programme))
    ]
    by_model = tuple(_model_plan(fleet, programme, terms) for programme in found)
    return Plan(
        fleet.as_of,
        terms.method,
        terms.visit_cost,
        fleet.currency,
        _verdict(by_model, rows, fleet.currency),
        next((model.base_interval for model in by_model if model.base_interval), None),
        by_model,
        tuple(rows),
        tuple(step for programme in found for step in _steps(programme, terms.visit_cost)),
        (*fleet.warnings, *_warnings(found, terms)),
    )


def cost_curve(row: ComponentPlan, points: int = 120) -> list[tuple[float, float]]:
    """The cost per unit of distance against the age of replacement; empty without a law or costs."""
    if row._law is None or row.failure_cost is None or row.preventive_cost is None:
        return []
    last = max(float(row._law.quantile(0.99)), 1.2 * (row.replace_at or 0))
    ages = np.linspace(min(last / 10, (row.replace_at or last) / 3), last, points)
    return list(
        zip(ages.tolist(), cost_rate(row._law, ages, row.failure_cost, row.preventive_cost).tolist(), strict=True)
    )


def _yearly(fleet: Fleet, programme: Programme) -> float:
    return float(np.nansum(fleet.times.rate[programme.vehicles & fleet.selected]) * YEAR)


def _missing(part: Part) -> list[str]:
    return [f"--{name}-cost" for name in ("failure", "preventive") if getattr(part.costs, name) is None]


def _rates(part: Part, stage: int) -> tuple[float, float, float, float]:
    """One part's cost rate under the steps, at its own best age, run to failure, and under present practice."""
    life, failure, practice = part.lives[stage], part.costs.failure, part.learned.practice
    if failure is None:
        return 0.0, 0.0, 0.0, 0.0
    unplanned, preventive = float(failure / life.law.mean_life()), part.costs.preventive
    age = _own_age(life)
    own = unplanned if age is None else float(cost_rate(life.law, age, failure, preventive or 0.0))
    habit = practice.curves[part.model] if practice and preventive is not None else None
    present = present_cost_rate(life.law.scaled(part.scale), habit, failure, preventive or 0.0) * part.scale
    return part.rates[stage] or unplanned, own, unplanned, present


def _own_age(life: Life) -> float | None:
    return known(min(life.best.age if life.best else np.inf, life.oldest))


def _rows(part: Part, programme: Programme, yearly: float) -> list[ComponentPlan]:
    name, model, costs = part.history.component.name, part.learned.model, part.costs
    if model is None:
        verdict = "No failure yet, so there is nothing to plan on."
        return [
            ComponentPlan(
                name,
                programme.model,
                None,
                programme.unit,
                "not enough data",
                verdict,
                0,
                costs.failure,
                costs.preventive,
            )
        ]
    rates, weights = np.array([_rates(part, stage) for stage in range(STAGES)]), np.array(part.weights)
    saved = (rates[:, 3] - rates[:, 0]) * weights * yearly
    rows = []
    for stage in (None, *range(STAGES)):
        life, costed = part.lives[-1 if stage is None else stage], costs.failure is not None
        age, best = _own_age(life), life.best if life.best and life.best.age <= life.oldest else None
        unplanned = float((costs.failure or 0) / life.law.mean_life())
        rate = unplanned if age is None else float(cost_rate(life.law, age, costs.failure or 0, costs.preventive or 0))
        saving = 1 - rate / unplanned if unplanned and (age is None or not _missing(part)) else None
        multiple = part.multiples[int(weights.argmax()) if stage is None else stage]
        stepped = float(weights @ rates[:, 0] / weights.sum() if stage is None else rates[stage, 0])
        rows.append(
            ComponentPlan(
                name,
                programme.model,
                None if stage is None else stage + 1,
                programme.unit,
                *_advice(part, life, programme.unit, saving),
                model.all_failures,
                costs.failure,
                costs.preventive,
                lives_differ=model.stages_differ,
                mean_life=float(life.law.mean_life()),
                replace_at=age,
                replace_from=best.earliest if best else None,
                replace_to=min(best.latest, life.oldest) if best else None,
                cost_rate=None if saving is None else rate,
                failure_cost_rate=unplanned if costed else None,
                saving=saving,
                interval=multiple * programme.base if multiple and programme.base else None,
                step_cost_rate=None if saving is None else stepped,
                yearly_saving=None if saving is None else float(saved.sum() if stage is None else saved[stage]),
                _law=life.law,
            )
        )
    return rows


def _advice(part: Part, life: Life, unit: str, saving: float | None) -> tuple[str, str]:
    model, least, age = part.learned.model, part.history.component.min_reliability, _own_age(life)
    assert model is not None
    if age is not None and age == life.oldest:
        doubt = "" if life.wears_out else " It shows no wear-out, so a new part may be no safer than an old one."
        return (
            "replace",
            f"Safety part. Replace by {phrases.amount(age, unit)}, which {phrases.percent(least or 0)} reach.{doubt}",
        )
    if age is not None:
        gain = phrases.percent(saving or 0)
        return (
            "replace",
            f"Wears out. Replace at {phrases.amount(age, unit, 2)}: {gain} cheaper than running to failure.",
        )
    if not life.wears_out:
        return (
            "run to failure",
            f"Run to failure: no clear sign of wear-out in {phrases.count(model.all_failures, 'failure')}.",
        )
    if missing := _missing(part):
        options = " ".join(f"{option} N" for option in missing)
        command = phrases.command("component edit", part.history.component.name, options=options)
        return "enter costs", f"Wears out. Enter its costs: {command}"
    if (part.costs.failure or 0) <= (part.costs.preventive or 0):
        return "run to failure", "Run to failure: it wears out, but a failure costs no more than a planned replacement."
    return "run to failure", "Run to failure: it wears out, but replacing it early saves under 2%."


def _model_plan(fleet: Fleet, programme: Programme, terms: Terms) -> ModelPlan:
    rates = np.zeros(4)
    for part in programme.parts:
        for stage, weight in enumerate(part.weights if part.lives else ()):
            rates += weight * np.array(_rates(part, stage)) if weight else 0
    rates[0] += terms.visit_cost / programme.base if programme.base else 0
    rates[3] += terms.visit_cost * _present_visits(fleet, programme) if terms.visit_cost else 0
    stepped, own, unplanned, present = rates.tolist()
    yearly, vehicles = _yearly(fleet, programme), int((programme.vehicles & fleet.selected).sum())
    savings = ((present - stepped) * yearly, (unplanned - stepped) * yearly)
    return ModelPlan(
        programme.model, programme.unit, vehicles, programme.base, stepped, own, unplanned, present, *savings
    )


def _present_visits(fleet: Fleet, programme: Programme) -> float:
    """Days with preventive work, per unit of distance."""
    events, times = fleet.snapshot.events, fleet.times
    own = (events.kind == PREVENTIVE) & programme.vehicles[events.vehicle]
    visits = len(
        np.unique(events.vehicle[own] * 1e7 + np.where(np.isnan(events.day), events.odometer, events.day)[own])
    )
    distance = float(np.nansum((times.end - times.start)[programme.vehicles]))
    return visits / distance if distance else 0.0


def _steps(programme: Programme, visit_cost: float) -> list[Step]:
    """As far as it takes for every part to come up once, and at least three steps."""
    last = max(3, *(part.multiples[0] for part in programme.parts), 0)
    jobs: dict[int, list[StepJob]] = {}
    for part in programme.parts:
        slots, costs = sum(part.weights), part.costs
        hours, cost = (None if value is None else value * slots for value in (costs.labor_hours, costs.preventive))
        step, stage = 0, 0
        while part.multiples[stage] and (step := step + part.multiples[stage]) <= last:
            jobs.setdefault(step, []).append(StepJob(part.history.component.name, costs.parts * slots, hours, cost))
            stage = min(stage + 1, STAGES - 1)
    firsts = {part.multiples[0] for part in programme.parts}
    return [
        Step(
            programme.model,
            step,
            step * (programme.base or 0.0),
            programme.unit,
            tuple(jobs[step]),
            sum(job.labor_hours or 0.0 for job in jobs[step]),
            sum(job.cost or 0.0 for job in jobs[step]) + visit_cost,
        )
        for step in sorted(jobs)
        if step <= MOST_STEPS or step in firsts
    ]


def _verdict(by_model: tuple[ModelPlan, ...], rows: list[ComponentPlan], currency: str) -> str:
    if not rows:
        return "There is nothing to plan: no chosen vehicle in service has a component. Import events first."
    early = {row.component for row in rows if row.interval}
    if not early:
        if waiting := sorted({row.component for row in rows if row.action == "enter costs"}):
            return f"No plan yet. Enter the costs of what wears out: {phrases.listing(waiting)}."
        if all(row.action == "not enough data" for row in rows):
            return "Not enough data: nothing has failed yet."
        return "Run to failure: no early replacement pays."
    names = phrases.listing(sorted(early)) if len(early) < 3 else phrases.count(len(early), "component")
    present, unplanned = (
        sum(getattr(m, name) for m in by_model) for name in ("yearly_saving", "yearly_saving_on_failure")
    )
    if not unplanned:
        return f"Replace {names} before failure, at the steps below."

    def against(saving: float) -> str:
        return f"{phrases.about(abs(saving), 2)} {currency} a year {'less' if saving >= 0 else 'more'}"

    if abs(present - unplanned) <= 0.005 * abs(unplanned):
        return f"Replace {names} before failure. The whole plan costs {against(unplanned)} than running to failure."
    return (
        f"Replace {names} before failure. The whole plan costs {against(present)} than present practice, "
        f"and {against(unplanned)} than running to failure."
    )


def _warnings(found: list[Programme], terms: Terms) -> list[str]:
    warnings, lacking = [], {}
    for programme in found:
        if terms.base and not programme.pinned:
            warnings.append(f"--base does not apply to {programme.model or 'vehicles'} measured in {programme.unit}.")
        for part in programme.parts:
            name = part.history.component.name
            if missing := _missing(part):
                lacking[name] = f"{name} ({' and '.join(missing)})"
            if part.history.component.min_reliability and not part.lives:
                warnings.append(f"{name} is a safety part with no failure to judge by. Follow its maker's interval.")
            if any(
                k and (k + 0.5) * (programme.base or 0) > life.oldest * 1.001
                for k, life in zip(part.multiples, part.lives, strict=False)
            ):
                warnings.append(f"With this --base, {name} can fall below its least reliability. Give a shorter one.")
    if lacking:
        warnings.append(f"Costs to enter with `fleetrel component edit`: {phrases.listing(list(lacking.values()))}.")
    return list(dict.fromkeys(warnings))
