"""Spare parts: the forecast, the order, and the proof."""

from typing import Annotated, Any

import typer

from fleetrel.errors import FleetrelError
from fleetrel_cli.options import ComponentName, Json, Level, Output, Plot, database, scoped
from fleetrel_cli.plan_options import Base, Method, VisitCost
from fleetrel_cli.show import note, plot_to, show

Months = Annotated[int, typer.Option(help="How many months ahead.")]
Policy = Annotated[str, typer.Option(help="current: as the log shows; failure: nothing early; plan: the steps.")]
Usage = Annotated[float, typer.Option(metavar="FACTOR", help="What if usage changes: 1.2 is a fifth more.")]
AddVehicles = Annotated[
    list[str] | None,
    typer.Option(metavar="N|MODEL=N", help="What if new vehicles join. N alone adds to the largest model."),
]
ServiceLevel = Annotated[float, typer.Option(help="The chance of not running out before the next order arrives.")]
ReviewDays = Annotated[int, typer.Option(help="The days between your orders.")]


def _added(given: list[str] | None) -> dict[str, int]:
    added: dict[str, int] = {}
    for text in given or ():
        model, _, count = text.rpartition("=")
        if not count.strip().isdecimal():
            raise FleetrelError(f'--add-vehicles "{text}" has no count. Write 10, or "MODEL=10".')
        added[model] = added.get(model, 0) + int(count)
    return added


@scoped
def forecast(
    scope: dict[str, Any],
    months: Months = 12,
    policy: Policy = "current",
    level: Level = 0.9,
    compare: Annotated[bool, typer.Option("--compare", help="Show the three policies side by side.")] = False,
    usage: Usage = 1.0,
    add_vehicles: AddVehicles = None,
    method: Method = "optimal",
    visit_cost: VisitCost = 0.0,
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
    from fleetrel.analysis.fleet import load_fleet
    from fleetrel.output import export, parts

    fleet = load_fleet(database(), **scope)
    case: dict[str, Any] = {"policy": policy, "usage": usage, "add_vehicles": _added(add_vehicles)}
    case |= {"method": method, "visit_cost": visit_cost, "base": base}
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
            parts.workbook_document(order, result, analysis.backtest(fleet, min(months, 12), level=level)),
        )
    show(result, parts.forecast_document(result), json, None if workbook else output)
    if workbook:
        note(f"Wrote {workbook}.")


@scoped
def order(
    scope: dict[str, Any],
    service_level: ServiceLevel = 0.95,
    review_days: ReviewDays = 30,
    policy: Policy = "current",
    usage: Usage = 1.0,
    add_vehicles: AddVehicles = None,
    method: Method = "optimal",
    visit_cost: VisitCost = 0.0,
    base: Base = None,
    json: Json = False,
    output: Output = None,
) -> None:
    """Show what to buy, how many and by when.

    Example: fleetrel order --service-level 0.95 -o order.csv
    """
    from fleetrel.analysis.ordering import order
    from fleetrel.output.parts import order_document

    scope |= {"method": method, "visit_cost": visit_cost, "base": base, "add_vehicles": _added(add_vehicles)}
    result = order(database(), service_level, review_days=review_days, policy=policy, usage=usage, **scope)
    show(result, order_document(result), json, output)


@scoped
def backtest(
    scope: dict[str, Any],
    months: Months = 12,
    origins: Annotated[int, typer.Option(help="How many past dates to forecast from, at most.")] = 4,
    level: Level = 0.9,
    json: Json = False,
    output: Output = None,
    plot: Plot = None,
) -> None:
    """Forecast blind from past dates, and compare with what happened and with two simple rules.

    Example: fleetrel backtest --months 6 --origins 8
    """
    from fleetrel.analysis.backtesting import backtest
    from fleetrel.output.parts import backtest_document

    result = backtest(database(), months, origins=origins, level=level, **scope)
    if plot:
        from fleetrel.output.charts.parts import backtest_chart

        plot_to(plot, backtest_chart(result))
    show(result, backtest_document(result), json, output)


@scoped
def renewal(
    scope: dict[str, Any],
    component: ComponentName,
    vehicles: Annotated[int | None, typer.Option(help="The size of the new fleet. Default: the present one's.")] = None,
    step: Annotated[float | None, typer.Option(help="The mileage between rows.")] = None,
    to: Annotated[float | None, typer.Option(help="The last mileage. Default: about three lives.")] = None,
    json: Json = False,
    output: Output = None,
    plot: Plot = None,
) -> None:
    """Show the renewal function, and what a new fleet needs by mileage.

    Example: fleetrel renewal alternator --vehicles 100 --step 50000 --to 500000
    """
    from fleetrel.analysis.renewals import renewal
    from fleetrel.output.parts import renewal_document

    result = renewal(database(), component, vehicles=vehicles, step=step, to=to, **scope)
    if plot:
        from fleetrel.output.charts.parts import renewal_chart

        plot_to(plot, renewal_chart(result))
    show(result, renewal_document(result), json, output)
