"""When two spellings are one name."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from fleetrel.common.errors import FleetrelError

MAX_NAME_LENGTH = 200
_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1b\x7f-\x84\x86-\x9f\u200b\u200e\u200f\u2060\ufeff\ud800-\udfff]")

# A position has at most one facet on each axis, and its name gives them in this order.
AXIS = {
    **dict.fromkeys(["front", "middle", "rear"], 0),
    **dict.fromkeys(["left", "right", "driver", "passenger"], 1),  # the driver's side differs between countries
    **dict.fromkeys(["inner", "outer"], 2),
    **dict.fromkeys(["upper", "lower"], 3),
}


def _by_spelling(spellings: dict[str, str]) -> dict[str, tuple[str, ...]]:
    return {word: tuple(name.split("-")) for name, words in spellings.items() for word in words.split()}


_POSITION_WORDS = _by_spelling(
    {
        "front": "front fronts frt frnt fnt передн перед пер спереди",
        "middle": "middle mid средн",
        "rear": "rear rears back задн зад сзади",
        "left": "left lh lhs lft nearside ns лев слева",
        "right": "right rh rhs rt rgt offside os прав справа",
        "driver": "driver drivers ds водительск",
        "passenger": "passenger passengers пассажирск",
        "inner": "inner inside inboard внутренн внутр",
        "outer": "outer outside outboard наружн внешн наруж",
        "upper": "upper верхн верх",
        "lower": "lower нижн низ",
        "front-left": "lf fl lhf flh nsf fns пл лп",
        "front-right": "rf fr rhf frh osf fos пп",
        "rear-left": "lr rl lhr rlh nsr rns зл лз",
        "rear-right": "rr rhr rrh osr ros зп пз",
        "rear-left-inner": "lri rli nsri",
        "rear-left-outer": "lro rlo nsro",
        "rear-right-inner": "rri osri",
        "rear-right-outer": "rro osro",
    }
)
_POSITION_LETTERS = _by_spelling(
    {
        "front": "f",
        "left": "l л",
        "right": "r пр",
        "inner": "in",
        "outer": "out",
        "upper": "top",
        "lower": "bottom",
        "rear-left": "bl lb",
        "rear-right": "br rb",
    }
)
_POSITION_PADDING = {"side", "hand", "s", "wheel", "axle", "сторона", "колесо", "ось"}
_RUSSIAN_POSITION = re.compile(
    "(передн|средн|задн|лев|прав|водительск|пассажирск|внутренн|наружн|внешн|верхн|нижн)"
    "(?:[иыо]й|[ая]я|[еоиы]е|[ео]го|[ео]му|[иы]х|[иыео]м|[иы]ми|ей|[ую]ю)"
)


def printable(text: str) -> str:
    """Drop control characters, which could steer a terminal and which PostgreSQL refuses."""
    return _INVISIBLE.sub("", text)


def tidy(name: str) -> str:
    """The name as it is shown: no surrounding or doubled spaces."""
    return " ".join(unicodedata.normalize("NFC", printable(name)).split())


def key(name: str) -> str:
    """The name as it is compared."""
    return tidy(name).casefold()


@lru_cache(maxsize=4096)
def position_key(position: str) -> str:
    """`LF`, `L/F`, `Left Front`, `nearside front` and `передний левый` are one position, `front-left`."""
    spelling = re.sub(r"[\s_-]+", "-", key(position))
    spaced = " ".join(re.findall(r"[^\W_]+", spelling))
    words = re.sub(r"(?<=\b\w) (?=\w\b)|(?<=\bnear) (?=side)|(?<=\boff) (?=side)", "", spaced).split()
    meanings = [position_facets(word, letters=True) for word in words if word not in _POSITION_PADDING]
    facets = {facet for meaning in meanings for facet in meaning}
    if not facets or not all(meanings) or len({AXIS[facet] for facet in facets}) < len(facets):
        return spelling
    return position_name(facets)


def position_facets(word: str, letters: bool = False) -> tuple[str, ...]:
    """What one lower-case word says of a position: ("front", "left") for `lf`, and nothing for most words.

    `letters` admits the short forms that mean a position only where one is expected.
    """
    if word in _POSITION_WORDS:
        return _POSITION_WORDS[word]
    if letters and word in _POSITION_LETTERS:
        return _POSITION_LETTERS[word]
    russian = _RUSSIAN_POSITION.fullmatch(word)
    return _POSITION_WORDS[russian[1]] if russian else ()


def position_name(facets: Iterable[str]) -> str:
    return "-".join(sorted(facets, key=AXIS.__getitem__))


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
    matches = process.extract(name, options, scorer=fuzz.ratio, processor=key, limit=3, score_cutoff=88)
    if not matches:
        matches = process.extract(name, options, scorer=fuzz.WRatio, processor=key, limit=3, score_cutoff=65)
    best_score = max((score for _, score, _ in matches), default=0)
    close = [f'"{match}"' for match, score, _ in matches if score >= best_score - 8]
    return f" Did you mean {' or '.join(close)}?" if close else ""


def pick(name: str, known: Iterable[str], what: str) -> str:
    """The known spelling of `name`, or an error with suggestions."""
    options = list(known)
    for option in options:
        if key(option) == key(name):
            return option
    listing = f" Choose from: {', '.join(options)}." if 0 < len(options) <= 12 else ""
    raise FleetrelError(f'There is no {what} "{name}".{did_you_mean(name, options) or listing}')
