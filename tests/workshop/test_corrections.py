"""Voiding, amending, merging and retiring: nothing is erased, and every result follows."""

import shlex
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from fleetrel import FleetrelError
from fleetrel.analysis import components, history, lives, status, vehicles
from fleetrel.workshop import registry
from fleetrel.workshop.corrections import amend, reinstate, void
from fleetrel.workshop.entry import log_event, log_reading
from fleetrel.workshop.importing.files import import_files
from fleetrel.workshop.replies import Doubtful
from fleetrel.workshop.undo import undo_import

FILES = {
    "odometer": "vehicle,date,odometer\nA,2024-01-01,0\nA,2024-10-27,30000\nB,2024-01-01,0\nB,2024-10-27,24000\n",
    "events": "vehicle,component,date,odometer,cost\nA,pump,2024-04-10,10000,300\nA,pump,2024-07-19,22000,500\n",
}
AS_IMPORTED = {"A": [10_000, 12_000, 8000], "B": [24_000]}


def load(db):
    for kind, text in FILES.items():
        Path(f"{kind}.csv").write_text(text)
    return [import_files(db, kind, f"{kind}.csv") for kind in FILES]


def spans(db, component="pump"):
    found = {}
    for life in lives(db, component).lives:
        found.setdefault(life.vehicle, []).append(life.life)
    return found


@pytest.fixture
def fleet(any_db):
    load(any_db)
    return any_db


def test_a_voided_record_leaves_the_results_stays_in_the_history_and_is_not_imported_again(fleet):
    void(fleet, "e1.1", reason="wrong bus")
    assert [result.added for result in load(fleet)] == [0, 0]
    assert (spans(fleet)["A"], status(fleet).events) == ([22_000, 8000], 1)
    assert history(fleet, "A").hidden == 1
    old = history(fleet, "A", "pump", voided=True).records[0]
    assert (old.record, old.odometer, old.origin) == ("E1.1", 10_000, "events.csv, row 2")
    assert old.voided.endswith(": wrong bus")
    with pytest.raises(FleetrelError, match="already voided"):
        void(fleet, "E1.1")
    assert reinstate(fleet, "E1.1").record == "E1.3"
    assert spans(fleet) == AS_IMPORTED
    with pytest.raises(FleetrelError, match=r"replaced by E1\.3"):
        reinstate(fleet, "E1.1")


def test_an_amended_record_supersedes_the_old_one_which_is_not_imported_again(fleet):
    amend(fleet, "E1.1", odometer="11,000", cost="")
    amend(fleet, "R1.2", odometer=31_000)
    assert [result.added for result in load(fleet)] == [0, 0]
    assert spans(fleet)["A"] == [11_000, 11_000, 9000]
    old, new, _ = history(fleet, "A", "pump", voided=True).records
    assert (old.details, new.details, new.supersedes) == ({"cost": 300}, {}, "E1.1")


def test_a_record_moves_to_another_vehicle_and_component(fleet):
    amend(fleet, "E1.1", vehicle="b")
    amend(fleet, "E1.2", component="fan", new=True)
    assert load(fleet)[1].added == 0
    assert (spans(fleet), spans(fleet, "fan")["A"]) == ({"A": [30_000], "B": [10_000, 14_000]}, [22_000, 8000])


def test_two_spellings_become_one_and_part_again(fleet):
    log_event(fleet, "Bus B", "pmup", date="2024-04-10", odometer=9000, new=True)
    registry.merge(fleet, "vehicle", "bus b", "B")
    registry.merge(fleet, "component", "pmup", "pump")
    assert spans(fleet)["B"] == spans(fleet, "pmup")["B"] == [9000, 15_000]
    assert [(v.vehicle, v.aliases) for v in vehicles(fleet).vehicles] == [("A", ()), ("B", ("Bus B",))]
    with pytest.raises(Doubtful, match="already logged"):
        log_event(fleet, "B", "pump", date="2024-04-10")
    assert "on B " in log_event(fleet, "Bus B", "pmup", date="2024-07-19", odometer=17_000).verdict
    registry.unmerge(fleet, "vehicle", "Bus B")
    assert spans(fleet)["B"] == [17_000, 7000]
    assert len(history(fleet, "Bus B").records) == 1


def test_a_renamed_vehicle_keeps_its_records_and_its_old_files(fleet):
    registry.edit(fleet, "vehicle", "A", rename="Z-1")
    registry.merge(fleet, "vehicle", "B", "Z-1")
    assert [(result.added, result.new_vehicles) for result in load(fleet)] == [(0, ())] * 2
    assert [(v.vehicle, v.aliases) for v in vehicles(fleet).vehicles] == [("Z-1", ("A", "B"))]
    assert len(history(fleet, "a").records) == 6


def test_each_correction_reaches_the_figures(cli, db):
    load(db)

    def figures():
        fitted = cli.json("fit pump --law exponential")
        return fitted["failures"], pytest.approx(fitted["mean_life"]), cli.json("forecast --law exponential")

    *fitted, forecast = figures()
    assert fitted == [2, 54_000 / 2]
    cli("amend E1.1 --kind preventive")
    cli("amend R2.2 --odometer 26000")
    assert figures()[:2] == (1, 56_000)
    cli("amend E1.3 --kind failure")
    cli("amend R2.3 --odometer 24000")
    assert figures() == (*fitted, forecast)
    cli("vehicle retire A --date 2024-10-27")
    (before,), (after,) = forecast["components"], figures()[2]["components"]
    assert after["expected"] / before["expected"] == pytest.approx(24 / 54, rel=0.05)


@pytest.mark.parametrize(
    "change",
    [
        "amend E1.1 --odometer 10500.125 --cost '' --note=-x",
        "amend E1.1 --vehicle B --component fan --new",
        "amend R1.2 --meter-replaced",
        "void E1.2",
        "log A fan --new",
        "odometer C 5 --new",
        "vehicle retire A",
        "vehicle merge A B",
        "vehicle edit A --depot South --unit mi --annual-usage 9.1350 --in-service 2020-01-01",
        "component edit pump --positions left,right --failure-cost 900 --min-reliability 95%",
    ],
)
def test_the_undo_command_of_a_reply_undoes_it(cli, db, change):
    def state():
        lines = [line for name in "AB" for line in history(db, name).records]
        return vehicles(db), components(db), [(r.date, r.odometer, r.component, r.details) for r in lines]

    load(db)
    before = state()
    undo = cli.json(change)["undo"]
    assert state() != before
    cli("", *shlex.split(undo)[1:])
    assert state() == before


@pytest.mark.parametrize(
    ("record", "given", "message"),
    [
        ("E1.9", {"note": "x"}, "There is no record E1.9"),
        ("12", {"note": "x"}, "does not name a record"),
        ("E99999999999.1", {"note": "x"}, "does not name a record"),
        ("E1.1", {"odometer": 10_000}, "changes nothing"),
        ("E1.1", {"odometer": 100_000}, "does not fit"),
        ("E1.1", {"odometer": "", "date": ""}, "needs a date or an odometer"),
        ("E1.1", {"kind": ""}, "cannot be cleared"),
        ("R1.1", {"note": "x"}, "has no `note`"),
        ("E1.1", {"vehicle": "C"}, 'no vehicle "C"'),
    ],
)
def test_a_refused_amendment_changes_nothing(db, record, given, message):
    load(db)
    before = history(db, "A", voided=True)
    with pytest.raises(FleetrelError, match=message):
        amend(db, record, **given)
    assert history(db, "A", voided=True) == before


def test_a_record_of_an_undone_import_comes_back_only_with_its_file(db):
    undo_import(db, load(db)[1].files[0].id)
    with pytest.raises(FleetrelError, match="import its file"):
        reinstate(db, "E1.1")
    load(db)
    assert spans(db) == AS_IMPORTED


def test_details_are_added_changed_and_cleared(any_db):
    registry.add(any_db, "vehicle", "101", model="Tipper", unit="miles", depot="North", in_service="2021-03-01")
    registry.add(any_db, "vehicle", "102", model="tipper", annual_usage="30,000")
    registry.edit(any_db, "vehicle", "101", depot="", original_parts=False)
    first, second = vehicles(any_db).vehicles
    assert (first.depot, first.in_service, first.original_parts) == (None, date(2021, 3, 1), False)
    assert (second.model, second.unit, second.annual_usage) == ("Tipper", "mi", 30_000)

    registry.add(any_db, "component", "pads", positions="front, rear", part_cost="85.10", min_reliability="95%")
    registry.edit(any_db, "component", "PADS", part_cost="90.0001")
    (pads,) = components(any_db).components
    assert (pads.positions, pads.part_cost, pads.min_reliability) == (("front", "rear"), Decimal("90.0001"), 0.95)
    prices = [(line.date, line.details["part_cost"]) for line in history(any_db, None, "pads").records]
    assert prices == [(None, Decimal("85.10")), (date.today(), Decimal("90.0001"))]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("vehicle add ' t1 '", "already there"),
        ("vehicle add ' '", "needs a name"),
        ("vehicle edit T1", "Say what to change"),
        ("vehicle edit T1 --name t2", "fleetrel vehicle merge T1 t2"),
        ("vehicle edit T1 --unit km", "measured in mi on T2"),
        ("vehicle retire T1 --date 2020-01-01", "before it entered service"),
        ("vehicle merge T1 t1", "already one"),
        ("vehicle merge T1 V", "measured in mi and V in km"),
        ("vehicle unmerge T1", "of its own"),
        ("component add fan --min-reliability 95", "0.95 or 95%"),
        ("component add fan --part-cost '5 EUR'", "keeps USD"),
        ("component edit fan --system x", 'no component "fan"'),
    ],
)
def test_the_registers_refuse_what_cannot_be_meant(cli, db, words, message):
    for name in ("T1", "T2"):
        registry.add(db, "vehicle", name, model="Tipper", unit="mi", in_service="2021-03-01")
    log_reading(db, "V", 5, new=True)
    before = vehicles(db), components(db)
    assert message in cli(words, status=1).err
    assert (vehicles(db), components(db)) == before
