"""One definition of a record drives everything that takes, keeps or shows it."""

import csv
import json
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import fleetrel
from fleetrel.records import kinds, reserved


def test_no_two_kinds_share_a_letter_and_the_released_letters_stay():
    letters = {kind.letter: kind.name for kind in (*kinds.RECORDS.values(), *reserved.RECORDS)}
    assert len(letters) == len(kinds.RECORDS) + len(reserved.RECORDS)
    released = ["event", "job", "reading", "wear", "price", "stock", "interval", "movement"]
    assert [letters[letter] for letter in "EJRWPSIM"] == released


def test_a_new_field_of_an_event_needs_only_its_definition_and_its_column(cli, db):
    """It runs a copy of the library in which `kinds.py` alone is changed."""
    Path("old.csv").write_text("vehicle,component,date,bay\nA,pump,2024-01-05,one\n")
    cli("import events old.csv")
    shutil.copytree(Path(fleetrel.__file__).parent, "fleetrel")
    definition = Path("fleetrel/records/kinds.py")
    before, end, after = definition.read_text("utf-8").partition("    ),\n)\n# A job may also")
    definition.write_text(f'{before}Field("bay", NAME, "Where it was done.", identifies=False),\n{end}{after}', "utf-8")
    cli("--db again.db init")
    for path in (db.path, "again.db"):
        with closing(sqlite3.connect(path)) as connection:
            connection.execute("ALTER TABLE event ADD COLUMN bay TEXT")

    def run(*words):
        ran = subprocess.run([sys.executable, "-m", "fleetrel_cli", *words, "--json"], capture_output=True, text=True)
        assert ran.returncode == 0, ran.stderr
        return json.loads(ran.stdout)

    Path("new.csv").write_text(Path("old.csv").read_text() + "A,pump,2024-03-05,two\n")
    imported = run("import", "events", "new.csv")
    assert (imported["added"], imported["duplicates"]) == (1, 1)
    run("log", "A", "pump", "--date", "2024-06-05", "--bay", " bay  three")
    run("amend", "E1.1", "--bay", "one")
    run("export", "out")
    header = next(csv.reader(Path("out/events.csv").read_text("utf-8-sig").splitlines()))
    assert header[-5:] == ["supplier", "job_record", "from_text", "entry", "bay"]
    run("--db", "again.db", "import", "folder", "out")
    records = run("--db", "again.db", "history", "A")["records"]
    assert [record["details"]["bay"] for record in records] == ["one", "two", "bay three"]
