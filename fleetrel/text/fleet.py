"""Adds a fleet's own components and taught words to the built-in vocabulary."""

from collections.abc import Iterable, Mapping

from fleetrel.records.names import key, tidy
from fleetrel.text.grammar.nouns import positions
from fleetrel.text.results import KnownPart, Word
from fleetrel.text.subparts import sub_part
from fleetrel.text.terms import Lookup, Term
from fleetrel.text.tokens import folded, split_words
from fleetrel.text.verbs import FITTING
from fleetrel.text.vocabulary import Meaning, Vocabulary

_LONGEST_NAME = 8  # words; a longer component is a sentence that was imported as a name
_MOOD_ROLES = {"advise": "advice", "decline": "refusal", "report": "fault"}


def whole_part(terms: list[Term], vocabulary: Vocabulary) -> tuple[Term, str] | None:
    """The one part that a name consists of, and its position: `Front brake pad set`, `Oil change`."""
    if len(terms) > 1 and terms[-2].role == "part" and terms[-1].key in vocabulary.sub_parts:
        meaning = sub_part(terms[-2].meaning, terms[-1].key, vocabulary)
        terms = [*terms[:-2], terms[-1]._replace(role="part", meaning=meaning)] if meaning else terms
    named = [term for term in terms if term.role == "part"]
    if len(named) != 1 or len(named[0].meaning.parts) != 1:
        return None
    for term in terms:
        fitting = term.role == "verb" and term.meaning.value in FITTING
        if term.role not in ("part", "position", "padding", "unit") and not fitting:
            return None
    where = positions([term for term in terms if term.role == "position"])
    return (named[0], "".join(where)) if len(where) < 2 else None


class FleetNames:
    """The fleet's name for each built-in part that it already has."""

    def __init__(self) -> None:
        self._names: dict[tuple[str, str], str] = {}  # by the built-in name and the position in the fleet's name

    def claim(self, part: KnownPart, position: str, name: str) -> bool:
        return self._names.setdefault((part.name, position), name) == name

    def has(self, part: KnownPart) -> bool:
        return (part.name, "") in self._names

    def named(self, part: KnownPart, position: str) -> tuple[str, str]:
        """The component and what is left of the position: `Front shocks` and `left`, for front-left."""
        if position and self._names:
            axle, _, side = position.partition("-")
            for within_name, rest in ((position, ""), (axle, side), (side, axle)):
                if within_name and (part.name, within_name) in self._names:
                    return self._names[part.name, within_name], rest
        return self._names.get((part.name, ""), part.name), position


def add_components(vocabulary: Vocabulary, components: Mapping[str, str]) -> FleetNames:
    """`components` gives the name for each name and alias."""
    names, lookup = FleetNames(), Lookup(vocabulary)
    new_phrases = []
    # A component with a built-in part's very name comes first, and so gets that part's synonyms.
    for spelling in sorted(components, key=lambda spelling: (key(spelling) not in vocabulary.parts, key(spelling))):
        name, words = components[spelling], split_words(folded(spelling))
        if not 0 < len(words) <= _LONGEST_NAME:
            continue
        terms = lookup.terms(folded(spelling))
        if whole := whole_part(terms, vocabulary):
            term, position = whole
            part = term.meaning.parts[0]
            if term.meaning.value or not names.claim(part, position, name):
                new_phrases.append((words, term.meaning._replace(parts=(part._replace(name=name),))))
        elif _could_be_part(terms):
            new_phrases.append((words, Meaning("part", parts=(KnownPart(name),))))
    for words, meaning in new_phrases:
        vocabulary.add(words, meaning, overrule=True)
    return names


def _could_be_part(terms: list[Term]) -> bool:
    """A component called `Service` or `Adjust brakes` must not hide those words' meaning."""
    roles = {term.role for term in terms}
    return bool(roles & {"part", "head", "unknown", "code"}) and not roles & {"verb", "fault", "and"}


def add_taught(vocabulary: Vocabulary, taught: Iterable[Word], components: Mapping[str, str]) -> None:
    """Of two words for one phrase, the later wins."""
    name_by_key = {key(spelling): name for spelling, name in components.items()}
    lookup = Lookup(vocabulary.copy())
    for word in taught:
        words = split_words(folded(word.phrase))
        if len(words) == 1 and words[0] in vocabulary.spellings:  # teaching `rad` must not redefine `radiator`
            del vocabulary.spellings[words[0]]
            vocabulary.keys.pop(words[0], None)
        if word.part:
            name = name_by_key.get(key(word.part), tidy(word.part))
            whole = whole_part(lookup.terms(folded(name)), vocabulary)
            part = whole[0].meaning.parts[0]._replace(name=name) if whole else KnownPart(name)
            meaning = Meaning("part", word.action or "", (part,), taught=True)
        elif word.action in _MOOD_ROLES:
            meaning = Meaning(_MOOD_ROLES[word.action], taught=True)
        elif word.action:
            meaning = Meaning("verb", word.action, taught=True)
        else:
            meaning = Meaning("filler", taught=True)
        if words:
            vocabulary.add(words, meaning, overrule=True)
