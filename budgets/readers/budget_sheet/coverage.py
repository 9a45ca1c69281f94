"""A budget's coverage factor, from its totals or from any other line that names one."""

import re

from budgets.readers.budget_sheet.cells import coverage_factor_in, figure_in
from budgets.readers.budget_sheet.draft import Draft, Total
from budgets.readers.budget_sheet.table import BudgetTable, SheetLine


def coverage_of(draft: Draft, table: BudgetTable) -> dict[str, float] | None:
    """Return None for k = 2. A k that stands in a title or a note, and that no U bears out, is asked."""
    stating = [total for total in draft.totals if total.kind != "combined" and (total.k or total.probability)]
    if stating:
        return _of_totals(draft, stating)
    own = {k for line in table.of_kind("coverage", "expanded") if (k := _factor_of(line))}
    if len(own) == 1:
        return {"k": own.pop()} if own != {2} else None
    for line, k in factors_in_text(table)[:1]:
        question = (
            f"Is k = {k:g} in line {line.number} the budget’s coverage factor? k = 2 was used. If it is, "
            "mark that line as “Coverage factor”."
        )
        has_expanded = any(total.kind == "expanded" for total in draft.totals)
        (draft.possible_causes if has_expanded else draft.questions).append(question)
    return None


def factors_in_text(table: BudgetTable) -> list[tuple[SheetLine, float]]:
    """Return the factors other than 2 that titles and notes name."""
    return [
        (line, k)
        for line in table.of_kind("about", "title", "note")
        if not line.chosen
        and re.search(r"(?i)\bk ?[=:]|σ|sigma", line.text)
        and (k := coverage_factor_in(line.text))
        and 1 < k < 4
        and k != 2
    ]


def _factor_of(line: SheetLine) -> float | None:
    figures = [each.value for each in map(figure_in, line.cells) if each and line.kind == "coverage"]
    return next((k for k in (*figures, coverage_factor_in(line.text)) if k and 1 < k < 4), None)


def _of_totals(draft: Draft, stating: list[Total]) -> dict[str, float] | None:
    # A total amid the rows is that of a part, unless it is the MIU.
    closing = draft.closing_totals
    total = next((each for each in stating if each.of or each in closing), stating[0])
    factors = {each.k for each in closing if each.k and each.kind == "expanded"}
    if len(factors) > 1 and not total.of:
        listed = " and ".join(f"{k:g}" for k in sorted(factors))
        if 2 in factors:
            draft.notes.append(f"The sheet states U for k = {listed}. k = 2 was taken.")
            return None
        draft.questions.append(
            f"Is k = {total.k:g} the coverage factor? The sheet states U for k = {listed}. If it is not, "
            f"mark line {total.line} as “Not imported”."
        )
    if total.k == 2:
        return None
    if total.probability and any("dof" in entry.row for entry in draft.entries):
        return {"probability": total.probability}
    return {"k": total.k} if total.k and total.kind == "expanded" else None
