"""Puts back the words that a list leaves out, and rights a catalogue's word order."""

import re

from fleetrel.text.subparts import FITTED_WITH, sub_part
from fleetrel.text.terms import Term
from fleetrel.text.tokens import is_russian
from fleetrel.text.vocabulary import Vocabulary

_INCOMPLETE = ("head", "unknown", "filler", "aspect")
INSERTS = ("element", "cartridge")  # padding after a name, but the noun in `element, fuel`
_LONGEST_LIST = 6
_LONGEST_QUALIFIER = 3  # terms
_ASIDES = ("position", "padding", "code", "hint", "unit", "number", "pieces", "count")
_KIND = r"(?:oil|air|fuel|engine|cabin|pollen|diesel|hydraulic|(?:маслян|воздушн|топливн|салонн)\w{2,3})\b"
_AND = r"(?:[ ,/&+]|and |и ){1,4}"
_FILTERS_BY_KIND = rf"\b(?:air )?(filters|фильтр(?:ы|ов)) ?[ :(–-] ?({_KIND}(?:{_AND}{_KIND})+)(?! filter)"
_EACH_FILTER_FIRST = rf"\bfilter[ -]{_KIND}(?: +filter[ -]{_KIND}){{1,5}}(?![ -]+filter)"
_AFTER_OIL_FILTER = rf"\boil(?:{_AND})filter(?:{_AND}(?:air|cabin|pollen|fuel)(?= *(?:[,/&+;\n]|and |$))){{1,4}}"
_KIND_AFTER_FILTER = re.compile(r"filter(?:[ ,/&+-]|and ){1,4}(?:oil|air|fuel|cabin|pollen)\b(?! filter)")


def with_filters_last(text: str) -> str:
    """`Filters: oil, air`, `filter-oil filter-air` and `oil filter, air`, with `filter` after its kinds."""
    if "filters" in text or "фильтр" in text:
        text = re.sub(_FILTERS_BY_KIND, r"\2 \1", text)
    if "filter" in text and _KIND_AFTER_FILTER.search(text):
        text = re.sub(_EACH_FILTER_FIRST, lambda run: re.sub(rf"filter[ -]({_KIND})", r"\1 filter", run[0]), text)
        text = re.sub(_AFTER_OIL_FILTER, lambda run: re.sub("air|cabin|pollen|fuel", r"\g<0> filter", run[0]), text)
    return text


def completed(terms: list[Term], vocabulary: Vocabulary) -> list[Term]:
    """`air and fuel filters`, `oil and filter` and `filter, oil`, with every part named in full."""
    last_part: Term | None = None
    for place, term in enumerate(terms):
        if term.role == "part" and " " in term.key:
            _share_last_word(terms, place, vocabulary)
        elif term.role in _INCOMPLETE or (
            term.role == "part" and (term.key in vocabulary.heads or term.key == "clutch")
        ):
            borrowed = last_part and _borrow_first_words(terms, place, last_part, vocabulary)
            if not borrowed:
                _turn_round(terms, place, vocabulary)
        elif _may_lead(terms, place):
            _turn_round(terms, place, vocabulary)
        elif term.role == "hint":
            last_part = term._replace(key=term.meaning.parts[0].name)
        if terms[place].role == "part":
            last_part = terms[place]
    return terms


def _may_lead(terms: list[Term], place: int) -> bool:
    """Whether a word that is no plain noun may begin a catalogue's name: `oil, hydraulic` and `element, fuel`."""
    if terms[place].key == "oil":
        return all(later.role != "part" for later in terms[place + 1 : place + 3])
    return terms[place].key in INSERTS and (not place or terms[place - 1].role in ("code", "number", "and", "verb"))


def _share_last_word(terms: list[Term], place: int, vocabulary: Vocabulary) -> None:
    """`air, fuel and cabin filters`. In `oil and air filter` the oil stays oil; a plural makes it a filter."""
    whole = terms[place]
    head = whole.key.rpartition(" ")[2]
    plural = whole.text.endswith(("s", "ы", "ов"))
    for earlier in range(place - 1, max(place - 2 * _LONGEST_LIST, 0) - 1, -1):
        term = terms[earlier]
        if term.role == "and":
            continue
        meaning = vocabulary.part(f"{term.key} {whole.key.partition(' ')[2]}") or vocabulary.part(f"{term.key} {head}")
        if meaning is None or (meaning.parts == whole.meaning.parts and not (plural and term.meaning.weak)):
            return
        stands_alone = term.role == "part" and not term.meaning.weak and not is_russian(term.key)
        if stands_alone and (not plural or " " in term.key or head != "filter"):
            return
        if earlier == place - 1 and term.key not in ("air", "oil", "fuel"):
            return
        terms[earlier] = Term("part", meaning, f"{term.key} {head}", term.text)


def _borrow_first_words(terms: list[Term], place: int, last_part: Term, vocabulary: Vocabulary) -> bool:
    """`timing belt and tensioner`, `gearbox oil and filter`, `фильтр масляный и воздушный`."""
    term = terms[place]
    if term.role == "part" and term.meaning.parts[0].routine:
        return False
    before = next((t for t in reversed(terms[max(place - 4, 0) : place]) if t.role not in _ASIDES), term)
    if before.role != "and" and not (term.key in ("filter", "фильтр") and last_part.meaning.parts[0].fluid):
        return False
    if place + 1 < len(terms) and terms[place + 1].role in ("head", "part") and term.role != "head":
        return False
    words = last_part.key.split()
    beginnings = [" ".join(words[:length]) for length in range(len(words), 0, -1)]
    keys = [f"{beginning} {term.key}" for beginning in beginnings]
    if is_russian(term.key):
        keys += [f"{term.key} {word}" for word in words]
    elif term.role == "head":
        keys += [
            f"{last_part.meaning.parts[0].name} {term.key}",
            f"{last_part.meaning.parts[0].name.split()[0]} {term.key}",
        ]
    for key in keys:
        if meaning := vocabulary.part(key):
            terms[place] = Term("part", meaning, key, term.text)
            return True
    if term.key in FITTED_WITH and last_part.role == "part":
        meaning = sub_part(last_part.meaning, term.key, vocabulary)
        terms[place] = Term("part", meaning, f"{last_part.key} {term.key}", term.text) if meaning else term
        return bool(meaning)
    return False


def _turn_round(terms: list[Term], place: int, vocabulary: Vocabulary) -> None:
    """`filter, oil` and `pump assembly water`."""
    head = terms[place]
    if (head.key not in vocabulary.heads and head.key not in ("oil", *INSERTS)) or (
        place and terms[place - 1].role == "part"
    ):
        return
    listed = head.text.endswith("s")
    for later in range(place + 1, min(place + 4, len(terms))):
        term = terms[later]
        if term.role in ("padding", "position") or term.key in (",", "led"):
            listed = listed or (term.text == ", " and not head.meaning.weak)
            continue
        if listed and head.role == "part" and term.role == "part":
            return
        for end in range(min(later + _LONGEST_QUALIFIER, len(terms)), later, -1):
            qualifiers = [word.key for word in terms[later:end]]
            for in_order in (qualifiers, qualifiers[::-1]):  # `filter cabin air`, or `filter air cabin`
                key = " ".join([*in_order, head.key])
                if meaning := vocabulary.part(key):
                    terms[place] = Term("part", meaning, key, f"{head.text} {terms[end - 1].text}")
                    terms[later:end] = [word._replace(role="padding") for word in terms[later:end]]
                    return
        catalogue = head.meaning.weak and term.role == "part" and terms[later - 1].text == ","
        if catalogue and (meaning := sub_part(term.meaning, head.key, vocabulary)):  # `pulley,water pump`
            terms[place] = Term("part", meaning, f"{term.key} {head.key}", f"{head.text} {term.text}")
            terms[later] = term._replace(role="padding")
        elif head.role == "head" and terms[later - 1].text == "," and not listed:
            terms[later - 1] = terms[later - 1]._replace(role="padding")  # `bracket,alternator` is one thing
        return
