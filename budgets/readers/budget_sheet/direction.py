"""Whether a sheet's budget runs across the page, where the user has not said."""

from dataclasses import replace

from budgets.metrology import Catalogue
from budgets.readers.budget_sheet.cells import Cell, shape_in
from budgets.readers.budget_sheet.choosing import choose_reading, is_budget
from budgets.readers.budget_sheet.columns import is_usual_divisor
from budgets.readers.budget_sheet.corrections import Corrections
from budgets.readers.budget_sheet.headings import is_heading
from budgets.readers.budget_sheet.layout import MAX_COLUMNS, panels_of, tables_of
from budgets.readers.budget_sheet.marking import MarkedSheet
from budgets.readers.budget_sheet.summing import contribution_of, reproduces_total
from budgets.readers.budget_sheet.table import BudgetTable
from budgets.readers.budget_sheet.vocabulary import VALUE_ROLES


def runs_across(sheet: MarkedSheet, catalogue: Catalogue) -> bool:
    """Tell whether headings or sums bear out more rows when the sheet is turned than as it stands."""
    rows = sheet.to_read().rows
    if max([len(rows), *map(len, rows)]) > MAX_COLUMNS or any(map(is_heading, rows)):
        return False
    turned = replace(sheet, across=True)
    if not (any(map(_lists_shapes, rows)) or any(map(is_heading, turned.to_read().rows))):
        return False
    return _most_rows(turned, catalogue) > _most_rows(sheet, catalogue)


def _lists_shapes(cells: list[Cell]) -> bool:
    shapes = sum(bool(shape_in(cell) or is_usual_divisor(cell)) for cell in cells)
    return shapes >= max(3, sum(cell is not None for cell in cells) - 1)


def _most_rows(sheet: MarkedSheet, catalogue: Catalogue) -> int:
    # Corrections name lines and columns, so they must not turn the sheet under themselves.
    none = Corrections()
    counts = (
        _rows_borne_out(chosen)
        for panel in panels_of(sheet.to_read(), int(sheet.key), none, exported=False) or ()
        if panel.lines
        for table in tables_of(panel, none, catalogue)
        for chosen in choose_reading(table, none, catalogue)
    )
    return max(counts, default=0)


def _rows_borne_out(table: BudgetTable) -> int:
    complete = sum(contribution_of(table, line) is not None for line in table.of_kind("row"))
    is_headed = any(column.recognised and column.role in VALUE_ROLES for column in table.columns)
    is_shown = complete > 1 and is_budget(table) and (is_headed or table.confirmed or reproduces_total(table))
    return complete if is_shown else 0
