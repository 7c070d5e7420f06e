"""The reliability of a block diagram whose elements fail independently.

F is the chance of having failed by a distance, and R = 1 - F. A curve is F at the ends of equal steps from zero.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fleetrel.common.arrays import Floats
from fleetrel.life.laws import Law

STEPS = 1024
_FINE = 4 * STEPS  # a standby block is convolved on this many steps
_GROWTH = 4  # each grid is this much longer than the last, so lives of any two sizes are both resolved
_MOST_GRIDS = 80
_NOTHING = 1e-12  # a chance that is only rounding


@dataclass(frozen=True, eq=False)
class Element:
    """`failure` gives F at each distance. `life` is about how long it lasts, and None if F never changes."""

    name: str
    failure: Callable[[Floats], Floats]
    life: float | None

    @property
    def elements(self) -> tuple["Element", ...]:
        return (self,)


@dataclass(frozen=True, eq=False)
class Group:
    """It works while `needed` of its members do. With None they take turns, and a spare does not age as it waits."""

    members: tuple["Element | Group", ...]
    needed: int | None

    @cached_property
    def elements(self) -> tuple[Element, ...]:
        return tuple(element for member in self.members for element in member.elements)


Block = Element | Group


class Span(NamedTuple):
    """F at zero distance and in the end. Fixed probabilities keep these from 0 and 1."""

    at_start: float
    in_the_end: float


def fixed(name: str, reliability: float) -> Element:
    """It either fails at once or never does."""
    return Element(name, lambda x: np.full(len(x), 1 - reliability), None)


def new(name: str, law: Law) -> Element:
    """A new part. Its `life` is the age by which its R has fallen by the factor e."""
    return Element(name, law.unreliability, life=float(law.age_at(law.log_reliability(0.0) - 1)))


def aged(name: str, law: Law, ages: Floats, weights: Floats) -> Element:
    """A working part that has one of these ages: F(x) = Σ weight (1 - R(age + x) / R(age)).

    `ages` are in the diagram's unit, and their `weights` add up to 1. The law's parameters may be by age too.
    """
    log_lasted = law.log_reliability(ages)

    def failure(x: Floats) -> Floats:
        # By distance and age:
        fails = -np.expm1(np.minimum(law.log_reliability(ages + x[:, None]) - log_lasted, 0))
        # A part that the law calls impossibly old has both terms at the overflow guard.
        return np.where(log_lasted < -1e200, x[:, None] > 0, fails) @ weights

    life_when_new = float(np.mean(law.age_at(-1.0)))
    life_left = (law.age_at(log_lasted - 1) - ages) @ weights
    return Element(name, failure, life=float(np.clip(life_left, 1e-6 * life_when_new, 100 * life_when_new)))


class Diagram:
    """A block, and the curves of it that have been worked out so far."""

    def __init__(self, root: Block) -> None:
        self.root = root
        self._cache: dict[tuple[Block, float, int, str | None], Floats] = {}

    def curve(self, end: float, steps: int = STEPS) -> Floats:
        """F at the ends of equal steps from zero to `end`."""
        return self._failure(self.root, end, steps, None)

    def failure(self, distance: float, improved: str | None = None) -> float:
        """F at one distance. The elements called `improved` fail at half their rate."""
        return float(self._failure(self.root, distance, 1, improved)[-1])

    @cached_property
    def span(self) -> Span:
        return Span(at_start=self.failure(0.0), in_the_end=self.failure(np.inf))

    @property
    def changes(self) -> bool:
        return self.span.in_the_end - self.span.at_start > 1e3 * _NOTHING

    def mean_life(self) -> float | None:
        """The area under R, or None when it may never fail. Each grid adds what lies beyond the one before."""
        if self.span.in_the_end < 1 - _NOTHING:
            return None
        area, steps_covered = 0.0, 0
        for end, curve in self._curves():
            area += float(np.trapezoid(1 - curve[steps_covered:], dx=end / STEPS))
            steps_covered = STEPS // _GROWTH
        return area

    def distance_to(self, share: float) -> float | None:
        """Where F reaches `share`, if it does."""
        if share <= self.span.at_start + _NOTHING:
            return 0.0
        end = next((end for end, curve in self._curves() if curve[-1] >= share), None)
        if end is None:
            return None
        # Shorten the grid until the crossing lies far enough along it to be read precisely.
        for _ in range(_MOST_GRIDS):
            curve = self.curve(end)
            i = max(int(np.argmax(curve >= share)), 1)
            if i >= STEPS // _GROWTH:
                break
            end *= 2 * i / STEPS
        return float(np.interp(share, curve[i - 1 : i + 1], [i - 1, i]) * end / STEPS)

    def _curves(self) -> Iterator[tuple[float, Floats]]:
        """Ever longer grids, until all that will fail has failed."""
        if not self.changes:
            return
        lives = [element.life for element in self.root.elements if element.life is not None]
        end = min(lives) / _GROWTH**4
        for _ in range(_MOST_GRIDS):
            curve = self.curve(end)
            yield end, curve
            if curve[-1] >= self.span.in_the_end - _NOTHING:
                return
            end *= _GROWTH

    def _failure(self, block: Block, end: float, steps: int, improved: str | None) -> Floats:
        """The block's curve: `steps` + 1 values of F, from zero to `end`."""
        if improved is not None and all(element.name != improved for element in block.elements):
            improved = None
        key = block, end, steps, improved
        if key in self._cache:
            return self._cache[key]
        if isinstance(block, Element):
            curve = _element_curve(block, end, steps, improved=bool(improved))
        elif block.needed is None:
            fine_curve = _in_turn([self._failure(member, end, _FINE, improved) for member in block.members])
            curve = np.interp(np.linspace(0, _FINE, steps + 1), np.arange(_FINE + 1), fine_curve)
        else:
            curve = _too_few([self._failure(member, end, steps, improved) for member in block.members], block.needed)
        curve = np.clip(curve, 0, 1)
        # A long curve is worth its memory only for the whole diagram, or while one distance is studied.
        one_distance = steps == 1 or (self.root, end, 1, None) in self._cache
        if block is self.root or (improved is None and one_distance):
            self._cache[key] = curve
        return curve


def _element_curve(element: Element, end: float, steps: int, improved: bool) -> Floats:
    """`improved` halves a fixed probability of failure, and otherwise the hazard, which takes R to √R."""
    if not np.isinf(end):
        with np.errstate(over="ignore"):
            failure = element.failure(np.linspace(0, end, steps + 1))
    elif element.life is None:
        failure = element.failure(np.zeros(steps + 1))
    else:
        failure = np.ones(steps + 1)
    if not improved:
        return failure
    if element.life is None:
        return failure / 2
    return failure / (1 + np.sqrt(np.maximum(1 - failure, 0)))  # 1 - √R, in a form that keeps a tiny F's digits


def _too_few(failures: list[Floats], needed: int) -> Floats:
    """The chance that fewer than `needed` members work, by distance. `failures` has each member's curve.

    The members are counted one at a time: the failed or the working, whichever needs fewer rows. With p the chance
    that the next member adds to the count,

        P(count = k) becomes P(count = k) (1 - p) + P(count = k - 1) p

    No chance is subtracted from another, so a tiny one keeps its digits.
    """
    may_fail, distances = len(failures) - needed, len(failures[0])
    count_failed = may_fail < needed
    chance_of_count = np.zeros((may_fail + 1 if count_failed else needed, distances))  # by count and distance
    chance_of_count[0] = 1
    chance_of_more = np.zeros(distances)
    for failure in failures:
        adds, stays = (failure, 1 - failure) if count_failed else (1 - failure, failure)
        moved_up = chance_of_count * adds
        chance_of_count *= stays
        chance_of_count[1:] += moved_up[:-1]
        chance_of_more += moved_up[-1]
    return chance_of_more if count_failed else chance_of_count.sum(axis=0)


def _in_turn(failures: list[Floats]) -> Floats:
    """F of the sum of the members' lives. Each curve, and the result, has `_FINE` + 1 values on one grid.

    With G for the members so far and F for the next spare, the two together have failed by x with the chance

        G(0) F(x) + ∫ F(x - u) dG(u), from u = 0 to x

    The integral is a convolution of G's rise in each step with F's mean over a step (the trapezoid rule), by FFT.
    """
    so_far = failures[0]
    padded = 2 * _FINE  # so that the convolution does not wrap around
    for spare in failures[1:]:
        rise, spare_mean = np.diff(so_far), (spare[1:] + spare[:-1]) / 2
        convolved = np.fft.irfft(np.fft.rfft(rise, padded) * np.fft.rfft(spare_mean, padded), padded)
        so_far = so_far[0] * spare + np.append(0, convolved[:_FINE])
    return so_far
