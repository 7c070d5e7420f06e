"""What a fit says about a part: how it fails, and its figures at given ages."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from fleetrel.life.result import LEVEL, Estimate, Fit
from fleetrel.life.sample import Sample

WEAR_OUT, EARLY, RANDOM = "wear-out", "early", "random"
PATTERN_LEVEL = 0.95
# Failures are called random when the shape's interval holds 1 and lies within the first factor of it, or when it
# lies within the second, where a rise or fall is real but too slight to act on.
NEAR_ONE, AS_GOOD_AS_ONE = 1.5, 1.15


@dataclass(frozen=True)
class AtAge:
    age: float
    reliability: Estimate
    density: Estimate
    hazard: Estimate
    remaining_life: Estimate


@dataclass(frozen=True)
class GammaLife:
    """The age that `percent` of the parts survive."""

    percent: float
    life: Estimate


def pattern(weibull: Fit) -> str | None:
    """Early, random or wear-out failure; None unless the Weibull shape's 95% interval supports one of them."""
    shape = weibull.parameter("shape", PATTERN_LEVEL)
    if shape.low is None or shape.high is None or shape.low == shape.high:
        return None
    reach = max(shape.high, 1 / shape.low)
    if reach < AS_GOOD_AS_ONE:
        return RANDOM
    return WEAR_OUT if shape.low > 1 else EARLY if shape.high < 1 else RANDOM if reach < NEAR_ONE else None


def at_ages(fit: Fit, ages: Sequence[float], level: float = LEVEL) -> tuple[AtAge, ...]:
    quantities = (fit.reliability, fit.density, fit.hazard, fit.remaining_life)
    return tuple(AtAge(float(age), *(quantity(age, level) for quantity in quantities)) for age in ages)


def round_ages(longest: float, most: int = 10) -> list[float]:
    """Round, evenly spaced ages up to about the longest."""
    power = 10.0 ** math.floor(math.log10(longest / most))
    step = next(power * size for size in (1, 2, 2.5, 5, 10) if power * size * most >= longest * (1 - 1e-9))
    return [float(f"{step * i:.6g}") for i in range(1, math.ceil(longest / step - 1e-9) + 1)]


def classical_mean(mean: float, shape: float, failures: int, level: float = LEVEL) -> Estimate:
    """Chi-square bounds on a Weibull mean, which take the shape as known."""
    points = special.chdtri(2 * failures, [(1 - level) / 2, (1 + level) / 2])
    low, high = mean * (2 * failures / points) ** (1 / shape)
    return Estimate(mean, float(low), float(high))


def least_mean_life(sample: Sample, shape: float = 1.0, level: float = LEVEL) -> float:
    """The one-sided lower bound on the mean life when nothing has failed, for a known Weibull shape."""
    longest = sample.life.max()
    exposure = sample.count @ ((sample.life / longest) ** shape - (sample.entry / longest) ** shape)
    return float(longest * (exposure / -np.log1p(-level)) ** (1 / shape) * math.gamma(1 + 1 / shape))
