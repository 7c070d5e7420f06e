"""What the key figures divide by: each vehicle's days in the fleet, and its use in them."""

from dataclasses import dataclass

import numpy as np

from fleetrel.analysis.fleet.fleet import Fleet
from fleetrel.common.arrays import Floats
from fleetrel.common.dates import to_day
from fleetrel.history.timelines import Timelines


@dataclass(frozen=True, eq=False)
class Use:
    """Arrays are by vehicle. It is watched from its first record, or from new if the records start there."""

    times: Timelines
    first: Floats  # the day before its first watched day
    last: Floats

    @classmethod
    def of(cls, fleet: Fleet) -> "Use":
        times, snapshot = fleet.times, fleet.snapshot
        first = times.curves.span[0].copy()
        for records in (snapshot.events, snapshot.jobs):
            np.fmin.at(first, records.vehicle, records.day)
        in_service = np.array([to_day(vehicle.in_service) for vehicle in snapshot.vehicles])
        retired = np.array([to_day(vehicle.retired) for vehicle in snapshot.vehicles])
        first = np.where(times.start == 0, np.fmin(first, in_service), first)
        # The log may lag behind today. Days after its newest record would add use with no jobs to set against it.
        newest = np.nanmax(times.last_day, initial=-np.inf)
        last = np.where(times.silent, times.last_day, np.fmin(retired, newest))
        return cls(times, first - 1, np.maximum(last, first - 1))

    def days(self, after: float, until: float) -> Floats:
        return np.nan_to_num(np.maximum(np.minimum(self.last, until) - np.maximum(self.first, after), 0))

    def distance(self, after: float, until: float) -> Floats:
        """In each vehicle's own unit. Past its last reading, a vehicle goes on at its usual rate."""
        return np.nan_to_num(np.maximum(self._total(until) - self._total(after), 0))

    def recorded_distance(self) -> Floats:
        return np.nan_to_num(self.times.end - self.times.start)

    def _total(self, day: float) -> Floats:
        times = self.times
        days = np.clip(day, self.first, self.last)
        opening, closing = times.curves.span
        beyond = np.nan_to_num(times.rate) * np.maximum(days - closing, 0)
        read = np.where(days < opening, times.start, times.curves.at(days) + beyond)
        stated = np.where(times.rate_borrowed, np.nan, times.rate) * (days - self.first)
        return np.where(np.isnan(opening), stated, read)
