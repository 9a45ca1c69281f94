"""Geometry of the charts, which pages and PDFs draw from the same SVG templates."""

from budgets.presentation.charts.lines import line_chart
from budgets.presentation.charts.ranked import ranked_chart

__all__ = ["line_chart", "ranked_chart"]
