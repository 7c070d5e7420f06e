"""Going through a log's unknown phrases at a terminal."""

from collections.abc import Sequence

import typer

from fleetrel.analysis.records.words import Phrase
from fleetrel.common.errors import FleetrelError
from fleetrel.common.messages import Action
from fleetrel.common.phrases import count
from fleetrel.output.records.words import excerpt
from fleetrel.store import Database
from fleetrel.text import Reader, Word
from fleetrel.workshop.jobs.teaching import meaning_of, reader_after, word_from
from fleetrel_cli.commands.workshop.teach import ANSWERS
from fleetrel_cli.dialogue import answer, ask, change, say

_KEYS = """Enter skips a phrase, y takes the suggestion, w asks word by word,
b takes back the last answer, and q stops and stores your answers."""
_SHORT_FOR = {"yes": "y", "no": "", "n": "", "skip": "", "back": "b", "quit": "q", "stop": "q", "exit": "q"}

Question = tuple[str, Phrase]  # some words, and the listed phrase that they are from


def walk(db: Database, unknown: Sequence[Phrase]) -> None:
    """Ask about each phrase, and teach all the answers in one change. What was answered before Ctrl+C is kept."""
    say(f"{ANSWERS}\n{_KEYS}")
    taught: list[Word] = []
    try:
        _ask_all(db, [(phrase.phrase, phrase) for phrase in reversed(unknown)], taught)
    except typer.Abort:
        say("")
    if taught:
        answer(db, change(db, Action("teach words"), words=taught))
    else:
        say("Nothing was taught.")


def _ask_all(db: Database, waiting: list[Question], taught: list[Word]) -> None:
    """The next question is the last of `waiting`. Words that an earlier answer explains are not asked about."""
    reader = before_teaching = reader_after(db)
    earlier: list[list[Question]] = []  # what was waiting before each answer
    skipped: set[str] = set()
    while waiting:
        words, phrase = waiting.pop()
        left = reader.read(words).unknown
        if left != before_teaching.read(words).unknown:
            waiting += [(rest, phrase) for rest in reversed(left) if rest != words]
            if words not in left:
                continue
        if words in skipped or any(word.phrase == words for word in taught):
            continue
        answered = _ask_about(words, phrase, reader, may_go_back=bool(taught))
        if isinstance(answered, Word):
            earlier.append([*waiting, (words, phrase)])
            taught.append(answered)
            reader = reader_after(db, taught)
        elif answered == "b":
            waiting = earlier.pop()
            say(f'  "{taught.pop().phrase}" is taken back.')
            reader = reader_after(db, taught)
        elif answered == "w":
            waiting += [(word, phrase) for word in reversed(words.split()) if reader.read(word).unknown]
        else:
            skipped.add(words)


def _ask_about(words: str, phrase: Phrase, reader: Reader, may_go_back: bool) -> Word | str:
    """The word to teach, or the key that was typed in its place."""
    suggested = phrase._suggested if words == phrase.phrase else reader.suggest(words)
    offer = f" (y: {suggested.part or suggested.action})" if suggested else ""
    keys = ["", *(["w"] if " " in words else []), *(["b"] if may_go_back else [])]
    say(f"\nIn {count(phrase.jobs, 'job')}, such as: {excerpt(phrase, 56)}")
    while True:
        answered = ask(f'"{words}" is{offer}', "")
        key = _SHORT_FOR.get(answered.casefold(), answered.casefold())
        if key == "q":
            raise typer.Abort
        if key in keys:
            return key
        if key == "y" and suggested:
            return suggested
        if len(key) == 1 and key.isascii():
            say(f"Type a name or an action in full.\n{_KEYS}")
            continue
        try:
            word = word_from(words, answered, reader)
        except FleetrelError as problem:
            say(problem.message)
            continue
        say(f"  It {_as_understood(word, reader)}.")
        return word


def _as_understood(word: Word, reader: Reader) -> str:
    if not word.part:
        return meaning_of(word)
    if known := reader.part(word.part):
        return meaning_of(Word(word.phrase, known.name, word.action))
    return f'now means a new part, "{word.part}"'
