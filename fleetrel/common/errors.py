"""Errors whose text is written for the user."""

from fleetrel.common.messages import Action, Blank, Input, Message, worded


class FleetrelError(Exception):
    """Bad input or a refused action. It takes the pieces of a message that names the place and the remedy.

    As a string it names fields as Python's arguments do. A front end words its `message` in its own way.
    """

    def __init__(self, *pieces: str) -> None:
        # A lone piece may be a `Note`, by whose code a page finds its own remedy.
        self.message = pieces[0] if len(pieces) == 1 else Message(*pieces)
        super().__init__(self.message)

    def __str__(self) -> str:
        return worded(self.message, _as_argument)


class NotEnoughData(FleetrelError):
    """The data cannot support the estimate that was asked for. The message says why."""


def _as_argument(named: Input | Action) -> str:
    if isinstance(named, Action):
        return named
    return f"`{named.field}`" if named.value == Blank() else f"`{named.field}={named.value}`"
