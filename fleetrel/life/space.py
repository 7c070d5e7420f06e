"""Coordinates in which a law's parameters are free of bounds and of the meter's unit."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fleetrel.common.arrays import Floats
from fleetrel.life.laws import Law, parameter_names
from fleetrel.life.sample import Sample


@dataclass(frozen=True)
class Space:
    """Positive parameters enter as logarithms, and ages as multiples of `reference`."""

    kind: type[Law]
    reference: float
    fixed: dict[str, float] = field(default_factory=dict)

    @property
    def names(self) -> list[str]:
        return [name for name in parameter_names(self.kind) if name not in self.fixed]

    def _unit(self, name: str) -> float:
        return self.reference if name in self.kind.ages else 1.0

    def law(self, points: Floats) -> Law:
        """The law at one point, or at n points with parameters of shape (n, 1)."""
        values: dict[str, Any] = dict(self.fixed)
        for i, name in enumerate(self.names):
            x = points[i] if points.ndim == 1 else points[:, i, None]
            value = self._unit(name) * (x if name in self.kind.signed else np.exp(np.minimum(np.maximum(x, -200), 200)))
            values[name] = float(value) if points.ndim == 1 else value
        return self.kind(**values)

    def point(self, law: Law) -> Floats:
        plain = [(getattr(law, name) / self._unit(name), name in self.kind.signed) for name in self.names]
        return np.array([value if signed else np.log(value) for value, signed in plain])

    def log_likelihood(self, sample: Sample, points: Floats) -> Floats:
        batch = max(1, 2_000_000 // len(sample))
        values = [sample.log_likelihood(self.law(points[i : i + batch])) for i in range(0, len(points), batch)]
        return values[0] if len(values) == 1 else np.concatenate(values)

    def standard_errors(self, law: Law, covariance: Floats) -> dict[str, float]:
        return {
            name: float(
                covariance[i, i] ** 0.5 * (self._unit(name) if name in self.kind.signed else getattr(law, name))
            )
            for i, name in enumerate(self.names)
        }
