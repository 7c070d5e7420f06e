"""The things that a clause names."""

from dataclasses import dataclass, field

from fleetrel.text.results import KnownPart
from fleetrel.text.terms import Term
from fleetrel.text.tokens import joined, size_in_words

LONGEST_PHRASE = 4  # terms, in a phrase offered for teaching


@dataclass(slots=True)
class Thing:
    """A part, or something else that a verb can act on. What the clause says of it is filled in later."""

    term: Term  # its last noun
    parts: tuple[KnownPart, ...] = ()
    unknown: list[str] = field(default_factory=list)  # the words of a phrase that was not understood
    places: list[Term] = field(default_factory=list)
    quantity: int | None = None
    measured: bool = False  # its level, pressure or wear is named
    unknown_verb: bool = False  # a word beside it looks like a verb, so it is not simply listed
    verb: str = ""
    past: bool = False
    mood: str = ""  # "advise" or "decline"
    fault: str = ""  # "fault" or "symptom"
    is_place: bool = False
    may_be_make: bool = False  # it is an unknown word, straight after a part
    role: str = "thing"

    @property
    def weak(self) -> bool:
        return self.term.meaning.weak

    @property
    def plural(self) -> bool:
        text, key = self.term.text, self.term.key
        if text.endswith("s") and not key.endswith("s") and not key.startswith(text):  # `trans` is no plural
            return True
        return any(place.text.endswith(("ие", "их", "ые", "ых")) for place in self.places)


@dataclass(slots=True)
class Nouns:
    """A clause as things and the terms between them, and what belongs to none of its things."""

    elements: list[Thing | Term] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)
    places: list[Term] = field(default_factory=list)
    quantity: int | None = None
    measured: bool = False


def phrase_to_teach(words: list[str]) -> str:
    size = 0.0
    for end, word in enumerate(words):
        size += size_in_words(word)
        if size > LONGEST_PHRASE:
            return joined(words[:end])
    return joined(words)
