"""A test of fit that allows for estimated parameters, survivors and late entry, by refitting simulated samples."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fleetrel.common.arrays import ratio, totals
from fleetrel.common.errors import NotEnoughData
from fleetrel.life.checks.arbiters import distance
from fleetrel.life.classes import in_classes
from fleetrel.life.fitting import fit_sample
from fleetrel.life.laws import Law
from fleetrel.life.result import law_of
from fleetrel.life.sample import Sample
from fleetrel.life.survival import count_from

FEWEST_FAILURES = 5
ENOUGH_WORSE = 20  # Besag and Clifford's rule: once this many samples fit worse, more would not change the verdict
# The most lives and samples. The laws that have no fast fit get fewer.
WORK, SLOW_WORK = (5000, 199), (1000, 99)
_SLOW = ("gamma", "truncated-normal", "weibull3")


@dataclass(frozen=True)
class Bootstrap:
    """`p_value` is the share of samples drawn from the law itself that fit it as badly as the data does."""

    law: str
    p_value: float
    samples: int
    lives: int  # fewer than the sample has, if a random part of it was tested


def bootstrap_test(
    sample: Sample, law: str, method: str = "mle", shape: float | None = None, seed: int = 0
) -> Bootstrap | None:
    """None where there are too few failures, or ranges that overlap, whose inspection times cannot be imitated."""
    if sample.grouped and not in_classes(sample):
        return None
    random = np.random.default_rng(seed)
    most_lives, most_samples = SLOW_WORK if law in _SLOW else WORK
    sample = _part(sample.merged(), most_lives, random)
    if sample.failures < FEWEST_FAILURES:
        return None
    statistic = distance if sample.complete or sample.grouped else excess

    def misfit(lives: Sample) -> tuple[float, Law | None]:
        try:
            fitted = law_of(fit_sample(lives, law, method, shape))
        except NotEnoughData:
            return np.nan, None
        return (statistic(lives, fitted) if lives.failures else np.nan), fitted

    observed, fitted = misfit(sample)
    if fitted is None:
        return None
    draw = _imitator(sample, fitted, random)
    done = worse = 0
    for _ in range(2 * most_samples):
        value = misfit(draw())[0]
        done, worse = done + int(np.isfinite(value)), worse + int(value >= observed)
        if worse == ENOUGH_WORSE:
            return Bootstrap(law, worse / done, done, sample.lives)
        if done == most_samples:
            break
    return Bootstrap(law, (worse + 1) / (done + 1), done, sample.lives) if done >= 2 * ENOUGH_WORSE else None


def excess(sample: Sample, law: Law) -> float:
    """The widest gap, over age, between the failures seen and those that the law expects of the parts at risk.

    Unlike a gap to Kaplan-Meier's curve, it is not ruled by the ages at which few parts were watched.
    """
    late = sample.entry > 0
    hazard = -law.log_reliability(np.append(sample.life, sample.entry[late]))
    order = np.argsort(hazard)
    leaving = np.append(sample.count, -sample.count[late])[order]
    failing = np.append(sample.count * sample.failed, np.zeros(late.sum()))[order]
    expected = np.cumsum(np.cumsum(leaving[::-1])[::-1] * np.diff(hazard[order], prepend=0))
    gap = np.cumsum(failing) - expected
    return float(np.abs([gap, gap - failing]).max() / np.sqrt(sample.failures))


def _part(sample: Sample, most: int, random: np.random.Generator) -> Sample:
    if sample.lives <= most:
        return sample
    chosen = np.searchsorted(np.cumsum(sample.count), random.choice(sample.lives, most, replace=False), "right")
    count = np.bincount(chosen, minlength=len(sample)).astype(float)
    return Sample(sample.life, sample.upper, sample.entry, count).take(count > 0)


def _imitator(sample: Sample, law: Law, random: np.random.Generator) -> Callable[[], Sample]:
    """Draws samples from the law that are watched as this one was.

    Each part keeps its entry age, and a survivor its last age. How long a failed part would have been watched is
    drawn from Kaplan-Meier's estimate of the watching times, beyond its failure.
    """
    parts = sample.take(np.repeat(np.arange(len(sample)), sample.count.astype(int)))
    left = np.where(parts.failed, parts.upper, parts.life)
    ends, where = np.unique(parts.life[~parts.failed], return_inverse=True)
    ones = np.ones(len(parts))
    ending = totals(where, ones[~parts.failed], len(ends))
    watched = ending + len(parts) - np.searchsorted(np.sort(left), ends, "right") - count_from(parts.entry, ones, ends)
    spent = np.cumsum(-np.log(np.maximum(1 - ratio(ending, watched, 1.0), 1e-12)))
    spent_before = np.append(0.0, spent)[np.searchsorted(ends, left)]
    at_entry = law.log_reliability(parts.entry)
    limits = np.unique(np.concatenate([[0.0], sample.life, sample.entry, sample.upper[sample.failed]]))
    beyond = np.append(ends, limits[-1] if sample.grouped and len(ends) else np.inf)

    def draw() -> Sample:
        life = law.age_at(at_entry - random.exponential(size=len(parts)))
        drawn_end = beyond[np.searchsorted(spent, spent_before + random.exponential(size=len(parts)))]
        end = np.where(parts.failed, drawn_end, parts.life)
        if not sample.grouped:
            return Sample(np.minimum(life, end), np.where(life <= end, life, np.inf), parts.entry, ones)
        grid = limits if len(ends) else np.append(limits, max(2 * limits[-1] - limits[-2], life.max()))
        place = np.clip(np.searchsorted(grid, life), 1, len(grid) - 1)
        failed = life <= end
        upper = np.where(failed, grid[place], np.inf)
        return Sample(np.where(failed, grid[place - 1], end), upper, parts.entry, ones).merged()

    return draw
