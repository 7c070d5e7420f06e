"""When a schedule replaces each part: by the meter, by the calendar, or by whichever comes first.

Meter figures are in each vehicle's own unit. Days count from the as-of date. Infinity stands for "never".
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fleetrel.common.arrays import Bools, Columns, Floats, Ints, ratio
from fleetrel.planning.policy.steps import due_at


@dataclass(frozen=True, eq=False)
class Rules(Columns):
    """Each array is by slot. Those of two dimensions are (slots, stages): first, second, and later lives."""

    total: Floats  # the vehicle's meter now
    rate: Floats  # what the meter gains in a day
    # The parts still to be fitted:
    every: Floats  # (slots, stages)
    base: Floats  # (slots, stages): the part goes at the nearest multiple of this; 0 for exactly at `every`
    every_days: Floats  # (slots, stages)
    # The part that is there now:
    due_total: Floats  # below `total` when it is overdue
    due_day: Floats  # by the calendar alone; negative when it is overdue
    wait: Floats  # days for which it is left on though overdue, while the workshop catches up
    as_logged: Bools  # it has no interval, and is replaced early as often as the log shows

    @property
    def any(self) -> bool:
        """False when every part runs to failure."""
        return bool(np.isfinite(self.every).any() or np.isfinite(self.every_days).any() or self.as_logged.any())

    @property
    def overdue(self) -> Bools:
        return (self.due_total < self.total - 1e-6) | (self.due_day < 0)

    def first_day(self, slot: Ints, pace: Any = 1.0) -> Floats:
        """The day on which each `slot`'s present part is replaced, if the meter runs at `pace` times its rate."""
        by_meter = days_to_run(self.due_total[slot] - self.total[slot], self.rate[slot] * pace)
        return np.maximum(np.minimum(by_meter, self.due_day[slot]), self.wait[slot])

    def next_day(self, slot: Ints, stage: Ints, fitted_day: Floats, pace: Any = 1.0) -> Floats:
        """The same for a part that is fitted on `fitted_day`. No part is replaced twice in a day."""
        rate = self.rate[slot] * pace
        fitted = self.total[slot] + rate * fitted_day
        distance = total_when_due(fitted, self.every[slot, stage], self.base[slot, stage]) - fitted
        return fitted_day + np.maximum(np.minimum(days_to_run(distance, rate), self.every_days[slot, stage]), 1.0)


def total_when_due(fitted: Floats, every: Floats, base: Floats) -> Floats:
    """The vehicle's total at which a part is due that was fitted at the total `fitted`."""
    in_steps = base > 0
    step = np.where(in_steps, base, 1.0)
    return np.where(in_steps, due_at(fitted, np.round(every / step), step), fitted + every)


def days_to_run(distance: Floats, rate: Floats) -> Floats:
    """0 for a distance that is already run. A vehicle that stands never gets further."""
    return np.where(distance <= 0, 0.0, ratio(distance, rate, np.inf))


def catch_up_weeks(hours: Floats, hours_per_week: float) -> Ints:
    """The week of each job, from 0, when they are done in the given order and no week gets more than its hours.

    A job that is longer than a whole week's hours starts a week, and runs on into the next.
    """
    weeks, week, booked = [], 0, 0.0
    for job_hours in hours.tolist():
        if booked and booked + job_hours > hours_per_week + 1e-9:
            week, booked = week + 1, 0.0
        weeks.append(week)
        booked += job_hours
        while booked > hours_per_week + 1e-9:
            week, booked = week + 1, booked - hours_per_week
    return np.array(weeks, dtype=np.intp)
