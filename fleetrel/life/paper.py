"""Probability paper: the axes on which a law is a straight line, and the least-squares line through the failures."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from fleetrel.common.arrays import Floats
from fleetrel.common.errors import NotEnoughData
from fleetrel.life import laws
from fleetrel.life.sample import Sample
from fleetrel.life.survival import count_from, kaplan_meier

_MOST_POINTS = 200_000


def plotting_positions(sample: Sample) -> tuple[Floats, Floats]:
    """Each failure's age and its estimated F.

    Benard's median ranks, with Johnson's adjustment for survivors. With late entry ranks do not exist, so the
    midpoints of Kaplan-Meier's steps serve; grouped data plots F at each class's upper limit.
    """
    if sample.grouped or sample.truncated or sample.failures > _MOST_POINTS:
        curve = kaplan_meier(sample)
        share = 1 - (curve.reliability if sample.grouped else (curve.before + curve.reliability) / 2)
        inside = (share > 1e-9) & (share < 1 - 1e-9)
        return curve.age[inside], share[inside]
    ages = np.sort(np.repeat(sample.life[sample.failed], sample.count[sample.failed].astype(int)))
    alive = sample.take(~sample.failed)
    remaining = np.arange(len(ages), 0, -1) + count_from(alive.life, alive.count, ages)
    rank = (sample.lives + 1) * (1 - np.cumprod(remaining / (remaining + 1)))
    return ages, (rank - 0.3) / (sample.lives + 0.4)


def upward(law: laws.Law, share: Any) -> Any:
    """Where a probability of failure lies on the law's paper."""
    if isinstance(law, laws.Weibull | laws.Weibull3):
        return np.log(-np.log1p(-share))
    if isinstance(law, laws.Normal | laws.Lognormal):
        return special.ndtri(share)
    return law.quantile(share) / law.mean_life()


def by_rank(sample: Sample, kind: type[laws.Law]) -> laws.Law:
    """Regress age on rank. A parameter that bends the paper itself is chosen to make the points straightest."""
    ages, share = plotting_positions(sample)
    if len(np.unique(ages)) < len(laws.parameter_names(kind)):
        raise NotEnoughData("there are too few different points on the paper")

    def line(x: Floats, y: Floats) -> tuple[float, float]:
        slope = float((x - x.mean()) @ (y - y.mean()) / ((y - y.mean()) ** 2).sum())
        return slope, float(x.mean() - slope * y.mean())

    def through_origin(unit: laws.Law) -> laws.Law:
        y = unit.quantile(share)
        return unit.scaled(float(ages @ y / (y @ y)))

    extreme = upward(laws.Weibull(1, 1), share)
    if kind is laws.Exponential:
        return through_origin(laws.Exponential(1.0))
    if kind is laws.Normal:
        return laws.Normal(*line(ages, special.ndtri(share))[::-1])
    if kind is laws.Lognormal:
        return laws.Lognormal(*line(np.log(ages), special.ndtri(share))[::-1])
    if kind in (laws.Weibull, laws.Weibull3):
        shift = 0.0
        if kind is laws.Weibull3:
            shift = ages[0] * _least(lambda s: -np.corrcoef(np.log(ages / ages[0] - s), extreme)[0, 1], 0, 0.9999)
        slope, intercept = line(np.log(ages - shift), extreme)
        scale = float(laws.exp(intercept))
        return laws.Weibull(1 / slope, scale) if kind is laws.Weibull else laws.Weibull3(1 / slope, scale, shift)

    def candidate(bend: float) -> laws.Law:
        if kind is laws.Gamma:
            return through_origin(laws.Gamma(math.exp(bend), 1.0))
        assert kind is laws.TruncatedNormal, f"{kind.name} has no fit on probability paper"
        return through_origin(laws.TruncatedNormal(math.sinh(bend), 1.0))

    return candidate(_least(lambda b: (((candidate(b).quantile(share) - ages) / ages[-1]) ** 2).sum(), -2, 10))


def _least(function: Callable[[float], Any], low: float, high: float) -> float:
    from scipy.optimize import minimize_scalar

    return float(minimize_scalar(function, bounds=(low, high), method="bounded", options={"xatol": 1e-9}).x)
