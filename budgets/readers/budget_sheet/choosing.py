"""Choosing between what a table's headings say and what its numbers show, and asking when neither wins."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from budgets.metrology import Catalogue
from budgets.readers.budget_sheet.arithmetic import CONVINCING, is_coverage_factor
from budgets.readers.budget_sheet.building import build_table, is_label
from budgets.readers.budget_sheet.candidates import CandidateReading, find_readings
from budgets.readers.budget_sheet.cells import text_of, words
from budgets.readers.budget_sheet.corrections import Corrections
from budgets.readers.budget_sheet.counting import doubt_second_budget, leave_out_marked_rows
from budgets.readers.budget_sheet.expanding import mark_expanded
from budgets.readers.budget_sheet.layout import correct_columns
from budgets.readers.budget_sheet.questions import ask_about_guesses, ask_about_rivals, spare_columns
from budgets.readers.budget_sheet.subtotals import mark_likely_subtotals, mark_proven_subtotals
from budgets.readers.budget_sheet.summing import ask_about_weak_totals, mark_totals, reproduces_total
from budgets.readers.budget_sheet.table import TOTALS, BudgetTable, SheetLine
from budgets.readers.budget_sheet.units import without_unit
from budgets.readers.budget_sheet.vocabulary import SHAPE_ROLES, VALUE_ROLES, total_named


def is_budget(table: BudgetTable) -> bool:
    """Tell a budget from any list of names and numbers, by its headings, its distributions or its sums."""
    valued = [column for column in table.columns if column.role in VALUE_ROLES]
    roles = {column.role for column in table.columns}
    if not roles & {"name", "symbol"}:
        return bool(valued) and ("distribution" in roles or any(column.chosen for column in valued))
    if roles.intersection(SHAPE_ROLES) or any(column.chosen for column in valued):
        return True
    return not (_lists_data(table) or _lists_results(table)) and (
        table.confirmed or any(column.recognised for column in valued)
    )


def _lists_results(table: BudgetTable) -> bool:
    """Tell whether each line gives the u_c and the U of a budget of its own, as a summary does."""
    kinds = {total_named(each.heading) for each in table.columns if words(without_unit(each.heading)) != "u"}
    has_both = "combined" in kinds and any(total_named(each.heading) == "expanded" for each in table.columns)
    return has_both and not table.of_kind(*TOTALS)


def _lists_data(table: BudgetTable) -> bool:
    """Tell whether the lines are dated or numbered cases of one thing, such as runs."""
    stems = {re.sub(r"[\d\s]+", "", table.name(line)) for line in table.of_kind("row")}
    headed = any(column.role in ("name", "symbol") and column.recognised for column in table.columns)
    summed = table.confirmed and table.of_kind(*TOTALS)
    return stems == {""} or (len(stems) == 1 < len(table.of_kind("row")) and not (headed or summed))


def choose_reading(table: BudgetTable, corrections: Corrections, catalogue: Catalogue) -> list[BudgetTable]:
    """Return the table as its headings have it, or the tables that its numbers show it to hold."""
    if table.panel.exported:
        return [table]
    mark_proven_subtotals(table)
    parts = [part for each in _best_tables(table, corrections, catalogue) for part in _split_by_key(each)]
    for part in parts:
        leave_out_marked_rows(part)
        mark_likely_subtotals(part, catalogue)
        mark_expanded(part)
        ask_about_weak_totals(part)
        doubt_second_budget(part, catalogue)
    return parts


def _best_tables(table: BudgetTable, corrections: Corrections, catalogue: Catalogue) -> list[BudgetTable]:
    as_headed, asked = [replace(line) for line in table.lines], list(table.questions)
    mark_totals(table, catalogue)
    explicit, spare, is_proven = _is_explicit(table), spare_columns(table), reproduces_total(table)
    if explicit and (not spare or is_proven or any(column.variant for column in table.columns)):
        return [table]
    if is_proven and not spare and is_budget(table):
        return [table]
    readings = find_readings(table.lines)
    winners: list[CandidateReading] = []
    for reading in readings:
        if not any(reading.numbers & each.numbers for each in winners) and _beats(reading, table, explicit):
            winners.append(reading)
    if not winners:
        if not is_proven:
            ask_about_guesses(table, spare)
        return [table]
    winners.sort(key=lambda reading: reading.rows[0].number)
    tables, lines = list[BudgetTable](), as_headed
    runs_on = any(_runs_on(*pair) for pair in pairwise(winners))
    if runs_on and (whole := _as_one_budget(winners, lines)):
        winners, readings, runs_on = [whole], [whole], False
    for reading, following in zip(winners, [*winners[1:], None], strict=True):
        end = max(reading.numbers) if following else math.inf
        own, lines = [each for each in lines if each.number <= end], [e for e in lines if e.number > end]
        tables.append(built := build_table(table, reading, own, first=not tables))
        built.questions += asked
        mark_expanded(built)
        ask_about_rivals(built, reading, readings)
        correct_columns(built, corrections)
        if runs_on:
            built.questions.append(
                f"Is this a budget, or a part of one? If line {max(reading.numbers)} is a subtotal, "
                "mark it and the others as such."
            )
    return tables


def _runs_on(reading: CandidateReading, following: CandidateReading) -> bool:
    """Tell whether no heading and no empty line parts two readings, so that the totals may be subtotals."""
    first = following.rows[0]
    return first.is_filled_like(reading.rows[0]) and first.number == max(reading.numbers) + 1


def _as_one_budget(parts: Sequence[CandidateReading], lines: list[SheetLine]) -> CandidateReading | None:
    """Return the reading in which all their rows give one total, and mark the subtotals."""
    subtotals = {min(each.totals) for each in parts if each.totals}
    rows = [line.number for each in parts for line in each.rows]
    readings = find_readings([line for line in lines if line.number not in subtotals])
    whole = next((each for each in readings if each.totals and [r.number for r in each.rows] == rows), None)
    for line in (line for line in lines if whole and line.number in subtotals):
        line.kind = "subtotal"
    return whole


def _is_explicit(table: BudgetTable) -> bool:
    """Tell whether the headings say enough. Figures that then disagree are the sheet's mistakes."""
    headed = {column.role for column in table.columns if column.recognised}
    shaped = any(column.role in SHAPE_ROLES for column in table.columns)
    if any(column.chosen and column.role in VALUE_ROLES for column in table.columns) and shaped:
        return True
    return bool(
        (headed & {"limits", "plus"} and shaped)
        or (headed & {"u", "u-a", "contribution"} and headed & {"name", "symbol"} and not _lists_data(table))
    )


def _beats(reading: CandidateReading, table: BudgetTable, explicit: bool) -> bool:
    if not any(is_label(reading.rows[0], at) for at in range(len(table.columns))):
        return False
    lost = [
        line
        for line in table.of_kind("row")
        if line.number not in reading.numbers
        and table.cells(line, *VALUE_ROLES)
        and not (is_coverage_factor(line) and reading.totals)
    ]
    if explicit and _prefers_twin(reading, table):
        return not lost
    if explicit:
        # The numbers may then only give a use to a column whose heading is not known.
        new = [table.columns[at] for at, role in reading.roles.items() if role == "sensitivity"]
        kept = [c for c in table.columns if c.recognised and c.role in ("limits", "plus", "sensitivity")]
        agrees = all(reading.roles.get(column.index) == column.role for column in kept)
        return bool(new) and not new[0].recognised and agrees and not lost
    if reading.totals:
        return reading.evidence >= CONVINCING or not (is_budget(table) and reproduces_total(table))
    telling = {"limits", "share", "contribution", "variance"}.intersection(reading.roles.values())
    return bool(telling) and reading.evidence >= 2 * CONVINCING and not (lost and is_budget(table))


def _prefers_twin(reading: CandidateReading, table: BudgetTable) -> bool:
    """Tell whether the total follows from another column that is headed as limits too."""
    twins = {column.index for column in table.twins_of_limits()}
    takes_twin = any(at in twins for at, role in reading.roles.items() if role == "limits")
    return takes_twin and bool(reading.totals) and reading.evidence >= 2 * CONVINCING


def _split_by_key(table: BudgetTable) -> list[BudgetTable]:
    """Part a table whose names start again with each value of a column, such as a test point."""
    rows = table.of_kind("row")
    for column in (c for c in table.columns if c.role == "ignore" and not c.chosen):
        names: dict[str, list[str]] = {}
        for line in rows:
            names.setdefault(text_of(line.cells[column.index]), []).append(table.name(line))
        if len(names) < 2 or "" in names or any(len({*each}) < len(each) for each in names.values()):
            continue
        shared = set.intersection(*map(set, names.values()))
        if len(shared) < max(2, max(map(len, names.values())) / 2) or reproduces_total(table):
            continue
        column.recognised, key = True, next(iter(names))
        parts = {
            each: replace(
                table,
                lines=[],
                questions=[*table.questions],
                doubts=[],
                label=f"{column.heading} {each}".strip(),
            )
            for each in names
        }
        for line in table.lines:
            key = own if (own := text_of(line.cells[column.index])) in parts else key
            parts[key].lines.append(line)
        return list(parts.values())
    return [table]
