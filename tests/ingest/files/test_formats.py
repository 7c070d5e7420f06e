"""From the bytes of each format to the text of its cells."""

import bz2
import gzip
import lzma
import re
import tracemalloc
from datetime import datetime, timedelta

import pytest

from fleetrel import FleetrelError
from fleetrel.ingest.basics import limits
from fleetrel.ingest.formats import xlsx as xlsx_survey
from fleetrel.ingest.formats.sheet import NO_RESULT
from fleetrel.ingest.grid.cells import EXACT
from tests.ingest.files.making import (
    HEADER,
    LOG,
    ROWS,
    book_of,
    cells,
    delimited,
    grids,
    notes,
    ods,
    ods_cell,
    ods_table,
    ods_xml,
    saved,
    spreadsheetml,
    table,
    webpage,
    with_sheet_xml,
    xls_book,
    xlsx,
    zipped,
)

FORMATS = {
    "web page": webpage,
    "excel 2003": spreadsheetml,
    "ods": lambda rows: ods(ods_table(rows)),
    "flat ods": lambda rows: ods_xml(ods_table(rows)),
    "xls": lambda rows: saved(xls_book(rows)),
    "xlsx": lambda rows: xlsx(Log=rows),
    "gzip": lambda rows: gzip.compress(delimited(rows)),
    "bzip2": lambda rows: bz2.compress(delimited(rows)),
    "xz": lambda rows: lzma.compress(delimited(rows)),
    "zip": lambda rows: zipped({"out/log.csv": delimited(rows), "__MACOSX/out/._log.csv": b"\0\5\x16\7"}),
    "zipped workbook": lambda rows: zipped({"log.xlsx": xlsx(Log=rows)}),
}


def with_cost(cost):
    return [HEADER, [*ROWS[0][:5], cost]]


@pytest.mark.parametrize("name", FORMATS)
def test_every_format_gives_the_same_cells(name):
    rows = [*LOG, ["007", "Öl & <Filter>", "2023-03-01", "160000", "failure", "5"]]
    assert table(FORMATS[name](rows)) == rows


@pytest.mark.parametrize("name", FORMATS)
def test_a_file_that_is_cut_short_is_refused(name):
    """python-calamine 0.4 panicked on such an XLS file."""
    content = FORMATS[name](LOG)
    for size in range(len(content) // 3, len(content) - 40, len(content) // 20):
        with pytest.raises(FleetrelError, match="damaged"):
            grids(content[:size])


def test_a_web_page_with_spans_titles_and_tags_left_open():
    page = """<html><head><title>x</title><meta charset="windows-1250"><style>td {color: red}</style></head>
        <table><tr><td><h2>Van 7</h2>
          <table><tr><th>Vehicle<th>Part<th>Note<th>Cost
          <tr><td rowspan=2>V1<td><b>łożysko</b>&nbsp;<td>one<br>two<td>5
          <tr><td colspan=2>fan
              belt<td>6</table>
        </td></tr></table>"""
    (grid,) = grids(page.encode("cp1250"))
    assert cells(grid) == [["V1", "łożysko", "one\ntwo", "5"], ["V1", "fan belt", "", "6"]]
    assert grids(b"<h1>Van 7</h1>" + webpage(LOG))[0].titles == ("Van 7",)


def test_excel_2003_skips_cells_merges_them_and_types_them():
    first = [
        '<Cell ss:MergeDown="1"><Data ss:Type="String">V1</Data><Comment><Data>ask Bo</Data></Comment></Cell>',
        '<Cell ss:Index="3"><Data ss:Type="DateTime">2022-01-19T00:00:00.000</Data></Cell>',
        '<Cell><Data ss:Type="Number">9.135</Data></Cell>',
    ]
    second = ['<Cell ss:Index="2"><Data ss:Type="Error">#REF!</Data></Cell>', '<Cell ss:Formula="=1+1"/>']
    assert table(spreadsheetml([HEADER[:4], first, second]))[1:] == [
        ["V1", "", "2022-01-19", f"{EXACT}9.135"],
        ["V1", "#REF!", NO_RESULT, ""],
    ]


def test_xml_that_declares_entities_is_not_expanded():
    content = (
        spreadsheetml(with_cost("x")).replace(b"?>", b'?><!DOCTYPE w [<!ENTITY a "b">]>').replace(b">x<", b">&a;<")
    )
    with pytest.raises(FleetrelError, match="damaged"):
        grids(content)


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        (ods_cell("#DIV/0!", 'office:value-type="float" office:value="0" calcext:value-type="error"'), "#DIV/0!"),
        (ods_cell("#REF!", 'table:formula="of:=#REF!" office:value-type="float" office:value="0"'), "#REF!"),
        (ods_cell("Err:502", 'table:formula="of:=X()" office:value-type="string" office:string-value=""'), "#VALUE!"),
        ('<table:table-cell table:formula="of:=1+1"/>', NO_RESULT),
        (ods_cell("", 'table:formula="of:=&quot;&quot;"'), ""),
        (ods_cell("9,14 €", 'office:value-type="currency" office:value="9.135"'), f"{EXACT}9.135"),
        (ods_cell("02:30", 'office:value-type="time" office:time-value="PT26H30M00S"'), "26:30"),
        (ods_cell("02:30", 'office:value-type="time" office:time-value="P1DT2H30M15S"'), "26:30:15"),
        (
            "<table:table-cell><office:annotation><text:p>ask Bo</text:p></office:annotation>"
            '<text:p>a<text:s text:c="2"/><text:span>b</text:span></text:p><text:p>c</text:p></table:table-cell>',
            "a  b\nc",
        ),
    ],
)
def test_the_cells_of_ods(cell, text):
    assert table(ods(ods_table(with_cost(cell))))[1][5] == text


def test_ods_repeats_rows_and_cells():
    twice = ods_cell("7", 'table:number-columns-repeated="2"')
    row = f'<table:table-row table:number-rows-repeated="2">{twice}</table:table-row>'
    (grid,) = grids(ods(ods_table([HEADER[:2], row, ["V1", "belt"]])))
    assert (cells(grid), grid.row_numbers.tolist()) == ([["7", "7"], ["7", "7"], ["V1", "belt"]], [2, 3, 4])


SPELLINGS = {
    "as Excel writes it": lambda xml: xml,
    "prefixes": lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
    "no references": lambda xml: re.sub(r' r="\w+"', "", xml),
    "apostrophes": lambda xml: xml.replace('"', "'"),
    "indented": lambda xml: re.sub(r"(?=<(?:c|v|f|/c)\b)", "\n  ", xml),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("large", [False, True])
def test_the_errors_of_xlsx_in_any_spelling_of_its_xml(monkeypatch, spelling, large):
    if large:
        monkeypatch.setattr(xlsx_survey, "_ALWAYS_PARSED", 0)
    for cell, text in (("#REF!", "#REF!"), ("=1+1", NO_RESULT)):
        content = with_sheet_xml(xlsx(Log=[*LOG, with_cost(cell)[1], ROWS[1]]), SPELLINGS[spelling])
        assert [row[5] for row in table(content)[-3:]] == ["440", text, "410"]


def test_a_formula_with_a_result_is_that_result():
    content = with_sheet_xml(xlsx(Log=with_cost("=1+1")), lambda xml: re.sub("<v ?/>|<v></v>", "<v>2</v>", xml))
    assert table(content)[1][5] == "2"


def test_a_large_plain_sheet_is_not_parsed_twice(monkeypatch):
    monkeypatch.setattr(xlsx_survey, "_ALWAYS_PARSED", 0)
    monkeypatch.delattr(xlsx_survey, "_survey_sheet")
    assert table(xlsx(Log=LOG)) == LOG


def test_the_errors_and_the_calendar_of_xls():
    book = xls_book(LOG)
    book.get_sheet(0).row(1).set_cell_error(5, "#DIV/0!")
    book.dates_1904 = True
    (grid,) = grids(saved(book))
    assert (cells(grid)[0][5], grid.from_1904) == ("#DIV/0!", True)


@pytest.mark.parametrize(
    ("value", "shown", "text"),
    [
        (timedelta(hours=26.5), "[h]:mm", "26:30"),
        (26.5 / 24, "h:mm", "26:30"),
        (100 / 24, "h:mm:ss", "100:00"),
        (2.0, "h:mm", "48:00"),
        (datetime(2022, 1, 19, 2, 30), "yyyy-mm-dd h:mm", "2022-01-19"),
    ],
)
def test_hours_past_a_day(value, shown, text):
    book = book_of(Log=with_cost(value))
    book["Log"]["F2"].number_format = shown
    assert table(saved(book))[1][5] == text


def far_ods(stray):
    gap = '<table:table-row table:number-rows-repeated="1000000"><table:table-cell/></table:table-row>'
    return ods(ods_table([*LOG, gap, stray]))


def test_a_far_cell_of_ods_takes_no_memory():
    content = far_ods(['<table:table-cell table:number-columns-repeated="50"/>', "x"])
    tracemalloc.start()
    (grid,) = grids(content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20_000_000
    assert [row[:6] for row in cells(grid)] == ROWS
    assert grid.warnings == ('log, row 1000008: "x" lies beside the table, and was left out.',)


def test_a_cell_repeated_a_million_times_is_refused():
    wide = ods_cell("0", 'table:number-columns-repeated="40"')
    with pytest.raises(FleetrelError, match="stray cell"):
        grids(far_ods(f'<table:table-row table:number-rows-repeated="1000000">{wide}</table:table-row>'))


@pytest.mark.parametrize("large", [False, True])
def test_a_far_cell_of_excel_is_refused_before_the_sheet_is_read(monkeypatch, large):
    if large:
        monkeypatch.setattr(xlsx_survey, "_ALWAYS_PARSED", 0)
    book, old_book = book_of(Log=LOG), xls_book(LOG)
    book["Log"]["T1000000"] = "x"
    old_book.get_sheet(0).write(65_000, 200, "x")
    for content in (saved(book), saved(old_book)):
        with pytest.raises(FleetrelError, match=r"43 filled cells.*stray cell"):
            grids(content)


@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        lambda text: zipped({"log.csv": text}),
        lambda text: zipped({f"{n}.gz": gzip.compress(text[:4_000]) for n in range(3)}),
    ],
    ids=["gzip", "zip", "parts that are each under it"],
)
def test_what_is_unpacked_stays_under_the_limit(monkeypatch, pack):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 10_000)
    with pytest.raises(FleetrelError, match="10,000 bytes once unpacked"):
        grids(pack(delimited(LOG * 50)))


def test_an_archive_gives_each_of_its_tables_and_names_the_rest():
    files = {"V1.csv": delimited(LOG[:4]), "V2.xlsx": xlsx(Log=[HEADER, *ROWS[3:]]), "scan.pdf": b"%PDF-1.7"}
    assert [(grid.source, grid.name, len(grid)) for grid in grids(zipped(files))] == [
        ("log [V1.csv]", "V1", 3),
        ("log [V2.xlsx]", "V2", 3),
    ]
    assert notes(zipped(files)) == ["log [scan.pdf] was not read: it is no table."]
    assert table(zipped(files), sheet="V1.csv") == LOG[:4]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (zipped({"scan.pdf": b"%PDF-1.7"}), r"log \[scan.pdf\] is not a table"),
        (zipped({"[Content_Types].xml": "", "word/document.xml": ""}), "not a workbook"),
        (zipped({"content.xml": "?", "META-INF/manifest.xml": "<encryption-data/>"}), "password"),
        (b'<?xml version="1.0"?><orders/>', "XML with no table"),
    ],
    ids=["pictures", "document", "password", "xml"],
)
def test_what_holds_no_table_says_so(content, message):
    with pytest.raises(FleetrelError, match=message):
        grids(content)
