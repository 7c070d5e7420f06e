"""The reliability of a block diagram whose elements fail independently."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fleetrel.arrays import Floats
from fleetrel.life.laws import Law

STEPS = 1024
_FINE = 4 * STEPS  # a standby block is convolved on this many steps
_GROWTH = 4  # each grid is this much longer than the last, so lives of any two sizes are both resolved
_MOST_GRIDS = 80
_NOTHING = 1e-12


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


def fixed(name: str, reliability: float) -> Element:
    """It either fails at once or never does."""
    return Element(name, lambda x: np.full(len(x), 1 - reliability), None)


def new(name: str, law: Law) -> Element:
    return Element(name, law.unreliability, float(law.age_at(law.log_reliability(0.0) - 1)))


def aged(name: str, law: Law, ages: Floats, weights: Floats) -> Element:
    """A working part that has one of these ages. The law's parameters may differ by age too."""
    spent = law.log_reliability(ages)

    def failure(x: Floats) -> Floats:
        further = -np.expm1(np.minimum(law.log_reliability(ages + x[:, None]) - spent, 0))
        # A part that the law calls impossibly old has both terms at the overflow guard.
        return np.where(spent < -1e200, x[:, None] > 0, further) @ weights

    usual = float(np.mean(law.age_at(-1.0)))
    return Element(name, failure, float(np.clip((law.age_at(spent - 1) - ages) @ weights, 1e-6 * usual, 100 * usual)))


class Diagram:
    """A block, and the curves of it that have been worked out so far."""

    def __init__(self, root: Block) -> None:
        self.root = root
        self._known: dict[tuple[Block, float, int, str | None], Floats] = {}

    def curve(self, end: float, steps: int = STEPS) -> Floats:
        """F at the ends of equal steps from zero to `end`."""
        return self._failure(self.root, end, steps, None)

    def failure(self, distance: float, improved: str | None = None) -> float:
        """F at one distance. The elements called `improved` fail at half their rate."""
        return float(self._failure(self.root, distance, 1, improved)[-1])

    @cached_property
    def span(self) -> tuple[float, float]:
        """F at the start and in the end. Fixed probabilities keep these from 0 and 1."""
        return self.failure(0.0), self.failure(np.inf)

    @property
    def changes(self) -> bool:
        return self.span[1] - self.span[0] > 1e3 * _NOTHING

    def mean_life(self) -> float | None:
        """None when it may never fail."""
        if self.span[1] < 1 - _NOTHING:
            return None
        area, done = 0.0, 0
        for end, curve in self._curves():
            area += float(np.trapezoid(1 - curve[done:], dx=end / STEPS))
            done = STEPS // _GROWTH
        return area

    def distance_to(self, share: float) -> float | None:
        """Where F reaches `share`, if it does."""
        if share <= self.span[0] + _NOTHING:
            return 0.0
        end = next((end for end, curve in self._curves() if curve[-1] >= share), None)
        if end is None:
            return None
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
            if curve[-1] >= self.span[1] - _NOTHING:
                return
            end *= _GROWTH

    def _failure(self, block: Block, end: float, steps: int, improved: str | None) -> Floats:
        if improved is not None and all(element.name != improved for element in block.elements):
            improved = None
        key = block, end, steps, improved
        if key in self._known:
            return self._known[key]
        if isinstance(block, Element):
            endless = np.isinf(end)
            x = np.linspace(0, 0 if endless else end, steps + 1)
            with np.errstate(over="ignore"):
                found = np.ones(len(x)) if endless and block.life is not None else block.failure(x)
            if improved:  # half the hazard takes R to its square root
                found = found / (2 if block.life is None else 1 + np.sqrt(np.maximum(1 - found, 0)))
        elif block.needed is None:
            turns = [self._failure(member, end, _FINE, improved) for member in block.members]
            found = np.interp(np.linspace(0, _FINE, steps + 1), np.arange(_FINE + 1), _in_turn(turns))
        else:
            found = _too_few([self._failure(member, end, steps, improved) for member in block.members], block.needed)
        found = np.clip(found, 0, 1)
        # A long curve is worth its memory only for the whole diagram, or while one distance is studied.
        if block is self.root or (improved is None and (steps == 1 or (self.root, end, 1, None) in self._known)):
            self._known[key] = found
        return found


def _too_few(failures: list[Floats], needed: int) -> Floats:
    """The chance that fewer than `needed` work. Nothing is subtracted, so a tiny chance keeps its digits."""
    spare = len(failures) - needed
    by_failures = spare < needed
    # The chance of each count so far, of the failed members or of the working ones: whichever needs fewer rows.
    counts = np.zeros((spare + 1 if by_failures else needed, len(failures[0])))
    counts[0], beyond = 1, np.zeros(len(failures[0]))
    for failure in failures:
        adds, stays = (failure, 1 - failure) if by_failures else (1 - failure, failure)
        moved = counts * adds
        counts *= stays
        counts[1:] += moved[:-1]
        beyond += moved[-1]
    return beyond if by_failures else counts.sum(axis=0)


def _in_turn(failures: list[Floats]) -> Floats:
    """F of the sum of the lives, by the trapezoid rule."""
    total, size = failures[0], 2 * _FINE
    for spare in failures[1:]:
        during = np.fft.rfft(np.diff(total), size) * np.fft.rfft((spare[1:] + spare[:-1]) / 2, size)
        total = total[0] * spare + np.append(0, np.fft.irfft(during, size)[:_FINE])
    return total
