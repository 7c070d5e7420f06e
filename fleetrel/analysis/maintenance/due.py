"""What each vehicle needs next: the work of the coming days, its next visit, and what may soon fail."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import Unpack

import numpy as np

from fleetrel.analysis.engineering.wear_outlook import WornPart, worn_parts
from fleetrel.analysis.fleet import caveats, life_models
from fleetrel.analysis.fleet.fleet import Fleet, Source
from fleetrel.analysis.fleet.job_costs import costs
from fleetrel.analysis.maintenance.advice import recommended
from fleetrel.analysis.maintenance.due_parts import RISKIEST, PartsInService, parts_in_service
from fleetrel.analysis.maintenance.due_result import Due as Due
from fleetrel.analysis.maintenance.due_result import FittedPart as FittedPart
from fleetrel.analysis.maintenance.due_result import VehicleDue as VehicleDue
from fleetrel.analysis.maintenance.due_sentences import due_verdict, on_habits, on_the_schedule
from fleetrel.analysis.maintenance.in_force import Timetable
from fleetrel.common.arrays import Bools, Floats, Ints, known
from fleetrel.common.dates import from_day, to_day
from fleetrel.common.errors import FleetrelError
from fleetrel.common.messages import Input
from fleetrel.history.components import History

DAYS = 30


def due(
    database: Source, vehicle: str | None = None, *, days: int = DAYS, **scope: Unpack[recommended.PlanScope]
) -> Due:
    """Every vehicle in service, or one: those with overdue work first, then by the date of their next work.

    A vehicle that has probably left the fleet is listed only when it is asked for by name.
    """
    if not 1 <= days <= 3650:
        raise FleetrelError(Input("days"), f" is {days}. Give a number from 1 to 3650.")
    fleet, terms = recommended.fleet_and_terms(database, scope)
    if vehicle:
        fleet = fleet.only(np.arange(len(fleet.selected)) == fleet.vehicle(vehicle))
    timetable, histories = Timetable(fleet, terms), life_models.known_histories(fleet)
    parts = parts_in_service(timetable, histories, days, every_part=bool(vehicle))
    bounds = np.searchsorted(parts.vehicle, np.arange(len(fleet.selected) + 1))
    worn = defaultdict(list)
    for part in worn_parts(fleet):
        worn[part.vehicle].append(part)
    in_service = fleet.selected & fleet.times.active
    if not vehicle:
        in_service &= ~fleet.times.silent
    rows = [
        _vehicle(fleet, place, histories, parts.take(slice(*bounds[place : place + 2])), worn, days, bool(vehicle))
        for place in np.flatnonzero(in_service).tolist()
    ]
    rows.sort(key=_urgency)
    notes = [*caveats.on_usage(fleet), *on_habits(timetable, histories), *on_the_schedule(timetable, rows)]
    verdict = due_verdict(rows, days)
    return Due(fleet.as_of, days, fleet.currency, verdict, tuple(rows), (*fleet.warnings, *notes))


def _vehicle(
    fleet: Fleet,
    place: int,
    histories: Sequence[History],
    parts: PartsInService,
    worn: dict[str, list[WornPart]],
    days: int,
    with_all_parts: bool,
) -> VehicleDue:
    vehicle, offset = fleet.snapshot.vehicles[place], float(_meter_offsets(fleet)[place])
    odometer = known(fleet.times.now[place] - offset)

    def listed(rows: Bools | Ints) -> tuple[FittedPart, ...]:
        return tuple(_fitted(fleet, histories, parts, row, offset) for row in np.arange(len(parts))[rows].tolist())

    put_off = parts.late & (parts.wait > 0)
    overdue = parts.late & ~put_off
    coming = np.flatnonzero(~parts.late & parts.planned)
    jobs: tuple[FittedPart, ...] = ()
    next_step, next_at, next_date = None, None, None
    if len(coming):
        first = coming[np.lexsort((parts.due_total[coming], parts.due_day[coming]))[0]]
        together = coming[_same_visit(parts.take(coming), parts.due_total[first], parts.due_day[first])]
        jobs = listed(together)
        leading = _fitted(fleet, histories, parts, int(first), offset)
        next_at, next_date = leading.due_at, leading.due_date
        next_step = int(parts.step[first]) if np.isfinite(parts.step[first]) else None
    elif parts.late.any():
        # With everything overdue, the next visit is the first at which some of that is done.
        wait = float(parts.wait[parts.late].min())
        next_date = from_day(to_day(fleet.as_of) + wait)
        next_at = known(fleet.times.now[place] - offset + wait * np.nan_to_num(fleet.times.rate[place]))
    return VehicleDue(
        vehicle=vehicle.name,
        model=vehicle.model,
        depot=vehicle.depot,
        unit=vehicle.unit,
        odometer=odometer,
        next_step=next_step,
        next_at=next_at,
        next_date=next_date,
        jobs=jobs,
        overdue=listed(overdue),
        risks=listed(np.flatnonzero(parts.risk > 0)[:RISKIEST]),
        wear=tuple(worn.get(vehicle.name, ())),
        parts=listed(np.arange(len(parts))) if with_all_parts else (),
        catch_up=listed(put_off),
        work=listed(np.where(parts.late, parts.wait < days, np.floor(parts.due_day + 1e-9) <= days)),
    )


def _same_visit(parts: PartsInService, total: float, day: float) -> Bools:
    if np.isfinite(day):
        return np.asarray(np.floor(parts.due_day + 1e-9) == np.floor(day + 1e-9))
    return np.isclose(parts.due_total, total)


def _fitted(fleet: Fleet, histories: Sequence[History], parts: PartsInService, row: int, offset: float) -> FittedPart:
    history = histories[parts.history[row]]
    job, wait = costs(fleet, history), float(parts.wait[row])
    return FittedPart(
        component=history.component.name,
        position=history.lives.positions[parts.position[row]] or None,
        age=float(parts.age[row]),
        age_known=bool(parts.age_known[row]),
        risk=float(parts.risk[row]),
        due_at=known(round(float(parts.due_total[row]) - offset, 6)),
        labor_hours=job.labor_hours,
        cost=job.preventive,
        due_date=from_day(to_day(fleet.as_of) + (wait or float(parts.due_day[row]) + 1e-9)),
        _overdue_by=float(parts.late_by[row]),
        _late=bool(parts.late[row]),
        _put_off=wait > 0,
        _part_number=history.component.part_number,
        _parts=history.component.quantity or float(f"{job.parts:.2g}" if job.parts < 1 else round(job.parts)),
    )


def _meter_offsets(fleet: Fleet) -> Floats:
    """What each vehicle ran on meters before its present one."""

    def at_last_readings() -> Floats:
        points, offsets = fleet.times.points, np.zeros(len(fleet.selected))
        rows = np.flatnonzero(points.trusted)
        rows = rows[np.lexsort((points.total[rows], points.vehicle[rows]))]
        last = rows[np.diff(points.vehicle[rows], append=-1) != 0]
        offsets[points.vehicle[last]] = (points.total - points.value)[last]
        return offsets

    return fleet.remember("meter offsets", at_last_readings)


def _urgency(row: VehicleDue) -> tuple[bool, bool, date, str]:
    dates = [part.due_date for part in row.work if part.due_date and not row.overdue]
    return not row.overdue, not row.work, min(dates, default=row.next_date or date.max), row.vehicle
