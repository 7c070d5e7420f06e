"""When an assembly or a whole vehicle is cheaper to replace than to go on repairing."""

from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import PurePath
from typing import NamedTuple, Unpack

import numpy as np

from fleetrel.analysis.engineering.assemblies import (
    carried,
    check_amount,
    one_model,
    positions,
    refuse_unused,
)
from fleetrel.analysis.engineering.cost_by_age import cost_by_age
from fleetrel.analysis.fleet import life_models
from fleetrel.analysis.fleet.fleet import Fleet, Scope, Source, load_fleet
from fleetrel.analysis.fleet.job_costs import Costs, costs
from fleetrel.analysis.fleet.meters import meter_scale
from fleetrel.common import phrases
from fleetrel.common.arrays import Floats
from fleetrel.common.errors import FleetrelError, NotEnoughData
from fleetrel.common.messages import Input, Message
from fleetrel.common.notes import Note
from fleetrel.ingest.layout.sources import FilePath
from fleetrel.ingest.study_files.assemblies import read_assembly
from fleetrel.planning.engineering.economic_life import (
    CURVES,
    AssemblyPart,
    Curve,
    best_curve,
    cheapest_age,
    fit_curve,
    rises,
    schedule,
)
from fleetrel.planning.lifemodel.model import STAGES
from fleetrel.records import names
from fleetrel.records.units import MEASURE, factor, parse_unit

MERGE_WITHIN_KM = 10_000
CLEARLY_CHEAPER = 0.1  # a share of the cost at the curve's economic life


@dataclass(frozen=True)
class Repair:
    """One repair of an assembly, or one vehicle's repairs in the band of mileage that ends `at`."""

    at: float
    parts: tuple[str, ...]
    labor_hours: float | None
    vehicles: float | None  # watched in the band
    cost: float
    cumulative_cost: float
    cost_rate: float  # cumulative cost over mileage


@dataclass(frozen=True)
class Overhaul:
    """With no `economic_life`, the verdict says why. `cost_rate` is the cost per unit then, the price included."""

    name: str
    as_of: date | None
    unit: str
    currency: str | None
    verdict: str
    basis: str
    price: float | None
    labor_rate: float | None
    economic_life: float | None
    cost_rate: float | None
    beyond_data: bool
    curve: str | None
    curves: tuple[Curve, ...]
    repairs: tuple[Repair, ...]
    parts: tuple[AssemblyPart, ...]
    vehicles_past: tuple[str, ...]  # in service, and past the economic life
    warnings: tuple[str, ...]


@dataclass
class _Subject:
    """The assembly or vehicle that is judged. The `_add` functions fill it in."""

    name: str
    unit: str
    currency: str | None
    warnings: list[str]
    as_of: date | None = None
    basis: str = ""
    labor_rate: float | None = None
    parts: list[AssemblyPart] = field(default_factory=list)
    repairs: list[Repair] = field(default_factory=list)
    costs_rise: bool = True
    totals_now: dict[str, float] = field(default_factory=dict)  # by vehicle in service, the highest first


class _Points(NamedTuple):
    """What the curves are fitted to: by repair, from the first that cost anything."""

    mileage: Floats
    cost_rate: Floats

    def with_price(self, price: float) -> Floats:
        return self.cost_rate + price / self.mileage


def overhaul(
    database: Source | None,
    file: FilePath | None = None,
    *,
    system: str | None = None,
    price: float | None = None,
    labor_rate: float | None = None,
    merge_within: float | None = None,
    curve: str | None = None,
    unit: str | None = None,
    **scope: Unpack[Scope],
) -> Overhaul:
    """The mileage at which `price` and repairs together cost least per unit of distance.

    The repairs come from a `file` of parts, which needs no database; from the fitted mean lives of one `system`;
    or, with neither, from the logged costs of a vehicle model.
    """
    check_amount(price, Input("price"))
    check_amount(labor_rate, Input("labor_rate"), may_be_zero=True)
    check_amount(merge_within, Input("merge_within"), may_be_zero=True)
    curve = None if curve is None else names.pick(curve, CURVES, "curve")
    if file is not None:
        chosen = {name: scope.get(name) for name in ("as_of", "model", "depot", "law")}
        refuse_unused("A parts file is studied without the database.", system=system, **chosen)
        subject = _from_file(file, unit)
    elif database is None:
        raise FleetrelError("Give a parts file or a database.")
    else:
        refuse_unused("The vehicles' meters give the unit.", unit=unit)
        if system is None:
            why = "A whole vehicle is judged by its costs as they were logged."
            refuse_unused(why, labor_rate=labor_rate, merge_within=merge_within, law=scope.get("law"))
        model = one_model(load_fleet(database, **scope))
        fleet = model.fleet
        subject = _Subject(
            name=model.name or "A vehicle",
            unit=model.unit,
            currency=fleet.currency,
            warnings=[*fleet.warnings, *model.warnings],
            as_of=fleet.as_of,
        )
        if system is None:
            _add_logged_costs(subject, fleet)
        else:
            _add_components(subject, fleet, system)
    if subject.parts:
        _add_labor_rate(subject, labor_rate)
        _add_schedule(subject, merge_within)
    return _judge(subject, price, curve)


def _from_file(path: FilePath, unit: str | None) -> _Subject:
    file = read_assembly(path)
    unit = parse_unit(unit) if unit else None
    if unit and file.unit and unit != file.unit:
        raise FleetrelError(f"{file.source} gives its lives in {file.unit}. Leave out ", Input("unit"), ".")
    rows = zip(file.parts, file.life.tolist(), file.cost.tolist(), file.labor_hours.tolist(), strict=True)
    parts = [AssemblyPart(part=name, lives=(life,), cost=cost, labor_hours=hours) for name, life, cost, hours in rows]
    return _Subject(
        name=PurePath(file.source).stem,
        unit=unit or file.unit or "km",
        currency=file.currency,
        warnings=list(file.warnings),
        basis=f"the mean lives of {phrases.count(len(parts), 'part')}",
        parts=parts,
    )


def _add_components(subject: _Subject, fleet: Fleet, system: str) -> None:
    histories, system_name = carried(fleet, system)
    subject.name = f"{subject.name}, {system_name}"
    labor_rates, failures, left_out = [], 0, []
    life_models.learned(fleet, histories)  # all at once, so that workers can share them
    for history in histories:
        name, scale = history.component.name, factor(history.unit, subject.unit)
        life_model, job_costs = life_models.life_model(fleet, history), costs(fleet, history)
        cost, hours = _cost_and_hours(job_costs)
        if life_model is None:
            left_out.append(f"{name} ({life_models.no_failure(fleet, history)})")
        elif not cost:
            left_out.append(f"{name} (no cost)")
        elif not scale > 0:
            left_out.append(f"{name} (lasts in {history.unit})")
        else:
            laws = [life_models.typical_law(fleet, history, stage) for stage in range(STAGES)]
            lives, slots = tuple(float(law.mean_life()) * scale for law in laws), len(positions(history))
            subject.parts.append(AssemblyPart(part=name, lives=lives, cost=cost * slots, labor_hours=hours * slots))
            failures += life_model.all_failures
            if hours and job_costs.preventive and job_costs.preventive > cost:
                labor_rates.append((job_costs.preventive - cost) / hours)
    if not subject.parts:
        raise NotEnoughData(f"No component of {system_name} has both a life and a cost: {phrases.listing(left_out)}.")
    if left_out:
        subject.warnings.append(Note("components-left-out", f"Left out: {phrases.listing(left_out)}."))
    subject.labor_rate = float(np.median(labor_rates)) if labor_rates else None
    components = phrases.count(len(subject.parts), "component")
    subject.basis = f"the mean lives of {components}, fitted to {phrases.count(failures, 'failure')}"


def _cost_and_hours(job_costs: Costs) -> tuple[float | None, float]:
    """Of one replacement. With no price for the part, the job's full cost serves, which has its labour in it."""
    if job_costs.part_price:
        return job_costs.part_price * job_costs.parts, job_costs.labor_hours or 0.0
    return job_costs.preventive or job_costs.failure, 0.0


def _add_labor_rate(subject: _Subject, given: float | None) -> None:
    if given is not None:
        subject.labor_rate = given
    elif subject.labor_rate:
        hourly = phrases.amount(subject.labor_rate, subject.currency)
        sentence = f"Labour is counted at {hourly} an hour, as the costs of preventive jobs suggest."
        subject.warnings.append(
            Note("labor-rate-assumed", sentence, Message("Give another rate with ", Input("labor_rate"), "."))
        )
    elif any(part.labor_hours for part in subject.parts):
        remedy = Message("Give the cost of an hour with ", Input("labor_rate"), ".")
        subject.warnings.append(Note("labor-left-out", "Labour is left out of the costs.", remedy))


def _add_schedule(subject: _Subject, merge_within: float | None) -> None:
    if merge_within is None:
        merge_within = MERGE_WITHIN_KM * factor("km", subject.unit) if MEASURE.get(subject.unit) == "distance" else 0
    if len(subject.parts) > 1 and merge_within >= max(part.life_after(0) for part in subject.parts):
        sentence = (
            f"Every life is under the {phrases.amount(merge_within, subject.unit)} within which replacements join."
        )
        remedy = Message(
            "Lower ",
            Input("merge_within"),
            ', or if the lives are in thousands, head their column "life (thousand km)".',
        )
        subject.warnings.append(Note("all-replacements-join", sentence, remedy))
    for at, parts in schedule(subject.parts, merge_within):
        hours = max(part.labor_hours for part in parts)
        cost = sum(part.cost for part in parts) + hours * (subject.labor_rate or 0.0)
        _add_repair(subject, at, cost, parts=tuple(part.part for part in parts), labor_hours=hours)


def _add_logged_costs(subject: _Subject, fleet: Fleet) -> None:
    bands = cost_by_age(fleet, subject.unit)
    for end, watched, cost in zip(bands.end.tolist(), bands.watched.tolist(), bands.cost.tolist(), strict=True):
        _add_repair(subject, end, cost, vehicles=watched)
    # Cumulative costs share their noise, so Fisher's test finds a trend in them too easily. The bands do not.
    seen = bands.watched > 0
    subject.costs_rise = rises(bands.end[seen], bands.cost[seen], bands.watched[seen])
    subject.warnings += bands.warnings
    subject.basis = f"{phrases.count(bands.jobs, 'logged job')} on {phrases.count(fleet.selected.sum(), 'vehicle')}"
    now = fleet.times.now * meter_scale(fleet, subject.unit)
    in_service = np.flatnonzero(fleet.selected & fleet.times.active & fleet.times.metered & np.isfinite(now))
    highest_first = in_service[np.argsort(-now[in_service])]
    subject.totals_now = {fleet.snapshot.vehicles[vehicle].name: float(now[vehicle]) for vehicle in highest_first}


def _add_repair(
    subject: _Subject,
    at: float,
    cost: float,
    *,
    parts: tuple[str, ...] = (),
    labor_hours: float | None = None,
    vehicles: float | None = None,
) -> None:
    cost_before = subject.repairs[-1].cumulative_cost if subject.repairs else 0.0
    subject.repairs.append(
        Repair(
            at=at,
            parts=parts,
            labor_hours=labor_hours,
            vehicles=vehicles,
            cost=cost,
            cumulative_cost=cost_before + cost,
            cost_rate=(cost_before + cost) / at,
        )
    )


def _judge(subject: _Subject, price: float | None, forced_curve: str | None) -> Overhaul:
    paid = [repair for repair in subject.repairs if repair.cost_rate > 0]
    points = _Points(np.array([repair.at for repair in paid]), np.array([repair.cost_rate for repair in paid]))
    last_mileage = subject.repairs[-1].at
    curves = [curve for name in CURVES if (curve := fit_curve(name, points.mileage, points.cost_rate))]
    if price and subject.costs_rise:
        curves = [replace(curve, economic_life=cheapest_age(curve, price, last_mileage)) for curve in curves]
    if forced_curve:
        chosen = next((curve for curve in curves if curve.curve == forced_curve), None)
    else:
        chosen = best_curve(curves)

    life = chosen.economic_life if chosen else None
    cost_rate, beyond_data = None, False
    if chosen and life and price:
        cost_rate = price / life + float(chosen.at(np.array(life)))
        beyond_data = not points.mileage[0] <= life <= last_mileage
        verdict = _when_to_replace(subject, points, life, beyond_data)
        notes = _curve_notes(subject, points, chosen, price, life, beyond_data)
    else:
        verdict = _why_no_life(subject, len(paid), price, chosen, forced_curve)
        notes = _cheapest_point_notes(subject, points, price)
    return Overhaul(
        name=subject.name,
        as_of=subject.as_of,
        unit=subject.unit,
        currency=subject.currency,
        verdict=verdict,
        basis=subject.basis,
        price=price,
        labor_rate=subject.labor_rate,
        economic_life=life,
        cost_rate=cost_rate,
        beyond_data=beyond_data,
        curve=chosen.curve if chosen else None,
        curves=tuple(curves),
        repairs=tuple(subject.repairs),
        parts=tuple(subject.parts),
        vehicles_past=tuple(name for name, total in subject.totals_now.items() if life and total > life),
        warnings=(*subject.warnings, *notes),
    )


def _when_to_replace(subject: _Subject, points: _Points, life: float, beyond_data: bool) -> str:
    age = phrases.amount(life, subject.unit)
    if not beyond_data:
        return f"{subject.name}: replace it at about {age}, when keeping it starts to cost more."
    first, last = points.mileage[0], subject.repairs[-1].at
    edge = f"end at {phrases.about(last)}" if life > last else f"begin at {phrases.about(first)}"
    return (
        f"{subject.name}: the curve puts its economic life at about {age}, but that lies beyond the data, which "
        f"{edge} {subject.unit}. Take it as a guess."
    )


def _why_no_life(subject: _Subject, points: int, price: float | None, chosen: Curve | None, forced: str | None) -> str:
    if chosen is None and (forced or points < 3):
        few = phrases.count(points, "repair" if subject.parts else "band")
        return (
            f"{subject.name}: no economic life can be told, as {few} with a cost cannot settle a "
            f"{forced or 'cost'} curve."
        )
    none_shows = f"{subject.name}: no economic life shows"
    if not subject.costs_rise:
        return f"{none_shows}, as its repair costs do not clearly rise with mileage. Keep repairing it."
    if chosen is None:
        sentence = f"{none_shows}, as no curve passes Fisher's test: the repair cost has no clear trend."
        return Note("no-adequate-curve", sentence, Message(Input("curve"), " gives one curve's answer all the same."))
    if price is None:
        sentence = f"{subject.name}: its economic life depends on the price of a new one."
        return Note("price-needed", sentence, Message("Give that with ", Input("price"), "."))
    last_mileage = phrases.amount(subject.repairs[-1].at, subject.unit)
    return (
        f"{none_shows}, as on the {chosen.curve} curve its cost per {phrases.per(subject.unit)}, price "
        f"included, has no lowest point. Keep repairing it: the data end at {last_mileage}."
    )


def _curve_notes(
    subject: _Subject, points: _Points, curve: Curve, price: float, life: float, beyond_data: bool
) -> list[Note]:
    """Reasons to doubt the curve's economic life."""
    notes = []
    if not curve.adequate:
        notes.append(Note("weak-curve", f"The {curve.curve} curve does not pass Fisher's test, so the answer is weak."))
    cost_rate = points.with_price(price)
    if not beyond_data and cost_rate.min() < (1 - CLEARLY_CHEAPER) * np.interp(life, points.mileage, cost_rate):
        cheapest = phrases.amount(points.mileage[cost_rate.argmin()], subject.unit)
        sentence = f"The curve fits loosely: the figures themselves are clearly cheaper at {cheapest}."
        notes.append(Note("loose-curve", sentence))
    return notes


def _cheapest_point_notes(subject: _Subject, points: _Points, price: float | None) -> list[Note]:
    """Where no curve gives an economic life, the points may still be cheapest before their end."""
    if not price or not subject.costs_rise or not len(points.mileage):
        return []
    cost_rate = points.with_price(price)
    if cost_rate.min() >= cost_rate[-1]:
        return []
    cheapest = phrases.amount(points.mileage[cost_rate.argmin()], subject.unit)
    saving = phrases.percent(1 - cost_rate.min() / cost_rate[-1])
    sentence = f"The figures themselves are cheapest at {cheapest}: {saving} less than where they end."
    return [Note("cheapest-point", sentence)]
