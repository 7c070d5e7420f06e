"""Whether two nouns in a row name one thing, as `battery tray` does, or two, as `battery wipers` does."""

from fleetrel.text.grammar.things import Nouns, Thing, phrase_to_teach
from fleetrel.text.subparts import sub_part
from fleetrel.text.terms import Term
from fleetrel.text.tokens import is_russian
from fleetrel.text.verbs import looks_like_verb
from fleetrel.text.vocabulary import Vocabulary

_RUSSIAN_ADJECTIVE = ("ый", "ий", "ой", "ая", "яя", "ое", "ые", "ие", "ых", "их", "го", "ую")


def absorbs(thing: Thing, term: Term, touching: bool, following: list[Term], nouns: Nouns, words: Vocabulary) -> bool:
    """Whether a noun and the thing before it are one thing. If so, the thing is changed to what they name."""
    if term.role == "aspect":
        thing.measured = True
        return not thing.unknown or _compound(thing, term)
    if term.role == "work" or thing.term.role == "work":
        return False
    if term.role == "hint":
        if thing.weak and thing.parts == term.meaning.parts:
            return _become(thing, term)
        if thing.parts:
            return thing.parts == term.meaning.parts or thing.parts[0].fluid or thing.term.meaning.taught
        return False
    if thing.term.role == "aspect":
        if term.role == "part" and is_russian(term.key):
            thing.measured = True
            return _become(thing, term)
        return term.role != "part" and _compound(thing, term)
    if thing.term.role == "hint":
        same = term.role == "part" and (thing.parts == term.meaning.parts or term.meaning.parts[0].fluid)
        return same and (term.meaning.weak or _become(thing, term))
    if not thing.parts:
        if term.role == "part":
            return _part_after_other_noun(thing, term, touching, nouns, words)
        return touching and _compound(thing, term)
    if term.meaning.taught or (thing.term.meaning.taught and term.role != "head"):
        return False
    repeated = thing.term.key.endswith(" " + term.key)  # `oxygen sensor bank 1 sensor 2`
    if term.key in words.heads and not (thing.plural or repeated) and (smaller := _piece_of(thing.term, term, words)):
        return _become(thing, smaller)
    if term.role == "part":
        return _part_after_part(thing, term, words)
    if thing.plural or is_russian(thing.term.key):
        return False
    if term.role == "head":
        next_line = term.key == "washer" and thing.parts[0].routine  # of an invoice
        return not next_line and (repeated or _compound(thing, term))
    return touching and _unknown_after_part(thing, term, following, words)


def _become(thing: Thing, term: Term) -> bool:
    thing.term, thing.parts, thing.unknown = term, term.meaning.parts, []
    return True


def _compound(thing: Thing, term: Term) -> bool:
    """The two together name something that is not in the vocabulary."""
    thing.unknown = thing.unknown or [thing.term.text]
    thing.unknown.append(term.text)
    if term.role != "unknown" or thing.term.role != "head":
        thing.term = term._replace(role="unknown" if term.role == "unknown" and not thing.parts else "head")
    thing.parts = ()
    return True


def _known_part(key: str, text: str, words: Vocabulary) -> Term | None:
    meaning = words.part(key)
    return meaning and Term("part", meaning, key, text)


def _piece_of(owner: Term, noun: Term, words: Vocabulary) -> Term | None:
    meaning = sub_part(owner.meaning, noun.key, words)
    return meaning and Term("part", meaning, f"{owner.key} {noun.key}", f"{owner.text} {noun.text}")


def _unknown_after_part(thing: Thing, term: Term, following: list[Term], words: Vocabulary) -> bool:
    """An unknown word may be the real noun.

    It is taken for a make or a model if it is short, if a code follows it, or if the part's name is too exact to
    need another noun: `water pump Zenko`. A noun with a slip in it is no make.
    """
    a_verb = looks_like_verb(term.text) and term.text.endswith("ed")
    a_tyres_model = thing.weak and thing.parts[0].name == "tyre"
    if a_verb or a_tyres_model:
        return False
    coded = bool(following) and following[0].role in ("code", "hint")
    exact = " " in thing.term.key and term.key not in words.heads
    a_make = len(term.text) < 4 or coded or exact
    return (thing.weak or not a_make) and _compound(thing, term)


def _part_after_other_noun(thing: Thing, term: Term, touching: bool, nouns: Nouns, words: Vocabulary) -> bool:
    if term.meaning.taught:
        return touching and thing.term.role == "head" and thing.term.key in words.heads and _compound(thing, term)
    if is_russian(term.key):
        # The noun comes first in Russian: `крепление генератора` is a mounting.
        adjective = thing.term.text.endswith(_RUSSIAN_ADJECTIVE) and not thing.term.text.endswith("ние")
        if thing.term.role == "head" or (is_russian(thing.term.key) and not adjective):
            for word in term.key.split():  # `прокладка корпуса термостата` is a `прокладка термостата`
                if known := _known_part(f"{words.key(thing.unknown[0])} {word}", term.text, words):
                    return _become(thing, known)
            return _compound(thing, term)
    elif term.meaning.parts[0].name not in words.generic:
        vague = term.meaning.weak or (term.key in words.heads and not term.text.endswith("s"))
        vague = vague and " " not in term.key
        if touching and vague:
            return _compound(thing, term)
        if thing.term.role == "head" and term.key not in words.heads:
            # A catalogue's `bracket alternator` is a bracket; `clips spark plugs` lists two things.
            next_to_it = touching or bool(nouns.places)
            qualifies = next_to_it and not term.text.endswith("s") and not term.meaning.parts[0].routine
            if not qualifies or len(thing.unknown) > 1:
                return False
            smaller = _piece_of(term, thing.term, words)
            return _become(thing, smaller) if smaller else _compound(thing, term)
    if thing.term.role == "unknown":
        nouns.unknown.append(phrase_to_teach(thing.unknown))
        thing.unknown_verb = looks_like_verb(thing.unknown[0])
    return _become(thing, term)


def _part_after_part(thing: Thing, term: Term, words: Vocabulary) -> bool:
    first, second = thing.parts[0], term.meaning.parts[0]
    if first == second:
        if term.meaning.value == "report":
            thing.fault = "fault"
        elif term.meaning.value or (thing.weak and not term.meaning.weak):
            _become(thing, term)
        return True
    if "report" in (term.meaning.value, thing.term.meaning.value):  # a punctured radiator is no tyre
        thing.fault = "fault"
        return term.meaning.value == "report" or _become(thing, term)
    if is_russian(term.key):
        if thing.term.key == "масл" and term.meaning.weak:
            return _compound(thing, term)
        of_a_larger_part = "ого " in term.text and first.system == second.system and not second.routine
        genitive = of_a_larger_part or term.text.endswith(("ора", "еля", "ера"))
        return term.meaning.weak or thing.term.key in words.heads or genitive
    if thing.plural and (not thing.weak or first.system != second.system):
        return term.meaning.weak and term.key not in words.heads
    if term.key in words.heads:
        if second.name in words.generic:
            if (
                first.fluid
                or first.name.endswith("filter")
                or (first.routine and second.name.endswith(("bulb", "belt")))
            ):
                return False  # `wiper bulb` lists two things
            return first.name.endswith(second.name) or _become(thing, term)
        if first.system != second.system or term.meaning.weak:
            return _compound(thing, term)
    if thing.weak:
        return _compound(thing, term) if term.key == "oil" else _become(thing, term)
    return term.meaning.weak and not second.fluid
