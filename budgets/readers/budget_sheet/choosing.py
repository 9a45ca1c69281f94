"""Choosing between what a table's headings say and what its numbers show, and asking when neither wins."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from budgets.metrology import Catalogue
from budgets.readers.budget_sheet.arithmetic import CONVINCING, is_counter, is_coverage_factor
from budgets.readers.budget_sheet.candidates import CandidateReading, figure_of, find_readings, span_around
from budgets.readers.budget_sheet.cells import coverage_factor_in, shape_in, text_of, words
from budgets.readers.budget_sheet.columns import BudgetColumn, read_columns
from budgets.readers.budget_sheet.corrections import Corrections
from budgets.readers.budget_sheet.layout import correct_columns
from budgets.readers.budget_sheet.subtotals import mark_likely_subtotals, mark_proven_subtotals
from budgets.readers.budget_sheet.summing import mark_totals, reproduces_total, take_as_total
from budgets.readers.budget_sheet.table import TOTALS, BudgetTable, SheetLine
from budgets.readers.budget_sheet.vocabulary import ROLES, VALUE_ROLES

_SHAPING = {"distribution", "divisor", "k", "multiplier"}
_EXPANDED = r"expan|espans|erweitert|elargie|\b95\b"
_ARITHMETIC = {*VALUE_ROLES, *_SHAPING, "sensitivity", "variance"}


def is_budget(table: BudgetTable) -> bool:
    """Tell a budget from any list of names and numbers, by its headings, its distributions or its sums."""
    valued = [column for column in table.columns if column.role in VALUE_ROLES]
    roles = {column.role for column in table.columns}
    if not roles & {"name", "symbol"}:
        return bool(valued) and ("distribution" in roles or any(column.chosen for column in valued))
    if roles & _SHAPING or any(column.chosen for column in valued):
        return True
    return not _lists_data(table) and (table.confirmed or any(column.recognised for column in valued))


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
        mark_likely_subtotals(part, catalogue)
    return parts


def _best_tables(table: BudgetTable, corrections: Corrections, catalogue: Catalogue) -> list[BudgetTable]:
    as_headed = [replace(line) for line in table.lines]
    mark_totals(table, catalogue)
    explicit = _is_explicit(table)
    spare = _spare_columns(table)
    if explicit and (not spare or reproduces_total(table) or any(c.variant for c in table.columns)):
        return [table]
    if is_budget(table) and not spare and reproduces_total(table):
        return [table]
    readings = find_readings(table.lines)
    winners: list[CandidateReading] = []
    for reading in readings:
        if not any(reading.numbers & each.numbers for each in winners) and _beats(reading, table, explicit):
            winners.append(reading)
    if not winners:
        if not reproduces_total(table):
            _ask_about_guesses(table, spare)
        return [table]
    winners.sort(key=lambda reading: reading.rows[0].number)
    tables, lines = list[BudgetTable](), as_headed
    runs_on = any(_runs_on(*pair) for pair in pairwise(winners))
    if runs_on and (whole := _as_one_budget(winners, lines)):
        winners, readings, runs_on = [whole], [whole], False
    for reading, following in zip(winners, [*winners[1:], None], strict=True):
        end = max(reading.numbers) if following else math.inf
        own, lines = [each for each in lines if each.number <= end], [e for e in lines if e.number > end]
        tables.append(built := _build(table, reading, own, first=not tables))
        _ask_about_rivals(built, reading, readings)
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
    shaped = any(column.role in _SHAPING for column in table.columns)
    if any(column.chosen and column.role in VALUE_ROLES for column in table.columns) and shaped:
        return True
    return bool(
        (headed & {"limits", "plus"} and shaped)
        or (headed & {"u", "contribution"} and headed & {"name", "symbol"} and not _lists_data(table))
    )


def _spare_columns(table: BudgetTable) -> list[BudgetColumn]:
    """Return the columns of figures that have no use, and might have changed the result."""
    rows = [line for line in table.of_kind("row") if table.cells(line, *VALUE_ROLES)]
    first = next((column.index for column in table.columns if column.role in VALUE_ROLES), None)
    spare = []
    for column in (
        [table.columns[at] for at in span_around(rows, first)] if rows and first is not None else ()
    ):
        values = [figure.value for line in rows if (figure := figure_of(line.cells[column.index]))]
        unused = column.role == "ignore" and not column.recognised
        if unused and 2 * len(values) > len(rows) and {*values} - {0, 1} and not is_counter(values):
            spare.append(column)
    return spare


def _beats(reading: CandidateReading, table: BudgetTable, explicit: bool) -> bool:
    if not any(_is_label(reading.rows[0], at) for at in range(len(table.columns))):
        return False
    lost = [
        line
        for line in table.of_kind("row")
        if line.number not in reading.numbers
        and table.cells(line, *VALUE_ROLES)
        and not (is_coverage_factor(line) and reading.totals)
    ]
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


def _is_label(line: SheetLine, at: int) -> bool:
    cell = line.cells[at]
    return isinstance(cell, str) and bool(re.search(r"[^\W\d]", cell)) and not figure_of(cell)


def _build(
    table: BudgetTable, reading: CandidateReading, lines: list[SheetLine], *, first: bool
) -> BudgetTable:
    """Make the table of a reading, with the words above its rows for headings."""
    top, headings = reading.rows[0].number, list[SheetLine]()
    for line in reversed([line for line in lines if line.number < top]):
        if headings or line.filled > 1:
            if len(headings) == 3 or not any(_is_label(line, at) for at in reading.roles):
                break
            headings.insert(0, line)
        if line.after_gap:
            break
    key = table.key if first else f"{table.panel.key}:{(headings or reading.rows)[0].number}"
    reading = _heeding_expanded(reading, headings)
    built = BudgetTable(table.panel, key, _columns(reading, headings), lines, confirmed=True)
    for line in lines:
        if line.chosen or line.kind == "subtotal":
            continue
        if match := reading.totals.get(line.number):
            take_as_total(built, line, match)
        elif line.number in reading.numbers:
            line.kind = "row"
        elif line in headings:
            line.kind = "heading" if line is headings[0] else "subheading"
        elif line.number < (headings[0].number if headings else top):
            line.kind = "note" if line.kind in ("row", *TOTALS) and line.filled > 1 else "about"
        elif line.number < reading.rows[-1].number:
            line.kind = "section"
        elif line.kind not in TOTALS:
            line.kind = "note"
    return built


def _heeding_expanded(reading: CandidateReading, headings: Sequence[SheetLine]) -> CandidateReading:
    """A root sum of squares fits U as well as u, so it cannot overrule a heading that says “expanded”."""
    at = next((at for at, role in reading.roles.items() if role == "u"), None)
    if at is None or "limits" in reading.roles.values():
        return reading
    heading = " ".join(text_of(line.cells[at]) for line in headings)
    if (coverage_factor_in(heading) or 1) == 1 and not re.search(_EXPANDED, words(heading)):
        return reading
    totals = {
        number: replace(match, kind="expanded") if match.kind == "combined" else match
        for number, match in reading.totals.items()
    }
    return replace(reading, roles=reading.roles | {at: "limits"}, totals=totals)


def _columns(reading: CandidateReading, headings: Sequence[SheetLine]) -> list[BudgetColumn]:
    width = len(reading.rows[0].cells)
    named_within = any(_is_label(reading.rows[0], at) and at not in reading.roles for at in reading.span)
    own = {*(reading.span if named_within else range(width)), *reading.roles}
    columns = read_columns(
        [[line.cells[at] if _is_label(line, at) else None for at in range(width)] for line in headings],
        [[line.cells[at] if at in own else None for at in range(width)] for line in reading.rows],
        width,
    )
    for column in columns:
        role, column.variant = reading.roles.get(column.index), ""
        if role:
            column.recognised = role == "share" or (column.recognised and column.role == role)
            column.role = role if role in ROLES else "ignore"
        elif column.role in _ARITHMETIC or column.index not in own or column.role == "uncorrected":
            column.role, column.recognised = "ignore", False
    if not any(column.role in ("name", "symbol") for column in columns):
        labels = [
            c
            for c in columns
            if c.index in own and c.role == "ignore" and _is_label(reading.rows[0], c.index)
        ]
        if labels := [c for c in labels if not all(shape_in(row.cells[c.index]) for row in reading.rows)]:
            labels[0].role = "name"
    return columns


def _ask_about_rivals(
    table: BudgetTable, reading: CandidateReading, readings: Sequence[CandidateReading]
) -> None:
    rival = next(
        (
            each
            for each in readings
            if each.numbers & reading.numbers
            and each.evidence > reading.evidence - CONVINCING
            and not math.isclose(each.u_c, reading.u_c, rel_tol=0.02)
        ),
        None,
    )
    if rival:
        table.questions.append(
            f"Which reading is right? The figures fit {_in_words(table, reading)}, which is shown, but "
            f"also {_in_words(table, rival)}."
        )
    elif not reading.totals and "share" not in reading.roles.values():
        spare = [table.columns[at] for at in reading.unexplained if not table.columns[at].recognised]
        _ask_about_columns(table, spare)
    if left_out := _rows_left_out(table, reading):
        table.questions.append(f"Is line {left_out[0].number} a row? It has figures, and was left out.")


def _rows_left_out(table: BudgetTable, reading: CandidateReading) -> list[SheetLine]:
    """Return the unused lines that look like its rows. A total may be only that of a section."""
    values = [at for at, role in reading.roles.items() if role in VALUE_ROLES]
    first = reading.rows[0].number
    has_limits = "limits" in reading.roles.values()
    return [
        line
        for line in table.of_kind("note")
        if any(figure_of(line.cells[at]) for at in values)
        and not (line.chosen or is_coverage_factor(line))
        and (
            line.number >= first - 1
            or not reading.totals
            or (has_limits and line.is_filled_like(reading.rows[0]))
        )
    ]


def _in_words(table: BudgetTable, reading: CandidateReading) -> str:
    roles = [f"{table.panel.letter(at)} as {role}" for at, role in sorted(reading.roles.items())]
    return f"lines {reading.rows[0].number} to {reading.rows[-1].number} with column {', '.join(roles)}"


def _ask_about_guesses(table: BudgetTable, spare: Sequence[BudgetColumn]) -> None:
    guessed = [column for column in table.columns if column.role in VALUE_ROLES and not column.recognised]
    if len(guessed) > 1:
        # The budgets of one table have some rows in common, and limits are not mostly 1 as sensitivities are.
        rows = [[text_of(line.cells[c.index]) for c in guessed] for line in table.of_kind("row")]
        factors = any(2 * column.count("1") > len(rows) for column in zip(*rows, strict=True))
        spare = [*spare, *guessed] if factors or all(len({*row}) > 1 for row in rows) else spare
    if not guessed:
        # Beside values whose heading is known, only sensitivities would change the result.
        weighted = any(column.role == "sensitivity" for column in table.columns)
        spare = [column for column in spare if not weighted and _may_be_sensitivities(table, column)]
    _ask_about_columns(table, spare)


def _may_be_sensitivities(table: BudgetTable, column: BudgetColumn) -> bool:
    figures = [figure_of(line.cells[column.index]) for line in table.of_kind("row")]
    values = [figure.value for figure in figures if figure]
    return 1 in values or {*values} <= {0.5, 2}


def _ask_about_columns(table: BudgetTable, columns: Sequence[BudgetColumn]) -> None:
    table.questions += [
        f"What does column {table.panel.letter(column.index)} hold? Its heading is not known, and no total "
        "shows whether its figures count."
        for column in columns
    ]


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
        parts = {each: replace(table, lines=[], label=f"{column.heading} {each}".strip()) for each in names}
        for line in table.lines:
            key = own if (own := text_of(line.cells[column.index])) in parts else key
            parts[key].lines.append(line)
        return list(parts.values())
    return [table]
