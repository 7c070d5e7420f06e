"""The planner's workbook."""

from fleetrel.analysis.parts.backtest import Backtest
from fleetrel.analysis.parts.forecast_result import Forecast
from fleetrel.analysis.parts.order import Order
from fleetrel.common import phrases
from fleetrel.output.document import Column, Document, Table
from fleetrel.output.parts.backtest import backtest_document
from fleetrel.output.parts.forecast import POLICY_NAMES, component_table, monthly_table, policy_table
from fleetrel.output.parts.order import order_tables


def workbook_document(order: Order, forecast: Forecast, backtest: Backtest) -> Document:
    sheets: Document = [*order_tables(order), monthly_table(forecast), component_table(forecast)]
    if forecast.policies:
        sheets.append(policy_table(forecast))
    return [*sheets, _at_risk(forecast), backtest_document(backtest)[1], _assumptions(order, forecast, backtest)]


def _at_risk(forecast: Forecast) -> Table:
    chance = Column(f"Chance of a failure by {forecast.until}, if left on", "share")
    rows = [
        [row.component, likely.vehicle, likely.chance] for row in forecast.components for likely in row.likely_vehicles
    ]
    return Table("Vehicles at risk", (Column("Component"), Column("Vehicle"), chance), tuple(rows), key="at-risk")


def _assumptions(order: Order, forecast: Forecast, backtest: Backtest) -> Table:
    level = phrases.percent(forecast.level)
    rows = (
        ["As of", str(forecast.as_of)],
        ["Forecast until", str(forecast.until)],
        ["Policy", POLICY_NAMES[forecast.policy]],
        ["Vehicles", f"{forecast.vehicles:,} in service"],
        *(["Fleet change", change] for change in forecast.fleet_changes),
        ["Usage", f"{phrases.percent(forecast.usage)} of each vehicle's recent usage"],
        ["Method", forecast.basis],
        ["Range", f"Meant to hold {level} of outcomes. It covers chance, drift, and the doubt on lives and usage."],
        ["Months", "Calendar months. The first and the last cover only the days within the forecast."],
        ["Service level", f"{phrases.percent(order.service_level)}, with an order every {order.review_days} days"],
        ["Parts cost", f"The price of the parts alone: today's, in {forecast.currency}."],
        ["Full cost", "That of the jobs, with parts, labour and lost service. Repairs in place are included."],
        ["Order", order.verdict],
        ["Forecast", forecast.verdict],
        ["Backtest", backtest.verdict],
        *(["Note", warning] for warning in dict.fromkeys((*forecast.warnings, *order.warnings))),
    )
    return Table("Assumptions", (Column("Item"), Column("Value")), rows, key="assumptions")
