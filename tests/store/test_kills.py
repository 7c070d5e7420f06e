"""A process that is killed leaves all of its change or none."""

from pathlib import Path

import pytest

from fleetrel.analysis import status
from fleetrel.store import Database, copies
from fleetrel.store.migrate import create_database
from fleetrel.workshop.backups import backup
from fleetrel.workshop.entry import log_event
from tests.store.crashes import kills
from tests.store.filled import every_row


def survive(database, location, words, **options):
    """Check that no kill leaves a trace, and return the rows after the run that finishes."""
    before, killed, unfinished = every_row(database), 0, 0
    for _ in kills(["--db", location, *words.split()], **options):
        killed += 1
        unfinished += Path(f"{database.path}-journal").exists()
        assert every_row(database) == before
    assert killed >= 3
    assert unfinished or not database.path
    return every_row(database)


def test_an_import(filled, location):
    for name in "ab":
        lines = (f"{name}{n % 20},fan,{n}" for n in range(2000))
        Path(f"{name}.csv").write_text("\n".join(["vehicle,component,odometer", *lines]))
    events = status(filled).events
    survive(filled, location, "import events a.csv b.csv")
    assert status(filled).events == events + 4000


def test_an_amendment(filled, location):
    events = survive(filled, location, "amend E2.1 --component fan --new")["event"]
    assert [row["voided_by"] is None for row in events if row["vehicle_id"] == 2] == [False, True, True]


@pytest.mark.parametrize(
    ("words", "count", "left"), [("undo 3", "readings", 0), ("component merge pump pads", "components", 2)]
)
def test_other_corrections(filled, location, words, count, left):
    survive(filled, location, words, stride=1 + (count == "readings"))
    assert getattr(status(filled), count) == left


def test_an_upgrade(filled, location):
    before = every_row(filled)
    after = survive(filled, location, "upgrade", later=True)
    assert (after["alembic_version"], after["event"]) == ([{"version_num": "later"}], before["event"])
    assert all(every_row(Database(copy)) == before for copy in Path().glob("*.bak"))


def test_a_restore_over_records(filled, location):
    backup(filled, "copy.bak")
    log_event(filled, "007", "pump")
    old, new = every_row(filled), every_row(Database("copy.bak"))
    words = ["--db", location, "restore", "copy.bak", "--force"]
    states = [every_row(filled) for _ in kills(words, stride=4 if filled.path else 5)]
    assert states.count(old) >= 3
    assert all(state in (old, new) for state in states)
    assert every_row(filled) == new


def test_a_backup_and_a_restore():
    database = create_database("fleet.db")
    backup(database, "empty.bak")
    earlier = Path("empty.bak").read_bytes()
    assert [Path("empty.bak").read_bytes() == earlier for _ in kills(["--db", "fleet.db", "backup", "empty.bak"])][-1]
    assert copies.is_backup(Path("empty.bak"))
    for _ in kills(["--db", "new.db", "restore", "empty.bak"], stride=9):
        assert not Path("new.db").exists() or every_row(Database("new.db")) == every_row(database)
    assert every_row(Database("new.db")) == every_row(database)
