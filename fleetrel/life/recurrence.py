"""Repeated failures of whole vehicles: their mean cumulative number, a test for trend, and the power law."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from fleetrel.common.arrays import Columns, Floats, Ints, rank_in_run, starts, totals
from fleetrel.common.errors import NotEnoughData
from fleetrel.life.laws import Weibull, log
from fleetrel.life.likelihood import maximise
from fleetrel.life.result import LEVEL, Estimate
from fleetrel.life.sample import Sample

MANY_VEHICLES = 20  # with failures, for their own scatter to give the trend test's variance
FEWEST_FAILURES = 5


@dataclass(frozen=True, eq=False)
class Recurrences:
    """Each vehicle is watched after its `entry` age up to its `end`. Each failure lies in its vehicle's stretch."""

    entry: Floats
    end: Floats
    vehicle: Ints
    age: Floats


@dataclass(frozen=True, eq=False)
class Cumulative(Columns):
    age: Floats
    at_risk: Ints
    mcf: Floats
    se: Floats


@dataclass(frozen=True)
class TrendTest:
    """`statistic` is normal under a constant rate, and positive when failures crowd late."""

    name: str
    statistic: float
    p_value: float


@dataclass(frozen=True)
class PowerLaw:
    """A vehicle's expected failures by age t are (t / scale) ** shape."""

    shape: Estimate
    scale: float


def mean_cumulative(data: Recurrences) -> Cumulative:
    """Nelson's estimate, with the standard error of Lawless and Nadeau, which holds when vehicles differ."""
    ages, where = np.unique(data.age, return_inverse=True)
    size = len(ages)
    joins, leaves = np.searchsorted(ages, data.entry, "right"), np.searchsorted(ages, data.end, "right")

    def running(at: Ints, values: Floats) -> Floats:
        return np.cumsum(totals(at, values, size + 1))[:size]

    ones = np.ones(len(joins))
    at_risk = running(joins, ones) - running(leaves, ones)
    step = np.bincount(where, minlength=size) / at_risk
    # The variance sums each vehicle's squared influence. While it is watched, that influence is own - shared, where
    # own jumps at its failures and shared is the same for all; so running sums of own and own² give every age at once.
    shared = np.append(0.0, np.cumsum(step / at_risk))
    order = np.lexsort((where, data.vehicle))
    vehicle, at = data.vehicle[order], where[order]
    jump = 1 / at_risk[at]
    so_far = np.cumsum(jump)
    after = shared[joins][vehicle] + so_far - (so_far - jump)[np.arange(len(at)) - rank_in_run(starts(vehicle))]
    first, last = shared[joins], shared[joins] + totals(vehicle, jump, len(joins))
    vehicle_sums = running(joins, first) + running(at, jump) - running(leaves, last)
    squares = running(joins, first**2) + running(at, after**2 - (after - jump) ** 2) - running(leaves, last**2)
    gone = running(leaves, (last - shared[leaves]) ** 2)
    variance = gone + squares - 2 * shared[1:] * vehicle_sums + at_risk * shared[1:] ** 2
    return Cumulative(ages, at_risk.astype(np.intp), np.cumsum(step), np.sqrt(np.maximum(variance, 0)))


def trend_test(data: Recurrences) -> TrendTest | None:
    """Laplace's test: do failures lie later or earlier than the middle of each vehicle's own stretch?

    A failure that ends its vehicle's records is late by definition, so it only marks the stretch's end.
    """
    inside = data.age < data.end[data.vehicle]
    data = replace(data, vehicle=data.vehicle[inside], age=data.age[inside])
    if len(data.age) < FEWEST_FAILURES:
        return None
    lateness = totals(data.vehicle, data.age - ((data.entry + data.end) / 2)[data.vehicle], len(data.end))
    robust = len(np.unique(data.vehicle)) >= MANY_VEHICLES and lateness.any()
    variance = lateness @ lateness if robust else ((data.end - data.entry)[data.vehicle] ** 2).sum() / 12
    z = float(lateness.sum() / math.sqrt(variance))
    return TrendTest("robust Laplace" if robust else "Laplace", z, float(2 * special.ndtr(-abs(z))))


def power_law(data: Recurrences, level: float = LEVEL) -> PowerLaw | None:
    """The Crow-AMSAA fit. Its bounds widen where vehicles differ more than a Poisson process would."""
    n, vehicles = len(data.age), len(data.end)
    if n < FEWEST_FAILURES:
        return None
    # The likelihood is a Weibull's in which each failure adds its hazard and no exposure.
    life, upper = np.append(data.age, data.end), np.append(data.age, np.full(vehicles, np.inf))
    try:
        best = maximise(Sample(life, upper, np.append(data.age, data.entry), np.ones(n + vehicles)), Weibull)
    except NotEnoughData:
        return None
    shape, scale = best.space.law(best.point).parameters.values()
    centre, limits = np.log(data.age / scale).mean(), log(np.array([data.entry, data.end]) / scale)
    expected = np.diff(np.exp(shape * limits) * (limits - 1 / shape - centre), axis=0)[0]
    scores = shape * (totals(data.vehicle, np.log(data.age / scale) - centre, vehicles) - expected)
    variance = best.covariance[0, 0] * max(1.0, best.covariance[0, 0] * (scores @ scores))
    reach = math.exp(min(special.ndtri((1 + level) / 2) * math.sqrt(variance), 50))
    return PowerLaw(Estimate(shape, shape / reach, shape * reach), scale)
