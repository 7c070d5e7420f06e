"""A job and its events are corrected together: they share a vehicle, a day and a meter, and the job has their costs."""

from typing import TYPE_CHECKING, Any

from fleetrel.records.kinds import FIGURES
from fleetrel.store import registers, rows
from fleetrel.store.rows import Record
from fleetrel.workshop.jobs.events import Rereading, earlier_events, has_words
from fleetrel.workshop.jobs.meaning import COPIED

if TYPE_CHECKING:
    from sqlalchemy import Connection

VISIT = ("vehicle_id", "date", "odometer", "work_order")
_READ_FROM = ("text", "lines", "kind", *FIGURES)


def live_events(connection: "Connection", job: Record) -> list[Record]:
    return [event for event in rows.events_of(connection, job) if not event.voided_by]


def job_of(connection: "Connection", record: Record) -> Record | None:
    """The latest version of an event's job, which may be voided."""
    if not record.job_number:
        return None
    return rows.latest(connection, rows.job_of(connection, record))


def store_again(
    connection: "Connection", job: Record, changes: dict[str, Any], origin: int, reread: bool = True
) -> Record:
    """Replace a job by a copy with `changes`, or bring a voided one back. Its events follow it."""
    events = [event for event in rows.events_of(connection, job) if event.voided_by in (None, job.voided_by)]
    rows.void_all(connection, [record for record in (job, *events) if not record.voided_by], origin)
    stored = rows.get(connection, rows.add(connection, "job", job.facts | changes, origin, supersedes=job.reference))
    # Words may have been taught while a job was voided.
    reread = reread and has_words(job.facts | changes) and bool(job.voided_by or changes.keys() & _READ_FROM)
    for event in events:
        if reread and event.from_text:
            continue
        registers.reinstate(connection, "component", event.facts["component_id"])
        facts = event.facts | _followed(event, job, changes, alone=len(events) == 1)
        links = {"job_number": stored.number, "from_text": event.from_text, "supersedes": event.reference}
        rows.add(connection, "event", facts, origin, **links)
    if reread:
        rereading = Rereading(connection, origin)
        rereading.read(stored, rows.events_of(connection, stored) + earlier_events(connection, stored))
        rereading.store()
    return stored


def _followed(event: Record, job: Record, changes: dict[str, Any], alone: bool) -> dict[str, Any]:
    """What a change to a job changes in one of its events."""
    followed = {name: changes[name] for name in VISIT if name in changes}
    followed |= {name: changes[name] for name in COPIED if name in changes and event.facts[name] == job.facts[name]}
    if changes.get("kind") and not has_words(job.facts):
        followed["kind"] = changes["kind"]
    for name in changes.keys() & FIGURES:
        if alone and event.facts[name] is not None and event.facts[name] == job.facts[name]:
            followed[name] = changes[name]
    return followed


def job_changes(job: Record, event: Record, changes: dict[str, Any]) -> dict[str, Any]:
    """What a change to an event changes in its job, whose figures include the event's."""
    followed = {name: changes[name] for name in VISIT if name in changes}
    for name in changes.keys() & FIGURES:
        whole, old, new = job.facts[name], event.facts[name], changes[name]
        if whole is None or old is None:
            continue
        if whole == old:
            followed[name] = new
        elif new is not None:
            followed[name] = whole + new - old
    return followed
