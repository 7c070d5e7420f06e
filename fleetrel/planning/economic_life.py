"""The economic life of an assembly: its repairs, a curve through their cost, and the cheapest age to replace it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from fleetrel.arrays import Floats, known
from fleetrel.errors import FleetrelError

CURVES = ("linear", "power", "exponential", "quadratic")
SIGNIFICANCE = 0.05
MOST_REPAIRS = 5000


@dataclass(frozen=True)
class Part:
    """`lives` are the mean first, second and further lives. The last one given repeats."""

    part: str
    lives: tuple[float, ...]
    cost: float
    labor_hours: float


@dataclass(frozen=True)
class Curve:
    """Repair cost per unit of distance, c, by mileage l: a0 + a1 l, a0 l^a1, a0 e^(a1 l) or a0 + a1 l + a2 l^2.

    The power and the exponential are fitted and tested on logarithms.
    """

    curve: str
    coefficients: tuple[float, ...]
    fisher: float | None  # None: there is no point to spare, or the fit is exact
    fisher_critical: float | None
    degrees_of_freedom: tuple[int, int]
    adequate: bool
    p_value: float | None
    economic_life: float | None = None

    def at(self, mileage: Floats) -> Floats:
        a = self.coefficients
        if self.curve in ("linear", "quadratic"):
            return np.polynomial.polynomial.polyval(mileage, a)
        return np.exp(np.minimum(np.log(a[0]) + a[1] * (np.log(mileage) if self.curve == "power" else mileage), 300))


def schedule(parts: Sequence[Part], merge_within: float) -> list[tuple[float, list[Part]]]:
    """Each repair's mileage and parts, until every part has been replaced."""
    due, count = np.array([part.lives[0] for part in parts]), np.zeros(len(parts), dtype=int)
    repairs: list[tuple[float, list[Part]]] = []
    while not count.all():
        if len(repairs) == MOST_REPAIRS:
            often, never = parts[int(count.argmax())].part, parts[int(count.argmin())].part
            raise FleetrelError(
                f'There would be over {MOST_REPAIRS:,} repairs before "{never}" is replaced, most of them of '
                f'"{often}". Check these two lives, or leave one of the parts out.'
            )
        at = float(due.min())
        joined = np.flatnonzero(due <= (at + merge_within) * (1 + 1e-12)).tolist()
        count[joined] += 1
        due[joined] = [at + parts[i].lives[min(count[i], len(parts[i].lives) - 1)] for i in joined]
        repairs.append((at, [parts[i] for i in joined]))
    return repairs


def fit_curve(name: str, mileage: Floats, rate: Floats) -> Curve | None:
    """By least squares, with Fisher's test against a constant. The rates are above zero. None: too few points."""
    terms = 3 if name == "quadratic" else 2
    freedom = len(mileage) - terms
    if freedom < 0:
        return None
    logged, reach = name in ("power", "exponential"), mileage[-1]
    x = np.log(mileage / reach) if name == "power" else mileage / reach
    y = np.log(rate) if logged else rate
    design = np.vander(x, terms, increasing=True)
    solved = np.linalg.lstsq(design, y)[0]
    noise = 1e-24 * len(y) * (1.0 if logged else float(y.max()) ** 2)
    explained, left = (float((miss**2).sum()) for miss in (design @ solved - y.mean(), design @ solved - y))
    if explained <= noise:
        solved[1:] = 0
    with np.errstate(over="ignore"):
        if name == "power":
            a = np.array([np.exp(solved[0] - solved[1] * np.log(reach)), solved[1]])
        else:
            a = solved / reach ** np.arange(terms)
            a[0] = np.exp(a[0]) if logged else a[0]
    if not np.isfinite(a).all() or (logged and not 1e-200 < a[0] < 1e200):
        return None
    coefficients = tuple(a.tolist())
    if not freedom:
        return Curve(name, coefficients, None, None, (terms - 1, 0), False, None)
    fisher = 0.0 if explained <= noise else np.inf if left <= noise else explained / (terms - 1) / (left / freedom)
    critical = float(special.fdtri(terms - 1, freedom, 1 - SIGNIFICANCE))
    p_value = float(special.fdtrc(terms - 1, freedom, fisher))
    return Curve(name, coefficients, known(fisher), critical, (terms - 1, freedom), fisher > critical, p_value)


def best_curve(curves: Sequence[Curve]) -> Curve | None:
    """The curve that passes Fisher's test by the widest margin. Of exact fits, the first."""
    return min((curve for curve in curves if curve.adequate), key=lambda curve: curve.p_value or 0.0, default=None)


def cheapest_age(curve: Curve, price: float, reach: float) -> float | None:
    """Where price / l + c(l) stops falling. None if it never does, or is lower again by the data's `reach`."""
    a0, a1 = curve.coefficients[:2]
    if curve.curve == "quadratic":
        roots = np.roots([2 * curve.coefficients[2] * reach**3, a1 * reach**2, 0, -price]) * reach
        age = min((root.real for root in roots if root.real > 0 and not root.imag), default=None)
        if age is None:
            return None
        ages = np.array([age, max(age, reach)])
        here, at_the_end = price / ages + curve.at(ages)
        return float(age) if here <= at_the_end and curve.at(ages)[0] > 0 else None
    if a1 <= 0:
        return None
    if curve.curve == "linear":
        return float(np.sqrt(price / a1))
    if curve.curve == "power":
        return float(np.exp((np.log(price) - np.log(a0 * a1)) / (a1 + 1)))
    return float(2 / a1 * special.lambertw(np.sqrt(price * a1 / a0) / 2).real)


def rises(mileage: Floats, rate: Floats, weight: Floats) -> bool:
    """Whether rates that are independent of each other rise with mileage, by Student's one-sided test of the slope."""
    if len(rate) < 3:
        return False
    x, y = (values - np.average(values, weights=weight) for values in (mileage / mileage[-1], rate))
    slope = (weight * x) @ y / (weight @ x**2)
    error = np.sqrt(weight @ (y - slope * x) ** 2 / (len(rate) - 2) / (weight @ x**2))
    return bool(slope > special.stdtrit(len(rate) - 2, 1 - SIGNIFICANCE) * error + 1e-9 * np.abs(rate).max())
