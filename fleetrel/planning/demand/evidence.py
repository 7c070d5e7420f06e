"""What a fleet's own past says about its forecasts: how much weight the recent rate earns, and how far rates drift.

A trial is a forecast from a past date, by the life model and by the smoothed rate, over the distance that was then run.
Its outcome is taken to be a negative binomial count, with

    mean = blended(by_life_model, by_rate, weight)
    variance = bunching * mean + mean^2 * (the two forecasts' relative variance, mixed + drift^2 * drift_growth)

Bayes' rule, on a grid of weights and drifts, then moves both from where every fleet starts. The weight that is learned
is that for a part that wears out; `rate_weight` turns it into any other part's.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

import numpy as np
from scipy import special

from fleetrel.common.arrays import Floats
from fleetrel.common.dates import MONTH, YEAR

# The priors. docs/forecasting.md gives the reason for each.
WEIGHT_SHAPE = 2.0  # of a symmetric beta law
USUAL_DRIFT, DRIFT_LOG_SD = 0.3, 0.7
UNSEEN_DRIFT = USUAL_DRIFT / 4  # added to what the trials show, as two steady years do not promise a third
ODD_ONE_OUT = 0.2  # the chance that a component has a weight and a drift of its own, and not the fleet's

_WEIGHTS = (np.arange(20)[:, None] + 0.5) / 20  # arrays over the grid are (weights, drifts)
_DRIFTS = np.geomspace(0.02, 1.5, 20)


class AgeSays(Enum):
    """How much a part's age says about when it will go, which is what the life model knows and the rate does not.

    Each value multiplies the odds on the recent rate.
    """

    NOTHING = 4.0  # the life model is then only a rate that never forgets
    MUCH = 1.0  # it wears out, or is mostly replaced early
    NEARLY_ALL = 0.25  # it is changed at a fixed interval


@dataclass(frozen=True)
class Trial:
    component: int
    months: int  # how far ahead it looked
    used: int
    by_life_model: float
    by_rate: float
    # The events that each of the two forecasts rested on. One over that is its relative variance.
    life_model_events: float
    rate_events: float
    bunching: float
    age_says: AgeSays = AgeSays.MUCH


@dataclass(frozen=True)
class Evidence:
    recent_weight: float  # the recent rate's share of the forecast
    drift: float  # by how much the coming year's rate will differ from the forecast's, as a share: a standard deviation


def rate_weight(weight: Floats | float, age_says: AgeSays) -> Floats:
    """The recent rate's weight for any part, from its `weight` for one that wears out."""
    odds = age_says.value
    return np.asarray(weight * odds / (1 - weight + weight * odds))


def blended(by_life_model: float, by_rate: float, weight: Floats | float) -> Floats:
    """The weighted geometric mean, as forecasts err by factors: one that is ten times too high cannot carry the blend.

    Half a replacement is added to each, so that a forecast of none cannot either.
    """
    return np.asarray((by_life_model + 0.5) ** (1 - weight) * (by_rate + 0.5) ** weight - 0.5)


def drift_growth(start: Floats | float, end: Floats | float) -> Floats | float:
    """The variance of the drift from day `start` to day `end`, over that of the coming year.

    Half of that year's is doubt about where the rate stands today. The other half is a random walk from today, whose
    mean over a period has a variance in proportion to the period's start plus a third of its length.
    """
    return 0.5 + 0.5 * (start + (end - start) / 3) / (YEAR / 3)


def weigh(trials: Sequence[Trial]) -> tuple[Evidence, dict[int, Evidence]]:
    """The evidence of all components together, and that for each one which was tried."""
    prior = _prior()
    components = sorted({trial.component for trial in trials})
    log_likelihood = np.zeros((len(components), *prior.shape))
    for trial in trials:
        log_likelihood[components.index(trial.component)] += _log_likelihood(trial)
    likelihood = np.exp(log_likelihood - log_likelihood.max(axis=(1, 2), keepdims=True))

    # A component that goes its own way says nothing about the fleet, so no single one can decide for all.
    on_its_own = (likelihood * prior).sum(axis=(1, 2), keepdims=True)
    log_votes = np.log((1 - ODD_ONE_OUT) * likelihood + ODD_ONE_OUT * on_its_own)
    log_fleet = np.log(prior) + log_votes.sum(axis=0)
    by_component = {}
    for component, its_likelihood, its_vote in zip(components, likelihood, log_votes, strict=True):
        by_the_others = _normalised(log_fleet - its_vote)
        by_component[component] = _summary(its_likelihood * ((1 - ODD_ONE_OUT) * by_the_others + ODD_ONE_OUT * prior))
    return _summary(_normalised(log_fleet)), by_component


def _prior() -> Floats:
    of_weight = (WEIGHT_SHAPE - 1) * np.log(_WEIGHTS * (1 - _WEIGHTS))
    of_drift = -((np.log(_DRIFTS / USUAL_DRIFT) / DRIFT_LOG_SD) ** 2) / 2
    return _normalised(of_weight + of_drift)


def _normalised(log_chance: Floats) -> Floats:
    chance = np.exp(log_chance - log_chance.max())
    return np.asarray(chance / chance.sum())


def _summary(chance: Floats) -> Evidence:
    chance = chance / chance.sum()
    weight, drift = (chance * _WEIGHTS).sum(), np.sqrt((chance * _DRIFTS**2).sum() + UNSEEN_DRIFT**2)
    return Evidence(round(float(weight), 4), round(float(drift), 4))


def _log_likelihood(trial: Trial) -> Floats:
    """(weights, drifts), less a constant."""
    weight = rate_weight(_WEIGHTS, trial.age_says)
    mean = np.maximum(blended(trial.by_life_model, trial.by_rate, weight), 1e-6)
    of_estimates = (1 - weight) / trial.life_model_events + weight / trial.rate_events
    of_drift = _DRIFTS**2 * drift_growth(0, trial.months * MONTH)
    # Parts that were fitted together fall due together. Such bunches are no surprise to the life model.
    unforeseen_bunching = (trial.bunching - 1) * (1 if trial.age_says is AgeSays.NOTHING else weight)
    beyond_poisson = unforeseen_bunching * mean + mean**2 * (of_estimates + of_drift)
    shape = mean**2 / beyond_poisson
    log_chance = special.gammaln(trial.used + shape) - special.gammaln(shape)
    return np.asarray(log_chance - shape * np.log1p(mean / shape) - trial.used * np.log1p(shape / mean))
