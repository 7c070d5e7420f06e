"""How a terminal spells a field and an action. No other file of the library spells an option or a command.

It is here and not in the CLI because results carry commands too: in JSON, in Python, in workbooks and on job cards.
"""

import os
import re
import shlex
from collections.abc import Mapping, Sequence
from typing import Any

from fleetrel.common.phrases import as_typed

ON_WINDOWS = os.name == "nt"
# Every other field's option is its name with hyphens.
_OPTIONS = {"ages": "--at", "output": "-o", "rename": "--name"}


class Blank(str):
    """Stands for a value that only the user knows, such as READING. With no text, the field is only named."""


def option(field: str, value: Any = Blank()) -> str:
    """The option that gives a field a value. True and False are a flag and its opposite."""
    if value is False:
        return option(f"no_{field}")
    name = _OPTIONS.get(field) or "--" + field.replace("_", "-")
    if value is True:
        return name
    if isinstance(value, Blank):
        return f"{name} {value}".strip()
    text = as_typed(value)
    return f"{name}{'=' if text.startswith('-') else ' '}{quoted(text)}"


def command(name: str, targets: Sequence[str], given: Mapping[str, Any]) -> str:
    """A command to paste into a shell, in which users' names stay plain text."""
    program = ["fleetrel", option("db", given["db"])] if "db" in given else ["fleetrel"]
    arguments = [target if isinstance(target, Blank) else quoted(target) for target in targets]
    options = [option(field, value) for field, value in given.items() if field != "db" and value is not None]
    if any(target.startswith("-") for target in targets):
        return " ".join([*program, name, *options, "--", *arguments])
    return " ".join([*program, name, *arguments, *options])


def quoted(text: str) -> str:
    """One argument of a command, in which it stays plain text: for cmd.exe on Windows, else for a POSIX shell."""
    if not ON_WINDOWS:
        return shlex.quote(text)
    if re.fullmatch(r"[\w+:./\\-]+", text):
        return text
    # cmd.exe has no way to pass a line break. It replaces %NAME% even in quotes, so a % stands outside them, escaped.
    line = re.sub(r"[\r\n]+", " ", text)
    pieces = line.split("%") if line.count("%") > 1 else [line]
    return "^%".join(map(_in_double_quotes, pieces))


def _in_double_quotes(text: str) -> str:
    """As a Windows program reads it: a quote is doubled, and so is each backslash that comes before a quote."""
    escaped = re.sub(r'(\\+)(?="|$)', r"\1\1", text).replace('"', '""')
    return f'"{escaped}"'
