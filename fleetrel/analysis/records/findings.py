"""What `check` looks for in the records. Each search returns how many it found, and the first `most` in words."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fleetrel.analysis.fleet.fleet import Fleet
from fleetrel.common.arrays import Floats, Ints, ratio, starts
from fleetrel.common.dates import YEAR, from_day, to_day
from fleetrel.common.messages import Action, Blank
from fleetrel.common.phrases import about, exact, percent
from fleetrel.history.chain import Point, misfit, unmarked_change
from fleetrel.history.odometers import JOB, READING
from fleetrel.records.kinds import EVENT_KINDS, reference
from fleetrel.records.snapshot import Records

SAME_JOB_DAYS = 30  # a record with another's odometer is the same job if it lies this close
_LEAP = 2  # times the usual pace


@dataclass(frozen=True)
class Finding:
    """`command` mends it. It asks for the values that only the user knows."""

    kind: str
    detail: str
    command: Action
    vehicle: str | None = None
    component: str | None = None
    record: str | None = None
    origin: str | None = None


class Findings(NamedTuple):
    total: int
    listed: list[Finding]  # the first of them


def named(table: str, records: Records, row: int) -> str:
    return reference(table, records.owner[row], records.number[row])


def set_aside_points(fleet: Fleet) -> Ints:
    """Readings, and the odometers of jobs with no event to report them. A job's 0 is as good as an empty cell."""
    points = fleet.times.points
    reported = (points.source == READING) | ((points.source == JOB) & (points.value != 0))
    return np.flatnonzero(~points.trusted & reported & fleet.selected[points.vehicle])


def estimated_events(fleet: Fleet) -> Ints:
    """Events whose odometer is missing or not believed. A job's first stands for the rest, which follow its mending."""
    times, events = fleet.times, fleet.snapshot.events
    rows = np.flatnonzero((times.event_estimated | np.isnan(times.event_total)) & fleet.selected[events.vehicle])
    of_jobs = rows[events.job_number[rows] > 0]
    jobs = np.column_stack([events.owner[of_jobs], events.job_number[of_jobs]])
    return np.union1d(np.setdiff1d(rows, of_jobs), of_jobs[np.unique(jobs, axis=0, return_index=True)[1]])


def set_aside(fleet: Fleet, most: int | None) -> Findings:
    points, every = fleet.times.points, set_aside_points(fleet)
    rows, listed = every[:most], []
    changes = dict(pair for vehicle in np.unique(points.vehicle[rows]) for pair in _new_meter(fleet, vehicle))
    for row, reason in zip(rows.tolist(), _reasons(fleet, rows), strict=True):
        vehicle = fleet.snapshot.vehicles[points.vehicle[row]]
        if points.source[row] == JOB:
            record = named("job", fleet.snapshot.jobs, points.row[row])
            mend = Action("amend", record, odometer=Blank("READING"))
        else:
            record = named("reading", fleet.snapshot.readings, points.row[row])
            mend = Action("void", record)
        detail = f"{exact(points.value[row])} {vehicle.unit} on {from_day(points.day[row])} is {reason}."
        hint, mend = changes.get(row, ("", mend))
        listed.append(Finding("set_aside", detail + hint, mend, vehicle.name, record=record))
    return Findings(len(every), listed)


def _reasons(fleet: Fleet, rows: Ints) -> Iterator[str]:
    """Why each point does not fit, with its trusted neighbours."""
    points, curves = fleet.times.points, fleet.times.curves
    for row, *around in zip(rows, *curves.around(points.day[rows], points.vehicle[rows]), strict=True):
        offset = np.nan_to_num(points.total[row] - points.value[row])
        before, after = (Point(curves.day[i], curves.total[i] - offset) if i >= 0 else None for i in around)
        if np.isnan(points.total[row]):
            yield "taken as not recorded" if points.value[row] == 0 else "a copy of an earlier odometer"
            continue
        reason = misfit(Point(points.day[row], points.value[row]), before, after, fleet.times.unit[points.vehicle[row]])
        sides = zip(("before", "after"), around, strict=True)
        shown = [_neighbour(fleet, side, i, offset) for side, i in sides if i >= 0]
        yield f"{reason} ({'; '.join(shown)})" if shown else reason


def _neighbour(fleet: Fleet, side: str, row: int, offset: float) -> str:
    """A row of the trusted curves, as its own meter showed it."""
    points, curves = fleet.times.points, fleet.times.curves
    its_points = points.take(slice(*np.searchsorted(points.vehicle, [curves.vehicle[row], curves.vehicle[row] + 1])))
    same = its_points.trusted & (its_points.day == curves.day[row]) & (its_points.total == curves.total[row])
    value = min(its_points.value[same], key=lambda value: abs(curves.total[row] - value - offset))
    restarted = abs(curves.total[row] - value - offset) > 1
    text = f"{side}: {exact(value)} on {from_day(curves.day[row])}"
    return f"{text}, {side} the meter restarted" if restarted else text


def _new_meter(fleet: Fleet, index: int) -> list[tuple[int, tuple[str, Action]]]:
    """The points that a meter change would save, if nobody recorded one, each with a hint and the command."""
    points, readings, vehicle = fleet.times.points, fleet.snapshot.readings, fleet.snapshot.vehicles[index]
    first, last = np.searchsorted(points.vehicle, [index, index + 1])
    its_points = points.take(slice(first, last))
    change = unmarked_change(points.for_chain(slice(first, last)), its_points.trusted.tolist(), vehicle.unit)
    if change is None:
        return []
    at, saved = change
    day = from_day(its_points.day[at])
    if its_points.source[at] != READING:
        value = f"{its_points.value[at]:.4f}".removesuffix(".0000")
        mend = Action("odometer", vehicle.name, value, date=day, meter_replaced=True)
    else:
        mend = Action("amend", named("reading", readings, its_points.row[at]), meter_replaced=True)
    return [(first + i, (f" The meter seems to have been replaced by {day}.", mend)) for i in saved]


def estimated(fleet: Fleet, most: int | None) -> Findings:
    events, points, every, listed = fleet.snapshot.events, fleet.times.points, estimated_events(fleet), []
    wrong = np.flatnonzero(~points.trusted & points.is_event)
    wrong = wrong[np.isin(points.row[wrong], every[:most])]
    reasons = dict(zip(points.row[wrong].tolist(), _reasons(fleet, wrong), strict=True))
    for row in every[:most].tolist():
        unit, total = fleet.snapshot.vehicles[events.vehicle[row]].unit, fleet.times.event_total[row]
        problem = f"is at {exact(events.odometer[row])} {unit}, {reasons[row]}" if row in reasons else "has no odometer"
        taken = f"about {about(total, 4)} {unit} is used"
        if np.isnan(total):
            taken = "no reading places it, so it ends no life"
        listed.append(_of_event(fleet, row, "estimated", f"{problem}; {taken}.", "amend", odometer=Blank("READING")))
    return Findings(len(every), listed)


def _of_event(fleet: Fleet, row: int, kind: str, says: str, verb: str, **asked: Blank) -> Finding:
    snapshot, events = fleet.snapshot, fleet.snapshot.events
    record, day = named("event", events, row), from_day(events.day[row])
    job = EVENT_KINDS[events.kind[row]].replace("preventive", "preventive replacement")
    return Finding(
        kind,
        f"The {job} {f'of {day}' if day else f'at {exact(events.odometer[row])}'} {says}",
        Action(verb, record, **asked),
        snapshot.vehicles[events.vehicle[row]].name,
        snapshot.components[events.component[row]].name,
        record,
    )


def duplicates(fleet: Fleet, most: int | None) -> Findings:
    """Events of one slot and kind on one day or at one odometer, unless their costs tell them apart."""
    events = fleet.snapshot.events
    slot = (events.vehicle * len(fleet.snapshot.components) + events.component) * len(events.positions)
    slot = (slot + events.position) * len(EVENT_KINDS) + events.kind
    # Undated events go by their odometers. The sort is stable, so of two equals the first entered stays.
    order = np.argsort(slot * 2e5 + np.nan_to_num(events.day), kind="stable")
    if np.isnan(events.day).any():
        order = np.lexsort((events.odometer, np.nan_to_num(events.day), slot))
    later, earlier = order[1:], order[:-1]
    gap, cost = events.day[later] - events.day[earlier], events.cost
    same_odometer = (events.odometer[later] == events.odometer[earlier]) & ~(gap > SAME_JOB_DAYS)
    alike = ~starts(slot[order])[1:] & ((gap == 0) | same_odometer) & ~(np.abs(cost[later] - cost[earlier]) > 0)
    pairs = np.flatnonzero(alike & fleet.selected[events.vehicle[later]])
    listed = []
    for i in pairs[:most]:
        # The record with an odometer is the one to keep.
        keep, drop = sorted((earlier[i], later[i]), key=lambda row: bool(np.isnan(events.odometer[row])))
        listed.append(_of_event(fleet, drop, "duplicate", f"seems to repeat {named('event', events, keep)}.", "void"))
    return Findings(len(pairs), listed)


def _last_days(fleet: Fleet) -> Floats:
    """Each vehicle's last day with any record, believable or not."""
    last = np.full(len(fleet.snapshot.vehicles), np.nan)
    for records in (fleet.snapshot.readings, fleet.snapshot.events, fleet.snapshot.jobs):
        np.fmax.at(last, records.vehicle, records.day)
    return last


def silent(fleet: Fleet, most: int | None) -> Findings:
    every, last, listed = np.flatnonzero(fleet.times.silent & fleet.selected), _last_days(fleet), []
    for index in every[:most]:
        vehicle, heard = fleet.snapshot.vehicles[index], from_day(fleet.times.last_day[index])
        day = from_day(np.fmax(last[index], to_day(vehicle.in_service)))
        detail = f"No believable record since {heard}" if heard else f"No record since it entered service on {day}"
        if chance := fleet.times.presence[index]:
            detail += f", which leaves a chance of {percent(chance)} that it is still in the fleet."
        else:
            detail += ", so forecasts take it as gone."
        detail += " Log a reading, or retire it."
        mend = Action("vehicle retire", vehicle.name, date=day)
        listed.append(Finding("silent", detail, mend, vehicle.name))
    return Findings(len(every), listed)


def after_retirement(fleet: Fleet, most: int | None) -> Findings:
    vehicles, last, listed = fleet.snapshot.vehicles, _last_days(fleet), []
    every = np.flatnonzero(fleet.selected & (last > np.array([to_day(vehicle.retired) for vehicle in vehicles])))
    for index in every[:most]:
        vehicle, day = vehicles[index], from_day(last[index])
        detail = f"Retired on {vehicle.retired}, but it has records up to {day}."
        mend = Action("vehicle edit", vehicle.name, retired=day)
        listed.append(Finding("date", detail, mend, vehicle.name))
    return Findings(len(every), listed)


def undated_leaps(fleet: Fleet, most: int | None) -> Findings:
    """Records with no date, which no chain can judge, far past all that the vehicle's dated readings lead to."""
    snapshot, times, listed = fleet.snapshot, fleet.times, []
    first_day, last_day = times.curves.span
    first, last = times.curves.ends(times.curves.total)
    ahead = np.maximum(to_day(fleet.as_of) - last_day, YEAR)
    bound = last + _LEAP * ahead * ratio(last - first, last_day - first_day)
    for table, records in (("event", snapshot.events), ("job", snapshot.jobs), ("reading", snapshot.readings)):
        beyond = np.isnan(records.day) & (records.odometer > bound[records.vehicle]) & fleet.selected[records.vehicle]
        for row in np.flatnonzero(beyond).tolist():
            index, record = records.vehicle[row], named(table, records, row)
            vehicle = snapshot.vehicles[index]
            detail = (
                f"The {table} at {exact(records.odometer[row])} {vehicle.unit} has no date, and lies far past the "
                f"{about(last[index], 4)} reached on {from_day(last_day[index])}. It counts as written."
            )
            mend = Action("amend", record, odometer=Blank("READING"), date=Blank("DATE"))
            listed.append(Finding("date", detail, mend, vehicle.name, record=record))
    return Findings(len(listed), listed[:most])
