"""The unit of a whole budget, and bringing its rows and totals to it."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from budgets.readers.budget_sheet.cells import StatedFigure
from budgets.readers.budget_sheet.columns import BudgetColumn
from budgets.readers.budget_sheet.converting import convert, convert_sensitivity
from budgets.readers.budget_sheet.draft import Draft, Total
from budgets.readers.budget_sheet.table import BudgetTable
from budgets.readers.budget_sheet.units import factor_between, unit_in
from budgets.readers.budget_sheet.vocabulary import VALUE_ROLES


def settle_unit(
    draft: Draft, table: BudgetTable, columns: Sequence[BudgetColumn], units: Sequence[str]
) -> str:
    """Return the budget's unit. `units` are those of its rows' limits."""
    headed = {column.role: unit for column in columns if (unit := unit_in(column.heading))}
    results = [each.unit for entry in draft.entries if (each := entry.stated.get("contribution"))]
    of_rows = next(filter(None, map(headed.get, ("u", "u-b", "limits", "plus"))), _of_limits(draft, units))
    unit = (
        headed.get("contribution")
        or _commonest(results)
        or _of_totals(draft, of_rows)
        or of_rows
        or _unit_repeated(draft, columns)
        # A merged heading is stored over the first of its budgets.
        or _only({unit_in(each.heading) for each in table.columns if each.role in VALUE_ROLES})
    )
    for entry, own in zip(draft.entries, units, strict=True):
        convert_sensitivity(entry, unit)
        is_unweighted = entry.row["plus"] and abs(entry.row.get("sensitivity", 1)) == 1
        if own and own != unit and is_unweighted and not convert(entry, own, unit):
            entry.foreign_unit = own
    if {*units} - {"", unit}:
        draft.possible_causes.append(
            "Are the rows converted rightly? They are in different units, and the sheet’s own figures "
            "disagree with this reading."
        )
    draft.totals = [scaled for total in draft.totals if (scaled := _in_unit(total, unit, draft))]
    return unit


def _of_limits(draft: Draft, units: Sequence[str]) -> str:
    """Where the rows' units differ, only those of rows without a sensitivity can be the budget's."""
    plain = [
        unit
        for each, unit in zip(draft.entries, units, strict=True)
        if abs(each.row.get("sensitivity", 1)) == 1
    ]
    return _commonest(plain) or _only({*units})


def _of_totals(draft: Draft, of_rows: str) -> str:
    """Return the totals' unit, unless they only give a result in the rows' unit over again."""
    units = [total.figure.unit for total in draft.totals]
    is_weighted = any(abs(entry.row.get("sensitivity", 1)) != 1 for entry in draft.entries)
    if of_rows and not is_weighted and any(not each or factor_between(each, of_rows) for each in units):
        return ""
    return next(filter(None, units), "")


def _commonest(units: Sequence[str]) -> str:
    return next((unit for unit, _ in Counter(filter(None, units)).most_common(1)), "")


def _only(units: set[str]) -> str:
    return max(units) if len(units - {""}) == 1 else ""


def _in_unit(total: Total, unit: str, draft: Draft) -> Total | None:
    """Scale a total to the budget's unit, and leave out one that only says another again in a second unit."""
    figure = total.figure
    if figure.unit in ("", unit):
        return total
    if factor := factor_between(figure.unit, unit):
        decimals = figure.decimals - round(math.log10(factor))
        return replace(total, figure=StatedFigure(figure.value * factor, decimals, unit))
    if any(each.kind == total.kind and each.figure.unit in ("", unit) for each in draft.totals):
        draft.notes.append(f"Line {total.line} gives a total again in {figure.unit}, which was not checked.")
        return None
    return total


def _unit_repeated(draft: Draft, columns: Sequence[BudgetColumn]) -> str:
    """Return a word in brackets that follows both a heading of values and a total, such as “(counts)”."""
    headings = " ".join(column.heading for column in columns if column.role in VALUE_ROLES)
    labels = " ".join(total.label for total in draft.totals)
    bracketed = re.findall(
        r" [(\[]((?!x_?i|rss|miu|scu)(?:[^\W\d]|[°/]){2,12})[)\]]", headings, re.IGNORECASE
    )
    return next((unit for unit in bracketed if re.search(rf"[(\[]{unit}[)\]]", labels)), "")
