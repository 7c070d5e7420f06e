"""Grouping preventive work into steps, which come at every multiple of a base interval on the vehicle's meter.

A part with multiple k is replaced at the step nearest to k base intervals after it was fitted. So one that was
replaced after a failure within half an interval of a step skips that step, and then falls in with the steps again.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np

from fleetrel.common.arrays import Floats, Ints
from fleetrel.planning.policy.best_age import CostCurves

ROUND = (1, 1.2, 1.5, 1.8, 2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7, 8, 9)
SHORTEST_BASE = 0.2  # of the shortest best age: a finer grid has next to nothing left to gain
# Gauss's rule for the mean over an interval from -1/2 to 1/2.
_PHASES, _PHASE_WEIGHTS = np.array([-(0.15**0.5), 0, 0.15**0.5]), np.array([5, 8, 5]) / 18


@dataclass(frozen=True, eq=False)
class Job:
    """One kind of life of one component. Vehicle models whose lives are alike share it, and the work done on it."""

    curves: CostCurves
    best_age: float
    oldest: float = np.inf  # a safety part must never pass this age
    _best_by_base: dict[float, tuple[int, float]] = field(default_factory=dict, init=False)
    _best_by_bases: dict[tuple[float, ...], Floats] = field(default_factory=dict, init=False)

    @cached_property
    def unplanned(self) -> float:
        return float(self.curves.unplanned.mean())

    def best_multiples(self, bases: tuple[float, ...]) -> Floats:
        """(2, bases): the cheapest multiple of each (0: run to failure), and its expected cost per unit of distance."""
        if bases not in self._best_by_bases:
            if missing := [base for base in bases if base not in self._best_by_base]:
                self._best_by_base.update(zip(missing, _best_multiples(self, np.array(missing)), strict=True))
            self._best_by_bases[bases] = np.array([self._best_by_base[base] for base in bases]).T
        return self._best_by_bases[bases]


@dataclass(frozen=True)
class StepPlan:
    base: float | None
    multiples: tuple[int, ...]  # by job; 0 is "run to failure"
    cost_rate: float  # of a vehicle, visits included


def due_at(fitted: Any, multiple: Any, base: Any) -> Any:
    """The vehicle's total at the step that replaces a part fitted at the total `fitted`."""
    return (np.ceil(fitted / base - 0.5) + multiple) * base


def step_rates(curves: CostCurves, base: Floats, multiple: Ints) -> Floats:
    """The long-run cost per unit of distance, breakdowns included: (draws, pairs of base and multiple).

    A part fitted at a step is planned for the age k B. One fitted after a failure is planned for an age within half an
    interval of that, any of them alike. If they fail first with the chances F₀ and F₁, a share F₀ / (1 - F₁ + F₀) of
    all parts is fitted after a failure.
    """
    failed, service = curves.up_to(base[:, None] * (multiple[:, None] + _PHASES))
    failed_0, service_0 = failed[..., 1], service[..., 1]
    failed_1, service_1 = failed @ _PHASE_WEIGHTS, service @ _PHASE_WEIGHTS
    share = failed_0 / np.maximum(1 - failed_1 + failed_0, 1e-300)
    return curves.rate(failed_0 + share * (failed_1 - failed_0), service_0 + share * (service_1 - service_0))


def round_numbers(low: float, high: float) -> Floats:
    powers = range(int(np.floor(np.log10(low))), int(np.floor(np.log10(high))) + 1)
    values = np.array([float(f"{digits}e{power}") for power in powers for digits in ROUND])
    return values[(values >= low) & (values <= high)]


def safe_multiple(job: Job, base: Any) -> Any:
    """The largest multiple with which no part passes the job's age limit; 0 when there is none."""
    return np.floor(np.minimum(job.oldest / base, 1e9) - 0.5 + 1e-9).clip(min=0).astype(np.intp)


def candidate_bases(jobs: Sequence[Job]) -> Floats:
    ages = [min(job.best_age, job.oldest / 1.5) for job in jobs]
    return round_numbers(SHORTEST_BASE * min(ages), min(2 * max(ages), min(job.oldest for job in jobs) / 1.5))


def optimise(
    jobs: Sequence[Job], weights: Floats, visit_cost: float, bases: Floats, allowance: float = 0.0
) -> StepPlan:
    """The cheapest schedule. `weights` is how many parts of each job a vehicle has running.

    Given the base, each job's best multiple is its own affair. A longer base is preferred while it adds no more than
    the share `allowance` to the cost.
    """
    tried = tuple(bases.tolist())
    multiples, rates = np.array([job.best_multiples(tried) for job in jobs]).swapaxes(0, 1)  # each (jobs, bases)
    cost = weights @ rates + visit_cost / bases * multiples.any(axis=0)
    idle = priced(jobs, weights, visit_cost, None, [0] * len(jobs))
    best = int(np.flatnonzero(cost <= (1 + allowance) * cost.min())[-1])
    if cost[best] >= idle.cost_rate * (1 - 1e-9) and all(job.oldest == np.inf for job in jobs):
        return idle
    return StepPlan(tried[best], tuple(multiples[:, best].astype(int).tolist()), float(cost[best]))


def _best_multiples(job: Job, bases: Floats) -> list[tuple[int, float]]:
    nearest = np.floor(min(job.best_age, job.oldest) / bases).astype(np.intp)
    tried = np.minimum(nearest[:, None] + np.arange(-1, 3), safe_multiple(job, bases)[:, None]).clip(min=1)
    rates = step_rates(job.curves, np.repeat(bases, tried.shape[1]), tried.ravel()).mean(axis=0).reshape(tried.shape)
    best, least = tried[np.arange(len(bases)), rates.argmin(axis=1)], rates.min(axis=1)
    gains = (least < job.unplanned * (1 - 1e-3)) | np.isfinite(job.oldest)
    return list(zip(np.where(gains, best, 0).tolist(), np.where(gains, least, job.unplanned).tolist(), strict=True))


def priced(
    jobs: Sequence[Job], weights: Floats, visit_cost: float, base: float | None, multiples: Sequence[int]
) -> StepPlan:
    rates = [
        step_rates(job.curves, np.array([base]), np.array([k])).mean() if base and k else job.unplanned
        for job, k in zip(jobs, multiples, strict=True)
    ]
    visits = visit_cost / base if base else 0.0
    return StepPlan(base, tuple(multiples), float(weights @ np.array(rates) + visits))


def textbook_base(intervals: Floats, cost_rates: Floats) -> tuple[float, float]:
    """The interval at which the sum of all cost curves (one a row) is least, and that sum."""
    summed = cost_rates.sum(axis=0)
    return float(intervals[summed.argmin()]), float(summed.min())


def textbook_steps(best_ages: Sequence[float], base: float) -> list[int]:
    """The step of each replacement in turn: the one nearest to the running sum of the best ages, one to a step."""
    steps = [0]
    for due in np.cumsum(best_ages):
        steps.append(max(int(due / base + 0.5), steps[-1] + 1))
    return steps[1:]


def by_textbook(
    jobs: Sequence[Job], weights: Floats, owners: Sequence[int], visit_cost: float, bases: Floats
) -> StepPlan:
    """The classical rule. `owners` numbers each job's component, whose jobs come in the order of its lives."""
    base, _ = textbook_base(bases, np.array([job.curves.expected(bases) for job in jobs]))
    multiples: list[int] = []
    for _, members in groupby(zip(owners, jobs, strict=True), lambda pair: pair[0]):
        lives = [job for _, job in members]
        steps = textbook_steps([min(job.best_age, job.oldest) for job in lives], base)
        for multiple, job in zip(np.diff([0, *steps]).tolist(), lives, strict=True):
            multiples.append(max(min(multiple, int(safe_multiple(job, base))), 1))
    return priced(jobs, weights, visit_cost, base, multiples)
