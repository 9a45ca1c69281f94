"""How pages, PDFs and commands set symbols and figures. Nothing here evaluates anything."""

import re
from collections.abc import Sequence
from datetime import datetime

from django.utils.html import conditional_escape, format_html
from django.utils.safestring import mark_safe

from budgets.metrology.calculators.logarithmic import RAYLEIGH
from budgets.metrology.document.rows import CATEGORY_NAMES, RowData
from budgets.metrology.engine.result_data import ContributionData, ResultData, TotalName
from budgets.metrology.notation import (
    format_band,
    format_figure,
    format_frequency,
    format_number,
    format_stated_limits,
    symbol_parts,
)

NO_VALUE = "–"
# One letter before the underscore: a longer word is a key or a file's name, and stays as it is.
_SUBSCRIPTED = re.compile(r"\b([δΔ]?[^\W\d_])_([A-Za-z]+)(?![^\W²³]|\.\w)")
# The article “a” and the e of lg(e) are no symbols.
_FORMULA_SYMBOL = r"(?<![\w’])(?!a [a-z]{2}|(?<=lg\()e\))[A-Za-z]\u0304?(?![A-Za-z0-9])"
_PROSE_SYMBOL = r"(?<![\w’-])(?:[Uu](?![\w-])|k(?= =))"


def symbol(text: str | None) -> str:
    if not text:
        return ""
    base, subscript = symbol_parts(text)
    if subscript:
        return format_html("<i>{}</i><sub>{}</sub>", base, subscript)
    return format_html("<i>{}</i>", base)


def subscripts(text: str) -> str:
    """A sentence or a formula with the subscripts of its symbols, such as “U_lab”, set as such."""
    html = _SUBSCRIPTED.sub(r"\1<sub>\2</sub>", conditional_escape(text))
    return mark_safe(re.sub(r"\bU(?=<sub>(lab|cispr|max)<)", "<i>U</i>", html))


def formula(text: str) -> str:
    """A formula with its subscripts, and its one-letter symbols in italics."""
    return _italic(_FORMULA_SYMBOL, text)


def symbols_in_prose(text: str) -> str:
    """A sentence with its subscripts, and U, u and k in italics."""
    return _italic(_PROSE_SYMBOL, text)


def _italic(pattern: str, text: str) -> str:
    markup = r"<(?:i|sub)>.*?</\w+>|&#?\w+;"
    return mark_safe(
        re.sub(
            f"{markup}|({pattern})",
            lambda each: f"<i>{each[1]}</i>" if each[1] else each[0],
            subscripts(text),
        )
    )


def distribution(key: str | None) -> str:
    return "U-shaped" if key == "u-shaped" else key or ""


def true_distribution(row: ContributionData | RowData) -> str | None:
    """Name a result's row by its own shape, where the engine takes a normal one in its place."""
    working = row.get("working")
    return "Rayleigh" if working and working.get("title") == RAYLEIGH.title else row.get("distribution")


def stated_k(k: float) -> float:
    """An entered k is shown as entered; a Student factor has no natural end."""
    return round(k, 3)


def band(band_hz: Sequence[float] | None) -> str:
    return format_band((band_hz[0], band_hz[1])) if band_hz else "any frequency"


def place_in_band(band_hz: Sequence[float], flat_to_hz: float | None = None) -> str:
    """Put a result's `worst_band_hz` in words, with the stretch over which U stays that large."""
    low, high = map(format_frequency, band_hz)
    if low != high:
        return f"between {low} and {high}"
    return f"at {low}" + (
        f" and up to {format_frequency(flat_to_hz)}" if flat_to_hz and flat_to_hz > band_hz[1] else ""
    )


def where_largest(result: ResultData, total: TotalName = "miu") -> str:
    if total == "scu":
        return place_in_band(result["scu_worst_band_hz"] or (), result.get("scu_flat_to_hz"))
    return place_in_band(result["worst_band_hz"] or (), result.get("flat_to_hz"))


def number(value: float | str | None) -> str:
    """A figure that is no uncertainty, such as an estimate or a sensitivity, as it was entered."""
    # A template hands a filter "" for a key that the document leaves out.
    return NO_VALUE if value is None or value == "" else format_number(float(value))


def worked_figure(value: float) -> str:
    """Write a figure that is no uncertainty, such as a model's sensitivity, as pages and reports do."""
    return format_figure(value, digits=5)


def count(value: int) -> str:
    return f"{value:,}".replace(",", "\u202f")


def frequency(hertz: float) -> str:
    return format_frequency(hertz)


def probability(fraction: float) -> str:
    return f"{format_number(100 * fraction)}\u00a0%"


def unit(name: str) -> str:
    """The unit one is not written after a figure."""
    return "" if name == "1" else name


def tabulated(u_cispr: float) -> str:
    """U_cispr as the standard's table has it: 4.0, not 4."""
    text = format_number(u_cispr)
    return text if "." in text else f"{text}.0"


def limits(row: ContributionData | RowData) -> str:
    """A row's limits, to at most three significant digits. A blank never reads as zero."""
    plus, minus = row.get("plus"), row.get("minus")
    if plus is None or minus is None:
        return "blank"
    if plus == minus == 0:
        return "0" if row.get("uncorrected") else "negligible"
    return format_stated_limits(plus, minus)


def percent(share: float | None) -> str:
    if not share:
        return NO_VALUE
    if 0 < share < 0.0005:
        return "<0.1\u00a0%"
    return f"{share * 100:.1f}\u00a0%".replace("100.0", "100")


def category(key: str | None) -> str:
    return CATEGORY_NAMES[key or "instrumentation"]


def moment(text: str | None) -> str | None:
    """In the offset that was recorded, whatever the reader's time zone."""
    if not text:
        return None
    recorded = datetime.fromisoformat(text)
    return f"{recorded:%Y-%m-%d %H:%M} {recorded.tzname()}"
