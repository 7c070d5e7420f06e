"""The built-in vocabulary, read from the files in data/."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import NamedTuple

from fleetrel.text.results import KnownPart
from fleetrel.text.tokens import is_russian, stem

_DATA = Path(__file__).parent / "data"
CORNERS = ("front-left", "front-right", "rear-left", "rear-right")
AXLES = ("front", "rear")
SIDES = ("left", "right")
_LAYOUTS = {"corners": CORNERS, "axles": AXLES, "sides": SIDES}
_ADJECTIVE_ENDINGS = ("ый", "ий", "ой", "ая", "яя", "ое", "ее")
_SHORTEST_ROOT, _LONGEST_ROOT = 3, 10
_OWN_NAME = "sub-part"


class Meaning(NamedTuple):
    """What a phrase stands for. `role` is "part", or the first word of a heading in words.txt."""

    role: str
    value: str = ""  # a verb's class, a number, a position, a leak's hose, or the action that a phrase implies
    parts: tuple[KnownPart, ...] = ()
    weak: bool = False  # fitted only beside a verb or a count
    taught: bool = False


@dataclass
class Vocabulary:
    """Phrases are held as their words' keys, joined by spaces."""

    meanings: dict[str, Meaning] = field(default_factory=dict)
    beginnings: set[str] = field(default_factory=set)  # the first words of longer phrases
    keys: dict[str, str] = field(default_factory=dict)  # each word of a phrase, and its key
    known: set[str] = field(default_factory=set)  # those keys
    spellings: dict[str, str] = field(default_factory=dict)
    roots: set[str] = field(default_factory=set)
    heads: set[str] = field(default_factory=set)
    sub_parts: dict[str, str] = field(default_factory=dict)  # the heads that name a part's part, and their plain names
    parts: dict[str, KnownPart] = field(default_factory=dict)
    assemblies: set[str] = field(default_factory=set)
    generic: set[str] = field(default_factory=set)
    hoses: dict[str, KnownPart] = field(default_factory=dict)  # by system

    def copy(self) -> "Vocabulary":
        return Vocabulary(**{name: table.copy() for name, table in vars(self).items()})

    def part(self, phrase: str) -> Meaning | None:
        """The meaning of a phrase that names a part."""
        meaning = self.meanings.get(phrase)
        return meaning if meaning and meaning.role == "part" else None

    def key(self, word: str) -> str:
        """The form in which a word is looked up. The first Russian word brings in the Russian vocabulary."""
        word = self.spellings.get(word, word)
        if is_russian(word):
            if not self.roots:
                for name in ("meanings", "beginnings", "keys", "known", "roots", "heads"):
                    getattr(self, name).update(getattr(_loaded(russian=True), name))
            for length in range(min(len(word), _LONGEST_ROOT), _SHORTEST_ROOT - 1, -1):
                if word[:length] in self.roots:
                    return word[:length] + "*"
        singular = stem(word)
        return singular if is_russian(word) else self.spellings.get(singular, singular)

    def add(self, words: Sequence[str], meaning: Meaning, overrule: bool = False) -> str:
        """Returns the phrase as it is held."""
        phrase = ""
        for word in words:
            key = self.keys.get(word)
            if key is None:
                key = self.keys[word] = self.key(word)
                self.known.add(key)
            if phrase:
                self.beginnings.add(phrase)
                phrase = f"{phrase} {key}"
            else:
                phrase = key
        if overrule or phrase not in self.meanings:
            self.meanings[phrase] = meaning
        return phrase


def built_in() -> Vocabulary:
    """A copy of the built-in vocabulary, which may be added to."""
    return _loaded(russian=False).copy()


@cache
def _loaded(russian: bool) -> Vocabulary:
    """The phrases of one language. Most fleets need only English, and `job` must start quickly."""
    vocabulary = Vocabulary()
    for _, line in entries("spellings.txt"):
        word, forms = line.split(": ")
        vocabulary.spellings.update(dict.fromkeys(forms.split(", "), word))
    words = [
        (heading, [entry for entry in line.split(", ") if entry.isascii() != russian])
        for heading, line in entries("words.txt")
    ]
    vocabulary.roots = {entry[:-1] for _, line in words for entry in line if entry.endswith("*")}
    for system, line in entries("parts.txt"):
        _add_part(vocabulary, system, line, russian)
    for heading, listed in words:
        meaning = _meaning(vocabulary, heading)
        for entry in listed:
            for phrase in expanded(entry):
                held = vocabulary.add(phrase, meaning)
                if meaning.role == "head":
                    vocabulary.heads.add(held)
                    if meaning.value:
                        vocabulary.sub_parts[held] = held if meaning.value == _OWN_NAME else meaning.value
    return vocabulary


def entries(name: str) -> Iterator[tuple[str, str]]:
    """Each line of a data file, with the heading above it."""
    heading = ""
    for line in (_DATA / name).read_text(encoding="utf-8").splitlines():
        if line.startswith("["):
            heading = line[1:-1]
        elif line and not line.startswith("#"):
            yield heading, line


def expanded(entry: str) -> Iterable[Sequence[str]]:
    """The phrases that an entry such as `disc|brake pad` or `check+` stands for, each as its words."""
    if entry.endswith("+") and len(entry) > 1:
        root = entry[:-1].removesuffix("e")
        return [[entry[:-1]], [root + "ed"], [root + "ing"]]
    if "|" not in entry:
        return [entry.split()]
    return itertools.product(*[word.split("|") for word in entry.split()])


def _add_part(vocabulary: Vocabulary, system: str, line: str, russian: bool) -> None:
    name, trait_list, in_english, in_russian = line.split(";")
    traits = trait_list.split()
    positions = next((_LAYOUTS[trait] for trait in traits if trait in _LAYOUTS), ())
    part = vocabulary.parts[name] = KnownPart(name, system, positions, "routine" in traits, "fluid" in traits)
    if "assembly" in traits:
        vocabulary.assemblies.add(name)
    if "generic" in traits:
        vocabulary.generic.add(name)
    if "hose" in traits:
        vocabulary.hoses[system] = part
    strong, weak = Meaning("part", parts=(part,)), Meaning("part", parts=(part,), weak=True)
    if not russian:
        vocabulary.add(name.replace("-", " ").split(), weak if "assembly" in traits else strong, overrule=True)
    for entry in filter(None, (in_russian if russian else in_english).strip().split(", ")):
        meaning = weak if entry.startswith("?") else strong
        for phrase in expanded(entry.removeprefix("?")):
            vocabulary.add(phrase, meaning)
            if russian and len(phrase) > 1 and phrase[0].endswith(_ADJECTIVE_ENDINGS):
                vocabulary.add([phrase[-1], *phrase[:-1]], meaning)


def _meaning(vocabulary: Vocabulary, heading: str) -> Meaning:
    role, _, value = heading.partition(" ")
    if role != "phrase":
        return Meaning(role, value)
    action, names = value.split(": ")
    return Meaning("part", action, tuple(vocabulary.parts[name] for name in names.split(", ")))
