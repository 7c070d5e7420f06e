"""The registers of vehicles, vehicle models and components."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, func, insert, or_, select, update

from fleetrel.records import kinds, names
from fleetrel.records.entries import Component, Vehicle
from fleetrel.records.fields import NAMES
from fleetrel.store import origins, schema
from fleetrel.store.database import settings

LISTS = {field.name for kind in kinds.REGISTERS.values() for field in kind.fields if field.type is NAMES}


@dataclass(frozen=True)
class Entry:
    """A live entry, with everything said about it folded into its present details."""

    id: int
    name: str
    details: dict[str, Any]
    aliases: tuple[str, ...]


def find(connection: Connection, register: str, name: str) -> int | None:
    """The id that a name or alias stands for."""
    table = schema.REGISTERS[register][0]
    live = select(func.coalesce(table.c.merged_into, table.c.id)).where(table.c.withdrawn_by.is_(None))
    return connection.scalar(live.where(table.c.key == names.key(name)))


def live_names(connection: Connection, register: str) -> list[str]:
    table = schema.REGISTERS[register][0]
    live = select(table.c.name).where(table.c.withdrawn_by.is_(None), table.c.merged_into.is_(None))
    return sorted(connection.scalars(live), key=names.key)


def targets(connection: Connection, register: str) -> dict[int, int]:
    """For every id, the id that it now stands for."""
    table = schema.REGISTERS[register][0]
    return {row.id: row.merged_into or row.id for row in connection.execute(select(table.c.id, table.c.merged_into))}


def target(connection: Connection, register: str, entry: int) -> int:
    """The id that one id now stands for."""
    table = schema.REGISTERS[register][0]
    return connection.scalar(select(table.c.merged_into).where(table.c.id == entry)) or entry


def family(connection: Connection, register: str, entry: int) -> list[int]:
    """An entry's id and those that were merged into it."""
    table = schema.REGISTERS[register][0]
    return [entry, *connection.scalars(select(table.c.id).where(table.c.merged_into == entry))]


def ensure(connection: Connection, register: str, wanted: Sequence[str], origin: int) -> tuple[list[int], list[str]]:
    """The id of each name, entering those that are not there; and the names that were entered."""
    table = schema.REGISTERS[register][0]
    keys = [names.key(name) for name in wanted]
    query = select(table) if len(keys) > 500 else select(table).where(table.c.key.in_(keys))
    stored = {row.key: row for row in connection.execute(query)}
    first_free = origins.next_id(connection, table)
    ids: dict[str, int] = {}
    created: list[str] = []
    rows: list[dict[str, Any]] = []
    for key, name in zip(keys, wanted, strict=True):
        if key in ids:
            continue
        row = stored.get(key)
        ids[key] = (row.merged_into or row.id) if row else first_free + len(rows)
        if row is None:
            rows.append({"id": ids[key], "name": name, "key": key, "origin_id": origin})
        elif row.withdrawn_by:
            connection.execute(update(table).where(table.c.id == row.id).values(withdrawn_by=None, name=name))
        if row is None or row.withdrawn_by:
            created.append(name)
    if rows:
        connection.execute(insert(table), rows)
    return [ids[key] for key in keys], created


def describe(
    connection: Connection, register: str, changes: Iterable[tuple[int, Mapping[str, Any], int | None]], origin: int
) -> None:
    """Add details as (entry, fields, source row). A field set to None is cleared."""
    table = schema.REGISTERS[register][1]
    rows = []
    for number, (entry, fields, source_row) in enumerate(changes, origins.next_id(connection, table)):
        row = dict.fromkeys(kinds.REGISTERS[register].columns) | dict(fields)
        row |= {name: "\n".join(fields[name]) for name in LISTS if fields.get(name) is not None}
        cleared = " ".join(name for name, value in fields.items() if value is None) or None
        rows.append(
            row | {"id": number, "owner_id": entry, "cleared": cleared, "origin_id": origin, "source_row": source_row}
        )
    if rows:
        connection.execute(insert(table), rows)


def entries(connection: Connection, register: str, only: int | None = None) -> dict[int, Entry]:
    """Live entries by id. An entry's own details win over those of the names merged into it."""
    table, detail = schema.REGISTERS[register]
    query = select(table).where(table.c.withdrawn_by.is_(None))
    said = select(detail).where(detail.c.voided_by.is_(None)).order_by(detail.c.id)
    if only is not None:
        query = query.where(or_(table.c.id == only, table.c.merged_into == only))
        said = said.where(detail.c.owner_id.in_(family(connection, register, only)))
    fields = kinds.REGISTERS[register].columns
    details: dict[int, dict[str, Any]] = defaultdict(dict)
    for row in connection.execute(said).mappings():
        present = details[row["owner_id"]]
        present.update(dict.fromkeys((row["cleared"] or "").split()))
        for name in fields:
            if (value := row[name]) is not None:
                present[name] = tuple(value.split("\n")) if name in LISTS else value
    rows = sorted(connection.execute(query), key=lambda row: row.key)
    aliases: dict[int, list[str]] = defaultdict(list)
    # The latest merge speaks first, since it already stood for the names that had been merged into it.
    for alias in sorted(rows, key=lambda row: -(row.merged_by or 0)):
        if alias.merged_into:
            aliases[alias.merged_into].append(alias.name)
            details[alias.merged_into] = details[alias.id] | details[alias.merged_into]
    return {
        row.id: Entry(
            row.id,
            row.name,
            {k: v for k, v in details[row.id].items() if v is not None},
            tuple(sorted(aliases[row.id], key=names.key)),
        )
        for row in rows
        if not row.merged_into
    }


def vehicles(connection: Connection, only: int | None = None) -> list[Vehicle]:
    """Live vehicles, in the order of their names."""
    models = entries(connection, "vehicle_model")
    default_unit = settings(connection).unit
    listed = []
    for entry in entries(connection, "vehicle", only).values():
        details = dict(entry.details)
        model = models.get(details.pop("model_id", 0))
        unit = model.details.get("unit", default_unit) if model else default_unit
        listed.append(
            Vehicle(entry.id, entry.name, unit, model.name if model else None, **details, aliases=entry.aliases)
        )
    return listed


def components(connection: Connection, only: int | None = None) -> list[Component]:
    """Live components, in the order of their names."""
    registered = entries(connection, "component", only).values()
    return [Component(entry.id, entry.name, **entry.details, aliases=entry.aliases) for entry in registered]


def merge(connection: Connection, register: str, old: int, kept: int, origin: int) -> None:
    """Make `old` and its aliases stand for `kept`. Records keep the id that they were stored under."""
    table = schema.REGISTERS[register][0]
    connection.execute(update(table).where(table.c.merged_into == old).values(merged_into=kept))
    connection.execute(update(table).where(table.c.id == old).values(merged_into=kept, merged_by=origin))


def unmerge(connection: Connection, register: str, name: str) -> bool:
    """Make an alias an entry again, with the records that were stored under it. False if it is no alias."""
    table = schema.REGISTERS[register][0]
    alias = (table.c.key == names.key(name), table.c.merged_into.is_not(None), table.c.withdrawn_by.is_(None))
    return connection.execute(update(table).where(*alias).values(merged_into=None, merged_by=None)).rowcount > 0


def rename(connection: Connection, register: str, entry: int, name: str, origin: int) -> None:
    """Give an entry a name that is free or one of its own aliases. Its old name becomes an alias."""
    table = schema.REGISTERS[register][0]
    old = connection.execute(select(table).where(table.c.id == entry)).one()
    if old.key != names.key(name):
        ensure(connection, register, [name], origin)
        other = connection.scalar(select(table.c.id).where(table.c.key == names.key(name)))
        # The two rows trade names, so that records keep their references. No real key has a line break.
        connection.execute(update(table).where(table.c.id == entry).values(key="\n"))
        alias = {"name": old.name, "key": old.key, "merged_into": entry, "merged_by": origin}
        connection.execute(update(table).where(table.c.id == other).values(alias))
    connection.execute(update(table).where(table.c.id == entry).values(name=name, key=names.key(name)))


def names_by_id(connection: Connection, register: str, ids: Iterable[int] | None = None) -> dict[int, str]:
    """The name that each stored id now stands for, withdrawn ones included."""
    table = schema.REGISTERS[register][0]
    kept = table.alias()
    query = select(table.c.id, kept.c.name).join(kept, kept.c.id == func.coalesce(table.c.merged_into, table.c.id))
    return {row[0]: row[1] for row in connection.execute(query if ids is None else query.where(table.c.id.in_(ids)))}


def withdraw_if_unused(connection: Connection, register: str, entry: int, origin: int) -> str | None:
    """Take back a name that came with a typed record or a job's words, if nothing else stands on it. Returns it."""
    table, detail = schema.REGISTERS[register]
    row = connection.execute(select(table).where(table.c.id == entry)).one()
    if row.merged_into or row.withdrawn_by or len(family(connection, register, entry)) > 1:
        return None
    if not _came_with_a_record(connection, register, entry, row.origin_id):
        return None
    # The system that came with the name does not keep it. Any other detail does.
    said = entries(connection, register, entry)[entry].details
    described = set(connection.scalars(select(detail.c.origin_id).where(detail.c.owner_id == entry)))
    if said and not all(_came_with_a_record(connection, register, entry, number) for number in described):
        return None
    for link in (t.c[f"{register}_id"] for t in schema.RECORDS.values() if f"{register}_id" in t.c):
        if connection.execute(select(link).where(link == entry, link.table.c.voided_by.is_(None)).limit(1)).first():
            return None
    connection.execute(update(table).where(table.c.id == entry).values(withdrawn_by=origin))
    return str(row.name)


def _came_with_a_record(connection: Connection, register: str, entry: int, origin: int) -> bool:
    """Whether a change named the entry only in passing: in a typed record, or in the words of a job."""
    if origins.load(connection, {origin})[origin].action in ("log", "job", "amend", "teach", "undo"):
        return True
    event = schema.event
    read = select(event.c.number).where(event.c.component_id == entry, event.c.origin_id == origin, event.c.from_text)
    return register == "component" and connection.execute(read.limit(1)).first() is not None


def reinstate(connection: Connection, register: str, entry: int) -> None:
    table = schema.REGISTERS[register][0]
    connection.execute(update(table).where(table.c.id == entry).values(withdrawn_by=None))


def places(connection: Connection, register: str, ids: Iterable[int]) -> dict[int, str]:
    """Where each name was first given, in words."""
    table, wanted = schema.REGISTERS[register][0], set(ids)
    first = {row[0]: row[1] for row in connection.execute(select(table.c.id, table.c.origin_id)) if row[0] in wanted}
    known = origins.load(connection, set(first.values()))
    return {entry: known[origin].place(None) for entry, origin in first.items()}
