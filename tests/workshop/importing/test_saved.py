"""Each kind's template, saved in the ways that people and spreadsheets save files, stores what the clean file does."""

import csv
import io
import re
import shutil
from datetime import date
from importlib.resources import files
from pathlib import Path

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

from fleetrel import FleetrelError
from fleetrel.ingest.columns.import_columns import KINDS
from fleetrel.ingest.layout.rules import Rules
from fleetrel.ingest.study_files.samples import read_sample
from fleetrel.store import open_database, registers, schema
from fleetrel.workshop.importing.files import import_files
from tests.fleets import live_records

DATE, NUMBER = r"\d{4}-\d\d-\d\d", r"\d+(\.\d+)?"
LIVES = [["life", "failed", "entry", "count"], ["6700.5", "1", "0", "1"], ["12200", "0", "1500.25", "3"]]


def delimited(lines, encoding="utf-8", before="", **dialect):
    out = io.StringIO()
    csv.writer(out, **dialect).writerows(lines)
    return (before + out.getvalue()).encode(encoding)


def dates(lines, form):
    return [[date.fromisoformat(c).strftime(form) if re.fullmatch(DATE, c) else c for c in line] for line in lines]


def numbers(lines, decimal, group):
    marks = {ord("."): decimal, ord(","): group}
    return [[f"{float(c):,.2f}".translate(marks) if re.fullmatch(NUMBER, c) else c for c in line] for line in lines]


def typed(cell):
    return date.fromisoformat(cell) if re.fullmatch(DATE, cell) else float(cell) if re.fullmatch(NUMBER, cell) else cell


def packed(save):
    out = io.BytesIO()
    save(out)
    return out.getvalue()


def xlsx(lines, convert=typed):
    book = openpyxl.Workbook()
    for line in lines:
        book.active.append([convert(cell) for cell in line])
    return packed(book.save)


def xls(lines):
    book = xlwt.Workbook()
    sheet, dated = book.add_sheet("Sheet"), xlwt.easyxf(num_format_str="mm/dd/yyyy")
    for y, line in enumerate(lines):
        for x, value in enumerate(map(typed, line)):
            sheet.write(y, x, value, *[dated] * isinstance(value, date))
    return packed(book.save)


def ods(lines):
    document, page = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Sheet")
    for line in lines:
        page.addElement(row := table.TableRow())
        for value in map(typed, line):
            kinds = {str: {"valuetype": "string"}, date: {"valuetype": "date", "datevalue": str(value)}}
            row.addElement(cell := table.TableCell(**kinds.get(type(value), {"valuetype": "float", "value": value})))
            cell.addElement(text.P(text=str(value)))
    document.spreadsheet.addElement(page)
    return packed(document.write)


def report(lines):
    """As a program prints it: titles, a margin, gaps, the header again on a new page, a total and a footer."""
    header, first, *rest = (["", *line, ""] for line in lines)
    total = ["", "Total", *[""] * (len(header) - 4), "12", ""]
    return [["Fleet report"], ["Printed:", "2024-05-01"], [], header, first, [], header, *rest, total, ["Page 1 of 1"]]


WAYS = {
    "mark": lambda lines: delimited(lines, "utf-8-sig"),
    "unicode text": lambda lines: delimited(lines, "utf-16", delimiter="\t"),
    "unmarked utf-16": lambda lines: delimited(lines, "utf-16-be"),
    "western": lambda lines: delimited(numbers(lines, ",", "."), "cp1252", "Übersicht\n", delimiter=";"),
    "russian": lambda lines: delimited(
        dates(numbers(lines, ",", "\u00a0"), "%d.%m.%Y"), "cp1251", "Отчёт за май\n", delimiter=";"
    ),
    "american": lambda lines: delimited(dates(numbers(lines, ".", ","), "%m/%d/%Y 12:00:00 AM")),
    "named months": lambda lines: delimited(dates(lines, "%d-%b-%y")),
    "old mac": lambda lines: delimited(lines, lineterminator="\r").rstrip(),
    "declared bars": lambda lines: delimited(lines, before="sep=|\n", delimiter="|"),
    "quoted and padded": lambda lines: delimited([[f" {c} " for c in line] for line in lines], quoting=csv.QUOTE_ALL),
    "spaces": lambda lines: delimited(
        [[c or "-" * (y > 0) for c in line] for y, line in enumerate(lines)], delimiter=" "
    ),
    "headers as words": lambda lines: delimited([[h.replace("_", " ").upper() for h in lines[0]], *lines[1:]]),
    "other columns": lambda lines: delimited([["Checked by", *line[::-1]] for line in lines]),
    "report": lambda lines: delimited(report(lines)),
    "xlsx": xlsx,
    "xlsx of text": lambda lines: xlsx(lines, str),
    "xlsx report": lambda lines: xlsx(report(lines)),
    "xls": xls,
    "ods": ods,
}


def template(kind):
    return list(csv.reader((files("fleetrel_seed_data") / f"templates/{kind}.csv").read_text("utf-8").splitlines()))


def stored(empty_file, kind, content, rules=None):
    Path("saved").write_bytes(content)
    database = open_database(shutil.copy(empty_file, "fleet.db"))
    added = import_files(database, kind, "saved", rules).added
    with database.reading() as connection:
        records = [record.facts for name in schema.RECORDS for record in live_records(connection, name)]
        return added, registers.vehicles(connection), registers.components(connection), records


@pytest.mark.parametrize("kind", KINDS)
def test_every_way_of_saving_stores_the_same(empty_file, kind):
    lines = template(kind)
    clean = stored(empty_file, kind, delimited(lines))
    assert clean[0] == len(lines) - 1
    for way, save in WAYS.items():
        if way != "spaces" or kind != "events":  # there the dash would be a note
            assert stored(empty_file, kind, save(lines)) == clean, way


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "components"])
def test_dates_with_two_readings_are_refused_until_a_flag_settles_them(empty_file, kind):
    lines = [[re.sub(r"(?<=^\d{4})-\d\d-\d\d$", "-03-04", cell) for cell in line] for line in template(kind)]
    content = delimited(dates(lines, "%d/%m/%Y"))
    with pytest.raises(FleetrelError, match="`dayfirst`"):
        stored(empty_file, kind, content)
    assert stored(empty_file, kind, content, Rules(dayfirst=True)) == stored(empty_file, kind, delimited(lines))


@pytest.mark.parametrize("way", WAYS)
def test_every_way_of_saving_a_sample_reads_the_same(way):
    Path("saved").write_bytes(WAYS[way](LIVES))
    sample = read_sample("saved")
    found = [column.tolist() for column in (sample.life, sample.failed, sample.entry, sample.count)]
    assert found == [[6700.5, 12200], [True, False], [0, 1500.25], [1, 3]]
