"""What an import, the list of imports and an undo tell their user."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from fleetrel.common import phrases
from fleetrel.common.messages import Action, Blank, Input, Message
from fleetrel.common.notes import Note
from fleetrel.output.document import Column, Document, Table, Verdict, table
from fleetrel.records import kinds

if TYPE_CHECKING:
    from fleetrel.workshop.importing.results import Imported, ImportedFile
    from fleetrel.workshop.undo import Imports, Undone

_NOUNS = {file: kind.noun for file, kind in kinds.IMPORTED.items()}
_NAMES_SHOWN = 30
_WIDTH = 56  # of a column's first values


def import_document(result: "Imported") -> Document:
    document: Document = [Verdict(_verdict(result))]
    dropped = [note for note in result.warnings if isinstance(note, Note) and note.code == "dropped-column"]
    document += [Verdict(note.sentence) for note in dropped]
    for noun, new in (
        ("vehicle", result.new_vehicles),
        ("component", result.new_components),
        ("model", result.new_models),
    ):
        document += _names(f"new {noun}", new)
    shown = []
    for file in result.files:
        if (file.mapping, file.ignored) not in shown:
            shown.append((file.mapping, file.ignored))
            document.append(_mapping(file))
            if file.ignored:
                ignored = ", ".join(file.ignored[:_NAMES_SHOWN])
                if len(file.ignored) > _NAMES_SHOWN:
                    ignored += f" and {len(file.ignored) - _NAMES_SHOWN:,} more"
                document.append(
                    Message(f"Ignored: {ignored}. To use one, add ", Input("column", Blank("FIELD=HEADER")), ".")
                )
        document += file.problems
        if file.rejects_file:
            document.append(f"The rejected rows are in {file.rejects_file}. Correct them there, then import that file.")
    if result.jobs and any(name in file.mapping for file in result.files for name in ("text", "task")):
        document.append(Message("To see the words that were not understood: ", Action("words")))
    stored = {file.id: file._file for file in result.files if file.id and (file.added or result.jobs)}
    document += [
        Message(f"{name} is import {number}. To take it back: ", Action("undo", str(number)))
        for number, name in stored.items()
    ]
    return document


def _verdict(result: "Imported") -> str:
    if result.kind in ("vehicles", "components"):
        verb = "Dry run, nothing stored. Would add or update" if result.dry_run else "Added or updated"
    else:
        verb = "Dry run, nothing stored. Would add" if result.dry_run else "Added"
    added = [phrases.count(result.added, _NOUNS[result.kind])]
    if result.kind == "events":
        added = [phrases.count(result.events, "event")]
        if result.jobs:
            added.insert(0, phrases.count(result.jobs, "job"))
        if result.readings:
            added.append(phrases.count(result.readings, "reading"))
    others = (
        (result.duplicates, "already stored"),
        (result.rejected, "rejected"),
        (sum(file.filtered for file in result.files), "left out"),
    )
    rest = "".join(f" {phrases.count(number, 'row')} {what}." for number, what in others if number)
    return f"{verb} {phrases.listing(added)}.{rest}"


def _mapping(file: "ImportedFile") -> Table:
    rows = []
    for name, values in file._sample.items():
        elsewhere = (
            f"({file._vehicle_from})" if name == "vehicle" and file._vehicle_from else Message("(", Input("set"), ")")
        )
        shown = " | ".join(values)
        rows.append(
            (name, file.mapping.get(name, elsewhere), shown if len(shown) <= _WIDTH else f"{shown[: _WIDTH - 3]}...")
        )
    columns = (Column("Field"), Column("Column"), Column("First values"))
    return Table(f"Columns of {file.source}", columns, tuple(rows))


def _names(noun: str, names: Sequence[str]) -> list[str]:
    return [f"{phrases.count(len(names), noun)}: {phrases.listing(names, _NAMES_SHOWN)}."] if names else []


def imports_document(result: "Imports") -> Document:
    listed = table(
        "Imports",
        result.imports,
        (lambda past: str(past.id), Column("Import")),
        (lambda past: f"{past.imported_at:%Y-%m-%d %H:%M}", Column("When", unit="UTC")),
        ("author", Column("By")),
        ("kind", Column("Kind")),
        ("source", Column("File")),
        ("added", Column("Added", "count")),
        ("duplicates", Column("Already stored", "count")),
        ("rejected", Column("Rejected", "count")),
        (lambda past: "undone" if past.undone else "", Column("State")),
    )
    if not result.imports:
        return [
            listed,
            Message("Nothing has been imported yet. Begin with: ", Action("import", "events", Blank("FILE"))),
        ]
    return [listed, Message("To take one back: ", Action("undo", Blank("IMPORT")))]


def undo_document(result: "Undone") -> Document:
    if not result._imported:
        return [
            Verdict(f"Undid change {result.id} ({result.source}): {phrases.count(result.voided, 'record')} voided."),
            *_names("withdrawn component", result.removed_components),
        ]
    return [
        Verdict(f"Undid import {result.id} ({result.source}): {phrases.count(result.voided, 'record')} voided."),
        *_names("withdrawn vehicle", result.removed_vehicles),
        *_names("withdrawn component", result.removed_components),
        "Nothing was erased, and the file can be imported again.",
    ]
