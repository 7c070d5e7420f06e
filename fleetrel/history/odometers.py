"""The whole fleet's odometer points, judged, and the distance at any date."""

from dataclasses import dataclass
from functools import cached_property
from itertools import starmap

import numpy as np

from fleetrel.arrays import Array, Bools, Columns, Floats, Ints, starts
from fleetrel.history.chain import Point, trace
from fleetrel.snapshot import Snapshot
from fleetrel.units import DAILY_LIMIT

# Wider than any span of day numbers, so that vehicle * _STRIDE + day sorts by vehicle, then day.
_STRIDE = 200_000.0


@dataclass(frozen=True, eq=False)
class Points(Columns):
    """Dated odometer values, from readings and from events, sorted by vehicle, day and value."""

    vehicle: Ints
    day: Floats
    value: Floats
    is_event: Bools
    row: Ints  # in the snapshot's readings or events
    total: Floats
    trusted: Bools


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
        return self.ends(self.day)

    def at(self, day: Floats | float, vehicle: Ints | None = None) -> Floats:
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


def judge(snapshot: Snapshot, unit: Array) -> Points:
    """Every dated odometer of a vehicle with a meter. Only vehicles with a doubtful step need the full search."""
    readings, events = snapshot.readings, snapshot.events
    vehicle = np.concatenate([readings.vehicle, events.vehicle])
    day, value = np.concatenate([readings.day, events.day]), np.concatenate([readings.odometer, events.odometer])
    rows = np.flatnonzero(np.isfinite(day + value) & (unit != "days")[vehicle])
    rows = rows[np.lexsort((value[rows], vehicle[rows] * _STRIDE + day[rows]))]
    vehicle, day, value, is_event = vehicle[rows], day[rows], value[rows], rows >= len(readings)
    replaced = np.append(readings.meter_replaced, False)[np.minimum(rows, len(readings))]

    limit = np.array([DAILY_LIMIT[name] for name in unit])[vehicle]
    gain = np.diff(value, prepend=0)
    doubtful = ~starts(vehicle) & ((gain < 0) | (gain > limit * (np.diff(day, prepend=0) + 1)))
    total, trusted = value.copy(), np.ones(len(rows), dtype=bool)
    bounds = np.searchsorted(vehicle, np.arange(len(unit) + 1))
    for v in np.unique(vehicle[doubtful | replaced]):
        own = slice(bounds[v], bounds[v + 1])
        columns = (column[own].tolist() for column in (day, value, is_event, replaced))
        total[own], trusted[own] = trace(list(starmap(Point, zip(*columns, strict=True))), str(unit[v]))
    return Points(vehicle, day, value, is_event, np.where(is_event, rows - len(readings), rows), total, trusted)


def curves(vehicle: Ints, day: Floats, total: Floats, size: int) -> Curves:
    key = vehicle * _STRIDE + day
    in_order = np.all((np.diff(key) > 0) | ((np.diff(key) == 0) & (np.diff(total) >= 0)))
    order = slice(None) if in_order else np.lexsort((total, key))
    return Curves(vehicle[order], day[order], total[order], size)
