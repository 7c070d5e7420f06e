"""The plan on synthetic fleets with ordinary complications. The truth is the simulator's own laws and costs."""

import numpy as np
import pytest

from benchmarks.situations import TruePart, at_about, on_last_look, simulate
from fleetrel import analysis
from fleetrel.analysis.fleet.fleet import load_fleet
from fleetrel.analysis.overview import best_actions
from fleetrel.output.document import tables
from fleetrel.output.maintenance.plan import plan_document
from fleetrel_seed_data.simulate import dates
from tests.fleets import Builder
from tests.synthetic import END, FIRST, Synthetic

PARTS = {
    "plain": TruePart(3, 70_000, 1000, 200),
    "pads": TruePart(3.5, 60_000, 1000, 200, by_depot={"East": 0.5}),
    "clutch": TruePart(4, 60_000, 1500, 300, comebacks=0.12, comeback_age=1500),
    "battery": TruePart(4, 700, 600, 120, by_calendar=True),
    "pump": TruePart(3, 80_000, 1000, 200, by_day=lambda day: np.where(day > 1100, 0.5, 1)),
    "discs": TruePart(3, 50_000, 1000, 200, planned=on_last_look(8000, 0.85), details={"min_reliability": 0.99}),
    "shoes": TruePart(3, 50_000, 1000, 200, planned=on_last_look(8000, 0.85)),
    "belt": TruePart(3, 60_000, 1000, 200, planned=at_about(48_000, 0.08)),
}


@pytest.fixture(scope="module")
def truth(tmp_path_factory):
    return simulate(tmp_path_factory.mktemp("effects"), np.random.default_rng(0), PARTS, 80, usage_spread=0.45)


@pytest.fixture(scope="module")
def fleet(truth):
    with truth.database() as database:
        return load_fleet(database, as_of=truth.as_of)


@pytest.fixture(scope="module")
def plan(fleet):
    return analysis.plan(fleet)


def advice(plan, component, depot=None):
    (row,) = (r for r in plan.advice if (r.component, r.depot, r.order) == (component, depot, None))
    return row


def findings(plan, component):
    return {note.code for note in plan.warnings if getattr(note, "subject", None) == component}


def excess(part, age, depot=None):
    return part.cost_at(age, depot) / part.least_cost(depot) - 1


def test_each_complication_is_named_for_its_part_and_for_no_other(plan):
    assert {name: findings(plan, name) for name in PARTS} == {
        "plain": set(),
        "pads": {"depots-differ"},
        "clutch": {"comebacks"},
        "battery": {"ages-by-calendar"},
        "pump": {"batch-differs"},
        "discs": {"inspected", "no-law-fits"},  # by chance, its lives bunch more than those of the shoes
        "shoes": {"inspected"},
        "belt": set(),
    }


def test_each_depot_gets_its_own_best_age(plan):
    for depot in ("East", "West"):
        assert excess(PARTS["pads"], advice(plan, "pads", depot).replace_at, depot) < 0.025


def test_comebacks_are_counted_and_do_not_hide_the_wear(plan):
    assert excess(PARTS["clutch"], advice(plan, "clutch").replace_at) < 0.025
    overall, *by_depot = plan.comebacks
    assert overall.share == pytest.approx(0.12, abs=0.04)
    assert [row.depot for row in by_depot] == ["East", "West"]
    assert sum(row.yearly_cost for row in by_depot) == pytest.approx(overall.yearly_cost, rel=0.1)


def test_a_part_that_ages_by_the_calendar_is_planned_in_days(plan):
    battery = advice(plan, "battery")
    assert (battery.unit, battery.interval) == ("days", None)
    assert excess(PARTS["battery"], battery.interval_days) < 0.025


def test_the_parts_to_come_are_like_those_fitted_since_a_change(plan):
    assert excess(TruePart(3, 40_000, 1000, 200), advice(plan, "pump").replace_at) < 0.05


def test_an_inspection_is_kept_and_claims_no_saving(plan):
    shoes = advice(plan, "shoes")
    assert (shoes.keep_practice, shoes.interval, shoes.yearly_saving) == (True, None, 0)
    # The mean life is 50,000 Γ(4/3) = 44,650 km, and the last look comes up to 8,000 km sooner.
    assert 36_650 < shoes.mean_life < 44_650


@pytest.mark.parametrize("name", ["discs", "shoes"])
def test_fit_and_plan_agree_on_whether_a_law_fits_an_inspected_part(fleet, plan, name):
    study = analysis.fit_component(fleet, name, options=analysis.StudyOptions(bootstrap=False))
    said = " ".join([study.verdict, study.fit_verdict, *study.warnings])
    assert ("No law fits" in said) == ("no-law-fits" in findings(plan, name))


def test_a_least_reliability_holds_under_inspection(plan):
    assert 0.001 < PARTS["discs"].failed_by(advice(plan, "discs").replace_at) <= 0.01


@pytest.mark.parametrize("name", ["plain", "belt"])
def test_the_saving_is_on_present_practice_and_has_a_range(truth, plan, name):
    row, part = advice(plan, name), PARTS[name]
    saved = (part.present_cost() - part.cost_in_steps(row.interval, plan.base_interval)) * truth.daily.sum() * 365.25
    margin = row.yearly_saving_high - row.yearly_saving
    assert abs(row.yearly_saving - saved) < 2 * margin < saved
    assert row.chance_to_pay > 0.95


def test_a_bad_batch_that_has_ended_does_not_shorten_the_interval(tmp_path):
    pump = TruePart(3, 50_000, 1000, 200, by_day=lambda day: np.where((day > 700) & (day < 1000), 0.5, 1))
    fleet = simulate(tmp_path, np.random.default_rng(0), {"pump": pump})
    with fleet.database() as database:
        plan = analysis.plan(database, as_of=fleet.as_of)
    (note,) = (note for note in plan.warnings if note.code == "batch-differs")
    assert "2018 to November 2018" in note.sentence  # days 700 and 1,000 are 30 January and 26 November
    assert excess(pump, advice(plan, "pump").replace_at) < 0.025


def test_lognormal_lives_do_not_pass_for_a_batch(tmp_path):
    fleet = Synthetic(tmp_path, 100)
    for letter in "abcdef":
        fleet.part(f"part {letter}", lambda v, *_: 30_000 * fleet.random.lognormal(0, 0.8, len(v)))
    assert "batch-differs" not in {note.code for note in analysis.plan(fleet.database, as_of=END).warnings}


def test_failures_at_a_fixed_interval_are_a_schedule(tmp_path):
    oil = TruePart(3, 90_000, 2000, 80, planned=at_about(15_000, 0.05))
    fleet = simulate(tmp_path, np.random.default_rng(0), {"oil": oil}, 12, 3, kinds=False)
    with fleet.database() as database:
        plan = analysis.plan(database, as_of=fleet.as_of)
    assert "failures-on-schedule" in findings(plan, "oil")
    assert "every 15,000 km" in advice(plan, "oil").verdict
    assert plan.yearly_saving == 0


def test_parts_that_do_not_wear_bring_no_promise(tmp_path):
    parts = {f"part {letter}": TruePart(1, 60_000, 1000, 200) for letter in "abcdefghijklmnopqrst"}
    fleet = simulate(tmp_path, np.random.default_rng(0), parts, 15, 3)
    with fleet.database() as database:
        plan = analysis.plan(database, as_of=fleet.as_of)
    spend = len(parts) * 1000 / 60_000 * fleet.daily.sum() * 365.25
    assert plan.yearly_saving < 0.01 * spend


def test_a_share_that_never_fails_is_found(tmp_path):
    fleet = Synthetic(tmp_path, 150)
    fleet.part(
        "seal", lambda v, *_: np.where(fleet.random.random(len(v)) < 0.4, 1e9, fleet.weibull(3, 30_000)(v, 0, 0))
    )
    (note,) = (note for note in analysis.plan(fleet.database, as_of=END).warnings if note.code == "never-fails")
    assert 33 <= int(note.sentence.split("about ")[1].split("%")[0]) <= 47


def load_pumps(fleet, lives, cheap):
    """Both are by vehicle and life. It returns the vehicle, life and odometer of each failure that the log has."""
    odometer = lives.cumsum(axis=1).round()
    vehicle, life = np.nonzero(odometer[:, :-1] < 183_000)
    events = {
        "vehicle": fleet.names[vehicle],
        "component": ["pump"] * len(vehicle),
        "date": dates(FIRST, odometer[vehicle, life] // 100),
        "odometer": odometer[vehicle, life],
        "supplier": np.where(cheap[vehicle, life + 1], "Cheap", "Good"),
    }
    fleet.load("events", events)
    return vehicle, life, odometer[vehicle, life]


def test_a_supplier_goes_with_the_part_that_its_event_fitted(tmp_path):
    fleet, random = Synthetic(tmp_path, 40), np.random.default_rng(0)
    cheap = random.random((40, 12)) < 0.5  # by vehicle and life; the factory's part is a good one
    cheap[:, 0] = False
    load_pumps(fleet, np.where(cheap, 20_000, 40_000) * random.weibull(4, cheap.shape), cheap)
    (note,) = (note for note in analysis.plan(fleet.database, as_of=END).warnings if note.code == "suppliers-differ")
    share, rest = note.sentence.removeprefix("pump: those from Cheap last ").split("%")
    assert 44 <= int(share) <= 56
    assert rest.startswith(" as long as those from Good.")


def test_a_component_can_declare_its_clock_and_its_inspection(tmp_path):
    # With usage all alike the log cannot tell the clock, and a kept interval does not look like inspection.
    fleet, costs = Synthetic(tmp_path, 30), {"failure_cost": 1000, "preventive_cost": 200}
    fleet.part("hose", fleet.weibull(4, 50_000), clock="calendar", **costs)
    fleet.part("shoes", fleet.weibull(4, 50_000), lambda v, *_: np.full(len(v), 45_000), inspected="yes", **costs)
    plan = analysis.plan(fleet.database, as_of=END)
    assert excess(TruePart(4, 500, 1000, 200), advice(plan, "hose").interval_days) < 0.025
    assert advice(plan, "shoes").verdict.startswith("Keep inspecting")


def test_the_plan_says_when_no_law_fits(tmp_path):
    fleet = Synthetic(tmp_path, 60)

    def two_humps(vehicle, order, day):
        return fleet.random.choice([20_000, 70_000], len(vehicle)) * fleet.random.weibull(6, len(vehicle))

    fleet.part("valve", two_humps, failure_cost=1000, preventive_cost=200)
    assert "no-law-fits" in findings(analysis.plan(fleet.database, as_of=END), "valve")


def test_the_first_failures_of_a_fleet_of_one_age_are_no_schedule(tmp_path):
    # All have run 183,000 km, where a tenth have failed: most of those lately, as nothing is older yet.
    fleet = Synthetic(tmp_path, 400)
    fleet.part("liner", fleet.weibull(9, 235_000), failure_cost=1000, preventive_cost=200)
    plan = analysis.plan(fleet.database, as_of=END)
    assert findings(plan, "liner") == set()
    assert excess(TruePart(9, 235_000, 1000, 200), advice(plan, "liner").replace_at) < 0.025


def test_a_loosely_kept_interval_stays_until_it_is_declared_to_be_no_inspection(tmp_path):
    fleet, costs = Synthetic(tmp_path, 60), {"failure_cost": 2000, "preventive_cost": 200}
    loosely = at_about(30_000, 0.19)
    fleet.part("belt", fleet.weibull(2, 50_000), lambda v, *_: loosely(fleet.random, v, None), **costs)
    plan = analysis.plan(fleet.database, as_of=END)
    assert findings(plan, "belt") == {"maybe-inspected"}
    assert (advice(plan, "belt").keep_practice, plan.yearly_saving) == (True, 0)
    fleet.load("components", {"component": ["belt"], "inspected": ["no"]})
    plan = analysis.plan(fleet.database, as_of=END)
    assert findings(plan, "belt") == set()
    assert excess(TruePart(2, 50_000, 2000, 200), advice(plan, "belt").interval) < 0.025


def test_many_depots_that_are_alike_are_not_told_apart(tmp_path):
    fleet = Synthetic(tmp_path, 60, depot=[f"D{number}" for number in range(30)] * 2)
    # Of twelve, about one passes the screen by chance.
    for letter in "abcdefghijkl":
        fleet.part(f"part {letter}", fleet.weibull(4, 40_000))
    fleet.part("pads", lambda v, *_: fleet.weibull(4, 40_000)(v, 0, 0) * np.where(v % 2, 0.6, 1))
    notes = analysis.plan(fleet.database, as_of=END).warnings
    assert [note.subject for note in notes if note.code == "depots-differ"] == ["pads"]


def test_comebacks_are_traced_to_their_supplier_with_their_cost(tmp_path):
    fleet, random = Synthetic(tmp_path, 60), np.random.default_rng(0)
    cheap = random.random((60, 16)) < 0.5  # by vehicle and life; the factory's part is a good one
    cheap[:, 0] = False
    comes_back = cheap & (random.random(cheap.shape) < 0.3)
    lives = np.where(comes_back, 100 + random.exponential(500, cheap.shape), 40_000 * random.weibull(5, cheap.shape))
    fleet.load("components", {"component": ["pump"], "failure_cost": [1000], "preventive_cost": [200]})
    vehicle, life, odometer = load_pumps(fleet, lives, cheap)
    plan = analysis.plan(fleet.database, as_of=END)
    rows = {row.supplier: row for row in plan.comebacks}
    next_is_cheap = cheap[vehicle, life + 1]
    share = comes_back[vehicle, life + 1][next_is_cheap].mean()
    last_year = next_is_cheap & (odometer > 183_000 - 36_500)
    assert rows["Cheap"].share == pytest.approx(share, abs=0.02)
    assert rows["Cheap"].yearly_cost == pytest.approx(share * last_year.sum() * 1000, rel=0.1)
    assert rows["Good"].share < 0.01
    (table,) = (table for table in tables(plan_document(plan)) if table.key == "comebacks")
    assert {"Cheap", "Good"} <= {row[2] for row in table.rows}
    actions = best_actions(analysis.kpi(fleet.database, 12, as_of=END), plan)
    assert any(action.text.startswith("Look into pump from Cheap") for action in actions)


def test_a_few_failures_cannot_show_that_a_habit_should_end(db):
    fleet = Builder(db).vehicle("V1").readings("V1", ("2023-01-01", 100_000))
    fleet.component("belt", failure_cost=1000, preventive_cost=200)
    for year, odometer, kind in ((2020, 20_000, "failure"), (2021, 45_000, "preventive"), (2022, 90_000, "failure")):
        fleet.event("V1", "belt", f"{year}-12-01", odometer, kind)
    plan = analysis.plan(db)
    assert (advice(plan, "belt").keep_practice, plan.yearly_saving) == (True, 0)


def test_the_study_of_a_part_that_has_changed_leads_with_the_new_life(fleet):
    verdict = analysis.fit_component(fleet, "pump", options=analysis.StudyOptions(bootstrap=False)).verdict
    said = verdict.removeprefix("Wears out. The parts fitted lately last about ").split(" km")[0]
    assert int(said.replace(",", "")) == pytest.approx(35_700, rel=0.1)  # 40,000 Γ(4/3)
