"""From when to when the log watched each vehicle, so that a replacement would have been recorded."""

from dataclasses import dataclass

import numpy as np

from fleetrel.common.arrays import Bools, Floats
from fleetrel.common.dates import YEAR
from fleetrel.history.odometers import READING, Points
from fleetrel.history.presence import DRIFTING, ROUTINE, Sightings, chance_present
from fleetrel.records.kinds import FAILURE
from fleetrel.records.snapshot import Snapshot

_STRAYS_AMONG = 200  # one record in so many may be misdated
_STRAY_GAPS = 30  # times the log's mean gap between days with records
_FEWEST_IN_STUDY = 5  # vehicles


@dataclass(frozen=True, eq=False)
class Watch:
    """Arrays are by vehicle. A day is NaN where the vehicle has no dated, believable record."""

    sightings: tuple[Sightings, ...]
    first_day: Floats
    last_day: Floats
    presence: Floats  # the chance that it is still in the fleet
    log_start: float
    log_end: float
    ends_at_failure: int  # the number of failures at which every vehicle's log stops, or 0

    def until(self, day: Floats | float) -> Floats:
        """The day up to which each vehicle counts as watched, if the log went on to `day`.

        The silence after its last record counts by the chance that it is still there.
        """
        followed = 0.0 if self.ends_at_failure else self.presence
        return np.fmin(day, self.last_day + followed * (day - self.last_day))

    def since(self) -> Floats:
        """The day from which each vehicle counts as watched, where the register does not say when it came.

        The time from the log's start to its first record counts by the chance that it was there already.
        """
        everyone = np.ones(len(self.first_day), dtype=bool)
        was_there = chance_present([sightings.backwards() for sightings in self.sightings], everyone)
        return self.first_day - was_there * np.maximum(self.first_day - self.log_start, 0)


def watch(snapshot: Snapshot, points: Points, in_fleet: Bools) -> Watch:
    readings, events, jobs, size = snapshot.readings, snapshot.events, snapshot.jobs, len(snapshot.vehicles)
    read = Sightings.of(readings.vehicle, readings.day, size, ROUTINE)
    served = Sightings.of(np.append(events.vehicle, jobs.vehicle), np.append(events.day, jobs.day), size, DRIFTING)
    # A reading that is set aside shows that the vehicle is about, but it may be misdated, so it dates nothing.
    believed = np.ones(len(readings), dtype=bool)
    believed[points.row[~points.trusted & (points.source == READING)]] = False
    first_day, last_day = served.span[0].copy(), served.span[1].copy()
    np.fmin.at(first_day, readings.vehicle[believed], readings.day[believed])
    np.fmax.at(last_day, readings.vehicle[believed], readings.day[believed])
    return Watch(
        sightings=(read, served),
        first_day=first_day,
        last_day=last_day,
        presence=chance_present((read, served), in_fleet),
        log_start=_log_start(np.append(read.day, served.day)),
        log_end=max(read.log_end(in_fleet), served.log_end(in_fleet)),
        ends_at_failure=_ends_at_failure(snapshot, last_day),
    )


def _log_start(days: Floats) -> float:
    """The day of the fleet's first record, but for a stray few that lie years before all others: mistyped dates."""
    if not len(days):
        return np.inf
    strays = 1 + len(days) // _STRAYS_AMONG
    if len(days) <= strays + 1:
        return float(days.min())
    earliest = np.sort(np.partition(days, strays)[: strays + 1])
    mean_gap = (days.max() - earliest[-1]) / (len(days) - strays - 1)
    breaks = np.flatnonzero(np.diff(earliest) > max(YEAR, _STRAY_GAPS * mean_gap))
    return float(earliest[breaks[-1] + 1] if len(breaks) else earliest[0])


def _ends_at_failure(snapshot: Snapshot, last_day: Floats) -> int:
    """A study may follow each vehicle to a set number of failures and no further. That number, or 0.

    In a log that goes on, chance gives the vehicles different numbers.
    """
    events, seen = snapshot.events, np.isfinite(last_day)
    failed = events.kind == FAILURE
    failures = np.bincount(events.vehicle[failed], minlength=len(seen))
    if seen.sum() < _FEWEST_IN_STUDY or np.ptp(failures[seen | (failures > 0)]) > 0:
        return 0
    ends_in_failure = np.zeros(len(seen), dtype=bool)
    ends_in_failure[events.vehicle[failed & (events.day == last_day[events.vehicle])]] = True
    return int(failures.max()) if ends_in_failure[seen].all() else 0
