"""How long parts last: on the terminal, or as a report."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fleetrel.common.errors import FleetrelError
from fleetrel_cli.options import Json, Level, OptionalComponent, Output, Plot, database, scoped
from fleetrel_cli.plots import check_plot, save_plot
from fleetrel_cli.show import note, show

if TYPE_CHECKING:
    from fleetrel.analysis.study.fit_result import Study, StudyOptions

File = Annotated[
    Path | None, typer.Option("--file", metavar="FILE", help="Study this file of lives; needs no database.")
]
Unit = Annotated[str | None, typer.Option(metavar="TEXT", help="The unit of the file's lives, for the labels.")]
Order = Annotated[
    str | None, typer.Option(metavar="N", help="Only this life number: 1 is the original part, 2+ all later.")
]
Method = Annotated[str, typer.Option(metavar="NAME", help="How to fit: mle, moments or rank.")]
Shape = Annotated[
    float | None, typer.Option(metavar="B", help="A known Weibull shape; serves with one failure or none.")
]
Unbias = Annotated[bool, typer.Option("--unbias", help="Correct the Weibull shape for a small sample.")]
Drop = Annotated[bool, typer.Option("--drop-outliers", help="Leave out the lives that the outlier criteria flag.")]
Ages = Annotated[
    list[float] | None, typer.Option("--at", metavar="AGE", help="Give R, f, h and remaining life here. Repeatable.")
]
Survive = Annotated[
    list[float] | None, typer.Option(metavar="PERCENT", help="Give the age that so many survive. Repeatable.")
]
Classes = Annotated[str, typer.Option(metavar="RULE", help="How many classes: sturges or sqrt.")]
RepairTimes = Annotated[bool, typer.Option("--repair-times", help="Study the time that repairs take, not the lives.")]


@scoped
def fit(
    component: OptionalComponent = None,
    file: File = None,
    unit: Unit = None,
    order: Order = None,
    method: Method = "mle",
    shape: Shape = None,
    unbias: Unbias = False,
    drop_outliers: Drop = False,
    at: Ages = None,
    survive: Survive = None,
    classes: Classes = "sturges",
    repair_times: RepairTimes = False,
    by: Annotated[
        str | None, typer.Option(metavar="GROUP", help="Show the lives by order, model, depot, mode or supplier.")
    ] = None,
    full: Annotated[bool, typer.Option("--full", help="Show every step's table.")] = False,
    level: Level = 0.9,
    plot: Plot = None,
    json: Json = False,
    output: Output = None,
    *,
    scope: Any,
) -> None:
    """Find how long a component lasts. With no component, list them all.

    Example: fleetrel fit "brake pads" --by model --plot pads.png
    """
    from fleetrel.analysis.study.fit_list import fit_all
    from fleetrel.analysis.study.fit_result import StudyOptions
    from fleetrel.analysis.study.life_data import GROUPINGS
    from fleetrel.output.study.fit import fit_list_document, study_document
    from fleetrel.records import names

    check_plot(plot)
    options = StudyOptions(
        method, shape, unbias, drop_outliers, level, tuple(at or ()), tuple(survive or ()), classes, repair_times
    )
    if component is None and file is None:
        if options != StudyOptions(level=level) or by or full or unit:
            raise FleetrelError("These options are for one sample. Name a component, or give --file.")
        listed = fit_all(database(), order, level, **scope)
        show(listed, fit_list_document(listed), json, output)
        save_plot(plot, "figures", lambda charts: charts.mean_lives_chart(listed))
        return
    by = by and names.pick("order" if names.key(by) == "life" else by, GROUPINGS, "grouping")
    result = _study(component, file, unit, order, options, scope)
    show(result, study_document(result, full, by, bool(at or survive)), json, output)
    compared = [comparison for comparison in result.comparisons if comparison.by == by and not repair_times]
    save_plot(plot, "study", lambda charts: charts.groups_chart(*compared) if compared else charts.study_chart(result))


@scoped
def report(
    component: OptionalComponent = None,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The page to write.")] = Path(
        "report.html"
    ),
    file: File = None,
    unit: Unit = None,
    order: Order = None,
    method: Method = "mle",
    shape: Shape = None,
    unbias: Unbias = False,
    drop_outliers: Drop = False,
    at: Ages = None,
    survive: Survive = None,
    classes: Classes = "sturges",
    repair_times: RepairTimes = False,
    level: Level = 0.9,
    json: Json = False,
    *,
    scope: Any,
) -> None:
    """Write the full study as one HTML file, to read offline or print. With no component, report on the fleet.

    Example: fleetrel report "brake pads" -o pads.html
    """
    from fleetrel.analysis.figures.report import FleetStudy, study_fleet
    from fleetrel.analysis.study.fit_result import StudyOptions
    from fleetrel.output.document import Verdict
    from fleetrel.output.figures.report import check_report_path, write_report

    check_report_path(output)
    options = StudyOptions(
        method, shape, unbias, drop_outliers, level, tuple(at or ()), tuple(survive or ()), classes, repair_times
    )
    result: Study | FleetStudy
    if component is not None or file is not None:
        result = _study(component, file, unit, order, options, scope)
    elif options != StudyOptions(level=level) or order or unit:
        raise FleetrelError("These options are for one sample. Name a component, or give --file.")
    else:
        result = study_fleet(database(), level, **scope)
    write_report(result, output)
    show(result, [Verdict(result.lives.verdict if isinstance(result, FleetStudy) else result.verdict)], json)
    note(f"Wrote {output}.")


def _study(
    component: str | None, file: Path | None, unit: str | None, order: str | None, options: "StudyOptions", scope: Any
) -> "Study":
    if file is None:
        from fleetrel.analysis.study.fit import fit_component

        if unit:
            raise FleetrelError(
                "--unit labels the lives of a --file. The database knows its own unit, so leave it out."
            )
        return fit_component(database(), component or "", order, options, **scope)
    from fleetrel.analysis.study.fit_file import fit_file

    if scope["as_of"]:
        raise FleetrelError("A file of lives has no dates. Leave out --as-of.")
    return fit_file(
        file, component, order, options, law=scope["law"], model=scope["model"], depot=scope["depot"], unit=unit
    )
