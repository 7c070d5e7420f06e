"""Exporting a fleet with jobs and taught words, and loading it again."""

import csv
from pathlib import Path

import pytest

from fleetrel.analysis import history, status
from fleetrel.store import open_database


@pytest.fixture(autouse=True)
def _exported(cli, db, malay_log):
    cli("teach 'tukar tayar' --part tyre --action replace")
    cli("void", next(line.record for line in history(db, "T1", "tyre").records if line.component))
    cli("job T1 '=new battery and alternator' --date 2024-06-10 --odometer 60000 --cost 700 --work-order W6")
    cli("log T1 'water pump' --date 2024-07-10 --odometer 70000 --cost 280")
    cli("export out")


def test_events_read_from_text_are_exported_with_their_jobs_date_odometer_and_work_order():
    rows = csv.DictReader(Path("out/events.csv").read_text("utf-8-sig").splitlines())
    assert sorted((row["date"], row["odometer"], row["work_order"], row["component"]) for row in rows) == [
        ("2024-02-10", "20000", "W2", "tyre"),
        ("2024-05-10", "50000", "W5", "water pump"),
        ("2024-06-10", "60000", "W6", "alternator"),
        ("2024-06-10", "60000", "W6", "battery"),
        ("2024-07-10", "70000", "", "water pump"),
    ]


def test_an_export_is_read_back_with_nothing_doubled_and_can_be_taught_further(cli, parts, location):
    cli("--db", location, "init")
    cli("--db", location, "import", "folder", "out")
    with open_database(location) as again:
        assert (status(again).jobs, status(again).events, parts(database=again)) == (6, 5, parts())
        assert cli.json("--db", location, "kpi")["total"]["cost"] == 5520 + 700 + 280
        # The tyre that was voided by hand stays away.
        cli("--db", location, "teach", "cermin", "--part", "mirror")
        assert parts(database=again) == sorted([*parts(), ("mirror", "", "failure")])


def test_an_export_is_not_loaded_over_records(cli, db):
    assert "would double" in cli("import folder out", status=1).err
    assert status(db).jobs == 6


def test_a_damaged_export_is_named_and_stores_nothing(cli):
    jobs = Path("out/jobs.csv")
    jobs.write_text(jobs.read_text("utf-8").replace("2024-03-10", "March"), "utf-8")
    assert "jobs.csv, row 4" in cli("--db new.db start out", status=1).err
    assert not Path("new.db").exists()
