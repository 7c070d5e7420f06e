"""Names that are probably two spellings of one thing."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from rapidfuzz import process
from rapidfuzz.distance import OSA

from fleetrel.records import names

# Cyrillic letters that number plates share with Latin ones.
_LOOK_ALIKE = str.maketrans("авеёкмнорстух", "abeekmhopctyx")
_SHORT_WORD = 3  # LH and RH, or "fan" and "pan", differ on purpose


def _pieces(name: str) -> list[str]:
    """Words and numbers, without punctuation, leading zeros, or an O typed for a zero."""
    text = re.sub(r"(?<=\d)o(?=\d)", "0", names.key(name).translate(_LOOK_ALIKE))
    return [piece.lstrip("0") or "0" for piece in re.findall(r"\d+|[^\W\d_]+", text)] or [text]


def similar_vehicles(spellings: Sequence[str]) -> list[tuple[int, int]]:
    """Pairs of places in `spellings`. Fleet numbers differ by one digit on purpose, so the digits must agree."""
    pieces = [_pieces(name) for name in spellings]
    digits = [" ".join(filter(str.isdecimal, name_pieces)) for name_pieces in pieces]
    letters = ["".join(piece for piece in name_pieces if not piece.isdecimal()) for name_pieces in pieces]
    shapes = [re.sub(r"(?<=\D) | (?=\D)", "", " ".join(name_pieces)) for name_pieces in pieces]
    pairs, users = set(_equal(shapes)), Counter(letters)
    by_number = defaultdict(list)
    for i, number in enumerate(digits):
        if number and users[letters[i]] > 1:
            by_number[number].append(i)
    # A prefix that one vehicle alone has, beside a common one: BSU-12 and BUS-12, or "Bus 12" and 12.
    for i, prefix in enumerate(letters):
        if users[prefix] == 1:
            for j in by_number[digits[i]]:
                if not prefix or not letters[j] or (len(letters[j]) > 2 and OSA.distance(prefix, letters[j]) == 1):
                    pairs.add((min(i, j), max(i, j)))
    return sorted(pairs)


def similar_components(spellings: Sequence[str]) -> list[tuple[int, int]]:
    """Pairs of places in `spellings` with the same words in any order, or one slip of the finger apart."""
    pieces = [_pieces(name) for name in spellings]
    joined = ["".join(name_pieces) for name_pieces in pieces]
    pairs = {*_equal(joined), *_equal([" ".join(sorted(name_pieces)) for name_pieces in pieces])}
    for i, spelling in enumerate(joined):
        for _, _, step in process.extract(spelling, joined[i + 1 :], scorer=OSA.distance, score_cutoff=1, limit=None):
            differing = set(pieces[i]) ^ set(pieces[i + 1 + step])
            if not any(map(str.isdecimal, differing)) and max(map(len, differing), default=0) > _SHORT_WORD:
                pairs.add((i, i + 1 + step))
    return sorted(pairs)


def _equal(keys: Sequence[str]) -> Iterator[tuple[int, int]]:
    first: dict[str, int] = {}
    for i, key in enumerate(keys):
        if first.setdefault(key, i) != i:
            yield first[key], i
