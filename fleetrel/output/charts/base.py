"""What all charts share: colours, axes, layers and saving.

Users' text goes into data values and titles only. Field names are the code's own, and no expression is built from
text. Vega-Lite does paste a tooltip's title into an expression, so those titles are the code's own words too, and
`finish` turns off the spoken descriptions, into which it pastes the titles of axes and legends.

No chart sets a background or a text colour, so a page's light or dark theme shows through.
"""

import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeAlias

import altair as alt
import numpy as np

from fleetrel.common.arrays import Ints
from fleetrel.common.errors import FleetrelError
from fleetrel.common.files import replacing
from fleetrel.records.names import printable

Chart: TypeAlias = Any  # any of Altair's top-level charts

# Okabe and Ito's colour-blind-safe hues, with the blue lightened and the yellow and black left out: all of them
# show on white and on near-black.
BLUE, ORANGE, GREEN, RED, PINK, SKY, GREY = "#2B83C6", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#8A8F98"
PALETTE = (BLUE, ORANGE, GREEN, PINK, RED, SKY, GREY)
WIDTH, HEIGHT = 640, 300
MOST_POINTS = 400
SUBTITLE_LINE = 80  # characters; a longer line would be wider than the chart
NUMBER = ",.4~r"  # a tooltip's format: four digits, with thousands separated
TICKS = ",.8~r"  # an axis's format: never an exponent
FORMATS = (".png", ".svg")


def data(**columns: Iterable[Any]) -> Any:
    """A chart's rows from equally long columns. Dates become local midnights, and NaN a gap."""
    rows = zip(*columns.values(), strict=True)
    # Altair would copy a list, row by row, at every step that builds the chart.
    return {"values": tuple(dict(zip(columns, map(_cell, row), strict=True)) for row in rows)}


def _cell(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, date):
        return f"{value:%Y-%m-%d}T00:00:00"
    return printable(value) if isinstance(value, str) else value


def thinned(size: int, most: int = MOST_POINTS) -> Ints:
    """At most `most` evenly spread row numbers, with the first and the last."""
    return np.unique(np.linspace(0, size - 1, min(size, most)).round().astype(np.intp))


def titled(label: str, unit: str | None = None) -> str:
    return printable(f"{label} ({unit})" if unit else label)


def x_axis(field: str, label: str, unit: str | None = None, kind: str = "Q", **options: Any) -> Any:
    """`kind` is Vega-Lite's: Q for a number, T for a date, N for a name. `options` go to `alt.X`."""
    return alt.X(f"{field}:{kind}", title=titled(label, unit), **options)


def y_axis(field: str, label: str, unit: str | None = None, kind: str = "Q", **options: Any) -> Any:
    return alt.Y(f"{field}:{kind}", title=titled(label, unit), **options)


def log_axis(low: float, high: float) -> Any:
    """An axis of a logarithmic scale from `low` to `high`: round numbers, the roundest first, with room for each."""
    powers, room = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1), math.log(high / low) / 7
    ticks: list[float] = []
    for tick in (size * 10.0**power for size in (1, 5, 2, 3, 7, 1.5) for power in powers):
        if low <= tick <= high and all(abs(math.log(tick / other)) > room for other in ticks):
            ticks.append(tick)
    return alt.Axis(format=TICKS, labelOverlap="greedy", values=sorted(ticks) if len(ticks) > 2 else alt.Undefined)


def tip(field: str, label: str, kind: str = "Q", format: str | None = None) -> Any:
    """One line of a tooltip. `label` must be the code's own words, never a user's."""
    style = format or {"Q": NUMBER, "T": "%Y-%m-%d"}.get(kind)
    return alt.Tooltip(f"{field}:{kind}", title=label, format=style or alt.Undefined)


def colours(field: str, names: Sequence[str], palette: Sequence[str] = PALETTE) -> Any:
    """A colour for each name, in this order, with a legend on top. The names must be the code's own words.

    Vega-Lite turns a listed domain into expressions, so for users' names use `colours_by_data`.
    """
    scale = alt.Scale(domain=list(names), range=list(palette[: len(names)]))
    return alt.Color(f"{field}:N", scale=scale, legend=_legend())


def colours_by_data(field: str, palette: Sequence[str] = PALETTE) -> Any:
    """A colour for each value of the field, in the order of the rows."""
    return alt.Color(f"{field}:N", scale=alt.Scale(range=list(palette)), sort=None, legend=_legend())


def _legend() -> Any:
    return alt.Legend(title=None, orient="top", labelLimit=260, columns=4, symbolOpacity=1)


def band_and_line(rows: Any, x: Any, y: Any, colour: Any = BLUE, tips: Sequence[Any] = (), step: bool = False) -> Chart:
    """A line through `y`, in a band from the rows' `low` to their `high`. `colour` is a colour or an encoding."""
    shape: Any = {"interpolate": "step-after" if step else "linear", "clip": True}
    base = alt.Chart(rows).encode(x=x, color=alt.value(colour) if isinstance(colour, str) else colour)
    low = y.copy()
    low.shorthand = "low:Q"
    band = base.mark_area(opacity=0.2, **shape).encode(y=low, y2="high:Q")
    line = base.mark_line(strokeWidth=2.2, **shape).encode(y=y)
    if not tips:
        return band + line
    return alt.layer(band, line, base.mark_circle(size=120, opacity=0, clip=True).encode(y=y, tooltip=list(tips)))


def finish(chart: Chart, title: str, subtitle: str | None = None, height: int = HEIGHT) -> Chart:
    """The last step of every chart: its title, its size and the common look."""
    lines = textwrap.wrap(printable(subtitle or ""), SUBTITLE_LINE)
    heading = alt.Title(printable(title), subtitle=lines or alt.Undefined, anchor="start")
    # One call, as each copies the whole chart.
    return chart.properties(title=heading, width=WIDTH, height=height).configure(
        aria=False,
        view=alt.ViewConfig(stroke=None),
        axis=alt.AxisConfig(
            gridColor=GREY, gridOpacity=0.2, labelFontSize=11, titleFontSize=12, titleFontWeight="normal"
        ),
        title=alt.TitleConfig(fontSize=14, subtitleColor=GREY, subtitleFontSize=12, offset=10),
    )


def stacked(charts: Sequence[Chart], columns: int = 1) -> Chart:
    """Finished charts as one picture, each with its own scales and legend."""
    bare = [chart.copy(deep=False) for chart in charts]
    for chart in bare:
        chart.config = alt.Undefined
    together = alt.concat(*bare, columns=columns, spacing=30).resolve_scale(color="independent")
    together.config = charts[0].config
    return together


def check_chart_path(path: Path) -> str:
    if path.suffix.lower() not in FORMATS:
        raise FleetrelError(f"Cannot tell what picture to write to {path}. End the name in .png or .svg.")
    return path.suffix.lower()


def to_svg(chart: Chart) -> str:
    import vl_convert

    return vl_convert.vegalite_to_svg(_specification(chart), allowed_base_urls=[])


def save_chart(chart: Chart, path: Path | str) -> None:
    """Write a PNG or an SVG, by the name's ending. It needs no browser and no network."""
    import vl_convert

    path = Path(path)
    if check_chart_path(path) == ".svg":
        picture = to_svg(chart).encode()
    else:
        picture = vl_convert.vegalite_to_png(_specification(chart), scale=2, allowed_base_urls=[])
    with replacing(path) as scratch:
        scratch.write_bytes(picture)


def _specification(chart: Chart) -> dict[str, Any]:
    specification: Mapping[str, Any] = chart.to_dict(validate=False)
    return {"padding": 12, **specification}
