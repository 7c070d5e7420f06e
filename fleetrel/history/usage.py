"""How much each vehicle is used now, and how much that tends to change."""

import numpy as np

from fleetrel.arrays import Array, Bools, Floats, ratio
from fleetrel.dates import YEAR
from fleetrel.history.odometers import Curves

SHORTEST_SPAN = 14  # days of readings that make a rate
IDLE_DAYS = 90
HALF_YEAR = 182
CHANGE = 0.3  # a half year this far from the whole year, and from the same season a year before, is a new habit
EARLIER_YEARS = 3
_NO_RETURN = 10 * 0.1**2  # as if ten vehicles had each kept a change of a tenth
SILENT_DAYS, SILENT_GAPS = 180, 6  # by chance alone, one gap in 400 is six times the mean
STILL_LOGGING = 0.1  # of the fleet
# Year-to-year change assumed until the records show their own: of the whole fleet, and of one vehicle.
FLEET_CHANGE, VEHICLE_CHANGE = 0.05, 0.2


def recent_rate(curves: Curves) -> Floats:
    """Use per day over the last year of readings, which spans the seasons, unless the habit has changed since.

    In a fleet whose busy and quiet years have proved passing, it leans toward the vehicle's earlier years.
    """
    first, last = curves.span

    def rate(days: float, back: float = 0) -> Floats:
        end, start = last - back, np.maximum(last - back - days, first)
        return ratio(curves.at(end) - curves.at(start), np.where(end - start >= SHORTEST_SPAN, end - start, 0))

    year, half = rate(YEAR), rate(HALF_YEAR)
    seasonal = np.abs(half - rate(HALF_YEAR, YEAR)) <= CHANGE * year
    changed = (np.abs(half - year) > CHANGE * year) & ~seasonal
    idle = (last - first >= IDLE_DAYS) & (rate(IDLE_DAYS) == 0) & (rate(IDLE_DAYS, YEAR) != 0)
    # By year back: how far the years before it lay from it, and how far the year after it then moved.
    years = [np.where(last - first >= (back + 1) * YEAR, rate(YEAR, back * YEAR), np.nan) for back in range(3)]
    gaps = [ratio(rate(EARLIER_YEARS * YEAR, (back + 1) * YEAR), years[back]) - 1 for back in range(3)]
    gaps = [np.where(np.abs(gap) <= CHANGE, gap, 0.0) for gap in gaps]
    moves = [np.nan_to_num(ratio(years[back - 1], years[back]) - 1).clip(-CHANGE, CHANGE) for back in (1, 2)]
    settled = year * (1 + _pull(np.concatenate(gaps[1:]), np.concatenate(moves)) * gaps[0])
    return np.where(idle, 0.0, np.where(changed, half, settled))


def _pull(gap: Floats, move: Floats) -> float:
    """How far usage has tended to return to its earlier level in this fleet. With little evidence, not at all."""
    return float(np.clip(gap @ move / (gap @ gap + _NO_RETURN), 0, EARLIER_YEARS / (EARLIER_YEARS + 1)))


def from_peers(rate: Floats, *groupings: Array) -> Floats:
    """Fill missing rates with the median of the vehicles in use, trying each grouping in turn."""
    filled = rate.copy()
    for groups in groupings:
        for group in set(groups[np.isnan(filled)]):
            members = groups == group
            if (peers := rate[members & (rate > 0)]).size:
                filled[members & np.isnan(filled)] = np.median(peers)
    return filled


def log_end(last_day: Floats, in_fleet: Bools) -> float:
    """The day up to which the fleet's log goes on. A few new records after a lapse of the whole log do not move it."""

    def heard(days: Floats) -> Array:
        """For each of the sorted last days, how many lie in the `SILENT_DAYS` up to it."""
        return np.searchsorted(days, days, "right") - np.searchsorted(days, days - SILENT_DAYS)

    days = np.sort(last_day[np.isfinite(last_day)])
    most = heard(np.sort(last_day[np.isfinite(last_day) & in_fleet])).max(initial=0)
    return float(days[heard(days) >= STILL_LOGGING * most].max(initial=-np.inf))


def silent(first_day: Floats, last_day: Floats, days_with_records: Array, newest: float) -> Bools:
    """Vehicles that have gone far longer than their own habit without a record, while the fleet's log went on."""
    gap = ratio(last_day - first_day, days_with_records - 1)
    return (days_with_records >= 3) & (newest - last_day > np.maximum(SILENT_DAYS, SILENT_GAPS * gap))


def variability(curves: Curves, rate: Floats, members: Bools, scale: Floats) -> tuple[float, float]:
    """The relative change of usage from one year to the next: shared by the fleet, and each vehicle's own."""
    first, last = curves.span
    marks = [curves.at(last - years * YEAR) * scale for years in range(5)]
    shared, own = [FLEET_CHANGE**2], [VEHICLE_CHANGE**2]
    for back in range(3):
        later, earlier = marks[back] - marks[back + 1], marks[back + 1] - marks[back + 2]
        seen = members & (last - first >= (back + 2) * YEAR) & (earlier > 0) & (rate > 0)
        if seen.any():
            growth = later[seen].sum() / earlier[seen].sum()
            shared.append(min((growth - 1) ** 2, 0.25))
            own.append(min(((later[seen] - growth * earlier[seen]) ** 2).sum() / (earlier[seen] ** 2).sum(), 1.0))
    return float(np.sqrt(np.mean(shared))), float(np.sqrt(np.mean(own)))
