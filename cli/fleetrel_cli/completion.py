"""Vehicle and component names, completed in the shell."""

import os
import re
from collections.abc import Callable
from typing import Any

import typer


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


def _names_in(register: str) -> Callable[[typer.Context, str], list[str]]:
    """It stays silent when there is no database, and does not hold up the shell for a busy one."""

    def complete(ctx: typer.Context, incomplete: str) -> list[str]:
        from fleetrel.common.errors import FleetrelError
        from fleetrel.store import open_database, registers

        os.environ["FLEETREL_BUSY_SECONDS"] = "0.5"
        try:
            with open_database(ctx.find_root().params.get("db")).reading() as connection:
                known = registers.live_names(connection, register)
        except FleetrelError:
            return []
        # Typer drops whatever does not begin as it was typed, and case does not matter to a name.
        size = len(incomplete)
        matches = [incomplete + name[size:] for name in known if name[:size].casefold() == incomplete.casefold()]
        if os.environ.get("_FLEETREL_COMPLETE") == "complete_bash":
            return [_for_bash(match) for match in matches]
        return matches

    return complete


vehicles, components = _names_in("vehicle"), _names_in("component")
