"""Doubtful data, for a reader."""

from fleetrel.analysis.records.check import KINDS, Check
from fleetrel.analysis.records.findings import Finding
from fleetrel.common.messages import Mention, Message
from fleetrel.output.document import Column, Document, Verdict, table

BLANKS = "Where a command has AMOUNT, READING or DATE, put in the value; at a terminal, the command asks for it."


def check_document(result: Check) -> Document:
    """Tables, for files and pages."""
    return [
        Verdict(result.verdict),
        table(
            "Findings",
            result.findings,
            (lambda finding: KINDS[finding.kind][0], Column("Kind")),
            ("vehicle", Column("Vehicle")),
            ("component", Column("Component")),
            ("record", Column("Record")),
            ("detail", Column("What is doubtful")),
            ("origin", Column("Origin")),
            ("command", Column("Command that mends it")),
        ),
        table(
            "Vehicles",
            result.vehicles,
            ("vehicle", Column("Vehicle")),
            ("distance", Column("Trusted use", "reading")),
            ("unit", Column("Unit")),
            ("readings", Column("Readings", "count")),
            ("set_aside", Column("Set aside", "count")),
            ("estimated", Column("Estimated odometers", "count")),
        ),
        *_footer(result),
    ]


def check_lines(result: Check) -> Document:
    """The same findings for a terminal, where a table would fold the commands that are to be pasted."""
    document: Document = [Verdict(result.verdict)]
    for kind, total in result.counts.items():
        listed = [finding for finding in result.findings if finding.kind == kind]
        if total:
            document.append(Verdict(f"\n{KINDS[kind][1].capitalize()} ({total:,})"))
            document += [f"{_subject(f)}: {f.detail} From: {f.origin}\n    {f.command}" for f in listed]
        if total > len(listed):
            document.append(f"... and {total - len(listed):,} more.")
    return document + [f"\n{line}" for line in _footer(result)]


def _subject(finding: Finding) -> str:
    return ", ".join(name for name in (finding.vehicle, finding.component, finding.record) if name)


def _footer(result: Check) -> list[str]:
    blanks = any(finding.kind in ("estimated", "missing_cost", "date") for finding in result.findings)
    cut = sum(result.counts.values()) > len(result.findings)
    lines = [BLANKS] if blanks else []
    if cut:
        lines.append(Message("Some findings are not listed. ", Mention("check", all=True), " lists every one."))
    return ["\n".join(lines)] if lines else []
