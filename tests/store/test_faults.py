"""What a user is told when the database cannot be used."""

import errno
import io
import json
import logging
import os
import socket
import sqlite3
import tempfile
from contextlib import ExitStack, closing, contextmanager, redirect_stdout
from pathlib import Path

import pytest
from sqlalchemy import Engine, event, make_url

from fleetrel.store import Database, schema, waiting
from fleetrel.workshop.backups import restore
from tests.store.filled import FORMATS, copy_of, every_row

PASSWORD = "s3cr3t-w0rd"


@pytest.fixture
def closed_port():
    """A loopback port that is ours, and on which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


def test_an_unreachable_server(cli, closed_port):
    said = cli(f"--db postgresql://fleet:{PASSWORD}@127.0.0.1:{closed_port}/fleet status", status=1).err
    assert f"Cannot connect to postgresql://fleet:***@127.0.0.1:{closed_port}/fleet" in said
    assert "Check that the server is running" in said


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://fleet:{secret}@127.0.0.1:{port}/fleet",
        "postgresql://fleet@127.0.0.1:{port}/fleet?password={secret}",
        "postgresql://fleet:a@{secret}@127.0.0.1:{port}/fleet",
        "postgresql://fleet:{secret}/x@127.0.0.1:{port}/fleet",
        "postgresql://fleet:{secret}@127.0.0.1:port/fleet",
        "postgresql://fleet:{secret}@127.0.0.1:{port}/fleet?nonsense=1",
        "postgresql:/fleet:{secret}@127.0.0.1:{port}/fleet",
        "postgresql//fleet:{secret}@127.0.0.1:{port}/fleet",
        " postgresql://fleet:{secret}@127.0.0.1:{port}/fleet",
        "jdbc:postgresql://fleet:{secret}@127.0.0.1:{port}/fleet",
        "mysql://fleet:{secret}@127.0.0.1:{port}/fleet",
        "host=127.0.0.1 port={port} password={secret}",
    ],
)
def test_no_refusal_shows_the_password_however_the_url_is_mistyped(cli, closed_port, monkeypatch, url):
    def loopback_only(host, *_, **__):
        assert host == "127.0.0.1"
        return [(socket.AF_INET, socket.SOCK_STREAM, 6, "", (host, closed_port))]

    monkeypatch.setattr(socket, "getaddrinfo", loopback_only)
    for words in ("status", "init"):
        ran = cli("--db", url.format(secret=PASSWORD, port=closed_port), words, status=1)
        assert PASSWORD not in ran.out + ran.err


def test_no_reply_or_file_shows_the_password(cli, postgres):
    url = make_url(postgres()).set(password=PASSWORD).render_as_string(hide_password=False)
    steps = ["init", "log A pump --new", "status", "status --json", "check", "check --json", "backup b.bak"]
    said = [cli("--db", url, *words.split()) for words in [*steps, "export out", "restore b.bak --force", "upgrade"]]
    said += [cli("--db", url, *words.split(), status=1) for words in ("init", "restore b.bak")]
    assert "fleetrel --db 'postgresql://" in said[1].out
    assert PASSWORD not in f"{said}{Database(url)!r}"
    assert not any(PASSWORD.encode() in path.read_bytes() for path in Path().rglob("*") if path.is_file())


def test_a_locked_database(cli, filled, location, monkeypatch):
    monkeypatch.setenv("FLEETREL_BUSY_SECONDS", "0.1")
    with filled.writing():
        assert "is locked by another program" in cli("--db", location, "void", "E2.1", status=1).err
        cli("--db", location, "status")
    cli("--db", location, "void", "E2.1")


@pytest.mark.parametrize(
    ("location", "lock"),
    [("sqlite", "IMMEDIATE"), ("sqlite", "EXCLUSIVE"), ("sqlite", "DEFERRED"), ("postgresql", None)],
    ids=["a writer", "a large import", "a backup", "postgresql"],
    indirect=["location"],
)
def test_a_log_says_that_it_waits_and_lands_when_the_other_is_done(cli, filled, location, lock, monkeypatch):
    monkeypatch.setattr(waiting, "QUIET_SECONDS", 0.05)
    monkeypatch.setenv("FLEETREL_BUSY_SECONDS", "20")
    with ExitStack() as held:
        if lock:
            other = held.enter_context(closing(sqlite3.connect(location, check_same_thread=False)))
            other.executescript(f"BEGIN {lock}; SELECT * FROM event")
        else:
            held.enter_context(filled.writing())
        # The lock is let go only once the wait has been told.
        monkeypatch.setattr(logging.getLogger(waiting.__name__), "filters", [lambda _: held.close() or True])
        ran = cli("--db", location, "log", "007", "pump", "--json")
    assert "Waiting up to 20 s" in ran.err
    assert json.loads(ran.out)["record"] == "E1.5"
    assert "E1.5" in cli("--db", location, "history", "007").out


@contextmanager
def ordinary_user():
    """File permissions do not bind the superuser."""
    user = os.geteuid()
    os.seteuid(user or 65534)
    try:
        yield
    finally:
        os.seteuid(user)


@pytest.mark.parametrize(
    ("file_mode", "folder_mode", "message"),
    [(0o444, 0o777, "is read-only"), (0o666, 0o555, "is read-only"), (0o000, 0o777, "cannot be opened")],
)
def test_a_file_that_may_not_be_written(cli, file_mode, folder_mode, message):
    with tempfile.TemporaryDirectory() as folder:
        path = copy_of(schema.REVISIONS[-1], Path(folder, "fleet.db")).path
        cli("--db", path, "void", "E2.2")
        path.chmod(file_mode)
        path.parent.chmod(folder_mode)
        with ordinary_user():
            assert message in cli("--db", path, "void", "E2.1", status=1).err


def test_a_read_only_server(cli, postgres):
    url = postgres()
    cli("--db", url, "init")
    with Database(url).writing() as connection:
        connection.exec_driver_sql(f"ALTER DATABASE {make_url(url).database} SET default_transaction_read_only = on")
    assert "is read-only" in cli("--db", url, "odometer", "A", "5", "--new", status=1).err
    cli("--db", url, "status")


def test_the_grants_that_the_operations_page_names_are_enough(cli, postgres):
    restore(FORMATS / f"{schema.REVISIONS[-1]}.sqlite", url := postgres())
    role = f"{make_url(url).database}_user"
    theirs = make_url(url).set(username=role).render_as_string(hide_password=False)

    def as_owner(statement):
        with Database(url).writing() as connection:
            connection.exec_driver_sql(statement)

    as_owner(f"CREATE ROLE {role} LOGIN")
    as_owner(f"GRANT SELECT ON ALL TABLES IN SCHEMA public TO {role}")
    for words in ("lives pump", "check", "backup b.bak", "export out"):
        cli("--db", theirs, *words.split())
    assert "lacks a permission" in cli("--db", theirs, "void", "E2.1", status=1).err
    as_owner(f"GRANT INSERT, UPDATE ON ALL TABLES IN SCHEMA public TO {role}")
    Path("more.csv").write_text("vehicle,component,odometer\nNEW,fan,5\n")
    for words in ("void E2.1", "log 007 pump", "import events more.csv", "component merge fan pump", "undo 3"):
        cli("--db", theirs, *words.split())


@contextmanager
def no_room(database):
    """SQLite is held to its present size. A server is made to answer as it does when its disk is full."""

    def cap(driver, _):
        if database.path:
            driver.execute("PRAGMA max_page_count = 1")

    if not database.path:
        with database.writing() as connection:
            body = "BEGIN RAISE EXCEPTION 'could not extend file' USING ERRCODE = 'disk_full'; END"
            connection.exec_driver_sql(f"CREATE FUNCTION refuse() RETURNS trigger AS $${body}$$ LANGUAGE plpgsql")
            connection.exec_driver_sql("CREATE TRIGGER refuse AFTER INSERT ON event EXECUTE FUNCTION refuse()")
    event.listen(Engine, "connect", cap)
    try:
        yield
    finally:
        event.remove(Engine, "connect", cap)


def test_a_full_disk(cli, filled, location):
    Path("many.csv").write_text("\n".join(["vehicle,component,odometer", *(f"007,pump,{n}" for n in range(3000))]))
    before = every_row(filled)
    with no_room(filled):
        for words in (["import", "events", "many.csv"], ["log", "007", "pump", "--note", "x" * 9000]):
            assert "is full. Nothing was changed" in cli("--db", location, *words, status=1).err
    assert every_row(filled) == before


@pytest.mark.parametrize("kind", ["text", "another program's"])
def test_a_file_that_is_not_a_fleetrel_database_is_left_alone(cli, kind):
    path = Path("fleetrel.db")
    if kind == "text":
        path.write_text("vehicle,date,odometer\n" * 50)
    else:
        with closing(sqlite3.connect(path)) as connection:
            connection.executescript("CREATE TABLE alembic_version (version_num); CREATE TABLE vehicle (name)")
    before = path.read_bytes()
    copy_of(schema.REVISIONS[-1], "good.bak")
    for words in ("status", "log A pump --new", "upgrade", "backup b.bak", "restore good.bak --force"):
        assert "fleetrel.db is not a fleetrel database" in cli(words, status=1).err
    cli("init", status=1)
    assert path.read_bytes() == before


def test_another_programs_database_on_a_server_is_left_alone(cli, postgres):
    other = Database(url := postgres())
    with other.writing() as connection:
        connection.exec_driver_sql("CREATE TABLE vehicle AS SELECT 'theirs' AS name")
    copy_of(schema.REVISIONS[-1], "good.bak")
    for words in ("status", "upgrade", "restore good.bak --force"):
        assert "is not a fleetrel database" in cli("--db", url, *words.split(), status=1).err
    assert every_row(other) == {"vehicle": [{"name": "theirs"}]}


def test_a_folder_is_no_database(cli):
    Path("fleetrel.db").mkdir()
    assert "Check that it is a file" in cli("status", status=1).err
    assert "does not exist" in cli("--db nowhere/fleet.db init", status=1).err


@pytest.mark.parametrize("options", [[], ["--json"]])
def test_output_sent_to_a_full_disk(cli, db, monkeypatch, options):
    class Full(io.StringIO):
        def write(self, text):
            if isinstance(text, str) and text:
                raise OSError(errno.ENOSPC, "No space left on device")
            return super().write(text)

    monkeypatch.delenv("FLEETREL_DEBUG")
    with redirect_stdout(Full()):
        assert "The disk that holds the output is full" in cli("status", *options, status=1).err
