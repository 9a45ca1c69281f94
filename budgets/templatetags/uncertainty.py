"""How pages and the PDF set symbols and figures. Nothing here evaluates anything."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from django import template
from django.utils.html import conditional_escape, format_html
from django.utils.safestring import mark_safe

from budgets.metrology import state
from budgets.metrology.notation import (
    format_band,
    format_frequency,
    format_limits,
    format_number,
    symbol_parts,
)
from budgets.presentation import charts
from budgets.presentation.charts import results
from budgets.presentation.charts.fishbone import CATEGORY_NAMES, fishbone

register = template.Library()

NO_VALUE = "–"
# One letter before the underscore: a longer word is a key or a file's name, and stays as it is.
_SUBSCRIPTED = re.compile(r"\b([δΔ]?[^\W\d_])_([A-Za-z]+)\b(?!\.\w)")


@register.filter
def symbol(text: str | None) -> str:
    if not text:
        return ""
    base, subscript = symbol_parts(text)
    if subscript:
        return format_html("<i>{}</i><sub>{}</sub>", base, subscript)
    return format_html("<i>{}</i>", base)


@register.filter
def subscripts(text: str) -> str:
    """A sentence or a formula with the subscripts of its symbols, such as “U_lab”, set as such."""
    html = _SUBSCRIPTED.sub(r"\1<sub>\2</sub>", conditional_escape(text))
    return mark_safe(re.sub(r"\bU(?=<sub>(lab|cispr|max)<)", "<i>U</i>", html))


@register.filter
def distribution(key: str | None) -> str:
    return "U-shaped" if key == "u-shaped" else key or ""


@register.filter
def band(band_hz: Sequence[float] | None) -> str:
    return format_band((band_hz[0], band_hz[1])) if band_hz else "any frequency"


@register.filter
def place_in_band(band_hz: Sequence[float]) -> str:
    """A result's `worst_band_hz` in words."""
    low, high = map(format_frequency, band_hz)
    return f"at {low}" if low == high else f"between {low} and {high}"


@register.filter
def number(value: float | str | None) -> str:
    """A figure that is no uncertainty, such as an estimate or a sensitivity, as it was entered."""
    # A template hands a filter "" for a key that the document leaves out.
    return NO_VALUE if value is None or value == "" else format_number(float(value))


@register.filter
def figure(value: float) -> str:
    """A worked-out figure that is no uncertainty, such as a model's sensitivity, to five digits."""
    return format_number(float(f"{value:.5g}"))


@register.filter
def count(value: int) -> str:
    return f"{value:,}".replace(",", "\u202f")


@register.filter
def frequency(hertz: float) -> str:
    return format_frequency(hertz)


@register.filter
def probability(fraction: float) -> str:
    return f"{format_number(100 * fraction)}\u00a0%"


@register.filter
def unit(name: str) -> str:
    """The unit one is not written after a figure."""
    return "" if name == "1" else name


@register.simple_tag
def worked_out(rows: Sequence[Mapping[str, Any]] | None, in_report: bool) -> list[Mapping[str, Any]]:
    """The rows of a result whose limits were not simply typed. A report gives `basis` with the rationale."""
    origins = ("working", "table_points", "uncorrected", *([] if in_report else ["basis"]))
    return [row for row in rows or () if any(row.get(name) for name in origins)]


@register.filter
def tabulated(u_cispr: float) -> str:
    """U_cispr as the standard's table has it: 4.0, not 4."""
    text = format_number(u_cispr)
    return text if "." in text else f"{text}.0"


@register.filter
def limits(row: Mapping[str, Any]) -> str:
    """A row's limits, to at most three significant digits. A blank never reads as zero."""
    plus, minus = row.get("plus"), row.get("minus")
    if plus is None or minus is None:
        return "blank"
    if plus == minus == 0:
        return "0" if row.get("uncorrected") else "negligible"
    return format_limits(*(float(state(limit)) if limit else 0.0 for limit in (plus, minus)))


@register.filter
def percent(share: float | None) -> str:
    if not share:
        return NO_VALUE
    if 0 < share < 0.0005:
        return "<0.1\u00a0%"
    return f"{share * 100:.1f}\u00a0%".replace("100.0", "100")


@register.filter
def category(key: str | None) -> str:
    return CATEGORY_NAMES[key or "instrumentation"]


@register.inclusion_tag("presentation/charts/ranked.svg")
def contribution_chart(
    result: dict[str, Any] | None, scope: str = "miu", wide: bool = False
) -> dict[str, Any]:
    return charts.ranked_chart(result, scope=scope, wide=wide) if result else {}


for _chart in (charts.line_chart, results.curve_chart, results.density_chart, results.histogram_chart):
    register.inclusion_tag("presentation/charts/lines.svg")(_chart)


@register.inclusion_tag("presentation/charts/lines.svg")
def readings_chart(working: Mapping[str, Any]) -> dict[str, Any]:
    return results.readings_chart(working["values"]) if working.get("values") else {}


@register.inclusion_tag("presentation/charts/fishbone.svg")
def fishbone_chart(result: dict[str, Any], measurand: str, in_report: bool) -> dict[str, Any]:
    return fishbone(result, measurand or "Y") | {"in_report": in_report}
