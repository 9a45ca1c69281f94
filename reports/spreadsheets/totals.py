"""The formulas that combine the rows: u_c, the effective degrees of freedom, k and U."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from budgets.metrology import Document, Rounding
from budgets.metrology.document.correlations import joined, pairs_among
from budgets.metrology.engine.result_data import TotalData
from budgets.readers.budget_sheet.exported import CORRELATIONS
from reports.spreadsheets.cells import BLANK, NONE, Cell, Formula, Sheet
from reports.spreadsheets.table import SCU_ONLY, Columns, ExportedRow, figure_format

# The correlations' columns for each total: the covariance term, and the set of rows that it belongs to.
_CORRELATION_COLUMNS = {"miu": "DE", "scu": "FG"}


@dataclass
class Totals:
    """The formulas that combine the rows of the MIU, or those of the SCU."""

    key: str
    document: Document
    lines: Sequence[ExportedRow]
    columns: Columns
    figures: TotalData | None

    def __post_init__(self) -> None:
        self.sizes = "at_scu" if self.key == "scu" and "at_scu" in self.columns.names else "contribution"
        symbols = [line.row.symbol if self.counts(line) else "" for line in self.lines]
        self.sets = joined(pairs_among(self.document.correlations, symbols))
        self.set_of = {
            member: number for number, (members, _) in enumerate(self.sets, 1) for member in members
        }

    def counts(self, line: ExportedRow) -> bool:
        return self.key == "scu" or not line.row.scu_only

    def size(self, index: int) -> float:
        term = self.lines[index].scu_term if self.key == "scu" else self.lines[index].term
        return term.size if term and self.figures else 0.0

    def covariance(self, first: int, second: int, r: float, line: int) -> list[Cell]:
        def signed(index: int) -> str:
            size, weight = (
                f"Budget!{self.columns.cell(name, index)}" for name in (self.sizes, "sensitivity")
            )
            counted = f'*(Budget!{self.columns.cell("scope", index)}<>"{SCU_ONLY}")' * (self.key == "miu")
            return f"SIGN({weight})*N({size}){counted}"

        counted = self.counts(self.lines[first]) and self.counts(self.lines[second])
        value = 2 * r * self.size(first) * self.size(second) * counted
        return [
            Formula(f"=2*C{line}*{signed(first)}*{signed(second)}", value),
            self.set_of.get(first) if counted else None,
        ]

    def welch_term(self, index: int) -> Cell:
        """(c u)⁴/ν. Correlated rows count as one, on the line of the contributing one with the least ν."""
        size, dof, counts_in = (self.columns.cell(name, index) for name in (self.sizes, "dof", "scope"))
        variance, value = f"N({size})^2", self.size(index) ** 2
        if number := self.set_of.get(index):
            members, pairs = self.sets[number - 1]
            contributing = [member for member in members if self.size(member)] or members
            if index != min(contributing, key=lambda member: self.lines[member].shown["dof"] or math.inf):
                return None
            terms, sets = (f"Correlations!{letter}:{letter}" for letter in _CORRELATION_COLUMNS[self.key])
            squares = "+".join(f"N({self.columns.cell(self.sizes, member)})^2" for member in members)
            variance = f"{squares}+SUMIF({sets},{number},{terms})"
            value = sum(self.size(member) ** 2 for member in members)
            value += sum(2 * r * self.size(a) * self.size(b) for a, b, r in pairs)
        applies = (
            f"ISNUMBER({dof})" if self.key == "scu" else f'AND(ISNUMBER({dof}),{counts_in}<>"{SCU_ONLY}")'
        )
        given = self.lines[index].shown["dof"] if self.counts(self.lines[index]) else None
        return Formula(f"=IF({applies},({variance})^2/{dof},0)", value**2 / given if given else 0)

    def add_totals(self, sheet: Sheet, facts: Mapping[str, str], suffix: str) -> str:
        """`facts` has the cells of the budget's k and probability. Returns the cell of u_c."""
        columns = self.columns
        figures: Mapping[str, Any] = self.figures or {}
        sizes, unit = columns.span(self.sizes), self.document.unit

        def add(
            label: str, formula: str, value: Any, look: str = "General", unit: str = "", style: str = ""
        ) -> str:
            cells: dict[str, Cell] = {
                "name": label + suffix,
                "contribution": Formula(formula, value if figures else BLANK, look),
                "share": unit,
            }
            return f"{columns.letters['contribution']}{sheet.add(*columns.line(cells), style=style)}"

        squares = f'SUMPRODUCT(--({columns.span("scope")}<>"{SCU_ONLY}"),{sizes},{sizes})'
        variance = squares if self.key == "miu" else f"SUMSQ({sizes})"
        if self.document.correlations:
            letter = _CORRELATION_COLUMNS[self.key][0]
            variance = f"MAX(0,{variance}+SUM(Correlations!{letter}:{letter}))"
        look = figure_format(figures.get("u_c"))
        unfilled = f'OR(COUNT({sizes})=0,COUNTIF({sizes},"{BLANK}")>0)'
        u_c = add(
            "Combined standard uncertainty",
            f'=IF({unfilled},"{BLANK}",SQRT({variance}))',
            figures.get("u_c"),
            look,
            unit,
        )

        def unless_blank(formula: str) -> str:
            return f'=IF(ISNUMBER({u_c}),{formula},"{BLANK}")'

        welch = f"SUM({columns.span(f'welch_{self.key}')})"
        dof = add(
            "Effective degrees of freedom",
            unless_blank(f'IF({welch}>0,{u_c}^4/{welch},"∞")'),
            figures.get("dof") or "∞",
            "0.0",
        )
        probability = facts["probability"]
        normal = f"NORMSINV((1+{probability})/2)"
        student = f"IF(AND(N({dof})>0,N({dof})<1E9),TINV(1-{probability},MAX(1,INT({dof}+1E-9))),{normal})"
        k = add(
            "Coverage factor",
            unless_blank(f"IF(ISNUMBER({probability}),{student},{facts['k']})"),
            figures.get("k"),
            "0.00#",
        )
        expanded = add(
            "Expanded uncertainty", unless_blank(f"{k}*{u_c}"), figures.get("U"), look, unit, "result"
        )
        rounding, reported = (
            self.document.rounding or Rounding(),
            figures.get("reported", "") if figures.get("U") else "0",
        )
        function = "ROUNDUP" if rounding.mode == "up" else "ROUND"
        stated = f"IF({expanded}=0,0,{function}({expanded},{rounding.digits - 1}-INT(LOG10({expanded}))))"
        decimals = f"0.{'0' * len(reported.partition('.')[2])}".rstrip(".")
        add("As stated in reports", unless_blank(stated), float(reported), decimals, unit, "result")
        return u_c

    def share(self, line: ExportedRow, u_c: str) -> Cell:
        size, counts_in = (self.columns.cell(name, line.index) for name in ("contribution", "scope"))
        total = self.figures["u_c"] if self.figures else 0
        value = (self.size(line.index) / total) ** 2 if total and self.counts(line) else NONE
        absolute = f"${u_c[0]}${u_c[1:]}"
        return Formula(
            f'=IF(AND(N({absolute})>0,{counts_in}<>"{SCU_ONLY}"),({size}/{absolute})^2,"{NONE}")',
            value,
            "0.0%",
        )


def correlations_sheet(totals: Sequence[Totals]) -> Sheet:
    sheet = Sheet("Correlations", [22, 16, 12, 22, 10, 22, 10], freeze_at="A3")
    sheet.add(CORRELATIONS, style="title")
    headings = [text for total in totals for text in (f"Covariance term, {total.key.upper()}", "Set of rows")]
    sheet.add("Row", "With row", "r", *headings, style="heading")
    place = {line.row.symbol: line.index for line in totals[0].lines}
    for first, second, r in totals[0].document.correlations:
        terms = [total.covariance(place[first], place[second], r, len(sheet.lines) + 1) for total in totals]
        sheet.add(first, second, r, *(cell for cells in terms for cell in cells))
    return sheet
