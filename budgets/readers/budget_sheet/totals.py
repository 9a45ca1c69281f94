"""The totals that a sheet states."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from budgets.readers.budget_sheet.cells import (
    HIGHEST_K,
    StatedFigure,
    coverage_factor_in,
    figure_in,
    text_of,
    words,
)
from budgets.readers.budget_sheet.columns import BudgetColumn
from budgets.readers.budget_sheet.conditions import variant_in
from budgets.readers.budget_sheet.draft import Total
from budgets.readers.budget_sheet.table import TOTALS, BudgetTable, SheetLine
from budgets.readers.budget_sheet.units import unit_in, unit_of_cell
from budgets.readers.budget_sheet.vocabulary import total_named

_PREFERENCE = ("contribution", "u", "limits", "plus", "variance")
_NEVER = ("dof", "estimate", "sensitivity")
_IN_LABEL = re.compile(r"(?:[=:≈]|\bis)\s*(±?\s*[0-9]+(?:[.,][0-9]+)?)(?![0-9.,]*\s*%)")
_TIMES = re.compile(r"(?<![\d.,])([123](?:[.,]\d+)?) ?[×x*·] ?(?:u|(?!10\W)\d)")
_K_OR_BRACKETS = re.compile(r"\(.*?\)|\bk\s*=\s*[0-9.,]+", re.IGNORECASE)


def totals_of(table: BudgetTable, columns: Sequence[BudgetColumn], variant: str) -> list[Total]:
    """`columns` are the variant's own and the shared ones."""
    totals, k = [], None
    for line in table.of_kind(*TOTALS):
        meant = variant_in(line.text) if variant else ""
        if meant and words(meant) not in words(variant):
            continue
        for kind, start, end in _statements(line):
            own = [c for c in columns if start <= c.index < end and (meant or c.variant == variant)]
            shared = [c for c in (table.columns if meant else columns) if start <= c.index < end]
            label = " ".join(text_of(cell) for cell in line.cells[start:end] if not figure_in(cell))
            figure, factor = _figure(line, kind, own, shared, label)
            if line.total_column is not None and not variant:
                figure = figure_in(line.cells[line.total_column])
            if kind == "coverage":
                k = coverage_factor_in(label) or (figure and figure.value) or k
            elif figure and kind in TOTALS:
                cells = (line.cells[c.index] for c in shared if c.role != "rationale")
                named = [cell for cell in cells if not figure_in(cell)]
                beside = map(unit_of_cell, table.cells(line, "result-unit"))
                unit = figure.unit or next(filter(None, [*map(unit_in, named), *beside]), "")
                figure = replace(figure, unit=unit)
                totals.append(_total(kind, line, label, figure, line.coverage_factor or factor or k))
    # Beside totals that say what they are, a bare "Sum" is a step on the way, or a column's plain sum.
    labelled = [total for total in totals if total.kind != "total"]
    return [
        total
        for total in totals
        if total.kind != "total"
        or not any(each.kind == "expanded" or each.line > total.line for each in labelled)
    ]


def _statements(line: SheetLine) -> Iterator[tuple[str, int, int]]:
    """A line may hold several, as in “u_c | 1.8 | U | 3.6”."""
    kind, start, has_figure = line.kind, 0, False
    # Before its label, a line may have its number or its test point.
    first = next((at for at, cell in enumerate(line.cells) if total_named(cell, loosely=True)), 0)
    for index, cell in enumerate(line.cells[first:], first):
        if figure_in(cell):
            has_figure = True
        elif has_figure and (following := total_named(cell)) and any(map(figure_in, line.cells[index:])):
            yield kind, start, index
            kind, start, has_figure = str(following), index, False
    yield kind, start, len(line.cells)


def _figure(
    line: SheetLine, kind: str, own: Sequence[BudgetColumn], shared: Sequence[BudgetColumn], label: str
) -> tuple[StatedFigure | None, float | None]:
    """The total, and the coverage factor beside it."""
    figures = {
        column.index: figure
        for column in shared
        if (figure := figure_in(line.cells[column.index]))
        and not (figure.unit == "%" and figure.value in (95, 100))
    }
    k = coverage_factor_in(label)
    if kind == "expanded" and not k and (times := _TIMES.search(label)):
        k = float(times[1].replace(",", "."))
    if kind == "expanded" and len(figures) > 1:
        for column in shared:
            is_factor = column.index in figures and 1 <= figures[column.index].value <= HIGHEST_K
            if column.role in ("k", "divisor", "distribution") and is_factor and len(figures) > 1:
                k = figures.pop(column.index).value
        first = min(figures, default=0)
        if not k and len(figures) == 2 and figures[first].value in (1.96, 2, 3):
            k = figures.pop(first).value
    columns = [column for column in own if column.index in figures] or [
        c for c in shared if c.index in figures
    ]
    if len(columns) > 1:
        columns = [column for column in columns if column.role not in _NEVER]
    if len(typed := [figures[c.index] for c in columns if c.role in ("u-a", "u-b")]) == 2:
        return replace(typed[0], value=math.hypot(typed[0].value, typed[1].value)), k
    for role in _PREFERENCE:
        if found := next((column for column in columns if column.role == role), None):
            return figures[found.index], k
    if columns:
        return figures[columns[0].index], k
    written = _IN_LABEL.findall(_K_OR_BRACKETS.sub(" ", label))
    return figure_in(written[-1]) if written else None, k


def _total(kind: str, line: SheetLine, label: str, figure: StatedFigure, k: float | None) -> Total:
    percent = re.search(r"(9[0-9](?:[.,][0-9]+)?) ?%", line.text)
    named_total = re.search(r"\b(miu|scu)\b|(instrumentation)|compliance", words(label))
    return Total(
        kind,
        line.number,
        label[:80],
        figure,
        k if kind != "combined" else None,
        float(percent[1].replace(",", ".")) / 100 if percent else None,
        "" if not named_total else named_total[1] or ("miu" if named_total[2] else "scu"),
    )
