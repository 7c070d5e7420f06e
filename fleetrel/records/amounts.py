"""Stored numbers and money: how they are kept exact, and written out in full."""

from decimal import Decimal

# Money is stored as a whole number of ten-thousandths, exact on every engine.
MONEY_SCALE = 10_000
LARGEST_NUMBER = 1e11


def money_units(value: Decimal) -> int:
    return int((Decimal(value) * MONEY_SCALE).to_integral_value())


def money_value(units: int) -> Decimal:
    return Decimal(units) / MONEY_SCALE


def in_full(number: float | Decimal) -> str:
    """A stored figure for a reader, unrounded. Money that has cents shows both digits."""
    text = f"{float(number):,.14g}"
    return f"{text}0" if isinstance(number, Decimal) and text[-2:-1] == "." else text


def unmistakable(number: float | Decimal) -> str:
    """A number in full, written so that it reads back the same: 9.135 could be 9,135, but 9.1350 cannot."""
    text = f"{Decimal(str(number)):f}"
    text = text.rstrip("0").rstrip(".") if "." in text else text
    return f"{text}0" if text[-4:-3] == "." else text
