"""The likelihood-ratio contour. The bounds on any quantity are its least and greatest values there."""

import numpy as np
from scipy import special

from fleetrel.arrays import Floats
from fleetrel.life.likelihood import Maximum
from fleetrel.life.sample import Sample

RAYS = 180
FARTHEST = 60.0  # standard errors
# With this many failures the contour is the Wald ellipse to within about a percent of its width.
MANY_FAILURES = 5000


def contour(best: Maximum, sample: Sample, level: float) -> Floats:
    """Points at which twice the loss of log-likelihood equals the chi-square point for one degree of freedom."""
    target = float(special.ndtri((1 + level) / 2))
    size = len(best.point)
    if sample.failures >= MANY_FAILURES:
        return best.point + target * _directions(size, RAYS) @ np.linalg.cholesky(best.covariance).T
    rays = _directions(size, RAYS if len(sample) < 2000 else RAYS // 3) @ np.linalg.cholesky(best.covariance).T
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
            a, b = low[todo], high[todo]
            between = a + (b - a) * (target - at_low[todo]) / (at_high[todo] - at_low[todo])
            halve = ~(between > a) | (turn > 3 and turn % 2 == 0)
            outward = np.minimum(a * np.minimum(1.02 * target / at_low[todo], 4), FARTHEST)
            radius[todo] = np.where(np.isinf(b), outward, np.where(halve, (a + b) / 2, between))
    return best.point + np.where(high - low <= 1e-3, low, radius)[:, None] * rays


def _directions(size: int, rays: int) -> Floats:
    if size == 1:
        return np.array([[1.0], [-1.0]])
    if size == 2:
        angle = np.linspace(0, 2 * np.pi, rays, endpoint=False)
        return np.column_stack([np.cos(angle), np.sin(angle)])
    index = np.arange(4 * rays) + 0.5
    height, angle = 1 - index / (2 * rays), index * np.pi * (3 - np.sqrt(5))
    return np.column_stack([np.sqrt(1 - height**2) * np.cos(angle), np.sqrt(1 - height**2) * np.sin(angle), height])
