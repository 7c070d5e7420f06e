"""Errors whose text is written for the user."""


class FleetrelError(Exception):
    """Bad input or a refused action. The message names the place and the remedy.

    Where a page can meet it and its remedy names an option, the message is a `fleetrel.common.notes.Note`.
    """


class NotEnoughData(FleetrelError):
    """The data cannot support the estimate that was asked for. The message says why."""
