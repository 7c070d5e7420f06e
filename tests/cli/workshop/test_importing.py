import io
import json
import sys
from pathlib import Path

import pytest

from fleetrel.ingest.columns.import_columns import KINDS
from fleetrel_cli.commands.workshop import import_options

EXPORT = "Service Date,Posted Date,Part,Mileage,Driver\n03/04/2024,05/04/2024,belt,9.135,X\n"
OPTIONS = "--column 'date=Service Date' --set vehicle=T1 --dayfirst --decimal comma"
OF_WORK_ORDERS = {"text", "task", "complaint", "action", "status", "line_type", "line_cost", "unit_cost"}


def test_every_template_has_every_column_and_imports_once(db, cli):
    for kind, fields in KINDS.items():
        text = cli(f"import {kind} --template").out
        header, *lines = text.splitlines()
        assert set(header.split(",")) == {field.name for field in fields} - OF_WORK_ORDERS
        Path("t.csv").write_text(text)
        first, second = (cli.json(f"import {kind} t.csv") for _ in range(2))
        assert (first["added"], first["rejected"], second["added"]) == (len(lines), 0, 0)
        assert second["duplicates"] == len(lines)


def test_options_settle_a_doubtful_file_and_a_profile_remembers_them(db, cli):
    Path("log.csv").write_text(EXPORT)
    asked = cli("import events log.csv", status=1).err
    assert ("--set vehicle=VALUE" in asked, "--column 'date=Service Date'" in asked) == (True, True)
    asked = cli("import events log.csv --column 'date=Service Date' --set vehicle=T1", status=1).err
    assert ("--dayfirst" in asked, "--decimal" in asked) == (True, True)
    preview = cli(f"import events log.csv {OPTIONS} --dry-run --save-profile p.toml").out
    for text in ("Would add 1 event.", "2024-04-03", "9135", "Ignored: Posted Date, Driver."):
        assert text in preview
    assert cli.json("import events log.csv --profile p.toml")["added"] == 1
    assert "2024-03-04" in cli("import events log.csv --profile p.toml --monthfirst --dry-run").out
    assert "already exists" in cli("import events log.csv --save-profile p.toml", status=1).err


def test_standard_input_then_imports_and_undo(db, cli, monkeypatch):
    assert "Nothing has been imported" in cli("imports").out
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO("Авто;Пробег\nА1;5\n".encode("cp1251"))))
    assert "fleetrel undo 1" in cli("import odometer -").out
    assert "1 record voided" in cli("undo 1").out
    (past,) = cli.json("imports")["imports"]
    assert (past["source"], past["added"], past["undone"]) == ("standard input", 1, True)
    assert cli.json("status")["readings"] == 0


def test_a_long_import_shows_progress_on_standard_error(db, cli, monkeypatch):
    Path("log.csv").write_text("vehicle,odometer\nA,1\n")
    monkeypatch.setattr(import_options, "_SECONDS_BETWEEN_LINES", -1)
    assert "Storing log.csv: 1 of 1 rows" in cli("import odometer log.csv --json").err


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("import tyres log.csv", 2, "vehicles"),
        ("import events", 2, "FILE"),
        ("import events log.csv --column date", 2, "FIELD="),
        ("import events log.csv --column dat=Part", 1, 'Did you mean "date"'),
        ("import events log.csv --column vehicle=Drivr", 1, 'Did you mean "Driver"'),
        ("import events none.csv", 1, "Cannot read none.csv"),
        ("import events .", 1, "Cannot read ."),
        ("import events log.csv --profile none.toml", 1, "Cannot read the profile"),
        ("import events log.csv --encoding klingon", 1, "not an encoding"),
        ("undo 99999999999999999999", 1, "no import"),
    ],
)
def test_mistakes(db, cli, words, status, message):
    Path("log.csv").write_text(EXPORT)
    assert message in cli(words, status=status).err


@pytest.mark.parametrize(
    "words",
    ["--db none.db status", "status -o x.txt", "import events bad.csv --dry-run", "log A pump", "lives pump", "undo 9"],
)
def test_a_refusal_is_one_json_object_too(cli, db, words):
    Path("bad.csv").write_text("vehicle,component,odometer\nA,pump,12O450\n")
    ran = cli(words, "--json", status=1)
    assert json.loads(ran.out) == {"error": ran.err.strip()}
    assert cli(words, status=1).out == ""


def test_a_fault_after_the_result_adds_no_second_object(cli, db):
    Path("good.csv").write_text("vehicle,odometer\nA,5\n")
    ran = cli("import odometer good.csv --save-profile nowhere/p.toml --json", status=1)
    assert json.loads(ran.out)["added"] == 1
