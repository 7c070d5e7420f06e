"""A study's findings as sentences."""

from dataclasses import astuple

from fleetrel.analysis.study.fit_result import LawRow, Outlier, Study
from fleetrel.analysis.study.life_data import LifeData
from fleetrel.common import phrases
from fleetrel.common.messages import Input, Message, named_in
from fleetrel.common.notes import Note
from fleetrel.life.checks.arbiters import SIGNIFICANCE
from fleetrel.life.choice import MOST_NEGATIVE
from fleetrel.life.classes import bathtub
from fleetrel.life.indicators import EARLY, RANDOM, WEAR_OUT
from fleetrel.life.laws import law_title
from fleetrel.life.result import Estimate, Fit, law_of
from fleetrel.life.two_kinds import TwoKinds

# A large sample rejects every law. One whose R is everywhere this close to the data still serves.
CLOSE = 0.05
NO_LAW_FITS = "no-single-law"
_NO_FIGURE = 1e6  # times the oldest part seen: a mean life beyond it is not quoted
_PATTERNS = {
    WEAR_OUT: "Wears out.",
    EARLY: "Fails early: look at part quality and fitting. Replacing it on schedule would not help.",
    RANDOM: "Fails at random: replacing it on schedule would not help.",
    None: "The data does not show whether it wears out.",
}
_SIGNS_OF_WEAR = "There are signs of wear-out, but too few failures to be sure."
_SIGNS_OF_EARLY = "There are signs of early failure, but too few failures to be sure."


def _with_bounds(estimate: Estimate, unit: str | None, level: float) -> str:
    text = phrases.amount(estimate.value or 0, unit)
    if estimate.low is None or estimate.high is None:
        return text
    # A bound that runs off by orders of magnitude is no figure to quote.
    high = "far more" if estimate.high > 100 * (estimate.value or 0) else phrases.about(estimate.high)
    return f"{text} ({level * 100:g}% bounds: {phrases.about(max(estimate.low, 0))} to {high})"


def verdict(study: Study, fit: Fit, data: LifeData, thin: Note | None, given_shape: float | None) -> str:
    mean = _with_bounds(study.bounds["mean_life"], study.unit, study.level)
    if study.repair_times:
        most = phrases.amount(fit.gamma_life(10).value or 0, study.unit)
        return f"A repair takes {mean} on average, and 9 in 10 are finished within {most}."
    if data.lead and data.not_lives:
        return f"{data.lead} One is replaced every {mean} on average."
    if data.mostly_planned and not given_shape and study.pattern is None:
        return (
            f"{mostly_planned(data)} With {phrases.count(study.failures, 'failure')}, the log cannot show how long it "
            "would last if left on, so the figures below are projections."
        )
    if study.two_kinds and not data.lead:
        return _two_kinds(study, study.two_kinds)
    if given_shape:
        opening = f"The Weibull shape is taken as {given_shape:g}."
    elif data.hidden_wear and not (study.weibull_shape and (study.weibull_shape.low or 0) > 1):
        opening = data.lead or data.hidden_wear
    else:
        opening = data.lead or (thin.sentence if thin else _pattern(study))
    subject = "At a constant rate it" if fit.law == "exponential" and not thin and not study.pattern else "It"
    text = f"{opening} {subject} lasts {mean} on average, and 1 in 10 fails by {phrases.amount(fit.b10, study.unit)}."
    weibull = next((row for row in study.laws if row.law == "weibull"), None)
    if fit.law == "exponential" and opening in (_SIGNS_OF_WEAR, _SIGNS_OF_EARLY) and weibull and weibull.b10:
        text += f" If the signs are right, 1 in 10 fails by {phrases.amount(weibull.b10, study.unit)}."
    oldest = float(fit._sample.middle.max())
    if fit.mean_life > _NO_FIGURE * oldest and study.survival:
        failed = phrases.percent(1 - study.survival[-1].reliability)
        return f"{opening} {failed} failed by {phrases.amount(oldest, study.unit)}, too few to give a mean life."
    if fit.mean_life > 2 * oldest:
        what = "these are projections" if fit.b10 > oldest else "the average is a projection"
        text += f" No part has been watched beyond {phrases.amount(oldest, study.unit)}, so {what}."
    if no_law_fits(study) and not (data.lead or data.hidden_wear):
        text += " No law fits well, so these figures are rough."
    return text


def mostly_planned(data: LifeData) -> str:
    """The sentence on a part that is seldom left to fail; empty for any other."""
    seen = data.mostly_planned
    if seen is None:
        return ""
    return (
        f"Usually replaced after {phrases.amount(seen.usual_life, data.unit)}, before it fails: "
        f"{seen.planned:,} of {seen.replacements:,} replacements were planned."
    )


def _two_kinds(study: Study, mixture: TwoKinds) -> str:
    value, low, high = (phrases.about(100 * (x or 0), 2) for x in astuple(mixture.share))
    share = f"{value}% ({study.level * 100:g}% bounds: {low} to {high}%)"
    mean = phrases.amount(mixture.main_mean, study.unit)
    if mixture.early_mean is None:
        oldest = phrases.amount(float(study._sample.middle.max()), study.unit)
        opening = _PATTERNS[EARLY] if study.pattern == EARLY else "Only some of these parts fail."
        return (
            f"{opening} About {share} ever fail, after {mean} on average. "
            f"The rest show no sign of failing by {oldest}, so there is no mean life to give."
        )
    return (
        f"Wears out, but {share} fail early, after {phrases.amount(mixture.early_mean, study.unit, 2)} on average: "
        f"look at part quality and fitting. The rest last {mean} on average. "
        f"Of all, 1 in 10 fails by {phrases.amount(mixture.b10 or 0, study.unit)}."
    )


def no_law_fits(study: Study) -> bool:
    return isinstance(study.fit_verdict, Note) and study.fit_verdict.code == NO_LAW_FITS


def _pattern(study: Study) -> str:
    shape = study.weibull_shape
    if study.pattern is None and no_law_fits(study):
        if bathtub(study.classes):
            return "Fails most often when new and again when old."
    elif study.pattern is None and shape and shape.low and shape.high and not shape.low <= 1 <= shape.high:
        return _SIGNS_OF_EARLY if shape.high < 1 else _SIGNS_OF_WEAR
    return _PATTERNS[study.pattern]


def nothing_failed(study: Study, shape: float | None) -> str:
    if study.mean_life_at_least is None:
        return "Not enough data: no life has been watched yet. It takes two odometer readings of a vehicle."
    given = f"with a Weibull shape of {shape:g}" if shape else "if the failure rate is constant"
    return (
        f"No failure in {phrases.count(study.lives, 'life', 'lives')}, so there is not enough data to fit a law. "
        f"The mean life is at least {phrases.amount(study.mean_life_at_least, study.unit)} "
        f"({study.level * 100:g}% confidence, {given})."
    )


def fit_verdict(used: LawRow, stands: bool | None, gap: float, other: str | None, others_tested: bool) -> Note:
    """Whether the law describes the data, and which `other` one would if it does not."""
    law, accepted = f"The {law_title(used.law)} law", used.arbiters.accepted_by
    if stands is None:
        return Note("law-untested", f"{law} was not tested against the data.")
    findings = []
    if used.arbiters.stands is not None:
        by_whom = f"{accepted[0]} alone" if len(accepted) == 1 else phrases.listing(accepted)
        findings.append(f"accepted by {by_whom or 'none of the three arbiters'}")
    if used.bootstrap_p is not None:
        findings.append(f"bootstrap p = {phrases.about(used.bootstrap_p, 2)}")
    evidence = "; ".join(findings)
    if stands and used.bootstrap_p is not None and used.bootstrap_p < SIGNIFICANCE:
        p_value = phrases.about(used.bootstrap_p, 2)
        sentence = f"{law} is {findings[0]}, but the stricter bootstrap rejects it (p = {p_value})."
        return Note("law-doubtful", sentence, Message("Compare ", Input("law", other), ".") if other else "")
    if stands:
        return Note("law-fits", f"{law} fits the data ({evidence}).")
    remedy = Message(f"The {law_title(other)} law passes: try ", Input("law", other), ".") if other else ""
    if gap < CLOSE:
        sentence = (
            f"{law} fails the test of fit ({evidence}), but its R stays within {phrases.percent(gap)} of the data's."
        )
        return Note(
            "law-close", f"No law fits exactly. {sentence}" if others_tested and not other else sentence, remedy
        )
    if other:
        return Note("law-fits-poorly", f"{law} fits poorly ({evidence}).", remedy)
    sentence = (
        f"{law} fits poorly ({evidence}), so treat its figures as rough. "
        "The sample may mix models, suppliers or failure modes."
    )
    return (
        Note(NO_LAW_FITS, f"No law fits these data. {sentence}") if others_tested else Note("law-fits-poorly", sentence)
    )


def fit_under_inspection(law: str, gap: float) -> Note:
    return Note(
        "law-under-inspection",
        f"These lives bunch on inspection days, so the {law_title(law)} law fails a strict test of fit. "
        f"Its R stays within {phrases.percent(gap)} of the data's.",
    )


def choice_verdict(study: Study) -> str | None:
    """Why the automatic choice is not the law that ranks first."""
    best = study.laws[0]
    if (
        best.law == study.law
        or best.aicc is None
        or study.law is None
        or Input("law", best.law) in named_in(study.fit_verdict or "")
    ):
        return None
    if best._fit and law_of(best._fit).unreliability(0.0) > MOST_NEGATIVE:
        return f"The {law_title(best.law)} law ranks first, but is not used, as it gives some parts a negative life."
    sentence = (
        f"The {law_title(best.law)} law ranks first, but not clearly enough to replace the "
        f"{'simpler' if study.law == 'exponential' else 'usual'} {law_title(study.law)} law."
    )
    return Note("law-passed-over", sentence, Message(Input("law", best.law), " uses it."))


def outlier_verdict(outliers: tuple[Outlier, ...], unit: str | None) -> str:
    if not outliers:
        return "No outlier."
    listed = phrases.listing([_outlier(outlier, unit) for outlier in outliers], most=len(outliers))
    number = phrases.count(len(outliers), "outlier")
    if outliers[0].dropped:
        return Note("outliers-removed", f"Removed {number}: {listed}.")
    return Note(
        "outliers",
        f"Flagged {number}: {listed}.",
        Message("Check the records; ", Input("drop_outliers"), " leaves them out."),
    )


def _outlier(outlier: Outlier, unit: str | None) -> str:
    text = phrases.amount(outlier.life, unit, 7)
    if not outlier.failed:
        text += " (not failed)"
    return f"{text} on vehicle {outlier.vehicle}" if outlier.vehicle else text
