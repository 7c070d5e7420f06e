"""A record's fields as a person types them. Each is named as its option is, without the dashes."""

import re
from collections.abc import Callable, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from fleetrel.common.dates import parse_date
from fleetrel.common.errors import FleetrelError
from fleetrel.common.phrases import quoted
from fleetrel.ingest.basics.typed import (
    CURRENCY_OF_WORD,
    CUT_SHORT,
    DITTO,
    NO_NAME,
    PLACEHOLDER,
    SPREADSHEET_ERROR,
    parse_meter,
    parse_money,
    parse_number,
)
from fleetrel.records import names
from fleetrel.records.amounts import in_full, unmistakable
from fleetrel.records.kinds import CLOCKS, EVENT_KINDS
from fleetrel.records.units import parse_unit
from fleetrel.workshop.replies import Unreadable

# None: not given. Empty text: no value, which clears one that was there.
Typed = str | float | Decimal | date | bool | None

MAX_TEXT_LENGTH = 10_000
MOST_POSITIONS = 200
# Above these, a figure is a slip: a part number or an odometer in the wrong place.
_LARGEST = {"quantity": 100_000, "pack_size": 100_000, "lead_time_days": 1_825}
_DATES = {"date", "in_service", "retired", "expected"}
_METERS = {"odometer", "annual_usage", "every", "base"}
_COSTS = {"parts_cost", "labor_cost", "cost", "part_cost", "failure_cost", "preventive_cost", "visit_cost"}
_AMOUNTS = {"labor_hours", "downtime_hours", "lead_time_days", "on_hand", "on_order", "size", "nominal", "limit"}
_POSITIVE = {"quantity", "pack_size", "every_days", "life_number", "hours_per_week"}
_NAMES = {"position", "surface", "plane", "mode", "model", "depot", "system", "part_number", "work_order"}
_NAMES |= {"supplier", "purchase_order"}
_LISTS: dict[str, Callable[[str], str]] = {"positions": names.position_key, "models": names.key}
_YES_OR_NO = {"meter_replaced", "original_parts", "inspected"}


def option(field: str) -> str:
    return "--" + field.replace("_", "-")


def new_name(name: str, what: str) -> str:
    """The tidy name, unless a file could not carry it: an export must read back to the same lives."""
    name = names.checked(name, what)
    if re.match(NO_NAME if what in ("vehicle", "model") else PLACEHOLDER, name):
        remedy = "Give its name, or leave it out" if what in ("model", "position") else "Give its name"
        raise FleetrelError(f'"{name}" stands for a missing value, so it cannot name a {what}. {remedy}.')
    if re.match(CUT_SHORT, name):
        raise FleetrelError(f'"{name}" is a number that a spreadsheet has cut short. Write the {what} out.')
    return _written_out(name, what)


def _written_out(name: str, what: str) -> str:
    if re.match(DITTO, name) or re.match(SPREADSHEET_ERROR, name):
        raise FleetrelError(f'"{name}" only stands in for the {what}. Write it out.')
    return name


def read(given: Mapping[str, Typed], unit: str, currency: str) -> dict[str, Any]:
    """The stored value of each field that was given. Every problem is reported at once."""
    values, problems = {}, {}
    for field, typed in given.items():
        if typed is None:
            continue
        try:
            values[field] = _value(field, typed, unit, currency)
        except FleetrelError as problem:
            problems[field] = str(problem)
    if problems:
        raise Unreadable(problems)
    return values


def only(given: Mapping[str, Typed], allowed: list[str], what: str) -> None:
    """Refuse a field that this kind of record does not have."""
    if extra := [option(field) for field, typed in given.items() if typed is not None and field not in allowed]:
        raise FleetrelError(f"{what} has no {' or '.join(extra)}. It takes {', '.join(map(option, allowed))}.")


def _value(field: str, typed: Typed, unit: str, currency: str) -> Any:
    place = option(field)
    text = unmistakable(typed) if isinstance(typed, float | Decimal) else str(typed)
    text = names.printable(text).strip()
    if not text:
        return None
    if field in _DATES:
        return parse_date(typed if isinstance(typed, date) else text, place)
    if field in _METERS:
        return parse_meter(text, unit, place)
    if field in _COSTS:
        return _cost(text, place, currency)
    if field.endswith("_hours") and (clock := re.fullmatch(r"(\d{1,5}):([0-5]\d)", text)):
        return round(int(clock[1]) + int(clock[2]) / 60, 6)
    if field in _AMOUNTS | _POSITIVE:
        return _amount(field, text)
    if field == "min_reliability":
        share = parse_number(text.removesuffix("%"), place) / (100 if text.endswith("%") else 1)
        if not 0 < share < 1:
            raise FleetrelError(f'{place}: "{text}" is not a share between 0 and 1. Write it as 0.95 or 95%.')
        return share
    if field in _YES_OR_NO:
        return text == "True" or (text != "False" and _one_of(text, ("yes", "no"), place) == "yes")
    if field == "kind":
        return _one_of(text, EVENT_KINDS, place)
    if field == "clock":
        return _one_of(text, CLOCKS, place)
    if field == "unit":
        return parse_unit(text)
    if field in _LISTS:
        return _list(field, text) or None
    longest = names.MAX_NAME_LENGTH if field in _NAMES else MAX_TEXT_LENGTH
    if len(text) > longest:
        raise FleetrelError(f"{place}: the text has {len(text):,} characters. Shorten it to {longest:,}.")
    if field in ("model", "position", "surface"):
        return new_name(text, field)
    return _written_out(names.tidy(text), field.replace("_", " ")) if field in _NAMES else text


def _amount(field: str, text: str) -> float:
    place = option(field)
    number = parse_number(text, place)
    if number < 0 or (number == 0 and field in _POSITIVE):
        raise FleetrelError(f'{place}: "{text}" must be {"above zero" if field in _POSITIVE else "zero or more"}.')
    if number > _LARGEST.get(field, number):
        raise FleetrelError(f'{place}: "{text}" cannot be right. The most that is taken is {_LARGEST[field]:,}.')
    return number


def _list(field: str, text: str) -> tuple[str, ...]:
    """The names in a list. A lone number of positions stands for that many, numbered from 1."""
    if field == "positions" and re.fullmatch(r"-?[0-9]{1,12}", text):
        if not 1 <= int(text) <= MOST_POSITIONS:
            raise FleetrelError(f"--positions: a vehicle can have 1 to {MOST_POSITIONS} of a component, not {text}.")
        return tuple(str(number) for number in range(1, int(text) + 1))
    typed = [new_name(item, field[:-1]) for item in text.split(";" if ";" in text else ",") if item.strip()]
    items = tuple({_LISTS[field](item): item for item in typed}.values())
    if field == "positions" and len(items) > MOST_POSITIONS:
        raise FleetrelError(f"--positions: the list has {len(items):,} names. The most is {MOST_POSITIONS}.")
    return items


def is_count(positions: tuple[str, ...]) -> bool:
    """Whether positions only say how many there are."""
    return bool(positions) and positions == tuple(str(number) for number in range(1, len(positions) + 1))


def _one_of(text: str, choices: tuple[str, ...], place: str) -> str:
    if text.casefold() not in choices:
        raise FleetrelError(f'{place}: "{text}" is not one of {", ".join(choices)}.{names.did_you_mean(text, choices)}')
    return text.casefold()


def _cost(text: str, place: str, currency: str) -> Decimal:
    amount = parse_money(text, place)
    named = CURRENCY_OF_WORD.get(re.sub(r"[\d\s.,'’+-]", "", text).casefold(), "")
    kept = CURRENCY_OF_WORD.get(currency.casefold(), currency)
    if named.isalpha() and kept.isalpha() and named != kept:
        raise FleetrelError(f'{place}: "{text}" is in {named}, but this database keeps {currency}. Convert it first.')
    if amount < 0:
        raise FleetrelError(f'{place}: "{text}" is below zero. To lower a cost, amend the record that holds it.')
    return amount


def as_option(field: str, value: Any) -> str:
    """The option that sets a field to a stored value, ready for a shell."""
    if isinstance(value, bool):
        return option(field if value else f"no_{field}")
    if isinstance(value, float | Decimal):
        value = unmistakable(value)
    if isinstance(value, tuple):
        # The semicolon keeps a lone name from being read as a count, or parted at its commas.
        value = f"{value[0]};" if len(value) == 1 else ";".join(value)
    text = "" if value is None else str(value)
    return f"{option(field)}{'=' if text.startswith('-') else ' '}{quoted(text)}"


def shown(value: Any) -> str:
    """A stored value, as a reply quotes it."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float | Decimal):
        return in_full(value)
    if isinstance(value, tuple):
        return str(len(value)) if is_count(value) else ", ".join(value)
    return "(none)" if value is None else str(value)
