"""Life from measured wear, the economic life of an assembly, and the reliability of a system."""

from pathlib import Path
from typing import Annotated, Any

import typer

from fleetrel_cli.options import ComponentName, Json, Level, Output, Plot, complete_vehicle, database, scoped
from fleetrel_cli.plots import check_plot
from fleetrel_cli.show import plot_to, show

SystemName = Annotated[
    str | None, typer.Option("--system", metavar="NAME", help="Take the components of this system, such as brakes.")
]


@scoped
def wear(
    component: ComponentName,
    vehicle: Annotated[
        str | None, typer.Option(metavar="NAME", autocompletion=complete_vehicle, help="Only this vehicle's parts.")
    ] = None,
    level: Level = 0.9,
    plot: Plot = None,
    json: Json = False,
    output: Output = None,
    *,
    scope: Any,
) -> None:
    """Find a part's life from measured wear, and when each measured part will reach its limit.

    Example: fleetrel wear "front tyre" --plot tread.png
    """
    from fleetrel.analysis.engineering.wear import wear
    from fleetrel.output.engineering import wear_document

    check_plot(plot)
    result = wear(database(), component, vehicle=vehicle, level=level, **scope)
    show(result, wear_document(result), json, output)
    if plot:
        from fleetrel.output.charts.base import stacked
        from fleetrel.output.charts.engineering import limit_chart, wear_chart

        dated = any(part.expected_date for part in result.parts)
        plot_to(plot, stacked([wear_chart(result), limit_chart(result)]) if dated else wear_chart(result))


@scoped
def overhaul(
    file: Annotated[
        Path | None, typer.Argument(help="A table of parts: part, life, cost, labor_hours. Needs no database.")
    ] = None,
    system: SystemName = None,
    price: Annotated[float | None, typer.Option(metavar="AMOUNT", help="What a new assembly or vehicle costs.")] = None,
    labor_rate: Annotated[float | None, typer.Option(metavar="AMOUNT", help="The cost of an hour's labour.")] = None,
    merge_within: Annotated[
        float | None, typer.Option(metavar="DISTANCE", help="Join replacements this close. Default: 10,000 km.")
    ] = None,
    curve: Annotated[
        str | None, typer.Option(metavar="NAME", help="linear, power, exponential or quadratic. Default: the best.")
    ] = None,
    unit: Annotated[str | None, typer.Option(metavar="NAME", help="The unit of the file's lives. Default: km.")] = None,
    plot: Plot = None,
    json: Json = False,
    output: Output = None,
    *,
    scope: Any,
) -> None:
    """Find when an assembly is cheaper to replace than to repair. With no file or system, a whole vehicle.

    Example: fleetrel overhaul --model "City bus" --price 90000
    """
    from fleetrel.analysis.engineering.overhaul import overhaul
    from fleetrel.output.engineering import overhaul_document

    check_plot(plot)
    result = overhaul(
        None if file else database(),
        file,
        system=system,
        price=price,
        labor_rate=labor_rate,
        merge_within=merge_within,
        curve=curve,
        unit=unit,
        **scope,
    )
    show(result, overhaul_document(result), json, output)
    if plot:
        from fleetrel.output.charts.engineering import overhaul_chart

        plot_to(plot, overhaul_chart(result))


@scoped
def system(
    file: Annotated[Path | None, typer.Argument(help="A block diagram in TOML.")] = None,
    system: SystemName = None,
    vehicle: Annotated[
        str | None,
        typer.Option(metavar="NAME", autocompletion=complete_vehicle, help="Start from this vehicle's part ages."),
    ] = None,
    at: Annotated[
        float | None, typer.Option("--at", "--trip", metavar="DISTANCE", help="The distance to get through.")
    ] = None,
    plot: Plot = None,
    json: Json = False,
    output: Output = None,
    *,
    scope: Any,
) -> None:
    """Find the reliability of a block diagram. With no file, of a vehicle's components in series.

    Example: fleetrel system --vehicle CO-101 --trip 3000
    """
    from fleetrel.analysis.engineering.system import system as analyse
    from fleetrel.ingest.study_files.diagrams import read_diagram
    from fleetrel.output.engineering import system_document

    check_plot(plot)
    diagram = read_diagram(file) if file else None
    source = database() if diagram is None or diagram.root.components else None
    result = analyse(source, diagram, system=system, vehicle=vehicle, at=at, **scope)
    show(result, system_document(result), json, output)
    if plot:
        from fleetrel.output.charts.base import stacked
        from fleetrel.output.charts.engineering import gain_chart, system_chart

        plot_to(plot, stacked([system_chart(result), gain_chart(result)]) if result.points else gain_chart(result))
