"""Whether 23.01.18 begins with its day, as in most of Europe, or with its year, as in Hungary, China and Korea."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np

from fleetrel.common.arrays import Floats, Ints
from fleetrel.common.dates import YEAR, to_day

_FEWEST_STEPS = 2  # by which the year must beat the day, since the day is by far the commoner
_LONG_AGO = 15 * YEAR


@dataclass(frozen=True)
class Rows:
    """The rows whose dates have points and a two-digit year. Dates are day numbers, NaN where there is no such day."""

    day_first: Floats
    year_first: Floats
    vehicles: Ints  # codes; all the same if there is no such column
    odometers: Floats  # NaN where there is none


def first_part(rows: Rows) -> Literal["day", "year"] | None:
    """None if the rows do not tell."""
    soon = to_day(date.today()) + YEAR
    as_day, as_year = rows.day_first <= soon, rows.year_first <= soon
    if not as_year.any() or as_year.sum() < 0.9 * as_day.sum():
        return "day"
    both = np.isfinite(rows.day_first) & np.isfinite(rows.year_first)
    if (rows.day_first == rows.year_first)[as_day | as_year].all():
        return "day"

    metered = np.flatnonzero(both & (rows.odometers > 0))
    by_odometer = metered[np.lexsort((rows.odometers[metered], rows.vehicles[metered]))]
    by_vehicle = np.flatnonzero(both)[np.argsort(rows.vehicles[both], kind="stable")]
    readings = (rows.day_first, rows.year_first)
    falls = [
        _falls_as_meter_rises(days[by_odometer], rows.vehicles[by_odometer], rows.odometers[by_odometer])
        for days in readings
    ]
    disorder = [_out_of_order(days[by_vehicle], rows.vehicles[by_vehicle]) for days in readings]
    for against_day, against_year in (falls, disorder):
        if against_day >= 2 * against_year + _FEWEST_STEPS:
            return "year"
        if against_year > 2 * against_day:
            return "day"
        if against_day > against_year:
            return None
    return "day" if both.any() and _is_likelier(rows.day_first[both], rows.year_first[both]) else None


def _falls_as_meter_rises(days: Floats, vehicles: Ints, odometers: Floats) -> int:
    return int(((np.diff(vehicles) == 0) & (np.diff(odometers) > 0) & (np.diff(days) < 0)).sum())


def _out_of_order(days: Floats, vehicles: Ints) -> int:
    """How many steps between a vehicle's rows go against the others. A log may begin with its newest row."""
    steps = np.diff(days)[np.diff(vehicles) == 0]
    return int(min((steps > 0).sum(), (steps < 0).sum()))


def _is_likelier(day_first: Floats, year_first: Floats) -> bool:
    """Days of the month, taken for years, scatter the dates over decades or put them long ago."""
    if day_first.max() > year_first.max() + _LONG_AGO and np.ptp(day_first) < _LONG_AGO:
        return True
    if len(np.unique(day_first)) > 3 and 2 * np.ptp(day_first) < np.ptp(year_first):
        return True
    return bool(np.ptp(day_first) <= np.ptp(year_first) + 31 and day_first.max() >= year_first.max())
