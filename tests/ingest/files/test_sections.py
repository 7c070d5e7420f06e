"""Finding the tables of a file: its sheets, their headers, and the sections of one sheet."""

import pytest

from fleetrel import FleetrelError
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
    ods_table,
    saved,
    table,
    webpage,
    xlsx,
)

WAYS = pytest.mark.parametrize("save", [delimited, lambda rows: xlsx(Log=rows)], ids=["csv", "xlsx"])


def test_each_sheet_comes_with_its_name_and_titles():
    sheets = grids(xlsx(V1=[["Van 1", None, 2019], [], *LOG[:4]], V2=[HEADER, *ROWS[3:]], Blank=[]))
    assert [(grid.source, grid.name, grid.titles, cells(grid)) for grid in sheets] == [
        ("log [V1]", "V1", ("Van 1 2019",), ROWS[:3]),
        ("log [V2]", "V2", (), ROWS[3:]),
    ]
    assert not sheets[0].warnings


def test_a_sheet_with_no_header_continues_the_one_before():
    content = xlsx(A=LOG[:3], B=ROWS[2:4], C=ROWS[4:])
    assert [row for grid in grids(content) for row in cells(grid)] == ROWS
    assert notes(content)[1] == "log [C] has no header, and was read with that of log [A]."
    assert table(content, sheet="B") == [HEADER, *ROWS[2:4]]


@pytest.mark.parametrize("rows", [[["Ring the garage"]], [row[::-1] for row in ROWS], [["V1", "4"], ["V2", "6"]]])
def test_a_filled_sheet_that_does_not_fit_is_named(rows):
    content = xlsx(Log=LOG, Other=rows)
    assert table(content) == LOG
    (note,) = notes(content)
    assert (note.code, note.subject) == ("table-left-out", "log [Other]")


def test_a_hidden_sheet_is_named_and_read_only_on_request():
    book = book_of(Log=LOG[:3], Old=[HEADER, *ROWS[2:]], Lookup=[["a"]])
    book["Old"].sheet_state = book["Lookup"].sheet_state = "hidden"
    book["Lookup"]["XFD1000000"] = "x"
    style = '<style:style style:name="off"><style:table-properties table:display="false"/></style:style>'
    hidden = ods_table([HEADER, *ROWS[2:]], 'table:name="Old" table:style-name="off"')
    for content in (saved(book), ods(ods_table(LOG[:3]), hidden, styles=style)):
        assert table(content) == LOG[:3]
        assert notes(content)[0].sentence == "log [Old] was not read (5 rows): it is hidden."
        assert table(content, sheet="old") == [HEADER, *ROWS[2:]]


@WAYS
@pytest.mark.parametrize("fills", [1, 150])
def test_stacked_sections(save, fills):
    fuel = [["Odometer", "Date", "Litres"], *[["900", "2022-01-02", "40"]] * fills]
    other = [["Name", "Colour"], ["Van", "red"]]
    content = save([["##Fuel"], *fuel, [], ["##Service"], *LOG, [], ["##Garage"], *other])
    first, second = grids(content)
    assert (first.name, len(first), first.headers[:3], first.broken) == ("Fuel", fills, tuple(fuel[0]), {})
    assert (second.source, cells(second), second.row_numbers[0]) == ("log [Service]", ROWS, fills + 6)
    assert [note.subject for note in notes(content)] == ["log [Garage]"]


@WAYS
def test_a_title_over_the_same_header_begins_another_table(save):
    rows = [row[1:] for row in LOG]
    content = save([["Van 1"], *rows[:4], ["Total"], [], ["Van 2"], rows[0], *rows[4:]])
    assert [(grid.titles, cells(grid)) for grid in grids(content)] == [(("Van 1",), rows[1:4]), (("Van 2",), rows[4:])]


@WAYS
def test_a_record_after_a_gap_is_no_header(save):
    rows = [["Vehicle", "Part", "Note"], ["V1", "belt", "new"], [], ["Truck", "Assembly", "worn"], ["V2", "fan", "old"]]
    assert table(save(rows)) == [row for row in rows if row]


@WAYS
@pytest.mark.parametrize(
    "titles", [[], [["Vehicle"]], [["Vehicle:", "V1", "Date:", "May"], []], [["Workshop log", "", "", "page 1"]]]
)
def test_a_header_with_no_known_name(save, titles):
    rows = [["Wg", "Bez", "Tag", "Stand"], ["Truck", "belt", "May", "low"], *(row[:4] for row in ROWS)]
    assert table(save([*titles, *rows])) == rows


@WAYS
def test_records_above_the_header_are_pointed_out(save):
    assert notes(save([*ROWS[:2], HEADER, *ROWS[2:]]))[0].startswith("log, row 1 and 2: left out as a title")


@WAYS
@pytest.mark.parametrize(
    ("upper", "lower"),
    [
        (["Vehicle", "Part", "Work", "", "", "Total"], ["", "", "Date", "Odometer", "Kind", "Cost"]),
        (["Vehicle", "Part", "Work", "Meter", "Event", "Total"], ["No", "Name", "Date", "Reading", "Kind", "Cost"]),
    ],
)
def test_a_header_of_two_rows_with_no_merged_cells(save, upper, lower):
    header, *rows = table(save([["Log"], upper, lower, *ROWS[:3], upper, lower, *ROWS[3:]]))
    assert rows == ROWS
    assert [header[0][:7], header[2], header[5]] == ["Vehicle", "Work Date", "Total Cost"]


def test_a_merged_cell_stands_in_each_row_or_once():
    page = webpage([HEADER, [*ROWS[0][:5], "500"], ROWS[1][:5]]).replace(b"<td>500", b"<td rowspan=2>500")
    (grid,) = grids(page)
    assert (grid.columns[5].to_pylist(), grid.once(5).to_pylist()) == (["500", "500"], ["500", ""])


def test_a_record_that_is_two_rows_high_is_one_record():
    book = book_of(Log=[HEADER, ROWS[0], [], ROWS[1]])
    for column in "ABCDEF":
        book["Log"].merge_cells(f"{column}2:{column}3")
    assert table(saved(book)) == LOG[:3]


def test_only_hidden_sheets():
    style = '<style:style style:name="off"><style:table-properties table:display="false"/></style:style>'
    with pytest.raises(FleetrelError, match="hidden: name one with `sheet`"):
        grids(ods(ods_table(LOG, 'table:name="Log" table:style-name="off"'), styles=style))


def test_a_section_may_be_wider_than_the_last_one():
    fuel = [["Odometer", "Date", *"ABCDEFGH"], ["900", "2022-01-02", *"12345678"]]
    first, second = grids(delimited([["##Fuel"], *fuel, [], ["##Service"], *LOG]))
    assert (list(first.headers), first.broken, len(second)) == (fuel[0], {}, len(ROWS))
