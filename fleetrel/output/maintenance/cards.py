"""Job cards to print: one for each vehicle that needs work, or has a part to measure."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta

from fleetrel.analysis.engineering.wear_outlook import WornPart
from fleetrel.analysis.maintenance.due_result import Due, FittedPart, VehicleDue
from fleetrel.common import phrases
from fleetrel.common.messages import Action, Blank
from fleetrel.output.pages import render


@dataclass(frozen=True)
class Job:
    part: FittedPart
    name: str  # as `fleetrel job` reads it
    when: str


@dataclass(frozen=True)
class Card:
    vehicle: VehicleDue
    visit: date
    jobs: list[Job]
    hours: float
    worn: list[WornPart]  # measured parts that may reach their limit in the same days
    command: str | None  # that logs the jobs


def cards_page(result: Due, pointed: Callable[[Action], str] = str) -> str:
    """`pointed` may aim each card's command at the database in use."""
    last_day = result.as_of + timedelta(result.days)
    cards = [_card(result, vehicle, last_day, pointed) for vehicle in result.vehicles]
    cards = sorted((card for card in cards if card.jobs or card.worn), key=lambda card: card.visit)
    return render("maintenance/cards.html", due=result, cards=cards, last_day=last_day)


def _card(result: Due, vehicle: VehicleDue, last_day: date, pointed: Callable[[Action], str]) -> Card:
    worn = [part for part in vehicle.wear if _first_day_at_limit(part) <= last_day]
    if not vehicle.work:
        first_day = min(map(_first_day_at_limit, worn), default=last_day)
        return Card(vehicle, max(first_day, result.as_of), jobs=[], hours=0.0, worn=worn, command=None)
    parts = sorted(vehicle.work, key=lambda part: (part.component.casefold(), part.position or ""))
    jobs = [Job(part, _name(part), when_due(part, vehicle.unit)) for part in parts]
    asked = {} if vehicle.unit == "days" else {"odometer": Blank("READING")}
    command = Action("job", vehicle.vehicle, ", ".join(job.name for job in jobs), kind="preventive", **asked)
    hours = sum(part.labor_hours or 0.0 for part in parts)
    return Card(vehicle, result.visit_date(vehicle), jobs, hours, worn, pointed(command))


def _first_day_at_limit(part: WornPart) -> date:
    """A part that was measured once may have an expected date, but no range."""
    return part.earliest_date or part.expected_date or date.max


def when_due(part: FittedPart, unit: str) -> str:
    if part._put_off:
        return f"catch-up, week of {part.due_date}"
    if part._late and part._overdue_by >= 1:
        about = "" if part.age_known else "about "
        return f"overdue by {about}{phrases.amount(part._overdue_by, unit)}"
    if part._late:
        return f"overdue since {part.due_date}" if part.due_date else "overdue"
    if part.due_at is None or unit == "days":
        return f"by {part.due_date}"
    return f"at {part.due_at:,.0f} {unit}"


def _name(part: FittedPart) -> str:
    return f"{part.component} ({part.position})" if part.position else part.component
