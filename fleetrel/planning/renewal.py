"""Renewal equations on an even grid of distance. Arrays run along their last axis, which starts at zero."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import fft

from fleetrel.arrays import Array, Floats
from fleetrel.life.laws import Law

_DAMPING = 1e-10


class Grid:
    """Convolution by Fourier transform. The series are damped first, so that what wraps around is negligible."""

    def __init__(self, length: float, steps: int) -> None:
        self.steps, self.step = steps, length / steps
        self.x = np.linspace(0, length, steps + 1)
        self._size = fft.next_fast_len(2 * steps + 2, real=True)
        self._damping = _DAMPING ** (np.arange(steps + 1) / self._size)

    def forward(self, values: Floats) -> Array:
        return fft.rfft(values * self._damping, self._size)

    def back(self, spectrum: Array) -> Floats:
        return np.maximum(fft.irfft(spectrum, self._size)[..., : self.steps + 1] / self._damping, 0)

    def kernel(self, ended: Floats) -> Array:
        """From the share of lives ended by each point: each step's share, split between the step's two ends."""
        padded = np.concatenate([ended[..., :1], ended, ended[..., -1:]], axis=-1)
        return self.forward((padded[..., 2:] - padded[..., :-2]) / 2)


def fineness(law: Law) -> Any:
    """A grid step that resolves the law."""
    return np.minimum((law.quantile(0.85) - law.quantile(0.15)) / 2, law.mean_life()) / 8


def accumulate(kernels: Sequence[Array], rewards: Sequence[Array]) -> list[Array]:
    """What all lives from each one onward yield, given what each yields itself. The last life repeats."""
    onward = [rewards[-1] / (1 - kernels[-1])]
    for kernel, reward in zip(kernels[-2::-1], rewards[-2::-1], strict=True):
        onward.insert(0, reward + kernel * onward[0])
    return onward


def expected_replacements(grid: Grid, ended: Sequence[Floats]) -> Floats:
    """The renewal function of a slot whose lives in turn end as `ended` says."""
    stacked = np.stack(ended)
    return grid.back(accumulate(list(grid.kernel(stacked)), list(grid.forward(stacked)))[0])


def renewal_function(lives: Sequence[Law], mileage: Floats) -> tuple[Floats, Floats]:
    """The expected replacements in one new slot by each mileage, and the failure flow there."""
    length = float(mileage.max()) * 1.01
    grid = Grid(length, int(np.clip(8 * length / min(fineness(law) for law in lives), 512, 2**18)))
    omega = expected_replacements(grid, [law.unreliability(grid.x) for law in lives])
    return np.interp(mileage, grid.x, omega), np.interp(mileage, grid.x, np.maximum(np.gradient(omega, grid.step), 0))
