"""Which law to use: all of them ranked by AICc, and the automatic choice among them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from fleetrel import phrases
from fleetrel.errors import NotEnoughData
from fleetrel.life.fitting import fit_sample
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
MOST_NEGATIVE = 0.01  # the share of negative lives that a chosen law may have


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
            return Candidate(law, None, str(reason))

    return tuple(sorted(map(attempt, names), key=lambda found: (found.fit is None, found.aicc)))


def choose(sample: Sample, ranked: Sequence[Candidate] | None = None) -> Fit:
    """The simplest law that the data does not clearly speak against; on thin data, a constant rate with a warning.

    Raises `NotEnoughData` when nothing has failed. `ranked` saves the work where `rank_laws` has already run.
    """
    if not sample.failures:
        return fit_sample(sample, "exponential")
    if ranked is None:
        ranked = rank_laws(sample, names=LAWS if sample.failures >= FEWEST_FAILURES else ("exponential", "weibull"))
    usable = [c for c in ranked if c.fit and c.aicc < math.inf and law_of(c.fit).unreliability(0.0) <= MOST_NEGATIVE]
    if sample.failures >= FEWEST_FAILURES and any(c.law != "exponential" for c in usable):
        best = min(usable, key=lambda c: c.aicc + HANDICAP[c.law])
        assert best.fit is not None
        return best.fit
    found = {c.law: c for c in ranked}
    constant = found["exponential"].fit or fit_sample(sample, "exponential")
    few = f"With {phrases.count(sample.failures, 'failure')}, the data cannot show how the risk changes with age."
    reason = (found["weibull"].reason or few).partition(" Use a constant rate")[0]
    advice = "A constant rate is assumed; if you know the Weibull shape, give it with --shape."
    return replace(constant, warnings=(f"{reason} {advice}", *constant.warnings))
