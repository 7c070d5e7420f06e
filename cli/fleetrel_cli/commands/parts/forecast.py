"""The parts forecast."""

from typing import Annotated, Any

import typer

from fleetrel_cli.commands.parts.options import (
    AddVehicles,
    Months,
    Policy,
    Retire,
    ReviewDays,
    ServiceLevel,
    Usage,
    added_vehicles,
    retired_vehicles,
)
from fleetrel_cli.options import Json, Level, Output, Plot, database, scoped
from fleetrel_cli.plan_options import Base, Method, VisitCost
from fleetrel_cli.show import note, plot_to, show


@scoped
def forecast(
    scope: dict[str, Any],
    months: Months = 12,
    policy: Policy = "current",
    level: Level = 0.9,
    compare: Annotated[bool, typer.Option("--compare", help="Show the three policies side by side.")] = False,
    usage: Usage = 1.0,
    add_vehicles: AddVehicles = None,
    retire: Retire = None,
    method: Method = "optimal",
    visit_cost: VisitCost = None,
    base: Base = None,
    service_level: ServiceLevel = 0.95,
    review_days: ReviewDays = 30,
    json: Json = False,
    output: Output = None,
    plot: Plot = None,
) -> None:
    """Forecast parts, jobs, labour and cost by month. An .xlsx file gets the whole workbook, with the order list.

    Example: fleetrel forecast --months 12 -o forecast.xlsx
    """
    from fleetrel import analysis
    from fleetrel.analysis.fleet.fleet import load_fleet
    from fleetrel.output import export
    from fleetrel.output.parts.forecast import forecast_document
    from fleetrel.output.parts.workbook import workbook_document

    fleet = load_fleet(database(), **scope)
    case: dict[str, Any] = {"policy": policy, "usage": usage, "add_vehicles": added_vehicles(add_vehicles)}
    case |= {"retire": retired_vehicles(retire), "method": method, "visit_cost": visit_cost, "base": base}
    result = analysis.forecast(fleet, months, level=level, compare=compare, **case)
    if plot:
        from fleetrel.output.charts.parts import forecast_chart

        plot_to(plot, forecast_chart(result))
    workbook = output if output and export.check_format(output) == ".xlsx" else None
    if workbook:
        order = analysis.order(fleet, service_level, review_days=review_days, **case)
        export.write(
            workbook,
            result,
            workbook_document(order, result, analysis.backtest(fleet, min(months, 12), level=level)),
        )
    show(result, forecast_document(result), json, None if workbook else output)
    if workbook:
        note(f"Wrote {workbook}.")
