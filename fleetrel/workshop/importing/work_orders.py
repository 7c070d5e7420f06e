"""Storing a log: its work orders as jobs, their parts as events, and its fuel purchases as readings."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from fleetrel.common.arrays import Bools, Ints, totals
from fleetrel.ingest.logs.log_rows import Log
from fleetrel.ingest.logs.orders import Orders, find_orders, first_known
from fleetrel.ingest.logs.parts import NamedParts, named_parts
from fleetrel.records import kinds
from fleetrel.records.kinds import FIGURES
from fleetrel.store import imported, job_lines
from fleetrel.workshop.importing import records
from fleetrel.workshop.importing.duplicates import compare
from fleetrel.workshop.importing.incoming import Incoming
from fleetrel.workshop.importing.job_texts import JobTexts, all_words, job_texts
from fleetrel.workshop.importing.notes import note_events, note_values
from fleetrel.workshop.jobs.bulk import add_events

# The text and the note are compared together, as a job's words.
_JOB_IDENTITY = [field.column for field in kinds.JOB.stored if field.identifies and field.name not in ("text", "note")]
_ORDER_FIELDS = ("text", "task", "complaint", "action", "line_type", "line_cost")


@dataclass(frozen=True, eq=False)
class _JobKeys:
    """By row of the log, the key of its job; 0 if it has none."""

    vehicle_id: Ints
    number: Ints
    fresh: Bools  # the job was added now


def store_log(incoming: Incoming, log: Log, rows: Ints) -> Bools:
    """Store those of `rows` that are new, and return which they are."""
    table = incoming.table
    usable, added = incoming.mask(rows), np.zeros(len(table), dtype=bool)
    incoming.ids("vehicle", rows)  # in the order of the file
    fuel = usable & log.line_types.where("^fuel$")
    if fuel.any():
        usable &= ~fuel
        metered = np.flatnonzero(fuel & np.isfinite(table.numbers("odometer")))
        if len(metered):
            added[metered] = records.store_records(incoming, "reading", metered)
        text = "Fuel was bought, so only the odometer was kept."
        table.problems.warn(fuel, table.header("line_type"), text, code="fuel-rows")

    orders = find_orders(log, usable)
    parts = named_parts(log, orders, usable)
    event_rows = np.flatnonzero(parts.is_event)
    events = _events(incoming, log, parts, event_rows)
    fresh_event = np.zeros(len(table), dtype=bool)
    if len(event_rows):
        fresh_event[event_rows] = records.new_rows(incoming, "event", events, event_rows, log.inferred)

    job_rows = np.flatnonzero(usable & _needs_job(log, orders, parts, usable))
    if len(job_rows):
        keys = _store_jobs(incoming, log, orders, parts, job_rows, fresh_event)
        added |= keys.fresh & ~parts.is_event
        number = keys.number[event_rows]
        # An event is stored under the same id as its job, which may be that of a name since merged.
        owner = np.where(number > 0, keys.vehicle_id[event_rows], events["vehicle_id"].to_numpy())
        events = events.set_column(0, "vehicle_id", pa.array(owner))
        events = events.append_column("job_number", pa.array(number, mask=number == 0))
    added |= fresh_event
    note_values(table, "event", added & ~log.unread & ~fuel)
    note_events(log, fresh_event)
    if fresh_event.any():
        records.append(incoming, "event", events, event_rows, fresh_event[event_rows])
    return added[rows]


def _events(incoming: Incoming, log: Log, parts: NamedParts, rows: Ints) -> Any:
    if not len(rows):
        return imported.record_types("event").empty_table()
    kind = log.kinds.changed(lambda _: "failure", "^$")
    texts = pa.concat_arrays([kind.texts, pa.array(["repair"])])
    codes = np.where(parts.mended, len(kind.texts), kind.codes).astype(np.int32)
    given = {**parts.amounts, "quantity": parts.quantity}
    return records.facts(incoming, "event", rows, given, {"kind": pa.DictionaryArray.from_arrays(codes[rows], texts)})


def _needs_job(log: Log, orders: Orders, parts: NamedParts, usable: Bools) -> Bools:
    """By row. A plain list of replacements is all in its events, and needs no jobs."""
    table = log.table
    numbered = "work_order" in table and not log.is_standard
    if numbered or log.unread.any() or log.continuing.any() or any(name in table for name in _ORDER_FIELDS):
        return usable
    more_than_events = usable & ~parts.is_event
    if orders.stated:
        more_than_events |= orders.sizes() > 1
    return np.isin(orders.head, orders.head[more_than_events])


def _store_jobs(
    incoming: Incoming, log: Log, orders: Orders, parts: NamedParts, rows: Ints, fresh_event: Bools
) -> _JobKeys:
    size = len(incoming.table)
    heads = np.unique(orders.head[rows])
    texts = job_texts(log, orders, rows, heads)
    jobs = _jobs(incoming, log, orders, texts, heads)
    known = records.stored_rows(incoming.connection, "job", jobs, keys=True)
    comparison = compare(
        kinds.JOB, *(side.select(_JOB_IDENTITY).append_column("words", all_words(side)) for side in (known, jobs))
    )

    # An earlier import may have stored some of an order's events, with their costs, and no such job.
    stored_event = parts.is_event & ~fresh_event
    has_stored, has_fresh = (np.isin(heads, orders.head[mask]) for mask in (stored_event, fresh_event))
    fresh = ~comparison.duplicate & (has_fresh | ~has_stored)
    if log.unread.any():
        fresh &= ~(log.unread[heads] & ~has_fresh & _stored_as_events(incoming, jobs))
    if (fresh & has_stored).any():
        for name in FIGURES:
            counted = totals(orders.head[stored_event], np.nan_to_num(parts.amounts[name][stored_event]), size)
            rest = records.as_stored(orders.total(name)[heads] - counted[heads], jobs[name].type)
            jobs = jobs.set_column(jobs.column_names.index(name), name, rest)
    described = ~has_stored & ~has_fresh & ~log.unread[heads]
    records.note_likenesses(incoming, "job", comparison, heads, described & fresh)

    owner, number = np.zeros(size, dtype=np.intp), np.zeros(size, dtype=np.intp)
    twins = comparison.twin[comparison.duplicate]
    owner[heads[comparison.duplicate]] = known["stored_under"].to_numpy()[twins]
    number[heads[comparison.duplicate]] = known["number"].to_numpy()[twins]
    if fresh.any():
        inserted, places = records.append(incoming, "job", jobs, heads, fresh)
        owner[heads[places]], number[heads[places]] = inserted["vehicle_id"].to_numpy(), inserted["number"].to_numpy()
        lines = [texts.lines[place] for place in places.tolist()]
        keys = zip(inserted["vehicle_id"].to_pylist(), inserted["number"].to_pylist(), strict=True)
        job_lines.add(incoming.connection, zip(keys, lines, strict=True))
        if "text" in inserted.column_names or any(lines):
            read = add_events(incoming.connection, inserted, lines, incoming.origin)
            incoming.stored["event"] = incoming.stored.get("event", 0) + read.events
            incoming.created.setdefault("component", []).extend(read.new_components)
    return _JobKeys(owner[orders.head], number[orders.head], incoming.mask(heads[fresh])[orders.head])


def _jobs(incoming: Incoming, log: Log, orders: Orders, texts: JobTexts, heads: Ints) -> Any:
    table = incoming.table
    numbers = {name: orders.total(name) for name in FIGURES}
    numbers["date"] = first_known(orders.head, table.numbers("date"))
    odometer = table.numbers("odometer")
    above_zero = first_known(orders.head, np.where(odometer > 0, odometer, np.nan))
    numbers["odometer"] = np.where(np.isnan(above_zero), first_known(orders.head, odometer), above_zero)
    columns = {"text": texts.text, "complaint": texts.complaint, "note": texts.note}
    columns["kind"] = records.text_column(log.kinds, heads)
    return records.facts(incoming, "job", heads, numbers, columns)


def _stored_as_events(incoming: Incoming, jobs: Any) -> Bools:
    """Which jobs are visits that an event with no job already stands for, such as one from before jobs were kept."""
    visit = ["vehicle_id", "date", "odometer"]
    events = records.stored_rows(incoming.connection, "event", jobs, keys=True)
    return compare(
        kinds.EVENT, events.filter(events["job_number"].is_null()).select(visit), jobs.select(visit)
    ).duplicate
