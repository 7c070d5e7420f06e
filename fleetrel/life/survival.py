"""Reliability with no law assumed: Kaplan-Meier, or Turnbull's estimate where classes overlap."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from fleetrel.common.arrays import Columns, Floats, ratio, totals
from fleetrel.life.result import LEVEL
from fleetrel.life.sample import Sample


@dataclass(frozen=True, eq=False)
class Survival(Columns):
    """One row for each age at which R steps down."""

    age: Floats
    at_risk: Floats
    failures: Floats
    reliability: Floats
    low: Floats
    high: Floats

    @property
    def before(self) -> Floats:
        return np.append(1.0, self.reliability)[:-1]


def count_from(values: Floats, weights: Floats, ages: Floats) -> Floats:
    """The weight of the values that are at least each age."""
    order = np.argsort(values)
    below = np.append(0.0, np.cumsum(weights[order]))
    return below[-1] - below[np.searchsorted(values[order], ages)]


def kaplan_meier(sample: Sample, level: float = LEVEL) -> Survival:
    """With late entry, and Greenwood's variance on the log-log scale. A class fails at its upper limit."""
    if overlapping(sample):
        sample = _turnbull(sample)
    leaves = np.where(sample.failed, sample.upper, sample.life)
    ages, where = np.unique(sample.upper[sample.failed], return_inverse=True)
    failures = totals(where, sample.count[sample.failed], len(ages))
    at_risk = np.maximum(
        count_from(leaves, sample.count, ages) - count_from(sample.entry, sample.count, ages), failures
    )
    reliability = np.cumprod(1 - failures / at_risk)
    variance = np.cumsum(ratio(failures, at_risk * (at_risk - failures)))
    with np.errstate(all="ignore"):
        spread = np.exp(special.ndtri((1 + level) / 2) * np.sqrt(variance) / -np.log(reliability))
        return Survival(ages, at_risk, failures, reliability, reliability**spread, reliability ** (1 / spread))


def overlapping(sample: Sample) -> bool:
    """Whether some failure's range has another row's limit strictly inside it."""
    if not sample.grouped:
        return False
    limits = np.unique(np.append(sample.life, sample.upper))
    classes = sample.take(sample.failed & ~sample.exact)
    return bool((np.searchsorted(limits, classes.upper) - np.searchsorted(limits, classes.life) > 1).any())


def _turnbull(sample: Sample) -> Sample:
    """Share each range's failures among the limits inside it, until the shares agree with the R that they give."""
    limits = np.unique(sample.upper[sample.failed])
    rows, alive = sample.take(sample.failed), sample.take(~sample.failed)
    last = np.searchsorted(limits, rows.upper)
    first = np.where(rows.exact, last, np.searchsorted(limits, rows.life, "right"))
    others = count_from(alive.life, alive.count, limits) - count_from(sample.entry, sample.count, limits)
    mass = np.full(len(limits), 1 / len(limits))
    for _ in range(2000):
        running = np.append(0.0, np.cumsum(mass))
        share = ratio(rows.count, running[last + 1] - running[first], 0.0)
        failures = mass * np.cumsum(totals(first, share, len(mass) + 1) - totals(last + 1, share, len(mass) + 1))[:-1]
        hazard = np.clip(ratio(failures, np.cumsum(failures[::-1])[::-1] + others, 0.0), 0, 1 - 1e-12)
        previous, mass = mass, hazard * np.append(1.0, np.cumprod(1 - hazard))[:-1]
        if np.abs(mass - previous).max() < 1e-9:
            break
    kept, late = failures > 1e-4, sample.take(sample.entry > 0)
    # Late entries become survivors of negative weight, which takes them out of the earlier risk sets.
    life = np.concatenate([limits[kept], alive.life, late.entry])
    upper = np.concatenate([limits[kept], np.full(len(alive) + len(late), np.inf)])
    return Sample(life, upper, np.zeros(len(life)), np.concatenate([failures[kept], alive.count, -late.count]))
