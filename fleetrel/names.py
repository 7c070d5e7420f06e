"""When two spellings are one name."""

import re
import unicodedata
from collections.abc import Iterable

from fleetrel.errors import FleetrelError

MAX_NAME_LENGTH = 200
_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1b\x7f-\x84\x86-\x9f\u200b\u200e\u200f\u2060\ufeff\ud800-\udfff]")


def printable(text: str) -> str:
    """Drop control characters, which could steer a terminal and which PostgreSQL refuses."""
    return _INVISIBLE.sub("", text)


def tidy(name: str) -> str:
    """The name as it is shown: no surrounding or doubled spaces."""
    return " ".join(unicodedata.normalize("NFC", printable(name)).split())


def key(name: str) -> str:
    """The name as it is compared."""
    return tidy(name).casefold()


def position_key(position: str) -> str:
    """`Front left`, `front_left` and `front-left` are one position."""
    return re.sub(r"[\s_-]+", "-", key(position))


def checked(name: str, what: str) -> str:
    """The tidy name, if it can be stored."""
    name = tidy(name)
    if not name or len(name) > MAX_NAME_LENGTH:
        raise FleetrelError(f"A {what} needs a name of 1 to {MAX_NAME_LENGTH} characters.")
    return name


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence with the nearest known names and a leading space, or nothing."""
    from rapidfuzz import fuzz, process

    options = list(known)
    # A slip of the finger first; failing that, names that share words or parts of them.
    found = process.extract(name, options, scorer=fuzz.ratio, processor=key, limit=3, score_cutoff=88)
    found = found or process.extract(name, options, scorer=fuzz.WRatio, processor=key, limit=3, score_cutoff=65)
    close = [f'"{match}"' for match, score, _ in found if score >= found[0][1] - 8]
    return f" Did you mean {' or '.join(close)}?" if close else ""


def pick(name: str, known: Iterable[str], what: str) -> str:
    """The known spelling of `name`, or an error with suggestions."""
    options = list(known)
    for option in options:
        if key(option) == key(name):
            return option
    listing = f" Choose from: {', '.join(options)}." if 0 < len(options) <= 12 else ""
    raise FleetrelError(f'There is no {what} "{name}".{did_you_mean(name, options) or listing}')
