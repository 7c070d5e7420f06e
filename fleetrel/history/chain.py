"""Which of one vehicle's odometer readings to believe. Plain Python, so that `log` starts quickly."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from statistics import median
from typing import NamedTuple

from fleetrel.records.units import DAILY_LIMIT, USUAL_MONTH

ABOUT_A_MONTH = 40  # days of driving
SHORTEST_SPAN = 14  # days of readings that make a pace
EARLY_DAYS = 90  # of readings, which give the pace at which a vehicle began
ONE_STAY = 7  # days for which a vehicle may stand in the workshop, and its jobs share one odometer
_CHANGE_SAVES = 3  # steady readings on each side of a drop that make it look like a new meter
_NEAR_THE_END = 0.9  # of the dial

# How much faster than later on a new vehicle may have run from its 0: for a 0 that was read, and for a suspect one.
_BRISK_START, _STEADY_START = 3.0, 1.25
_BUSIEST = 8  # times the usual month, where no later pace is known

# Between equally long chains, plain readings win over events' odometers, and then the steadier chain wins.
_EVENT_WEIGHT = 0.999
_ROUGHNESS_WEIGHT = 1e-6


class Point(NamedTuple):
    day: float
    value: float
    is_event: bool = False  # written on an event or a job, and not a reading of its own
    meter_replaced: bool = False


class Trace(NamedTuple):
    """By point. The total is continued across replaced meters and rollovers, and NaN where none was recorded."""

    totals: list[float]
    trusted: list[bool]


def reach(days: float, unit: str) -> float:
    """The most that a meter can gain between readings `days` apart. They may be a day's first and last."""
    return DAILY_LIMIT[unit] * (days + 1)


def trace(points: Sequence[Point], unit: str, in_service: float = math.nan) -> Trace:
    """Judge points sorted by day and value. `in_service` is the day on which the vehicle was new, if known."""
    totals, trusted = [math.nan] * len(points), [False] * len(points)
    earlier_meters: list[Point] = []  # their trusted points, as totals
    for members in _meters(points, unit):
        values, chain = _judge_meter([points[i] for i in members], unit, in_service)
        if not chain:
            continue
        offset = 0.0
        if earlier_meters:
            # What was driven between the old meter's last reading and the new one's first is an estimate.
            pace = _pace(earlier_meters) or _pace(chain) or 0.0
            old_last, new_first = earlier_meters[-1], chain[0]
            offset = old_last.value + pace * (new_first.day - old_last.day) - new_first.value
        on_chain = {(point.day, point.value) for point in chain}
        for i, value in zip(members, values, strict=True):
            totals[i] = value + offset
            trusted[i] = (points[i].day, value) in on_chain
        earlier_meters += [Point(point.day, point.value + offset) for point in chain]
    return Trace(totals, trusted)


def _judge_meter(points: Sequence[Point], unit: str, in_service: float) -> tuple[list[float], list[Point]]:
    """One meter's values, continued across rollovers and NaN where none was recorded, and its trusted chain.

    Zeros and stale copies agree with each other, so they get no vote: they would outvote the true readings.
    """
    change_days = {point.day for point in points if point.meter_replaced}
    stale = _stale(points)
    voters = [i for i, point in enumerate(points) if (point.value != 0 or point.day in change_days) and not stale[i]]
    voted_values, links = _with_rollovers([points[i] for i in voters], unit)
    values = [math.nan] * len(points)
    for i, value in zip(voters, voted_values, strict=True):
        values[i] = value
    chain = [Point(points[voters[link]].day, voted_values[link]) for link in links]
    if change_days:
        return values, chain
    zeros = [i for i, point in enumerate(points) if point.value == 0]
    opening = [i for i in zeros if not chain or points[i].day <= chain[0].day]
    if opening and _was_new([points[i] for i in opening], chain, unit, in_service, len(opening) < len(zeros)):
        for i in opening:
            values[i] = 0.0
        chain = [Point(points[i].day, 0.0) for i in opening] + chain
    return values, chain


def _stale(points: Sequence[Point]) -> list[bool]:
    """Jobs that repeat an odometer of over a week before, as a form does that offers the last value.

    A reading that repeats is a parked vehicle's, and bears out the jobs of the week after it.
    """
    last_read: dict[float, float] = {}  # by value, the day on which the meter is known to have shown it
    stale = []
    for point in points:
        if not point.is_event or point.value not in last_read:
            last_read[point.value] = point.day
        stale.append(point.day - last_read[point.value] > ONE_STAY)
    return stale


def _was_new(zeros: Sequence[Point], chain: Sequence[Point], unit: str, in_service: float, more_zeros: bool) -> bool:
    """Whether the `zeros` that open a vehicle's records are true, given the trusted `chain` that follows them.

    They are suspect on a job, since a new vehicle needs none, and where `more_zeros` come later in the records.
    """
    last_zero = zeros[-1].day
    if chain and chain[0].value > reach(chain[0].day - last_zero, unit):
        return False
    if abs(last_zero - in_service) <= ABOUT_A_MONTH:
        return True
    suspect = more_zeros or all(point.is_event for point in zeros)
    if not chain:
        return not suspect and last_zero - zeros[0].day <= ABOUT_A_MONTH and not last_zero > in_service
    days = chain[0].day - last_zero + ABOUT_A_MONTH
    # The vehicle may have stood still later on, so its first months count too.
    early = next((point for point in chain if point.day - chain[0].day >= EARLY_DAYS), chain[-1])
    pace = max(_pace(chain) or 0.0, _pace([chain[0], early]) or 0.0)
    if chain[-1].day - chain[0].day >= SHORTEST_SPAN and pace:
        return chain[0].value <= (_STEADY_START if suspect else _BRISK_START) * pace * days
    return not suspect and chain[0].value <= _BUSIEST * USUAL_MONTH[unit] / 31 * days


def longest_chain(points: Sequence[Point], values: Sequence[float], unit: str) -> list[int]:
    """The longest run of points that never goes back and never gains more than is possible.

    A value repeated on one day counts once, so one mistyped odometer on a five-part job has one vote. By dynamic
    programming over the points in order of day:

        score[i] = weight[i] + max(score[j] - _ROUGHNESS_WEIGHT * pace² * days), over earlier j with 0 ≤ pace ≤ 1

    where pace is the gain from j to i as a share of the most that is possible. `values` is by point, in `unit`.
    """
    limit = DAILY_LIMIT[unit]
    point_at: dict[tuple[float, float], int] = {}  # by day and value; a reading stands for the events there
    for i, point in enumerate(points):
        if not point.is_event or (point.day, values[i]) not in point_at:
            point_at[point.day, values[i]] = i
    nodes = sorted(point_at)
    # By node: the score of the best chain that ends there, the node before it on that chain, and the best score of
    # any node up to it, which ends the backward search early.
    scores: list[float] = []
    links: list[int] = []
    ceilings: list[float] = []
    top_score, top_node = 0.0, -1
    for i, (day, value) in enumerate(nodes):
        best, link, j = 0.0, -1, i - 1
        while j >= 0 and ceilings[j] > best:
            if scores[j] > best:
                span = day - nodes[j][0] + 1
                pace = (value - nodes[j][1]) / (limit * span)  # as a share of the most that is possible
                score = scores[j] - _ROUGHNESS_WEIGHT * pace * pace * span
                if 0 <= pace <= 1 and score > best:
                    best, link = score, j
            j -= 1
        best += _EVENT_WEIGHT if points[point_at[day, value]].is_event else 1.0
        if best > top_score:
            top_score, top_node = best, i
        scores.append(best)
        links.append(link)
        ceilings.append(top_score)
    chain, node = [], top_node
    while node >= 0:
        chain.append(point_at[nodes[node]])
        node = links[node]
    return chain[::-1]


def _pace(chain: Sequence[Point]) -> float | None:
    """Use per day from the first point to the last."""
    span = chain[-1].day - chain[0].day
    return (chain[-1].value - chain[0].value) / span if span > 0 else None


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
            if point.meter_replaced or 0 <= gain <= min(to_old, reach(0, unit)):
                meter += 1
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
    if point.value == 0:
        return "taken as not recorded"
    for earlier, later, drop in (
        (before, point, "lower than the reading before"),
        (point, after, "higher than the reading after"),
    ):
        if earlier and later and later.day > earlier.day and later.value < earlier.value:
            return drop
    if point.is_event and before and point.value == before.value:
        return "a copy of an earlier odometer"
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
