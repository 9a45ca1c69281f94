"""Whether a sheet's figures follow from its rows. A difference from rounding alone is no finding.

One mistake gives one finding: a figure that follows from an earlier wrong one is not reported again.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from budgets.metrology import format_number, state
from budgets.metrology.document.rows import SQUARED_DIVISORS
from budgets.metrology.engine.result_data import ContributionData, ResultData
from budgets.readers.budget_sheet.cells import StatedFigure, is_root_of, shape_of_divisor
from budgets.readers.budget_sheet.draft import Draft, DraftRow, Total
from budgets.readers.budget_sheet.rows import divisor_of

_NAMES = {"u": "standard uncertainty", "contribution": "contribution", "variance": "squared contribution"}
_TOTAL_NAMES = {
    "combined": "combined standard uncertainty",
    "expanded": "expanded uncertainty",
    "total": "total",
}


@dataclass(frozen=True)
class SheetFinding:
    kind: str
    line: int | None
    symbol: str | None
    stated: float
    recomputed: float
    message: str


@dataclass(frozen=True)
class _Size:
    """A row's c·u: as it should be, and as the sheet may have carried it into its total."""

    entry: DraftRow
    right: float
    by_its_divisor: float
    as_written: float
    leeway: float


def check(
    draft: Draft, rows: Sequence[ContributionData | None], result: ResultData | None
) -> list[SheetFinding]:
    """`rows` and `result` are the engine's figures; a blank row has none, and then the budget has none."""
    findings, sizes = list[SheetFinding](), []
    for entry, figures in zip(draft.entries, rows, strict=True):
        if figures:
            sizes.append(_check_row(entry, figures, findings))
    if result:
        for total in draft.totals:
            findings += _check_total(total, draft, sizes, result)
    return findings


def is_proven(draft: Draft, findings: Sequence[SheetFinding], result: ResultData | None) -> bool:
    """Tell whether all the rows, as they were read, reproduce a total that the sheet states."""
    # One digit agrees by chance too often.
    return not findings and any(
        stated.value >= 10 * stated.step or math.isclose(stated.value, value, rel_tol=0.02)
        for stated, value in reproduced_totals(draft, result)
    )


def reproduced_totals(draft: Draft, result: ResultData | None) -> list[tuple[StatedFigure, float]]:
    """Return each total that the whole budget gives, with the value that it was rounded from."""
    return [
        (total.figure, value)
        for figures in ((result["miu"], result["scu"]) if result else ())
        if figures and figures["u_c"]
        for total in draft.totals
        for value in (figures["u_c"], (total.k or figures["k"]) * figures["u_c"], figures["u_c"] ** 2)
        if _agrees(total.figure, [value], 0.03 * value)
    ]


def _agrees(stated: StatedFigure, values: Iterable[float], leeway: float = 0) -> bool:
    """Rounded to the digits shown, rounded up as the GUM allows, or cut off after two decimals."""
    step = min(stated.step, 0.1) if stated.value < 10 else stated.step
    below = step * (0.999 if stated.decimals > 1 else 0.5)
    return any(
        -below - margin <= stated.value - value <= 0.999 * step + margin
        for value in values
        for margin in [leeway + 1e-9 * value]
    )


def _shown(figure: StatedFigure) -> str:
    return f"{figure.value:.{figure.decimals}f}" if 0 <= figure.decimals <= 4 else _stated(figure.value)


def _stated(value: float) -> str:
    return state(value) if value else "0"


def _check_row(entry: DraftRow, figures: ContributionData, findings: list[SheetFinding]) -> _Size:
    row, u, weight = entry.row, figures["u"], abs(figures["sensitivity"] or 0)
    where = f"Line {entry.line}, {row['name']}"
    own, written = divisor_of(figures["distribution"], figures["k"]), entry.stated.get("divisor")
    divided = u * own / written.value if own and written and not row.get("uncorrected") else u
    if written and own and u and (fault := _divisor_fault(figures["distribution"] or "", own, written)):
        message = f"{where}: {fault}. That makes u {_stated(u)}, not {_stated(divided)}."
        findings.append(SheetFinding("divisor", entry.line, row["symbol"], written.value, own, message))
    values, leeway = [u, divided], entry.slack / (own or 1)
    carried, wrong = divided * weight, False
    for role in ("u", "contribution", "variance"):
        if role == "contribution":
            values, leeway = [value * weight for value in values], leeway * weight
        if (stated := entry.stated.get(role)) is None:
            continue
        right = {"u": u, "contribution": u * weight, "variance": (u * weight) ** 2}[role]
        if role == "variance":
            agrees = _agrees(stated, [value**2 for value in values], leeway * (2 * max(values) + leeway))
        else:
            # A sheet with one such column may or may not include the sensitivity in it.
            alone = not {"u", "contribution"} <= entry.stated.keys()
            agrees = _agrees(stated, [*values, *([u, u * weight] if alone else [])], leeway)
            values.append(stated.value)
        if not agrees:
            message = (
                f"{where}: the {_NAMES[role]} is given as {_shown(stated)}, but the row gives "
                f"{_stated(right)}."
            )
            findings.append(SheetFinding(role, entry.line, row["symbol"], stated.value, right, message))
            wrong = True
        if role != "variance":
            carried = stated.value * (weight if role == "u" else 1)
        elif not agrees or len(entry.stated.keys() - {"divisor"}) == 1:
            carried = math.sqrt(stated.value)
    return _Size(entry, u * weight, carried if wrong else divided * weight, carried, leeway)


def _divisor_fault(distribution: str, own: float, written: StatedFigure) -> str:
    like = shape_of_divisor(written).distribution
    shown = f"√{SQUARED_DIVISORS[like]}" if like != "normal" else format_number(round(written.value, 4))
    if distribution != "normal":
        square = SQUARED_DIVISORS[distribution]
        fits = is_root_of(square, written)
        return (
            ""
            if fits
            else f"a {distribution.replace('u-', 'U-')} distribution has the divisor √{square}, not {shown}"
        )
    if abs(written.value - own) > 0.05:
        return f"a normal distribution with k = {format_number(own)} has that divisor, not {shown}"
    # Without two decimals it may well be a Student factor.
    if like != "normal" and written.decimals > 1:
        return f"the row is called normal, but its divisor {shown} is that of a {like} distribution"
    return ""


def _spread(sizes: Sequence[_Size]) -> list[float]:
    """The root sums of squares that an honest sheet could arrive at."""
    return [
        math.hypot(*(getattr(size, way) for size in sizes))
        for way in ("right", "by_its_divisor", "as_written")
    ]


def _check_total(
    total: Total, draft: Draft, sizes: Sequence[_Size], result: ResultData
) -> list[SheetFinding]:
    figures = result["scu"] if result["scu"] and total.of == "scu" else result["miu"]
    counted = [size for size in sizes if figures is result["scu"] or not size.entry.row.get("scu_only")]
    k = total.k or figures["k"]
    factors = [k, *([1.96] if total.probability == 0.95 and not total.k else [])]
    combined = [each.figure for each in draft.totals if each.kind != "expanded" and each is not total]

    def follows(u_values: Iterable[float], leeway: float = 0) -> bool:
        for u_c in u_values:
            plain, expanded = [u_c], [factor * u_c for factor in factors]
            values = {"combined": plain, "expanded": expanded, "total": [*plain, *expanded, u_c**2]}[
                total.kind
            ]
            if _agrees(total.figure, values, leeway * (1 if total.kind == "combined" else k)):
                return True
        return False

    def sums_up(part: Sequence[_Size]) -> bool:
        sums = _spread(part)
        leeway = sum(size.right * size.leeway for size in part) / sums[0] if sums[0] else 0
        return bool(part) and follows(sums, leeway)

    earlier = max((each.line for each in draft.totals if each.line < total.line), default=0)
    above = [size for size in sizes if (size.entry.line or 0) < total.line]
    section = [size for size in above if (size.entry.line or 0) > earlier]
    is_subtotal = any(each.line > total.line for each in draft.totals) and len(above) < len(sizes)
    is_subtotal = is_subtotal or any(
        each.kind == total.kind and each.line > total.line for each in draft.totals
    )
    plain_sum = not draft.head.get("correlations")
    if (
        follows([figures["u_c"]])
        or (plain_sum and (sums_up(counted) or (not total.of and sums_up(sizes))))
        or (is_subtotal and (sums_up(above) or sums_up(section)))
        or (
            total.kind != "combined" and any(follows([u_c.value], min(u_c.step, 0.1) / 2) for u_c in combined)
        )
    ):
        return []
    right = figures["u_c"] * (1 if total.kind == "combined" else k)
    if total.kind == "total":
        right = min(
            (figures["u_c"], right, figures["u_c"] ** 2), key=lambda value: abs(value - total.figure.value)
        )
    as_written = _spread(counted)[2]
    left_out = [
        size for size in counted if size.right and sums_up([each for each in counted if each is not size])
    ]
    message = f"Line {total.line}: the {_TOTAL_NAMES[total.kind]} is given as {_shown(total.figure)}, "
    message += f"but the rows give {_stated(right)}"
    if total.kind == "combined" and _stated(as_written) != _stated(right):
        message += f" ({_stated(as_written)} from the sheet’s own figures)"
    if follows([sum(size.as_written for size in counted)]):
        message += ". It is their plain sum, not the root of the sum of their squares"
    elif left_out and left_out[-1] is counted[-1]:
        # A range that stops one line short is the usual cause.
        message += f". It is what they give if one leaves out the last row, “{counted[-1].entry.row['name']}”"
    elif 0 < len(left_out) <= 4:
        names = " or ".join(f"“{size.entry.row['name']}”" for size in left_out)
        message += f". It is what they give without {names}"
    return [SheetFinding("total", total.line, None, total.figure.value, right, f"{message}.")]
