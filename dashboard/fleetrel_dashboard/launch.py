"""Starting the server, in this process and with Streamlit's unsafe defaults turned off."""

import gc
import os
import socket
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from fleetrel.common.errors import FleetrelError
from fleetrel.store import Database
from fleetrel_dashboard import served
from fleetrel_dashboard.access import PASSWORD, SignIn, configured_sign_in, is_loopback, secrets_files
from fleetrel_dashboard.pool import start_pool

SCRIPT = Path(__file__).with_name("app.py")
UPLOAD_MEGABYTES = 20


def settings(host: str, port: int, sign_in: SignIn) -> dict[str, Any]:
    """Streamlit's options. They outrank any config.toml that lies in the folder or in the user's home."""
    if not host.strip():
        raise FleetrelError("--host is empty. Give an address, or leave it out for 127.0.0.1.")
    if not is_loopback(host) and not sign_in.required:
        raise FleetrelError(
            f"--host {host} would show the fleet's records to the network, and no sign-in is set up. "
            f"Put a password in {PASSWORD}, or set up OIDC as docs/manager.md describes."
        )
    return {
        "server.address": host,
        "server.port": port,
        "server.baseUrlPath": "",
        "server.headless": True,
        "server.enableCORS": True,
        "server.corsAllowedOrigins": [],
        "server.enableXsrfProtection": True,
        "server.enableStaticServing": False,
        "server.enableAgentApi": False,
        "server.scriptHealthCheckEnabled": False,
        "server.trustedUserHeaders": "{}",
        "server.fileWatcherType": "none",
        "server.maxUploadSize": UPLOAD_MEGABYTES,
        "secrets.files": [str(path) for path in secrets_files()],
        "global.developmentMode": False,
        "browser.gatherUsageStats": False,
        "client.showErrorDetails": "none",
        "client.showErrorLinks": False,
        "client.toolbarMode": "viewer",
        # A table's own CSV button would hand a spreadsheet users' text as formulas.
        "client.disableDataExport": True,
        "runner.magicEnabled": False,
        "logger.hideWelcomeMessage": True,
        "logger.level": "warning",
        # Set for each theme: one colour for both would fix the page to the light theme.
        "theme.light.primaryColor": "#1F6FAD",
        "theme.dark.primaryColor": "#56B4E9",
    }


def serve(database: Database, host: str, port: int, announce: Callable[[str], None]) -> None:
    """Serve until stopped. `announce` is told the address once the port is open."""
    sign_in = configured_sign_in()
    options = settings(host, port, sign_in)
    _check_port(host, port)
    site = served.Site(database, sign_in, start_pool())

    import streamlit as st
    from starlette.middleware import Middleware

    from fleetrel_dashboard.gate import Gate

    @asynccontextmanager
    async def lifespan(_: Any) -> AsyncIterator[None]:
        announce(greeting(database, host, st.get_option("server.port"), site.sign_in))
        yield
        # Not after the server's run: on SIGTERM, that never returns.
        if site.pool:
            site.pool.shutdown()

    forbid_address_lookups()
    load_pages()
    # Streamlit searches for garbage after each page. The libraries hold none, so leave them out of that search.
    gc.freeze()
    served.current = site
    gate = Middleware(Gate, sign_in=site.sign_in, visitors=site.visitors)
    with suppress(KeyboardInterrupt):
        st.App(SCRIPT, middleware=[gate], lifespan=lifespan).run(config=options)


def greeting(database: Database, host: str, port: int, sign_in: SignIn) -> str:
    name = {"0.0.0.0": "localhost", "::": "localhost"}.get(host, f"[{host}]" if ":" in host else host)
    lines = [f"The dashboard of {database.label} is at http://{name}:{port}", "Press Ctrl+C to stop it."]
    if sign_in.required:
        lines.insert(1, f"Visitors sign in {'with the password' if sign_in.password else 'through OIDC'}.")
    if not is_loopback(host):
        lines.insert(2, "Other machines can reach it, unencrypted: put a TLS proxy in front (docs/manager.md).")
    return "\n".join(lines)


def forbid_address_lookups() -> None:
    """Streamlit asks an outside service for our address when it meets a strange origin. No option stops it."""
    from streamlit import net_util

    for name in ("get_external_ip", "get_internal_ip"):
        setattr(net_util, name, lambda: None)


def load_pages() -> None:
    """The first visitor should not wait for imports."""
    from fleetrel import analysis

    for name in analysis.__all__:
        getattr(analysis, name)
    for page in SCRIPT.with_name("views").glob("[a-z]*.py"):
        import_module(f"fleetrel_dashboard.views.{page.stem}")


def _check_port(host: str, port: int) -> None:
    try:
        with socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET) as probe:
            if os.name != "nt":
                probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            probe.bind((host, port))
    except OSError as error:
        raise FleetrelError(
            f"Cannot listen on {host}, port {port}: {error.strerror}. Choose another --port, or check --host."
        ) from None
