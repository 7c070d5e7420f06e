"""Which law to use: all of them ranked by AICc, and the automatic choice among them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fleetrel.common import phrases
from fleetrel.common.errors import NotEnoughData
from fleetrel.common.messages import Input, Message
from fleetrel.common.notes import Note
from fleetrel.life.fitting import ADVICE, fit_sample
from fleetrel.life.laws import LAWS
from fleetrel.life.result import Fit, law_of
from fleetrel.life.sample import Sample

FEWEST_FAILURES = 3  # for a shape to be chosen unasked
# Differences in AICc, as Burnham and Anderson read them: within 2 the data cannot tell two laws apart, and a law
# that is 10 behind has no support left.
ALIKE, CLEAR = 2.0, 10.0
# What each law must gain on a constant rate. The Weibull stands for all two-parameter laws until one is clearly better.
HANDICAP = {
    "exponential": 0.0,
    "weibull": ALIKE,
    "normal": ALIKE + CLEAR,
    "lognormal": ALIKE + CLEAR,
    "gamma": ALIKE + CLEAR,
    "truncated-normal": 2 * ALIKE + CLEAR,
    "weibull3": 2 * ALIKE + CLEAR,
}
USUAL_LAWS = ("exponential", "weibull")
FEWEST_FOR_OTHERS = 6  # failures, for any other law to be chosen unasked
_SHAPE_SHOWS = 5.02  # the 2.5% point of chi-square with one degree of freedom
MOST_NEGATIVE = 0.01  # the share of negative lives that a chosen law may have
SCREENING_ROWS, SCREENING_FAILURES = 2000, 200


@dataclass(frozen=True)
class Candidate:
    """A law's fit, or the reason why it has none."""

    law: str
    fit: Fit | None
    reason: str | None = None

    @property
    def aicc(self) -> float:
        return math.inf if self.fit is None or self.fit.aicc is None else self.fit.aicc


def rank_laws(sample: Sample, method: str = "mle", names: Iterable[str] = LAWS) -> tuple[Candidate, ...]:
    """Every law, best AICc first. One that cannot be fitted comes last, with its reason."""

    def attempt(law: str) -> Candidate:
        try:
            return Candidate(law, fit_sample(sample, law, method))
        except NotEnoughData as reason:
            return Candidate(law, None, reason.message)

    return tuple(sorted(map(attempt, names), key=lambda candidate: (candidate.fit is None, candidate.aicc)))


def choose(sample: Sample, ranked: Sequence[Candidate] | None = None) -> Fit:
    """The simplest law that the data does not clearly speak against; on thin data, a constant rate with a warning.

    Raises `NotEnoughData` when nothing has failed. `ranked` saves the work where `rank_laws` has already run.
    """
    if not sample.failures:
        return fit_sample(sample, "exponential")
    ranked = ranked or rank_laws(sample, names=contenders(sample))
    if reason := too_thin(sample, ranked):
        constant = fit_sample(sample, "exponential")
        return replace(constant, warnings=(reason, *constant.warnings))
    best = min(_eligible(sample, ranked), key=lambda fit: (fit.aicc or 0.0) + HANDICAP[fit.law], default=None)
    if best is None or best.law == "exponential":
        best = _clear_weibull(sample, ranked) or best
    assert best is not None
    return best


def plausible(ranked: Sequence[Candidate]) -> list[Fit]:
    """The fits that could be chosen, in their order."""
    return [c.fit for c in ranked if c.fit and c.aicc < math.inf and law_of(c.fit).unreliability(0.0) <= MOST_NEGATIVE]


def _eligible(sample: Sample, ranked: Sequence[Candidate]) -> list[Fit]:
    return [fit for fit in plausible(ranked) if fit.law in USUAL_LAWS or sample.failures >= FEWEST_FOR_OTHERS]


def _clear_weibull(sample: Sample, ranked: Sequence[Candidate]) -> Fit | None:
    """The Weibull fit, if the likelihood-ratio test, with Bartlett's factor, rejects a constant rate.

    AICc charges a second parameter 12 points in a sample of four, so it would call four nearly equal lives random.
    """
    fits = {candidate.law: candidate.fit for candidate in ranked}
    constant, weibull = fits.get("exponential"), fits.get("weibull")
    if not (constant and weibull) or constant.log_likelihood is None or weibull.log_likelihood is None:
        return None
    gain = 2 * (weibull.log_likelihood - constant.log_likelihood)
    return weibull if gain > _SHAPE_SHOWS * (1 + 1.5 / sample.failures) else None


def too_thin(sample: Sample, ranked: Sequence[Candidate]) -> Note | None:
    """Why the sample can only be given a constant rate, if that is so."""
    if sample.failures >= FEWEST_FAILURES and (
        any(fit.law != "exponential" for fit in _eligible(sample, ranked)) or _clear_weibull(sample, ranked)
    ):
        return None
    why_no_weibull = next((candidate.reason for candidate in ranked if candidate.law == "weibull"), None)
    few = f"With {phrases.count(sample.failures, 'failure')}, the data cannot show how the risk changes with age."
    sentence = f"{(why_no_weibull or few).removesuffix(ADVICE).strip()} A constant rate is assumed."
    return Note(
        "constant-rate-assumed", sentence, Message("If you know the Weibull shape, give it with ", Input("shape"), ".")
    )


def contenders(sample: Sample) -> list[str]:
    """The laws worth fitting. One that is clearly beaten on a part of a large sample is beaten by more on the whole."""
    if sample.failures < FEWEST_FOR_OTHERS:
        return list(USUAL_LAWS)
    if len(sample) < 3 * SCREENING_ROWS or sample.lives > len(sample):
        return list(LAWS)
    part = sample.take(np.lexsort((sample.life, sample.failed))[:: len(sample) // SCREENING_ROWS])
    if part.failures < SCREENING_FAILURES:
        return list(LAWS)
    ranked = rank_laws(part)
    best = min((fit.aicc or 0.0 for fit in plausible(ranked)), default=math.inf)
    return [*USUAL_LAWS, *(c.law for c in ranked if c.law not in USUAL_LAWS and c.aicc <= best + CLEAR)]
