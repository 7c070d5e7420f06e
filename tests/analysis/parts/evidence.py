"""Fixing what a fleet's trials would teach, for tests of the arithmetic that follows from it."""

from unittest.mock import patch

from fleetrel.analysis.parts import recent_demand
from fleetrel.planning.demand.evidence import Evidence


def trials_that_teach(recent_weight, drift):
    return patch.multiple(
        recent_demand, try_out=lambda past: [], weigh=lambda trials: (Evidence(recent_weight, drift), {})
    )
