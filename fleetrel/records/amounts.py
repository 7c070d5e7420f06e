"""How large a stored number may be, and how money is kept exact."""

from decimal import Decimal

# Money is stored as a whole number of ten-thousandths, exact on every engine.
MONEY_SCALE = 10_000
LARGEST_NUMBER = 1e11


def money_units(value: Decimal) -> int:
    return int((Decimal(value) * MONEY_SCALE).to_integral_value())


def money_value(units: int) -> Decimal:
    return Decimal(units) / MONEY_SCALE
