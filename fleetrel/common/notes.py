"""What is said beside a result: a doubt, a limit, or something that was left out."""

from collections.abc import Iterable
from typing import Any, Self

from fleetrel.common.messages import Message


class Note(Message):
    """A warning with its parts kept apart. As a string it is the sentence and then the remedy.

    `code` names the kind of note, such as "few-failures". `subject` is the component, vehicle or file that it is
    about, or None for the whole fleet. `sentence` says what is so, and names no field or action. `remedy` says what
    to do, and may name both. A front end words those, or looks up a remedy of its own by the code.
    """

    code: str
    subject: str | None
    sentence: str
    remedy: str

    def __new__(cls, code: str, sentence: str, remedy: str = "", subject: str | None = None) -> Self:
        note = super().__new__(cls, sentence, " ", remedy) if remedy else super().__new__(cls, sentence)
        note.code = code
        note.subject = subject
        note.sentence = sentence
        note.remedy = remedy
        return note

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.code, self.sentence, self.remedy, self.subject


def about(subject: str, notes: Iterable[str]) -> list[Note]:
    """The notes that concern one component, vehicle or file."""
    return [note for note in notes if isinstance(note, Note) and note.subject == subject]
