"""What `plan --adopt` is to store, and the pace at which the work that it makes overdue is phased in."""

import math
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from fleetrel.analysis.fleet.fleet import Fleet
from fleetrel.analysis.maintenance.advice.recommended import Terms, stored
from fleetrel.analysis.maintenance.catch_up import USUAL_JOB_HOURS, CatchUp, catch_up
from fleetrel.analysis.maintenance.changes import Decision, ScheduleChanges, decisions, summary
from fleetrel.common import phrases
from fleetrel.common.errors import FleetrelError
from fleetrel.common.messages import Blank, Input, Mention, Message
from fleetrel.common.notes import Note
from fleetrel.records import names
from fleetrel.records.entries import Interval
from fleetrel.records.intervals import PLAN, Adoption, InForce

# With no hours given, catching up takes a quarter of a year, but at no less than a working day a week.
USUAL_WEEKS, FEWEST_HOURS = 13, 8.0
_NEWEST = 2**62  # an origin after all that are stored


@dataclass(frozen=True)
class Proposal:
    adoption: Adoption
    changes: ScheduleChanges
    pace: str  # of the catching up, in words
    warnings: tuple[str, ...]


def proposal(
    fleet: Fleet, terms: Terms, day: date, component: str | None = None, hours_per_week: float | None = None
) -> Proposal:
    """The plan as adopted on `day`. Without `hours_per_week`, those of the last adoption serve."""
    if hours_per_week is not None and not 1 <= hours_per_week <= 1e6:
        raise FleetrelError(
            Input("hours_per_week"), f" is {hours_per_week:g}. Give the labour hours for catching up, from 1 up."
        )
    decided, in_force = decisions(fleet, terms, component), stored(fleet)
    replaces = frozenset(
        (decision.part.history.index, names.key(decision.programme.model or "")) for decision in decided
    )

    def at_pace(hours: float | None) -> tuple[Adoption, CatchUp]:
        intervals = [
            interval for decision in decided for interval in _intervals(fleet, decision, day, terms.visit_cost, hours)
        ]
        adoption = Adoption(fleet.snapshot.components, day, tuple(intervals), replaces)
        records = [replace(record, origin_id=_NEWEST) for record in adoption.records(in_force)]
        return adoption, catch_up(fleet, InForce([*fleet.snapshot.intervals, *records]), hours)

    given_hours = hours_per_week or in_force.hours_per_week
    if given_hours:
        weekly_hours = given_hours
    else:
        _, all_at_once = at_pace(None)
        weekly_hours = max(float(math.ceil(all_at_once.hours / USUAL_WEEKS)), FEWEST_HOURS)
    adoption, queue = at_pace(weekly_hours)
    notes = []
    if queue.weeks > 1 and not given_hours:
        sentence = f"No labour was given for catching up, so {phrases.exact(weekly_hours)} hours a week are assumed."
        notes.append(
            Note(
                "pace-assumed",
                sentence,
                Message("Adopt again with ", Input("hours_per_week", Blank("N")), " to change that."),
            )
        )
    if queue.weeks > 1 and queue.unknown_hours:
        sentence = f"A job is taken at {USUAL_JOB_HOURS:g} hour for {phrases.listing(queue.unknown_hours)}."
        notes.append(
            Note(
                "hours-assumed",
                sentence,
                Message("Enter the hours with ", Mention("component edit", labor_hours=Blank()), "."),
            )
        )
    return Proposal(adoption, summary(decided, fleet.currency), _pace(queue, weekly_hours), tuple(notes))


def _intervals(fleet: Fleet, decision: Decision, day: date, visit_cost: float, hours: float | None) -> list[Interval]:
    """One for all lives, or one for each life that is replaced early."""
    intervals, programme = decision.to_store, decision.programme
    if intervals is None:
        return []
    # Without a life number, the row for vehicles of no model would take the place of one entered for the whole fleet.
    among_models = programme.model is None and any(fleet.model_keys)
    by_life: dict[float | None, tuple[float | None, float | None]] = {None: intervals.by_stage[0]}
    if len(set(intervals.by_stage)) > 1 or among_models:
        by_life = {float(life): limits for life, limits in enumerate(intervals.by_stage, 1)}
    planned = intervals.source == PLAN
    return [
        Interval(
            reference="",
            origin_id=_NEWEST,
            component=decision.part.history.index,
            date=day,
            model=programme.model,
            depot=decision.part.depot,
            life_number=life_number,
            every=every,
            unit=programme.unit if every else None,
            every_days=every_days,
            source=intervals.source,
            base=intervals.base if every else None,
            visit_cost=Decimal(f"{visit_cost:.4f}") if planned else None,
            hours_per_week=hours if planned else None,
        )
        for life_number, (every, every_days) in by_life.items()
        if every or every_days
    ]


def _pace(queue: CatchUp, hours_per_week: float) -> str:
    if not queue.jobs:
        return "Nothing is overdue by it."
    overdue = f"Overdue by it: {phrases.count(queue.jobs, 'job')}, or about {phrases.about(queue.hours)} hours."
    if queue.weeks == 1:
        return f"{overdue} That fits into one week."
    return (
        f"{overdue} At {phrases.exact(hours_per_week)} hours a week, the most valuable first, "
        f"catching up takes {queue.weeks:,} weeks."
    )
