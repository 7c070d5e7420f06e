"""The kinds of record."""

EVENT_KINDS = ("failure", "preventive", "repair")
FAILURE, PREVENTIVE, REPAIR = range(3)
MOVEMENT_KINDS = ("order", "delivery", "cancellation")
CLOCKS = ("meter", "calendar")


def reference(table: str, owner: float, number: float) -> str:
    """How a user names a record: E12.3 is the third event of the twelfth vehicle."""
    return f"{table[0].upper()}{int(owner)}.{int(number)}"
