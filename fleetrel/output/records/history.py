"""A vehicle's records, for a reader."""

from decimal import Decimal
from typing import Any

from fleetrel.analysis.records.history import Line, Logbook
from fleetrel.common.messages import Blank, Input, Mention, Message
from fleetrel.common.phrases import count, in_full
from fleetrel.output.document import Column, Document, Verdict, table
from fleetrel.records import kinds

_SHARED = {field.name for field in kinds.EVENT.fields if field.of_job}


def history_document(result: Logbook) -> Document:
    subject = ", ".join(name for name in (result.vehicle, result.component) if name)
    live = sum(not line.voided for line in result.records)
    jobs = {line.record: line for line in result.records if line.kind == "job"}
    document: Document = [
        Verdict(f"{subject}: {count(live, 'live record')}."),
        table(
            "Records",
            result.records,
            ("record", Column("Record")),
            ("date", Column("Date", "date")),
            ("odometer", Column("Odometer", "reading", result.unit)),
            (lambda line: _what(line, jobs.get(line.job or "")), Column("What")),
            (lambda line: _origin(line, jobs.get(line.job or "")), Column("Origin")),
            key="records",
        ),
    ]
    if result.hidden:
        document.append(
            Message(
                f"Not shown: {count(result.hidden, 'voided or amended record')}. ", Input("all"), " lists every one."
            )
        )
    if live:
        document.append(
            Message(
                "Correct a record with ",
                Mention("amend", Blank("RECORD")),
                ", or drop it with ",
                Mention("void", Blank("RECORD")),
                ".",
            )
        )
    return document


def _what(line: Line, job: Line | None) -> str:
    """A record in words. An event is shown under its `job`, less the details that the job gives."""
    details = dict(line.details)
    head = f"{line.kind}: {line.component}" if line.component else line.kind
    if line.position:
        head += f" ({line.position})"
    if text := details.pop("text", None):
        head += f': "{" / ".join(str(text).splitlines())}"'
    if line.voided:
        head = f"VOID {head}"
    if job:
        head = f"> {head}"
        details = {
            name: value for name, value in details.items() if name not in _SHARED or value != job.details.get(name)
        }
    return "; ".join([head, *(_detail(name, value) for name, value in details.items())])


def _detail(name: str, value: Any) -> str:
    label = name.replace("_", " ")
    if value is True:
        return label
    return f"{label} {in_full(value) if isinstance(value, float | Decimal) else value}"


def _origin(line: Line, job: Line | None) -> str:
    place = f"with {job.record}" if job and job.origin == line.origin else line.origin
    return "; ".join(filter(None, [place, line.supersedes and f"replaces {line.supersedes}", line.voided]))
