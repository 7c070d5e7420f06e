"""Reading the whole database into a snapshot, in one transaction."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from sqlalchemy import Connection

from fleetrel import names
from fleetrel.arrays import Array, Floats, Ints
from fleetrel.records import EVENT_KINDS, MONEY_SCALE, Component, Vehicle
from fleetrel.snapshot import Events, Prices, Readings, Snapshot, Stock, Wear
from fleetrel.store import bulk, registers, schema
from fleetrel.store.database import Database, settings

_UNUSED = {"note", "work_order"}


def load_snapshot(database: Database) -> Snapshot:
    with database.reading() as connection:
        fleet = settings(connection)
        vehicles, components = registers.vehicles(connection), registers.components(connection)
        index = {
            "vehicle": _index(connection, "vehicle", vehicles),
            "component": _index(connection, "component", components),
        }
        rows = {
            name: bulk.fetch_live(connection, name, ["number", *(c for c in schema.facts(table) if c not in _UNUSED)])
            for name, table in schema.RECORDS.items()
        }

    def common(name: str, *numbers: str) -> dict[str, Any]:
        table = rows[name]
        linked = {r: ids[table[f"{r}_id"].to_numpy()] for r, ids in index.items() if f"{r}_id" in table.column_names}
        keys = {
            "owner": table[schema.owner(schema.RECORDS[name]).name].to_numpy(),
            "number": table["number"].to_numpy(),
        }
        return linked | keys | {"day": _floats(table["date"])} | {n: _floats(table[n]) for n in numbers}

    wear_text = {
        n: np.array(rows["wear"][n].fill_null("").to_pylist(), object) for n in ("position", "surface", "plane")
    }
    return Snapshot(
        fleet,
        tuple(vehicles),
        tuple(components),
        _events(rows["event"], common("event", "odometer", "quantity", "labor_hours", "downtime_hours")),
        Readings(**common("reading", "odometer"), meter_replaced=_floats(rows["reading"]["meter_replaced"]) > 0),
        Prices(**common("price"), part_cost=_floats(rows["price"]["part_cost"]) / MONEY_SCALE),
        Stock(**common("stock", "on_hand", "on_order")),
        Wear(**common("wear", "odometer", "size", "nominal", "limit"), **wear_text),
    )


def _events(rows: Any, columns: dict[str, Any]) -> Events:
    parts, labor, total = (_floats(rows[name]) / MONEY_SCALE for name in ("parts_cost", "labor_cost", "cost"))
    summed = np.where(np.isnan(parts), labor, parts + np.nan_to_num(labor))
    position, positions = _codes(rows["position"], names.position_key)
    mode, modes = _codes(rows["mode"], names.key)
    return Events(
        **columns,
        kind=pc.index_in(rows["kind"], pa.array(EVENT_KINDS)).to_numpy(),
        parts_cost=parts,
        cost=np.where(np.isnan(total), summed, total),
        position=position,
        positions=positions,
        mode=mode,
        modes=modes,
    )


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
