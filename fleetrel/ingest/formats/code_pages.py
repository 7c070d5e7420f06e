"""Which code page a text is in, when it is not Unicode.

A file may hold one accented word, which is too little for a statistical detector. So the words are read in each
likely code page, and checked against the spelling of the languages that use it. charset-normalizer must agree before
a text is taken as East Asian, and suggests the code pages that are not known here.
"""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

_VOWEL = "[aeiouyáéíóúýąęěů]"
_AS_IN_FRENCH = "[b-df-hj-np-tv-z]{1,3}[eé]|[gq]ue|s$"  # what follows è
_C_CARON = f"(?<=[aeou])č|č(?!{_AS_IN_FRENCH})|č(?=k)|(?<=i)č(?=n)"
# By language: the letters beyond a to z, each with the neighbours that it can have. The neighbours matter where one
# byte is a vowel in one code page and a consonant in another, as with è and č.
_LETTERS = {
    "German": "[äöüßé]",
    "French": f"[éàçëôœü]|(?<=[aeou])ï|(?<![aeo])è(?={_AS_IN_FRENCH})|"
    "[âê](?=[bcglmnptv])|(?<=[aog])î|^î|(?<=o)ù|û(?=[clrt]|$)",
    "Spanish": f"[áéíóúü]|(?<={_VOWEL})ñ(?={_VOWEL})",
    "Portuguese": "[áéíóúàôç]|â(?=[mn])|ê(?=[bcdlmnsx]|$)|ã(?=[eio])|(?<=[çhm])ã$|õ(?=e)",
    "Italian": "[àéò]$|(?<![aeiour])è$|(?<=[dsl])ì$|(?<=i)ù$",
    "Nordic": "[åäöé]|(?<![aeiou])[æø](?![aiou])",
    "Icelandic": "[áéíóúýöæ]|^þ|(?<=.)ð",
    "Polish": f"[óąśźż]|ł(?!$)|(?<![lmt])ł|(?<=[^aeouy])ę|ń(?!{_VOWEL})|(?<={_VOWEL}|[śź])ć|ć(?=[mw])",
    "Czech": f"[áéíóúýďňšťž]|{_C_CARON}|(?<=[bdfmnptv])ě|(?<=[^aeiouy])ů|ř(?={_VOWEL})|(?<={_VOWEL})ř",
    "Slovak": f"[áäéíóôúýďľňšťž]|{_C_CARON}",
    "Hungarian": "[áéíóöúü]|(?<![aeiou])[őű](?!e[ms]$)",
    "Croatian": f"[šž]|{_C_CARON}|[ćđ](?={_VOWEL})|(?<={_VOWEL})[ćđ]",
    "Romanian": "[şţ]|^î|â(?=[imnrstu])|ă(?![eo])",
    "Turkish": "[çöşü]|(?<=[gkl])â|(?<![aeiou])ı(?![aeiou])|(?<=[aeıioöuü])ğ",
    "Lithuanian": "[ąčęėįšųūž]",
    "Latvian": "[āčēģīķļņšūž]",
}
_CENTRAL = ("Polish", "Czech", "Slovak", "Hungarian", "Croatian", "Romanian")
_WESTERN = ("German", "French", "Spanish", "Portuguese", "Italian", "Nordic", "Icelandic")
_LANGUAGES = {
    "cp1252": _WESTERN,
    "cp1250": _CENTRAL,
    "cp1254": ("Turkish",),
    "iso8859-2": _CENTRAL,
    "cp1257": ("Lithuanian", "Latvian"),
    "cp850": _WESTERN,
    "cp852": _CENTRAL,
}
_USUAL = ("cp1252", "cp1250", "cp1254", "cp1251")
_RARER = ("iso8859-2", "cp1257", "cp850", "cp852")  # only ever suggested
# By encoding, the ranges of the two bytes of its everyday characters. The narrower come first.
_EAST_ASIAN = {
    "cp932": rb"[\x81-\x83\x88-\x98].|[\xa6-\xdf]",
    "cp949": rb"[\xa1\xa3\xb0-\xc8][\xa1-\xfe]",
    "gb18030": rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]|\xa8[\xa1-\xba]",  # the latter are é, ü and the like
    "euc_jp": rb"[\xa1\xa3-\xa5\xb0-\xcf][\xa1-\xfe]",
    "cp950": rb"[\xa1\xa2\xa4-\xc6].",
}
_OTHERS = ["cp1253", "cp1255", "cp1256", "cp1258", "cp874", "cp866", "koi8_r", "mac_roman"]
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
_SIGNS = re.compile("[’–—…•·°€§×µ№´\u00a0]|^[‘“„«»ºª©]|[‘“”«»®™]$|²$|(?<=[mt])³$|(?<=^[Nn])º")
_CYRILLIC = re.compile("[А-ЯЁІЇЄҐЎ]*[а-яёіїєґў]*|(?:[А-ЯЁ][а-яё]{2,})+|к[А-Я][а-я]?")
_NOT_CYRILLIC = re.compile("^[ъыь]|[аеиоуыэюяй][ъыь]|[бвгджзклмнпрстфхцчшщ]й|[бвгджзйклмнпрстфхцчшщ]{6}")
_COMMONEST_CYRILLIC = "оеаиінтсрвлк"  # seven letters in ten of Russian and of Ukrainian
_MOST_WORDS = 500
_FEWEST_CHARACTERS = 8  # distinct ones, to tell the East Asian encodings apart


@dataclass(frozen=True)
class Guess:
    pages: list[str]  # the likeliest first; none if nothing fits
    sure: bool = False


class _Fit(NamedTuple):
    words: int  # that some language could have
    in_one_language: int  # of the code page's own

    def beats(self, other: "_Fit") -> bool:
        return self != other and self.words >= other.words and self.in_one_language >= other.in_one_language


def guess_east_asian(sample: bytes) -> Guess:
    """`sample` is whole lines."""
    pages = [page for page in _EAST_ASIAN if _is_everyday_text(sample, page)]
    if not pages:
        return Guess([])
    characters = {character for character in sample.decode(pages[0]) if not character.isascii()}
    # The bytes of every Korean syllable are an everyday Chinese character too, so Korean needs more proof.
    if len(characters) < (2 * _FEWEST_CHARACTERS if pages[0] == "cp949" else _FEWEST_CHARACTERS):
        return Guess(sorted(pages, key=lambda page: page != "gb18030"))
    detected = _detect(sample, pages)
    return Guess(list(dict.fromkeys([*detected[:1], *pages])), sure=detected[:1] == pages[:1])


def _is_everyday_text(sample: bytes, page: str) -> bool:
    try:
        text = sample.decode(page)
    except UnicodeDecodeError:
        return False
    characters = [character.encode(page, "replace") for character in set(text) if not character.isascii()]
    everyday = [code for code in characters if re.fullmatch(_EAST_ASIAN[page], code, re.DOTALL)]
    # An accented letter and the one after it can pass for one character, in the middle of a Latin word.
    runs = re.findall(r"([a-z]?)([^\0-\x7f]+)(?=([a-z]?))", text)
    lone = sum(len(run) == 1 or bool(before or after) for before, run, after in runs)
    # Any bytes at all are half-width kana, which seldom stand alone.
    wide = any(len(code) > 1 for code in everyday)
    return wide and len(everyday) >= 0.9 * len(characters) and lone <= len(runs) / 2


def guess_alphabetic(sample: bytes) -> Guess:
    words = [word for word in dict.fromkeys(_WORD.findall(sample)) if len(word) > 1 and not word.isascii()]
    words = words[:_MOST_WORDS]
    if not words:
        # Only signs and single letters: the numero and euro signs of Windows-1251, or a letter on a number plate.
        russian = re.search(rb"[\xb9\x88]|[\xc0-\xd6\xd8-\xff]\d|\d ?[\xe3\xf0\xf7]", sample)
        if not russian and re.search(rb"[\x8c\x8f\xaf\xb3]", sample):
            return Guess(["cp1250", "cp1252", "cp1251"])
        return Guess(["cp1251" if russian else "cp1252"], sure=True)
    fits = {page: _cyrillic_fit(words) if page == "cp1251" else _latin_fit(words, page) for page in (*_USUAL, *_RARER)}
    fitting = [page for page in _USUAL if fits[page].words >= 0.75 * len(words)]
    fitting += [
        page
        for page in _RARER
        if fits[page].in_one_language >= 0.75 * len(words) and all(fits[page].beats(fits[usual]) for usual in _USUAL)
    ]
    if not fitting:
        return _guess_from_letters_alone(words)
    unbeaten = [page for page in fitting if not any(fits[other].beats(fits[page]) for other in fitting)]
    # Pages that give the same words are one reading.
    readings: dict[str, str] = {}
    for page in sorted(unbeaten, key=fits.__getitem__, reverse=True):
        readings.setdefault(b" ".join(words).decode(page, "replace"), page)
    pages = list(readings.values())
    if pages and pages[0] in _RARER:
        return Guess([*pages, *(page for page in fitting[:1] if page in _USUAL)])
    return Guess(pages, sure=len(pages) == 1)


def _guess_from_letters_alone(words: list[bytes]) -> Guess:
    """For brands and names that follow no known spelling: the Latin code pages in which they are at least letters."""
    latin = [page for page in _USUAL if page in _LANGUAGES]
    readings = {page: [piece for word in words for piece in _pieces(word, page)] for page in latin}
    pages = [page for page in latin if all(piece.isalpha() and not _is_jumbled(piece) for piece in readings[page])]
    return Guess(pages, sure=pages == latin and all(readings[page] == readings[latin[0]] for page in latin))


def guess_other(sample: bytes) -> Guess:
    return Guess(_detect(sample, [*_OTHERS, *_USUAL, *_EAST_ASIAN])[:3])


def _pieces(word: bytes, page: str) -> list[str]:
    return [piece for piece in _SIGNS.split(word.decode(page, "replace")) if not piece.isascii()]


def _latin_fit(words: list[bytes], page: str) -> _Fit:
    spellings = {name: re.compile(f"(?>[a-z]|{letters})+") for name, letters in _LETTERS.items()}
    # A name may be foreign, so a word may be of any language that is likely beside the page's own.
    likely = dict.fromkeys([*_LANGUAGES[page], *_WESTERN, *_CENTRAL, "Turkish"])
    fitting = 0
    by_language: Counter[str] = Counter()
    for word in words:
        pieces = _pieces(word, page)
        if not any(map(_is_jumbled, pieces)):
            small = [piece.replace("İ", "i").lower() for piece in pieces]
            languages = [name for name in likely if all(map(spellings[name].fullmatch, small))]
            fitting += bool(languages)
            by_language.update(languages)
    return _Fit(fitting, max(by_language[name] for name in _LANGUAGES[page]))


def _is_jumbled(word: str) -> bool:
    """Accented letters with no plain one are another alphabet, and so is an accented capital after a small letter."""
    if len(word) > 2 and not re.search("[A-Za-z]", word):
        return True
    return any(a.islower() and b.isupper() and not b.isascii() for a, b in pairwise(word))


def _cyrillic_fit(words: list[bytes]) -> _Fit:
    pieces_by_word = [_pieces(word, "cp1251") for word in words]
    letters = "".join(piece for pieces in pieces_by_word for piece in pieces).lower()
    # Greek, Hebrew and KOI8 text also comes out as Cyrillic letters, but not as the usual ones.
    share = sum(map(letters.count, _COMMONEST_CYRILLIC)) / max(len(letters), 1)
    if (len(letters) >= 8 and share < 0.4) or (len(letters) >= 20 and share < 0.5):
        return _Fit(0, 0)
    fitting = sum(
        all(_CYRILLIC.fullmatch(piece) and not _NOT_CYRILLIC.search(piece.lower()) for piece in pieces)
        for pieces in pieces_by_word
    )
    return _Fit(fitting, fitting)


def _detect(sample: bytes, pages: list[str]) -> list[str]:
    """charset-normalizer's choices among some pages, from the cells that are not plain ASCII."""
    from charset_normalizer import from_bytes

    cells = [cell for cell in dict.fromkeys(re.split(rb'[,;\t\r\n"]+', sample)) if not cell.isascii()]
    return [match.encoding for match in from_bytes(b" ".join(cells[:_MOST_WORDS]), cp_isolation=pages)]
