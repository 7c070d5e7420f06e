"""Reading the small tables that belong to components: prices, intervals, stock counts and movements.

Within a day, these records count in the order of entry. A corrected record keeps the place of the one that it replaced.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import UTC, date
from typing import Any

from sqlalchemy import ColumnElement, Connection, select

from fleetrel.records import kinds
from fleetrel.records.entries import Component, Count, Interval, Movement, PriceRecord
from fleetrel.records.kinds import reference
from fleetrel.store import origins, registers, schema

_TYPED_WORK = ("log", "job")  # the actions that enter work as it is done


def places(connection: Connection, components: Sequence[Component]) -> dict[int, int]:
    """From any stored id of a component to its place in `components`."""
    place = {component.id: index for index, component in enumerate(components)}
    targets = registers.targets(connection, "component")
    return {stored: place[live] for stored, live in targets.items() if live in place}


def intervals(connection: Connection, place: Mapping[int, int]) -> list[Interval]:
    return [Interval(**fields) for fields in _of_components(connection, "interval", place)]


def prices(connection: Connection, place: Mapping[int, int]) -> list[PriceRecord]:
    return [PriceRecord(**fields) for fields in _of_components(connection, "price", place)]


def movements(connection: Connection, place: Mapping[int, int]) -> list[Movement]:
    return [Movement(**fields) for fields in _of_components(connection, "movement", place)]


def counts(connection: Connection, place: Mapping[int, int]) -> list[Count]:
    stored = _of_components(connection, "stock", place)
    if not stored:
        return []
    entered = origins.load(connection, {fields["origin_id"] for fields in stored})
    days = [
        fields["date"] or entered[fields["origin_id"]].recorded_at.replace(tzinfo=UTC).astimezone().date()
        for fields in stored
    ]
    work = _typed_events(connection, set(days), after=stored[0]["origin_id"])
    return [
        Count(
            **fields,
            day=day,
            typed=entered[fields["origin_id"]].action == "count",
            later_events=tuple(key for origin, key in work.get(day, ()) if origin > fields["origin_id"]),
        )
        for fields, day in zip(stored, days, strict=True)
    ]


def purchase_orders(connection: Connection) -> set[str]:
    """Every order number that was ever used, voided ones too."""
    return {
        number
        for number in connection.scalars(select(schema.RECORDS["movement"].c.purchase_order).distinct())
        if number
    }


def _of_components(connection: Connection, name: str, place: Mapping[int, int]) -> list[dict[str, Any]]:
    """The fields of a table's live records, in the order of entry."""
    facts = [fact for fact in kinds.RECORDS[name].columns if fact != "component_id"]
    return [
        {"reference": record, "origin_id": origin, "component": place[row["component_id"]]}
        | {fact: row[fact] for fact in facts}
        for origin, record, row in _first_entered(connection, name)
        if row["component_id"] in place
    ]


def _first_entered(connection: Connection, name: str, *where: ColumnElement[bool]) -> list[tuple[int, str, Any]]:
    """For each live row: the origin of its first version, its reference, and the row."""
    table = schema.RECORDS[name]
    owner = schema.owner(table).name
    first_origin: dict[str, int] = {}
    live = []
    query = select(table).where(*where).order_by(table.c.origin_id, *table.primary_key)
    for row in connection.execute(query).mappings():
        record = reference(name, row[owner], row["number"])
        first_origin[record] = first_origin.get(row["supersedes"], row["origin_id"])
        if row["voided_by"] is None:
            live.append((first_origin[record], record, row))
    return sorted(live, key=lambda entry: entry[0])


def _typed_events(
    connection: Connection, days: Collection[date], after: int
) -> dict[date, list[tuple[int, tuple[int, int]]]]:
    """By day: the origin and key of each event that was typed after the origin `after`."""
    origin = schema.origin
    typed = set(connection.scalars(select(origin.c.id).where(origin.c.id > after, origin.c.action.in_(_TYPED_WORK))))
    if not typed:
        return {}

    later = select(origin.c.id).where(origin.c.id > after, origin.c.action != "import")

    def since(name: str) -> list[tuple[int, str, Any]]:
        table = schema.RECORDS[name]
        return _first_entered(connection, name, table.c.date.in_(days), table.c.origin_id.in_(later))

    # An event that was read again from its job's words is as old as the job.
    jobs = {(row["vehicle_id"], row["number"]): first for first, _, row in since("job")}
    by_day = defaultdict(list)
    for first, _, row in since("event"):
        entered = jobs.get((row["vehicle_id"], row["job_number"]), first)
        if entered in typed:
            by_day[row["date"]].append((entered, (row["vehicle_id"], row["number"])))
    return by_day
