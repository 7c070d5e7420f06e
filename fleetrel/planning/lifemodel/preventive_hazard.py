"""The fleet's own habit of replacing parts early, as a hazard by age that competes with failure.

No law is assumed, as habits follow none: some parts go at a set mileage, some when a vehicle is in anyway.
"""

from dataclasses import dataclass

import numpy as np

from fleetrel.common.arrays import Floats, Ints, totals
from fleetrel.history.lives import Lives
from fleetrel.life.survival import count_from
from fleetrel.records.kinds import PREVENTIVE

FEWEST_FOR_AGES = 5  # with fewer replacements of known age, the habit is a constant rate
FEWEST_FOR_CLASS = 20  # with this many, a class of vehicles has a curve of its own
_KNOTS = 400


@dataclass(frozen=True, eq=False)
class Curve:
    """A cumulative hazard: straight between its knots, and rising by `tail` beyond them."""

    age: Floats
    hazard: Floats
    tail: float

    def at(self, age: Floats) -> Floats:
        return np.interp(age, self.age, self.hazard) + self.tail * np.maximum(age - self.age[-1], 0)

    def age_at(self, hazard: float) -> float:
        return float(np.interp(hazard, self.hazard, self.age) + max(hazard - self.hazard[-1], 0) / self.tail)


@dataclass(frozen=True, eq=False)
class PreventiveHazard:
    replacements: int
    curves: tuple[Curve, ...]  # by cohort

    def hazard(self, cohort: Ints, age: Floats) -> Floats:
        """The cumulative hazard at each row of ages."""
        hazard = np.empty(age.shape)
        for number, curve in enumerate(self.curves):
            if len(rows := np.flatnonzero(cohort == number)):
                hazard[rows] = curve.at(age[rows])
        return hazard


def fit_preventive_hazard(lives: Lives, vehicle_class: Ints, classes: int) -> PreventiveHazard | None:
    """A curve for each class of vehicles. One with few replacements gets the common curve, scaled to its own count."""
    replacements = int(((lives.ending == PREVENTIVE) & (lives.observed > 0)).sum())
    if not replacements:
        return None
    lives = lives.take(lives.observed > 0)
    by_age = ((lives.ending == PREVENTIVE) & lives.usable).sum() >= FEWEST_FOR_AGES
    if by_age:
        lives = lives.take(lives.usable)
        common = _curve(lives)
    else:
        common = Curve(np.zeros(1), np.zeros(1), replacements / lives.observed.sum())
    of_life = vehicle_class[lives.vehicle]
    seen = totals(of_life, lives.ending == PREVENTIVE, classes)
    expected = totals(of_life, common.at(lives.entry + lives.observed) - common.at(lives.entry), classes)
    # A sharp habit's steps add up to far more than its count, so classes are only compared with each other.
    expected *= seen.sum() / max(expected.sum(), 1e-9)
    curves = []
    for number, factor in enumerate((seen + 1) / (expected + 1)):
        if by_age and seen[number] >= FEWEST_FOR_CLASS:
            curves.append(_curve(lives.take(of_life == number)))
        else:
            curves.append(Curve(common.age, common.hazard * factor, common.tail * factor))
    return PreventiveHazard(replacements, tuple(curves))


def _curve(lives: Lives) -> Curve:
    """Kaplan-Meier's estimate, with failures as the survivors: each age adds -ln(1 - replaced / at risk)."""
    done = np.sort(lives.life[lives.ending == PREVENTIVE])
    ages, count = np.unique(done, return_counts=True)
    ones = np.ones(len(lives))
    at_risk = count_from(lives.life, ones, ages) - count_from(lives.entry, ones, ages)
    hazard = np.cumsum(-np.log1p(-count / (at_risk + 0.5)))
    # Each step is spread over the last 2% before it at most, so that a set mileage stays sharp.
    kept = np.unique(np.searchsorted(hazard, np.linspace(0, hazard[-1], _KNOTS)).clip(max=len(ages) - 1))
    before = np.maximum(0.98 * ages[kept], np.append(0, ages[kept][:-1]) + 1e-9 * ages[kept])
    knots = np.column_stack([np.minimum(before, ages[kept]), ages[kept]]).ravel()
    values = np.column_stack([np.append(0, hazard)[kept], hazard[kept]]).ravel()
    # The rate of the last few goes on, unless parts have since run so far untouched that it would have shown.
    since = 0.98 * done[-FEWEST_FOR_AGES]
    lately, beyond = (np.maximum(lives.life - np.maximum(lives.entry, age), 0).sum() for age in (since, done[-1]))
    return Curve(np.append(0, knots), np.append(0, values), 1 / max(lately / (done > since).sum(), beyond))
