"""Which parts share a law.

Vehicles fall into classes, by vehicle model and, where it matters, by depot. Parts come from sources: a supplier, and
whether they were fitted during a batch that differs. Source 0 is the parts to come, and the only one where sources do
not matter. A cohort is one source on one class, and is numbered source * classes + class.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fleetrel.common.arrays import Floats, Ints
from fleetrel.planning.lifemodel.model import FIRST_EFFECT

MODEL, DEPOT, SUPPLIER, BATCH = "model", "depot", "supplier", "batch"


@dataclass(frozen=True, eq=False)
class Factor:
    """Something that stretches lives, with one term for each of its levels."""

    level: Ints  # by vehicle; for suppliers, by supplier
    levels: int
    fixed: Floats | None = None  # the terms, where they were settled before the fit
    overfit: float = 0.0  # what such terms add to the log evidence only by having been read from the same lives


@dataclass(frozen=True)
class Batch:
    """Parts fitted from `first_day` on, and before `end_day`. If that is infinite, the parts to come are among them."""

    first_day: float
    end_day: float


@dataclass(frozen=True, eq=False)
class Cohorts:
    vehicle_model: Factor
    depot: Factor | None = None
    supplier: Factor | None = None
    coming_suppliers: Floats | None = None  # each supplier level's share of the parts to come
    batch: Batch | None = None

    @cached_property
    def _classes(self) -> tuple[Ints, Ints, Ints]:
        """Each vehicle's class, and each class's level of model and of depot."""
        if self.depot is None:
            return (
                self.vehicle_model.level,
                np.arange(self.vehicle_model.levels),
                np.zeros(self.vehicle_model.levels, dtype=np.intp),
            )
        pairs, vehicle_class = np.unique(
            self.vehicle_model.level * self.depot.levels + self.depot.level, return_inverse=True
        )
        return vehicle_class, pairs // self.depot.levels, pairs % self.depot.levels

    @property
    def vehicle_class(self) -> Ints:
        return self._classes[0]

    @property
    def classes(self) -> int:
        return len(self._classes[1])

    @property
    def count(self) -> int:
        return len(self.effects)

    @cached_property
    def factors(self) -> dict[str, Factor]:
        given = {MODEL: self.vehicle_model, DEPOT: self.depot, SUPPLIER: self.supplier}
        return {name: factor for name, factor in given.items() if factor}

    @cached_property
    def terms(self) -> dict[str, slice]:
        """Where each factor's terms, and the batch's, lie among the model's."""
        sizes = {name: factor.levels for name, factor in self.factors.items()}
        if self.batch:
            sizes[BATCH] = 1
        places, first = {}, FIRST_EFFECT
        for name, size in sizes.items():
            places[name] = slice(first, first + size)
            first += size
        return places

    def of(self, vehicle: Ints, supplier: Ints, fitted_day: Floats) -> Ints:
        """The cohort of each part that has been fitted."""
        if not (self.supplier or self.batch):
            return self.vehicle_class[vehicle]
        source = self.supplier.level[supplier] if self.supplier else np.zeros(len(vehicle), dtype=np.intp)
        if self.batch:
            source = 2 * source + ((fitted_day >= self.batch.first_day) & (fitted_day < self.batch.end_day))
        return (1 + source) * self.classes + self.vehicle_class[vehicle]

    @cached_property
    def effects(self) -> Floats:
        """How much of each effect term every cohort takes: (cohorts, effect terms)."""
        _, model_level, depot_level = self._classes
        of_class = np.eye(self.vehicle_model.levels)[model_level]
        if self.depot:
            of_class = np.hstack([of_class, np.eye(self.depot.levels)[depot_level]])
        of_source = self._source_effects()
        return np.hstack([np.tile(of_class, (len(of_source), 1)), np.repeat(of_source, self.classes, axis=0)])

    def _source_effects(self) -> Floats:
        """(sources, supplier and batch terms)."""
        if not (self.supplier or self.batch):
            return np.zeros((1, 0))
        past = np.eye(self.supplier.levels) if self.supplier else np.zeros((1, 0))
        coming = np.zeros(0) if self.coming_suppliers is None else self.coming_suppliers
        if self.batch:
            past = np.column_stack([np.repeat(past, 2, axis=0), np.tile([0, 1], len(past))])
            coming = np.append(coming, np.isinf(self.batch.end_day))
        return np.vstack([coming, past])
