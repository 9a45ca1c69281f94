"""Which lines of a sheet are the headings of a table."""

import re
from collections.abc import Sequence
from functools import lru_cache

from budgets.readers.budget_sheet.cells import (
    Cell,
    divisor_in,
    figure_in,
    limits_in,
    shape_in,
    text_of,
    words,
)
from budgets.readers.budget_sheet.conditions import names_rival_variants, variant_in, without_conditions
from budgets.readers.budget_sheet.units import unit_in
from budgets.readers.budget_sheet.vocabulary import VALUE, VALUE_ROLES, roles_of, type_named

Cells = Sequence[Cell]


def is_figure(cell: Cell) -> bool:
    return bool(figure_in(cell) or limits_in(cell) or divisor_in(cell))


@lru_cache(maxsize=4096)
def heading_roles(cell: Cell) -> list[str]:
    if not isinstance(cell, str):
        return []
    # Absorption rates are averaged over 1 g and over 10 g.
    return roles_of(re.sub(r"\b10? ?g\b", "", without_conditions(cell[:200])))


def is_heading(cells: Cells) -> bool:
    filled = [cell for cell in cells if text_of(cell)]
    if len(filled) < 2 or any(is_figure(cell) and not variant_in(cell) for cell in filled):
        return False
    roles = [found for cell in filled if (found := heading_roles(cell))]
    variants = sum(bool(variant_in(cell)) and not heading_roles(cell) for cell in filled)
    if any(len(text_of(cell)) > 3 and shape_in(cell) and not roles_of(cell) for cell in filled):
        return False
    if {*map(type_named, filled)} >= {"A", "B"} and any("name" in each for each in roles):
        return True
    named = any({"name", "symbol"}.intersection(each) for each in roles)
    valued = variants or any({*VALUE_ROLES, VALUE, "distribution"}.intersection(each) for each in roles)
    distinct = len({each[0] for each in roles}) + min(variants, 1 + names_rival_variants(filled))
    return (
        bool(valued)
        and distinct >= (2 if named or len(filled) > 2 else 3)
        and 2 * (len(roles) + variants) >= len(filled)
    )


def numbers_columns(cells: Cells) -> bool:
    texts = [text for cell in cells if (text := text_of(cell))]
    return len(texts) > 2 and texts == [str(at + 1) for at in range(len(texts))]


def continues_heading(cells: Cells) -> bool:
    """A further line of a heading: units, signs, bands or more headings, and no figures."""
    filled = [cell for cell in cells if text_of(cell)]
    if len(filled) == 1 and text_of(cells[0]):
        return False
    if numbers_columns(cells):
        return True
    is_row = any(is_figure(cell) or (len(words(cell)) > 3 and shape_in(cell)) for cell in filled)
    if len(filled) > 3 and not (text_of(cells[0]) or is_row):
        return True
    return bool(filled) and all(
        variant_in(cell)
        or (not is_figure(cell) and (roles_of(cell) or unit_in(cell) or len(words(cell)) < 3))
        for cell in filled
    )


def spans_heading(cells: Cells) -> bool:
    """A line above a heading that names the variant of each group of columns."""
    return names_rival_variants(cells) and not any(figure_in(c) and not variant_in(c) for c in cells)
