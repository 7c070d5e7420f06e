"""`fit` and `check` tell what the life model finds, on one synthetic fleet."""

import numpy as np
import pytest
from pytest import approx

from fleetrel.analysis import StudyOptions, check, compare_groups, fit_all, fit_component
from fleetrel.analysis.fleet.fleet import load_fleet
from fleetrel.output.document import tables
from fleetrel.output.study.fit import fit_list_document
from tests.fleets import Builder
from tests.history.test_lives import day
from tests.synthetic import END, Synthetic

QUICK = StudyOptions(bootstrap=False, compare=False)


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    shop = Synthetic(tmp_path_factory.mktemp("story"), 40, depot=["Hill", "Flat"] * 20)
    random, clutch, pump = shop.random, shop.weibull(4, 50_000), shop.weibull(3, 60_000)
    shop.part("oil", lambda v, order, when: random.normal(15_000, 400, len(v)))
    shop.part("pump", lambda v, order, when: pump(v, order, when) * np.where(v % 2, 1, 0.5))
    shop.part(
        "clutch",
        lambda v, *rest: np.where(random.random(len(v)) < 0.2, random.exponential(800, len(v)) + 100, clutch(v, *rest)),
    )
    # Pads are caught at a mean of 40,000 km, and so never fail.
    shop.part("pads", shop.weibull(50, 1e6), lambda v, order, when: 44_100 * random.weibull(4, len(v)), inspected="yes")
    return load_fleet(shop.database, as_of=END)


def study(fleet, name):
    result = fit_component(fleet, name, options=QUICK)
    return result, [note.code for note in result.warnings]


def test_a_schedule_is_not_called_wear(fleet):
    result, codes = study(fleet, "oil")
    assert result.verdict.startswith("Changed on a schedule") and result.pattern is None
    assert "failures-on-schedule" in codes and "Changed on a schedule: oil." in fit_all(fleet).verdict
    assert [f.command for f in check(fleet).findings if f.kind == "schedule"] == [
        "fleetrel schedule set oil --every 15000"
    ]


def test_inspected_parts_have_had_their_lives(fleet):
    result, _ = study(fleet, "pads")
    assert result.verdict.startswith("Replaced on inspection") and result.mean_life == approx(40_000, rel=0.05)


def test_comebacks_and_depots_are_named(fleet):
    clutch, codes = study(fleet, "clutch")
    assert "comebacks" in codes and clutch.two_kinds.share.value == approx(0.2, abs=0.07)
    assert "depots-differ" in study(fleet, "pump")[1]
    assert {row.component: row.pattern for row in fit_all(fleet).components}["clutch"] == "wear-out"


def test_a_life_belongs_to_the_supplier_that_it_was_fitted_from(db):
    log = Builder(db)
    for number in range(8):
        first = 50_000 + 500 * number
        log.readings(f"V{number}", (day(0), 0)).event(f"V{number}", "pump", day(500), first, supplier="Cheap")
        log.event(f"V{number}", "pump", day(700), 1.4 * first, supplier="Good")
        log.event(f"V{number}", "pump", day(1100), 2.2 * first)
    assert (
        compare_groups(db, "pump", "supplier").verdict
        == "It lasts 50% less from supplier Cheap than from supplier Good."
    )


@pytest.mark.parametrize("failures", [0, 1])
def test_a_part_that_is_seldom_left_to_fail_leads_with_its_usual_life(db, failures):
    log = Builder(db).readings("A", (day(0), 0))
    for number, km in enumerate([10_000, 22_000, 37_000, 48_000, 62_000]):  # lives of 10, 12, 15, 11 and 14 thousand
        log.event("A", "wipers", day(km // 100), km, "failure" if number < failures else "preventive")
    opening = f"Usually replaced after 12,000 km, before it fails: {5 - failures} of 5 replacements were planned."
    assert fit_component(db, "wipers", options=QUICK).verdict.startswith(opening)
    listed = fit_all(db)
    assert listed.verdict == "Mostly replaced before failing: wipers."
    (planned,) = [table for table in tables(fit_list_document(listed)) if table.key == "mostly-planned"]
    assert planned.rows == (["wipers", 5, 5 - failures, 12_000, "km"],)


def test_a_long_list_shows_only_the_parts_that_failed_often_enough(db):
    events = [(f"part {number}", 1000 * number) for number in range(1, 31)] + [("pump", km) for km in (4e3, 9e3, 3e4)]
    facts = ({"component": name, "odometer": km, "date": day(int(km) // 100)} for name, km in events)
    Builder(db).readings("A", (day(0), 0)).add("event", *({"vehicle": "A", "kind": "failure", **f} for f in facts))
    (table,) = tables(fit_list_document(fit_all(db)))
    assert len(table.rows) == 31 and [row[0] for row in table.rows[: table.most]] == ["pump"]


def test_wear_that_two_vehicle_models_hide_is_told_as_the_plan_tells_it(tmp_path):
    shop = Synthetic(tmp_path, 30, model=["Bus", "Van"] * 15)
    shop.part("seal", lambda v, *_: shop.weibull(1.7, 100_000)(v, 0, 0) * np.where(v % 2, 1, 0.08))
    listed = fit_all(shop.database, as_of=END)
    assert listed.verdict == "Wearing out: seal."
    assert any(note.startswith("seal: Wears out, allowing for the vehicle model") for note in listed.warnings)


def test_three_close_failures_are_said_to_be_too_few_for_the_plan(db):
    fleet = Builder(db).readings("V1", (day(0), 0))
    for number, odometer in enumerate((50_000, 101_000, 150_500), 1):
        fleet.event("V1", "valve", day(500 * number), odometer)
    for result in (fit_all(db), fit_component(db, "valve", options=QUICK)):
        assert "wear-too-thin" in [note.code for note in result.warnings]
