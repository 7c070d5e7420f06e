"""Draws of each component's law that heed what the fleet's other components show about shapes.

Among thirty parts that hardly wear, a few will look as if they do by chance, and those are the ones that a plan picks.
The cure is a prior that is learned from the fleet (empirical Bayes): where most shapes are near 1, a steep one needs
more evidence. With few components, or many failures, it changes next to nothing.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from fleetrel.common.arrays import Floats
from fleetrel.planning.lifemodel.model import LOG_SHAPE, LifeModel
from fleetrel.planning.lifemodel.priors import SHAPE_SD, USUAL_SHAPE

DRAW_PAIRS = 32
STARTING_WEIGHT = 2.0  # the prior that every fleet starts from counts as this many components
_LOG_SHAPES = np.linspace(np.log(0.2), np.log(50), 140)
_BLUR = 0.06  # in the log shape: no two components are taken to be more alike than this
_ROUNDS, _RESAMPLES = 60, 32
_SCALES = 1.5  # that are fitted beside a shape: that of first lives, and that of later ones, which is half held to it
_SURE = 0.04  # a log shape with a smaller standard error is left as it is


@dataclass(frozen=True, eq=False)
class Draws:
    terms: Floats  # (draws, terms)
    shared: float = 0.0  # the share of their variance that comes from errors in the learned prior. All parts have those


def heeding_the_fleet(models: Sequence[LifeModel]) -> list[Draws]:
    """Every model must have a fitted shape."""
    if not models:
        return []
    likelihoods = np.array([_likelihood(life_model) for life_model in models])  # (components, log shapes)
    # The learned prior is itself in doubt. So it is learned for many fleets that this one might have been (the Bayesian
    # bootstrap), and each component's posterior is the mean of what they give.
    weights = np.random.default_rng(0).exponential(size=(_RESAMPLES, len(models)))
    resampled = _posteriors(likelihoods, weights)
    posteriors = resampled.mean(axis=0)
    variances = np.maximum(posteriors @ _LOG_SHAPES**2 - (posteriors @ _LOG_SHAPES) ** 2, _SURE**2)
    shares = (resampled @ _LOG_SHAPES).var(axis=0) / variances
    return [
        Draws(_redrawn(life_model, posterior), float(shared))
        for life_model, posterior, shared in zip(models, posteriors, shares, strict=True)
    ]


def _posteriors(likelihoods: Floats, weights: Floats) -> Floats:
    """For each row of weights on the components: (rows, components, log shapes).

    The EM algorithm: the prior is the mean of the components' posteriors, which in turn follow from the prior.
    """
    starting = _normal(np.log(USUAL_SHAPE), SHAPE_SD)
    blur = np.array([_normal(centre, _BLUR) for centre in _LOG_SHAPES])
    priors = np.tile(starting, (len(weights), 1))  # (rows, log shapes)
    for _ in range(_ROUNDS):
        summed_posteriors = priors * (weights / (priors @ likelihoods.T) @ likelihoods)
        priors = summed_posteriors @ blur + STARTING_WEIGHT * starting
    # No component votes on its own prior.
    own_votes = weights[..., None] * _normalised(likelihoods * priors[:, None]) @ blur
    others = np.maximum(priors[:, None] - own_votes, STARTING_WEIGHT * starting)
    return _normalised(likelihoods * others)


def _normal(mean: float, sd: float) -> Floats:
    return np.asarray(special.softmax(-(((_LOG_SHAPES - mean) / sd) ** 2) / 2))


def _normalised(rows: Floats) -> Floats:
    return np.asarray(rows / rows.sum(axis=-1, keepdims=True))


def _likelihood(life_model: LifeModel) -> Floats:
    """Of the log shape: it has the peak and the curvature of the fit's posterior, less the starting prior's.

    It is no normal curve. In the shape k, a Weibull likelihood goes as kⁿ exp(-c k), which falls off slowly toward
    flatter shapes: a part that looks steep may well not be. And each scale that is averaged out divides it by k.
    """
    variance = max(life_model.covariance[LOG_SHAPE, LOG_SHAPE], _SURE**2)
    precision = max(1 / variance - SHAPE_SD**-2, 0.1)
    peak = (life_model.terms[LOG_SHAPE] / variance - np.log(USUAL_SHAPE) / SHAPE_SD**2) / precision
    away = _LOG_SHAPES - peak
    return np.asarray(special.softmax(precision * (away - np.exp(away)) - _SCALES * away))


def _redrawn(life_model: LifeModel, posterior: Floats) -> Floats:
    """The log shapes become even quantiles of the posterior, in the same order. The other terms move with them."""
    terms, with_shape = life_model.drawn_terms(DRAW_PAIRS), life_model.covariance[LOG_SHAPE]
    if with_shape[LOG_SHAPE] < _SURE**2:
        return terms
    ranks = terms[:, LOG_SHAPE].argsort().argsort()
    log_shapes = np.interp((ranks + 0.5) / len(ranks), posterior.cumsum() - posterior / 2, _LOG_SHAPES)
    return np.asarray(terms + np.outer(log_shapes - terms[:, LOG_SHAPE], with_shape / with_shape[LOG_SHAPE]))
