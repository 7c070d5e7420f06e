"""What a log's job types and actions mean, which depends on the other values of their columns."""

import re

import numpy as np
import pyarrow as pa

from fleetrel.common import phrases
from fleetrel.common.arrays import Bools
from fleetrel.ingest.columns.tables import Table
from fleetrel.ingest.grid.cells import Cells
from fleetrel.ingest.grid.headers import words
from fleetrel.ingest.grid.problems import quoted
from fleetrel.ingest.logs import codes

_SHOWN = 4
# A note that says that the part which went on is one that the vehicle had before.
_REFITTED = (
    r"(?i)\bsame (?:set|tyres|tires|wheels)\b|\b(?:from|out of) storage\b|\bseasonal (?:swap|change|changeover)\b"
    r"|тот же комплект|с хранения|переобув"
)
_NEW = r"(?i)\bnew\b|нов[ыаоу]"


def legend(said: Cells, meant: Cells) -> tuple[str, ...]:
    """The commonest values of a column with their meanings. Both cells have the same codes."""
    counts = said.counts()
    commonest = [code for code in np.argsort(-counts, kind="stable").tolist() if counts[code]]
    pairs = [(said.texts[code].as_py(), meant.texts[code].as_py()) for code in commonest[: _SHOWN + 1]]
    shown = (
        text if text.casefold() == meaning else f"{text[:30]} = {meaning or '?'}" for text, meaning in pairs if text
    )
    return tuple(shown)[:_SHOWN]


def _listed(cells: Cells, rows: Bools) -> str:
    texts = cells.take(np.flatnonzero(rows)).texts.to_pylist()
    return phrases.listing([quoted(text) if text else "an empty cell" for text in texts])


def kinds(table: Table, unread: Bools, translated: bool) -> tuple[Cells, tuple[str, ...]]:
    """Each row's kind of event, or "" where the log does not say; and a legend.

    To fleetrel a repair is a part mended in place. To most workshops it is any job that was not planned.
    """
    said = table.cells("kind")
    if "kind" not in table or table.values["kind"].field.type == "choice":
        return said, ()
    types = said.changed(codes.job_type)
    # Only a list of parts that also says "failure" keeps failures and repairs apart.
    failure = said.changed(words).where("^(?:fail(?:ure|ed)?|отказ)$").any()
    meaning = {"inspection": "preventive", "repair": "repair" if failure and "component" in table else "failure"}
    if translated:
        meaning["repair"] = "repair"  # a profile speaks fleetrel's language
    meant = types.changed(lambda job_type: meaning.get(job_type, job_type))
    header = table.header("kind")
    unplanned = types.where("^repair$") & meant.where("^failure$") & ~unread
    if unplanned.any() and "component" in table:
        table.problems.warn_of_column(
            "repair-is-unplanned",
            header,
            f"{_listed(said, unplanned)} was read as unplanned work, in which the part was replaced.",
            'If these parts were mended in place, head the column "kind".',
        )
    unknown = said.where(".") & meant.where("^$") & ~unread
    if unknown.any():
        table.problems.warn_of_column(
            "unknown-job-type",
            header,
            f"Read as if they had no job type: {_listed(said, unknown)}.",
            "If some are planned work, say so under [values.kind] in a profile.",
        )
    return meant, legend(said, meant)


def actions(table: Table, unread: Bools) -> tuple[Cells, tuple[str, ...]]:
    """What was done to each row's named part, and a legend. A log that does not say lists replacements."""
    said = table.cells("action")
    meant = said.changed(codes.action, ".")
    shown = legend(said, meant)
    if "component" not in table:
        return meant, shown
    named = table.filled("component") & ~unread
    unknown = named & meant.where("^$")
    if meant.where("^replace$").any():
        text = f"Not counted as replacements: the action is {_listed(said, unknown)}." if unknown.any() else ""
        remedy = 'If some are, set them to "replace" under [values.action] in a profile.'
        table.problems.warn(unknown, table.header("action"), text, remedy, "unknown-action")
    else:
        strange = unknown & said.where(".")
        text = f"Counted as replacements: the action is {_listed(said, strange)}." if strange.any() else ""
        remedy = 'If some are not, set them to "inspect" or "repair" under [values.action] in a profile.'
        table.problems.warn(strange, table.header("action"), text, remedy, "unknown-action")
        meant = meant.changed(lambda _: "replace", "^$")
    if "kind" in table and "action" not in table:
        checked = table.cells("kind").each(lambda text: codes.job_type(text) == "inspection", bool) & named
        table.problems.warn(checked, table.header("kind"), "Inspections, which end no life.", code="inspections")
        meant = _overruled(meant, checked, "inspect")
    for name in ("note", "text"):
        if name in table and (refitted := table.cells(name).where(_REFITTED) & named).any():
            refitted &= ~table.cells(name).where(_NEW)
            refitted &= table.cells("component").each(
                lambda part: re.search(r"(?i)t[yi]re|wheel|шин|колес|резин", part), bool
            )
            text = "These tyres were fitted again, so no new part was used."
            table.problems.warn(refitted, table.header(name), text, code="refitted")
            meant = _overruled(meant, refitted, "refit")
    return meant, shown


def _overruled(cells: Cells, rows: Bools, text: str) -> Cells:
    texts = pa.concat_arrays([cells.texts, pa.array([text])])
    return Cells(texts, np.where(rows, len(cells.texts), cells.codes))
