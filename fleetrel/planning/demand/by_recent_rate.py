"""The smoothed recent rate: replacements over distance, with the past fading. It knows nothing of ages.

Arrays by month have the latest month first. A month is a twelfth of a year, counted back from the as-of date.
"""

from dataclasses import dataclass

import numpy as np

from fleetrel.common.arrays import Floats, Ints, ratio

# Nobody knows how fast a fleet's rates move, so the rate is averaged over memories from short to long.
HALF_LIVES = np.array([2, 4, 8, 16, 32])  # months
YEARLY_DRIFT = 0.1  # the variance of a year's change in the log of a rate, in judging which memory suits a component
LONG_RUN_EVENTS = 1  # each memory starts from so many events at the long-run rate, which steadies a sparse log
GROUP_EVENTS = 5  # each depot and vehicle model starts from so many events at the fleet's rate
RARE = 3  # a part with no more replacements than this borrows from the other rare parts
PEERS_FOR_HALF = 10  # so many other parts with the same count have as much say as the part's own count
BUNCHING_MONTHS = 36
_BUNCHING_PRIOR = 20  # months of records that the fleet's usual bunching is worth


@dataclass(frozen=True, eq=False)
class Tally:
    """One component's past. A group is the vehicles of one model at one depot."""

    counts: Floats  # (groups, months): replacements
    exposure: Floats  # (groups, months): the distance run
    vehicle_model: Ints  # (groups,)
    depot: Ints  # (groups,)
    bunching: float = 1.0  # so many replacements together say no more about the rate than a single one does


@dataclass(frozen=True, eq=False)
class Rate:
    by_group: Floats  # replacements for each unit of distance that a vehicle runs
    events: float  # how many it rests on, a bunch counting as one. One over this is its relative variance


def smoothed_rate(tally: Tally, months_ago: int = 0) -> Rate:
    """The rate as it stood `months_ago`.

    For each half-life, rate = (faded count + 1 bunch) / (faded distance + that of 1 bunch at the long-run rate), times
    a factor for the depot and one for the vehicle model. The five rates are then averaged with weights of 1 / error^2,
    where error = 1 / faded bunches + drift over the half-life. So a busy, even demand forgets sooner than any other.
    """
    counts, exposure = tally.counts[:, months_ago:], tally.exposure[:, months_ago:]
    if not counts.any() or not exposure.any():
        return Rate(np.zeros(len(counts)), 0.0)
    fading = _fading(counts.shape[1])
    faded_counts, faded_exposure = counts @ fading, exposure @ fading  # (groups, half-lives)
    long_run_count = LONG_RUN_EVENTS * tally.bunching
    count = faded_counts.sum(axis=0) + long_run_count
    fleet_rate = count / (faded_exposure.sum(axis=0) + long_run_count * exposure.sum() / counts.sum())
    events = count / tally.bunching

    at_fleet_rate = faded_exposure * fleet_rate
    factor = _factors(tally.depot, faded_counts, at_fleet_rate)
    factor *= _factors(tally.vehicle_model, faded_counts, at_fleet_rate * factor)
    # The factors only share the fleet's rate out.
    factor *= ratio(at_fleet_rate.sum(axis=0), (at_fleet_rate * factor).sum(axis=0), 1.0)
    weight = (1 / events + YEARLY_DRIFT * HALF_LIVES / 12) ** -2.0
    weight /= weight.sum()
    return Rate((fleet_rate * factor) @ weight, float(1 / (weight @ (1 / events))))


def _fading(months: int) -> Floats:
    """(months, half-lives): what each month still counts for."""
    return np.asarray(0.5 ** (np.arange(months)[:, None] / HALF_LIVES))


def _factors(kind: Ints, counts: Floats, expected: Floats) -> Floats:
    """(groups, half-lives): seen over expected among all groups of the same kind, shrunk toward 1."""
    seen, due = np.full((2, kind.max() + 1, len(HALF_LIVES)), float(GROUP_EVENTS))
    np.add.at(seen, kind, counts)
    np.add.at(due, kind, expected)
    return np.asarray((seen / due)[kind])


def rare_counts(logged: Ints) -> Floats:
    """What a part with 0, 1, ... `RARE` replacements can expect in as long a log again, from every part's count.

    The parts seen once include many that were only unlucky. Robbins' (1956) rule needs no law for the parts' rates:
    with N[k] parts seen k times, each can expect (k + 1) N[k + 1] / N[k]. A part with few peers keeps its own count.
    """
    parts = np.bincount(np.minimum(logged, RARE + 2), minlength=RARE + 3)
    count = np.arange(1, RARE + 1)
    peers = np.maximum(parts[count] - 1, 0)
    by_peers = ratio((count + 1) * parts[count + 1], parts[count], 0)
    # Where more parts were seen k + 1 times than k times, the rule would raise the count. Few logs can show that.
    by_peers = np.minimum(by_peers, count + 1)
    expected = (peers * by_peers + PEERS_FOR_HALF * count) / (peers + PEERS_FOR_HALF)
    return np.append(0.0, np.maximum.accumulate(expected))


def rare_rate(months: Ints, exposure: Floats, expected_again: float) -> float:
    """The smoothed rate of a part that was replaced in `months`, with the long-run rate that its peers give it."""
    fading = _fading(len(exposure))
    events = fading[months].sum(axis=0) * expected_again / len(months) + LONG_RUN_EVENTS
    return float(np.mean(events / (exposure @ fading + LONG_RUN_EVENTS * exposure.sum() / expected_again)))


def bunching(counts: Floats, exposure: Floats) -> tuple[float, Floats]:
    """How many times a month's count varies more than chance allows: the fleet's usual figure, and each component's.

    `counts` and `exposure` are (components, months). Of the N replacements in three months running, the middle month
    should have its share p of the exposure, with a variance of N p (1 - p). A trend does not disturb that.
    """
    counts, exposure = counts[:, :BUNCHING_MONTHS], exposure[:, :BUNCHING_MONTHS]
    in_three = counts[:, :-2] + counts[:, 1:-1] + counts[:, 2:]
    share = ratio(exposure[:, 1:-1], exposure[:, :-2] + exposure[:, 1:-1] + exposure[:, 2:], 0)
    by_chance = in_three * share * (1 - share)
    squares = np.where(by_chance > 0, (counts[:, 1:-1] - in_three * share) ** 2, 0)
    measured, months = ratio(squares.sum(axis=1), by_chance.sum(axis=1), 1), (by_chance > 0).sum(axis=1)
    usual = float(np.median(np.append(measured[months >= 12], 1)))
    shrunk = (months * measured + _BUNCHING_PRIOR * usual) / (months + _BUNCHING_PRIOR)
    return max(usual, 1), np.maximum(shrunk, 1)
