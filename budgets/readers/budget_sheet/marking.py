"""The part of a sheet that the user has marked, and the shape by which a kept layout knows a file."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from budgets.metrology import InputError, Problem
from budgets.readers.budget_sheet.cells import Cell, figure_in, text_of, words
from budgets.readers.budget_sheet.corrections import Corrections
from budgets.readers.budget_sheet.vocabulary import total_named
from budgets.readers.files.cells import column_index, column_letters
from budgets.readers.files.grids import Grid

_REGION = re.compile(r"([A-Z]{1,2})([1-9][0-9]{0,5}) ?: ?([A-Z]{1,2})([1-9][0-9]{0,5})")
_SHAPE_DEPTH, _MOST_CELLS_TURNED = 60, 250_000


@dataclass(frozen=True)
class MarkedSheet:
    key: str
    grid: Grid
    # The lines and the columns, from 0; None for the whole sheet.
    region: tuple[range, range] | None
    across: bool

    @property
    def region_text(self) -> str:
        if not self.region:
            return ""
        lines, columns = self.region
        return f"{column_letters(columns[0])}{lines[0] + 1}:{column_letters(columns[-1])}{lines[-1] + 1}"

    def holds(self, line: int, column: int) -> bool:
        return not self.region or (line in self.region[0] and column in self.region[1])

    @property
    def stops_short(self) -> bool:
        """Tell whether figures go on directly after the region's last row."""
        if not self.region:
            return False
        lines, columns = self.region
        lines, columns = (
            (lines, range(columns.stop, columns.stop + 1))
            if self.across
            else (range(lines.stop, lines.stop + 1), columns)
        )
        return any(
            figure_in(cell)
            for row in self.grid.rows[lines.start : lines.stop]
            for cell in row[columns.start : columns.stop]
        )

    def to_read(self) -> Grid:
        """Return the region alone, turned so that the budget's rows run down the page."""
        grid = self.grid
        if not (self.region or self.across):
            return grid
        rows = [
            [cell if self.holds(line, column) else None for column, cell in enumerate(row)]
            for line, row in enumerate(grid.rows[: self.region[0].stop] if self.region else grid.rows)
        ]
        unstored = [place for place in grid.unstored_formulas if self.holds(*place)]
        if not self.across:
            merged = [each for each in grid.merged if self.holds(*each[::2])]
            return replace(grid, rows=rows, unstored_formulas=unstored, merged=merged)
        if len(rows) * max(map(len, rows), default=0) > _MOST_CELLS_TURNED:
            raise InputError(
                Problem("corrections", "This sheet is too large to turn. Mark its region first.")
            )
        unstored, struck = ([(column, line) for line, column in each] for each in (unstored, grid.struck))
        return Grid(grid.name, _turned_with_totals(rows), unstored, struck=struck)


def _turned(rows: Sequence[Sequence[Cell]]) -> list[list[Cell]]:
    return [list(column) for column in zip_longest(*rows)]


def _turned_with_totals(rows: list[list[Cell]]) -> list[list[Cell]]:
    """A last line with one figure is a total, and goes below the rows instead of becoming a column."""
    filled = [[at for at, cell in enumerate(row) if text_of(cell)] for row in rows]
    end = max((line + 1 for line, places in enumerate(filled) if len(places) > 3), default=len(rows))
    names = next((line for line, places in enumerate(filled) if len(places) > 3), 0)
    kept, totals = list(rows), list[list[Cell]]()
    for line in range(end, len(rows)):
        cells = [rows[line][at] for at in filled[line]]
        figures = [cell for cell in cells if figure_in(cell)]
        if (
            len(figures) == 1
            and not figure_in(cells[0])
            and (total_named(cells[0]) or [] in filled[end:line])
        ):
            total: list[Cell] = [None] * len(rows)
            total[names], total[line] = " ".join(text_of(c) for c in cells if c not in figures), figures[0]
            kept[line] = []
            totals.append(total)
    return [*_turned(kept), *([[], *totals] if totals else [])]


def mark_sheet(grid: Grid, key: str, corrections: Corrections) -> MarkedSheet:
    region = None
    if text := corrections.get(key, "region"):
        if not (found := _REGION.fullmatch(text.upper())):
            raise InputError(Problem("corrections", f"{key}.region must be two corners, such as A3:F12"))
        top, bottom = sorted(int(found[at]) for at in (2, 4))
        left, right = sorted(column_index(found[at]) for at in (1, 3))
        region = range(top - 1, bottom), range(left, right + 1)
    return MarkedSheet(key, grid, region, corrections.choice(key, "across", ("yes", "no")) == "yes")


def shape_of(sheets: Sequence[MarkedSheet], *, across: bool) -> str:
    """Digest the place and the words of each sheet's longest line of text, which is usually its headings."""
    marks = []
    for sheet in sheets:
        rows = [row[:_SHAPE_DEPTH] for row in sheet.grid.rows[:_SHAPE_DEPTH]]
        lines = [
            (at, [(index, words(cell)) for index, cell in enumerate(row) if cell is not None])
            for at, row in enumerate(_turned(rows) if across else rows)
            if not any(map(figure_in, row))
        ]
        marks.append(max(lines, key=lambda line: len(line[1]), default=max(map(len, rows), default=0)))
    return hashlib.sha256(repr((across, marks)).encode()).hexdigest()


def doubts_about_layout(sheets: Sequence[MarkedSheet], shape: str) -> list[str]:
    """Ask where a kept layout may not fit this file."""
    doubts = [
        f"Does the budget end within the layout’s region {sheet.region_text}? Figures follow directly."
        for sheet in sheets
        if sheet.stops_short
    ]
    if shape not in (shape_of(sheets, across=False), shape_of(sheets, across=True)):
        doubts.append("Does the layout fit this file? Its headings differ from those for which it was kept.")
    return doubts
