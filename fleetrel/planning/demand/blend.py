"""One component's forecast under a policy: the life model's, blended with the recent rate's, and widened for drift.

`look_ahead` takes one argument that pickles and depends on nothing else, so any executor can run it.
"""

from dataclasses import dataclass, replace

import numpy as np

from fleetrel.common.arrays import Bools, Floats, ratio
from fleetrel.planning.demand.by_renewal import Demand, UsageSd, demand
from fleetrel.planning.demand.by_simulation import follow
from fleetrel.planning.demand.evidence import Evidence, blended, drift_growth
from fleetrel.planning.demand.periods import Ahead, Periods
from fleetrel.planning.lifemodel.learning import Learned
from fleetrel.planning.lifemodel.model import LifeModel
from fleetrel.planning.lifemodel.preventive_hazard import PreventiveHazard
from fleetrel.planning.lifemodel.slots import Slots, states_of
from fleetrel.planning.policy.schedule_rules import Rules

POLICIES = ("current", "failure", "plan")


@dataclass(frozen=True, eq=False)
class Intervals:
    """To be followed, in place of what the log shows."""

    rules: Rules
    ahead: Ahead  # without the season of failures, which does not move planned work
    by_habit: bool = False  # a routine that has fallen behind, and that nobody has undertaken to follow


@dataclass(frozen=True, eq=False)
class Question:
    learned: Learned
    slots: Slots
    ahead: Ahead
    usage_sd: UsageSd | None  # None where only the expected counts will be read
    by_rate: Demand | None  # the recent rate's forecast; None where the log has too few dates for one
    evidence: Evidence
    repeats: float  # replacements for each one that ends a life
    bunching: float  # how many times the variance of chance is raised by replacements that come together
    run_to_failure: bool = False
    intervals: Intervals | None = None
    brand_new: Bools | None = None  # by slot: left out of `by_rate`, which does not know that new parts seldom fail

    @property
    def by_habit(self) -> bool:
        return self.intervals is not None and self.intervals.by_habit

    @property
    def changes_practice(self) -> bool:
        return self.intervals is not None or (self.run_to_failure and self.learned.practice is not None)


def look_ahead(question: Question) -> Demand:
    forecast = _under_new_practice(question) if question.changes_practice else _under_present_practice(question)
    # Work that is done to a schedule does not drift.
    drifting = forecast.breakdowns if question.changes_practice and not question.by_habit else forecast.mean
    return widened(forecast, question.bunching, question.evidence.drift * drifting, question.ahead.periods)


def widened(forecast: Demand, bunching: float, yearly_drift: Floats, periods: Periods) -> Demand:
    """`yearly_drift` is the standard deviation that drift would add to each period, were it the coming year."""
    return replace(
        forecast,
        chance_variance=forecast.chance_variance * bunching,
        parameter_variance=forecast.parameter_variance + yearly_drift**2 * drift_growth(periods.start, periods.end),
    )


def _under_present_practice(question: Question) -> Demand:
    forecast = _by_life_model(question, question.learned.practice)
    if by_rate := _by_rate(question):
        if (
            question.learned.fixed_interval
        ):  # the log calls scheduled work failures, and only the life model knows better
            by_rate = replace(by_rate, breakdowns=by_rate.mean * ratio(forecast.breakdowns, forecast.mean, 0))
        forecast = _blend(forecast, by_rate, question.evidence.recent_weight)
    if question.run_to_failure:
        return replace(forecast, breakdowns=forecast.mean)
    return replace(forecast, breakdowns=np.minimum(forecast.breakdowns, forecast.mean))


def _by_rate(question: Question) -> Demand | None:
    """The recent rate's forecast for all the slots. It takes the life model's word for those that are brand new."""
    if question.by_rate is None or question.brand_new is None:
        return question.by_rate
    only_new = replace(question.ahead, presence=question.ahead.presence * question.brand_new)
    return question.by_rate.plus(_by_life_model(replace(question, ahead=only_new), question.learned.practice))


def _blend(by_life_model: Demand, by_rate: Demand, weight: float) -> Demand:
    """The busiest period, which is the whole horizon, is `blended`. All mix in the same shares, so that they add up."""
    whole = np.argmax(by_life_model.mean + by_rate.mean)
    life_total, rate_total = float(by_life_model.mean[whole]), float(by_rate.mean[whole])
    if abs(rate_total - life_total) > 1e-6:
        weight = float(blended(life_total, rate_total, weight) - life_total) / (rate_total - life_total)
    return by_life_model.mixed_with(by_rate, min(max(weight, 0.0), 1.0))


def _under_new_practice(question: Question) -> Demand:
    """The log has no rate for a practice that was never followed, so the life model forecasts it.

    Its breakdowns then move by as much as the recent rate moves those of the present practice.
    """
    forecast = _by_life_model(question, None, question.intervals)
    rate_factor = _rate_factor(question)
    extra = forecast.breakdowns * (rate_factor * _season_factor(question) - 1)
    # The whole of the rate's correction is in doubt, as it was measured under another practice.
    correction = forecast.breakdowns * (rate_factor - 1)
    return Demand(
        mean=forecast.mean + extra,
        breakdowns=forecast.breakdowns + extra,
        chance_variance=forecast.chance_variance + np.maximum(extra, 0),
        parameter_variance=forecast.parameter_variance + correction**2,
    )


def _rate_factor(question: Question) -> float:
    """By how much the recent rate, at its weight, moves the life model's breakdowns under the present practice."""
    as_now = replace(question, usage_sd=None, run_to_failure=False, intervals=None)
    by_rate = _by_rate(as_now)
    if by_rate is None or question.learned.fixed_interval:
        return 1.0
    by_life_model = _by_life_model(as_now, question.learned.practice)
    longest = np.argmax(question.ahead.periods.end - question.ahead.periods.start)
    # One breakdown on each side keeps a practice that has next to none from deciding the factor.
    disagreement = (by_rate.breakdowns[longest] + 1) / (by_life_model.breakdowns[longest] + 1) - 1
    return float(1 + question.evidence.recent_weight * disagreement)


def _season_factor(question: Question) -> Floats | float:
    """By period: the season of failures, which a simulation of intervals leaves out."""
    if question.intervals is None:
        return 1.0
    within = question.ahead.periods.within
    return ratio(within(question.ahead.days.sum(axis=0)), within(question.intervals.ahead.days.sum(axis=0)), 1)


def _by_life_model(question: Question, practice: PreventiveHazard | None, intervals: Intervals | None = None) -> Demand:
    """Where the data leaves two laws credible, their forecasts are mixed."""
    slots, learned = question.slots, question.learned

    def under(life_model: LifeModel | None) -> Demand:
        # The parts now fitted came to their ages under the present practice, whatever is done from today.
        states = states_of(slots, life_model, learned.practice)
        if intervals:
            return follow(
                slots, states, intervals.ahead, life_model, intervals.rules, question.usage_sd, learned.practice
            )
        return demand(slots, states, question.ahead, life_model, practice, question.usage_sd)

    if not slots.rate.any():
        return Demand.nothing(len(question.ahead.periods))
    forecast = under(learned.life_model)
    if learned.life_model and learned.life_model.rival:
        forecast = forecast.mixed_with(under(learned.life_model.rival), learned.life_model.rival_weight)
    if intervals is None:  # an inspection goes on catching most parts before they break
        forecast = replace(forecast, breakdowns=forecast.breakdowns * learned.breakdown_share)
    # Repeats raise the variance of chance once here, and once more through the bunching.
    forecast = forecast.times(question.repeats)
    return replace(forecast, chance_variance=forecast.chance_variance / question.repeats)
