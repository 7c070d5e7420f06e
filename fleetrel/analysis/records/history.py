"""One vehicle's records as they were entered, with their origins and corrections."""

import datetime
from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from fleetrel.common.errors import FleetrelError
from fleetrel.records import kinds, names
from fleetrel.records.kinds import reference
from fleetrel.records.units import DAILY_LIMIT
from fleetrel.store import Database, origins, registers, rows
from fleetrel.store.database import settings
from fleetrel.store.origins import Origin
from fleetrel.store.rows import Record

if TYPE_CHECKING:
    from sqlalchemy import Connection

_NO_DETAILS = {"vehicle_id", "component_id", "date", "odometer", "kind", "position", "lines"}
_LAST_OF_A_DAY = ("event", "wear", "interval")  # they follow from the readings, jobs and stock of that day
_CORRECTED = {"undo": "undone with its import", "amend": "amended", "teach": "read again after teaching"}


@dataclass(frozen=True)
class Line:
    """One record. `details` holds its other columns, a job's `text` among them, and `job` names an event's job.

    `kind` is an event's or a stock movement's kind, or job, reading, wear, price, stock or interval.
    """

    record: str
    date: datetime.date | None
    odometer: float | None
    kind: str
    component: str | None
    position: str | None
    details: dict[str, str | float | Decimal | bool | datetime.date]
    origin: str
    supersedes: str | None
    voided: str | None
    job: str | None = None


@dataclass(frozen=True)
class Logbook:
    """`hidden` counts the voided records that were not asked for."""

    vehicle: str | None
    component: str | None
    unit: str
    records: tuple[Line, ...]
    hidden: int


def history(database: Database, vehicle: str | None, component: str | None = None, voided: bool = False) -> Logbook:
    """A vehicle's records, oldest first, each job followed by its events.

    With a component and no vehicle: that component's prices, stock counts, stock movements and intervals.
    """
    with database.reading() as connection:
        unit, part = settings(connection).unit, _find(connection, "component", component)
        owner = _find(connection, "vehicle", vehicle)
        if owner:
            entry = registers.vehicles(connection, owner)[0]
            vehicle, unit = entry.name, entry.unit
            register, owners = "vehicle", registers.family(connection, "vehicle", owner)
        elif part:
            register, owners = "component", registers.family(connection, "component", part)
        else:
            raise FleetrelError("Name a vehicle or a component.")
        tables = sorted((kind.name for kind in kinds.owned_by(register)), key=lambda name: name in _LAST_OF_A_DAY)
        records = [record for table in tables for record in rows.of_owners(connection, table, owners, voided=True)]
        parts = registers.names_by_id(connection, "component")
        known = origins.load(connection, {n for r in records for n in (r.origin_id, r.voided_by) if n})
    if part:
        component = parts[part]
        of_part = [record for record in records if parts.get(record.facts.get("component_id", 0)) == component]
        their_jobs = {_job(record) for record in of_part if voided or not record.voided_by}
        records = [record for record in records if record.reference in their_jobs] + of_part
    records = _without_bare_jobs(records)
    shown = [record for record in records if voided or not record.voided_by]
    shown.sort(key=lambda record: (record.facts["date"] or datetime.date.min, record.facts.get("odometer") or 0))
    shown = _events_under_jobs(_old_meter_first(shown, unit))
    lines = tuple(_line(record, parts, known) for record in shown)
    return Logbook(vehicle, component, unit, lines, len(records) - len(shown))


def _job(record: Record) -> str | None:
    return reference("job", record.owner, record.job_number) if record.job_number else None


def _without_bare_jobs(records: list[Record]) -> list[Record]:
    """Leave out the jobs that have no text, and one event that says all that they do."""
    events = defaultdict(list)
    for record in records:
        events[_job(record)].append(record)

    def is_bare(job: Record) -> bool:
        if job.table != "job" or len(events[job.reference]) != 1 or job.voided_by != events[job.reference][0].voided_by:
            return False
        event = events[job.reference][0]
        return all(value in (None, (), event.facts.get(name)) for name, value in job.facts.items() if name != "kind")

    return [record for record in records if not is_bare(record)]


def _events_under_jobs(records: list[Record]) -> list[Record]:
    place = {record.reference: index for index, record in enumerate(records)}
    return sorted(records, key=lambda r: (place.get(_job(r) or "", place[r.reference]), r.table == "event"))


def _old_meter_first(records: list[Record], unit: str) -> list[Record]:
    """On the day on which a meter was replaced, what the new one shows comes last, however low it is."""
    changes = {r.facts["date"]: r.facts["odometer"] for r in records if r.facts.get("meter_replaced")}

    def place(record: Record) -> tuple[datetime.date, bool]:
        day, odometer = record.facts["date"], record.facts.get("odometer")
        new = day in changes and odometer is not None and 0 <= odometer - changes[day] <= DAILY_LIMIT[unit]
        return day or datetime.date.min, new

    return sorted(records, key=place)


def _find(connection: "Connection", register: str, name: str | None) -> int | None:
    if name is None:
        return None
    return registers.find(connection, register, name) or registers.find(
        connection, register, names.pick(name, registers.live_names(connection, register), register)
    )


def _line(record: Record, parts: dict[int, str], known: dict[int, Origin]) -> Line:
    facts: dict[str, Any] = record.facts
    voided = None
    if record.voided_by:
        by = known[record.voided_by]
        reason = by.subject.partition(": ")[2] if by.action in ("void", "amend") else ""
        voided = f"{_CORRECTED.get(by.action, 'voided')} by {by.author} on {by.recorded_at:%Y-%m-%d}"
        voided += f": {reason}" if reason else ""
    details = {name: value for name, value in facts.items() if name not in _NO_DETAILS}
    if record.table == "job":
        details["kind"] = facts["kind"]
    return Line(
        record.reference,
        facts["date"],
        facts.get("odometer"),
        "job" if record.table == "job" else facts.get("kind", record.table),
        parts.get(facts.get("component_id", 0)),
        facts.get("position"),
        {name: value for name, value in details.items() if value is not None and value is not False},
        known[record.origin_id].place(record.source_row),
        record.supersedes,
        voided,
        _job(record),
    )
