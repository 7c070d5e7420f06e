"""What a slot's first stretch tells when the age of its part is unknown.

The part was either the original, or one fitted before the records begin. In an old fleet, these stretches hold most of
the failures of long-lived parts. On a vehicle that had run u before its first record, a stretch of length x has the
likelihood

    S₁(u + x) h₁(u + x) + ∫ S₂(a + x) h₂(a + x) m(u - a) da,

where S is the chance that a first or a later part lasts that long, against failure and early replacement alike, h is
the hazard of the ending that came (1 for a part that still runs), and m is the renewal density.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from fleetrel.common.arrays import Floats, Ints, ratio
from fleetrel.history.lives import RUNNING, Lives
from fleetrel.life.newton import Slopes
from fleetrel.planning.lifemodel.model import FIRST_EFFECT, LATER, LATER_SHAPE, LOCATION, LOG_SHAPE, Family, pick
from fleetrel.planning.lifemodel.preventive_hazard import PreventiveHazard
from fleetrel.planning.lifemodel.renewal import Grid, expected_replacements, read
from fleetrel.records.kinds import FAILURE

MOST = 300  # stretches used; an even choice of them stands in for more
_BANDS, _STEP, _GRID = 12, 1e-5, Grid(1.0, 64)
_EDGES = np.linspace(0, 1, _BANDS + 1)[:, None, None]
_AROUND = np.array([0.97, 1.03])[:, None, None]  # a narrow band around the vehicle's age stands for the original part
_IS_LATER = np.arange(2.0)[:, None, None]
_OLDEST = 6.0  # the cumulative hazard past which no part is left
_TERMS = [LOCATION, LOG_SHAPE, LATER, LATER_SHAPE]


@dataclass(frozen=True, eq=False)
class UnknownAgeLives:
    # By stretch:
    cohort: Ints
    unwatched: Floats  # the vehicle's total before its first record; infinite when that is unknown too
    observed: Floats
    ending: Ints
    effects: Floats  # (cohorts, effect terms)
    practice: PreventiveHazard | None

    def __len__(self) -> int:
        return len(self.cohort)

    def slopes(self, family: Family, terms: Floats) -> Slopes:
        """The log-likelihood. The spread of the stretches' own gradients stands in for its curvature."""
        logs = self.log_likelihoods(family, terms + _moves(len(terms)))
        scores = np.zeros((len(self), len(terms)))
        scores[:, _TERMS] = (logs[1:] - logs[0]).T / _STEP
        scores[:, FIRST_EFFECT:] = scores[:, LOCATION, None] * self.effects[self.cohort]
        return float(logs[0].sum()), scores.sum(axis=0), -scores.T @ scores

    def log_likelihoods(self, family: Family, terms: Floats) -> Floats:
        """(rows of terms, stretches). Third lives are taken to be like second ones."""
        cohorts, place_of_stretch, habit_limit = self._cohorts
        # (first or later life, rows of terms, cohorts):
        location = terms[:, LOCATION, None] + terms[:, FIRST_EFFECT:] @ self.effects[cohorts].T
        laws = family.law(
            location + _IS_LATER * terms[:, LATER, None],
            terms[:, LOG_SHAPE, None] + _IS_LATER * terms[:, LATER_SHAPE, None],
        )
        oldest = np.minimum(laws.age_at(-_OLDEST), habit_limit)
        length = 2.5 * np.maximum(*oldest)
        grid = length[..., None] * _GRID.x
        habit = self.practice.hazard(cohorts, grid.swapaxes(0, 1)).swapaxes(0, 1) if self.practice else 0
        ended = -np.expm1(pick(laws, np.s_[..., None]).log_reliability(grid) - habit)
        renewals = expected_replacements(_GRID, ended.reshape(2, length.size, -1))

        # (edges of the bands of age, rows of terms, stretches):
        row = np.arange(len(terms))[:, None]
        length = length[row, place_of_stretch]
        before = np.minimum(self.unwatched, 100 * length)
        edges = _EDGES * np.minimum(before, oldest[1][row, place_of_stretch])
        fitted_by_then = read(renewals, row * len(cohorts) + place_of_stretch, (before - edges) / length)
        later_ages, first_ages = edges + self.observed, _AROUND * (before + self.observed)
        later_logs = pick(laws, (1, row, place_of_stretch)).log_reliability(later_ages)
        first_logs = pick(laws, (0, row, place_of_stretch)).log_reliability(first_ages)
        bands = self._bands(np.concatenate([later_ages, first_ages]), np.concatenate([later_logs, first_logs]))
        fitted_in_band = np.maximum(fitted_by_then[:-1] - fitted_by_then[1:], 0)
        return np.log((fitted_in_band * bands[:_BANDS]).sum(axis=0) + bands[-1] + self._floor)

    @cached_property
    def _cohorts(self) -> tuple[Ints, Ints, Floats]:
        """The cohorts present, each stretch's place among them, and the age past which their habits leave no part."""
        cohorts, place = np.unique(self.cohort, return_inverse=True)
        limits = [self.practice.curves[cohort].age_at(_OLDEST) if self.practice else np.inf for cohort in cohorts]
        return cohorts, place, np.array(limits)

    @cached_property
    def _floor(self) -> Floats:
        """It keeps one stretch that the laws cannot explain from deciding them."""
        return 1e-5 / np.where(self.ending == RUNNING, 1.0, self.observed + self.observed.mean())

    def _bands(self, ages: Floats, log_reliability: Floats) -> Floats:
        """Between each pair of ages: the mean chance of lasting that long, times the hazard of the ending that came."""
        failure = np.minimum(-log_reliability, 1e4)
        habit = self.practice.hazard(self.cohort, ages.T).T if self.practice else np.zeros(ages.shape)
        by_failure, by_habit = failure[1:] - failure[:-1], habit[1:] - habit[:-1]
        rise = np.maximum(by_failure + by_habit, 1e-12)
        hazard = ratio(np.where(self.ending == FAILURE, by_failure, by_habit), ages[1:] - ages[:-1], 0)
        lasts = np.exp(-failure[:-1] - habit[:-1]) * -np.expm1(-rise) / rise
        return lasts * np.where(self.ending == RUNNING, 1.0, hazard)


@cache
def _moves(terms: int) -> Floats:
    """No move, and then a small one of each of `_TERMS`."""
    return np.vstack([np.zeros(terms), _STEP * np.eye(terms)[_TERMS]])


def unknown_age_lives(
    lives: Lives, cohort: Ints, unwatched: Floats, effects: Floats, practice: PreventiveHazard | None
) -> UnknownAgeLives:
    """`cohort` is by life, and `unwatched` by vehicle."""
    rows = np.flatnonzero(~lives.age_known & (lives.observed > 0))
    rows = rows[:: len(rows) // MOST + 1]
    return UnknownAgeLives(
        cohort[rows], unwatched[lives.vehicle[rows]], lives.observed[rows], lives.ending[rows], effects, practice
    )
