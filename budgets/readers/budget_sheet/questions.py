"""What is asked where another reading, a column or a line might change a budget's result."""

import math
from collections.abc import Sequence

from budgets.readers.budget_sheet.arithmetic import CONVINCING, is_counter, is_coverage_factor
from budgets.readers.budget_sheet.candidates import CandidateReading, figure_of, span_around
from budgets.readers.budget_sheet.cells import text_of
from budgets.readers.budget_sheet.columns import BudgetColumn
from budgets.readers.budget_sheet.table import BudgetTable, SheetLine
from budgets.readers.budget_sheet.vocabulary import VALUE_ROLES


def ask_about_rivals(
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
    # Lines of two or three cells look alike in any table.
    is_distinctive = "limits" in reading.roles.values() or reading.rows[0].filled > 3
    return [
        line
        for line in table.of_kind("note")
        if any(figure_of(line.cells[at]) for at in values)
        and not (line.chosen or is_coverage_factor(line))
        and (
            line.number >= first - 1
            or not reading.totals
            or (is_distinctive and line.is_filled_like(reading.rows[0]))
        )
    ]


def _in_words(table: BudgetTable, reading: CandidateReading) -> str:
    roles = [f"{table.panel.letter(at)} as {role}" for at, role in sorted(reading.roles.items())]
    return f"lines {reading.rows[0].number} to {reading.rows[-1].number} with column {', '.join(roles)}"


def spare_columns(table: BudgetTable) -> list[BudgetColumn]:
    """Return the columns of figures that have no use, and might have changed the result."""
    rows = [line for line in table.of_kind("row") if table.cells(line, *VALUE_ROLES)]
    first = next((column.index for column in table.columns if column.role in VALUE_ROLES), None)
    spare = []
    for column in (
        [table.columns[at] for at in span_around(rows, first)] if rows and first is not None else ()
    ):
        values = [figure.value for line in rows if (figure := figure_of(line.cells[column.index]))]
        unused = column.role == "ignore" and not column.recognised
        if (
            unused
            and 2 * len(values) > len(rows)
            and {*values} - {0, 1}
            and not (is_counter(values) or _are_degrees_of_freedom(values))
        ):
            spare.append(column)
    return spare


def _are_degrees_of_freedom(values: Sequence[float]) -> bool:
    """Sheets give most rows one large number in place of ∞."""
    largest = max(values)
    is_whole = all(value % 1 == 0 and value > 2 for value in values)
    return is_whole and largest >= 50 and 2 * values.count(largest) > len(values)


def ask_about_guesses(table: BudgetTable, spare: Sequence[BudgetColumn]) -> None:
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
        f"What does column {table.panel.letter(column.index)} hold? Its heading is not known, and the "
        "sheet’s sums do not show how its figures count."
        for column in columns
    ]
