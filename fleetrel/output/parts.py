"""Forecasts, orders, backtests and the planner's workbook, for a reader."""

from fleetrel import phrases
from fleetrel.analysis.backtesting import Backtest
from fleetrel.analysis.forecasting import Forecast
from fleetrel.analysis.ordering import Order
from fleetrel.analysis.renewals import Renewal
from fleetrel.output.document import Column, Document, Table, Verdict, table

POLICY_NAMES = {"current": "Present practice", "failure": "Run to failure", "plan": "Follow the plan"}


def forecast_document(result: Forecast) -> Document:
    """The monthly table comes first, as that is the one a CSV file holds."""
    months = monthly_table(result, most=None if len(result.components) == 1 else 0)
    document: Document = [Verdict(result.verdict), months, component_table(result)]
    if len(result.components) == 1:
        document.append(f"Basis: {result.components[0].basis}.")
    return document + [policy_table(result)] * bool(result.policies)


def _range(result: Forecast) -> tuple[Column, Column]:
    level = phrases.percent(result.level)
    return Column(f"Low, {level} range", "reading", "parts"), Column(f"High, {level} range", "reading", "parts")


def monthly_table(result: Forecast, most: int | None = None) -> Table:
    columns = (
        Column("Component"),
        Column("Part number", brief=False),
        Column("From", "date"),
        Column("To", "date"),
        Column("Expected", "decimal", "parts"),
        *_range(result),
        Column("Replacement jobs", "decimal"),
        Column("Repairs in place", "decimal", brief=False),
        Column("Labour", "decimal", "h"),
        Column("Cost", "money", result.currency),
    )
    rows = tuple(
        [
            c.component,
            c.part_number,
            m.start,
            m.end,
            m.expected,
            m.low,
            m.high,
            m.jobs,
            m.repairs,
            m.labor_hours,
            m.cost,
        ]
        for c in result.components
        for m in c.months
    )
    return Table("Demand by month", columns, rows, most)


def component_table(result: Forecast) -> Table:
    low, high = _range(result)
    return table(
        "Parts, labour and cost",
        sorted(result.components, key=lambda c: (-(c.cost or 0), -(c.expected or 0))),
        ("component", Column("Component")),
        ("part_number", Column("Part number", brief=False)),
        ("expected", Column("Expected", "decimal", "parts")),
        ("low", low),
        ("high", high),
        ("last_year", Column("Last 12 months", "reading", "parts")),
        ("jobs", Column("Jobs", "decimal")),
        ("breakdowns", Column("Breakdowns", "decimal", brief=False)),
        ("repairs", Column("Repairs in place", "decimal", brief=False)),
        ("labor_hours", Column("Labour", "count", "h")),
        ("parts_cost", Column("Parts cost", "money", result.currency, brief=False)),
        ("cost", Column("Full cost", "money", result.currency)),
        ("basis", Column("Basis", brief=any(c.expected is None for c in result.components))),
    )


def policy_table(result: Forecast) -> Table:
    return table(
        "Policies side by side",
        result.policies,
        (lambda totals: POLICY_NAMES[totals.policy], Column("Policy")),
        ("parts", Column("Parts", "count")),
        ("breakdowns", Column("Breakdowns", "count")),
        ("labor_hours", Column("Labour", "count", "h")),
        ("parts_cost", Column("Parts cost", "money", result.currency)),
        ("cost", Column("Full cost", "money", result.currency)),
    )


def order_document(result: Order) -> Document:
    lines = table(
        "Order list",
        result.lines,
        (lambda line: ", ".join(line.components), Column("Component")),
        ("part_number", Column("Part number")),
        ("quantity", Column("Order now", "reading", "parts")),
        ("order_by", Column("Order by", "date")),
        ("cost", Column("Cost", "money", result.currency)),
        ("on_hand", Column("On hand", "reading", "parts")),
        ("on_order", Column("On order", "reading", "parts")),
        ("reorder_point", Column("Reorder point", "reading", "parts")),
        ("risk", Column("Risk of running out", "share")),
        ("risk_with_order", Column("Risk with this order", "share", brief=False)),
        ("risk_before_delivery", Column("Risk before a delivery", "share", brief=False)),
        ("demand", Column("Demand to cover", "decimal", "parts", brief=False)),
        ("lead_time_days", Column("Lead time", "reading", "days", brief=False)),
        ("pack_size", Column("Pack size", "reading", "parts", brief=False)),
        ("part_cost", Column("Price", "money", result.currency, brief=False)),
    )
    aim = (
        f"The reorder point covers the lead time and {result.review_days} days more, "
        f"with a {phrases.percent(result.service_level)} chance of not running out."
    )
    return [Verdict(result.verdict), lines, aim]


def backtest_document(result: Backtest) -> Document:
    scores = table(
        "Backtest",
        [*result.components, *([result.overall] if len(result.components) > 1 else [])],
        (lambda score: score.component or "All components", Column("Component")),
        ("trials", Column("Forecasts", "count")),
        ("actual", Column("Mean use", "decimal", "parts")),
        ("error", Column("Forecast's error", "about", "parts")),
        ("bias", Column("Forecast's bias", "decimal", "parts")),
        ("coverage", Column("Range held", "share")),
        ("last_year_error", Column("Last year's error", "about", "parts")),
        ("last_year_bias", Column("Last year's bias", "decimal", "parts", brief=False)),
        ("constant_rate_error", Column("Constant rate's error", "about", "parts")),
        ("constant_rate_bias", Column("Constant rate's bias", "decimal", "parts", brief=False)),
        ("best", Column("Best")),
    )
    trials = table(
        "Past forecasts",
        result.trials,
        ("component", Column("Component")),
        ("as_of", Column("Made on", "date")),
        ("actual", Column("Used", "reading", "parts")),
        ("expected", Column("Forecast", "decimal", "parts")),
        ("low", Column("Low", "reading", "parts")),
        ("high", Column("High", "reading", "parts")),
        ("last_year", Column("Last year's count", "decimal", "parts")),
        ("constant_rate", Column("Constant rate", "decimal", "parts")),
        most=None if len(result.components) == 1 else 0,
    )
    return [Verdict(result.verdict), scores, trials]


def workbook_document(order: Order, forecast: Forecast, backtest: Backtest) -> Document:
    likely = Table(
        "Vehicles at risk",
        (
            Column("Component"),
            Column("Vehicle"),
            Column(f"Chance of a failure by {forecast.until}, if left on", "share"),
        ),
        tuple([c.component, v.vehicle, v.chance] for c in forecast.components for v in c.likely_vehicles),
    )
    assumptions = (
        ["As of", str(forecast.as_of)],
        ["Forecast until", str(forecast.until)],
        ["Policy", POLICY_NAMES[forecast.policy]],
        [
            "Vehicles",
            f"{forecast.vehicles:,} in service"
            + f", and {forecast.added_vehicles:,} added" * bool(forecast.added_vehicles),
        ],
        ["Usage", f"{phrases.percent(forecast.usage)} of each vehicle's recent usage"],
        [
            "Range",
            f"Holds {phrases.percent(forecast.level)} of outcomes. It covers chance and the doubt on lives and usage.",
        ],
        ["Service level", f"{phrases.percent(order.service_level)}, with an order every {order.review_days} days"],
        ["Prices", f"Today's, in {forecast.currency}. Full cost is that of the jobs, repairs in place included."],
        ["Order", order.verdict],
        ["Forecast", forecast.verdict],
        ["Backtest", backtest.verdict],
        *(["Note", warning] for warning in dict.fromkeys((*forecast.warnings, *order.warnings))),
    )
    return [
        order_document(order)[1],
        monthly_table(forecast),
        component_table(forecast),
        *[policy_table(forecast)] * bool(forecast.policies),
        likely,
        backtest_document(backtest)[1],
        Table("Assumptions", (Column("Item"), Column("Value")), assumptions),
    ]


def renewal_document(result: Renewal) -> Document:
    points = table(
        "Needs by mileage",
        result.points,
        ("mileage", Column("Up to", "reading", result.unit)),
        ("renewals", Column("Replacements so far in one slot", "about")),
        (lambda point: 1000 * point.flow, Column("Failure flow", "about", f"per 1,000 {result.unit}")),
        ("parts", Column("Parts", "decimal")),
        ("jobs", Column("Jobs", "decimal")),
        ("labor_hours", Column("Labour", "decimal", "h")),
        ("parts_cost", Column("Parts cost", "money", result.currency)),
        ("cost", Column("Full cost", "money", result.currency)),
    )
    return [Verdict(result.verdict), points, f"Basis: {result.basis}."]
