"""A table with its columns, as far as they are known."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from budgets.readers.traces.rows import Row
from budgets.readers.traces.tables import Table
from budgets.readers.traces.trace import ColumnOptions, Floats

FREQUENCY_ROLES = ("frequency", "frequency-to")


@dataclass
class Column:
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
    chosen: ColumnOptions = field(default_factory=ColumnOptions)

    def __str__(self) -> str:
        return f"column {self.id}" + (f" (“{self.heading[:60]}”)" if self.heading else "")

    def skip(self, why: str = "") -> None:
        if not self.chosen.role:
            self.role, self.why_skipped = "skip", why


@dataclass(eq=False)
class Layout:
    """`own` are the lines above this table alone; `lines` also has those above the tables before it."""

    table: Table
    headings: dict[int, str]
    own: list[Row]
    lines: list[Row]
    columns: list[Column]

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def numbers(self, column: Column) -> Floats:
        values = self.table.values[:, column.index]
        missing = np.isnan(values)
        return values[~missing] if missing.any() else values

    def described(self) -> list[dict[str, Any]]:
        return [
            {
                "id": column.id,
                "heading": column.heading,
                "role": column.role,
                "unit": column.unit,
                "sign": column.chosen.sign or 1,
                "first": self.numbers(column)[:3].tolist(),
            }
            for column in self.columns
        ]


def letters(index: int) -> str:
    return (letters(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)
