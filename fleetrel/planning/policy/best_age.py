"""What one part costs under each way of replacing it, and its best age, allowing for the doubt in its law.

With Cf the cost of a failure and Cp that of a planned replacement, replacing at age t costs

    S(t) = (Cp + (Cf - Cp) F(t)) / ∫₀ᵗ R

per unit of distance. The law is not known exactly, so S is worked out under each of several draws of it, and choices go
by the mean over the draws.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from fleetrel.common.arrays import Floats, within
from fleetrel.life.laws import Law
from fleetrel.life.mixture import main_law
from fleetrel.planning.lifemodel.preventive_hazard import Curve

NEGLIGIBLE = 0.02  # a saving this small is not worth a rule; ages this close to the best cost are as good
LIKELY = 0.5  # advice with a lower chance of paying is left out
# Ages in median lives, closest where parts are replaced.
_GRID = np.unique([0, *np.geomspace(1e-3, 0.1, 50), *np.geomspace(0.1, 4, 220), *np.geomspace(4, 30, 25)])
_FEWEST_DEGREES = 5  # with fewer failures, it is the priors that set the spread


@dataclass(frozen=True)
class BestAge:
    age: float
    cost_rate: float
    earliest: float  # the ages between these two cost at most 2% more
    latest: float


@dataclass(frozen=True)
class Saving:
    """With its 90% range, and the chance that it is above zero; None where nothing changes."""

    expected: float = 0.0
    low: float = 0.0
    high: float = 0.0
    chance: float | None = None

    @classmethod
    def of(cls, by_draw: Floats, failures: int) -> "Saving":
        """The draws' spread is itself estimated from the `failures`, so the margin is Student's."""
        if not by_draw.any():
            return cls()
        expected = float(by_draw.sum()) / len(by_draw)
        sd = float(np.sqrt((by_draw - expected) @ (by_draw - expected) / len(by_draw)))
        margin = float(special.stdtrit(max(failures, _FEWEST_DEGREES), 0.95)) * sd
        return cls(expected, expected - margin, expected + margin, np.count_nonzero(by_draw > 0) / len(by_draw))

    @classmethod
    def sum(cls, savings: list["Saving"], shared: list[float], certain: float = 0.0) -> "Saving":
        """Each one's own error is independent, so the squares of their margins add.

        The share `shared` of each one's variance comes from an error that they have in common, and those margins add
        as they are. The sum's chance is not worked out.
        """
        expected = certain + sum(saving.expected for saving in savings)
        squares = np.array([saving.high - saving.expected for saving in savings]) ** 2
        common = squares * shared
        margin = float(np.sqrt((squares - common).sum() + np.sqrt(common).sum() ** 2))
        return cls(expected, expected - margin, expected + margin)


def cost_rate(law: Law, age: Any, failure_cost: float, preventive_cost: float) -> Any:
    """S at `age`."""
    return (preventive_cost + (failure_cost - preventive_cost) * law.unreliability(age)) / law.service(age)


@dataclass(frozen=True, eq=False)
class CostCurves:
    """Every result is a cost per unit of distance, with the draws along its first axis."""

    law: Law  # its parameters are numbers, or (draws, 1)
    failure_cost: float
    preventive_cost: float
    horizon: float | None = None  # where some parts never fail: the age at which they leave with their vehicle

    @cached_property
    def ages(self) -> Floats:
        ages = _GRID * np.exp(np.log(main_law(self.law).quantile(0.5)).mean())
        return ages if self.horizon is None else np.append(ages[ages < self.horizon], self.horizon)

    @cached_property
    def _table(self) -> tuple[Floats, Floats]:
        """F, and the integral of R by the trapezoid rule: (draws, ages)."""
        failed = np.atleast_2d(self.law.unreliability(self.ages))
        service = np.zeros(failed.shape)
        service[:, 1:] = np.cumsum((1 - (failed[:, 1:] + failed[:, :-1]) / 2) * np.diff(self.ages), axis=1)
        # The rule's slight excess would otherwise make a very late replacement look cheaper than none.
        return failed, service * (self.law.service(self.ages[-1]) / service[:, -1:])

    def up_to(self, age: Floats) -> tuple[Floats, Floats]:
        """The chance of failing by each age, and the mean distance that a part gives by then: (draws, *age.shape)."""
        place = np.interp(age, self.ages, np.arange(len(self.ages)))
        below = np.minimum(place.astype(np.intp), len(self.ages) - 2)
        along, (failed, service) = place - below, self._table
        return (
            failed[:, below] * (1 - along) + failed[:, below + 1] * along,
            service[:, below] * (1 - along) + service[:, below + 1] * along,
        )

    def rate(self, failed: Floats, service: Floats) -> Floats:
        """Of lives that end in failure with the chance `failed`, and give `service` on average."""
        return (self.preventive_cost + (self.failure_cost - self.preventive_cost) * failed) / service

    def at(self, age: float) -> Floats:
        """Replacing at `age`, or at failure if that comes first."""
        return np.ravel(cost_rate(self.law, age, self.failure_cost, self.preventive_cost))

    @cached_property
    def unplanned(self) -> Floats:
        """Running to failure."""
        if self.horizon is None:
            return np.ravel(self.failure_cost / self.law.mean_life())
        return np.ravel(cost_rate(self.law, self.horizon, self.failure_cost, 0.0))

    def with_habit(self, habit: Curve, scale: float = 1.0) -> Floats:
        """Replacing early as the fleet's log shows. `scale` leads from these ages to the habit's."""
        inside = self.ages[:-1, None] + np.diff(self.ages)[:, None] * (np.arange(16) + 0.5) / 16
        left_alone = np.exp(-habit.at(inside * scale)).mean(axis=1)  # by step of the grid
        failed, service = self._table
        return self.rate(np.diff(failed) @ left_alone, np.diff(service) @ left_alone)

    def expected(self, ages: Floats) -> Floats:
        """The mean of S over the draws."""
        return np.asarray(self.rate(*self.up_to(ages)).mean(axis=0))

    def best_age(self) -> BestAge | None:
        """None when running to failure is as good, or is likely to be."""
        if self.failure_cost <= self.preventive_cost:
            return None
        ages, (failed, service) = self.ages[1:], self._table
        rates = self.rate(failed[:, 1:], service[:, 1:]).mean(axis=0)
        best = int(rates.argmin())
        if rates[best] > (1 - NEGLIGIBLE) * self.unplanned.mean():
            return None
        age = self._refined(float(ages[best]))
        by_draw = self.at(age)
        if (by_draw < self.unplanned).mean() < LIKELY:
            return None
        least = float(by_draw.mean())
        limit, after = (1 + NEGLIGIBLE) * least, np.maximum.accumulate(rates[best:])
        before = np.maximum.accumulate(rates[best::-1])
        earliest, latest = np.interp(limit, before, ages[best::-1]), np.interp(limit, after, ages[best:])
        return BestAge(age, least, min(float(earliest), age), max(float(latest), age))

    def _refined(self, age: float) -> float:
        """The foot of a parabola through three exact costs, twice over."""
        for width in (0.02, 0.001):
            tried = age * np.array([1 - width, 1, 1 + width])
            rates = cost_rate(self.law, tried, self.failure_cost, self.preventive_cost)
            below, here, above = np.atleast_2d(rates).mean(axis=0)
            age *= 1 + width * float(within((below - above) / max(2 * (below + above - 2 * here), 1e-300), -2, 2))
        return age


def age_reached_by(law: Law, reliability: float) -> float:
    """The age that this share reaches, on average over the draws. No age prevents comebacks: they are left out."""
    wear = main_law(law)
    ages = np.ravel(wear.quantile(1 - reliability))
    tried = np.geomspace(ages.min(), ages.max(), 60)
    return float(np.interp(1 - reliability, np.atleast_2d(wear.unreliability(tried)).mean(axis=0), tried))
