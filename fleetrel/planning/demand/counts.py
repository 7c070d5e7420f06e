"""A count known by its mean and variance: negative binomial when it varies more than a Poisson, else binomial.

Ranges, reorder points and stated risks all come from this one law.
"""

from typing import Any

import numpy as np
from scipy import special

from fleetrel.common.arrays import Floats

# The variance over the mean is at most the first plus the second times the mean. Past that, more variance only piles
# the chance up at zero, to balance an ever rarer huge count, and the top of a range would fall as the doubt grew.
_WIDEST_SPREAD, _WIDEST_SPREAD_PER_COUNT = 10.0, 4.0
_ROUNDING = 1e-9


def at_most(count: Any, mean: Any, variance: Any) -> Floats:
    """The chance of `count` or fewer. With I the regularised incomplete beta function, and spread = variance / mean:

    negative binomial: I(1 / spread; mean / (spread - 1), count + 1)
    binomial of n = mean / (1 - spread) trials: I(1 - mean / n; n - count, count + 1)
    """
    count, mean = np.floor(np.asarray(count) + _ROUNDING), np.maximum(mean, 1e-12)
    spread = np.minimum(np.maximum(variance, 0) / mean, _WIDEST_SPREAD + _WIDEST_SPREAD_PER_COUNT * mean)
    is_binomial, wide_spread = spread < 1, np.maximum(spread, 1 + 1e-6)
    trials = np.maximum(np.round(mean / np.maximum(1 - spread, 1e-6)), np.maximum(np.ceil(mean - _ROUNDING), 1))
    chance = special.betainc(
        np.where(is_binomial, np.maximum(trials - count, _ROUNDING), mean / (wide_spread - 1)),
        np.maximum(count, 0) + 1,
        np.where(is_binomial, np.maximum(1 - mean / trials, 0), 1 / wide_spread),
    )
    return np.where(count < 0, 0.0, np.where(is_binomial & (count >= trials), 1.0, chance))


def quantile(share: Any, mean: Any, variance: Any) -> Floats:
    """The least count that is not exceeded with a chance of `share`, by bisection within Chebyshev's bounds."""
    shape = np.broadcast(share, mean, variance).shape
    share, mean, variance = (values.ravel() for values in np.broadcast_arrays(share, mean, variance))
    reach = np.sqrt(np.maximum(variance, 0) + 1) / np.sqrt(np.minimum(share, 1 - share))
    too_few, enough = np.maximum(np.floor(mean - reach), 0) - 1, np.ceil(mean + reach)
    while len(unsettled := np.flatnonzero(enough - too_few > np.maximum(1, 1e-12 * enough))):
        middle = np.floor((too_few[unsettled] + enough[unsettled]) / 2)
        suffices = at_most(middle, mean[unsettled], variance[unsettled]) >= share[unsettled]
        enough[unsettled[suffices]], too_few[unsettled[~suffices]] = middle[suffices], middle[~suffices]
    return np.asarray(enough.reshape(shape))


def bounds(level: float, mean: Any, variance: Any) -> tuple[Floats, Floats]:
    """A central range that holds the count with a chance of `level` or more, and never ends at the mean."""
    low, high = quantile((1 - level) / 2, mean, variance), quantile((1 + level) / 2, mean, variance)
    below, above = np.maximum(np.floor(mean - 0.5), 0), np.where(mean > _ROUNDING, np.ceil(mean + 0.5), 0)
    return np.minimum(low, below), np.maximum(high, above)
