"""What is believed of a life model's terms before its lives are seen. docs/life-model.md gives the reasons."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from fleetrel.common.arrays import Floats
from fleetrel.history.lives import Lives
from fleetrel.planning.lifemodel.cohorts import BATCH, Cohorts
from fleetrel.planning.lifemodel.likelihood import Likelihood
from fleetrel.planning.lifemodel.model import (
    COMEBACKS,
    FIRST_EFFECT,
    FIRST_MINORITY_SHARE,
    LATER,
    LATER_SHAPE,
    LOCATION,
    LOG_SHAPE,
    MINORITY_MEAN,
    MINORITY_SHARE,
    NEVER_FAILS,
    THIRD,
    Family,
)
from fleetrel.records.kinds import FAILURE

# Every sd is on the log scale.
USUAL_SHAPE, SHAPE_SD = 1.5, 0.75
LOCATION_SD = 10.0  # next to no belief
LATER_SD = 0.3
SPREAD_SD = 0.35  # the scale of the half-normal prior on the spread among vehicle models, depots or suppliers
BATCH_SD = 0.6
COMEBACK_SHARE, COMEBACK_AGE = 0.05, 0.02  # the age is a share of the typical life
NEVER_FAILS_SHARE = 0.3
NEVER = 50  # the mean life of a part that "never fails", in ages of the oldest part watched
SHARE_SD, COMEBACK_AGE_SD = 1.5, 1.0
_SPREADS = np.geomspace(0.02, 1.5, 12)


@dataclass(frozen=True, eq=False)
class Prior:
    """By term. An sd of zero holds the term at its mean."""

    mean: Floats
    sd: Floats


def starting_prior(lives: Lives, cohorts: Cohorts, family: Family) -> Prior:
    mean, sd = np.zeros((2, FIRST_EFFECT + cohorts.effects.shape[1]))
    failure_ages = np.sort(lives.life[lives.ending == FAILURE])
    typical = failure_ages[round(0.7 * (len(failure_ages) - 1))]
    mean[LOCATION], sd[LOCATION] = np.log(typical), LOCATION_SD
    if family.name == "exponential":
        mean[LOCATION] = np.log(lives.observed.sum() / len(failure_ages) * -np.log1p(-family.share))
    else:
        mean[LOG_SHAPE], sd[LOG_SHAPE] = np.log(USUAL_SHAPE), SHAPE_SD
        sd[[LATER, THIRD, LATER_SHAPE]] = LATER_SD

    if family.minority == COMEBACKS:
        mean[MINORITY_SHARE] = special.logit(COMEBACK_SHARE)
        mean[MINORITY_MEAN] = np.log(COMEBACK_AGE * typical)
        sd[[MINORITY_SHARE, FIRST_MINORITY_SHARE, MINORITY_MEAN]] = SHARE_SD, SHARE_SD, COMEBACK_AGE_SD
    elif family.minority == NEVER_FAILS:
        mean[MINORITY_SHARE] = special.logit(NEVER_FAILS_SHARE)
        mean[MINORITY_MEAN] = np.log(NEVER * lives.life.max())
        sd[MINORITY_SHARE] = SHARE_SD

    for name, factor in cohorts.factors.items():
        if factor.fixed is None:
            sd[cohorts.terms[name]] = SPREAD_SD
        else:
            mean[cohorts.terms[name]] = factor.fixed
    if _has_one_model(cohorts):
        sd[FIRST_EFFECT] = 0  # it would only repeat the location
    if cohorts.batch:
        sd[cohorts.terms[BATCH]] = BATCH_SD
    return Prior(mean, sd)


def _has_one_model(cohorts: Cohorts) -> bool:
    """The last level stands for the vehicle models that have no records."""
    return cohorts.vehicle_model.fixed is None and cohorts.vehicle_model.levels <= 2


def starting_point(prior: Prior, family: Family) -> Floats:
    """A mixture can have a second peak, where the main law explains everything. A steep start keeps clear of it."""
    start = prior.mean.copy()
    if family.minority:
        start[LOG_SHAPE] = np.log(2.5)
    return start


def learned_prior(
    prior: Prior, cohorts: Cohorts, data: Likelihood, family: Family, terms: Floats, covariance: Floats
) -> Prior:
    """Drop the optional terms that a first fit does not show, and learn how widely each factor's levels differ."""
    sd = prior.sd.copy()
    for optional in (THIRD, LATER_SHAPE):
        if terms[optional] ** 2 < 4 * covariance[optional, optional]:
            sd[optional] = 0
    varied = [cohorts.terms[name] for name in cohorts.factors if sd[cohorts.terms[name]].all()]
    if not varied:
        return Prior(prior.mean, sd)
    _, gradient, hessian = data.slopes(family, terms)
    for levels in varied:
        bent = hessian - _missed_curvature(gradient, hessian, levels, float(np.exp(terms[LOG_SHAPE])))
        sd[levels] = _spread(gradient - bent @ (terms - prior.mean), bent, sd, levels)
    return Prior(prior.mean, sd)


def _spread(gradient: Floats, hessian: Floats, sd: Floats, levels: slice) -> float:
    """The root mean square of the sd of some levels' terms, over its posterior.

    The log-likelihood is taken as quadratic, with gradient g at the prior mean and Hessian H. Under prior sds s, the
    log evidence is then g'P⁻¹g / 2 - ln det P / 2 - sum of ln s, where P = diag(1 / s²) - H.
    """
    tried = np.tile(sd, (len(_SPREADS), 1))  # (spreads, terms)
    tried[:, levels] = _SPREADS[:, None]
    free = np.flatnonzero(sd > 0)
    tried, gradient, hessian = tried[:, free], gradient[free], hessian[np.ix_(free, free)]
    precision = np.eye(len(free)) / tried[:, None] ** 2 - hessian
    log_evidence = (np.linalg.solve(precision, gradient) @ gradient - np.linalg.slogdet(precision)[1]) / 2
    log_evidence -= np.log(tried).sum(axis=1)
    log_prior = np.log(_SPREADS) - (_SPREADS / SPREAD_SD) ** 2 / 2
    weights = special.softmax(log_evidence + log_prior)
    return float(np.sqrt(weights @ _SPREADS**2))


def _missed_curvature(gradient: Floats, hessian: Floats, levels: slice, shape: float) -> Floats:
    """A level with more failures than expected has a likelihood that bends far more near its peak than here.

    The logarithmic mean of the two curvatures puts a quadratic's peak where the true one is. Without it, two early
    failures on a new vehicle model would pass for proof that models differ widely.
    """
    here = np.maximum(-np.diag(hessian)[levels], 1e-9)
    more = np.maximum(-gradient[levels] * shape, 1e-12)
    location = np.eye(len(gradient))[levels] + np.eye(len(gradient))[LOCATION]
    return location.T * (more / np.log1p(more / here) - here) @ location
