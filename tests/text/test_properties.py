import sys
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fleetrel.text import ACTIONS, Reader, Word, holds_sentences, reader
from fleetrel.text.grammar.account import Carried
from fleetrel.text.vocabulary import built_in

READER = Reader()
LINES = (Path(__file__).parent / "styles.txt").read_text(encoding="utf-8").splitlines()
TEXTS = [line.split(" =>")[0].replace("\\n", "\n") for line in LINES if " =>" in line]
WORDS = sorted({word for text in TEXTS for word in text.split()} | {"x", "pcs", "no", "0", "²", "٣", "轮胎"})
MARKS = [" ", " ", " ", ", ", ",", ". ", "; ", "\n", " - ", ": ", "/", " (", ") "]


def strung(pieces):
    return st.lists(st.tuples(st.sampled_from(pieces), st.sampled_from(MARKS)).map("".join), max_size=8).map("".join)


VOCABULARY = built_in()
VOCABULARY.key("масло")  # brings in the Russian words
ANY_TEXT = st.text() | strung(WORDS) | strung(sorted(VOCABULARY.keys))


@settings(max_examples=300)
@given(ANY_TEXT)
def test_any_string_gives_a_result(text):
    reading = READER.read(text)
    assert all(item.action in ACTIONS and item.part and item.quantity != 0 for item in reading.items)
    assert len({(item.action, item.part, item.position) for item in reading.items}) == len(reading.items)
    assert all(phrase.strip() for phrase in reading.unknown)
    assert READER.action_of(text) in (None, *ACTIONS)
    assert holds_sentences([text]) in (True, False)


@settings(max_examples=30)
@given(ANY_TEXT, st.text(max_size=20), st.sampled_from([None, *ACTIONS]), st.text(max_size=20))
def test_anything_can_be_taught(text, phrase, action, component):
    taught = Reader([Word(phrase, None, action)], [component])
    assert all(item.action in ACTIONS for item in taught.read(f"{phrase} {text} {component}").items)


@settings(max_examples=300)
@given(strung(TEXTS) | strung(WORDS))
def test_the_short_cuts_and_caches_change_no_reading(text):
    in_full = READER._tell(READER._cutter.steps(text), Carried(), None).reading
    assert READER.read(text) == in_full


def steps(text):
    """The lines of Python that a fresh reader runs."""
    fresh, count = reader.Reader(), 0

    def trace(frame, event, argument):
        nonlocal count
        count += 1
        return trace

    fresh.read(text[:50])
    earlier = sys.gettrace()
    sys.settrace(trace)
    try:
        fresh.read(text)
    finally:
        sys.settrace(earlier)
    return count


@settings(max_examples=15)
@given(strung(WORDS).filter(str.strip))
def test_the_work_grows_in_step_with_the_length(text):
    assert steps(text * 160) < 2.5 * steps(text * 80) + 1000


@pytest.mark.parametrize(
    "unit",
    ["oil ", "front ", "foo ", "and ", "air, ", "replaced. ", "pads worn ", "r/r ", "rebuilt ", "next pads ", "comp, "],
)
def test_a_long_run_of_one_word_takes_no_more_work_a_word(unit):
    assert steps(unit * 400) < 2.5 * steps(unit * 200) + 1000
