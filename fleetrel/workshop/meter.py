"""One vehicle's odometer, judged by the same chain as in every analysis, without loading an array library."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from fleetrel.common.dates import YEAR, to_day
from fleetrel.common.messages import Input, Mention, Message, joined
from fleetrel.common.phrases import about, exact
from fleetrel.history.chain import ABOUT_A_MONTH, ONE_STAY, SHORTEST_SPAN, Point, misfit, trace
from fleetrel.records.entries import Vehicle
from fleetrel.records.units import USUAL_MONTH
from fleetrel.store.rows import Record

_UNUSUAL_PACE = 5


class Mark(NamedTuple):
    """A trusted record, at its total across replaced meters."""

    day: float
    total: float
    record: Record

    @property
    def offset(self) -> float:
        return self.total - self.record.facts["odometer"]


@dataclass(frozen=True)
class Meter:
    vehicle: Vehicle
    marks: list[Mark]

    @classmethod
    def of(cls, vehicle: Vehicle, records: Sequence[Record]) -> "Meter":
        """`records` are the vehicle's live readings, events and jobs."""
        dated = [r for r in records if r.facts["date"] and r.facts["odometer"] is not None and vehicle.unit != "days"]
        dated.sort(key=lambda record: _point(record)[:3])
        points = [_point(record) for record in dated]
        judged = zip(points, *trace(points, vehicle.unit, to_day(vehicle.in_service)), dated, strict=True)
        marks = [Mark(point.day, total, record) for point, total, trusted, record in judged if trusted]
        # A new meter's first reading has the total of the old one's last, and follows it.
        return cls(vehicle, sorted(marks, key=lambda mark: (*mark[:2], _point(mark.record).meter_replaced)))

    def mark(self, record: Record) -> Mark | None:
        return next((mark for mark in self.marks if mark.record is record), None)

    @property
    def votes(self) -> int:
        """The marks that bear each other out. An opening 0 is judged by them, and is not one of them."""
        return sum(mark.total > 0 for mark in self.marks)

    @property
    def pace(self) -> float | None:
        """Use per day: as the readings show, else as the register states, else since the vehicle entered service."""
        vehicle, span = self.vehicle, self.marks[-1].day - self.marks[0].day if self.marks else 0
        if span >= SHORTEST_SPAN:
            return (self.marks[-1].total - self.marks[0].total) / span
        if vehicle.annual_usage is not None:
            return vehicle.annual_usage / YEAR
        if self.marks and (age := self.marks[-1].day - to_day(vehicle.in_service)) >= ABOUT_A_MONTH:
            return self.marks[-1].total / age
        return None

    @property
    def month(self) -> float:
        return self.pace * ABOUT_A_MONTH if self.pace else USUAL_MONTH[self.vehicle.unit]

    @property
    def has_first_parts(self) -> bool:
        """Whether the parts at the first record date from zero."""
        if not self.marks or self.marks[0].record.facts.get("meter_replaced"):
            return False
        return bool(self.vehicle.original_parts) or self.marks[0].total <= self.month

    def total(self, record: Record) -> tuple[float | None, bool]:
        """The vehicle's total at a record, and whether it is estimated from the date."""
        if mark := self.mark(record):
            return mark.total, False
        written = record.facts["odometer"]
        if not record.facts["date"]:
            return written, False
        day = to_day(record.facts["date"])
        before, after = self.around(day, float("inf"))
        near = before or after
        if before and after:
            guess = before.total + (after.total - before.total) * (day - before.day) / (after.day - before.day)
        elif near and (self.pace is not None or near.day == day):
            guess = max(near.total + (self.pace or 0) * (day - near.day), 0)
        else:
            return None, True
        around = [guess, *(mark.total for mark in (before, after) if mark)]
        low, high = min(around) - self.month, max(around) + self.month
        copied = before is not None and written == before.record.facts["odometer"] and day - before.day > ONE_STAY
        if near and written and not copied and low <= written + near.offset <= high:
            return written + near.offset, False
        return guess, True

    def around(self, day: float, odometer: float) -> tuple[Mark | None, Mark | None]:
        place = bisect_right(self.marks, (day, odometer), key=lambda mark: (mark.day, mark.total - mark.offset))
        return self.marks[place - 1] if place else None, self.marks[place] if place < len(self.marks) else None


def question(without: Meter, with_it: Meter, record: Record) -> str | None:
    """Why a new record's odometer cannot be right, with both its neighbours; None if it fits."""
    unit, odometer = with_it.vehicle.unit, record.facts["odometer"]
    if odometer is None or not record.facts["date"] or unit == "days":
        return None
    if with_it.mark(record) and with_it.votes > without.votes:
        return None
    if odometer == 0 and with_it.mark(record):
        return None
    point = _point(record)
    before, after = without.around(point.day, odometer)
    reason = misfit(point, before and _point(before.record), after and _point(after.record), unit)
    lines = [f"{exact(odometer)} {unit} on {record.facts['date']} does not fit {with_it.vehicle.name}: it is {reason}."]
    for label, mark in (("Before:", before), ("After: ", after)):
        facts = mark.record.facts if mark else {}
        shown = mark and f"{exact(facts['odometer'])} {unit} on {facts['date']} ({mark.record.reference})"
        lines.append(f"  {label} {shown or 'no reading'}")
    if before and not after and odometer < before.total - before.offset:
        lines.append(
            Message(
                "If the meter was replaced, record that first: ",
                Mention("odometer"),
                " with ",
                Input("meter_replaced"),
                ".",
            )
        )
    return joined("\n", lines)


def remarks(without: Meter, with_it: Meter, record: Record) -> list[str]:
    """What is odd about an odometer that fits."""
    mark, unit = with_it.mark(record), with_it.vehicle.unit
    if not mark or mark is with_it.marks[0]:
        return []
    if any(other.day == mark.day and other.record.facts.get("meter_replaced") for other in with_it.marks):
        return []
    before = with_it.marks[with_it.marks.index(mark) - 1]
    if mark.offset - before.offset > 1:
        return [f"The meter is taken to have rolled over, which makes the total {exact(mark.total)} {unit}."]
    gain, days = mark.total - before.total, mark.day - before.day
    if without.pace and gain > _UNUSUAL_PACE * without.pace * max(days, ABOUT_A_MONTH):
        return [
            f"That is {exact(gain)} {unit} since {before.record.facts['date']}, where this vehicle usually does "
            f"{about(without.pace * max(days, 1), 2)}. Check for an extra digit."
        ]
    return []


def _point(record: Record) -> Point:
    facts, on_job = record.facts, record.table != "reading"
    return Point(to_day(facts["date"]), facts["odometer"], on_job, bool(facts.get("meter_replaced")))
