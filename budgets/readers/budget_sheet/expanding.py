"""Finding U among the figures below a budget's rows, where no label names it."""

import math
import re

from budgets.readers.budget_sheet.arithmetic import CONVINCING, digits_agreeing
from budgets.readers.budget_sheet.cells import HIGHEST_K, StatedFigure, coverage_factor_in, figure_in, words
from budgets.readers.budget_sheet.coverage import factors_in_text
from budgets.readers.budget_sheet.summing import sizes_of
from budgets.readers.budget_sheet.table import BudgetTable, SheetLine
from budgets.readers.budget_sheet.vocabulary import total_named

_OTHER_FACTORS = (1.64, 1.645, 1.65, 2.58, 3)
_USUAL_FACTORS = (2, 1.96, *_OTHER_FACTORS)
_OF_ANOTHER = r"cispr|limit|target|max|requir|allow|previous|last|grenz|\bcmc\b"


def mark_expanded(table: BudgetTable) -> None:
    """Make U of a line whose figure is k·u_c, or whose label names a k. Ask if k is only inferred."""
    rows = table.of_kind("row")
    if len(rows) < 2:
        return
    if table.of_kind("expanded"):
        _try_named_factors(table, rows)
        return
    # Without a label, U passes for a last row that states only its u.
    is_last_bare = len(rows) > 2 and [line for line in rows if not table.has_shape(line)] == rows[-1:]
    if is_last_bare and _take_if_expanded(table, rows[:-1], rows[-1]):
        return
    for line in table.of_kind("note", "total"):
        if line.number > rows[-1].number and _take_if_expanded(table, rows, line):
            return


def _try_named_factors(table: BudgetTable, rows: list[SheetLine]) -> None:
    """Give a U whose label has no k the one that gives its figure. Ask unless the sheet states that k."""
    u_c = math.hypot(*sizes_of(table, rows))
    stated = [k for _, k in factors_in_text(table)]
    end = table.of_kind("expanded")[-1].number
    for line in (each for each in table.of_kind("note") if rows[-1].number < each.number < end):
        stated += [each.value for each in _figures(line).values() if 1.5 < each.value <= HIGHEST_K]
    for line in (each for each in table.of_kind("expanded") if not coverage_factor_in(each.text)):
        fits = (
            k
            for k in (2, *stated, *_OTHER_FACTORS)
            if any(digits_agreeing(each, k * u_c, 0.003 * k * u_c) for each in _figures(line).values())
        )
        if (k := next(fits, 2)) != 2 and not (line.coverage_factor or table.of_kind("coverage")):
            line.coverage_factor = k
            if k not in stated:
                line.question = (
                    f"Is k = {k:g} the coverage factor? The sheet names none, and it was taken because it "
                    f"gives the U in line {line.number}."
                )
            _mark_factor(table, rows[-1], k)


def _mark_factor(table: BudgetTable, last_row: SheetLine, k: float | None) -> None:
    for line in table.of_kind("note"):
        is_factor = [figure.value for figure in _figures(line).values()] == [k]
        if is_factor and line.number > last_row.number and not line.chosen:
            line.kind = "coverage"


def _figures(line: SheetLine) -> dict[int, StatedFigure]:
    return {at: figure for at, cell in enumerate(line.cells) if (figure := figure_in(cell))}


def _take_if_expanded(table: BudgetTable, rows: list[SheetLine], line: SheetLine) -> bool:
    if line.chosen or re.search(_OF_ANOTHER, words(line.text)) or "note" in map(total_named, line.cells):
        return False
    u_c, named = (
        math.hypot(*sizes_of(table, rows)),
        coverage_factor_in(line.text),
    )
    if named == 1:
        return False
    figures = {at: figure for at, figure in _figures(line).items() if figure.value != named}
    # U may have its k beside it. More figures than that are the sums of columns, or something else.
    extra = len(figures) - len(table.variants)
    if extra > 1:
        return False
    stated = [
        figure.value
        for each in table.of_kind("note", "coverage")
        if each.number > rows[-1].number
        for figure in _figures(each).values()
        if 1.5 < figure.value < 4 and (each is not line or extra > 0)
    ]
    stated += [k for each in table.of_kind("coverage") if (k := coverage_factor_in(each.text))]
    for factors in ([named],) if named else (stated, () if extra > 0 else _USUAL_FACTORS):
        fits = [
            (digits, -order, at, k)
            for at, figure in figures.items()
            for order, k in enumerate(factors)
            if (digits := digits_agreeing(figure, k * u_c, 0.002 * k * u_c)) >= CONVINCING
        ]
        if fits and (line.kind != "row" or max(fits)[0] >= 1.5 * CONVINCING):
            *_, line.total_column, line.coverage_factor = max(fits)
            if line.kind == "row" or (factors is _USUAL_FACTORS and line.coverage_factor != 2):
                line.question = (
                    f"Is line {line.number} the expanded uncertainty, with k = {line.coverage_factor:g}? It "
                    "was taken so because it is that multiple of u_c, which may be chance."
                )
            line.kind = "expanded"
            _mark_factor(table, rows[-1], line.coverage_factor)
            return True
    if named and line.kind == "note" and not extra:
        line.kind = "expanded"
    return line.kind == "expanded"
