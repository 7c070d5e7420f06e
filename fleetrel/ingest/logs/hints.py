"""Words in a header that suggest its field, for the headers that no list has. Headers come as `headers.words`."""

import re

import numpy as np

from fleetrel.common.arrays import Floats
from fleetrel.ingest.columns.contents import Contents
from fleetrel.ingest.columns.days import read_days
from fleetrel.ingest.columns.mapping import NOT_THE_RECORDS
from fleetrel.ingest.grid.cells import Cells
from fleetrel.ingest.grid.problems import Problems, Scrutiny

_VEHICLE = (
    r"\b(?:vehicles?|veh|equip\w*|eq|asset\w*|unit|fleet|bus|truck|lorry|van|car|plant|machine|tractor|trailer)\b"
)
_PEOPLE = (
    r"\b(?:driver|operator|mechanic|technician|tech|vendor|supplier|customer|dept|department|shop|site|location)\b"
)
_IDENTIFIER = r"\b(?:id|no|number|num|code|ref|key|serial|year|yr|zip|phone)\b"
_MONEY = r"cost|price|amount|amt\b|charge|spend|spent|paid|expense|^value$|^how much$"
_PARTS_LIST = (
    r"(?:spare )?(?:parts|spares|items|materials)(?: (?:used|replaced|fitted|changed))?"
    r"|(?:\w+ные )?(?:запчасти|запасные части|детали|материалы)(?: и материалы)?"
)
# By field: what a header must have, and what it must not.
_HINTS = {
    "vehicle": (
        rf"{_VEHICLE}|\b(?:plate|registration|reg|regn|rego|vrm|vrn|tag)\b|vehicle",
        rf"type|model|make|parent|desc|class|status|year|group|categor|hours|meter|date|\b(?:of|age|in|out)\b|{_MONEY}",
    ),
    "work_done": (
        r"\b(?:done|performed|carried out|action|actions|corrective|correction|rectif\w*|remed\w*|resolution|solution"
        r"|replaced|changed|fitted)\b",
        r"\b(?:date|time|status|next|to be|code|required)\b|(?<!taken )\bby\b",
    ),
    "complaint": (
        r"complain|\b(?:problem|fault|defect|symptom|concern|reason|issue|incident)s?\b|^reas .*desc"
        r"|\b(?:work|repairs?) (?:required|requested|needed)",
        "code",
    ),
    "text": (
        r"descr|\bdesc\b|text\b|\b(?:details?|particulars|narrative|narration|memo|repairs?|parts|spares|items|работы?)\b",
        rf"{_VEHICLE}|{_PEOPLE}|{_MONEY}|status|reas|type|class|priority|account|model|make|next|recommend",
    ),
    "kind": (r"type\b|\b(?:class|cat|category|reason|nature|priority)\b", "fuel|payment"),
    "job_type": (
        r"\b(?:job|work|order|wo|repair|maint\w*|service|pm|mr) ?(?:type|class)\b|^вид (?:работ|ремонта)",
        "fuel",
    ),
    "action": (r"type\b|\b(?:action|activity|operation|wac|work|job|event|service|result|done)\b", "fuel|payment"),
    "status": (r"\b(?:status|state|stage)\b", "payment"),
    "line_type": (r"\b(?:line|type)\b", "fuel"),
    "odometer": (
        r"odom|mil[el]?age|kilomet|\b(?:kms?|miles|smu|smr|hmr|hubo\w*|hourmeter|speedo\w*|reading|км)\b",
        rf"{_MONEY}|\b(?:per|l|distance|run|travell?ed|life|unit|type)\b",
    ),
    "work_order": (
        r"\b(?:work ?order|wo|job ?card|repair order)\b",
        rf"{_MONEY}|status|type|desc|yr|year|parent|total",
    ),
    "cost": (
        rf"{_MONEY}|\b(?:total|net|gross|debit)\b",
        r"\b(?:unit|weight|per|est\w*|plan\w*|budget|tax|vat|gst|cent(?:er|re)|code|hours|time)\b",
    ),
}
# A part fails, and its meter is read, when the vehicle comes in. Paperwork follows later.
_STAGES = (
    r"^(?:(?:service|repair|job|work|event|maintenance|breakdown|failure) )?date(?: of \w+)?$",
    r"\bact(?:ual)? ?start",
    r"open|start|receiv|\bin\b|arriv|reported|reportdate|occur",
    r"done|finish|complet|\bout\b|\bend\b|perform",
    r"clos|creat|issue|invoice",
)
_NO_DAY_OF_WORK = re.compile(r"targ|sched|\bplan|estim|promis|modif|updat|chang|purchas|acqui|birth|in service|expir")


def suggests(header: str, name: str) -> bool:
    wanted, unwanted = _HINTS[name]
    return bool(re.search(wanted, header)) and not re.search(unwanted, header)


def lists_parts(header: str) -> bool:
    return bool(re.fullmatch(_PARTS_LIST, header))


def holds_remarks(header: str) -> bool:
    """Such as `Mechanic Notes`; not those of a driver or a customer, nor those for next time."""
    other = r"driver|operator|customer|next|recommend|advi[sc]|future|pending|required"
    remarks = re.search(r"\b(?:notes?|comments?|remarks?|story|findings)\b", header)
    return bool(remarks) and not re.search(other, header) and not suggests(header, "complaint")


def may_say_what_was_done(header: str) -> bool:
    """Not so a column about the vehicle, a person, the fault or the future."""
    other = r"next|recommend|advi[sc]|due|future|pending|required|system|group|categor|code|location"
    return not (is_about_vehicle(header) or suggests(header, "complaint") or re.search(other, header))


def is_about_vehicle(header: str) -> bool:
    """Whether a column describes the vehicle or a person, as `Equipment Status` does, and not the job."""
    return bool(re.search(f"{_VEHICLE}|{_PEOPLE}", header))


def is_about_fuel(header: str) -> bool:
    return bool(re.search(r"\b(?:octane|mpg|tank|fill ?up|filling station)\b", header))


def is_no_meter(header: str) -> bool:
    return bool(
        re.search(f"{_IDENTIFIER}|{_MONEY}|total|order|invoice|balance", header) or NOT_THE_RECORDS.search(header)
    )


def holds_plates(header: str, contents: Contents) -> bool:
    """Short names of letters and digits, each of which comes several times."""
    if re.search(f"{_PEOPLE}|type|code|part|order|account|model|status", header):
        return False
    named = contents.share(lambda cell: re.fullmatch(r"(?=.*\d)(?=.*[^\W\d])[\w -]{2,12}", cell))
    return named > 0.9 and contents.dates < 0.5 and contents.filled > 0.9 and contents.variety <= 0.5


def date_order(header: str) -> int | None:
    """The lower, the likelier a column holds the day of the work. None if it surely does not."""
    if NOT_THE_RECORDS.search(re.sub(r"^report(?= date)", "", header)) or _NO_DAY_OF_WORK.search(header):
        return None
    return next((order for order, stage in enumerate(_STAGES) if re.search(stage, header)), len(_STAGES))


def odometer_order(header: str) -> int:
    """The lower, the likelier a column holds the vehicle's main meter."""
    return len(re.findall(r"hour|\b(?:2|secondary|life|total|initial|out)\b", header))


def rough_days(cells: list[str]) -> Floats:
    """Day numbers, in whichever order of day and month reads more of the cells."""
    problems = Problems("", np.zeros(len(cells)))
    readings = [read_days(Scrutiny(Cells.of(cells), "", problems), dayfirst) for dayfirst in (True, False)]
    return max(readings, key=lambda days: int(np.isfinite(days).sum()))
