"""Life from measured wear. Wear is counted as a share of the allowance: 0 is new and 1 is the limit."""

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from fleetrel.common.arrays import Bools, Floats, Ints, known, rank_in_run, ratio, starts, totals

NO_WEAR = 1e-9
# How much a part's wear may wander over a usual mileage, as a multiple of the gauge's variance.
_WANDERS = np.concatenate([[0.0], np.geomspace(0.1, 1e4, 16)])
_AS_LIKELY = 0.5  # log-likelihoods this close do not tell two wanders apart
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


class Spot(NamedTuple):
    """Where a surface was measured: the section along its length, and the plane around it."""

    section: str
    plane: str


@dataclass(frozen=True, eq=False)
class _WearLines:
    """By track: its line at its last row. Distances are in usual mileages.

    The variances by track, and `wander`, are multiples of `gauge_variance`.
    """

    worn: Floats
    rate: Floats  # NaN for a track of one row
    worn_variance: Floats
    covariance: Floats
    rate_variance: Floats
    wander: float
    gauge_variance: float  # in allowances, squared
    degrees_of_freedom: int
    log_likelihood: float


def share_worn(size: Floats, nominal: Floats, limit: Floats) -> Floats:
    """The same formula serves a shaft, whose limit is below nominal, and a bore. Negative is the wrong side."""
    return ratio((size - nominal) * np.sign(limit - nominal), np.abs(limit - nominal)).round(12)


def section_and_plane(label: str) -> Spot:
    """`1a`, `a1` and `1/a` are plane a in section 1. Any other label is a plane in the only section."""
    for pattern in _SECTION_AND_PLANE:
        if match := pattern.fullmatch(label):
            return Spot(section=match["section"], plane=match["plane"])
    return Spot(section="", plane=label)


def surface_life(part: Ints, plane: Ints, mileage: Floats, worn: Floats, level: float) -> WearLife:
    """Mean mileage over mean wear in each plane, averaged over the planes that wear.

    The arrays have one row for each part and plane. `worn` is in allowances, and the life in the unit of `mileage`.
    The bounds are those of a ratio of means (the delta method), with the n parts as the sample. Over P planes:

        L_p = Σ mileage / W_p, with W_p = Σ worn           the life in plane p; the surface's, L, is their mean
        u_i = Σ_p (mileage_ip - L_p worn_ip) / (P W_p)     how far part i moves L
        e   = √(Σ u_i² n / (n - 1)) / L                    the relative standard error

    The error lies in the wear rate 1 / L, so the bounds are L / (1 ± t e), with Student's t for n - 1.
    """
    planes = int(plane.max()) + 1
    plane_mileage, plane_worn = totals(plane, mileage, planes), totals(plane, worn, planes)
    plane_life = ratio(plane_mileage, np.where(plane_worn > NO_WEAR, plane_worn, 0))
    plane_wears = np.isfinite(plane_life)
    if not plane_wears.any():
        return WearLife(life=None, low=None, high=None)
    life = float(plane_life[plane_wears].mean())

    rows = plane_wears[plane]
    row_influence = (mileage - plane_life[plane] * worn)[rows] / plane_worn[plane[rows]] / plane_wears.sum()
    _, part_of_row = np.unique(part[rows], return_inverse=True)
    part_influence = np.bincount(part_of_row, row_influence)
    parts = len(part_influence)
    if parts < 2:
        return WearLife(life=life, low=None, high=None)
    relative_error = np.sqrt((part_influence**2).sum() * parts / (parts - 1)) / life
    margin = special.stdtrit(parts - 1, (1 + level) / 2) * relative_error
    return WearLife(life=life, low=float(life / (1 + margin)), high=known(ratio(life, 1 - margin)))


def spreads(group: Ints, size: Floats) -> Floats:
    """The largest size less the smallest, in each group that has several."""
    order = np.lexsort((size, group))
    smallest = np.flatnonzero(starts(group[order]))
    largest = np.append(smallest[1:], len(order)) - 1
    return (size[order][largest] - size[order][smallest])[largest > smallest].round(12)


def gauge_step(sizes: Floats) -> float:
    """The last decimal place to which the sizes are written."""
    for places in range(6):
        if np.allclose(sizes, sizes.round(places), rtol=0, atol=1e-9):
            return 10.0**-places
    return 1e-6


def reach_limit(track: Ints, mileage: Floats, worn: Floats, rounding: float, level: float) -> Reach:
    """Carry each track on to the limit. A track is one spot of one part: rows in order, at rising mileages.

    Wear grows at the track's rate, wanders about that line, and is read with an error. The sizes of the wander and of
    the error come from all the tracks together. `worn`, and the gauge's step `rounding`, are shares of the allowance.
    The result has one row for each track, in the unit of `mileage`.
    """
    is_first = starts(track)
    is_last = np.roll(is_first, -1)
    usual_mileage = float(np.mean(mileage[is_last] - mileage[is_first])) or 1.0
    step = np.diff(mileage, prepend=0) / usual_mileage
    candidates = [_kalman_filter(is_first, step, worn, wander) for wander in _WANDERS]
    # Of the wanders that the data cannot tell apart, the largest gives the cautious range.
    likeliest = max(lines.log_likelihood for lines in candidates)
    lines = [lines for lines in candidates if lines.log_likelihood >= likeliest - _AS_LIKELY][-1]

    expected = np.where(lines.rate > NO_WEAR, ratio(1 - lines.worn, lines.rate), np.inf)
    expected[np.isnan(lines.rate)] = np.nan
    if not lines.degrees_of_freedom:
        unknown = np.full(len(expected), np.nan)
        return Reach(expected=expected * usual_mileage, low=unknown, high=unknown)
    low, high = _band_meets_limit(lines, rounding, level)
    # Both bounds are NaN where the expected distance is.
    return Reach(
        expected=expected * usual_mileage,
        low=np.minimum(low, expected) * usual_mileage,
        high=np.maximum(high, expected) * usual_mileage,
    )


def _band_meets_limit(lines: _WearLines, rounding: float, level: float) -> tuple[Floats, Floats]:
    """By track: the distances, in usual mileages, at which the two edges of the band around its line reach the limit.

    After a further distance d, the line is `left - rate d` short of the limit. An edge of the band is there when

        (left - rate d)² = k (worn_variance + 2 d covariance + d² rate_variance + d wander)

    where k is Student's t² times the gauge's variance. That is a d² - 2 b d + c = 0, whose roots are
    c / (b + √(b² - a c)) and (b + √(b² - a c)) / a. If c ≤ 0 the band holds the limit already, and if a ≤ 0 the rate
    could be zero, so that the far edge never reaches it.
    """
    left, tail = 1 - lines.worn, (1 + level) / 2
    # Sizes that lie exactly on their lines were still rounded, which has the variance step² / 12.
    least_k = special.ndtri(tail) ** 2 * rounding**2 / 12 / (1 + lines.wander)
    k = max(special.stdtrit(lines.degrees_of_freedom, tail) ** 2 * lines.gauge_variance, least_k)
    a = lines.rate**2 - k * lines.rate_variance
    b = left * lines.rate + k * (lines.covariance + lines.wander / 2)
    c = left**2 - k * lines.worn_variance
    b_plus_root = b + np.sqrt(np.maximum(b**2 - a * c, 0))
    low = np.where((c > 0) & (left > 0), ratio(c, b_plus_root, np.inf), 0.0)
    high = np.where(lines.rate > NO_WEAR, ratio(np.maximum(b_plus_root, 0), a, np.inf), np.inf)
    return low, high


def _kalman_filter(is_first: Bools, step: Floats, measured: Floats, wander: float) -> _WearLines:
    """Follow all tracks at once, one measurement at a time. With no wander, the result is the least-squares line.

    The arrays are by row: `is_first` marks a track's first, `step` is the distance d since the row before, in usual
    mileages, and `measured` is in allowances. With s² the gauge's variance, a track follows

        worn     = worn before + rate d + noise of variance s² wander d
        measured = worn + error of variance s²

    Its first two rows give its line. Each later row misses the prediction by m, which has the variance s² v, and
    corrects the line. Over the n such rows, s² = Σ (m² / v) / n and the log-likelihood is -(n ln s² + Σ ln v) / 2.
    """
    track, rank = np.cumsum(is_first) - 1, rank_in_run(is_first)
    worn = measured[is_first].copy()
    rate, worn_variance, covariance, rate_variance = np.full((4, len(worn)), np.nan)

    second_rows = np.flatnonzero(rank == 1)
    tracks, d = track[second_rows], step[second_rows]
    rate[tracks] = (measured[second_rows] - worn[tracks]) / d
    worn[tracks] = measured[second_rows]
    worn_variance[tracks] = 1.0
    covariance[tracks] = 1 / d
    rate_variance[tracks] = (2 + wander * d) / d**2

    sum_of_squares, sum_of_logs = 0.0, 0.0
    for nth in range(2, int(rank.max()) + 1):
        rows = np.flatnonzero(rank == nth)
        tracks, d = track[rows], step[rows]
        # Predict.
        predicted_variance = (
            worn_variance[tracks] + 2 * d * covariance[tracks] + d**2 * rate_variance[tracks] + wander * d
        )
        predicted_covariance = covariance[tracks] + d * rate_variance[tracks]
        miss = measured[rows] - worn[tracks] - rate[tracks] * d
        miss_variance = predicted_variance + 1
        # Correct.
        worn[tracks] = measured[rows] - miss / miss_variance
        rate[tracks] += predicted_covariance * miss / miss_variance
        worn_variance[tracks] = predicted_variance / miss_variance
        covariance[tracks] = predicted_covariance / miss_variance
        rate_variance[tracks] -= predicted_covariance**2 / miss_variance
        sum_of_squares += float((miss**2 / miss_variance).sum())
        sum_of_logs += float(np.log(miss_variance).sum())

    degrees_of_freedom = int((rank > 1).sum())
    gauge_variance = sum_of_squares / max(degrees_of_freedom, 1)
    return _WearLines(
        worn=worn,
        rate=rate,
        worn_variance=worn_variance,
        covariance=covariance,
        rate_variance=rate_variance,
        wander=wander,
        gauge_variance=gauge_variance,
        degrees_of_freedom=degrees_of_freedom,
        log_likelihood=float(-(degrees_of_freedom * np.log(max(gauge_variance, 1e-24)) + sum_of_logs) / 2),
    )
