import subprocess
import sys
from decimal import Decimal

import pytest

from fleetrel import FleetrelError
from fleetrel.ingest.basics.typed import parse_meter, parse_money, parse_number


@pytest.mark.parametrize(
    ("text", "value"),
    [("93,600", 93600), ("1 250,50", 1250.5), ("1,5", 1.5), ("9.135", 9.135), ("1.250,5", 1250.5), ("-.5", -0.5)],
)
def test_numbers(text, value):
    assert parse_number(text, "--quantity") == value


@pytest.mark.parametrize("text", ["", "12O450", "nan", "inf", "1e999", "1,2,3", "--5", "5 km", "1_000"])
def test_what_is_no_number_names_its_place(text):
    with pytest.raises(FleetrelError, match=r"^--quantity: "):
        parse_number(text, "--quantity")


def test_money_is_exact():
    assert parse_money("$1,250.10", "") == Decimal("1250.10")
    assert parse_money("-9,13 €", "") == Decimal("-9.13")
    with pytest.raises(FleetrelError, match="two ways"):
        parse_money("9.135", "")


def test_a_reading_converts_only_within_its_measure():
    assert parse_meter("154200 km", "km", "") == 154200
    assert parse_meter("1,000 mi", "km", "") == 1609.34
    with pytest.raises(FleetrelError, match="counts hours"):
        parse_meter("5 km", "hours", "")
    with pytest.raises(FleetrelError, match="below zero"):
        parse_meter("-5", "km", "")


def test_it_loads_no_array_library():
    code = "import sys, fleetrel.ingest.basics.typed; sys.exit(bool({'numpy', 'pyarrow'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
