"""Notes on rows that can be stored, and may not mean what they seem to."""

from datetime import date

import numpy as np

from fleetrel.common import phrases
from fleetrel.common.arrays import Bools
from fleetrel.common.dates import to_day
from fleetrel.common.messages import Input, Message
from fleetrel.ingest.columns.tables import Table
from fleetrel.ingest.grid.problems import quoted
from fleetrel.ingest.logs.log_rows import Log
from fleetrel.records import names
from fleetrel.workshop.importing.duplicates import lookalikes
from fleetrel.workshop.review import UNUSUAL_QUANTITY

_STRAYS = 5  # at each end of a file's dates
_NEIGHBOURS = 50  # the distinct dates beside them, which show how often the file has one
_HALF_A_YEAR = 183
_SAMPLED = 20_000  # rows


def note_values(table: Table, name: str, added: Bools) -> None:
    """`name` is the kind of record, and `added` the rows that are new."""
    if not added.any():
        return
    if name not in ("price", "interval"):
        _dates(table, name, added)
    for label in ("position", "surface"):
        texts = table.values[label].cells.texts.to_pylist() if label in table else []
        for one, other in lookalikes(texts, texts, names.position_key):
            text = f"{quoted(one)} and {quoted(other)} count as two {label}s."
            table.problems.warn_of_column("lookalike-name", table.header(label), text)
    if name == "event":
        _amounts(table, added)
    elif name == "reading":
        _trips(table, added)
    elif name in ("price", "stock"):
        _overruled(table, name, added)


def _dates(table: Table, name: str, added: Bools) -> None:
    if "date" not in table:
        if name in ("event", "reading"):
            table.problems.note("no-dates", f"{table.grid.source} has no date column, so its records have no dates.")
        return
    days, warn = table.numbers("date"), table.problems.warn
    future = days > to_day(date.today()) + 1
    warn(
        added & future,
        table.header("date"),
        "Dated in the future, and left out of every result until then.",
        code="future-dates",
    )
    distinct, rows = np.unique(days[np.isfinite(days) & ~future], return_counts=True)
    if len(distinct) < _NEIGHBOURS + _STRAYS:
        return
    ends = (
        (1, "before", "If the date is wrong, amend the record."),
        (
            -1,
            "after",
            Message("If the date is wrong, amend the record, or give results an earlier ", Input("as_of"), "."),
        ),
    )
    for step, side, remedy in ends:
        gaps = np.abs(np.diff(distinct[::step][: _NEIGHBOURS + _STRAYS]))
        usual = np.median(gaps[_STRAYS:])
        few = np.cumsum(rows[::step][: len(gaps)]) <= _STRAYS
        if len(wide := np.flatnonzero(few & (gaps > max(_HALF_A_YEAR, 50 * usual)))):
            stray = added & np.isin(days, distinct[::step][: wide[-1] + 1])
            warn(
                stray, table.header("date"), f"Dated over half a year {side} all the other rows.", remedy, "stray-dates"
            )


def _amounts(table: Table, added: Bools) -> None:
    warn = table.problems.warn
    for cost in ("parts_cost", "labor_cost", "cost"):
        if cost in table:
            credit = added & (table.numbers(cost) < 0) & ~(table.numbers("quantity") < 0)
            warn(credit, table.header(cost), "Below zero, and kept as a credit.", code="credits")
    if "quantity" in table:
        text = f"Over {UNUSUAL_QUANTITY} parts in one job, which will reach the forecast."
        remedy = "If it is a slip, amend the record."
        unusual = added & (table.numbers("quantity") > UNUSUAL_QUANTITY)
        warn(unusual, table.header("quantity"), text, remedy, "unusual-quantity")


def note_events(log: Log, added: Bools) -> None:
    """`added` are the rows that name a part and have become events."""
    table = log.table
    if "kind" in table:
        empty = added & ~table.filled("kind") & log.actions.where("^replace$")
        table.problems.warn(empty, table.header("kind"), "Empty, so stored as a failure.", code="no-kind")
    elif added.any():
        sentence = f'{table.grid.source} has no column "kind", so every event counts as a failure.'
        table.problems.note("no-kind", sentence)


def _trips(table: Table, added: Bools) -> None:
    """A meter's readings rise from day to day. The distances of trips fall about as often as they rise."""
    vehicle, days, meter = table.values["vehicle"].cells.codes, table.numbers("date"), table.numbers("odometer")
    rows = np.flatnonzero(added & np.isfinite(days))
    rows = rows[np.argsort(vehicle[rows], kind="stable")[:_SAMPLED]]
    rows = rows[np.lexsort((meter[rows], days[rows], vehicle[rows]))]
    steps = np.diff(meter[rows])[(np.diff(vehicle[rows]) == 0) & (np.diff(days[rows]) > 0)]
    if (falls := int((steps < 0).sum())) >= 3 and falls > len(steps) / 3:
        table.problems.warn_of_column(
            "falling-readings",
            table.header("odometer"),
            f"{phrases.percent(falls / len(steps))} of the readings are below the one before.",
            "If these are distances driven and not what the meter showed, undo the import and give running totals.",
        )


def _overruled(table: Table, name: str, added: Bools) -> None:
    """An export by depot or by supplier has several rows for a component, and the last would silently stand."""
    rows = np.flatnonzero(added)
    components = table.values["component"].cells.each(names.key)[rows]
    slots = list(zip(components, np.nan_to_num(table.numbers("date"))[rows].tolist(), strict=True))
    last = dict(zip(slots, rows.tolist(), strict=True))
    earlier = added.copy()
    earlier[list(last.values())] = False
    remedy = "If these are separate stores, add them up in one row." if name == "stock" else "Keep the right one."
    same = "component and date" if "date" in table else "component"
    text = f"A later row has the same {same}, and only the last one counts."
    table.problems.warn(earlier, None, text, remedy, "overruled-rows")
