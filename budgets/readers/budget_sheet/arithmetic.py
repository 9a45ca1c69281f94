"""The sums by which a sheet's own numbers show what its lines are, whatever their labels."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from budgets.readers.budget_sheet.cells import StatedFigure, coverage_factor_in, figure_in, words
from budgets.readers.budget_sheet.table import SheetLine
from budgets.readers.budget_sheet.vocabulary import total_named

# Evidence is counted in digits that agree. Fewer than these may agree by chance.
CONVINCING = 1.0
_WORDS_OF_TOTALS = ("combined", "expanded", "total", "kombinierte", "erweiterte", "gesamt", "composee")


@dataclass(frozen=True)
class TotalMatch:
    kind: str
    column: int
    evidence: float
    # False where it differs by more than the rounding of its last digit, and no label makes up for that.
    close: bool = True


def digits_agreeing(stated: StatedFigure, value: float, leeway: float = 0) -> float:
    """Return how many digits of the value the figure reproduces, or 0 if it is not that value rounded."""
    tolerance = 0.51 * stated.step + leeway + 1e-4 * abs(value)
    if not stated.value or abs(stated.value - value) > tolerance:
        return 0
    return max(math.log10(abs(stated.value) / (2 * tolerance)), 0.1)


def is_labelled_as_total(line: SheetLine) -> bool:
    """Tell whether a text of the line names a total, even if it is misspelt."""
    texts = [cell for cell in line.cells if isinstance(cell, str) and len(cell) > 2]
    return any(
        total_named(text) or get_close_matches(words(text).partition(" ")[0], _WORDS_OF_TOTALS, cutoff=0.85)
        for text in texts
    )


def is_labelled_as_subtotal(line: SheetLine) -> bool:
    return any(re.match(r"sub ?total|zwischensumme|sous total", words(cell)) for cell in line.cells)


def match_total(sizes: Sequence[float], line: SheetLine, columns: Sequence[int]) -> TotalMatch | None:
    """Find the figure in these columns that is u_c, k u_c or u_c² of rows with these contributions."""
    u_c, k, found = math.hypot(*sizes), coverage_factor_in(line.text) or 2, []
    for column in columns:
        if figure := figure_in(line.cells[column]):
            for kind, value in (("combined", u_c), ("expanded", k * u_c), ("total", u_c**2)):
                # The sheet may have summed its rows before rounding them.
                digits = digits_agreeing(figure, value) or digits_agreeing(figure, value, 0.005 * value)
                if digits and math.isclose(figure.value, value, rel_tol=0.1):
                    close = abs(figure.value - value) <= figure.step * (2 if kind == "expanded" else 1)
                    found.append(TotalMatch(kind, column, digits, close))
    if line.kind in ("combined", "expanded") and line.total_column is None:
        # A label that says which total it is must be believed, or a factor of 2 in the rows would pass.
        found = [each for each in found if each.kind == line.kind]
    best = max(found, key=lambda each: (each.kind == "combined", each.evidence), default=None)
    if best and is_labelled_as_total(line):
        return TotalMatch(best.kind, best.column, best.evidence + CONVINCING)
    return best


def count_column_sums(rows: Sequence[SheetLine], line: SheetLine, columns: Sequence[int]) -> int:
    """Count the line's figures in these columns, provided that each is the plain sum of those above it."""
    count = 0
    for column in columns:
        if stated := figure_in(line.cells[column]):
            above = [figure for row in rows if (figure := figure_in(row.cells[column]))]
            total = sum(figure.value for figure in above)
            if not digits_agreeing(stated, total, min(stated.step * len(above) / 2, 0.01 * abs(total))):
                return 0
            count += 1
    return count


def is_coverage_factor(line: SheetLine) -> bool:
    return line.filled == 2 and [each.value for each in map(figure_in, line.cells) if each] == [2]


def is_counter(values: Sequence[float]) -> bool:
    return len(values) > 1 and all(value == int(values[0]) + at for at, value in enumerate(values))
