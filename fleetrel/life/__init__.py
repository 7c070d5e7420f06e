"""Life laws, fits, bounds and tests: arrays in, frozen results out."""

from fleetrel.life.fitting import fit
from fleetrel.life.result import Estimate, Fit

__all__ = ["Estimate", "Fit", "fit"]
