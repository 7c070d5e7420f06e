"""Numbers and lists as a person would say them."""

import math
from collections.abc import Sequence
from decimal import Decimal

LIFE_NUMBERS = {None: "all", 1: "first", 2: "second", 3: "third and later"}


def about(value: float, digits: int = 3) -> str:
    """`value` to a few significant digits: 76,646 is 76,600."""
    if value == 0 or not math.isfinite(value):
        return f"{value:g}"
    places = digits - 1 - math.floor(math.log10(abs(value)))
    if not -12 < places < 10:
        return f"{value:.{digits}g}"
    text = f"{round(value, places):,.{max(places, 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def exact(value: float) -> str:
    """A meter reading, with its decimals if it has any."""
    return f"{value:,.2f}".rstrip("0").rstrip(".")


def in_full(number: float | Decimal) -> str:
    """A stored figure for a reader, unrounded. Money that has cents shows both digits."""
    text = f"{float(number):,.14g}"
    return f"{text}0" if isinstance(number, Decimal) and text[-2:-1] == "." else text


def unmistakable(number: float | Decimal) -> str:
    """A number in full, written so that it reads back the same: 9.135 could be 9,135, but 9.1350 cannot."""
    text = f"{Decimal(str(number)):f}"
    text = text.rstrip("0").rstrip(".") if "." in text else text
    return f"{text}0" if text[-4:-3] == "." else text


def as_typed(value: object) -> str:
    """A stored value, written so that typing it gives the same value."""
    if isinstance(value, float | Decimal):
        return unmistakable(value)
    if isinstance(value, tuple):
        # The semicolon keeps a lone name from being read as a count, or parted at its commas.
        return f"{value[0]};" if len(value) == 1 else ";".join(value)
    return str(value)


def amount(value: float, unit: str | None, digits: int = 3) -> str:
    return f"{about(value, digits)} {unit}" if unit else about(value, digits)


def percent(share: float) -> str:
    if 0.999 < share < 1:
        return "99.9%"  # never a certainty that it is not
    near_an_end = 0 < abs(share) < 0.0095 or 0.99 < share < 1
    return f"{share:.1%}" if near_an_end else f"{share:.0%}"


def count(number: float, noun: str, plural: str | None = None) -> str:
    return f"{number:,.0f} {noun if number == 1 else plural or noun + 's'}"


def listing(items: Sequence[str], most: int = 6) -> str:
    if len(items) > most:
        return f"{', '.join(items[:most])} and {len(items) - most:,} more"
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else "".join(items)


def per(unit: str) -> str:
    """The unit as it reads after "per"."""
    return {"mi": "mile", "hours": "hour", "days": "day"}.get(unit, unit)
