"""Which of a file's rows the database already has.

Rows are compared on every field that `identifies` a record, and counted: a file with two identical rows adds both, and
adds neither the next time.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import PureWindowsPath
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetrel.common.arrays import Array, Bools, Ints, rank_in_run, starts
from fleetrel.ingest.grid.cells import flags
from fleetrel.ingest.grid.headers import words
from fleetrel.records.fields import RecordKind
from fleetrel.store.imported import Said

# Russian number plates use only the letters that look like Latin ones, and get typed in either alphabet.
_PLATE_LETTERS = str.maketrans("авекмнорстух", "abekmhopctyx")


@dataclass(frozen=True, eq=False)
class Comparison:
    """By row of the file."""

    duplicate: Bools  # stored already
    repeated: Bools  # the same as an earlier row of the file
    revised: Bools  # new, but like a stored record that the file does not have, apart from its details
    twin: Ints  # for a duplicate, its place among the stored rows


def compare(kind: RecordKind, known: Any, new: Any) -> Comparison:
    """Both are Arrow tables of the same facts."""
    size, old = len(known) + len(new), len(known)
    keys = {field.column for field in kind.fields if field.key}
    core_names = [name for name in new.column_names if name in keys]
    core = _refine(np.zeros(size, dtype=np.int64), (_codes(known[name], new[name]) for name in core_names))
    # Only rows that share their core with another can be equal to one.
    rows = np.flatnonzero(np.bincount(core)[core] > 1)
    stored, core = rows < old, core[rows]
    stored_rows, new_rows = rows[stored], rows[~stored] - old
    details = (name for name in new.column_names if name not in keys)
    group = _refine(core, (_codes(known[name].take(stored_rows), new[name].take(new_rows)) for name in details))

    # Stored rows come first within a group, so the rank of a new row counts them too.
    order = np.argsort(group, kind="stable")
    rank = np.empty(len(rows), dtype=np.intp)
    rank[order] = rank_in_run(starts(group[order]))
    held, brought = (np.bincount(group[side], minlength=len(rows))[group] for side in (stored, ~stored))
    duplicate = rank < 2 * held
    unmatched = np.bincount(core[stored & (brought == 0)], minlength=size)[core] > 0

    def by_row(chosen: Bools) -> Bools:
        result = np.zeros(len(new), dtype=bool)
        result[new_rows] = chosen[~stored]
        return result

    # The nth new row of a group is the twin of its nth stored row, which lies `held` places before it.
    place = np.empty(len(rows), dtype=np.intp)
    place[order] = np.arange(len(rows))
    twin = np.zeros(len(new), dtype=np.intp)
    twin[new_rows] = rows[order[place[~stored] - held[~stored]]]
    return Comparison(by_row(duplicate), by_row(~duplicate & (rank > held)), by_row(~duplicate & unmatched), twin)


def stored_with_less(kind: RecordKind, known: Any, new: Any, comparison: Comparison, doubtful: Sequence[str]) -> Bools:
    """Which other new rows equal a stored one, but for `doubtful` facts that it lacks.

    An event stored with no kind is a failure, and one whose job type was taken at its word is a repair.
    """
    poorer = np.zeros(len(new), dtype=bool)
    if not doubtful or not len(known) or comparison.duplicate.all():
        return poorer
    unmatched = np.ones(len(known), dtype=bool)
    unmatched[comparison.twin[comparison.duplicate]] = False
    lacks = [
        flags(pc.not_equal(known[fact], "preventive") if fact == "kind" else known[fact].is_null()) for fact in doubtful
    ]
    gaps = sum(lacking.astype(np.int64) << bit for bit, lacking in enumerate(lacks)) * unmatched
    for pattern in np.unique(gaps[gaps > 0]).tolist():
        lacking = [fact for bit, fact in enumerate(doubtful) if pattern >> bit & 1]
        open_rows = np.flatnonzero(~comparison.duplicate & ~poorer)
        if len(open_rows):
            candidates = known.filter(gaps == pattern).drop_columns(lacking)
            poorer[open_rows] = compare(kind, candidates, new.take(open_rows).drop_columns(lacking)).duplicate
    return poorer


def _codes(known: Any, new: Any) -> Array:
    """Equal values get equal numbers, from 0. In text, case, spacing and hyphens make no difference."""
    if known.null_count + new.null_count == len(known) + len(new):
        return np.zeros(1, dtype=np.int32)
    both = pa.chunked_array([*known.chunks, *new.cast(known.type).chunks], known.type).combine_chunks()
    encoded = both.dictionary_encode(null_encoding="encode")
    if not pa.types.is_string(known.type):
        return encoded.indices.to_numpy()
    keys = pc.replace_substring_regex(pc.utf8_lower(encoded.dictionary.fill_null("")), r"[\s_-]+", " ")
    return pc.utf8_trim_whitespace(keys).dictionary_encode().indices.to_numpy()[encoded.indices.to_numpy()]


def _refine(group: Array, columns: Iterable[Array]) -> Array:
    """Split groups by further columns, and number the result from 0."""
    for codes in columns:
        # Arrow keeps what it has freed, which NumPy cannot use.
        pa.default_memory_pool().release_unused()
        width = int(codes.max(initial=0)) + 1
        if (int(group.max(initial=0)) + 1) * width >= 2**63:
            group = np.unique(group, return_inverse=True)[1]
        group = group * width + codes
    return np.unique(group, return_inverse=True)[1]


def lookalikes(new: Iterable[str], every: Iterable[str], key: Callable[[str], str]) -> list[tuple[str, str]]:
    """A few new names, each with a different one that only punctuation, zeros or the alphabet set apart from it."""

    def outline(name: str) -> str:
        plain = words(re.sub(r"(?<=\d)[.,]0+$", "", name)).translate(_PLATE_LETTERS)
        return " ".join(re.findall(r"[1-9][0-9]*|0(?![0-9])|[^\W\d]", plain))

    fresh = list(new)
    unseen = set(fresh)
    first: dict[str, str] = {}
    for name in (*(name for name in every if name not in unseen), *fresh) if fresh else ():
        first.setdefault(outline(name), name)
    pairs = ((name, first[outline(name)]) for name in fresh if outline(name))
    return [(name, other) for name, other in pairs if key(name) != key(other)][:5]


class Memory:
    """What earlier files said about each entry, for facts that have no date and so replace one another.

    A value is news unless the latest file said it, or this same file did when it was last imported. So a changed
    value updates, even back to an older one, and an old file imported again undoes no later file and no edit.
    """

    def __init__(self, source: str, earlier: Iterable[Said]) -> None:
        self._latest: dict[tuple[int, str], Any] = {}
        self._same_file: dict[tuple[int, str], Any] = {}
        for said in earlier:
            facts = {(said.entry, name): value for name, value in said.facts.items()}
            self._latest |= facts
            if PureWindowsPath(said.source).name == PureWindowsPath(source).name:
                self._same_file |= facts

    def is_news(self, entry: int, name: str, value: Any) -> bool:
        return value not in (self._latest.get((entry, name)), self._same_file.get((entry, name)))
