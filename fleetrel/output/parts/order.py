"""The order list, for a reader."""

from collections import defaultdict
from typing import Any

from fleetrel.analysis.parts.order import Order, OrderLine
from fleetrel.common import phrases
from fleetrel.output.document import Column, Document, Table, Verdict, table
from fleetrel.output.export import Total

NO_SUPPLIER = "No supplier named"


def order_document(result: Order) -> Document:
    aim = (
        f"The reorder point covers the lead time and {result.review_days} days more, "
        f"with a {phrases.percent(result.service_level)} chance of not running out."
    )
    return [Verdict(result.verdict), *order_tables(result), aim, *_reasons(result)]


def order_tables(result: Order) -> list[Table]:
    """The order list, and the purchase list if there is anything to buy."""
    if not result.suppliers:
        return [order_list(result)]
    return [order_list(result), purchase_list(result)]


def order_list(result: Order) -> Table:
    """Every shelf: those to order for by supplier, and then the rest by date."""
    bought = [line for total in result.suppliers for line in result.bought_from(total.supplier)]
    return table(
        "Order list",
        [*bought, *(line for line in result.lines if not line.quantity)],
        (_name, Column("Component")),
        ("part_number", Column("Part number", brief=False)),
        ("quantity", Column("Order now", "reading", "parts")),
        ("order_by", Column("Order by", "date")),
        ("cost", Column("Cost", "money", result.currency, brief=False)),
        ("on_hand", Column("On hand", "reading", "parts")),
        ("on_order", Column("On order", "reading", "parts")),
        ("reorder_point", Column("Reorder point", "reading", "parts")),
        ("risk", Column("Risk of running out", "share")),
        ("risk_with_order", Column("Risk with this order", "share", brief=False)),
        ("risk_before_delivery", Column("Risk before a delivery", "share", brief=False)),
        ("demand", Column("Demand to cover", "decimal", "parts")),
        ("lead_time_days", Column("Lead time", "reading", "days", brief=False)),
        ("pack_size", Column("Pack size", "reading", "parts", brief=False)),
        ("part_cost", Column("Price", "money", result.currency, brief=False)),
        ("supplier", Column("Supplier", brief=False)),
        ("reason", Column("Why so many", brief=False)),
        most=40,
        key="order-list",
    )


def purchase_list(result: Order) -> Table:
    """What to buy now, under each supplier, with totals."""
    rows: list[list[Any]] = []
    for total in result.suppliers:
        lines = result.bought_from(total.supplier)
        heading = [lines[0].purchase_order, total.supplier or NO_SUPPLIER]
        if lines[0].purchase_order or any(other.supplier for other in result.suppliers):
            rows.append([Total(": ".join(word for word in heading if word)), None, None, None, None])
        rows += [[_name(line), line.part_number, line.quantity, line.part_cost, line.cost] for line in lines]
        if len(result.suppliers) > 1 and total.cost:
            rows.append([Total(f"Total, {total.supplier or NO_SUPPLIER.lower()}"), None, None, None, total.cost])
    if result.cost:
        unpriced = sum(1 for line in result.lines if line.cost is None)
        label = f"Total, without {phrases.count(unpriced, 'unpriced line')}" if unpriced else "Total"
        rows.append([Total(label), None, None, None, result.cost])
    columns = (
        Column("Part"),
        Column("Part number"),
        Column("Quantity", "reading"),
        Column("Price each", "money", result.currency),
        Column("Price", "money", result.currency),
    )
    return Table("Purchase list", columns, tuple(rows), most=60, key="purchase-list")


def order_page(result: Order) -> str:
    """The purchase list as a page to print."""
    from fleetrel.output.pages import render

    return render("parts/order.html", order=result, table=purchase_list(result))


def _name(line: OrderLine) -> str:
    return ", ".join(line.components)


def _reasons(result: Order) -> list[str]:
    by_reason = defaultdict(list)
    for line in result.lines:
        if line.reason:
            figures = f"{phrases.exact(line.reorder_point)} for {phrases.about(line.demand, 2)}"
            by_reason[line.reason].append(f"{line.components[0]} ({figures})")
    return [
        f"The reorder point is far above the demand for {phrases.listing(parts)}: {reason}."
        for reason, parts in list(by_reason.items())[:8]
    ]
