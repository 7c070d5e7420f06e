"""Do groups of parts last equally long? The log-rank test, and the ratio of their lives."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from fleetrel.common.arrays import Floats, ratio, totals
from fleetrel.life.result import LEVEL, Estimate
from fleetrel.life.sample import Sample
from fleetrel.life.survival import count_from


@dataclass(frozen=True)
class LogRank:
    """`expected` is each group's failures if all were alike. The test is None where the groups never overlap in age."""

    expected: tuple[float, ...]
    chi_square: float | None
    degrees_of_freedom: int
    p_value: float | None


def log_rank(*strata: Sequence[Sample]) -> LogRank:
    """For exact failures and survivors, with late entry.

    Each stratum holds one sample for every group, and parts are compared only with those of their own stratum.
    """
    expected, covariance = (np.sum(parts, axis=0) for parts in zip(*map(_if_alike, strata), strict=True))
    spread, axes = np.linalg.eigh(covariance)
    free = spread > 1e-9 * max(spread.max(), 1)
    if not free.any():
        return LogRank(tuple(expected.tolist()), None, 0, None)
    surplus = np.sum([[group.failures for group in groups] for groups in strata], axis=0) - expected
    chi_square = float(((surplus @ axes[:, free]) ** 2 / spread[free]).sum())
    return LogRank(tuple(expected.tolist()), chi_square, int(free.sum()), float(special.chdtrc(free.sum(), chi_square)))


def _if_alike(groups: Sequence[Sample]) -> tuple[Floats, Floats]:
    """The mean and covariance of the groups' failures, were each failure to strike any part at risk."""
    ages, where = np.unique(np.concatenate([group.life[group.failed] for group in groups]), return_inverse=True)
    failing = totals(where, np.concatenate([group.count[group.failed] for group in groups]), len(ages))
    at_risk = np.array([count_from(g.life, g.count, ages) - count_from(g.entry, g.count, ages) for g in groups])
    everyone = at_risk.sum(axis=0)
    share = ratio(at_risk, everyone, 0.0)
    weight = ratio(failing * (everyone - failing), everyone - 1, 0.0)
    return share @ failing, np.diag(share @ weight) - (share * weight) @ share.T


def life_ratios(groups: Sequence[Sample], reference: int = 0, level: float = LEVEL) -> list[Estimate]:
    """Each group's life as a multiple of the reference's, from Weibull laws with one shape. It takes a failure."""
    from scipy.optimize import brentq

    ratios = [Estimate(None)] * len(groups)
    if not groups[reference].failures:
        return ratios
    failing = [i for i, group in enumerate(groups) if group.failures]
    longest = max(float(groups[i].life.max()) for i in failing)
    failures = np.array([groups[i].failures for i in failing])
    logs, weights, log_sum = [], [], 0.0
    for group in (groups[i] for i in failing):
        late = group.entry > 0
        logs.append(np.log(np.append(group.life, group.entry[late]) / longest))
        weights.append(np.append(group.count, -group.count[late]))
        log_sum += float(logs[-1][: len(group)] @ (group.count * group.failed))

    def moments(shape: float) -> np.ndarray:
        """By group: the logarithm of its exposure, and the mean and variance of log age over that exposure."""
        rows = []
        for x, weight in zip(logs, weights, strict=True):
            terms = weight * np.exp(shape * (x - x.max()))
            total = max(terms.sum(), 1e-300)
            mean = terms @ x / total
            rows.append([math.log(total) + shape * x.max(), mean, terms @ (x - mean) ** 2 / total])
        return np.array(rows).T

    def score(shape: float) -> float:
        return float(failures.sum() / shape + log_sum - failures @ moments(shape)[1])

    if not score(0.05) > 0 > score(200):
        return ratios
    shape = brentq(score, 0.05, 200, rtol=1e-10)
    log_exposure, mean, variance = moments(shape)
    log_scale = (log_exposure - np.log(failures)) / shape
    lean, base = mean - log_scale, failing.index(reference)
    shape_variance = 1 / max(failures @ (1 + shape**2 * variance), 1e-12)
    error = np.sqrt((1 / failures + 1 / failures[base]) / shape**2 + (lean - lean[base]) ** 2 * shape_variance)
    reach = special.ndtri((1 + level) / 2) * error
    for place, i in enumerate(failing):
        values = log_scale[place] - log_scale[base] + np.array([0, -1, 1]) * reach[place]
        ratios[i] = Estimate(1.0) if i == reference else Estimate(*np.exp(np.clip(values, -50, 50)).tolist())
    return ratios
