"""What a job's words mean for the records: which events, of which kind, and with what share of its cost.

Importing, `job`, `amend` and `teach` all come through here, so one text always gives the same events.
"""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

from fleetrel.records import kinds, names
from fleetrel.records.amounts import money_units, money_value
from fleetrel.records.job_lines import Line, Lines
from fleetrel.records.kinds import FIGURES
from fleetrel.store import registers, taught_phrases
from fleetrel.text import Item, Parsed
from fleetrel.text.lines import read_lines
from fleetrel.workshop.typed_fields import is_count

if TYPE_CHECKING:
    from sqlalchemy import Connection

# An event takes these from its job as they are, and may take a share of the FIGURES.
COPIED = tuple(field.column for field in kinds.EVENT.fields if field.of_job)
_CACHED = 30_000
_NO_WORK = ("report", "advise", "decline")

Figures = Mapping[str, Decimal | float]


class Work(NamedTuple):
    """One part that a job fitted or mended: an event, less what it takes from the job."""

    component: str
    position: str | None
    quantity: float | None
    kind: str
    system: str
    presumed: bool  # it is a failure only because nothing says otherwise
    line_figures: Figures  # from lines that are about this part alone
    shared_by: int = 0  # among how many events the whole job's figures are divided; 0 if it has no share

    def figure(self, name: str, of_job: Decimal | float | None) -> Decimal | float | None:
        """One of the event's FIGURES, given the job's. A credit is not the price of a part."""
        if self.shared_by and of_job is not None and of_job >= 0:
            return _share(of_job, self.shared_by)
        return self.line_figures.get(name)


class Meaning(NamedTuple):
    work: tuple[Work, ...]
    other: tuple[Item, ...]  # checks, adjustments, advice and the like, which are no events
    unknown: tuple[str, ...]


class Interpreter:
    """Reads jobs with one fleet's words and components, as they were when it was made."""

    def __init__(self, connection: "Connection") -> None:
        self._reader = taught_phrases.reader(connection)
        self._of_item = lru_cache(_CACHED)(self._of_bare_item)
        self._of_short_reading = lru_cache(_CACHED)(self._of_plain_reading)
        components = registers.components(connection)
        self._named = {names.key(component.name): component for component in components}
        self._declared = {
            component.name: component.positions
            for component in components
            if component.positions and not is_count(component.positions)
        }

    def meaning(self, text: str | None, lines: Lines, kind: str | None) -> Meaning:
        """The arguments are the job's facts of those names."""
        work, readings = self._work(text, lines, kind)
        other = tuple(item for reading in readings for item in reading.items if not item.kind)
        unknown = tuple(dict.fromkeys(phrase for reading in readings for phrase in reading.unknown))
        return Meaning(tuple(work), other, unknown)

    def work(self, text: str | None, lines: Lines, kind: str | None) -> Sequence[Work]:
        """The work of `meaning` alone, which is all that an import needs."""
        return self._work(text, lines, kind)[0]

    def forget(self) -> None:
        """See `Reader.forget`."""
        self._reader.forget()
        self._of_short_reading.cache_clear()

    def _work(self, text: str | None, lines: Lines, kind: str | None) -> tuple[Sequence[Work], list[Parsed]]:
        if text and not lines:
            if kind == "preventive" and (listed := self._from_a_card(text)):
                return listed, []
            reading = self._reader.read(text)
            # Short readings recur in many wordings, and long ones seldom.
            of_reading = self._of_short_reading if len(reading.items) == 1 else self._of_plain_reading
            return of_reading(reading, kind), [reading]
        read = read_lines(self._reader, text, lines)
        readings = [reading for _, reading in read]
        work = _joined([piece for line, reading in read for piece in self._of_line(line, reading, kind)])
        not_returned = [piece for piece in work if piece.quantity is None or piece.quantity > 0]
        return self._as_one_job(not_returned, readings, kind), readings

    def _of_plain_reading(self, reading: Parsed, kind: str | None) -> Sequence[Work]:
        work = _joined([piece for item in reading.items if (piece := self._of_item(item, kind))])
        return self._as_one_job(work, [reading], kind)

    def _as_one_job(self, work: list[Work], readings: list[Parsed], kind: str | None) -> Sequence[Work]:
        """With what only the whole job tells: whether its one part failed, and whether it bears the job's cost."""
        if kind == "failure" and len(work) == 1 and work[0].kind == "preventive" and not self._is_fluid(work[0]):
            # A breakdown that took one part was that part's failure, though it is usually changed at a service.
            work = [work[0]._replace(kind="failure")]
        if _is_one_part(readings, work):
            work = [piece._replace(shared_by=len(work)) for piece in work]
        return work

    def _of_bare_item(self, item: Item, kind: str | None) -> Work | None:
        """The work of an item in a plain text, which has no line to add a position, a quantity or figures."""
        work = self._of_line(Line(""), Parsed((item,)), kind)
        return work[0] if work else None

    def _from_a_card(self, text: str) -> tuple[Work, ...]:
        """The work of a job card's list, "air dryer, front tyre (left)", or none if the text is anything else.

        Registered names are taken as they stand, whatever the reader would make of their words.
        """
        slots: dict[tuple[str, str | None], None] = {}
        entry = ""
        for piece in text.split(","):
            entry = f"{entry},{piece}" if entry else piece  # a name may hold a comma
            if slot := self._slot(entry):
                slots[slot], entry = None, ""
        if entry.strip():
            return ()
        shared_by = len(slots) if len({name for name, _ in slots}) == 1 else 0
        return tuple(Work(name, position, None, "preventive", "", False, {}, shared_by) for name, position in slots)

    def _slot(self, entry: str) -> tuple[str, str | None] | None:
        """A registered name, with or without a position in brackets after it."""
        if component := self._named.get(names.key(entry)):
            return component.name, None
        name, _, position = entry.strip().removesuffix(")").rpartition(" (")
        if not (component := self._named.get(names.key(name))) or not entry.strip().endswith(")"):
            return None
        declared = {names.position_key(place): place for place in component.positions}
        if place := declared.get(names.position_key(position)):
            return component.name, place
        # Undeclared positions are those that the log names, which a card writes as one word.
        is_side = set(position.split("-")) <= {"front", "rear", "left", "right", "inner", "outer", "upper", "lower"}
        return (component.name, position) if is_side and not declared else None

    def _of_line(self, line: Line, reading: Parsed, job_kind: str | None) -> list[Work]:
        items = [item for item in reading.items if item.kind]
        stated = line.kind or job_kind
        work = []
        for item in items:
            position = self._position(item.part, item.position or line.position)
            presumed = item.fitted and item.cause == "unsaid" and not stated
            quantity = _quantity(item, line, alone=len(items) == 1)
            work.append(Work(item.part, position, quantity, _kind(item, stated), item.system, presumed, {}))
        if (figures := line.figures()) and _is_one_part([reading], work):
            shares = {name: _share(value, len(work)) for name, value in figures.items()}
            work = [piece._replace(line_figures=shares) for piece in work]
        return work

    def _position(self, component: str, said: str | None) -> str | None:
        """A position in the component's own terms: where it has `front` and `rear`, `front-left` is `front`."""
        if not said:
            return None
        said = names.position_key(said)
        if component not in self._declared:
            return said
        said_words = set(said.split("-"))
        declared = {name: set(names.position_key(name).split("-")) for name in self._declared[component]}
        if wider := [name for name, its_words in declared.items() if its_words <= said_words]:
            return max(wider, key=len)
        return said if any(said_words < its_words for its_words in declared.values()) else None

    def _is_fluid(self, work: Work) -> bool:
        part = self._reader.part(work.component)
        return bool(part and part.fluid)


def event_facts(work: Work, job: Mapping[str, Any], component_id: int) -> dict[str, Any]:
    """The event that a piece of work is, given its job's facts."""
    facts = {"component_id": component_id, "position": work.position, "quantity": work.quantity, "kind": work.kind}
    facts |= {name: job.get(name) for name in COPIED}
    return facts | {name: work.figure(name, job.get(name)) for name in FIGURES}


def enter_components(connection: "Connection", work: Iterable[Work], origin: int) -> tuple[dict[str, int], list[str]]:
    """The id of each component that the work names, and the names that had to be entered. These get their system."""
    systems = {piece.component: piece.system for piece in work}
    if not systems:
        return {}, []
    entries, created = registers.ensure(connection, "component", list(systems), origin)
    ids = dict(zip(systems, entries, strict=True))
    details = [(ids[name], {"system": systems[name]}, None) for name in created if systems[name]]
    registers.describe(connection, "component", details, origin)
    return ids, created


def _kind(item: Item, stated: str | None) -> str:
    """What the words say comes first, then the kind of the job. A job of kind `repair` replaces nothing."""
    if stated == "repair" or not item.fitted:
        return "repair"
    if item.cause == "unsaid":
        return stated or "failure"
    return "failure" if item.cause == "failed" else "preventive"


def _quantity(item: Item, line: Line, alone: bool) -> float | None:
    if line.labor:
        return None  # such a line counts hours
    if line.quantity is None:
        return item.quantity
    if alone:
        return line.quantity
    # The line counts several parts together, so its number says only whether they were used or returned.
    if line.quantity > 0:
        return item.quantity
    return -(item.quantity or 1) if line.quantity else 0


def _joined(work: list[Work]) -> list[Work]:
    """One piece of work for each part and position, however often the job names it."""
    if len(work) < 2 or len({piece.component for piece in work}) == len(work):
        return work
    by_component: dict[str, list[Work]] = {}
    for piece in work:
        by_component.setdefault(piece.component, []).append(piece)
    return [piece for pieces in by_component.values() for piece in _joined_part(pieces)]


def _joined_part(pieces: list[Work]) -> list[Work]:
    if len(pieces) == 1:
        return pieces
    by_position: dict[str | None, Work] = {}
    for piece in pieces:
        earlier = by_position.get(piece.position)
        by_position[piece.position] = _together(earlier, piece) if earlier else piece
    heading = by_position.get(None)
    placed = [piece for position, piece in by_position.items() if position]
    fitted = [piece for piece in placed if piece.kind != "repair"]
    if not heading or not fitted or (heading.quantity or 0) > sum(piece.quantity or 1 for piece in fitted):
        return list(by_position.values())
    if (heading.quantity or 0) < 0:
        return placed  # a return that does not say which
    # "Tyre replacement: 2 front tyres" names the same tyres twice.
    shares = {name: _share(value, len(fitted)) for name, value in heading.line_figures.items()}
    for piece in fitted:
        by_position[piece.position] = piece._replace(line_figures=_added(piece.line_figures, shares))
    del by_position[None]
    return list(by_position.values())


def _together(first: Work, second: Work) -> Work:
    """Two mentions of one slot. A failure outranks a planned change, and either outranks a repair."""
    ranked = sorted((first, second), key=lambda piece: (piece.kind == "repair", piece.presumed, piece.kind))
    counted = [piece.quantity for piece in ranked if (piece.kind == "repair") == (ranked[0].kind == "repair")]
    if any(quantity is not None and quantity < 0 for quantity in counted):
        counted = [1 if quantity is None else quantity for quantity in counted]
    given = [quantity for quantity in counted if quantity is not None]
    figures = _added(first.line_figures, second.line_figures)
    return ranked[0]._replace(quantity=sum(given) if given else None, line_figures=figures)


def _is_one_part(readings: Sequence[Parsed], work: Sequence[Work]) -> bool:
    """Whether all that was done is the same work on one part, so that the cost is honestly that part's."""
    if not work:
        return False
    first = work[0]
    for reading in readings:
        if reading.unknown or reading.other_work:
            return False
        for item in reading.items:
            if item.part != first.component and item.action not in _NO_WORK:
                return False
    return len(work) == 1 or all((piece.quantity, piece.kind) == (first.quantity, first.kind) for piece in work)


def _added(first: Figures, second: Figures) -> Figures:
    total: dict[str, Any] = dict(first)
    for name, value in second.items():
        total[name] = total.get(name, 0) + value
    return total


def _share(amount: Decimal | float, among: int) -> Decimal | float:
    """Money is rounded down, so that shares never come to more than the whole."""
    return money_value(money_units(amount) // among) if isinstance(amount, Decimal) else amount / among
