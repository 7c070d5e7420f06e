"""The parts now on the vehicles, as one table: each one's age, its risk, and when it is due."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from fleetrel.analysis.fleet import life_models
from fleetrel.analysis.maintenance.in_force import Timetable
from fleetrel.analysis.maintenance.vehicle_intervals import ages, present_stage
from fleetrel.common.arrays import Bools, Columns, Floats, Ints, ratio
from fleetrel.history.components import History
from fleetrel.planning.lifemodel.learning import Learned
from fleetrel.planning.lifemodel.slots import risk, states_of

RISKIEST = 3


@dataclass(frozen=True, eq=False)
class PartsInService(Columns):
    """A row for each part in service. Totals are in its vehicle's unit, and infinity is "never"."""

    history: Ints
    vehicle: Ints
    position: Ints
    age: Floats
    age_known: Bools
    risk: Floats
    due_total: Floats
    due_day: Floats  # from the as-of date, by whichever clock comes first
    step: Floats  # the number of the step at which it goes; infinite outside the steps
    late: Bools
    late_by: Floats
    wait: Floats

    @property
    def planned(self) -> Bools:
        return np.isfinite(self.due_total) | np.isfinite(self.due_day)


def parts_in_service(timetable: Timetable, histories: Sequence[History], days: int, every_part: bool) -> PartsInService:
    """By vehicle, the riskiest first. Without `every_part`, only those that are planned or among the riskiest."""
    fleet = timetable.fleet
    learned = life_models.learned_briefly(fleet, histories)
    tables = [_parts_of(timetable, history, learned[number], number, days) for number, history in enumerate(histories)]
    return _by_vehicle_and_risk(tables if every_part else _worth_listing(tables, len(fleet.selected)))


def _parts_of(timetable: Timetable, history: History, learned: Learned, number: int, days: int) -> PartsInService:
    fleet = timetable.fleet
    slots = life_models.in_service(fleet, history, fitted=learned)
    states = states_of(slots, learned.life_model, learned.practice)
    never, zero = np.full(len(slots), np.inf), np.zeros(len(slots))
    parts = PartsInService(
        history=np.full(len(slots), number),
        vehicle=slots.vehicle,
        position=slots.position,
        age=ages(fleet, history, slots, states).by_meter,
        age_known=slots.age_known,
        risk=risk(states, learned.life_model, slots.rate * days),
        due_total=never,
        due_day=never,
        step=never,
        late=np.zeros(len(slots), dtype=bool),
        late_by=zero,
        wait=zero,
    )
    if not timetable.plans(history):
        return parts
    rules = timetable.rules(history, slots, states, with_habits=True)
    distance_left = rules.due_total - rules.total
    by_meter = ratio(distance_left, rules.rate, np.inf)
    # Where the calendar comes first, the odometer on that day is an estimate.
    by_calendar = (rules.due_day < by_meter) & (rules.rate > 0)
    total_then = rules.total + rules.rate * np.where(by_calendar, rules.due_day, 0)
    base = np.where(by_calendar, 0.0, rules.base[np.arange(len(slots)), present_stage(states)])
    return replace(
        parts,
        due_total=np.where(by_calendar, total_then, rules.due_total),
        due_day=np.minimum(by_meter, rules.due_day),
        step=np.round(ratio(rules.due_total, base, np.inf)),
        late=rules.overdue,
        late_by=np.maximum(-distance_left, 0),
        wait=rules.wait,
    )


def _worth_listing(tables: Sequence[PartsInService], vehicles: int) -> list[PartsInService]:
    """Leave out, before the long sort, the unplanned parts that cannot be among a vehicle's riskiest."""
    highest = np.zeros((len(tables) + RISKIEST, vehicles))
    for number, parts in enumerate(tables):
        highest[number, parts.vehicle] = parts.risk  # any one position's will do for a lower bound
    least = np.partition(highest, -RISKIEST, axis=0)[-RISKIEST]
    kept = [parts.planned | ((parts.risk >= least[parts.vehicle]) & (parts.risk > 0)) for parts in tables]
    return [parts.take(rows) for parts, rows in zip(tables, kept, strict=True) if rows.any()]


def _by_vehicle_and_risk(tables: Sequence[PartsInService]) -> PartsInService:
    if not tables:
        return PartsInService(**{column.name: np.zeros(0, dtype=bool) for column in fields(PartsInService)})
    parts = PartsInService(
        *(np.concatenate([getattr(table, column.name) for table in tables]) for column in fields(PartsInService))
    )
    return parts.take(np.lexsort((-parts.risk, parts.vehicle)))
