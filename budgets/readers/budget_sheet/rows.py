"""One line of a table as a row of a budget. What cannot be read is left blank, with a note."""

import math
import re
from dataclasses import replace

from budgets.metrology import format_number
from budgets.metrology.document.rows import CATEGORIES, SQUARED_DIVISORS
from budgets.readers.budget_sheet.cells import (
    Cell,
    StatedDistribution,
    StatedFigure,
    coverage_factor_in,
    divisor_in,
    figure_in,
    is_root_of,
    read_figure,
    read_limits,
    says_negligible,
    says_nothing,
    shape_in,
    shape_of_divisor,
    text_of,
    words,
)
from budgets.readers.budget_sheet.converting import (
    Cells,
    bring_to_result_unit,
    scale_sensitivity,
    unit_of_limits,
)
from budgets.readers.budget_sheet.draft import DraftRow
from budgets.readers.budget_sheet.units import unit_of_cell
from budgets.readers.budget_sheet.vocabulary import FULL_WIDTH

ZERO = StatedFigure(0, 0)
_USUAL_SHAPES = [
    *(StatedDistribution("normal", k) for k in (2, 1)),
    *map(StatedDistribution, SQUARED_DIVISORS),
    StatedDistribution("normal", 3),
]
_INFINITE = re.compile(r"inf\w*|unendlich|oo|")


def divisor_of(distribution: str | None, k: float | None) -> float | None:
    return math.sqrt(SQUARED_DIVISORS[distribution]) if distribution in SQUARED_DIVISORS else k


def read_row(entry: DraftRow, cells: Cells, decimal: str) -> str:
    """Fills the entry from its cells by role, and returns the unit of its limits, if they state one."""
    _read_descriptions(entry, cells)
    _read_numbers(entry, cells, decimal)
    limits = _limits(entry, cells, decimal)
    shape = _shape(entry, cells)
    row = entry.row
    if limits:
        row["plus"], row["minus"] = (limit.value for limit in limits)
        rounded = (
            shape == StatedDistribution("u-shaped") or row["plus"] != row["minus"] or limits[0].decimals > 1
        )
        if rounded and limits[0].decimals and isinstance(cells.get("limits") or cells.get("plus"), str):
            entry.slack = limits[0].step / 2
        _halve_full_width(entry, shape, words(cells.get("heading")))
    unit = unit_of_limits(limits[0].unit if limits else "", cells)
    if limits:
        divisor = divisor_of(shape.distribution, shape.k) if shape else None
        unit = bring_to_result_unit(entry, cells, unit, divisor)
    shape = _shape_from_u(entry, shape)
    if shape:
        row["distribution"] = shape.distribution
        if shape.distribution == "normal" and shape.k:
            row["k"] = shape.k
    if not limits and "limits" not in entry.notes:
        _limits_from_u(entry, cells)
    else:
        _complete_from_u(entry, cells)
    scale_sensitivity(entry, cells, unit, divisor_of(row.get("distribution"), row.get("k")))
    if row["plus"] or row["minus"]:
        if "distribution" not in row:
            entry.notes.setdefault("distribution", "it gives no distribution; choose one")
        elif row["distribution"] == "normal" and "k" not in row:
            entry.notes["k"] = (
                "it is normal but gives no k; a certificate usually has 2, a standard deviation 1"
            )
    return unit if limits or unit else next((each.unit for each in entry.stated.values()), "")


def _read_descriptions(entry: DraftRow, cells: Cells) -> None:
    row = entry.row
    for name, limit in (("symbol", 40), ("name", 300), ("rationale", 4000)):
        text = re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", " ", text_of(cells.get(name)))
        if len(text) > limit:
            entry.notes[name] = f"its {name} was cut to {limit} characters"
        if text:
            row[name] = text[:limit]
    if kind := re.fullmatch(r"(?:type? )?([ab])", words(cells.get("evaluation"))):
        row["evaluation"] = kind[1].upper()
    if (category := words(cells.get("category")).replace(" ", "")) in CATEGORIES:
        row["category"] = category
    if re.fullmatch(r"scu( only)?|yes|x|true|1|ja|oui", words(cells.get("scope"))):
        row["scu_only"] = True


def _read_numbers(entry: DraftRow, cells: Cells, decimal: str) -> None:
    for name in ("estimate", "sensitivity", "dof", "uncorrected"):
        cell = cells.get(name)
        if cell is None or says_nothing(cell) or (name == "dof" and _INFINITE.fullmatch(words(cell))):
            continue
        figure = figure_in(cell, decimal) or _fraction(cell)
        # A sensitivity of “50%” may be 0.5, or 50 % for each unit of the input.
        is_doubtful = name == "sensitivity" and re.fullmatch(r"[^/]*%", text_of(cell))
        if figure and not is_doubtful and (name != "dof" or figure.value >= 1):
            entry.row[name] = abs(figure.value) if name == "uncorrected" else figure.value
        else:
            entry.notes[name] = f"its {name} “{text_of(cell)[:40]}” cannot be read"
            entry.lacks_sensitivity |= name == "sensitivity"
    for name in ("u", "contribution", "variance"):
        text = text_of(cells.get(name))
        if figure := figure_in(cells.get(name), decimal):
            beside = unit_of_cell(cells.get("result-unit")) if name == "contribution" else ""
            entry.stated[name] = replace(figure, value=abs(figure.value), unit=figure.unit or beside)
        elif re.match("[<≤]", text) and (bound := figure_in(text.lstrip("<≤= "), decimal)):
            entry.notes[name] = f"its {name} “{text}” is only a bound"
            if not cells.keys() & {"limits", "plus", "minus"}:
                entry.stated[name] = bound
                entry.notes[name] += ", and was taken in full"


def _fraction(cell: Cell) -> StatedFigure | None:
    """A sensitivity such as “1/2”, or “0.087 dB/%” with its unit."""
    above, slash, below = text_of(cell).partition("/")
    top, bottom = figure_in(above), divisor_in(below)
    if slash and top and bottom:
        return StatedFigure(top.value / bottom.value, 12)
    return top if slash and top and top.unit and not re.search(r"\d", below) else None


def _limits(entry: DraftRow, cells: Cells, decimal: str) -> tuple[StatedFigure, StatedFigure] | None:
    def side(cell: Cell) -> StatedFigure:
        figure = ZERO if says_nothing(cell) or says_negligible(cell) else read_figure(cell, decimal)
        return replace(figure, value=abs(figure.value))

    both, upper, lower = (cells.get(role) for role in ("limits", "plus", "minus"))
    try:
        if upper is not None and lower is not None:
            signed = [figure.value if (figure := figure_in(cell)) else 0 for cell in (upper, lower)]
            if signed[0] < 0:
                raise ValueError(f"the upper limit {text_of(upper)} is negative")
            return side(upper), side(lower)
        if both is None and (one := lower if upper is None else upper) is not None:
            if not re.search("±|/", text_of(one)) and side(one).value:
                raise ValueError(
                    f"only one side has a limit, {text_of(one)}; give ±a, or +a/-0 if it is one-sided"
                )
            both = one
        if both is None:
            return None
        if says_nothing(both) and any(figure.value for figure in entry.stated.values()):
            return None
        if (single := figure_in(both, decimal)) and single.value < 0 and _gives_its_u(entry, cells, single):
            entry.notes["limits"] = f"“{text_of(both)}” was taken for both sides, which gives its u"
            return side(both), side(both)
        if re.match("[<≤]", text_of(both)):
            entry.notes["limits"] = f"“{text_of(both)[:40]}” is only a bound, and was taken as the limit"
        if says_nothing(both):
            entry.notes["limits"] = f"“{text_of(both)}” was taken as negligible"
        return (ZERO, ZERO) if says_nothing(both) or says_negligible(both) else read_limits(both, decimal)
    except ValueError as error:
        entry.notes["limits"] = f"its limits are left blank: {error}"
        return None


def _gives_its_u(entry: DraftRow, cells: Cells, limit: StatedFigure) -> bool:
    """Sheets often show a mismatch by its larger limit alone, which is the negative one."""
    shape, u = shape_in(cells.get("distribution")), _stated_u(entry)
    divisor = shape and divisor_of(shape.distribution, shape.k)
    return bool(u and divisor and abs(abs(limit.value) / divisor - u.value) <= min(u.step, 0.1 * u.value))


def _shape(entry: DraftRow, cells: Cells) -> StatedDistribution | None:
    named, cell = shape_in(cells.get("distribution")), cells.get("distribution")
    k, divisor = divisor_in(cells.get("k")), divisor_in(cells.get("divisor"))
    if factor := figure_in(cells.get("multiplier")):
        divisor = _reciprocal(factor)
    elif "multiplier" in cells:
        divisor = divisor_in(cells["multiplier"])
    if not named and (number := divisor_in(cell)):
        divisor = divisor or number
    elif not named and cell is not None and not says_nothing(cell):
        entry.notes["distribution"] = f"“{text_of(cell)[:40]}” is not a distribution that is known here"
    named = named or shape_in(cells.get("divisor"))
    # Sheets put k = 1 beside other distributions to say that it does not apply.
    if k and not (named and named.distribution != "normal" and k.value == 1):
        divisor = divisor or k
    if divisor:
        entry.stated["divisor"] = divisor
    elif named and named.distribution != "normal" and named.k:
        entry.stated["divisor"] = StatedFigure(named.k, len(f"{named.k:g}".partition(".")[2]))
    if not named and divisor and is_root_of(12, divisor):
        return StatedDistribution("rectangular")
    if not named and divisor:
        return shape_of_divisor(divisor)
    if not named:
        headed = cell is None and not _stated_u(entry) and coverage_factor_in(cells.get("heading"))
        return StatedDistribution("normal", headed) if headed else None
    if named.distribution != "normal":
        return StatedDistribution(named.distribution)
    factor_k = (
        named.k or (k and k.value) or (divisor and divisor.value) or coverage_factor_in(cells.get("heading"))
    )
    if not factor_k and named.probability:
        factor_k = {68: 1, 95: 2, 99: 3 if named.probability > 0.995 else 2.58}.get(
            int(named.probability * 100)
        )
        if factor_k:
            entry.notes["k"] = f"k = {factor_k} was taken for {format_number(named.probability * 100)} %"
    return StatedDistribution("normal", factor_k or None)


def _reciprocal(factor: StatedFigure) -> StatedFigure | None:
    for square in (1, 4, *SQUARED_DIVISORS.values(), 12):
        if abs(factor.value - square**-0.5) < (factor.step if factor.decimals > 1 else 1e-9):
            return StatedFigure(math.sqrt(square), 12)
    return StatedFigure(1 / factor.value, 12) if factor.value > 0 else None


def _halve_full_width(entry: DraftRow, shape: StatedDistribution | None, heading: str) -> None:
    row, divisor, u = entry.row, entry.stated.get("divisor"), _stated_u(entry)
    own = shape and divisor_of(shape.distribution, shape.k)
    if divisor and is_root_of(12, divisor) and shape == StatedDistribution("rectangular"):
        entry.stated["divisor"] = replace(divisor, value=divisor.value / 2)
        cause = "its divisor is √12"
    elif (
        re.search(FULL_WIDTH, heading)
        and shape
        and shape.distribution != "normal"
        and not (u and own and abs(row["plus"] / own - u.value) <= u.step)
    ):
        cause = "its heading names a whole range"
    else:
        return
    row |= {"plus": row["plus"] / 2, "minus": row["minus"] / 2}
    entry.notes["limits"] = f"{cause}, so its value was taken as the full width and halved"


def _stated_u(entry: DraftRow) -> StatedFigure | None:
    weight, contribution = abs(entry.row.get("sensitivity", 1)), entry.stated.get("contribution")
    if not contribution and (variance := entry.stated.get("variance")) and variance.value:
        root = math.sqrt(variance.value)
        contribution = StatedFigure(root, round(-math.log10(variance.step / (2 * root))))
    if "u" in entry.stated or not (contribution and weight):
        return entry.stated.get("u")
    return replace(contribution, value=contribution.value / weight)


def _shape_from_u(entry: DraftRow, shape: StatedDistribution | None) -> StatedDistribution | None:
    """Where the line names no distribution or no k, its own u may leave only one choice."""
    row, u = entry.row, _stated_u(entry)
    if (shape and shape != StatedDistribution("normal")) or not (
        u and u.value and (row["plus"] or row["minus"])
    ):
        return shape
    half_width = (row["plus"] + row["minus"]) / 2
    fitting = [
        each
        for each in _USUAL_SHAPES
        if (not shape or each.distribution == "normal")
        and abs(half_width / (divisor_of(each.distribution, each.k) or 1) - u.value)
        <= min(u.step, 0.1) * 0.501
    ]
    if len(fitting) != 1:
        return shape
    found = fitting[0]
    taken = f"normal with k = {found.k}" if found.k else found.distribution
    before = f"{entry.notes['distribution']}; " if "distribution" in entry.notes else ""
    entry.notes["k" if shape else "distribution"] = f"{before}it was taken as {taken}, which gives its u"
    return found


def _complete_from_u(entry: DraftRow, cells: Cells) -> None:
    """Let a row rest on the u that it states, where its limits or its distribution cannot be used."""
    row, u = entry.row, _stated_u(entry)
    usable = row["plus"] is not None and (
        divisor_of(row.get("distribution"), row.get("k")) or not (row["plus"] or row["minus"])
    )
    # A number that was refused as a limit contradicts the u, so only the user can say which holds.
    contradicted = row["plus"] is None and any(figure_in(cells.get(r)) for r in ("limits", "plus", "minus"))
    if usable or contradicted or not (u and u.value):
        return
    cause = "limits" if row["plus"] is None else "distribution"
    row |= {"plus": u.value, "minus": u.value, "distribution": "normal", "k": 1.0}
    entry.slack = 0
    entry.stated.pop("divisor", None)
    entry.notes.pop("distribution", None)
    entry.notes["limits"] = f"its {cause} cannot be used, so the u that it states was taken"


def _limits_from_u(entry: DraftRow, cells: Cells) -> None:
    """Some lines give only the standard uncertainty."""
    row, u = entry.row, _stated_u(entry)
    if u is None:
        if any(says_negligible(cells.get(role)) for role in ("u", "contribution")):
            row["plus"] = row["minus"] = 0.0
        else:
            entry.notes["limits"] = "it has no limits, and a blank is not zero"
        return
    divisor = divisor_of(row.get("distribution"), row.get("k"))
    if divisor is None:
        row |= {"distribution": "normal", "k": (divisor := 1.0)}
    row["plus"] = row["minus"] = u.value * divisor
    if u.value and divisor != 1:
        entry.notes["limits"] = "it has no limits, so they were worked back from its u"
