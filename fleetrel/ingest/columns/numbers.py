"""A column of numbers. Its decimal mark is decided once, from the whole column."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetrel.common.arrays import Bools, Floats
from fleetrel.common.messages import Input, Message
from fleetrel.ingest.basics.typed import PARTS, SPELLING
from fleetrel.ingest.grid.cells import EXACT, Cells, flags, matches
from fleetrel.ingest.grid.grid import Grid
from fleetrel.ingest.grid.problems import Scrutiny, quoted
from fleetrel.records.amounts import LARGEST_NUMBER

_PLAIN = r"^[0-9]+(?:\.[0-9]+)?$"
_LEDGER = r"^(?:\([^()]+\)|.*[0-9]-|[$€£₽] ?-|- ?[$€£₽])$"
_NO_CENTS = r"[0-9][.,][-–]{1,2}(?: ?[^0-9 -]+)?$"
_THREE_DIGITS = r"^[1-9][0-9]{0,2}[%s][0-9]{3}$"
_SAMPLED = 1_000  # rows of the other columns


@dataclass(frozen=True)
class Style:
    """What is known about a column's numbers before they are read."""

    decimal: str | None = None  # the mark, if the user named it
    fine: bool = False  # three decimals are usual, as in a measured size
    small: bool = False  # and thousands are not
    usual: str | None = None  # the mark that the file's separator suggests
    table: Grid | None = None  # whose other columns may show the mark


def read_numbers(column: Scrutiny, style: Style) -> tuple[Floats, Cells]:
    """By row: the value, NaN where there is none; and the unit or currency written beside it."""
    cells = column.cells.changed(_plain_digits, "[０-９]").changed(_without_dash, _NO_CENTS)
    cells = cells.changed(_from_ledger, _LEDGER)
    filled, exact = cells.matching("."), cells.matching(f"^{EXACT}")
    digits, negative, words = _split(pc.utf8_ltrim(cells.texts, EXACT))
    fits = {mark: matches(digits, pattern) for mark, pattern in SPELLING.items()}
    written = filled & ~exact
    column.reject(filled & ~fits["."] & ~fits[","], "is not a number. Write it in digits, as 1250.5.")

    mark = style.decimal or _decide(column, digits, {m: fit & written for m, fit in fits.items()}, style)
    other, name = (",", "point") if mark == "." else (".", "comma")
    column.reject(
        written & fits[other] & ~fits[mark],
        f"does not fit a column with a decimal {name}. Write it as the others are.",
    )
    readable = np.where(exact, fits["."], fits[mark])
    bare = digits
    if not matches(digits.filter(readable & written), _PLAIN if mark == "." else "^[0-9]+$").all():
        bare = pc.replace_substring(pc.replace_substring_regex(digits, f"[^0-9eE+{mark}-]", ""), ",", ".")
    values = pc.if_else(readable, pc.if_else(exact, digits, bare), "nan").cast(pa.float64()).to_numpy()
    huge = values >= LARGEST_NUMBER
    column.reject(huge, "is too large. Check the digits.")
    values = np.where(huge, np.nan, np.where(negative, -values, values)) + 0.0
    beside = pc.if_else(np.isfinite(values), words, "").dictionary_encode()
    return values[cells.codes], Cells(beside.dictionary, beside.indices.to_numpy()[cells.codes])


def _plain_digits(text: str) -> str:
    return unicodedata.normalize("NFKC", text)


def _without_dash(text: str) -> str:
    """German and Swiss prices write a round amount as 120,- or 120.-."""
    return re.sub(r"(?<=[0-9][.,])[-–]+", "00", text)


def _from_ledger(text: str) -> str:
    """Accounts write a credit as (9.13) or 9.13-, and zero as a dash beside the currency."""
    if text.startswith("("):
        return f"-{text[1:-1]}"
    return f"-{text[:-1]}" if text[-2].isdigit() else text.replace("-", "0")


def _split(texts: Any) -> tuple[Any, Bools, Any]:
    """The digits of each text ("" if it has no number's form), whether it is negative, and its word."""
    dressed = ~matches(texts, _PLAIN)
    parts = pc.extract_regex(texts.filter(dressed), PARTS)
    sign, inner, before, after, digits = (
        pc.struct_field(parts, name).fill_null("") for name in ("sign", "inner", "before", "after", "digits")
    )
    doubled = (matches(sign, ".") & matches(inner, ".")) | (matches(before, ".") & matches(after, "."))
    negative = np.zeros(len(texts), dtype=bool)
    negative[dressed] = matches(sign, "[^+]") | matches(inner, "[^+]")
    word = pc.utf8_lower(pc.binary_join_element_wise(before, after, ""))
    mask = pa.array(dressed)
    return (
        pc.replace_with_mask(texts, mask, pc.if_else(doubled, "", digits)),
        negative,
        pc.replace_with_mask(pa.repeat("", len(texts)), mask, word),
    )


def _decide(column: Scrutiny, digits: Any, fits: dict[str, Bools], style: Style) -> str:
    """The decimal mark. Cells such as 9.135 and 93,600 fit both; the others or the kind of quantity must decide."""
    counts = column.cells.counts()
    point, comma = counts[fits["."] & ~fits[","]].sum(), counts[fits[","] & ~fits["."]].sum()
    either = fits["."] & fits[","]
    open_by = {mark: either & flags(pc.match_substring(digits, mark)) for mark in SPELLING}
    if any(found.any() for found in open_by.values()):
        open_by = {mark: found & matches(digits, _THREE_DIGITS % mark) for mark, found in open_by.items()}
    doubtful = open_by["."] | open_by[","]
    mark = "," if comma > point else "."
    if not doubtful.any():
        return mark
    # One slip such as 93,60 must not turn a column of 93,600s into fractions.
    if point != comma and (style.fine or max(point, comma) >= counts[open_by[mark]].sum()):
        return mark
    if not (open_by["."].any() and open_by[","].any()):
        seen = "." if open_by["."].any() else ","
        if style.small and seen in (".", style.usual):
            return seen
        # A part number may look like an amount, so the separator must not say otherwise.
        amount = _amount_with_comma(style.table) if style.usual != "." else None
        if amount and seen == ".":
            column.warn(
                doubtful, f"{column.example(doubtful)[1]} and its like were read as thousands, as {amount} shows."
            )
            return ","
        # Lives such as 6.700 and 16.950 are round thousands as likely as fractions.
        if style.fine and seen == style.usual and not matches(digits.filter(doubtful), "0$").all():
            column.warn(doubtful, f"{column.example(doubtful)[1]} and its like were read as fractions, not thousands.")
            return seen
        if seen == "," and style.usual != "," and not style.small:
            if amount:
                column.warn(
                    doubtful,
                    f"{column.example(doubtful)[1]} and its like were read as thousands, though {amount} has a "
                    "decimal comma.",
                    Message("If they are fractions, undo the import and add ", Input("decimal", "comma"), "."),
                )
            return "."
    remedy: str = Message(
        "Add ",
        Input("decimal", "point"),
        " if 1.250 is one and a quarter, or ",
        Input("decimal", "comma"),
        " if 1,250 is.",
    )
    if not column.problems.options:
        remedy = "Write thousands with no separator. If these are fractions, add a 0 to one of them, as in 1.2500."
    column.ask(doubtful, Message("can be read two ways, and the column does not show which. ", remedy))
    return mark


def _amount_with_comma(table: Grid | None) -> str | None:
    """A cell of the table such as "42,50", quoted. None if there is none, or if another has a decimal point."""
    examples = {}
    for column in table.columns if table else ():
        texts = _split(Cells.of(column.slice(0, _SAMPLED)).texts)[0]
        with_cents = texts.filter(matches(texts, "[.,][0-9]{2}$"))
        for mark, spelling in SPELLING.items():
            amounts = with_cents.filter(matches(with_cents, spelling))
            if len(amounts):
                examples[mark] = quoted(amounts[0].as_py())
    return None if "." in examples else examples.get(",")
