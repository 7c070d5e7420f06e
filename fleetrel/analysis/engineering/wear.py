"""A component's life from its measured wear, surface by surface."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple, Unpack

import numpy as np

from fleetrel.analysis.engineering.wear_outlook import WornPart, outlook
from fleetrel.analysis.engineering.wear_records import Measured, measured
from fleetrel.analysis.fleet.fleet import Fleet, Scope, Source, load_fleet
from fleetrel.analysis.fleet.meters import fleet_units, meter_scale
from fleetrel.common import phrases
from fleetrel.common.arrays import Bools, Columns, Floats, Ints, starts
from fleetrel.common.errors import FleetrelError, NotEnoughData
from fleetrel.common.messages import Input, Mention, Message, joined
from fleetrel.common.notes import Note
from fleetrel.life.result import LEVEL, check_level
from fleetrel.planning.engineering.wear import NO_WEAR, section_and_plane, spreads, surface_life
from fleetrel.records.kinds import reference

NO_AGE = "the part's age is not known, and it was measured only once"
NOT_RUN = "the part had not run yet"


@dataclass(frozen=True)
class PlaneWear:
    plane: str | None
    parts: int
    mean_mileage: float
    mean_wear: float
    wear_rate: float  # size lost for each unit of distance
    life: float | None  # None: no measurable wear


@dataclass(frozen=True)
class SurfaceWear:
    """`nominal` and `limit` are None where the parts differ in them, and the allowance is then their mean."""

    surface: str
    kind: str  # a shaft shrinks, and a bore grows
    nominal: float | None
    limit: float | None
    allowance: float
    parts: int
    life: float | None
    life_low: float | None
    life_high: float | None
    worst_plane: str | None
    worst_plane_life: float | None
    ovality: float | None  # the mean, between the planes of a section
    largest_ovality: float | None
    taper: float | None  # the mean, between the sections of a plane
    largest_taper: float | None
    planes: tuple[PlaneWear, ...]


@dataclass(frozen=True)
class LeftOut:
    record: str
    vehicle: str
    surface: str
    size: float
    reason: str


@dataclass(frozen=True, eq=False)
class Runs(Columns):
    """One row for each part, surface and plane: how far it ran, and the share of its allowance that it lost."""

    row: Ints  # its last measurement
    surface: Ints
    mileage: Floats
    worn: Floats
    surfaces: tuple[str, ...]


@dataclass(frozen=True)
class WearStudy:
    """`parts` are those still on a vehicle whose remaining life can be told, the most urgent first."""

    component: str
    as_of: date
    unit: str
    level: float
    verdict: str
    life: float | None
    life_low: float | None
    life_high: float | None
    limiting_surface: str | None
    measurements: int
    surfaces: tuple[SurfaceWear, ...]
    parts: tuple[WornPart, ...]
    left_out: tuple[LeftOut, ...]
    warnings: tuple[str, ...]
    _runs: Runs = field(repr=False, compare=False)


class _Spread(NamedTuple):
    """Of sizes that were measured together. None where no two were."""

    mean: float | None
    largest: float | None


def wear(
    database: Source, component: str, *, vehicle: str | None = None, level: float = LEVEL, **scope: Unpack[Scope]
) -> WearStudy:
    """The mileage at which a component's fastest-wearing surface reaches its limit, and when each fitted part will."""
    check_level(level)
    fleet = load_fleet(database, **scope)
    index = fleet.component(component)
    name = fleet.snapshot.components[index].name
    fleet = _measured_vehicles(fleet, index, vehicle)
    unit, *other_units = fleet_units(fleet)
    warnings = list(fleet.warnings)
    for other in other_units:
        warnings.append(
            Note(
                "other-unit",
                f"Vehicles measured in {other} are left out.",
                Message("Choose them with ", Input("model"), "."),
            )
        )
    scale = meter_scale(fleet, unit)
    fleet = fleet.only(np.isfinite(scale))

    rows = measured(fleet, index)
    runs, unusable, age_assumed = _runs(fleet, rows, scale)
    left_out = tuple(_left_out(fleet, row, reason) for row, reason in sorted([*rows.left_out, *unusable]))
    left_out_notes = _left_out_notes(name, left_out)
    if not len(runs):
        sentences = [f'No measurement of "{name}" can give a wear rate.', *(note.sentence for note in left_out_notes)]
        remedies = dict.fromkeys(note.remedy for note in left_out_notes)
        raise FleetrelError(Note("no-wear-rate", "\n".join(sentences), joined(" ", remedies), name))

    surfaces = tuple(_surface(rows, runs, surface, level) for surface in np.unique(runs.surface))
    wearing = [surface for surface in surfaces if surface.life]
    limiting = min(wearing, key=lambda surface: surface.life or 0, default=None)
    parts = tuple(outlook(fleet, index, level))
    warnings += [*left_out_notes, *_mileage_notes(name, fleet, rows, age_assumed), *_surface_notes(name, surfaces)]
    return WearStudy(
        component=name,
        as_of=fleet.as_of,
        unit=unit,
        level=level,
        verdict=_verdict(name, unit, limiting, len(surfaces), parts, fleet.as_of),
        life=limiting.life if limiting else None,
        life_low=limiting.life_low if limiting else None,
        life_high=limiting.life_high if limiting else None,
        limiting_surface=limiting.surface if limiting else None,
        measurements=len(rows) - len(unusable),
        surfaces=surfaces,
        parts=parts,
        left_out=left_out,
        warnings=tuple(warnings),
        _runs=runs,
    )


def runs_of(result: WearStudy) -> Runs:
    return result._runs


def _measured_vehicles(fleet: Fleet, component: int, vehicle: str | None) -> Fleet:
    """Those of the chosen vehicles, or the one named, on which the component was measured."""
    records, components = fleet.snapshot.wear, fleet.snapshot.components
    vehicles = np.arange(len(fleet.selected))
    if vehicle is not None:
        fleet = fleet.only(vehicles == fleet.vehicle(vehicle))
    fleet = fleet.only(np.isin(vehicles, records.vehicle[records.component == component]))
    if fleet.selected.any():
        return fleet
    message = Message(
        f'"{components[component].name}" has no wear measurement on the chosen vehicles by {fleet.as_of}. '
        "Add some with ",
        Mention("measure"),
        " or ",
        Mention("import", "wear"),
        ".",
    )
    if others := [components[other].name for other in np.unique(records.component) if other != component]:
        message = Message(message, f" These have some: {phrases.listing(others)}.")
    raise NotEnoughData(message)


def _runs(fleet: Fleet, rows: Measured, scale: Floats) -> tuple[Runs, list[tuple[int, str]], Bools]:
    """From new to the last measurement; for a part of unknown age, from its first measurement to its last.

    Also the rows that this leaves out, and the rows whose odometer had to be taken for the part's mileage.
    `scale` is by vehicle, from its unit to the study's.
    """
    track = rows.track
    # Measurements of one spot at one mileage count as their mean.
    point = np.cumsum(starts(track, rows.total)) - 1
    worn = (np.bincount(point, rows.worn) / np.maximum(np.bincount(point), 1))[point]

    # By track:
    first, last = np.flatnonzero(starts(track)), np.flatnonzero(rows.ends_track)
    vehicle, watched = rows.vehicle[last], rows.total[last] - rows.total[first]
    # A sheet of measurements from vehicles that have no other record has only its odometers to go by.
    may_be_original = [entry.original_parts is not False for entry in fleet.snapshot.vehicles]
    only_measured = (np.isnan(fleet.times.first_total) & may_be_original)[vehicle]
    age_assumed = np.isnan(rows.fitted_at[last]) & (watched == 0) & only_measured & ~rows.unlogged[last]
    fitted_at = np.where(age_assumed, 0.0, rows.fitted_at[last])
    age_known = np.isfinite(fitted_at)
    mileage = np.where(age_known, rows.total[last] - fitted_at, watched) * scale[vehicle]
    runs = Runs(
        row=last,
        surface=rows.surface[last],
        mileage=mileage,
        worn=worn[last] - np.where(age_known, 0, worn[first]),
        surfaces=rows.surfaces,
    )
    unusable = [
        (int(rows.row[i]), NOT_RUN if age_known[track[i]] else NO_AGE) for i in np.flatnonzero(mileage[track] <= 0)
    ]
    return runs.take(mileage > 0), unusable, age_assumed[track]


def _surface(rows: Measured, runs: Runs, surface: int, level: float) -> SurfaceWear:
    runs = runs.take(runs.surface == surface)
    last = rows.take(runs.row)  # each run's last measurement
    allowance = np.abs(last.limit - last.nominal).round(12)
    planes = tuple(
        _plane(rows.planes[plane], runs.take(last.plane == plane), allowance[last.plane == plane])
        for plane in np.unique(last.plane)
    )
    worst = min((plane for plane in planes if plane.life), key=lambda plane: plane.life or 0, default=None)
    estimate = surface_life(last.part, last.plane, runs.mileage, runs.worn, level)
    same_limits = not np.ptp(last.limit) and not np.ptp(last.nominal)
    spots = [section_and_plane(label.casefold()) for label in rows.planes]
    ovality = _spread_within(last, [spot.section for spot in spots])
    taper = _spread_within(last, [spot.plane for spot in spots])
    return SurfaceWear(
        surface=rows.surfaces[surface],
        kind="bore" if np.mean(last.limit > last.nominal) > 0.5 else "shaft",
        nominal=float(last.nominal[0]) if same_limits else None,
        limit=float(last.limit[0]) if same_limits else None,
        allowance=round(float(allowance.mean()), 12),
        parts=len(np.unique(last.part)),
        life=estimate.life,
        life_low=estimate.low,
        life_high=estimate.high,
        worst_plane=worst.plane if worst else None,
        worst_plane_life=worst.life if worst else None,
        ovality=ovality.mean,
        largest_ovality=ovality.largest,
        taper=taper.mean,
        largest_taper=taper.largest,
        planes=planes,
    )


def _plane(label: str, runs: Runs, allowance: Floats) -> PlaneWear:
    """`allowance` is by run, in the unit of the sizes."""
    mean_mileage, mean_share = float(runs.mileage.mean()), float(runs.worn.mean())
    mean_wear = float((runs.worn * allowance).mean())
    return PlaneWear(
        plane=label or None,
        parts=len(runs),
        mean_mileage=mean_mileage,
        mean_wear=mean_wear,
        wear_rate=mean_wear / mean_mileage,
        life=mean_mileage / mean_share if mean_share * len(runs) > NO_WEAR else None,
    )


def _spread_within(rows: Measured, places: list[str]) -> _Spread:
    """Among the sizes of one part, at one mileage and in one place. `places` has one for each of `rows.planes`."""
    _, place = np.unique(places, return_inverse=True)
    _, together = np.unique(np.column_stack([rows.part, rows.total, place[rows.plane]]), axis=0, return_inverse=True)
    spread = spreads(together.ravel(), rows.size)
    if not len(spread):
        return _Spread(mean=None, largest=None)
    return _Spread(mean=float(spread.mean()), largest=float(spread.max()))


def _left_out(fleet: Fleet, row: int, reason: str) -> LeftOut:
    records = fleet.snapshot.wear
    return LeftOut(
        record=reference("wear", records.owner[row], records.number[row]),
        vehicle=fleet.snapshot.vehicles[records.vehicle[row]].name,
        surface=str(records.surface[row]),
        size=float(records.size[row]),
        reason=reason,
    )


def _left_out_notes(component: str, left_out: tuple[LeftOut, ...]) -> list[Note]:
    notes = []
    for reason, count in Counter(row.reason for row in left_out).items():
        if reason == NO_AGE:
            code = "wear-age-unknown"
            remedy: str = Message(
                "Measure it again later, log its last replacement, or give the vehicle ", Input("original_parts"), "."
            )
        elif reason == NOT_RUN:
            code, remedy = "wear-not-run", "Measure it again later."
        else:
            code, remedy = "wear-bad-size", Message("Correct the sizes with ", Mention("amend"), ".")
        records = phrases.listing([row.record for row in left_out if row.reason == reason], 4)
        sentence = f"Left out {phrases.count(count, 'measurement')} ({records}): {reason}."
        notes.append(Note(code, sentence, remedy, component))
    return notes


def _mileage_notes(component: str, fleet: Fleet, rows: Measured, age_assumed: Bools) -> list[Note]:
    def vehicles(among: Bools) -> str:
        return phrases.listing([fleet.snapshot.vehicles[vehicle].name for vehicle in np.unique(rows.vehicle[among])], 3)

    notes = []
    if age_assumed.any():
        sentence = f"With no other record of {vehicles(age_assumed)}, the odometer is taken as the part's own mileage."
        notes.append(Note("wear-age-assumed", sentence, subject=component))
    if rows.unlogged.any():
        sentence = f"The sizes show a new part on {vehicles(rows.unlogged)} where the log has no replacement."
        notes.append(Note("unlogged-replacement", sentence, "Log it.", component))
    if rows.redated.any():
        sentence = (
            f"A measurement's odometer does not fit the readings of {vehicles(rows.redated)}, "
            "and was estimated from its date."
        )
        notes.append(Note("wear-odometer-estimated", sentence, subject=component))
    return notes


def _surface_notes(component: str, surfaces: tuple[SurfaceWear, ...]) -> list[Note]:
    notes = []
    for surface in surfaces:
        if surface.nominal is None:
            sentence = f"{surface.surface}: the parts differ in nominal or limit. Each is judged by its own."
            notes.append(Note("limits-differ", sentence, subject=component))
        if unworn := [plane.plane or "" for plane in surface.planes if plane.life is None]:
            where = f" in plane {phrases.listing(unworn)}, which its life leaves out" if surface.life else ""
            notes.append(Note("no-wear", f"{surface.surface}: no measurable wear{where}.", subject=component))
    return notes


def _verdict(
    name: str, unit: str, limiting: SurfaceWear | None, surfaces: int, parts: tuple[WornPart, ...], as_of: date
) -> str:
    if limiting is None or limiting.life is None:
        return f"{name}: no measurable wear yet, so no life can be told. Measure again after more use."
    first_at = f", first at the {limiting.surface}" if surfaces > 1 else ""
    life = f"{name} wears to its limit in about {phrases.amount(limiting.life, unit)}{first_at}."
    if worn_out := sum(part.remaining == 0 for part in parts):
        return f"{life} At the limit by now: {phrases.count(worn_out, 'fitted part')}."
    soonest = parts[0] if parts else None
    if soonest and soonest.expected_date and soonest.expected_date >= as_of:
        where = f"{soonest.vehicle} ({soonest.position})" if soonest.position else soonest.vehicle
        return f"{life} The next to reach it is on {where}, about {soonest.expected_date}."
    return life
