"""A backtest, for a reader."""

from fleetrel.analysis.parts.backtest import Backtest
from fleetrel.common import phrases
from fleetrel.output.document import Column, Document, Verdict, table


def backtest_document(result: Backtest) -> Document:
    scores = table(
        "Backtest",
        [*result.components, *([result.overall] if len(result.components) > 1 else [])],
        (lambda score: score.component or "All components", Column("Component")),
        ("trials", Column("Forecasts", "count", brief=False)),
        ("actual", Column("Mean use", "decimal", "parts")),
        ("error", Column("Forecast's error", "about", "parts")),
        ("bias", Column("Forecast's bias", "decimal", "parts", brief=False)),
        ("coverage", Column("Range held", "share")),
        ("last_year_error", Column("Last year's error", "about", "parts")),
        ("last_year_bias", Column("Last year's bias", "decimal", "parts", brief=False)),
        ("constant_rate_error", Column("Constant rate's error", "about", "parts", brief=False)),
        ("constant_rate_bias", Column("Constant rate's bias", "decimal", "parts", brief=False)),
        ("best", Column("Best")),
        ("smoothed_rate_error", Column("Smoothed rate's error", "about", "parts")),
        ("smoothed_rate_bias", Column("Smoothed rate's bias", "decimal", "parts", brief=False)),
        ("interval_score", Column("Range's score", "about", "parts")),
        key="scores",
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
        ("smoothed_rate", Column("Smoothed rate", "decimal", "parts")),
        most=None if len(result.components) == 1 else 0,
        key="trials",
    )
    document: Document = [Verdict(result.verdict), scores, trials]
    if result.trials:
        document.append(
            f"A range's score is its width, plus {phrases.about(2 / (1 - result.level))} for each part by which it "
            "missed. Lower is better."
        )
    return document
