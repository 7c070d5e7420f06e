"""The layout of an exported folder, which its writer and its reader share."""

import re
from pathlib import Path

from fleetrel.common.errors import FleetrelError
from fleetrel.records import kinds
from fleetrel.records.fields import LINK, RecordKind

GUIDE = "README.txt"
OPENING = "Exported by fleetrel. To load these files into a new database, run in this folder:"
# Each file of records, and the table that it holds.
TABLES = {kind.file: kind.name for kind in kinds.RECORDS.values()}
STRUCK = "voided_parts"  # the parts that were read from a job's words, and then voided or amended by hand
LINKS: dict[str, type] = {
    "lines": tuple,  # a job's, as JSON
    "job_record": str,  # a job's reference, in jobs.csv and in the rows that belong to it
    "from_text": bool,  # an event stands as it was read from its job's words
    "entry": int,  # the order of entry, which counts within a day. An event has that of the count which it followed
    "typed": bool,  # a stock count was typed, and so is of the whole shelf
}


# By kind of record: the last field that comes before its links, and those links. Later fields follow the links, so
# that every column keeps its place from release to release.
LINKS_OF = {
    "event": ("supplier", ("job_record", "from_text", "entry")),
    "job": ("supplier", ("lines", "job_record")),
    "stock": ("on_order", ("entry", "typed")),
    "interval": ("hours_per_week", ("entry",)),
    "movement": ("part_cost", ("entry",)),
}


def header(kind: RecordKind) -> list[str]:
    """The columns of a kind's file, the vehicle and the component first."""
    columns = [field.name for field in sorted(kind.stored, key=lambda field: field.type is not LINK)]
    last, links = LINKS_OF.get(kind.name, (columns[-1], ()))
    after = columns.index(last) + 1
    return [*columns[:after], *links, *columns[after:]]


def is_export(folder: Path) -> bool:
    return (folder / GUIDE).is_file() and (folder / GUIDE).read_bytes().startswith(OPENING.encode())


def settings(folder: Path) -> tuple[str, str]:
    """The unit and the currency of an exported fleet."""
    guide = (folder / GUIDE).read_text("utf-8", errors="replace")
    if match := re.search(r"""(?m)^fleetrel init --unit (\w+) --currency ['"]?([^'"\s]+)""", guide):
        return match[1], match[2]
    raise FleetrelError(f"{folder / GUIDE} no longer gives the fleet's unit and currency. Export the folder again.")
