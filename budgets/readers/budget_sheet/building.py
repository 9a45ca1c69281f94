"""The table that a reading of the numbers gives, with its columns' roles and its lines' kinds."""

import re
from collections.abc import Sequence
from dataclasses import replace

from budgets.readers.budget_sheet.candidates import CandidateReading, figure_of
from budgets.readers.budget_sheet.cells import coverage_factor_in, shape_in, text_of, words
from budgets.readers.budget_sheet.columns import BudgetColumn, read_columns
from budgets.readers.budget_sheet.summing import take_as_total
from budgets.readers.budget_sheet.table import TOTALS, BudgetTable, SheetLine
from budgets.readers.budget_sheet.vocabulary import ROLES, SHAPE_ROLES, VALUE_ROLES

_EXPANDED = r"expan|espans|erweitert|elargie|\b95\b"
_ARITHMETIC = {*VALUE_ROLES, *SHAPE_ROLES, "sensitivity", "variance"}


def is_label(line: SheetLine, at: int) -> bool:
    cell = line.cells[at]
    return isinstance(cell, str) and bool(re.search(r"[^\W\d]", cell)) and not figure_of(cell)


def build_table(
    table: BudgetTable, reading: CandidateReading, lines: list[SheetLine], *, first: bool
) -> BudgetTable:
    """Make the table of a reading, with the words above its rows for headings."""
    top, headings = reading.rows[0].number, list[SheetLine]()
    for line in reversed([line for line in lines if line.number < top]):
        if headings or line.filled > 1:
            if len(headings) == 3 or not any(is_label(line, at) for at in reading.roles):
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
    named_within = any(is_label(reading.rows[0], at) and at not in reading.roles for at in reading.span)
    own = {*(reading.span if named_within else range(width)), *reading.roles}
    columns = read_columns(
        [[line.cells[at] if is_label(line, at) else None for at in range(width)] for line in headings],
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
            c for c in columns if c.index in own and c.role == "ignore" and is_label(reading.rows[0], c.index)
        ]
        if labels := [c for c in labels if not all(shape_in(row.cells[c.index]) for row in reading.rows)]:
            labels[0].role = "name"
    return columns
