"""Placing the order that the user has been shown."""

from fleetrel.analysis.parts.order import Order
from fleetrel.store import Database
from fleetrel.workshop import stock
from fleetrel.workshop.replies import Reply
from fleetrel.workshop.typed_fields import Day


def place_order(database: Database, author: str, order: Order, date: Day = None) -> tuple[Order, Reply]:
    """The order with its numbers, and the reply. It is refused if parts were ordered or delivered since it was made."""
    placed = stock.place_order(database.signed_by(author), order.purchases, date=date, known_movements=order._movements)
    return order.as_placed(placed.purchase_orders), placed.reply
