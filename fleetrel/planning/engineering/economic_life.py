"""The economic life of an assembly: its repairs, a curve through their cost, and the cheapest age to replace it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from fleetrel.common.arrays import Floats, known
from fleetrel.common.errors import FleetrelError

CURVES = ("linear", "power", "exponential", "quadratic")
SIGNIFICANCE = 0.05
MOST_REPAIRS = 5000
_ON_LOGARITHMS = ("power", "exponential")


@dataclass(frozen=True)
class AssemblyPart:
    """`lives` are the mean first, second and further lives. The last one given repeats."""

    part: str
    lives: tuple[float, ...]
    cost: float
    labor_hours: float

    def life_after(self, replacements: int) -> float:
        """The mean life of the part that is fitted at that replacement. After none, it is the original's."""
        return self.lives[min(replacements, len(self.lives) - 1)]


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
        if self.curve not in _ON_LOGARITHMS:
            return np.polynomial.polynomial.polyval(mileage, self.coefficients)
        a0, a1 = self.coefficients
        x = np.log(mileage) if self.curve == "power" else mileage
        return np.exp(np.minimum(np.log(a0) + a1 * x, 300))


def schedule(parts: Sequence[AssemblyPart], merge_within: float) -> list[tuple[float, list[AssemblyPart]]]:
    """Each repair's mileage and parts, until every part has been replaced."""
    due = np.array([part.life_after(0) for part in parts])
    replacements = np.zeros(len(parts), dtype=int)
    repairs: list[tuple[float, list[AssemblyPart]]] = []
    while not replacements.all():
        if len(repairs) == MOST_REPAIRS:
            often, never = parts[int(replacements.argmax())].part, parts[int(replacements.argmin())].part
            raise FleetrelError(
                f'There would be over {MOST_REPAIRS:,} repairs before "{never}" is replaced, most of them of '
                f'"{often}". Check these two lives, or leave one of the parts out.'
            )
        at = float(due.min())
        joined = np.flatnonzero(due <= (at + merge_within) * (1 + 1e-12)).tolist()
        replacements[joined] += 1
        due[joined] = [at + parts[i].life_after(replacements[i]) for i in joined]
        repairs.append((at, [parts[i] for i in joined]))
    return repairs


def fit_curve(name: str, mileage: Floats, rate: Floats) -> Curve | None:
    """By least squares, with Fisher's test against a constant. None: too few points, or no finite coefficients.

    The arrays are by repair, at rising mileages. `rate` is the cost so far for each unit of mileage, and above zero.
    With y the rate or its logarithm, n points and k coefficients,

        F = (Σ (fitted - mean y)² / (k - 1)) / (Σ (fitted - y)² / (n - k))

    and the curve is adequate if F exceeds the upper `SIGNIFICANCE` point of Fisher's law with (k - 1, n - k).
    """
    terms = 3 if name == "quadratic" else 2
    spare_points = len(mileage) - terms
    if spare_points < 0:
        return None
    last_mileage = mileage[-1]
    x = np.log(mileage / last_mileage) if name == "power" else mileage / last_mileage
    y = np.log(rate) if name in _ON_LOGARITHMS else rate
    design = np.vander(x, terms, increasing=True)  # by point and term: 1, x, x²
    solution, *_ = np.linalg.lstsq(design, y)
    fitted = design @ solution
    explained, residual = float(((fitted - y.mean()) ** 2).sum()), float(((fitted - y) ** 2).sum())
    rounding = 1e-24 * len(y) * (1.0 if name in _ON_LOGARITHMS else float(y.max()) ** 2)
    if explained <= rounding:
        solution[1:] = 0
    coefficients = _coefficients(name, solution, last_mileage)
    if coefficients is None:
        return None

    freedom = (terms - 1, spare_points)
    if not spare_points:
        return Curve(
            name,
            coefficients,
            fisher=None,
            fisher_critical=None,
            degrees_of_freedom=freedom,
            adequate=False,
            p_value=None,
        )
    if explained <= rounding:
        fisher = 0.0
    elif residual <= rounding:
        fisher = np.inf
    else:
        fisher = explained / (terms - 1) / (residual / spare_points)
    critical = float(special.fdtri(*freedom, 1 - SIGNIFICANCE))
    return Curve(
        curve=name,
        coefficients=coefficients,
        fisher=known(fisher),
        fisher_critical=critical,
        degrees_of_freedom=freedom,
        adequate=fisher > critical,
        p_value=float(special.fdtrc(*freedom, fisher)),
    )


def _coefficients(name: str, solution: Floats, last_mileage: float) -> tuple[float, ...] | None:
    """a0, a1, ... in the meter's unit, from a solution in shares of the last mileage. None where they overflow."""
    with np.errstate(over="ignore"):
        if name == "power":
            intercept, exponent = solution
            a = np.array([np.exp(intercept - exponent * np.log(last_mileage)), exponent])
        else:
            a = solution / last_mileage ** np.arange(len(solution))
            if name == "exponential":
                a[0] = np.exp(a[0])
    if not np.isfinite(a).all() or (name in _ON_LOGARITHMS and not 1e-200 < a[0] < 1e200):
        return None
    return tuple(a.tolist())


def best_curve(curves: Sequence[Curve]) -> Curve | None:
    """The curve that passes Fisher's test by the widest margin. Of exact fits, the first."""
    return min((curve for curve in curves if curve.adequate), key=lambda curve: curve.p_value or 0.0, default=None)


def cheapest_age(curve: Curve, price: float, last_mileage: float) -> float | None:
    """Where price / l + c(l) stops falling. None if it never does, or is lower again by the data's `last_mileage`.

    That is the l at which l² c'(l) = price:

        linear        l = √(price / a1)
        power         l = (price / (a0 a1)) ^ (1 / (a1 + 1))
        exponential   l = 2 W(√(price a1 / a0) / 2) / a1, with Lambert's W
        quadratic     the first positive root of 2 a2 l³ + a1 l² - price
    """
    if curve.curve == "quadratic":
        return _cheapest_on_quadratic(curve, price, last_mileage)
    a0, a1 = curve.coefficients
    if a1 <= 0:
        return None
    if curve.curve == "linear":
        return float(np.sqrt(price / a1))
    if curve.curve == "power":
        return float(np.exp((np.log(price) - np.log(a0 * a1)) / (a1 + 1)))
    return float(2 / a1 * special.lambertw(np.sqrt(price * a1 / a0) / 2).real)


def _cheapest_on_quadratic(curve: Curve, price: float, last_mileage: float) -> float | None:
    _, a1, a2 = curve.coefficients
    # Solved in shares of the last mileage, so that the terms are of one size.
    roots = np.roots([2 * a2 * last_mileage**3, a1 * last_mileage**2, 0, -price]) * last_mileage
    age = min((root.real for root in roots if root.real > 0 and not root.imag), default=None)
    if age is None:
        return None
    repairs_then, repairs_at_the_end = curve.at(np.array([age, max(age, last_mileage)]))
    cost_then, cost_at_the_end = price / age + repairs_then, price / max(age, last_mileage) + repairs_at_the_end
    return float(age) if cost_then <= cost_at_the_end and repairs_then > 0 else None


def rises(mileage: Floats, rate: Floats, weight: Floats) -> bool:
    """Whether rates that are independent of each other rise with mileage, by Student's one-sided test of the slope.

    The arrays are by band of mileage, n of them. With x and y the mileage and the rate less their weighted means,

        slope = Σ w x y / Σ w x²        error² = Σ w (y - slope x)² / (n - 2) / Σ w x²
    """
    freedom = len(rate) - 2
    if freedom < 1:
        return False
    share = mileage / mileage[-1]
    x = share - np.average(share, weights=weight)
    y = rate - np.average(rate, weights=weight)
    slope = (weight * x) @ y / (weight @ x**2)
    error = np.sqrt(weight @ (y - slope * x) ** 2 / freedom / (weight @ x**2))
    rounding = 1e-9 * np.abs(rate).max()
    return bool(slope > special.stdtrit(freedom, 1 - SIGNIFICANCE) * error + rounding)
