"""The shelves and the open orders, for a reader."""

from fleetrel.analysis.parts.stock import Stock
from fleetrel.analysis.parts.stock_history import StockHistory
from fleetrel.common import phrases
from fleetrel.output.document import Column, Document, Table, Verdict, table


def stock_document(result: Stock) -> Document:
    # No heading but "On hand" and "On order" may read as a field of a stock file, so that the table can be imported.
    shelves = table(
        "Shelves",
        result.shelves,
        (lambda shelf: ", ".join(shelf.components), Column("Component")),
        ("part_number", Column("Part number")),
        ("supplier", Column("Supplier", brief=False)),
        ("on_hand", Column("On hand", "reading", "parts")),
        ("on_order", Column("On order", "reading", "parts")),
        ("next_delivery", Column("Next delivery", "date", brief=False)),
        ("counted_on", Column("Last count", "date")),
        ("counted", Column("Found then", "reading")),
        (lambda shelf: shelf.received or None, Column("In since", "reading")),
        (lambda shelf: shelf.used or None, Column("Out since", "reading")),
        most=60,
        key="shelves",
    )
    if not result.orders:
        return [Verdict(result.verdict), shelves]
    return [Verdict(result.verdict), shelves, open_orders_table(result)]


def open_orders_document(result: Stock) -> Document:
    verdict = f"On order: {phrases.count(len(result.orders), 'line')}." if result.orders else "Nothing is on order."
    return [Verdict(verdict), open_orders_table(result)]


def open_orders_table(result: Stock) -> Table:
    return table(
        "Open orders",
        result.orders,
        (lambda order: order.purchase_order or "(counted)", Column("Order")),
        ("supplier", Column("Supplier")),
        ("component", Column("Component")),
        ("part_number", Column("Part number", brief=False)),
        ("placed", Column("Placed", "date", brief=False)),
        ("expected", Column("Expected", "date")),
        (lambda order: order.late or None, Column("Late")),
        ("ordered", Column("Ordered", "reading")),
        ("outstanding", Column("To come", "reading")),
        ("cost", Column("Price of the parts to come", "money", result.currency, brief=False)),
        ("record", Column("Record")),
        most=60,
        key="open-orders",
    )


def stock_history_document(result: StockHistory) -> Document:
    records = table(
        "Counts, orders and deliveries",
        result.records,
        ("record", Column("Record")),
        ("date", Column("Date", "date")),
        ("kind", Column("Kind")),
        ("component", Column("Component")),
        ("quantity", Column("Parts", "reading")),
        ("purchase_order", Column("Order")),
        ("expected", Column("Expected", "date", brief=False)),
        ("origin", Column("Origin")),
        most=40,
        key="stock-history",
    )
    return [Verdict(result.verdict), records]
