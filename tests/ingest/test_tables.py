"""One small table, saved in the ways that people and spreadsheets save it."""

import zipfile
from datetime import date
from pathlib import Path

import openpyxl
import pytest

from fleetrel import FleetrelError
from fleetrel.common.dates import from_day
from fleetrel.ingest.basics import limits
from fleetrel.ingest.columns.import_columns import KINDS
from fleetrel.ingest.columns.tables import read_table
from fleetrel.ingest.layout.rules import Rules, load_profile, save_profile

HEADER = "vehicle,component,date,odometer,cost\n"
CLEAN = HEADER + "007,brake pads,2024-02-03,93600,1250.5\nT2,clutch,2024-03-15,154200,9\n"
ROWS = [["007", "brake pads", date(2024, 2, 3), 93600, 1250.5], ["T2", "clutch", date(2024, 3, 15), 154200, 9]]


def saved(content, name="log.csv"):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return name


def events(path, **rules):
    found = read_table(path, KINDS["events"], Rules(**rules))
    days = map(from_day, found.numbers("date"))
    columns = (found.texts("vehicle"), found.texts("component"), days, found.numbers("odometer"), found.numbers("cost"))
    return [list(row) for row in zip(*columns, strict=True)]


def workbook(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for number, rows in enumerate(sheets, 1):
        sheet = book.create_sheet(f"Page {number}")
        for row in rows:
            sheet.append(row)
    return book


WAYS = {
    "mark": CLEAN.encode("utf-8-sig"),
    "unicode text": CLEAN.replace(",", "\t").encode("utf-16"),
    "unmarked utf-16": CLEAN.encode("utf-16-le"),
    "old mac": CLEAN.replace("\n", "\r"),
    "bars": CLEAN.replace(",", " | "),
    "declared separator": "sep=;\r\n" + CLEAN.replace(",", ";").replace(".", ","),
    "spaces and quotes": CLEAN.replace(",", ", ").replace("brake pads", '"brake  pads"'),
    "titles": "Workshop log, all depots\nVehicle:,all\n\n" + CLEAN,
    "blank rows and columns": "".join(f",{line},\n,,,,,,\n\n" for line in CLEAN.splitlines()),
    "totals": CLEAN + "Total:,,,,1259.5\n",
    "subtotals": CLEAN.replace("T2", "007 Total,,,,1250.5\nT2") + "Total for May,,,,1259.5\n(2 rows)\n",
    "sum with no label": CLEAN + ",,,,1259.5\n",
    "guarded zeros": CLEAN.replace("007", '"=""007"""'),
    "ruled": CLEAN.replace(",", "|").replace("\n", "\n:--|--:|---+---|--|--\n", 1),
    "aligned": CLEAN.replace("brake pads", '"brake pads"').replace(",", "   ").replace("\n", " \n  "),
    "two exports joined": CLEAN.replace("T2", HEADER + "T2"),
    "row of units": CLEAN.replace("\n", "\n,,yyyy-mm-dd,km,USD\n", 1),
    "fenced": f"```csv\n{CLEAN}```\n",
    "english": CLEAN.replace(HEADER, "Unit #,PART, Service  Date ,Mileage (km),Total Cost\n"),
    "run together": CLEAN.replace(HEADER, "VehicleID,part_name,ServiceDate,odometer_km,TotalCost\n"),
    "russian": (
        "Журнал ремонтов\nГос. номер;Деталь;Дата;Пробег, км;Стоимость, руб.\n"
        "007;brake pads;03.02.2024;93 600;1 250,50\nT2;clutch;15.03.2024;154 200;9,00\nИтого;;;;1 259,50\n"
    ).encode("cp1251"),
}


@pytest.mark.parametrize("way", WAYS)
def test_every_way_of_saving_reads_the_same(way):
    assert events(saved(WAYS[way])) == ROWS


@pytest.mark.parametrize(
    ("name", "encoding"), [("Kühler", "cp1252"), ("Сцепление", "cp1251"), ("А123ВС", "cp1251"), ("刹车片", "utf-8")]
)
def test_code_pages(name, encoding):
    assert events(saved(CLEAN.replace("clutch", name).encode(encoding)))[1][1] == name


@pytest.mark.parametrize(("name", "encoding"), [("ブレーキ", "cp932"), ("离合器总成", "gbk")])
def test_another_code_page_must_be_named(name, encoding):
    path = saved(CLEAN.replace("clutch", name).encode(encoding))
    with pytest.raises(FleetrelError, match=r"line 3.*`encoding="):
        events(path)
    assert events(path, encoding=encoding)[1][1] == name


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (HEADER, "no rows"),
        (b"%PDF-1.7", "not a table"),
        (bytes(range(256)) * 4, "not a table"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0 cut short", "damaged"),
        ("<html><table>", "web page"),
        ('[{"vehicle": "T1"}]', "is JSON"),
        ("".join(f'"{line}"\n' for line in CLEAN.splitlines()), "each row is one cell"),
        (CLEAN + "cost,vehicle,component,date,odometer\n", "row 4: a second header"),
        (CLEAN.replace("T2", "-//-"), "row 3.*points to the row above"),
        (CLEAN.replace("T2", "1.23457E+16"), "row 3.*cut short"),
        (CLEAN.replace("154200,9", "154,200,"), "row 3: The row has more cells"),
        (CLEAN.replace(" ", "_").replace(",", " ") + "T3 belt 2024-04-01 12\n", "row 4: A cell is missing"),
        (CLEAN.replace("T2", "Tü").encode() + b"T\xe9,a,2024-01-01,1,1\n", "line 4: a character is not valid UTF-8"),
        (CLEAN.replace("1250.5", "1,250.5"), "row 2: The row has more cells"),
        (CLEAN[:-6], "row 3: The file ends in the middle"),
        (CLEAN.replace("1250.5", '"1250.5'), "row 2: a quotation mark"),
        ("Log\n\n" + CLEAN.replace("T2", "\nT2").replace("154200", "12O450"), 'row 6, column "odometer": "12O450"'),
        (CLEAN.replace("vehicle", "thing"), 'no column "vehicle"'),
        (CLEAN.replace("cost", "Date"), '"date" or "Date" could be the date'),
        (CLEAN.replace("odometer,cost", "Mileage,Previous Odometer"), "could be the odometer"),
        (CLEAN.replace("clutch", "x" * 40_000), "row 3, column 2: a cell is over the limit"),
        (CLEAN.replace("clutch", "x" * 201), "longer than 200"),
        ("vehicle,component" + "," * 1000 + "\n", "1,000 columns"),
    ],
    ids=lambda value: ascii(value)[:20],
)
def test_what_cannot_be_read_says_why(content, message):
    with pytest.raises(FleetrelError, match=message):
        events(saved(content))


def test_a_name_that_begins_with_total_is_no_total():
    prices = read_table(saved("part,price\nTotal Rubia oil,45\nTotal,45\n"), KINDS["prices"])
    assert prices.texts("component") == ["Total Rubia oil"]
    assert 'row 3: "Total" was left out' in prices.warnings[0]
    assert events(saved(CLEAN.replace("T2", "Total")))[1][0] == "Total"


def test_a_short_row_is_padded_and_noted():
    found = read_table(saved(CLEAN + "T3,belt,2024-01-01\n"), KINDS["events"])
    assert found.texts("vehicle") == ["007", "T2", "T3"]
    assert "row 4: fewer cells" in found.warnings[0]


@pytest.mark.parametrize(
    ("limit", "value", "message"), [("FILE_BYTES", 50, "50 bytes"), ("ROWS", 20, "20 rows")], ids=["bytes", "rows"]
)
def test_limits_of_text(monkeypatch, limit, value, message):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(FleetrelError, match=f"over the limit of {message}"):
        events(saved(CLEAN * 100))


def test_xlsx_with_its_table_on_the_second_sheet_away_from_the_corner():
    rows = [[], [], *([None, *row] for row in [HEADER.strip().split(","), *ROWS])]
    workbook([["Read me"]], rows).save("log.xlsx")
    assert events("log.xlsx") == ROWS
    assert read_table("log.xlsx", KINDS["events"]).place(1, "cost") == 'log.xlsx [Page 2], row 5, column "cost"'


def test_several_fitting_sheets_ask_for_one():
    header = HEADER.strip().split(",")
    workbook([header, ROWS[0]], [header, ROWS[1]]).save("log.xlsx")
    with pytest.raises(FleetrelError, match="`sheet`"):
        events("log.xlsx")
    assert events("log.xlsx", sheet="page 2") == events("log.xlsx", sheet="2") == ROWS[1:]


def test_a_workbooks_numbers_are_exact_and_its_merged_cells_fill_down():
    book = workbook([HEADER.strip().split(","), [12, *ROWS[0][1:4], 9.135], [None, *ROWS[1][1:4], 1.125]])
    book.active.merge_cells("A2:A3")
    book.save("log.xlsx")
    assert [(row[0], row[4]) for row in events("log.xlsx")] == [("12", 9.135), ("12", 1.125)]


@pytest.mark.parametrize(("cell", "message"), [("#DIV/0!", "#DIV/0!"), ("=1+1", "no saved result")])
def test_a_workbooks_error_is_not_an_empty_cell(cell, message):
    workbook([HEADER.strip().split(","), [*ROWS[0][:4], cell]]).save("log.xlsx")
    with pytest.raises(FleetrelError, match=f'row 2, column "cost".*{message}'):
        events("log.xlsx")


def test_a_header_of_two_rows():
    book = workbook(
        [["Unit", "Part", "Date", "Cost", None], [None, None, None, "Parts", "Labour"], [*ROWS[0][:3], 6, 7]]
    )
    for cells in ("A1:A2", "B1:B2", "C1:C2", "D1:E1"):
        book.active.merge_cells(cells)
    book.save("log.xlsx")
    found = read_table("log.xlsx", KINDS["events"])
    assert (found.numbers("parts_cost").tolist(), found.numbers("labor_cost").tolist()) == ([6], [7])
    assert ("cost" in found, found.place(0)) == (False, "log.xlsx, row 3")


@pytest.mark.parametrize(("day", "notes"), [(2, 1), (20, 0)])
def test_dates_that_a_spreadsheet_half_converted_are_pointed_out(day, notes):
    days = [date(2024, 3, 2), "13/02/2024", date(2024, 5, day), "25/02/2024"]
    workbook([["vehicle", "component", "date"], *(["T1", "belt", when] for when in days)]).save("log.xlsx")
    warnings = read_table("log.xlsx", KINDS["events"]).warnings
    assert ['rows 2 and 4, column "date": A spreadsheet may have swapped' in w for w in warnings] == [True] * notes


def test_names_that_a_spreadsheet_has_altered():
    assert "into a date" in read_table(saved(CLEAN.replace("T2", "12-Mar")), KINDS["events"]).warnings[0]
    workbook([HEADER.strip().split(","), [1234567890123456789, *ROWS[0][1:]]]).save("log.xlsx")
    with pytest.raises(FleetrelError, match="cut short"):
        events("log.xlsx")


def test_limits_of_workbooks(monkeypatch):
    book = workbook([HEADER.strip().split(","), *ROWS])
    book.active["ZZ1000000"] = "stray"
    book.save("log.xlsx")
    with pytest.raises(FleetrelError, match="cells in a sheet"):
        events("log.xlsx")
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 10_000)
    with zipfile.ZipFile("big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 20_000)
    with pytest.raises(FleetrelError, match="once unpacked"):
        events("big.xlsx")


def test_a_saved_profile_reads_back():
    rules = Rules(
        False, "comma", columns={"vehicle": 'Гос "№"'}, keep={"Вид работ": ["a*"]}, values={"kind": {"*": "b"}}
    )
    save_profile(Path("p.toml"), rules)
    assert load_profile("p.toml") == rules


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("[colums]", 'Did you mean "columns"'),
        ("columns = 3", "needs a section"),
        ("[values]\nPM01 = 'failure'", "needs a section"),
        ("dayfirst = 'no'", "true or false"),
        ("decimal = 'dot dot'", "point or comma"),
        ("a = b", "not valid TOML"),
    ],
)
def test_a_wrong_profile_says_why(content, message):
    with pytest.raises(FleetrelError, match=message):
        load_profile(saved(content, "p.toml"))
