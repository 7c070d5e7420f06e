"""Several people at once, on both engines."""

import threading
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from fleetrel import FleetrelError
from fleetrel.analysis import history, status
from fleetrel.store import Database, bulk, copies, open_database, rows
from fleetrel.store.loading import load_snapshot
from fleetrel.workshop.backups import backup, restore
from fleetrel.workshop.corrections import amend
from fleetrel.workshop.entry import log_event
from fleetrel_cli.main import main
from tests.fleets import Builder
from tests.store import processes
from tests.store.filled import every_row


def test_twelve_logs_at_once_all_land(any_db, location):
    """They start while the lock is held, and all enter the same new vehicle."""
    start = ["--db", location, "log", "A"]
    with any_db.writing():
        logs = [processes.start(main, [*start, f"part {n}", "--new"]) for n in range(12)]
        logs[0].join(3)
    for log in logs:
        log.join(300)
    assert [log.exitcode for log in logs] == [0] * 12
    lines = history(any_db, "A").records
    assert {line.component for line in lines} == {f"part {n}" for n in range(12)}
    assert {line.record for line in lines} == {f"E1.{n + 1}" for n in range(12)}


def successes(work, times=6):
    """How many of several simultaneous calls were not refused."""
    gate = threading.Barrier(times)

    def attempt(n):
        gate.wait()
        with suppress(FleetrelError):
            return bool(work(n))
        return False

    with ThreadPoolExecutor(times) as pool:
        return sum(pool.map(attempt, range(times)))


def test_one_event_logged_or_amended_by_several_at_once_is_stored_once(any_db):
    assert successes(lambda _: log_event(any_db, "A", "pump", new=True)) == 1
    assert successes(lambda n: amend(any_db, "E1.1", note=f"note {n}")) == 1
    assert (status(any_db).events, history(any_db, "A").hidden) == (1, 1)


def write_pair(database):
    """One transaction that adds an event and a reading."""
    with database.writing() as connection:
        shared = {"vehicle_id": 1, "odometer": 5}
        rows.add(connection, "event", shared | {"component_id": 1, "kind": "repair"}, 1)
        rows.add(connection, "reading", shared | {"meter_replaced": False}, 1)


def test_an_analysis_sees_one_state_while_another_user_writes(any_db, monkeypatch):
    Builder(any_db).vehicle("A").component("pump")
    writer, fetch = threading.Thread(target=write_pair, args=[any_db]), bulk.fetch_live

    def interrupted(connection, name, columns):
        if name == "reading":
            writer.start()
            writer.join(1)  # PostgreSQL lets it commit now; SQLite makes it wait for the reader
        return fetch(connection, name, columns)

    with monkeypatch.context() as patch:
        patch.setattr(bulk, "fetch_live", interrupted)
        during = load_snapshot(any_db)
    writer.join()
    after = load_snapshot(any_db)
    assert [(len(state.events), len(state.readings)) for state in (during, after)] == [(0, 0), (1, 1)]


@contextmanager
def busy(database):
    stop = threading.Event()

    def write():
        while not stop.wait(0.003):
            write_pair(database)

    with ThreadPoolExecutor(1) as pool:
        writing = pool.submit(write)
        try:
            yield
        finally:
            stop.set()
        writing.result()


def test_a_backup_is_consistent_while_others_write(any_db):
    Builder(any_db).vehicle("A").component("pump")
    sizes = set()
    with busy(any_db):
        while len(sizes) < 3:
            backup(any_db, "copy.bak")
            held = status(Database("copy.bak"))
            assert held.events == held.readings
            sizes.add(held.events)


def test_an_analysis_that_starts_during_a_restore_sees_a_whole_fleet(filled, location, monkeypatch):
    backup(filled, "copy.bak")
    reader, events = open_database(location), status(filled).events
    log_event(filled, "007", "pump")
    check_links, loading = copies.check_links, []
    with ThreadPoolExecutor(1) as pool:

        def interrupted(connection):
            loading.append(pool.submit(load_snapshot, reader))
            wait(loading, 0.5)
            check_links(connection)

        monkeypatch.setattr(copies, "check_links", interrupted)
        restore("copy.bak", location, force=True)
    assert len(loading[0].result().events) in (events, events + 1)


def test_a_restore_waits_for_a_writer_whose_records_go_into_the_safety_copy(filled, location):
    backup(filled, "copy.bak")
    before = every_row(filled)
    with ThreadPoolExecutor(1) as pool:
        with filled.writing() as connection:
            rows.add(connection, "reading", {"vehicle_id": 1, "odometer": 5, "meter_replaced": False}, 1)
            restoring = pool.submit(restore, "copy.bak", location, force=True)
            with pytest.raises(TimeoutError):
                restoring.result(0.5)
        kept = Database(Path(restoring.result().copy))
    assert (every_row(filled), len(every_row(kept)["reading"])) == (before, len(before["reading"]) + 1)
