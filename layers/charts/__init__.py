"""Charts from plain pieces of a summary, as SVG or PNG. matplotlib loads with the first."""

from layers.charts.chart import Chart
from layers.charts.risk import curves_chart, fn_chart, profile_chart

__all__ = ["Chart", "curves_chart", "fn_chart", "profile_chart"]
