"""A study as one HTML file that needs no network and prints well: verdict, charts, then each step's table."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2

from fleetrel.analysis.figures.report import FleetStudy
from fleetrel.analysis.study.fit_result import Study
from fleetrel.common.errors import FleetrelError, NotEnoughData
from fleetrel.common.files import replacing
from fleetrel.output.charts import figures
from fleetrel.output.charts import study as lives
from fleetrel.output.charts.base import Chart, to_svg
from fleetrel.output.document import Document, Table, Verdict
from fleetrel.output.figures.kpi import kpi_document
from fleetrel.output.study import fit as tables
from fleetrel.records.names import printable

MOST_ROWS = 60
_LEFT_TO_WORKBOOKS = ("by-period", "by-vehicle", "by-month")
_SMALL = {"width": 400, "height": 220}


@dataclass(frozen=True)
class _Section:
    title: str | None
    lead: Document = field(default_factory=list)
    charts: Sequence[Chart] = ()
    blocks: Document = field(default_factory=list)


def check_report_path(path: Path) -> None:
    if path.suffix.lower() not in (".html", ".htm"):
        raise FleetrelError(f"A report is a web page, so it cannot be written to {path}. End the name in .html.")


def write_report(result: Study | FleetStudy, path: Path | str) -> None:
    check_report_path(Path(path))
    page = report_html(result)
    with replacing(Path(path)) as scratch:
        scratch.write_text(page, encoding="utf-8")


def report_html(result: Study | FleetStudy) -> str:
    if isinstance(result, Study):
        title, sections = f"Reliability study: {tables.study_title(result)}", _study_sections(result)
    else:
        title, sections = "Reliability of the fleet", _fleet_sections(result)
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.tests |= {"table": lambda b: isinstance(b, Table), "verdict": lambda b: isinstance(b, Verdict)}
    environment.filters |= {"picture": _picture, "fitted": _fitted}
    template = environment.from_string((files("fleetrel.output.figures") / "report.html").read_text(encoding="utf-8"))
    return printable(template.render(title=title, sections=[s for s in sections if s.lead or s.charts or s.blocks]))


def _notes(warnings: Sequence[str], said: str = "") -> Document:
    return [f"Note: {warning}" for warning in warnings if warning not in said]


def _drawn(draw: Any, *arguments: Any) -> list[Chart]:
    try:
        return [draw(*arguments)]
    except NotEnoughData:
        return []


def _study_sections(result: Study) -> list[_Section]:
    lead: Document = [Verdict(result.verdict), tables.basis(result), *_notes(result.warnings, result.verdict)]
    estimates: Document = [tables.estimates_table(result)] if result.law else []
    estimates += tables.two_kinds_document(result)
    sample, outliers, tests, indicators = (_Section(title, blocks=blocks) for title, blocks in tables.steps(result))
    papers = [
        chart for row in result.laws if row.law != result.law for chart in _drawn(lives.paper_chart, result, row.law)
    ]
    ranking: Document = [tables.laws_table(result), *filter(None, [result.choice_verdict])] if result.laws else []
    groups = tables.life_model_document(result)
    for comparison in result.comparisons:
        groups += [
            tables.comparison_table(comparison, None, result.repair_times),
            tables.comparison_sentence(comparison),
        ]
    curves = (
        [] if result.repair_times else [chart for c in result.comparisons for chart in _drawn(lives.groups_chart, c)]
    )
    return [
        _Section(None, lead, lives.study_charts(result), estimates),
        sample,
        outliers,
        _Section("The laws", ranking, papers),
        replace(tests, lead=[result.fit_verdict] if result.fit_verdict else []),
        indicators,
        _Section("Groups", charts=curves, blocks=groups),
    ]


def _fleet_sections(result: FleetStudy) -> list[_Section]:
    verdict, *lives_table = tables.fit_list_document(result.lives)
    kpi_verdict, *kpi_tables = kpi_document(result.kpi)
    charts = _drawn(figures.mean_lives_chart, result.lives) + _drawn(figures.cost_chart, result.kpi)
    charts += _drawn(figures.monthly_chart, result.kpi) + _drawn(figures.trend_chart, result.trend)
    lead: Document = [verdict, kpi_verdict, result.trend.verdict, *_notes(result.warnings)]
    sections = [
        _Section(None, lead, charts, lives_table),
        _Section(
            "Key figures",
            blocks=[block for block in kpi_tables if isinstance(block, Table) and block.key not in _LEFT_TO_WORKBOOKS],
        ),
    ]
    for study in result.studies:
        differences = [tables.comparison_sentence(c) for c in study.comparisons if c.differ]
        notes = _notes([w for w in study.warnings if w not in result.warnings], study.verdict)
        summary: Document = [Verdict(study.verdict), tables.basis(study), *differences, *notes]
        charts = _drawn(lives.survival_chart, study) + _drawn(lives.paper_chart, study)
        sections.append(_Section(study.name, summary, charts, [tables.estimates_table(study)] if study.law else []))
    return sections


def _picture(chart: Chart) -> dict[str, str]:
    """As an image, an SVG can run no script, and its names cannot clash with another's."""
    grows_with_rows = chart.height > 300
    height = chart.height if grows_with_rows else _SMALL["height"]
    svg = to_svg(chart.properties(width=_SMALL["width"], height=height))
    return {"source": f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}", "text": chart.title.text}


def _fitted(table: Table) -> dict[str, Any]:
    """A table's text, without its empty columns, and with an even selection of its rows if it has very many."""
    rows, size, title = table.rows, len(table.rows), table.title
    if size > MOST_ROWS and table.columns[0].numeric:
        rows = tuple(table.rows[round(i * (size - 1) / (MOST_ROWS - 1))] for i in range(MOST_ROWS))
        title += f" ({MOST_ROWS} of {size:,} rows, evenly spaced)"
    cells = [[column.text(value) for column, value in zip(table.columns, row, strict=True)] for row in rows]
    filled = [x for x in range(len(table.columns)) if any(row[x] for row in cells)]
    return {
        "title": title,
        "columns": [table.columns[x] for x in filled],
        "rows": [[row[x] for x in filled] for row in cells],
    }
