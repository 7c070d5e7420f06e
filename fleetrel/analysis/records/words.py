"""How much of the log's text was understood, and the phrases that were not."""

from collections import Counter, defaultdict
from dataclasses import dataclass

from fleetrel.common.phrases import count, listing, percent
from fleetrel.records.job_lines import Lines
from fleetrel.store import Database, job_lines, rows, taught_phrases
from fleetrel.store.database import settings
from fleetrel.text import Reader, Word
from fleetrel.text.lines import read_lines

MOST_SUGGESTIONS = 1000  # each is a search of the whole vocabulary


@dataclass(frozen=True)
class Phrase:
    """`cost` is that of its jobs, each divided among its unknown phrases. `suggestion` is a part or an action."""

    phrase: str
    jobs: int
    cost: float | None
    suggestion: str | None
    example: str
    _suggested: Word | None = None
    _unread: int = 0  # of its jobs, those in which no work was recognised


@dataclass(frozen=True)
class Words:
    """Of the `jobs` that have a text, `with_parts` name a fitted part, and in `unread` no work was recognised.

    `understood` counts those with no unknown phrase at all, not even a brand or a place, and `share` is their share.
    """

    verdict: str
    jobs: int
    understood: int
    share: float | None
    with_parts: int
    unread: int
    currency: str
    phrases: tuple[Phrase, ...]
    taught: tuple[Word, ...]


@dataclass
class _Tally:
    jobs: int = 0
    unread: int = 0
    cost: float = 0.0
    example: str = ""


def words(database: Database, suggestions: int = MOST_SUGGESTIONS) -> Words:
    """The phrases that were not understood, commonest and costliest first. The first `suggestions` get one."""
    jobs_of: Counter[tuple[str | None, Lines]] = Counter()
    cost_of: dict[tuple[str | None, Lines], float] = defaultdict(float)
    with database.reading() as connection:
        reader, taught = taught_phrases.reader(connection), taught_phrases.taught(connection)
        currency = settings(connection).currency
        lines_of = job_lines.of_jobs(connection)
        columns = ("vehicle_id", "number", "text", "cost", "parts_cost", "labor_cost")
        for vehicle, number, text, cost, parts_cost, labor_cost in rows.stream(connection, "job", columns):
            lines = lines_of.get((vehicle, number), ())
            if text or lines:
                jobs_of[text, lines] += 1
                cost_of[text, lines] += max(float((parts_cost or 0) + (labor_cost or 0) if cost is None else cost), 0)

    tallies: dict[str, _Tally] = defaultdict(_Tally)
    understood = with_parts = unread = 0
    for (text, lines), alike in jobs_of.items():
        read = read_lines(reader, text, lines)
        unknown = {phrase: line for line, reading in read for phrase in reading.unknown}
        if not unknown:
            understood += alike
        is_unread = bool(unknown) and not any(reading.items or reading.other_work for _, reading in read)
        if any(reading.fitted for _, reading in read):
            with_parts += alike
        elif is_unread:
            unread += alike
        for phrase, line in unknown.items():
            tally = tallies[phrase]
            tally.jobs += alike
            tally.unread += alike if is_unread else 0
            tally.cost += cost_of[text, lines] / len(unknown)
            tally.example = _better_example(phrase, tally.example, " ".join(f"{line.action or ''} {line.text}".split()))

    jobs, spent = jobs_of.total(), sum(cost_of.values())

    def weight(phrase: str) -> float:
        """Its share of the jobs plus its share of the money."""
        return tallies[phrase].jobs / jobs + (tallies[phrase].cost / spent if spent else 0)

    ranked = sorted(tallies, key=lambda phrase: (-weight(phrase), phrase))
    phrases = tuple(
        _phrase(phrase, tallies[phrase], reader if rank < suggestions else None) for rank, phrase in enumerate(ranked)
    )
    share = understood / jobs if jobs else None
    verdict = _verdict(jobs, with_parts, unread, len(phrases))
    return Words(verdict, jobs, understood, share, with_parts, unread, currency, phrases, tuple(taught))


def _better_example(phrase: str, first: str, second: str) -> str:
    """The shorter, so long as it shows the phrase among other words."""
    if not first:
        return second
    return min(first, second, key=lambda text: (len(text) <= len(phrase) + 4, len(text)))


def _phrase(phrase: str, tally: _Tally, reader: Reader | None) -> Phrase:
    word = reader.suggest(phrase) if reader else None
    suggestion = (word.part or word.action or taught_phrases.IGNORE) if word else None
    return Phrase(phrase, tally.jobs, tally.cost or None, suggestion, tally.example, word, tally.unread)


def _verdict(jobs: int, with_parts: int, unread: int, phrases: int) -> str:
    if not jobs:
        return "No job has a text to read."
    groups = [f"{count(with_parts, 'names', 'name')} a part that was fitted"]
    if other := jobs - with_parts - unread:
        groups.append(f"{count(other, 'names', 'name')} other work or a fault")
    if unread:
        groups.append(f"{unread:,} ({percent(unread / jobs)}) {'was' if unread == 1 else 'were'} not understood")
    read = f"Of {count(jobs, 'job')} in words, {listing(groups)}."
    if not phrases:
        return f"{read} Every word is known."
    return f"{read} {count(phrases, 'phrase is', 'phrases are')} not known."
