"""Budgets that go on after a first total."""

import re
from collections.abc import Sequence

from budgets.metrology import Catalogue
from budgets.readers.budget_sheet.arithmetic import CONVINCING, match_total
from budgets.readers.budget_sheet.cells import words
from budgets.readers.budget_sheet.conditions import variant_in
from budgets.readers.budget_sheet.quantities import propose_type
from budgets.readers.budget_sheet.summing import MOST_LINES, contribution_of
from budgets.readers.budget_sheet.table import TOTALS, BudgetTable

_AS_CONTINUED = {"title": "section", "about": "section", "heading": "subheading"}


def join_continued(tables: Sequence[BudgetTable], catalogue: Catalogue) -> list[BudgetTable]:
    """Join a table to the one before if its total needs the rows of both, and ask if it may."""
    joined = list(tables[:1])
    for table in tables[1:]:
        before = joined[-1]
        if _may_continue(before, table):
            alone = _proof(table, [])
            earlier = [contribution_of(before, line) or 0 for line in before.of_kind("row")]
            if _proof(table, earlier) >= max(CONVINCING, alone + 0.1):
                for line in table.lines:
                    line.kind = line.chosen or _AS_CONTINUED.get(line.kind, line.kind)
                before.lines += table.lines
                continue
            if not alone and not _stands_alone(before, table, catalogue):
                question = (
                    f"Does the budget go on in line {table.of_kind('row')[0].number}? The rows from there "
                    "give no total of their own. If it does, mark the totals above them as subtotals."
                )
                before.questions.append(question)
                table.questions.append(question)
        joined.append(table)
    return joined


def _may_continue(before: BudgetTable, table: BudgetTable) -> bool:
    return bool(
        before.of_kind(*TOTALS)
        and before.of_kind("row")
        and table.of_kind("row")
        and len(before.lines) + len(table.lines) <= MOST_LINES
        and [(c.role, c.variant) for c in before.columns] == [(c.role, c.variant) for c in table.columns]
        and not (table.panel.exported or any(line.chosen in ("title", "heading") for line in table.lines))
    )


def _proof(table: BudgetTable, earlier: list[float]) -> float:
    """Return the digits in which some line gives the total of these sizes and of the rows above it."""
    sizes, best = list(earlier), 0.0
    for line in table.of_kind("row", "note", *TOTALS):
        is_total = len(sizes) > len(earlier) and not (line.kind == "row" and table.has_shape(line))
        if is_total and (match := match_total(sizes, line, range(len(table.columns)))):
            best = max(best, match.evidence)
        elif line.kind == "row":
            sizes.append(contribution_of(table, line) or 0)
    return best


def _stands_alone(before: BudgetTable, table: BudgetTable, catalogue: Catalogue) -> bool:
    """Tell whether its headings, its title or rows that the other has too make it a budget of its own."""
    titles = [line.text for line in table.of_kind("title", "about")]
    old, new = ({each.name(line) for line in each.of_kind("row")} for each in (before, table))
    return bool(
        table.of_kind("heading")
        or old & new
        or any(variant_in(text) or re.search("budget|bilan", words(text)) for text in titles)
        or propose_type(catalogue, titles) != "general"
    )
