"""The fleet's key figures."""

from typing import Annotated, Any

import typer

from fleetrel_cli.options import Json, Output, Plot, database, scoped
from fleetrel_cli.plots import check_plot, save_plot
from fleetrel_cli.show import show


@scoped
def kpi(
    months: Annotated[
        int | None, typer.Option(metavar="N", help="The last N months, beside the N before. Default: all.")
    ] = None,
    by: Annotated[
        str | None, typer.Option(metavar="GROUP", help="List by component, system, model, depot, vehicle or month.")
    ] = None,
    hours_per_day: Annotated[float, typer.Option(help="The hours of a day in which a vehicle is wanted.")] = 24,
    plot: Plot = None,
    json: Json = False,
    output: Output = None,
    *,
    scope: Any,
) -> None:
    """Show failure rates, cost per km and availability.

    Example: fleetrel kpi --months 12 --by depot
    """
    from fleetrel.analysis.figures.kpi import kpi
    from fleetrel.output.figures.kpi import GROUPINGS, kpi_document
    from fleetrel.records import names

    check_plot(plot)
    by = by and names.pick(by, GROUPINGS, "grouping")
    result = kpi(database(), months, hours_per_day, **scope)
    show(result, kpi_document(result, by), json, output)
    save_plot(
        plot,
        "figures",
        lambda charts: charts.cost_chart(result, by) if by and by != "month" else charts.kpi_chart(result),
    )
