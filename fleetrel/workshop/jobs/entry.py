"""Logging a whole job in the mechanic's words. Like `log`, it reads one vehicle's records and loads no arrays."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from fleetrel.common.errors import FleetrelError
from fleetrel.common.messages import Action, Message
from fleetrel.common.notes import Note
from fleetrel.common.phrases import listing
from fleetrel.records import kinds
from fleetrel.records.kinds import FIGURES
from fleetrel.store import Database, origins, registers, rows
from fleetrel.store.database import settings
from fleetrel.workshop import due_work, lookup, typed_fields
from fleetrel.workshop.jobs.meaning import Interpreter, Meaning, enter_components, event_facts
from fleetrel.workshop.lookup import New
from fleetrel.workshop.replies import Doubtful, Reply, WasDue
from fleetrel.workshop.review import NO_ODOMETER, Review
from fleetrel.workshop.typed_fields import Typed


@dataclass(frozen=True)
class Understood:
    """One part that a job names. `action` is the kind of its event; or, with no `record`, what else was done to it."""

    record: str | None
    action: str
    component: str
    position: str | None
    quantity: float | None
    ran: float | None


@dataclass(frozen=True)
class LoggedJob(Reply):
    parts: tuple[Understood, ...] = ()
    unknown: tuple[str, ...] = ()


def log_job(
    database: Database,
    vehicle: str,
    text: str,
    *,
    new: New = False,
    force: bool = False,
    offer: bool = False,
    **given: Typed,
) -> LoggedJob:
    """Store a job, by default of today, and an event for each part that its `text` says was fitted or mended.

    `given` takes date, odometer, kind, costs, hours, work_order, supplier and note. `new` enters a vehicle that is not
    registered, and `force` keeps a job that looks like a mistake. With `offer`, work that was due raises `WasDue`.
    """
    typed_fields.only(given, [field for field in kinds.JOB.typed if field.name != "vehicle"], "A job")
    with database.writing() as connection:
        origin = origins.begin(connection, "job", "job")
        vehicle_id, warnings = lookup.entered(connection, "vehicle", vehicle, new, origin)
        unit = registers.vehicles(connection, vehicle_id)[0].unit
        typed = typed_fields.read(kinds.JOB, {"text": text, **given}, unit, settings(connection).currency)
        facts: dict[str, Any] = {"vehicle_id": vehicle_id, "date": date.today()}
        facts |= {name: value for name, value in typed.items() if value is not None}
        if "text" not in facts:
            raise FleetrelError('Nothing was stored: say what was done, as in "oil, oil filter, 2 front tyres".')
        review = Review.of(connection, "job", facts)
        warnings += review.accept(force)
        meaning = Interpreter(connection).meaning(facts["text"], (), facts.get("kind"))
        component_ids, created = enter_components(connection, meaning.work, origin)
        events = [event_facts(work, facts, component_ids[work.component]) for work in meaning.work]
        reviews = [review.of_part(connection, event) for event in events]
        if not force and (doubts := [doubt for each in reviews for doubt in each.doubts_of_part()]):
            raise Doubtful(doubts, "text")
        presumed = [each for work, each in zip(meaning.work, reviews, strict=True) if work.presumed]
        due = list(dict.fromkeys(filter(None, (due_work.was_due(connection, each) for each in presumed))))
        if due and offer:
            raise WasDue(" ".join(due))
        job = rows.get(connection, rows.add(connection, "job", facts, origin))
        references = [rows.add(connection, "event", e, origin, job_number=job.number, from_text=True) for e in events]
    if created:
        warnings.append(Note("new-component", f"New on the list of components: {listing(created, 12)}."))
    if events and "odometer" not in facts and unit != "days":
        warnings.append(Note("no-odometer", NO_ODOMETER))
    if due:
        warnings.append(due_work.note(" ".join(due), job.reference))
    if meaning.unknown:
        warnings.append(_not_understood(meaning.unknown))
    figures = typed_fields.in_words({name: facts[name] for name in FIGURES if name in facts})
    verdict = f"Logged {job.reference}: {'; '.join([review.described(review.record, with_text=False), *figures])}."
    if not events:
        verdict += " It names no part that was fitted or mended."
    return LoggedJob(
        verdict,
        job.reference,
        unit=unit,
        undo=Action("void", job.reference),
        warnings=tuple(warnings),
        parts=_understood(meaning, references, reviews, created),
        unknown=meaning.unknown,
    )


def _understood(
    meaning: Meaning, references: list[str], reviews: list[Review], created: list[str]
) -> tuple[Understood, ...]:
    parts = []
    for work, reference, review in zip(meaning.work, references, reviews, strict=True):
        # The log never tracked a component that this job enters, so the old part's age is not known.
        lasted = None if work.component in created else review.run()[0]
        parts.append(Understood(reference, work.kind, work.component, work.position, work.quantity, lasted))
    parts += [Understood(None, item.action, item.part, item.position or None, None, None) for item in meaning.other]
    return tuple(parts)


def _not_understood(phrases: tuple[str, ...]) -> Note:
    quoted = listing([f'"{phrase}"' for phrase in phrases])
    remedy = Message("To say what it means: ", Action("teach", phrases[0]))
    return Note("not-understood", f"Kept in the job, but not understood: {quoted}.", remedy)
