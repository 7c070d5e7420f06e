"""The schema, its migrations, and databases of other formats."""

import csv
import json
import re
from decimal import Decimal
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import CheckConstraint, inspect

from fleetrel import FleetrelError
from fleetrel.analysis import lives
from fleetrel.store import Database, copies, migrate, open_database, schema
from fleetrel.store.migrate import create_database
from fleetrel.workshop.backups import backup, restore, upgrade
from tests.fleets import Builder
from tests.promises.record import RELEASES
from tests.store import later_release
from tests.store.filled import FORMATS, PUMP_LIVES, build, copy_of, every_row


def lines_as_rows(jobs):
    """Format 0002 kept a job's lines as JSON, with money as text and no empty field."""
    empty = dict.fromkeys(["action", "position", "quantity", "parts_cost", "labor_cost", "cost", "labor_hours", "kind"])
    return [
        {"vehicle_id": job["vehicle_id"], "job_number": job["number"], "number": number, **empty, "labor": False}
        | {name: Decimal(value) * 10_000 if name.endswith("cost") else value for name, value in line.items()}
        for job in jobs
        for number, line in enumerate(json.loads(job["lines"] or "[]"), 1)
    ]


def assert_kept(before, after):
    """Every value of the older format is still there."""
    if any("lines" in job for job in before.get("job", ())):
        assert after["job_line"] == lines_as_rows(before["job"])
        before = before | {"job": [{name: job[name] for name in job if name != "lines"} for job in before["job"]]}
    for table in set(before) - {"alembic_version"}:
        assert [
            {name: new[name] for name in old} for old, new in zip(before[table], after[table], strict=True)
        ] == before[table]


def test_models_and_migrations_agree(any_db):
    with any_db.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), schema.metadata) == []
        stored = inspect(connection)
        # Alembic's comparison leaves out primary keys, checks and the constraints' names.
        for name, table in schema.metadata.tables.items():
            key, checks = stored.get_pk_constraint(name), stored.get_check_constraints(name)
            assert key["constrained_columns"] == table.primary_key.columns.keys()
            found = [key, *checks, *stored.get_foreign_keys(name), *stored.get_unique_constraints(name)]
            assert {constraint["name"] for constraint in found} == {constraint.name for constraint in table.constraints}
            if any_db.path:
                declared = {str(c.sqltext) for c in table.constraints if isinstance(c, CheckConstraint)}
                assert {check["sqltext"] for check in checks} == declared


def test_the_list_of_formats_is_that_of_the_migrations():
    scripts = ScriptDirectory(str(migrate.SCRIPTS))
    assert tuple(script.revision for script in scripts.walk_revisions())[::-1] == schema.REVISIONS


def test_the_large_tables_are_keyed_by_vehicle_first(any_db):
    with any_db.reading() as connection:
        stored = inspect(connection)
        for name in ("event", "reading", "wear"):
            keys = [stored.get_pk_constraint(name)["constrained_columns"]]
            keys += [key["column_names"] for key in stored.get_unique_constraints(name) + stored.get_indexes(name)]
            assert {columns[0] for columns in keys} == {"vehicle_id"}


def test_sqlite_still_clusters_the_tables_that_a_migration_rebuilt(db):
    with db.reading() as connection:
        clustered = connection.exec_driver_sql("SELECT name FROM sqlite_master WHERE sql LIKE '%WITHOUT ROWID%'")
        assert set(clustered.scalars()) >= {"event", "job", "job_line"}


def test_an_event_cannot_point_at_a_missing_job(any_db):
    with pytest.raises(FleetrelError, match=r"(?i)foreign key"):
        Builder(any_db).event("A", "pump", "2024-01-01", job_number=7)


def test_a_released_jobs_lines_still_give_its_events_and_its_export(cli, location):
    """The lines are those of `record.WORK_ORDERS`. Teaching reads every job again, and so from the new rows."""
    cli("--db", location, "restore", RELEASES / "0002.bak")
    assert cli.json("--db", location, "teach", "blorp", "--ignore")["jobs"] == 0
    cli("--db", location, "export", "out")
    jobs = list(csv.DictReader(Path("out/jobs.csv").read_text("utf-8-sig").splitlines(keepends=True)))
    assert json.loads(next(job["lines"] for job in jobs if job["work_order"] == "W2")) == [
        {"text": "масляный фильтр", "action": "replace", "quantity": 1, "cost": "9.9999"},
        {"text": "air filter", "action": "replace", "quantity": 2, "cost": "30"},
        {"text": "air filter", "action": "replace", "quantity": -1, "cost": "-15"},
    ]


def test_both_engines_store_what_the_kept_database_holds(location):
    def facts(database):
        rows = every_row(database)
        return rows | {"origin": [row | {"author": "", "recorded_at": None} for row in rows["origin"]]}

    kept = facts(copy_of(schema.REVISIONS[-1], "kept.db"))
    assert all(kept.values())
    assert facts(build(location)) == kept


@pytest.mark.parametrize("revision", schema.REVISIONS)
def test_a_filled_database_of_every_format_keeps_its_rows_and_its_lives(revision, location):
    old = copy_of(revision, "old.db")
    before = every_row(old)
    upgrade("old.db")
    restore(FORMATS / f"{revision}.sqlite", location)
    for database in (open_database("old.db"), open_database(location)):
        assert_kept(before, every_row(database))
        assert [life.life for life in lives(database, "pump").lives] == pytest.approx(PUMP_LIVES)


def test_an_older_database_is_refused_until_it_is_upgraded(cli, filled, location, monkeypatch):
    before, was = every_row(filled), schema.REVISIONS[-1]
    later_release.install(monkeypatch.setattr)
    assert "run fleetrel upgrade" in cli("--db", location, "log", "007", "pump", status=1).err
    cli("--db", location, "backup", "first.bak")
    assert every_row(filled) == every_row(Database("first.bak")) == before
    copy = cli.json("--db", location, "upgrade")["copy"]
    after = every_row(open_database(location))
    assert_kept(before, after)
    assert after["vehicle"][0]["plate"] == "007"
    if filled.path:
        assert (copies.verify(Path(copy)), every_row(Database(copy))) == (was, before)
    assert "up to date" in cli("--db", location, "upgrade").out


def test_an_older_backup_restores_in_the_current_format(location, monkeypatch):
    old = copy_of(schema.REVISIONS[-1], "old.db")
    backup(old, "old.bak")
    later_release.install(monkeypatch.setattr)
    restore("old.bak", location)
    after = every_row(open_database(location))
    assert_kept(every_row(old), after)
    assert after["vehicle"][0]["plate"] == "007"


@pytest.mark.parametrize("ending", ["op.execute('SELECT nonsense')", "op.execute('DELETE FROM vehicle')"])
def test_a_migration_that_fails_or_orphans_records_changes_nothing(filled, location, monkeypatch, ending):
    before = every_row(filled)
    later_release.install(monkeypatch.setattr, ending)
    with pytest.raises(FleetrelError, match="Nothing was changed"):
        upgrade(location)
    assert every_row(filled) == before


def test_a_newer_database_is_refused_untouched(cli, filled, location):
    backup(filled, "good.bak")
    with filled.writing() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    before = filled.path.read_bytes() if filled.path else every_row(filled)
    for words in ("status", "log 007 pump", "upgrade", "restore good.bak --force", "backup new.bak"):
        assert "newer fleetrel" in cli("--db", location, *words.split(), status=1).err
    assert (filled.path.read_bytes() if filled.path else every_row(filled)) == before


def test_init_creates_once_and_status_counts_live_records(cli, location):
    assert "fleetrel init" in cli("--db", location, "status", status=1).err
    assert not list(Path().iterdir())
    cli("--db", location, "init", "--unit", "miles", "--currency", "eur")
    cli("--db", location, "log", "A", "pump", "--odometer", "500", "--new")
    cli("--db", location, "odometer", "A", "510")
    cli("--db", location, "odometer", "A", "520")
    cli("--db", location, "void", "R1.2")
    assert "already exists" in cli("--db", location, "init", status=1).err
    held = cli.json("--db", location, "status")
    names = ("unit", "currency", "vehicles", "components", "events", "readings")
    assert [held[name] for name in names] == ["mi", "EUR", 1, 1, 1, 1]


@pytest.mark.parametrize("options", ["--unit furlongs", "--currency 12", "--currency ''"])
def test_a_refused_init_leaves_no_file(cli, options):
    assert re.search("is not a (meter unit|currency)", cli(f"init {options}", status=1).err)
    assert not list(Path().iterdir())


@pytest.mark.parametrize("name", ["100% a?b#c.db", "флот 1.db", "a:b.db", ":memory:"])
def test_any_file_name_can_hold_a_database(cli, name, monkeypatch):
    create_database(name)
    monkeypatch.setenv("FLEETREL_DB", name)
    cli("odometer A 5 --new")
    assert (cli.json("status")["readings"], [path.name for path in Path().iterdir()]) == (1, [name])
