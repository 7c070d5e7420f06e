"""Reads a mechanic's text with the built-in vocabulary and a fleet's own words.

A text is cut into clauses (pieces.py), a clause into known phrases (terms.py, ellipsis.py) and those into things
(nouns.py, compounds.py). Verbs find their things within a clause (clauses.py) and across clauses (account.py), and
items.py decides what happened to each part.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TypeVar

from fleetrel.text import verbs
from fleetrel.text.fleet import add_components, add_taught, whole_part
from fleetrel.text.grammar.account import Account, Carried, Passage, passages
from fleetrel.text.grammar.mentions import LEAK, PartMention
from fleetrel.text.grammar.pieces import Cutter
from fleetrel.text.items import Judge
from fleetrel.text.results import ACTIONS, Item, KnownPart, Parsed, Word
from fleetrel.text.suggestions import suggestion
from fleetrel.text.terms import Lookup
from fleetrel.text.tokens import COMMA, STOP, folded
from fleetrel.text.vocabulary import built_in

_TEXTS_CACHED = 2_000
_PASSAGES_CACHED = 60_000
_LONGEST_CACHED = 32  # characters; a longer text seldom comes twice
_REFERENCE = re.compile("[0-9][0-9]{3,}")  # a pattern that starts with a plain set is found fastest
_ANY_REFERENCE = "0000"
_LONGEST_PASSAGE = 8  # clauses that are cached together
_NOTHING_CARRIED = Carried()

Value = TypeVar("Value")


@lru_cache(maxsize=5_000, typed=True)
def _shared(value: Value) -> Value:
    """One object for all equal values, which takes less memory and is compared at once."""
    return value


@dataclass(eq=False, slots=True)
class _Telling:
    """What one passage says. These are cached and shared, so nothing may change one."""

    reading: Parsed  # if no other passage bears on its parts
    mentions: list[PartMention]
    unknown: list[str]
    parts: frozenset[str] | None  # see `Judge.bearing_on`
    carried: Carried  # into the next passage
    carried_but_verb: Carried  # into one that has its own verbs, and so shares a telling whatever came before


class Reader:
    """`components` are the fleet's component names, or a mapping from each name and alias to its name."""

    def __init__(self, taught: Iterable[Word] = (), components: Iterable[str] | Mapping[str, str] = ()) -> None:
        if not isinstance(components, Mapping):
            components = {name: name for name in components}
        self._vocabulary = built_in()
        self._names = add_components(self._vocabulary, components)
        add_taught(self._vocabulary, taught, components)
        self._lookup = Lookup(self._vocabulary)
        self._cutter = Cutter(self._lookup)
        self._judge = Judge(self._vocabulary, self._names)
        self._references = set(_REFERENCE.findall(" ".join(self._vocabulary.keys)))
        self._cached_reading = lru_cache(_TEXTS_CACHED)(self._read)
        self._cached_telling = lru_cache(_PASSAGES_CACHED)(self._tell)

    def read(self, text: str, action: str | None = None) -> Parsed:
        """`action` is what another column says was done. It holds for the parts that have no verb in the text."""
        read = self._read if len(text) > _LONGEST_CACHED else self._cached_reading
        # Clauses that differ only in an order number or a mileage share a reading, unless the number is a known word.
        if self._references and not self._references.isdisjoint(_REFERENCE.findall(text)):
            return read(text, action)
        reading = read(_REFERENCE.sub(_ANY_REFERENCE, text), action)
        if reading.unknown and _ANY_REFERENCE in "".join(reading.unknown):
            return read(text, action)
        return reading

    def action_of(self, cell: str) -> str | None:
        """The action that a cell such as `Inspected` names, if any. A job type such as `Service` names none."""
        if cell in ACTIONS:
            return cell
        terms = self._lookup.terms(folded(cell))
        roles = {term.role for term in terms}
        verb = ""
        for term in terms:
            if term.role == "verb" and term.meaning.value not in ("service", "report"):
                verb = verbs.stronger(verb, term.meaning.value)
        if "refusal" in roles or (verb and terms[0].role == "not"):
            return "decline"
        if "advice" in roles:
            return "advise"
        if verb:
            return verbs.action_on(verb, None)
        return "inspect" if roles == {"sound"} else None

    def part(self, name: str) -> KnownPart | None:
        """The part that a whole name such as `Front tires` stands for, if any."""
        whole = whole_part(self._lookup.terms(folded(name)), self._vocabulary)
        return whole[0].meaning.parts[0] if whole else None

    def suggest(self, phrase: str) -> Word | None:
        """The likeliest meaning of a phrase that was not understood, if any is near."""
        word = suggestion(phrase, self._lookup)
        if word and word.part in self._vocabulary.parts:
            return replace(word, part=self._names.named(self._vocabulary.parts[word.part], "")[0])
        return word

    def forget(self) -> None:
        """Free what was kept from a long log now, which is quicker than leaving it to the garbage collector."""
        self._cached_reading.cache_clear()
        self._cached_telling.cache_clear()

    def _read(self, text: str, action: str | None) -> Parsed:
        told: list[_Telling] = []
        carried = _NOTHING_CARRIED
        for passage in passages(self._cutter.steps(text)):
            if told:
                carried = told[-1].carried_but_verb if passage[0].clause.has_own_verbs else told[-1].carried
            tell = self._cached_telling if len(passage) <= _LONGEST_PASSAGE else self._tell
            told.append(tell(passage, carried, action))
        if len(told) == 1:
            return told[0].reading
        items: list[Item] = []
        unknown: list[str] = []
        parts: set[str] = set()
        other_work, apart = False, True
        for telling in told:
            items += telling.reading.items
            unknown += telling.unknown
            other_work = other_work or telling.reading.other_work
            if telling.parts is None or not parts.isdisjoint(telling.parts):
                apart = False
            else:
                parts |= telling.parts
        if not apart:
            mentions = [mention for telling in told for mention in telling.mentions]
            return self._judged(mentions, unknown, other_work, action)
        return Parsed(tuple(items), tuple(dict.fromkeys(unknown)) if unknown else (), other_work)

    def _tell(self, passage: Passage, carried: Carried, action: str | None) -> _Telling:
        account = Account(carried)
        unknown: list[str] = []
        # Only a comma carries a verb on. With none carried, it is as good as a full stop before a part.
        before = COMMA if carried.verb or carried.mood else STOP
        leaks: list[tuple[int, PartMention]] = []  # each with its place among the mentions
        for step in passage:
            if step.clause.leak:
                leaks.append((len(account.mentions), PartMention(KnownPart(step.clause.leak, LEAK))))
            account.add(step.clause, before, step.after)
            unknown += step.clause.unknown
            before = step.after
        mentions = account.mentions
        for place, leak in reversed(leaks):
            mentions.insert(place, leak)
        reading = self._judged(list(mentions), unknown, account.other_work, action)
        onward = _shared(account.carried(before))
        parts = _shared(self._judge.bearing_on(mentions))
        return _Telling(reading, mentions, unknown, parts, onward, _shared(onward._replace(verb="")))

    def _judged(self, mentions: list[PartMention], unknown: list[str], other_work: bool, action: str | None) -> Parsed:
        if len(mentions) > 1 and (settled := self._judge.settle(mentions)):
            unknown = [phrase for phrase in unknown if phrase not in settled]
        return Parsed(self._judge.items(mentions, action), tuple(dict.fromkeys(unknown)), other_work)
