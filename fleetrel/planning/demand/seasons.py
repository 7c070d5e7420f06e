"""Seasons: how a rate swings over the year, where two or more years show the same swing.

    factor(day) = 1 + sum over h = 1, 2, 3 of Re(wave[h] * exp(2 pi i h day / year))

Each year of a component's log gives its own measure of the waves, and their scatter says how far to believe the mean.
What the components have in common is shrunk toward no season, and each component toward what they have in common.
"""

import calendar
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fleetrel.common.arrays import Array, Floats, ratio
from fleetrel.common.dates import YEAR

HARMONICS = np.arange(1, 4)  # three waves can draw a peak of three months
# The prior on the size of the yearly wave; wave h is 1/h of that. Half of all parts are taken to have no season.
SIZES, SIZE_CHANCES = np.array([0, 0.05, 0.1, 0.2, 0.4, 0.8]), np.array([0.5, 0.1, 0.1, 0.1, 0.1, 0.1])
YEARLY_SCATTER = 0.1  # of the yearly wave: no two winters are alike, however many failures measure them
FEWEST_YEARS = 1.5  # counted by their weights, so that a year with next to no records is not a second year
SLIGHT = 0.1  # a season whose busiest month is less than this above the average is dropped
_BLUR = np.sinc(HARMONICS / 12)  # the share of each wave that is left in whole months' counts
_LOWEST_FACTOR = 0.1
_STEPS = 48  # in a year


@dataclass(frozen=True, eq=False)
class Season:
    factor: Floats  # (_STEPS,): the rate over its yearly mean, in equal steps from 1 January

    def __mul__(self, other: "Season") -> "Season":
        if other is NO_SEASON:
            return self
        if self is NO_SEASON:
            return other
        both = self.factor * other.factor
        return Season(both / both.mean())

    def days_between(self, first: Floats | float, last: Floats | float) -> Floats:
        """The days from `first` to `last` (day numbers), each counted at its factor. A whole year has a year's days."""
        if self is NO_SEASON:
            return np.asarray(last - first)
        return self._days_until(last) - self._days_until(first)

    def _days_until(self, day: Floats | float) -> Floats:
        years, share = np.divmod((np.asarray(day) + 1) / YEAR, 1)  # to the end of that day
        passed = np.append(0, self.factor.cumsum()) / _STEPS
        return np.asarray(YEAR * (years + np.interp(share, np.linspace(0, 1, _STEPS + 1), passed)))

    @cached_property
    def by_month(self) -> Floats:
        return np.asarray(self.factor.reshape(12, -1).mean(axis=1))

    @cached_property
    def peak(self) -> tuple[str, float]:
        """The months around the busiest that rise at least half as far, as "December to February", and their factor."""
        top = int(self.by_month.argmax())
        busy = self.by_month - 1 >= (self.by_month[top] - 1) / 2
        first = last = top
        while busy[(first - 1) % 12]:
            first -= 1
        while busy[(last + 1) % 12]:
            last += 1
        months = np.arange(first, last + 1) % 12
        ends = dict.fromkeys(calendar.month_name[month + 1] for month in (months[0], months[-1]))
        return " to ".join(ends), float(self.by_month[months].mean())


NO_SEASON = Season(np.ones(_STEPS))


def find_seasons(counts: Floats, exposure: Floats, middle_days: Floats) -> tuple[Season, list[Season]]:
    """The season that the components share, and each one's own.

    `counts` and `exposure` are (components, months), the latest month first; `middle_days` dates the months.
    """
    years = counts.shape[1] // 12
    if years < 2 or not len(counts):
        return NO_SEASON, [NO_SEASON] * len(counts)
    waves, noise = _measured_waves(counts, exposure, middle_days, years)
    measured = np.isfinite(noise[:, 0])
    if not measured.any():
        return NO_SEASON, [NO_SEASON] * len(counts)
    # One bad month can strike every component, so their agreement proves no more than their total does by itself.
    at_mean_rates = ratio(counts.sum(axis=1), exposure.sum(axis=1), 0) @ exposure
    _, noise_of_total = _measured_waves(counts.sum(axis=0)[None], at_mean_rates[None], middle_days, years)
    shared = _shared_waves(waves[measured], noise[measured], noise_of_total[0])
    by_component = np.tile(shared, (len(counts), 1))
    by_component[measured] += _shrunk(waves[measured] - shared, noise[measured])
    return _season(shared), [_season(row) for row in by_component]


def _measured_waves(counts: Floats, exposure: Floats, middle_days: Floats, years: int) -> tuple[Array, Floats]:
    """Each component's complex waves, and the variance of their real or imaginary part: (components, harmonics).

    In one year, wave[h] = 2 * sum((count - level) * exp(-2 pi i h day / year)) / sum(level), with a variance of
    2 / sum(level) by chance alone. The variance is infinite for a component with too few years.
    """
    level = _level(counts, exposure)
    turns = np.exp(-2j * np.pi * middle_days[: 12 * years, None] * HARMONICS / YEAR).reshape(years, 12, -1)
    excess, level = (values[:, : 12 * years].reshape(-1, years, 12) for values in (counts - level, level))
    events = level.sum(axis=2, keepdims=True)
    # (components, years, harmonics):
    yearly = np.einsum("cym,ymh->cyh", excess, turns) * ratio(2, events, 0) / _BLUR
    weight = events / (2 / _BLUR**2 + events * (YEARLY_SCATTER / HARMONICS) ** 2)

    total_weight = weight.sum(axis=1)
    waves = (weight * yearly).sum(axis=1) * ratio(1, total_weight, 0)
    counted_years = ratio(total_weight**2, (weight**2).sum(axis=1), 0)
    scatter = ratio((weight * np.abs(yearly - waves[:, None]) ** 2).sum(axis=1) / 2, counted_years - 1, 1)
    # One wave's scatter rests on few figures, so that of all three has a say too.
    scatter = np.maximum((scatter + scatter.mean(axis=1, keepdims=True)) / 2, 1)
    return waves, np.where(counted_years[:, :1] >= FEWEST_YEARS, ratio(scatter, total_weight), np.inf)


def _level(counts: Floats, exposure: Floats) -> Floats:
    """The count that each month would have with no season: its exposure at the rate of the year around it."""
    months = np.arange(counts.shape[1])
    centre = np.clip(months, 5.5, len(months) - 6.5)
    year_around = np.clip(6.5 - np.abs(months[:, None] - centre), 0, 1)
    return exposure * ratio(counts @ year_around, exposure @ year_around, 0)


def _shared_waves(waves: Array, noise: Floats, least_noise: Floats) -> Array:
    """The components' mean waves. The more they differ, the less one busy component speaks for all."""
    if len(waves) < 2 or np.isinf(least_noise).any():
        return np.zeros(len(HARMONICS), dtype=complex)
    # DerSimonian and Laird's estimate of the variance between them.
    weight = 1 / noise
    mean = (weight * waves).sum(axis=0) / weight.sum(axis=0)
    beyond_chance = (weight * np.abs(waves - mean) ** 2).sum(axis=0) / 2 - (len(waves) - 1)
    between = np.maximum(beyond_chance, 0) / (weight.sum(axis=0) - (weight**2).sum(axis=0) / weight.sum(axis=0))
    weight = 1 / (noise + between)
    mean = (weight * waves).sum(axis=0) / weight.sum(axis=0)
    return np.asarray(_shrunk(mean[None], np.maximum(1 / weight.sum(axis=0), least_noise)[None])[0])


def _shrunk(waves: Array, noise: Floats) -> Array:
    """The posterior mean of each row of waves, under the prior of `SIZES`."""
    signal = (SIZES[:, None, None] / HARMONICS) ** 2
    variance = signal + noise  # (sizes, rows, harmonics)
    log_chance = np.log(SIZE_CHANCES)[:, None] - (np.log(variance) + np.abs(waves) ** 2 / variance / 2).sum(axis=2)
    chance = np.exp(log_chance - log_chance.max(axis=0))
    return np.asarray(waves * (chance[..., None] * signal / variance).sum(axis=0) / chance.sum(axis=0)[:, None])


def _season(waves: Array) -> Season:
    turns = np.exp(2j * np.pi * (np.arange(_STEPS)[:, None] + 0.5) / _STEPS * HARMONICS)
    factor = np.maximum(1 + (turns @ waves).real, _LOWEST_FACTOR)
    season = Season(factor / factor.mean())
    return season if season.by_month.max() >= 1 + SLIGHT else NO_SEASON
