"""The columns that give no trace. Unless its numbers or its words explain it, such a column is in doubt."""

from itertools import pairwise, permutations, product

import numpy as np

from budgets.readers.traces import evidence, units, words
from budgets.readers.traces.layout import (
    NAMED_OTHERWISE,
    NO_HEADING,
    NO_UNIT,
    RAW_READING,
    TableLayout,
    TraceColumn,
)
from budgets.readers.traces.trace_file import Kind
from budgets.readers.traces.uncertainties import fits

# A value, two bounds and an angle for each. More columns than that are not explained by trying.
_MOST_TRIED = 6
_APPLIED = r"\b(applied|incident|nominal|reference|set|target|soll\w*|angelegt\w*|applique\w*)\b"
_FREEDOM = r"^([vν] ?(eff?|i)?|dof)$|degrees of freedom|freiheitsgrad"
_RAW = r"\b(raw|read|reading|rdg|uncorr\w*|ablesung)\b"


def skip_extras(layout: TableLayout, kind: Kind) -> None:
    """Skip the columns that are not traces by their words or their place. The numbers are heard later."""
    _skip_placeholders(layout, kind)
    _skip_unheaded(layout)
    _skip_lesser(layout, kind)


def _skip_placeholders(layout: TableLayout, kind: Kind) -> None:
    values = layout.having("value")
    for column in values:
        numbers = layout.numbers(column)
        is_repeat = any(other.name == column.name for other in values[: values.index(column)])
        is_filler = abs(numbers[0]) >= 200 and column.unit != "Ω" if kind != "limit" else False
        may_be_blank = {"scan": len(values) > 1 or len(numbers) > 10, "calibration": is_repeat}.get(kind)
        is_zero = numbers[0] == 0 and may_be_blank
        if (is_filler or is_zero) and len(numbers) > 1 and (numbers == numbers[0]).all():
            column.skip(f"it is a placeholder, {numbers[0]:g} throughout")


def _skip_unheaded(layout: TableLayout) -> None:
    seen = is_headed = any(column.heading for column in layout.having("value"))
    for column in layout.columns:
        if column.role == "frequency":
            seen = is_headed
        elif column.role == "value":
            if (
                seen
                and not column.name
                and not column.heading
                and not layout.table.tags[:, column.index].any()
            ):
                column.skip(NO_HEADING)
            seen = True


def _skip_lesser(layout: TableLayout, kind: Kind) -> None:
    """Skip a column beside which another has the unit, the level or the measured value."""
    values = layout.having("value")
    with_unit = [each for each in values if each.unit is not None]
    has_levels = any(units.is_level(each.unit) for each in values)
    for column in values:
        if column.unit is None:
            is_unnamed = not (column.quantity or column.detector)
            if any(is_unnamed or each.name == column.name for each in with_unit):
                column.skip(NO_UNIT)
        elif kind != "calibration" and has_levels and not units.is_level(column.unit):
            column.skip("it is not a level")
        elif kind == "scan" and (results := corrected_beside(column, values)):
            column.skip(f"{RAW_READING}, and {results[0]} has the level")
        elif (
            kind == "calibration"
            and words.says(r"\b(nomina+l\w*|soll\w*|nenn\w*)\b", column.name)
            and any(each.unit == column.unit for each in layout.having("value") if each is not column)
        ):
            column.skip("it is the nominal value")
    low, high, measured = (
        next((each for each in values if words.says(pattern, each.name)), None)
        for pattern in (r"^(min\w*|lower)$", r"^(max\w*|upper)$", r"^(measured|actual|result)\b")
    )
    for column in filter(None, (low, high)) if kind == "calibration" else ():
        is_fixed = evidence.is_constant(layout.numbers(column)) and len(layout.having("value")) > 1
        if is_fixed or (low and high and measured):
            column.skip("it is a bound that the results must keep")


def what_is_measured(column: TraceColumn) -> tuple[str | None, ...]:
    return column.detector, column.polarisation, words.conductor(column.name)


def corrected_beside(column: TraceColumn, values: list[TraceColumn]) -> list[TraceColumn]:
    """Return the columns whose headings make them the results of this one, if it is headed as a reading."""
    return [
        each
        for each in (values if words.says(_RAW, column.name) else ())
        if units.is_level(each.unit)
        and what_is_measured(each) == what_is_measured(column)
        and words.says(r"\b(corr\w*|result|level|emission|measurement|pegel|ergebnis)\b", each.name)
        and not words.says(_RAW, each.name)
    ]


def weigh_unitless(layout: TableLayout) -> None:
    """In a calibration table, doubt each headed column without a unit that nothing accounts for."""
    values, spreads = layout.having("value", "real"), layout.having("uncertainty")
    are_settings = all(
        evidence.is_constant(layout.numbers(each)) or words.says(_APPLIED, each.name) for each in values
    )
    lacks_values = bool(spreads) and not any(fits(u.unit, each.unit) for u in spreads for each in values)
    for before, column in zip([None, *layout.columns], layout.columns, strict=False):
        if column.why_skipped != NO_UNIT or not column.heading or _is_list_of_settings(layout, column):
            continue
        if (are_settings or lacks_values) and not evidence.is_whole(layout.numbers(column)):
            column.doubt = (
                f"The numbers in {column} have no unit and would go unused, but may be the results."
            )
        elif not _needs_no_unit(layout, column, before):
            column.doubt = f"The numbers in {column} have no unit and would go unused."
        if column.doubt and units.says_ratio(column.heading):
            column.role, column.unit, column.why_skipped, column.doubt = "value", units.RATIO, "", ""


def _needs_no_unit(layout: TableLayout, column: TraceColumn, before: TraceColumn | None) -> bool:
    """Tell whether it is in a unit that no table has, a setting, an angle, or a value over again."""
    numbers, cells = layout.numbers(column), layout.cells(column)
    is_named = units.is_foreign(column.heading) or words.says(f"{_APPLIED}|{_FREEDOM}", column.name)
    if is_named or evidence.is_constant(numbers):
        return True
    if before and before.role == "value" and evidence.is_angle(numbers, layout.numbers(before)):
        return True
    return any(
        each.name == column.name
        or evidence.is_offset(cells, layout.cells(each))
        or evidence.is_linear_form(cells, layout.cells(each))
        for each in layout.having("value")
    )


def doubt_misnamed(layout: TableLayout) -> None:
    """Doubt a column in decibels that was skipped for a word such as “date” or “temperature”."""
    for column in layout.having("skip"):
        is_bound = words.names_tolerance(column.name) or words.says(r"\bmargin|\bspec", column.name)
        if column.why_skipped == NAMED_OTHERWISE and (column.unit or "").startswith("dB") and not is_bound:
            column.doubt = f"The numbers in {column} are in {column.unit}, and would go unused."


def weigh_unheaded(layout: TableLayout) -> None:
    """In a calibration table, let a column stand as the value if it accounts for those without a heading."""
    for group in _unheaded_groups(layout):
        if len(group) < 2 or any(each.chosen.role for each in group):
            continue
        tried = group[: 1 if group[0].heading else _MOST_TRIED]
        standing = [(each, account) for each in tried if (account := _account(layout, each, group))]
        if len(standing) == 1:
            value, account = standing[0]
            value.role, value.why_skipped = "value", ""
            for column in group:
                if column is not value:
                    column.skip(account[column.id])
        else:
            for column in group[1:]:
                column.doubt = f"The numbers in {column} would go unused, and may be the values."


def _unheaded_groups(layout: TableLayout) -> list[list[TraceColumn]]:
    """Return each column that was taken for a value, and after it the unheaded ones that stand nearest."""
    values = layout.having("value", "real")
    groups = {each.id: [each] for each in values}
    for column in layout.having("skip") if values else ():
        is_unheaded = column.why_skipped in (NO_HEADING, NO_UNIT) and not column.heading
        if is_unheaded and not _is_list_of_settings(layout, column):
            value = next((each for each in reversed(values) if each.index < column.index), values[0])
            groups[value.id].append(column)
    return list(groups.values())


def _account(layout: TableLayout, value: TraceColumn, group: list[TraceColumn]) -> dict[str, str] | None:
    """Return what each other column is if `value` holds the values, or None if one is left over."""
    account: dict[str, str] = {}
    for before, column in pairwise(group):
        numbers = layout.numbers(column)
        if column is value:
            continue
        if evidence.is_angle(numbers, layout.numbers(before)):
            account[column.id] = "it is an angle"
        elif evidence.is_constant(numbers):
            account[column.id] = f"it is {numbers[0]:g} throughout"
        elif value is group[0] and np.array_equal(layout.cells(column), layout.cells(value)):
            account[column.id] = f"it repeats {value}"
        elif value.heading and evidence.is_offset(layout.cells(column), layout.cells(value)):
            account[column.id] = f"it differs from {value} only by a constant"
        elif value.heading and evidence.is_counter(numbers):
            account[column.id] = "it counts the rows"
    rest = [each for each in group if each is not value and each.id not in account]
    for lower, upper in permutations(rest) if len(rest) == 2 else ():
        # Three curves may also lie above each other, so only even bounds overrule the first column.
        if evidence.are_bounds(*map(layout.cells, (lower, value, upper)), even=value is not group[0]):
            return account | {
                lower.id: f"it is the lower bound of {value}",
                upper.id: f"it is the upper bound of {value}",
            }
    return None if rest else account


def doubt_levels(layout: TableLayout, kind: Kind) -> None:
    """In a scan or a limit, doubt each column without a heading or a unit that may hold levels."""
    for column in layout.having("skip"):
        if column.why_skipped in (NO_HEADING, NO_UNIT) and not _is_no_level(layout, column, kind):
            column.doubt = f"The numbers in {column} would go unused, and may be levels."


def _is_no_level(layout: TableLayout, column: TraceColumn, kind: Kind) -> bool:
    numbers, cells = layout.numbers(column), layout.cells(column)
    levels = [layout.cells(each) for each in layout.having("value")]
    if _is_list_of_settings(layout, column) or units.is_foreign(column.heading):
        return True
    if evidence.is_counter(numbers) or any(np.array_equal(cells, each) for each in levels):
        return True
    # With this detector an analyser saves the least of each bin after the greatest.
    has_minima = any(words.says(r"^detector auto ?peak", row.text) for row in layout.own[-60:])
    if has_minima and len(levels) == 1 and (cells <= levels[0]).all():
        return True
    limits = [layout.cells(each) for each in layout.having("skip") if each.why_skipped == NAMED_OTHERWISE]
    return kind == "scan" and (
        (evidence.is_constant(numbers) and evidence.is_whole(numbers))
        or any(evidence.is_difference(cells, *pair) for pair in product(levels[:8], limits[:8]))
    )


def _is_list_of_settings(layout: TableLayout, column: TraceColumn) -> bool:
    """Tell whether each number has its own name before it, and an empty column parts it from the table."""
    table = layout.table
    if column.index == 0 or column.index - 1 in table.numeric:
        return False
    names = table.tags[~np.isnan(layout.cells(column)), column.index - 1]
    low, high = sorted([column.index, next((each.index for each in layout.having("frequency")), 0)])
    is_apart = any(at not in table.numeric and not table.tags[:, at].any() for at in range(low, high))
    return bool(is_apart and names.all() and len(np.unique(names)) == len(names))
