"""How much each vehicle is used now, and how much that tends to change."""

import numpy as np

from fleetrel.common.arrays import Array, Bools, Floats, ratio
from fleetrel.common.dates import YEAR
from fleetrel.history.chain import SHORTEST_SPAN
from fleetrel.history.odometers import Curves

IDLE_DAYS = 90
HALF_YEAR = 182
CHANGE = 0.3  # a half year this far from the whole year, and from the same season a year before, is a new habit
EARLIER_YEARS = 3
_NO_RETURN = 10 * 0.1**2  # as if ten vehicles had each kept a change of a tenth
# Year-to-year change assumed until the records show their own: of the whole fleet, and of one vehicle.
FLEET_CHANGE, VEHICLE_CHANGE = 0.05, 0.2


def recent_rate(curves: Curves) -> Floats:
    """Use per day over the last year of readings, which spans the seasons, unless the habit has changed since.

    In a fleet whose busy and quiet years have proved passing, it leans toward the vehicle's earlier years:

        rate = last year's * (1 + pull * gap),  gap = the three years before / last year - 1

    Arrays are by vehicle, in its unit per day; NaN where the readings span under two weeks.
    """
    first, last = curves.span

    def rate(days: float, back: float = 0) -> Floats:
        end, start = last - back, np.maximum(last - back - days, first)
        return ratio(curves.at(end) - curves.at(start), np.where(end - start >= SHORTEST_SPAN, end - start, 0))

    year, half = rate(YEAR), rate(HALF_YEAR)
    seasonal = np.abs(half - rate(HALF_YEAR, YEAR)) <= CHANGE * year
    changed = (np.abs(half - year) > CHANGE * year) & ~seasonal
    idle = (last - first >= IDLE_DAYS) & (rate(IDLE_DAYS) == 0) & (rate(IDLE_DAYS, YEAR) != 0)

    def full_year(back: int) -> Floats:
        return np.where(last - first >= (back + 1) * YEAR, rate(YEAR, back * YEAR), np.nan)

    years = [full_year(back) for back in range(3)]

    def gap(back: int) -> Floats:
        """How far the years before that year lay from it. A wider gap than CHANGE is a new habit, and counts as 0."""
        share = ratio(rate(EARLIER_YEARS * YEAR, (back + 1) * YEAR), years[back]) - 1
        return np.where(np.abs(share) <= CHANGE, share, 0.0)

    def move(back: int) -> Floats:
        """How far the year after that year then moved."""
        return np.nan_to_num(ratio(years[back - 1], years[back]) - 1).clip(-CHANGE, CHANGE)

    pull = _pull(np.append(gap(1), gap(2)), np.append(move(1), move(2)))
    settled = year * (1 + pull * gap(0))
    return np.where(idle, 0.0, np.where(changed, half, settled))


def _pull(gap: Floats, move: Floats) -> float:
    """How far usage has tended to return to its earlier level in this fleet. With little evidence, not at all.

    It is the ridge regression Σ gap * move / (Σ gap² + _NO_RETURN), over vehicle-years. Both are shares.
    """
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


def variability(curves: Curves, rate: Floats, members: Bools, scale: Floats) -> tuple[float, float]:
    """The relative change of usage from one year to the next: shared by the fleet, and each vehicle's own.

    For each of the last three pairs of years, with growth = Σ later / Σ earlier over the vehicles, the squares are
    (growth - 1)² and Σ (later - growth * earlier)² / Σ earlier². Each result is the root of their mean, with the
    assumed change as one more pair. The arguments are by vehicle; `scale` brings their totals to one unit.
    """
    first, last = curves.span
    marks = [curves.at(last - years * YEAR) * scale for years in range(5)]
    shared, by_vehicle = [FLEET_CHANGE**2], [VEHICLE_CHANGE**2]
    for back in range(3):
        later, earlier = marks[back] - marks[back + 1], marks[back + 1] - marks[back + 2]
        seen = members & (last - first >= (back + 2) * YEAR) & (earlier > 0) & (rate > 0)
        if seen.any():
            growth = later[seen].sum() / earlier[seen].sum()
            shared.append(min((growth - 1) ** 2, 0.25))
            by_vehicle.append(
                min(((later[seen] - growth * earlier[seen]) ** 2).sum() / (earlier[seen] ** 2).sum(), 1.0)
            )
    return float(np.sqrt(np.mean(shared))), float(np.sqrt(np.mean(by_vehicle)))
