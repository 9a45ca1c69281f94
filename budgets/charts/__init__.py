"""Geometry of the charts, which pages and PDFs draw from the same SVG templates."""

from budgets.charts.lines import line_chart
from budgets.charts.ranked import ranked_chart

__all__ = ["line_chart", "ranked_chart"]
