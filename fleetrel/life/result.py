"""A fitted law, and what follows from it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fleetrel.common.arrays import Floats, known
from fleetrel.common.errors import FleetrelError
from fleetrel.common.messages import Input
from fleetrel.life.contour import contour
from fleetrel.life.laws import Law
from fleetrel.life.likelihood import Maximum
from fleetrel.life.sample import Sample

LEVEL = 0.9


@dataclass(frozen=True)
class Estimate:
    """A value and its two-sided confidence bounds. None is "not defined"."""

    value: float | None
    low: float | None = None
    high: float | None = None


def check_level(level: float, field: str = "level") -> float:
    if not 0.5 <= level < 1:
        raise FleetrelError(Input(field), f" is {level:g}. Give a share from 0.5 to under 1, such as 0.9.")
    return level


@dataclass(frozen=True)
class Fit:
    """A law fitted to a sample. Bounds come from the likelihood ratio and are computed when first asked for."""

    law: str
    method: str
    parameters: dict[str, float]
    standard_errors: dict[str, float]
    lives: int
    failures: int
    log_likelihood: float | None
    aicc: float | None
    mean_life: float
    b10: float
    warnings: tuple[str, ...]
    _law: Law = field(repr=False, compare=False)
    _sample: Sample = field(repr=False, compare=False)
    _estimated: int = field(repr=False, compare=False)  # how many parameters came from the sample
    _maximum: Maximum | None = field(repr=False, compare=False)
    _contours: dict[float, Law] = field(default_factory=dict, repr=False, compare=False)

    def parameter(self, name: str, level: float = LEVEL) -> Estimate:
        if name not in self.parameters:
            raise FleetrelError(f'The {self.law} law has no parameter "{name}". It has: {", ".join(self.parameters)}.')
        return self._estimate(lambda law: getattr(law, name), level)

    def mean(self, level: float = LEVEL) -> Estimate:
        return self._estimate(lambda law: law.mean_life(), level)

    def gamma_life(self, percent: float = 90, level: float = LEVEL) -> Estimate:
        """The age that `percent` of the parts survive. B10 is 90."""
        if not 0 < percent < 100:
            raise FleetrelError(f"The share that survives is {percent:g}%. Give one above 0 and below 100.")
        return self._estimate(lambda law: np.maximum(law.quantile(1 - percent / 100), 0), level)

    def reliability(self, age: float, level: float = LEVEL) -> Estimate:
        return self._estimate(lambda law: law.reliability(age), level)

    def density(self, age: float, level: float = LEVEL) -> Estimate:
        return self._estimate(lambda law: law.density(age), level)

    def hazard(self, age: float, level: float = LEVEL) -> Estimate:
        return self._estimate(lambda law: law.hazard(age), level)

    def remaining_life(self, age: float, level: float = LEVEL) -> Estimate:
        return self._estimate(lambda law: law.remaining_life(age), level)

    def _estimate(self, quantity: Callable[[Law], Any], level: float) -> Estimate:
        # Past 1e200 a value is the overflow guard's, not the data's.
        return Estimate(*(known(x.item()) if abs(x.item()) < 1e200 else None for x in band(self, quantity, level)))


def band(fit: Fit, quantity: Callable[[Law], Any], level: float = LEVEL) -> tuple[Floats, Floats, Floats]:
    """A quantity of the law, which may be a whole curve, with its lower and upper bounds (NaN without any)."""
    check_level(level)
    with np.errstate(all="ignore"):
        value = np.atleast_1d(np.asarray(quantity(fit._law), dtype=float))
        if fit._maximum is None:
            return value, value * np.nan, value * np.nan
        if level not in fit._contours:
            fit._contours[level] = fit._maximum.space.law(contour(fit._maximum, fit._sample, level))
        around = np.atleast_2d(quantity(fit._contours[level]))
        return value, np.fmin(np.fmin.reduce(around), value), np.fmax(np.fmax.reduce(around), value)


def law_of(fit: Fit) -> Law:
    return fit._law


def estimated_count(fit: Fit) -> int:
    return fit._estimated
