"""Charts of a life study. Each takes a `Study`; those that need failures raise `NotEnoughData` without them."""

from typing import Any

import altair as alt
import numpy as np

from fleetrel.analysis.study.comparison import NOUNS, Comparison
from fleetrel.analysis.study.fit_result import Study
from fleetrel.common import phrases
from fleetrel.common.arrays import Floats
from fleetrel.common.errors import NotEnoughData
from fleetrel.life import laws, paper
from fleetrel.life.laws import law_title
from fleetrel.life.result import Fit, band, law_of
from fleetrel.life.sample import Sample
from fleetrel.life.survival import kaplan_meier
from fleetrel.output.charts.base import (
    BLUE,
    ORANGE,
    PALETTE,
    TICKS,
    Chart,
    band_and_line,
    colours,
    colours_by_data,
    data,
    finish,
    log_axis,
    stacked,
    thinned,
    tip,
    x_axis,
    y_axis,
)
from fleetrel.output.study.fit import study_title
from fleetrel.output.study.steps import rate_unit

RECORDS, STEPS = "Records", "Records (Kaplan-Meier)"
# Ticks of probability paper, in the order in which they claim their room.
_PERCENTS = (50, 10, 90, 1, 99, 0.1, 99.9, 0.01, 0.001, 5, 30, 70, 20, 2, 95, 80, 0.5, 0.2, 0.05, 0.02, 40, 60, 3)


def _fit(result: Study, law: str | None = None) -> Fit:
    fit = result._fit if law in (None, result.law) else next((r._fit for r in result.laws if r.law == law), None)
    if fit is None or not len(result._sample):
        raise NotEnoughData(f"There is no chart of {study_title(result)}, as no law could be fitted to its ages.")
    return fit


def _name(fit: Fit) -> str:
    title = law_title(fit.law)
    return f"{title[0].upper()}{title[1:]} law"


def _ages(result: Study) -> Floats:
    sample = result._sample
    return np.linspace(0, 1.05 * np.where(sample.failed, sample.upper, sample.life).max(), 121)


def _age_axis(result: Study, **options: Any) -> Any:
    options.setdefault("scale", alt.Scale(domain=[0, float(_ages(result)[-1])], nice=False))
    options.setdefault("axis", alt.Axis(tickCount=7, format=TICKS))
    return x_axis("age", "Repair time" if result.repair_times else "Age of the part", result.unit, **options)


def _curve(result: Study, fit: Fit, ages: Floats, quantity: Any, factor: float = 1.0) -> Any:
    value, low, high = (factor * x for x in band(fit, quantity, result.level))
    return data(age=ages, value=value, low=low, high=high, series=[_name(fit)] * len(ages))


def _colours(fit: Fit, records: str = RECORDS) -> Any:
    return colours("series", [records, _name(fit)], (ORANGE, BLUE))


def _subtitle(result: Study, fit: Fit) -> str:
    if fit.standard_errors:
        return f"{study_title(result)}, with {result.level * 100:g}% bounds"
    return study_title(result)


def _steps(sample: Sample, level: float) -> dict[str, Floats]:
    """Kaplan-Meier's curve, from the first entry to the last age seen."""
    curve = kaplan_meier(sample, level)
    curve = curve.take(thinned(len(curve)))
    columns = {"value": curve.reliability, "low": curve.low, "high": curve.high}
    ends = {name: np.append(1.0, values) for name, values in columns.items()}
    ages = np.concatenate([[sample.entry.min()], curve.age, [curve.age.max(initial=sample.life.max())]])
    return {"age": ages} | {name: np.append(values, values[-1]) for name, values in ends.items()}


def _share_axis(label: str, lowest: float) -> Any:
    bottom = 0 if lowest < 0.7 else max(1 - 1.3 * (1 - lowest) - 1e-4, 0)
    return y_axis("value", label, axis=alt.Axis(format="~%"), scale=alt.Scale(domain=[bottom, 1]))


def survival_chart(result: Study) -> Chart:
    """The fitted R with its bounds, against Kaplan-Meier's steps."""
    fit, ages = _fit(result), _ages(result)
    steps = _steps(result._sample, result.level)
    label = "Repairs not finished" if result.repair_times else "Parts still working"
    x, y = _age_axis(result), _share_axis(label, min(steps["value"][-1], float(law_of(fit).reliability(ages[-1]))))
    tips = [tip("age", "Age"), tip("value", "Share", format=".1%")]
    seen = alt.Chart(data(**steps, series=[STEPS] * len(steps["age"])))
    # Between its class limits, grouped data says nothing about R.
    seen = seen.mark_circle(size=45, opacity=1) if result._sample.grouped else seen.mark_line(interpolate="step-after")
    colour = _colours(fit, STEPS)
    fitted = band_and_line(_curve(result, fit, ages, lambda law: law.reliability(ages)), x, y, colour, tips)
    return finish(fitted + seen.encode(x=x, y=y, color=colour), "Reliability", _subtitle(result, fit))


def _class_chart(result: Study, quantity: str, title: str, label: str, points: bool) -> Chart:
    """A curve of the law over the same quantity by class, per round number of units."""
    fit, ages = _fit(result), _ages(result)[1:]
    per, unit = rate_unit(result)
    seen = np.array([getattr(row, quantity) or 0.0 for row in result.classes]) * per
    curve = _curve(result, fit, ages, lambda law: getattr(law, quantity)(ages), per)
    # The first ages are passed over, where a falling curve has no limit. A very wide band runs off the top.
    peak, _, high = (per * x.max() for x in band(fit, lambda law: getattr(law, quantity)(ages[3:]), result.level))
    top = 1.1 * max(seen.max(initial=0), peak, min(np.nan_to_num(high), 2 * peak))
    x = _age_axis(result)
    y = y_axis("value", label, unit, scale=alt.Scale(domain=[0, top]), axis=alt.Axis(format=TICKS))
    rows = data(
        age=[row.lower for row in result.classes],
        upper=[row.upper for row in result.classes],
        failures=[row.failures for row in result.classes],
        value=seen,
        series=[RECORDS] * len(seen),
    )
    tips = [tip("age", "From"), tip("upper", "To"), tip("failures", "Failures")]
    classes = alt.Chart(rows).encode(x=x, x2="upper:Q", y=y, color=_colours(fit), tooltip=tips)
    if points:
        classes = classes.mark_rule(strokeWidth=3)
    else:
        classes = classes.mark_rect(opacity=0.6, stroke="white", strokeWidth=0.7).encode(y2=alt.datum(0))
    fitted = band_and_line(curve, x, y, _colours(fit), [tip("age", "Age"), tip("value", "Value")])
    return finish(classes + fitted, title, _subtitle(result, fit))


def histogram_chart(result: Study) -> Chart:
    """The class table's density, which allows for survivors, under the fitted one."""
    label = "Share finishing" if result.repair_times else "Share failing"
    return _class_chart(result, "density", "Histogram and density", label, points=False)


def hazard_chart(result: Study) -> Chart:
    """The failure rate of the parts that have reached each age."""
    label = "Finishing rate" if result.repair_times else "Failure rate"
    return _class_chart(result, "hazard", "Hazard", label, points=True)


def paper_chart(result: Study, law: str | None = None) -> Chart:
    """The failures on the probability paper of a fitted law, where that law is a straight line."""
    fit = _fit(result, law)
    fitted = law_of(fit)
    ages, share = paper.plotting_positions(result._sample)
    shift = float(getattr(fitted, "shift", 0.0))
    ages, share = ages[ages > shift], share[ages > shift]
    if not len(ages):
        raise NotEnoughData(f"There is no probability plot of {study_title(result)}, as it has no failure to plot.")
    # Both tails are kept whole, since that is where a law goes wrong.
    kept = np.unique(np.concatenate([thinned(len(ages), 250), np.arange(len(ages))[:30], np.arange(len(ages))[-30:]]))
    ages, share = ages[kept], share[kept]
    logarithmic = isinstance(fitted, laws.Weibull | laws.Weibull3 | laws.Lognormal)
    if logarithmic:
        grid = np.geomspace((ages[0] - shift) / 1.3, (ages[-1] - shift) * 1.3, 80)
    else:
        margin = max(0.06 * (ages[-1] - ages[0]), 0.02 * ages[-1])
        grid = np.linspace(max(ages[0] - margin, ages[0] / 100), ages[-1] + margin, 80)

    def height(values: Any) -> Any:
        return paper.upward(fitted, np.clip(values, 1e-12, 1 - 1e-12))

    value, low, high = map(height, band(fit, lambda around: around.unreliability(grid + shift), result.level))
    bottom, top = float(height(share[0] / 2)), float(height(min((1 + share[-1]) / 2, 2 * share[-1])))
    scale = alt.Scale(type="log" if logarithmic else "linear", domain=[grid[0], grid[-1]], nice=False, zero=False)
    ticks = log_axis(grid[0], grid[-1]) if logarithmic else alt.Axis(format=TICKS, tickCount=7)
    x = _age_axis(result, scale=scale, axis=ticks)
    if shift:
        x = x_axis("age", f"Age less the shift of {phrases.about(shift)}", result.unit, scale=scale, axis=ticks)
    axis = _probability_axis([(float(height(p / 100)), p) for p in _PERCENTS], bottom, top)
    label = "Repairs finished" if result.repair_times else "Parts failed"
    y = y_axis("value", label, scale=alt.Scale(domain=[bottom, top], nice=False, zero=False), axis=axis)
    line = data(age=grid, value=value, low=low, high=high, series=[_name(fit)] * len(grid))
    rows = data(age=ages - shift, life=ages, value=height(share), share=share, series=[RECORDS] * len(ages))
    tips = [tip("life", "Age"), tip("share", "Share", format=".2%")]
    points = alt.Chart(rows).mark_circle(size=30, opacity=0.9).encode(x=x, y=y, color=_colours(fit), tooltip=tips)
    title = f"{_name(fit).removesuffix(' law')} probability paper"
    return finish(band_and_line(line, x, y, _colours(fit)) + points, title, _subtitle(result, fit))


def _probability_axis(candidates: list[tuple[float, float]], bottom: float, top: float) -> Any:
    """Ticks at round percentages, at their true heights."""
    ticks: dict[float, float] = {}
    for place, percent in candidates:
        if bottom <= place <= top and all(abs(place - other) > 0.055 * (top - bottom) for other in ticks):
            ticks[float(f"{place:.6g}")] = percent
    labels = [f"{percent:g}%" for percent in ticks.values()]
    return alt.Axis(
        values=sorted(ticks), labelExpr=f"{labels}[indexof({list(ticks)}, datum.value)]", labelOverlap=False
    )


def groups_chart(result: Comparison) -> Chart:
    """Kaplan-Meier's curve for each of the largest groups. Failure modes show the ages at which they struck."""
    shown = [group for group in result.groups if group.lives]
    largest = sorted(shown, key=lambda group: (-group.failures, -group.lives))[: len(PALETTE)]
    if not largest:
        raise NotEnoughData(f"There is no chart by {NOUNS[result.by]}, as the records name none.")
    rows = []
    for group in (group for group in shown if group in largest):
        sample = group._sample.take(group._sample.failed) if result.by == "mode" else group._sample
        steps = _steps(
            sample if result.by != "mode" else Sample(sample.life, sample.upper, 0 * sample.entry, sample.count), 0.9
        )
        rows += data(age=steps["age"], value=steps["value"], group=[group.name] * len(steps["age"]))["values"]
    label = "Failures still to come" if result.by == "mode" else "Parts still working"
    lines = alt.Chart({"values": rows}).mark_line(interpolate="step-after", strokeWidth=2)
    chart = lines.encode(
        x=x_axis("age", "Age of the part", result.unit, axis=alt.Axis(tickCount=7, format=TICKS)),
        y=_share_axis(label, min(row["value"] for row in rows)),
        color=colours_by_data("group"),
        tooltip=[tip("group", "Group", "N"), tip("age", "Age"), tip("value", "Share", format=".1%")],
    )
    title = f"By {NOUNS[result.by]}"
    if len(largest) < len(shown):
        title += f" (the {len(largest)} with most failures)"
    return finish(chart, title, result.verdict)


def study_charts(result: Study) -> list[Chart]:
    """Those of the four main charts that the data allows."""
    charts = []
    for draw in (survival_chart, paper_chart, histogram_chart, hazard_chart):
        try:
            charts.append(draw(result))
        except NotEnoughData:
            continue
    return charts


def study_chart(result: Study) -> Chart:
    """The main charts as one picture."""
    _fit(result)
    return stacked(study_charts(result), columns=2)
