"""One possible account of a component's lives, to be weighed against others by its evidence."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fleetrel.common.arrays import Floats, Ints
from fleetrel.planning.lifemodel import estimation
from fleetrel.planning.lifemodel.cohorts import Cohorts
from fleetrel.planning.lifemodel.component_log import ComponentLog
from fleetrel.planning.lifemodel.estimation import CohortLives, Posterior
from fleetrel.planning.lifemodel.model import LOG_SHAPE
from fleetrel.planning.lifemodel.residuals import Residuals, residuals

FAILURES_FOR_EFFECTS = 10
LEAST_EFFECT = 0.05  # in the log of the life: a smaller one changes no decision, however sure it is


@dataclass(frozen=True, eq=False)
class Candidate:
    """One account of the lives, and its first fit."""

    log: ComponentLog
    sample: CohortLives
    fit: Posterior

    @property
    def cohorts(self) -> Cohorts:
        return self.sample.cohorts

    @property
    def shape(self) -> float:
        return 1.0 if self.fit.family.name == "exponential" else float(np.exp(self.fit.terms[LOG_SHAPE]))

    @cached_property
    def residuals(self) -> Residuals:
        return self.residuals_at(self.fit.terms)

    def residuals_at(self, terms: Floats) -> Residuals:
        return residuals(self.sample, self.fit.family.law(*(self.fit.likelihood.design @ terms)))

    def with_cohorts(self, cohorts: Cohorts) -> "Candidate":
        sample = sample_of(self.log, cohorts)
        return Candidate(self.log, sample, estimation.first_fit(sample, self.fit.family.name, self.fit.family.minority))

    def with_minority(self, minority: str) -> "Candidate":
        return replace(self, fit=estimation.first_fit(self.sample, minority=minority))

    @property
    def log_evidence(self) -> float:
        return self.fit.log_evidence - sum(factor.overfit for factor in self.cohorts.factors.values())

    @cached_property
    def log_evidence_of_better_law(self) -> float:
        """A Weibull fit to lognormal lives gains from effects that are not there."""
        return self.log_evidence + max(estimation.as_lognormal(self.fit).log_evidence - self.fit.log_evidence, 0)

    def gain_on(self, other: "Candidate") -> float:
        return self.log_evidence - other.log_evidence


def cohort_of_lives(log: ComponentLog, cohorts: Cohorts) -> Ints:
    return cohorts.of(log.lives.vehicle, log.supplier, log.fitted_day)


def sample_of(log: ComponentLog, cohorts: Cohorts) -> CohortLives:
    usable = log.lives.usable
    return CohortLives(log.lives.take(usable), cohort_of_lives(log, cohorts)[usable], cohorts)
