"""What each vehicle has run, and where on that run each event lies."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from fleetrel.common.arrays import Array, Bools, Floats, Ints, ratio
from fleetrel.common.dates import YEAR, to_day
from fleetrel.history import usage
from fleetrel.history.chain import ABOUT_A_MONTH, SHORTEST_SPAN
from fleetrel.history.odometers import EVENT, JOB, Curves, Points, curves, judge
from fleetrel.history.placing import Runs
from fleetrel.history.presence import PROBABLY_GONE
from fleetrel.history.watch import Watch, watch
from fleetrel.records.snapshot import Snapshot
from fleetrel.records.units import DAILY_LIMIT, UNITS, USUAL_MONTH, factor

NEVER_SEEN_DAYS = 180  # in service for this long with no record at all, a vehicle is taken as gone


@dataclass(frozen=True, eq=False)
class Timelines:
    """Totals are in each vehicle's own unit, continued across replaced meters."""

    points: Points
    curves: Curves
    today: float
    ends_at_failure: int  # the number of failures at which every vehicle's log stops, or 0
    # By vehicle:
    unit: Array
    start: Floats  # where observation begins: 0 when the records start near zero
    end: Floats  # where it ends
    first_total: Floats  # at the first record
    last_day: Floats  # of its last believable record
    watched_day: Floats  # up to which a replacement would have been logged: see `watched_total`
    original: Bools  # the parts at the first record date from zero
    metered: Bools  # the total is the vehicle's true age, not a count from an arbitrary day
    rate: Floats  # expected use per day if it is still there; 0 if it surely is not; NaN when nothing tells
    rate_borrowed: Bools
    now: Floats  # the total on the as-of date, carried on from the last record
    active: Bools  # in the register's fleet on the as-of date
    presence: Floats  # the chance that it has not left the fleet unrecorded
    # By event:
    event_total: Floats  # NaN when it cannot be placed
    event_day: Floats
    event_estimated: Bools
    # By job:
    job_total: Floats
    job_day: Floats

    @cached_property
    def newest(self) -> float:
        """The day of the fleet's newest record; infinite when none has a date."""
        return _newest(self.last_day)

    @cached_property
    def silent(self) -> Bools:
        """The vehicles that have probably gone."""
        return self.presence < PROBABLY_GONE

    @cached_property
    def in_unit(self) -> dict[str, Bools]:
        """The vehicles of each unit that the fleet has."""
        return {unit: vehicles for unit in UNITS if (vehicles := self.unit == unit).any()}

    @cached_property
    def scale_to(self) -> dict[str, Floats]:
        """For each unit, by vehicle: the factor from its own unit; NaN where it measures something else."""
        measured_in = [self.unit == unit for unit in UNITS]
        return {target: np.select(measured_in, [factor(unit, target) for unit in UNITS]) for target in UNITS}

    def opens(self, vehicle: Ints, total: Floats) -> Bools:
        """Events at the very start of a vehicle's records. The distance that led to them was not watched."""
        return (total <= self.start[vehicle]) & (self.start[vehicle] > 0)

    def watched_total(self, day: Floats | float) -> Floats:
        """What each vehicle had run by `day`, or by a day of its own, while the log watched it.

        Between readings that is its own curve. After the last, its usage carries it on, but only by the chance that it
        is still there, and not past the fleet's newest record. Anything more would pass for running with no failure.
        """
        until = np.fmin(day, self.watched_day)
        last_total = self.curves.ends(self.curves.total)[1]
        carried = self.now - np.where(self.active, np.nan_to_num(self.rate), 0.0) * (self.today - until)
        carried = np.fmax(carried, np.where(np.isnan(last_total), self.start, last_total))
        total = np.where(until <= self.curves.span[1], self.curves.at(until), carried)
        return np.where(until == self.today, self.now, np.minimum(total, self.now))


@dataclass(frozen=True, eq=False)
class _Register:
    """What was entered about the vehicles, as arrays. A day or a figure that was not is NaN."""

    unit: Array
    in_service: Floats  # NaN too while it lies after the as-of date
    awaited: Bools  # it enters service after the as-of date
    retired: Floats
    stated_rate: Floats  # use per day
    said_original: Bools
    said_not_original: Bools

    @classmethod
    def of(cls, snapshot: Snapshot, today: float) -> "_Register":
        vehicles = snapshot.vehicles
        in_service = np.array([to_day(v.in_service) for v in vehicles])
        return cls(
            unit=np.array([v.unit for v in vehicles], dtype=object),
            in_service=np.where(in_service > today, np.nan, in_service),
            awaited=in_service > today,
            retired=np.array([to_day(v.retired) for v in vehicles]),
            stated_rate=np.array([np.nan if v.annual_usage is None else v.annual_usage / YEAR for v in vehicles]),
            said_original=np.array([v.original_parts is True for v in vehicles], dtype=bool),
            said_not_original=np.array([v.original_parts is False for v in vehicles], dtype=bool),
        )

    @cached_property
    def by_calendar(self) -> Bools:
        return self.unit == "days"


def build(snapshot: Snapshot, as_of: date) -> Timelines:
    today, size = to_day(as_of), len(snapshot.vehicles)
    register = _Register.of(snapshot, today)
    in_fleet, in_use_until = np.isnan(register.retired), np.fmin(register.retired, today)
    points = judge(snapshot, register.unit, register.in_service)
    log = watch(snapshot, points, in_fleet)

    # Vehicles with no odometer run by the calendar, or by their stated usage, up to this day.
    clock_until = np.where(in_fleet, log.until(today), in_use_until)
    zero_day = _zero_days(snapshot, register)
    trusted = _trusted_curves(points, log, register.by_calendar, zero_day, clock_until)
    rate, rate_borrowed = _rates(snapshot, register, trusted, log.last_day)
    runs = _runs(points, trusted, register, rate, log.first_day)
    events, jobs = runs.place(snapshot.events, EVENT), runs.place(snapshot.jobs, JOB)

    undated = snapshot.readings.take(np.isnan(snapshot.readings.day))
    first_reading = np.fmin(trusted.ends(trusted.total)[0], _least(undated.vehicle, undated.odometer, size))
    last_reading = np.fmax(trusted.at(in_use_until), _greatest(undated.vehicle, undated.odometer, size))
    by_clock = np.where(np.isnan(log.first_day), np.nan, runs.clock_rate * (clock_until - runs.clock_zero))
    served = np.append(snapshot.events.vehicle, snapshot.jobs.vehicle)
    served_at = np.append(events.total, jobs.total)
    first = np.fmin(first_reading, _least(served, served_at, size))
    end = np.fmax.reduce([last_reading, by_clock, _greatest(served, served_at, size)])

    metered = _shows_age(snapshot, register, runs, zero_day, log.first_day)
    # A log with no dates and no opening reading has no beginning other than zero.
    no_opening = np.isnan(log.first_day) & np.isfinite(first) & ~((first_reading == first) & (end > first))
    taken_as_original = register.said_original | (register.by_calendar & ~register.said_not_original)
    from_zero = metered & ((first <= runs.month) | (no_opening & taken_as_original))

    unrecorded = np.isnan(first) & np.isnan(log.first_day)
    has_usage = np.isfinite(register.stated_rate)
    never_seen = unrecorded & ~has_usage & in_fleet & (log.log_end - register.in_service > NEVER_SEEN_DAYS)
    presence = np.where(never_seen, 0.0, log.presence)
    rate = np.where(presence == 0, 0.0, rate)
    end_day = np.where(register.by_calendar | np.isfinite(runs.clock_rate), clock_until, log.last_day)
    run_since = np.maximum(np.nan_to_num(rate * (in_use_until - end_day)), 0)
    just_delivered = unrecorded & (today - register.in_service <= ABOUT_A_MONTH)
    return Timelines(
        points=points,
        curves=trusted,
        today=today,
        ends_at_failure=log.ends_at_failure,
        unit=register.unit,
        start=np.where(from_zero, 0.0, first),
        end=end,
        first_total=first,
        last_day=log.last_day,
        watched_day=np.where(in_fleet, log.until(min(_newest(log.last_day), today)), today),
        original=from_zero | (metered & register.said_original) | just_delivered,
        metered=metered,
        rate=rate,
        rate_borrowed=rate_borrowed & (presence > 0),
        now=np.where(np.isnan(end), rate * (today - register.in_service), end + run_since),
        active=in_fleet & (~unrecorded | np.isfinite(register.in_service) | (has_usage & ~register.awaited)),
        presence=presence,
        event_total=events.total,
        event_day=events.day,
        event_estimated=events.estimated & ~register.by_calendar[snapshot.events.vehicle],
        job_total=jobs.total,
        job_day=jobs.day,
    )


def _newest(days: Floats) -> float:
    return float(np.nanmax(days)) if np.isfinite(days).any() else np.inf


def _least(vehicle: Ints, values: Floats, size: int) -> Floats:
    """By vehicle; NaN where it has no value."""
    least = np.full(size, np.nan)
    np.fmin.at(least, vehicle, values)
    return least


def _greatest(vehicle: Ints, values: Floats, size: int) -> Floats:
    return -_least(vehicle, -values, size)


def _zero_days(snapshot: Snapshot, register: _Register) -> Floats:
    """The day on which each asset without a meter was new: as registered, else from a record that gives its age."""
    zero_day = np.full(len(register.unit), np.nan)
    for records in (snapshot.readings, snapshot.events, snapshot.jobs):
        gives_age = register.by_calendar[records.vehicle]
        if records is not snapshot.readings:
            gives_age &= records.odometer != 0
        new_on = records.day[gives_age] - records.odometer[gives_age]
        zero_day = np.fmin(zero_day, _least(records.vehicle[gives_age], new_on, len(zero_day)))
    return np.where(np.isnan(register.in_service), zero_day, register.in_service)


def _trusted_curves(points: Points, log: Watch, by_calendar: Bools, zero_day: Floats, until: Floats) -> Curves:
    """Trusted points, and for assets without a meter the calendar itself.

    Such an asset is watched from the day it was new. If that lies over a year before the log's first record, the log
    was probably not kept yet, and it is watched from the log's start.
    """
    older_than_log = np.isfinite(log.log_start) & (zero_day < log.log_start - YEAR)
    opening = np.where(older_than_log, log.log_start, zero_day)
    if np.isinf(log.log_start):
        opening = np.full(len(zero_day), np.nan)
    elif (by_calendar & np.isnan(zero_day)).any():
        opening = np.where(np.isnan(zero_day), np.floor(log.since()), opening)
    opening = np.fmin(opening, log.first_day)
    assets = np.flatnonzero(by_calendar & np.isfinite(opening))
    vehicle = np.tile(assets, 2)
    day = np.concatenate([opening[assets], np.maximum(until, opening)[assets]])
    age = day - np.fmin(zero_day, opening)[vehicle]
    kept = points.trusted
    return curves(
        np.append(points.vehicle[kept], vehicle),
        np.append(points.day[kept], day),
        np.append(points.total[kept], age),
        len(by_calendar),
    )


def _rates(snapshot: Snapshot, register: _Register, trusted: Curves, last_day: Floats) -> tuple[Floats, Bools]:
    """Use per day: as read lately, else as stated, else since new, else borrowed from peers; and which are borrowed."""
    rate = usage.recent_rate(trusted)
    rate = np.where(np.isnan(rate), register.stated_rate, rate)
    age = last_day - register.in_service
    since_new = ratio(trusted.ends(trusted.total)[1], np.where(age >= ABOUT_A_MONTH, age, 0))
    possible = since_new <= [DAILY_LIMIT[unit] for unit in register.unit]
    rate = np.where(np.isnan(rate) & possible, since_new, rate)
    rate[register.by_calendar] = 1.0
    models = np.array([f"{v.model}/{v.unit}" for v in snapshot.vehicles], dtype=object)
    return usage.from_peers(rate, models, register.unit), np.isnan(rate)


def _runs(points: Points, trusted: Curves, register: _Register, rate: Floats, first_day: Floats) -> Runs:
    opening_day, closing_day = trusted.span
    opening_total, closing_total = trusted.ends(trusted.total)
    days = closing_day - opening_day
    pace = ratio(closing_total - opening_total, np.where(days >= SHORTEST_SPAN, days, 0))
    pace = np.where(np.isnan(pace), rate, pace)
    return Runs(
        points=points,
        curves=trusted,
        pace=pace,
        month=np.where(pace > 0, pace * ABOUT_A_MONTH, [USUAL_MONTH[unit] for unit in register.unit]),
        clock_rate=np.where(np.isnan(opening_day), register.stated_rate, np.nan),
        clock_zero=np.fmin(register.in_service, first_day),
    )


def _shows_age(snapshot: Snapshot, register: _Register, runs: Runs, zero_day: Floats, first_day: Floats) -> Bools:
    """The vehicles whose total counts from when they were new."""
    calendar_from_new = np.isfinite(zero_day) | np.isnan(first_day)
    clock_from_first_record = np.isfinite(runs.clock_rate) & np.isnan(register.in_service)
    # Records that open on a replacement meter say nothing of what the vehicle did before, however low it reads.
    changes, size = snapshot.readings.take(snapshot.readings.meter_replaced), len(zero_day)
    changed_at_once = _least(changes.vehicle, changes.day, size) <= runs.curves.span[0]
    old_meter_read = _least(changes.vehicle, changes.odometer, size) < runs.curves.ends(runs.curves.total)[0]
    opens_on_new_meter = changed_at_once & ~old_meter_read
    return (calendar_from_new | ~register.by_calendar) & ~clock_from_first_record & ~opens_on_new_meter
