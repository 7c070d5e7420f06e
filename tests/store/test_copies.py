"""Backing up, restoring and exporting."""

import re
import resource
import shlex
from contextlib import chdir, contextmanager
from dataclasses import replace
from pathlib import Path

import pytest

from fleetrel import FleetrelError
from fleetrel.analysis import components, history, lives, status, vehicles
from fleetrel.output.workshop.folder import export
from fleetrel.store import Database, open_database, schema
from fleetrel.workshop import registry
from fleetrel.workshop.backups import backup, restore
from fleetrel.workshop.entry import log_event, log_measurement, log_reading
from tests.store.filled import copy_of, every_row


@pytest.fixture
def fleet():
    return copy_of(schema.REVISIONS[-1], "fleetrel.db")


def test_a_backup_of_either_engine_restores_on_both_with_every_row(filled, fleet, postgres):
    backup(filled, "copy.bak")
    for target in ("restored.db", postgres()):
        assert "3 vehicles, 8 events, 9 readings" in restore("copy.bak", target).verdict
        restored = open_database(target)
        assert every_row(restored) == every_row(fleet)
        assert log_event(restored, "007", "pump").record == "E1.5"


def test_both_engines_give_the_same_results(cli, fleet, postgres):
    restore("fleetrel.db", url := postgres())
    for words in (
        "lives pump",
        "fit pump",
        "plan",
        "forecast",
        "kpi",
        "history 007 --all",
        "component list",
        "imports",
    ):
        assert cli.json("--db", url, *words.split()) == cli.json(words), words


def test_restore_replaces_records_only_when_told_to_and_keeps_them(cli, filled, location):
    backup(filled, "copy.bak")
    old = every_row(filled)
    log_event(filled, "007", "pump")
    new = every_row(filled)
    assert "--force" in cli("--db", location, "restore", "copy.bak", status=1).err
    assert every_row(filled) == new
    kept = cli.json("--db", location, "restore", "copy.bak", "--force")["copy"]
    assert (every_row(filled), every_row(Database(kept))) == (old, new)


def test_restore_fills_a_database_that_was_only_created(fleet, any_db, location):
    restore("fleetrel.db", location)
    assert every_row(any_db) == every_row(fleet)


@pytest.mark.parametrize(
    ("harm", "message"),
    [
        (lambda data: data.replace(b"WO-1", b"WO-2"), "is damaged"),
        (lambda data: data[: len(data) // 2], "is damaged"),
        (lambda data: data[:50], "is damaged"),
        (lambda data: data[:20], "is damaged"),
        (lambda data: b"", "not a fleetrel backup"),
        (lambda data: b"vehicle,date\n", "not a fleetrel backup"),
    ],
    ids=["one letter", "half", "part of the header", "hardly begun", "empty", "text"],
)
def test_restore_verifies_before_it_touches_anything(cli, fleet, harm, message):
    backup(fleet, "copy.bak")
    Path("copy.bak").write_bytes(harm(Path("copy.bak").read_bytes()))
    before = fleet.path.read_bytes()
    assert message in cli("restore copy.bak --force", status=1).err
    assert fleet.path.read_bytes() == before


def test_a_damaged_database_replaces_no_backup_and_is_set_aside_by_restore(cli, fleet):
    backup(fleet, "copy.bak")
    rows, good, data = every_row(fleet), Path("copy.bak").read_bytes(), fleet.path.read_bytes()
    page = data.index(b"WO-1") // 4096 * 4096
    fleet.path.write_bytes(damaged := data[:page] + b"\xff" * 4096 + data[page + 4096 :])
    for words in ("lives pump", "backup copy.bak", "restore copy.bak"):
        assert "damaged" in cli(words, status=1).err
    assert Path("copy.bak").read_bytes() == good
    assert Path(cli.json("restore copy.bak --force")["copy"]).read_bytes() == damaged
    assert every_row(fleet) == rows


def test_backup_replaces_an_earlier_backup_but_no_other_file(cli, fleet):
    cli("backup copy.bak")
    cli("backup copy.bak")
    Path("notes.txt").write_text("mine")
    Path("link.db").symlink_to("fleetrel.db")
    cli("--db copy.bak odometer N 5 --new")
    for name in ("notes.txt", "copy.bak"):
        assert "is not a backup" in cli("backup", name, status=1).err
    assert "the database itself" in cli("backup link.db --force", status=1).err
    assert Path("notes.txt").read_text() == "mine"


def test_a_restored_file_is_not_taken_for_a_backup(cli, fleet):
    cli("backup copy.bak")
    cli("--db other.db restore copy.bak")
    assert "is not a backup" in cli("backup other.db", status=1).err


@contextmanager
def files_no_larger_than(size):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def test_a_write_that_runs_out_of_room_leaves_the_good_files(filled):
    def files():
        return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}

    backup(filled, "copy.bak")
    export(filled, "out")
    log_event(filled, "NEW", "pump", new=True, note="x" * 9000)
    before = files()
    for write in (
        lambda: backup(filled, "copy.bak"),
        lambda: export(filled, "out"),
        lambda: restore("copy.bak", "n.db"),
    ):
        with pytest.raises(FleetrelError, match=r"free space|full") as refusal, files_no_larger_than(4000):
            write()
        assert ".part" not in str(refusal.value)
        assert files() == before


def facts(database):
    """Everything that an export keeps: not aliases, origins or the records' numbers."""
    listed = [replace(entry, aliases=()) for entry in vehicles(database).vehicles + components(database).components]
    books = [history(database, v.vehicle) for v in vehicles(database).vehicles]
    books += [history(database, None, c.component) for c in components(database).components]
    unnumbered = {"record": "", "origin": "", "supersedes": None}
    lines = [[replace(line, job=bool(line.job), **unnumbered) for line in book.records] for book in books]
    samples = [lives(database, c.component).lives for c in components(database).components]
    return listed, lines, [[replace(life, record=None) for life in sample] for sample in samples]


def load_export(cli, database):
    """Export, then run the commands that the folder's own note gives."""
    export(database, "out")
    with chdir("out"):
        for line in Path("README.txt").read_text("utf-8").splitlines():
            if line.startswith("fleetrel "):
                cli("", *shlex.split(line)[1:])
    return open_database("out/fleetrel.db")


def test_an_export_is_read_back_to_the_same_records_and_lives(cli, filled):
    again = load_export(cli, filled)
    assert facts(again) == facts(filled)
    assert (status(again).currency, status(again).events) == ("EUR", 8)


@pytest.mark.parametrize(
    "name", ["=1+1", "'=x", "-5", "a|b", "a, b", "a;b", 'say "x"', "1e5", "vehicle", "Ж'", "Total", "'Total"]
)
def test_an_export_keeps_awkward_names_and_figures(cli, db, name):
    registry.add(db, "vehicle", name, model=name, unit="hours", depot=name, original_parts=True)
    registry.add(db, "component", name, part_number=name, positions=f"{name};", models=f"{name};", part_cost="9.1350")
    log_reading(db, name, "1.2500", date="2024-01-02")
    for _ in range(2):
        log_event(db, name, name, date="2024-03-04", odometer="123.4560", note=name, mode=name, force=True)
    log_measurement(db, name, name, date="2024-03-04", surface=name, size="9.135")
    assert facts(load_export(cli, db)) == facts(db)
    cells = [
        cell for path in Path("out").glob("*.csv") for cell in path.read_text("utf-8-sig").replace("\n", ",").split(",")
    ]
    assert not [cell for cell in cells if cell.lstrip('"').startswith(("=", "-"))]


@pytest.mark.parametrize("name", ["Total", "Итого", "Oil Total", "Page 2", "(spare)", "mm", "::", "++", "D", "'t Hart"])
def test_an_export_keeps_a_bare_name_that_looks_like_a_total_a_footer_or_a_unit(cli, db, name):
    for each in ("Oil",) * name.startswith("Oil") + (name,):
        registry.add(db, "vehicle", each)
        registry.add(db, "component", each, part_cost=45)
    Path("undated.csv").write_text(f"odometer,vehicle\n500,{name}\n", "utf-8")
    cli("import odometer undated.csv")
    again = load_export(cli, db)
    assert facts(again) == facts(db)
    assert (status(again).readings, status(again).prices) == (1, status(db).components)


@pytest.mark.parametrize("models", ['"a;b"', '"a;b\nc, d"', "a;b;", '"c, d"'])
def test_an_export_keeps_lists_of_models_whose_names_hold_separators(cli, db, models):
    for number, model in enumerate(("a", "b", "a;b", "c, d")):
        registry.add(db, "vehicle", f"V{number}", model=model)
    Path("parts.csv").write_text(f"component,positions,models\npump,a;b,{models}\n")
    cli("import components parts.csv")
    (pump,) = components(db).components
    expected = {'"a;b"': ("a;b",), "a;b;": ("a", "b"), '"c, d"': ("c, d",)}.get(models, ("a;b", "c, d"))
    assert (pump.positions, pump.models) == (("a", "b"), expected)
    assert facts(load_export(cli, db)) == facts(db)


def test_a_name_that_a_file_could_not_carry_is_refused_when_it_is_typed(cli, db):
    cli("vehicle add NA --model NA --depot NA --unit mi")
    cli("log NA pump --new --odometer 5 --note n/a")
    for words in (
        "vehicle add ?",
        "vehicle edit NA --model -",
        "log NA none --new",
        "log NA pump --position n/a",
        "component edit pump --name NA",
        "component edit pump --positions left,?",
        "measure NA pump --surface none --size 5 --odometer 5",
    ):
        assert "stands for a missing value" in cli(words, status=1).err
    for words in (
        "log NA belt --new --mode ditto",
        "vehicle edit NA --depot '#REF!'",
        "vehicle add 1.2E+11",
        "component add 'same as above'",
    ):
        assert re.search("Write (it|the vehicle) out", cli(words, status=1).err)
    assert facts(load_export(cli, db)) == facts(db)


def test_export_replaces_its_own_files_but_not_the_users(cli, fleet):
    cli("export out")
    cli("export out")
    Path("events.csv").write_text("mine")
    assert "--force" in cli("export .", status=1).err
    assert Path("events.csv").read_text() == "mine"
