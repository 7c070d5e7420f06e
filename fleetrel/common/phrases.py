"""Numbers and lists as a person would say them."""

import math
import os
import re
import shlex
from collections.abc import Sequence

ON_WINDOWS = os.name == "nt"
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


def quoted(text: str) -> str:
    """One argument of a command, in which it stays plain text: for cmd.exe on Windows, else for a POSIX shell."""
    if not ON_WINDOWS:
        return shlex.quote(text)
    if re.fullmatch(r"[\w+:./\\-]+", text):
        return text
    # cmd.exe has no way to pass a line break. It replaces %NAME% even in quotes, so a % stands outside them, escaped.
    line = re.sub(r"[\r\n]+", " ", text)
    pieces = line.split("%") if line.count("%") > 1 else [line]
    return "^%".join(map(_in_double_quotes, pieces))


def _in_double_quotes(text: str) -> str:
    """As a Windows program reads it: a quote is doubled, and so is each backslash that comes before a quote."""
    escaped = re.sub(r'(\\+)(?="|$)', r"\1\1", text).replace('"', '""')
    return f'"{escaped}"'


def command(words: str, *names: str, options: str = "") -> str:
    """A command to paste into a shell, in which users' names stay plain text."""
    arguments = [quoted(name) for name in names]
    parts = [options, "--", *arguments] if any(name.startswith("-") for name in names) else [*arguments, options]
    return " ".join(part for part in ["fleetrel", words, *parts] if part)
