"""A count known by its mean and variance: negative binomial when it varies more than a Poisson, else binomial."""

from typing import Any

import numpy as np
from scipy import special

from fleetrel.arrays import Floats


def at_most(count: Any, mean: Any, variance: Any) -> Floats:
    """The chance of `count` or fewer."""
    count, mean = np.floor(np.asarray(count) + 1e-9), np.maximum(mean, 1e-12)
    spread, k = np.maximum(variance, 0) / mean, np.maximum(count, 0)
    wide = np.maximum(spread, 1 + 1e-6)
    trials = np.maximum(np.round(mean / np.maximum(1 - spread, 1e-6)), np.ceil(mean - 1e-9).clip(min=1))
    binomial = special.betainc(np.maximum(trials - k, 1e-9), k + 1, np.maximum(1 - mean / trials, 0))
    chance = np.where(
        spread >= 1, special.betainc(mean / (wide - 1), k + 1, 1 / wide), np.where(k < trials, binomial, 1)
    )
    return np.where(count < 0, 0.0, chance)


def quantile(share: Any, mean: Any, variance: Any) -> Floats:
    """The least count that is not exceeded with a chance of `share`."""
    reach = np.sqrt(np.maximum(variance, 0) + 1) / np.sqrt(np.minimum(share, 1 - share))
    low, high = np.maximum(np.floor(mean - reach), 0) - 1, np.ceil(mean + reach)
    while (high - low > np.maximum(1, 1e-12 * high)).any():
        middle = np.floor((low + high) / 2)
        enough = at_most(middle, mean, variance) >= share
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return high


def bounds(level: float, mean: Any, variance: Any) -> tuple[Floats, Floats]:
    """A central range that holds the count with a chance of `level` or more, and always holds the mean."""
    low, high = quantile(np.array([1 - level, 1 + level]).reshape(2, *[1] * np.ndim(mean)) / 2, mean, variance)
    return np.minimum(low, np.floor(mean + 1e-9)), np.maximum(high, np.ceil(mean - 1e-9))
