"""Which column holds what, from its heading and from its contents."""

import math
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from budgets.metrology.document.rows import CATEGORIES, SQUARED_DIVISORS
from budgets.readers.budget_sheet.cells import (
    HIGHEST_K,
    Cell,
    StatedDistribution,
    are_symbols,
    divisor_in,
    figure_in,
    limits_in,
    says_negligible,
    says_nothing,
    shape_in,
    text_of,
    words,
)
from budgets.readers.budget_sheet.conditions import variant_in
from budgets.readers.budget_sheet.headings import Cells, heading_roles, is_figure, numbers_columns
from budgets.readers.budget_sheet.vocabulary import VALUE, VALUE_ROLES, total_named, type_named

USUAL_DIVISORS = (1, 2, math.sqrt(3), math.sqrt(2), math.sqrt(6), 1.96, 3)
_NUMERIC = {*VALUE_ROLES, VALUE, "estimate", "sensitivity", "variance", "divisor", "k", "uncorrected"}
_DESCRIPTIVE = {"name", "symbol", "group", "rationale", "covers", "category", "data_key"}


@dataclass
class BudgetColumn:
    index: int
    heading: str
    role: str = "ignore"
    # The band, distance or polarisation whose budget it belongs to; empty where all budgets share it.
    variant: str = ""
    # False where the heading did not say, so that the user is told.
    recognised: bool = True
    # Whether the user gave the role.
    chosen: bool = False


def is_usual_divisor(cell: Cell) -> bool:
    divisor = divisor_in(cell)
    return divisor is not None and any(abs(divisor.value - each) < 0.011 for each in USUAL_DIVISORS)


def _is_whole(cell: Cell) -> bool:
    divisor = divisor_in(cell)
    return divisor is not None and divisor.value.is_integer()


def read_columns(headings: Sequence[Cells], body: Sequence[Cells], width: int) -> list[BudgetColumn]:
    headings = [_spelt_out(cells) for cells in headings if not numbers_columns(cells)]
    body = [cells for cells in body if sum(cell is not None for cell in cells) > 1]
    body = [cells for cells in body if not any(len(text_of(c)) > 4 and total_named(c) for c in cells)] or body
    contents = [
        [cell for cells in body if text_of(cell := cells[index]) and not says_nothing(cell)]
        for index in range(width)
    ]
    columns, unreadable = list[BudgetColumn](), {}
    for index, variant in enumerate(_variants(headings, width)):
        parts = [text for cells in headings if (text := text_of(cells[index]))]
        candidates = [role for text in (*reversed(parts), " ".join(parts)) for role in heading_roles(text)]
        if len(parts) > 1 and not {"plus", "minus", "distribution"}.intersection(candidates[:1]):
            candidates = heading_roles(" ".join(parts)) + candidates
        if _share(lambda cell: (k := divisor_in(cell)) and k.value > 3 * HIGHEST_K, contents[index]) > 0.5:
            candidates = [role for role in candidates if role != "k"]
        role = next((role for role in candidates if _fits(role, contents[index])), None)
        if role is None and variant and parts and _fits("limits", contents[index]):
            role = "limits"
        if role is None and candidates and candidates[0] in _NUMERIC:
            unreadable[index] = candidates[0]
        heading = " ".join(" ".join(parts).split())
        if "%" in heading and role in ("contribution", "variance", "u") and are_shares(contents[index]):
            role = "ignore"
        variant = "" if role in _DESCRIPTIVE else variant
        columns.append(BudgetColumn(index, heading, role or "ignore", variant, role is not None))
    for index, role in unreadable.items():
        # Its cells are then reported one by one.
        if not any(column.role == role and column.variant == columns[index].variant for column in columns):
            columns[index].role, columns[index].recognised = role, True
    _inherit_roles(columns, headings)
    _pair_types(columns, contents)
    _label_repeated_roles(columns)
    if len({column.variant for column in columns if column.role in (*VALUE_ROLES, VALUE)} - {""}) < 2:
        for column in columns:
            column.variant = ""
    _fill_from_contents(columns, contents, body)
    for variant in dict.fromkeys(column.variant for column in columns):
        _settle([column for column in columns if column.variant == variant], contents, body)
    return columns


def _spelt_out(cells: Cells) -> Cells:
    """A “V” is a polarisation only beside an “H”, and a dash is a lower limit only beside a “+”."""
    texts = {*map(text_of, cells)}
    spelt: dict[str, Cell] = {}
    ends = {text: found for text in texts if (found := re.fullmatch(r"(.*[ ,]|)\(?([HV])\)?", text))}
    if {found[2] for found in ends.values()} == {"H", "V"}:
        spelt = {text: end[1] + ("horizontal" if end[2] == "H" else "vertical") for text, end in ends.items()}
    if not any("+" in text for text in texts):
        spelt |= dict.fromkeys(("-", "–", "−", "[-]", "(-)"))
    return [spelt.get(text_of(cell), cell) for cell in cells]


def _variants(headings: Sequence[Cells], width: int) -> list[str]:
    """A merged cell is stored in its first column, so a label runs on to the right, above the last line."""
    labels: list[list[str]] = [[] for _ in range(width)]
    for depth, cells in enumerate(headings):
        below = headings[depth + 1 :]
        starts = [index for index, cell in enumerate(cells) if variant_in(cell)]
        reach = max((b - a for a, b in pairwise(starts)), default=width) if below else 1
        for start in starts:
            for index in range(start, min(start + reach, width)):
                if index > start and text_of(cells[index]):
                    break
                labels[index].append(variant_in(cells[start]))
    return [", ".join(dict.fromkeys(parts)) for parts in labels]


def _inherit_roles(columns: list[BudgetColumn], headings: Sequence[Cells]) -> None:
    """Under a merged “Standard uncertainty”, the second band's column has only its band for a heading."""
    for before, column in pairwise(columns):
        bare = column.variant and not heading_roles(column.heading) and column.role == "limits"
        merged = len(headings) > 1 and not text_of(headings[0][column.index])
        if bare and merged and before.variant not in ("", column.variant) and before.role != "ignore":
            column.role = before.role


def _pair_types(columns: list[BudgetColumn], contents: Sequence[Cells]) -> None:
    """Figures under “Type A” and “Type B” are standard uncertainties, of which a row has one or both."""
    typed = [each for each in columns if type_named(each.heading) and _fits("u", contents[each.index])]
    is_paired = sorted(type_named(each.heading) for each in typed) == ["A", "B"]
    if is_paired and not any(each.role in VALUE_ROLES and each not in typed for each in columns):
        for column in typed:
            column.role, column.recognised = f"u-{type_named(column.heading).lower()}", True


def _label_repeated_roles(columns: list[BudgetColumn]) -> None:
    """Where two roles are each repeated under the same labels, such as 1 g and 10 g, those name budgets."""
    by_labels: dict[tuple[str, ...], list[list[BudgetColumn]]] = {}
    for role in () if any(column.variant for column in columns) else (*VALUE_ROLES, VALUE, "sensitivity"):
        group = [column for column in columns if column.role == role]
        parts = [words(column.heading).split() for column in group]
        labels = tuple(" ".join(w for w in own if not all(w in each for each in parts)) for own in parts)
        if len({*labels} - {""}) == len(labels) > 1:
            by_labels.setdefault(labels, []).append(group)
    for labels, groups in by_labels.items():
        for group in groups if len(groups) > 1 else ():
            for column, label in zip(group, labels, strict=True):
                column.variant = label


def _share(test: Callable[[Cell], object], cells: Cells) -> float:
    return sum(bool(test(cell)) for cell in cells) / len(cells) if cells else 0


def are_shares(cells: Cells) -> bool:
    total = sum(figure.value for cell in cells if (figure := figure_in(cell)))
    return abs(total - 100) < 3 or abs(total - 1) < 1e-6


def _fits(role: str, cells: Cells) -> bool:
    if not cells:
        return True
    numeric = _share(lambda cell: is_figure(cell) or says_negligible(cell), cells)
    if role in _NUMERIC:
        return numeric >= 0.5
    if role == "distribution":
        return len(cells) < 2 or any(shape_in(cell) or divisor_in(cell) for cell in cells)
    if role == "evaluation":
        return _share(lambda cell: re.fullmatch("(type? )?[ab]", words(cell)), cells) >= 0.5
    if role == "category":
        return _share(lambda cell: words(cell).replace(" ", "") in CATEGORIES, cells) >= 0.5
    if role == "name" and len(cells) > 2 and len({*cells}) < 3 and all(len(text_of(c)) < 5 for c in cells):
        return False  # Flags, such as yes and no, tell no rows apart.
    return role not in ("name", "symbol") or numeric < 0.5


def _fill_from_contents(
    columns: list[BudgetColumn], contents: Sequence[Cells], body: Sequence[Cells]
) -> None:
    def take(role: str, unless: Sequence[str], score: Callable[[Cells], float]) -> None:
        free = [
            c for c in columns if c.role == "ignore" and not c.recognised and score(contents[c.index]) > 0.5
        ]
        if free and not any(column.role in unless for column in columns):
            max(free, key=lambda column: score(contents[column.index])).role = role

    def is_count(cells: Cells) -> bool:
        return len(cells) > 1 and [text_of(cell) for cell in cells] == [str(n + 1) for n in range(len(cells))]

    def wordy(cells: Cells) -> float:
        return sum(len(text_of(cell)) for cell in cells if not is_figure(cell)) / (len(cells) or 1) / 4

    take("distribution", ["distribution"], lambda cells: _share(shape_in, cells) * (not are_symbols(cells)))
    take("name", ["name"], lambda cells: min(wordy(cells), 1.5))
    take(
        "limits", [*VALUE_ROLES, VALUE], lambda cells: _share(limits_in, cells) > 0.5 and not is_count(cells)
    )
    # Ones and twos alone may as well be sensitivities, unless a normal distribution still lacks its k.
    lacks_k = any(
        shape_in(cell) == StatedDistribution("normal")
        for column in columns
        if column.role == "distribution"
        for cell in contents[column.index]
    )
    take(
        "divisor",
        ["divisor", "k"],
        lambda cells: (
            _share(is_usual_divisor, cells) > 0.8
            and {*map(text_of, cells)} != {"1"}
            and (lacks_k or any(is_usual_divisor(cell) and not _is_whole(cell) for cell in cells))
        ),
    )
    # Values under names such as "Biconical" and "Log-periodic" are a budget each.
    if first := next((c for c in columns if c.role == "limits" and c.heading and not c.recognised), None):
        others = [
            c
            for c in columns[first.index + 1 :]
            if c.heading
            and (c.role, c.recognised) == ("ignore", False)
            and _share(limits_in, contents[c.index]) > 0.5
        ]
        headings_known = any(column.recognised and column.role == "name" for column in columns)
        if others and headings_known and not _gives_u(first, others[0], body, at_least=0.9):
            for column in (first, *others):
                column.role, column.variant = "limits", column.heading


def _settle(columns: list[BudgetColumn], contents: Sequence[Cells], body: Sequence[Cells]) -> None:
    """Leave each role to one column, among those of one variant."""

    def having(*roles: str) -> list[BudgetColumn]:
        return [column for column in columns if column.role in roles]

    for column in having(VALUE):
        rivals = [each for each in having("limits", "plus") if contents[each.index]]
        # Next to a "Value", a plain "Uncertainty" is as often the u that follows from it.
        derived = having("u") or [each for each in rivals if each.index > column.index]
        if _gives_u(column, derived[0], body, 0.6 if rivals else 0.33) if derived else not rivals:
            column.role = "limits"
        else:
            column.role, column.recognised = "estimate", False
    if having("minus") and not having("plus") and having("limits"):
        having("limits")[0].role = "plus"
    if len(limits := having("limits")) == 2 and not having("u") and _gives_u(limits[0], limits[1], body):
        limits[1].role = "u"
    if len(names := having("name")) > 1:
        short = [
            c
            for c in names
            if _share(
                lambda cell: re.fullmatch(r"\S{1,4}|[δΔd]\S+|\S+_\S+", text_of(cell)), contents[c.index]
            )
            > 0.8
        ]
        if short and len(short) < len(names) and not having("symbol"):
            short[0].role = "symbol"
        elif 0 < 2 * len(contents[names[0].index]) <= len(contents[names[1].index]):
            names[0].role = "group"
        for column in having("name")[1:]:
            column.role = "rationale"
    if (stated := having("u")) and not having("contribution"):
        # After the sensitivity, "u" is by custom u_i(y), which includes it.
        weights = having("sensitivity")
        if len(stated) > 1 or (weights and weights[0].index < stated[0].index and having("limits", "plus")):
            stated[-1].role = "contribution"
    for column in having("sensitivity") if not having("divisor", "multiplier") else ():
        if any(_are_reciprocal_divisors(column, each, body) for each in having("distribution")):
            column.role = "multiplier"
    for column in having("divisor"):
        factors = [figure.value for cell in contents[column.index] if (figure := divisor_in(cell))]
        if factors and max(factors) <= 1 and min(factors) < 0.8:
            column.role = "multiplier"
    _settle_units(columns)
    seen = Counter[str]()
    for column in sorted(columns, key=lambda column: not contents[column.index]):
        seen[column.role] += 1
        if seen[column.role] > 1 and column.role not in ("ignore", "rationale"):
            column.role, column.recognised = "ignore", False


def _settle_units(columns: list[BudgetColumn]) -> None:
    """Where several columns are headed “Unit”, each belongs to the figures before it."""
    pairs = [(before.role, column) for before, column in pairwise(columns) if column.role == "unit"]
    for role, column in pairs if len(pairs) > 1 and "limits" in dict(pairs) else ():
        column.role = {"limits": "unit", "contribution": "result-unit"}.get(role, "ignore")


def _are_reciprocal_divisors(weights: BudgetColumn, shapes: BudgetColumn, body: Sequence[Cells]) -> bool:
    """Tell a “weighting factor” of 0.577 for each rectangular row from a sensitivity."""
    fits = [
        abs(weight.value - SQUARED_DIVISORS[shape.distribution] ** -0.5) < min(weight.step, 0.03)
        for cells in body
        if (weight := figure_in(cells[weights.index]))
        and (shape := shape_in(cells[shapes.index]))
        and shape.distribution in SQUARED_DIVISORS
    ]
    return len(fits) > 1 and all(fits)


def _gives_u(value: BudgetColumn, u: BudgetColumn, body: Sequence[Cells], at_least: float = 0.33) -> bool:
    """Whether that part of the rows get their u by dividing this column by a usual divisor."""
    pairs = [(limits_in(cells[value.index]), figure_in(cells[u.index])) for cells in body]
    fits = [
        limits is not None
        and any(
            abs((limits[0].value + limits[1].value) / 2 / divisor - stated.value)
            <= max(stated.value / 10, min(0.006, 0.6 * stated.step))
            for divisor in USUAL_DIVISORS
        )
        for limits, stated in pairs
        if stated and stated.value
    ]
    return sum(fits) >= at_least * len(fits)
