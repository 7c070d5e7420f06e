"""Who changed the database, when, and from which file."""

from dataclasses import dataclass, fields
from datetime import UTC, datetime

from sqlalchemy import Connection, Table, func, insert, select, update

from fleetrel.records.names import printable
from fleetrel.store import schema

BY_HAND = ("void", "amend")  # the actions that correct one record


@dataclass(frozen=True)
class Origin:
    id: int
    action: str
    subject: str
    source: str | None
    author: str
    recorded_at: datetime
    added: int | None
    duplicates: int | None
    rejected: int | None
    undone_by: int | None

    def place(self, row: int | None) -> str:
        if self.source:
            return f"{self.source}, row {row}" if row else self.source
        return f"typed by {self.author} on {self.recorded_at:%Y-%m-%d %H:%M} UTC"


def next_id(connection: Connection, table: Table) -> int:
    return (connection.scalar(select(func.max(table.c.id))) or 0) + 1


def begin(connection: Connection, action: str, subject: str, source: str | None = None) -> int:
    """Open a change, by the author who signed the database. Its number goes on every row that it adds or voids."""
    number = next_id(connection, schema.origin)
    row = {"id": number, "action": action, "subject": printable(subject), "source": source and printable(source)}
    now = datetime.now(UTC).replace(tzinfo=None)
    connection.execute(insert(schema.origin), row | {"author": connection.info["author"], "recorded_at": now})
    return number


def note(connection: Connection, number: int, **values: int | str) -> None:
    connection.execute(update(schema.origin).where(schema.origin.c.id == number).values(values))


def load(connection: Connection, numbers: set[int] | None = None) -> dict[int, Origin]:
    query = select(*(schema.origin.c[field.name] for field in fields(Origin))).order_by(schema.origin.c.id)
    if numbers is not None and len(numbers) <= 1000:
        query = query.where(schema.origin.c.id.in_(numbers))
    return {row.id: Origin(**row._mapping) for row in connection.execute(query)}


def corrections(connection: Connection) -> dict[int, str]:
    """For each change that voided or amended a record by hand, that record's reference."""
    table = schema.origin
    query = select(table.c.id, table.c.subject).where(table.c.action.in_(BY_HAND))
    return {number: subject.partition(":")[0] for number, subject in connection.execute(query)}


def latest(connection: Connection) -> str:
    """A mark that changes with every write."""
    table = schema.origin
    return str(connection.execute(select(table.c.id, table.c.recorded_at).order_by(table.c.id.desc()).limit(1)).first())
