"""What a header says: a name, however it is spelled, and perhaps a unit."""

import re
import unicodedata
from functools import lru_cache

from fleetrel.ingest import languages
from fleetrel.ingest.basics.column_specs import spellings
from fleetrel.ingest.basics.typed import CURRENCY_OF_WORD
from fleetrel.records import names
from fleetrel.records.units import UNIT_OF_WORD

_WORDS = {
    "minutes": "min mins minute minutes мин минут минуты",
    "weeks": "wk wks week weeks нед недель недели",
    "months": "month months мес месяцев",
    "years": "yr yrs year years лет год годы",
    "cycles": "cycle cycles циклов циклы",
    "mm": "mm мм",
    "µm": "µm μm um мкм",
    "inches": "in inch inches",
    "pieces": "pc pcs ea each piece pieces шт штук",
    "hours": "чел-ч н/ч нормо-ч",
    "litres": "l л",
}
UNITS = {
    **{word: unit for unit, said in languages.meanings("units").items() for word in spellings(said)},
    **UNIT_OF_WORD,
    **CURRENCY_OF_WORD,
    **{word: unit for unit, said in _WORDS.items() for word in said.split()},
}
_PLAIN_LETTERS = str.maketrans({"ł": "l", "ı": "i", "ø": "o", "đ": "d", "œ": "oe", "æ": "ae"})
_THOUSANDS = re.compile(
    r"^(?:in |в )?(?:thousands?(?: of)?|тыс(?:яч[аих]*)?\.?|(?:тис|tys|tsd)\b\.?"
    r"|[x×*]? ?1[ ,.]?000s?|'?000s?|k(?= ))\s*"
)


@lru_cache(maxsize=4096)
def words(text: str) -> str:
    """`Unit #`, `unit_no` and `UnitNo.` are the same words."""
    text = unicodedata.normalize("NFKC", re.sub(r"[#№]|\b[Nn]\.?[°º]", " no ", names.tidy(text)))
    text = re.sub(r"(?<=[a-zа-я]{2})(?=[A-ZА-Я][a-zа-я]|ID\b)", " ", text).casefold().replace("ё", "е")
    return " ".join(re.findall(r"[^\W_]+", without_accents(text).replace("labour", "labor")))


def without_accents(text: str) -> str:
    """Small Latin letters as a keyboard without accents types them. Cyrillic й and ї are letters of their own."""
    if text.isascii():
        return text
    bare = re.sub("(?<=[a-z])[\u0300-\u036f]+", "", unicodedata.normalize("NFD", text))
    return unicodedata.normalize("NFC", bare).translate(_PLAIN_LETTERS)


def squeezed(text: str) -> str:
    return re.sub(r"(?<=.)(?:number|num|nbr|nr)$", "no", words(text).replace(" ", ""))


def split_unit(header: str) -> tuple[str, str]:
    """The name and the unit of `Odometer (mi)`, `Пробег, км` or `life_km`."""
    if parts := re.fullmatch(r"(.+?)[(\[]([^()\[\]]*)[)\]]\W*", header):
        return parts[1].strip(), parts[2].strip()
    for gap in re.finditer(r"[,\s_]+", header):
        if gap.start() and is_unit(header[gap.end() :]):
            return header[: gap.start()], header[gap.end() :]
    return header, ""


def read_unit(text: str) -> tuple[str | None, float]:
    """The unit that a text names ("" for none, None for an unknown one) and its multiple, as in `thousand km`."""
    text, thousands = _THOUSANDS.subn("", names.key(text).replace("_", " "))
    text = re.sub(r"^(?:in|en|em|w) (?=.)|\s*(?:/|per |в )(?:year|yr|год)$", "", text).rstrip(".")
    return UNITS.get(text) if text else "", 1000.0 if thousands else 1.0


def is_unit(text: str) -> bool:
    unit, multiple = read_unit(text)
    pattern = re.fullmatch(
        r"(?i)(?:([ymdгмд])\1{1,3}[-./]?){3}|(?:tt|jj|dd|gg)[-./](?:mm|aa)[-./](?:jjjj|aaaa|rrrr|yyyy)", text
    )
    return bool(unit or pattern or (unit == "" and multiple > 1 and not text.isdigit()))
