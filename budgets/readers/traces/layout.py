"""A table with its columns, as far as they are known."""

from dataclasses import dataclass, field

import numpy as np

from budgets.readers.errors import ColumnSummary
from budgets.readers.traces.rows import NumberRow
from budgets.readers.traces.tables import NumberTable
from budgets.readers.traces.trace_file import ColumnOptions, Floats

FREQUENCY_ROLES = ("frequency", "frequency-to")
NO_HEADING = "it has no heading"
NO_UNIT = "it has no unit"
RAW_READING = "it is the raw reading"
NAMED_OTHERWISE = "its heading names something else"


@dataclass
class TraceColumn:
    id: str
    index: int
    heading: str
    name: str
    unit: str | None
    role: str = "value"
    why_skipped: str = ""
    quantity: str | None = None
    detector: str | None = None
    polarisation: str | None = None
    lowering_mode: str = ""
    # Why the user must say what it holds.
    doubt: str = ""
    # The role that it had before it was skipped.
    proposed: str = ""
    chosen: ColumnOptions = field(default_factory=ColumnOptions)

    def __str__(self) -> str:
        return f"column {self.id}" + (f" (“{self.heading[:60]}”)" if self.heading else "")

    def skip(self, why: str = "") -> None:
        if not self.chosen.role:
            self.proposed, self.role, self.why_skipped = self.role, "skip", why


@dataclass(eq=False)
class TableLayout:
    """A table and its columns. `own` has the lines above it, and `lines` also those above earlier tables."""

    table: NumberTable
    headings: dict[int, str]
    own: list[NumberRow]
    lines: list[NumberRow]
    columns: list[TraceColumn]
    # Columns whose labels the numbers show to part the rows into traces.
    keys: set[int] = field(default_factory=set)
    warnings: list[str] = field(default_factory=list)

    def having(self, *roles: str) -> list[TraceColumn]:
        return [column for column in self.columns if column.role in roles]

    def cells(self, column: TraceColumn) -> Floats:
        """Return a number for each row, which is NaN where the cell holds none."""
        return self.table.values[:, column.index]

    def numbers(self, column: TraceColumn) -> Floats:
        values = self.cells(column)
        return values if column.index in self.table.complete else values[~np.isnan(values)]

    def described(self) -> list[ColumnSummary]:
        return [self._summary(column) for column in self.columns]

    def _summary(self, column: TraceColumn) -> ColumnSummary:
        summary = ColumnSummary(
            id=column.id,
            heading=column.heading,
            role=column.role,
            unit=column.unit,
            sign=column.chosen.sign or 1,
            first=self.numbers(column)[:3].tolist(),
        )
        if column.doubt:
            summary["in_doubt"] = True
        return summary
