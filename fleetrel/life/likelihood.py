"""Maximum likelihood. The common cases have exact derivatives; the rest use central differences."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from fleetrel.common.arrays import Array, Floats
from fleetrel.common.errors import NotEnoughData
from fleetrel.life import laws
from fleetrel.life.newton import NO_MAXIMUM, Slopes, climb, numerical
from fleetrel.life.sample import Sample
from fleetrel.life.space import Space

LARGEST_SHAPE = 1000.0  # a Weibull this steep has a spread of a tenth of a percent
SMALLEST_SHAPE = 0.02  # below it nearly all parts fail at once, unseen before a late entry


class Maximum(NamedTuple):
    space: Space
    point: Floats
    log_likelihood: float
    covariance: Floats


def maximise(sample: Sample, kind: type[laws.Law], shape: float | None = None) -> Maximum:
    with np.errstate(all="ignore"):
        best = _search(sample, kind, shape)
    if shape is None and kind in (laws.Weibull, laws.Gamma) and best.point[0] < math.log(SMALLEST_SHAPE):
        raise NotEnoughData(NO_MAXIMUM)
    return best


def _search(sample: Sample, kind: type[laws.Law], shape: float | None) -> Maximum:
    if kind is laws.Weibull3:
        return _shifted_weibull(sample)
    if kind is laws.TruncatedNormal:
        return _truncated_normal(sample)
    if sample.grouped:
        return _general(sample, kind, shape)
    if kind is laws.Exponential or shape is not None:
        return _known_shape(sample, kind, shape)
    if kind is laws.Weibull:
        return _weibull(sample)
    return _gamma(sample) if kind is laws.Gamma else _normal(sample, kind)


def _dot(a: Array, b: Array) -> float:
    """`@` wakes BLAS's threads for a long vector, which on a busy machine costs more than the whole fit."""
    return float((a * b).sum())


def _known_shape(sample: Sample, kind: type[laws.Law], shape: float | None) -> Maximum:
    """scale = (Σ count (life^b - entry^b) / failures)^(1/b), with b = 1 for a constant rate."""
    longest, power = float(sample.life.max()), shape or 1.0
    exposure = sample.count @ ((sample.life / longest) ** power - (sample.entry / longest) ** power)
    space = Space(kind, longest, {"shape": shape} if shape else {})
    point = np.array([np.log(exposure / sample.failures) / power])
    variance = np.array([[1 / (sample.failures * power**2)]])
    return Maximum(space, point, float(sample.log_likelihood(space.law(point))), variance)


def _weibull(sample: Sample) -> Maximum:
    """Newton's method on the shape alone: for a given shape, the best scale has a closed form.

    With r failures and T(b) = Σ count (life^b - entry^b), that scale is (T / r)^(1/b), and the shape b solves
    1/b + mean(ln life of the failures) - T'(b) / T(b) = 0. `x` is ln(age / longest), by life and then by late entry.
    """
    longest, failures = float(sample.life.max()), sample.failures
    x, weight = np.log(sample.life / longest), sample.count
    mean_log = float(np.einsum("i,i,i", x, weight, sample.failed)) / failures
    if sample.truncated:
        late = sample.entry > 0
        x, weight = np.append(x, np.log(sample.entry[late] / longest)), np.append(weight, -weight[late])
    shape, low, high = 1.5, 0.0, math.inf
    for _ in range(200):
        terms = np.exp(shape * x)
        terms *= weight
        total = float(terms.sum())
        if not total > 0:
            break
        terms *= x
        first = float(terms.sum()) / total
        terms *= x
        curvature = 1 / shape**2 + float(terms.sum()) / total - first**2
        score = 1 / shape + mean_log - first
        if curvature > 0 and abs(score) < 1e-10 * shape * curvature:
            log_scale = math.log(total / failures) / shape
            value = failures * (math.log(shape / longest) + (shape - 1) * mean_log - shape * log_scale - 1)
            variance, lean = 1 / (failures * curvature * shape**2), first - log_scale
            covariance = [
                [variance, variance * lean],
                [variance * lean, variance * lean**2 + 1 / (failures * shape**2)],
            ]
            point = np.array([math.log(shape), log_scale])
            return Maximum(Space(laws.Weibull, longest), point, value, np.array(covariance))
        low, high = (shape, high) if score > 0 else (low, shape)
        if low > LARGEST_SHAPE or high < SMALLEST_SHAPE:
            break
        shape *= math.exp(max(-1.5, min(1.5, score / (shape * abs(curvature) + 1e-300))))
        if not low < shape < high:
            shape = (low + high) / 2
    raise NotEnoughData(NO_MAXIMUM)


def _tails(sample: Sample) -> tuple[Floats, Floats]:
    """The ages at which R enters the likelihood, and its power there: negative at a late entry."""
    alive, late = ~sample.failed, sample.entry > 0
    return np.append(sample.life[alive], sample.entry[late]), np.append(sample.count[alive], -sample.count[late])


def _normal(sample: Sample, kind: type[laws.Law]) -> Maximum:
    """The normal law, whole, truncated or on logarithms. Failures enter through their mean and variance alone.

    ln L = -r ln sd - Σ z² / 2 over the r failures + Σ power ln Φ(-z) over the tails, with z = (age - mean) / sd.
    A point is (mean, ln sd), measured from the failures' centre in units of `spread`.
    """
    logs, failures = kind is laws.Lognormal, sample.failures
    y, weight = sample.life[sample.failed], sample.count[sample.failed]
    tail, power = _tails(sample)
    if kind is laws.TruncatedNormal:
        # Cutting off the negative lives is a late entry at zero.
        tail, power = np.append(tail, 0.0), np.append(power, -_dot(sample.count, sample.entry == 0))
    if logs:
        y, tail = np.log(y), np.log(tail)
    centre = _dot(weight, y) / failures
    squares = _dot(weight, (y - centre) ** 2)
    above = np.where(power > 0, np.maximum(tail - centre, 0), 0.0)
    spread = math.sqrt((squares + _dot(above**2, power)) / (failures + _dot(power, above > 0)))
    if not spread > 0:
        raise NotEnoughData(NO_MAXIMUM)
    tail, squares = (tail - centre) / spread, squares / spread**2

    def slopes(point: Floats) -> Slopes:
        mean, inverse = float(point[0]), math.exp(-point[1])
        shift = -failures * mean * inverse
        square = (squares + failures * mean**2) * inverse**2
        z = (tail - mean) * inverse
        log_r = special.log_ndtr(-z)
        hazard = np.exp(-0.5 * z * z - laws.LOG_ROOT_TWO_PI - log_r)
        first = power * hazard
        second = first * (hazard - z)
        sum_hazard, sum_hazard_z, sum_bend_z = first.sum(), _dot(first, z), _dot(second, z)
        cross = -(2 * shift + sum_bend_z + sum_hazard) * inverse
        return (
            _dot(power, log_r) - square / 2 - failures * point[1],
            np.array([(shift + sum_hazard) * inverse, square - failures + sum_hazard_z]),
            np.array(
                [
                    [-(failures + second.sum()) * inverse**2, cross],
                    [cross, -2 * square - _dot(second * z, z) - sum_hazard_z],
                ]
            ),
        )

    point, value, covariance = climb(slopes, np.zeros(2))
    value -= failures * (math.log(spread) + laws.LOG_ROOT_TWO_PI + (centre if logs else 0))
    stretch = np.array([spread if logs else 1.0, 1.0])
    point = point * stretch + ([centre, math.log(spread)] if logs else [centre / spread, 0.0])
    return Maximum(Space(kind, spread), point, value, covariance * stretch * stretch[:, None])


def _truncated_normal(sample: Sample) -> Maximum:
    best = (_general if sample.grouped else _normal)(sample, laws.TruncatedNormal)
    if best.point[0] / math.exp(best.point[1]) < -4:
        raise NotEnoughData("it turns into the exponential law for these lives")
    return best


def _gamma(sample: Sample) -> Maximum:
    """Climbs in log shape and log mean, which are nearly independent. Only the tail's shape slope is numerical."""
    failures, weight = sample.failures, sample.count[sample.failed]
    guess = _start(sample, laws.Gamma)
    reference = float(guess.mean_life())
    y = sample.life[sample.failed] / reference
    total, total_log = _dot(weight, y), _dot(weight, np.log(y))
    tail, power = _tails(sample)
    log_tail, power = _condensed(np.log(tail / reference), power, 0.08 / math.sqrt(max(guess.parameters["shape"], 1)))
    step = 1e-4
    nudge = np.exp([[0.0], [step], [-step]])

    def slopes(point: Floats) -> Slopes:
        # Derivatives by a = log shape and b = log rate, turned at the end.
        k, b = math.exp(point[0]), float(point[0] - point[1])
        rate, log_x = math.exp(b), log_tail + b
        x = np.exp(log_x)
        log_r = laws.Gamma(k * nudge, 1.0).log_reliability(x)
        log_gamma, digamma = math.lgamma(k), float(special.digamma(k))
        pull = np.exp(k * log_x - x - log_gamma - log_r[0])
        weighted = power * pull
        middle, up, down = log_r @ power
        of_failures = k * (total_log + failures * (b - digamma))
        d_a, d_b = of_failures + (up - down) / (2 * step), failures * k - rate * total - weighted.sum()
        d_aa = of_failures - failures * k * k * float(special.zeta(2, k)) + (up + down - 2 * middle) / step**2
        d_ab = failures * k - weighted @ (k * (log_x - digamma) - (log_r[1] - log_r[2]) / (2 * step))
        d_bb = -rate * total - weighted @ (k - x + pull)
        value = (k - 1) * total_log - rate * total + failures * (k * b - log_gamma) + middle
        cross = -d_ab - d_bb
        return float(value), np.array([d_a + d_b, -d_b]), np.array([[d_aa + 2 * d_ab + d_bb, cross], [cross, d_bb]])

    point, value, covariance = climb(slopes, np.array([math.log(guess.parameters["shape"]), 0.0]), 1e-9)
    turn = np.array([[1.0, 0.0], [-1.0, 1.0]])
    value -= failures * math.log(reference)
    return Maximum(Space(laws.Gamma, reference), turn @ point, value, turn @ covariance @ turn.T)


def _condensed(x: Floats, weight: Floats, spacing: float) -> tuple[Floats, Floats]:
    """A few points and weights that give the same weighted sum of any function that is smooth over `spacing`.

    Each weight is shared among the six nearest grid points as Lagrange's interpolation would share it.
    """
    if len(x) < 100 or np.ptp(x) / spacing > len(x) / 3:
        return x, weight
    place = (x - x.min()) / spacing
    cell = place.astype(np.intp)
    gaps = [place - cell + 2 - node for node in range(6)]
    shared = np.zeros(cell.max() + 6)
    for node in range(6):
        others = [other for other in range(6) if other != node]
        share = math.prod((gaps[other] for other in others), start=weight) / math.prod(node - other for other in others)
        shared += np.bincount(cell + node, share, len(shared))
    return x.min() + (np.arange(len(shared)) - 2) * spacing, shared


def _start(sample: Sample, kind: type[laws.Law]) -> laws.Law:
    """A law of this kind that resembles the Weibull fitted to the sample's midpoints."""
    if sample.grouped:
        sample = Sample(sample.middle, np.where(sample.failed, sample.middle, np.inf), sample.entry, sample.count)
    try:
        best = _weibull(sample)
        shape, scale = best.space.law(best.point).parameters.values()
    except NotEnoughData:
        shape, scale = 1.0, sample.exposure / sample.failures
    mean, variation = scale * math.gamma(1 + 1 / max(shape, 0.2)), min(shape**-0.93, 3.0)
    starts: list[laws.Law] = [
        laws.Weibull(shape, scale),
        laws.Exponential(sample.exposure / sample.failures),
        laws.Normal(mean, mean * variation),
        laws.TruncatedNormal(mean * max(1 - variation**2, 0), mean * variation),
        laws.Lognormal(math.log(scale) - 0.4 / shape, 1.2 / shape),
        laws.Gamma(variation**-2, mean * variation**2),
    ]
    return next(law for law in starts if type(law) is kind)


def _general(sample: Sample, kind: type[laws.Law], shape: float | None = None) -> Maximum:
    start = _start(sample, kind)
    reference = start.parameters.get("sd", float(sample.middle.max()))
    space = Space(kind, reference, {"shape": shape} if shape else {})
    point, value, covariance = climb(numerical(lambda p: space.log_likelihood(sample, p)), space.point(start), 1e-9)
    return Maximum(space, point, value, covariance)


def _shifted_weibull(sample: Sample) -> Maximum:
    """The best shift from zero up to the first failure, among those that leave the shape above 1.

    With a shape under 1 the likelihood grows without limit as the shift nears the first failure.
    """
    from scipy.optimize import minimize_scalar

    first = float(sample.upper.min())

    def inner(closeness: float) -> tuple[float, laws.Weibull3 | None]:
        shift = first * -math.expm1(-closeness)
        rest = sample.take((sample.life > shift) | sample.failed)
        moved = Sample(
            np.maximum(rest.life - shift, 0), rest.upper - shift, np.maximum(rest.entry - shift, 0), rest.count
        )
        try:
            best = maximise(moved, laws.Weibull)
        except NotEnoughData:
            return -1e300, None
        return best.log_likelihood, laws.Weibull3(**best.space.law(best.point).parameters, shift=shift)

    grid = np.linspace(0, 3, 16) ** 2
    tried = [inner(closeness) for closeness in grid]
    values = [-math.inf] + [value for value, _ in tried]
    peaks = [
        i
        for i, (value, law) in enumerate(tried[:-1])
        if law and (law.shape > 1 or sample.grouped) and values[i] <= value >= values[i + 2]
    ]
    if not peaks:
        raise NotEnoughData("its shift runs into the first failure, where the likelihood has no maximum")
    peak = max(peaks, key=lambda i: tried[i][0])
    bounds = (grid[max(peak - 1, 0)], grid[peak + 1])
    refined = minimize_scalar(lambda c: -inner(c)[0], bounds=bounds, method="bounded", options={"xatol": 1e-7})
    value, law = max(inner(refined.x), tried[peak], key=lambda trial: trial[0])
    assert law is not None
    # At the edge of its range the shift has no curvature to speak of, so the other two vary about it.
    spaces = [Space(laws.Weibull3, law.scale, {"shift": law.shift})]
    if law.shift > 0:
        spaces.insert(0, Space(laws.Weibull3, law.scale))
    for space in spaces:
        point = space.point(law)
        step = min(1e-4, (first - law.shift) / law.scale / 10) if not space.fixed else 1e-4
        hessian = numerical(lambda p, space=space: space.log_likelihood(sample, p), step)(point)[2]  # type: ignore[misc]
        if np.isfinite(hessian).all() and np.linalg.eigvalsh(-hessian)[0] > 1e-7:
            return Maximum(space, point, value, np.linalg.inv(-hessian))
    raise NotEnoughData(NO_MAXIMUM)
