"""Where on its vehicle's run each event or job lies, when its odometer or its date is missing or wrong."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fleetrel.common.arrays import Bools, Floats, starts
from fleetrel.history.odometers import Curves, Points
from fleetrel.records.snapshot import Events, Jobs


class Placed(NamedTuple):
    """By record."""

    total: Floats  # NaN when it cannot be placed
    day: Floats  # for an undated record, the day on which the vehicle passed its odometer
    estimated: Bools  # the total comes from the date


@dataclass(frozen=True, eq=False)
class Runs:
    """All that is known of the vehicles' running. Arrays are by vehicle, in its own unit."""

    points: Points
    curves: Curves
    pace: Floats  # use per day, before the first trusted point and after the last
    month: Floats  # about a month's use
    # For a vehicle with no odometer at all, its stated use per day and the day that counts as zero; else NaN.
    clock_rate: Floats
    clock_zero: Floats

    def place(self, records: Events | Jobs, source: int) -> Placed:
        """A trusted odometer stands, and so does any within a month's use of the readings around its date."""
        curves, points = self.curves, self.points
        has_curve = np.isfinite(curves.span[0])[records.vehicle]
        # Among dated odometers, an undated 0 is a row whose cells were both left unfilled.
        total = np.where(np.isnan(records.day) & ~(has_curve & (records.odometer == 0)), records.odometer, np.nan)
        of_source = points.source == source
        written = np.full(len(records), np.nan)
        written[points.row[of_source]] = points.total[of_source]
        trusted = points.row[of_source & points.trusted]
        total[trusted] = written[trusted]

        rest = np.flatnonzero(np.isnan(total))
        vehicle, day = records.vehicle[rest], records.day[rest]
        on_curve = curves.at(day, vehicle)
        days_beyond = day - np.clip(day, curves.span[0][vehicle], curves.span[1][vehicle])
        guess = np.maximum(on_curve + np.where(days_beyond == 0, 0.0, days_beyond * self.pace[vehicle]), 0)
        padded = np.append(curves.total, np.nan)
        before, after = (padded[rows] for rows in curves.around(day, vehicle))
        nearby = np.array([before, guess, after, on_curve])
        low, high = np.fmin.reduce(nearby) - self.month[vehicle], np.fmax.reduce(nearby) + self.month[vehicle]
        stands = (low <= written[rest]) & (written[rest] <= high)
        by_clock = (day - self.clock_zero[vehicle]) * self.clock_rate[vehicle]
        total[rest] = np.where(stands, written[rest], np.where(np.isnan(guess), by_clock, guess))
        estimated = np.zeros(len(records), dtype=bool)
        estimated[rest] = ~stands & np.isfinite(total[rest])
        return Placed(total, self._days(records, has_curve), estimated)

    def _days(self, records: Events | Jobs, has_curve: Bools) -> Floats:
        day = records.day.copy()
        undated = np.flatnonzero(np.isnan(day) & has_curve)
        undated = undated[np.argsort(records.vehicle[undated], kind="stable")]
        for rows in np.split(undated, np.flatnonzero(starts(records.vehicle[undated])))[1:]:
            curve = self.curves.rows(records.vehicle[rows[0]])
            passed = np.interp(records.odometer[rows], self.curves.total[curve], self.curves.day[curve], np.nan, np.nan)
            day[rows] = np.floor(passed)
        return day
