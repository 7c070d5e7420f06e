"""The likelihood-ratio contour. The bounds on any quantity are its least and greatest values there."""

from functools import lru_cache

import numpy as np
from scipy import special

from fleetrel.common.arrays import Floats
from fleetrel.life.laws import Exponential
from fleetrel.life.likelihood import Maximum
from fleetrel.life.sample import Sample

RAYS = 180
FARTHEST = 60.0  # standard errors
# With this many failures the contour is the Wald ellipse to within about a percent of its width.
MANY_FAILURES = 5000
# With this many it is smooth enough to be interpolated between a few rays.
SMOOTH_FAILURES, FEW_RAYS = 200, 15


def contour(best: Maximum, sample: Sample, level: float) -> Floats:
    """Points at which twice the loss of log-likelihood equals the chi-square point for one degree of freedom.

    With few failures that point alone gives bounds that are too narrow, so it is raised by Bartlett's factor: that
    of an exponential mean for one parameter, and that of a normal mean with unknown spread for more.
    """
    size = len(best.point)
    bartlett = 1 + (1 / 6 if size == 1 else 3 / 2) / sample.failures
    target = float(special.ndtri((1 + level) / 2) * np.sqrt(bartlett))
    if best.space.kind is Exponential and not sample.grouped:
        return best.point + _constant_rate_ends(sample.failures, target)
    if sample.failures >= MANY_FAILURES:
        return best.point + target * _directions(size, RAYS) @ np.linalg.cholesky(best.covariance).T
    root = np.linalg.cholesky(best.covariance).T
    if size == 2 and sample.failures >= SMOOTH_FAILURES:
        few = _radii(best, sample, _directions(size, FEW_RAYS) @ root, target)
        radii = np.exp(np.fft.irfft(np.fft.rfft(np.log(few)), RAYS) * RAYS / FEW_RAYS)
        return best.point + radii[:, None] * _directions(size, RAYS) @ root
    rays = _directions(size, RAYS if len(sample) < 2000 else RAYS // 3) @ root
    return best.point + _radii(best, sample, rays, target)[:, None] * rays


@lru_cache(maxsize=256)
def _constant_rate_ends(failures: int, target: float) -> Floats:
    """The two changes x of the log mean at which the loss, failures * (exp(-x) + x - 1), is target² / 2."""
    level = 1 + target**2 / (2 * failures)
    return np.array([[level + special.lambertw(-np.exp(-level), branch).real] for branch in (0, -1)])


def _radii(best: Maximum, sample: Sample, rays: Floats, target: float) -> Floats:
    """How far along each ray the root of twice the loss reaches `target`. `rays` is (rays, parameters).

    Each ray keeps a bracket: the radii `low` and `high`, with the roots `at_low` and `at_high` there.
    """
    low, high = np.zeros(len(rays)), np.full(len(rays), np.inf)
    at_low, at_high = np.zeros(len(rays)), np.full(len(rays), np.inf)
    radius, todo = np.full(len(rays), target), np.arange(len(rays))
    with np.errstate(all="ignore"):
        for turn in range(40):
            points = best.point + radius[todo, None] * rays[todo]
            loss = best.log_likelihood - best.space.log_likelihood(sample, points)
            if "shift" in best.space.names:
                loss[points[:, -1] < 0] = np.inf
            # The root of the loss is nearly straight along a ray, so interpolation on it converges at once.
            root = np.sqrt(2 * np.maximum(np.nan_to_num(loss, nan=np.inf, posinf=np.inf), 0))
            inside = root < target
            low[todo[inside]], at_low[todo[inside]] = radius[todo[inside]], root[inside]
            high[todo[~inside]], at_high[todo[~inside]] = radius[todo[~inside]], root[~inside]
            todo = todo[(np.abs(root - target) > 2e-4) & (high[todo] - low[todo] > 1e-3) & (low[todo] < FARTHEST)]
            if not todo.size:
                break
            near, far = low[todo], high[todo]
            between = near + (far - near) * (target - at_low[todo]) / (at_high[todo] - at_low[todo])
            halve = ~(between > near) | (turn > 3 and turn % 2 == 0)
            outward = np.minimum(near * np.minimum(1.02 * target / at_low[todo], 4), FARTHEST)
            radius[todo] = np.where(np.isinf(far), outward, np.where(halve, (near + far) / 2, between))
    return np.where(high - low <= 1e-3, low, radius)


def _directions(size: int, rays: int) -> Floats:
    """Unit vectors spread evenly: over a line, a circle, or a sphere by the golden angle."""
    if size == 1:
        return np.array([[1.0], [-1.0]])
    if size == 2:
        angle = np.linspace(0, 2 * np.pi, rays, endpoint=False)
        return np.column_stack([np.cos(angle), np.sin(angle)])
    index = np.arange(4 * rays) + 0.5
    height, angle = 1 - index / (2 * rays), index * np.pi * (3 - np.sqrt(5))
    return np.column_stack([np.sqrt(1 - height**2) * np.cos(angle), np.sqrt(1 - height**2) * np.sin(angle), height])
