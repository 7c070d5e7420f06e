"""The maintenance plan."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fleetrel.common.errors import FleetrelError
from fleetrel.output.document import Document, Verdict, tables
from fleetrel_cli.dialogue import here
from fleetrel_cli.options import Json, OptionalComponent, Output, Plot, author, database, scoped
from fleetrel_cli.plan_options import Base, Method, VisitCost
from fleetrel_cli.show import plot_to, show

if TYPE_CHECKING:
    from fleetrel.analysis.maintenance.advice.plan_result import Plan
    from fleetrel.analysis.maintenance.changes import ReviewedPlan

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
    trial = failure_cost is not None or preventive_cost is not None
    if hours_per_week is not None and not adopt:
        raise FleetrelError("--hours-per-week sets the pace of an adopted plan. Add --adopt, or leave it out.")
    if adopt and trial:
        raise FleetrelError("A plan is not adopted on trial costs. Enter them first with `fleetrel component edit`.")
    terms: dict[str, Any] = {"method": method, "visit_cost": visit_cost, "base": base}
    if adopt:
        result, document = _adopted(component, hours_per_week, scope | terms, plot)
    else:
        result, document = _planned(component, failure_cost, preventive_cost, scope, terms)
        _plot(plot, result)
    show(result, document, json, output)


def _plot(path: Path | None, planned: "Plan") -> None:
    if path:
        from fleetrel.output.charts.maintenance import plan_chart

        plot_to(path, plan_chart(planned))


def _planned(
    component: str | None,
    failure_cost: float | None,
    preventive_cost: float | None,
    scope: dict[str, Any],
    terms: dict[str, Any],
) -> tuple["ReviewedPlan", Document]:
    """The plan, and what it would change in a schedule that is in force."""
    from fleetrel.analysis.fleet.fleet import load_fleet
    from fleetrel.analysis.maintenance.advice.recommended import stored
    from fleetrel.analysis.maintenance.changes import ReviewedPlan, schedule_changes
    from fleetrel.analysis.maintenance.plan import plan
    from fleetrel.output.maintenance.plan import plan_document
    from fleetrel.output.maintenance.schedule import changes_table

    fleet = load_fleet(database(), **scope)
    planned = plan(fleet, component, failure_cost=failure_cost, preventive_cost=preventive_cost, **terms)
    if failure_cost is not None or preventive_cost is not None or not stored(fleet).intervals:
        return ReviewedPlan(**vars(planned)), plan_document(planned)
    changes = schedule_changes(fleet, component, **terms)
    document = [Verdict(changes.verdict), *plan_document(planned), changes_table(changes, fleet.currency)]
    return ReviewedPlan(**vars(planned), schedule=changes), document


def _adopted(
    component: str | None, hours_per_week: float | None, scope: dict[str, Any], plot: Path | None
) -> tuple["ReviewedPlan", Document]:
    """A file still gets the plan's tables, and a terminal only what was done."""
    from fleetrel.actions.adopt import adopt_plan, propose_plan
    from fleetrel.output.maintenance.plan import plan_document
    from fleetrel.output.maintenance.schedule import changes_table

    db = database()
    proposed = propose_plan(db, component, hours_per_week=hours_per_week, **scope)
    _plot(plot, proposed.plan)  # first, so that a chart which cannot be written leaves the schedule as it was
    adopted = adopt_plan(db, author(), proposed)
    for_files = [replace(table, most=0) for table in tables(plan_document(adopted.plan))]
    document: Document = [Verdict(adopted.changes.verdict), *for_files]
    document.append(changes_table(adopted.changes, adopted.plan.currency))
    if adopted.undo:
        document.append(f"To undo: {here(db, adopted.undo)}")
    return adopted.plan, document
