"""One number as a person types it, and the spellings that files share. It loads no array library.

The patterns are written so that both Python's `re` and Arrow's RE2 read them alike.
"""

import re
from decimal import Decimal

from fleetrel.common.errors import FleetrelError
from fleetrel.records.amounts import LARGEST_NUMBER
from fleetrel.records.units import UNIT_OF_WORD, factor

SPACES = " \u00a0\u2009\u202f"
MINUSES = "-\u2212\u2013"
# What programs and people write in place of a value.
PLACEHOLDER = r"(?i)^(?:#?n/?a|n\.a\.|null|none|nan|nat|\\N|[-–—?]+|#?н/д|нет данных)$"
# Those among them that nobody uses as a name.
NO_NAME = r"(?i)^(?:#n/a|#н/д|\\N|[-–—?]+)$"
# What stands in a cell in place of a name.
CUT_SHORT = r"^\d(?:[.,]\d+)?E\+\d\d$"
DITTO = r"""(?i)^(?:-* ?(?:["«»“”„〃]|''|//)+ ?-*|ditto|same as above|as above|то ?же)$"""
SPREADSHEET_ERROR = r"^#[^\s#]+[!?]$|^#¡[^\s#]+$|^a formula with no saved result$"
CURRENCY_OF_WORD = {
    **{code.lower(): code for code in ("USD", "EUR", "GBP", "RUB", "CAD", "AUD", "NZD", "CHF", "PLN", "KZT", "UAH")},
    **{code.lower(): code for code in ("BYN", "INR", "JPY", "CNY", "SEK", "NOK", "DKK", "CZK", "BRL", "MXN", "ZAR")},
    "€": "EUR",
    "£": "GBP",
    "₽": "RUB",
    "руб": "RUB",
    "р": "RUB",
    "₸": "KZT",
    "₴": "UAH",
    "грн": "UAH",
    "₹": "INR",
    "zł": "PLN",
    "try": "TRY",
    "tl": "TRY",
    "₺": "TRY",
    "r$": "BRL",
    "euro": "EUR",
    "euros": "EUR",
    "kč": "CZK",
    "rm": "MYR",
    "myr": "MYR",
    "sgd": "SGD",
    # Signs that several currencies share stand for themselves.
    "$": "$",
    "us$": "USD",
    "¥": "¥",
}


def _spelling(decimal: str, group: str) -> str:
    gap = f"[{group}'’{SPACES}]"
    whole = f"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:{gap}[0-9]{{3}})+|[1-9][0-9]?(?:{gap}[0-9]{{2}})+{gap}[0-9]{{3}})"
    return f"^(?:{whole}(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:[eE][-+]?[0-9]{{1,3}})?$"


# Digits with no sign or unit, by their decimal mark.
SPELLING = {".": _spelling(".", ","), ",": _spelling(",", ".")}
_AFFIX = f"[^0-9.,()+{SPACES}{MINUSES[1:]}-]"
_SIGN = f"[+{MINUSES[1:]}-]?"
PARTS = (
    f"^(?P<sign>{_SIGN})[{SPACES}]*(?P<before>(?:{_AFFIX}+)?)[{SPACES}]*(?P<inner>{_SIGN})"
    f"(?P<digits>[.,]?[0-9](?:[0-9.,'’{SPACES}]*[0-9])?[.]?(?:[eE][-+]?[0-9]+)?)"
    f"[{SPACES}]*(?P<after>(?:{_AFFIX}+)?)[.]?$"
)


def parse_number(text: str, place: str) -> float:
    """A plain number. `93,600` has a thousands separator, `1,5` a decimal comma, and `9.135` a decimal point."""
    value, word = _parse(text, place)
    if word:
        raise _not_a_number(text, place)
    return float(value)


def parse_money(text: str, place: str) -> Decimal:
    """An exact amount, with or without a currency sign: `$1,250.50`, `-9,13 €`."""
    value, word = _parse(text, place, coarse=True)
    if word and word not in CURRENCY_OF_WORD:
        raise FleetrelError(place, f': "{text}" is not an amount of money. Write it as 1250.50.')
    return value


def parse_meter(text: str, unit: str, place: str) -> float:
    """A reading or a distance in `unit`. One typed in miles for a meter in kilometres converts, and the reverse."""
    value, word = _parse(text, place, coarse=True)
    if word and word not in UNIT_OF_WORD:
        raise _not_a_number(text, place)
    scale = factor(UNIT_OF_WORD.get(word, unit), unit)
    if not scale > 0:
        raise FleetrelError(place, f': "{text}" is in {UNIT_OF_WORD[word]}, but this meter counts {unit}.')
    if value < 0:
        raise FleetrelError(place, f': "{text}" is below zero. Write what the meter shows.')
    return float(value) if scale == 1 else round(float(value) * scale, 2)


def _parse(text: str, place: str, coarse: bool = False) -> tuple[Decimal, str]:
    """The value and the word beside it. A `coarse` quantity hardly ever has three decimals."""
    parts = re.match(PARTS, text.strip()) if len(text) < 100 else None
    if not parts or (parts["sign"] and parts["inner"]) or (parts["before"] and parts["after"]):
        raise _not_a_number(text, place)
    digits = parts["digits"]
    marks = [mark for mark, pattern in SPELLING.items() if re.match(pattern, digits)]
    if not marks:
        raise _not_a_number(text, place)
    if coarse and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", digits):
        raise FleetrelError(
            place, f': "{text}" can be read two ways. Write {digits.replace(".", "")}, or {digits}0 for the fraction.'
        )
    value = Decimal(re.sub(f"[^0-9eE+{marks[0]}-]", "", digits).replace(",", "."))
    if value >= LARGEST_NUMBER:
        raise FleetrelError(place, f': "{text}" is too large. Check the digits.')
    negative = (parts["sign"] or parts["inner"] or "+") != "+"
    return -value if negative else value, (parts["before"] or parts["after"]).casefold()


def _not_a_number(text: str, place: str) -> FleetrelError:
    return FleetrelError(place, f': "{text}" is not a number. Write it in digits, as 93600 or 1250.5.')
