"""What the short values of a log mean: job types, statuses, line types and actions."""

import re
from functools import cache

from fleetrel.ingest import languages
from fleetrel.ingest.basics.column_specs import spellings
from fleetrel.ingest.grid.headers import words
from fleetrel.text import Reader

# In each table, a value that has words of several meanings takes the first: "scheduled repair" is planned work.
# PM01 and PM02 are SAP's order types; CM, EM and PM are Maximo's.
_JOB_TYPES = {
    "failure": "failure, failed, fail, breakdown, break down, bd, unplanned, unscheduled, non scheduled, not planned, "
    "non pm, corrective, reactive, emergency, urgent, defect, fault, accident, damage, collision, road call, roadcall, "
    "roadside, tow, towing, cm, em, pm01, отказ, поломка, "
    "внеплановая, внеплановый, внеплановое, аварийная, аварийный, дтп",
    "preventive": "preventive, preventative, predictive, planned, scheduled, routine, periodic, pm, ppm, pma, pmb, "
    "pmc, pmi, pm1, pm2, pm3, pm02, плановая, плановый, плановое, профилактика, то, то1, то2, ппр",
    "repair": "repair, repairs, repaired, rep, ремонт, тр",
    "inspection": "inspection, insp, check, mot, осмотр, техосмотр, диагностика",
    "service": "service, servicing, svc, maintenance, maint, обслуживание",
}
# Words that may stand beside those in a job type, and add nothing.
_BESIDE_JOB_TYPE = re.compile(
    r"\b(?:work|order|job|general|annual|regular|major|minor|full|interim|running|normal|replacement|and|or|level"
    r"|safety|текущий|капитальный|замена|техническое|[a-e]|\d+k?)\b"
)
# CAN to WSCH are Maximo's statuses, and DLFL, TECO, CLSD, CRTD and REL are SAP's.
_STATUSES = {
    "cancelled": "cancelled, canceled, cancel, can, void, voided, deleted, rejected, declined, duplicate, dlfl, dlt, "
    "ncmp, not required, отменен, отменена, отменено, аннулирован, отказ",
    "not done": "not done, not completed, not complete, not started, не выполнен, не выполнено",
    "done": "done, don, complete, completed, comp, close, closed, finished, resolved, fixed, repaired, invoiced, paid, "
    "posted, submitted, teco, clsd, cnf, histedit, выполнен, выполнена, выполнено, закрыт, закрыта, завершен, проведен",
    "open": "open, new, draft, pending, running, in progress, wip, on hold, hold, waiting, awaiting, planned, "
    "scheduled, requested, deferred, overdue, backlog, incomplete, estimate, quote, quoted, wappr, appr, inprg, wmatl, "
    "wsch, wpcond, crtd, rel, открыт, открыта, новый, в работе, черновик, запланирован",
}
_LINE_TYPES = {
    "fuel": "fuel, gas, gasoline, petrol, diesel, refuel, refuelling, refueling, fill up, fillup, fuelup, заправка, "
    "топливо",
    "labor": "labor, lab, l, работа, работы, услуга",
    "part": "part, parts, p, material, materials, item, stock, запчасть, запчасти, материал, товар",
    "other": "service, sublet, commercial, outside, fee, fees, tax, misc, other, expense, freight, tool, note",
}


@cache
def _patterns(topic: str) -> dict[str, re.Pattern[str]]:
    table = {"job_type": _JOB_TYPES, "status": _STATUSES, "line_type": _LINE_TYPES}[topic]
    others = languages.meanings(topic)
    patterns = {}
    for meaning, said in table.items():
        listed = sorted(map(words, spellings(f"{said}, {others.get(meaning, '')}")), key=len, reverse=True)
        patterns[meaning] = re.compile(rf"\b(?:{'|'.join(listed)})\b")
    return patterns


def _meaning(topic: str, cell: str) -> str:
    said = words(cell[:200])
    return next((meaning for meaning, pattern in _patterns(topic).items() if pattern.search(said)), "")


def job_type(cell: str) -> str:
    """failure, preventive, repair or inspection; "" if it is none of them."""
    meaning = _meaning("job_type", cell)
    return "preventive" if meaning == "service" else meaning


def is_job_type(cell: str) -> bool:
    """Whether a cell says what sort of job it was and no more: "PM service" does, and "brake repair" does not."""
    rest = words(cell[:200])
    for pattern in _patterns("job_type").values():
        rest = pattern.sub("", rest)
    return bool(job_type(cell)) and not _BESIDE_JOB_TYPE.sub("", rest).strip()


def status(cell: str) -> str:
    """done, open or cancelled; "" if it is none of them."""
    meaning = _meaning("status", cell) if len(cell) <= 60 else ""
    return "open" if meaning == "not done" else meaning


def line_type(cell: str) -> str:
    """part, labor, fuel or other; "" if it is none of them."""
    said = words(cell[:200])
    return next((meaning for meaning, pattern in _patterns("line_type").items() if pattern.fullmatch(said)), "")


@cache
def reader() -> Reader:
    """The built-in vocabulary, which takes a moment to load."""
    return Reader()


def action(cell: str) -> str:
    """A key of `fleetrel.text.ACTIONS`, or "". Where a cell lists several, a replacement is the one that counts."""
    said = words(cell[:200])
    for meaning, listed in languages.meanings("action").items():
        if said in map(words, spellings(listed)):
            return meaning
    meanings = [reader().action_of(words(piece)) for piece in re.split(r"[_/,;+]", cell[:200]) if piece.strip()]
    if "replace" in meanings:
        return "replace"
    return reader().action_of(cell[:200]) or next(filter(None, meanings), "")


def is_action(cell: str) -> bool:
    """Whether a cell is an action and no more: "Replaced" is, and "replaced pads" is not."""
    return len(words(cell).split()) <= 3 and bool(action(cell)) and not reader().read(cell).items
