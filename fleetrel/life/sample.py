"""A checked sample of lives, and its likelihood under a law."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fleetrel.common.arrays import Bools, Columns, Floats
from fleetrel.common.errors import FleetrelError
from fleetrel.life.laws import Law, log


@dataclass(frozen=True, eq=False)
class Sample(Columns):
    """Each row failed between `life` and `upper`: equal for an exact failure, infinite for a survivor."""

    life: Floats
    upper: Floats
    entry: Floats
    count: Floats

    @cached_property
    def failed(self) -> Bools:
        return self.upper < np.inf

    @cached_property
    def exact(self) -> Bools:
        return self.upper == self.life

    @cached_property
    def lives(self) -> int:
        return round(self.count.sum())

    @cached_property
    def failures(self) -> int:
        return round((self.count * self.failed).sum())

    @cached_property
    def grouped(self) -> bool:
        return bool((self.failed != self.exact).any())

    @cached_property
    def truncated(self) -> bool:
        return bool(self.entry.any())

    @property
    def complete(self) -> bool:
        """Every part was watched from new until it failed."""
        return self.failures == self.lives and not self.truncated

    @cached_property
    def middle(self) -> Floats:
        """Each row's age, with a class standing at its midpoint."""
        return np.where(self.failed, (self.life + self.upper) / 2, self.life) if self.grouped else self.life

    @cached_property
    def exposure(self) -> float:
        return float(self.count @ (self.middle - self.entry))

    def merged(self) -> "Sample":
        """The same sample, sorted, with equal rows counted together."""
        rows, where = np.unique(np.column_stack([self.life, self.upper, self.entry]), axis=0, return_inverse=True)
        return Sample(
            rows[:, 0], rows[:, 1], rows[:, 2], np.bincount(where.ravel(), self.count, len(rows)).astype(float)
        )

    @cached_property
    def _parts(self) -> tuple["Sample", ...]:
        masks = (self.exact, ~self.failed, self.failed & ~self.exact, self.entry > 0)
        return tuple(self.take(mask) for mask in masks)

    def log_likelihood(self, law: Law) -> Any:
        """For a law whose parameters have shape (n, 1), the n log-likelihoods."""
        exact, survivors, classes, late = self._parts
        total = law.log_density(exact.life) @ exact.count
        if len(survivors):
            total = total + law.log_reliability(survivors.life) @ survivors.count
        if len(classes):
            # A class that begins at zero takes in all earlier failures, for laws that allow negative lives.
            low = law.log_reliability(classes.life) * (classes.life > 0)
            total = total + (low + log(-np.expm1(law.log_reliability(classes.upper) - low))) @ classes.count
        if len(late):
            total = total - law.log_reliability(late.entry) @ late.count
        return total


def make_sample(
    life: ArrayLike,
    failed: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    count: ArrayLike | None = None,
    upper: ArrayLike | None = None,
) -> Sample:
    ages = _numbers("life", life)
    _require(np.isfinite(ages) & (ages >= 0) & (ages < 1e100), "life", ages, "a finite number, zero or more")
    if upper is not None and failed is not None:
        raise FleetrelError("Give `failed` or `upper`, not both: a life with no upper limit is a survivor.")
    ends = ages
    if upper is not None:
        ends = _numbers("upper", upper, len(ages))
        ends = np.where(np.isnan(ends), np.inf, ends)
        _require(ends >= ages, "upper", ends, "at least its life")
    elif failed is not None:
        flags = _numbers("failed", failed, len(ages))
        _require((flags == 0) | (flags == 1), "failed", flags, "1 (failed) or 0 (survived)")
        ends = np.where(flags == 1, ages, np.inf)
    _require(ends > 0, "life", ages, "above zero for a failure")
    entries: Floats = np.zeros(len(ages))
    counts: Floats = np.ones(len(ages))
    if entry is not None:
        entries = _numbers("entry", entry, len(ages))
        _require((entries >= 0) & (entries <= ages) & (entries < ends), "entry", entries, "from zero to below its life")
    if count is not None:
        counts = _numbers("count", count, len(ages))
        _require((counts >= 0) & (counts < 1e12) & (counts == np.floor(counts)), "count", counts, "a whole number")
    sample = Sample(ages, ends, entries, counts)
    informative = (counts > 0) & ((ages > entries) | sample.failed)
    return sample if informative.all() else sample.take(informative)


def _numbers(name: str, values: ArrayLike, length: int | None = None) -> Floats:
    try:
        numbers = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise FleetrelError(f"`{name}` must hold numbers only.") from None
    if numbers.ndim != 1 or (length is not None and len(numbers) != length):
        raise FleetrelError(f"`{name}` must be a flat list with one value for each life.")
    return numbers


def _require(good: Bools, name: str, values: Floats, rule: str) -> None:
    if not good.all():
        first = int(np.argmin(good))
        raise FleetrelError(f"{name}[{first}] is {values[first]:g}, but must be {rule}.")
