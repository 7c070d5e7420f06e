"""Vehicle and component names, completed in the shell."""

import os
import re
from collections.abc import Callable
from typing import Any

import typer

from fleetrel_cli import options


class _Escaped(str):
    """A completion with backslashes in it. Typer would drop it for no longer beginning as it was typed."""

    def startswith(self, *_: Any) -> bool:
        return True


def _for_bash(name: str) -> str:
    """Bash inserts a completion as it is, so a space or a dollar sign in a name must be escaped here."""
    words, place = os.environ["COMP_WORDS"].split("\n"), int(os.environ["COMP_CWORD"])
    quote = words[place][:1] if place < len(words) else ""
    if quote == "'":
        return _Escaped(name.replace("'", "'\\''"))
    if quote == '"':
        return _Escaped(re.sub(r'([$`"\\])', r"\\\1", name).replace("!", '"\\!"'))
    return _Escaped(re.sub(r"([^\w./+-])", r"\\\1", name))


def _escaping(complete: Callable[[typer.Context, str], list[str]]) -> Callable[[typer.Context, str], list[str]]:
    def escaped(ctx: typer.Context, incomplete: str) -> list[str]:
        found = complete(ctx, incomplete)
        return list(map(_for_bash, found)) if os.environ.get("_FLEETREL_COMPLETE") == "complete_bash" else found

    return escaped


vehicles, components = _escaping(options.complete_vehicle), _escaping(options.complete_component)
