"""The `fleetrel` command. Only the command that is run gets loaded."""

import atexit
import errno
import gc
import json
import logging
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from keyword import iskeyword
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from fleetrel.common import shell
from fleetrel.common.errors import FleetrelError
from fleetrel.records.names import printable
from fleetrel_cli.options import Scheduler, chosen

# By help panel: each command's module in `commands`, which has a function or a Typer group of the command's name.
PANELS = {
    "Start": {
        "start": "start",
        "demo": "demo",
        "init": "workshop.init",
        "status": "records.status",
        "dashboard": "dashboard",
    },
    "Record": {
        "log": "workshop.entry",
        "job": "workshop.job",
        "odometer": "workshop.entry",
        "measure": "workshop.entry",
        "import": "workshop.importing",
        "imports": "workshop.importing",
    },
    "Correct": {
        "history": "records.history",
        "void": "workshop.corrections",
        "amend": "workshop.corrections",
        "undo": "workshop.importing",
        "check": "records.check",
        "words": "records.words",
        "teach": "workshop.teach",
        "vehicle": "workshop.registers",
        "component": "workshop.registers",
    },
    "Study": {
        "lives": "study.lives",
        "fit": "study.fit",
        "report": "study.fit",
        "trend": "study.trend",
        "kpi": "figures",
    },
    "Plan": {
        "plan": "maintenance.plan",
        "schedule": "maintenance.schedule",
        "due": "maintenance.due",
        "forecast": "parts.forecast",
        "order": "parts.order",
        "receive": "parts.stock",
        "stock": "parts.stock",
        "backtest": "parts.backtest",
        "renewal": "parts.renewal",
    },
    "Engineer": {"wear": "engineering", "overhaul": "engineering", "system": "engineering"},
    "Keep safe": {
        "backup": "workshop.backups",
        "restore": "workshop.backups",
        "export": "workshop.backups",
        "upgrade": "workshop.backups",
    },
}
_HOMES = {name: (panel, module) for panel, commands in PANELS.items() for name, module in commands.items()}


class Commands(TyperGroup):
    def list_commands(self, ctx: Any) -> list[str]:
        return list(_HOMES)

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        if cmd_name not in _HOMES:
            # Typer takes its "did you mean" from these keys.
            self.commands = dict.fromkeys(_HOMES, self)
            return None
        panel, module = _HOMES[cmd_name]
        function_name = f"{cmd_name}_" if iskeyword(cmd_name) else cmd_name
        command_or_group = getattr(import_module(f"fleetrel_cli.commands.{module}"), function_name)
        holder = typer.Typer(add_completion=False, rich_markup_mode="rich")
        if isinstance(command_or_group, typer.Typer):
            holder.add_typer(command_or_group, name=cmd_name, rich_help_panel=panel)
        else:
            holder.command(cmd_name, rich_help_panel=panel)(command_or_group)
        return typer.main.get_group(holder).commands[cmd_name]


app = typer.Typer(cls=Commands, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode="rich")


def _version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"fleetrel {version('fleetrel')}")
        raise typer.Exit


@app.callback()
def root(
    db: Annotated[
        str | None,
        typer.Option(metavar="PATH_OR_URL", help="The database. Default: FLEETREL_DB, else ./fleetrel.db."),
    ] = None,
    scheduler: Scheduler = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """From the workshop's log to a maintenance plan and a parts order.

    Example: fleetrel demo
    """
    chosen.db, chosen.scheduler = db, scheduler


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        typer.echo(record.getMessage(), err=True)


_NOTES = _Notes()


def main(arguments: Sequence[str] | None = None) -> None:
    # Our matrices are tiny: more threads only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Loading libraries makes many objects and no garbage. Searching them, then and at exit, only slows a short command.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    _prepare_output()
    logging.getLogger("fleetrel").setLevel(logging.INFO)
    logging.getLogger("fleetrel").addHandler(_NOTES)
    chosen.json_owed = False
    try:
        app(args=arguments, prog_name="fleetrel", windows_expand_args=False)
    except Exception as error:
        if os.environ.get("FLEETREL_DEBUG") and not isinstance(error, FleetrelError):
            raise
        message = printable(_explain(error))
        typer.echo(message, err=True)
        if chosen.json_owed:
            with suppress(OSError):
                typer.echo(json.dumps({"error": message}))
        sys.exit(1)


def _prepare_output() -> None:
    """No name may stop the output. Windows redirects it in a code page that lacks most alphabets, so use UTF-8."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            in_code_page = shell.ON_WINDOWS and not stream.isatty() and "PYTHONIOENCODING" not in os.environ
            stream.reconfigure(encoding="utf-8" if in_code_page else None, errors="backslashreplace")


def _explain(error: Exception) -> str:
    if isinstance(error, FleetrelError):
        return error.message
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        return f"The disk that holds {error.filename or 'the output'} is full. Free some space."
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}. Check the name and its permissions."
    return (
        f"fleetrel met a fault of its own ({type(error).__name__}: {error}). "
        "Run the command again with FLEETREL_DEBUG=1, and report what it prints."
    )
