"""What the study's charts draw, and that users' text stays text in them and in the report."""

import base64
import math
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import vl_convert
from pytest import approx

from fleetrel.analysis.figures.kpi import kpi
from fleetrel.analysis.figures.report import study_fleet
from fleetrel.analysis.study.fit_result import StudyOptions
from fleetrel.analysis.study.trend import trend
from fleetrel.common.errors import FleetrelError, NotEnoughData
from fleetrel.life.laws import LAWS
from fleetrel.life.sample import make_sample
from fleetrel.output.charts import figures, save_chart
from fleetrel.output.charts import study as lives
from fleetrel.output.charts.base import log_axis, to_svg
from fleetrel.output.figures.report import report_html
from tests.fleets import Builder
from tests.life.samples import fit_lives, read

TEXT = "x\\\"'+zz[0].<script>{{7*7}}"
QUICK = StudyOptions(bootstrap=False)


@pytest.fixture(scope="module")
def turbodrill():
    return fit_lives(read("turbodrill-hours.csv"), TEXT, TEXT, options=QUICK)


def rows(chart, series):
    return next(found for found in chart.to_dict()["datasets"].values() if found[0]["series"] == series)


def labels(svg):
    return [node.text for node in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")]


def places(node, key=""):
    """The keys under which the user's text stands in a specification."""
    if isinstance(node, dict | list):
        pairs = node.items() if isinstance(node, dict) else [(key, item) for item in node]
        return {place for name, item in pairs for place in places(item, name)}
    return {key} if "zz[0]" in str(node) else set()


@pytest.mark.parametrize("law", LAWS)
def test_each_law_is_straight_on_its_paper(turbodrill, law):
    chart = lives.paper_chart(turbodrill, law)
    line = next(found for found in chart.to_dict()["datasets"].values() if found[0]["series"] != "Records")
    age, height = np.array([(row["age"], row["value"]) for row in line]).T
    assert np.corrcoef(np.log(age) if law in ("weibull", "weibull3", "lognormal") else age, height)[0, 1] == approx(1)


def test_weibull_paper_has_true_axes(turbodrill):
    chart = lives.paper_chart(turbodrill)
    assert rows(chart, "Records")[0]["value"] == approx(math.log(-math.log(1 - 0.7 / 63.4)))
    assert approx(math.log(math.log(2)), rel=1e-5) in chart.to_dict()["layer"][0]["encoding"]["y"]["axis"]["values"]
    assert {"1%", "10%", "50%", "90%", "100"} <= set(labels(to_svg(chart)))


def test_the_histogram_has_unit_area(turbodrill):
    bars = rows(lives.histogram_chart(turbodrill), "Records")
    assert sum(bar["value"] * (bar["upper"] - bar["age"]) for bar in bars) == approx(1)


@pytest.mark.parametrize(
    ("sample", "options"),
    [
        (read("bench-test-grouped.csv"), QUICK),
        (make_sample([10, 10, 10]), QUICK),
        (make_sample([13760, 13467], [1, 0]), QUICK),
        (make_sample([5, 9], [0, 0]), StudyOptions(shape=2)),
        (make_sample(np.random.default_rng(0).weibull(2, 20_000)), QUICK),
    ],
)
def test_odd_and_large_samples_draw_small_charts(sample, options):
    svg = to_svg(lives.study_chart(fit_lives(sample, options=options)))
    assert "Reliability" in labels(svg) and "NaN" not in svg and len(svg) < 300_000


def test_nothing_to_draw():
    with pytest.raises(NotEnoughData, match="no chart"):
        lives.study_chart(fit_lives(make_sample([5], [0])))


def test_saving(turbodrill):
    chart = lives.survival_chart(turbodrill)
    save_chart(chart, "a.png"), save_chart(chart, "a.svg")
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    assert f"Age of the part ({TEXT})" in labels(Path("a.svg").read_text())
    with pytest.raises(FleetrelError, match=r"\.png or \.svg"):
        save_chart(chart, "a.jpg")


def test_users_text_reaches_no_expression_and_no_markup(db, turbodrill):
    fleet = Builder(db)
    for i in range(6):
        fleet.vehicle(f"{TEXT}{i}", model=f"{TEXT}{i % 2}").readings(f"{TEXT}{i}", ("2020-01-01", 0))
        fleet.event(f"{TEXT}{i}", TEXT, "2022-01-01", 20_000 + 3000 * i)
    found = study_fleet(db)
    charts = [
        figures.mean_lives_chart(found.lives),
        figures.cost_chart(found.kpi, "vehicle"),
        figures.trend_chart(trend(db, TEXT)),
    ]
    (by_model,) = (comparison for comparison in found.studies[0].comparisons if comparison.by == "model")
    for chart in [*charts, lives.groups_chart(by_model), lives.study_chart(turbodrill)]:
        keys = places(vl_convert.vegalite_to_vega(chart.to_dict()))
        assert keys and keys <= {"title", "text", "subtitle", "name", "group"}
    page = report_html(found)
    assert "<script" not in page and "&lt;script&gt;{{7*7}}" in page


def test_the_report_is_whole_and_needs_no_network(turbodrill):
    page = report_html(turbodrill)
    order = ["Wears out.", "<img", "Classes", "Kaplan-Meier", "Grubbs", "AICc", "Pearson χ²", "Gamma-percent life"]
    assert sorted(order, key=page.index) == order and "//" not in re.sub('src="[^"]*"', "", page)
    pictures = [
        base64.b64decode(text).decode() for text in re.findall('src="data:image/svg\\+xml;base64,([^"]*)"', page)
    ]
    assert page.count("src=") == len(pictures) == 10
    assert sum("probability paper" in picture for picture in pictures) == len(LAWS)


def test_a_short_first_month_is_listed_but_not_drawn(db):
    fleet = Builder(db).readings("a", ("2023-09-29", 50_000), ("2023-12-31", 60_000))
    found = kpi(fleet.event("a", "pump", "2023-11-15").database)
    assert (str(found.months[0].start), str(found.months[0].end)) == ("2023-09-29", "2023-09-30")
    (drawn,) = figures.monthly_chart(found).to_dict()["datasets"].values()
    assert [row["value"] for row in drawn] == [0, 1, 0]


def test_a_logarithmic_axis_has_round_ticks_with_room():
    assert log_axis(20_000, 490_000).to_dict()["values"] == [20_000, 50_000, 100_000, 200_000]
