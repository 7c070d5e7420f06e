"""Keeping stored jobs' events in line with their words, and leaving corrections made by hand alone."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from fleetrel.records import names
from fleetrel.records.kinds import FIGURES
from fleetrel.store import origins, registers, rows
from fleetrel.store.rows import Record
from fleetrel.workshop.jobs.meaning import Interpreter, Work, enter_components, event_facts

if TYPE_CHECKING:
    from sqlalchemy import Connection

_COMPARED = ("position", "quantity", "kind", *FIGURES)
_MEANINGS_KEPT = 50_000

Slot = tuple[str, str]  # a component's name and a position, as they are compared


@dataclass
class EventChanges:
    """What reading jobs again has changed."""

    jobs: int = 0
    added: int = 0
    voided: int = 0
    left_alone: int = 0  # jobs whose words now contradict a correction made by hand
    new_components: list[str] = field(default_factory=list)
    removed_components: list[str] = field(default_factory=list)


class Rereading:
    """One pass over some jobs, inside the change `origin`. Call `read` for each job, then `store`."""

    def __init__(self, connection: "Connection", origin: int) -> None:
        self._connection, self._origin = connection, origin
        self._meaning = lru_cache(_MEANINGS_KEPT)(Interpreter(connection).meaning)
        self._component_names = registers.names_by_id(connection, "component")
        self._corrections = origins.corrections(connection)
        self._new: list[tuple[Record, Work]] = []
        self._stale: list[Record] = []
        self._changes = EventChanges()

    def read(self, job: Record, events: Sequence[Record]) -> None:
        """`events` are all that the job and its earlier versions have had, voided ones included."""
        work = self._meaning(job.facts["text"], job.facts["lines"], job.facts["kind"]).work
        live = [event for event in events if not event.voided_by]
        stale = [event for event in live if event.from_text]
        by_hand = {self._slot(event) for event in live if not event.from_text}
        struck = {self._slot(event) for event in events if self._was_corrected(event)}
        named = {_slot(piece.component, piece.position) for piece in work}
        # A part was corrected into another, and the words now give a third: there is no telling which is meant.
        if struck - named and by_hand - named and named - struck - by_hand - set(map(self._slot, stale)):
            self._changes.left_alone += 1
            return
        new = []
        for piece in work:
            if _slot(piece.component, piece.position) in by_hand | struck:
                continue
            if same := next((event for event in stale if self._says_the_same(event, piece, job)), None):
                stale.remove(same)
            else:
                new.append((job, piece))
        if new or stale:
            self._changes.jobs += 1
            self._new += new
            self._stale += stale

    def store(self) -> EventChanges:
        connection, origin, changes = self._connection, self._origin, self._changes
        ids, changes.new_components = enter_components(connection, [piece for _, piece in self._new], origin)
        rows.void_all(connection, self._stale, origin)
        events = [
            event_facts(piece, job.facts, ids[piece.component]) | {"job_number": job.number, "from_text": True}
            for job, piece in self._new
        ]
        rows.add_all(connection, "event", events, origin)
        changes.added, changes.voided = len(events), len(self._stale)
        changes.removed_components = withdraw_components(connection, self._stale, origin)
        return changes

    def _slot(self, event: Record) -> Slot:
        return _slot(self._component_names[event.facts["component_id"]], event.facts["position"])

    def _was_corrected(self, event: Record) -> bool:
        """Whether the event itself was voided or amended, and did not just follow its job."""
        return event.voided_by in self._corrections and self._corrections[event.voided_by] == event.reference

    def _says_the_same(self, event: Record, piece: Work, job: Record) -> bool:
        if self._slot(event) != _slot(piece.component, piece.position):
            return False
        facts = event_facts(piece, job.facts, event.facts["component_id"])
        return all(facts[name] == event.facts[name] for name in _COMPARED)


def read_all_again(connection: "Connection", origin: int) -> EventChanges:
    """Read every live job with the words that are now in force. One vehicle's records are held at a time."""
    rereading = Rereading(connection, origin)
    for vehicle in rows.last_numbers(connection, "job"):
        jobs = [job for job in rows.of_owners(connection, "job", [vehicle]) if has_words(job.facts)]
        if not jobs:
            continue
        events: dict[int | None, list[Record]] = defaultdict(list)
        for event in rows.of_owners(connection, "event", [vehicle], voided=True):
            events[event.job_number].append(event)
        for job in jobs:
            rereading.read(job, events[job.number] + earlier_events(connection, job))
    return rereading.store()


def earlier_events(connection: "Connection", job: Record) -> list[Record]:
    """The events of the versions that an amended job replaced."""
    events = []
    while job.supersedes:
        job = rows.get(connection, job.supersedes)
        events += rows.events_of(connection, job)
    return events


def has_words(job: dict[str, Any]) -> bool:
    return bool(job["text"] or job["lines"])


def withdraw_components(connection: "Connection", voided: Iterable[Record], origin: int) -> list[str]:
    """Take the components of voided events off the list, where nothing else stands on them."""
    entries = sorted({event.facts["component_id"] for event in voided})
    gone = (registers.withdraw_if_unused(connection, "component", entry, origin) for entry in entries)
    return [name for name in gone if name]


@lru_cache(4096)
def _slot(component: str, position: str | None) -> Slot:
    return names.key(component), names.position_key(position or "")
