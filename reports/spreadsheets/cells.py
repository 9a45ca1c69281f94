"""Sheets as plain data, from which both the workbook and the CSV file are written."""

from dataclasses import dataclass, field

BLANK, NONE = "blank", "–"


@dataclass(frozen=True)
class Formula:
    """With the engine's value for it, which viewers that do not calculate show."""

    text: str
    value: float | str
    number_format: str = "General"


Cell = Formula | str | float | None


@dataclass
class Sheet:
    name: str
    widths: list[float]
    lines: list[list[Cell]] = field(default_factory=list)
    # By line number: "title", "heading" or "result".
    styles: dict[int, str] = field(default_factory=dict)
    # The values allowed in a range of cells.
    choices: dict[str, list[str]] = field(default_factory=dict)
    freeze_at: str = ""
    # How many fit on a page, if not all.
    printed_columns: int = 0

    def add(self, *cells: Cell, style: str = "") -> int:
        """Returns the line's number."""
        self.lines.append(list(cells))
        if style:
            self.styles[len(self.lines)] = style
        return len(self.lines)

    def at(self, cell: str) -> str:
        """A reference from another sheet."""
        return f"'{self.name}'!{cell}"
