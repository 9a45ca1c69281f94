"""Which rows count, where a sheet marks some as not counting or runs two budgets together."""

import re
from collections.abc import Iterator
from itertools import islice

from budgets.metrology import Catalogue
from budgets.readers.budget_sheet.cells import figure_in, text_of, words
from budgets.readers.budget_sheet.columns import BudgetColumn
from budgets.readers.budget_sheet.quantities import propose_type
from budgets.readers.budget_sheet.summing import MOST_LINES, contribution_of, reproduces_total
from budgets.readers.budget_sheet.table import BudgetTable, SheetLine

_LONGEST_FLAG, _MOST_FLAGS = 8, 4
_LEFT_OUT = r"^(not (used|included|counted)|excluded|superseded|obsolete|entfallt|nicht berucksichtigt)\b"
_OF_A_BUDGET = r"emission|immunit|storaus|storfest|\bbudget|\bbilan"


def leave_out_marked_rows(table: BudgetTable) -> None:
    """Leave out rows that are struck through, hidden or flagged, if the total needs that. Otherwise doubt."""
    if len(table.lines) > MOST_LINES or reproduces_total(table):
        return
    rows = [line for line in table.of_kind("row") if not line.chosen]
    struck = [line for line in rows if _is_struck(table, line)]
    if struck and not _total_needs_without(table, struck):
        for line in struck:
            line.kind = "note"
        numbers = ", ".join(str(line.number) for line in struck)
        table.doubts.append(f"Do the rows that are struck through count? They were left out: {numbers}.")
    hidden = [line for line in rows if line.is_hidden]
    remarked = [line for line in rows if _is_said_not_to_count(table, line)]
    for how, marked in (("hidden", hidden), ("marked as not used", remarked)):
        lines = [line for line in marked if line.kind == "row" and contribution_of(table, line)]
        if lines and not _total_needs_without(table, lines):
            table.doubts.append(
                f"Does line {lines[0].number} count? It is {how}, and was counted. If it does not, mark it "
                "as “Not imported”."
            )
    for column, groups in islice(_flags(table), _MOST_FLAGS) if not reproduces_total(table) else ():
        if any(_total_needs_without(table, [each for each in group if not each.chosen]) for group in groups):
            column.recognised = True
            return
        table.doubts.append(
            f"Does column {table.panel.letter(column.index)} say which rows count? All were counted. Mark "
            "any that do not as “Not imported”."
        )


def _is_struck(table: BudgetTable, line: SheetLine) -> bool:
    roles = {table.columns[at].role for at in line.struck if line.cells[at] is not None}
    return bool(roles & {"name", "limits", "plus", "u", "contribution"})


def _is_said_not_to_count(table: BudgetTable, line: SheetLine) -> bool:
    return any(re.search(_LEFT_OUT, words(cell)) for cell in table.cells(line, "rationale", "ignore"))


def _total_needs_without(table: BudgetTable, lines: list[SheetLine]) -> bool:
    """Leave the lines out, but only if the other rows then give the total."""
    for line in lines:
        line.kind = "note"
    if len(table.of_kind("row")) > 1 and reproduces_total(table):
        return True
    for line in lines:
        line.kind = "row"
    return False


def _flags(table: BudgetTable) -> Iterator[tuple[BudgetColumn, list[list[SheetLine]]]]:
    """Yield each unused column that parts the rows in two by short marks, such as yes and no, or 1 and 0."""
    for column in (each for each in table.columns if each.role == "ignore" and not each.recognised):
        groups: dict[str, list[SheetLine]] = {}
        for line in table.of_kind("row"):
            groups.setdefault(text_of(line.cells[column.index]).casefold(), []).append(line)
        is_flag = all(
            len(mark) <= _LONGEST_FLAG and mark != "∞" and (mark in ("0", "1") or not figure_in(mark))
            for mark in groups
        )
        is_type = {words(mark)[-1:] for mark in groups} == {"a", "b"}
        if column.heading and len(groups) == 2 < len(table.of_kind("row")) and is_flag and not is_type:
            yield column, list(groups.values())


def doubt_second_budget(table: BudgetTable, catalogue: Catalogue) -> None:
    """Doubt a break among the rows after which names come again, or a title names another measurement."""
    rows = table.of_kind("row")
    if len(table.lines) > MOST_LINES or len(rows) < 4:
        return
    names = [table.name(line) for line in rows]
    titles = [line.text for line in table.lines if line.number < rows[0].number]
    own_type = propose_type(catalogue, titles)
    for at in range(2, len(rows) - 1):
        between = [each for each in table.lines if rows[at - 1].number < each.number <= rows[at].number]
        is_apart = any(line.after_gap for line in between)
        # A column that is not used may name each row's budget.
        keys = [
            f"{column.heading} {text_of(rows[at].cells[column.index])}"
            for column in table.columns
            if column.role == "ignore" and _changes_at(column, rows, at)
        ]
        if not (is_apart or keys or len(between) > 1) or between[0].chosen:
            continue
        is_titled = any(
            re.search(_OF_A_BUDGET, words(each)) for each in (*keys, *(line.text for line in between[:-1]))
        )
        repeated = {*names[:at]}.intersection(names[at:]) - {""}
        named = propose_type(catalogue, [line.text for line in between[:-1]])
        if is_titled or len(repeated) > (not is_apart) or "general" != own_type != named != "general":
            table.doubts.append(
                f"Does another budget start in line {between[0].number}? All the rows were taken as one. If "
                "it does, mark its title as such, or import each by its region."
            )
            return


def _changes_at(column: BudgetColumn, rows: list[SheetLine], at: int) -> bool:
    first, second, third, fourth = (line.cells[column.index] for line in rows[at - 2 : at + 2])
    return first == second != third == fourth
