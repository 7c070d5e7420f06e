"""Routine work that has fallen behind, in a forecast of the fleet as it goes on.

Oil that was always changed at 10,000 km, and is now at 25,000, is late or was changed without a record. Either way it
will go on being changed. The log's rates would take the gap for the end of the habit, so the habit is followed instead.
"""

from dataclasses import replace

import numpy as np

from fleetrel.analysis.fleet import life_models
from fleetrel.analysis.fleet.fleet import Fleet
from fleetrel.analysis.maintenance.kept_intervals import NEAR, habits
from fleetrel.analysis.maintenance.vehicle_intervals import VehicleIntervals, ages, rules_of
from fleetrel.history.components import History
from fleetrel.planning.lifemodel.slots import Slots, states_of
from fleetrel.planning.policy.schedule_rules import Rules

LAPSED = 3  # intervals: a vehicle that has gone so long without the work is taken to have left the routine
MANY_LATE = 0.25  # of the parts on the routine. With fewer, the log's own rates are near enough.


def late_routine(fleet: Fleet, history: History, slots: Slots) -> Rules | None:
    """The rules of a strict habit that many parts are late for. None where there is no such habit."""
    strict_habits = [habit for habit in habits(fleet, history) if habit.strict]
    if not strict_habits:
        return None
    intervals = VehicleIntervals.none(len(fleet.selected))
    for habit in strict_habits:
        intervals.give(habit.vehicles, slice(None), habit.every, habit.every_days)
    (learned,) = life_models.learned(fleet, [history])
    states = states_of(slots, learned.life_model, learned.practice)
    age, rules = ages(fleet, history, slots, states), rules_of(fleet, history, slots, states, intervals)

    intervals_run = np.maximum(age.by_meter / rules.every[:, 0], age.in_days / rules.every_days[:, 0])
    on_routine = intervals.given[slots.vehicle] & slots.age_known & (intervals_run <= LAPSED)
    telling = on_routine & (intervals_run > 0) & ~fleet.times.silent[slots.vehicle]
    if not telling.any() or np.mean(intervals_run[telling] > 1 + NEAR) < MANY_LATE:
        return None
    return replace(
        rules,
        every=np.where(on_routine[:, None], rules.every, np.inf),
        every_days=np.where(on_routine[:, None], rules.every_days, np.inf),
        due_total=np.where(on_routine, rules.due_total, np.inf),
        due_day=np.where(on_routine, rules.due_day, np.inf),
        as_logged=~on_routine,
    )
