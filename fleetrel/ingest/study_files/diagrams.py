"""A reliability block diagram from a TOML file."""

import math
import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path, PurePath
from typing import Any

from fleetrel.common import phrases
from fleetrel.common.errors import FleetrelError
from fleetrel.ingest.basics import limits
from fleetrel.ingest.formats.encodings import to_utf8
from fleetrel.ingest.grid.problems import quoted
from fleetrel.ingest.layout.sources import STANDARD_INPUT, FilePath, load
from fleetrel.ingest.study_files.samples import FileSample, read_sample
from fleetrel.records import names
from fleetrel.records.amounts import LARGEST_NUMBER
from fleetrel.records.units import parse_unit

MOST_DEPTH, MOST_ELEMENTS, MOST_BYTES = 12, 200, 200_000
_PARAMETERS = ("shape", "scale", "shift", "mean", "sd", "mode", "mu", "sigma")
# The key that makes each kind of block, and the keys that may go with it.
_KINDS = {
    "series": (),
    "parallel": (),
    "standby": (),
    "of": ("at_least",),
    "component": ("position",),
    "reliability": (),
    "lives": ("survivors", "law"),
    "file": ("law",),
    "law": _PARAMETERS,
}
_EXAMPLE = 'series = ["water pump", "radiator"]'


@dataclass(frozen=True, eq=False)
class Node:
    """One block as the file describes it. `place` begins a message about it."""

    kind: str
    name: str
    place: str
    members: tuple["Node", ...] = ()
    needed: int | None = None  # members that must work; None for a standby block
    component: str = ""
    position: str | None = None
    reliability: float = 1.0
    law: str | None = None
    parameters: Mapping[str, float] = field(default_factory=dict)
    lives: tuple[float, ...] = ()
    survivors: tuple[float, ...] = ()
    sample: FileSample | None = None

    @property
    def components(self) -> list["Node"]:
        return [self] if self.component else [part for member in self.members for part in member.components]

    @property
    def has_own_lives(self) -> bool:
        return self.kind in ("law", "lives", "file") or any(member.has_own_lives for member in self.members)


@dataclass(frozen=True, eq=False)
class DiagramFile:
    root: Node
    unit: str | None
    at: float | None
    warnings: tuple[str, ...]


def read_diagram(path: FilePath) -> DiagramFile:
    """The top of the file is the system. Each [section] is a named block that a list of members may mention."""
    data, source = load(path)
    limits.check(source, len(data), MOST_BYTES, "bytes", "Keep long samples in files of their own.")
    document, warnings = _parse(data, source)
    settings = {
        key: document.pop(key) for key in ("unit", "at") if key in document and not isinstance(document[key], dict)
    }
    sections = {key: document.pop(key) for key in list(document) if isinstance(document[key], dict)}
    if not any(key in _KINDS for key in document) and set(document) <= {"name"}:
        raise FleetrelError(f"{source} does not say what the system is. Above any [section], write as in {_EXAMPLE}.")
    reader = _Reader(source, None if source == STANDARD_INPUT else Path(path).parent, sections)
    root = reader.block({"name": PurePath(source).stem, **document}, "", source, ())
    if unused := [name for name in sections if names.key(name) not in reader.used]:
        hint = names.did_you_mean(unused[0], [node.component for node in root.components])
        raise FleetrelError(
            f"{source}: no list mentions the section {quoted(unused[0])}.{hint} Mention it, or delete it."
        )
    try:
        unit = parse_unit(_text(settings["unit"], "unit", "")) if "unit" in settings else None
    except FleetrelError as error:
        raise FleetrelError(f"{source}: {error.message.removeprefix(': ')}") from None
    at = _positive(settings["at"], "at", source) if "at" in settings else None
    return DiagramFile(root, unit, at, tuple(dict.fromkeys([*warnings, *reader.warnings])))


def _parse(data: bytes, source: str) -> tuple[dict[str, Any], list[str]]:
    try:
        encoded, guessed = to_utf8(data, source, None)
    except FleetrelError:
        raise FleetrelError(f"{source} is not text in one known encoding. Save the diagram as UTF-8.") from None
    text = re.sub("\r+\n?", "\n", encoded.decode()).replace("\u00a0", " ").rstrip("\0\x1a")
    try:
        document = tomllib.loads(text)
    except RecursionError:
        raise FleetrelError(f"{source} nests over {MOST_DEPTH} deep. Flatten it.") from None
    except ValueError as error:
        raise FleetrelError(
            f"{source} is not valid TOML: {error}. Put straight quotation marks around names, as in {_EXAMPLE} and "
            '["front circuit"], and write numbers as 125000 or 0.98.'
        ) from None
    # TOML takes 48,200 in a list for two numbers.
    bare = re.sub(r""""[^"\n]*"|'[^'\n]*'|#.*""", "", text)
    for listed in re.finditer(r"\b(?:lives|survivors)\s*=\s*\[([^\]]*)", bare):
        if re.search(r",\s", listed[1].strip()) and (split := re.search(r"\d+,\d+", listed[1])):
            line = bare.count("\n", 0, listed.start(1) + split.start()) + 1
            raise FleetrelError(
                f'{source}, line {line}: "{split[0]}" could be one number or two. '
                "Write no comma inside a number, and a space after each comma between numbers."
            )
    page = re.search(r"Windows-\d+", guessed[0]) if guessed else None
    return document, [f"{source} is not UTF-8, and was read as {page[0]}."] if page else []


class _Reader:
    def __init__(self, source: str, folder: Path | None, sections: Mapping[str, Any]) -> None:
        self.source, self.folder = source, folder
        self.sections = {names.key(name): (names.tidy(name), table) for name, table in sections.items()}
        if len(self.sections) < len(sections):
            raise FleetrelError(f"{source}: two sections differ only in case or spacing. Rename one.")
        self.used: set[str] = set()
        self.warnings: list[str] = []
        self.elements = self.unnamed = 0

    def member(self, item: Any, place: str, above: tuple[str | None, ...]) -> Node:
        if isinstance(item, str) and names.key(item) in self.sections:
            name, table = self.sections[key := names.key(item)]
            if key in above:
                raise FleetrelError(
                    f"{place}: {quoted(name)} contains itself. Take it out, or write {{ component = {quoted(name)} }}."
                )
            self.used.add(key)
            return self.block(table, name, f"{self.source}, section {quoted(name)}", (*above, key))
        if isinstance(item, list):
            raise FleetrelError(f"{place}: a list inside a list needs its kind, as in {{ parallel = [...] }}.")
        table = item if isinstance(item, dict) else {"component" if isinstance(item, str) else "reliability": item}
        return self.block(table, "", place, (*above, None))

    def block(self, table: Mapping[str, Any], name: str, place: str, above: tuple[str | None, ...]) -> Node:
        kind = _kind(table, place)
        name, value = _text(table["name"], "name", place) if "name" in table else name, table[kind]
        if kind in ("series", "parallel", "standby", "of"):
            if len(above) >= MOST_DEPTH:
                raise FleetrelError(f"{self.source} nests over {MOST_DEPTH} deep. Flatten it.")
            if not isinstance(value, list) or not value:
                raise FleetrelError(f"{place}: {kind} needs a list of members, as in {_EXAMPLE}.")
            members = tuple(self.member(item, f"{place}, member {i}", above) for i, item in enumerate(value, 1))
            needed = {"series": len(members), "parallel": 1, "of": table.get("at_least")}.get(kind)
            if kind == "of" and (type(needed) is not int or not 1 <= needed <= len(members)):
                raise FleetrelError(f"{place}: set at_least to how many of the {len(members)} members must work.")
            return Node(kind, name, place, members, needed)
        self.elements += 1
        limits.check(self.source, self.elements, MOST_ELEMENTS, "elements", "Study its parts one at a time.")
        if kind == "component":
            position = _text(table["position"], "position", place) if "position" in table else None
            return Node(kind, name, place, component=_text(value, kind, place), position=position)
        self.unnamed += not name
        name = name or f"element {self.unnamed}"
        if kind == "reliability":
            if not 0 <= (chance := _number(value, kind, place)) <= 1:
                raise FleetrelError(f"{place}: the reliability is {chance:g}. Give a share from 0 to 1, such as 0.98.")
            return Node(kind, name, place, reliability=chance)
        law = _text(table["law"], "law", place) if "law" in table else None
        if kind == "law":
            given = {key: _number(table[key], key, place) for key in _PARAMETERS if key in table}
            return Node(kind, name, place, law=law, parameters=given)
        if kind == "file":
            return Node(kind, name, place, law=law, sample=self.sample(value, place))
        lives, survivors = (_numbers(table.get(key, []), key, place) for key in ("lives", "survivors"))
        return Node(kind, name, place, law=law, lives=lives, survivors=survivors)

    def sample(self, value: Any, place: str) -> FileSample:
        """A diagram may come from someone else, so it reads nothing outside its own folder."""
        folder, name = self.folder or Path(), _text(value, "file", place)
        path = Path(os.path.realpath(folder / name))
        if not path.is_relative_to(os.path.realpath(folder)) or not os.path.isfile(path):
            raise FleetrelError(f"{place}: there is no file {quoted(name)} in the diagram's folder. Put it there.")
        sample = read_sample(path)
        self.warnings += sample.warnings
        return sample


def _kind(table: Mapping[str, Any], place: str) -> str:
    known = {"name", *_KINDS, *(key for keys in _KINDS.values() for key in keys)}
    if unknown := [key for key in table if key not in known]:
        hint = names.did_you_mean(unknown[0], sorted(known)) or " Correct it, or delete it."
        hint = " Write it at the top of the file, above any [section]." if unknown[0] in ("unit", "at") else hint
        raise FleetrelError(f"{place}: a block has no key {quoted(unknown[0])}.{hint}")
    kind = next((kind for kind in _KINDS if kind in table), None)
    if kind is None:
        raise FleetrelError(f"{place}: say what this block is, with one of: {', '.join(_KINDS)}.")
    if extra := [key for key in table if key not in ("name", kind, *_KINDS[kind])]:
        raise FleetrelError(
            f"{place}: {phrases.listing(extra)} cannot go with {kind}. Give each block a [section] of its own."
        )
    return kind


def _text(value: Any, key: str, place: str) -> str:
    if not isinstance(value, str) or not 0 < len(names.tidy(value)) <= names.MAX_NAME_LENGTH:
        raise FleetrelError(f"{place}: {key} needs 1 to {names.MAX_NAME_LENGTH} characters in quotation marks.")
    return names.tidy(value)


def _number(value: Any, key: str, place: str) -> float:
    if type(value) not in (int, float) or not abs(value) < LARGEST_NUMBER or math.isnan(value):
        raise FleetrelError(
            f"{place}: {key} is {quoted(str(value))}. Write a plain number with no quotation marks, as 125000 or 0.98."
        )
    return float(value)


def _positive(value: Any, key: str, place: str) -> float:
    if (number := _number(value, key, place)) <= 0:
        raise FleetrelError(f"{place}: {key} is {number:g}. It must be above zero.")
    return number


def _numbers(value: Any, key: str, place: str) -> tuple[float, ...]:
    if not isinstance(value, list):
        raise FleetrelError(f"{place}: {key} needs a list of numbers, as in {key} = [41000, 56500].")
    return tuple(_positive(item, f"number {i} of {key}", place) for i, item in enumerate(value, 1))
