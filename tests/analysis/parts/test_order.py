"""Orders, on shelves whose demand is close to a known Poisson count."""

from datetime import timedelta
from pathlib import Path

import openpyxl
import pytest
from scipy import stats

from fleetrel import analysis
from fleetrel.workshop.stock import buy
from tests.analysis.parts.evidence import trials_that_teach
from tests.fleets import Builder
from tests.synthetic import DAYS, END, Synthetic


@pytest.fixture
def fleet(tmp_path):
    fleet = Synthetic(tmp_path, 100)
    done = fleet.part("bulb", fleet.weibull(1, 50_000), lead_time_days=20, part_cost="2.50", part_number="B-1")
    fleet.daily = len(done.day) / DAYS
    with trials_that_teach(recent_weight=0.0, drift=0.0):
        yield fleet


def count(fleet, on_hand, on_order=0, days_ago=0, component="bulb"):
    record = {"component": component, "on_hand": on_hand, "on_order": on_order, "date": str(END - timedelta(days_ago))}
    return Builder(fleet.database).add("stock", record)


def shelf(fleet, *level, **options):
    (line,) = analysis.order(fleet.database, *level, law="exponential", **options).lines
    return line


def test_the_reorder_point_covers_the_lead_time_and_a_review_period(fleet):
    count(fleet, 4, 3).component("bulb", pack_size=6)
    line = shelf(fleet)
    demand = stats.poisson(line.demand)
    assert line.demand == pytest.approx((20 + 30) * fleet.daily, rel=0.01)
    assert line.reorder_point - demand.ppf(0.95) in (0, 1)
    assert (line.quantity, line.cost, line.order_by) == (12, 30, END)
    assert line.risk == pytest.approx(demand.sf(7), abs=0.02)
    assert line.risk_with_order < 0.05
    assert shelf(fleet, 0.5).reorder_point == demand.ppf(0.5)


def test_a_rate_that_may_drift_raises_the_reorder_point(fleet):
    count(fleet, 12)
    steady = shelf(fleet)
    with trials_that_teach(recent_weight=0.0, drift=0.6):
        line = shelf(fleet)
    # Half of a year's drift is there from today, and the other half grows with the time covered.
    variance = line.demand + (0.6 * line.demand) ** 2 * (0.5 + 0.5 * 50 / 365)
    demand = stats.nbinom(line.demand**2 / (variance - line.demand), line.demand / variance)
    assert line.risk == pytest.approx(demand.sf(12), abs=0.01)
    assert line.reorder_point == demand.ppf(0.95) > steady.reorder_point


def test_vehicles_that_will_be_retired_need_no_parts(cli, fleet):
    name = analysis.due(fleet.database).vehicles[0].vehicle
    (line,) = cli.json("order --law exponential --retire", f"{name}@{END + timedelta(25)}")["lines"]
    # One of the 100 vehicles runs for half of the 50 days.
    assert line["demand"] == pytest.approx(0.995 * shelf(fleet).demand, rel=0.002)


def test_a_full_shelf_gets_a_later_date(fleet):
    count(fleet, shelf(fleet).reorder_point + round(75 * fleet.daily))
    line = shelf(fleet)
    # What lies above the reorder point goes in 75 days, so the third monthly review orders.
    assert (line.quantity, line.order_by) == (0, END + timedelta(90))


def test_parts_logged_since_the_count_have_left_the_shelf(fleet):
    used = analysis.forecast(fleet.database).components[0].past[-1]
    count(fleet, 50, days_ago=(used.end - used.start).days + 1)
    assert shelf(fleet).on_hand == 50 - used.used < 50


def test_components_with_one_part_number_share_a_shelf(fleet):
    tail = fleet.part("tail bulb", fleet.weibull(1, 50_000), part_number="b-1")
    count(fleet, 5, component="tail bulb")
    line = shelf(fleet)
    assert (line.components, line.on_hand, line.lead_time_days) == (("bulb", "tail bulb"), 5, 20)
    assert line.demand == pytest.approx(50 * (fleet.daily + len(tail.day) / DAYS), rel=0.01)


def test_a_missing_count_is_said(fleet):
    assert any("No stock count for bulb" in warning for warning in analysis.order(fleet.database).warnings)


def test_an_order_is_placed_once_by_supplier_and_deliveries_follow_it(cli, fleet):
    """The log stopped years ago, and the order is placed today."""
    fleet.part("fuse", fleet.weibull(1, 90_000), part_cost="1.25")
    count(fleet, 4).component("bulb", supplier="Lamps & <Co>")
    listed = cli.json("order --law exponential --place -o order.html")
    bulb, fuse = sorted(listed["lines"], key=lambda line: line["components"])
    assert (bulb["purchase_order"], fuse["purchase_order"]) == ("PO-1", "PO-2")
    assert listed["suppliers"] == [
        {"supplier": "Lamps & <Co>", "lines": 1, "cost": 2.5 * bulb["quantity"]},
        {"supplier": None, "lines": 1, "cost": 1.25 * fuse["quantity"]},
    ]
    assert "PO-1: Lamps &amp; &lt;Co&gt;" in Path("order.html").read_text("utf-8")
    assert "no order was placed" in cli("order --law exponential --place").out
    assert "does not allow for" in cli(f"order --law exponential --place --as-of {END}", status=1).err
    cli("receive bulb 3")
    after = next(line for line in cli.json("order --law exponential")["lines"] if line["components"] == ["bulb"])
    assert (after["on_hand"], after["on_order"], after["quantity"]) == (7, bulb["quantity"] - 3, 0)


@pytest.mark.parametrize(("days", "counts", "in_time"), [(1, True, True), (40, True, False), (51, False, False)])
def test_an_open_order_counts_by_its_expected_date(fleet, days, counts, in_time):
    count(fleet, 2)
    without = shelf(fleet)
    buy(fleet.database, "bulb", 100, date=END, expected=END + timedelta(days))
    line = shelf(fleet)
    assert (line.on_order, line.quantity) == (100, 0 if counts else without.quantity)
    waited = stats.poisson(fleet.daily * (days if in_time else 20))
    assert line.risk_before_delivery == pytest.approx(waited.sf(2), abs=0.03)


def test_the_purchase_list_adds_up_and_prints_one_page_wide(cli, fleet):
    fleet.part("fuse", fleet.weibull(1, 90_000), part_cost="1.25")
    count(fleet, 0).component("bulb", supplier="Lamps").component("fuse", supplier="Amps")
    cli("order -o order.xlsx")
    sheet = openpyxl.load_workbook("order.xlsx")["Purchase list"]
    rows = list(sheet.values)[1:]
    assert [row[0] for row in rows] == ["Amps", "fuse", "Total, Amps", "Lamps", "bulb", "Total, Lamps", "Total"]
    assert rows[-1][4] == rows[1][2] * 1.25 + rows[4][2] * 2.5 == rows[2][4] + rows[5][4]
    assert sheet.sheet_properties.pageSetUpPr.fitToPage and sheet["A8"].font.b


def test_a_purchase_list_with_no_prices_has_no_total(cli, fleet):
    fleet.part("fuse", fleet.weibull(1, 90_000))
    count(fleet, 100)
    cli("order --law exponential -o order.html")
    page = Path("order.html").read_text("utf-8")
    assert "fuse" in page and "No prices are known" in page and "Total" not in page


def test_a_reorder_point_far_above_the_demand_says_why(cli, fleet):
    fleet.part("injector", fleet.weibull(1, 500_000), quantity=6)
    reasons = {line["components"][0]: line["reason"] for line in cli.json("order")["lines"]}
    assert reasons["bulb"] is None and "each job takes 6" in reasons["injector"]
    assert "far above the demand for injector" in cli("order").out
