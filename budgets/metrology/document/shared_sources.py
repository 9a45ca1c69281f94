"""Rows that take one source are one error, so they are fully correlated (JCGM 100 5.2.4)."""

from collections.abc import Hashable, Sequence
from itertools import combinations, product
from typing import NamedTuple

from budgets.metrology.document.budget import Correlation, Document
from budgets.metrology.document.correlations import check_correlations
from budgets.metrology.document.rows import Row
from budgets.metrology.errors import InputError, Problem


class SharedSources(NamedTuple):
    # The pairs that follow from a shared source, and that the document does not list.
    implied: tuple[Correlation, ...] = ()
    warnings: tuple[str, ...] = ()


def shared_sources(document: Document) -> SharedSources:
    """Find the correlations that the rows' sources imply. A pair that the document lists keeps its r."""
    rows = [row for row in document.contributions if row.link or row.calculator]
    if len(rows) < 2:
        return SharedSources()
    by_source: dict[Hashable, list[Row]] = {}
    for row in rows:
        if source := _source(row, rows):
            by_source.setdefault(source, []).append(row)
    listed = {frozenset((first, second)): r for first, second, r in document.correlations}
    implied: dict[frozenset[str], Correlation] = {}
    warnings, twins = [], dict[str, list[str]]()
    for group in by_source.values():
        for one, other in combinations(group, 2):
            pair, names = frozenset((one.symbol, other.symbol)), f"{one.symbol} and {other.symbol}"
            if _may_be_two_errors(one, other):
                if pair not in listed:
                    warnings.append(
                        f"{names} take the same source and are counted as independent. "
                        "If they are one error, give them a correlation of 1."
                    )
            elif listed.get(pair, 1) != 1:
                warnings.append(
                    f"{names} take the same source, which implies r = 1, but are given another r."
                )
            else:
                twins.setdefault(one.symbol, []).append(other.symbol)
                twins.setdefault(other.symbol, []).append(one.symbol)
                if pair not in listed:
                    implied[pair] = (one.symbol, other.symbol, 1.0)
    # Whatever correlates with one of such rows does so equally with the others.
    for first, second, r in document.correlations:
        for left, right in product((first, *twins.get(first, ())), (second, *twins.get(second, ()))):
            if left != right and frozenset((left, right)) not in listed:
                implied.setdefault(frozenset((left, right)), (left, right, r))
    _check_together(document, tuple(implied.values()))
    return SharedSources(tuple(implied.values()), tuple(warnings[:20]))


def _source(row: Row, rows: Sequence[Row]) -> Hashable:
    if row.calculator:
        return ("budget", str(row.calculator.get("budget"))) if row.calculator["name"] == "budget" else None
    assert row.link is not None
    named = _named(row)
    if "quantity" not in row.link or "table" in row.link:
        return *named, row.link.get("table")
    # A link that names no table finds the only one, which another link may call by its label.
    labels = (other.link.get("table") for other in rows if other.link and _named(other) == named)
    return *named, next(filter(None, labels), None)


def _named(row: Row) -> tuple[Hashable, ...]:
    link = dict(row.link or {})
    names = ("kind", "instrument", "quantity", "part", "tolerance", "source", "between", "receiver")
    return tuple(str(link.get(name)) for name in names)


def _may_be_two_errors(one: Row, other: Row) -> bool:
    """A tolerance bounds the error at each level apart. An unapplied correction has nothing to cancel it."""
    if one.link and one.link["kind"] in ("tolerance", "setup"):
        return True
    return one.uncorrected != other.uncorrected and one.sensitivity * other.sensitivity < 0


def _check_together(document: Document, implied: tuple[Correlation, ...]) -> None:
    symbols = [row.symbol for row in document.contributions]
    if implied and (faults := check_correlations((*document.correlations, *implied), symbols)):
        message = f"with r = 1 for the rows that share a source, {faults[0].message}"
        raise InputError(Problem("correlations", message))
