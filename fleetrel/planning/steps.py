"""Grouping preventive work into steps, which come at every multiple of a base interval on the vehicle's meter.

A part with multiple k is replaced at the step nearest to k base intervals after it was fitted. So one that was
replaced after a failure within half an interval of a step skips that step, and then falls in with the steps again.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

import numpy as np

from fleetrel.arrays import Floats, Ints
from fleetrel.life.laws import Law
from fleetrel.planning.replacement import cost_rate

ROUND = (1, 1.2, 1.5, 1.8, 2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7, 8, 9)
SHORTEST_BASE = 0.7  # of the shortest best age: below it, some steps would have no job
_PHASES, _MIXING = 8, 1e-9
_EXACT_UP_TO = 40  # above this multiple, a failure is as likely in any part of an interval


@dataclass(frozen=True)
class Job:
    """One kind of life of one component on one vehicle model."""

    law: Law
    failure_cost: float
    preventive_cost: float
    weight: float  # how many such parts a vehicle has running
    best_age: float
    oldest: float = np.inf  # a safety part must never pass this age

    @property
    def unplanned(self) -> float:
        return float(self.failure_cost / self.law.mean_life())


@dataclass(frozen=True)
class Schedule:
    base: float | None
    multiples: tuple[int, ...]  # by job; 0 is "run to failure"
    rates: tuple[float, ...]  # the cost per unit of distance of one such part
    cost_rate: float  # of a vehicle, visits included


def due_at(fitted: Any, multiple: Any, base: Any) -> Any:
    """The vehicle's total at the step that replaces a part fitted at the total `fitted`."""
    return (np.ceil(fitted / base - 0.5) + multiple) * base


def step_rates(job: Job, base: Floats, multiple: Ints) -> Floats:
    """The long-run cost per unit of distance for each pair of base and multiple, breakdowns included.

    Where in an interval a part was fitted decides its planned age, and a failure moves that phase. The phases form a
    Markov chain; state 0 is "fitted at a step", and the others are equal parts of an interval.
    """
    n, law = _PHASES, job.law
    phase = np.append(0, np.arange(n) + 0.5) / n
    planned = due_at(phase, multiple[:, None], 1.0) - phase
    fails, length = law.unreliability(planned * base[:, None]), law.service(planned * base[:, None])
    # By half-parts of an interval, as a part fitted in the middle of one part fails into whole ones.
    edges = np.arange(2 * n * (min(int(multiple.max()), _EXACT_UP_TO) + 1) + 1)
    failed = law.unreliability(edges * base[:, None] / (2 * n))
    mass = np.diff(np.minimum(failed[:, None, :], fails[:, :, None]))
    folded = mass.reshape(len(base), n + 1, -1, 2 * n).sum(axis=2)
    moved = (np.arange(2 * n) - np.round(2 * n * phase).astype(np.intp)[:, None]) % (2 * n)
    into = np.take_along_axis(folded, moved[None], axis=2).reshape(len(base), n + 1, n, 2).sum(axis=3)
    into += (fails - into.sum(axis=2))[:, :, None] / n
    # A life far shorter than a part of an interval never leaves its phase. A trace of mixing keeps the chain whole.
    into += _MIXING * (fails[:, :, None] / n - into)
    balance = np.concatenate([1 - fails[:, :, None], into], axis=2).transpose(0, 2, 1) - np.eye(n + 1)
    balance[:, -1] = 1
    share = np.linalg.solve(balance, np.eye(n + 1)[-1])
    cost = job.preventive_cost + (job.failure_cost - job.preventive_cost) * fails
    return (share * cost).sum(axis=1) / (share * length).sum(axis=1)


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


def optimise(jobs: Sequence[Job], visit_cost: float, bases: Floats) -> Schedule:
    """The cheapest schedule. Given the base, each job's best multiple is its own affair."""
    multiples, rates = np.zeros((len(jobs), len(bases)), dtype=np.intp), np.zeros((len(jobs), len(bases)))
    done: dict[Job, tuple[Ints, Floats]] = {}
    for i, job in enumerate(jobs):
        alike = replace(job, weight=1.0)
        multiples[i], rates[i] = done[alike] = done.get(alike) or _best_multiples(job, bases)
    cost = np.array([job.weight for job in jobs]) @ rates + visit_cost / bases * multiples.any(axis=0)
    best = len(bases) - 1 - int(cost[::-1].argmin())
    schedule = Schedule(
        float(bases[best]), tuple(multiples[:, best].tolist()), tuple(rates[:, best].tolist()), float(cost[best])
    )
    idle = priced(jobs, visit_cost, None, [0] * len(jobs))
    return schedule if schedule.cost_rate < idle.cost_rate or any(np.isfinite(job.oldest) for job in jobs) else idle


def _best_multiples(job: Job, bases: Floats) -> tuple[Ints, Floats]:
    nearest = np.floor(min(job.best_age, job.oldest) / bases).astype(np.intp)
    tried = np.minimum(nearest[:, None] + np.arange(-1, 3), safe_multiple(job, bases)[:, None]).clip(min=1)
    rates = np.empty(tried.shape)
    for some in (tried <= 4, tried > 4):  # short multiples need far less work
        if some.any():
            rates[some] = step_rates(job, bases[np.nonzero(some)[0]], tried[some])
    gains = (rates.min(axis=1) < job.unplanned * (1 - 1e-6)) | np.isfinite(job.oldest)
    best = tried[np.arange(len(bases)), rates.argmin(axis=1)]
    return np.where(gains, best, 0), np.where(gains, rates.min(axis=1), job.unplanned)


def priced(jobs: Sequence[Job], visit_cost: float, base: float | None, multiples: Sequence[int]) -> Schedule:
    rates = [
        float(step_rates(job, np.array([base]), np.array([k]))[0]) if base and k else job.unplanned
        for job, k in zip(jobs, multiples, strict=True)
    ]
    visits = visit_cost / base if base else 0.0
    return Schedule(base, tuple(multiples), tuple(rates), float(np.dot([job.weight for job in jobs], rates) + visits))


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


def by_textbook(jobs: Sequence[Job], owners: Sequence[int], visit_cost: float, bases: Floats) -> Schedule:
    """The classical rule. `owners` numbers each job's component, whose jobs come in the order of its lives."""
    curves = np.array([cost_rate(job.law, bases, job.failure_cost, job.preventive_cost) for job in jobs])
    base, _ = textbook_base(bases, curves)
    multiples: list[int] = []
    for _, members in groupby(zip(owners, jobs, strict=True), lambda pair: pair[0]):
        own = [job for _, job in members]
        steps = textbook_steps([min(job.best_age, job.oldest) for job in own], base)
        multiples += [
            max(min(k, int(safe_multiple(job, base))), 1)
            for k, job in zip(np.diff([0, *steps]).tolist(), own, strict=True)
        ]
    return priced(jobs, visit_cost, base, multiples)
