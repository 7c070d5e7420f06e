"""Dates, headers and values in other languages."""

import math
import random
from datetime import date, timedelta

import numpy as np
import pytest

from fleetrel import FleetrelError
from fleetrel.common.dates import from_day, to_day
from fleetrel.ingest import languages
from fleetrel.ingest.basics.column_specs import ColumnSpec, spellings
from fleetrel.ingest.columns import day_order
from fleetrel.ingest.columns.import_columns import KINDS
from fleetrel.ingest.columns.tables import read_table
from fleetrel.ingest.grid.headers import squeezed
from fleetrel.ingest.layout.rules import Rules
from tests.ingest.files.making import delimited, written


def days(texts, **rules):
    path = written(delimited([["date", "n"], *([text, "1"] for text in texts)]))
    return [from_day(day) for day in read_table(path, [ColumnSpec("date", "date")], Rules(**rules)).numbers("date")]


def test_the_names_of_months():
    march = ["5. März 2024", "5 Mrz 24", "5 mars 2024", "mardi 5 mars 2024 à 14h30", "mar, 5 de marzo de 2024"]
    march += ["terça-feira, 5 de março de 2024", "5 marca 2024 r.", "05 MART 2024", "5 березня 2024 р.", "2024年3月5日"]
    assert set(days(march)) == {date(2024, 3, 5)}
    months = ["1er janv. 2024", "1 ŞUBAT 2024", "1 бер 2024", "1-abr-2024", "1 MAYIS 2024", "1 juin 2024"]
    months += ["1 juil. 2024", "1 aout 2024", "1 września 2024", "1º de out. de 2024", "1 lis 2024", "1 Dez 2024"]
    assert days(months) == [date(2024, month, 1) for month in range(1, 13)]


def test_june_or_july_is_not_guessed():
    with pytest.raises(FleetrelError, match="is not a date"):
        days(["1 jui 2024"])


@pytest.mark.parametrize("texts", [["23.01.18"], ["23.01.18", "24.02.19"]])
def test_a_short_date_that_nothing_explains_is_asked_about(texts):
    with pytest.raises(FleetrelError, match="could begin with the day or the year"):
        days(texts)
    assert days(texts, dayfirst=True)[0] == date(2018, 1, 23)


def test_the_order_of_the_rows_shows_a_year_in_front():
    texts = ["22.01.19", "22.03.05", "22.05.24", "22.10.02", "22.12.08", "23.02.03"]
    assert days(texts)[:2] == days(texts[::-1])[:-3:-1] == [date(2022, 1, 19), date(2022, 3, 5)]


def test_a_year_in_front_of_a_months_name_is_asked_about():
    dates = [date(2022, 1, 19), date(2022, 3, 5), date(2022, 5, 24), date(2022, 10, 2), date(2022, 12, 8)]
    dates.append(date(2023, 2, 3))
    assert days([when.strftime("%d-%b-%y") for when in dates]) == dates
    assert days(["23-Jan-18"]) == [date(2018, 1, 23)]
    with pytest.raises(FleetrelError, match="could begin with the day or the year"):
        days([when.strftime("%y-%b-%d") for when in dates])


def as_day(year, month, day):
    try:
        return to_day(date(2000 + year, month, day))
    except ValueError:
        return math.nan


@pytest.mark.parametrize("truth", ["day", "year"])
@pytest.mark.parametrize(("size", "fewest_settled"), [(4, 0), (12, 180), (60, 198)])
def test_shuffled_logs_are_settled_by_their_odometers_or_asked_about(truth, size, fewest_settled):
    draw, answers = random.Random(size), []
    for _ in range(200):
        offsets = draw.sample(range(1_500), size)
        dates = [date(2021, 1, 1) + timedelta(offset) for offset in offsets]
        parts = [(when.year - 2000, when.month, when.day) for when in dates]
        right, wrong = (np.array([as_day(*part[::step]) for part in parts]) for step in (1, -1))
        readings = (right, wrong) if truth == "day" else (wrong, right)
        rows = day_order.Rows(*readings, np.arange(size) % 2, 100.0 * np.array(offsets) + 1)
        answers.append(day_order.first_part(rows))
    assert set(answers) <= {truth, None}
    assert answers.count(truth) >= fewest_settled


@pytest.mark.parametrize(
    ("header", "kinds", "total"),
    [
        ("Kennzeichen;Ersatzteil;Datum;km-Stand;Art;Kosten (€)", "Ausfall;vorbeugend", "Summe"),
        ("N° véhicule;PIECE;Date;Kilométrage;Nature;Coût", "panne;Préventif", "Total général"),
        ("Matrícula;Repuesto;Fecha de la avería;Kilometraje;Tipo;Importe", "avería;preventivo", "Totales"),
        ("Veículo;Peça;Data;Quilometragem;Tipo de manutenção;Custo", "corretiva;preventiva", "Total geral"),
        ("Nr rejestracyjny;Część;Data;Przebieg [km];Rodzaj;Koszt", "awaria;planowa", "Razem:"),
        ("PLAKA;YEDEK PARÇA;İŞLEM TARİHİ;KİLOMETRE;BAKIM TÜRÜ;TUTAR", "ARIZA;PLANLI", "Toplam"),
        ("Автомобіль;Запчастина;Дата;Пробіг, км;Вид робіт;Вартість", "відмова;планова", "Разом"),
    ],
    ids=["de", "fr", "es", "pt", "pl", "tr", "uk"],
)
def test_a_log_in_each_language(header, kinds, total):
    failure, preventive = kinds.split(";")
    text = f"{header}\nV1;a;19.01.2022;40100;{failure};80,-\nV1;b;05.03.2022;46900;{preventive};1,5\n{total};;;;;81,5\n"
    log = read_table(written(text.encode()), KINDS["events"])
    assert log.columns == {"vehicle": 0, "component": 1, "date": 2, "odometer": 3, "kind": 4, "cost": 5}
    assert (log.texts("kind"), log.numbers("cost").tolist()) == (["failure", "preventive"], [80, 1.5])


def test_yes_and_no():
    said = ["Ja", "nein", "oui", "non", "Sí", "no", "sim", "NÃO", "tak", "nie", "evet", "HAYIR", "так", "ні"]
    path = written(delimited([["Fahrzeug", "Originalteile"], *([f"V{n}", word] for n, word in enumerate(said))]))
    assert read_table(path, KINDS["vehicles"]).numbers("original_parts").tolist() == [1, 0] * 7


@pytest.mark.parametrize("topic", ["flag", "kind", "job_type", "status", "action", "units"])
def test_no_word_has_two_meanings(topic):
    meaning_of = {}
    for meaning, said in languages.meanings(topic).items():
        for word in spellings(said):
            assert meaning_of.setdefault(squeezed(word), meaning) == meaning, word


def test_every_translated_header_is_of_a_field():
    fields = {field.name for kind in KINDS.values() for field in kind}
    assert {name for topic in ("headers", "perhaps", "containing") for name in languages.meanings(topic)} <= fields
