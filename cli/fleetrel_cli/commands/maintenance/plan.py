"""The maintenance plan."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fleetrel.common.errors import FleetrelError
from fleetrel_cli.dialogue import here
from fleetrel_cli.options import Json, OptionalComponent, Output, Plot, database, scoped
from fleetrel_cli.plan_options import Base, Method, VisitCost
from fleetrel_cli.show import plot_to, show

if TYPE_CHECKING:
    from fleetrel.output.document import Document

Hours = Annotated[
    float | None, typer.Option(metavar="HOURS", help="With --adopt: the labour a week for catching up on overdue work.")
]


@scoped
def plan(
    scope: dict[str, Any],
    component: OptionalComponent = None,
    method: Method = "optimal",
    visit_cost: VisitCost = None,
    base: Base = None,
    failure_cost: Annotated[float | None, typer.Option(help="Try this cost of a failure for the component.")] = None,
    preventive_cost: Annotated[float | None, typer.Option(help="Try this cost of a planned replacement.")] = None,
    adopt: Annotated[bool, typer.Option("--adopt", help="Store the intervals as the schedule in force.")] = False,
    hours_per_week: Hours = None,
    json: Json = False,
    output: Output = None,
    plot: Plot = None,
) -> None:
    """Find when to replace each part, group the work into steps, and adopt them.

    Example: fleetrel plan --base 15000 --visit-cost 120 --adopt --hours-per-week 40
    """
    from datetime import date

    from fleetrel.analysis.fleet.fleet import load_fleet
    from fleetrel.analysis.maintenance.adoption import proposal
    from fleetrel.analysis.maintenance.advice.recommended import Terms, stored
    from fleetrel.analysis.maintenance.changes import ReviewedPlan, schedule_changes
    from fleetrel.analysis.maintenance.plan import plan
    from fleetrel.output.document import Verdict, tables
    from fleetrel.output.maintenance.plan import plan_document
    from fleetrel.output.maintenance.schedule import changes_table
    from fleetrel.workshop import schedule

    trial = failure_cost is not None or preventive_cost is not None
    _check_adoption(adopt, hours_per_week, trial, scope["depot"])
    db = database()
    fleet = load_fleet(db, **scope)
    terms: dict[str, Any] = {"method": method, "visit_cost": visit_cost, "base": base}
    planned = plan(fleet, component, failure_cost=failure_cost, preventive_cost=preventive_cost, **terms)
    result, document = ReviewedPlan(**vars(planned)), plan_document(planned)
    if plot:
        from fleetrel.output.charts.maintenance import plan_chart

        plot_to(plot, plan_chart(planned))
    if not adopt:
        if stored(fleet).intervals and not trial:
            changes = schedule_changes(fleet, component, **terms)
            result = replace(result, schedule=changes)
            document = [Verdict(changes.verdict), *document, changes_table(changes, fleet.currency)]
        show(result, document, json, output)
        return

    day = fleet.as_of if scope["as_of"] else date.today()
    proposed = proposal(fleet, Terms(method, planned.visit_cost, base), day, component, hours_per_week)
    reply = schedule.adopt(db, proposed.adoption)
    verdict = f"{reply.verdict} {proposed.pace}" if proposed.adoption.intervals else reply.verdict
    changes = replace(proposed.changes, verdict=verdict)
    result = replace(result, schedule=changes, warnings=(*result.warnings, *proposed.warnings))
    # A file still gets the plan's tables, and a terminal only what was done.
    adopted: Document = [Verdict(verdict), *(replace(table, most=0) for table in tables(document))]
    adopted.append(changes_table(changes, fleet.currency))
    if reply.undo:
        adopted.append(f"To undo: {here(db, reply.undo)}")
    show(result, adopted, json, output)


def _check_adoption(adopt: bool, hours_per_week: float | None, trial: bool, depot: str | None) -> None:
    if hours_per_week is not None and not adopt:
        raise FleetrelError("--hours-per-week sets the pace of an adopted plan. Add --adopt, or leave it out.")
    if adopt and trial:
        raise FleetrelError("A plan is not adopted on trial costs. Enter them first with `fleetrel component edit`.")
    if adopt and depot:
        raise FleetrelError("A plan is adopted for whole vehicle models. Leave out --depot, or choose with --model.")
