"""Pages to print: single HTML files that load nothing and run nothing. Users' text is escaped."""

from typing import Any

import jinja2

from fleetrel.common import phrases
from fleetrel.output.export import Total
from fleetrel.records.names import printable


def render(template: str, **values: Any) -> str:
    """Fill a template, named by its path under `fleetrel/output`."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("fleetrel.output", "."),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters |= {"exact": phrases.exact, "whole": lambda number: f"{number:,.0f}"}
    environment.tests["total"] = lambda cell: isinstance(cell, Total)
    return printable(environment.get_template(template).render(**values))
