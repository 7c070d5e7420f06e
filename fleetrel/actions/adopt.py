"""Adopting the plan as the schedule in force."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Unpack

from fleetrel.analysis.maintenance.adoption import Proposal, proposal
from fleetrel.analysis.maintenance.advice.plan_result import Plan
from fleetrel.analysis.maintenance.advice.recommended import PlanScope, fleet_and_terms
from fleetrel.analysis.maintenance.changes import ReviewedPlan, ScheduleChanges
from fleetrel.analysis.maintenance.plan import plan
from fleetrel.common.errors import FleetrelError
from fleetrel.common.messages import Action, Input, Message
from fleetrel.store import Database
from fleetrel.workshop import schedule


@dataclass(frozen=True)
class Proposed:
    """A plan to show, and what adopting it would store."""

    plan: Plan
    proposal: Proposal


@dataclass(frozen=True)
class Adopted:
    """`undo` is None where the schedule stayed as it was."""

    plan: ReviewedPlan
    changes: ScheduleChanges
    undo: Action | None


def propose_plan(
    database: Database,
    component: str | None = None,
    *,
    hours_per_week: float | None = None,
    **scope: Unpack[PlanScope],
) -> Proposed:
    """The plan as it would be adopted: from `as_of` if that is given, and else from today. Nothing is stored."""
    if scope.get("depot"):
        leave_out, choose = Input("depot"), Input("model")
        raise FleetrelError(
            "A plan is adopted for whole vehicle models. Leave out ", leave_out, ", or choose with ", choose, "."
        )
    fleet, terms = fleet_and_terms(database, scope)
    planned = plan(fleet, component, method=terms.method, visit_cost=terms.visit_cost, base=terms.base)
    day = fleet.as_of if scope.get("as_of") else date.today()
    return Proposed(planned, proposal(fleet, terms, day, component, hours_per_week))


def adopt_plan(database: Database, author: str, proposed: Proposed) -> Adopted:
    planned, offer = proposed.plan, proposed.proposal
    reply = schedule.adopt(database.signed_by(author), offer.adoption)
    verdict = Message(reply.verdict, " ", offer.pace) if offer.adoption.intervals else reply.verdict
    changes = replace(offer.changes, verdict=verdict)
    reviewed = ReviewedPlan(**vars(planned), schedule=changes)
    return Adopted(replace(reviewed, warnings=(*planned.warnings, *offer.warnings)), changes, reply.undo)
