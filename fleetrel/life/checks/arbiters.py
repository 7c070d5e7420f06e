"""Does a law fit? Pearson, Romanovsky and Kolmogorov, of whom two must agree."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from fleetrel.common.arrays import known
from fleetrel.life.classes import AgeClass, in_classes, joined
from fleetrel.life.laws import Law
from fleetrel.life.sample import Sample
from fleetrel.life.survival import kaplan_meier

SIGNIFICANCE = 0.05
ROMANOVSKY_LIMIT = 3.0


@dataclass(frozen=True)
class PearsonClass:
    """A limit of None is an open tail."""

    lower: float | None
    upper: float | None
    observed: float
    expected: float


@dataclass(frozen=True)
class Arbiters:
    """A test that cannot run abstains, and its figures are None. So is `stands`, when fewer than two can run."""

    chi_square: float | None = None
    degrees_of_freedom: int | None = None
    pearson_p: float | None = None
    romanovsky: float | None = None
    kolmogorov: float | None = None  # D √n
    kolmogorov_p: float | None = None
    accepted_by: tuple[str, ...] = ()
    stands: bool | None = None
    margin: float | None = None  # the mean share of their limits that the three statistics leave unused
    classes: tuple[PearsonClass, ...] = ()


def arbitrate(sample: Sample, law: Law, estimated: int, classes: tuple[AgeClass, ...]) -> Arbiters:
    """`estimated` parameters of the law came from the sample, whose class table is `classes`."""
    if not classes or not countable(sample):
        return Arbiters()
    spread = distance(sample, law) * math.sqrt(sample.lives)
    spread_p = float(special.kolmogorov(spread))
    cells = _cells(sample, law, classes)
    k = len(cells) - estimated - 1
    if k < 1:
        alone = ("Kolmogorov",) if spread_p >= SIGNIFICANCE else ()
        return Arbiters(kolmogorov=spread, kolmogorov_p=spread_p, accepted_by=alone)
    chi_square = sum((cell.observed - cell.expected) ** 2 / max(cell.expected, 1e-100) for cell in cells)
    romanovsky = abs(chi_square - k) / math.sqrt(2 * k)
    used = {
        "Pearson": chi_square / special.chdtri(k, SIGNIFICANCE),
        "Romanovsky": romanovsky / ROMANOVSKY_LIMIT,
        "Kolmogorov": spread / special.kolmogi(SIGNIFICANCE),
    }
    accepted = tuple(name for name, share in used.items() if share < 1)
    pearson_p, margin = float(special.chdtrc(k, chi_square)), known(1 - sum(used.values()) / 3)
    return Arbiters(chi_square, k, pearson_p, romanovsky, spread, spread_p, accepted, len(accepted) >= 2, margin, cells)


def countable(sample: Sample) -> bool:
    """Every life can be put in a class: a complete sample, or a life table whose survivors outlast its last class."""
    if not sample.grouped:
        return sample.complete
    last = sample.upper[sample.failed].max()
    return in_classes(sample) and not sample.truncated and bool((sample.life[~sample.failed] >= last).all())


def distance(sample: Sample, law: Law) -> float:
    """Kolmogorov's D, the widest gap between the law and the data. Grouped data is compared at its class limits."""
    curve = kaplan_meier(sample)
    fitted = law.reliability(curve.age)
    gaps = [fitted - curve.reliability]
    if not sample.grouped:
        gaps.append(fitted - curve.before)
    return float(np.abs(gaps).max())


def _cells(sample: Sample, law: Law, classes: tuple[AgeClass, ...]) -> tuple[PearsonClass, ...]:
    observed, edges = [row.failures for row in classes], [row.upper for row in classes]
    if sample.lives > sample.failures:
        observed.append(sample.lives - sample.failures)
    kept = joined(np.array(observed))
    inner = [edges[i - 1] for i in kept[1:-1]]
    expected = -np.diff([1.0, *law.reliability(np.array(inner)), 0.0]) * sample.lives
    rows = zip([None, *inner], [*inner, None], np.add.reduceat(observed, kept[:-1]), expected, strict=True)
    return tuple(PearsonClass(lower, upper, float(seen), float(due)) for lower, upper, seen, due in rows)
