"""A measured size against its nominal and its limit, while the gauge is still in the mechanic's hand."""

from collections.abc import Sequence

from fleetrel.common.messages import Input, Message
from fleetrel.common.phrases import percent
from fleetrel.records import names
from fleetrel.records.units import IMPOSSIBLE_WEAR
from fleetrel.store.rows import Record


def doubt(record: Record, siblings: Sequence[Record]) -> str | None:
    """Why the size cannot be right. `siblings` are the vehicle's other measurements of the component."""
    size, (nominal, limit) = record.facts["size"], _ends(record, siblings)
    if nominal is None or limit is None:
        return None
    if nominal == limit:
        return f"The nominal and the limit are both {limit:.10g}, which leaves nothing to wear. Correct one of them."
    worn, way = (size - nominal) / (limit - nominal), f"from {nominal:.10g} to its limit of {limit:.10g}"
    if worn < 0:
        return f"{size:.10g} is on the wrong side of nominal: this surface wears {way}."
    if worn > IMPOSSIBLE_WEAR:
        return f"{size:.10g} is far past the limit: this surface wears {way}. Check the decimal point."
    return None


def remark(record: Record, siblings: Sequence[Record]) -> str:
    """How much of the allowance is gone."""
    nominal, limit = _ends(record, siblings)
    if nominal is None or limit is None:
        return Message(
            "It needs ",
            Input("nominal"),
            " and ",
            Input("limit"),
            ", unless other vehicles' measurements of this surface have them.",
        )
    if doubt(record, siblings):
        return "It is kept as typed, and left out of the wear rate."
    worn = (record.facts["size"] - nominal) / (limit - nominal)
    if worn >= 1:
        return f"It is {'past' if worn > 1 else 'at'} its limit of {limit:.10g}: replace the part."
    return f"That is {percent(abs(worn))} of the way to its limit of {limit:.10g}."


def _ends(record: Record, siblings: Sequence[Record]) -> tuple[float | None, float | None]:
    """The nominal and the limit as typed, else as the vehicle's other measurements of the surface all have them."""
    alike = [other for other in siblings if names.key(other.facts["surface"]) == names.key(record.facts["surface"])]

    def end(name: str) -> float | None:
        known = {record.facts[name]} - {None} or {other.facts[name] for other in alike} - {None}
        return known.pop() if len(known) == 1 else None

    return end("nominal"), end("limit")
