"""Serving the manager's dashboard."""

from typing import Annotated

import typer

from fleetrel_cli.options import database
from fleetrel_cli.show import draw


def dashboard(
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on; 0 takes a free one.")] = 8501,
    host: Annotated[
        str,
        typer.Option(
            metavar="ADDRESS",
            help="The address to listen on. Any but this machine's own needs sign-in: "
            "a password in FLEETREL_DASHBOARD_PASSWORD, or OIDC.",
        ),
    ] = "127.0.0.1",
) -> None:
    """Serve the dashboard until stopped. It only reads.

    Example: fleetrel dashboard --port 8600
    """
    from fleetrel_dashboard.launch import serve

    serve(database(), host, port, announce=lambda text: draw([text]))
