"""Fitting a life model to one component's lives, once it is settled which parts share a law.

Vehicles of one model (and one depot, where depots differ) form a *class*. A class's parts from one supplier and batch
form a *cohort*, and a cohort's first, second or later lives form a *group*. Each group has its own law, which follows
from one vector of *terms*, all of them logarithms. A group has two rows in the *design* matrix, which pick its terms:

    ln(typical age) = row 0 . terms = location + later life + vehicle model + depot + supplier + batch,
    ln(shape)       = row 1 . terms = log shape + later life's shape.

The typical age is that by which a set share has failed: see `CohortLives.share_failed`. The *family* is the kind of
law, such as the Weibull, and turns those two numbers into one law of that kind.

A failure then adds ln f(age) to the log-likelihood, and a part that still worked adds ln R(age). Every term has a
normal prior, which holds it near its prior mean until the lives say otherwise:

    log posterior = log-likelihood(terms) - sum of ((terms - prior mean) / prior sd)^2 / 2.

Newton's method finds the peak. The inverse of the curvature there is the covariance of the terms: the doubt that ranges
and plans draw on. The volume under the peak is the model's *evidence*, by which two models of the same lives are
compared. A term that the data does not need lowers it, so it guards against overfitting.

A fit takes two passes. `first_fit` is quick, and `effects.py` calls it to try depots, suppliers and the rest.
`final_model` then adds the parts of unknown age, learns how widely each effect varies, and chooses the law.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy import special

from fleetrel.common.arrays import Floats, Ints, totals
from fleetrel.common.errors import NotEnoughData
from fleetrel.history.lives import Lives
from fleetrel.life import laws
from fleetrel.life.fitting import fit_sample
from fleetrel.life.newton import Slopes, approach, climb
from fleetrel.life.result import law_of
from fleetrel.life.sample import Sample
from fleetrel.planning.lifemodel import likelihood, priors
from fleetrel.planning.lifemodel.cohorts import Cohorts
from fleetrel.planning.lifemodel.likelihood import Likelihood
from fleetrel.planning.lifemodel.model import (
    FIRST_EFFECT,
    LATER,
    LATER_SHAPE,
    LOCATION,
    LOG_SHAPE_ROW,
    STAGES,
    THIRD,
    Family,
    LifeModel,
    design_matrix,
    stage_of,
)
from fleetrel.planning.lifemodel.priors import Prior
from fleetrel.planning.lifemodel.unknown_ages import UnknownAgeLives
from fleetrel.records.kinds import FAILURE

FEWEST_FAILURES = 3  # of known age; with fewer, the rate is taken as constant
FAILURES_TO_SHOW_WEAR = 5
FAILURES_TO_CHOOSE_LAW = 20
WEIBULL_LEAD = 2.0  # the head start that the Weibull has on the lognormal, in log evidence
STAGES_MARGIN = 2.0  # the gain in log evidence from which life numbers are planned apart
STEEPEST = 40.0  # lives with no spread at all would send the shape to infinity
_STIFFNESS = 1e5
_SLIGHT = 0.05  # a rival law with less weight is dropped
_CLOSE = 0.5**2  # with unknown ages, the climb ends at a step of half a standard error: this is its square
_SURE = 1.645  # standard errors that give 95% confidence on one side


@dataclass(frozen=True, eq=False)
class Posterior:
    """The peak, and what it was fitted to."""

    likelihood: Likelihood
    family: Family
    prior: Prior
    terms: Floats  # at the peak
    covariance: Floats  # (terms, terms)
    log_evidence: float


@dataclass(frozen=True, eq=False)
class CohortLives:
    """Lives of known age, and the cohort of each."""

    lives: Lives
    cohort: Ints
    cohorts: Cohorts

    @property
    def group(self) -> Ints:
        return self.cohort * STAGES + stage_of(self.lives.order)

    @property
    def failures(self) -> int:
        return int((self.lives.ending == FAILURE).sum())

    @property
    def share_failed(self) -> float:
        """The location is the age by which this share fails, as that age is well estimated whatever the shape.

        The limits keep it out of a law's far tails, where the families differ most.
        """
        return float(np.clip(self.failures / len(self.lives), 0.005, 0.6))

    def likelihood(self, family: Family) -> Likelihood:
        return likelihood.of_known_ages(self.lives, self.group, design_matrix(self.cohorts.effects, family.coordinates))


def find_peak(data: Likelihood, family: Family, prior: Prior, start: Floats) -> Posterior:
    """Climb from the terms `start`. Those with a prior sd of zero stay at their prior mean; the rest are *free*."""
    free = np.flatnonzero(prior.sd > 0)
    block, mean, sd = np.ix_(free, free), prior.mean[free], prior.sd[free]

    def all_terms(free_terms: Floats) -> Floats:
        terms = prior.mean.copy()
        terms[free] = free_terms
        return terms

    def log_posterior(free_terms: Floats) -> Slopes:
        """Its value, gradient and Hessian."""
        terms = all_terms(free_terms)
        value, gradient, hessian = _with_shapes_capped(data.slopes(family, terms), terms, _to_log_shapes(data))
        away = (free_terms - mean) / sd  # from the prior mean, in prior sds
        return value - float(away @ away) / 2, gradient[free] - away / sd, hessian[block] - np.diag(sd**-2)

    # Parts of unknown age make each step slow and its curvature rough, so the peak is then found less exactly.
    if data.unknown_ages is None:
        peak, height, free_covariance = climb(log_posterior, start[free], 1e-6)
    else:
        peak, height, free_covariance = approach(log_posterior, start[free], _CLOSE)
    covariance = np.zeros((len(start), len(start)))
    covariance[block] = free_covariance
    # Laplace's approximation: the height of the peak, times its width over the prior's.
    log_evidence = height + np.linalg.slogdet(free_covariance)[1] / 2 - np.log(sd).sum()
    return Posterior(data, family, prior, all_terms(peak), covariance, float(log_evidence))


def _to_log_shapes(data: Likelihood) -> Floats:
    """The design's two rows that give the log shape of first lives and of later ones: (2, terms)."""
    return data.design[LOG_SHAPE_ROW, :2]  # groups 0 and 1 are the first cohort's first and second lives


def _with_shapes_capped(slopes: Slopes, terms: Floats, to_log_shapes: Floats) -> Slopes:
    """Take stiffness * excess^2 / 2 off the log-likelihood, where the excess is that of a log shape over the cap."""
    excess = np.maximum(to_log_shapes @ terms - np.log(STEEPEST), 0)
    if not excess.any():
        return slopes
    value, gradient, hessian = slopes
    stiffness = np.where(excess > 0, _STIFFNESS, 0.0)
    return (
        value - float(stiffness @ excess**2) / 2,
        gradient - (stiffness * excess) @ to_log_shapes,
        hessian - (to_log_shapes.T * stiffness) @ to_log_shapes,
    )


def first_fit(sample: CohortLives, law: str = "weibull", minority: str | None = None) -> Posterior:
    """Under the priors that every fleet starts from.

    `minority` adds a share that fails soon after fitting (`COMEBACKS`), or one that never fails (`NEVER_FAILS`).
    """
    family = Family(law, sample.share_failed, minority=minority)
    prior = priors.starting_prior(sample.lives, sample.cohorts, family)
    return find_peak(sample.likelihood(family), family, prior, priors.starting_point(prior, family))


def final_model(
    sample: CohortLives, first: Posterior, unknown_ages: UnknownAgeLives | None, law: str | None
) -> tuple[LifeModel, Prior]:
    """The model, and the prior that was learned for it. `law` forces one; None leaves it to the evidence."""
    data, fit = replace(first.likelihood, unknown_ages=unknown_ages), first
    if unknown_ages is not None:
        fit = find_peak(data, fit.family, fit.prior, fit.terms)
    prior = priors.learned_prior(fit.prior, sample.cohorts, data, fit.family, fit.terms, fit.covariance)
    fit = find_peak(data, fit.family, prior, fit.terms)
    # Wear-out is always judged on the Weibull shape, whichever law then serves.
    wears_out = _shows_wear(fit, sample.failures)
    if law not in (None, fit.family.name):
        fit = find_peak(data, replace(fit.family, name=str(law)), prior, fit.terms)
    life_model = as_model(sample, fit, wears_out)
    if law is None and sample.failures >= FAILURES_TO_CHOOSE_LAW:
        with suppress(NotEnoughData):
            life_model = _likelier_law(life_model, fit, as_lognormal(fit))
    return life_model, prior


def refit(sample: CohortLives, unknown_ages: UnknownAgeLives | None, previous: LifeModel, prior: Prior) -> LifeModel:
    """The same model for a subset of the same lives, which is quick as nothing is chosen again."""
    data = replace(sample.likelihood(previous.family), unknown_ages=unknown_ages)
    return as_model(sample, find_peak(data, previous.family, prior, previous.terms), previous.wears_out)


def as_lognormal(weibull: Posterior) -> Posterior:
    return find_peak(weibull.likelihood, replace(weibull.family, name="lognormal"), weibull.prior, weibull.terms)


def as_model(sample: CohortLives, fit: Posterior, wears_out: tuple[bool, bool] = (False, False)) -> LifeModel:
    unknown_ages = fit.likelihood.unknown_ages
    of_unknown_age = 0 if unknown_ages is None else int((unknown_ages.ending == FAILURE).sum())
    design, counts = fit.likelihood.design, _counts(sample)
    stages_differ = _gain_from_stages(fit) > STAGES_MARGIN
    return LifeModel(fit.family, fit.terms, fit.covariance, design, wears_out, *counts, of_unknown_age, stages_differ)


def _gain_from_stages(fit: Posterior) -> float:
    """The log evidence that the life numbers' terms add: their density at zero in the prior, over that in the fit."""
    free = [term for term in (LATER, THIRD, LATER_SHAPE) if fit.prior.sd[term]]
    if not free:
        return 0.0
    terms, covariance = fit.terms[free], fit.covariance[np.ix_(free, free)]
    narrowing = np.log(fit.prior.sd[free]).sum() - np.linalg.slogdet(covariance)[1] / 2
    return float(terms @ np.linalg.solve(covariance, terms) / 2 - narrowing)


def _shows_wear(fit: Posterior, failures: int) -> tuple[bool, bool]:
    """Whether the shape is above 1 with 95% confidence: in first lives, and in later ones."""
    if failures < FAILURES_TO_SHOW_WEAR or fit.family.name == "exponential":
        return False, False
    to_log_shapes = _to_log_shapes(fit.likelihood)
    errors = np.sqrt(np.diag(to_log_shapes @ fit.covariance @ to_log_shapes.T))
    first, later = to_log_shapes @ fit.terms > _SURE * errors
    return bool(first), bool(later)


def _likelier_law(life_model: LifeModel, weibull: Posterior, lognormal: Posterior) -> LifeModel:
    """The Weibull `life_model` or its lognormal twin, with the other as its rival."""
    twin = replace(life_model, family=lognormal.family, terms=lognormal.terms, covariance=lognormal.covariance)
    lead = lognormal.log_evidence - weibull.log_evidence - WEIBULL_LEAD
    best, rival = (twin, life_model) if lead > 0 else (life_model, twin)
    weight = float(special.expit(-abs(lead)))  # the chance that the rival is right: `lead` is the log odds
    return replace(best, rival=rival, rival_weight=weight) if weight > _SLIGHT else best


def _counts(sample: CohortLives) -> tuple[Floats, Floats, Floats]:
    """Lives, failures and exposure, each (classes, life numbers)."""
    lives, size = sample.lives, sample.cohorts.classes * STAGES
    place = sample.group % size  # this adds up a class's cohorts, whatever their supplier and batch

    def total(values: Floats) -> Floats:
        return totals(place, values, size).reshape(-1, STAGES)

    return total(np.ones(len(lives))), total((lives.ending == FAILURE).astype(float)), total(lives.observed)


def constant_rate_model(sample: CohortLives) -> LifeModel:
    """For a few failures, which can show no effect: the mean life is the exposure over the failures."""
    family = Family("exponential", 1 - np.exp(-1))  # that share fails by the mean life
    mean_life = sample.lives.observed.sum() / sample.failures
    return _one_law_for_all(sample, family, np.log(mean_life), 1 / sample.failures, wears_out=False)


def shifted_model(sample: CohortLives) -> LifeModel:
    """One three-parameter Weibull for all groups: scaled by group, its minimum life could pass a failure."""
    lives = sample.lives
    upper = np.where(lives.ending == FAILURE, lives.life, np.inf)
    law = law_of(fit_sample(Sample(lives.life, upper, lives.entry, np.ones(len(lives))), "weibull3"))
    assert isinstance(law, laws.Weibull3)
    family = Family("weibull3", sample.share_failed, shifted=law)
    variance = 1 / (law.shape**2 * sample.failures)  # of the location
    wears_out = sample.failures >= FAILURES_TO_SHOW_WEAR
    return _one_law_for_all(sample, family, np.log(law.quantile(family.share)), variance, wears_out)


def _one_law_for_all(
    sample: CohortLives, family: Family, location: float, variance: float, wears_out: bool
) -> LifeModel:
    terms, covariance = np.zeros(FIRST_EFFECT), np.zeros((FIRST_EFFECT, FIRST_EFFECT))
    terms[LOCATION], covariance[LOCATION, LOCATION] = location, variance
    design = _design_without_effects(sample.cohorts.classes)
    return LifeModel(family, terms, covariance, design, (wears_out, wears_out), *_counts(sample))


@cache
def _design_without_effects(classes: int) -> Floats:
    return design_matrix(np.zeros((classes, 0)))
