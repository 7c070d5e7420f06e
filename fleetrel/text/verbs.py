"""What a verb does to a part. The classes of verb are the headings of data/words.txt."""

from fleetrel.text.results import KnownPart

FITTING = ("replace", "new", "change", "swap", "fit")
FRICTION = ("brake pads", "brake shoes", "brake linings")
# Of two verbs on one part, the earlier in this list says what happened: `check and replace`.
_RANKS = (
    *(
        "replace",
        "new",
        "change",
        "swap",
        "rotate",
        "repair",
        "fix",
        "refit",
        "remove-and-fit",
        "fit",
        "flush",
        "service",
    ),
    *("adjust", "top-up", "lubricate", "clean", "remove", "inspect", "report", ""),
)
_RANK = {verb: rank for rank, verb in enumerate(_RANKS)}


def stronger(first: str, second: str) -> str:
    """The one verb that stands for `first` and then `second`."""
    if (first, second) == ("remove", "fit"):
        return "remove-and-fit"
    if second == "fit" and first in ("clean", "lubricate"):
        return "refit"
    if (first, second) == ("remove", "top-up"):
        return "flush"
    return first if _RANK[first] <= _RANK[second] else second


def is_past(word: str) -> bool:
    return word.endswith(("ed", "ed up", "ed off", "ed out", "ght", "ил", "ли", "ял", "ен", "ены", "ено"))


def looks_like_verb(unknown_word: str) -> bool:
    return len(unknown_word) > 5 and unknown_word.endswith(("ed", "ing"))


def is_noun(word: str) -> bool:
    return word.endswith(("ion", "ions", "ment", "nance", "osis", "stic", "stics", "over", "ка", "ки", "осмотр"))


def is_tyre(part: KnownPart) -> bool:
    return part.system == "tyres and wheels"


def _is_used_up(part: KnownPart) -> bool:
    """Nobody mends such a part, and it is seldom taken off to be put back."""
    return not part.fluid and (part.routine or part.name in FRICTION or part.name.endswith("bulb"))


def suits(verb: str, part: KnownPart) -> bool:
    """Whether a verb can reach a part further down a list. Nobody rotates an oil filter."""
    if verb == "rotate":
        return is_tyre(part)
    if verb == "top-up":
        return part.fluid or is_tyre(part)
    if verb in ("adjust", "repair") and part.name in FRICTION:
        return False
    if verb in ("adjust", "lubricate", "repair", "refit"):
        return not part.routine
    if verb == "flush":
        return part.fluid
    return not (verb == "clean" and part.fluid)


def action_on(verb: str, part: KnownPart | None) -> str:
    """The action, one of ACTIONS, that a verb means for this part."""
    if verb == "swap" and part and is_tyre(part):
        return "rotate"
    if verb in FITTING:
        return "replace"
    if verb == "fix":
        return "replace" if part and _is_used_up(part) else "repair"
    if verb == "remove-and-fit":
        return "replace" if part and (_is_used_up(part) or part.name == "tyre") else "refit"
    if verb == "flush":
        return "replace" if part and part.fluid else "clean"
    if verb == "service":
        return "replace" if part and part.routine else "adjust"
    return "refit" if verb == "remove" else verb
