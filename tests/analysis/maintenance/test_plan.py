"""The plan and what is due, from records."""

import random
from datetime import timedelta

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from fleetrel import FleetrelError, analysis
from tests.fleets import Builder
from tests.planning.workshop import cost_per_km, follow_steps
from tests.synthetic import DAILY, DAYS, END, Synthetic, workshop_fleet

NOW = DAILY * DAYS


class SeldomRead(Synthetic):
    """Usage is steady, so a vehicle's first and last readings tell all, and import far faster."""

    def load(self, kind, table):
        if kind == "odometer":
            kept = table["odometer"] % NOW == 0
            table = {column: np.asarray(values)[kept] for column, values in table.items()}
        super().load(kind, table)


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    return workshop_fleet(tmp_path_factory.mktemp("shop")).database


@pytest.fixture
def pumps(tmp_path):
    fleet = SeldomRead(tmp_path, 40)
    fleet.part("pump", fleet.weibull(3, 60_000), failure_cost=1000, preventive_cost=200)
    return fleet


def row(plan, component, model=None, order=None):
    (found,) = (r for r in plan.components if (r.component, r.model, r.order) == (component, model, order))
    return found


def test_each_model_gets_the_best_age_of_its_true_law(shop):
    plan = analysis.plan(shop)
    for model, scale in (("Bus", 80_000), ("Van", 48_000)):
        law = stats.weibull_min(3, scale=scale)
        truth = optimize.minimize_scalar(
            lambda t, law=law: (200 + 800 * law.cdf(t)) / integrate.quad(law.sf, 0, t)[0], bounds=(1000, scale)
        )
        pump = row(plan, "pump", model)
        assert pump.replace_from < truth.x < pump.replace_to
        assert pump.saving == pytest.approx(1 - truth.fun * law.mean() / 1000, abs=0.07)
        assert pump.verdict.startswith("Wears out. Replace at ")
    bulb = row(plan, "bulb", "Bus")
    assert (bulb.replace_at, bulb.interval, bulb.action) == (None, None, "run to failure")
    assert bulb.cost_rate == pytest.approx(1000 / 60_000, rel=0.15)


def test_a_simulated_fleet_that_follows_the_plan_pays_the_promised_cost(tmp_path):
    # The simulation knows only the true laws and the plan's intervals, so this checks the fit as well.
    parts = {"pump": (3, 60_000, 1000, 200), "belt": (4, 25_000, 400, 60), "bulb": (1, 30_000, 90, 80)}
    fleet = SeldomRead(tmp_path, 1000)
    for name, (shape, scale, failure, preventive) in parts.items():
        fleet.part(name, fleet.weibull(shape, scale), failure_cost=failure, preventive_cost=preventive)
    plan, draw = analysis.plan(fleet.database, visit_cost=30), random.Random(2).weibullvariate
    base, paid = plan.base_interval, 30 / plan.base_interval
    for name, (shape, scale, failure, preventive) in parts.items():
        multiple = round((row(plan, name).interval or 0) / base)
        assert bool(multiple) == (name != "bulb")
        paid += cost_per_km(lambda a=scale, b=shape: draw(a, b), multiple, base, failure, preventive, 1e9)
    assert plan.models[0].cost_rate == pytest.approx(paid, rel=0.03)


def test_the_default_costs_no_more_than_the_textbook_rule_and_no_less_than_free_choice(shop):
    best, textbook = (analysis.plan(shop, method=method, visit_cost=50) for method in ("optimal", "textbook"))
    for ours, theirs in zip(best.models, textbook.models, strict=True):
        assert ours.ungrouped_cost_rate < ours.cost_rate <= theirs.cost_rate
        assert ours.cost_rate < ours.present_cost_rate < ours.failure_cost_rate


def test_a_pinned_base_gives_job_lists_at_its_multiples(shop):
    plan = analysis.plan(shop, base=10_000, visit_cost=25)
    assert {model.base_interval for model in plan.models} == {10_000}
    assert {job.component for step in plan.steps for job in step.jobs} == {"pump", "belt"}
    for step in plan.steps:
        assert (step.at, step.labor_hours, step.cost) == pytest.approx(
            (10_000 * step.step, 2 * len(step.jobs), 25 + 200 * len(step.jobs))
        )


def test_costs_come_from_the_log_when_the_component_has_none(tmp_path):
    fleet = SeldomRead(tmp_path, 40)
    fleet.part("pump", fleet.weibull(3, 60_000))
    assert row(analysis.plan(fleet.database), "pump").action == "enter costs"
    log = Builder(fleet.database).event("V0", "pump", str(END), NOW, parts_cost=700, labor_cost=200)
    verdict = row(analysis.plan(fleet.database), "pump").verdict
    assert "--preventive-cost" in verdict
    assert "--failure-cost" not in verdict
    log.event("V1", "pump", str(END), NOW, "preventive", cost=150)
    found = row(analysis.plan(fleet.database), "pump")
    assert (found.failure_cost, found.preventive_cost, found.action) == (900, 150, "replace")
    log.component("pump", failure_cost=2000)
    assert row(analysis.plan(fleet.database), "pump").failure_cost == 2000


def test_three_failures_are_too_thin_for_early_replacement(db):
    log = Builder(db).component("pump", failure_cost=5000, preventive_cost=10)
    for name, odometer in (("A", 48_000), ("B", 50_000), ("C", 52_000)):
        log.readings(name, ("2020-01-01", 0)).event(name, "pump", "2021-06-01", odometer)
    plan = analysis.plan(db)
    assert (row(plan, "pump").replace_at, plan.steps) == (None, ())
    assert "no clear sign of wear-out in 3 failures" in row(plan, "pump").verdict


def test_a_least_reliability_overrides_cost(pumps):
    Builder(pumps.database).component("pump", preventive_cost=1000)
    assert row(analysis.plan(pumps.database), "pump").replace_at is None
    Builder(pumps.database).component("pump", min_reliability=0.95)
    plan = analysis.plan(pumps.database)
    pump, draw = row(plan, "pump"), random.Random(0).weibullvariate
    assert pump.replace_at == pytest.approx(stats.weibull_min(3, scale=60_000).ppf(0.05), rel=0.15)
    done = follow_steps(lambda: draw(60_000, 3), round(pump.interval / plan.base_interval), plan.base_interval, 1e8)
    assert max(age for _, age, _ in done) <= pump.replace_at
    assert any("least reliability" in warning for warning in analysis.plan(pumps.database, base=50_000).warnings)


def test_due_gives_the_next_step_and_skips_a_part_that_has_just_failed(pumps):
    assert row(analysis.plan(pumps.database, base=30_000), "pump").interval == 30_000
    log, start = Builder(pumps.database), str(END - timedelta(800))
    for name in ("served", "failed", "missed"):
        log.readings(name, (start, 0), (str(END), 80_000)).event(name, "pump", None, 30_000, "preventive")
    log.event("served", "pump", None, 60_000, "preventive").event("failed", "pump", None, 60_000, "preventive")
    log.event("failed", "pump", None, 79_000)
    result = analysis.due(pumps.database, base=30_000)
    served, failed, missed = ({v.vehicle: v for v in result.vehicles}[name] for name in ("served", "failed", "missed"))
    assert (served.next_step, served.next_at, served.overdue) == (3, 90_000, ())
    assert abs((served.next_date - END).days - 100) <= 1
    assert [job.component for job in served.jobs] == ["pump"]
    assert (failed.next_step, failed.next_at) == (4, 120_000)
    assert [(part.age, part.due_at) for part in missed.overdue] == [(50_000, 60_000)]
    law = stats.weibull_min(3, scale=60_000)
    assert missed.risks[0].risk == pytest.approx(1 - law.sf(53_000) / law.sf(50_000), rel=0.25)


def test_the_forecast_under_the_plan_replaces_exactly_what_due_lists(pumps):
    due = analysis.due(pumps.database, base=15_000)
    forecast = analysis.forecast(pumps.database, 1, policy="plan", base=15_000)
    listed = sum(
        len(v.overdue) + len(v.jobs) * bool(v.next_date and v.next_date <= forecast.until) for v in due.vehicles
    )
    assert listed > 5
    assert forecast.totals.jobs - forecast.totals.breakdowns == pytest.approx(listed, abs=0.1)


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        ({"method": "best"}, "optimal, textbook"),
        ({"base": 0}, "15000"),
        ({"base": 15}, "in full"),
        ({"visit_cost": -1}, "`visit_cost`"),
        ({"visit_cost": float("nan")}, "`visit_cost`"),
        ({"failure_cost": 10}, "Name the component"),
        ({"model": "Vann"}, "Van"),
    ],
)
def test_bad_options_name_the_remedy(shop, options, remedy):
    with pytest.raises(FleetrelError, match=remedy):
        analysis.plan(shop, **options)
