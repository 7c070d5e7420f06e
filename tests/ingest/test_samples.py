import math
from pathlib import Path

import openpyxl
import pytest

from fleetrel import FleetrelError
from fleetrel.ingest.study_files.samples import read_sample
from tests.helpers import TEXTBOOK


def sample(content):
    Path("lives.csv").write_text(content, encoding="utf-8")
    return read_sample("lives.csv")


def test_every_column():
    found = sample("Component,Life (thousand km),Status,Entry (1000 km),count\npads,6.7,F,,1\nbelt,12,S,1.5,3\n")
    assert (found.life.tolist(), found.failed.tolist()) == ([6700, 12000], [True, False])
    assert (found.entry.tolist(), found.count.tolist()) == ([0, 1500], [1, 3])
    assert (found.unit, found.labels, found.lower) == ("km", {"component": ["pads", "belt"]}, None)


def test_censored_is_the_reverse_of_failed():
    assert sample("hours,censored\n5,1\n6,0\n").failed.tolist() == [False, True]


def test_an_unknown_column_of_flags_is_pointed_out():
    assert 'head it "failed"' in sample("life,delta\n5,1\n6,0\n").warnings[0]


def test_intervals():
    found = sample("lower,upper,count\n0,10,4\n10,,6\n")
    assert (found.lower.tolist(), found.upper.tolist(), found.life) == ([0, 10], [10, math.inf], None)
    assert sample("from,to,failures\n0,10,4\n10,20,6\n").count.tolist() == [4, 6]


@pytest.mark.parametrize(
    "content",
    [
        "1200\n93600\n7.5\n",
        "1200 93600 7.5",
        "1200,93600,7.5\n",
        "1200, 93600,\n7.5\n",
        "1200; 93600; 7,5\n",
        "1,200\n93,600\n7.5\n",
        "1 200\n93 600\n7,5\n",
        "Bench test of June\n\n1200\n93600\n7.5\n",
        "Failure time\n1 200\n93 600\n7,5\n",
        "Ресурс, км\n1200\n93600\n7,5\n",
        "Ресурс\n1200\n93600\n7,5\n",
    ],
)
def test_bare_lists(content):
    found = sample(content)
    assert (found.life.tolist(), found.failed.all()) == ([1200, 93600, 7.5], True)


def test_a_bare_list_in_a_workbook():
    book = openpyxl.Workbook()
    for life in (9.135, 1.125, 40):
        book.active.append([life])
    book.save("lives.xlsx")
    assert read_sample("lives.xlsx").life.tolist() == [9.135, 1.125, 40]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("12O0\n1300\n1400\n", 'row 1.*"12O0" is not a number'),
        ("NaN\n1300\n1400\n", "row 1"),
        ("100,1\n200,0\n", "no header"),
        ("100;1\n200;0\n", "no header"),
        ("100,1,3\n200,0,5\n300,1,1\n", "no header"),
        ("Time to failure\n1200 1 7.5\n", '"1200 1 7.5" is not a number'),
        ("1\t100\t5\n2\t200\t6\n3\t300\t9\n", "no header"),
        ("1,100\n2,250\n3,310\n", "no header"),
        ("life,failed,censored\n5,1,0\n6,1,1\n", "row 3.*either failed or survived"),
        ("life\n", "no lives"),
        ("a,b\n1,2\n", 'no column "life"'),
        ("life\n5\n-1\n", "row 3.*above zero"),
        ("life,failed\n5,2\n", "not yes or no"),
        ("life,failed\n5,1\n6,\n", "row 3.*0 for a survivor"),
        ("life,entry\n5,6\n", "after its life ended"),
        ("life,count\n5,1.5\n", "whole number"),
        ("life\n5 km\n6 km\n7 mi\n", "row 4.*not in km"),
        ("life (thousand km),entry\n5,1\n", "only some"),
        ("life\n6.700\n7.250\n", "two ways.*Write thousands"),
        ("lower,upper\n5,4\n", "below the lower"),
        ("lower,count\n5,4\n", '"upper"'),
    ],
)
def test_bad_samples(content, message):
    with pytest.raises(FleetrelError, match=message):
        sample(content)


def test_the_textbook_tables():
    assert read_sample(TEXTBOOK / "turbodrill-hours.csv").life.mean() == pytest.approx(52.968, abs=1e-3)
    assert read_sample(TEXTBOOK / "bench-test-grouped.csv").count.sum() == 1000
    assert set(read_sample(TEXTBOOK / "three-elements-km.csv").labels) == {"component", "order"}
