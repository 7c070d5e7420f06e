"""What a slot's first stretch tells when the age of its part is unknown.

The part was either the original, or one fitted before the records begin. The vehicle's meter says how much time
there was for that, and the renewal function how likely each age is. In an old fleet, these stretches hold most of the
failures of long-lived parts.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from fleetrel.arrays import Columns, Floats, Ints, ratio
from fleetrel.history.lives import RUNNING, Lives
from fleetrel.life.newton import Slopes
from fleetrel.planning.model import FIRST_MODEL, LATER, LATER_STEEPNESS, LOCATION, STEEPNESS, Family, pick
from fleetrel.planning.practice import Practice
from fleetrel.planning.renewal import Grid, expected_replacements, read
from fleetrel.records import FAILURE

MOST = 300  # stretches used; an even choice of them stands in for more
_AGES, _STEP, _GRID = 12, 1e-5, Grid(1.0, 64)
_EDGES = np.linspace(0, 1, _AGES + 1)[:, None, None]
_AROUND = np.array([0.97, 1.03])[:, None, None]  # a narrow band around the vehicle's age stands for the original part
_IS_LATER = np.arange(2.0)[:, None, None]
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
        logs = self.log_likelihoods(family, terms + _moves(len(terms)))
        scores = np.zeros((len(self), len(terms)))
        scores[:, _TERMS] = (logs[1:] - logs[0]).T / _STEP
        scores[np.arange(len(self)), FIRST_MODEL + self.model] = scores[:, LOCATION]
        return float(logs[0].sum()), scores.sum(axis=0), -scores.T @ scores

    def log_likelihoods(self, family: Family, terms: Floats) -> Floats:
        """By row of terms and stretch. Third lives are taken to be like second ones."""
        models, own, limit = self._models
        # By life, row of terms and model:
        location = terms[:, LOCATION, None] + terms[:, FIRST_MODEL + models] + _IS_LATER * terms[:, LATER, None]
        laws = family.law(location, terms[:, STEEPNESS, None] + _IS_LATER * terms[:, LATER_STEEPNESS, None])
        oldest = np.minimum(laws.age_at(-_OLDEST), limit)
        length = 2.5 * np.maximum(*oldest)
        x = length[..., None] * _GRID.x
        habit = self.practice.hazard(models, x.swapaxes(0, 1)).swapaxes(0, 1) if self.practice else 0
        ended = -np.expm1(pick(laws, np.s_[..., None]).log_reliability(x) - habit)
        fitted = expected_replacements(_GRID, ended.reshape(2, length.size, -1))

        # By age, row of terms and stretch:
        place = np.arange(len(terms))[:, None], own
        length = length[place]
        before = np.minimum(self.unwatched, 100 * length)
        edges = _EDGES * np.minimum(before, oldest[1][place])
        by_then = read(fitted, place[0] * len(models) + own, (before - edges) / length)
        later, first = edges + self.observed, _AROUND * (before + self.observed)
        logs = [pick(laws, (life, *place)).log_reliability(ages) for life, ages in ((1, later), (0, first))]
        bands = self._bands(np.concatenate([later, first]), np.concatenate(logs))
        chance = (np.maximum(by_then[:-1] - by_then[1:], 0) * bands[:_AGES]).sum(axis=0) + bands[-1]
        return np.log(chance + self._floor)

    @cached_property
    def _models(self) -> tuple[Ints, Ints, Floats]:
        """The models present, each stretch's place among them, and the age past which their habits leave no part."""
        models, own = np.unique(self.model, return_inverse=True)
        limits = [self.practice.curves[m].age_at(_OLDEST) if self.practice else np.inf for m in models]
        return models, own, np.array(limits)

    @cached_property
    def _floor(self) -> Floats:
        """It keeps one stretch that the laws cannot explain from deciding them."""
        return 1e-5 / np.where(self.ending == RUNNING, 1.0, self.observed + self.observed.mean())

    def _bands(self, ages: Floats, log_reliability: Floats) -> Floats:
        """Between each pair of ages: the mean chance of lasting that long, times the hazard of the ending that came."""
        failure = np.minimum(-log_reliability, 1e4)
        habit = self.practice.hazard(self.model, ages.T).T if self.practice else np.zeros(ages.shape)
        by_failure, by_habit = failure[1:] - failure[:-1], habit[1:] - habit[:-1]
        rise = np.maximum(by_failure + by_habit, 1e-12)
        hazard = ratio(np.where(self.ending == FAILURE, by_failure, by_habit), ages[1:] - ages[:-1], 0)
        lasts = np.exp(-failure[:-1] - habit[:-1]) * -np.expm1(-rise) / rise
        return lasts * np.where(self.ending == RUNNING, 1.0, hazard)


@cache
def _moves(terms: int) -> Floats:
    """No move, and then a small one of each of `_TERMS`."""
    return np.vstack([np.zeros(terms), _STEP * np.eye(terms)[_TERMS]])


def openings(lives: Lives, model: Ints, unwatched: Floats, practice: Practice | None) -> Openings:
    """`model` and `unwatched` are by vehicle."""
    rows = np.flatnonzero(~lives.age_known & (lives.observed > 0))
    own = lives.take(rows[:: len(rows) // MOST + 1])
    return Openings(model[own.vehicle], unwatched[own.vehicle], own.observed, own.ending, practice)
