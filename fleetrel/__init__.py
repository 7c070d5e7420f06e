"""Fleet reliability: from the workshop's log to a maintenance plan and a parts order.

The public interface is what docs/python.md lists. Every other name is internal.
"""

from fleetrel.common.errors import FleetrelError, NotEnoughData

__all__ = ["FleetrelError", "NotEnoughData"]
