"""What goes into the reader, and what comes out of it."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

ACTIONS = {
    "replace": "a part was fitted, which ends the old one's life",
    "repair": "mended in place: patched, welded, rewired",
    "adjust": "adjusted, tightened, aligned, bled",
    "inspect": "checked, tested, measured",
    "clean": "cleaned or washed",
    "lubricate": "greased or oiled",
    "top-up": "topped up, inflated, charged",
    "rotate": "moved to another position, or swapped for the season",
    "refit": "taken off, or the same part put back",
    "report": "a fault or a complaint, with no work named",
    "advise": "recommended, ordered, or left for later",
    "decline": "declined, cancelled, or said not to be done",
}
Cause = Literal["failed", "routine", "unsaid"]


@dataclass(frozen=True, slots=True)
class Word:
    """What a fleet has taught about a phrase. With neither a part nor an action, the phrase is ignored."""

    phrase: str
    part: str | None = None
    action: str | None = None


class KnownPart(NamedTuple):
    name: str
    system: str = ""
    positions: tuple[str, ...] = ()  # the usual ones, on a vehicle with two axles
    routine: bool = False  # changed at services, before it fails
    fluid: bool = False  # its numbers are litres, not pieces


class Item(NamedTuple):
    """One action on one part."""

    action: str
    part: str
    position: str = ""
    quantity: int | None = None  # None: the text does not say
    cause: Cause = "unsaid"
    system: str = ""
    usual_positions: tuple[str, ...] = ()

    @property
    def fitted(self) -> bool:
        return self.action == "replace"

    @property
    def kind(self) -> str | None:
        """The kind of event that the text alone implies, or None if the item is no event."""
        if self.action == "replace":
            return "preventive" if self.cause == "routine" else "failure"
        return "repair" if self.action == "repair" else None


class Parsed(NamedTuple):
    items: tuple[Item, ...] = ()
    unknown: tuple[str, ...] = ()  # short phrases that were not understood, in lower case
    other_work: bool = False  # it names work on no known part, such as a wash or a tow

    @property
    def fitted(self) -> tuple[Item, ...]:
        return tuple(item for item in self.items if item.action == "replace")

    @property
    def understood(self) -> bool:
        return not self.unknown
