"""Fitting a life model: the mode of its posterior, and the normal approximation around it."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from fleetrel.arrays import Floats, Ints, totals
from fleetrel.errors import NotEnoughData
from fleetrel.history.lives import Lives
from fleetrel.life import laws
from fleetrel.life.fitting import fit_sample
from fleetrel.life.newton import Slopes, approach, climb, differences, stencil
from fleetrel.life.result import law_of
from fleetrel.life.sample import Sample
from fleetrel.planning.experience import Experience
from fleetrel.planning.model import (
    FIRST_MODEL,
    LATER_STEEPNESS,
    LOCATION,
    STAGES,
    STEEPNESS,
    THIRD,
    Family,
    LifeModel,
    by_group,
    design,
    pick,
    stage_of,
)
from fleetrel.planning.openings import Openings, openings
from fleetrel.planning.practice import Practice
from fleetrel.records import FAILURE

# Priors, on the log scale. They are the same for every fleet; docs/forecasting.md gives the reason for each.
USUAL_SHAPE, SHAPE_SD, STEEPEST = 1.5, 0.75, 40.0
LATER_SD = 0.3
MODEL_SD = 0.35  # the scale of the half-normal prior on the spread between vehicle models
FIXED = 1e-4  # the prior sd of a term that is left out

FEWEST_FAILURES = 3
FAILURES_TO_SHOW_WEAR = 5
FAILURES_TO_CHOOSE_LAW = 20
WEIBULL_LEAD = 2.0  # the head start that the Weibull has on the lognormal, in log-likelihood
_SLIGHT = 0.05  # a rival law with less weight is dropped
_SPREADS = np.geomspace(0.02, 1.5, 12)
_AGE_CLASS, _STEP, _STEEP = 0.02, 1e-3, 8.0
_CLOSE = 0.25  # the last step, taken unchecked, is under half a standard error


@dataclass(frozen=True, eq=False)
class _Ages:
    """Ages that enter the likelihood alike."""

    group: Ints
    age: Floats
    weight: Floats


@dataclass(frozen=True, eq=False)
class _Evidence:
    failures: _Ages
    tails: _Ages  # survivors, and late entries with a negative weight
    matrix: Floats
    opened: Openings | None = None

    def slopes(self, family: Family, terms: Floats) -> Slopes:
        value, gradient, hessian = self._of_known_ages(family, terms)
        more = self.opened.slopes(family, terms) if self.opened else (0.0, 0.0, 0.0)
        return value + more[0], gradient + more[1], hessian + more[2]

    @cached_property
    def _places(self) -> Ints:
        """Where each age counts, at each point of the stencil, in a flat table by point and group."""
        group = np.append(self.failures.group, self.tails.group)
        return (np.arange(len(stencil(2)))[:, None] * self.matrix.shape[1] + group).ravel()

    def _of_known_ages(self, family: Family, terms: Floats) -> Slopes:
        """The log-likelihood. Each group depends on two coordinates only, so seven evaluations give all slopes."""
        centres = self.matrix @ terms
        # A steep law bends so sharply that a fixed step would miss its peak.
        step = _STEP * min(max(_STEEP / np.exp(centres[1].max()), _STEEP / STEEPEST), 1) ** 2
        points = centres[:, None, :] + step * stencil(2).T[:, :, None]
        law, size = family.law(points[0], points[1]), self.matrix.shape[1]
        failed = pick(law, np.s_[:, self.failures.group]).log_density(self.failures.age)
        alive = pick(law, np.s_[:, self.tails.group]).log_reliability(self.tails.age)
        logs = np.concatenate([failed * self.failures.weight, alive * self.tails.weight], axis=1)
        values = totals(self._places, logs.ravel(), len(logs) * size).reshape(-1, size)
        gradient, hessian = differences(values, 2, step)
        flat = self.matrix.reshape(2 * size, -1)
        bent = (hessian[..., None] * self.matrix).sum(axis=1).reshape(flat.shape)
        return float(values[0].sum()), gradient.ravel() @ flat, flat.T @ bent


def fit_model(
    experience: Experience, lives: Lives, practice: Practice | None, like: LifeModel | None = None
) -> LifeModel | None:
    """The model of these lives of the component; None when nothing has failed.

    `like` supplies the law and the priors, which makes a refit on part of the same lives quick.
    """
    failed = (lives.ending == FAILURE) & (lives.observed > 0)
    if not failed.any():
        return None
    law = like.family.name if like else experience.law
    with np.errstate(all="ignore"):
        if law != "exponential" and (failed & lives.usable).sum() >= FEWEST_FAILURES:
            opened = openings(lives, experience.model, experience.unwatched, practice)
            with suppress(NotEnoughData):
                return _fit(experience, lives.take(lives.usable), opened or None, law, like)
        watched = lives.take(lives.observed > 0)
        ageless = replace(watched, life=watched.observed, entry=0 * watched.entry)
        return _fit(experience, ageless, None, "exponential", None)


def _fit(
    experience: Experience, lives: Lives, opened: Openings | None, law: str | None, like: LifeModel | None
) -> LifeModel:
    models, group = experience.models, experience.model[lives.vehicle] * STAGES + stage_of(lives.order)
    failed, late = lives.ending == FAILURE, lives.entry > 0
    survivors, entries = _classed(group[~failed], lives.life[~failed], 1), _classed(group[late], lives.entry[late], -1)
    tails = _Ages(*(np.append(getattr(survivors, name), getattr(entries, name)) for name in ("group", "age", "weight")))
    evidence = _Evidence(_classed(group[failed], lives.life[failed], 1), tails, design(models), opened)
    counts = (
        by_group(group, np.ones(len(lives)), models),
        by_group(group, failed, models),
        by_group(group, lives.observed, models),
    )
    failures, unaged = int(failed.sum()), int((opened.ending == FAILURE).sum()) if opened else 0

    # Measured at the share that has failed, the location is nearly independent of the steepness.
    family = like.family if like else Family(law or "weibull", float(np.clip(failures / len(lives), 0.005, 0.6)))
    centre = np.zeros(FIRST_MODEL + models)
    typical = np.interp(0.7 * (failures - 1), np.arange(failures), np.sort(lives.life[failed]))
    centre[LOCATION], centre[STEEPNESS] = np.log(typical), np.log(USUAL_SHAPE)
    prior_sd = np.array([10.0, SHAPE_SD, LATER_SD, LATER_SD, LATER_SD, *[MODEL_SD] * models])
    if len(np.union1d(group // STAGES, opened.model if opened else [])) < 2:
        prior_sd[FIRST_MODEL:-1] = FIXED
    if law == "exponential":
        prior_sd[STEEPNESS:FIRST_MODEL] = FIXED
        centre[LOCATION] = np.log(lives.observed.sum() / failures * -np.log1p(-family.share))
    if law == "weibull3":
        return _shifted(lives, family, counts)
    if like:
        terms, covariance, _ = _mode(evidence, family, centre, like.prior_sd, like.terms)
        return LifeModel(family, terms, covariance, like.prior_sd, like.wears_out, *counts, unaged=unaged)

    # Wear-out is always judged on the Weibull shape, whichever law then serves.
    judge = family if law == "exponential" else replace(family, name="weibull")
    start = _mode(replace(evidence, opened=None), judge, centre, prior_sd, centre)[0] if opened else centre
    terms, covariance, _ = _mode(evidence, judge, centre, prior_sd, start)
    prior_sd = _learned_priors(evidence, judge, centre, prior_sd, terms, covariance)
    terms, covariance, value = _mode(evidence, judge, centre, prior_sd, terms)
    shapes = evidence.matrix[1, :2]
    first, later = shapes @ terms > 1.645 * np.sqrt(np.diag(shapes @ covariance @ shapes.T))
    enough = law != "exponential" and failures >= FAILURES_TO_SHOW_WEAR
    if family != judge:
        terms, covariance, _ = _mode(evidence, family, centre, prior_sd, terms)
    wears_out = (bool(enough and first), bool(enough and later))
    model = LifeModel(family, terms, covariance, prior_sd, wears_out, *counts, unaged=unaged)
    if law is None and failures >= FAILURES_TO_CHOOSE_LAW:
        with suppress(NotEnoughData):
            return _against_lognormal(model, value, evidence, centre)
    return model


def _against_lognormal(weibull: LifeModel, value: float, evidence: _Evidence, centre: Floats) -> LifeModel:
    """The likelier of the two laws, with the other as its rival."""
    family = replace(weibull.family, name="lognormal")
    terms, covariance, own = _mode(evidence, family, centre, weibull.prior_sd, weibull.terms)
    lognormal = replace(weibull, family=family, terms=terms, covariance=covariance)
    # A law's chance is the volume under its posterior, not the height of the peak (Laplace's approximation).
    wider = (np.linalg.slogdet(covariance)[1] - np.linalg.slogdet(weibull.covariance)[1]) / 2
    lead = own + wider - value - WEIBULL_LEAD
    best, rival = (lognormal, weibull) if lead > 0 else (weibull, lognormal)
    weight = float(special.expit(-abs(lead)))
    return replace(best, rival=rival, rival_weight=weight) if weight > _SLIGHT else best


def _classed(group: Ints, age: Floats, sign: int) -> _Ages:
    """Ages within 2% of each other stand at their mean, so that a fit takes no longer in a large fleet."""
    key = group * 100_000 + np.floor(np.log(age / age.max(initial=1e-300)) / _AGE_CLASS).astype(np.intp)
    _, first, where, count = np.unique(key, return_index=True, return_inverse=True, return_counts=True)
    return _Ages(group[first], totals(where, age, len(first)) / count, sign * count.astype(float))


def _mode(
    evidence: _Evidence, family: Family, centre: Floats, sd: Floats, start: Floats
) -> tuple[Floats, Floats, float]:
    shapes = evidence.matrix[1, :2]

    def slopes(terms: Floats) -> Slopes:
        value, gradient, hessian = evidence.slopes(family, terms)
        away = (terms - centre) / sd
        # Lives with no spread at all would send the shape to infinity: that of first lives, or of later ones.
        over = shapes @ terms - np.log(STEEPEST)
        wall = 1e5 * (over > 0)
        value -= float(away @ away + wall @ over**2) / 2
        bend = np.diag(sd**-2) + shapes.T * wall @ shapes
        return value, gradient - away / sd - wall * over @ shapes, hessian - bend

    start = np.where(sd > FIXED, start, centre)
    terms, value, covariance = approach(slopes, start, _CLOSE) if evidence.opened else climb(slopes, start, 1e-6)
    return terms, covariance, value


def _learned_priors(
    evidence: _Evidence, family: Family, centre: Floats, sd: Floats, terms: Floats, covariance: Floats
) -> Floats:
    """Drop the optional terms that the data does not show, and estimate how much vehicle models differ."""
    sd = sd.copy()
    for optional in (THIRD, LATER_STEEPNESS):
        if terms[optional] ** 2 < 4 * covariance[optional, optional]:
            sd[optional] = FIXED
    if sd[FIRST_MODEL] == FIXED:
        return sd
    # With the likelihood taken as quadratic, each spread's marginal likelihood has a closed form.
    _, gradient, hessian = evidence.slopes(family, terms)
    hessian = hessian - _missed_curvature(gradient, hessian, float(np.exp(terms[STEEPNESS])))
    pull, tried = gradient - hessian @ (terms - centre), np.tile(sd, (len(_SPREADS), 1))
    tried[:, FIRST_MODEL:] = _SPREADS[:, None]
    precision = np.eye(len(sd)) / tried[:, None] ** 2 - hessian
    marginal = (np.linalg.solve(precision, pull) @ pull - np.linalg.slogdet(precision)[1]) / 2
    scores = marginal - np.log(tried).sum(axis=1) - (_SPREADS / MODEL_SD) ** 2 / 2 + np.log(_SPREADS)
    weights = np.exp(scores - scores.max())
    sd[FIRST_MODEL:] = np.sqrt(weights @ _SPREADS**2 / weights.sum())
    return sd


def _missed_curvature(gradient: Floats, hessian: Floats, shape: float) -> Floats:
    """A model with more failures than expected has a likelihood that bends far more near its peak than here.

    The logarithmic mean of the two curvatures puts a quadratic's peak where the true one is. Without it, two early
    failures on a new model would pass for proof that models differ widely.
    """
    here = np.maximum(-np.diag(hessian)[FIRST_MODEL:], 1e-9)
    more = np.maximum(-gradient[FIRST_MODEL:] * shape, 1e-12)
    location = np.eye(len(gradient))[FIRST_MODEL:] + np.eye(len(gradient))[LOCATION]
    return location.T * (more / np.log1p(more / here) - here) @ location


def _shifted(lives: Lives, family: Family, counts: tuple[Floats, Floats, Floats]) -> LifeModel:
    """One three-parameter Weibull for all groups: stretching a group's law would move its shift past failures."""
    upper = np.where(lives.ending == FAILURE, lives.life, np.inf)
    fit = fit_sample(Sample(lives.life, upper, lives.entry, np.ones(len(lives))), "weibull3")
    law = law_of(fit)
    assert isinstance(law, laws.Weibull3)
    terms, sd = np.zeros(FIRST_MODEL + len(counts[0])), np.full(FIRST_MODEL + len(counts[0]), FIXED)
    terms[LOCATION], sd[LOCATION] = np.log(law.quantile(family.share)), 1 / (law.shape * fit.failures**0.5)
    wears_out = fit.failures >= FAILURES_TO_SHOW_WEAR
    return LifeModel(replace(family, shifted=law), terms, np.diag(sd**2), sd, (wears_out, wears_out), *counts)
