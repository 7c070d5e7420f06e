"""The phrases that were not understood, for a reader and for filling in."""

from dataclasses import replace

from fleetrel.analysis.records.words import Phrase, Words
from fleetrel.output.document import Column, Document, Table, Verdict, table
from fleetrel.store.taught_phrases import IGNORE

_EXAMPLE_WIDTH = 36


def words_document(result: Words, most: int | None = 20) -> Document:
    """The first table is what `import words` reads back, once its Part or Action is filled in."""
    unknown = table(
        "Not understood",
        result.phrases,
        ("phrase", Column("Phrase")),
        (lambda _: None, Column("Part")),
        (lambda _: None, Column("Action")),
        ("jobs", Column("Jobs", "count")),
        ("cost", Column("Cost", "money", result.currency)),
        ("suggestion", Column("Suggestion")),
        ("example", Column("Example")),
        most=most,
        key="phrases",
    )
    taught = table(
        "Taught",
        result.taught,
        ("phrase", Column("Taught")),
        (lambda word: "; ".join(filter(None, (word.part, word.action))) or IGNORE, Column("Means")),
        most=0,
        key="taught",
    )
    return [Verdict(result.verdict), unknown, taught]


def narrowed(document: Document, result: Words) -> Document:
    """The same, with the examples cut to fit a terminal."""
    verdict, unknown, *rest = document
    assert isinstance(unknown, Table)
    rows = tuple([*row[:-1], excerpt(phrase)] for row, phrase in zip(unknown.rows, result.phrases, strict=True))
    return [verdict, replace(unknown, rows=rows), *rest]


def excerpt(phrase: Phrase, width: int = _EXAMPLE_WIDTH) -> str:
    """The stretch of the example that has the phrase."""
    text = phrase.example
    if len(text) <= width:
        return text
    middle = max(text.casefold().find(phrase.phrase.split()[0]), 0) + len(phrase.phrase) // 2
    start = min(max(middle - width // 2, 0), len(text) - width)
    shown = text[start : start + width]
    if start:
        shown = f"...{shown[3:]}"
    return f"{shown[:-3]}..." if start + width < len(text) else shown
