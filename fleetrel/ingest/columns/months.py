"""The names of months and weekdays. Babel is loaded only when a date holds a word that is not English."""

from collections import defaultdict
from functools import cache

from fleetrel.ingest import languages
from fleetrel.ingest.basics.column_specs import spellings
from fleetrel.ingest.grid.headers import without_accents

# Not from `calendar`, whose names follow the computer's locale.
_ENGLISH = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_SHORTEST = 3  # letters of an abbreviation


def month_number(word: str) -> int | None:
    """The month that a word names or begins, in small letters without accents. `jui` could be two, and is none."""
    return _english_months().get(word) or _all_months().get(word)


def is_beside_date(word: str) -> bool:
    """Whether a word is a weekday, or a small word such as the `de` of `3 de mayo`."""
    return word in _other_words()


@cache
def _english_months() -> dict[str, int]:
    return _by_beginning([(name, number) for number, name in enumerate(_ENGLISH, 1)])


@cache
def _all_months() -> dict[str, int]:
    from babel.dates import get_month_names

    names = [(name, int(n)) for n, said in languages.meanings("months").items() for name in spellings(said)]
    for code in ("ru", *languages.codes()):
        in_dates = get_month_names("wide", "format", code)
        alone = get_month_names("wide", "stand-alone", code)
        short = get_month_names("abbreviated", "format", code)
        names += [(name, number) for form in (in_dates, alone, short) for number, name in form.items()]
    return _by_beginning(names)


@cache
def _other_words() -> set[str]:
    from babel.dates import get_day_names

    words = spellings(languages.meanings("labels")["beside_date"])
    for code in ("ru", *languages.codes()):
        words += [*get_day_names("wide", locale=code).values(), *get_day_names("abbreviated", locale=code).values()]
    return {part for word in words for part in _plain(word).split("-")}


def _by_beginning(names: list[tuple[str, int]]) -> dict[str, int]:
    months = defaultdict(set)
    for name, number in names:
        word = _plain(name)
        for size in range(_SHORTEST, len(word) + 1):
            months[word[:size]].add(number)
    return {beginning: min(numbers) for beginning, numbers in months.items() if len(numbers) == 1}


def _plain(name: str) -> str:
    return without_accents(name.casefold()).rstrip(".")
