"""Whole tables, from the blocks that stand side by side or run on over pages."""

import math
import re
from dataclasses import dataclass, field
from itertools import pairwise

from budgets.readers.certificate_pdf.blocks import RowBlock, Span, overlaps
from budgets.readers.certificate_pdf.lines import RANGE, PdfLine, amount_in
from budgets.readers.files import notation
from budgets.readers.files.cells import CONTINUED, cell_number, readings
from budgets.readers.traces import units, words

CellRows = list[list[str]]


@dataclass
class PrintedTable:
    """Each of `pieces` is its lowest and highest frequency, as printed, and its rows."""

    title: list[PdfLine]
    headings: list[str]
    pieces: list[tuple[float, float, CellRows]] = field(default_factory=list)
    lines: list[PdfLine] = field(default_factory=list)

    @property
    def rows(self) -> CellRows:
        is_falling = len(self.pieces) > 1 and all(a[0] >= b[1] for a, b in pairwise(self.pieces))
        pieces = self.pieces if is_falling else sorted(self.pieces, key=lambda piece: piece[:2])
        return [row for *_, rows in pieces for row in rows]

    def add_misfit(self, line: PdfLine) -> None:
        """Put a row that does not fit the columns at the end, marked so that it must be corrected."""
        cells = [f"?{line.cells[0].text}", *(cell.text for cell in line.cells[1:] if cell.is_numeric)]
        width = len(self.headings)
        self.pieces.append((math.inf, math.inf, [[*cells, *[""] * width][:width]]))

    def has_room_for(self, low: float, high: float) -> bool:
        return all(
            (high <= start or end <= low) and (low, high) != (start, end) for start, end, _ in self.pieces
        )


def join_blocks(blocks: list[RowBlock], warnings: list[str]) -> list[PrintedTable]:
    """Return the tables against frequency. A block that belongs to none is left to the caller to report."""
    tables: list[PrintedTable] = []
    current: list[PrintedTable] = []
    decimal, seen, last_page = _decimal_mark(blocks), set[str](), 0
    headings, spans = list[str](), list[Span]()
    for block in blocks:
        page = block.lines[0].page
        if block.headings:
            headings, spans = block.headings, block.spans
        elif page - last_page <= 1 and (continued := _columns_continued(block, spans)):
            headings, spans = _with_unit_above(headings, block, spans), continued
        else:
            if current and page == last_page and _looks_continued(block, spans, current[0].lines):
                for line in block.lines:
                    current[0].add_misfit(line)
                current[0].lines += block.lines
            continue
        title = _title(block.above)
        fresh = [line for line in title if line.text not in seen and not words.says(CONTINUED, line.text)]
        earlier = [
            table
            for table in current
            if not _differ(table.title, title) and not (fresh and block.headings and page == last_page)
        ]
        current = []
        for names, rows in _panels(headings, _with_plain_powers(block.rows(spans)), decimal):
            hertz = _frequencies(names, rows, decimal) or [0.0]
            fitting = (
                each
                for each in (*current, *earlier)
                if each.headings == names and each.has_room_for(min(hertz), max(hertz))
            )
            if (table := next(fitting, None)) is None:
                if not block.headings:
                    warnings.append(
                        f"Page {page}: a table without headings was given those of the one before."
                    )
                tables.append(table := PrintedTable(title, names))
            elif fresh and not _are_remarks(fresh, spans) and all(table is not each for each in current):
                warnings.append(
                    f"Page {page}: the rows below “{fresh[-1].text[:60]}” "
                    "were taken to continue the table before."
                )
            table.pieces.append((min(hertz), max(hertz), rows))
            table.lines += [*block.lines, *block.heading_lines]
            current.append(table)
        seen.update(line.text for line in block.above)
        last_page = page
    return tables


def _columns_continued(block: RowBlock, spans: list[Span]) -> list[Span]:
    """Return the columns of a block without headings, if they can be those of the table before."""
    if not spans or RANGE.fullmatch(block.lines[0].cells[0].text):
        return []
    if block.has_other_headings:
        return []
    cells = [cell for line in block.lines for cell in line.cells]
    if len(block.spans) > len(spans):
        # A remark beside the numbers makes no column.
        cells = [cell for cell in cells if cell.is_numeric or any(overlaps(cell, span) for span in spans)]
    if len(block.spans) != len(spans):
        return spans if all(sum(overlaps(cell, span) for span in spans) == 1 for cell in cells) else []
    # Facing pages have different margins, so only the distances between the columns must agree.
    shifts = [sum(new) / 2 - sum(old) / 2 for new, old in zip(block.spans, spans, strict=False)]
    is_alike = max(shifts) - min(shifts) < 3 * cells[0].size
    return block.spans if is_alike else []


def _looks_continued(block: RowBlock, spans: list[Span], earlier: list[PdfLine]) -> bool:
    """Tell whether its rows follow closely, under the table's frequencies, with no heading of their own."""
    first = block.lines[0]
    is_close = min(abs(line.gap_to(first)) for line in earlier) < 4
    is_headed = any(
        len(line.cells) > 1 or not line.numbers for line in block.above if not _are_remarks([line], spans)
    )
    return (
        is_close
        and not is_headed
        and overlaps(first.cells[0], spans[0])
        and not RANGE.fullmatch(first.cells[0].text)
    )


def _are_remarks(lines: list[PdfLine], spans: list[Span]) -> bool:
    return all(line.cells[0].left > spans[-1][1] for line in lines)


def _with_unit_above(headings: list[str], block: RowBlock, spans: list[Span]) -> list[str]:
    """Honour a line between rows at which, say, MHz gives way to GHz."""
    unit, rest = units.unit_in(block.above[-1].text) if block.above else (None, "")
    if unit not in units.HERTZ or re.search(r"\d", rest) or _are_remarks(block.above[-1:], spans):
        return headings
    return [
        f"{units.unit_in(each)[1]} {unit}".strip() if words.names_frequency(each) else each
        for each in headings
    ]


def _title(above: list[PdfLine]) -> list[PdfLine]:
    """Return the nearest line, and the short ones close above it."""
    title = above[-1:]
    for line in reversed(above[-3:-1]):
        if len(line.text) > 80 or line.text.endswith(".") or line.gap_to(title[0]) > 2:
            break
        # “Type | Vertical rod” among the certificate's details says nothing of this table.
        if len(line.cells) == 1 or words.says("^pol", line.text):
            title.insert(0, line)
    return [line for line in title if not line.numbers and not RANGE.match(line.text)]


def _differ(first: list[PdfLine], second: list[PdfLine]) -> bool:
    one, other = (" ".join(line.text for line in title) for title in (first, second))
    return any(named(other) not in (None, named(one)) for named in (words.polarisation, words.conductor))


def _with_plain_powers(rows: CellRows) -> CellRows:
    """A lone 10² may be 10 with a footnote's mark, so it is a power only among others in its column."""
    columns = []
    for cells in zip(*rows, strict=True):
        powers = {cell for cell in cells if notation.LONE_POWER.match(cell) or re.search(r"\de-?\d", cell)}
        columns.append(map(notation.with_plain_lone_power, cells) if len(powers) > 1 else iter(cells))
    return [list(row) for row in zip(*columns, strict=True)]


def _panels(headings: list[str], rows: CellRows, decimal: str) -> list[tuple[list[str], CellRows]]:
    """Part columns that stand side by side, each group with frequencies of its own."""
    axes = [n for n, heading in enumerate(headings) if words.names_frequency(heading)]
    axes = [n for n in axes if n - 1 not in axes]
    edges = [0, *(n - axes[0] for n in axes[1:]), len(headings)]
    panels = [(headings[a:b], [row[a:b] for row in rows if any(row[a:b])]) for a, b in pairwise(edges)]
    if len(panels) > 1 and all(names == panels[0][0] for names, _ in panels):
        across = [row[a:b] for row in rows for a, b in pairwise(edges) if any(row[a:b])]
        if all(low < high for low, high in pairwise(_frequencies(panels[0][0], across, decimal))):
            return [(panels[0][0], across)]
    return [panel for panel in panels if panel[1]]


def _frequencies(headings: list[str], rows: CellRows, decimal: str) -> list[float]:
    """Return numbers that serve only to put the pieces in order."""
    column = next((n for n, heading in enumerate(headings) if words.names_frequency(heading)), 0)
    found = []
    for row in rows:
        amount = amount_in(row[column]) or amount_in(re.split(r" ?(?:-|to|bis) ?", row[column])[0])
        if amount and (number := cell_number(amount[0], decimal)) is not None:
            found.append(number * units.HERTZ[units.frequency_unit(amount[1]) or "Hz"])
    return found


def _decimal_mark(blocks: list[RowBlock]) -> str:
    amounts = (amount_in(cell.text) for block in blocks for line in block.lines for cell in line.cells)
    both = [readings(amount[0]) for amount in amounts if amount]
    return "," if sum(point is None for point, _ in both) > sum(comma is None for _, comma in both) else "."
