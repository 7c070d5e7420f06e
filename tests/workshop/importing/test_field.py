"""Other people's real files, imported with the profiles that the manual shows."""

import csv
import re
from pathlib import Path

import numpy as np
import pytest

from fleetrel import FleetrelError
from fleetrel.analysis.fleet.fleet import load_fleet
from fleetrel.ingest.layout.rules import Rules, load_profile
from fleetrel.records.kinds import FAILURE
from fleetrel.store.migrate import create_database
from fleetrel.workshop.importing.files import import_files
from tests.helpers import TEXTBOOK

MANUAL = Path(__file__).parents[3] / "docs/importing.md"


def profile(name):
    Path(name).write_text(re.search(rf"```toml\n(# {name}\n.*?)```", MANUAL.read_text("utf-8"), re.DOTALL)[1], "utf-8")
    return load_profile(name)


def test_fuel_cards(field):
    db, path = create_database("f.db", "mi"), field / "fuel-card-odometers.csv"
    with pytest.raises(FleetrelError, match=r"(?s)odometer=Current Odometer`.*=date=Transaction Date`"):
        import_files(db, "odometer", path)
    rules = Rules(columns={"date": "Transaction Date", "odometer": "Current Odometer"})
    result = import_files(db, "odometer", path, rules)
    assert (result.added, len(result.new_vehicles)) == (6570, 153)
    times = load_fleet(db).times
    assert np.nansum(times.end - times.first_total) == pytest.approx(785_000, rel=0.15)


def test_excavators(field, cli):
    db, path = create_database("f.db", "days"), field / "excavator-work-orders.csv"
    with path.open(encoding="utf-8", newline="") as file:
        wanted = [row for row in csv.DictReader(file) if "Replace" in row["Action"] and row["Part"] != "NA"]
    result = import_files(db, "events", path, profile("work-orders.toml"))
    assert (result.added, result.files[0].filtered, len(result.new_vehicles)) == (len(wanted), 5485 - len(wanted), 5)
    fleet = load_fleet(db, as_of="2012-12-13")  # the day of a stray last record
    assert fleet.snapshot.events.cost.sum() == pytest.approx(sum(float(row["Cost"]) for row in wanted))
    assert (fleet.snapshot.events.kind != FAILURE).sum() == sum(row["PMType"] == "PM02" for row in wanted)
    teeth = fleet.history("GET")[0]
    assert (teeth.unit, teeth.lives.usable.sum() > 100) == ("days", True)
    assert 'row 4041, column "BscStartDate": Dated over half a year after' in result.warnings[-1]

    assert cli.json("--db f.db fit GET")["failures"] > 100
    # The log ends in October 2011, so the year before that is the last that can be checked.
    came = sum("2010-10-31" < row["BscStartDate"] <= "2011-10-31" for row in wanted)
    forecast = cli.json("--db f.db forecast --as-of 2010-10-31")["components"]
    assert came / 2 < sum(part["expected"] for part in forecast) < came * 2


def test_excavators_with_no_options_keep_credits_and_the_orders_that_name_no_part(field):
    db, path = create_database("f.db", "days"), field / "excavator-work-orders.csv"
    result = import_files(db, "events", path)
    # One row's cells are out of place.
    assert (result.jobs, result.rejected, "NA" in result.new_components) == (5484, 1, False)
    assert {"date": "BscStartDate", "kind": "PMType", "action": "Action"}.items() <= result.files[0].mapping.items()
    costs = load_fleet(db).snapshot.jobs.cost
    assert ((costs < 0).any(), (costs == 0).any()) == (True, True)


def test_valve_seats(field):
    db, path = create_database("f.db", "days"), field / "valve-seats.csv"
    assert import_files(db, "events", path, profile("replacements.toml")).added == 48
    assert import_files(db, "odometer", path, profile("ends.toml")).added == 41
    lives = load_fleet(db).history("valve seat")[0].lives
    with path.open(encoding="utf-8") as file:
        watched = sum(int(row["time"]) for row in csv.DictReader(file) if row["status"] == "0")
    assert ((lives.ending == FAILURE).sum(), lives.observed.sum(), lives.age_known.all()) == (48, watched, True)


def test_buses(field):
    db = create_database("f.db", "mi")
    kinds = ("vehicles", "odometer", "events")
    added = [import_files(db, kind, field / f"madison-buses/{kind}.csv").added for kind in kinds]
    assert added == [166, 15_964, 124]


def test_the_textbooks_wear_table(db):
    assert import_files(db, "wear", TEXTBOOK / "shaft-wear.csv").added == 180
    assert load_fleet(db).snapshot.wear.size[0] == 75.065
