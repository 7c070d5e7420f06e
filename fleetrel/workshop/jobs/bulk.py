"""The events of many imported jobs at once. Each distinct text is read once, and the rest is done on arrays."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from fleetrel.common.arrays import Ints, rank_in_run, starts
from fleetrel.records.amounts import money_units
from fleetrel.records.job_lines import MONEY, Lines
from fleetrel.records.kinds import FIGURES
from fleetrel.store import bulk, rows
from fleetrel.workshop.jobs.meaning import COPIED, Interpreter, Work, enter_components

if TYPE_CHECKING:
    from sqlalchemy import Connection


@dataclass(frozen=True)
class Added:
    events: int
    new_components: list[str]


def add_events(connection: "Connection", jobs: Any, lines: Sequence[Lines], origin: int) -> Added:
    """Store the events of `jobs`, an Arrow table of jobs that were just inserted, with their numbers.

    `lines` has each job's.
    """
    if not len(jobs):
        return Added(0, [])
    order = np.lexsort((jobs["number"].to_numpy(), jobs["vehicle_id"].to_numpy()))
    jobs = jobs.take(order)
    work, job_of_event, work_of_event = _read(Interpreter(connection), jobs, [lines[job] for job in order.tolist()])
    if not work:
        return Added(0, [])
    component_ids, created = enter_components(connection, work, origin)

    def of_work(values: list[Any], arrow_type: Any) -> Any:
        return pa.array(values, arrow_type).take(work_of_event)

    columns = {name: jobs[name].take(job_of_event) for name in (*COPIED, "source_row") if name in jobs.column_names}
    columns |= {
        "number": _numbers(connection, columns["vehicle_id"].to_numpy()),
        "component_id": of_work([component_ids[piece.component] for piece in work], pa.int64()),
        "position": of_work([piece.position for piece in work], pa.string()),
        "quantity": of_work([piece.quantity for piece in work], pa.float64()),
        "kind": of_work([piece.kind for piece in work], pa.string()),
        "job_number": jobs["number"].take(job_of_event),
        "from_text": np.ones(len(job_of_event), dtype=bool),
        "origin_id": np.full(len(job_of_event), origin),
    }
    columns |= _figures(jobs, work, job_of_event, work_of_event)
    bulk.insert_table(connection, "event", pa.table(columns), lambda _: None)
    return Added(len(job_of_event), created)


def _read(interpreter: Interpreter, jobs: Any, lines: Sequence[Lines]) -> tuple[list[Work], Ints, Ints]:
    """The work of the distinct jobs; and for each event, the row of its job and its place in that work."""
    columns = _strings(jobs, "text"), lines, _strings(jobs, "kind")
    distinct: dict[tuple[str | None, Lines, str | None], int] = {}
    code = np.array([distinct.setdefault(words, len(distinct)) for words in zip(*columns, strict=True)])
    work: list[Work] = []
    ends = [0]
    with _no_garbage_collection():
        for words in distinct:
            work += interpreter.work(*words)
            ends.append(len(work))
        interpreter.forget()
    job_of_event = np.repeat(np.arange(len(jobs)), np.diff(ends)[code])
    if not work:
        return work, job_of_event, job_of_event
    work_of_event = np.array(ends)[code[job_of_event]] + rank_in_run(starts(job_of_event))
    # The interpreter gives one and the same object for most like pieces of work, and each is kept once.
    identity = np.fromiter(map(id, work), np.uint64, len(work))
    _, firsts, same = np.unique(identity, return_index=True, return_inverse=True)
    kept = np.sort(firsts)
    return [work[place] for place in kept.tolist()], job_of_event, np.searchsorted(kept, firsts)[same[work_of_event]]


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """Reading makes many small objects that live on and form no cycles, so looking among them is wasted."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _strings(jobs: Any, name: str) -> list[str | None]:
    if name not in jobs.column_names:
        return [None] * len(jobs)
    encoded = jobs[name].cast(pa.string()).combine_chunks().dictionary_encode()
    texts = [*encoded.dictionary.to_pylist(), None]
    return [texts[code] for code in encoded.indices.fill_null(len(texts) - 1).to_numpy().tolist()]


def _figures(jobs: Any, work: list[Work], job_of_event: Ints, work_of_event: Ints) -> dict[str, Any]:
    """`Work.figure` for every event. Money is in whole ten-thousandths, which floats hold exactly."""
    shared_by = np.array([piece.shared_by or np.nan for piece in work])[work_of_event]
    from_lines = {name: np.full(len(work), np.nan) for name in FIGURES}
    for place, piece in enumerate(work):
        for name, value in piece.line_figures.items():
            from_lines[name][place] = value if isinstance(value, float | int) else money_units(value)
    columns = {}
    for name in FIGURES:
        values = from_lines[name][work_of_event]
        if name in jobs.column_names:
            whole = jobs[name].cast(pa.float64()).to_numpy()[job_of_event]
            share = np.floor(whole / shared_by) if name in MONEY else whole / shared_by
            values = np.where(share >= 0, share, values)
        columns[name] = pa.array(values, from_pandas=True).cast(pa.int64() if name in MONEY else pa.float64())
    return columns


def _numbers(connection: "Connection", vehicles: Ints) -> Ints:
    """The next free numbers, for events that are sorted by vehicle."""
    last = np.zeros(vehicles.max() + 1, dtype=np.int64)
    for vehicle, number in rows.last_numbers(connection, "event").items():
        last[vehicle : vehicle + 1] = number
    return last[vehicles] + rank_in_run(starts(vehicles)) + 1
