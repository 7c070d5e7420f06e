"""The schedule in force and the plan's changes to it, for a reader."""

from fleetrel.analysis.maintenance.changes import ScheduleChanges
from fleetrel.analysis.maintenance.schedule import OfferedHabit, Schedule
from fleetrel.common import phrases
from fleetrel.common.messages import Action
from fleetrel.output.document import Column, Document, Table, Verdict, table

MOST_OFFERS = 8


def schedule_document(result: Schedule) -> Document:
    intervals = table(
        "Intervals in force",
        result.intervals,
        ("component", Column("Component")),
        ("model", Column("Model")),
        ("depot", Column("Depot")),
        (lambda row: row.order and phrases.LIFE_NUMBERS[row.order], Column("Life")),
        ("every", Column("Every", "reading")),
        ("unit", Column("Unit")),
        ("every_days", Column("Every", "reading", "days")),
        ("source", Column("From")),
        ("since", Column("Since", "date")),
        ("base", Column("At steps of", "reading", brief=False)),
        ("record", Column("Record")),
        most=100,
        key="intervals",
    )
    document: Document = [Verdict(result.verdict), intervals]
    if result.hours_per_week:
        document.append(
            f"The plan was adopted with a visit cost of {phrases.exact(result.visit_cost or 0)}, "
            f"and {phrases.exact(result.hours_per_week)} hours a week for catching up."
        )
    if result.habits:
        offers = [_offer(habit) for habit in result.habits[:MOST_OFFERS]]
        document += [habits_table(result), "To make a habit the interval:", *offers]
    return document


def habits_table(result: Schedule) -> Table:
    return table(
        "Habits in the log, with no interval stored",
        result.habits,
        ("component", Column("Component")),
        ("model", Column("Model")),
        ("every", Column("Every", "reading")),
        (lambda habit: habit.unit if habit.every else None, Column("Unit")),
        ("every_days", Column("Every", "reading", "days")),
        ("replacements", Column("Seen in changes", "count")),
        most=40,
        key="habits",
    )


def _offer(habit: OfferedHabit) -> Action:
    whom = {"model": habit.model} if habit.model else {}
    when = {"every": habit.every} if habit.every else {"every_days": f"{habit.every_days:.0f}"}
    return Action("schedule set", habit.component, **whom, **when)


def changes_document(result: ScheduleChanges, currency: str) -> Document:
    return [Verdict(result.verdict), changes_table(result, currency)]


def changes_table(result: ScheduleChanges, currency: str) -> Table:
    return table(
        "The schedule against the plan",
        result.changes,
        ("component", Column("Component")),
        ("model", Column("Model")),
        ("depot", Column("Depot")),
        ("action", Column("Advice")),
        (lambda change: change.in_force or "at failure", Column("Replaced now")),
        (lambda change: change.recommended or "at failure", Column("Recommended")),
        ("yearly_saving", Column("Worth a year", "about", currency)),
        most=20,
        key="schedule-changes",
    )
