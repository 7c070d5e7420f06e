"""Turns a text into clauses. Logs say the same things again and again, so each clause is worked out once."""

from dataclasses import dataclass
from functools import lru_cache

from fleetrel.text.grammar.clauses import parsed
from fleetrel.text.grammar.ellipsis import INSERTS, with_filters_last
from fleetrel.text.grammar.mentions import Clause, Step
from fleetrel.text.terms import Lookup, Term
from fleetrel.text.tokens import COLON, COMMA, DASH, SEPARATORS, STOP, folded, split_clauses
from fleetrel.text.vocabulary import Meaning

_CACHED = 30_000
_MOST_JOINED = 6
# A full stop after an abbreviation ends nothing. Those are the forms in spellings.txt, give or take these.
_ALSO_CUT_SHORT = {"frt", "fr", "rr", "lh", "rh", "no", "qty", "пер", "перед", "зад", "задн", "лев", "прав", "передн"}
_NOT_CUT_SHORT = {"tire", "lamp", "headlamp", "windshield", "bushing", "disk", "a/c", "aircon", "assy", "break"}


@dataclass(frozen=True, slots=True)
class _Piece:
    """The text between two separators."""

    words: str
    terms: list[Term]
    clause: Clause
    steps: dict[str, Step]  # by the separator after it
    leans_back: bool  # it may need the piece before a comma, as `filter` needs `oil`
    leans_on: bool  # it may need the piece after a comma, as `air` needs `fuel filters`
    abbreviated: bool
    bare_noun: bool  # it may begin a catalogue's name, as in `filter assy - oil`
    open_ended: bool  # it may need the next piece for any of these reasons, or as `front` needs `rear pads`


class Cutter:
    def __init__(self, lookup: Lookup) -> None:
        self._lookup, self._vocabulary = lookup, lookup.vocabulary
        self._piece = lru_cache(_CACHED)(self._read_piece)
        self._joined = lru_cache(_CACHED)(self._read_joined)
        self._step = lru_cache(_CACHED)(Step)

    def steps(self, text: str) -> tuple[Step, ...]:
        """The text's clauses. Pieces that need each other are read as one."""
        cuts = split_clauses(with_filters_last(folded(text)))
        cuts.append("\n")
        steps: list[Step] = []
        run: tuple[str, ...] = ()  # the last clause's pieces and the marks between them, if it has several
        last, mark = None, ""
        for place in range(0, len(cuts), 2):
            written, next_mark = cuts[place], cuts[place + 1]
            piece = self._piece(written)
            if not piece.words:
                if steps and steps[-1].after == COMMA:
                    steps[-1], mark = self._step(steps[-1].clause, SEPARATORS[next_mark]), next_mark
                continue
            if (
                last
                and (last.open_ended or piece.leans_back)
                and len(run) < 2 * _MOST_JOINED
                and _need_each_other(last, mark, piece)
            ):
                spaced = mark in ",/" and written[0] == " "
                run = (*(run or (last.words,)), ", " if spaced else mark, piece.words)
                steps[-1] = self._step(self._joined(run), SEPARATORS[next_mark])
            else:
                run = ()
                steps.append(piece.steps[SEPARATORS[next_mark]])
            last, mark = piece, next_mark
        return tuple(steps)

    def _read_piece(self, written: str) -> _Piece:
        words = written.strip()
        if words != written:
            return self._piece(words)
        heads, beginnings = self._vocabulary.heads, self._vocabulary.beginnings
        terms = self._lookup.terms(words)
        leans_back = leans_on = False
        if terms:
            first, last = terms[0], terms[-2] if len(terms) > 1 and terms[-1].key == "assembly" else terms[-1]
            leans_back = first.key in heads or (first.role == "unknown" and first.key in beginnings)
            incomplete = last.role in ("filler", "unknown", "head") or last.meaning.weak or last.key == "oil"
            leans_on = (last.key in heads and not last.text.endswith("s")) or (incomplete and last.key in beginnings)
        last_word = words.rpartition(" ")[2]
        cut_short = last_word in self._vocabulary.spellings or last_word in _ALSO_CUT_SHORT
        abbreviated = cut_short and last_word not in _NOT_CUT_SHORT
        named = [term for term in terms if term.role not in ("padding", "code")]
        bare_noun = len(named) == 1 and named[0].key in heads and not named[0].text.endswith("s")
        bare_noun = bare_noun or (bool(terms) and not named and terms[0].key in INSERTS)
        clause = parsed(terms, self._vocabulary)
        steps = {after: Step(clause, after) for after in (STOP, COMMA, COLON, DASH)}
        open_ended = leans_on or abbreviated or bare_noun or (bool(terms) and terms[-1].role == "position")
        return _Piece(words, terms, clause, steps, leans_back, leans_on, abbreviated, bare_noun, open_ended)

    def _read_joined(self, run: tuple[str, ...]) -> Clause:
        terms: list[Term] = []
        words = run[0]
        for mark, following in zip(run[1::2], run[2::2], strict=True):
            if mark == ".":
                words += " " + following
            else:
                terms += [*self._piece(words).terms, Term("and", Meaning("and"), ",", mark)]
                words = following
        terms += self._piece(words).terms
        # A catalogue's `bracket,alternator` is offered for teaching without its comma.
        unbroken = self._lookup.terms(" ".join(run[::2])) if "," in run[1::2] else []
        if any(term.meaning.taught and term not in terms for term in unbroken):
            terms = unbroken
        return parsed(terms, self._vocabulary)


def _need_each_other(first: _Piece, mark: str, second: _Piece) -> bool:
    if mark == ".":
        return first.abbreviated
    if mark == "-":
        return first.bare_noun and not any(term.role == "verb" for term in second.terms)
    if mark not in ",/":
        return False
    if first.bare_noun or first.leans_on or (second.leans_back and first.clause.mentions):
        return True
    if first.clause.mentions or not first.terms or not second.terms:
        return False
    return first.terms[-1].role == second.terms[0].role == "position"  # `front, rear pads`
