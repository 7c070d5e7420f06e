"""Renewal equations on an even grid of distance. Arrays run along their last axis, which starts at zero."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import fft

from fleetrel.common.arrays import Array, Floats, Ints
from fleetrel.life.laws import Law

_DAMPING = 1e-10
SHORT = 96  # steps up to which a product with a matrix is quicker than the fast Fourier transform


class Transform:
    """Convolution by Fourier transform. The series are damped first, so that what wraps around is negligible."""

    def __init__(self, steps: int) -> None:
        self._points, self._size = steps + 1, fft.next_fast_len(2 * steps + 2, real=True)
        self._damping = _DAMPING ** (np.arange(self._points) / self._size)

    def forward(self, values: Floats) -> Array:
        return fft.rfft(values * self._damping, self._size)

    def kernel(self, ended: Floats) -> Array:
        """From the share of lives ended by each point: each step's share, split between the step's two ends."""
        padded = np.concatenate([ended[..., :1], ended, ended[..., -1:]], axis=-1)
        return self.forward((padded[..., 2:] - padded[..., :-2]) / 2)

    def back(self, spectrum: Array) -> Floats:
        return fft.irfft(spectrum, self._size)[..., : self._points] / self._damping


class Matrices(Transform):
    """The same three operations. They are linear, so each is the matrix of what it does to the unit vectors."""

    def __init__(self, steps: int) -> None:
        plain, units = Transform(steps), np.eye(steps + 1)
        self._forward, self._kernel = plain.forward(units).view(float), plain.kernel(units).view(float)
        self._back = plain.back(np.eye(self._forward.shape[1]).view(complex))

    def forward(self, values: Floats) -> Array:
        return (values @ self._forward).view(complex)

    def kernel(self, ended: Floats) -> Array:
        return (ended @ self._kernel).view(complex)

    def back(self, spectrum: Array) -> Floats:
        return np.ascontiguousarray(spectrum).view(float) @ self._back


@lru_cache(32)
def _transform(steps: int) -> Transform:
    return Matrices(steps) if steps <= SHORT else Transform(steps)


class Grid:
    def __init__(self, length: float, steps: int) -> None:
        self.steps, self.step = steps, length / steps
        self.x = np.arange(steps + 1) * self.step
        self._transform = _transform(steps)
        self.forward, self.kernel = self._transform.forward, self._transform.kernel

    def back(self, spectrum: Array) -> Floats:
        return np.maximum(self._transform.back(spectrum), 0)


def fineness(law: Law) -> Any:
    """A grid step that resolves the law."""
    return np.minimum((law.quantile(0.85) - law.quantile(0.15)) / 2, law.mean_life()) / 8


def accumulate(kernels: Sequence[Array], rewards: Sequence[Array]) -> list[Array]:
    """What all lives from each one onward yield, given what each yields itself. The last life repeats."""
    onward = [rewards[-1] / (1 - kernels[-1])]
    for kernel, reward in zip(kernels[-2::-1], rewards[-2::-1], strict=True):
        onward.insert(0, reward + kernel * onward[0])
    return onward


def expected_replacements(grid: Grid, ended: Floats) -> Floats:
    """The renewal function of a slot whose lives in turn, along the first axis, end as `ended` says."""
    return grid.back(accumulate(list(grid.kernel(ended)), list(grid.forward(ended)))[0])


def read(functions: Floats, row: Ints, share: Floats) -> Floats:
    """Renewal functions, one a row, at a `share` of their grid's length. Beyond it they rise at their steady rate."""
    steps = functions.shape[-1] - 1
    slopes = np.empty(functions.shape)
    slopes[:, :-1] = functions[:, 1:] - functions[:, :-1]
    slopes[:, -1] = (functions[:, -1] - functions[:, steps // 2]) / (steps - steps // 2)
    place = share * steps
    below = np.minimum(place.astype(np.intp), steps)
    index = row * (steps + 1) + below
    return functions.take(index) + (place - below) * slopes.take(index)


def renewal_function(lives: Sequence[Law], mileage: Floats) -> tuple[Floats, Floats]:
    """The expected replacements in one new slot by each mileage, and the failure flow there."""
    length = float(mileage.max()) * 1.01
    grid = Grid(length, int(np.clip(8 * length / min(fineness(law) for law in lives), 512, 2**18)))
    omega = expected_replacements(grid, np.array([law.unreliability(grid.x) for law in lives]))
    return np.interp(mileage, grid.x, omega), np.interp(mileage, grid.x, np.maximum(np.gradient(omega, grid.step), 0))
