"""Array types and the few array operations that several layers share."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]
Array = NDArray[Any]


@dataclass(frozen=True, eq=False)
class Columns:
    """A table held as equally long arrays. Fields that are not arrays describe the whole table."""

    def __len__(self) -> int:
        return len(getattr(self, next(iter(self.__dataclass_fields__))))

    def take(self, rows: Array | slice) -> Self:
        if isinstance(rows, np.ndarray) and rows.dtype == bool:
            rows = np.flatnonzero(rows)  # once, where a mask would be scanned again for every column
        values = [getattr(self, name) for name in self.__dataclass_fields__]
        return type(self)(*[value[rows] if isinstance(value, np.ndarray) else value for value in values])


def starts(*keys: Array) -> Bools:
    """True where a run of equal sorted keys begins."""
    first = np.zeros(len(keys[0]), dtype=bool)
    first[:1] = True
    for values in keys:
        first[1:] |= values[1:] != values[:-1]
    return first


def rank_in_run(first: Bools) -> Ints:
    """0, 1, 2, ... within each run that `starts` marked."""
    index = np.arange(len(first))
    return index - np.maximum.accumulate(np.where(first, index, 0))


def ratio(top: Any, bottom: Any, otherwise: float = np.nan) -> Floats:
    """top / bottom where the bottom is positive."""
    top, bottom = np.asarray(top, dtype=float), np.asarray(bottom, dtype=float)
    return np.divide(top, bottom, out=np.full(np.broadcast(top, bottom).shape, float(otherwise)), where=bottom > 0)


def within(values: Any, low: float, high: float) -> Any:
    """`np.clip`, which on a short array takes three times as long."""
    return np.minimum(np.maximum(values, low), high)


def rises(totals: Floats) -> Floats:
    """What each of the totals along the last axis adds to the one before it. The first adds itself."""
    added = totals.copy()
    added[..., 1:] -= totals[..., :-1]
    return added


def totals(group: Array, values: Array, size: int) -> Floats:
    """The sum of `values` in each of `size` groups."""
    return np.bincount(group, weights=values, minlength=size).astype(float)


def known(value: Any) -> float | None:
    """A plain float, or None where the value is undefined."""
    return float(value) if value is not None and np.isfinite(value) else None
