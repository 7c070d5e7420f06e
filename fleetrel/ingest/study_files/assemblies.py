"""An assembly's parts from a file: each one's mean life, its cost and the hours that replacing it takes."""

from dataclasses import dataclass

import numpy as np

from fleetrel.common.arrays import Floats
from fleetrel.ingest.basics.column_specs import ColumnSpec
from fleetrel.ingest.columns.tables import read_table
from fleetrel.ingest.layout.sources import FilePath
from fleetrel.records import names

MOST_PARTS = 500
_FIELDS = (
    ColumnSpec(
        "part",
        required=True,
        also="component, part name, деталь, наименование детали",
        perhaps="name, item, description, наименование",
    ),
    ColumnSpec(
        "life",
        "life",
        required=True,
        also="mean life, average life, service life, ресурс, средний ресурс, наработка",
        perhaps="mileage, km, miles, пробег",
        sign="positive",
    ),
    ColumnSpec("cost", "money", required=True, also="part cost, parts cost, price, part price, цена, стоимость"),
    ColumnSpec(
        "labor_hours",
        "number",
        also="labor hrs, labor time, man hours, трудоемкость, нормо-часы",
        perhaps="labor, hours",
        unit="hours",
    ),
)


@dataclass(frozen=True, eq=False)
class Assembly:
    source: str
    parts: list[str]
    life: Floats
    cost: Floats
    labor_hours: Floats
    unit: str | None
    currency: str | None
    warnings: tuple[str, ...]


def read_assembly(path: FilePath) -> Assembly:
    table = read_table(path, _FIELDS)
    source, parts, hours = table.grid.source, table.texts("part"), table.numbers("labor_hours")
    if len(table) > MOST_PARTS:
        table.problems.questions.append(f"{source} has over {MOST_PARTS} parts. Give one assembly at a time.")
    table.check()
    keys = [names.key(part) for part in parts]
    again = np.array([key in keys[:i] for i, key in enumerate(keys)])
    table.problems.warn(again, table.header("part"), "The part is listed again, and counts as one more.")
    if "labor_hours" in table:
        table.problems.warn(np.isnan(hours), table.header("labor_hours"), "Empty, so taken as no labour.")
    unread = [f'{source}: the column "{table.grid.label(x)}" was not read.' for x in table.ignored()]
    return Assembly(
        source,
        parts,
        table.numbers("life"),
        table.numbers("cost"),
        np.nan_to_num(hours),
        table.unit("life"),
        table.unit("cost"),
        (*table.warnings, *unread),
    )
