"""One message, as a terminal, Python and a page each word it."""

import pickle
from copy import deepcopy
from datetime import date
from decimal import Decimal

import pytest

from fleetrel import FleetrelError, analysis
from fleetrel.common.messages import Action, Blank, Input, Mention, Message, joined, named_in
from fleetrel.common.notes import Note
from fleetrel_dashboard.remedies import on_a_page


@pytest.mark.parametrize(
    ("named", "at_a_terminal"),
    [
        (Input("as_of", date(2024, 2, 3)), "--as-of 2024-02-03"),
        (Input("inspected", False), "--no-inspected"),
        (Input("column", "date=Service Date"), "--column 'date=Service Date'"),
        (
            Action("amend", "E1.2", odometer=Blank("READING"), force=True),
            "fleetrel amend E1.2 --odometer READING --force",
        ),
        (
            Action("amend", "E1.2", note="", mode=None, cost=Decimal("9.135")),
            "fleetrel amend E1.2 --note '' --cost 9.1350",
        ),
        (Action("component edit", "-x; y", positions=("2",)), "fleetrel component edit --positions '2;' -- '-x; y'"),
        (Action("void", "E1.2").aimed_at("my fleet.db"), "fleetrel --db 'my fleet.db' void E1.2"),
        (Mention("history", Blank("VEHICLE")), "`fleetrel history VEHICLE`"),
    ],
)
def test_a_terminal_gets_options_and_commands(named, at_a_terminal):
    assert named == at_a_terminal


def test_an_error_names_its_field_in_each_front_ends_way(db, cli):
    with pytest.raises(FleetrelError) as refusal:
        analysis.kpi(db, hours_per_day=30)
    rest = " is 30. Give more than 0 and at most 24."
    assert str(refusal.value) == f"`hours_per_day`{rest}"
    assert on_a_page(refusal.value.message) == f"Hours per day{rest}"
    assert cli("kpi --hours-per-day 30", status=1).err == f"--hours-per-day{rest}\n"


def test_a_users_text_that_looks_like_an_option_stays_as_it_is():
    message = Message('"--model" and `fleetrel x` are no names. Choose with ', Input("model"), ".")
    assert str(FleetrelError(message)) == '"--model" and `fleetrel x` are no names. Choose with `model`.'
    assert on_a_page(Note("any", "It is odd.", "Rename --this.")) == "It is odd. Rename --this."


def test_a_page_drops_a_remedy_that_only_a_terminal_has_and_keeps_an_action():
    assert on_a_page(Note("any", "It is odd.", Message("Add ", Input("force"), "."))) == "It is odd."
    assert on_a_page(Note("any", "It is odd.", Message("See: ", Action("check")))) == "It is odd. See: fleetrel check"


@pytest.mark.parametrize("copy", [deepcopy, lambda error: pickle.loads(pickle.dumps(error))])
def test_the_data_survives_the_way_to_another_process(copy):
    remedy = joined(" or ", [Action("amend", "E1.2", odometer=Blank("READING"), new=True), Input("as_of", "today")])
    note = copy(FleetrelError(Note("odd", "It is odd.", remedy, "pump"))).message
    action, field = named_in(note)
    assert (note.code, note.subject, note.sentence) == ("odd", "pump", "It is odd.")
    assert (action.name, action.targets, action.asks) == ("amend", ("E1.2",), ["odometer"])
    assert (field.field, field.value) == ("as_of", "today")


def test_a_refusal_that_is_put_to_the_user_at_a_terminal_names_options(db, cli, monkeypatch):
    cli("odometer A 5 --new")
    cli("backup copy.bak")
    monkeypatch.setattr("fleetrel_cli.commands.workshop.backups.at_terminal", lambda: True)
    monkeypatch.setattr("fleetrel_cli.commands.workshop.backups.confirm", lambda question: False)
    assert "with --db, or add --force" in cli("restore copy.bak", status=1).err
