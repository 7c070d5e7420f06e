"""The log-likelihood of a life model's terms, with its gradient and Hessian.

For lives of known age it is

    sum over failures of ln f(age) + sum over survivors of ln R(age) - sum over late entries of ln R(entry),

each under its own group's law. `unknown_ages` adds the first stretches of parts whose age is not known.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fleetrel.common.arrays import Columns, Floats, Ints, totals, within
from fleetrel.history.lives import Lives
from fleetrel.life.newton import Slopes, differences, stencil
from fleetrel.planning.lifemodel.model import Family, pick
from fleetrel.planning.lifemodel.unknown_ages import UnknownAgeLives
from fleetrel.records.kinds import FAILURE

_CLASS_WIDTH = 0.02
_STEP = 1e-3  # of the finite differences
_STEEP = 8.0  # above this shape, a law bends so sharply that the step must shrink, or it would miss the peak


@dataclass(frozen=True, eq=False)
class AgeClasses(Columns):
    """Ages within 2% of each other stand at their mean, so that a fit takes no longer in a large fleet."""

    group: Ints
    age: Floats
    count: Floats


@dataclass(frozen=True, eq=False)
class Likelihood:
    failures: AgeClasses
    survivors: AgeClasses  # and late entries, with a negative count
    design: Floats  # (coordinates, groups, terms)
    unknown_ages: UnknownAgeLives | None = None

    def slopes(self, family: Family, terms: Floats) -> Slopes:
        value, gradient, hessian = self._of_known_ages(family, terms)
        if self.unknown_ages is None:
            return value, gradient, hessian
        more_value, more_gradient, more_hessian = self.unknown_ages.slopes(family, terms)
        return value + more_value, gradient + more_gradient, hessian + more_hessian

    @cached_property
    def _places(self) -> Ints:
        """Where each class of ages counts, in a flat table by point of the stencil and group."""
        coordinates, groups, _ = self.design.shape
        group = np.append(self.failures.group, self.survivors.group)
        return (np.arange(len(stencil(coordinates)))[:, None] * groups + group).ravel()

    def _of_known_ages(self, family: Family, terms: Floats) -> Slopes:
        """A group's share depends on its two or four coordinates alone, so one stencil around them gives all slopes.

        With X the design, and g and H the slopes by coordinate, those by term are the sums of X'g and X'HX over groups.
        """
        coordinates, groups, _ = self.design.shape
        centres = self.design @ terms  # (coordinates, groups)
        step = _STEP * within(_STEEP / np.exp(centres[1].max()), 0.2, 1) ** 2
        law = family.law(*(centres[:, None, :] + step * stencil(coordinates).T[:, :, None]))  # (points, groups)
        failed = pick(law, np.s_[:, self.failures.group]).log_density(self.failures.age)
        alive = pick(law, np.s_[:, self.survivors.group]).log_reliability(self.survivors.age)
        logs = np.concatenate([failed * self.failures.count, alive * self.survivors.count], axis=1)
        values = totals(self._places, logs.ravel(), len(logs) * groups).reshape(-1, groups)
        gradient, hessian = differences(values, coordinates, step)
        rows = self.design.reshape(coordinates * groups, -1)
        bent_rows = (hessian[..., None] * self.design).sum(axis=1).reshape(rows.shape)
        return float(values[0].sum()), gradient.ravel() @ rows, rows.T @ bent_rows


def of_known_ages(lives: Lives, group: Ints, design: Floats) -> Likelihood:
    failed, late = lives.ending == FAILURE, lives.entry > 0
    survivors, entries = _classed(group[~failed], lives.life[~failed]), _classed(group[late], lives.entry[late])
    both = AgeClasses(
        np.append(survivors.group, entries.group),
        np.append(survivors.age, entries.age),
        np.append(survivors.count, -entries.count),
    )
    return Likelihood(_classed(group[failed], lives.life[failed]), both, design)


def _classed(group: Ints, age: Floats) -> AgeClasses:
    key = group * 100_000 + np.floor(np.log(age / age.max(initial=1e-300)) / _CLASS_WIDTH).astype(np.intp)
    _, first, place, count = np.unique(key, return_index=True, return_inverse=True, return_counts=True)
    return AgeClasses(group[first], totals(place, age, len(first)) / count, count.astype(float))
