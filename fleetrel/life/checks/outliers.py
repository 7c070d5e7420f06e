"""Four criteria for a life that does not belong with the others."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from fleetrel.common.arrays import Floats, Ints, known
from fleetrel.life import laws
from fleetrel.life.choice import choose, plausible, rank_laws, too_thin
from fleetrel.life.result import law_of
from fleetrel.life.sample import Sample

SIGNIFICANCE = 0.05
# Romanovsky's criterion makes no allowance for having picked the extreme, so it gets its tables' strictest level.
ROMANOVSKY_SIGNIFICANCE = 0.001
FEWEST, MOST_LIVES, MOST_OUTLIERS = 4, 1_000_000, 10
MASKED = 1000  # lives, up to which one of them can sway the fit
CRITERIA = ("three sigma", "Romanovsky", "Irwin", "Grubbs")


@dataclass(frozen=True)
class Criterion:
    """`statistic` is that of the lives as they are, and `on_scores` that of their normal scores, which decides."""

    name: str
    life: float
    statistic: float | None
    on_scores: float | None
    limit: float
    flagged: bool


@dataclass(frozen=True)
class Screening:
    """The criteria for the shortest and the longest life, and the sample's row of each outlier."""

    criteria: tuple[Criterion, ...] = ()
    rows: tuple[int, ...] = ()
    reason: str | None = None  # why the criteria could not run


def screen(sample: Sample, law: laws.Law) -> Screening:
    """An outlier is a life that Grubbs and at least one other criterion flag. The next in line is then tried.

    A small sample suits several laws, and is judged by the one that finds the fewest outliers in it.
    """
    if sample.grouped:
        return Screening(reason="Grouped data has no single lives to judge.")
    if sample.failures < FEWEST or sample.lives > MOST_LIVES:
        return Screening(reason=f"The outlier criteria take from {FEWEST} failures to {MOST_LIVES:,} lives.")
    return min((_under(sample, each) for each in _unmasked(sample) or [law]), key=lambda screening: len(screening.rows))


def _under(sample: Sample, law: laws.Law) -> Screening:
    order = np.lexsort((sample.entry, sample.upper, sample.life))
    row = np.repeat(order, sample.count[order].astype(int))
    scores, completed = _scores(sample, law, row)
    first: list[Criterion] = []
    outlier_rows: list[int] = []
    while len(outlier_rows) < min(MOST_OUTLIERS, max(1, sample.failures // 5)):
        # A survivor can be too old, but never too young.
        # Nor is a life too short for ending soon after a late entry, so the short end is scored from new.
        short = np.where(sample.failed[row], _normal_score(law.log_reliability(sample.life[row])), np.inf)
        ends = (int(np.argmin(short)), int(np.argmax(scores)))
        judged = [
            _judge(sample, row, short, completed, ends[0], -1),
            _judge(sample, row, scores, completed, ends[1], 1),
        ]
        first = first or [criterion for end in judged for criterion in end]
        outliers = [
            (end[-1].on_scores or 0, at)
            for at, end in zip(ends, judged, strict=True)
            if end[-1].flagged and sum(criterion.flagged for criterion in end) > 1
        ]
        if not outliers:
            break
        worst = max(outliers)[1]
        outlier_rows.append(int(row[worst]))
        row, scores, completed = np.delete(row, worst), np.delete(scores, worst), np.delete(completed, worst)
    return Screening(tuple(first), tuple(outlier_rows))


def _unmasked(sample: Sample) -> list[laws.Law]:
    """In a small sample one extreme life bends the law until it looks at home.

    So the longest life is taken only to exceed the next, and the earliest failure only to precede the next. The law
    chosen for that sample comes first, and then the one that fits it best.
    """
    if sample.lives > MASKED:
        return []
    repeats = sample.count.astype(int)
    longest, earliest = np.sort(np.repeat(sample.life, repeats))[-2], np.sort(np.repeat(sample.upper, repeats))[1]
    cut = Sample(
        np.where(sample.upper < earliest, sample.entry, np.minimum(sample.life, longest)),
        np.where(sample.life > longest, np.inf, np.maximum(sample.upper, earliest)),
        sample.entry,
        sample.count,
    )
    cut = cut.take(cut.failed | (cut.life > cut.entry))
    # A shift would settle just under the second failure, and so rule out the first.
    ranked = rank_laws(cut, names=[name for name in laws.LAWS if name != laws.Weibull3.name])
    return [] if too_thin(cut, ranked) else [law_of(choose(cut, ranked)), law_of(plausible(ranked)[0])]


def _scores(sample: Sample, law: laws.Law, row: Ints) -> tuple[Floats, Floats]:
    """Each life's normal score, and the same with the survivors spread evenly over the lives still open to them."""
    entry = sample.entry[row]
    log_r = law.log_reliability(sample.life[row]) - law.log_reliability(entry) * (entry > 0)
    alive = ~sample.failed[row]
    further = np.zeros(len(row))
    further[alive] = np.log((0.5 + np.arange(alive.sum()) * (math.sqrt(5) - 1) / 2) % 1)
    return _normal_score(log_r), _normal_score(log_r + further)


def _normal_score(log_reliability: Floats) -> Floats:
    return -special.ndtri_exp(np.minimum(log_reliability, -1e-300))


def _judge(sample: Sample, row: Ints, scores: Floats, completed: Floats, at: int, sign: int) -> list[Criterion]:
    lives = sample.life[row]
    scored = _statistics(sign * scores[at], sign * np.delete(completed, at))
    plain = _statistics(sign * lives[at], sign * np.delete(lives, at)) if sample.complete else [math.nan] * 4
    return [
        Criterion(name, float(lives[at]), known(raw), known(score), limit, bool(score > limit))
        for name, raw, score, limit in zip(CRITERIA, plain, scored, limits(len(row)), strict=True)
    ]


def _statistics(suspect: float, others: Floats) -> list[float]:
    """In the order of CRITERIA, for a suspect on the high side."""
    every = np.append(others, suspect)
    with np.errstate(all="ignore"):
        distance = (suspect - every.mean()) / every.std(ddof=1)
        apart = (suspect - others.mean()) / others.std(ddof=1)
        return [distance, apart, max(suspect - others.max(), 0) / every.std(ddof=1), distance]


@lru_cache(maxsize=64)
def limits(n: int) -> tuple[float, float, float, float]:
    """The critical values for n lives, in the order of CRITERIA."""
    romanovsky = -special.stdtrit(n - 2, ROMANOVSKY_SIGNIFICANCE / 2) * math.sqrt(n / (n - 1))
    t = special.stdtrit(n - 2, SIGNIFICANCE / (2 * n))
    grubbs = (n - 1) / math.sqrt(n) * math.sqrt(t**2 / (n - 2 + t**2))
    # The largest of n normal values leads the next by over g with probability n ∫ Φ(x - g)^(n-1) φ(x) dx.
    x, gap = np.linspace(-6, 9, 301), np.linspace(3, 0, 121)
    log_terms = (n - 1) * special.log_ndtr(x - gap[:, None]) - x**2 / 2 - laws.LOG_ROOT_TWO_PI
    irwin = np.interp(SIGNIFICANCE, n * np.trapezoid(np.exp(log_terms), x), gap)
    return 3.0, float(romanovsky), float(irwin), grubbs
