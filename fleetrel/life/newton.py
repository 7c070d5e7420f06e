"""Newton's method for a maximum."""

from collections.abc import Callable
from functools import cache
from itertools import combinations

import numpy as np

from fleetrel.common.arrays import Floats
from fleetrel.common.errors import NotEnoughData

Slopes = tuple[float, Floats, Floats]  # value, gradient, Hessian

NO_MAXIMUM = "its likelihood has no finite maximum for these lives"


def climb(
    slopes: Callable[[Floats], Slopes], start: Floats, tolerance: float = 1e-11, most_steps: int = 100
) -> tuple[Floats, float, Floats]:
    """The maximum's place, its value and the covariance there. Coordinates should be of order one.

    Each step is |H|⁻¹ g, with the Hessian's eigenvalues taken by their size, so that it goes uphill at a saddle too.
    """
    point = start
    value, gradient, hessian = slopes(point)
    for _ in range(most_steps):
        if not np.isfinite(value + hessian.sum()):
            break
        curvature, axes = np.linalg.eigh(-hessian)
        step = axes @ (gradient @ axes / np.maximum(np.abs(curvature), 1e-12))
        promise = gradient @ step  # twice the gain that the step should bring
        if promise > tolerance:
            step *= min(1.0, 2.0 / np.abs(step).max())
            if higher := _uphill(slopes, point, step, value, gradient):
                point, (value, gradient, hessian) = point + step, higher
                continue
        # Either there is nothing left to gain, or rounding hides it.
        if curvature[0] > 1e-7 and promise < 1e-5 + 1e-11 * abs(value):
            return point + step, value, (axes / curvature) @ axes.T
        break
    raise NotEnoughData(NO_MAXIMUM)


def _uphill(
    slopes: Callable[[Floats], Slopes], point: Floats, step: Floats, value: float, gradient: Floats
) -> Slopes | None:
    """Shortens `step` in place until it gains, and returns the slopes there; None if rounding hides any gain."""
    for _attempt in range(30):
        trial = trial_value, _, trial_hessian = slopes(point + step)
        if trial_value > value and np.isfinite(trial_value + trial_hessian.sum()):
            return trial
        step /= 3
        if gradient @ step < 1e-13 * (1 + abs(value)):
            break
    return None


def approach(slopes: Callable[[Floats], Slopes], start: Floats, tolerance: float) -> tuple[Floats, float, Floats]:
    """Like `climb`, for a costly or slightly rough function: it settles for the best of a few evaluations."""
    point, (value, gradient, hessian), damping = start, slopes(start), 1.0
    for _ in range(15):
        if not np.isfinite(value + hessian.sum()):
            raise NotEnoughData(NO_MAXIMUM)
        curvature, axes = np.linalg.eigh(-hessian)
        covariance = (axes / np.maximum(np.abs(curvature), 1e-12)) @ axes.T
        step = damping * covariance @ gradient
        if damping * gradient @ step < tolerance:
            return point + step, value + float(gradient @ step) / 2, covariance
        step *= min(1.0, 1.0 / np.abs(step).max())
        trial = slopes(point + step)
        # Where the slope along the step reaches zero, against where the Hessian said that it would.
        reached = (gradient @ step) / max((gradient - trial[1]) @ step, 1e-12)
        if trial[0] > value and np.isfinite(trial[2].sum()):
            point, (value, gradient, hessian) = point + step, trial
            damping = min(max(damping * float(reached), 0.1), 1.0)
        else:
            damping /= 3
    return point, value, covariance


@cache
def stencil(size: int) -> Floats:
    """The centre, a step each way along every axis, and a step each way along every pair's diagonal."""
    axes = np.eye(size)
    directions = np.array([*axes, *(axes[i] + axes[j] for i, j in combinations(range(size), 2))])
    return np.vstack([np.zeros(size), directions, -directions])


def differences(values: Floats, size: int, step: float) -> tuple[Floats, Floats]:
    """Gradient and Hessian from values on `stencil(size) * step`, which run along the first axis."""
    half = len(values) // 2
    up, down = values[1 : half + 1], values[half + 1 :]
    bend = (up + down - 2 * values[0]) / step**2
    hessian = np.empty((size, size, *values.shape[1:]))
    for i in range(size):
        hessian[i, i] = bend[i]
    for k, (i, j) in enumerate(combinations(range(size), 2), size):
        hessian[i, j] = hessian[j, i] = (bend[k] - bend[i] - bend[j]) / 2
    return (up[:size] - down[:size]) / (2 * step), hessian


def numerical(function: Callable[[Floats], Floats], step: float = 1e-4) -> Callable[[Floats], Slopes]:
    """Slopes by central differences, for a function that takes many points at once."""

    def slopes(point: Floats) -> Slopes:
        values = function(point + step * stencil(len(point)))
        return (float(values[0]), *differences(values, len(point), step))

    return slopes
