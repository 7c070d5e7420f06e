"""The class table, which for grouped counts is the life table."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fleetrel.common.arrays import Floats, known, ratio, totals
from fleetrel.common.errors import FleetrelError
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
    watched = not (sample.complete or sample.grouped)
    if in_classes(sample):
        edges = np.unique(np.append(sample.life[sample.failed], curve.age))
    else:
        n = sample.failures
        number = min(round(1 + 3.3 * math.log10(n) if rule == "sturges" else math.sqrt(n)), MOST_CLASSES)
        span = (sample.entry.min(), sample.life.max()) if watched else (sample.life[sample.failed].min(), curve.age[-1])
        edges = np.unique(np.linspace(*span, number + 1))
        if len(edges) < 2:
            return ()
        edges = edges[joined(_count(edges, curve.age, curve.failures))]
    reliability = np.append(1.0, curve.reliability)[np.searchsorted(curve.age, edges, "right")]
    reliability[0] = 1.0
    failures = _count(edges, curve.age, curve.failures)
    if watched:
        # The drop in R would be ruled by one failure among the last few parts, so the rate comes from the exposure.
        hazard = ratio(failures, _spent(edges, sample.life, sample.count) - _spent(edges, sample.entry, sample.count))
        drops = np.append(curve.before - curve.reliability, curve.reliability[-1])
        density = hazard * _spent(edges, np.append(curve.age, edges[-1]), drops) / np.diff(edges)
    else:
        density = -np.diff(reliability) / np.diff(edges)
        hazard = ratio(density, (reliability[:-1] + reliability[1:]) / 2)
    rows = np.column_stack([edges[:-1], edges[1:], failures, density, 1 - reliability[1:], reliability[1:]]).tolist()
    return tuple(AgeClass(a, b, n, f, q, r, known(h)) for (a, b, n, f, q, r), h in zip(rows, hazard, strict=True))


def bathtub(classes: tuple[AgeClass, ...]) -> bool:
    """Whether the first and the last class both fail clearly faster than those between: by three standard errors."""
    rated = [(row.failures, row.hazard) for row in classes if row.hazard]
    if len(rated) < 3:
        return False
    failures = sum(n for n, _ in rated[1:-1])
    floor = failures / sum(n / hazard for n, hazard in rated[1:-1])
    return all(math.log(hazard / floor) > 3 * math.sqrt(1 / n + 1 / failures) for n, hazard in (rated[0], rated[-1]))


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


def _spent(edges: Floats, ages: Floats, weights: Floats) -> Floats:
    """By class: the distance run in it by parts that go from zero to each age."""
    return np.array([(weights * np.clip(ages - a, 0, b - a)).sum() for a, b in pairwise(edges)])


def _count(edges: Floats, ages: Floats, weights: Floats) -> Floats:
    # The nudge keeps a life that lies on an edge in the same class whatever the unit.
    return totals(np.searchsorted(edges[1:-1] * (1 + 1e-12), ages), weights, len(edges) - 1)
