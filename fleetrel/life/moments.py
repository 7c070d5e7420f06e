"""The method of moments, for samples in which every part failed."""

import math
from collections.abc import Callable

from scipy import special

from fleetrel.common.errors import NotEnoughData
from fleetrel.life import laws
from fleetrel.life.describe import describe
from fleetrel.life.sample import Sample


def by_moments(sample: Sample, kind: type[laws.Law]) -> laws.Law:
    if not sample.complete:
        raise NotEnoughData("moments need every part to have failed, with no late entry; use the mle method")
    stats = describe(sample)
    mean, sd, variation = stats.mean or 0.0, stats.sd or 0.0, stats.variation or 0.0
    if kind is laws.Exponential:
        return laws.Exponential(mean)
    if not sd:
        raise NotEnoughData("the lives have no spread")
    if kind is laws.Normal:
        return laws.Normal(mean, sd)
    if kind is laws.Gamma:
        return laws.Gamma(variation**-2, sd**2 / mean)
    if kind is laws.Lognormal:
        variance = math.log1p(variation**2)
        return laws.Lognormal(math.log(mean) - variance / 2, math.sqrt(variance))
    if kind is laws.Weibull:
        shape = _solve(_weibull_variation, variation, 0.05, 2000, "coefficient of variation")
        return laws.Weibull(shape, mean / math.gamma(1 + 1 / shape))
    if kind is laws.Weibull3:
        shape = _solve(_weibull_skewness, stats.skewness or 0.0, 0.2, 200, "skewness")
        scale = sd / (_weibull_variation(shape) * math.gamma(1 + 1 / shape))
        return laws.Weibull3(shape, scale, min(mean - scale * math.gamma(1 + 1 / shape), float(sample.middle.min())))
    assert kind is laws.TruncatedNormal, f"{kind.name} has no fit by moments"
    ratio = _solve(_truncated_variation, variation, -4, 1e4, "coefficient of variation")
    spread = mean / float(laws.TruncatedNormal(ratio, 1.0).mean_life())
    return laws.TruncatedNormal(ratio * spread, spread)


def _solve(function: Callable[[float], float], target: float, low: float, high: float, what: str) -> float:
    from scipy.optimize import brentq

    if not function(high) < target < function(low):
        raise NotEnoughData(f"no law of this kind has the sample's {what}, {target:.3g}")
    return float(brentq(lambda x: function(x) - target, low, high, xtol=1e-12))


def _weibull_variation(shape: float) -> float:
    return math.sqrt(math.expm1(math.lgamma(1 + 2 / shape) - 2 * math.lgamma(1 + 1 / shape)))


def _weibull_skewness(shape: float) -> float:
    first, second, third = special.gamma([1 + 1 / shape, 1 + 2 / shape, 1 + 3 / shape])
    return float((third - 3 * first * second + 2 * first**3) / (second - first**2) ** 1.5)


def _truncated_variation(mode_over_sd: float) -> float:
    edge = float(laws.TruncatedNormal(mode_over_sd, 1.0).density(0.0))
    return math.sqrt(1 - edge * (mode_over_sd + edge)) / (mode_over_sd + edge)
