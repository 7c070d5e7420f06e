"""When each measured part that is still on a vehicle will reach its limit."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from fleetrel.analysis.engineering.wear_records import Measured, measured, split_by
from fleetrel.analysis.fleet.fleet import Fleet
from fleetrel.common.arrays import Floats, Ints, known, ratio, starts
from fleetrel.common.dates import from_day, to_day
from fleetrel.history.chain import SHORTEST_SPAN
from fleetrel.life.result import LEVEL
from fleetrel.planning.engineering.wear import Reach, gauge_step, reach_limit
from fleetrel.records.units import KM_PER_MILE


@dataclass(frozen=True)
class WornPart:
    """A part's first surface to reach its limit. Distances count from the as-of date, and dates assume present usage.

    `remaining` is None when the part shows no wear, and 0 once it is at the limit. An open end of a range is None.
    """

    vehicle: str
    component: str
    position: str | None
    surface: str
    unit: str
    remaining: float | None
    remaining_low: float | None
    remaining_high: float | None
    expected_date: date | None
    earliest_date: date | None
    latest_date: date | None
    size: float  # as last measured
    limit: float
    measurements: int


def worn_parts(fleet: Fleet, level: float = LEVEL) -> list[WornPart]:
    """Every component's measured parts on the chosen vehicles, the most urgent first."""
    components = np.unique(fleet.snapshot.wear.component).tolist()
    return sorted((part for component in components for part in outlook(fleet, component, level)), key=_urgency)


def outlook(fleet: Fleet, component: int, level: float = LEVEL) -> list[WornPart]:
    """One component's. The whole fleet's measurements tell how far a line can be trusted, whoever is chosen."""
    rows = measured(replace(fleet, selected=np.ones_like(fleet.selected)), component)
    if not len(rows):
        return []
    # By track:
    last, measurements = rows.take(rows.ends_track), np.bincount(rows.track)
    total_now, daily_use = _total_and_usage(fleet, rows)
    left = _left_now(_reach(fleet, rows, level), last, run_since=total_now[last.vehicle] - last.total)
    in_service = fleet.selected & [vehicle.retired is None for vehicle in fleet.snapshot.vehicles]
    shown = np.flatnonzero(last.fitted & in_service[last.vehicle] & ~np.isnan(left.expected))
    shown = shown[np.lexsort((left.expected[shown], last.part[shown]))]

    parts = []
    for tracks in split_by(shown, last.part):
        soonest = tracks[0]
        vehicle, use = fleet.snapshot.vehicles[last.vehicle[soonest]], daily_use[last.vehicle[soonest]]
        remaining, low, high = (
            left.expected[soonest],
            np.fmin.reduce(left.low[tracks]),
            np.fmin.reduce(left.high[tracks]),
        )
        parts.append(
            WornPart(
                vehicle=vehicle.name,
                component=fleet.snapshot.components[component].name,
                position=last.positions[last.position[soonest]] or None,
                surface=last.surfaces[last.surface[soonest]],
                unit=vehicle.unit,
                remaining=known(remaining),
                remaining_low=known(low),
                remaining_high=known(high),
                expected_date=_date_after(remaining, use, fleet.as_of),
                earliest_date=_date_after(low, use, fleet.as_of),
                latest_date=_date_after(high, use, fleet.as_of),
                size=float(last.size[soonest]),
                limit=float(last.limit[soonest]),
                measurements=int(measurements[soonest]),
            )
        )
    return sorted(parts, key=_urgency)


def _urgency(part: WornPart) -> tuple[date, float, str]:
    return part.expected_date or date.max, np.inf if part.remaining is None else part.remaining, part.vehicle


def _date_after(distance: float, daily_use: float, today: date) -> date | None:
    if distance == 0:
        return today
    if not daily_use > 0:
        return None
    return from_day(to_day(today) + round(float(distance) / float(daily_use), 6))


def _left_now(reach: Reach, last: Measured, run_since: Floats) -> Reach:
    """By track: the distances to the limit from the as-of date, where `reach` counts from the `last` measurement."""

    def from_now(distance: Floats) -> Floats:
        return np.maximum(np.where(last.worn >= 1, 0.0, distance) - run_since, 0)

    return Reach(expected=from_now(reach.expected), low=from_now(reach.low), high=from_now(reach.high))


def _reach(fleet: Fleet, rows: Measured, level: float) -> Reach:
    """By track, in its vehicle's unit. The tracks of one surface are judged together, if their meters convert."""
    track, unit = rows.track, fleet.times.unit[rows.vehicle]
    to_km = np.where(unit == "mi", KM_PER_MILE, 1.0)  # hours and days stay as they are
    measure = np.select([unit == "hours", unit == "days"], [1, 2], 0)
    group = rows.surface * 3 + measure
    expected, low, high = np.full((3, track[-1] + 1), np.nan)
    for members in split_by(np.argsort(group, kind="stable"), group):
        first_rows = members[starts(track[members])]
        allowance = float(np.median(np.abs(rows.limit - rows.nominal)[members]))
        point_track, point_total, point_worn = _points(rows, track, members, to_km)
        reach = reach_limit(point_track, point_total, point_worn, gauge_step(rows.size[members]) / allowance, level)
        tracks, scale = track[first_rows], to_km[first_rows]
        expected[tracks], low[tracks], high[tracks] = reach.expected / scale, reach.low / scale, reach.high / scale
    return Reach(expected=expected, low=low, high=high)


def _points(rows: Measured, track: Ints, members: Ints, to_km: Floats) -> tuple[Ints, Floats, Floats]:
    """The track, the total and the mean wear at each mileage at which the rows `members` were measured.

    A part of known age was at nominal when it was fitted: that is one more point.
    """
    first_rows = members[starts(track[members])]
    known_age = first_rows[rows.fitted_at[first_rows] < rows.total[first_rows]]
    tracks = np.concatenate([track[known_age], track[members]])
    total = np.concatenate([rows.fitted_at[known_age] * to_km[known_age], rows.total[members] * to_km[members]])
    worn = np.concatenate([np.zeros(len(known_age)), rows.worn[members]])
    order = np.lexsort((total, tracks))
    tracks, total, worn = tracks[order], total[order], worn[order]
    opens_point = starts(tracks, total)
    point = np.cumsum(opens_point) - 1
    return tracks[opens_point], total[opens_point], np.bincount(point, worn) / np.bincount(point)


def _total_and_usage(fleet: Fleet, rows: Measured) -> tuple[Floats, Floats]:
    """By vehicle: its total on the as-of date and its daily use. Measurements tell them where readings do not."""

    def by_vehicle(extreme: np.ufunc, values: Floats) -> Floats:
        extremes = np.full(len(fleet.selected), np.nan)
        extreme.at(extremes, rows.vehicle, values)
        return extremes

    times, day = fleet.times, fleet.snapshot.wear.day[rows.row]
    dated_total = np.where(np.isnan(day), np.nan, rows.total)
    first_day, last_day = by_vehicle(np.fmin, day), by_vehicle(np.fmax, day)
    first_total, last_total = by_vehicle(np.fmin, dated_total), by_vehicle(np.fmax, dated_total)
    days = last_day - first_day
    measured_use = ratio(last_total - first_total, np.where(days >= SHORTEST_SPAN, days, 0))
    daily_use = np.where(times.rate_borrowed & np.isfinite(measured_use), measured_use, times.rate)
    carried_on = last_total + daily_use * (to_day(fleet.as_of) - last_day)
    total_now = np.where(np.isnan(carried_on) | (times.last_day >= last_day), times.now, carried_on)
    return np.fmax(total_now, by_vehicle(np.fmax, rows.total)), daily_use
