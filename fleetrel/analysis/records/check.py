"""Doubtful data: what it is, where it came from, and the command that mends it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Unpack

import numpy as np

from fleetrel.analysis.fleet.fleet import Fleet, Scope, Source, load_fleet
from fleetrel.analysis.records import component_findings, findings
from fleetrel.analysis.records.findings import Finding, Findings
from fleetrel.analysis.records.spellings import similar_components, similar_vehicles
from fleetrel.common.arrays import known
from fleetrel.common.messages import Action, Blank
from fleetrel.common.phrases import count, listing
from fleetrel.records.entries import Component, Vehicle
from fleetrel.store import Database, registers, rows

# Each kind of finding, as one and as many.
KINDS = {
    "set_aside": ("reading set aside", "readings set aside"),
    "estimated": ("estimated odometer", "estimated odometers"),
    "duplicate": ("likely duplicate", "likely duplicates"),
    "similar_name": ("pair of near-identical names", "pairs of near-identical names"),
    "date": ("doubtful date", "doubtful dates"),
    "silent": ("vehicle that has probably gone", "vehicles that have probably gone"),
    "schedule": ("part whose failures are a schedule", "parts whose failures are a schedule"),
    "count_needed": ("part whose number on a vehicle is needed", "parts whose number on a vehicle is needed"),
    "missing_cost": ("component with missing costs", "components with missing costs"),
}


@dataclass(frozen=True)
class VehicleCheck:
    """`distance` is trusted, from the first record to the last. `readings` leaves out events' odometers."""

    vehicle: str
    unit: str
    distance: float | None
    readings: int
    set_aside: int
    estimated: int


@dataclass(frozen=True)
class Check:
    """`counts` has the full number of each kind of finding, however many of them `findings` lists."""

    as_of: date
    verdict: str
    counts: dict[str, int]
    findings: tuple[Finding, ...]
    vehicles: tuple[VehicleCheck, ...]
    warnings: tuple[str, ...]


def check(
    database: Source,
    vehicle: str | None = None,
    most: int | None = 1000,
    origins_from: Database | None = None,
    **scope: Unpack[Scope],
) -> Check:
    """Find doubtful data in the fleet or in one vehicle, and list at most `most` of each kind (None: all).

    A loaded fleet holds neither origins nor records dated in the future. Pass its database as `origins_from`.
    """
    fleet = load_fleet(database, **scope)
    if vehicle is not None:
        fleet = replace(fleet, selected=fleet.selected & (np.arange(len(fleet.selected)) == fleet.vehicle(vehicle)))
    stored = database if isinstance(database, Database) else origins_from
    future = _future(fleet, stored) if stored and not scope.get("as_of") else []
    by_kind = {
        "set_aside": findings.set_aside(fleet, most),
        "estimated": findings.estimated(fleet, most),
        "duplicate": findings.duplicates(fleet, most),
        "similar_name": _similar_names(fleet, most),
        "date": _doubtful_dates(fleet, future, most),
        "silent": findings.silent(fleet, most),
        "schedule": component_findings.schedules(fleet, most),
        "count_needed": component_findings.counts_needed(fleet, most),
        "missing_cost": component_findings.missing_costs(fleet, most),
    }
    counts = {kind: of_kind.total for kind, of_kind in by_kind.items()}
    listed = [finding for of_kind in by_kind.values() for finding in of_kind.listed]
    totals = [count(total, *KINDS[kind]) for kind, total in counts.items() if total]
    verdict = f"To look at: {listing(totals, len(KINDS))}." if totals else "Nothing doubtful was found."
    listed = _with_origins(fleet, stored, listed) if stored else listed
    return Check(fleet.as_of, verdict, counts, tuple(listed), _vehicles(fleet), fleet.warnings)


def _doubtful_dates(fleet: Fleet, future: list[Finding], most: int | None) -> Findings:
    retired, undated = findings.after_retirement(fleet, most), findings.undated_leaps(fleet, most)
    return Findings(len(future) + retired.total + undated.total, [*future, *retired.listed, *undated.listed][:most])


def _vehicles(fleet: Fleet) -> tuple[VehicleCheck, ...]:
    snapshot, times = fleet.snapshot, fleet.times
    first, last = times.curves.ends(times.curves.total)
    distance = np.where(np.isnan(first), times.end - times.start, last - first)
    owners = (
        snapshot.readings.vehicle,
        times.points.vehicle[findings.set_aside_points(fleet)],
        snapshot.events.vehicle[findings.estimated_events(fleet)],
    )
    counts = [np.bincount(column, minlength=len(snapshot.vehicles)).tolist() for column in owners]
    return tuple(
        VehicleCheck(vehicle.name, vehicle.unit, known(distance[i]), *(column[i] for column in counts))
        for i, vehicle in enumerate(snapshot.vehicles)
        if fleet.selected[i]
    )


def _similar_names(fleet: Fleet, most: int | None) -> Findings:
    """The name with fewer records is the one to give up."""
    snapshot, listed = fleet.snapshot, []
    vehicles, components = snapshot.vehicles, snapshot.components
    owners = np.concatenate([snapshot.events.vehicle, snapshot.jobs.vehicle, snapshot.readings.vehicle])
    logged = np.bincount(owners, minlength=len(vehicles))
    for i, j in similar_vehicles([vehicle.name for vehicle in vehicles]):
        a, b = vehicles[i], vehicles[j]
        if fleet.selected[[i, j]].any() and not (a.model and b.model and a.model != b.model):
            old, kept = sorted((j, i), key=lambda k: (vehicles[k].model is not None, logged[k]))
            detail, mend = _merging("vehicle", vehicles[old], vehicles[kept], logged[[old, kept]].tolist())
            listed.append(Finding("similar_name", detail, mend, vehicle=vehicles[old].name))
    logged = np.bincount(snapshot.events.component, minlength=len(components))
    used = set(np.unique(snapshot.events.component[fleet.selected[snapshot.events.vehicle]]).tolist())
    for i, j in similar_components([component.name for component in components]):
        if fleet.selected.all() or used & {i, j}:
            old, kept = sorted((j, i), key=lambda k: logged[k])
            detail, mend = _merging("component", components[old], components[kept], logged[[old, kept]].tolist())
            listed.append(Finding("similar_name", detail, mend, component=components[old].name))
    return Findings(len(listed), listed[:most])


def _merging(
    what: str, old: Vehicle | Component, kept: Vehicle | Component, sizes: Sequence[int]
) -> tuple[str, Action]:
    detail = f'"{old.name}" ({count(sizes[0], "record")}) may be "{kept.name}" ({count(sizes[1], "record")}).'
    return detail, Action(f"{what} merge", old.name, kept.name)


def _future(fleet: Fleet, database: Database) -> list[Finding]:
    chosen = {vehicle.name for vehicle, wanted in zip(fleet.snapshot.vehicles, fleet.selected, strict=True) if wanted}
    with database.reading() as connection:
        tables = ("job", "event", "reading", "wear")
        late = [record for table in tables for record in rows.dated_after(connection, table, date.today())]
        names = registers.names_by_id(connection, "vehicle") if late else {}
    return [
        Finding(
            "date",
            f"{record.facts['date']} is in the future, so no result sees this record.",
            Action("amend", record.reference, date=Blank("DATE")),
            names[record.owner],
            record=record.reference,
        )
        for record in late
        if names[record.owner] in chosen
    ]


def _with_origins(fleet: Fleet, database: Database, listed: list[Finding]) -> list[Finding]:
    """A finding about a record has that record's origin, and one about a name has the name's."""
    registered: dict[str, Sequence[Vehicle | Component]] = {
        "vehicle": fleet.snapshot.vehicles,
        "component": fleet.snapshot.components,
    }
    first_given = {}
    with database.reading() as connection:
        places = rows.places(connection, [finding.record for finding in listed if finding.record])
        for register, entries in registered.items():
            wanted = {getattr(finding, register) for finding in listed if not finding.record}
            ids = {entry.id: entry.name for entry in entries if entry.name in wanted}
            first_given[register] = {ids[i]: place for i, place in registers.places(connection, register, ids).items()}

    def origin(finding: Finding) -> str | None:
        if finding.record:
            return places.get(finding.record)
        of_vehicle = first_given["vehicle"].get(finding.vehicle or "")
        return of_vehicle or first_given["component"].get(finding.component or "")

    return [replace(finding, origin=origin(finding)) for finding in listed]
