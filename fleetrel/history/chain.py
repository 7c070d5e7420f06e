"""Which of one vehicle's odometer readings to believe. Plain Python, so that `log` starts quickly."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from statistics import median
from typing import NamedTuple

from fleetrel.units import DAILY_LIMIT, USUAL_MONTH

ABOUT_A_MONTH = 40  # days of driving
_CHANGE_SAVES = 3  # steady readings on each side of a drop that make it look like a new meter
_NEAR_THE_END = 0.9  # of the dial

# Between equally long chains, plain readings win over events' odometers, and then the steadier chain wins.
_EVENT_WEIGHT = 0.999
_ROUGHNESS_WEIGHT = 1e-6


class Point(NamedTuple):
    day: float
    value: float
    is_event: bool = False
    meter_replaced: bool = False


class Trace(NamedTuple):
    totals: list[float]  # each point's value, continued across replaced meters and rollovers
    trusted: list[bool]


def reach(days: float, unit: str) -> float:
    """The most that a meter can gain between readings `days` apart. They may be a day's first and last."""
    return DAILY_LIMIT[unit] * (days + 1)


def trace(points: Sequence[Point], unit: str) -> Trace:
    """Judge points sorted by day and value."""
    totals, trusted = [0.0] * len(points), [False] * len(points)
    behind: list[tuple[float, float]] = []
    for members in _meters(points, unit):
        own = [points[i] for i in members]
        values, chain = _with_rollovers(own, unit)
        ahead = [(own[i].day, values[i]) for i in chain]
        offset = 0.0
        if behind:
            # What was driven between the old meter's last reading and the new one's first is an estimate.
            rate = _rate(behind) or _rate(ahead) or 0.0
            offset = behind[-1][1] + rate * (ahead[0][0] - behind[-1][0]) - ahead[0][1]
        kept = set(ahead)
        for i, point, value in zip(members, own, values, strict=True):
            totals[i], trusted[i] = value + offset, (point.day, value) in kept
        behind += [(day, value + offset) for day, value in ahead]
    return Trace(totals, trusted)


def longest_chain(points: Sequence[Point], values: Sequence[float], unit: str) -> list[int]:
    """The longest run of points that never goes back and never gains more than is possible.

    A value repeated on one day counts once, so one mistyped odometer on a five-part job has one vote.
    """
    limit = DAILY_LIMIT[unit]
    distinct: dict[tuple[float, float], int] = {}
    for i, point in enumerate(points):
        if not point.is_event or (point.day, values[i]) not in distinct:
            distinct[point.day, values[i]] = i
    nodes = sorted(distinct)
    scores: list[float] = []
    ceilings: list[float] = []  # the best score so far, which ends the backward search early
    links: list[int] = []
    top, last = 0.0, -1
    for i, (day, value) in enumerate(nodes):
        best, link, j = 0.0, -1, i - 1
        while j >= 0 and ceilings[j] > best:
            if scores[j] > best:
                span = day - nodes[j][0] + 1
                pace = (value - nodes[j][1]) / (limit * span)
                if 0 <= pace <= 1 and (score := scores[j] - _ROUGHNESS_WEIGHT * pace * pace * span) > best:
                    best, link = score, j
            j -= 1
        best += _EVENT_WEIGHT if points[distinct[day, value]].is_event else 1.0
        if best > top:
            top, last = best, i
        scores.append(best)
        ceilings.append(top)
        links.append(link)
    chain = []
    while last >= 0:
        chain.append(distinct[nodes[last]])
        last = links[last]
    return chain[::-1]


def _rate(chain: Sequence[tuple[float, float]]) -> float | None:
    span = chain[-1][0] - chain[0][0]
    return (chain[-1][1] - chain[0][1]) / span if span > 0 else None


def _meters(points: Sequence[Point], unit: str) -> list[list[int]]:
    """The points of each meter in turn.

    On the day of a change, a point is the new meter's if that could have reached it, and is nearer than the old one.
    """
    changes = {point.day: point.value for point in reversed(points) if point.meter_replaced}
    if not changes:
        return [list(range(len(points)))] if points else []
    days = sorted(changes)
    meters: list[list[int]] = [[] for _ in range(len(days) + 1)]
    for i, point in enumerate(points):
        meter = sum(day < point.day for day in days)
        if point.day in changes:
            earlier = [points[j].value for j in meters[meter] if points[j].day < point.day]
            gain = point.value - changes[point.day]
            to_old = abs(point.value - median(earlier[-3:])) if earlier else math.inf
            meter += point.meter_replaced or 0 <= gain <= min(to_old, reach(0, unit))
        meters[meter].append(i)
    return [members for members in meters if members]


def _with_rollovers(points: Sequence[Point], unit: str) -> tuple[list[float], list[int]]:
    """Values and their chain. A drop from just under a power of ten is a rollover if that lengthens the chain."""
    values = [point.value for point in points]
    chain = longest_chain(points, values, unit)
    if len(chain) == len(points):
        return values, chain
    for i, dial in _turns(points, chain, unit):
        after = points[i]
        # On the day itself, points sort by value, so those from before the turn come last and stay as they are.
        turned = [
            value + dial if j >= i and p.value < (dial / 2 if p.day == after.day else dial) else value
            for j, (p, value) in enumerate(zip(points, values, strict=True))
        ]
        if len(longer := longest_chain(points, turned, unit)) > len(chain):
            values, chain = turned, longer
    return values, chain


def _turns(points: Sequence[Point], chain: Sequence[int], unit: str) -> Iterator[tuple[int, float]]:
    """Each point that could be the first after a rollover, with the dial's size.

    A missing digit or a typed zero is such a drop too, so the next readings must go on from the low value. With none
    yet, the meter must have stood close to its end.
    """
    for i, (previous, after) in enumerate(pairwise(points), 1):
        if after.value >= previous.value / 2:
            continue
        # The pace comes from readings that agree with each other, or one slip among a few would excuse itself.
        agreeing = [points[j] for j in chain if i - 8 <= j < i + 8]
        rates = [
            (b.value - a.value) / (b.day - a.day)
            for a, b in pairwise(agreeing if len(agreeing) > 1 else points[max(i - 8, 0) : i + 8])
            if b.day > a.day and b.value >= a.value and a is not after
        ]
        usual = median(rates) if rates else USUAL_MONTH[unit] / 31
        later = list(islice((point for point in points[i:] if point.day > after.day), 3))
        if 2 * sum(_follows(after, point, usual, unit) for point in later) < len(later):
            continue
        # The last point before the turn may itself be mistyped.
        for before in points[max(i - 2, 0) : i]:
            dial = 10.0 ** math.ceil(math.log10(max(before.value, 0) + 0.05))
            turned = after._replace(value=after.value + dial)
            backed = later or (after.value > 0 and before.value >= _NEAR_THE_END * dial)
            if backed and dial >= (1e4 if unit == "hours" else 1e5) and _follows(before, turned, usual, unit):
                yield i, dial


def _follows(earlier: Point, later: Point, usual: float, unit: str) -> bool:
    """Whether a step is not just possible but believable, for a vehicle with this `usual` use per day."""
    span = later.day - earlier.day
    return 0 <= later.value - earlier.value <= min(reach(span, unit), 3 * usual * span + DAILY_LIMIT[unit] / 2)


def misfit(point: Point, before: Point | None, after: Point | None, unit: str) -> str:
    """Why a point does not lie between its trusted neighbours, all on one scale."""
    for earlier, later, drop in (
        (before, point, "lower than the reading before"),
        (point, after, "higher than the reading after"),
    ):
        if earlier and later and later.day > earlier.day and later.value < earlier.value:
            return drop
    for other in (before, after):
        if other and abs(point.value - other.value) > reach(abs(point.day - other.day), unit):
            return f"too far from the reading {'before' if other is before else 'after'} to be driven in the time"
    return "at odds with the other readings"


def unmarked_change(points: Sequence[Point], trusted: Sequence[bool], unit: str) -> tuple[int, list[int]] | None:
    """The point that looks like a new meter's first though nobody said so, and the points that saying so would save."""

    def steady(run: Sequence[Point]) -> bool:
        return all(0 <= b.value - a.value <= reach(b.day - a.day, unit) for a, b in pairwise(run))

    if len(points) - sum(trusted) < _CHANGE_SAVES:
        return None
    for i in range(_CHANGE_SAVES, len(points) - _CHANGE_SAVES + 1):
        old, new = points[i - _CHANGE_SAVES : i], points[i : i + _CHANGE_SAVES]
        if new[0].value < new[-1].value < old[0].value and steady(old) and steady(new):
            marked = trace([*points[:i], points[i]._replace(meter_replaced=True), *points[i + 1 :]], unit).trusted
            if sum(marked) >= sum(trusted) + _CHANGE_SAVES:
                return i, [j for j, kept in enumerate(marked) if kept and not trusted[j]]
    return None
