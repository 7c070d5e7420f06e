"""The maintenance plan: when to replace each part, grouped into steps, and what that saves."""

from collections import defaultdict
from dataclasses import replace
from itertools import groupby
from typing import Unpack

import numpy as np

from fleetrel.analysis.fleet import caveats, meters, part_counts, price_trend
from fleetrel.analysis.fleet.fleet import Fleet, Source
from fleetrel.analysis.maintenance.advice.plan_comebacks import comebacks
from fleetrel.analysis.maintenance.advice.plan_lives import Subject
from fleetrel.analysis.maintenance.advice.plan_pricing import yearly_distance, yearly_use
from fleetrel.analysis.maintenance.advice.plan_result import ComponentPlan, ModelPlan, Plan, Step, StepJob
from fleetrel.analysis.maintenance.advice.plan_rows import PricedPart, RowMaker, across_depots
from fleetrel.analysis.maintenance.advice.plan_sentences import HIDES_WEAR, plan_verdict, plan_warnings
from fleetrel.analysis.maintenance.advice.recommended import PlanScope, Programme, Terms, fleet_and_terms, programmes
from fleetrel.common.arrays import Floats
from fleetrel.common.errors import FleetrelError
from fleetrel.common.messages import Action, Blank, Message
from fleetrel.common.notes import Note
from fleetrel.planning.lifemodel.model import STAGES
from fleetrel.planning.policy.best_age import Saving
from fleetrel.records.entries import Component
from fleetrel.records.kinds import PREVENTIVE

MOST_STEPS = 24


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
    fleet, terms = fleet_and_terms(database, scope)
    components = fleet.snapshot.components
    only = components[fleet.component(component)] if component else None
    if failure_cost is not None or preventive_cost is not None:
        if only is None and len(components) != 1:
            sentence = "Name the component that these costs are for."
            remedy = Message("Use: ", Action("plan", Blank("COMPONENT"), failure_cost=Blank("N")))
            raise FleetrelError(Note("costs-for-whom", sentence, remedy))
        terms = replace(terms, trial_costs=((only or components[0]).id, failure_cost, preventive_cost))

    planned, distance = programmes(fleet, terms), yearly_distance(fleet)
    priced = {programme: _priced_parts(fleet, programme, distance) for programme in planned}
    rows, depot_rows = _rows(fleet, priced, only)
    by_model = tuple(_model_plan(fleet, programme, priced[programme], terms, distance) for programme in planned)
    saving = _whole_saving([part for parts in priced.values() for part in parts], by_model)
    subjects = list(dict.fromkeys(each.part.subject for parts in priced.values() for each in parts))
    shown = [subject for subject in subjects if only in (None, subject.history.component)]
    return Plan(
        as_of=fleet.as_of,
        method=terms.method,
        visit_cost=terms.visit_cost,
        currency=fleet.currency,
        verdict=plan_verdict(by_model, [*rows, *depot_rows], saving, fleet.currency),
        base_interval=next((model.base_interval for model in by_model if model.base_interval), None),
        models=by_model,
        components=tuple(rows),
        steps=tuple(step for programme in planned for step in _steps(programme, priced[programme], terms.visit_cost)),
        warnings=(*fleet.warnings, *_notes(fleet, shown, rows), *plan_warnings(planned, terms)),
        yearly_saving=saving.expected,
        yearly_saving_low=saving.low,
        yearly_saving_high=saving.high,
        depots=tuple(depot_rows),
        comebacks=tuple(row for subject in shown for row in comebacks(fleet, subject)),
    )


def _priced_parts(fleet: Fleet, programme: Programme, distance: Floats) -> list[PricedPart]:
    """Those on the chosen vehicles."""
    chosen = np.flatnonzero(programme.vehicles & fleet.selected)
    parts = [part for part in programme.parts if (part.vehicles[chosen] & part.history.members[chosen]).any()]
    return [PricedPart.of(part, yearly_use(fleet, part, distance)) for part in parts]


def _rows(
    fleet: Fleet, priced: dict[Programme, list[PricedPart]], only: Component | None
) -> tuple[list[ComponentPlan], list[ComponentPlan]]:
    """The rows by component, model and life number, and those by depot too."""
    maker = RowMaker(fleet)
    rows: list[ComponentPlan] = []
    depot_rows: list[ComponentPlan] = []
    for programme, parts in priced.items():
        for subject, same in groupby(parts, lambda each: each.part.subject):
            if only is not None and subject.history.component is not only:
                continue
            at_depots = list(same)
            tables = [maker.rows(each, programme) for each in at_depots]
            if len(tables) == 1:
                rows += tables[0]
                continue
            tables = [[replace(row, depot=at.part.depot) for row in t] for at, t in zip(at_depots, tables, strict=True)]
            depot_rows += [row for table in tables for row in table]
            rows += [across_depots(at_depots, list(one_life), programme) for one_life in zip(*tables, strict=True)]
    return rows, depot_rows


def _whole_saving(parts: list[PricedPart], by_model: tuple[ModelPlan, ...]) -> Saving:
    """One component's savings on all vehicle models rest on the same draws. Components share only a prior."""
    by_subject: dict[Subject, Floats] = defaultdict(lambda: np.zeros(1))
    for priced in parts:
        if priced.saved.any():
            by_subject[priced.part.subject] = by_subject[priced.part.subject] + priced.saved.sum(axis=0)
    savings = [Saving.of(by_draw, subject.failures) for subject, by_draw in by_subject.items()]
    on_visits = sum(model.yearly_saving for model in by_model) - sum(saving.expected for saving in savings)
    shared = [subject.draws.shared if subject.draws else 0.0 for subject in by_subject]
    return Saving.sum(savings, shared, certain=on_visits)


def _model_plan(
    fleet: Fleet, programme: Programme, parts: list[PricedPart], terms: Terms, distance: Floats
) -> ModelPlan:
    yearly = float(distance[programme.vehicles].sum())
    stepped = own_ages = unplanned = saved = 0.0
    for priced in parts:
        part = priced.part
        if not part.lives or part.costs.failure is None:
            continue
        # Parts running per unit of a vehicle's distance. With no usage known, every vehicle counts alike.
        weights = priced.use / yearly if yearly else part.weights * (not part.subject.by_calendar)
        for stage, weight in enumerate(weights.tolist()):
            if weight:
                life = part.lives[stage]
                stepped += weight * _mean(part.advised_rates[stage])
                own_ages += weight * _mean(life.at_own_age)
                unplanned += weight * _mean(life.curves.unplanned)
                if not part.missing_costs:
                    saved += weight * _mean(part.gains[stage])
    present = stepped + saved
    if terms.visit_cost:
        stepped += terms.visit_cost / programme.base if programme.base else 0
        present += terms.visit_cost * _present_visits(fleet, programme)
    return ModelPlan(
        model=programme.model,
        unit=programme.unit,
        vehicles=int((programme.vehicles & fleet.selected).sum()),
        base_interval=programme.base,
        cost_rate=stepped,
        ungrouped_cost_rate=own_ages,
        failure_cost_rate=unplanned,
        present_cost_rate=present,
        yearly_saving=(present - stepped) * yearly,
        yearly_saving_on_failure=(unplanned - stepped) * yearly,
    )


def _mean(by_draw: Floats) -> float:
    """`np.mean`, which on a short array takes several times as long."""
    return float(by_draw[0]) if len(by_draw) == 1 else float(by_draw.sum()) / len(by_draw)


def _present_visits(fleet: Fleet, programme: Programme) -> float:
    """Days with preventive work that the steps would take over, per unit of distance."""
    events, times = fleet.snapshot.events, fleet.times
    taken_over = (events.kind == PREVENTIVE) & programme.vehicles[events.vehicle]
    for part in programme.parts:
        if part.keep_practice or part.subject.unpriced_habit or part.subject.by_calendar:
            rows = part.history.rows
            taken_over[rows[part.vehicles[events.vehicle[rows]]]] = False
    rows = np.flatnonzero(taken_over)
    when = np.where(np.isnan(events.day[rows]), events.odometer[rows], events.day[rows])
    visits = len(np.unique(events.vehicle[rows] * 1e7 + when))
    distance = float(np.nansum((times.end - times.start)[programme.vehicles]))
    return visits / distance if distance else 0.0


def _steps(programme: Programme, priced: list[PricedPart], visit_cost: float) -> list[Step]:
    """As far as it takes for every part to come up once, and for the most frequent one three times."""
    parts = [each.part for each in priced if any(each.part.multiples) and not each.part.subject.by_calendar]
    firsts = {part.multiples[0] for part in parts}
    last = max([3 * min(firsts, default=1), *firsts])
    depots: dict[Subject, list[float]] = defaultdict(list)  # each depot's share of the model's vehicles
    for part in parts:
        depots[part.subject].append(part.vehicles.sum() / programme.vehicles.sum())

    jobs: dict[int, list[tuple[StepJob, float]]] = defaultdict(list)
    for part in parts:
        share, costs = float(part.vehicles.sum() / programme.vehicles.sum()), part.costs
        slots = float(part.weights.sum()) / share
        hours, cost = (None if value is None else value * slots for value in (costs.labor_hours, costs.preventive))
        depot = part.depot if len(depots[part.subject]) > 1 else None
        job = StepJob(part.history.component.name, costs.parts * slots, hours, cost, depot)
        step, stage = 0, 0
        while part.multiples[stage] and (step := step + part.multiples[stage]) <= last:
            jobs[step].append((job, share / float(sum(depots[part.subject]))))
            stage = min(stage + 1, STAGES - 1)
    return [
        Step(
            model=programme.model,
            step=step,
            at=step * (programme.base or 0.0),
            unit=programme.unit,
            jobs=tuple(job for job, _ in jobs[step]),
            labor_hours=sum((job.labor_hours or 0.0) * share for job, share in jobs[step]),
            cost=sum((job.cost or 0.0) * share for job, share in jobs[step]) + visit_cost,
        )
        for place, step in enumerate(sorted(jobs))
        if place < MOST_STEPS or step in firsts
    ]


def _notes(fleet: Fleet, subjects: list[Subject], rows: list[ComponentPlan]) -> list[Note]:
    histories = [subject.history for subject in subjects]
    hidden = {row.component for row in rows if row._reason == HIDES_WEAR}
    return [
        *caveats.on_life_models(fleet, histories),
        *caveats.on_dropped_habits(fleet, [history for history in histories if history.component.name in hidden]),
        *part_counts.on_missing_counts(fleet, histories),
        *meters.carried_on(fleet),
        *price_trend.on_price_trend(fleet),
    ]
