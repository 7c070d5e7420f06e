"""Life from measured wear. Wear is counted as a share of the allowance: 0 is new and 1 is the limit."""

import re
from dataclasses import dataclass

import numpy as np
from scipy import special

from fleetrel.arrays import Bools, Floats, Ints, known, rank_in_run, ratio, starts, totals

NO_WEAR = 1e-9
# How much a part's wear may wander over a usual mileage, as a multiple of the gauge's variance.
_WANDER = np.concatenate([[0.0], np.geomspace(0.1, 1e4, 16)])
_SECTION_AND_PLANE = (
    re.compile(r"(?P<section>[^/]+?) ?/ ?(?P<plane>[^/]+)"),
    re.compile(r"(?P<section>\d+)[ .-]?(?P<plane>[^\W\d_]+)"),
    re.compile(r"(?P<plane>[^\W\d_]+)[ .-]?(?P<section>\d+)"),
)


@dataclass(frozen=True)
class WearLife:
    """`life` is None where nothing has worn, and `high` where the wear could be chance."""

    life: float | None
    low: float | None
    high: float | None


@dataclass(frozen=True, eq=False)
class Reach:
    """By track: the distance from its last measurement to the limit. Infinite: not wearing. NaN: cannot be told."""

    expected: Floats
    low: Floats
    high: Floats


def share_worn(size: Floats, nominal: Floats, limit: Floats) -> Floats:
    """The same formula serves a shaft, whose limit is below nominal, and a bore. Negative is the wrong side."""
    return ratio((size - nominal) * np.sign(limit - nominal), np.abs(limit - nominal)).round(12)


def section_and_plane(label: str) -> tuple[str, str]:
    """`1a`, `a1` and `1/a` are plane a in section 1. Any other label is a plane in the only section."""
    for pattern in _SECTION_AND_PLANE:
        if found := pattern.fullmatch(label):
            return found["section"], found["plane"]
    return "", label


def surface_life(part: Ints, plane: Ints, mileage: Floats, worn: Floats, level: float) -> WearLife:
    """Mean mileage over mean wear in each plane, averaged over the planes that wear.

    There is one row for each part and plane. The bounds are those of a ratio of means, with parts as the sample.
    """
    size = int(plane.max()) + 1
    run, lost = totals(plane, mileage, size), totals(plane, worn, size)
    lives = ratio(run, np.where(lost > NO_WEAR, lost, 0))
    wears = np.isfinite(lives)
    if not wears.any():
        return WearLife(None, None, None)
    life, rows = float(lives[wears].mean()), wears[plane]
    pull = (mileage - lives[plane] * worn)[rows] / lost[plane[rows]] / wears.sum()
    pull = np.bincount(np.unique(part[rows], return_inverse=True)[1], pull)
    if len(pull) < 2:
        return WearLife(life, None, None)
    error = np.sqrt((pull**2).sum() * len(pull) / (len(pull) - 1)) / life
    spread = special.stdtrit(len(pull) - 1, (1 + level) / 2) * error
    return WearLife(life, float(life / (1 + spread)), known(ratio(life, 1 - spread)))


def spreads(group: Ints, size: Floats) -> Floats:
    """The largest size less the smallest, in each group that has several."""
    order = np.lexsort((size, group))
    first = np.flatnonzero(starts(group[order]))
    last = np.append(first[1:], len(order)) - 1
    return (size[order][last] - size[order][first])[last > first].round(12)


def gauge_step(sizes: Floats) -> float:
    """The last decimal place to which the sizes are written."""
    return next((10.0**-places for places in range(6) if np.allclose(sizes, sizes.round(places), 0, 1e-9)), 1e-6)


def reach_limit(track: Ints, mileage: Floats, worn: Floats, rounding: float, level: float) -> Reach:
    """Carry each track on to the limit. A track is one spot of one part: rows in order, at rising mileages.

    Wear grows at the track's own rate, wanders about that line, and is read with an error. The sizes of the wander
    and of the error come from all the tracks together. `rounding` is the gauge's step, as a share of the allowance.
    """
    first = starts(track)
    step = np.diff(mileage, prepend=0)
    usual = float(np.mean(mileage[np.roll(first, -1)] - mileage[first])) or 1.0
    walks = [_follow(first, step / usual, worn, wander) for wander in _WANDER]
    # Of the wanders that the data cannot tell apart, the largest gives the cautious range.
    likeliest = max(walk.likelihood for walk in walks)
    walk = [walk for walk in walks if walk.likelihood >= likeliest - 0.5][-1]
    left, tail = 1 - walk.worn, (1 + level) / 2
    wears = walk.rate > NO_WEAR
    expected = np.where(wears, ratio(left, walk.rate), np.where(np.isnan(walk.rate), np.nan, np.inf))
    if not walk.freedom:
        return Reach(expected * usual, expected * np.nan, expected * np.nan)
    gauge = special.ndtri(tail) ** 2 * rounding**2 / 12 / (1 + walk.wander)
    k = max(special.stdtrit(walk.freedom, tail) ** 2 * walk.variance, gauge)
    # Where the band around the line meets the limit: a d^2 - 2 b d + c = 0.
    a, c = walk.rate**2 - k * walk.rate_variance, left**2 - k * walk.worn_variance
    b = left * walk.rate + k * (walk.covariance + walk.wander / 2)
    far = b + np.sqrt(np.maximum(b**2 - a * c, 0))
    low = np.where((c > 0) & (left > 0), ratio(c, far, np.inf), 0.0)
    high = np.where(wears, ratio(np.maximum(far, 0), a, np.inf), np.inf)
    unknown = np.where(np.isnan(expected), np.nan, usual)
    return Reach(expected * usual, np.minimum(low, expected) * unknown, np.maximum(high, expected) * unknown)


@dataclass(frozen=True, eq=False)
class _Walk:
    """Each track's state at its last row. The variances are multiples of `variance`, the gauge's."""

    worn: Floats
    rate: Floats
    worn_variance: Floats
    covariance: Floats
    rate_variance: Floats
    wander: float
    variance: float
    freedom: int
    likelihood: float


def _follow(first: Bools, step: Floats, worn: Floats, wander: float) -> _Walk:
    """Kalman's filter, started from each track's first two rows. With no wander it is a least-squares line."""
    track, rank = np.cumsum(first) - 1, rank_in_run(first)
    level = worn[first].copy()
    rate, p00, p01, p11 = np.full((4, len(level)), np.nan)
    squares, logs, freedom = 0.0, 0.0, int((rank > 1).sum())
    for n in range(1, int(rank.max()) + 1):
        rows = np.flatnonzero(rank == n)
        t, d, y = track[rows], step[rows], worn[rows]
        if n == 1:
            rate[t], level[t] = (y - level[t]) / d, y
            p00[t], p01[t], p11[t] = 1.0, 1 / d, (2 + wander * d) / d**2
            continue
        q00, q01 = p00[t] + 2 * d * p01[t] + d**2 * p11[t] + wander * d, p01[t] + d * p11[t]
        miss, spread = y - level[t] - rate[t] * d, q00 + 1
        level[t], rate[t] = y - miss / spread, rate[t] + q01 * miss / spread
        p00[t], p01[t], p11[t] = q00 / spread, q01 / spread, p11[t] - q01**2 / spread
        squares, logs = squares + float((miss**2 / spread).sum()), logs + float(np.log(spread).sum())
    variance = squares / max(freedom, 1)
    likelihood = -(freedom * np.log(max(variance, 1e-24)) + logs) / 2
    return _Walk(level, rate, p00, p01, p11, wander, variance, freedom, float(likelihood))
