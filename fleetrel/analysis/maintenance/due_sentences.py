"""What `due` says: its verdict, and its notes on the schedule that it followed."""

from collections.abc import Sequence

from fleetrel.analysis.maintenance.advice import recommended
from fleetrel.analysis.maintenance.advice.recommended import stored
from fleetrel.analysis.maintenance.due_result import VehicleDue
from fleetrel.analysis.maintenance.in_force import Timetable
from fleetrel.analysis.maintenance.kept_intervals import habits
from fleetrel.common import phrases
from fleetrel.common.messages import Mention, Message
from fleetrel.common.notes import Note
from fleetrel.history.components import History
from fleetrel.records.intervals import in_words


def due_verdict(rows: Sequence[VehicleDue], days: int) -> str:
    if not rows:
        return "No chosen vehicle is in service."
    if not any(row.overdue or row.jobs or row.catch_up for row in rows):
        return "No preventive step is due, as no part has an interval or a regular habit."
    if len(rows) == 1:
        return _verdict_on_one(rows[0])
    work = [part for row in rows for part in row.work]
    if not work:
        return f"None of the {len(rows):,} vehicles needs work in the next {phrases.count(days, 'day')}."
    busy, behind = sum(1 for row in rows if row.work), sum(1 for row in rows if row.overdue)
    hours = sum(part.labor_hours or 0.0 for part in work)
    size = phrases.count(len(work), "job") + (f", about {phrases.about(hours)} hours" if hours else "")
    verdict = f"Of {len(rows):,} vehicles, {busy:,} {'needs' if busy == 1 else 'need'} work"
    verdict += f" in the next {phrases.count(days, 'day')}: {size}."
    if behind:
        verdict += f" Work is overdue on {phrases.count(behind, 'vehicle')}."
    return verdict


def _verdict_on_one(row: VehicleDue) -> str:
    verdict = f"{row.vehicle}."
    if row.jobs:
        at = "" if row.next_at is None else f" at {row.next_at:,.0f} {row.unit}"
        when = f", about {row.next_date}" if row.next_date else ""
        verdict = f"{row.vehicle}: {phrases.count(len(row.jobs), 'job')}{at}{when}."
    for heading, parts in (("Overdue now", row.overdue), ("To catch up on later", row.catch_up)):
        if parts:
            verdict += f" {heading}: {phrases.listing(sorted({part.component for part in parts}))}."
    return verdict


def on_habits(timetable: Timetable, histories: Sequence[History]) -> list[Note]:
    """The habits that stand in for an interval."""
    used: dict[str, str] = {}
    for history in histories:
        if not (its_habits := habits(timetable.fleet, history)):
            continue
        without_interval = timetable.fleet.selected & timetable.as_logged(history)
        for habit in its_habits:
            if (habit.vehicles & without_interval).any():
                used.setdefault(history.component.name, in_words(habit.every, habit.unit, habit.every_days))
    if not used:
        return []
    listed = phrases.listing([f"{name} every {words}" for name, words in used.items()])
    sentence = f"With no interval entered, the log's own habit is used: {listed}."
    return [Note("habit-used", sentence, Message(Mention("schedule list"), " shows how to keep or change it."))]


def on_the_schedule(timetable: Timetable, rows: Sequence[VehicleDue]) -> list[Note]:
    in_force, notes = stored(timetable.fleet), []
    if not any(row.overdue or row.jobs or row.catch_up for row in rows):
        remedy = Message(
            "Enter one with ", Mention("schedule set"), ". To see why none is advised, run ", Mention("plan"), "."
        )
        return [Note("no-intervals", "Nothing is replaced on a schedule.", remedy)] if rows else []
    if not in_force.intervals and timetable.plan_has_intervals:
        sentence = "No schedule is stored, so this follows the plan as refitted today, with all overdue work at once."
        notes.append(
            Note(
                "plan-not-adopted", sentence, Message(Mention("plan", adopt=True), " fixes it and phases that work in.")
            )
        )
    if in_force.intervals and timetable.terms != recommended.Terms(visit_cost=in_force.visit_cost or 0.0):
        sentence = "The stored schedule is followed, whatever base, visit cost or method is given."
        notes.append(Note("schedule-stored", sentence, Message("Change it with ", Mention("plan", adopt=True), ".")))
    if any(row.catch_up for row in rows):
        queue = timetable.catch_up
        sentence = (
            f"The fleet is catching up on the adopted plan: {phrases.count(queue.jobs, 'job')} "
            f"of {phrases.about(queue.hours)} hours are left, or {phrases.count(queue.weeks, 'week')} "
            f"at {phrases.exact(in_force.hours_per_week or 0)} hours a week."
        )
        notes.append(Note("catching-up", sentence))
    return notes
