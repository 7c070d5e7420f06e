"""Finds the known phrases among a clause's words."""

import re
from functools import lru_cache
from typing import NamedTuple

from fleetrel.records.names import position_facets
from fleetrel.text.shorthand import Token, spelt_out
from fleetrel.text.spelling import Speller, is_doubtful
from fleetrel.text.tokens import OIL_GRADE, TYRE_SIZE, is_russian, joined, split_words, stem
from fleetrel.text.vocabulary import Meaning, Vocabulary

UNKNOWN, CODE, FILLER, MEASURE = Meaning("unknown"), Meaning("code"), Meaning("filler"), Meaning("measure")
_LARGEST_COUNT = 12  # a larger bare number is a size, a price or a part number
_LARGEST_WEAR_MM = 15
_THINNEST_GEAR_OIL = 70
_MOST_SKIPPED = 3
_NUMBER_AND_WORD = re.compile(r"(\d+(?:[.,]\d+)?)([^\W\d]+)|([xх]|qty)(\d+)")
_VERB_AND_CODE = re.compile(r"(replaced?|renew|changed?|rpl|замена)(\w*\d.*)")
_DIGIT = re.compile(r"\d")
_WEAR = re.compile(r"\d\d?%|\d\d?/32\w*|\d+psi")


class Term(NamedTuple):
    """A phrase as it was found."""

    role: str
    meaning: Meaning
    key: str
    text: str


class _Found(NamedTuple):
    key: str
    meaning: Meaning
    last: int  # the place of its last word
    skipped: list[int]  # the places of the words that interrupt it


class Lookup:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary = vocabulary
        self._speller = Speller(vocabulary.keys)
        self._tokens_of = lru_cache(maxsize=50_000)(self._tokenise)

    def terms(self, clause: str) -> list[Term]:
        """The longest known phrases, from left to right. A position within a phrase comes out before it."""
        tokens = [token for word in split_words(clause) for token in self._tokens_of(word)]
        if any(token.guesses for token in tokens):
            tokens = spelt_out(tokens, self.vocabulary)
        terms: list[Term] = []
        start = 0
        while start < len(tokens):
            key, text, meaning, _ = tokens[start]
            if key in self.vocabulary.beginnings:
                start = self._add_longest(tokens, start, terms)
            else:
                terms.append(Term(meaning.role, meaning, key, text))
                start += 1
        return _with_counts(terms) if any(term.role == "number" for term in terms) else terms

    def _add_longest(self, tokens: list[Token], start: int, terms: list[Term]) -> int:
        """Add the longest phrase that begins at `start`, and say where it ends."""
        found = self._longest(tokens, start)
        found = self._overtaking(tokens, start, found) or found
        words = []
        for place in range(start, found.last + 1):
            token = tokens[place]
            if place in found.skipped:
                terms.append(Term(token.alone.role, token.alone, token.key, token.text))
            else:
                words.append(token.text)
        terms.append(Term(found.meaning.role, found.meaning, found.key, joined(words)))
        return found.last + 1

    def _overtaking(self, tokens: list[Token], start: int, found: _Found) -> _Found | None:
        """A related part's name that begins within the one found, and ends later: `engine oil pressure sensor`."""
        if found.meaning.role != "part" or found.last + 1 == len(tokens) or tokens[found.last].text.endswith("s"):
            return None
        if is_russian(found.key):  # its noun comes first
            return None
        first = found.meaning.parts[0]
        for place in range(start + 1, found.last + 1):
            later = self._longest(tokens, place)
            if later.last > found.last and later.meaning.role == "part" and not later.meaning.value:
                second = later.meaning.parts[0]
                if second.system == first.system and not (first.fluid and second.routine):
                    return later
        return None

    def _longest(self, tokens: list[Token], start: int) -> _Found:
        meanings, beginnings = self.vocabulary.meanings, self.vocabulary.beginnings
        phrase, _, meaning, _ = tokens[start]
        key, last = phrase, start
        skipped: list[int] = []
        for place in range(start + 1, len(tokens)):
            token = tokens[place]
            longer = f"{phrase} {token.key}"
            if longer in meanings and (not skipped or meanings[longer].role == "part"):
                key, last, meaning = longer, place, meanings[longer]
            elif longer not in beginnings:
                if len(skipped) == _MOST_SKIPPED or not self._may_interrupt(token):
                    break
                skipped.append(place)
                continue
            if longer not in beginnings:
                break
            phrase = longer
        return _Found(key, meaning, last, skipped)

    def _may_interrupt(self, token: Token) -> bool:
        """`radiator upper hose` and `battery positive terminal` are known phrases with a word put in."""
        if token.alone.role == "filler":
            return token.key not in self.vocabulary.beginnings and len(token.key) > 3
        return token.alone.role in ("position", "padding")

    def _tokenise(self, word: str) -> tuple[Token, ...]:
        key = self.vocabulary.key(word)
        if key in self.vocabulary.meanings:
            meaning = self.vocabulary.meanings[key]
            may_be_light = word in ("lt", "lts") and not meaning.taught
            return (Token(key, word, meaning, frozenset(["light"] if may_be_light else [])),)
        if facets := position_facets(word.replace("/", "")) or position_facets(key):
            return (Token(key, word, Meaning("position", "-".join(facets))),)
        if _DIGIT.search(word):
            return self._tokenise_number(word)
        if len(word) == 1 and word.isascii():
            return (Token(key, word, FILLER),)
        if key in self.vocabulary.known:
            return (Token(key, word, UNKNOWN),)
        if word in ("f&r", "l&r"):
            return (*self._tokens_of("front" if word[0] == "f" else "left"), *self._tokens_of(_OTHER_HALF[word]))
        if len(pieces := re.split("([/&+])", word)) > 1:
            return tuple(token for piece in pieces if piece for token in self._tokens_of(piece))
        tokens = self._tokenise_misspelt(word) or (Token(key, word, self._by_its_form(word)),)
        if len(tokens) == 1 and tokens[0].alone is UNKNOWN:
            return (tokens[0]._replace(guesses=self._speller.guesses(stem(word))),)
        return tokens

    def _by_its_form(self, word: str) -> Meaning:
        """`retest` is `test` again, and `urgently` names nothing."""
        again = self.vocabulary.meanings.get(word[2:], UNKNOWN)
        if word.startswith("re") and again.role == "verb" and len(word) > 5:
            return again
        return FILLER if word.endswith("ly") and len(word) > 6 else UNKNOWN

    def _tokenise_number(self, word: str) -> tuple[Token, ...]:
        parts = self.vocabulary.parts
        meaning = CODE
        if word.isascii() and word.isdigit() and len(word) <= 3 and int(word):
            meaning = Meaning("number", word)
        elif TYRE_SIZE.fullmatch(word):
            meaning = Meaning("hint", parts=(parts["tyre"],))
        elif OIL_GRADE.fullmatch(word):
            thick = int(word.partition("w")[0]) >= _THINNEST_GEAR_OIL
            meaning = Meaning("hint", parts=(parts["gearbox oil" if thick else "engine oil"],))
        elif _WEAR.fullmatch(word):
            meaning = MEASURE
        elif match := _NUMBER_AND_WORD.fullmatch(word):
            halves = [half for half in match.groups() if half]
            letters = match[2] or match[3]
            known = self.vocabulary.meanings.get(self.vocabulary.key(letters), UNKNOWN)
            if known.role in ("pieces", "unit") or (len(letters) > 3 and known is not UNKNOWN):
                return tuple(token for half in halves for token in self._tokens_of(half))
            if letters.startswith("x") and self.vocabulary.key(letters[1:]) in self.vocabulary.known:  # `4xtyres`
                return (*self._tokens_of(halves[0] + "x"), *self._tokens_of(letters[1:]))
        elif match := _VERB_AND_CODE.fullmatch(word):
            return (*self._tokens_of(match[1]), *self._tokens_of(match[2]))
        return (Token(self.vocabulary.key(word), word, meaning),)

    def _tokenise_misspelt(self, word: str) -> tuple[Token, ...]:
        """Two words run together, or one with a slip in it."""
        vocabulary = self.vocabulary
        for cut in range(3, min(len(word) - 2, 12)):
            first, second = vocabulary.key(word[:cut]), vocabulary.key(word[cut:])
            verb_first = cut > 4 and vocabulary.meanings.get(first, UNKNOWN).role == "verb"
            if f"{first} {second}" in vocabulary.meanings or (verb_first and second in vocabulary.known):
                return (*self._tokens_of(word[:cut]), *self._tokens_of(word[cut:]))
        if key := self._speller.unsqueezed(stem(word)):
            return (Token(key, word, vocabulary.meanings.get(key, UNKNOWN)),)
        key = self._speller.corrected(word) or self._speller.corrected(vocabulary.key(word))
        if key is None:
            return ()
        meaning = vocabulary.meanings.get(key, UNKNOWN)
        if is_doubtful(word, key):
            meaning = UNKNOWN
        return (Token(key, word, meaning),)


_OTHER_HALF = {"f&r": "rear", "l&r": "right"}


def _with_counts(terms: list[Term]) -> list[Term]:
    """Tell counts from sizes. `2 pcs` and `x2` become a "count", and a bare small number stays a "number"."""
    counted: list[Term] = []
    for place, term in enumerate(terms):
        if term.role != "number":
            one_piece = term.key == "no" and place > 0 and terms[place - 1].text == "1"  # `1 no`, as `2 nos`
            counted.append(term._replace(role="pieces") if one_piece else term)
            continue
        before = counted[-1] if counted else term
        after = terms[place + 1] if place + 1 < len(terms) else term
        number = int(term.meaning.value)
        if after.role == "unit":
            role = "measure" if after.key == "mm" and number <= _LARGEST_WEAR_MM else "code"
        elif after.role == "pieces" or (number, after.key) == (1, "no") or before.key in ("x", "х", "qty", "quantity"):
            role = "count"
        elif term.text[0] == "0" or before.key in ("no", "number", "cylinder", "axle", "bank", "dot", "mobil"):
            role = "code"
            if before.key == "no":
                counted.pop()
        else:
            role = "number" if number <= _LARGEST_COUNT else "code"
        counted.append(term._replace(role=role))
    return counted
