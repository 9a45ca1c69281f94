"""The formatting and the charts of `budgets.presentation`, as filters and tags."""

from collections.abc import Sequence
from dataclasses import replace

from django import template

from budgets.metrology.calculators.calculator import Working
from budgets.metrology.document.budget import Document, DocumentData
from budgets.metrology.engine.result_data import ContributionData, ResultData, TotalName
from budgets.metrology.notation import format_limit
from budgets.presentation import charts, formatting
from budgets.presentation.causes import causes_of
from budgets.presentation.changes import changed_parts
from budgets.presentation.charts import results
from budgets.presentation.charts.fishbone import Fishbone, fishbone
from budgets.presentation.charts.lines import LineChart
from budgets.services.catalogue.shipped import shipped_subjects

register = template.Library()

for _filter in (
    formatting.symbol,
    formatting.subscripts,
    formatting.formula,
    formatting.symbols_in_prose,
    formatting.distribution,
    formatting.true_distribution,
    format_limit,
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
    changed_parts,
):
    register.filter(_filter)


@register.simple_tag
def worked_out(rows: Sequence[ContributionData] | None, in_report: bool) -> list[ContributionData]:
    """The rows of a result whose limits were not simply typed. A report lists only workings here."""
    origins = ("working",) if in_report else ("working", "table_points", "uncorrected", "basis")
    return [row for row in rows or () if any(row.get(name) for name in origins)]


@register.inclusion_tag("presentation/charts/ranked.html")
def contribution_chart(result: ResultData | None, total: TotalName = "miu") -> dict[str, object]:
    return charts.ranked_chart(result, total=total) if result else {}


for _chart in (charts.line_chart, results.curve_chart, results.density_chart, results.histogram_chart):
    register.inclusion_tag("presentation/charts/lines.svg")(_chart)


@register.inclusion_tag("presentation/charts/lines.svg")
def readings_chart(working: Working) -> LineChart:
    return results.readings_chart(working["values"]) if working.get("values") else {}


@register.simple_tag
def fishbone_chart(result: ResultData | None, document: Document | DocumentData) -> Fishbone | None:
    if not result:
        return None
    if isinstance(document, Document):
        # Tables are slow to write out, and say nothing of a row's cause.
        rows = tuple(row.without("by_frequency") for row in document.contributions)
        document = replace(document, contributions=rows).as_dict()
    causes = causes_of(
        result["contributions"],
        document.get("contributions", ()),
        document.get("traceability", ()),
        shipped_subjects(document.get("measurement_type", "")),
    )
    return fishbone(causes, document.get("measurand", {}).get("symbol") or "Y")
