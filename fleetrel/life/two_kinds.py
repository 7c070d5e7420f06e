"""Samples that hold two kinds of part: a share that fails early beside wear-out, or a share that never fails."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from fleetrel.common.arrays import Floats, known, totals
from fleetrel.common.errors import NotEnoughData
from fleetrel.life import laws
from fleetrel.life.choice import ALIKE, CLEAR
from fleetrel.life.mixture import Mixture
from fleetrel.life.newton import climb, numerical
from fleetrel.life.result import LEVEL, Estimate, Fit, law_of
from fleetrel.life.sample import Sample

EARLY_SHARE, FEW_FAIL = "early-share", "few-fail"
FEWEST_FAILURES = 10
_FEWEST_EARLY = 3  # failures
_EARLY = 0.2  # of the others' mean life, at most
_NEVER = 1e12  # times the longest life
_LEVELLED_OFF = 0.9  # of the parts that can fail must have had the time to, or "never" is only a guess
_MOST_ROWS, _STEP = 400, 0.02  # a larger sample is searched with its ages rounded, by this step of their logarithm


@dataclass(frozen=True)
class TwoKinds:
    """`kind` "early-share": `share` of the parts fail at a constant rate, after `early_mean`, and the rest by a Weibull
    law. `kind` "few-fail": only `share` of the parts follow the Weibull law, and the rest never fail.
    """

    kind: str
    share: Estimate
    early_mean: float | None
    shape: float
    scale: float
    main_mean: float  # of the Weibull law
    b10: float | None  # of all parts; None if fewer than a tenth ever fail
    log_likelihood: float
    aicc: float
    _law: Mixture = field(repr=False, compare=False)


def two_kinds(sample: Sample, weibull: Fit, best_aicc: float, level: float = LEVEL) -> TwoKinds | None:
    """The mixture that clearly beats the sample's `weibull` fit, and beats its best single law too; if any does."""
    if sample.failures < FEWEST_FAILURES or weibull.aicc is None:
        return None
    if not sample.grouped and _deviance(sample, law_of(weibull)) < CLEAR + ALIKE:
        return None
    search = _rounded(sample)
    with np.errstate(all="ignore"):
        fitted = [_early_share(sample, search, weibull, level), _few_fail(sample, search, level)]
    limit = min(weibull.aicc - CLEAR, best_aicc - ALIKE)
    return min((fit for fit in fitted if fit and fit.aicc < limit), key=lambda fit: fit.aicc, default=None)


def _deviance(sample: Sample, law: laws.Law) -> float:
    """Poisson deviance of the failures in bands of age: about the most that another law could gain on this one.

    The bands are narrow at both ends, where a second kind of part shows, and the last lies past the last failure.
    """
    failed = sample.take(sample.failed)
    order = np.argsort(failed.life)
    ages, so_far = failed.life[order], np.cumsum(failed.count[order])
    from_an_end = _FEWEST_EARLY * 2.5 ** np.arange(np.log(sample.failures / 2 / _FEWEST_EARLY) / np.log(2.5))
    ranks = np.concatenate([from_an_end, [sample.failures / 2, sample.failures], sample.failures - from_an_end])
    edges = np.unique(ages[np.minimum(np.searchsorted(so_far, ranks), len(ages) - 1)])
    seen = np.append(so_far[np.searchsorted(ages, edges, "right") - 1], sample.failures)
    at_end, at_entry = -law.log_reliability(sample.life), -law.log_reliability(sample.entry)
    hazards = np.append(-law.log_reliability(edges), np.inf)
    expected = [(sample.count * (np.minimum(at_end, h) - np.minimum(at_entry, h))).sum() for h in hazards]
    return float(2 * special.kl_div(np.diff(seen, prepend=0), np.maximum(np.diff(expected, prepend=0), 1e-12)).sum())


def _early_share(sample: Sample, search: Sample, weibull: Fit, level: float) -> TwoKinds | None:
    """R(t) = p exp(-t / m) + (1 - p) exp(-(t / a)^b). A point is (logit p, ln b, ln a, ln m), in median failures."""
    ages = np.sort(sample.middle[sample.failed])
    median = float(ages[len(ages) // 2])

    def law(points: Floats) -> Mixture:
        odds, shape, scale, early_mean = np.exp(points.T[..., None])
        return Mixture(laws.Weibull(shape, scale * median), odds / (1 + odds), early_mean * median)

    early_start = min(float(ages[: max(len(ages) // 10, _FEWEST_EARLY)].mean()) / median, _EARLY)
    scale_start = min(weibull.parameters["scale"], 2 * float(sample.middle.max())) / median
    shape_start = max(2 * weibull.parameters["shape"], 2.0)
    start = np.log([0.1 * sample.failures / sample.lives, shape_start, scale_start, early_start])
    fit = _maximum(EARLY_SHARE, sample, search, law, start, level)
    if fit is None or fit.shape <= 1 or not fit._law.minority_mean <= _EARLY * fit.main_mean:
        return None
    early_failures = fit._law.minority_chance(sample.middle[sample.failed]) @ sample.count[sample.failed]
    return fit if early_failures >= _FEWEST_EARLY and fit._law.share < 0.5 else None


def _few_fail(sample: Sample, search: Sample, level: float) -> TwoKinds | None:
    """R(t) = 1 - p + p exp(-(t / a)^b). A point is (logit p, ln b, ln a), in median failures."""
    ages, longest = np.sort(sample.middle[sample.failed]), float(sample.middle.max())
    median = float(ages[len(ages) // 2])
    # It takes survivors that are older than nearly all the failures.
    if sample.count @ (~sample.failed & (sample.life >= ages[int(_LEVELLED_OFF * len(ages))])) < _FEWEST_EARLY:
        return None

    def law(points: Floats) -> Mixture:
        odds, shape, scale = np.exp(points.T[..., None])
        return Mixture(laws.Weibull(shape, scale * median), 1 / (1 + odds), _NEVER * longest)

    start = np.log([sample.failures / (sample.lives - sample.failures), 1.0, 1.5])
    fit = _maximum(FEW_FAIL, sample, search, law, start, level)
    return fit if fit and fit._law.main.unreliability(longest) >= _LEVELLED_OFF else None


def _maximum(
    kind: str, sample: Sample, search: Sample, law: Callable[[Floats], Mixture], start: Floats, level: float
) -> TwoKinds | None:
    """`law` takes points in rows. The bounds on the share are Wald's, on its logit."""
    slopes = numerical(lambda points: search.log_likelihood(law(points)))
    try:
        point, _, covariance = climb(slopes, start, 1e-5, most_steps=25)
    except NotEnoughData:
        return None
    at_point = law(point[None])
    shape, scale = (float(np.squeeze(value)) for value in at_point.main.parameters.values())
    best = Mixture(laws.Weibull(shape, scale), at_point.share.item(), float(np.squeeze(at_point.minority_mean)))
    reach = special.ndtri((1 + level) / 2) * math.sqrt(covariance[0, 0])
    share = Estimate(*special.expit(point[0] + np.array([0, -reach, reach])).tolist())
    value, k, n = float(sample.log_likelihood(best)), len(point), sample.lives
    tenth_fails = kind == EARLY_SHARE or 1 - best.share > 0.1
    return TwoKinds(
        kind=kind,
        share=share,
        early_mean=best.minority_mean if kind == EARLY_SHARE else None,
        shape=shape,
        scale=scale,
        main_mean=float(best.main.mean_life()),
        b10=known(best.quantile(0.1)) if tenth_fails else None,
        log_likelihood=value,
        aicc=2 * k * n / (n - k - 1) - 2 * value,
        _law=best,
    )


def _rounded(sample: Sample) -> Sample:
    """Few rows with nearly the same likelihood. A late entry becomes a survivor of negative weight."""
    if len(sample) <= _MOST_ROWS or sample.grouped:
        return sample
    late = sample.entry > 0
    age = np.append(sample.life, sample.entry[late])
    failed = np.append(sample.failed, np.zeros(late.sum(), dtype=bool))
    cells, cell = np.unique(2 * np.round(laws.log(age) / _STEP) + failed, return_inverse=True)
    life, count = np.exp(cells // 2 * _STEP), totals(cell, np.append(sample.count, -sample.count[late]), len(cells))
    return Sample(life, np.where(cells % 2 == 1, life, np.inf), np.zeros(len(cells)), count)
