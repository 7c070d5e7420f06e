"""The number and date readers, which decide for a whole column."""

from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fleetrel.common.dates import from_day
from fleetrel.ingest.basics.column_specs import ColumnSpec
from fleetrel.ingest.columns.values import read_values
from fleetrel.ingest.grid.cells import Cells, guarded, unguarded
from fleetrel.ingest.grid.problems import Problems
from fleetrel.ingest.layout.rules import Rules
from fleetrel.output import export

MONEY, METER, DATE = (
    ColumnSpec("cost", "money", sign="any"),
    ColumnSpec("odometer", "meter"),
    ColumnSpec("date", "date"),
)
SIZE, LIFE, HOURS = (
    ColumnSpec("size", "size"),
    ColumnSpec("life", "life"),
    ColumnSpec("labor_hours", "number", unit="hours"),
)


def read(field, texts, usual=".", header=None, **rules):
    """The values, with None for a rejected row; or the question that the column raises."""
    problems = Problems("f.csv", np.arange(len(texts)) + 2)
    numbers = read_values(field, header or field.name, Cells.of(texts), problems, Rules(**rules), usual).numbers
    if problems.questions:
        return problems.questions[0]
    plain = from_day if field is DATE else float
    return [None if bad else "" if np.isnan(x) else plain(x) for x, bad in zip(numbers, problems.bad(), strict=True)]


@pytest.mark.parametrize(
    ("field", "texts", "values"),
    [
        (METER, ["93,600", "950", "154200 km"], [93600, 950, 154200]),
        (METER, ["1.234.567", "93.600"], [1234567, 93600]),
        (METER, ["１２３", "1'250", "1.5E+05", "12,34,567"], [123, 1250, 150000, 1234567]),
        (METER, ["12O450", "-5", "inf", "1e30", "5 kg", "$5", "1 2", "NA", ""], [None] * 7 + ["", ""]),
        (METER, ["93,600", "94,100", "95,30"], [93600, 94100, None]),
        (MONEY, ["1 250,50", "-9,13 €", "7"], [1250.5, -9.13, 7]),
        (MONEY, ["$1,250.50", "($9.10)", "-$3", "$-4", "USD 5"], [1250.5, -9.1, -3, -4, 5]),
        (MONEY, ["9.135", "12.5"], [9.135, 12.5]),
        (MONEY, ["9.135", "12,5"], [9135, 12.5]),
        (MONEY, ["1.5", "2.5", "3,5"], [1.5, 2.5, None]),
        (MONEY, ["€5", "€6", "£7", "15%"], [5, 6, None, None]),
        (
            ColumnSpec("least", "share"),
            ["0.995", "99.9%", "95 %", "95", "0", "0.5 km"],
            [0.995, 0.999, 0.95, *[None] * 3],
        ),
        (SIZE, ["75.065", "59.915 mm"], [75.065, 59.915]),
        (HOURS, ["1:30", "45 min", "2 h", "1.125"], [1.5, 0.75, 2, 1.125]),
    ],
)
def test_numbers(field, texts, values):
    assert read(field, texts) == values


@pytest.mark.parametrize(
    ("field", "texts", "usual"),
    [
        (MONEY, ["9.135", "12"], "."),
        (METER, ["93.600"], ","),
        (MONEY, ["9,135"], ","),
        (SIZE, ["75,065"], "."),
        (LIFE, ["6.700", "16.950"], "."),
        (METER, ["93.600", "93,600"], "."),
    ],
)
def test_a_column_with_two_readings_asks_for_the_mark(field, texts, usual):
    assert "--decimal" in read(field, texts, usual)


def test_the_mark_settles_it():
    assert read(MONEY, ["9.135"], decimal="point") == [9.135]
    assert read(MONEY, ["9.135"], decimal="comma") == [9135]


def test_units_in_headers():
    assert read(METER, ["93.625"], header="Пробег, тыс. км") == [93625]
    assert read(HOURS, ["90"], header="Labor (min)") == [1.5]
    assert "cannot be in" in read(METER, ["5"], header="Odometer (USD)")


@given(
    st.lists(st.integers(-(10**10), 10**10), min_size=1, max_size=12),
    st.sampled_from([(".", ","), (".", ""), (".", "'"), (",", "."), (",", " "), (",", "\u00a0"), (",", "")]),
    st.sampled_from(["{}", "${}", "{} €", "{} руб."]),
)
def test_amounts_are_read_in_every_convention(cents, marks, dress):
    texts = [dress.format(f"{c / 100:,.2f}".translate({ord("."): marks[0], ord(","): marks[1]})) for c in cents]
    assert read(MONEY, texts) == [c / 100 for c in cents]


@given(
    st.lists(st.integers(0, 10**7), min_size=1, max_size=6), st.sampled_from(",. "), st.sampled_from([".", ",", None])
)
def test_grouped_readings_are_right_or_refused(readings, group, usual):
    found = read(METER, [f"{reading:,}".replace(",", group) for reading in readings], usual)
    assert found == readings or (isinstance(found, str) and "--decimal" in found)


@given(st.lists(st.text("0123456789.,-+eE ()$€:/kmTjanм²٣", max_size=12), min_size=1, max_size=4))
def test_any_text_gives_a_value_a_bad_row_or_a_question(texts):
    for field in (MONEY, HOURS, DATE):
        found = read(field, texts)
        assert isinstance(found, str) or all(v is None or v == "" for v, t in zip(found, texts, strict=True) if not t)


@pytest.mark.parametrize(
    "text",
    [
        *("2024-02-03", "2024/2/3", "20240203", "03.02.2024", "3.2.24", "03.02.2024 г.", "3 Feb 2024", "03-Feb-24"),
        *("2024 Feb 03", "February 3rd, 2024", "Sat, 3 Feb 2024", "3 февраля 2024 г.", "45325", "45325.75"),
        *("2024-02-03T23:30:00-05:00", "2024-02-03 00:00:00.000"),
        *("2024-02-03 10:30 EST", "Feb 3, 2024 at 3 PM"),
    ],
)
def test_dates(text):
    assert read(DATE, [text]) == [date(2024, 2, 3)]


def test_one_date_decides_the_order_of_all():
    assert read(DATE, ["2/3/2024 12:00:00 AM", "2/13/2024"]) == [date(2024, 2, 3), date(2024, 2, 13)]
    assert read(DATE, ["2/3/2024", "13/2/2024"]) == [date(2024, 3, 2), date(2024, 2, 13)]
    assert read(DATE, ["2/3/2024"], header="Date (mm/dd/yyyy)") == [date(2024, 2, 3)]
    assert read(DATE, ["2/3/2024", "2/13/2024"], dayfirst=True) == [date(2024, 3, 2), None]


@pytest.mark.parametrize(
    "texts", [["03/04/2024"], ["13/04/2024", "04/13/2024"], ["24/02/03", "24/03/15"], ["13.04.2024", "03/04/2024"]]
)
def test_dates_with_two_readings_ask_for_the_order(texts):
    assert "--dayfirst" in read(DATE, texts)


def test_a_databases_mark_for_no_date_is_an_empty_cell():
    assert read(DATE, ["0000-00-00", "1/1/1900 12:00:00 AM", "31.12.9999", "2024-02-03"])[:3] == [""] * 3


def test_what_is_no_date():
    texts = ["2024-02-30", "0224-02-03", "2024", "soon", "Feb 2024", "45325", "2024-02-03", "2024-02-04"]
    assert read(DATE, texts)[:6] == [None] * 6


@given(
    st.lists(st.integers(0, 20_000), min_size=1, max_size=6),
    st.sampled_from(["%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y %I:%M:%S %p", "%d %b %Y", "%Y %b %d", "%m/%d/%y"]),
)
def test_dates_are_right_or_refused_and_the_flag_settles_them(offsets, form):
    days = [date(1970, 1, 1) + timedelta(offset) for offset in offsets]
    texts = [day.strftime(form) for day in days]
    found = read(DATE, texts)
    assert found == days or ("/" in form and "--dayfirst" in found)
    assert read(DATE, texts, dayfirst=not form.startswith("%m")) == days


@given(st.text("'=+-@ a\t", max_size=5))
def test_the_guard_of_exported_text_comes_off(text):
    assert guarded(text) == export.guarded(text)
    assert unguarded(export.guarded(text)) == text
