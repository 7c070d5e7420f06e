"""From a workshop's files to a new database that holds them: all of it, or no database at all."""

import os
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from fleetrel.common.errors import FleetrelError
from fleetrel.common.files import replacing
from fleetrel.common.messages import Action, Blank, Input, Mention, Message, joined
from fleetrel.common.notes import Note
from fleetrel.common.phrases import listing
from fleetrel.ingest.columns.import_columns import KINDS
from fleetrel.ingest.layout.rules import Rules
from fleetrel.ingest.layout.sources import load
from fleetrel.records import exported
from fleetrel.store import Database
from fleetrel.store.migrate import create_database, set_journal_aside
from fleetrel.workshop.importing.files import Imported, Progress, Survey, import_files, survey
from fleetrel.workshop.load_export import load_export

# Above this share of bad rows, the file was probably misread, and an answer from the rest would mislead.
MOST_REJECTED = 0.2
_PROBLEMS_SHOWN = 8
_FIRST = ("vehicles", "components", "odometer", "events")  # the other kinds follow


@dataclass(frozen=True)
class Loaded:
    imports: tuple[Imported, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class _Files:
    """What is to be loaded: the paths by their kind, or one exported `folder`."""

    by_kind: dict[str, list[str]]
    folder: str | None
    unit: str
    currency: str
    warnings: tuple[str, ...] = ()


@contextmanager
def started(
    location: str | None,
    paths: Sequence[str],
    rules: Rules | None = None,
    *,
    author: str,
    unit: str | None = None,
    currency: str | None = None,
    skip_bad: bool = False,
    dry_run: bool = False,
    progress: Progress | None = None,
) -> Iterator[tuple[Database, Loaded]]:
    """Create a database from files of any kinds, or from one exported folder, and open it for the block.

    A few bad rows are left out and written to a file; with `skip_bad`, any number. A dry run's database is a
    temporary one. `unit` and `currency` default to what the files show, else km and USD.
    """
    rules, target = rules or Rules(), Database(location)
    if target.path and target.path.exists():
        raise FleetrelError(
            f"{target.label} already exists and was left as it is. To add to it, use ",
            Mention("import"),
            ". To start afresh, name another: ",
            Action("start", Blank("FILE"), db="new.db"),
        )
    with tempfile.TemporaryDirectory() as temporary:
        files = _survey([_as_file(path, Path(temporary)) for path in paths], rules, unit, currency)

        def fill(place: str | os.PathLike[str] | None, rejects_folder: str) -> Loaded:
            with create_database(place, files.unit, files.currency) as database:
                return _load(database.signed_by(author), files, rules, skip_bad, rejects_folder, progress)

        if dry_run:
            target = Database(Path(temporary, "trial.db"))
            loaded = fill(target.path, temporary)
        elif target.path:
            with replacing(target.path) as scratch:
                loaded = fill(scratch, ".")
                if target.path.exists():
                    raise FleetrelError(f"{target.label} was created meanwhile, and was left as it is.")
                set_journal_aside(target.path)
        else:
            # A server's database cannot be swapped in whole, so the files are first tried on a temporary one.
            fill(Path(temporary, "trial.db"), temporary)
            loaded = fill(location, ".")
        with target:
            yield target, loaded


def _as_file(path: str, temporary: Path) -> str:
    """Standard input can be read only once, so it is kept in a file."""
    if path != "-":
        return path
    kept = temporary / "standard-input"
    kept.write_bytes(load(path)[0])
    return str(kept)


def _survey(paths: Sequence[str], rules: Rules, unit: str | None, currency: str | None) -> _Files:
    if folders := [path for path in paths if Path(path).is_dir()]:
        if len(paths) > 1 or not exported.is_export(Path(folders[0])):
            raise FleetrelError(
                f"{folders[0]} is a folder. Name the files in it, or give one folder that ",
                Mention("export"),
                " wrote.",
            )
        its_unit, its_currency = exported.settings(Path(folders[0]))
        return _Files({}, folders[0], unit or its_unit, currency or its_currency)
    surveys = {path: survey(path, rules) for path in paths}
    by_kind = defaultdict(list)
    for path, file in surveys.items():
        by_kind[file.kind].append(path)
    unit = unit or _unit(list(surveys.values()))
    currency = currency or next((file.currency for file in surveys.values() if file.currency), None)
    assumed = {Input("unit"): "distances in km", Input("currency"): "money in USD"}
    assumed = {
        option: what for (option, what), known in zip(assumed.items(), (unit, currency), strict=True) if not known
    }
    notes = []
    if assumed:
        sentence = f"Nothing says otherwise, so the files are taken to give {listing(list(assumed.values()))}."
        remedy = Message("If not, delete the database and start again with ", joined(" or ", assumed), ".")
        notes.append(Note("units-assumed", sentence, remedy))
    return _Files(by_kind, None, unit or "km", currency or "USD", tuple(notes))


def _unit(surveys: Sequence[Survey]) -> str | None:
    """The meter that the files name; or days, if no file has a reading."""
    metered = [file for file in surveys if file.kind in ("events", "odometer", "wear")]
    if metered and all(file.unit == "days" for file in metered):
        return "days"
    return next((file.unit for file in metered if file.unit not in (None, "days")), None)


def _load(
    database: Database, files: _Files, rules: Rules, skip_bad: bool, rejects_folder: str, progress: Progress | None
) -> Loaded:
    if files.folder:
        load_export(database, files.folder)
        return Loaded((), ())
    imports: list[Imported] = []
    try:
        for kind in sorted(files.by_kind, key=lambda kind: _FIRST.index(kind) if kind in _FIRST else len(_FIRST)):
            imports.append(
                import_files(
                    database,
                    kind,
                    files.by_kind[kind],
                    _rules_of(kind, rules, list(files.by_kind)),
                    skip_bad=True,
                    join_vehicles=True,
                    name_by_file=True,
                    rejects_folder=rejects_folder,
                    progress=progress,
                )
            )
            _check_enough_read(imports[-1], skip_bad)
        if not any(imported.added for imported in imports):
            reasons = [warning for imported in imports for warning in imported.warnings]
            raise FleetrelError(joined("\n", [*reasons, "The files hold no record."]))
    except BaseException as error:
        for imported in imports:
            for file in imported.files:
                if file.rejects_file:
                    Path(file.rejects_file).unlink(missing_ok=True)
        if isinstance(error, FleetrelError):
            raise FleetrelError(error.message, "\nNo database was created.") from None
        raise
    return Loaded(tuple(imports), (*(note for imported in imports for note in imported.warnings), *files.warnings))


def _rules_of(kind: str, rules: Rules, kinds: Sequence[str]) -> Rules:
    """The rules without the fields that only the other kinds of file have."""
    others = {field.name for other in kinds for field in KINDS[other]} - {field.name for field in KINDS[kind]}
    return replace(
        rules,
        columns={name: header for name, header in rules.columns.items() if name not in others},
        set={name: value for name, value in rules.set.items() if name not in others},
        values={name: meanings for name, meanings in rules.values.items() if name not in others},
    )


def _check_enough_read(imported: Imported, skip_bad: bool) -> None:
    for file in imported.files:
        good = file.added + file.duplicates
        if not file.rejected or (good and (skip_bad or file.rejected <= MOST_REJECTED * (good + file.rejected))):
            continue
        columns = ", ".join(f'{field}="{header}"' for field, header in file.mapping.items())
        remedy = Message("If a wrong column was taken, name the right one with ", Input("column"), ".")
        if good:
            remedy = Message(remedy, " To go on without those rows, add ", Input("skip_bad"), ".")
        summary = f"{file.rejected:,} of the {good + file.rejected:,} rows of {file.source} are bad."
        raise FleetrelError(
            joined(
                "\n",
                [*file.problems[:_PROBLEMS_SHOWN], f"{summary} It was read as {imported.kind}: {columns}.", remedy],
            )
        )
