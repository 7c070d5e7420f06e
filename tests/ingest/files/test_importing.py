"""Ordinary files, from the command line to the events that are exported again."""

import csv
import gzip
import re
from datetime import date
from pathlib import Path

import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from fleetrel.ingest.grid import headers
from tests.ingest.files.making import (
    HEADER,
    LOG,
    ROWS,
    book_of,
    delimited,
    ods,
    ods_cell,
    ods_table,
    saved,
    spreadsheetml,
    webpage,
    with_sheet_xml,
    written,
    xlsx,
    zipped,
)


@pytest.fixture
def imported(cli, db):
    def run(content, columns=HEADER):
        cli("import events", written(content))
        cli("export out")
        with Path("out/events.csv").open(encoding="utf-8-sig") as file:
            events = sorted(csv.DictReader(file), key=lambda event: (event["vehicle"], event["date"]))
        return [[re.sub(r"\.0+$", "", event[name]) for name in columns] for event in events]

    return run


def with_dates(write):
    return [HEADER, *([*row[:2], write(date.fromisoformat(row[2])), *row[3:]] for row in ROWS)]


def in_1904():
    book = book_of(Log=with_dates(lambda when: (when - date(1904, 1, 1)).days))
    book.epoch = CALENDAR_MAC_1904
    return saved(book)


def with_hidden_sheet():
    book = book_of(Log=LOG, Lookup=[["a"]])
    book["Lookup"].sheet_state = "hidden"
    book["Lookup"]["XFD1000000"] = "x"
    return saved(book)


def year_first():
    """In an order that tells nothing, so that the odometers must."""
    header, *rows = with_dates(lambda when: when.strftime("%y.%m.%d"))
    return delimited([header, *(rows[place] for place in (1, 4, 0, 5, 2, 3))])


def day_order_on_one_sheet():
    header, *rows = with_dates(lambda when: when.strftime("%m/%d/%Y"))
    return xlsx(A=[header, *rows[:4]], B=[header, *rows[4:]])


GERMAN_MONTHS = {1: "Jan", 2: "Feb", 3: "Mär", 5: "Mai", 10: "Okt", 12: "Dez"}
FAR_CELL = [
    '<table:table-row table:number-rows-repeated="1000000"><table:table-cell/></table:table-row>',
    ['<table:table-cell table:number-columns-repeated="50"/>', "x"],
]
TWO_ROWS = [["Vehicle", "Part", "Service", "", "", "Total"], ["", "", "Date", "Odometer", "Kind", "Cost"]]
SAME_EVENTS = {
    "continued sheet": lambda: xlsx(First=LOG[:5], Second=ROWS[4:]),
    "hidden sheet": with_hidden_sheet,
    "serials from 1904": in_1904,
    "year first": year_first,
    "day order on one sheet": day_order_on_one_sheet,
    "far cell": lambda: ods(ods_table([*LOG, *FAR_CELL])),
    "french": lambda: delimited([["Véhicule", "Pièce", "Date", "Kilométrage", "Type", "Coût"], *ROWS], ";", "cp1252"),
    "german months": lambda: delimited(with_dates(lambda when: f"{when.day} {GERMAN_MONTHS[when.month]} {when.year}")),
    "web page": lambda: webpage(LOG),
    "excel 2003": lambda: spreadsheetml(LOG),
    "gzip": lambda: gzip.compress(delimited(LOG)),
    "zip": lambda: zipped({"a.csv": delimited(LOG[:3]), "b.csv": delimited([HEADER, *ROWS[2:]])}),
    "two header rows": lambda: delimited([*TWO_ROWS, *ROWS]),
}


@pytest.mark.parametrize("way", SAME_EVENTS)
def test_the_same_events(imported, way):
    assert imported(SAME_EVENTS[way]()) == ROWS


@pytest.mark.parametrize(
    ("page", "parts"), [("cp1250", ["pompa płynu", "łożysko"]), ("gbk", ["发动机水泵", "前轮刹车片"])]
)
def test_names_in_a_code_page(imported, page, parts):
    rows = [[row[0], part, *row[2:]] for row, part in zip(ROWS, parts, strict=False)]
    assert imported(delimited([HEADER, *rows], ";", page)) == rows


def test_a_merged_kind_of_ods_stands_in_each_row(imported):
    merged = ods_cell("preventive", 'office:value-type="string" table:number-rows-spanned="2"')
    rows = [HEADER, [*ROWS[0][:4], merged, "1"], [*ROWS[1][:4], "<table:covered-table-cell/>", "2"]]
    assert imported(ods(ods_table(rows)), ["kind", "cost"]) == [["preventive", "1"], ["preventive", "2"]]


def test_merged_money_counts_once(imported):
    book = book_of(Log=[HEADER, [*ROWS[0][:5], 500], ["V1", "radiator", *ROWS[0][2:5]]])
    book["Log"].merge_cells("F2:F3")
    costs = imported(saved(book), ["cost"])
    assert (len(costs), sum(float(cost or 0) for (cost,) in costs)) == (2, 500)


@pytest.mark.parametrize("kind", ["xlsx", "ods"])
def test_a_downtime_of_over_a_day(imported, kind):
    header = [*HEADER[:4], "downtime_hours"]
    book = book_of(Log=[header, [*ROWS[0][:4], 26.5 / 24]])
    book["Log"]["E2"].number_format = "h:mm"
    cell = ods_cell("02:30", 'office:value-type="time" office:time-value="PT26H30M00S"')
    content = saved(book) if kind == "xlsx" else ods(ods_table([header, [*ROWS[0][:4], cell]]))
    assert imported(content, ["downtime_hours"]) == [["26.5"]]


def test_an_error_names_its_cell(cli, db):
    error = ods_cell("#REF!", 'office:value-type="float" office:value="0" calcext:value-type="error"')
    prefixed = with_sheet_xml(
        xlsx(Log=[HEADER, [*ROWS[0][:5], "#REF!"]]),
        lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
    )
    for content in (ods(ods_table([HEADER, [*ROWS[0][:5], error]])), prefixed):
        assert 'row 2, column "cost": "#REF!"' in cli("import events", written(content), status=1).err


@pytest.mark.parametrize(
    ("separator", "odometer", "cost"),
    [(";", "40.100", "1.250,50"), ("\t", "40.100", "R$ 1250,50")],
)
def test_an_amount_with_cents_shows_the_thousands_of_another_column(imported, separator, odometer, cost):
    content = delimited([HEADER, ["V1", "belt", "13.02.24", odometer, "failure", cost]], separator)
    ((stored_odometer, stored_cost),) = imported(content, ["odometer", "cost"])
    assert (float(stored_odometer), float(stored_cost)) == (40_100, 1250.5)


@pytest.mark.parametrize(
    ("separator", "costs"), [(";", ["80", "90"]), (";", ["80,25", "90.25"]), (",", ["80,25", "90,25"])]
)
def test_thousands_are_asked_about_if_the_table_is_silent_or_disagrees(cli, db, separator, costs):
    rows = [["V1", "belt", "2024-02-03", "40.100", "failure", cost] for cost in costs]
    assert "two ways" in cli("import events", written(delimited([HEADER, *rows], separator)), status=1).err


def test_thousands_beside_a_decimal_comma_are_pointed_out(cli, db):
    content = delimited([HEADER, ["V1", "belt", "2024-02-03", "40,100", "failure", "80,25"]], "\t")
    assert any('though "80,25"' in note for note in cli.json("import events", written(content))["warnings"])


@pytest.mark.parametrize(("orders", "notes"), [(["501.0", "502.0"], 1), (["501.0", "501.1"], 0), (["501", "502"], 0)])
def test_names_that_a_dataframe_made_into_fractions_are_pointed_out(cli, db, orders, notes):
    rows = [[*row, order] for row, order in zip(ROWS, orders, strict=False)]
    warnings = cli.json("import events", written(delimited([[*HEADER, "work_order"], *rows])))["warnings"]
    assert sum('another name than "501"' in note for note in warnings) == notes


@pytest.mark.parametrize(
    ("part", "notes"),
    [("KÃ¼hler", 1), ("K\ufffdhler", 1), ("??????? ?????", 1), ("Ð½Ð°Ñ", 1), ("IGNIÇÃO", 0), ("belt???", 0)],
)
def test_letters_that_were_lost_before_the_import_are_pointed_out(cli, db, part, notes):
    content = delimited([HEADER, ["V1", part, *ROWS[0][2:]]])
    assert sum("lost its letters" in note for note in cli.json("import events", written(content))["warnings"]) == notes


def test_the_work_on_headers_grows_with_their_number(cli, db):
    def lookups(width):
        content = delimited([[*HEADER, *(f"x{x}" for x in range(width))], [*ROWS[0], *["1"] * width]])
        headers.words.cache_clear()
        assert cli.json("import events --dry-run", written(content))["added"] == 1
        return sum(headers.words.cache_info()[:2])

    assert lookups(500) < 6 * lookups(100)


def test_a_count_of_parts_needs_no_note(cli, db):
    result = cli.json("import stock", written(delimited([["Component", "On hand (parts)"], ["belt", "5"]])))
    assert (result["added"], [note for note in result["warnings"] if "unit" in note]) == (1, [])
