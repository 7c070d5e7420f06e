"""The seven life laws. Parameters may be arrays, which broadcast against ages."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from typing import Any, ClassVar, Self

import numpy as np
from scipy import special

from fleetrel.records import names

LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)
_TINY = 1e-300


def log(values: Any) -> Any:
    """A logarithm that takes zero."""
    return np.log(np.maximum(values, _TINY))


def exp(values: Any) -> Any:
    """An exponential that does not overflow."""
    return np.exp(np.minimum(values, 600.0))


@dataclass(frozen=True)
class Law(ABC):
    name: ClassVar[str]
    ages: ClassVar[tuple[str, ...]]  # the parameters that are in the meter's unit
    signed: ClassVar[tuple[str, ...]] = ()  # those that need not be positive

    @abstractmethod
    def log_density(self, age: Any) -> Any: ...

    @abstractmethod
    def log_reliability(self, age: Any) -> Any: ...

    @abstractmethod
    def age_at(self, log_reliability: Any) -> Any:
        """The inverse of `log_reliability`."""

    @abstractmethod
    def mean_life(self) -> Any: ...

    @abstractmethod
    def mean_below(self, age: Any) -> Any:
        """The integral of t f(t) from 0 to `age`."""

    @property
    def parameters(self) -> dict[str, Any]:
        return dict(vars(self))

    def reliability(self, age: Any) -> Any:
        return np.exp(self.log_reliability(age))

    def unreliability(self, age: Any) -> Any:
        return -np.expm1(self.log_reliability(age))

    def density(self, age: Any) -> Any:
        return exp(self.log_density(age))

    def hazard(self, age: Any) -> Any:
        return exp(self.log_density(age) - self.log_reliability(age))

    def quantile(self, share_failed: Any) -> Any:
        return self.age_at(np.log1p(-np.asarray(share_failed)))

    def service(self, age: Any) -> Any:
        """The mean distance that a part gives when it is replaced at `age` at the latest: the integral of R."""
        return age * self.reliability(age) + self.mean_below(age)

    def remaining_life(self, age: Any) -> Any:
        """The mean further life of a part that has reached `age`, by Gauss-Laguerre quadrature on the hazard."""
        nodes, weights = _LAGUERRE
        spent = np.asarray(self.log_reliability(age))
        extra = (slice(None), *(None,) * spent.ndim)
        by_quadrature = (weights[extra] * self.age_at(spent - nodes[extra])).sum(axis=0) - age
        beyond = self.mean_life() - self.service(age) + self._mean_negative()
        # The closed form is exact, but loses its digits far out in the tail.
        return np.where(spent > -15, beyond / np.exp(np.maximum(spent, -15)), by_quadrature)

    def _mean_negative(self) -> Any:
        """What negative lives take off the mean."""
        return 0.0

    def scaled(self, factor: Any) -> Self:
        """The same law with every life multiplied by `factor`."""
        return type(self)(**vars(self) | {name: getattr(self, name) * factor for name in self.ages})


_LAGUERRE = np.polynomial.laguerre.laggauss(24)


@dataclass(frozen=True)
class Weibull(Law):
    shape: Any
    scale: Any
    name = "weibull"
    ages = ("scale",)

    def log_density(self, age: Any) -> Any:
        z = log(age / self.scale)
        return np.log(self.shape / self.scale) + (self.shape - 1) * z - exp(self.shape * z)

    def log_reliability(self, age: Any) -> Any:
        return -exp(self.shape * log(age / self.scale)) * (age > 0)

    def age_at(self, log_reliability: Any) -> Any:
        return self.scale * exp(log(-log_reliability) / self.shape)

    def mean_life(self) -> Any:
        return self.scale * exp(special.gammaln(1 + 1 / self.shape))

    def mean_below(self, age: Any) -> Any:
        return self.mean_life() * special.gammainc(1 + 1 / self.shape, -self.log_reliability(age))


@dataclass(frozen=True)
class Weibull3(Law):
    shape: Any
    scale: Any
    shift: Any
    name = "weibull3"
    ages = ("scale", "shift")
    signed = ("shift",)

    @property
    def _core(self) -> Weibull:
        return Weibull(self.shape, self.scale)

    def log_density(self, age: Any) -> Any:
        return np.where(age > self.shift, self._core.log_density(age - self.shift), -np.inf)

    def log_reliability(self, age: Any) -> Any:
        return self._core.log_reliability(age - self.shift)

    def age_at(self, log_reliability: Any) -> Any:
        return self.shift + self._core.age_at(log_reliability)

    def mean_life(self) -> Any:
        return self.shift + self._core.mean_life()

    def _partial(self, age: Any) -> Any:
        return self._core.mean_below(age - self.shift) + self.shift * self.unreliability(age)

    def mean_below(self, age: Any) -> Any:
        return self._partial(age) - self._partial(0.0)

    def _mean_negative(self) -> Any:
        return -self._partial(0.0)


@dataclass(frozen=True)
class Exponential(Law):
    scale: Any
    name = "exponential"
    ages = ("scale",)

    def log_density(self, age: Any) -> Any:
        return -np.log(self.scale) - age / self.scale

    def log_reliability(self, age: Any) -> Any:
        return -np.maximum(age, 0) / self.scale

    def age_at(self, log_reliability: Any) -> Any:
        return -self.scale * log_reliability

    def mean_life(self) -> Any:
        return self.scale

    def mean_below(self, age: Any) -> Any:
        return self.scale * special.gammainc(2, age / self.scale)


@dataclass(frozen=True)
class Normal(Law):
    mean: Any
    sd: Any
    name = "normal"
    ages = ("mean", "sd")
    signed = ("mean",)

    def log_density(self, age: Any) -> Any:
        return -0.5 * ((age - self.mean) / self.sd) ** 2 - np.log(self.sd) - LOG_ROOT_TWO_PI

    def log_reliability(self, age: Any) -> Any:
        return special.log_ndtr((self.mean - age) / self.sd)

    def age_at(self, log_reliability: Any) -> Any:
        return self.mean - self.sd * special.ndtri_exp(log_reliability)

    def mean_life(self) -> Any:
        return self.mean

    def _partial(self, age: Any) -> Any:
        return self.mean * self.unreliability(age) - self.sd**2 * self.density(age)

    def mean_below(self, age: Any) -> Any:
        return self._partial(age) - self._partial(0.0)

    def _mean_negative(self) -> Any:
        return -self._partial(0.0)


@dataclass(frozen=True)
class TruncatedNormal(Law):
    """The normal law with its negative part cut off."""

    mode: Any
    sd: Any
    name = "truncated-normal"
    ages = ("mode", "sd")
    signed = ("mode",)

    @property
    def _core(self) -> Normal:
        return Normal(self.mode, self.sd)

    def log_density(self, age: Any) -> Any:
        return self._core.log_density(age) - self._core.log_reliability(0.0)

    def log_reliability(self, age: Any) -> Any:
        return self._core.log_reliability(np.maximum(age, 0)) - self._core.log_reliability(0.0)

    def age_at(self, log_reliability: Any) -> Any:
        return np.maximum(self._core.age_at(log_reliability + self._core.log_reliability(0.0)), 0)

    def mean_life(self) -> Any:
        return self.mode + self.sd**2 * self.density(0.0)

    def mean_below(self, age: Any) -> Any:
        return self.mode * self.unreliability(age) + self.sd**2 * (self.density(0.0) - self.density(age))


@dataclass(frozen=True)
class Lognormal(Law):
    mu: Any
    sigma: Any
    name = "lognormal"
    ages = ()
    signed = ("mu",)

    def log_density(self, age: Any) -> Any:
        return Normal(self.mu, self.sigma).log_density(log(age)) - log(age)

    def log_reliability(self, age: Any) -> Any:
        return special.log_ndtr((self.mu - log(age)) / self.sigma)

    def age_at(self, log_reliability: Any) -> Any:
        return exp(self.mu - self.sigma * special.ndtri_exp(log_reliability))

    def mean_life(self) -> Any:
        return exp(self.mu + self.sigma**2 / 2)

    def mean_below(self, age: Any) -> Any:
        return exp(self.mu + self.sigma**2 / 2 + special.log_ndtr((log(age) - self.mu) / self.sigma - self.sigma))

    def scaled(self, factor: Any) -> Self:
        return type(self)(self.mu + np.log(factor), self.sigma)


@dataclass(frozen=True)
class Gamma(Law):
    shape: Any
    scale: Any
    name = "gamma"
    ages = ("scale",)

    def log_density(self, age: Any) -> Any:
        x = age / self.scale
        return (self.shape - 1) * log(x) - x - special.gammaln(self.shape) - np.log(self.scale)

    def log_reliability(self, age: Any) -> Any:
        x = np.maximum(age, 0) / self.scale
        tail = special.gammaincc(self.shape, x)
        if np.all(tail > _TINY):
            return np.log(tail)
        # Where the tail underflows, the first term of its continued fraction serves.
        far = self.shape * log(x) - x - special.gammaln(self.shape) - log(x + 1 - self.shape)
        return np.where(tail > _TINY, log(tail), far)

    def age_at(self, log_reliability: Any) -> Any:
        return self.scale * special.gammainccinv(self.shape, np.maximum(np.exp(log_reliability), _TINY))

    def mean_life(self) -> Any:
        return self.shape * self.scale

    def mean_below(self, age: Any) -> Any:
        return self.mean_life() * special.gammainc(self.shape + 1, age / self.scale)


LAWS: dict[str, type[Law]] = {
    law.name: law for law in (Weibull, Exponential, Normal, Lognormal, Gamma, TruncatedNormal, Weibull3)
}


def law_named(name: str) -> type[Law]:
    return LAWS.get(name) or LAWS[names.pick(name, LAWS, "law")]


def law_title(name: str) -> str:
    """As a sentence names it."""
    titles = {"weibull": "Weibull", "weibull3": "three-parameter Weibull", "truncated-normal": "truncated normal"}
    return titles.get(name, name)


def parameter_names(law: type[Law]) -> list[str]:
    return [field.name for field in fields(law)]
