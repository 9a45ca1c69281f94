"""What each line of a table is: a row, a section, a total or a note."""

import re

from budgets.metrology import Catalogue
from budgets.readers.budget_sheet.cells import (
    divisor_in,
    figure_in,
    limits_in,
    shape_in,
    text_of,
    words,
)
from budgets.readers.budget_sheet.conditions import fact_in
from budgets.readers.budget_sheet.quantities import names_a_quantity
from budgets.readers.budget_sheet.table import TOTALS, BudgetTable, SheetLine
from budgets.readers.budget_sheet.vocabulary import SHAPE_ROLES, VALUE_ROLES, total_named


def _total_kind(line: SheetLine, table: BudgetTable, *, loosely: bool) -> str | None:
    texts = [
        (at, cell) for at, cell in enumerate(line.cells) if isinstance(cell, str) and not limits_in(cell)
    ]
    names = table.cells(line, "name")
    if names:
        # Beside a name, the “U” or “k=2” in another column is a distribution.
        texts = [
            (at, cell)
            for at, cell in texts
            if not (table.columns[at].role not in ("name", "symbol") and shape_in(cell))
        ]
    labels = [cell for at, cell in texts[:1] if not (names and table.columns[at].role == "rationale")]
    # A lone "U" or "k" further along is a distribution or a symbol.
    labels += [cell for _, cell in texts[1:2] if len(cell) > 4 and len(texts[0][1]) < 8]
    labels += [cell for cell in names if isinstance(cell, str)]
    return next((kind for label in reversed(labels) if (kind := total_named(label, loosely=loosely))), None)


def kind_above(line: SheetLine, table: BudgetTable) -> str:
    if table.panel.exported:
        return "about"
    if fact_in(line.cells, exported=False):
        return "about"
    stated = any(figure_in(cell) for cell in line.cells) or re.search(r"[=:]\s*±?\s*\d", line.text)
    return (_total_kind(line, table, loosely=bool(stated)) if stated or line.unstored else None) or "about"


def classify(table: BudgetTable, body: list[SheetLine], catalogue: Catalogue) -> None:
    closed = False
    for line in body:
        line.kind = line.chosen or _kind_within(table, line, closed=closed)
        ends_rows = line.kind in TOTALS or (line.kind == "note" and line.after_gap)
        closed = line.kind != "row" and (closed or ends_rows)
    if any(column.role in ("limits", "plus") for column in table.columns):
        # Figures below the rows, with neither a name nor limits, are totals that lack their label.
        for line in reversed([line for line in body if line.kind == "row"]):
            if line.chosen or table.cells(line, "name", "symbol", "limits", "plus", "minus"):
                break
            line.kind = "total"
    rows = [at for at, line in enumerate(body) if line.kind == "row"]
    for at, line in enumerate(body):
        if line.kind != "section" or line.chosen:
            continue
        after = body[at + 1] if at + 1 < len(body) else None
        in_run = at > 0 and body[at - 1].kind == "row" and not line.after_gap and ":" not in line.text
        if not rows or at > rows[-1]:
            is_row = in_run and (names_a_quantity(line.text, catalogue) or (after and after.kind in TOTALS))
            line.kind = "row" if is_row and len(line.text) < 60 else "note"
        elif in_run and after and names_a_quantity(line.text, catalogue, unlike=after.text):
            line.kind = "row"
        elif at < rows[0] and table.key.endswith(":0"):
            line.kind = "about"


def _kind_within(table: BudgetTable, line: SheetLine, *, closed: bool) -> str:
    if table.panel.exported:
        return _kind_in_export(table, line, closed=closed)
    values = table.cells(line, *VALUE_ROLES)
    limits = any(limits_in(cell) for cell in table.cells(line, "limits", "plus", "minus"))
    # A total may have its k in the column of distributions, so a number there makes no row.
    shaped = any(shape_in(cell) for cell in table.cells(line, "distribution")) or any(
        divisor_in(cell) for cell in table.cells(line, "divisor", "k", "multiplier")
    )
    kind = _total_kind(line, table, loosely=not limits)
    # A row may have the symbol U or k, or be called "Uncertainty", but then it is filled in like a row.
    spelt_out = kind in ("combined", "expanded", "note") and any(
        len(words(c)) > 4 and total_named(c) for c in line.cells
    )
    if kind and (spelt_out or not (limits and shaped)):
        return kind
    readable = any(figure_in(cell) or limits_in(cell) for cell in values)
    if closed:
        has_shapes = any(column.role in ("distribution", "divisor", "k") for column in table.columns)
        # Below the budget, another table may have numbers in the same columns, such as an equipment list.
        is_other = any(re.match(r"\d+[-./]\d+[-./]\d", text_of(c)) for c in table.cells(line, *SHAPE_ROLES))
        if readable and (shaped or not has_shapes) and not is_other:
            return "row"
    elif readable or shaped or line.unstored:
        return "row"
    labels = [cell for cell in table.cells(line, "name", "symbol") if not figure_in(cell)]
    if not closed and (
        (values and labels and not line.after_gap) or (len(labels) > 1 and line.text[-1] != ":")
    ):
        return "row"
    remarks = table.cells(line, "rationale", *["ignore"] * bool(labels))
    texts = [cell for cell in line.cells if cell is not None and cell not in remarks]
    numbered = len(texts) == 2 and len(text_of(texts[0])) < 4
    return (
        "section"
        if len(texts) == 1 or numbered
        else "note"
        if closed or line.after_gap or not texts
        else "row"
    )


def _kind_in_export(table: BudgetTable, line: SheetLine, *, closed: bool) -> str:
    """Its totals have no symbol, and the facts below them have their labels where the symbols are."""
    if table.cells(line, "data_key", "plus", "minus", "distribution"):
        return "row"
    if table.cells(line, "symbol"):
        return "about" if closed else "row"
    if line.unstored or table.cells(line, "contribution"):
        kind = _total_kind(line, table, loosely=False)
        return kind if kind in TOTALS else "about"
    return "note" if closed else "row"
