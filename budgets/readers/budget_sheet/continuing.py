"""Budgets that go on after a first total, or in another table."""

import math
import re
from bisect import bisect
from collections.abc import Sequence
from itertools import groupby

from budgets.metrology import Catalogue
from budgets.readers.budget_sheet.arithmetic import CONVINCING, match_total
from budgets.readers.budget_sheet.cells import words
from budgets.readers.budget_sheet.conditions import variant_in
from budgets.readers.budget_sheet.quantities import propose_type
from budgets.readers.budget_sheet.summing import MOST_LINES, contribution_of, sizes_of
from budgets.readers.budget_sheet.table import TOTALS, BudgetTable

_MOST_PARTS = 5
_AS_CONTINUED = {"title": "section", "about": "section", "heading": "subheading"}


def join_continued(tables: Sequence[BudgetTable], catalogue: Catalogue) -> list[BudgetTable]:
    """Join a table to the one before if its total needs the rows of both, and ask if it may."""
    joined = list(tables[:1])
    for table in tables[1:]:
        before = joined[-1]
        if _may_continue(before, table):
            alone = _proof(table, [])
            if _proof(table, sizes_of(before)) >= max(CONVINCING, alone + 0.1):
                for line in table.lines:
                    line.kind = line.chosen or _AS_CONTINUED.get(line.kind, line.kind)
                before.lines += table.lines
                continue
            is_apart = table.of_kind("heading") or _stands_alone(before, table, catalogue)
            if before.of_kind(*TOTALS) and not alone and not is_apart:
                question = (
                    f"Does the budget go on in line {table.of_kind('row')[0].number}? The rows from there "
                    "give no total of their own. If it does, mark the totals above them as subtotals. If "
                    "they are no budget, mark them as “Not imported”."
                )
                before.questions.append(question)
                table.questions.append(question)
        joined.append(table)
    return joined


def relate_neighbours(tables: Sequence[BudgetTable], catalogue: Catalogue) -> None:
    """Find the tables that are parts of one budget though their columns differ, and doubt any that may be."""
    for _, run in groupby(tables, lambda each: (each.panel.key, _is_lone(each))):
        _relate([each for each in run if _is_lone(each)], catalogue)


def _is_lone(table: BudgetTable) -> bool:
    return table.variants == [""] and len(table.lines) <= MOST_LINES and not table.panel.exported


def _relate(tables: Sequence[BudgetTable], catalogue: Catalogue) -> None:
    for at, table in enumerate(tables):
        earlier = [each for each in tables[:at] if each.of_kind("row")]
        if not earlier or _is_marked_apart(table):
            continue
        before = earlier[-1]
        if _restates(table, before):
            for line in table.of_kind("row"):
                line.kind = "note"
        elif count := _parts_needed(table, earlier):
            for part in [*earlier[-count:], table][1:]:
                part.continues = True
        elif count := _rows_shared(table, before):
            first, last = (before.of_kind("row")[at].number for at in (0, count - 1))
            table.doubts.append(
                f"Do lines {first} to {last} belong to this budget too? Its total needs them, but they were "
                "given only to the one before. Add them in the editor."
            )
        elif not (before.of_kind("expanded") or _stands_alone(before, table, catalogue)):
            question = (
                f"Do lines {before.of_kind('row')[0].number} to {table.of_kind('row')[-1].number} hold one "
                f"budget or two? A new one was begun at line {table.of_kind('row')[0].number}. If it is one, "
                "mark the totals above that line as subtotals, and the headings as “More headings”."
            )
            for each in (before, table):
                is_open = not table.of_kind("heading") and not (before.questions and table.questions)
                (each.questions if is_open else each.doubts).append(question)


def _is_marked_apart(table: BudgetTable) -> bool:
    return any(line.chosen in ("title", "heading") for line in table.lines)


def _restates(table: BudgetTable, before: BudgetTable) -> bool:
    """Tell whether its one row is the result of the table before."""
    own, earlier = sizes_of(table), sizes_of(before)
    is_lone = len(own) == 1 < len(earlier) and not table.of_kind("row")[0].chosen
    return is_lone and own[0] > 0 and math.isclose(own[0], math.hypot(*earlier), rel_tol=0.02)


def _parts_needed(table: BudgetTable, earlier: Sequence[BudgetTable]) -> int:
    """Return how many of the tables before this one its total takes in."""
    alone, sizes = _proof(table, []), list[float]()
    for count, part in enumerate(reversed(earlier[-_MOST_PARTS:]), 1):
        sizes += sizes_of(part)
        # Its lines have their kinds by now, so a row that fits does so by chance.
        if _proof(table, sizes, from_rows=False) >= CONVINCING and not (alone and _is_whole(table)):
            return count
    return 0


def _rows_shared(table: BudgetTable, before: BudgetTable) -> int:
    """Return how many rows, in the first sections of the table before, its total takes in."""
    earlier, numbers = sizes_of(before), [line.number for line in before.of_kind("row")]
    ends = [] if _is_whole(table) else [bisect(numbers, each.number) for each in before.of_kind("section")]
    return next((n for n in ends[:_MOST_PARTS] if n and _proof(table, earlier[:n]) >= CONVINCING), 0)


def _is_whole(table: BudgetTable) -> bool:
    """Tell whether its own rows give its last total."""
    columns, totals = range(len(table.columns)), table.of_kind("combined", "expanded", "total")
    return not totals or bool(match_total(sizes_of(table), totals[-1], columns))


def _may_continue(before: BudgetTable, table: BudgetTable) -> bool:
    return bool(
        before.of_kind("row")
        and table.of_kind("row")
        and len(before.lines) + len(table.lines) <= MOST_LINES
        and [(c.role, c.variant) for c in before.columns] == [(c.role, c.variant) for c in table.columns]
        and not (table.panel.exported or _is_marked_apart(table))
    )


def _proof(table: BudgetTable, earlier: list[float], *, from_rows: bool = True) -> float:
    """Return the digits in which some line gives the total of these sizes and of the rows above it."""
    sizes, best = list(earlier), 0.0
    for line in table.of_kind("row", "note", *TOTALS):
        is_total = len(sizes) > len(earlier) and (
            line.kind != "row" or (from_rows and not table.has_shape(line))
        )
        if is_total and (match := match_total(sizes, line, range(len(table.columns)))):
            best = max(best, match.evidence)
        elif line.kind == "row":
            sizes.append(contribution_of(table, line) or 0)
    return best


def _stands_alone(before: BudgetTable, table: BudgetTable, catalogue: Catalogue) -> bool:
    """Tell whether its title, or rows that the other has too, make it a budget of its own."""
    titles = table.new_titles(before)
    old, new = ({each.name(line) for line in each.of_kind("row")} for each in (before, table))
    return bool(
        table.label
        or old & new
        or any(variant_in(text) or re.search("budget|bilan", words(text)) for text in titles)
        or propose_type(catalogue, titles) != "general"
    )
