"""Saying a note once for a workbook, and not once for each of its sheets."""

import re
from collections import defaultdict
from collections.abc import Sequence

from fleetrel.common.notes import Note
from fleetrel.ingest.columns.tables import Table

_ROWS = re.compile(r"^, rows? [\d, ]+(?:and [\d,]+(?: more)?)?(?=[:,])")


def notes_of_file(source: str, tables: Sequence[Table]) -> list[str]:
    """The notes on a file's tables. Those that differ only in their sheet and rows become one."""
    if len(tables) == 1:
        return list(tables[0].warnings)
    alike: dict[tuple[str, str], list[str]] = defaultdict(list)
    for table in tables:
        for note in table.warnings:
            if isinstance(note, Note) and note.sentence.startswith(table.grid.source):
                alike[_ROWS.sub("", note.sentence.removeprefix(table.grid.source)), note.remedy].append(note)
            else:
                alike["", note][:] = [note]
    notes: list[str] = []
    for (said, remedy), (first, *others) in alike.items():
        if others and isinstance(first, Note):
            notes.append(Note(first.code, f"{source} ({len(others) + 1} sheets){said}", remedy, source))
        else:
            notes.append(first)
    return notes
