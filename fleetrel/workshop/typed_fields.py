"""A record's fields as a person types them."""

import re
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from fleetrel.common.dates import parse_date
from fleetrel.common.errors import FleetrelError
from fleetrel.common.messages import Input, Message, joined
from fleetrel.common.phrases import as_typed, in_full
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
from fleetrel.records.fields import CHOICE, DATE, FLAG, HOURS, METER, MONEY, NAMES, SHARE, TEXT, UNIT, Field, Kind
from fleetrel.records.units import parse_unit
from fleetrel.workshop.replies import Unreadable

# None: not given. Empty text: no value, which clears one that was there.
Typed = str | float | Decimal | date | bool | tuple[str, ...] | None

Day = date | str | None  # None is today

MAX_TEXT_LENGTH = 10_000
MOST_POSITIONS = 200
_SAME_ITEM: dict[str, Callable[[str], str]] = {"positions": names.position_key}  # other lists compare as names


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


def day_or_today(typed: Day) -> date:
    return parse_date(typed, Input("date")) if typed else date.today()


def read(kind: Kind, given: Mapping[str, Typed], unit: str, currency: str) -> dict[str, Any]:
    """The stored value of each field that was given. Every problem is reported at once."""
    values, problems = {}, {}
    for name, typed in given.items():
        if typed is None:
            continue
        try:
            values[name] = value_of(kind[name], typed, unit, currency)
        except FleetrelError as problem:
            problems[name] = problem.message
    if problems:
        raise Unreadable(problems)
    return values


def only(given: Mapping[str, Typed], allowed: Sequence[Field], what: str) -> None:
    """Refuse a field that this kind of record does not have."""
    known = {field.name for field in allowed}
    if extra := [Input(name) for name, typed in given.items() if typed is not None and name not in known]:
        raise FleetrelError(f"{what} has no ", joined(" or ", extra), ". It takes ", inputs(allowed), ".")


def inputs(fields: Sequence[Field], separator: str = ", ") -> Message:
    return joined(separator, [Input(field.name) for field in fields])


def missing(kind: Kind, facts: Mapping[str, Any]) -> list[Field]:
    """The fields that a record cannot do without, and lacks."""
    return [field for field in kind.stored if field.required and facts.get(field.column) is None]


def value_of(field: Field, typed: Typed, unit: str = "", currency: str = "") -> Any:
    place = Input(field.name)
    text = names.printable(as_typed(typed)).strip()
    if not text:
        return None
    if field.type is DATE:
        return parse_date(typed if isinstance(typed, date) else text, place)
    if field.type is METER:
        return parse_meter(text, unit, place)
    if field.type is MONEY:
        return _cost(text, place, currency)
    if field.type is SHARE:
        return _share(text, place)
    if field.type.python is float:
        return _amount(field, text)
    if field.type is FLAG:
        return text == "True" or (text != "False" and _one_of(text, ("yes", "no"), place) == "yes")
    if field.type is CHOICE:
        return _one_of(text, field.choices, place)
    if field.type is UNIT:
        return parse_unit(text)
    if field.type is NAMES:
        return _list(field.name, text) or None
    longest = MAX_TEXT_LENGTH if field.type is TEXT else names.MAX_NAME_LENGTH
    if len(text) > longest:
        raise FleetrelError(place, f": the text has {len(text):,} characters. Shorten it to {longest:,}.")
    if field.name in ("model", "position", "surface"):
        return new_name(text, field.name)
    return text if field.type is TEXT else _written_out(names.tidy(text), field.label)


def _share(text: str, place: str) -> float:
    share = parse_number(text.removesuffix("%"), place) / (100 if text.endswith("%") else 1)
    if not 0 < share < 1:
        raise FleetrelError(place, f': "{text}" is not a share between 0 and 1. Write it as 0.95 or 95%.')
    return share


def _amount(field: Field, text: str) -> float:
    if field.type is HOURS and (clock := re.fullmatch(r"(\d{1,5}):([0-5]\d)", text)):
        return round(int(clock[1]) + int(clock[2]) / 60, 6)
    place = Input(field.name)
    number = parse_number(text, place)
    if number < 0 or (number == 0 and field.positive):
        raise FleetrelError(place, f': "{text}" must be {"above zero" if field.positive else "zero or more"}.')
    if number > field.largest:
        raise FleetrelError(place, f': "{text}" cannot be right. The most that is taken is {field.largest:,}.')
    return number


def _list(field: str, text: str) -> tuple[str, ...]:
    """The names in a list. A lone number of positions stands for that many, numbered from 1."""
    if field == "positions" and re.fullmatch(r"-?[0-9]{1,12}", text):
        if not 1 <= int(text) <= MOST_POSITIONS:
            raise FleetrelError(
                Input("positions"), f": a vehicle can have 1 to {MOST_POSITIONS} of a component, not {text}."
            )
        return tuple(str(number) for number in range(1, int(text) + 1))
    typed = [new_name(item, field[:-1]) for item in text.split(";" if ";" in text else ",") if item.strip()]
    items = tuple({_SAME_ITEM.get(field, names.key)(item): item for item in typed}.values())
    if field == "positions" and len(items) > MOST_POSITIONS:
        raise FleetrelError(Input("positions"), f": the list has {len(items):,} names. The most is {MOST_POSITIONS}.")
    return items


def is_count(positions: tuple[str, ...]) -> bool:
    """Whether positions only say how many there are."""
    return bool(positions) and positions == tuple(str(number) for number in range(1, len(positions) + 1))


def _one_of(text: str, choices: tuple[str, ...], place: str) -> str:
    if text.casefold() not in choices:
        raise FleetrelError(place, f': "{text}" is not one of {", ".join(choices)}.{names.did_you_mean(text, choices)}')
    return text.casefold()


def _cost(text: str, place: str, currency: str) -> Decimal:
    amount = parse_money(text, place)
    named = CURRENCY_OF_WORD.get(re.sub(r"[\d\s.,'’+-]", "", text).casefold(), "")
    kept = CURRENCY_OF_WORD.get(currency.casefold(), currency)
    if named.isalpha() and kept.isalpha() and named != kept:
        raise FleetrelError(place, f': "{text}" is in {named}, but this database keeps {currency}. Convert it first.')
    if amount < 0:
        raise FleetrelError(place, f': "{text}" is below zero. To lower a cost, amend the record that holds it.')
    return amount


def as_given(stored: Mapping[str, Any]) -> dict[str, Any]:
    """What an action gives to set fields to these values, which are by column."""
    return {name.removesuffix("_id"): "" if value is None else value for name, value in stored.items()}


def shown(value: Any) -> str:
    """A stored value, as a reply quotes it."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float | Decimal):
        return in_full(value)
    if isinstance(value, tuple):
        return str(len(value)) if is_count(value) else ", ".join(value)
    return "(none)" if value is None else str(value)


def in_words(values: Mapping[str, Any]) -> list[str]:
    """Each field with its value, such as "labor hours 1.5"."""
    return [f"{name.replace('_', ' ')} {shown(value)}" for name, value in values.items()]
