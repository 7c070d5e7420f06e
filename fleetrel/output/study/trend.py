"""A trend in failures, for a reader."""

from dataclasses import replace

import numpy as np

from fleetrel.analysis.study.trend import Trend
from fleetrel.common import phrases
from fleetrel.output.document import Column, Document, Verdict, table
from fleetrel.output.study.fit import p_text

SHOWN = 12


def trend_document(result: Trend) -> Document:
    counts = f"{phrases.count(result.failures, 'failure')} on {phrases.count(result.vehicles, 'vehicle')}"
    document: Document = [
        Verdict(result.verdict),
        f"{result.component or 'All components'}: {counts}, as of {result.as_of}.",
    ]
    if result.test:
        document.append(
            f"Trend test ({result.test.name}): z = {result.test.statistic:.2f}, {p_text(result.test.p_value)}."
        )
    if power := result.power_law:
        shape, low, high = (phrases.about(x or 0) for x in (power.shape.value, power.shape.low, power.shape.high))
        document.append(
            f"Power law (Crow-AMSAA): shape {shape} ({result.level * 100:g}% bounds: {low} to {high}), "
            f"scale {phrases.amount(power.scale, result.unit)}. A shape over 1 is a rising rate."
        )
    every = table(
        "Mean cumulative failures",
        result.points,
        ("age", Column("Vehicle age", "precise", result.unit)),
        ("mcf", Column("Failures per vehicle", "about")),
        ("se", Column("Standard error", "about")),
        ("low", Column("Low", "about")),
        ("high", Column("High", "about")),
        ("at_risk", Column("Vehicles watched", "count")),
    )
    if len(every.rows) <= SHOWN:
        return [*document, every]
    some = tuple(every.rows[i] for i in np.linspace(0, len(every.rows) - 1, SHOWN).round().astype(int))
    return [*document, replace(every, most=0), replace(every, title=f"{every.title}, in brief", rows=some)]
