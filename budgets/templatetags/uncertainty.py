"""The formatting and the charts of `budgets.presentation`, as filters and tags."""

from collections.abc import Sequence

from django import template

from budgets.metrology.calculators.calculator import Working
from budgets.metrology.engine.result_data import ContributionData, ResultData, TotalName
from budgets.presentation import charts, formatting
from budgets.presentation.changes import changed_parts
from budgets.presentation.charts import results
from budgets.presentation.charts.fishbone import fishbone
from budgets.presentation.charts.lines import LineChart

register = template.Library()

for _filter in (
    formatting.symbol,
    formatting.subscripts,
    formatting.distribution,
    formatting.band,
    formatting.where_largest,
    formatting.number,
    formatting.worked_figure,
    formatting.count,
    formatting.frequency,
    formatting.probability,
    formatting.unit,
    formatting.tabulated,
    formatting.limits,
    formatting.percent,
    formatting.category,
    formatting.unhyphenated,
    changed_parts,
):
    register.filter(_filter)


@register.simple_tag
def worked_out(rows: Sequence[ContributionData] | None, in_report: bool) -> list[ContributionData]:
    """The rows of a result whose limits were not simply typed. A report gives `basis` with the rationale."""
    origins = ("working", "table_points", "uncorrected", *([] if in_report else ["basis"]))
    return [row for row in rows or () if any(row.get(name) for name in origins)]


@register.inclusion_tag("presentation/charts/ranked.html")
def contribution_chart(result: ResultData | None, total: TotalName = "miu") -> dict[str, object]:
    return charts.ranked_chart(result, total=total) if result else {}


for _chart in (charts.line_chart, results.curve_chart, results.density_chart, results.histogram_chart):
    register.inclusion_tag("presentation/charts/lines.svg")(_chart)


@register.inclusion_tag("presentation/charts/lines.svg")
def readings_chart(working: Working) -> LineChart:
    return results.readings_chart(working["values"]) if working.get("values") else {}


@register.inclusion_tag("presentation/charts/fishbone.svg")
def fishbone_chart(result: ResultData, measurand: str, in_report: bool) -> dict[str, object]:
    return fishbone(result, measurand or "Y") | {"in_report": in_report}
