"""The words of other languages in a file: headers, values, units and the labels of totals.

Each language has a TOML file in this folder, named by its code. To add a language, copy one and translate it; its
month names then come from Babel. English and Russian are with the fields themselves, in `columns`.
"""

import tomllib
from dataclasses import replace
from functools import cache
from importlib import resources
from typing import Any

from fleetrel.ingest.basics.column_specs import ColumnSpec


@cache
def _files() -> dict[str, dict[str, Any]]:
    files = sorted((file for file in resources.files(__name__).iterdir() if file.name.endswith(".toml")), key=str)
    return {file.name.removesuffix(".toml"): tomllib.loads(file.read_text(encoding="utf-8")) for file in files}


def codes() -> list[str]:
    return list(_files())


@cache
def meanings(topic: str) -> dict[str, str]:
    """One section of every language's file: each meaning with its spellings, separated by commas."""
    spellings: dict[str, str] = {}
    for language in _files().values():
        for meaning, said in language.get(topic, {}).items():
            spellings[meaning] = _joined(spellings.get(meaning, ""), said)
    return spellings


def translated(field: ColumnSpec) -> ColumnSpec:
    """The field with its headers and its choices in every language."""
    choices = meanings(field.name)
    return replace(
        field,
        also=_joined(field.also, meanings("headers").get(field.name, "")),
        perhaps=_joined(field.perhaps, meanings("perhaps").get(field.name, "")),
        containing=_joined(field.containing, meanings("containing").get(field.name, "")),
        choices={value: _joined(said, choices.get(value, "")) for value, said in field.choices.items()},
    )


def _joined(first: str, second: str) -> str:
    return f"{first}, {second}" if first and second else first or second
