"""Dates as day numbers, which arrays can hold, and calendar months."""

import calendar
import math
from datetime import date, datetime, timedelta

from fleetrel.common.errors import FleetrelError

YEAR = 365.25
MONTH = YEAR / 12
EARLIEST, LATEST = date(1900, 1, 1), date(2199, 12, 31)
_EPOCH = date(1970, 1, 1)


def to_day(when: date | None) -> float:
    return math.nan if when is None else float((when - _EPOCH).days)


def from_day(day: float) -> date | None:
    """The date of a day number; None for NaN and for days too far off to mean anything."""
    if not to_day(EARLIEST) <= day <= to_day(LATEST):
        return None
    return _EPOCH + timedelta(days=math.floor(day))


def add_months(when: date, months: int) -> date:
    """The same day `months` on, or the last day of a month that is too short."""
    year, month = divmod(when.year * 12 + when.month - 1 + months, 12)
    return date(year, month + 1, min(when.day, calendar.monthrange(year, month + 1)[1]))


def parse_date(value: date | str, place: str) -> date:
    """A typed date: year-month-day, "today" or "yesterday". `place` begins the message of an error."""
    if isinstance(value, str):
        days_ago = {"today": 0, "yesterday": 1}.get(value.strip().casefold())
        if days_ago is not None:
            return date.today() - timedelta(days_ago)
        try:
            value = datetime.strptime(value.strip(), "%Y-%m-%d")
        except ValueError:
            raise FleetrelError(place, f': "{value}" is not a date. Write year-month-day, as in 2024-02-03.') from None
    value = value.date() if isinstance(value, datetime) else value
    if not EARLIEST <= value <= LATEST:
        raise FleetrelError(place, f": {value} is not between {EARLIEST.year} and {LATEST.year}. Check the year.")
    return value
