"""Voiding and amending single records. The old row always stays, marked with who corrected it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from fleetrel.common.errors import FleetrelError
from fleetrel.common.messages import Action, Input, Message
from fleetrel.common.notes import Note
from fleetrel.common.phrases import count, listing
from fleetrel.records.fields import LINK, TEXT, Field, RecordKind
from fleetrel.records.intervals import in_words
from fleetrel.store import Database, origins, registers, rows
from fleetrel.store.database import settings
from fleetrel.store.rows import Record
from fleetrel.workshop import lookup, typed_fields
from fleetrel.workshop.jobs import following
from fleetrel.workshop.jobs.events import has_words
from fleetrel.workshop.lookup import New
from fleetrel.workshop.replies import Reply
from fleetrel.workshop.review import REVIEWED_KINDS, Review
from fleetrel.workshop.typed_fields import Typed

if TYPE_CHECKING:
    from sqlalchemy import Connection

_REGISTERS = ("vehicle", "component")
_REASON = Field("reason", TEXT, "Why, for the history.")
# A change to anything else cannot make a record any more doubtful than it was.
_REVIEWED = {"vehicle_id", "component_id", "date", "odometer", "position", "kind", "meter_replaced", "quantity"}


def void(database: Database, reference: str, reason: str | None = None, undo: bool = False) -> Reply:
    """Take a record out of every result, and a job's events with it. Importing its file does not bring it back.

    With `undo`, bring a voided record back.
    """
    if undo:
        return reinstate(database, reference)
    with database.writing() as connection:
        record = _live(connection, reference)
        verdict = f"Voided {record.reference}: {_described(connection, record)}."
        origin = origins.begin(connection, "void", _subject(record, reason))
        followers, notes = _voided_with(connection, record)
        rows.void_all(connection, [record, *followers], origin)
        if followers:
            verdict += f" {listing([other.reference for other in followers])} went with it."
        notes += _withdraw(connection, [record, *followers], origin)
    way_back = Action("void", record.reference, undo=True)
    return Reply(verdict, record.reference, undo=way_back, warnings=tuple(notes))


def _voided_with(connection: "Connection", record: Record) -> tuple[list[Record], list[Note]]:
    """The records that cannot stand without this one, and a note on a job that does."""
    if record.table == "job":
        return following.live_events(connection, record), []
    job = following.job_of(connection, record)
    if not job or job.voided_by:
        return [], []
    if not has_words(job.facts) and len(following.live_events(connection, job)) == 1:
        return [job], []
    sentence = f"Its job, {job.reference}, still counts, with any cost and odometer that it has."
    return [], [Note("job-stays", sentence, Message("To drop the whole job: ", Action("void", job.reference)))]


def reinstate(database: Database, reference: str) -> Reply:
    """Take back a `void`, by storing the record again."""
    with database.writing() as connection:
        record = rows.get(connection, reference)
        if not record.voided_by:
            raise FleetrelError(f"{record.reference} is not voided, so there is nothing to undo.")
        _refuse_if_superseded(connection, record)
        if obstacle := _obstacle(connection, record):
            raise FleetrelError(obstacle)
        origin = origins.begin(connection, "amend", record.reference)
        for register in _REGISTERS:
            if entry := record.facts.get(f"{register}_id"):
                registers.reinstate(connection, register, entry)
        stored = _bring_back(connection, record, origin)
        verdict = f"{record.reference} is back, as {stored}: {_described(connection, record)}."
    return Reply(verdict, stored, undo=Action("void", stored))


def _obstacle(connection: "Connection", record: Record) -> str | None:
    """Why a voided record cannot be brought back alone."""
    assert record.voided_by
    origin = origins.load(connection, {record.voided_by})[record.voided_by]
    job = following.job_of(connection, record)
    if origin.action == "undo" and origin.subject.startswith("import"):
        return f"{record.reference} went with its whole import. To have it back, import its file."
    if job and job.voided_by and origins.corrections(connection).get(job.voided_by) != record.reference:
        return f"{record.reference} belongs to {job.reference}, which is voided. Bring that back first."
    if job and origins.corrections(connection).get(origin.id) != record.reference:
        return f"{record.reference} gave way when {job.reference} was read again. Correct what is there now."
    if origin.action == "undo":
        return f"{record.reference} went when {origin.subject} was undone. To have it back, enter it again."
    return None


def _bring_back(connection: "Connection", record: Record, origin: int) -> str:
    if record.table == "job":
        return following.store_again(connection, record, {}, origin).reference
    job = following.job_of(connection, record)
    if not job:
        return rows.add(connection, record.table, record.facts, origin, supersedes=record.reference)
    if job.voided_by:
        following.store_again(connection, job, {}, origin)
        return rows.latest(connection, record).reference
    facts = record.facts
    if job.number != record.job_number or job.owner != record.owner:
        facts = facts | {name: job.facts[name] for name in following.VISIT}
    return rows.add(connection, "event", facts, origin, supersedes=record.reference, job_number=job.number)


def amend(
    database: Database,
    reference: str,
    *,
    reason: str | None = None,
    new: New = False,
    force: bool = False,
    **given: Typed,
) -> Reply:
    """Replace a record with a copy in which the `given` fields differ. Empty text clears a field.

    A job's events follow it. A job follows an event's vehicle, date, odometer and work order, and its cost.
    """
    with database.writing() as connection:
        record = _live(connection, reference)
        typed_fields.only(given, record.kind.typed, f"{record.reference} is of the kind {record.kind.noun}, and")
        origin = origins.begin(connection, "amend", _subject(record, reason))
        before = _resolved(connection, record)
        facts, warnings = _amended(connection, record.kind, before, given, new, origin)
        changes = {name: value for name, value in facts.items() if value != before[name]}
        if not changes:
            takes = typed_fields.inputs(record.kind.typed)
            raise FleetrelError(f"That changes nothing in {record.reference}. Give a new value with ", takes, ".")
        _check_complete(record, facts)
        visit = _visit(connection, record)
        if record.table in REVIEWED_KINDS and changes.keys() & _REVIEWED:
            # The rest of a visit moves with a new date or odometer, so it cannot speak against them.
            moving = visit if changes.keys() & following.VISIT else [record]
            review = Review.of(connection, record.table, facts, ignoring={other.reference for other in moving})
            warnings += review.accept(force)
        stored, notes = _replace(connection, record, changes, origin)
        old, now = ({name: _plain(connection, name, side[name]) for name in changes} for side in (before, facts))
        warnings += notes + _withdraw(connection, visit, origin)
    said = [_change_in_words(name, old[name], now[name]) for name in changes]
    verdict = f"Amended {record.reference}, which is now {stored}: {'; '.join(said)}."
    lost_lines = "text" in changes and record.facts.get("lines")
    return Reply(verdict, stored, undo=None if lost_lines else _way_back(stored, old), warnings=tuple(warnings))


def _change_in_words(name: str, old: Any, now: Any) -> str:
    if name == "text" and now:
        return f'its text is now "{now}"'
    return f"{name.removesuffix('_id').replace('_', ' ')} {typed_fields.shown(old)} is now {typed_fields.shown(now)}"


def _amended(
    connection: "Connection", kind: RecordKind, before: dict[str, Any], given: dict[str, Typed], new: New, origin: int
) -> tuple[dict[str, Any], list[str]]:
    facts, fleet, notes = dict(before), settings(connection), []
    for register in _REGISTERS:
        if (name := given.pop(register, None)) is not None:
            facts[f"{register}_id"], entered = lookup.entered(connection, register, str(name), new, origin)
            notes += entered
    unit = facts.get("unit") or fleet.unit
    if "vehicle_id" in facts:
        unit = registers.vehicles(connection, facts["vehicle_id"])[0].unit
    return facts | typed_fields.read(kind, given, unit, fleet.currency), notes


def _replace(connection: "Connection", record: Record, changes: dict[str, Any], origin: int) -> tuple[str, list[str]]:
    """Store the amended record, and whatever must follow it. Returns its reference, and notes."""
    if record.table == "job":
        if "text" in changes:
            changes = changes | {"lines": ()}
        job = following.store_again(connection, record, changes, origin)
        return job.reference, _now_reads(connection, job)
    rows.void(connection, record, origin)
    facts, links, notes = record.facts | changes, {}, []
    if record.table == "interval" and facts["every"] and not facts["unit"]:
        facts["unit"] = settings(connection).unit
    if (its_job := following.job_of(connection, record)) and not its_job.voided_by:
        if followed := following.job_changes(its_job, record, changes):
            its_job = following.store_again(connection, its_job, followed, origin, reread=False)
            others = len(following.live_events(connection, its_job))
            with_it = f", and so does the rest of it ({count(others, 'event')})" if others else ""
            notes.append(Note("job-follows", f"Its job follows, as {its_job.reference}{with_it}."))
        links = {"job_number": its_job.number}
    return rows.add(connection, record.table, facts, origin, supersedes=record.reference, **links), [*notes]


def _now_reads(connection: "Connection", job: Record) -> list[str]:
    events = following.live_events(connection, job)
    parts = [
        f"{event.reference} {_plain(connection, 'component_id', event.facts['component_id'])} ({event.facts['kind']})"
        for event in events
    ]
    return [Note("events-follow", f"Its events are now {listing(parts, 12)}." if parts else "It names no part.")]


def _visit(connection: "Connection", record: Record) -> list[Record]:
    """The record, with its job and that job's live events if it has any."""
    job = record if record.table == "job" else following.job_of(connection, record)
    return [job, *following.live_events(connection, job)] if job and not job.voided_by else [record]


def _way_back(reference: str, old: dict[str, Any]) -> Action:
    given = typed_fields.as_given(old) | {"force": True}
    if any(name.endswith("_id") for name in old):
        given["new"] = True
    return Action("amend", reference, **given)


def _live(connection: "Connection", reference: str) -> Record:
    record = rows.get(connection, reference)
    if record.voided_by:
        _refuse_if_superseded(connection, record)
        origin = origins.load(connection, {record.voided_by})[record.voided_by]
        voided = f"{record.reference} was already voided by {origin.author} on {origin.recorded_at:%Y-%m-%d}."
        if _obstacle(connection, record):
            raise FleetrelError(voided)
        raise FleetrelError(f"{voided} To have it back: ", Action("void", record.reference, undo=True))
    return record


def _refuse_if_superseded(connection: "Connection", record: Record) -> None:
    latest = rows.latest(connection, record)
    if latest is not record:
        raise FleetrelError(f"{record.reference} has been replaced by {latest.reference}. Correct that one instead.")


def _check_complete(record: Record, facts: dict[str, Any]) -> None:
    if missing := typed_fields.missing(record.kind, facts):
        raise FleetrelError(typed_fields.inputs(missing, " and "), " cannot be cleared. To drop the record, void it.")
    if record.table in ("event", "job") and facts["date"] is None and facts["odometer"] is None:
        subject = "An event" if record.table == "event" else "A job"
        raise FleetrelError(f"{subject} needs a date or an odometer. Keep one of them.")
    if record.table == "job" and has_words(record.facts) and not has_words(facts):
        raise FleetrelError(Input("text"), " cannot be cleared. To drop the job, void it.")


def _subject(record: Record, reason: str | None) -> str:
    said = typed_fields.value_of(_REASON, reason or "")
    return f"{record.reference}: {said}" if said else record.reference


def _resolved(connection: "Connection", record: Record) -> dict[str, Any]:
    """The record's facts, with merged names as the entries that they stand for."""
    linked = [register for register in _REGISTERS if record.facts.get(f"{register}_id")]
    return record.facts | {f"{r}_id": registers.target(connection, r, record.facts[f"{r}_id"]) for r in linked}


def _described(connection: "Connection", record: Record) -> str:
    facts = _resolved(connection, record)
    if record.table in REVIEWED_KINDS:
        return Review.of(connection, record.table, facts).described(record)
    if record.table == "interval":
        figure = in_words(facts["every"], facts["unit"], facts["every_days"]) or "ended"
    else:
        main = [field for field in record.kind.typed if field.required and field.type is not LINK]
        figure = ", ".join(typed_fields.shown(facts[field.name]) for field in main)
    noun = facts["kind"] if record.table == "movement" else record.kind.noun
    owner = f"{record.kind.owner}_id"
    when = f" on {facts['date']}" if facts["date"] else ""
    return f"{noun} of {_plain(connection, owner, facts[owner])}, {figure}{when}"


def _withdraw(connection: "Connection", records: Sequence[Record], origin: int) -> list[Note]:
    notes = []
    for register in _REGISTERS:
        for entry in sorted({record.facts.get(f"{register}_id") or 0 for record in records} - {0}):
            if name := registers.withdraw_if_unused(connection, register, entry, origin):
                sentence = f'The {register} "{name}" had no other record, and is off the list.'
                notes.append(Note("withdrawn", sentence, subject=name))
    return notes


def _plain(connection: "Connection", field: str, value: Any) -> Any:
    return registers.names_by_id(connection, field[:-3], [value])[value] if field.endswith("_id") else value
