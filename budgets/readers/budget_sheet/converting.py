"""Bringing a row whose cells are in several units to the unit of its result."""

from collections.abc import Mapping

from budgets.readers.budget_sheet.cells import Cell, figure_in, text_of
from budgets.readers.budget_sheet.draft import DraftRow
from budgets.readers.budget_sheet.units import factor_between, unit_in, unit_of_cell

Cells = Mapping[str, Cell]


def unit_of_limits(in_cell: str, cells: Cells) -> str:
    return in_cell or unit_of_cell(cells.get("unit")) or unit_in(cells.get("heading"))


def bring_to_result_unit(entry: DraftRow, cells: Cells, unit: str, divisor: float | None) -> str:
    """Where the line's own result is in another unit than its limits, convert them or rest on that result."""
    role = "contribution" if "contribution" in entry.stated else "u"
    row, stated = entry.row, entry.stated.get(role)
    wanted = stated and (stated.unit or unit_in(cells.get(f"{role} heading")))
    if not (stated and wanted and unit and row["plus"]) or wanted == unit or convert(entry, unit, wanted):
        return unit
    if not (divisor and stated.value) or abs(row.get("sensitivity", 1)) != 1:
        return unit
    # A result that is just limit ÷ divisor was not converted, so one of the units is wrong.
    if abs(row["plus"] / divisor - stated.value) <= stated.step + 0.02 * stated.value:
        return unit
    row["plus"] = row["minus"] = stated.value * divisor
    entry.stated, entry.slack = {role: stated}, 0
    entry.notes["limits"] = f"its limits are in {unit}, so they were worked back from its {role} in {wanted}"
    return wanted


def scale_sensitivity(entry: DraftRow, cells: Cells, unit: str, divisor: float | None) -> None:
    """In Ω/K, a sensitivity needs a prefix to give the contribution that its line states in mΩ."""
    stated = entry.stated.get("contribution")
    written = figure_in(text_of(cells.get("sensitivity")).partition("/")[0])
    wanted = stated and (stated.unit or unit_in(cells.get("contribution heading")))
    entry.sensitivity_unit = written.unit if written and "sensitivity" in entry.row else ""
    if not (stated and wanted):
        return
    if not entry.sensitivity_unit and unit not in ("", wanted) and _lacks_prefix(entry, divisor, wanted):
        entry.sensitivity_unit = wanted[1:]
    convert_sensitivity(entry, wanted)


def _lacks_prefix(entry: DraftRow, divisor: float | None, wanted: str) -> bool:
    """Tell whether a bare sensitivity gives the stated contribution in its unit without the prefix."""
    row, stated, factor = entry.row, entry.stated["contribution"], factor_between(wanted[1:], wanted)
    if not (factor and divisor and row["plus"] and row.get("sensitivity")):
        return False
    size = row["plus"] / divisor * abs(row["sensitivity"]) * factor
    return bool(abs(size - stated.value) <= stated.step + 0.01 * size)


def convert_sensitivity(entry: DraftRow, wanted: str) -> None:
    unit = entry.sensitivity_unit
    if unit and (factor := factor_between(unit, wanted)) and factor != 1:
        entry.row["sensitivity"] *= factor
        entry.notes["sensitivity"] = f"its sensitivity was converted from {unit} to {wanted}"
        entry.sensitivity_unit = wanted


def convert(entry: DraftRow, unit: str, wanted: str) -> bool:
    """Give a row that has no other weight the sensitivity that scales its unit, if there is one."""
    factor, weight = factor_between(unit, wanted), entry.row.get("sensitivity", 1)
    if factor not in (None, 1) and abs(weight) == 1 and not entry.lacks_sensitivity:
        entry.row["sensitivity"] = weight * factor
        entry.notes["sensitivity"] = f"a sensitivity of {factor:g} was given to convert {unit} to {wanted}"
    return factor is not None
