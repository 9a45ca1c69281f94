"""What a budget is asked about once it is known whether the sheet's figures bear it out.

A figure that disagrees is the sheet's mistake only if nothing that went unread can explain it.
"""

import math
import re
from collections.abc import Sequence

from budgets.readers.budget_sheet.arithmetic import count_column_sums
from budgets.readers.budget_sheet.cells import limits_in, words
from budgets.readers.budget_sheet.checks import SheetFinding
from budgets.readers.budget_sheet.columns import BudgetColumn
from budgets.readers.budget_sheet.conditions import variant_in
from budgets.readers.budget_sheet.draft import Draft
from budgets.readers.budget_sheet.questions import spare_columns
from budgets.readers.budget_sheet.table import BudgetTable, SheetLine
from budgets.readers.budget_sheet.vocabulary import VALUE_ROLES, total_named

_OTHERWISE_COMBINED = r"[ck]orrel|[ck]ovarian|linearly|arithmetically"
_DENIED = r"\b(no|not|none|kein\w*|nicht|non|pas|sans|without|un[ck]orrel\w*|neglect\w*|negligible|ignored)\b"
_FEWEST_DISAGREEING = 3


def note_doubts(draft: Draft, table: BudgetTable, columns: Sequence[BudgetColumn]) -> None:
    draft.questions += [*(line.question for line in table.lines if line.question), *table.questions]
    draft.doubts += table.doubts
    if table.panel.exported:
        return
    rows = table.of_kind("row")
    has_results = any(entry.stated.keys() - {"divisor"} for entry in draft.entries)
    for column in (each for each in table.twins_of_limits() if each in columns):
        if 2 * sum(bool(limits_in(line.cells[column.index])) for line in rows) > len(rows):
            (draft.possible_causes if has_results or draft.totals else draft.questions).append(
                f"Does column {table.panel.letter(column.index)} hold the limits? Its heading says so, but "
                "another column was taken."
            )
    draft.doubts += [
        f"Is line {line.number} a row? It has a figure where the rows have theirs, and was left out."
        for line in _unread_rows(draft, table)
    ][:1]
    draft.doubts += [
        f"What does column {table.panel.letter(column.index)} hold? It was not used, and the rows do not "
        "give the sheet’s total."
        for column in spare_columns(table)
        if draft.totals and column in columns and column not in table.twins_of_limits()
    ][:1]
    draft.doubts += [
        f"Are some rows correlated, as line {line.number} suggests? They were taken as independent. Enter "
        "any correlation in the editor."
        for line in table.of_kind("note", "about")
        if re.search(_OTHERWISE_COMBINED, words(line.text)) and not re.search(_DENIED, words(line.text))
    ][:1]


def _unread_rows(draft: Draft, table: BudgetTable) -> list[SheetLine]:
    end = max((total.line for total in draft.totals), default=math.inf)
    rows, valued = table.of_kind("row"), [c.index for c in table.columns if c.role in VALUE_ROLES]
    return [
        line
        for line in table.of_kind("note")
        if rows[0].number < line.number < end
        and not count_column_sums(rows, line, valued)
        and table.name(line)
        and any(map(limits_in, table.cells(line, *VALUE_ROLES)))
        and not (line.chosen or line.struck or any(total_named(cell, loosely=True) for cell in line.cells))
    ]


def open_questions(draft: Draft, findings: Sequence[SheetFinding], *, has_result: bool) -> list[str]:
    """Return what the user must settle before the budget has a result."""
    if draft.is_confirmed:
        return []
    is_total_wrong = any(finding.kind == "total" for finding in findings)
    asked = [*draft.questions, *(draft.possible_causes if findings else ())]
    if has_result and (is_total_wrong or not draft.totals):
        asked += draft.doubts
    wrong = {finding.line for finding in findings if finding.kind in ("u", "contribution", "variance")}
    if len(wrong) >= _FEWEST_DISAGREEING and 2 * len(wrong) > len(draft.entries):
        asked.append(
            f"Do the columns hold what is shown? In {len(wrong)} of the {len(draft.entries)} rows, the "
            "sheet’s own figures disagree with this reading."
        )
    if is_total_wrong and _has_rival_totals(draft):
        asked.append(
            "Does the sheet hold several budgets, as for different distances? It states different totals "
            "for the same rows. If so, mark the rows of the others as “Not imported”."
        )
    return list(dict.fromkeys(asked))


def _has_rival_totals(draft: Draft) -> bool:
    last_row = draft.entries[-1].line or 0
    return len({variant_in(total.label) for total in draft.totals if total.line > last_row} - {""}) > 1
