"""A new user's first screen."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import PurePath
from textwrap import fill

from fleetrel.analysis.parts.order import Order
from fleetrel.analysis.parts.start import FirstLook, Improvement, UsedPart
from fleetrel.common.messages import Action, Input, Message, named_in
from fleetrel.common.notes import Note
from fleetrel.common.phrases import about, count, listing
from fleetrel.output.document import Column, Document, Table, Verdict, table
from fleetrel.output.parts.workbook import workbook_document
from fleetrel.output.records.words import words_document
from fleetrel.workshop.importing.files import Imported
from fleetrel.workshop.starting import Loaded

WIDTH = 100
_PARTS_SHOWN = 8
_NOTES_SHOWN = 3
_MAIN_FIELDS = ("vehicle", "date", "odometer", "component", "task", "text", "cost")
# The notes of an import that change what the answer means come first.
_WEIGHTY = ("unread-column", "joined-vehicles", "other-currency", "table-left-out", "units-assumed")
# The screen names the main columns in any case.
_ON_COLUMNS = ("column-chosen", "column-guessed")
_MUCH_UNREAD = 1 / 3


@dataclass(frozen=True)
class Started:
    """What `start --json` prints. A dry run has no `database`. `understood` is a share of the jobs with a text."""

    database: str | None
    workbook: str | None
    unit: str
    currency: str
    vehicles: int
    components: int
    jobs: int
    events: int
    readings: int
    rejected: int
    understood: float | None
    spent: float | None
    parts: tuple[UsedPart, ...]
    improvements: tuple[Improvement, ...]
    imports: tuple[Imported, ...]
    warnings: tuple[str, ...]


def summary(look: FirstLook, loaded: Loaded, database: str | None, workbook: str | None) -> Started:
    held = look.status
    return Started(
        database,
        workbook,
        held.unit,
        held.currency,
        held.vehicles,
        held.components,
        held.jobs,
        held.events,
        held.readings,
        sum(imported.rejected for imported in loaded.imports),
        look.words.share,
        look.spent,
        look.parts,
        look.improvements,
        loaded.imports,
        loaded.warnings,
    )


def start_workbook(look: FirstLook, loaded: Loaded) -> Document:
    """The planner's workbook where there is a forecast; then the parts used, the unknown words and the notes."""
    document: Document = []
    if look.order and look.forecast and look.backtest:
        document = workbook_document(look.order, look.forecast, look.backtest)
    document.append(_parts_table(look, look.parts, "Parts used"))
    if look.words.phrases:
        document.append(words_document(look.words)[1])
    if loaded.warnings:
        notes = tuple([_for_a_start(note)] for note in loaded.warnings)
        document.append(Table("Notes on the files", (Column("Note"),), notes, key="import-notes"))
    return document


def start_document(look: FirstLook, started: Started, pointed: Callable[[Action], str]) -> Document:
    """`pointed` makes a command name the database in use."""
    document: Document = [Verdict(_wrapped(_what_was_read(look)))]
    if look.words.jobs:
        document.append(_wrapped(look.words.verdict))
    if look.words.unread > _MUCH_UNREAD * look.status.jobs:
        document.append(Verdict("Until its words are taught, the figures below leave much of the log out."))
    for imported in started.imports:
        document += [_wrapped(line) for line in _sources(imported, started.database is not None)]
    if look.parts:
        title = "What is used"
        if len(look.parts) > _PARTS_SHOWN:
            title += f": the {_PARTS_SHOWN} parts most often replaced, of {len(look.parts):,}"
        document.append(_parts_table(look, look.parts[:_PARTS_SHOWN], title))
    if look.forecast and look.order and look.parts:
        document += [_wrapped(look.forecast.verdict), _wrapped(_to_buy(look, look.order))]
    else:
        document.append(_wrapped(look.no_forecast or "No part was replaced in these records, so none is forecast."))
    if started.database is None:
        document.append("This was a dry run. Nothing was stored.")
    else:
        workbook = f", and the full lists are in {started.workbook}" if started.workbook else ""
        document.append(_wrapped(f"The records are in {started.database}{workbook}."))
    document.append(Verdict("\nWhat would improve the answer most"))
    for number, improvement in enumerate(look.improvements, 1):
        document.append(fill(f"{number}. {improvement.sentence}", WIDTH, subsequent_indent="   "))
        document.append(f"   {pointed(improvement.command)}")
    return document


def notes_shown(started: Started) -> list[str]:
    """The import's weightiest notes, and the first of other kinds while there is room. The rest are counted."""
    shown: list[str] = [note for note in started.warnings if isinstance(note, Note) and note.code in _WEIGHTY]
    first_of_kind = {getattr(note, "code", note): note for note in reversed(started.warnings) if note not in shown}
    worth_room = [note for code, note in first_of_kind.items() if code not in _ON_COLUMNS]
    others = [note for note in started.warnings if note in worth_room]
    shown += others[: max(_NOTES_SHOWN - len(shown), 0)]
    lines = [_note_in_lines(note, started.imports) for note in shown]
    if hidden := len(started.warnings) - len(lines):
        where = f"in {started.workbook}" if started.workbook else Message("given with ", Input("json"))
        lines.append(_wrapped(f"{count(hidden, 'smaller note is', 'smaller notes are')} {where}."))
    return lines


def _note_in_lines(note: str, imports: Sequence[Imported]) -> str:
    """A command at the end stays whole, to be pasted."""
    last = named_in(note)[-1] if named_in(note) else ""
    command = last if isinstance(last, Action) and note.endswith(f": {last}") else ""
    text = _without_folders(_for_a_start(note.removesuffix(command).rstrip()), imports)
    text = _wrapped(text if text.startswith("WARNING") else f"Note: {text}")
    return f"{text}\n  {command}" if command else text


def _for_a_start(note: str) -> str:
    """An import that is undone leaves the database, with its unit, and `start` would refuse that."""
    return note.replace("undo the import and", "delete the database, start again and")


def _without_folders(text: str, imports: Sequence[Imported]) -> str:
    for imported in imports:
        for file in imported.files:
            text = text.replace(_path(file.source), PurePath(_path(file.source)).name)
    return text


def _path(source: str) -> str:
    """A source is a path, and for a workbook of several sheets, the sheet in brackets."""
    return re.sub(r" \[.*\]$", "", source)


def _to_buy(look: FirstLook, order: Order) -> str:
    """With no count of the shelves, nothing can be said to be running out."""
    if look.status.stock_counts or not order.purchases:
        return order.verdict
    price = f" Those with a price cost {about(order.cost)} {order.currency}." if order.cost else ""
    return f"If your shelves are empty, buy {count(len(order.purchases), 'kind')} of part now.{price}"


def _what_was_read(look: FirstLook) -> str:
    held = look.status
    records = []
    if held.jobs:
        records.append(count(held.jobs, "job"))
    if held.events:
        records.append(count(held.events, "replacement or repair", "replacements and repairs"))
    if held.readings:
        records.append(count(held.readings, "odometer reading"))
    span = f", from {held.first_date} to {held.last_date}" if held.first_date else ""
    said = f"{count(held.vehicles, 'vehicle')}: {', '.join(records) or 'no job'}{span}."
    if not look.spent:
        return said
    spent = f"{about(look.spent)} {held.currency}"
    if 0 < look.jobs_with_cost < held.jobs / 2:
        return f"{said} Only {count(look.jobs_with_cost, 'job has', 'jobs have')} a cost: {spent} in all."
    return f"{said} The work cost {spent}."


def _sources(imported: Imported, stored: bool) -> list[str]:
    """Which columns gave the main fields, so that a wrong guess can be seen; and the rows that were left out."""
    mapping = imported.files[0].mapping
    main = [f'{field} from "{mapping[field]}"' for field in _MAIN_FIELDS if mapping.get(field, field) != field]
    files = dict.fromkeys(PurePath(_path(file.source)).name for file in imported.files)
    lines = [f"Read {listing(list(files), 3)} as {imported.kind}{': ' if main else ''}{', '.join(main)}."]
    for file in imported.files:
        if file.rejected:
            where = f", kept in {file.rejects_file}" if stored else ""
            problem = _without_folders(file.problems[0], [imported])
            lines.append(f"Left out {count(file.rejected, 'bad row')}{where}. {problem}")
    return lines


def _parts_table(look: FirstLook, parts: tuple[UsedPart, ...], title: str) -> Table:
    unit = look.status.unit

    def life(part: UsedPart) -> float | str | None:
        if part.changed_after and part.unit != unit:
            return f"{about(part.changed_after)} {part.unit}"
        return part.changed_after

    return table(
        title,
        parts,
        ("component", Column("Part")),
        ("replacements", Column("Times replaced", "count")),
        (life, Column("Usual life", "about", unit)),
        ("job_cost", Column("Cost of one change", "money", look.status.currency)),
        ("expected", Column("Parts next year", "count")),
        (lambda part: None if part.low is None else f"{part.low:,.0f} to {part.high:,.0f}", Column("Likely range")),
        (lambda part: part.order_now or None, Column("Buy now", "reading")),
        key="parts-used",
    )


def _wrapped(text: str) -> str:
    return fill(text, WIDTH, break_on_hyphens=False, break_long_words=False)
