"""Which rows of a log are one work order, and what each line and each order costs."""

from dataclasses import dataclass

import numpy as np

from fleetrel.common.arrays import Array, Bools, Floats, Ints, starts, totals
from fleetrel.ingest.grid.cells import Cells
from fleetrel.ingest.grid.headers import squeezed, words
from fleetrel.ingest.logs.log_rows import Log
from fleetrel.records import names
from fleetrel.records.kinds import FIGURES

_NO_NUMBER = r"(?i)^(?:0*|n/?a|none|nill?|null|tb[acd]|б/н)$"
_LONGEST_PAUSE = 45  # days between the lines of one order; after it, the number has been used again
_ENOUGH_ORDERS = 3  # with one amount on all their lines, to rule out chance


@dataclass(eq=False)
class Orders:
    """Arrays are by row of the log. Rows that are not being imported are orders of their own."""

    head: Ints  # the first row of the row's order
    lines: dict[str, Floats]  # by field of AMOUNTS, the row's own amount, or NaN
    stated: dict[str, Floats]  # the same, for totals that the log gives for the whole order
    quantity: Floats  # of parts

    def sizes(self) -> Ints:
        """How many lines the row's order has."""
        return np.bincount(self.head, minlength=len(self.head))[self.head]

    def total(self, name: str) -> Floats:
        """In the first row of each order, its total of one of AMOUNTS."""
        amounts = self.lines[name]
        if name == "cost" and np.isfinite(amounts).any():
            # A line that has no total of its own adds its parts and labour.
            pieces = np.nan_to_num(self.lines["parts_cost"]) + np.nan_to_num(self.lines["labor_cost"])
            costed = np.isfinite(sums(self.head, amounts))[self.head]
            amounts = np.where(np.isnan(amounts) & costed, pieces, amounts)
        summed = sums(self.head, amounts)
        if name not in self.stated:
            return summed
        stated = first_known(self.head, self.stated[name])
        return np.where(np.isnan(stated), summed, stated)


def sums(head: Ints, amounts: Floats) -> Floats:
    """In the first row of each group, the sum of its known amounts; NaN if it has none."""
    known = np.isfinite(amounts)
    counted = np.bincount(head[known], minlength=len(head)) > 0
    return np.where(counted, totals(head[known], amounts[known], len(head)), np.nan)


def first_known(head: Ints, values: Floats) -> Floats:
    """In the first row of each group, the first of its values that is not NaN."""
    rows = np.flatnonzero(np.isfinite(values))
    heads, places = np.unique(head[rows], return_index=True)
    firsts = np.full(len(head), np.nan)
    firsts[heads] = values[rows[places]]
    return firsts


def same_names(cells: Cells) -> Array:
    """By row, a number that is the same for texts that differ only in case or spacing."""
    numbers: dict[str, int] = {}
    return cells.each(lambda text: numbers.setdefault(names.key(text), len(numbers)), np.int64)


def find_orders(log: Log, usable: Bools) -> Orders:
    table = log.table
    head = _heads(log, usable)
    lines = {name: table.numbers(name) for name in FIGURES}
    orders = Orders(head, lines, {}, table.numbers("quantity"))
    several = orders.sizes() > 1
    for name in FIGURES:
        if name in table and several.any() and _is_order_total(log, name, head, several):
            orders.stated[name] = lines[name]
            lines[name] = np.where(several, np.nan, lines[name])
            text = "This is the total of the whole order, and was counted once for all its lines."
            table.problems.warn_of_column("order-total", table.header(name), text)

    labor, part = log.line_types.where("^labor$"), log.line_types.where("^part$")
    if "line_cost" in table:
        lines["cost"] = np.where(np.isnan(lines["cost"]), table.numbers("line_cost"), lines["cost"])
    if "unit_cost" in table:
        uncosted = np.isnan(lines["cost"]) & np.isnan(lines["parts_cost"])
        amounts = table.numbers("unit_cost") * np.nan_to_num(orders.quantity, nan=1.0)
        lines["parts_cost"] = np.where(uncosted & ~labor, amounts, lines["parts_cost"])
        lines["labor_cost"] = np.where(uncosted & labor & np.isnan(lines["labor_cost"]), amounts, lines["labor_cost"])
    if "line_type" in table:
        for name, rows in (("parts_cost", part), ("labor_cost", labor)):
            lines[name] = np.where(rows & np.isnan(lines[name]), lines["cost"], lines[name])
        # The quantity of labour is its hours.
        orders.quantity = np.where(labor, np.nan, orders.quantity)
    if (orders.quantity == 0).sum() > 1 and not np.nan_to_num(orders.quantity).any():
        table.problems.warn_of_column("no-quantities", table.header("quantity"), "All are 0, so none was recorded.")
        orders.quantity = np.full(len(table), np.nan)
    return orders


def _heads(log: Log, usable: Bools) -> Ints:
    """Rows are one order by their number; else by continuing the row above; else, for priced lines, by their visit."""
    table = log.table
    head = np.arange(len(table))
    if log.continuing.any():
        group = np.maximum.accumulate(np.where(log.continuing, 0, head))
        _join(head, np.flatnonzero(usable), [group])
    if not any(name in table for name in ("work_order", "line_type", "line_cost")):
        return head
    vehicle, days = same_names(table.cells("vehicle")), np.nan_to_num(table.numbers("date"))
    numbered = usable & ~table.cells("work_order").where(_NO_NUMBER)
    if "work_order" in table:
        rows, number = np.flatnonzero(numbered), table.cells("work_order").codes
        rows = rows[np.lexsort((days[rows], number[rows], vehicle[rows]))]
        begins = starts(vehicle[rows], number[rows])
        begins[1:] |= (np.diff(days[rows]) > _LONGEST_PAUSE) & (days[rows[:-1]] != 0)
        group = np.zeros(len(table), dtype=np.int64)
        group[rows] = np.cumsum(begins)
        _join(head, rows, [group])
    elif "line_cost" in table or log.line_types.where("^labor$").any():
        _join(head, np.flatnonzero(usable), [vehicle, days, np.nan_to_num(table.numbers("odometer"))])
    return head


def _join(head: Ints, rows: Ints, keys: list[Array]) -> None:
    """Make one order of those `rows` that are equal in every key."""
    rows = rows[np.lexsort((rows, *(key[rows] for key in keys)))]
    begins = starts(*(key[rows] for key in keys))
    head[rows] = rows[begins][np.cumsum(begins) - 1]


def _is_order_total(log: Log, name: str, head: Ints, several: Bools) -> bool:
    """Whether a column repeats an order's total on each line, or gives it on the first line alone.

    Two like parts cost the same, so only orders whose lines differ are evidence.
    """
    table = log.table
    header = table.header(name) or ""
    if log.is_standard and squeezed(header) == squeezed(name) and (name != "cost" or "from_text" in table.grid.headers):
        return False
    amounts = table.numbers(name)
    filled = several & (np.nan_to_num(amounts) != 0)
    first = first_known(head, np.where(filled, amounts, np.nan))[head]
    uneven = np.unique(head[filled & (amounts != first)])
    costed = np.unique(head[filled])
    if len(uneven) > len(costed) / 20:
        return False
    unlike = np.zeros(len(table), dtype=bool)
    for field in ("component", "text", "task", "line_type"):
        codes = table.cells(field).codes
        unlike |= codes != codes[head]
    repeats = np.bincount(head[filled], minlength=len(table)) > 1
    evidence = len(np.unique(head[unlike & filled & repeats[head]]))
    says_total = bool({"total", "order", "invoice", "итого"} & set(words(header).split()))
    if name == "cost" and "line_cost" in table:
        return True
    if not repeats.any():
        # Once for each order. On a part line among labour lines it is that line's own.
        on_first_lines = bool(len(costed)) and not (filled & (head != np.arange(len(table)))).any()
        return on_first_lines and "line_type" not in table and (says_total or len(costed) >= _ENOUGH_ORDERS)
    if not unlike.any() and not any(field in table for field in ("position", "quantity")):
        evidence = int(repeats.sum()) if says_total else 0
    return evidence >= (1 if says_total or name == "downtime_hours" else _ENOUGH_ORDERS)
