"""A typed record set against the rest of its vehicle's records, before it is stored."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from textwrap import shorten
from typing import TYPE_CHECKING, Any

from fleetrel.common.messages import Action, Mention, Message
from fleetrel.common.notes import Note
from fleetrel.common.phrases import about, count, exact, listing
from fleetrel.records import kinds, names
from fleetrel.records.entries import Component, Vehicle
from fleetrel.store import registers, rows
from fleetrel.store.rows import Record
from fleetrel.workshop import sizes, typed_fields
from fleetrel.workshop.meter import Meter, question, remarks
from fleetrel.workshop.replies import Doubtful

if TYPE_CHECKING:
    from sqlalchemy import Connection

REVIEWED_KINDS = ("event", "job", "reading", "wear")
UNUSUAL_QUANTITY = 200  # more than the litres of oil in a large machine
_TIMES_THE_USUAL = 10
NO_ODOMETER = "With no odometer, the distance is estimated from the date and the readings around it."


@dataclass(frozen=True)
class Review:
    record: Record
    vehicle: Vehicle
    component: Component | None
    metered: list[Record]  # the vehicle's other live events, jobs and readings
    siblings: list[Record]  # its other live records of the same table and component

    @classmethod
    def of(
        cls, connection: "Connection", table: str, facts: dict[str, Any], ignoring: Collection[str] = ()
    ) -> "Review":
        """Read the one vehicle's records, less those that an amendment would replace."""
        facts = dict.fromkeys(kinds.RECORDS[table].columns) | facts
        vehicle = registers.vehicles(connection, facts["vehicle_id"])[0]
        owners = registers.family(connection, "vehicle", vehicle.id)
        others = {
            name: [record for record in rows.of_owners(connection, name, owners) if record.reference not in ignoring]
            for name in {"event", "job", "reading", table}
        }
        component, siblings = None, others[table]
        if "component_id" in facts:
            component = registers.components(connection, facts["component_id"])[0]
            spellings = registers.family(connection, "component", component.id)
            siblings = [record for record in siblings if record.facts["component_id"] in spellings]
        record = Record(table, vehicle.id, 0, facts, 0, None, None, None)
        return cls(record, vehicle, component, others["reading"] + others["event"] + others["job"], siblings)

    def of_part(self, connection: "Connection", facts: dict[str, Any]) -> "Review":
        """The review of one event of this job, from the records that were already read."""
        component = registers.components(connection, facts["component_id"])[0]
        spellings = registers.family(connection, "component", component.id)
        events = (record for record in self.metered if record.table == "event")
        siblings = [record for record in events if record.facts["component_id"] in spellings]
        record = Record("event", self.vehicle.id, 0, dict.fromkeys(kinds.EVENT.columns) | facts, 0, None, None, None)
        return Review(record, self.vehicle, component, self.metered, siblings)

    @cached_property
    def _without(self) -> Meter:
        return Meter.of(self.vehicle, self.metered)

    @cached_property
    def _meter(self) -> Meter:
        return Meter.of(self.vehicle, [*self.metered, self.record])

    @cached_property
    def _slot(self) -> list[Record]:
        """The siblings that are, or could be, of the same position."""
        position = _position(self.record)
        return [other for other in self.siblings if not position or _position(other) in ("", position)]

    def accept(self, force: bool) -> list[str]:
        """Raise `Doubtful` unless the record is believable or forced. Returns what the user should know."""
        misfit = question(self._without, self._meter, self.record)
        answers = {
            None: self._repeat(),
            "date": self._date_doubt(),
            "odometer": misfit,
            "position": self._position_doubt(),
            "quantity": self._quantity_doubt(),
            "size": sizes.doubt(self.record, self.siblings) if self.record.table == "wear" else None,
        }
        doubts = {field: doubt for field, doubt in answers.items() if doubt}
        if doubts and not force:
            raise Doubtful(list(doubts.values()), next(iter(doubts)))
        if misfit:
            sentence = "The odometer is kept as typed. Results use it only if it fits."
            return [Note("odometer-forced", sentence, Message(Mention("check"), " tells."), self.vehicle.name)]
        return remarks(self._without, self._meter, self.record)

    def doubts_of_part(self) -> list[str]:
        """What is doubtful about one event of a job whose day and odometer have been accepted."""
        return [doubt for doubt in (self._repeat(), self._quantity_doubt()) if doubt]

    def twin(self) -> Record | None:
        """A live record that says the same thing."""
        facts = self.record.facts
        if self.record.table != "event":
            same = [name for name in facts if not name.endswith("_id")]
            if self.record.table == "job":
                same = ["date", "odometer", "text", "work_order"]
            return next((other for other in self.siblings if all(other.facts[n] == facts[n] for n in same)), None)
        for other in self._slot:
            odometers = (facts["odometer"], other.facts["odometer"])
            same = other.facts["date"] == facts["date"] if None in odometers else odometers[0] == odometers[1]
            if same and other.facts["kind"] == facts["kind"]:
                return other
        return None

    def _repeat(self) -> str | None:
        twin = self.twin()
        if not twin:
            return None
        return f"This looks like {twin.reference}, which is already logged: {self.described(twin)}."

    def _date_doubt(self) -> str | None:
        day, vehicle = self.record.facts["date"], self.vehicle
        if day and day > date.today():
            return f"{day} is in the future. Check the year."
        if day and vehicle.retired and day > vehicle.retired:
            return f"{vehicle.name} was retired on {vehicle.retired}, before {day}."
        return None

    def _position_doubt(self) -> str | None:
        declared = self.component.positions if self.component else ()
        if not declared or typed_fields.is_count(declared):
            return None
        if _position(self.record) in ("", *map(names.position_key, declared)):
            return None
        typed = self.record.facts["position"]
        hint = names.did_you_mean(typed, declared)
        return f'There is no position "{typed}". This component has {listing(declared, 24)}.{hint}'

    def _quantity_doubt(self) -> str | None:
        quantity = self.record.facts.get("quantity")
        if not quantity or not self.component:
            return None
        earlier = [other.facts["quantity"] or 0 for other in self.siblings]
        whole_set = (self.component.quantity or 0) * max(len(self.component.positions), 1)
        if quantity <= max(UNUSUAL_QUANTITY, _TIMES_THE_USUAL * max([whole_set, *earlier])):
            return None
        return f"{exact(quantity)} is an unusual quantity of {self.component.name} for one job."

    def described(self, record: Record, with_text: bool = True) -> str:
        """A record of this vehicle and component, in a phrase."""
        facts, unit = record.facts, self.vehicle.unit
        part = self.component.name if self.component else ""
        if facts.get("position"):
            part += f" ({facts['position']})"
        when = f" on {facts['date']}" if facts["date"] else ""
        if record.table == "reading":
            meter = ", on a new meter" if facts["meter_replaced"] else ""
            return f"{self.vehicle.name} at {exact(facts['odometer'])} {unit}{when}{meter}"
        at = "" if facts["odometer"] is None else f" at {exact(facts['odometer'])} {unit}"
        if record.table == "job":
            text = f', "{shorten(facts["text"], 60, placeholder="...")}"' if with_text and facts["text"] else ""
            return f"job on {self.vehicle.name}{at}{when}{text}"
        if record.table == "wear":
            plane = f", plane {facts['plane']}" if facts["plane"] else ""
            return f"{facts['surface']}{plane} of {part} on {self.vehicle.name} measures {facts['size']:.10g}{at}{when}"
        kind = "preventive replacement" if facts["kind"] == "preventive" else facts["kind"]
        return f"{kind} of {part} on {self.vehicle.name}{at}{when}"

    def notes(self) -> list[str]:
        """How an event will be counted, where that is not obvious."""
        facts, vehicle, component = self.record.facts, self.vehicle, self.component
        if not component or self.record.table != "event":
            return []
        notes: list[str] = []

        def note(code: str, sentence: str, remedy: str = "") -> None:
            notes.append(Note(code, sentence, remedy, component.name))

        if component.models and names.key(vehicle.model or "") not in map(names.key, component.models):
            models = listing(component.models)
            note("other-model", f"{component.name} is listed for {models}, which {vehicle.name} is not.")
        if facts["odometer"] is None and vehicle.unit != "days":
            note("no-odometer", NO_ODOMETER)
        if facts["kind"] != "repair" and len(component.positions) > 1 and not facts["position"]:
            among = (
                len(component.positions) if typed_fields.is_count(component.positions) else listing(component.positions)
            )
            note("no-position", f"With no position, it counts against the oldest of {among}.")
        for other in self._slot:
            if not facts["date"] or other.facts["date"] != facts["date"]:
                continue
            if {facts["kind"], other.facts["kind"]} == {"failure", "preventive"}:
                note("same-day", f"Together with {other.reference} of the same day, it counts as one failure.")
            elif facts["kind"] == other.facts["kind"]:
                note("same-day", f"{other.reference} is of the same part and day.", "If both are one job, void one.")
        return notes

    def run(self) -> tuple[float | None, str]:
        """How far the replaced part ran, if that is known, and the sentence that says so."""
        facts, unit = self.record.facts, self.vehicle.unit
        if facts["kind"] == "repair":
            return None, "The part stays on, and its life goes on."
        declared = self.component.positions if self.component else ()
        positions = {*map(names.position_key, declared), *map(_position, [self.record, *self.siblings])} - {""}
        if len(positions) > 1 and not all(map(_position, [self.record, *self._slot])):
            pointer = Action("lives", self.component.name if self.component else "")
            return None, Message("Not every record has its position; for how far the part ran, see: ", pointer)
        end, estimated = self._total(self.record)
        if end is None:
            return None, "How far the part ran is not known until the vehicle has odometer readings."
        earlier = []
        for other in self._slot:
            (total, guessed), day = self._total(other), other.facts["date"]
            if other.facts["kind"] == "repair" or (day == facts["date"] and other.facts["kind"] != facts["kind"]):
                continue
            if total is None and day <= facts["date"]:
                return None, f"How far the part ran is not known, as no reading places {other.reference} of {day}."
            if total is not None and total <= end:
                earlier.append((total, guessed, other.reference))
        if earlier:
            start, guessed, previous = max(earlier)
            estimated, since = estimated or guessed, f"since it was fitted ({previous})"
        elif self._from_new():
            start, since = 0.0, "since the vehicle was new"
        elif unit == "days" and self.vehicle.in_service and end >= 0:
            return None, f"No earlier replacement is on record in its {count(end, 'day')} of service."
        else:
            seen = end - self._meter.marks[0].total if self._meter.marks else 0
            least = f", but it ran at least {exact(round(seen))} {unit}" if seen >= 1 else ""
            return None, f"The part was fitted before the records began, so its age is not known{least}."
        shown = f"about {about(end - start)}" if estimated else exact(end - start)
        return end - start, f"The part ran {shown} {unit} {since}."

    def earlier_replacements(self) -> list[Record]:
        """The slot's replacements before the day of a dated event."""
        day = self.record.facts["date"]
        replacements = (other for other in self._slot if other.facts["kind"] != "repair")
        return [other for other in replacements if (other.facts["date"] or date.min) < day]

    def least_run(self) -> float | None:
        """The least that the replaced part can have run: since the slot's last replacement, else the first record."""
        end = self._total(self.record)[0]
        if end is None:
            return None
        totals = [self._total(other)[0] for other in self.earlier_replacements()]
        if fitted := [total for total in totals if total is not None]:
            return end - max(fitted)
        if self._from_new():
            return end
        return end - self._meter.marks[0].total if self._meter.marks else None

    def _from_new(self) -> bool:
        vehicle = self.vehicle
        if vehicle.unit == "days":
            return bool(vehicle.original_parts and vehicle.in_service)
        return self._meter.has_first_parts

    def _total(self, record: Record) -> tuple[float | None, bool]:
        day = record.facts["date"]
        if self.vehicle.unit == "days" and day:
            return float((day - (self.vehicle.in_service or date.min)).days), False
        return self._meter.total(record)


def _position(record: Record) -> str:
    return names.position_key(record.facts.get("position") or "")
