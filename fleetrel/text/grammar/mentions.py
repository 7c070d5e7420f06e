"""What one clause says."""

from dataclasses import dataclass
from typing import NamedTuple

from fleetrel.text.results import KnownPart

UNSETTLED = "?"  # the system of a bare noun such as `filter`, which another part in the text may settle
LEAK = "!"  # the system of a hose that is not named, though its kind of leak is


class PartMention(NamedTuple):
    """A part, and what its own clause says of it."""

    part: KnownPart
    positions: tuple[str, ...] = ()
    quantity: int | None = None
    plural: bool = False
    weak: bool = False
    implied: str = ""  # the action that its phrase implies, as `winter tyres` does
    verb: str = ""
    past: bool = False
    mood: str = ""
    fault: str = ""
    measured: bool = False
    noun: str = ""  # the key of the plain noun that named it, if one did: `belt`
    carried: bool = False  # its verb came from an earlier clause


@dataclass(eq=False, slots=True)
class Clause:
    """What a clause says by itself. Clauses are cached and shared, so nothing may change one."""

    mentions: tuple[PartMention, ...]
    unknown: tuple[str, ...]
    leak: str  # the hose that a leak named here would be in
    other_work: bool
    names_things: bool
    # The rest is what it passes to the clauses around it.
    verb: str
    verb_text: str
    mood: str
    fault: str
    positions: tuple[str, ...]
    quantity: int | None
    measured: bool
    resets: bool  # it starts the account of what was done
    reminder: bool  # it says when something is next due
    is_heading: bool  # it is a word or two
    closes_list: bool  # `... and lights checked`
    is_remark: bool  # it names nothing, but says something that may be about the parts before it
    has_own_verbs: bool  # it names parts and gives each a verb, so that none can be carried into it


@dataclass(eq=False, slots=True)
class Step:
    """A clause and the separator after it. Equal steps are mostly one object, and so are quick to look up."""

    clause: Clause
    after: str
