"""Small synthetic files in every format, and what is read from them."""

import csv
import io
import zipfile
from pathlib import Path
from xml.sax.saxutils import escape

import openpyxl
import xlwt

from fleetrel.ingest.columns.import_columns import KINDS
from fleetrel.ingest.columns.mapping import scorer
from fleetrel.ingest.layout.rules import Rules
from fleetrel.ingest.layout.sources import to_grids

HEADER = ["vehicle", "component", "date", "odometer", "kind", "cost"]
ROWS = [
    ["V1", "fan belt", "2022-01-19", "40100", "failure", "80"],
    ["V1", "radiator", "2022-03-05", "46900", "preventive", "410"],
    ["V1", "clutch", "2022-10-02", "71300", "failure", "950"],
    ["V2", "clutch", "2022-05-24", "120500", "failure", "930"],
    ["V2", "fan belt", "2022-12-08", "151000", "repair", "35"],
    ["V2", "radiator", "2023-02-03", "158800", "failure", "440"],
]
LOG = [HEADER, *ROWS]


def delimited(rows, separator=",", encoding="utf-8"):
    out = io.StringIO()
    csv.writer(out, delimiter=separator).writerows(rows)
    return out.getvalue().encode(encoding)


def book_of(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def saved(book):
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def xlsx(**sheets):
    return saved(book_of(**sheets))


def xls_book(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Log", cell_overwrite_ok=True)
    for y, row in enumerate(rows):
        for x, cell in enumerate(row):
            sheet.write(y, x, cell)
    return book


def zipped(files):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return out.getvalue()


def with_sheet_xml(workbook, change):
    """An XLSX file, with the text of its first sheet's XML changed."""
    with zipfile.ZipFile(io.BytesIO(workbook)) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    files["xl/worksheets/sheet1.xml"] = change(files["xl/worksheets/sheet1.xml"].decode())
    return zipped(files)


def ods_cell(text="", attributes='office:value-type="string"'):
    return f"<table:table-cell {attributes}><text:p>{escape(text)}</text:p></table:table-cell>"


def ods_table(rows, attributes='table:name="Log"'):
    """A row or a cell that begins with < is XML already."""

    def cells(row):
        return "".join(cell if cell.startswith("<") else ods_cell(cell) for cell in row)

    lines = (row if isinstance(row, str) else f"<table:table-row>{cells(row)}</table:table-row>" for row in rows)
    return f"<table:table {attributes}>{''.join(lines)}</table:table>"


def ods_xml(*tables, styles=""):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "style")
    )
    return (
        f'<?xml version="1.0"?><office:document {spaces} '
        'xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0" '
        'office:mimetype="application/vnd.oasis.opendocument.spreadsheet">'
        f"<office:automatic-styles>{styles}</office:automatic-styles>"
        f"<office:body><office:spreadsheet>{''.join(tables)}</office:spreadsheet></office:body></office:document>"
    ).encode()


def ods(*tables, styles=""):
    return zipped({"content.xml": ods_xml(*tables, styles=styles)})


def webpage(rows):
    lines = "".join("<tr>" + "".join(f"<td>{escape(cell)}</td>" for cell in row) + "</tr>\n" for row in rows)
    return f"<html><body><table>{lines}</table></body></html>".encode()


def spreadsheetml(rows):
    """A cell that begins with < is XML already."""

    def cell(text):
        return text if text.startswith("<") else f'<Cell><Data ss:Type="String">{escape(text)}</Data></Cell>'

    space = "urn:schemas-microsoft-com:office:spreadsheet"
    lines = "".join(f"<Row>{''.join(map(cell, row))}</Row>" for row in rows)
    return (
        f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}">'
        f'<Worksheet ss:Name="Log"><Table>{lines}</Table></Worksheet></Workbook>'
    ).encode()


def grids(content, **rules):
    return to_grids(content, "log", scorer(KINDS["events"], Rules()), 2, Rules(**rules))


def cells(grid):
    return [list(row) for row in grid.rows(list(range(len(grid))))]


def table(content, **rules):
    """The header and the rows of a file that holds one table."""
    (grid,) = grids(content, **rules)
    return [list(grid.headers), *cells(grid)]


def notes(content, **rules):
    return [note for grid in grids(content, **rules) for note in grid.warnings]


def written(content, name="log"):
    Path(name).write_bytes(content)
    return name
