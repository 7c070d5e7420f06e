"""`-o FILE.html`, for the commands that have a page to print."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from fleetrel.common.errors import FleetrelError
from fleetrel.output.document import Document
from fleetrel_cli.show import note, show

_PAGES = (".html", ".htm")


def _checked(path: Path | None) -> Path | None:
    from fleetrel.output.export import FORMATS

    if path and path.suffix.lower() not in (*FORMATS, *_PAGES):
        raise FleetrelError(f"Cannot tell what to write to {path}. End the name in .csv, .xlsx or .json, or in .html.")
    return path


OutputOrPage = Annotated[
    Path | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        callback=_checked,
        help="Also write a .csv, .xlsx or .json file, or an .html page to print.",
    ),
]


def show_or_print(result: Any, document: Document, page: Callable[[], str], as_json: bool, output: Path | None) -> None:
    if output is None or output.suffix.lower() not in _PAGES:
        show(result, document, as_json, output)
        return
    from fleetrel.common.files import replacing

    with replacing(output) as scratch:
        scratch.write_text(page(), encoding="utf-8")
    show(result, document, as_json)
    note(f"Wrote {output}. Open it in a browser to print it.")
