"""A table on a sheet, with the meaning of its lines and columns."""

from dataclasses import dataclass, field

from budgets.readers.budget_sheet.cells import Cell, divisor_in, shape_in, text_of, words
from budgets.readers.budget_sheet.columns import BudgetColumn
from budgets.readers.budget_sheet.vocabulary import SHAPE_ROLES, VALUE, VALUE_ROLES, roles_of
from budgets.readers.files.cells import column_letters

KINDS = {
    "row": "Row",
    "section": "Section",
    "subtotal": "Subtotal",
    "combined": "Total: u_c",
    "expanded": "Total: U",
    "total": "Total: other",
    "coverage": "Coverage factor",
    "title": "Title of a new budget",
    "heading": "Headings of a new budget",
    "subheading": "More headings",
    "about": "About the budget",
    "note": "Not imported",
}
TOTALS = ("combined", "expanded", "total", "coverage")


@dataclass
class SheetLine:
    key: str
    number: int
    cells: list[Cell]
    after_gap: bool
    unstored: set[int]
    chosen: str | None
    kind: str = "about"
    # By column, what a cell merged from a line above holds.
    merged: dict[int, Cell] = field(default_factory=dict)
    # The columns in which it is struck through.
    struck: set[int] = field(default_factory=set)
    is_hidden: bool = False
    # Where its total stands, if that was found by its value.
    total_column: int | None = None
    # Whether it fits as a total in so few digits that this may be chance.
    may_be_row: bool = False
    # The k of its U, if that was found by its value.
    coverage_factor: float | None = None
    # What is asked if its kind rests on figures that may fit by chance.
    question: str = ""

    @property
    def filled(self) -> int:
        return sum(cell is not None for cell in self.cells)

    @property
    def text(self) -> str:
        return " | ".join(text for cell in self.cells if (text := text_of(cell)))

    def is_filled_like(self, other: "SheetLine") -> bool:
        return [cell is None for cell in self.cells] == [cell is None for cell in other.cells]


@dataclass
class Panel:
    """A sheet, or the part of one that holds a table standing beside another."""

    key: str
    name: str
    first_column: int
    exported: bool
    lines: list[SheetLine]

    def letter(self, index: int) -> str:
        return column_letters(self.first_column + index)


@dataclass
class BudgetTable:
    panel: Panel
    # Of its headings, which several budgets may share.
    key: str
    columns: list[BudgetColumn]
    lines: list[SheetLine] = field(default_factory=list)
    # Whether its columns got their roles from how their figures follow from each other.
    confirmed: bool = False
    # What tells it from the other budgets under the same headings.
    label: str = ""
    questions: list[str] = field(default_factory=list)
    # What is asked unless a total shows that the right rows were counted.
    doubts: list[str] = field(default_factory=list)
    # Whether its rows belong to the budget of the table before, which has other columns.
    continues: bool = False

    @property
    def variants(self) -> list[str]:
        """Return the band, distance or polarisation of each of its budgets, which is empty for a lone one."""
        return [*dict.fromkeys(c.variant for c in self.columns if c.variant and c.role in VALUE_ROLES)] or [
            ""
        ]

    def of_kind(self, *kinds: str) -> list[SheetLine]:
        return [line for line in self.lines if line.kind in kinds]

    def cells(self, line: SheetLine, *roles: str) -> list[Cell]:
        return [cell for c in self.columns if c.role in roles and text_of(cell := line.cells[c.index])]

    def has_shape(self, line: SheetLine) -> bool:
        """Tell whether the line gives a distribution or a divisor, as a row does."""
        return any(shape_in(cell) or divisor_in(cell) for cell in self.cells(line, *SHAPE_ROLES))

    def name(self, line: SheetLine) -> str:
        return words(next(iter(self.cells(line, "name") or self.cells(line, "symbol")), None))

    def new_titles(self, before: "BudgetTable") -> list[str]:
        """Return what stands above it, but for what a new page repeats from the table before."""
        old = {line.text for line in before.of_kind("title", "about")}
        return [line.text for line in self.of_kind("title", "about") if line.text not in old]

    def twins_of_limits(self) -> list[BudgetColumn]:
        """Return the unused columns that are headed as limits, as last year's values are beside today's."""
        unused = (column for column in self.columns if column.role == "ignore" and not column.recognised)
        return [column for column in unused if {"limits", VALUE}.intersection(roles_of(column.heading)[:1])]

    def column_key(self, column: BudgetColumn) -> str:
        return f"{self.key}:{self.panel.letter(column.index)}"
