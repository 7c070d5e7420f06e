"""Errors whose text is written for the user."""


class FleetrelError(Exception):
    """Bad input or a refused action. The message names the place and the remedy."""


class NotEnoughData(FleetrelError):
    """The data cannot support the estimate that was asked for. The message says why."""
