"""One life model for a component, in which vehicle models and life numbers differ but borrow strength.

A group's lives are the common law, stretched by a term for its vehicle model and one for its life number. Normal
priors pull the terms toward zero, so a group with little data stays near the rest.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fleetrel.arrays import Floats, Ints, totals, within
from fleetrel.life import laws

STAGES = 3  # first, second, and third or later lives
# The order of a model's terms. One for each vehicle model follows, and last one for a model with no records.
LOCATION, STEEPNESS, LATER, THIRD, LATER_STEEPNESS, FIRST_MODEL = range(6)
DRAW_PAIRS = 16


def stage_of(order: Ints) -> Ints:
    return np.minimum(order, STAGES) - 1


@dataclass(frozen=True)
class Family:
    """A law in two coordinates: the log of the age by which `share` has failed, and about the log Weibull shape."""

    name: str
    share: float
    shifted: laws.Weibull3 | None = None

    def law(self, location: Any, steepness: Any) -> laws.Law:
        steep = np.exp(within(steepness, -2.5, 5))
        unit: laws.Law
        match self.name:
            case "weibull":
                unit = laws.Weibull(steep, 1.0)
            case "lognormal":
                unit = laws.Lognormal(0.0, 1.1 / steep)
            case "gamma":
                unit = laws.Gamma(steep**2, 1.0)
            case "normal" | "truncated-normal":  # a plan cannot use negative lives
                unit = laws.TruncatedNormal(steep, 1.0)
            case _:
                unit = self.shifted or laws.Exponential(1.0)
        return unit.scaled(np.exp(within(location, -200, 200)) / unit.quantile(self.share))


def pick(law: laws.Law, index: Any) -> laws.Law:
    """The part `index` of a law whose parameters are arrays."""
    values = law.parameters.values()
    shape = np.broadcast(*values).shape
    return type(law)(*[(value if np.shape(value) == shape else np.full(shape, value))[index] for value in values])


def design(models: int) -> Floats:
    """From terms to each group's location and steepness: (2, groups, terms). A group is model * STAGES + stage."""
    model, stage = np.divmod(np.arange(models * STAGES), STAGES)
    matrix = np.zeros((2, models * STAGES, FIRST_MODEL + models))
    matrix[0, :, LOCATION] = matrix[1, :, STEEPNESS] = 1
    matrix[0, :, LATER] = matrix[1, :, LATER_STEEPNESS] = stage > 0
    matrix[0, :, THIRD] = stage > 1
    matrix[0, np.arange(len(model)), FIRST_MODEL + model] = 1
    return matrix


@dataclass(frozen=True, eq=False)
class LifeModel:
    family: Family
    terms: Floats
    covariance: Floats
    prior_sd: Floats
    wears_out: tuple[bool, bool]  # the data shows a Weibull shape above 1: in first lives, in later ones
    # By vehicle model and stage:
    lives: Floats
    failures: Floats
    exposure: Floats
    unaged: int = 0  # failures of parts of unknown age that the fit used too
    rival: "LifeModel | None" = None  # the same lives under another law, where that is still credible
    rival_weight: float = 0.0

    @property
    def all_failures(self) -> int:
        return int(self.failures.sum()) + self.unaged

    @property
    def models(self) -> int:
        return len(self.lives)

    @property
    def constant(self) -> bool:
        return self.family.name == "exponential"

    @cached_property
    def _design(self) -> Floats:
        return design(self.models)

    @cached_property
    def stages_differ(self) -> bool:
        """Whether the data shows that life numbers matter."""
        which = [LATER, THIRD, LATER_STEEPNESS]
        return bool((self.terms[which] ** 2 > 4 * np.diag(self.covariance)[which]).any())

    @cached_property
    def draws(self) -> Floats:
        """Terms that span their uncertainty: mirrored pairs, with exactly the right covariance where pairs suffice."""
        spread, axes = np.linalg.eigh(self.covariance)
        # The symmetric root does not depend on the signs that the solver gives its axes.
        root = (axes * np.sqrt(np.maximum(spread, 0))) @ axes.T
        normal = np.random.default_rng(0).standard_normal((DRAW_PAIRS, len(self.terms)))
        if len(self.terms) <= DRAW_PAIRS:
            normal = np.linalg.qr(normal)[0] * DRAW_PAIRS**0.5
        return self.terms + np.vstack([normal, -normal]) @ root

    @cached_property
    def _best_laws(self) -> laws.Law:
        return self.group_laws(self.terms)

    def group_laws(self, terms: Floats | None = None) -> laws.Law:
        """Every group's law, with parameters of shape (groups,), or (draws, groups) for many rows of terms."""
        if terms is None:
            return self._best_laws
        return self.family.law(terms @ self._design[0].T, terms @ self._design[1].T)

    def law(self, model: int | Ints | None = None, stage: int | None = None) -> laws.Law:
        """One group's law. For several models, or None for all, the typical law: weighted by distance run."""
        law = self.family.law(*(self._mixture(model, stage) @ self.terms))
        return replace(law, **{name: float(value) for name, value in law.parameters.items()})

    def mean_life(self, model: int | Ints | None, stage: int | None, z: float) -> tuple[float, float, float]:
        """The mean life, and its bounds `z` standard errors away on the log scale."""
        mixture = self._mixture(model, stage)
        points = mixture @ self.terms + 1e-4 * np.vstack([np.zeros(2), np.eye(2)])
        logs = np.log(self.family.law(points[:, 0], points[:, 1]).mean_life())
        slope = (logs[1:] - logs[0]) / 1e-4 @ mixture
        error = z * float(slope @ self.covariance @ slope) ** 0.5
        return float(laws.exp(logs[0])), float(laws.exp(logs[0] - error)), float(laws.exp(logs[0] + error))

    def _mixture(self, model: int | Ints | None, stage: int | None) -> Floats:
        chosen = np.zeros(self.exposure.shape, dtype=bool)
        chosen[slice(None) if model is None else model, slice(None) if stage is None else stage] = True
        weight = (self.exposure + 1e-9 * self.exposure.mean()) * chosen
        return np.einsum("g,cgt->ct", weight.ravel() / weight.sum(), self._design)


def by_group(group: Ints, values: Any, models: int) -> Floats:
    return totals(group, values, models * STAGES).reshape(models, STAGES)
