"""The reliability of a system: a block diagram, or a vehicle's components in series."""

from dataclasses import dataclass, field
from datetime import date
from typing import Unpack

import numpy as np

from fleetrel.analysis.engineering.assemblies import carried, check_amount, one_model, refuse_unused, round_step
from fleetrel.analysis.engineering.system_elements import Builder
from fleetrel.analysis.engineering.wear_outlook import worn_parts
from fleetrel.analysis.fleet import life_models
from fleetrel.analysis.fleet.fleet import Fleet, Scope, Source, load_fleet
from fleetrel.common import phrases
from fleetrel.common.arrays import Floats
from fleetrel.common.errors import FleetrelError, NotEnoughData
from fleetrel.common.messages import Input, Message
from fleetrel.common.notes import Note
from fleetrel.ingest.layout.sources import FilePath
from fleetrel.ingest.study_files.diagrams import DiagramFile, read_diagram
from fleetrel.planning.engineering.diagrams import Block, Diagram, Element, Group
from fleetrel.records.entries import Vehicle
from fleetrel.records.units import factor

_MOST_ROWS = 20
_CURVE_STEPS = 256
_MOST_NAMED = 3  # elements in the verdict


@dataclass(frozen=True)
class SystemElement:
    """The parts of one name. `reliability` and `age` are those of the weakest of them.

    `gain` is what the system's reliability would gain if these parts failed at half their rate.
    """

    element: str
    parts: int
    reliability: float
    gain: float
    age: float | None
    age_known: bool | None
    basis: str


@dataclass(frozen=True)
class SystemPoint:
    mileage: float
    reliability: float
    unreliability: float


@dataclass(frozen=True)
class SystemReliability:
    """Distances count from new, or with a `vehicle` from the as-of date. `at` is None when distance changes nothing."""

    name: str
    vehicle: str | None
    as_of: date | None
    unit: str | None
    verdict: str
    at: float | None
    reliability: float
    unreliability: float
    mean_life: float | None  # None: it may never fail
    b10: float | None
    improve: str | None
    elements: tuple[SystemElement, ...]
    points: tuple[SystemPoint, ...]
    warnings: tuple[str, ...]
    _curve: tuple[Floats, Floats] = field(repr=False, compare=False)


def system(
    database: Source | None,
    file: FilePath | DiagramFile | None = None,
    *,
    system: str | None = None,
    vehicle: str | None = None,
    at: float | None = None,
    **scope: Unpack[Scope],
) -> SystemReliability:
    """The chance of getting through the distance `at` with no failure, and what would raise it most.

    `file` is a block diagram; it needs a database only if it names components. With no file, the components of a
    vehicle model, or of one `system`, stand in series. With `vehicle`, they start from their present ages.
    """
    check_amount(at, Message(Input("trip"), " or ", Input("ages")))
    drawing = file if file is None or isinstance(file, DiagramFile) else read_diagram(file)
    if drawing:
        refuse_unused("The diagram says what the system is.", system=system)
    fleet, unit = None, drawing.unit if drawing else None
    if drawing and not drawing.root.components:
        chosen = {name: scope.get(name) for name in ("as_of", "model", "depot")}
        refuse_unused("The diagram names no component of the database.", vehicle=vehicle, **chosen)
    elif database is None:
        raise FleetrelError("This needs a database: only a diagram of laws, samples and probabilities does without.")
    else:
        fleet = load_fleet(database, **scope)
        if vehicle is not None:
            fleet, registered = _one_vehicle(fleet, vehicle)
            vehicle, unit = registered.name, unit or registered.unit

    builder = Builder(fleet=fleet, unit=unit, law=scope.get("law"), one_vehicle=vehicle is not None)
    if drawing:
        name, root = drawing.root.name, _as_drawn(builder, drawing)
        at = at or drawing.at
    else:
        name, root = _in_series(builder, system, vehicle)
    return _result(Diagram(root), builder, name, vehicle, at)


def curve(result: SystemReliability) -> tuple[Floats, Floats]:
    """Distances and R at each, finely enough to draw."""
    return result._curve


def _one_vehicle(fleet: Fleet, name: str) -> tuple[Fleet, Vehicle]:
    index = fleet.vehicle(name)
    vehicle = fleet.snapshot.vehicles[index]
    if not fleet.selected[index]:
        sentence = f"{vehicle.name} is not of that model or depot."
        raise FleetrelError(
            Note(
                "vehicle-not-chosen",
                sentence,
                Message("Leave out ", Input("model"), " and ", Input("depot"), "."),
                vehicle.name,
            )
        )
    if not fleet.times.active[index]:
        sentence = f"{vehicle.name} is retired or has no records by {fleet.as_of}, so its parts have no ages."
        remedy = Message("Leave out ", Input("vehicle"), " to start from new parts.")
        raise NotEnoughData(Note("no-part-ages", sentence, remedy, vehicle.name))
    return fleet.only(np.arange(len(fleet.selected)) == index), vehicle


def _as_drawn(builder: Builder, drawing: DiagramFile) -> Block:
    builder.warnings += drawing.warnings
    root = builder.block(drawing.root)
    if builder.fleet and not drawing.unit and drawing.root.has_own_lives:
        sentence = f"The diagram names no unit, so its own lives are taken in {builder.unit}."
        builder.warnings.append(Note("unit-assumed", sentence))
    return root


def _in_series(builder: Builder, system: str | None, vehicle: str | None) -> tuple[str, Block]:
    """The name and the block of a model's components, or of one system's."""
    assert builder.fleet is not None
    model = one_model(builder.fleet)
    builder.fleet, builder.unit = model.fleet, model.unit
    builder.warnings += model.warnings
    histories, system = carried(model.fleet, system)
    failed, unfailed = [], []
    for history, learned in zip(histories, life_models.learned(model.fleet, histories), strict=True):
        if learned.life_model:
            failed.append(history)
        else:
            unfailed.append(history.component.name)
    if not failed:
        raise NotEnoughData(
            "None of these components has failed yet after a known distance, so their reliability cannot be told."
        )
    if unfailed:
        sentence = f"Left out, as they have not failed yet: {phrases.listing(unfailed)}."
        builder.warnings.append(Note("components-left-out", sentence))
    members = tuple(builder.component(history) for history in failed)
    name = ", ".join(part for part in (vehicle or model.name, system) if part)
    return name or "A vehicle", Group(members, needed=len(members))


def _result(diagram: Diagram, builder: Builder, name: str, vehicle: str | None, at: float | None) -> SystemReliability:
    mileages: list[float] = []
    fine_curve: tuple[Floats, Floats] = np.zeros(0), np.zeros(0)
    if diagram.changes:
        at = at or round_step(_distance_to_share(diagram, 0.1) / 2)
        longest = max(_distance_to_share(diagram, 0.99), at)
        step = round_step(longest / _MOST_ROWS)
        round_mileages = step * np.arange(np.ceil(longest / step) + 1)
        end = float(round_mileages[-1])
        fine_curve = np.linspace(0, end, _CURVE_STEPS + 1), 1 - diagram.curve(end, _CURVE_STEPS)
        mileages = np.union1d(round_mileages.round(12), [at]).tolist()

    failure = diagram.failure(at or 0.0)
    elements = _elements(diagram, builder, at or 0.0)
    points = tuple(_point(diagram, mileage) for mileage in mileages)
    most_gain = [row for row in elements if row.gain > 0 and row.gain >= elements[0].gain * (1 - 1e-6)]
    fleet = builder.fleet
    warnings = [*fleet.warnings, *builder.warnings] if fleet else builder.warnings
    if fleet and vehicle:
        warnings += _age_notes(fleet, elements, builder.unit, at or 0.0)
    return SystemReliability(
        name=name,
        vehicle=vehicle,
        as_of=fleet.as_of if fleet else None,
        unit=builder.unit,
        verdict=_verdict(name, vehicle, phrases.amount(at, builder.unit, 6) if at else None, failure, most_gain),
        at=at,
        reliability=1 - failure,
        unreliability=failure,
        mean_life=diagram.mean_life(),
        b10=diagram.distance_to(0.1),
        improve=most_gain[0].element if most_gain else None,
        elements=elements,
        points=points,
        warnings=tuple(dict.fromkeys(warnings)),
        _curve=fine_curve,
    )


def _distance_to_share(diagram: Diagram, share: float) -> float:
    """By which that share has happened of the failures that depend on distance."""
    span = diagram.span
    return diagram.distance_to(span.at_start + share * (span.in_the_end - span.at_start)) or 1.0


def _point(diagram: Diagram, mileage: float) -> SystemPoint:
    failure = diagram.failure(mileage)
    return SystemPoint(mileage=mileage, reliability=1 - failure, unreliability=failure)


def _elements(diagram: Diagram, builder: Builder, at: float) -> tuple[SystemElement, ...]:
    parts_by_name: dict[str, list[Element]] = {}
    for element in diagram.root.elements:
        parts_by_name.setdefault(element.name, []).append(element)
    rows = []
    for name, parts in parts_by_name.items():
        failures = [Diagram(part).failure(at) for part in parts]
        weakest = builder.bases[parts[failures.index(max(failures))]]
        rows.append(
            SystemElement(
                element=name,
                parts=len(parts),
                reliability=1 - max(failures),
                gain=max(diagram.failure(at) - diagram.failure(at, improved=name), 0.0),
                age=weakest.age,
                age_known=weakest.age_known,
                basis=weakest.words,
            )
        )
    # Equal gains differ in their last digits. Among them, the weakest element comes first.
    return tuple(sorted(rows, key=lambda row: (-float(f"{row.gain:.7g}"), row.reliability)))


def _age_notes(fleet: Fleet, elements: tuple[SystemElement, ...], unit: str | None, at: float) -> list[Note]:
    notes = []
    if unknown_ages := [row.element for row in elements if row.age_known is False]:
        sentence = f"Averaged over the ages that they could have, which are not known: {phrases.listing(unknown_ages)}."
        notes.append(Note("ages-averaged", sentence))
    for part in worn_parts(fleet):
        if part.remaining is not None and part.remaining * factor(part.unit, unit or part.unit) <= at:
            which = f"{part.component} ({part.position})" if part.position else part.component
            when = "is at its limit"
            if part.remaining:
                when = f"reaches its limit in {phrases.amount(part.remaining, part.unit, 2)}"
            sentence = f"By its measured wear, {which} {when}. The chance above does not count this."
            notes.append(Note("worn-on-the-way", sentence, subject=part.component))
    return notes


def chance(failure: float) -> str:
    """1 - `failure` as a percentage, with the digits that tell it from certainty."""
    if 0 < failure < 1e-8:
        return "over 99.999999%"
    if 0.999 < failure < 1:
        return "under 0.1%"
    places = max(1, int(-np.floor(np.log10(failure))) - 1) if 0 < failure < 1 else 0
    return f"{1 - failure:.{places}%}"


def _verdict(
    name: str, vehicle: str | None, distance: str | None, failure: float, most_gain: list[SystemElement]
) -> str:
    if distance is None:
        succeeds = "works"
    elif vehicle:
        succeeds = f"gets through the next {distance}"
    else:
        succeeds = f"gets through its first {distance}"
    verdict = f"{name}: the chance that it {succeeds} is {chance(failure)}."
    if not most_gain:
        return verdict
    which = " or ".join(row.element for row in most_gain[:_MOST_NAMED])
    if len(most_gain) > _MOST_NAMED:
        which += f" or {len(most_gain) - _MOST_NAMED} more"
    improved = chance(failure - most_gain[0].gain)
    return f"{verdict} Improving {which} helps most: half its failure rate would make that {improved}."
