"""Teaching what a phrase means. The stored jobs are read again in the same change, which `undo` takes back."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from fleetrel.common.errors import FleetrelError
from fleetrel.common.messages import Action, Input, Message, joined
from fleetrel.common.notes import Note
from fleetrel.common.phrases import count, listing
from fleetrel.records import names
from fleetrel.store import Database, origins, registers, taught_phrases
from fleetrel.text import ACTIONS, Reader, Word
from fleetrel.workshop import typed_fields
from fleetrel.workshop.jobs.events import EventChanges, read_all_again
from fleetrel.workshop.replies import Reply

if TYPE_CHECKING:
    from sqlalchemy import Connection

    from fleetrel.ingest.layout.sources import FilePath


@dataclass(frozen=True)
class Taught(Reply):
    """`words` counts the phrases whose meaning is new, and `jobs` those that now read differently."""

    words: int = 0
    jobs: int = 0


class _TakenBack(Exception):
    """Leaves the transaction, which rolls it back."""


def teach(database: Database, phrase: str, part: str | None = None, action: str | None = None) -> Taught:
    """Say that a phrase is a part, an action of `fleetrel.text.ACTIONS`, or both. The action "ignore" drops it."""
    return teach_all(database, [word_of(phrase, part, action)])


def word_of(phrase: str, part: str | None, action: str | None) -> Word:
    """A word from what a user wrote, checked."""
    phrase = names.checked(phrase, "phrase")
    if not any(letter.isalnum() for letter in phrase):
        raise FleetrelError(f'"{phrase}" has no letters, so it cannot be taught.')
    if action:
        action = names.pick(action, [*ACTIONS, taught_phrases.IGNORE], "action")
    if not (part or action):
        raise FleetrelError(
            f'Say what "{phrase}" is: a ',
            Input("part"),
            ", an ",
            Input("action"),
            ", or something to ",
            Input("ignore"),
            ".",
        )
    if action == taught_phrases.IGNORE:
        if part:
            raise FleetrelError(f'"{phrase}" cannot be both a part and ignored. Choose one.')
        return Word(phrase)
    return Word(phrase, typed_fields.new_name(part, "component") if part else None, action or None)


def reader_after(database: Database, words: Sequence[Word] = ()) -> Reader:
    """The fleet's reader as it would be with these words taught too. Nothing is stored."""
    with database.reading() as connection:
        return taught_phrases.reader(connection, words)


def word_from(phrase: str, answer: str, reader: Reader) -> Word:
    """A word from one answer in plain words: a part, an action such as `washed`, or both, as in `patch tyre`."""
    if names.key(answer) in (*ACTIONS, taught_phrases.IGNORE):
        return word_of(phrase, None, answer)
    reading = reader.read(answer)
    if reader.part(answer) or reading.unknown:
        return word_of(phrase, answer, None)
    action = reader.action_of(answer)
    if action and len(reading.items) < 2:
        return word_of(phrase, reading.items[0].part if reading.items else None, action)
    if reading.items:
        return word_of(phrase, answer, None)
    raise FleetrelError(f'"{answer}" is neither a part nor an action. For a fault, say report; for nothing, ignore.')


def teach_file(database: Database, path: "FilePath", dry_run: bool = False) -> Taught:
    """Teach the rows of a table that have a part or an action, as `words` writes it to be filled in."""
    source, words, row_numbers = read_words(path)
    if not words:
        raise FleetrelError(
            f"No row of {source} has a Part or an Action. Fill in one of them for each phrase to teach."
        )
    return teach_all(database, words, source, row_numbers, dry_run)


def read_words(path: "FilePath") -> tuple[str, list[Word], list[int]]:
    """The file's name, its words, and the row of each."""
    from fleetrel.ingest.basics.column_specs import ColumnSpec
    from fleetrel.ingest.columns.tables import read_table

    columns = [
        ColumnSpec("phrase", required=True, literal=True, also="word"),
        ColumnSpec("part", also="component"),
        ColumnSpec("action"),
    ]
    table = read_table(path, columns)
    words, row_numbers, problems = [], [], []
    for row, (phrase, part, action) in enumerate(zip(*(table.texts(field.name) for field in columns), strict=True)):
        if not (part or action):
            continue
        try:
            words.append(word_of(phrase, part, action))
            row_numbers.append(int(table.grid.row_numbers[row]))
        except FleetrelError as problem:
            problems.append(Message(f"{table.place(row)}: ", problem.message))
    if problems:
        raise FleetrelError(joined("\n", [*problems, "Nothing was taught."]))
    return table.grid.source, words, row_numbers


def teach_all(
    database: Database,
    words: Sequence[Word],
    source: str | None = None,
    row_numbers: Sequence[int] = (),
    dry_run: bool = False,
) -> Taught:
    """Teach several words in one change. `source` and `row_numbers` tell where in a file they stood."""
    try:
        with database.writing() as connection:
            subject = listing([word.phrase for word in words], 3)
            origin = origins.begin(connection, "teach", subject, source)
            new = _new_words(connection, words, row_numbers)
            taught_phrases.add(connection, new, origin)
            changes = read_all_again(connection, origin)
            origins.note(connection, origin, added=len(new), duplicates=len(words) - len(new))
            if dry_run or not (new or changes.jobs):
                raise _TakenBack
    except _TakenBack:
        verdict = "That is already taught. Nothing changed."
        if new or changes.jobs:
            verdict = f"It would teach {count(len(new), 'phrase')}, and {count(changes.jobs, 'job')} would change."
        return Taught(verdict, words=len(new), jobs=changes.jobs)
    learnt = f'"{new[0][0].phrase}" {meaning_of(new[0][0])}' if len(new) == 1 else f"Taught {count(len(new), 'phrase')}"
    return Taught(
        f"{learnt}. {in_words(changes)}",
        undo=Action("undo", str(origin)),
        warnings=tuple(notes(changes)),
        words=len(new),
        jobs=changes.jobs,
    )


def _new_words(
    connection: "Connection", words: Sequence[Word], row_numbers: Sequence[int]
) -> list[tuple[Word, int | None]]:
    """The words that change something, each with its part under the name that the records will use."""
    reader = taught_phrases.reader(connection)
    in_force = {names.key(word.phrase): (word.part, word.action) for word in taught_phrases.taught(connection)}
    latest: dict[str, tuple[Word, int | None]] = {}
    for place, word in enumerate(words):
        part = word.part and _part_name(connection, reader, word.part)
        latest[names.key(word.phrase)] = (
            Word(word.phrase, part, word.action),
            row_numbers[place] if row_numbers else None,
        )
    return [(word, row) for key, (word, row) in latest.items() if in_force.get(key) != (word.part, word.action)]


def _part_name(connection: "Connection", reader: Reader, typed: str) -> str:
    if entry := registers.find(connection, "component", typed):
        return registers.names_by_id(connection, "component", [entry])[entry]
    known = reader.part(typed)
    return known.name if known else typed


def meaning_of(word: Word) -> str:
    if word.part and word.action:
        return f'now means {word.action}, of the part "{word.part}"'
    if word.part:
        return f'now means the part "{word.part}"'
    return f"now means {word.action}" if word.action else "is now ignored"


def in_words(changes: EventChanges) -> str:
    if not changes.jobs:
        return "No stored job's events change."
    return (
        f"That changes {count(changes.jobs, 'job')}: {count(changes.added, 'event')} added, {changes.voided:,} voided."
    )


def notes(changes: EventChanges) -> list[Note]:
    said = []
    if changes.new_components:
        said.append(Note("new-component", f"New on the list of components: {listing(changes.new_components, 12)}."))
    if changes.removed_components:
        said.append(Note("withdrawn", f"Off the list, with no record left: {listing(changes.removed_components, 12)}."))
    if changes.left_alone:
        sentence = f"Left as corrected by hand, though the words now say otherwise: {count(changes.left_alone, 'job')}."
        said.append(Note("corrected-by-hand", sentence))
    return said
