"""Budgets side by side, with their rows lined up."""

import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import TypedDict

from budgets.metrology import evaluate_rows, parse_document
from budgets.metrology.document.budget import DocumentData
from budgets.metrology.document.rows import ROW_DEFAULTS, RowData
from budgets.metrology.engine.result_data import ResultData
from budgets.models import Revision
from budgets.services.budgets.contents import contents_of
from budgets.services.budgets.evaluating import lab_rounding
from budgets.services.budgets.variants import MAX_VARIANTS
from budgets.services.catalogue.current import current_catalogue
from budgets.services.linking import Register
from emclab.errors import BadInput, NotFound

MAX_BUDGETS = MAX_VARIANTS + 1
_COMPARED = ("distribution", "plus", "minus", "k", "sensitivity", "scu_only", "u")
# Surest first: a symbol alone may mean something else in another budget.
_MATCHES: list[Callable[[RowData], Hashable]] = [
    lambda row: (row["symbol"], row["name"].casefold()),
    lambda row: row["name"].casefold(),
    lambda row: (row["symbol"], *row.get("covers", ())),
    lambda row: tuple(row.get("covers", ())),
]


@dataclass(frozen=True)
class ComparedBudget:
    revision: Revision
    document: DocumentData
    result: ResultData | None
    type_name: str


class ComparedLine(TypedDict):
    """`cells` has the row and its figures in each budget, or None where that has no such row."""

    symbol: str
    name: str
    differs: bool
    cells: list[RowData | None]


def find_revisions(choices: Sequence[str]) -> list[Revision]:
    """Each choice is a budget's id, for its latest revision, or `id:revision`."""
    wanted = []
    for choice in dict.fromkeys(choices):
        if not (found := re.fullmatch(r"([0-9]{1,9})(?::([0-9]{1,9}))?", choice)):
            raise _refusal(f"“{choice[:40]}” is not a budget’s id, such as 7, or 7:2 for its revision 2.")
        wanted.append((int(found[1]), int(found[2]) if found[2] else None))
    if not 2 <= len(wanted) <= MAX_BUDGETS:
        raise _refusal(f"Choose from 2 to {MAX_BUDGETS} budgets to compare.")
    of_budgets = Revision.objects.filter(budget__in=[pk for pk, _ in wanted])
    revisions = list(of_budgets.select_related("budget", "standing"))
    chosen = []
    for pk, number in wanted:
        matching = [each for each in revisions if each.budget_id == pk and number in (None, each.number)]
        if not matching:
            raise NotFound(
                f"There is no budget {pk}" + (f" with a revision {number}." if number is not None else ".")
            )
        chosen.append(max(matching, key=lambda revision: revision.number))
    return chosen


def _refusal(message: str) -> BadInput:
    return BadInput(message, fields=[{"field": "budget", "message": message}])


def compare(revisions: Sequence[Revision]) -> tuple[list[ComparedBudget], list[ComparedLine]]:
    catalogue, rounding = current_catalogue(), lab_rounding()
    register = Register.for_documents([revision.document for revision in revisions])
    sides = []
    for revision in revisions:
        contents = contents_of(
            revision, catalogue=catalogue, rounding=rounding, register=register, monte_carlo=False
        )
        sides.append(
            ComparedBudget(
                revision, contents.document, contents.result, catalogue.types[revision.measurement_type].name
            )
        )
    return sides, [_line(cells) for cells in _lined_up([_rows(side) for side in sides])]


def _rows(side: ComparedBudget) -> list[RowData]:
    rows = side.document["contributions"]
    figures = side.result["contributions"] if side.result else evaluate_rows(parse_document(side.document))
    return [{**ROW_DEFAULTS, **row, **(each or {})} for row, each in zip(rows, figures, strict=True)]


def _lined_up(budgets: Sequence[list[RowData]]) -> list[list[RowData | None]]:
    lines: list[list[RowData | None]] = []
    for column, rows in enumerate(budgets):
        left = list(rows)
        for match in _MATCHES:
            free: dict[Hashable, list[list[RowData | None]]] = {}
            for line in lines:
                if line[column] is None and (key := match(next(filter(None, line)))):
                    free.setdefault(key, []).append(line)
            unmatched = []
            for row in left:
                if candidates := free.get(match(row)):
                    candidates.pop(0)[column] = row
                else:
                    unmatched.append(row)
            left = unmatched
        lines += [[row if at == column else None for at in range(len(budgets))] for row in left]
    return lines


def _line(rows: list[RowData | None]) -> ComparedLine:
    first, base = next(filter(None, rows)), rows[0]

    def differs(row: RowData) -> bool:
        return base is None or any(row.get(name) != base.get(name) for name in _COMPARED)

    shown = ("symbol", "name", *_COMPARED, "contribution", "reported_contribution", "share")
    cells = [row and {name: row.get(name) for name in shown} | {"differs": differs(row)} for row in rows]
    return {
        "symbol": first["symbol"],
        "name": first["name"],
        "differs": any(cell is None or cell["differs"] for cell in cells),
        "cells": cells,
    }
