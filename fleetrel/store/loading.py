"""Reading the whole database into a snapshot, in one transaction."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from sqlalchemy import Connection

from fleetrel.common.arrays import Array, Floats, Ints
from fleetrel.records import kinds, names
from fleetrel.records.amounts import MONEY_SCALE
from fleetrel.records.entries import Component, Vehicle
from fleetrel.records.kinds import EVENT_KINDS
from fleetrel.records.snapshot import Events, Jobs, Readings, Snapshot, Wear
from fleetrel.store import bulk, registers, schema, stock_and_intervals
from fleetrel.store.database import Database, settings

_FIGURES = ["odometer", "kind", "parts_cost", "labor_cost", "cost", "labor_hours", "downtime_hours"]
# What the analyses use of the large tables. Free text stays in the database.
_COLUMNS = {
    "event": [
        "vehicle_id",
        "component_id",
        "date",
        *_FIGURES,
        "quantity",
        "position",
        "mode",
        "supplier",
        "job_number",
    ],
    "job": ["vehicle_id", "date", *_FIGURES],
    "reading": kinds.READING.columns,
    "wear": kinds.WEAR.columns,
}


def load_snapshot(database: Database) -> Snapshot:
    with database.reading() as connection:
        fleet = settings(connection)
        vehicles, components = registers.vehicles(connection), registers.components(connection)
        index = {
            "vehicle": _index(connection, "vehicle", vehicles),
            "component": _index(connection, "component", components),
        }
        tables = {name: bulk.fetch_live(connection, name, ["number", *_COLUMNS[name]]) for name in _COLUMNS}
        places = stock_and_intervals.places(connection, components)
        intervals, movements = (
            stock_and_intervals.intervals(connection, places),
            stock_and_intervals.movements(connection, places),
        )
        counts, prices = stock_and_intervals.counts(connection, places), stock_and_intervals.prices(connection, places)

    def common(name: str, *numbers: str) -> dict[str, Any]:
        table = tables[name]
        linked = {r: ids[table[f"{r}_id"].to_numpy()] for r, ids in index.items() if f"{r}_id" in table.column_names}
        keys = {
            "owner": table[schema.owner(schema.RECORDS[name]).name].to_numpy(),
            "number": table["number"].to_numpy(),
        }
        return linked | keys | {"day": _floats(table["date"])} | {n: _floats(table[n]) for n in numbers}

    wear_text = {
        n: np.array(tables["wear"][n].fill_null("").to_pylist(), object) for n in ("position", "surface", "plane")
    }
    return Snapshot(
        fleet,
        tuple(vehicles),
        tuple(components),
        _events(tables["event"], common("event", "odometer", "quantity", "labor_hours", "downtime_hours")),
        Readings(**common("reading", "odometer"), meter_replaced=_floats(tables["reading"]["meter_replaced"]) > 0),
        tuple(prices),
        Wear(**common("wear", "odometer", "size", "nominal", "limit"), **wear_text),
        Jobs(**common("job", "odometer", "labor_hours", "downtime_hours"), **_kind_and_costs(tables["job"])),
        tuple(intervals),
        tuple(movements),
        tuple(counts),
    )


def _events(table: Any, columns: dict[str, Any]) -> Events:
    position, positions = _codes(table["position"], names.position_key)
    mode, modes = _codes(table["mode"], names.key)
    supplier, suppliers = _codes(table["supplier"], _first_spelling(table["supplier"]))
    return Events(
        **columns,
        **_kind_and_costs(table),
        position=position,
        positions=positions,
        mode=mode,
        modes=modes,
        supplier=supplier,
        suppliers=suppliers,
        job_number=table["job_number"].fill_null(0).cast(pa.int32()).to_numpy(),
    )


def _kind_and_costs(table: Any) -> dict[str, Any]:
    parts, labor, total = (_floats(table[name]) / MONEY_SCALE for name in ("parts_cost", "labor_cost", "cost"))
    summed = np.where(np.isnan(parts), labor, parts + np.nan_to_num(labor))
    return {
        "kind": pc.index_in(table["kind"], pa.array(EVENT_KINDS)).fill_null(-1).to_numpy(),
        "parts_cost": parts,
        "cost": np.where(np.isnan(total), summed, total),
    }


def _first_spelling(column: Any) -> Callable[[str], str]:
    """A function from any spelling of a name in the column to the one that sorts first."""
    spellings = {"": ""}
    for text in sorted(column.drop_null().unique().to_pylist()):
        spellings.setdefault(names.key(text), text)
    return lambda text: spellings[names.key(text)]


def _index(connection: Connection, register: str, live: Sequence[Vehicle | Component]) -> Ints:
    """From any stored id to the place of its entry in `live`."""
    place = {entry.id: i for i, entry in enumerate(live)}
    targets = registers.targets(connection, register)
    return np.array([place.get(targets.get(i, 0), -1) for i in range(max(targets, default=0) + 1)], dtype=np.intp)


def _floats(column: Any) -> Floats:
    return column.cast(pa.float64(), safe=False).to_numpy()


def _codes(column: Any, key: Callable[[str], str]) -> tuple[Array, tuple[str, ...]]:
    """Number the texts by their sorted keys, so that the order of entry leaves no trace. 0 is the empty text."""
    encoded = column.fill_null("").combine_chunks().dictionary_encode()
    keys = [key(text) for text in encoded.dictionary.to_pylist()]
    labels = tuple(sorted({"", *keys}))
    place = {label: i for i, label in enumerate(labels)}
    return np.array([place[k] for k in keys], dtype=np.int32)[encoded.indices.to_numpy()], labels
