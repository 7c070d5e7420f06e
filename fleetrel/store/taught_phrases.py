"""What a fleet has taught about phrases, and the reader that knows it."""

from collections.abc import Iterable

from sqlalchemy import Connection, insert, select

from fleetrel.records import names
from fleetrel.store import origins, registers, schema
from fleetrel.text import Reader, Word

IGNORE = "ignore"  # how files and people write the action of a word that has neither part nor action


def taught(connection: Connection) -> list[Word]:
    """The words in force: the latest for each phrase. A part goes by the name that it has now."""
    table = schema.word
    query = select(table.c.phrase, table.c.part, table.c.action).where(table.c.voided_by.is_(None))
    latest = {names.key(row.phrase): row for row in connection.execute(query.order_by(table.c.id))}
    if not latest:
        return []
    present = {names.key(spelling): name for spelling, name in _spellings(connection).items()}
    return [
        Word(phrase, part and present.get(names.key(part), part), action) for phrase, part, action in latest.values()
    ]


def add(connection: Connection, words: Iterable[tuple[Word, int | None]], origin: int) -> None:
    """Store words, each with the row of the file that gave it. Undoing them brings earlier meanings back."""
    rows = [
        {"id": number, "phrase": word.phrase, "part": word.part, "action": word.action}
        | {"origin_id": origin, "source_row": source_row}
        for number, (word, source_row) in enumerate(words, origins.next_id(connection, schema.word))
    ]
    if rows:
        connection.execute(insert(schema.word), rows)


def reader(connection: Connection, more: Iterable[Word] = ()) -> Reader:
    """A reader with the fleet's components and taught words, and any `more` that are not stored."""
    return Reader([*taught(connection), *more], _spellings(connection))


def _spellings(connection: Connection) -> dict[str, str]:
    entries = registers.entries(connection, "component").values()
    return {spelling: entry.name for entry in entries for spelling in (entry.name, *entry.aliases)}
