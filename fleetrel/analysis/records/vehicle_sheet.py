"""One vehicle's odometer over time, with its jobs and the readings that were set aside."""

from dataclasses import dataclass
from datetime import date
from typing import Unpack

import numpy as np

from fleetrel.analysis.fleet.fleet import Scope, Source, load_fleet
from fleetrel.common.arrays import Floats
from fleetrel.common.dates import from_day
from fleetrel.records.kinds import EVENT_KINDS


@dataclass(frozen=True)
class Mark:
    """`total` runs on across replaced meters. An event has its kind and component."""

    day: date
    total: float
    kind: str | None = None
    component: str | None = None


@dataclass(frozen=True)
class Timeline:
    """Only what has both a date and a place on the meter."""

    vehicle: str
    unit: str
    trusted: tuple[Mark, ...]
    set_aside: tuple[Mark, ...]
    events: tuple[Mark, ...]


def timeline(database: Source, vehicle: str, **scope: Unpack[Scope]) -> Timeline:
    fleet = load_fleet(database, **scope)
    index, times, snapshot = fleet.vehicle(vehicle), fleet.times, fleet.snapshot
    curve, points, events = times.curves.rows(index), times.points, snapshot.events
    aside = (points.vehicle == index) & ~points.trusted & ~points.is_event

    jobs = [
        Mark(
            day, float(times.event_total[i]), EVENT_KINDS[events.kind[i]], snapshot.components[events.component[i]].name
        )
        for i in np.flatnonzero((events.vehicle == index) & np.isfinite(times.event_total))
        if (day := from_day(times.event_day[i]))
    ]
    return Timeline(
        snapshot.vehicles[index].name,
        snapshot.vehicles[index].unit,
        _marks(times.curves.day[curve], times.curves.total[curve]),
        _marks(points.day[aside], points.total[aside]),
        tuple(jobs),
    )


def _marks(days: Floats, totals: Floats) -> tuple[Mark, ...]:
    pairs = zip(map(from_day, days.tolist()), totals.tolist(), strict=True)
    return tuple(Mark(day, total) for day, total in pairs if day)
