"""The class table, which for grouped counts is the life table."""

import math
from dataclasses import dataclass

import numpy as np

from fleetrel.arrays import Floats, known, ratio, totals
from fleetrel.errors import FleetrelError
from fleetrel.life.sample import Sample
from fleetrel.life.survival import kaplan_meier, overlapping

RULES = ("sturges", "sqrt")
SMALLEST_CLASS = 5
MOST_CLASSES = 100


@dataclass(frozen=True)
class AgeClass:
    """The failures after `lower`, up to and including `upper`. F and R are those at `upper`."""

    lower: float
    upper: float
    failures: float
    density: float
    unreliability: float
    reliability: float
    hazard: float | None


def class_table(sample: Sample, rule: str = "sturges") -> tuple[AgeClass, ...]:
    """Grouped data keeps its own classes. R is Kaplan-Meier's, which for a complete sample is the plain share."""
    if rule not in RULES:
        raise FleetrelError(f'There is no class rule "{rule}". Choose from: {", ".join(RULES)}.')
    curve = kaplan_meier(sample)
    if not len(curve):
        return ()
    if in_classes(sample):
        edges = np.unique(np.append(sample.life[sample.failed], curve.age))
    else:
        n = sample.failures
        number = min(round(1 + 3.3 * math.log10(n) if rule == "sturges" else math.sqrt(n)), MOST_CLASSES)
        edges = np.unique(np.linspace(sample.life[sample.failed].min(), curve.age[-1], number + 1))
        if len(edges) < 2:
            return ()
        edges = edges[joined(_count(edges, curve.age, curve.failures))]
    reliability = np.append(1.0, curve.reliability)[np.searchsorted(curve.age, edges, "right")]
    reliability[0] = 1.0
    density = -np.diff(reliability) / np.diff(edges)
    hazard = ratio(density, (reliability[:-1] + reliability[1:]) / 2)
    columns = (edges[:-1], edges[1:], _count(edges, curve.age, curve.failures), density, 1 - reliability[1:])
    rows = np.column_stack([*columns, reliability[1:]]).tolist()
    return tuple(AgeClass(a, b, n, f, q, r, known(h)) for (a, b, n, f, q, r), h in zip(rows, hazard, strict=True))


def in_classes(sample: Sample) -> bool:
    """Every failure is counted in a class, and no two classes overlap."""
    return sample.grouped and not sample.exact.any() and not overlapping(sample)


def joined(counts: Floats) -> list[int]:
    """The edges that remain once each class of under five has joined its smaller neighbour."""
    sizes, edges = counts.tolist(), list(range(len(counts) + 1))
    while len(sizes) > 1 and min(sizes) < SMALLEST_CLASS:
        small = sizes.index(min(sizes))
        left = small - 1 if small == len(sizes) - 1 or (small and sizes[small - 1] <= sizes[small + 1]) else small
        sizes[left : left + 2] = [sizes[left] + sizes[left + 1]]
        del edges[left + 1]
    return edges


def _count(edges: Floats, ages: Floats, weights: Floats) -> Floats:
    # The nudge keeps a life that lies on an edge in the same class whatever the unit.
    return totals(np.searchsorted(edges[1:-1] * (1 + 1e-12), ages), weights, len(edges) - 1)
