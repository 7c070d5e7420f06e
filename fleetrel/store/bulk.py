"""Moving many rows between the database and Arrow tables, past SQLAlchemy's per-row work.

In Arrow form a date is its day number and money is its whole number of ten-thousandths.
"""

import sqlite3
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv
from sqlalchemy import Boolean, Column, ColumnElement, Connection, Date, Double, Table, Text, literal_column, select

from fleetrel.records import kinds
from fleetrel.records.fields import DATE
from fleetrel.store import schema

_DATES = {field.name for kind in kinds.RECORDS.values() for field in kind.fields if field.type is DATE}
_CHUNK = 50_000
_PARAMETERS = 999  # the most that every build of SQLite takes in a statement


def arrow_type(column: Column[Any]) -> Any:
    for sql, arrow in ((Text, pa.string()), (Double, pa.float64()), (Boolean, pa.bool_()), (Date, pa.int32())):
        if isinstance(column.type, sql):
            return arrow
    return pa.int64()


def chunks(connection: Connection, sql: str) -> Iterator[list[Any]]:
    """The driver's own rows for a query with no parameters."""
    driver: Any = connection.connection.driver_connection
    cursor = driver.cursor() if connection.dialect.name == "sqlite" else driver.cursor("bulk", binary=True)
    try:
        cursor.execute(sql)
        while rows := cursor.fetchmany(_CHUNK):
            yield rows
    finally:
        cursor.close()


def fetch(connection: Connection, table: Table, names: Sequence[str], *where: ColumnElement[bool]) -> Any:
    """Columns of a record table, in key order. The conditions may hold numbers and our own constants only."""
    on_sqlite = connection.dialect.name == "sqlite"
    day = "CAST(julianday({}) - 2440587.5 AS INTEGER)" if on_sqlite else "{} - DATE '1970-01-01'"
    columns = [literal_column(day.format(name)) if name in _DATES else table.c[name] for name in names]
    query = select(*columns).select_from(table).where(*where).order_by(*table.primary_key)
    sql = str(query.compile(connection, compile_kwargs={"literal_binds": True}))
    wanted = pa.schema([(name, arrow_type(table.c[name])) for name in names])
    stored = pa.struct([(f.name, pa.int8() if on_sqlite and f.type == pa.bool_() else f.type) for f in wanted])
    batches = [pa.RecordBatch.from_struct_array(pa.array(rows, stored)) for rows in chunks(connection, sql)]
    return pa.Table.from_batches(batches, pa.schema(stored)).cast(wanted)


def fetch_live(connection: Connection, name: str, columns: Sequence[str]) -> Any:
    table = schema.RECORDS[name]
    return fetch(connection, table, columns, table.c.voided_by.is_(None))


def fetch_known(connection: Connection, name: str, owners: Sequence[int], keys: bool = False) -> Any:
    """The facts that an import must not add again: voided and amended rows too, but not those of an undone import."""
    table, origin = schema.RECORDS[name], schema.origin
    undos = select(origin.c.id).where(origin.c.action == "undo")
    kept = table.c.voided_by.is_(None) | table.c.voided_by.not_in(undos)
    numbers = [column for column in ("number", "job_number") if keys and column in table.c]
    return fetch(connection, table, [*kinds.RECORDS[name].columns, *numbers], kept, schema.owner(table).in_(owners))


def insert_rows(connection: Connection, table: str, names: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Insert the driver's own values: by COPY on PostgreSQL."""
    driver: Any = connection.connection.driver_connection
    target = _target(connection, table, names)
    if isinstance(driver, sqlite3.Connection):
        driver.executemany(f"INSERT INTO {target} VALUES ({', '.join('?' * len(names))})", rows)
        return
    with driver.cursor().copy(f"COPY {target} FROM STDIN") as copy:
        for row in rows:
            copy.write_row(row)


def insert_table(connection: Connection, name: str, rows: Any, advance: Callable[[int], None]) -> None:
    """Insert an Arrow table of records, and tell `advance` how many are in."""
    names = [column for column in rows.column_names if rows[column].null_count < len(rows)]
    driver: Any = connection.connection.driver_connection
    insert = _insert_sqlite if isinstance(driver, sqlite3.Connection) else _copy
    for start in range(0, len(rows), _CHUNK):
        chunk = rows.slice(start, _CHUNK).select(names)
        for dated in set(names).intersection(_DATES):
            chunk = chunk.set_column(names.index(dated), dated, chunk[dated].cast(pa.date32()))
        insert(driver, _target(connection, name, names), chunk)
        advance(start + len(chunk))


def _target(connection: Connection, table: str, names: Sequence[str]) -> str:
    quote = connection.dialect.identifier_preparer.quote
    return f"{quote(table)} ({', '.join(map(quote, names))})"


def _copy(driver: Any, target: str, rows: Any) -> None:
    text = pa.BufferOutputStream()
    pyarrow.csv.write_csv(rows, text, pyarrow.csv.WriteOptions(include_header=False))
    with driver.cursor().copy(f"COPY {target} FROM STDIN (FORMAT csv)") as copy:
        copy.write(text.getvalue().to_pybytes())


def _insert_sqlite(driver: sqlite3.Connection, target: str, rows: Any) -> None:
    """Many rows to a statement, which spares SQLite its work for each."""
    values = np.empty((len(rows), rows.num_columns), dtype=object)
    for x, column in enumerate(rows.columns):
        values[:, x] = _bindable(column.combine_chunks())
    step = _PARAMETERS // rows.num_columns
    whole = len(rows) - len(rows) % step
    marks = f"({', '.join('?' * rows.num_columns)})"
    for part, size in ((values[:whole], step), (values[whole:], 1)):
        sql = f"INSERT INTO {target} VALUES {', '.join([marks] * size)}"
        driver.executemany(sql, part.reshape(-1, size * rows.num_columns).tolist())


def _bindable(column: Any) -> Any:
    """A missing value becomes NaN, which SQLite stores as NULL and the driver binds far faster than None.

    Whole numbers that turn into floats that way are below 2**53, so their integer columns get them back exactly.
    """
    if pa.types.is_boolean(column.type):
        column = column.cast(pa.int8())
    if pa.types.is_integer(column.type) or pa.types.is_floating(column.type):
        return column.to_numpy(zero_copy_only=False)
    encoded = column if pa.types.is_dictionary(column.type) else column.dictionary_encode()
    if len(encoded.dictionary) > len(column):
        encoded = column.cast(pa.string()).dictionary_encode()
    texts = np.array([*encoded.dictionary.cast(pa.string()).to_pylist(), np.nan], dtype=object)
    return texts[encoded.indices.fill_null(len(texts) - 1).to_numpy()]
