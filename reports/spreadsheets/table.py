"""The budget's table: its columns, and the formulas of a row."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from budgets.metrology import Row
from budgets.metrology.document.rows import SQUARED_DIVISORS, RowData
from budgets.metrology.engine.terms import Term
from budgets.readers.budget_sheet.exported import SHOWN
from reports.spreadsheets.cells import BLANK, NONE, Cell, Formula

HEADING_LINE = 5
SCU_ONLY = "SCU only"
DIGITS = "0.0000"
# Heading and width. Those up to the data key are read again on import, by these headings.
COLUMNS = {
    "symbol": ("Symbol", 24),
    "name": ("Input quantity", 45),
    "estimate": ("Estimate", 13),
    "plus": ("Upper limit +", 12),
    "minus": ("Lower limit −", 12),
    "distribution": ("Distribution", 16),
    "k": ("k", 9),
    "uncorrected": ("Uncorrected deviation", 16),
    "divisor": ("Divisor", 12),
    "u": ("Standard uncertainty", 15),
    "sensitivity": ("Sensitivity", 15),
    "contribution": ("Contribution", 17),
    "share": ("Share", 11),
    "dof": ("Degrees of freedom", 14),
    "scope": ("MIU or SCU", 13),
    "evaluation": ("Type", 9),
    "category": ("Category", 19),
    "group": ("Section", 19),
    "covers": ("Covers", 25),
    "rationale": ("Rationale", 53),
    "origin": ("Worked out from", 43),
    "data_key": ("Data key", 13),
    "welch_miu": ("Welch–Satterthwaite, MIU", 22),
    "at_scu": ("At the SCU’s frequency", 18),
    "welch_scu": ("Welch–Satterthwaite, SCU", 22),
}


class Columns:
    def __init__(self, rows: int, left_out: set[str]) -> None:
        self.names = [name for name in COLUMNS if name not in left_out]
        self.letters = {name: chr(65 + at) for at, name in enumerate(self.names)}
        # From the heading to the empty line below the table, so that a line inserted anywhere counts.
        self._last = HEADING_LINE + rows + 1

    def cell(self, name: str, row: int) -> str:
        return f"{self.letters[name]}{HEADING_LINE + 1 + row}"

    def span(self, name: str) -> str:
        return f"${self.letters[name]}${HEADING_LINE}:${self.letters[name]}${self._last}"

    def line(self, cells: Mapping[str, Cell]) -> list[Cell]:
        return [cells.get(name) for name in self.names]


@dataclass
class ExportedRow:
    """A row with its figures at the MIU's frequency and at the SCU's. A blank row has none."""

    index: int
    row: Row
    term: Term | None
    scu_term: Term | None
    # By column, the formulas that take a figure from another sheet.
    links: dict[str, str] = field(default_factory=dict)
    scu_limits: tuple[str, str] | None = None

    @property
    def shown(self) -> RowData:
        row = self.term.row if self.term else self.row
        return {name: getattr(row, name) for name in SHOWN} | {
            "k": row.k if row.distribution == "normal" else None
        }


def row_cells(line: ExportedRow, columns: Columns, *, has_sensitivity: bool) -> dict[str, Cell]:
    row, term = line.row, line.term
    at = {name: columns.cell(name, line.index) for name in columns.names}
    cells: dict[str, Cell] = dict(line.shown)
    for name, formula in line.links.items():
        cells[name] = Formula(formula, "∞" if line.shown[name] is None else line.shown[name])

    def u_of(plus: str, minus: str) -> str:
        u = f"IF({plus}+{minus}=0,0,({plus}+{minus})/2/{at['divisor']})"
        return f"SQRT({u}^2+{at['uncorrected']}^2/3)" if "uncorrected" in at else u

    divisor = f'IF(AND({at["distribution"]}="normal",ISNUMBER({at["k"]})),{at["k"]},"{NONE}")'
    for name, square in reversed(SQUARED_DIVISORS.items()):
        divisor = f'IF({at["distribution"]}="{name}",SQRT({square}),{divisor})'
    square = SQUARED_DIVISORS.get(line.shown["distribution"], 0)
    u = (
        f'=IF(COUNT({at["plus"]},{at["minus"]})<2,"{BLANK}",'
        f'IFERROR({u_of(at["plus"], at["minus"])},"{BLANK}"))'
    )
    known = f"COUNT({at['u']},{at['sensitivity']})=2"
    if not has_sensitivity:
        cells["sensitivity"] = None
    cells |= {
        "divisor": Formula(f"={divisor}", square**0.5 or line.shown["k"] or NONE, "0.000"),
        "u": Formula(u, term.u if term else BLANK, figure_format(term.u if term else None)),
        "contribution": Formula(
            f'=IF({known},ABS({at["sensitivity"]})*{at["u"]},"{BLANK}")',
            abs(term.size) if term and has_sensitivity else BLANK,
            figure_format(term.size if term else None),
        ),
    }
    if "at_scu" in at:
        there = u_of(*line.scu_limits) if line.scu_limits else at["u"]
        size = abs(line.scu_term.size) if line.scu_term and has_sensitivity else BLANK
        cells["at_scu"] = Formula(f'=IF({known},ABS({at["sensitivity"]})*{there},"{BLANK}")', size, DIGITS)
    return cells | {
        **{name: getattr(row, name) for name in ("symbol", "name", "category", "group", "rationale")},
        "scope": SCU_ONLY if row.scu_only else "MIU",
        "covers": ", ".join(row.covers),
        "origin": _origin(line),
        "data_key": row.symbol,
    }


def figure_format(value: float | None) -> str:
    return "0.000E+00" if value and abs(value) < 0.01 else DIGITS


def _origin(line: ExportedRow) -> str:
    if line.row.calculator and line.term and (working := line.term.working):
        inputs = "; ".join(f"{label}: {text}" for label, text in working["inputs"])
        return f"{working['title']}. {working['formula']}. {inputs}"[:2000]
    return line.row.basis
