"""Life models and slots with known laws."""

import numpy as np

from fleetrel.planning.lifemodel.model import FIRST_EFFECT, LATER, LOCATION, LOG_SHAPE, Family, LifeModel, design_matrix
from fleetrel.planning.lifemodel.slots import Slots


def weibull_model(shape, scale, later=1.0, scale_sd=0.0):
    terms, covariance = np.zeros(FIRST_EFFECT), np.zeros((FIRST_EFFECT, FIRST_EFFECT))
    terms[[LOCATION, LOG_SHAPE, LATER]] = np.log([scale, shape, later])
    covariance[LOCATION, LOCATION] = scale_sd**2
    family, design = Family("weibull", 1 - np.exp(-1)), design_matrix(np.zeros((1, 0)))
    return LifeModel(family, terms, covariance, design, (True, True), *np.ones((3, 1, 3)))


def slots_of(age, unwatched=None):
    """Parts that each run one unit a day. With `unwatched`, their ages are not known."""
    age = np.asarray(age, dtype=float)
    zero, before = np.zeros(len(age), dtype=int), np.full(len(age), unwatched or 0.0)
    known = np.full(len(age), unwatched is None)
    return Slots(np.arange(len(age)), zero, zero, zero, age, known, before, before + age, np.ones(len(age)))
