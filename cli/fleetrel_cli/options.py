"""Options that several commands share."""

import getpass
import glob
import inspect
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fleetrel.common import shell
from fleetrel_cli import completion

if TYPE_CHECKING:
    from fleetrel.store import Database


Command = Callable[..., None]


@dataclass
class Chosen:
    """What was given before the command's name, and whether `--json` has yet to get its object."""

    db: str | None = None
    scheduler: str | None = None
    json_owed: bool = False


chosen = Chosen()


def database() -> "Database":
    from fleetrel.store import open_database

    return open_database(chosen.db)


def author() -> str:
    """In whose name changes are made."""
    try:
        return os.environ.get("FLEETREL_USER") or getpass.getuser()
    except (KeyError, OSError):
        return "unknown"


def with_wildcards(files: list[str]) -> list[str]:
    """The files that `*.csv` and the like stand for. Windows leaves that to the program; other shells have done it."""
    if not shell.ON_WINDOWS:
        return files
    named = []
    for file in files:
        matches = [] if os.path.exists(file) else sorted(glob.glob(os.path.expanduser(file), recursive=True))
        named += matches or [file]
    return named


def _checked_output(path: Path | None) -> Path | None:
    if path:
        from fleetrel.output.export import check_format

        check_format(path)
    return path


def _noted_json(wanted: bool) -> bool:
    chosen.json_owed = wanted
    return wanted


complete_vehicle, complete_component = completion.vehicles, completion.components

Json = Annotated[
    bool, typer.Option("--json", callback=_noted_json, is_eager=True, help="Print one JSON object and nothing else.")
]
Output = Annotated[
    Path | None,
    typer.Option(
        "--output", "-o", metavar="FILE", callback=_checked_output, help="Also write a .csv, .xlsx or .json file."
    ),
]
Plot = Annotated[Path | None, typer.Option(metavar="FILE", help="Save the chart as .png or .svg.")]
Level = Annotated[float, typer.Option(help="How often the range should hold.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Analyse components on this Dask cluster.")]
VehicleName = Annotated[str, typer.Argument(metavar="VEHICLE", autocompletion=complete_vehicle, help="The vehicle.")]
ComponentName = Annotated[
    str, typer.Argument(metavar="COMPONENT", autocompletion=complete_component, help="The component.")
]
OptionalVehicle = Annotated[str | None, typer.Argument(autocompletion=complete_vehicle, help="One vehicle.")]
OptionalComponent = Annotated[str | None, typer.Argument(autocompletion=complete_component, help="One component.")]

_SCOPE: dict[str, Any] = {
    "as_of": Annotated[str | None, typer.Option(metavar="DATE", help="See nothing dated later. Default: today.")],
    "model": Annotated[str | None, typer.Option(metavar="NAME", help="Only the vehicles of this model.")],
    "depot": Annotated[str | None, typer.Option(metavar="NAME", help="Only the vehicles of this depot.")],
    "law": Annotated[str | None, typer.Option(metavar="NAME", help="Force a life law, such as weibull.")],
    "scheduler": Scheduler,
}


def scoped(command: Command) -> Command:
    """Give a command the options of every analysis. It receives them as `scope`, to pass on as `**scope`."""

    @wraps(command)
    def run(**given: Any) -> None:
        from fleetrel.analysis.fleet.workers import cluster
        from fleetrel_cli.progress import shown_if_long

        scope = {name: given.pop(name) for name in _SCOPE}
        with cluster(scope.pop("scheduler") or chosen.scheduler) as executor, shown_if_long():
            command(scope=scope | {"executor": executor}, **given)

    declared = [parameter for parameter in inspect.signature(command).parameters.values() if parameter.name != "scope"]
    return with_parameters(run, declared, _SCOPE)


def with_parameters(
    command: Command,
    first: Sequence[inspect.Parameter],
    added: Mapping[str, Any],
    last: Sequence[inspect.Parameter] = (),
) -> Command:
    """Make Typer see these parameters in a command that takes keywords. `added` gives each one's annotation."""
    keyword = inspect.Parameter.KEYWORD_ONLY
    middle = [inspect.Parameter(name, keyword, default=None, annotation=annotated) for name, annotated in added.items()]
    parameters = [parameter.replace(kind=keyword) for parameter in (*first, *middle, *last)]
    command.__dict__["__signature__"] = inspect.Signature(parameters)
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return command
