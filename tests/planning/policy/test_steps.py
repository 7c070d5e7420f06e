"""Grouping preventive work into steps: the textbook's example, brute force, and a simulated workshop."""

import itertools
import random
from dataclasses import replace

import numpy as np
import pytest

from fleetrel.life import laws
from fleetrel.planning.policy import steps
from fleetrel.planning.policy.best_age import CostCurves
from tests.helpers import TEXTBOOK
from tests.planning.workshop import cost_per_km, follow_steps

ONE = np.ones(1)


def job(shape, scale, failure, preventive):
    curves = CostCurves(laws.Weibull(shape, scale), failure, preventive)
    return steps.Job(curves, curves.best_age().age)


def random_jobs(seed, count, spread):
    """The jobs, and their weights."""
    draw = random.Random(seed).uniform
    pairs = [
        (job(draw(2, 5), 100 * draw(1, spread), draw(400, 2000), draw(50, 150)), draw(0.5, 2)) for _ in range(count)
    ]
    return [job for job, _ in pairs], np.array([weight for _, weight in pairs])


def test_a_base_far_beyond_a_life_runs_that_part_to_failure():
    short = job(4, 100, 1000, 100)
    assert steps.step_rates(short.curves, np.array([1e5]), np.array([1]))[0, 0] == pytest.approx(short.unplanned)
    assert steps.optimise([short, job(4, 1e5, 1000, 100)], np.ones(2), 0, np.array([5e4])).multiples == (0, 1)


def test_the_textbook_base_interval():
    table = np.loadtxt(TEXTBOOK / "step-cost-rates.csv", delimiter=",", skiprows=1)
    base, rate = steps.textbook_base(table[:, 0], table[:, 1:].T)
    assert (base, round(rate, 2)) == (70, 6.72)
    best_ages = table[table[:, 1:].argmin(axis=0), 0].reshape(4, 3)
    assert [steps.textbook_steps(ages, base) for ages in best_ages] == [[1, 2, 3]] * 4


@pytest.mark.parametrize("due", [(60, 130, 180), (60, 130, 190), (70, 150, 220), (80, 150, 210)])
def test_the_textbook_replacements_land_in_the_first_three_steps(due):
    assert steps.textbook_steps(np.diff([0, *due]), 70) == [1, 2, 3]


def test_a_step_takes_what_falls_from_half_an_interval_before_it():
    assert steps.textbook_steps([104.9], 70) == [1]
    assert steps.textbook_steps([105, 140], 70) == [2, 4]


def test_a_part_replaced_just_before_a_step_skips_it():
    assert steps.due_at(29_000, 1, 30_000) == 60_000
    assert steps.due_at(30_000, 1, 30_000) == 60_000
    assert steps.due_at(31_000, 2, 30_000) == 90_000


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("visit_cost", [0, 60, 5000])
def test_the_optimiser_equals_brute_force(seed, visit_cost):
    (jobs, weights), bases = random_jobs(seed, 3, 3), np.array([25.0, 40, 60, 100])
    tried = [weights @ [j.unplanned for j in jobs]]
    for base in bases:
        choices = [
            [steps.priced([j], w * ONE, 0, base, [k]).cost_rate for k in range(13)]
            for j, w in zip(jobs, weights, strict=True)
        ]
        tried += [sum(rates) + visit_cost / base for rates in itertools.product(*choices)]
    assert steps.optimise(jobs, weights, visit_cost, bases).cost_rate == pytest.approx(min(tried), rel=1e-9)


@pytest.mark.parametrize("seed", range(15))
def test_the_optimiser_is_never_worse_than_the_textbook_rule(seed):
    (jobs, weights), visit_cost = random_jobs(seed, 6, 10), 40 * (seed % 3)
    bases = steps.candidate_bases(jobs)
    textbook = steps.by_textbook(jobs, weights, range(len(jobs)), visit_cost, bases)
    assert steps.optimise(jobs, weights, visit_cost, bases).cost_rate <= textbook.cost_rate * (1 + 1e-9)


def test_an_allowance_buys_a_longer_base():
    jobs, weights = random_jobs(1, 6, 10)
    cheapest, longer = (steps.optimise(jobs, weights, 0, steps.candidate_bases(jobs), share) for share in (0, 0.02))
    assert longer.base > cheapest.base
    assert cheapest.cost_rate < longer.cost_rate <= 1.02 * cheapest.cost_rate


def test_a_dearer_visit_makes_visits_rarer_and_at_last_ends_them():
    jobs, weights = random_jobs(1, 6, 10)
    free, dear, absurd = (steps.optimise(jobs, weights, cost, steps.candidate_bases(jobs)) for cost in (0, 300, 1e6))
    assert free.base < dear.base
    assert (absurd.base, absurd.multiples) == (None, (0,) * 6)


@pytest.mark.parametrize(
    ("shape", "multiple", "base"), [(3.0, 1, 60), (2.2, 1, 100), (1.6, 2, 35), (4.0, 5, 12), (2.5, 50, 1.2)]
)
def test_a_simulated_workshop_pays_the_promised_rate(shape, multiple, base):
    draw = random.Random(5).weibullvariate
    paid = cost_per_km(lambda: draw(100, shape), multiple, base, 1000, 200, distance=4e6)
    promised = steps.priced([job(shape, 100, 1000, 200)], ONE, 0, base, [multiple]).cost_rate
    assert promised == pytest.approx(paid, rel=0.012)


def test_a_safety_part_never_passes_its_limit_whatever_that_costs():
    safe = replace(job(3, 100, 300, 100), oldest=47.0)
    schedule = steps.optimise([safe], ONE, 1e6, steps.candidate_bases([safe]))
    draw = random.Random(1).weibullvariate
    done = follow_steps(lambda: draw(100, 3), schedule.multiples[0], schedule.base, 1e6)
    assert 30 < max(age for _, age, _ in done) <= 47
