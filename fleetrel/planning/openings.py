"""What a slot's first stretch tells when the age of its part is unknown.

The part was either the original, or one fitted before the records begin. The vehicle's meter says how much time
there was for that, and the renewal function how likely each age is. In an old fleet, these stretches hold most of the
failures of long-lived parts.
"""

from dataclasses import dataclass

import numpy as np

from fleetrel.arrays import Columns, Floats, Ints, ratio
from fleetrel.history.lives import RUNNING, Lives
from fleetrel.life.laws import Law
from fleetrel.life.newton import Slopes
from fleetrel.planning.model import FIRST_MODEL, LATER, LATER_STEEPNESS, LOCATION, STEEPNESS, Family, pick
from fleetrel.planning.practice import Practice
from fleetrel.planning.renewal import Grid, expected_replacements
from fleetrel.records import FAILURE

MOST = 300  # stretches used; an even choice of them stands in for more
_AGES, _STEPS, _STEP = 12, 64, 1e-5
_OLDEST = 6.0  # the cumulative hazard past which no part is left
_TERMS = [LOCATION, STEEPNESS, LATER, LATER_STEEPNESS]


@dataclass(frozen=True, eq=False)
class Openings(Columns):
    model: Ints
    unwatched: Floats  # the vehicle's total before its first record; infinite when that is unknown too
    observed: Floats
    ending: Ints
    practice: Practice | None

    def slopes(self, family: Family, terms: Floats) -> Slopes:
        """The log-likelihood. The spread of the stretches' own gradients stands in for its curvature."""
        moved = np.tile(terms, (len(_TERMS) + 1, 1))
        moved[np.arange(1, len(moved)), _TERMS] += _STEP
        logs = self.log_likelihoods(family, moved)
        scores = np.zeros((len(self), len(terms)))
        scores[:, _TERMS] = (logs[1:] - logs[0]).T / _STEP
        scores[np.arange(len(self)), FIRST_MODEL + self.model] = scores[:, LOCATION]
        return float(logs[0].sum()), scores.sum(axis=0), -scores.T @ scores

    def log_likelihoods(self, family: Family, terms: Floats) -> Floats:
        """By row of terms and stretch. Third lives are taken to be like second ones."""
        models, own = np.unique(self.model, return_inverse=True)
        location = (terms[:, [LOCATION]] + terms[:, FIRST_MODEL + models])[..., None]
        steepness, later_by = terms[:, STEEPNESS, None, None], terms[:, [LATER, LATER_STEEPNESS], None, None]
        first, later = (
            family.law(location, steepness),
            family.law(location + later_by[:, 0], steepness + later_by[:, 1]),
        )

        limit = np.array([[self.practice.curves[m].age_at(_OLDEST) if self.practice else np.inf] for m in models])
        oldest = np.minimum(later.age_at(-_OLDEST), limit)
        length, grid = 2.5 * np.maximum(oldest, np.minimum(first.age_at(-_OLDEST), limit)), Grid(1.0, _STEPS)
        x = length * grid.x
        habit = self._habit(models, x)
        fitted = expected_replacements(grid, [-np.expm1(law.log_reliability(x) - habit) for law in (first, later)])

        length, oldest, observed = length[:, own], oldest[:, own], self.observed[:, None]
        before = np.minimum(self.unwatched[:, None], 100 * length)
        edges = np.minimum(before, oldest) * np.linspace(0, 1, _AGES + 1)
        mass = np.maximum(-np.diff(_read(fitted, own, (before - edges) / length * _STEPS)), 0)
        # One more narrow band of ages, around the vehicle's own, stands for the original part.
        lasts, ends = self._bands(pick(later, np.s_[:, own]), edges + observed)
        stays, goes = self._bands(pick(first, np.s_[:, own]), (before + observed) * np.array([0.97, 1.03]))
        chance = (mass * lasts * ends).sum(axis=-1) + (stays * goes)[..., 0]
        # The floor keeps one stretch that the laws cannot explain from deciding them.
        return np.log(chance + 1e-5 / np.where(self.ending == RUNNING, 1.0, self.observed + self.observed.mean()))

    def _habit(self, model: Ints, ages: Floats) -> Floats:
        return self.practice.hazard(model, ages.swapaxes(0, 1)).swapaxes(0, 1) if self.practice else 0 * ages

    def _bands(self, law: Law, ages: Floats) -> tuple[Floats, Floats]:
        """Between each pair of ages: the mean chance of lasting that long, and the hazard of the ending that came."""
        failure, habit = np.minimum(-law.log_reliability(ages), 1e4), self._habit(self.model, ages)
        rise, ending = np.maximum(np.diff(failure + habit), 1e-12), self.ending[:, None]
        hazard = ratio(np.where(ending == FAILURE, np.diff(failure), np.diff(habit)), np.diff(ages), 0)
        return np.exp(-failure - habit)[..., :-1] * -np.expm1(-rise) / rise, np.where(ending == RUNNING, 1.0, hazard)


def _read(table: Floats, row: Ints, place: Floats) -> Floats:
    """A renewal function between its grid points, and beyond them at its steady rate."""
    below = np.minimum(place.astype(np.intp), _STEPS - 1)
    index = (np.arange(len(table))[:, None, None], row[:, None])
    low, high = table[*index, below], table[*index, below + 1]
    steady = (table[:, row, -1:] - table[:, row, _STEPS // 2, None]) / (_STEPS // 2)
    return low + np.minimum(place - below, 1) * (high - low) + steady * np.maximum(place - _STEPS, 0)


def openings(lives: Lives, model: Ints, unwatched: Floats, practice: Practice | None) -> Openings:
    """`model` and `unwatched` are by vehicle."""
    rows = np.flatnonzero(~lives.age_known & (lives.observed > 0))
    own = lives.take(rows[:: len(rows) // MOST + 1])
    return Openings(model[own.vehicle], unwatched[own.vehicle], own.observed, own.ending, practice)
