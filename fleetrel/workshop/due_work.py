"""Whether a part was due when it was replaced, so that planned work is not logged as a failure by default."""

from typing import TYPE_CHECKING

from fleetrel.common.messages import Action, Message
from fleetrel.common.notes import Note
from fleetrel.records.intervals import InForce, in_words
from fleetrel.records.units import factor
from fleetrel.store import stock_and_intervals
from fleetrel.workshop.review import Review

if TYPE_CHECKING:
    from sqlalchemy import Connection

NEARLY = 0.9  # the share of its interval from which a part counts as due


def was_due(connection: "Connection", review: Review) -> str | None:
    """A sentence that says so, if the event under review replaces a part at or near the end of its interval."""
    component, vehicle, day = review.component, review.vehicle, review.record.facts["date"]
    if not component or not day:
        return None
    stored = stock_and_intervals.intervals(connection, stock_and_intervals.places(connection, [component]))
    in_force = InForce(interval for interval in stored if (interval.date or day) <= day)
    earlier = review.earlier_replacements()
    interval = in_force.of(0, vehicle.model, vehicle.depot, len(earlier) + 1)
    if not interval:
        return None
    due = False
    if interval.every and (ran := review.least_run()) is not None:
        # An adopted interval falls due at the nearest step of the plan, which may be half a base interval early.
        earliest = NEARLY * interval.every - (interval.base or 0) / 2
        due = ran >= earliest * factor(interval.unit or vehicle.unit, vehicle.unit)
    fitted = max((event.facts["date"] for event in earlier if event.facts["date"]), default=vehicle.in_service)
    if interval.every_days and fitted:
        due = due or (day - fitted).days >= NEARLY * interval.every_days
    if not due:
        return None
    every = in_words(interval.every, interval.unit, interval.every_days)
    return f"The change of {component.name} was due (every {every})."


def note(due: str, reference: str) -> Note:
    """For work that was due and, with no one to ask, was stored as a failure."""
    amend = Action("amend", reference, kind="preventive")
    return Note("was-due", f"{due} It is stored as a failure.", Message("If the old part still worked: ", amend))
