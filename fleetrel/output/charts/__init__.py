"""Charts for the terminal's --plot, the report and the dashboard. Importing this package loads Altair."""

from fleetrel.output.charts.base import Chart, save_chart

__all__ = ["Chart", "save_chart"]
