"""Logs that people keep for themselves, and workbooks of many sheets. The rows are synthetic."""

from datetime import date
from pathlib import Path

import openpyxl
import pytest

from fleetrel import FleetrelError
from fleetrel.ingest.layout.rules import Rules
from fleetrel.workshop.importing.files import import_files, survey
from tests.workshop.importing.vans import CHANGES, codes, load, stored, write


def test_one_cars_log_takes_its_files_name_only_on_request(db):
    write(
        "Date|Miles|Item|Price",
        "{day}|{km}|Brake pads|200",
        "{day}|{km}|Rotate tires|",
        name="civic.csv",
        changes=CHANGES[:5],
    )
    assert (survey("civic.csv").kind, survey("civic.csv").unit) == ("events", "mi")
    with pytest.raises(FleetrelError, match="`set=vehicle="):
        import_files(db, "events", "civic.csv")
    result = import_files(db, "events", "civic.csv", name_by_file=True)
    assert (result.new_vehicles, result.new_components, result.events) == (("civic",), ("brake pads",), 5)


def test_the_odometers_of_several_vehicles_are_not_taken_for_one(db):
    write("Date|Odometer|Work Done", "{day}|{km}|brake pads")
    with pytest.raises(FleetrelError, match="`set=vehicle="):
        import_files(db, "events", "log.csv", name_by_file=True)


def test_rough_cells_are_read_with_a_note(db):
    Path("log.csv").write_text(
        "Car,Date,Odometer,Work Done,Cost\nA,Mar 2021,45k,new battery,warranty\nA,07/2021,~52000,oil,40\n"
        "ditto,ditto,ditto,wipers,12\nA,2021-12-24,60100?,oil,free\nA,2022-02,approx 63.5k,oil,41\n"
    )
    result = import_files(db, "events", "log.csv")
    assert [(job["date"], job["odometer"], job["cost"]) for job in stored(db, "job")] == [
        (date(2021, 3, 1), 45_000, None),
        (date(2021, 7, 1), 52_000, 40),
        (date(2021, 7, 1), 52_000, 12),
        (date(2021, 12, 24), 60_100, None),
        (date(2022, 2, 1), 63_500, 41),
    ]
    assert {"rough-cells", "filled-down", "no-amount"} <= set(codes(result))


def test_other_work_beside_the_ticks_is_read_too(db):
    header = "Car|Date|Odometer|Oil Change|Air Filter|Wiper Blades|Other"
    result = load(db, header, "{van}|{day}|{km}|x|||", "{van}|{early}|{early_km}||x||new battery")
    assert sorted(result.new_components) == ["air filter", "battery", "engine oil"]


def test_a_checklist_of_things_looked_at_fits_no_parts(db):
    header = "Van|Date|Odometer|Tyres|Wiper Blades|Horn|Work Done"
    assert load(db, header, "{van}|{day}|{km}|yes|yes|yes|new battery").new_components == ("battery",)


@pytest.mark.parametrize(("last", "noted"), [("Sublet Cost", True), ("Total Cost", False)])
def test_money_that_is_not_counted_is_named(db, last, noted):
    result = load(db, f"Van|Date|Odometer|Work Done|Parts Cost|{last}", "{van}|{day}|{km}|new battery|80|95")
    assert ("dropped-money" in codes(result)) == noted


def test_a_note_is_said_once_for_a_workbook(db):
    book = openpyxl.Workbook()
    for number in (1, 2, 3):
        sheet = book.create_sheet(f"V{number}")
        sheet.append(["Date", "Odometer", "Work Done"])
        sheet.append(["2024-01-05", 1000, "new battery"])
        for day in range(number):
            sheet.append([f"2024-02-1{day}", "BROKEN", "oil"])
    book.save("log.xlsx")
    notes = [note for note in import_files(db, "events", "log.xlsx").warnings if note.code == "no-reading"]
    assert notes == ['log.xlsx (3 sheets), column "Odometer": "BROKEN" was read as a missing reading.']


@pytest.mark.parametrize(("cost", "noted"), [("", True), ("5", False)])
def test_orders_that_mostly_lack_a_cost_are_noted(db, cost, noted):
    rows = [f"{letter}{{order}}|{{van}}|{{day}}|wash|{amount}" for letter, amount in (("A", 9), ("B", cost), ("C", ""))]
    assert ("few-costs" in codes(load(db, "WO|Van|Date|Work Done|Cost", *rows))) == noted


def components_of(db, header, *lines, **options):
    write(header, *lines)
    return set(import_files(db, "events", "log.csv", **options).new_components)


@pytest.mark.parametrize(
    ("columns", "lines"),
    [
        ("Job Title|Fitter Comments", ["Workshop visit|brake pads"]),
        ("Description|Notes", ["Brake pads|", "Brake pads|", "Workshop visit|fitted a battery"]),
        ("Category|Site Details", ["Brake pad change|North quarry"]),
        ("Виды работ|Запчасти", ["Замена аккумулятора|", "Текущие работы|колодки"]),
    ],
)
def test_parts_are_read_from_whichever_columns_name_them(db, columns, lines):
    rows = [f"{{van}}|{{day}}|{{km}}|{line}" for line in lines]
    expected = {"brake pads", "battery"} if len(lines) > 1 else {"brake pads"}
    assert components_of(db, f"Vehicle|Date|Odometer|{columns}", *rows) == expected


def test_a_shop_or_a_heading_is_not_read_for_parts(db):
    line = "{van}|{day}|{km}|brake pads|Tyres|Battery Barn 2"
    assert components_of(db, "Vehicle|Date|Odometer|Work Done|Category|Where", line) == {"brake pads"}


@pytest.mark.parametrize("header", ["Defect", "Description"])
def test_a_bare_part_in_a_list_of_faults_was_not_fitted(db, header):
    faults = ["BATTERY", *["horn faulty", "mirror cracked", "clutch slipping"] * 4, "replace wipers"]
    write(f"Vehicle|Date|Odometer|{header}", *(f"{{van}}|{{day}}|{{km}}|{fault}" for fault in faults))
    result = import_files(db, "events", "log.csv")
    assert result.new_components == ("wiper blades",)
    assert "only-faults" in codes(result)


def test_every_part_in_a_list_of_faults_counts_on_request(db):
    line, rules = "{van}|{day}|{km}|horn faulty", Rules(set={"action": "replace"})
    assert components_of(db, "Vehicle|Date|Odometer|Defect", line, rules=rules) == {"horn"}


@pytest.mark.parametrize(
    ("columns", "cells", "first"), [("Make|Model", "Ford|{van}", "Ford V"), ("Ride", "{van} the old one", "V")]
)
def test_vehicles_are_told_apart_by_their_odometers(db, columns, cells, first):
    write(f"{columns}|Date|Odometer|Work Done", cells + "|{day}|{km}|brake pads")
    result = import_files(db, "events", "log.csv", name_by_file=True)
    assert len(result.new_vehicles) == 4
    assert all(name.startswith(first) for name in result.new_vehicles)


def test_a_dealers_key_tag_is_no_vehicle(db):
    write("Tag No|Date|Odometer|Work Done", "T{km}|{day}|{km}|brake pads", changes=CHANGES[:5])
    assert import_files(db, "events", "log.csv", name_by_file=True).new_vehicles == ("log",)


def test_a_worked_cost_is_taken_at_its_result(db):
    Path("log.csv").write_text("Car,Date,Work Done,Cost\nA,2021-03-02,oil,25.50+14 = $39.50\nA,2021-09-02,oil,~40\n")
    import_files(db, "events", "log.csv")
    assert [job["cost"] for job in stored(db, "job")] == [39.5, 40]
