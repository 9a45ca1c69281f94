"""A document made ready to combine: its terms, their sensitivities and its cells of frequency."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from budgets.metrology.document.budget import Document
from budgets.metrology.document.shared_sources import shared_sources
from budgets.metrology.engine.combining import Combination, Sizes
from budgets.metrology.engine.frequency import Cells, Curve, Floats
from budgets.metrology.engine.terms import Term, terms_of
from budgets.metrology.equations.model import Model
from budgets.metrology.equations.syntax import read_equation
from budgets.metrology.errors import InputError, Problem

# Changes the terms' sizes before they are combined, to ask what U would then be.
Adjustment = Callable[[Sizes], Sizes]


def _unchanged(size: Sizes) -> Sizes:
    return size


class PreparedBudget:
    def __init__(self, document: Document, *, simulated: bool = False) -> None:
        """A model with no derivative is taken only for Monte Carlo, `simulated` or as the document asks."""
        self.document = document
        self.terms = terms_of(document)
        self.model: Model | None = None
        self.value: float | None = None
        self.kinks: list[str] = []
        if document.model:
            self._linearise(document.model, simulated=simulated or document.monte_carlo is not None)
        rows = tuple(term.row for term in self.terms) if self.model else None
        self.shared = shared_sources(replace(document, contributions=rows) if rows else document)
        self.correlations = document.correlations + self.shared.implied
        self.has_scu = any(term.row.scu_only for term in self.terms)
        tabulated = any(term.row.by_frequency is not None for term in self.terms)
        self.cells = Cells(self.terms, document.band_hz) if tabulated and document.band_hz else None

    def _linearise(self, equation: str, *, simulated: bool) -> None:
        rows = [term.row for term in self.terms]
        self.model = read_equation(equation, tuple(row.symbol for row in rows))
        certain = [
            index for index, term in enumerate(self.terms) if not term.u and term.row.by_frequency is None
        ]
        self.value, slopes, self.kinks = self.model.linearised([row.estimate for row in rows], certain)
        if self.kinks and not simulated:
            raise InputError(Problem("model", f"{self.kinks[0]}; only Monte Carlo can evaluate it"))
        self.terms = [
            replace(term, row=replace(term.row, sensitivity=slope))
            for term, slope in zip(self.terms, slopes, strict=True)
        ]

    def combination(self, terms: Sequence[Term], *, scu: bool = False) -> Combination:
        chosen = [term for term in terms if not term.row.scu_only] if self.has_scu and not scu else terms
        return Combination(chosen, self.correlations)

    def curve(self, adjust: Adjustment | None = None) -> Curve | None:
        """Return U against frequency. An adjustment counts the MIU's rows, so it gives no SCU."""
        if self.cells is None:
            return None
        scu = self._swept(self.cells, _unchanged, scu=True) if self.has_scu and not adjust else None
        return Curve(self.cells.frequency_hz, self._swept(self.cells, adjust or _unchanged, scu=False), scu)

    def terms_in(
        self, cell: tuple[float, float], *, scu: bool = False, adjust: Adjustment = _unchanged
    ) -> list[Term]:
        """Return the terms with the limits that give the U of one cell."""
        assert self.cells is not None

        def expanded(terms: list[Term]) -> float:
            rows = self.combination(terms, scu=scu)
            return rows.expanded(adjust(rows.size), self.document.coverage)

        sets = self.cells.term_sets(self.terms, self.combination(self.terms, scu=scu), cell)
        return max(sets, key=expanded) if len(sets) > 1 else sets[0]

    def _swept(self, cells: Cells, adjust: Adjustment, *, scu: bool) -> Floats:
        rows = self.combination(self.terms, scu=scu)
        ways = (rows.expanded(adjust(size), self.document.coverage) for size in cells.size_sets(rows))
        return np.broadcast_to(reduce(np.maximum, ways), cells.count)
