"""A synthetic log of 4 vans that each had 5 sets of brake pads, and ways to write it down and read it back."""

import csv
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple

from fleetrel.analysis.fleet.fleet import load_fleet
from fleetrel.records.kinds import FAILURE
from fleetrel.store import registers
from fleetrel.workshop.importing.files import import_files
from tests.fleets import live_records


class Change(NamedTuple):
    order: int
    van: str
    day: date
    km: int


def _changes():
    for van in range(4):
        for turn in range(5):
            km = 9_000 * van + 40_000 * turn + 700 * turn**2 + 30_000
            yield Change(7000 + 5 * van + turn, f"V{van + 1}", date(2019, 1, 14) + timedelta(km // (90 + 9 * van)), km)


CHANGES = list(_changes())
VISITS = sorted((change.van, change.day, change.km) for change in CHANGES)
# 16 lives lie between the changes: 40,000 km and 700 times 1, 3, 5 and 7.
LIVES = sorted([40_700, 42_100, 43_500, 44_900] * 4)


def write(header, *templates, name="log.csv", changes=CHANGES):
    """For each change, a row for each template. Cells are parted by bars, and may use {order}, {van}, {day} and {km}.

    {early} and {early_km} are a visit some weeks before.
    """
    with Path(name).open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(header.split("|"))
        for change in changes:
            fields = change._asdict() | {"early": change.day - timedelta(100), "early_km": change.km - 10_000}
            writer.writerows(template.format(**fields).split("|") for template in templates)
    return name


def load(db, header, *templates, rules=None, **options):
    """Import such a file, and check that a second import adds nothing."""
    result = import_files(db, "events", write(header, *templates), rules, **options)
    again = import_files(db, "events", "log.csv", rules, **options)
    assert (again.added, again.duplicates, again.jobs, again.events) == (0, result.added, 0, 0)
    return result


def stored(db, table):
    """The facts of the live records, with names in place of ids."""
    with db.reading() as connection:
        names = {register: registers.names_by_id(connection, register) for register in ("vehicle", "component")}
        records = [record.facts for record in live_records(connection, table)]
    for facts in records:
        facts |= {register: names[register][facts[f"{register}_id"]] for register in names if f"{register}_id" in facts}
    return records


def pad_changes(db):
    events = [event for event in stored(db, "event") if event["component"].casefold() == "brake pads"]
    return sorted((event["vehicle"], event["date"], event["odometer"]) for event in events if event["kind"] != "repair")


def lives(db, component="brake pads"):
    """The lives of known length that ended in a failure."""
    lives = load_fleet(db).history(component)[0].lives
    return sorted(lives.observed[(lives.ending == FAILURE) & lives.age_known].tolist())


def codes(result):
    return [note.code for note in result.warnings]
