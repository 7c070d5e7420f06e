"""The events of a log that names its parts in a column."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from fleetrel.common.arrays import Bools, Floats, Ints
from fleetrel.ingest.logs.log_rows import Log
from fleetrel.ingest.logs.orders import Orders, same_names, sums

_RETURNED_WITHIN = 60  # days, for a return that has no order number in common with its part


@dataclass(frozen=True, eq=False)
class NamedParts:
    """Arrays are by row of the log."""

    is_event: Bools
    mended: Bools  # in place, by its action
    amounts: dict[str, Floats]  # of its event: with those of its labour lines and returns
    quantity: Floats  # less what was returned


def named_parts(log: Log, orders: Orders, usable: Bools) -> NamedParts:
    """A return joins the order of the part that it takes back, so `orders` may change."""
    table = log.table
    named = usable & table.filled("component") & ~log.unread & ~log.line_types.where("^(?:fuel|other)$")
    replaced, mended = log.actions.where("^replace$"), log.actions.where("^(?:repair|adjust)$")
    labor = log.line_types.where("^labor$")
    if not log.line_types.where("^part$").any():
        labor = np.zeros(len(table), dtype=bool)
    quantity = orders.quantity
    returned = named & (quantity < 0)
    is_event = named & ((replaced & ~labor & ~(quantity <= 0)) | (mended & ~returned))
    unused = named & replaced & (quantity == 0)
    table.problems.warn(unused, table.header("quantity"), "A quantity of 0 is no replacement.", code="quantity-zero")
    if not (named & labor).any() and not returned.any():
        return NamedParts(is_event, mended, orders.lines, quantity)

    event_row = np.arange(len(table))  # the row of the event that each row adds its amounts to
    component = same_names(table.cells("component"))
    first_line: dict[tuple[int, int], int] = {}
    for row in np.flatnonzero(is_event & ~labor).tolist():
        first_line.setdefault((orders.head[row], component[row]), row)
    for row in np.flatnonzero(named & labor & (replaced | mended)).tolist():
        event_row[row] = first_line.get((orders.head[row], component[row]), row)
    is_event &= event_row == np.arange(len(table))
    if returned.any():
        quantity = _take_back(log, orders, is_event & replaced, returned, event_row)
        is_event &= ~(replaced & (quantity <= 0))
    return NamedParts(is_event, mended, {name: sums(event_row, line) for name, line in orders.lines.items()}, quantity)


def _take_back(log: Log, orders: Orders, fitted: Bools, returned: Bools, event_row: Ints) -> Floats:
    """The quantities that remain once each return is set against the latest such part of its vehicle."""
    table = log.table
    vehicle, component = (same_names(table.cells(name)) for name in ("vehicle", "component"))
    days, quantity = np.nan_to_num(table.numbers("date")), orders.quantity.copy()
    fitted_rows = defaultdict(list)
    for row in np.flatnonzero(fitted & np.isin(vehicle, vehicle[returned])).tolist():
        fitted_rows[vehicle[row], component[row]].append(row)
    alone = orders.sizes() == 1
    unmatched = returned.copy()
    for back in np.flatnonzero(returned).tolist():
        candidates = [
            (orders.head[row] == orders.head[back], days[row], row)
            for row in fitted_rows[vehicle[back], component[back]]
            if orders.head[row] == orders.head[back] or 0 <= days[back] - days[row] <= _RETURNED_WITHIN
        ]
        owed = -quantity[back]
        for same_order, _, row in sorted(candidates, reverse=True):
            held = 1.0 if np.isnan(quantity[row]) else quantity[row]
            if owed > 0 and held > 0:
                quantity[row], owed = max(held - owed, 0), owed - held
                unmatched[back] = False
                if same_order or alone[back]:
                    event_row[back], orders.head[back] = row, orders.head[row]
    header = table.header("quantity")
    table.problems.warn(returned & ~unmatched, header, "A return, which takes back the part issued.", code="returns")
    table.problems.warn(
        unmatched,
        header,
        "A return of a part that this file does not issue. Only its cost was kept.",
        "If an earlier import has the part, void that event.",
        "unmatched-return",
    )
    return quantity
