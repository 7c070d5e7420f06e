"""Storing a file of events, readings, prices or other dated records."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from fleetrel.common.arrays import Bools, Floats, Ints, rank_in_run, starts
from fleetrel.common.messages import Blank, Input, Message
from fleetrel.ingest.basics.column_specs import ColumnSpec
from fleetrel.ingest.columns.tables import Table
from fleetrel.ingest.columns.values import Values
from fleetrel.ingest.grid.cells import Cells
from fleetrel.records import kinds, names
from fleetrel.records.amounts import MONEY_SCALE, money_value
from fleetrel.records.fields import RecordKind
from fleetrel.records.units import MEASURE, factor
from fleetrel.store import bulk, imported, registers
from fleetrel.store.database import settings
from fleetrel.store.rows import last_numbers
from fleetrel.workshop.importing.duplicates import Comparison, Memory, compare, stored_with_less
from fleetrel.workshop.importing.incoming import Incoming
from fleetrel.workshop.importing.notes import note_values

RECORD_OF_KIND = {file: kind.name for file, kind in kinds.IMPORTED.items() if isinstance(kind, RecordKind)}


def check_records(incoming: Incoming, name: str) -> None:
    """Add the problems that lie across columns, or between the file and the database."""
    table, problems = incoming.table, incoming.table.problems
    if "odometer" in table and (units := table.values["odometer"].units) and units.matching(".").any():
        fleet_unit = settings(incoming.connection).unit
        stored = {names.key(n): v.unit for v in registers.vehicles(incoming.connection) for n in (v.name, *v.aliases)}
        vehicle_units = table.cells("vehicle").changed(lambda vehicle: stored.get(names.key(vehicle), fleet_unit))
        convert(table, "odometer", vehicle_units)
    if name == "interval":
        _check_intervals(table, settings(incoming.connection).unit)
    if name == "wear" and len(used := {table.unit(size) or "" for size in ("size", "nominal", "limit")} - {""}) > 1:
        problems.questions.append(f"{problems.source} gives sizes in {' and '.join(sorted(used))}. Use one unit.")
    if name == "event":
        if "date" not in table and "odometer" not in table:
            problems.questions.append(
                Message(
                    f"{problems.source} has neither a date nor an odometer, and an event needs one. "
                    "Name its column with ",
                    Input("column", Blank("date=HEADER")),
                    " or ",
                    Input("column", Blank("odometer=HEADER")),
                    ".",
                )
            )
            return
        unplaced = np.isnan(table.numbers("date")) & np.isnan(table.numbers("odometer")) & ~problems.bad()
        header = table.header("date") or table.header("odometer")
        problems.reject(unplaced, header, "The event has neither a date nor an odometer. Fill in one of them.")


def _check_intervals(table: Table, fleet_unit: str) -> None:
    """A distance has the unit of its row, else that of its cell or header, else the fleet's."""
    if "every" not in table and "every_days" not in table:
        table.problems.questions.append(f'{table.grid.source} has neither a column "every" nor "every_days". Add one.')
    if "every" in table:
        every = table.values["every"]
        assert every.units is not None
        written = every.units.each(str)
        units = np.where(table.filled("unit"), table.texts("unit"), np.where(written != "", written, fleet_unit))
        units = np.where(table.filled("unit") | table.filled("every"), units, "")
        table.values["unit"] = Values(
            ColumnSpec("unit"), table.header("unit") or every.header, Cells.of(units.tolist())
        )


def convert(table: Table, name: str, wanted: Cells) -> None:
    """Bring a column into each row's `wanted` unit, in place."""
    values = table.values[name]
    given, numbers = values.units, values.numbers
    assert given is not None and numbers is not None
    for source in sorted(set(given.texts.to_pylist()) & set(MEASURE)):
        for target in sorted(set(wanted.texts.to_pylist()) - {source}):
            rows = given.where(f"^{source}$") & wanted.where(f"^{target}$") & np.isfinite(numbers)
            if MEASURE[source] == MEASURE[target]:
                numbers[rows] = np.round(numbers[rows] * factor(source, target), 2)
                table.problems.warn(
                    rows, values.header, f"Converted from {source} to the vehicle's {target}.", code="converted"
                )
            else:
                table.problems.reject(
                    rows,
                    values.header,
                    f"The value is in {source}, but the vehicle's meter counts {target}. "
                    "Import the vehicles first, with their unit.",
                )


def store_records(incoming: Incoming, name: str, rows: Ints) -> Bools:
    """Store those of `rows` that are new in the table of records `name`, and return which they are."""
    new = facts(incoming, name, rows, {}, {})
    fresh = new_rows(incoming, name, new, rows)
    if name in ("price", "stock"):
        fresh[_back_again(incoming, name, new, fresh)] = True
    note_values(incoming.table, name, incoming.mask(rows[fresh]))
    append(incoming, name, new, rows, fresh)
    return fresh


def facts(incoming: Incoming, name: str, rows: Ints, numbers: Mapping[str, Floats], ready: Mapping[str, Any]) -> Any:
    """The Arrow table of the records that `rows` give.

    `numbers`, by row of the file, and the `ready` Arrow columns take the place of the file's own.
    """
    table, columns = incoming.table, {}
    for column in imported.record_types(name):
        fact = column.name
        if fact in ready:
            columns[fact] = ready[fact]
        elif fact.endswith("_id"):
            columns[fact] = pa.array(incoming.ids(fact.removesuffix("_id"), rows))
        elif pa.types.is_string(column.type):
            columns[fact] = text_column(table.cells(fact), rows)
        elif pa.types.is_boolean(column.type):
            columns[fact] = pa.array(table.numbers(fact)[rows] == 1)
        else:
            columns[fact] = as_stored((numbers[fact] if fact in numbers else table.numbers(fact))[rows], column.type)
    return pa.table(columns)


def text_column(cells: Cells, rows: Ints) -> Any:
    """Null where a cell is empty."""
    codes, empty = cells.codes[rows], ~cells.matching("(?s).")
    return pa.DictionaryArray.from_arrays(pa.array(codes, mask=empty[codes]), cells.texts)


def as_stored(numbers: Floats, arrow_type: Any) -> Any:
    if np.isnan(numbers).all():
        return pa.nulls(len(numbers), arrow_type)
    is_money = arrow_type == pa.int64()
    return pa.array(np.rint(numbers * MONEY_SCALE) if is_money else numbers, from_pandas=True).cast(arrow_type)


def new_rows(incoming: Incoming, name: str, new: Any, rows: Ints, inferred: Collection[str] = ()) -> Bools:
    """Which of the records of `rows` are not stored yet.

    `inferred` are the fields whose columns an earlier import may not have found.
    """
    kind = kinds.RECORDS[name]
    compared = [field.column for field in kind.stored if field.identifies]
    known, new = stored_rows(incoming.connection, name, new).select(compared), new.select(compared)
    comparison = compare(kind, known, new)
    poorer = stored_with_less(kind, known, new, comparison, [fact for fact in compared if fact in inferred])
    incoming.table.problems.warn(
        incoming.mask(rows[poorer]),
        None,
        "Already stored by an import that read fewer of the columns.",
        "To have them all, undo that import and import this file again.",
        "stored-with-less",
    )
    fresh = ~comparison.duplicate & ~poorer
    note_likenesses(incoming, name, comparison, rows, fresh)
    return fresh


def note_likenesses(incoming: Incoming, name: str, comparison: Comparison, rows: Ints, added: Bools) -> None:
    warn = incoming.table.problems.warn
    text = "The same as an earlier row in every column that was read. Both were kept."
    warn(incoming.mask(rows[comparison.repeated & added]), None, text, code="repeated-rows")
    if name in ("event", "job", "wear"):
        text = "Added, though a stored record differs only in its details."
        remedy = "If it is a correction, void the older one."
        warn(incoming.mask(rows[comparison.revised & added]), None, text, remedy, "revised-rows")


def append(incoming: Incoming, name: str, new: Any, rows: Ints, fresh: Bools) -> tuple[Any, Ints]:
    """Number and insert the `fresh` records. Returns them as inserted, and their places in `new`."""
    owners = new.column(0).to_numpy()
    # In key order, which is the order in which both engines insert fastest.
    order = np.flatnonzero(fresh)[np.argsort(owners[fresh], kind="stable")]
    last = np.zeros(owners.max(initial=0) + 1, dtype=np.int64)
    for owner, number in last_numbers(incoming.connection, name).items():
        last[owner : owner + 1] = number
    bookkeeping = {
        "number": last[owners[order]] + rank_in_run(starts(owners[order])) + 1,
        "origin_id": np.full(len(order), incoming.origin, dtype=np.int32),
        "source_row": incoming.table.grid.row_numbers[rows[order]],
    }
    filled = [column for column in new.column_names if new[column].null_count < len(new)]
    inserted = pa.table({column: new[column].take(order) for column in filled} | bookkeeping)
    bulk.insert_table(incoming.connection, name, inserted, lambda done: incoming.advance(done, len(order)))
    incoming.stored[name] = incoming.stored.get(name, 0) + len(order)
    return inserted, order


def stored_rows(connection: Any, name: str, new: Any, keys: bool = False) -> Any:
    """The stored records of the vehicles or components of `new`, with merged names under the id that they stand for.

    With `keys`, also each one's `number`, the id that it is `stored_under`, and an event's `job_number`.
    """
    owner = new.column_names[0].removesuffix("_id")
    wanted = set(np.unique(new.column(0).to_numpy()).tolist())
    family = [entry for entry, target in registers.targets(connection, owner).items() if target in wanted]
    known = bulk.fetch_known(connection, name, family, keys)
    if keys:
        known = known.append_column("stored_under", known.column(0))
    for place, column in enumerate(known.column_names):
        if column.endswith("_id") and len(known):
            targets = registers.targets(connection, column.removesuffix("_id"))
            lookup = np.array([targets.get(entry, 0) for entry in range(max(targets) + 1)], dtype=np.int64)
            known = known.set_column(place, column, pa.array(lookup[known[column].to_numpy()]))
    return known


def _back_again(incoming: Incoming, name: str, new: Any, fresh: Bools) -> list[int]:
    """Undated rows that repeat an older value and still are news: the shelf held 5, then 3, and now 5 again."""
    earlier = list(imported.undated(incoming.connection, name))
    memory = Memory(incoming.table.grid.source, (s._replace(facts={"": s.facts}) for s in earlier if not s.voided))
    voided = [(said.entry, said.facts) for said in earlier if said.voided]
    entries = {said.entry for said in earlier}
    undated = np.flatnonzero(np.array(new["date"].is_null()))
    last = dict(zip(new.column(0).to_numpy()[undated].tolist(), undated.tolist(), strict=True))
    again = []
    for entry, row in last.items():
        values = new.slice(row, 1).drop_columns(["component_id", "date"]).to_pylist()[0]
        values = {key: money_value(value) if key == "part_cost" else value for key, value in values.items()}
        if not fresh[row] and entry in entries and memory.is_news(entry, "", values) and (entry, values) not in voided:
            again.append(row)
    return again
