"""Failures seen against failures expected under a fitted model: cheap signs of what it misses.

A life from age a to age b is expected to bring H(b) - H(a) failures, where H = -ln R is its law's cumulative hazard.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from fleetrel.common.arrays import Bools, Floats, Ints, totals
from fleetrel.life.laws import Law
from fleetrel.planning.lifemodel.estimation import CohortLives
from fleetrel.planning.lifemodel.model import pick
from fleetrel.records.kinds import FAILURE

_AGE_BANDS = 6
_FAILURES_PER_BAND = 5
_MISFIT_CHANCE = 0.002
_MISFIT_SIZE = 0.2  # of the failures: a large fleet would otherwise reject any law over a trifle


@dataclass(frozen=True, eq=False)
class Residuals:
    """By life."""

    failed: Bools
    entry_hazard: Floats
    end_hazard: Floats

    @cached_property
    def expected(self) -> Floats:
        return self.end_hazard - self.entry_hazard

    def by(self, level: Ints, levels: int) -> tuple[Floats, Floats]:
        """The failures seen and expected in each level."""
        return totals(level, self.failed, levels), totals(level, self.expected, levels)

    def up_to(self, hazards: Floats) -> tuple[Floats, Floats]:
        """The failures seen and expected up to each of some ages, which are given as cumulative hazards."""
        seen = np.searchsorted(np.sort(self.end_hazard[self.failed]), hazards, "right").astype(float)
        expected = [(np.minimum(self.end_hazard, h) - np.minimum(self.entry_hazard, h)).sum() for h in hazards]
        return seen, np.array(expected)

    def misfit(self) -> bool:
        """Whether failures fall among bands of age unlike the law's, beyond chance and by enough to matter."""
        bands = min(int(self.failed.sum()) // _FAILURES_PER_BAND, _AGE_BANDS)
        if bands < 4:
            return False
        edges = np.quantile(self.end_hazard[self.failed], np.arange(1, bands) / bands)
        seen, expected = (np.diff(counts, prepend=0) for counts in self.up_to(np.append(edges, np.inf)))
        chance = special.chdtrc(bands - 2, 2 * surprise(seen, expected).sum())
        return bool(chance < _MISFIT_CHANCE and np.abs(seen - expected).sum() > _MISFIT_SIZE * seen.sum())


def residuals(sample: CohortLives, group_laws: Law) -> Residuals:
    lives, law = sample.lives, pick(group_laws, sample.group)
    at_entry = -law.log_reliability(lives.entry) if lives.entry.any() else np.zeros(len(lives))
    return Residuals(lives.ending == FAILURE, at_entry, -law.log_reliability(lives.life))


def surprise(seen: Floats, expected: Floats) -> Floats:
    """The log-likelihood that a Poisson count gains when its mean moves from `expected` to `seen`."""
    gain: Floats = special.kl_div(seen, np.maximum(expected, 1e-12))
    return gain
