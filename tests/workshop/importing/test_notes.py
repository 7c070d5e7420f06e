"""Files that could be stored as they stand, and would then mean something else."""

from datetime import date, timedelta
from pathlib import Path

import pytest

from fleetrel import FleetrelError
from fleetrel.ingest.layout.rules import Rules
from fleetrel.workshop.importing.files import import_files
from tests.workshop.importing.test_files import HEADER, A, load, values, vehicles
from tests.workshop.importing.test_saved import xlsx


def readings(days, meter=lambda day: 100 * day + 900_000):
    return "vehicle,date,odometer\n" + "".join(f"T1,{date(2020, 1, 1) + timedelta(d)},{meter(d)}\n" for d in days)


@pytest.mark.parametrize(
    ("kind", "content", "note"),
    [
        ("odometer", readings([*range(60), 400]), 'row 62, column "date": Dated over half a year after'),
        (
            "odometer",
            readings([-3000, -2999, *range(60)]),
            'rows 2 and 3, column "date": Dated over half a year before',
        ),
        ("odometer", readings(range(9), lambda day: 80 + 40 * (day % 2)), "50% of the readings are below"),
        ("odometer", HEADER + A, "suit `fleetrel import events` better"),
        ("stock", "Part,On Hand,Store\nbelt,4,North\npump,1,North\nBelt,6,South\n", "row 2: A later row"),
        ("prices", "part,price,date\nbelt,4,2024-01-01\nbelt,6,2024-01-01\n", "same component and date"),
        ("components", "Part,Qty\nbelt,40\npump,1\n", 'row 2, column "Qty": Read as the parts used'),
        ("events", "Unit,Part,Date,Job Type\nT1,belt,2024-01-01,ZX\n", 'no job type: "ZX"'),
    ],
    ids=range(8),
)
def test_notes(db, kind, content, note):
    (found,) = load(db, kind, content).warnings
    assert note in found


@pytest.mark.parametrize(
    ("kind", "content"),
    [
        ("odometer", readings(range(60))),
        ("odometer", readings([*range(0, 1800, 30), 2000])),
        ("odometer", readings([*range(60), *range(400, 420)])),
        ("odometer", readings(range(30, 0, -1), lambda day: 7 if day % 10 == 0 else 100 * day)),
        ("prices", "part,price,date\nbelt,4,2024-01-01\nbelt,6,2024-02-01\n"),
        ("components", "component,quantity\nwheel nut,40\n"),
    ],
    ids=range(6),
)
def test_plain_files_get_no_note(db, kind, content):
    assert load(db, kind, content).warnings == ()


def test_a_file_of_another_kind_is_recognised(db):
    with pytest.raises(FleetrelError, match=r'(?s)no column "component".*`fleetrel import odometer`'):
        load(db, "events", readings([1]))


@pytest.mark.parametrize(
    ("kind", "content", "found"),
    [
        ("vehicles", "Unit,Plate,Model\n12,AB1,van\n", {"12": "km"}),
        ("vehicles", "Plate,Unit\nAB1,mi\nAB2,h\n", {"AB1": "mi", "AB2": "hours"}),
        ("odometer", "Unit,Mileage\nD,5\nH,6\n", {"D": "km", "H": "km"}),
        ("events", "Equipment,Part,Mileage,Qty,Unit\nT1,belt,5,2,ea\n", {"T1": "km"}),
    ],
)
def test_the_cells_tell_whether_a_unit_is_a_vehicle(db, kind, content, found):
    load(db, kind, content)
    assert {name: vehicle.unit for name, vehicle in vehicles(db).items()} == found


def test_a_column_of_units_converts_each_row(db):
    result = load(db, "odometer", "Plate,Mileage,Unit\nAB1,100,km\nAB2,100,mi\n")
    assert (result.new_vehicles, values(db, "reading", "odometer")) == (("AB1", "AB2"), [100, 160.93])


def test_a_column_that_filters_is_not_called_ignored(db):
    result = load(db, "odometer", "vehicle,odometer,state,x\nT1,5,ok,1\n", rules=Rules(keep={"state": ["ok"]}))
    assert result.files[0].ignored == ("x",)


def test_all_models_lifts_an_earlier_restriction(db, cli):
    added = [load(db, "components", f"component,models\nbelt,{said}\n").added for said in ("van", "All", "All")]
    assert (added, cli.json("component list")["components"][0]["models"]) == ([1, 1, 0], [])


def test_a_rejected_workbook_row_keeps_its_numbers_and_column_places(db):
    Path("f.xlsx").write_bytes(xlsx([["vehicle", "x", "date"], ["T1", "9.135", "soon"]]))
    rules = Rules(columns={"odometer": "#2"})
    rejects = Path(import_files(db, "odometer", "f.xlsx", rules, skip_bad=True).files[0].rejects_file)
    load(db, "odometer", rejects.read_text("utf-8-sig").replace('"soon"\n', "2024-01-01\n"), rules=rules)
    assert values(db, "reading", "odometer") == [9.135]
