"""A budget as read from a file, with what its sheet states, before it is checked."""

from dataclasses import dataclass, field
from typing import Any

from budgets.metrology.document.rows import RowData
from budgets.readers.budget_sheet.cells import StatedFigure

# A document needs a unit, and none is assumed.
NO_UNIT = "unit unknown"


@dataclass
class DraftRow:
    """A row of the document, and the figures that its line gives beside the inputs."""

    key: str
    line: int | None
    row: RowData
    # By role: "divisor", "u", "contribution", "variance".
    stated: dict[str, StatedFigure] = field(default_factory=dict)
    # How far the half-width may lie from what is written, if that looks rounded.
    slack: float = 0
    # What had to be assumed or left blank, by the field whose correction would settle it.
    notes: dict[str, str] = field(default_factory=dict)
    # The limits' unit, where it is not the budget's and nothing converts it.
    foreign_unit: str = ""
    # The unit of the contribution that its sensitivity gives, if that states one.
    sensitivity_unit: str = ""
    # Its cell holds something that is no number.
    lacks_sensitivity: bool = False


@dataclass(frozen=True)
class Total:
    kind: str
    line: int
    label: str
    figure: StatedFigure
    k: float | None = None
    probability: float | None = None
    # "miu" or "scu", where the label says.
    of: str = ""


@dataclass
class Draft:
    key: str
    source: str
    # The document's fields, but for its rows.
    head: dict[str, Any]
    entries: list[DraftRow]
    totals: list[Total] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # Shared by the budgets under the same headings, such as those for each band.
    table_key: str = ""
    # What the sheet leaves open. The budget has no result until the user confirms how it was read.
    questions: list[str] = field(default_factory=list)
    is_confirmed: bool = False
    # What is asked unless a total shows that the right rows were counted.
    doubts: list[str] = field(default_factory=list)
    # What was not read, and is asked about if the sheet's figures disagree with the rows.
    possible_causes: list[str] = field(default_factory=list)
    # Where the measurement type is not stated: the texts that may hint at it, the likeliest first.
    hints: list[str] | None = None
    # Corrections that cannot be read, as (key, field, message).
    faults: list[tuple[str, str, str]] = field(default_factory=list)

    @property
    def closing_totals(self) -> list[Total]:
        """Return those that stand below the last row."""
        return [total for total in self.totals if total.line > (self.entries[-1].line or 0)]

    @property
    def document(self) -> dict[str, Any]:
        return self.head | {"contributions": [entry.row for entry in self.entries]}
