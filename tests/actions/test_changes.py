"""Remedies and undos are carried out as data, with no terminal, in the name of whoever asks."""

from pathlib import Path

import pytest

from fleetrel import FleetrelError, analysis
from fleetrel.actions.adopt import adopt_plan, propose_plan
from fleetrel.actions.changes import perform
from fleetrel.actions.place_order import place_order
from fleetrel.actions.start import start
from fleetrel.common.messages import Action, Blank
from fleetrel.store import open_database, origins
from tests.fleets import Builder
from tests.promises.record import RELEASES


@pytest.fixture
def fleet(db):
    builder = Builder(db).component("pump", positions=("left, outer",), min_reliability=0.9)
    builder.readings("A", ("2020-01-01", 0), ("2020-04-10", 10_000), ("2020-07-19", 20_000))
    builder.readings("B", ("2020-01-01", 0)).event("A", "pump", "2020-04-10", 10_000, note="leak")
    return db


def state(db):
    books = [analysis.history(db, name) for name in "AB"] + [analysis.history(db, None, "pump")]
    lines = [(line.date, line.odometer, line.component, line.details) for book in books for line in book.records]
    return analysis.vehicles(db), analysis.components(db), lines


def authors(db):
    with db.reading() as connection:
        return [origin.author for origin in origins.load(connection).values()]


@pytest.mark.parametrize(
    "action",
    [
        Action("log", "A", "fan", new=True),
        Action("job", "A", "new battery", cost="90"),
        Action("odometer", "B", "500", date="2020-02-01"),
        Action("measure", "A", "pump", surface="shaft", size=19, odometer=20_000, date="2020-07-19"),
        Action("void", "E1.1"),
        Action("amend", "E1.1", odometer=10_500.125, note="", cost="12.50"),
        Action("amend", "R1.2", meter_replaced=True, force=True),
        Action("vehicle retire", "A"),
        Action("vehicle merge", "B", "A"),
        Action("vehicle edit", "A", depot="South", annual_usage=9.135),
        Action("component edit", "pump", positions="4", min_reliability="", failure_cost=900),
        Action("schedule set", "pump", every=15_000),
        Action("stock count", "pump", "3"),
        Action("stock buy", "pump", "3"),
        Action("receive", "pump", "3"),
    ],
    ids=str,
)
def test_the_undo_of_a_change_is_an_action_that_undoes_it(fleet, action):
    before, earlier = state(fleet), len(authors(fleet))
    reply = perform(fleet, action, "day shift")
    assert state(fleet) != before
    perform(fleet, reply.undo, "night shift")
    assert state(fleet) == before
    assert authors(fleet)[earlier:] == ["day shift", "night shift"]


def test_a_finding_asks_for_what_only_the_user_knows(fleet):
    Builder(fleet).event("A", "pump", "2020-05-30")
    (finding,) = [finding for finding in analysis.check(fleet).findings if finding.kind == "estimated"]
    assert finding.command.asks == ["odometer"]
    with pytest.raises(FleetrelError, match="give `odometer`"):
        perform(fleet, finding.command, "office")
    perform(fleet, finding.command, "office", odometer="15 000")
    assert [finding for finding in analysis.check(fleet).findings if finding.kind == "estimated"] == []


def test_a_blank_is_never_taken_for_a_name(fleet):
    with pytest.raises(FleetrelError, match="give the name"):
        perform(fleet, Action("vehicle add", Blank("NAME")), "office")


def test_the_command_line_signs_with_its_user(fleet, cli, monkeypatch):
    monkeypatch.setenv("FLEETREL_USER", "night shift")
    earlier = len(authors(fleet))
    Path("more.csv").write_text("vehicle,date,odometer\nB,2020-03-01,900\n")
    for words in ("log A pump", "import odometer more.csv", "teach zorp --ignore", "schedule set pump --every 9000"):
        cli(words)
    assert authors(fleet)[earlier:] == ["night shift"] * 4


def test_starting_needs_no_terminal():
    Path("log.csv").write_text("Vehicle,Date,Odometer,Work done\nA,2023-01-05,1000,new battery\n")
    assert start("new.db", "office", ["log.csv"], dry_run=True).database is None
    assert not Path("new.db").exists()
    begun = start("new.db", "office", ["log.csv"])
    assert [part.component for part in begun.look.parts] == ["battery"]
    assert authors(begun.database) == ["office"]


def test_adopting_and_ordering_need_no_terminal(cli):
    cli("restore", RELEASES / "0001.bak")
    db = open_database()
    earlier = len(authors(db))
    adopted = adopt_plan(db, "manager", propose_plan(db))
    assert analysis.schedule(db).intervals
    perform(db, adopted.undo, "manager")
    assert not analysis.schedule(db).intervals
    shown = analysis.order(db)
    placed, reply = place_order(db, "planner", shown)
    assert "PO-1" in reply.verdict and "PO-1" in {line.purchase_order for line in placed.lines}
    with pytest.raises(FleetrelError, match="No order was placed"):
        place_order(db, "planner", shown)
    assert authors(db)[earlier:] == ["manager", "manager", "planner"]


@pytest.mark.parametrize("chart", ["plan.gif", "missing/plan.svg"])
def test_a_chart_that_cannot_be_written_adopts_nothing(cli, chart):
    cli("restore", RELEASES / "0001.bak")
    assert chart in cli("plan --adopt --plot", chart, status=1).err
    assert not analysis.schedule(open_database()).intervals
