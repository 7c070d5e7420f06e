"""What each vehicle has run, and where on that run each event lies."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from fleetrel.arrays import Array, Bools, Floats, Ints, ratio, starts
from fleetrel.dates import YEAR, to_day
from fleetrel.history import usage
from fleetrel.history.chain import ABOUT_A_MONTH
from fleetrel.history.odometers import Curves, Points, curves, judge
from fleetrel.snapshot import Snapshot
from fleetrel.units import DAILY_LIMIT, USUAL_MONTH


@dataclass(frozen=True, eq=False)
class Timelines:
    """Totals are in each vehicle's own unit, continued across replaced meters."""

    points: Points
    curves: Curves
    # By vehicle:
    unit: Array
    start: Floats  # where observation begins: 0 when the records start near zero
    end: Floats  # where it ends
    first_total: Floats  # at the first record
    last_day: Floats
    original: Bools  # the parts at the first record date from zero
    metered: Bools  # the total is the vehicle's true age, not a count from an arbitrary day
    rate: Floats  # expected use per day; NaN when nothing tells
    rate_borrowed: Bools
    now: Floats  # the total on the as-of date, carried on from the last record
    active: Bools  # in the fleet on the as-of date
    silent: Bools
    # By event:
    event_total: Floats  # NaN when it cannot be placed
    event_day: Floats
    event_estimated: Bools

    @property
    def newest(self) -> float:
        """The day of the fleet's newest record; infinite when none has a date."""
        return float(np.nanmax(self.last_day)) if np.isfinite(self.last_day).any() else np.inf

    def opens(self, vehicle: Ints, total: Floats) -> Bools:
        """Events at the very start of a vehicle's records. The distance that led to them was not watched."""
        return (total <= self.start[vehicle]) & (self.start[vehicle] > 0)


def build(snapshot: Snapshot, as_of: date) -> Timelines:
    vehicles, events, readings = snapshot.vehicles, snapshot.events, snapshot.readings
    size, today = len(vehicles), to_day(as_of)
    unit = np.array([v.unit for v in vehicles], dtype=object)
    in_service = np.array([to_day(v.in_service if v.in_service and v.in_service <= as_of else None) for v in vehicles])
    retired = np.array([to_day(v.retired) for v in vehicles])
    stated = np.array([np.nan if v.annual_usage is None else v.annual_usage / YEAR for v in vehicles])
    by_calendar = unit == "days"

    points = judge(snapshot, unit)
    first_day, last_day, days_seen = _record_days(snapshot, points)
    newest = usage.log_end(last_day, np.isnan(retired))
    silent = usage.silent(first_day, last_day, days_seen, newest) & np.isnan(retired)
    zero_day = _zero_days(snapshot, by_calendar, in_service)
    until = np.where(silent, last_day, np.fmin(retired, today))
    dated = _dated_curves(points, by_calendar, zero_day, first_day, until)

    rate = usage.recent_rate(dated)
    rate = np.where(np.isnan(rate), stated, rate)
    lifetime = ratio(
        dated.ends(dated.total)[1], np.where(last_day - in_service >= ABOUT_A_MONTH, last_day - in_service, 0)
    )
    rate = np.where(np.isnan(rate) & (lifetime <= [DAILY_LIMIT[u] for u in unit]), lifetime, rate)
    rate[by_calendar] = 1.0
    borrowed = np.isnan(rate)
    rate = usage.from_peers(rate, np.array([f"{v.model}/{v.unit}" for v in vehicles], dtype=object), unit)
    (day_0, day_1), (total_0, total_1) = dated.span, dated.ends(dated.total)
    pace = ratio(total_1 - total_0, np.where(day_1 - day_0 >= usage.SHORTEST_SPAN, day_1 - day_0, 0))
    pace = np.where(np.isnan(pace), rate, pace)
    month = np.where(pace > 0, pace * ABOUT_A_MONTH, [USUAL_MONTH[u] for u in unit])

    # With no odometer at all, the stated annual usage is the only clock.
    clock = np.where(np.isnan(day_0), stated, np.nan)
    clock_zero = np.fmin(in_service, first_day)
    total, estimated = _place_events(snapshot, points, dated, pace, month)
    by_clock = np.isnan(total) & np.isfinite(clock)[events.vehicle]
    total[by_clock] = ((events.day - clock_zero[events.vehicle]) * clock[events.vehicle])[by_clock]
    estimated = (estimated | by_clock) & ~by_calendar[events.vehicle] & np.isfinite(total)

    undated = readings.take(np.isnan(readings.day))
    first_reading = np.fmin(total_0, _each(np.fmin, undated.vehicle, undated.odometer, size))
    last_reading = np.fmax(dated.at(np.fmin(retired, today)), _each(np.fmax, undated.vehicle, undated.odometer, size))
    last_reading = np.fmax(last_reading, clock * np.where(np.isnan(first_day), np.nan, until - clock_zero))
    first = np.fmin(first_reading, _each(np.fmin, events.vehicle, total, size))
    end = np.fmax(last_reading, _each(np.fmax, events.vehicle, total, size))

    metered = np.where(by_calendar, np.isfinite(zero_day) | np.isnan(first_day), True)
    metered &= ~(np.isfinite(clock) & np.isnan(in_service))
    # Records that open on a replacement meter say nothing of what the vehicle did before, however low it reads.
    changes = readings.take(readings.meter_replaced)
    metered &= ~(_each(np.fmin, changes.vehicle, changes.day, size) <= day_0) | (
        _each(np.fmin, changes.vehicle, changes.odometer, size) < total_0
    )
    said_original = np.array([v.original_parts is True for v in vehicles], dtype=bool)
    unsaid = np.array([v.original_parts is None for v in vehicles], dtype=bool)
    # A log with no dates and no opening reading has no beginning other than zero.
    no_opening = np.isnan(first_day) & np.isfinite(first) & ~((first_reading == first) & (end > first))
    from_zero = metered & ((first <= month) | (no_opening & (said_original | (by_calendar & unsaid))))

    unrecorded = np.isnan(first) & np.isnan(first_day)
    silent |= unrecorded & np.isnan(stated) & np.isnan(retired) & (newest - in_service > usage.SILENT_DAYS)
    undated_start = np.array([v.in_service is None for v in vehicles], dtype=bool)
    present = ~unrecorded | np.isfinite(in_service) | (np.isfinite(stated) & undated_start)
    rate = np.where(silent, 0.0, rate)
    since = np.where(by_calendar | np.isfinite(clock), 0.0, np.nan_to_num(rate * (np.fmin(retired, today) - last_day)))
    now = np.where(np.isnan(end), rate * (today - in_service), end + np.maximum(since, 0))
    return Timelines(
        points=points,
        curves=dated,
        unit=unit,
        start=np.where(from_zero, 0.0, first),
        end=end,
        first_total=first,
        last_day=last_day,
        original=from_zero | (metered & said_original) | (unrecorded & (today - in_service <= ABOUT_A_MONTH)),
        metered=metered,
        rate=rate,
        rate_borrowed=borrowed & ~silent,
        now=now,
        active=present & np.isnan(retired),
        silent=silent,
        event_total=total,
        event_day=_date_events(snapshot, dated),
        event_estimated=estimated,
    )


def _each(pick: np.ufunc, vehicle: Ints, values: Floats, size: int) -> Floats:
    """Each vehicle's least or greatest value."""
    result = np.full(size, np.nan)
    pick.at(result, vehicle, values)
    return result


def _record_days(snapshot: Snapshot, points: Points) -> tuple[Floats, Floats, Array]:
    """Each vehicle's first and last day with a believable record, and how many such days it has."""
    readings, events, size = snapshot.readings, snapshot.events, len(snapshot.vehicles)
    believed = np.ones(len(readings), dtype=bool)
    believed[points.row[~points.trusted & ~points.is_event]] = False
    vehicle = np.concatenate([readings.vehicle[believed], events.vehicle])
    day = np.concatenate([readings.day[believed], events.day])
    key = np.sort((vehicle * 1e6 + day + 5e5)[np.isfinite(day)])
    seen = np.bincount((key[starts(key)] // 1e6).astype(np.intp), minlength=size)
    return _each(np.fmin, vehicle, day, size), _each(np.fmax, vehicle, day, size), seen


def _zero_days(snapshot: Snapshot, by_calendar: Bools, in_service: Floats) -> Floats:
    """The day on which each asset without a meter was new: from a record that gives its age, else as registered."""
    zero = np.full(len(in_service), np.nan)
    for records in (snapshot.readings, snapshot.events):
        own = by_calendar[records.vehicle]
        zero = np.fmin(zero, _each(np.fmin, records.vehicle[own], (records.day - records.odometer)[own], len(zero)))
    return np.where(np.isnan(in_service), zero, in_service)


def _dated_curves(points: Points, by_calendar: Bools, zero_day: Floats, first_day: Floats, until: Floats) -> Curves:
    """Trusted points, and for assets without a meter the calendar itself.

    Such an asset is watched from its in-service date, unless that lies over a year before the fleet's log begins.
    """
    log_start = np.nanmin(first_day, initial=np.inf)
    opening = np.where(zero_day >= log_start - YEAR, np.fmin(zero_day, first_day), first_day)
    assets = np.flatnonzero(by_calendar & np.isfinite(opening))
    vehicle = np.tile(assets, 2)
    day = np.concatenate([opening[assets], np.maximum(until, opening)[assets]])
    kept = points.take(points.trusted)
    return curves(
        np.concatenate([kept.vehicle, vehicle]),
        np.concatenate([kept.day, day]),
        np.concatenate([kept.total, day - np.fmin(zero_day, opening)[vehicle]]),
        len(by_calendar),
    )


def _place_events(
    snapshot: Snapshot, points: Points, dated: Curves, pace: Floats, month: Floats
) -> tuple[Floats, Bools]:
    """Each event's total, and whether it had to be estimated from the date."""
    events = snapshot.events
    total = np.where(np.isnan(events.day), events.odometer, np.nan)
    written = np.full(len(events), np.nan)
    written[points.row[points.is_event]] = points.total[points.is_event]
    sure = points.row[points.is_event & points.trusted]
    total[sure] = written[sure]

    rest = np.flatnonzero(np.isnan(total))
    vehicle, day = events.vehicle[rest], events.day[rest]
    beyond = day - np.clip(day, dated.span[0][vehicle], dated.span[1][vehicle])
    guess = np.maximum(dated.at(day, vehicle) + np.where(beyond == 0, 0.0, beyond * pace[vehicle]), 0)
    neighbours = np.append(dated.total, np.nan)
    before, after = (neighbours[rows] for rows in dated.around(day, vehicle))
    around = np.array([before, guess, after, dated.at(day, vehicle)])
    low, high = np.fmin.reduce(around) - month[vehicle], np.fmax.reduce(around) + month[vehicle]
    stands = (low <= written[rest]) & (written[rest] <= high)
    total[rest] = np.where(stands, written[rest], guess)
    estimated = np.zeros(len(events), dtype=bool)
    estimated[rest] = ~stands
    return total, estimated


def _date_events(snapshot: Snapshot, dated: Curves) -> Floats:
    """Each event's day; for an undated one, the day on which the vehicle passed its odometer."""
    events = snapshot.events
    day = events.day.copy()
    undated = np.flatnonzero(np.isnan(day) & np.isfinite(dated.span[0])[events.vehicle])
    undated = undated[np.argsort(events.vehicle[undated], kind="stable")]
    for rows in np.split(undated, np.flatnonzero(starts(events.vehicle[undated])))[1:]:
        own = dated.rows(events.vehicle[rows[0]])
        day[rows] = np.floor(np.interp(events.odometer[rows], dated.total[own], dated.day[own], np.nan, np.nan))
    return day
