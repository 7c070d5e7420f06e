"""Studies and trends of fleets that are small enough to work by hand."""

import json
from concurrent.futures import ProcessPoolExecutor
from datetime import date, timedelta
from multiprocessing import get_context

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from fleetrel.analysis.study.comparison import compare_groups
from fleetrel.analysis.study.fit import fit_component
from fleetrel.analysis.study.fit_list import fit_all
from fleetrel.analysis.study.fit_result import StudyOptions
from fleetrel.analysis.study.trend import trend
from fleetrel.common.errors import FleetrelError, NotEnoughData
from fleetrel.life.sample import make_sample
from fleetrel.output.document import tables
from fleetrel.output.plain import to_json
from fleetrel.output.study.fit import study_document
from tests.fleets import Builder
from tests.life.samples import fit_lives, read

EVEN = stats.weibull_min(4).ppf((np.arange(12) + 0.5) / 12)


def reached(odometer):
    return date(2015, 1, 1) + timedelta(int(odometer / 70))


@pytest.fixture
def pumps(db):
    """Twelve vehicles, each with two failed pumps and a running one. A second pump lasts 62% of the first."""
    fleet = Builder(db).component("belt")
    for i, first in enumerate(np.round(EVEN * 1000) * 100):
        name = f"v{i}"
        fleet.vehicle(name, model="old" if i < 6 else "new", depot="north")
        fleet.readings(name, ("2015-01-01", 0), ("2024-01-01", first * 1.62 + 1000))
        fleet.event(name, "pump", reached(first), first, mode="leak")
        fleet.event(name, "pump", reached(first * 1.62), first * 1.62, mode="Seized")
    return db


def test_all_lives_and_each_life_number(pumps):
    whole, first, later = (fit_component(pumps, "Pump", order) for order in (None, 1, "2+"))
    assert [(s.lives, s.failures) for s in (whole, first, later)] == [(36, 24), (12, 12), (24, 12)]
    assert fit_component(pumps, "pump", 2).mean_life == approx(0.62 * first.mean_life)
    assert (whole.law, whole.pattern) == ("weibull", "wear-out") and whole.verdict.startswith("Wears out.")
    orders = whole.comparisons[0]
    assert [group.name for group in orders.groups] == ["first", "second", "third and later"]
    assert orders.groups[0].parameters == approx(first.parameters)
    assert orders.verdict == "Replacements last 38% less than the originals."
    assert [c.by for c in whole.comparisons] == ["order", "model", "mode"]


def test_groups_by_model_and_mode(pumps):
    models, modes = compare_groups(pumps, "pump", "model"), compare_groups(pumps, "pump", "mode")
    assert models.differ and "less on model old than on model new" in models.verdict
    assert modes.verdict == 'Failures by "seized" come 38% earlier than those by "leak".'
    assert modes.groups[0].mean_life > fit_component(pumps, "pump").mean_life
    assert compare_groups(pumps, "pump", "depot").differ is None
    assert fit_component(pumps, "pump", model="old").lives == 18


def test_the_list_agrees_with_each_fit_on_any_executor(pumps):
    listed = fit_all(pumps)
    pump, belt = listed.components
    assert pump.parameters == approx(fit_component(pumps, "pump").parameters)
    exposure = (np.round(EVEN * 1000) * 162 + 1000).sum()
    assert (belt.law, belt.mean_life_at_least) == (None, approx(exposure / np.log(10)))
    with ProcessPoolExecutor(1, get_context("spawn")) as executor:
        assert fit_all(pumps, executor=executor) == listed


def test_unknown_ages_count_only_for_a_constant_rate(pumps):
    before = fit_component(pumps, "pump")
    Builder(pumps).readings("used", ("2020-01-01", 500_000)).event("used", "pump", "2023-01-01", 530_000)
    weibull, constant = fit_component(pumps, "pump"), fit_component(pumps, "pump", law="exponential")
    assert weibull.parameters == before.parameters
    assert any("unknown age are left out of the fit: 1, of which 1 failed" in w for w in weibull.warnings)
    assert (constant.failures, constant.mean_life) == (25, approx((before.description.exposure + 30_000) / 25))


def test_only_unknown_ages(db):
    Builder(db).readings("used", ("2020-01-01", 500_000)).event("used", "pump", "2023-01-01", 530_000)
    found = fit_component(db, "pump")
    assert (found.law, found.mean_life) == ("exponential", approx(30_000)) and "unknown age" in found.verdict
    with pytest.raises(NotEnoughData, match="unknown age"):
        fit_component(db, "pump", law="weibull")


def test_a_forced_law_that_fails_says_what_to_do(db):
    fleet = Builder(db).readings("used", ("2020-01-01", 500_000), ("2024-01-01", 600_000))
    fleet.event("used", "pump", "2021-01-01", 530_000).event("used", "pump", "2022-01-01", 550_000)
    with pytest.raises(NotEnoughData, match=r"2 failures\. It leaves out 1 failure at an unknown age\. Use a constant"):
        fit_component(db, "pump", law="gamma")
    with pytest.raises(NotEnoughData, match="Leave out `law`"):
        fit_lives(make_sample(EVEN**8), law="truncated-normal")


def test_an_outlier_is_flagged_with_its_vehicle_and_dropped_on_request(pumps):
    clean = fit_component(pumps, "pump")
    Builder(pumps).readings("typo", ("2015-01-01", 0)).event("typo", "pump", "2023-01-01", 950_000)
    kept, dropped = (fit_component(pumps, "pump", options=StudyOptions(drop_outliers=drop)) for drop in (False, True))
    assert kept.failures == 25 and any("Flagged 1 outlier: 950,000 km on vehicle typo" in w for w in kept.warnings)
    assert dropped.parameters == approx(clean.parameters) and "Removed 1 outlier" in dropped.outlier_verdict


def test_repair_times_are_a_sample(db):
    fleet = Builder(db)
    for day, (kind, hours) in enumerate([("failure", 0.2), ("repair", 0.3), ("failure", 0.5), ("preventive", 9)], 1):
        fleet.event("v", "pump", f"2023-01-0{day}", 100 * day, kind, downtime_hours=hours)
    found = fit_component(db, "pump", options=StudyOptions(repair_times=True, ages=(0.13, 0.7)), law="exponential")
    assert (found.unit, found.mean_life) == ("hours", approx(1 / 3))
    assert found.at_ages[0].reliability.value - found.at_ages[1].reliability.value == approx(0.5546, abs=5e-5)


def test_says_when_no_law_fits_or_another_does():
    two_kinds = fit_lives(make_sample(np.repeat(np.append(20 * EVEN, 200 * EVEN), 4)))
    assert two_kinds.law_fits is False and "No law fits" in two_kinds.verdict and two_kinds.pattern is None
    forced = fit_lives(make_sample(np.repeat(100 * EVEN, 5)), law="exponential")
    assert "try --law" in forced.fit_verdict and forced.fit_verdict in forced.warnings


@settings(max_examples=80)
@given(
    st.lists(
        st.tuples(
            st.integers(1, 60), st.sampled_from([0, 0, 1, 7, np.inf]), st.sampled_from([0, 0, 0.5]), st.integers(1, 9)
        ),
        min_size=1,
        max_size=8,
    ),
    st.booleans(),
    st.sampled_from([1e-6, 1, 1e6]),
    st.sampled_from([{}, {}, {"shape": 2.0}, {"method": "rank"}, {"method": "moments"}, {"drop_outliers": True}]),
)
def test_any_sample_gives_a_study_or_a_named_reason(rows, exact, factor, options):
    life, width, share, count = np.array(rows).T
    width = np.where(exact & (width < np.inf), 0, width)
    sample = make_sample(life * factor, None, life * share * factor, count, (life + width) * factor)
    try:
        found = fit_lives(sample, options=StudyOptions(bootstrap=exact, **options))
    except NotEnoughData as reason:
        assert "method" in options and str(reason)
        return
    plain = json.loads(to_json(found))
    assert (plain["mean_life"] or plain["mean_life_at_least"]) > 0
    assert not {"nan", "inf"} & set(found.verdict.replace(")", " ").split()) and study_document(found, full=True)


def test_trend_with_late_entry_by_hand(db):
    fleet = Builder(db).readings("a", ("2020-01-01", 0), ("2023-01-01", 90_000))
    fleet.readings("b", ("2020-01-01", 40_000), ("2023-01-01", 100_000))
    fleet.event("a", "pump", "2021-01-01", 30_000).event("a", "pump", "2022-01-01", 60_000)
    fleet.event("b", "pump", "2022-11-01", 95_000).event("b", "pump", "2021-06-01", 70_000, "repair")
    found = trend(db, "pump")
    assert [(p.age, p.mcf, p.at_risk) for p in found.points] == [(30_000, 1, 1), (60_000, 1.5, 2), (95_000, 2.5, 1)]
    assert found.points[1].se == approx(2**0.5 / 4) and found.direction is None
    assert trend(db, repairs=True).points[-1].mcf == 3


def test_bad_order(pumps):
    with pytest.raises(FleetrelError, match="Give a life number"):
        fit_component(pumps, "pump", "0")


def test_the_life_model_is_shown_by_group(pumps):
    Builder(pumps).vehicle("fresh", model="unproven").readings("fresh", ("2023-06-01", 0), ("2024-01-01", 5000))
    found = fit_component(pumps, "pump")
    groups = {(group.model, group.order): group for group in found.groups}
    assert [groups[model, 1].failures for model in ("old", "new", "unproven")] == [6, 6, 0]
    old, unproven, new = (groups[model, 1].mean_life for model in ("old", "unproven", "new"))
    assert old.value < unproven.value < new.value and unproven.high / unproven.low > old.high / old.low
    assert groups["old", 2].mean_life.value / old.value == approx(0.62, abs=0.06)
    assert "Mean life by group, as plan and forecast take it" in [t.title for t in tables(study_document(found))]
    assert fit_component(pumps, "pump", "2+", model="old").groups == (groups["old", 2], groups["old", 3])


@pytest.mark.parametrize("real", [False, True])
def test_a_depot_is_not_blamed_for_its_models(db, real):
    fleet = Builder(db)
    for model, depot, copies, life in (
        ("weak", "a", 4, 1),
        ("weak", "b", 1, 1),
        ("tough", "a", 1, 3),
        ("tough", "b", 4, 3),
    ):
        for i, share in enumerate(np.repeat(EVEN[1::2], copies)):
            name = f"{model} {depot} {i}"
            fleet.vehicle(name, model=model, depot=depot).readings(name, ("2015-01-01", 0))
            fleet.event(name, "pump", "2023-01-01", round(life * share * (25_000 if real and depot == "a" else 50_000)))
    found = compare_groups(db, "pump", "depot")
    assert "less at depot a than at depot b" in found.verdict
    assert ("mix of vehicle models" in found.verdict) != real


def test_a_bathtub_is_not_called_early_failure():
    found = fit_lives(read("bench-test-grouped.csv"))
    assert found.weibull_shape.high < 1 and found.pattern is None
    assert found.verdict.startswith("Fails most often when new and again when old.")
    assert "gives some parts a negative life" in found.choice_verdict


def test_says_why_the_first_law_is_passed_over():
    found = fit_lives(read("turbodrill-hours.csv"), options=StudyOptions(bootstrap=False))
    assert (found.laws[0].law, found.law) == ("truncated-normal", "weibull")
    assert "--law truncated-normal" in found.choice_verdict
