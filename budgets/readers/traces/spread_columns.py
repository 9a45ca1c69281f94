"""Which column of a certificate's table holds the U of which values."""

import re
from dataclasses import replace
from itertools import pairwise

from budgets.readers.errors import ReadError
from budgets.readers.traces import evidence, words
from budgets.readers.traces.layout import NO_UNIT, TableLayout, TraceColumn
from budgets.readers.traces.uncertainties import REFLECTIONS, fits, stated_k
from budgets.readers.traces.units import RATIO

_UPPER = r"\+(?!/?-)|\b(upper|plus|pos\w*|high|max|ober\w*|sup\w*)\b"
_LOWER = r"(?<![+/])[-−–](?![^\W\d])|\b(lower|minus|neg\w*|low|min|unter\w*|inf\w*|moins)\b"
_STANDARD = re.compile(r"u(?:_?c)?(?: ?\(\w+\))?")

# For each column of values, by id, its columns of uncertainty.
Pairs = dict[str, list[TraceColumn]]


def pair_by_place(columns: list[TraceColumn], warnings: list[str]) -> Pairs:
    """Pair them as the first version of the reader did, which takes the larger of any two."""
    pairs = _served(columns, warnings)
    for spreads in pairs.values():
        if len(spreads) > 1 and not _keep_one_k(spreads, warnings):
            warnings.append(_larger_taken(spreads))
    return pairs


def pair_columns(layout: TableLayout, columns: list[TraceColumn], warnings: list[str]) -> Pairs:
    """Give each column of values one U, or an upper and a lower one. Ask about any other two."""
    _skip_those_of_skipped(layout, columns)
    pairs = _served(columns, warnings)
    for value in (each for each in columns if each.id in pairs):
        spreads = pairs[value.id]
        if len(spreads) > 1:
            _settle_rivals(layout, value, spreads, warnings)
        elif not _is_named(only := spreads[0]) and re.search(r"[^\W\d]{2}", only.name):
            raise _asked([only], f"The ± in {only} may be a tolerance, or the U of {value}.")
    return pairs


def _is_named(spread: TraceColumn) -> bool:
    """Tell whether more than a ±, which a tolerance has too, makes it a U."""
    heading = re.sub(r"±|\+/?-", " ", spread.heading)
    return bool(spread.chosen.role or words.names_uncertainty(heading) or _states_coverage(heading))


def _states_coverage(heading: str) -> bool:
    return bool(words.coverage_factors(heading) or re.search(r"\b95(?:[.,]45?)? ?%", heading))


def find_unnamed(layout: TableLayout) -> None:
    """Where no heading names U, take a column whose heading states k, and doubt one that looks like U."""
    values = layout.having("value")
    for before, column in pairwise(values) if not layout.having("uncertainty") else ():
        is_told = column.quantity or column.polarisation or words.conductor(column.name) or column.chosen.role
        if is_told or not column.heading or before.role != "value":
            continue
        if _states_coverage(column.heading) and not _states_coverage(before.heading):
            column.role = "uncertainty"
        elif (
            column.unit in ("dB", "%", before.unit)
            and evidence.is_like_uncertainty(layout.numbers(column), 30 if column.unit == "%" else 6)
            and not evidence.is_like_uncertainty(layout.numbers(before), 6)
            and not {*words.folded(column.name).split()}.intersection(words.folded(before.name).split())
        ):
            column.doubt = f"The numbers in {column} may be values, or the U of {before}."


def _served(columns: list[TraceColumn], warnings: list[str]) -> Pairs:
    values = [column for column in columns if column.role == "value"]
    spreads = [column for column in columns if column.role == "uncertainty"]
    in_turn = len(values) == len(spreads) > 1 and values[-1].index < spreads[0].index
    pairs: Pairs = {}
    for position, spread in enumerate(spreads):
        fitting = [each for each in values if fits(spread.unit, each.unit)]
        quantity, polarisation = words.quantity(spread.name), words.polarisation(spread.name, letters=True)
        named = [
            each
            for each in fitting
            if quantity in (None, each.quantity) and polarisation in (None, each.polarisation)
        ]
        before = [each for each in named or fitting if each.index < spread.index] or (named or fitting)[:1]
        if in_turn and not (quantity or polarisation):
            served = [each for each in [values[position]] if each in fitting]
        else:
            free = [each for each in before if each.id not in pairs]
            served = (
                [each for each in free if each.unit == free[-1].unit]
                if len(spreads) > 1 or spread.unit is None
                else free
            )
            served = [
                each
                for each in served
                if (each.quantity in REFLECTIONS) == (served[-1].quantity in REFLECTIONS)
            ]
            served = served or before[-1:]
        if len(served) > 1:
            warnings.append(f"The uncertainty in {spread} was taken for {' and '.join(map(str, served))}.")
        if not served:
            warnings.append(
                f"The uncertainty in {spread} is in {spread.unit}, as no values are, and was not used."
            )
        for each in served:
            pairs.setdefault(each.id, []).append(spread)
    return pairs


def _skip_those_of_skipped(layout: TableLayout, columns: list[TraceColumn]) -> None:
    """Skip each U that would serve only skipped columns, were they read."""
    spreads = [each for each in columns if each.role == "uncertainty"]
    if not spreads:
        return
    start = max(
        (each.index for each in layout.having("frequency") if each.index < columns[0].index), default=-1
    )
    skipped = [
        replace(each, role="value", unit=each.unit or RATIO)
        for each in layout.having("skip")
        if start < each.index < columns[-1].index
        and (each.chosen.role or each.why_skipped == NO_UNIT)
        and not evidence.is_whole(layout.numbers(each))
    ]
    pairs = _served(sorted([*columns, *skipped], key=lambda each: each.index), [])
    for spread in (each for each in spreads if not each.chosen.role):
        owners = [each for each in skipped if spread in pairs.get(each.id, ())]
        if not owners or any(spread in pairs.get(each.id, ()) for each in columns):
            continue
        wanting = [
            each
            for each in columns
            if each.role == "value" and each.id not in pairs and fits(spread.unit, each.unit)
        ]
        if not wanting or wanting[0].index > spread.index:
            spread.skip(f"it is the uncertainty of {owners[0]}, which is skipped")
        elif not owners[0].chosen.role:
            raise _asked([spread], f"The uncertainty in {spread} may be that of {wanting[0]} or {owners[0]}.")


def _keep_one_k(spreads: list[TraceColumn], warnings: list[str]) -> bool:
    if len({frozenset(words.coverage_factors(each.heading)) for each in spreads}) == 1:
        return False
    del spreads[:-1]
    warnings.append(f"Of several uncertainties with different k, that in {spreads[0]} was taken.")
    return True


def _settle_rivals(
    layout: TableLayout, value: TraceColumn, spreads: list[TraceColumn], warnings: list[str]
) -> None:
    if len(chosen := [each for each in spreads if each.chosen.role]) == 1 and not _are_sides(layout, spreads):
        spreads[:] = chosen
        return
    named = [each for each in spreads if _is_named(each)]
    if len(named) == 1 and not _are_sides(layout, spreads):
        others = " and ".join(str(each) for each in spreads if each not in named)
        spreads[:] = named
        warnings.append(f"The U of {value} was taken from {named[0]}, and not from the ± in {others}.")
        return
    if _keep_one_k(spreads, warnings):
        return
    if all(each.chosen.role for each in spreads) or _are_sides(layout, spreads):
        warnings.append(_larger_taken(spreads))
        return
    expanded = [
        each for each in spreads if stated_k(each.heading, set()) != 1 and not _STANDARD.fullmatch(each.name)
    ]
    if len(expanded) != 1:
        raise _asked(spreads, f"The U of {value} may be in {' or in '.join(map(str, spreads))}.")
    spreads[:] = expanded
    warnings.append(f"Of a standard and an expanded uncertainty, that in {spreads[0]} was taken.")


def _are_sides(layout: TableLayout, spreads: list[TraceColumn]) -> bool:
    """Tell an upper and a lower U by their signs or their headings."""
    if len(spreads) != 2:
        return False
    if sum(layout.numbers(each).min() < 0 for each in spreads) == 1:
        return True
    sides = {
        tuple(bool(re.search(side, each.heading.lower().replace("_", " "))) for side in (_UPPER, _LOWER))
        for each in spreads
    }
    return sides == {(True, False), (False, True)}


def _larger_taken(spreads: list[TraceColumn]) -> str:
    return f"The larger of {' and '.join(map(str, spreads))} was taken as U."


def _asked(columns: list[TraceColumn], doubt: str) -> ReadError:
    for column in (each for each in columns if not each.chosen.role):
        column.doubt = doubt
    return ReadError(f"{doubt} Say what each column holds.", field="columns")
