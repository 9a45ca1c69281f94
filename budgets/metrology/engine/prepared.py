"""A document made ready to combine: its terms, their sensitivities and its cells of frequency."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from budgets.metrology.document.budget import Document
from budgets.metrology.engine.combining import Combination
from budgets.metrology.engine.frequency import Cells, Curve, Floats, limits_in
from budgets.metrology.engine.terms import Term, terms_of
from budgets.metrology.equations.model import Model
from budgets.metrology.equations.syntax import read_equation
from budgets.metrology.errors import InputError, Problem


class PreparedBudget:
    def __init__(self, document: Document, *, simulated: bool = False) -> None:
        """A model with no derivative is taken only for Monte Carlo, `simulated` or as the document asks."""
        self.document = document
        self.terms = terms_of(document)
        self.model: Model | None = None
        self.value: float | None = None
        self.kinks: list[str] = []
        if document.model:
            self.model = read_equation(document.model, tuple(term.row.symbol for term in self.terms))
            self.value, slopes, self.kinks = self.model.linearised([term.row.estimate for term in self.terms])
            if self.kinks and not (simulated or document.monte_carlo):
                raise InputError(Problem("model", f"{self.kinks[0]}; only Monte Carlo can evaluate it"))
            self.terms = [
                replace(term, row=replace(term.row, sensitivity=slope))
                for term, slope in zip(self.terms, slopes, strict=True)
            ]
        self.has_scu = any(term.row.scu_only for term in self.terms)
        tabulated = any(term.row.by_frequency is not None for term in self.terms)
        self.cells = Cells(self.terms, document.band_hz) if tabulated and document.band_hz else None

    def combination(self, terms: Sequence[Term], *, scu: bool = False) -> Combination:
        chosen = [term for term in terms if not term.row.scu_only] if self.has_scu and not scu else terms
        return Combination(chosen, self.document.correlations)

    def curve(self) -> Curve | None:
        if self.cells is None:
            return None
        scu = self._swept(self.cells, scu=True) if self.has_scu else None
        return Curve(self.cells.frequency_hz, self._swept(self.cells, scu=False), scu)

    def terms_in(self, band: tuple[float, float]) -> list[Term]:
        """The terms with the limits that hold in one cell."""
        return [
            term if (table := term.row.by_frequency) is None else term.with_limits(*limits_in(table, band))
            for term in self.terms
        ]

    def _swept(self, cells: Cells, *, scu: bool) -> Floats:
        combination = self.combination(self.terms, scu=scu)
        expanded = combination.expanded(cells.sizes(combination), self.document.coverage)
        return np.broadcast_to(expanded, cells.count)
