"""The whole fleet's odometer points, judged, and the distance at any date."""

from dataclasses import dataclass
from functools import cached_property
from itertools import starmap

import numpy as np

from fleetrel.common.arrays import Array, Bools, Columns, Floats, Ints, starts
from fleetrel.history.chain import EARLY_DAYS, Point, trace
from fleetrel.records.snapshot import Snapshot
from fleetrel.records.units import DAILY_LIMIT

# Wider than any span of day numbers, so that vehicle * _STRIDE + day sorts by vehicle, then day.
_STRIDE = 200_000.0
READING, EVENT, JOB = range(3)  # where a point was written


@dataclass(frozen=True, eq=False)
class Points(Columns):
    """Dated odometer values, from readings, events and jobs, sorted by vehicle, day and value."""

    vehicle: Ints
    day: Floats
    value: Floats
    source: Ints  # READING, EVENT or JOB
    row: Ints  # in the snapshot's table of that source
    meter_replaced: Bools
    total: Floats  # NaN where the value stands for "not recorded": a false 0, or a stale copy
    trusted: Bools

    @property
    def is_event(self) -> Bools:
        return self.source == EVENT

    def for_chain(self, rows: slice | Ints) -> list[Point]:
        columns = (self.day[rows], self.value[rows], self.source[rows] != READING, self.meter_replaced[rows])
        return list(starmap(Point, zip(*(column.tolist() for column in columns), strict=True)))


@dataclass(frozen=True, eq=False)
class Curves:
    """Each vehicle's total against the day, straight between trusted points and flat outside them."""

    vehicle: Ints
    day: Floats
    total: Floats
    size: int

    @cached_property
    def _key(self) -> Floats:
        return self.vehicle * _STRIDE + self.day

    @cached_property
    def _bounds(self) -> Ints:
        return np.searchsorted(self.vehicle, np.arange(self.size + 1))

    def rows(self, vehicle: int) -> slice:
        return slice(self._bounds[vehicle], self._bounds[vehicle + 1])

    def ends(self, values: Floats) -> tuple[Floats, Floats]:
        """Each vehicle's first and last of `values`; NaN where it has no points."""
        low, high = self._bounds[:-1], self._bounds[1:]
        padded = np.append(values, np.nan)
        return padded[np.where(high > low, low, -1)], padded[np.where(high > low, high - 1, -1)]

    @cached_property
    def span(self) -> tuple[Floats, Floats]:
        """Each vehicle's first and last day."""
        return self.ends(self.day)

    def at(self, day: Floats | float, vehicle: Ints | None = None) -> Floats:
        """The total on `day`: of every vehicle, or of each `vehicle` given."""
        vehicle = np.arange(self.size) if vehicle is None else vehicle
        inside = np.clip(day, self.span[0][vehicle], self.span[1][vehicle])
        return np.interp(vehicle * _STRIDE + inside, self._key, self.total) if len(self.day) else inside

    def around(self, day: Floats, vehicle: Ints) -> tuple[Ints, Ints]:
        """The rows just before and just after each day; -1 where the vehicle has none."""
        key = vehicle * _STRIDE + day
        before, after = np.searchsorted(self._key, key, "left") - 1, np.searchsorted(self._key, key, "right")
        return (
            np.where(before >= self._bounds[vehicle], before, -1),
            np.where(after < self._bounds[vehicle + 1], after, -1),
        )


def judge(snapshot: Snapshot, unit: Array, in_service: Floats) -> Points:
    """Every dated odometer of a vehicle with a meter. Only vehicles with a doubtful step need the full search."""
    points = _gather(snapshot, has_meter=unit != "days")
    vehicle, first = points.vehicle, starts(points.vehicle)
    gain, days = np.diff(points.value, prepend=0), np.diff(points.day, prepend=0)
    limit = np.array([DAILY_LIMIT[name] for name in unit])[vehicle]
    impossible = (gain < 0) | (gain > limit * (days + 1))
    repeated = (gain == 0) & (days > 0) & (points.source != READING)
    doubtful = ~first & (impossible | repeated | (points.value == 0))
    searched = np.zeros(len(unit), dtype=bool)
    searched[vehicle[doubtful | points.meter_replaced]] = True

    bounds = np.searchsorted(vehicle, np.arange(len(unit) + 1))
    for v in np.flatnonzero(searched):
        rows = slice(bounds[v], bounds[v + 1])
        points.total[rows], points.trusted[rows] = trace(points.for_chain(rows), str(unit[v]), in_service[v])
    # Where all the rest agree, three of them are enough to judge an opening 0.
    for row in np.flatnonzero(first & (points.value == 0) & ~searched[vehicle]).tolist():
        v = vehicle[row]
        last = bounds[v + 1] - 1
        second = min(row + 1, last)
        early = second + np.searchsorted(points.day[second:last], points.day[second] + EARLY_DAYS)
        sample = np.array(sorted({row, second, early, last}))
        verdict = trace(points.for_chain(sample), str(unit[v]), in_service[v])
        points.total[row], points.trusted[row] = verdict.totals[0], verdict.trusted[0]
    return points


def _gather(snapshot: Snapshot, has_meter: Bools) -> Points:
    """The points as written, all trusted so far. A job's odometer that its events repeat is there once, as theirs."""
    tables = (snapshot.readings, snapshot.events, snapshot.jobs)
    sizes = [len(table) for table in tables]
    vehicle = np.concatenate([table.vehicle for table in tables])
    day = np.concatenate([table.day for table in tables])
    value = np.concatenate([table.odometer for table in tables])
    source = np.repeat([READING, EVENT, JOB], sizes)
    order = np.flatnonzero(np.isfinite(day + value) & has_meter[vehicle])
    order = order[np.lexsort((value[order], vehicle[order] * _STRIDE + day[order]))]
    if len(snapshot.jobs):
        order = order[(source[order] != JOB) | starts(vehicle[order], day[order], value[order])]
    return Points(
        vehicle=vehicle[order],
        day=day[order],
        value=value[order],
        source=source[order],
        row=order - np.cumsum([0, *sizes])[source[order]],
        meter_replaced=np.append(snapshot.readings.meter_replaced, False)[np.minimum(order, sizes[READING])],
        total=value[order],
        trusted=np.ones(len(order), dtype=bool),
    )


def curves(vehicle: Ints, day: Floats, total: Floats, size: int) -> Curves:
    """The curves of `size` vehicles, through points in any order."""
    key = vehicle * _STRIDE + day
    in_order = np.all((np.diff(key) > 0) | ((np.diff(key) == 0) & (np.diff(total) >= 0)))
    order = slice(None) if in_order else np.lexsort((total, key))
    return Curves(vehicle[order], day[order], total[order], size)
