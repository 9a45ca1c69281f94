"""The formatting and the charts of `budgets.presentation`, as filters and tags."""

from collections.abc import Mapping, Sequence
from typing import Any

from django import template

from budgets.presentation import charts, formatting
from budgets.presentation.charts import results
from budgets.presentation.charts.fishbone import fishbone

register = template.Library()

for _filter in (
    formatting.symbol,
    formatting.subscripts,
    formatting.distribution,
    formatting.band,
    formatting.place_in_band,
    formatting.number,
    formatting.figure,
    formatting.count,
    formatting.frequency,
    formatting.probability,
    formatting.unit,
    formatting.tabulated,
    formatting.limits,
    formatting.percent,
    formatting.category,
):
    register.filter(_filter)


@register.simple_tag
def worked_out(rows: Sequence[Mapping[str, Any]] | None, in_report: bool) -> list[Mapping[str, Any]]:
    """The rows of a result whose limits were not simply typed. A report gives `basis` with the rationale."""
    origins = ("working", "table_points", "uncorrected", *([] if in_report else ["basis"]))
    return [row for row in rows or () if any(row.get(name) for name in origins)]


@register.inclusion_tag("presentation/charts/ranked.svg")
def contribution_chart(
    result: dict[str, Any] | None, total: str = "miu", wide: bool = False
) -> dict[str, Any]:
    return charts.ranked_chart(result, total=total, wide=wide) if result else {}


for _chart in (charts.line_chart, results.curve_chart, results.density_chart, results.histogram_chart):
    register.inclusion_tag("presentation/charts/lines.svg")(_chart)


@register.inclusion_tag("presentation/charts/lines.svg")
def readings_chart(working: Mapping[str, Any]) -> dict[str, Any]:
    return results.readings_chart(working["values"]) if working.get("values") else {}


@register.inclusion_tag("presentation/charts/fishbone.svg")
def fishbone_chart(result: dict[str, Any], measurand: str, in_report: bool) -> dict[str, Any]:
    return fishbone(result, measurand or "Y") | {"in_report": in_report}
