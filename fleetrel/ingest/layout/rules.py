"""What a user says about a file: as options, or saved in a TOML profile."""

import json
import os
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from fleetrel.common.errors import FleetrelError
from fleetrel.common.files import replacing
from fleetrel.ingest.formats.encodings import to_utf8
from fleetrel.records import names

DECIMAL_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}


@dataclass(frozen=True)
class Rules:
    """The fields are the keys of a profile. In `keep`, `drop` and `values`, `*` stands for any text."""

    dayfirst: bool | None = None
    decimal: str | None = None  # "point" or "comma"
    sheet: str | None = None
    encoding: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # field: header, or "" for none
    set: Mapping[str, str] = field(default_factory=dict)  # field: value
    keep: Mapping[str, Sequence[str]] = field(default_factory=dict)  # header: the values of the rows to read
    drop: Mapping[str, Sequence[str]] = field(default_factory=dict)  # header: the values of the rows to leave out
    values: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # field: what the file says: what it means

    def __post_init__(self) -> None:
        if self.decimal is not None and self.decimal not in DECIMAL_MARKS:
            raise FleetrelError(f'"{self.decimal}" is not a decimal mark. Use point or comma.')

    def over(self, profile: "Rules") -> "Rules":
        """These rules, and the profile's where these are silent."""
        changes: dict[str, Any] = {}
        for name, value in vars(self).items():
            if value is not None:
                changes[name] = {**getattr(profile, name), **value} if isinstance(value, Mapping) else value
        return replace(profile, **changes)


def load_profile(path: str | os.PathLike[str]) -> Rules:
    try:
        found = tomllib.loads(to_utf8(Path(path).read_bytes(), str(path), None)[0].decode())
    except OSError as error:
        raise FleetrelError(f"Cannot read the profile {path}: {error.strerror}. Check its name.") from None
    except tomllib.TOMLDecodeError as error:
        raise FleetrelError(f"{path} is not valid TOML: {error}. Put quotation marks around names and text.") from None

    def text(value: Any, key: str) -> str:
        if isinstance(value, dict | list):
            raise FleetrelError(f'{path}: {key} needs one value, as in name = "text".')
        return str(value)

    def table(value: Any, key: str) -> dict[str, Any]:
        if not isinstance(value, dict):
            raise FleetrelError(f'{path}: {key} needs a section: [{key}], and under it lines such as name = "text".')
        return value

    def texts(value: Any, key: str) -> dict[str, str]:
        return {name: text(item, f"{key}.{name}") for name, item in table(value, key).items()}

    known = [item.name for item in fields(Rules)]
    rules: dict[str, Any] = {}
    for key, value in found.items():
        if key not in known:
            hint = names.did_you_mean(key, known) or f" It may have: {', '.join(known)}."
            raise FleetrelError(f'{path}: a profile has no "{key}".{hint}')
        if key == "dayfirst" and not isinstance(value, bool):
            raise FleetrelError(f"{path}: dayfirst is true or false, without quotation marks.")
        if key in ("keep", "drop"):
            lists = {name: item if isinstance(item, list) else [item] for name, item in table(value, key).items()}
            rules[key] = {name: [text(item, f"{key}.{name}") for item in items] for name, items in lists.items()}
        elif key == "values":
            rules[key] = {name: texts(item, f"values.{name}") for name, item in table(value, key).items()}
        elif key in ("columns", "set"):
            rules[key] = texts(value, key)
        else:
            rules[key] = value if key == "dayfirst" else text(value, key)
    return Rules(**rules)


def save_profile(path: Path, rules: Rules) -> None:
    def lines(values: Mapping[str, Any]) -> list[str]:
        # JSON's strings, lists and booleans are TOML's too.
        pairs = ((k if k.isascii() and k.isidentifier() else _toml(k), v) for k, v in values.items())
        return [f"{key} = {_toml(value)}" for key, value in pairs if value is not None and not isinstance(value, dict)]

    sections = {name: getattr(rules, name) for name in ("columns", "set", "keep", "drop")}
    sections |= {f"values.{_toml(name)}": pairs for name, pairs in rules.values.items()}
    blocks = [lines(vars(rules)), *([f"[{name}]", *lines(pairs)] for name, pairs in sections.items() if pairs)]
    with replacing(path) as scratch:
        scratch.write_text("\n\n".join("\n".join(block) for block in blocks if block) + "\n", encoding="utf-8")


def _toml(value: Any) -> str:
    return names.printable(json.dumps(value, ensure_ascii=False))
