"""The best age at which to replace one part on its own."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fleetrel.life.laws import Law
from fleetrel.planning.practice import Curve

NEGLIGIBLE = 0.02  # a saving this small is not worth a rule; ages this close to the best cost are as good


@dataclass(frozen=True)
class BestAge:
    age: float
    cost_rate: float
    earliest: float  # the ages between these two cost at most 2% more
    latest: float


def cost_rate(law: Law, age: Any, failure_cost: float, preventive_cost: float) -> Any:
    """The cost per unit of distance of replacing at `age`, or at failure if that comes first."""
    return (preventive_cost + (failure_cost - preventive_cost) * law.unreliability(age)) / law.service(age)


def best_age(law: Law, failure_cost: float, preventive_cost: float) -> BestAge | None:
    """None when running to failure is as good."""
    if failure_cost <= preventive_cost:
        return None
    ages = np.geomspace(law.mean_life() / 200, max(law.quantile(0.9999), law.mean_life()), 400)
    rates = cost_rate(law, ages, failure_cost, preventive_cost)
    i = int(rates.argmin())
    near, close = ages, rates
    for _ in range(3):
        j = int(close.argmin())
        near = np.linspace(near[max(j - 1, 0)], near[min(j + 1, len(near) - 1)], 61)
        close = cost_rate(law, near, failure_cost, preventive_cost)
    age, least = float(near[close.argmin()]), float(close.min())
    if least > (1 - NEGLIGIBLE) * failure_cost / law.mean_life():
        return None
    limit, after = (1 + NEGLIGIBLE) * least, np.maximum.accumulate(rates[i:])
    earliest, latest = np.interp(-limit, -rates[: i + 1], ages[: i + 1]), np.interp(limit, after, ages[i:])
    return BestAge(age, least, min(float(earliest), age), max(float(latest), age))


def present_cost_rate(law: Law, habit: Curve | None, failure_cost: float, preventive_cost: float) -> float:
    """The cost per unit of distance when parts are replaced early as the fleet's log shows."""
    if habit is None:
        return float(failure_cost / law.mean_life())
    ages = np.union1d(law.quantile(np.linspace(0, 0.9999, 400)), habit.age)
    ages = np.union1d(ages, habit.age[-1] + np.linspace(0, 10, 40) / habit.tail)
    left = np.exp(-habit.at((ages[1:] + ages[:-1]) / 2))
    fails, length = left @ np.diff(law.unreliability(ages)), left @ np.diff(law.service(ages))
    return float((preventive_cost + (failure_cost - preventive_cost) * fails) / length)
