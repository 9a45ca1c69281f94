"""What a budget is asked about once it is known whether the sheet's figures bear it out.

A figure that disagrees is the sheet's mistake only if nothing was guessed, and nothing went unread.
"""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import islice

from budgets.metrology.engine.result_data import ResultData
from budgets.readers.budget_sheet.arithmetic import count_column_sums, digits_agreeing
from budgets.readers.budget_sheet.candidates import figure_of
from budgets.readers.budget_sheet.cells import limits_in, words
from budgets.readers.budget_sheet.checks import SheetFinding, reproduced_totals
from budgets.readers.budget_sheet.columns import BudgetColumn
from budgets.readers.budget_sheet.conditions import variant_in
from budgets.readers.budget_sheet.draft import Draft
from budgets.readers.budget_sheet.questions import spare_columns
from budgets.readers.budget_sheet.table import BudgetTable
from budgets.readers.budget_sheet.vocabulary import ROLES, SHAPE_ROLES, VALUE_ROLES, roles_of, total_named

_OTHERWISE_COMBINED = r"[ck]orrel|[ck]ovarian|linearly|arithmetically"
_DENIED = r"\b(no|not|none|kein\w*|nicht|non|pas|sans|without|un[ck]orrel\w*|neglect\w*|negligible|ignored)\b"
_HOW_TO_ADD = "In the editor, a systematic error is a row’s uncorrected deviation."
_FEWEST_DISAGREEING = 3
_MOST_ADDED = 10


def note_doubts(draft: Draft, table: BudgetTable, columns: Sequence[BudgetColumn]) -> None:
    """Put on the draft all that may have to be asked. `columns` are those of its variant."""
    draft.questions += [*(line.question for line in table.lines if line.question), *table.questions]
    if table.panel.exported:
        return
    draft.questions += _about_additions(draft, table)
    draft.doubts += [*table.doubts, *islice(_about_lines(draft, table), 1)]
    is_tested = draft.totals or any(entry.stated.keys() - {"divisor"} for entry in draft.entries)
    (draft.possible_causes if is_tested else draft.questions).extend(_about_twins(table, columns))
    draft.possible_causes += [
        f"Does column {table.panel.letter(column.index)} hold “{ROLES[column.role]}”? Its heading is not "
        "known, and the sheet’s own figures disagree with this reading."
        for column in columns
        if column.role in (*VALUE_ROLES, *SHAPE_ROLES) and not (column.recognised or table.confirmed)
    ][:1]
    draft.doubts += [
        f"What does column {table.panel.letter(column.index)} hold? It was not used, and the rows do not "
        "give the sheet’s total."
        for column in spare_columns(table)
        if draft.totals and column in columns and not roles_of(column.heading)
    ][:1]


def _about_twins(table: BudgetTable, columns: Sequence[BudgetColumn]) -> Iterator[str]:
    rows = table.of_kind("row")
    for column in (each for each in table.twins_of_limits() if each in columns):
        if 2 * sum(bool(limits_in(line.cells[column.index])) for line in rows) > len(rows):
            yield (
                f"Does column {table.panel.letter(column.index)} hold the limits? Its heading says so, but "
                "another column was taken."
            )


def _about_lines(draft: Draft, table: BudgetTable) -> Iterator[str]:
    """Yield a doubt for each line that was not imported and may bear on the total, the likeliest first."""
    for line in table.of_kind("note", "about"):
        if re.search(_OTHERWISE_COMBINED, words(line.text)) and not re.search(_DENIED, words(line.text)):
            yield (
                f"Are some rows correlated, as line {line.number} suggests? They were taken as independent. "
                "Enter any correlation in the editor."
            )
    rows, valued = table.of_kind("row"), [each.index for each in table.columns if each.role in VALUE_ROLES]
    end = max((total.line for total in draft.totals), default=math.inf)
    for line in table.of_kind("note"):
        is_known = line.chosen or line.struck or any(total_named(cell, loosely=True) for cell in line.cells)
        if is_known or not rows[0].number < line.number < end or count_column_sums(rows, line, valued):
            continue
        if table.name(line) and any(map(limits_in, table.cells(line, *VALUE_ROLES))):
            yield f"Is line {line.number} a row? It has a figure among theirs, and was left out."
        elif draft.totals:
            yield f"Does line {line.number} change how the rows count? They do not give the sheet’s total."


def _about_additions(draft: Draft, table: BudgetTable) -> list[str]:
    """Ask where the last total's label, or a sum in a line below it, adds terms linearly."""
    if not draft.totals:
        return []
    last = max(draft.totals, key=lambda total: total.line)
    if re.search(r"(?:σ|\bu_?c|\bU|\)) ?\+ ?[^\W\d]", last.label):
        return [
            f"Which rows does line {last.line} add after the others are combined? All were combined "
            f"alike. {_HOW_TO_ADD}"
        ]
    parts = [last.figure.value]
    below = [each for each in table.of_kind("note", "subtotal", "total") if each.number > last.line]
    for line in below[:_MOST_ADDED]:
        figures = [figure for cell in table.cells(line, *VALUE_ROLES) if (figure := figure_of(cell))]
        sums = (sum(parts), math.hypot(*parts)) if len(parts) > 1 and figures and not line.chosen else ()
        if any(digits_agreeing(figures[-1], each, last.figure.step / 2) >= 1.5 for each in sums):
            return [
                f"Is the budget complete at line {last.line}? Line {line.number} adds further terms to that "
                f"total, and they were left out. {_HOW_TO_ADD}"
            ]
        parts += [figure.value for figure in figures[-1:]]
    return []


def open_questions(draft: Draft, findings: Sequence[SheetFinding], result: ResultData | None) -> list[str]:
    """Return what the user must settle before the budget has a result."""
    if draft.is_confirmed:
        return []
    if draft.hints is None:
        return draft.questions  # an export, in which nothing is guessed
    is_total_wrong = any(finding.kind == "total" for finding in findings)
    asked = [*draft.questions, *(draft.possible_causes if findings else ())]
    if result and (is_total_wrong or not draft.totals):
        asked += draft.doubts
    is_closed = result and result["miu"]["u_c"] and draft.closing_totals
    if is_closed and not (asked or findings or reproduced_totals(draft, result)):
        asked.append(
            "Do the rows count as shown? The sheet’s total follows from its own figures, but not from all "
            "the rows as they were read. Check the sensitivities, and any subtotals."
        )
    wrong = {finding.line for finding in findings if finding.kind != "total"}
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
    return len({variant_in(total.label) for total in draft.closing_totals} - {""}) > 1
