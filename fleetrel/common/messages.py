"""Text that names fields and actions as data, so that each front end can word them in its own way.

    Message("Choose another with ", Input("model"), ".")
    Action("amend", "E12.3", odometer=Blank("READING"))

Each of these is also a string, in a terminal's words. An f-string or a `+` keeps that string and loses the data, so
build longer text with `Message` and `joined`.
"""

from collections.abc import Callable, Iterable
from typing import Any, Self

from fleetrel.common import shell
from fleetrel.common.shell import Blank

__all__ = ["Action", "Blank", "Input", "Mention", "Message", "joined", "named_in", "worded"]


class Input(str):
    """A field that the user gives, and perhaps the value to give it."""

    field: str
    value: Any

    def __new__(cls, field: str, value: Any = Blank()) -> Self:
        named = super().__new__(cls, shell.option(field, value))
        named.field = field
        named.value = value
        return named

    def __getnewargs__(self) -> tuple[Any, ...]:
        """Text travels between worker processes."""
        return self.field, self.value


class Action(str):
    """Something that the user can do: its name, what it is done to, and the fields that it sets.

    A field that is None is left out, and empty text clears one. `fleetrel.actions.changes` carries out
    those that change the records.
    """

    name: str
    targets: tuple[str, ...]
    given: dict[str, Any]

    def __new__(cls, name: str, /, *targets: str, **given: Any) -> Self:
        action = super().__new__(cls, cls._spelled(shell.command(name, targets, given)))
        action.name = name
        action.targets = targets
        action.given = given
        return action

    def __getnewargs_ex__(self) -> tuple[tuple[str, ...], dict[str, Any]]:
        return (self.name, *self.targets), self.given

    @staticmethod
    def _spelled(command: str) -> str:
        return command

    @property
    def asks(self) -> list[str]:
        """The fields that the user has to fill in."""
        return [field for field, value in self.given.items() if isinstance(value, Blank)]

    def aimed_at(self, database: str) -> Self:
        """The same action on a database other than the default one."""
        return type(self)(self.name, *self.targets, **self.given, db=database)


class Mention(Action):
    """An action that is named within a sentence."""

    @staticmethod
    def _spelled(command: str) -> str:
        return f"`{command}`"


class Message(str):
    """Pieces of text in a row. Any of them may be an `Input`, an `Action` or another message."""

    pieces: tuple[str, ...]

    def __new__(cls, *pieces: str) -> Self:
        message = super().__new__(cls, "".join(pieces))
        message.pieces = pieces
        return message

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.pieces


def joined(separator: str, texts: Iterable[str]) -> Message:
    """`str.join` that keeps the data."""
    pieces = [piece for text in texts for piece in (separator, text)]
    return Message(*pieces[1:])


def named_in(text: str) -> list[Input | Action]:
    """The fields and actions that a text names, in order."""
    if isinstance(text, Message):
        return [named for piece in text.pieces for named in named_in(piece)]
    return [text] if isinstance(text, Input | Action) else []


def worded(text: str, word: Callable[[Input | Action], str], plain: Callable[[str], str] = str) -> str:
    """The text, with each field and action as `word` puts it, and the rest as `plain` does."""
    if isinstance(text, Message):
        return "".join(worded(piece, word, plain) for piece in text.pieces)
    return word(text) if isinstance(text, Input | Action) else plain(text)
