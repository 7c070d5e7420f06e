"""Which row is a table's header, and a header that takes two rows."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from fleetrel.ingest.basics import limits

HEADER_WITHIN = 100  # rows
Row = Sequence[str]
# How many of the wanted columns a row names.
Score = Callable[[Row], int]
# A number, an amount, a date or a time, and so no column's name. Python and Arrow read the pattern alike.
VALUE = r"^[\s\x01$€£₽(+-]*[0-9][-0-9\s.,:/T$€£₽%)]*$"


class Merit(NamedTuple):
    """Of two rows, the one with the greater merit is the likelier header."""

    known: int  # columns that it names
    worded: int  # cells with a letter


def find_header(rows: Sequence[Row], score: Score) -> tuple[Merit, int]:
    """The merit and the place of the likeliest header among the first rows."""
    rows = rows[:HEADER_WITHIN]
    best, place = Merit(0, 0), 0
    for y, row in enumerate(rows):
        merit = _merit(row, score)
        if merit > best:
            best, place = merit, y
    # One known word proves little: a title may have "Vehicle", and a record "Truck".
    first = _first_full_row(rows) if best.known < 2 else None
    if first is None or not is_worded(rows[first]):
        return best, place
    is_later_table = place > first and is_worded(rows[place]) and len(filled(rows[place - 1])) < 2
    # The names in a list of one column may hold commas.
    is_list = place == first - 1 and len(rows[place]) == 1 and not any(is_value(c) for row in rows for c in row)
    if best.known and (is_later_table or is_list):
        return best, place
    return Merit(best.known, max(best.worded, len(filled(rows[first])))), first


def _merit(row: Row, score: Score) -> Merit:
    cells = row[: limits.COLUMNS]
    # In a form above the table, a label such as "Vehicle:" stands beside its value.
    if _is_form(cells):
        cells = [cell for cell in cells if not cell.rstrip().endswith(":")]
    return Merit(score(cells), sum(bool(re.search(r"[^\W\d]", cell)) for cell in cells))


def _is_form(row: Row) -> bool:
    labels = [cell.endswith(":") for cell in filled(row)]
    return len(labels) > 1 and all(labels[::2]) and not any(labels[1::2])


def _first_full_row(rows: Sequence[Row]) -> int | None:
    """The first row that has about as many cells as the table's rows, and more than one."""
    sizes = [0 if _is_form(row) else len(filled(row)) for row in rows]
    usual = sorted(size for size in sizes if size)
    if not usual or usual[len(usual) // 2] < 2:
        return None
    return next(y for y, size in enumerate(sizes) if size >= max(2, 0.75 * usual[len(usual) // 2]))


def filled(row: Row) -> list[str]:
    return [text for cell in row if (text := cell.strip())]


def is_value(cell: str) -> bool:
    return bool(re.match(VALUE, cell))


def is_worded(row: Row) -> bool:
    """Whether a row has several cells, and no number or date among them."""
    cells = filled(row)
    return len(cells) > 1 and not any(map(is_value, cells))


def two_storeys(upper: Row, lower: Row, score: Score) -> list[str]:
    """One header from two rows, in which a name such as Cost spans the columns Parts and Labour.

    A column bears both names, unless only the lower alone is known, as with Odometer under Service.
    """
    header, group = [], ""
    for top, bottom in zip(map(str.strip, upper), map(str.strip, lower), strict=True):
        group = top or (group if bottom else "")
        both = group if bottom in ("", top) else f"{group} {bottom}".strip()
        header.append(bottom if not score([both]) and score([bottom]) else both)
    return header
