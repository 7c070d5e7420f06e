"""The law that a study settles on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from fleetrel.analysis.study.life_data import LifeData
from fleetrel.common import phrases
from fleetrel.common.errors import NotEnoughData
from fleetrel.common.messages import Input, Message
from fleetrel.common.notes import Note
from fleetrel.life import indicators
from fleetrel.life.choice import FEWEST_FAILURES, Candidate, choose, contenders, plausible, rank_laws
from fleetrel.life.fitting import ADVICE, FEW_FAILURES, fit_sample
from fleetrel.life.result import LEVEL, Fit
from fleetrel.life.two_kinds import EARLY_SHARE, TwoKinds, two_kinds


@dataclass(frozen=True)
class Settled:
    """`fit` is None when nothing has failed. `weibull` is the plain Weibull fit, which gives the pattern."""

    fit: Fit | None
    weibull: Fit | None = None
    pattern: str | None = None
    ranked: Sequence[Candidate] = ()
    two_kinds: TwoKinds | None = None


def settle(data: LifeData, law: str | None = None, ranked: Sequence[Candidate] | None = None) -> Settled:
    """The forced law, or the automatic choice. A constant rate takes in the parts of unknown age too."""
    if not data.rows.failures:
        return Settled(None)
    aged_failures = data.aged_failures
    if law == "exponential" or (law is None and aged_failures < FEWEST_FAILURES):
        fit = fit_sample(data.rows, "exponential")
        if aged_failures < FEWEST_FAILURES and not ranked:
            return Settled(fit)
    elif not aged_failures:
        sentence = "Every failure is of a part of unknown age."
        raise NotEnoughData(
            Note("no-known-age", sentence, Message("Use a constant rate (", Input("law", "exponential"), ")."))
        )
    elif law:
        fit = _forced(data, law)
    else:
        ranked = ranked or rank_laws(data.sample, names=contenders(data.sample))
        fit = choose(data.sample, ranked)
        if fit.law == "exponential":
            fit = fit_sample(data.rows, "exponential")
    ranked = ranked or rank_laws(data.sample, names=["weibull"])
    weibull = next((candidate.fit for candidate in ranked if candidate.law == "weibull"), None)
    # A constant rate that was chosen can only have the pattern "random", and a few failures cannot show that.
    chosen_constant = law is None and fit.law == "exponential"
    if weibull is None or aged_failures < (FEW_FAILURES if chosen_constant else FEWEST_FAILURES):
        return Settled(fit, weibull, None, ranked)
    pattern = indicators.pattern(weibull)
    return Settled(fit, weibull, None if chosen_constant and pattern != indicators.RANDOM else pattern, ranked)


def interpret(settled: Settled, data: LifeData, level: float = LEVEL) -> Settled:
    """The pattern once all is allowed for. A few early failures flatten a single law, and hide the rest's wear-out."""
    if data.repair_times or data.not_lives:
        return replace(settled, pattern=None)
    mixture = None
    if settled.weibull and data.aged_failures >= FEW_FAILURES:
        best_aicc = min((fit.aicc for fit in plausible(settled.ranked) if fit.aicc is not None), default=float("inf"))
        mixture = two_kinds(data.sample, settled.weibull, best_aicc, level)
    wears_out = data.hidden_wear or (mixture and mixture.kind == EARLY_SHARE)
    return replace(settled, two_kinds=mixture, pattern=indicators.WEAR_OUT if wears_out else settled.pattern)


def _forced(data: LifeData, law: str) -> Fit:
    try:
        return fit_sample(data.sample, law)
    except NotEnoughData as reason:
        sentence = reason.message.removesuffix(ADVICE).strip()
        if unaged := data.rows.failures - data.aged_failures:
            sentence += f" It leaves out {phrases.count(unaged, 'failure')} at an unknown age."
        advice = (
            ADVICE
            if ADVICE in reason.message
            else Message("Leave out ", Input("law"), ", and a law that suits is chosen.")
        )
        raise NotEnoughData(Note("law-not-fitted", sentence, advice)) from None
