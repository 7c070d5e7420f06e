"""The words of each work order, as its job keeps them."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetrel.common.arrays import Bools, Ints, starts
from fleetrel.ingest.basics.typed import PLACEHOLDER
from fleetrel.ingest.grid.cells import Cells
from fleetrel.ingest.logs.log_rows import Log
from fleetrel.ingest.logs.orders import Orders
from fleetrel.records import names
from fleetrel.records.amounts import MONEY_SCALE, money_value
from fleetrel.records.job_lines import MONEY, Line, Lines


@dataclass(frozen=True, eq=False)
class JobTexts:
    """By job. The texts are Arrow columns."""

    text: Any
    lines: list[Lines]
    complaint: Any
    note: Any


def job_texts(log: Log, orders: Orders, rows: Ints, heads: Ints) -> JobTexts:
    """`rows` are the lines of the orders whose first rows are `heads`, which are sorted.

    Only `text` and `lines` are ever read for parts. So an order that names its parts in a column, or that a profile
    filters out, has its words in the note.
    """
    table = log.table
    rows = rows[np.argsort(orders.head[rows], kind="stable")]
    job = np.searchsorted(heads, orders.head[rows])
    task, text, complaint, note = (_column(log, name, rows) for name in ("task", "text", "complaint", "note"))
    names_a_part = np.bincount(job[table.filled("component")[rows]], minlength=len(heads)) > 0
    read = ~names_a_part[job] & ~log.unread[rows]

    words = _joined([task, pc.if_else(pc.equal(task, text), "", text)])
    lines: list[Lines] = [()] * len(heads)
    figured = any(name in table for name in ("action", "position", "quantity", "line_type")) or len(rows) > len(heads)
    if figured and read.any():
        lines = _lines(log, orders, rows[read], job[read], len(heads))
    remarks = _joined([pc.if_else(read, "", words), note])
    if "component" in table.columns:
        # A row that gives no event would otherwise leave no trace of what it was about.
        part = table.grid.columns[table.columns["component"]].take(rows)
        part = _joined([_cleaned(part), _column(log, "action", rows)], " ")
        remarks = _joined([pc.if_else(read, "", part), remarks], ": ")
    return JobTexts(_by_job(pc.if_else(read, words, ""), job), lines, _by_job(complaint, job), _by_job(remarks, job))


def _column(log: Log, name: str, rows: Ints) -> Any:
    cells = log.table.cells(name)
    return cells.texts.take(cells.codes[rows])


def _cleaned(texts: Any) -> Any:
    cells = Cells.of(texts).changed(names.tidy).changed(lambda _: "", PLACEHOLDER)
    return cells.texts.take(cells.codes)


def all_words(jobs: Any) -> Any:
    """Each job's text and then its note. Whether a remark is read for parts does not make it another job."""
    return _joined([jobs[name].cast(pa.string()).fill_null("") for name in ("text", "note")])


def _joined(columns: list[Any], separator: str = "\n") -> Any:
    """Row by row, the texts that are not empty."""
    joined = columns[0]
    for column in columns[1:]:
        both = pc.and_(pc.not_equal(joined, ""), pc.not_equal(column, ""))
        joined = pc.binary_join_element_wise(joined, column, pc.if_else(both, separator, ""))
    return joined


def _by_job(texts: Any, job: Ints) -> Any:
    """Each job's different texts, a line each; null if it has none. `job` is sorted, and has every job."""
    first = starts(job)
    joined = texts.filter(pa.array(first))
    several: Bools = np.bincount(job) > 1
    if several.any():
        pieces: dict[int, dict[str, None]] = {}
        long = several[job]
        for number, text in zip(job[long].tolist(), texts.filter(pa.array(long)).to_pylist(), strict=True):
            pieces.setdefault(number, {})[text] = None
        whole = ["\n".join(filter(None, distinct)) for distinct in pieces.values()]
        joined = pc.replace_with_mask(joined, pa.array(several), pa.array(whole, pa.string()))
    return pc.if_else(pc.equal(joined, ""), None, joined)


def _lines(log: Log, orders: Orders, rows: Ints, job: Ints, size: int) -> list[Lines]:
    """By job, its lines; none where its text says all that they would."""
    tasks, texts, actions, positions = (
        _column(log, name, rows).to_pylist() for name in ("task", "text", "action", "position")
    )
    kinds = log.kinds.texts.take(log.kinds.codes[rows]).to_pylist()
    labor = log.line_types.where("^labor$")[rows] & log.line_types.where("^part$").any()
    figures = {name: _listed(orders.lines[name][rows]) for name in (*MONEY, "labor_hours")}
    quantities = _listed(orders.quantity[rows])
    by_job: list[Lines] = [()] * size
    begins = np.flatnonzero(starts(job)).tolist()
    for begin, end in zip(begins, [*begins[1:], len(rows)], strict=True):
        several = end - begin > 1
        # What stands on every line, beside something that varies, describes the order and not the line.
        shared_task = several and len(set(tasks[begin:end])) == 1 < len(set(texts[begin:end]))
        shared_text = several and len(set(texts[begin:end])) == 1 < len(set(tasks[begin:end]))
        lines = []
        for at in range(begin, end):
            pieces = ("" if shared_task else tasks[at], "" if shared_text else texts[at])
            line = Line("\n".join(dict.fromkeys(filter(None, pieces))), actions[at] or None, positions[at] or None)
            line = replace(line, quantity=quantities[at], labor=bool(labor[at]))
            if several:
                amounts = {name: _money(figures[name][at]) for name in MONEY}
                kind = kinds[at] if kinds[at] != kinds[begin] else None
                line = replace(line, **amounts, labor_hours=figures["labor_hours"][at], kind=kind or None)
            lines.append(line)
        lines = _merged(lines)
        if any(line != Line(line.text) for line in lines):
            by_job[job[begin]] = tuple(lines)
    return by_job


def _listed(numbers: Any) -> list[Any]:
    return pa.array(numbers, from_pandas=True).to_pylist()


def _money(amount: float | None) -> Any:
    return None if amount is None else money_value(round(amount * MONEY_SCALE))


def _merged(lines: list[Line]) -> list[Line]:
    """Lines that say the same and count no parts are one piece of work, booked several times."""
    merged: dict[Any, Line] = {}
    for place, line in enumerate(lines):
        key = place if line.quantity is not None else (line.text, line.action, line.position, line.labor)
        if earlier := merged.get(key):
            known = {name: [getattr(one, name) for one in (earlier, line)] for name in (*MONEY, "labor_hours")}
            added: dict[str, Any] = {name: sum(filter(None, both)) for name, both in known.items() if any(both)}
            line = replace(earlier, **added)
        merged[key] = line
    return list(merged.values())
