"""The chance that a vehicle is still in the fleet, though its records have stopped and nobody retired it.

A silence of s days has three explanations, whose weights are:

    an ordinary gap    S(s), the chance of so long a gap in the vehicle's own rhythm of records
    a pause            g * pauses(s) / T, from the unusual gaps of over s days that ended in a vehicle's return
    it has gone        min(g, s - 40) * departures / T

g is the vehicle's mean gap and T the vehicle-days that the log covers. The chance that it is there is the share of the
first two. The fleet's number of departures is the sum of its vehicles' chances of having gone, found by iteration.
This is the reasoning of the "buy till you die" models of customers who leave without saying so.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import betainc

from fleetrel.common.arrays import Bools, Floats, Ints, ratio, starts, totals
from fleetrel.common.dates import YEAR
from fleetrel.history.chain import ABOUT_A_MONTH

PROBABLY_GONE, SURELY_GONE = 0.5, 0.1  # chances of being there
FEWEST_GAPS = 2  # that make a rhythm
_STILL_LOGGING = 0.1  # of the fleet: fewer vehicles than this, heard after all others, do not keep the log going
_HALF_YEAR = 180

# A vehicle's rhythm is taken as random until its gaps show otherwise, and never as more exact than a third of a gap.
_RANDOM_GAPS = 2
_BURSTIEST, _STEADIEST = 0.3, 9.0  # gamma shapes
# Readings follow a routine. The rate of workshop visits drifts by about half of itself, which is a gamma shape of 4.
ROUTINE, DRIFTING = math.inf, 4.0
_UNUSUAL = 3  # times the vehicle's mean gap

# Before the log shows its own: in ten vehicle-years, half a departure and five pauses of two months on average.
_PRIOR_DAYS, _PRIOR_DEPARTURES, _PRIOR_PAUSES, _PRIOR_PAUSE_DAYS = 10 * YEAR, 0.5, 5, 60
_ROUNDS = 30
_STRIDE = 1e6  # wider than any span of day numbers


@dataclass(frozen=True, eq=False)
class Sightings:
    """The days on which one kind of record saw each vehicle, each day once, sorted by vehicle and day.

    Readings and workshop records are kept apart: they have different rhythms, and one may lag behind the other.
    """

    vehicle: Ints
    day: Floats
    size: int  # of the fleet
    steadiness: float  # ROUTINE or DRIFTING

    @classmethod
    def of(cls, vehicle: Ints, day: Floats, size: int, steadiness: float) -> "Sightings":
        dated = np.isfinite(day)
        key = np.sort(vehicle[dated] * _STRIDE + day[dated] + _STRIDE / 2)
        key = key[starts(key)]
        owner = (key / _STRIDE).astype(np.intp)
        return cls(owner, key - owner * _STRIDE - _STRIDE / 2, size, steadiness)

    def backwards(self) -> "Sightings":
        """With time reversed, so that the silence before a vehicle's first record can be judged."""
        return Sightings.of(self.vehicle, -self.day, self.size, self.steadiness)

    @cached_property
    def span(self) -> tuple[Floats, Floats]:
        """Each vehicle's first and last day; NaN where it has none."""
        opens = np.flatnonzero(starts(self.vehicle))
        first, last = np.full((2, self.size), np.nan)
        first[self.vehicle[opens]] = self.day[opens]
        last[self.vehicle[opens - 1]] = self.day[opens - 1]
        return first, last

    @cached_property
    def gaps(self) -> tuple[Ints, Floats]:
        """The vehicle and the days of each gap between two sightings."""
        same_vehicle = self.vehicle[1:] == self.vehicle[:-1]
        return self.vehicle[1:][same_vehicle], np.diff(self.day)[same_vehicle]

    def log_end(self, in_fleet: Bools) -> float:
        """The day up to which these records are kept. A few new ones after a lapse of the whole log do not move it."""
        last = self.span[1]
        days = np.sort(last[np.isfinite(last) & in_fleet])
        heard_in_half_year = np.arange(1, len(days) + 1) - np.searchsorted(days, days - _HALF_YEAR)
        logged = heard_in_half_year.max(initial=0)
        enough = max(math.ceil(_STILL_LOGGING * logged), 2 if logged > 3 else 1)
        return float(days[-enough]) if logged else -math.inf


@dataclass(frozen=True, eq=False)
class Rhythm:
    """Each vehicle's gaps as a gamma law whose rate is itself uncertain. Arrays are by vehicle, in days."""

    established: Bools  # it has enough gaps to show a rhythm
    mean_gap: Floats
    shape: Floats  # 1 for records that come at random, more for regular ones, less for bursts
    certainty: Floats  # the gamma shape of what is known about the rate

    @classmethod
    def of(cls, sightings: Sightings, log_end: float) -> "Rhythm":
        vehicle, gap = sightings.gaps
        count = np.bincount(vehicle, minlength=sightings.size)
        spanned = totals(vehicle, gap, sightings.size)
        squares = totals(vehicle, (gap / ratio(spanned, count)[vehicle] - 1) ** 2, sightings.size)
        variation = (squares + _RANDOM_GAPS) / (np.maximum(count - 1, 0) + _RANDOM_GAPS)  # variance over mean squared
        shape = np.clip(1 / variation, _BURSTIEST, _STEADIEST)
        # One gap of the fleet's usual length joins each vehicle's own, or one burst of records would pass for a habit.
        first, last = sightings.span
        fleet_gap = np.nansum(np.maximum(last, log_end) - first) / max(len(gap), 1)
        mean_gap = np.maximum((spanned + fleet_gap) / (count + 1), 1.0)
        return cls(count >= FEWEST_GAPS, mean_gap, shape, np.minimum(shape * (count + 1), sightings.steadiness))

    def outlasts(self, silence: Floats) -> Floats:
        """The chance that a gap is longer than `silence`: I(b / (b + silence); certainty + 1, shape).

        I is the regularised incomplete beta function, and b = mean_gap * certainty / shape.
        """
        scale = self.mean_gap * self.certainty / self.shape
        return np.where(self.established, betainc(self.certainty + 1, self.shape, scale / (scale + silence)), 1.0)


def chance_present(kinds: Sequence[Sightings], in_fleet: Bools) -> Floats:
    """By vehicle. It is 1 for one that is not `in_fleet`, or has too few records to show a rhythm."""
    first_day = np.fmin.reduce([sightings.span[0] for sightings in kinds])
    last_day = np.fmax.reduce([sightings.span[1] for sightings in kinds])
    ordinary = np.ones(len(in_fleet))
    silence = np.zeros(len(in_fleet))
    mean_gap = np.full(len(in_fleet), np.inf)
    pauses = []
    for sightings in kinds:
        log_end = sightings.log_end(in_fleet)
        rhythm = Rhythm.of(sightings, log_end)
        unseen = np.where(rhythm.established & in_fleet, np.fmax(log_end - last_day, 0), 0.0)
        ordinary *= rhythm.outlasts(unseen)
        silence = np.maximum(silence, unseen)
        mean_gap = np.where(unseen > 0, np.minimum(mean_gap, rhythm.mean_gap), mean_gap)
        pauses.append(_pauses(sightings, rhythm, kinds))

    presence = np.ones(len(in_fleet))
    quiet = np.flatnonzero(silence > ABOUT_A_MONTH)
    ordinary, silence, mean_gap = ordinary[quiet], silence[quiet], mean_gap[quiet]
    covered = np.nansum(last_day - first_day) + _PRIOR_DAYS
    lengths = np.sort(np.concatenate(pauses))
    longer = len(lengths) - np.searchsorted(lengths, silence) + _PRIOR_PAUSES * np.exp(-silence / _PRIOR_PAUSE_DAYS)
    there = ordinary + mean_gap * longer / covered
    days_to_leave = np.minimum(mean_gap, silence - ABOUT_A_MONTH)
    chance = np.ones(len(quiet))
    for _ in range(_ROUNDS):
        departures = _PRIOR_DEPARTURES + (1 - chance).sum()
        chance = there / (there + days_to_leave * departures / (covered + chance @ silence))
    presence[quiet] = np.where(chance < SURELY_GONE, 0.0, chance)
    return presence


def _pauses(sightings: Sightings, rhythm: Rhythm, kinds: Sequence[Sightings]) -> Floats:
    """The lengths of the unusual gaps in `sightings`, in which no other kind of record saw the vehicle either."""
    vehicle, gap = sightings.vehicle[1:], np.diff(sightings.day)
    unusual = (vehicle == sightings.vehicle[:-1]) & (gap > ABOUT_A_MONTH) & (gap > _UNUSUAL * rhythm.mean_gap[vehicle])
    closes, gap = (vehicle * _STRIDE + sightings.day[1:])[unusual], gap[unusual]
    for other in kinds:
        if other is not sightings and len(gap):
            key = other.vehicle * _STRIDE + other.day
            unseen = np.searchsorted(key, closes - gap, "right") == np.searchsorted(key, closes, "left")
            closes, gap = closes[unseen], gap[unseen]
    return gap
