"""One consistent state of the database's live records, in memory.

`vehicle` and `component` columns index the snapshot's own lists, with merged names resolved. Days count from
1970-01-01. A missing number is NaN.
"""

from dataclasses import dataclass, replace
from datetime import date
from typing import Self, TypeVar

from fleetrel.common.arrays import Array, Columns, Floats, Ints
from fleetrel.common.dates import to_day
from fleetrel.records.entries import Component, Count, Interval, Movement, PriceRecord, Settings, Vehicle


@dataclass(frozen=True, eq=False)
class Records(Columns):
    day: Floats
    owner: Ints
    number: Ints


@dataclass(frozen=True, eq=False)
class Readings(Records):
    vehicle: Ints
    odometer: Floats
    meter_replaced: Array


@dataclass(frozen=True, eq=False)
class Events(Records):
    vehicle: Ints
    component: Ints
    odometer: Floats
    kind: Ints
    quantity: Floats
    parts_cost: Floats
    cost: Floats  # the logged total, else parts plus labour
    labor_hours: Floats
    downtime_hours: Floats
    position: Ints  # into `positions`, where 0 is "none given"
    mode: Ints
    supplier: Ints  # into `suppliers`, likewise
    job_number: Ints  # the `number` of its job among the jobs of the same `owner`, or 0
    positions: tuple[str, ...]
    modes: tuple[str, ...]
    suppliers: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Jobs(Records):
    """Work orders, without their text. A job's costs and hours include those of its events."""

    vehicle: Ints
    odometer: Floats
    kind: Ints  # as for events, or -1 where the log does not say
    parts_cost: Floats
    cost: Floats  # the logged total, else parts plus labour
    labor_hours: Floats
    downtime_hours: Floats


@dataclass(frozen=True, eq=False)
class Wear(Records):
    vehicle: Ints
    component: Ints
    odometer: Floats
    size: Floats
    nominal: Floats
    limit: Floats
    position: Array
    surface: Array
    plane: Array


R = TypeVar("R", bound=Records)


@dataclass(frozen=True, eq=False)
class Snapshot:
    settings: Settings
    vehicles: tuple[Vehicle, ...]
    components: tuple[Component, ...]
    events: Events
    readings: Readings
    prices: tuple[PriceRecord, ...]
    wear: Wear
    jobs: Jobs
    intervals: tuple[Interval, ...]
    movements: tuple[Movement, ...]
    counts: tuple[Count, ...]

    def until(self, as_of: date) -> Self:
        """What was known at the end of `as_of`. Records with no date are always known."""

        def seen(records: R) -> R:
            later = records.day > to_day(as_of)
            return records.take(~later) if later.any() else records

        return replace(
            self,
            vehicles=tuple(replace(v, retired=None) if v.retired and v.retired > as_of else v for v in self.vehicles),
            events=seen(self.events),
            readings=seen(self.readings),
            prices=tuple(price for price in self.prices if (price.date or as_of) <= as_of),
            wear=seen(self.wear),
            jobs=seen(self.jobs),
            intervals=tuple(interval for interval in self.intervals if (interval.date or as_of) <= as_of),
            movements=tuple(movement for movement in self.movements if (movement.date or as_of) <= as_of),
            counts=tuple(count for count in self.counts if (count.date or as_of) <= as_of),
        )
