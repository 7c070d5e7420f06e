"""Meter units. Kilometres and miles convert; distance, hours and days never do."""

from fleetrel.common.errors import FleetrelError

UNITS = ("km", "mi", "hours", "days")
KM_PER_MILE = 1.609344
MEASURE = {"km": "distance", "mi": "distance", "hours": "hours", "days": "days"}

# The most that a meter can gain in one day: two drivers in shifts, or an engine that never stops.
DAILY_LIMIT = {"km": 1500 * KM_PER_MILE, "mi": 1500.0, "hours": 24.0, "days": 1.0}
# A month's use, for a vehicle whose records give no usage rate.
USUAL_MONTH = {"km": 3000.0, "mi": 3000 / KM_PER_MILE, "hours": 150.0, "days": 31.0}
# Wear of this many allowances is a slip of the pen.
IMPOSSIBLE_WEAR = 10

_SPELLINGS = {
    "km": ("km", "kms", "kilometer", "kilometers", "kilometre", "kilometres", "км"),
    "mi": ("mi", "mile", "miles", "миль", "мили"),
    "hours": ("hours", "hour", "h", "hr", "hrs", "ч", "час", "часы", "часов", "моточасы", "м/ч", "мч"),
    "days": ("days", "day", "d", "дн", "дни", "дней", "сут", "сутки"),
}
UNIT_OF_WORD = {word: unit for unit, words in _SPELLINGS.items() for word in words}


def parse_unit(text: str) -> str:
    unit = UNIT_OF_WORD.get(text.strip().casefold().rstrip("."))
    if unit is None:
        raise FleetrelError(f'"{text}" is not a meter unit. Use km, mi, hours or days.')
    return unit


def factor(source: str, target: str) -> float:
    """What to multiply by to turn `source` into `target`; NaN when they measure different things."""
    if source == target:
        return 1.0
    if MEASURE[source] != MEASURE[target]:
        return float("nan")
    return KM_PER_MILE if target == "km" else 1 / KM_PER_MILE
