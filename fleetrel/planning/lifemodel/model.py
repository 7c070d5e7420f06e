"""One life model for a component, in which cohorts of parts and life numbers differ but borrow strength.

A cohort is the parts that share a vehicle model and, where those matter, a depot and a source (see `cohorts`). A group
is one life number of one cohort, and is numbered cohort * STAGES + stage. Each group's lives follow the common law,
stretched by terms that normal priors pull toward zero, so a group with little data stays near the rest.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
from scipy import special

from fleetrel.common.arrays import Floats, Ints, within
from fleetrel.life import laws
from fleetrel.life.mixture import Mixture

STAGES = 3  # first, second, and third or later lives

# The order of a model's terms. All are logarithms, and the shares log odds.
LOCATION = 0  # of the age by which `Family.share` of first lives has failed
LOG_SHAPE = 1
LATER = 2  # added to the location from the second life on
THIRD = 3  # and again from the third
LATER_SHAPE = 4  # added to the log shape from the second life on
MINORITY_SHARE = 5  # these three serve only where the law is a `Mixture`
FIRST_MINORITY_SHARE = 6  # added in first lives, as the factory fitted those
MINORITY_MEAN = 7
FIRST_EFFECT = 8  # from here on, each is added to the location for one vehicle model, depot, supplier or batch

LOG_SHAPE_ROW = 1  # of a group's rows in the design matrix; row 0 gives its location

COMEBACKS, NEVER_FAILS = "comebacks", "never fails"
DRAW_PAIRS = 16
SLIGHT_SHAPE = 1.2


def stage_of(order: Ints) -> Ints:
    return np.minimum(order, STAGES) - 1


@dataclass(frozen=True)
class Family:
    """A law in coordinates that mean about the same under every name.

    They are the log of the age by which `share` has failed, and the log of the Weibull shape. With a minority, its log
    odds and the log of its mean life follow.
    """

    name: str
    share: float
    shifted: laws.Weibull3 | None = None
    minority: str | None = None  # COMEBACKS or NEVER_FAILS

    @property
    def coordinates(self) -> int:
        return 4 if self.minority else 2

    def law(self, location: Any, log_shape: Any, log_odds: Any = None, log_mean: Any = None) -> laws.Law:
        """Without the last two, the main law alone."""
        shape = np.exp(within(log_shape, -2.5, 5))
        unit: laws.Law
        match self.name:
            case "weibull":
                unit = laws.Weibull(shape, 1.0)
            case "lognormal":
                unit = laws.Lognormal(0.0, 1.1 / shape)
            case "gamma":
                unit = laws.Gamma(shape**2, 1.0)
            case "normal" | "truncated-normal":  # a plan cannot use negative lives
                unit = laws.TruncatedNormal(shape, 1.0)
            case "exponential":
                unit = laws.Exponential(1.0)
            case "weibull3" if self.shifted:
                unit = self.shifted
            case _:
                raise ValueError(f"There is no family of {self.name} laws.")
        main = unit.scaled(np.exp(within(location, -200, 200)) / unit.quantile(self.share))
        if log_odds is None:
            return main
        return Mixture(main, special.expit(within(log_odds, -20, 20)), np.exp(within(log_mean, -200, 200)))


def pick(law: laws.Law, index: Any) -> laws.Law:
    """The part `index` of a law whose parameters are arrays."""
    if isinstance(law, Mixture):
        return Mixture(pick(law.main, index), law.share[index], law.minority_mean[index])
    values = law.parameters.values()
    shape = np.broadcast(*values).shape
    return type(law)(*[(value if np.shape(value) == shape else np.full(shape, value))[index] for value in values])


def design_matrix(effects: Floats, coordinates: int = 2) -> Floats:
    """From terms to each group's coordinates: (coordinates, groups, terms). `effects` is (cohorts, effect terms)."""
    cohort, stage = np.divmod(np.arange(len(effects) * STAGES), STAGES)
    matrix = np.zeros((coordinates, len(cohort), FIRST_EFFECT + effects.shape[1]))
    location, log_shape = matrix[:2]
    location[:, LOCATION] = 1
    location[:, LATER] = stage > 0
    location[:, THIRD] = stage > 1
    location[:, FIRST_EFFECT:] = effects[cohort]
    log_shape[:, LOG_SHAPE] = 1
    log_shape[:, LATER_SHAPE] = stage > 0
    if coordinates > 2:
        log_odds, log_mean = matrix[2:]
        log_odds[:, MINORITY_SHARE] = 1
        log_odds[:, FIRST_MINORITY_SHARE] = stage == 0
        log_mean[:, MINORITY_MEAN] = 1
    return matrix


@dataclass(frozen=True, eq=False)
class LifeModel:
    """The first cohorts are the parts to come, one for each class of vehicles. Any others are parts of the past."""

    family: Family
    terms: Floats
    covariance: Floats  # zero for a term that is held fixed
    design: Floats
    wears_out: tuple[bool, bool]  # the data shows a Weibull shape above 1: in first lives, in later ones
    # By class of vehicles and stage:
    lives: Floats
    failures: Floats
    exposure: Floats
    failures_of_unknown_age: int = 0  # that the fit used too
    stages_differ: bool = False  # the data shows that life numbers matter
    offset: Floats | None = None  # added to the coordinates, (coordinates, groups)
    rival: "LifeModel | None" = None  # the same lives under another law, where that is still credible
    rival_weight: float = 0.0

    @cached_property
    def all_failures(self) -> int:
        return int(self.failures.sum()) + self.failures_of_unknown_age

    @property
    def classes(self) -> int:
        return len(self.lives)

    @property
    def constant(self) -> bool:
        return self.family.name == "exponential"

    @property
    def wears_slightly(self) -> bool:
        """A large log can show a shape that is above 1, and still too near it to be called wear-out."""
        log_shapes = self.design[LOG_SHAPE_ROW, :STAGES] @ self.terms
        return self.family.shifted is None and bool(log_shapes.max() < np.log(SLIGHT_SHAPE))

    @cached_property
    def draws(self) -> Floats:
        return self.drawn_terms(DRAW_PAIRS)

    def drawn_terms(self, pairs: int) -> Floats:
        """Terms that span their uncertainty, (2 pairs, terms)."""
        free = np.flatnonzero(np.diag(self.covariance) > 0)
        variances, axes = np.linalg.eigh(self.covariance[np.ix_(free, free)])
        # The symmetric root does not depend on the signs that the solver gives its axes.
        root = (axes * np.sqrt(np.maximum(variances, 0))) @ axes.T
        drawn = np.tile(self.terms, (2 * pairs, 1))
        drawn[:, free] += _mirrored_normals(pairs, len(free)) @ root
        return drawn

    @cached_property
    def _best_laws(self) -> laws.Law:
        return self.group_laws(self.terms)

    def group_laws(self, terms: Floats | None = None) -> laws.Law:
        """Every group's law, with parameters of shape (groups,), or (draws, groups) for many rows of terms."""
        if terms is None:
            return self._best_laws
        coordinates = [terms @ matrix.T for matrix in self.design]
        if self.offset is not None:
            coordinates = [values + offset for values, offset in zip(coordinates, self.offset, strict=True)]
        return self.family.law(*coordinates)

    def law(self, cohort: int | Ints | None = None, stage: int | None = None, terms: Floats | None = None) -> laws.Law:
        """The law of one group of parts to come. For several, or None for all, it is weighted by distance run.

        With rows of `terms`, its parameters are (draws, 1).
        """
        matrix, offset = self._typical(cohort, stage)
        if terms is not None:
            return self.family.law(*(terms @ matrix.T + offset).T[:, :, None])
        return _in_floats(self.family.law(*(matrix @ self.terms + offset)))

    def mean_life(self, cohort: int | Ints | None, stage: int | None, z: float) -> tuple[float, float, float]:
        """The mean life, and its bounds `z` standard errors away on the log scale.

        Where a share never fails, it is the mean of the rest.
        """
        matrix, offset = self._typical(cohort, stage)
        if self.family.minority == NEVER_FAILS:
            matrix, offset = matrix[:2], offset[:2]
        step = 1e-4
        points = matrix @ self.terms + offset + step * np.vstack([np.zeros(len(matrix)), np.eye(len(matrix))])
        logs = np.log(self.family.law(*points.T).mean_life())
        slope = (logs[1:] - logs[0]) / step @ matrix
        error = z * float(slope @ self.covariance @ slope) ** 0.5
        return float(laws.exp(logs[0])), float(laws.exp(logs[0] - error)), float(laws.exp(logs[0] + error))

    def _typical(self, cohort: int | Ints | None, stage: int | None) -> tuple[Floats, Floats]:
        """The mean of some groups' design rows, (coordinates, terms), and of their offsets."""
        chosen = np.zeros(self.exposure.shape, dtype=bool)
        chosen[slice(None) if cohort is None else cohort, slice(None) if stage is None else stage] = True
        weight = ((self.exposure + 1e-9 * self.exposure.sum()) * chosen).ravel()
        weight /= weight.sum()
        offset = np.zeros(len(self.design)) if self.offset is None else self.offset[:, : len(weight)] @ weight
        return weight @ self.design[:, : len(weight)], offset


def next_group(life_model: LifeModel | None, group: Ints) -> Ints:
    """The group of the part that follows one of `group`: the next life, of the parts to come."""
    cohort, stage = np.divmod(group, STAGES)
    if life_model:
        cohort = cohort % life_model.classes
    following: Ints = cohort * STAGES + np.minimum(stage + 1, STAGES - 1)
    return following


@cache
def _mirrored_normals(pairs: int, size: int) -> Floats:
    """Standard normal rows and their negatives, with exactly the right covariance where the pairs suffice."""
    normal = np.random.default_rng(0).standard_normal((pairs, size))
    if 0 < size <= pairs:
        normal = np.linalg.qr(normal)[0] * pairs**0.5
    return np.vstack([normal, -normal])


def _in_floats(law: laws.Law) -> laws.Law:
    if isinstance(law, Mixture):
        return Mixture(_in_floats(law.main), float(law.share), float(law.minority_mean))
    return type(law)(*(float(value) for value in law.parameters.values()))
