"""The runs of rows of numbers on a page, with their columns and the headings above them."""

import re
from dataclasses import dataclass
from itertools import groupby, pairwise

from budgets.readers.certificate_pdf.details import has_date, is_label
from budgets.readers.certificate_pdf.lines import PdfLine, Phrase, amount_in
from budgets.readers.traces.units import frequency_unit
from budgets.readers.traces.words import conductor, names_frequency, polarisation, says

Span = tuple[float, float]
_MAX_HEADING_LINES = 7
_MAX_COLUMNS = 256


@dataclass(frozen=True)
class RowBlock:
    """`headings` is empty if none names a frequency. `above` has the lines since the block before."""

    lines: list[PdfLine]
    spans: list[Span]
    headings: list[str]
    heading_lines: list[PdfLine]
    above: list[PdfLine]

    @property
    def has_other_headings(self) -> bool:
        """Tell a table against something else, such as level, from rows that continue the table before."""
        line = self.above[-1] if self.above else None
        return bool(line and line.gap_to(self.lines[0]) < 1.6 and _is_one_each(line.cells, self.spans))

    def rows(self, spans: list[Span]) -> list[list[str]]:
        """Return the cells by column. Two in one column stay apart, so that they make no number."""
        return [
            [" | ".join(cell.text for cell in line.cells if overlaps(cell, span)) for span in spans]
            for line in self.lines
        ]


def overlaps(cell: Phrase, span: Span) -> bool:
    return cell.left <= span[1] and span[0] <= cell.right


def find_blocks(lines: list[PdfLine]) -> list[RowBlock]:
    blocks, above = [], list[PdfLine]()
    for is_row, group in groupby(filter(_has_content, lines), _is_row):
        run = list(group)
        if is_row and _lists_settings(run):
            above.append(run.pop(0))
        if is_row and any(line.numbers > 1 for line in run) and len(spans := _spans(run)) <= _MAX_COLUMNS:
            taken, rest = _split_headings(above, run[0], spans)
            blocks.append(RowBlock(run, spans, _headings(taken, spans) if taken else [], taken, rest))
            above = []
        else:
            above += run
    return blocks


def _has_content(line: PdfLine) -> bool:
    return not line.has_page_number and not re.fullmatch(r"[-=_]{3}[-=_ ]*", line.text)


def _split_headings(
    above: list[PdfLine], first_row: PdfLine, spans: list[Span]
) -> tuple[list[PdfLine], list[PdfLine]]:
    """Return the headings and the other lines, of which a section's title may stand below the headings."""
    taken = _heading_lines(above, first_row, spans)
    for line in (each for each in above[-1:] if len(each.cells) == 1 and each.gap_to(first_row) < 1.6):
        is_section = not taken or (len(spans) > 2 and (conductor(line.text) or polarisation(line.text)))
        if is_section and (higher := _heading_lines(above[:-1], line, spans)):
            return higher, [*above[: -1 - len(higher)], line]
    return taken, above[: len(above) - len(taken)]


def _lists_settings(run: list[PdfLine]) -> bool:
    """Tell whether the first line is “10 dB | 20 dB” over columns of bare numbers, and so heads them."""
    if len(run) < 3 or run[0].cells[0].left <= run[1].cells[0].right:
        return False
    first, second = ([amount_in(cell.text) for cell in line.cells] for line in run[:2])
    return all(each and each[1] for each in first) and not any(each and each[1] for each in second[1:])


def _is_row(line: PdfLine) -> bool:
    """Take a row with a damaged or missing number too, so that it is complained of and not lost."""
    cells = line.cells
    if len(cells) < 2 or not line.numbers or any(_names_frequency(cell) for cell in cells):
        return False
    if line.numbers > 1:
        return cells[0].is_numeric or 2 * line.numbers >= len(cells)
    return all(re.fullmatch(r"(?i)[^\w]{0,2}\d.{0,15}|[-—*/]+|n\.?/?a\.?", cell.text) for cell in cells)


def _names_frequency(cell: Phrase) -> bool:
    return not cell.is_numeric and names_frequency(cell.text, alone=True)


def _spans(lines: list[PdfLine]) -> list[Span]:
    extents = [(cell.left, cell.right) for line in lines for cell in line.cells]
    # A minus set apart from its digits must not make a column of its own, which would leave them positive.
    extents += [
        (sign.left, cell.right)
        for line in lines
        for sign, cell in pairwise(line.cells)
        if sign.text == "-" and cell.is_numeric and cell.left - sign.right < 2 * cell.size
    ]
    spans: list[Span] = []
    for left, right in sorted(extents):
        if spans and left <= spans[-1][1]:
            spans[-1] = (spans[-1][0], max(right, spans[-1][1]))
        else:
            spans.append((left, right))
    return spans


def _heading_lines(above: list[PdfLine], first_row: PdfLine, spans: list[Span]) -> list[PdfLine]:
    """Return the lines that head the columns, from the lowest upwards."""
    amount, taken = amount_in(first_row.cells[0].text), list[PdfLine]()
    in_hertz, is_named = amount and frequency_unit(amount[1]), False
    for line in reversed(above[-_MAX_HEADING_LINES:]):
        gap, first = line.gap_to(taken[-1] if taken else first_row), line.cells[0]
        if len(line.cells) > 1:
            fits = gap < (1.6 if taken else 3) and not first.text.endswith(":")
        else:
            # Alone on its line is a heading that wraps or is centred in a tall cell, or else a title.
            is_inside = first.left > spans[0][1] and (
                sum(overlaps(first, span) for span in spans) < 2 or (bool(taken) and gap < 0.3)
            )
            is_frequency = _names_frequency(first) or (gap < 0 and first.right < spans[-1][0])
            fits = is_frequency or (is_inside and gap < (0.6 if taken else 2))
        if not fits or ((is_named or in_hertz) and taken and _lists_details(line, above)):
            break
        taken.append(line)
        is_named = is_named or any(names_frequency(cell.text) for cell in line.cells)
    is_headed = is_named or (
        in_hertz
        and taken
        and _is_one_each(taken[0].cells, spans)
        and _runs_against_frequency(taken, first_row)
    )
    return taken if is_headed and sum(len(line.cells) for line in taken) > 1 else []


def _runs_against_frequency(headings: list[PdfLine], row: PdfLine) -> bool:
    """Rule out bandwidths and spans, and a check of the frequency itself."""
    is_setting = any(says(r"bw\b|bandw|bandbr|span|offset|rate", line.cells[0].text) for line in headings)
    return not is_setting and not all(cell.text.endswith("Hz") for cell in row.cells)


def _lists_details(line: PdfLine, above: list[PdfLine]) -> bool:
    """Tell whether it gives the certificate's number, a date or the like, or is set like such a line."""
    if any(is_label(cell.text) and len(cell.text) > 8 for cell in line.cells) or has_date(line.text):
        return True
    return len(line.cells) == 2 and any(
        len(each.cells) == 2
        and is_label(each.cells[0].text)
        and all(abs(one.left - other.left) < 1 for one, other in zip(each.cells, line.cells, strict=True))
        for each in above[-20:]
    )


def _headings(lines: list[PdfLine], spans: list[Span]) -> list[str]:
    # A heading set left may not reach over numbers set right, so a full line shows the columns' widths.
    full = [line for line in lines if _is_one_each(line.cells, spans)]
    for line in full:
        spans = [
            (min(a, cell.left), max(b, cell.right)) for (a, b), cell in zip(spans, line.cells, strict=True)
        ]
    headings = [""] * len(spans)
    for line in lines:
        placed = {n: cell.text for n, cell in enumerate(line.cells)} if line in full else None
        for column, text in (placed or _over_groups(line, spans, headings) or _over(line, spans)).items():
            below = headings[column]
            is_broken = re.search(r"[^\W\d]-$", text) and below[:1].islower()
            headings[column] = text[:-1] + below if is_broken else f"{text} {below}".strip()
    return headings


def _is_one_each(cells: list[Phrase], spans: list[Span]) -> bool:
    return len(cells) == len(spans) and not any(
        overlaps(cell, span) and not overlaps(cell, spans[n])
        for n, cell in enumerate(cells)
        for span in spans
    )


def _over_groups(line: PdfLine, spans: list[Span], headings: list[str]) -> dict[int, str]:
    """Spread names such as “Horizontal” and “Vertical” over the like groups of columns below them."""
    names = [cell for cell in line.cells if not names_frequency(cell.text)]
    columns = [n for n, heading in enumerate(headings) if heading and not names_frequency(heading)]
    if len(names) < 2 or len({cell.text for cell in names}) < len(names):
        return {}
    width, rest = divmod(len(columns), len(names))
    below = [headings[n] for n in columns]
    if rest or not width or below != below[:width] * len(names):
        return {}
    others = PdfLine(line.page, [cell for cell in line.cells if cell not in names])
    return _over(others, spans) | {column: names[n // width].text for n, column in enumerate(columns)}


def _over(line: PdfLine, spans: list[Span]) -> dict[int, str]:
    placed: dict[int, str] = {}
    for cell in line.cells:
        for column in (n for n, span in enumerate(spans) if overlaps(cell, span)):
            placed[column] = f"{placed.get(column, '')} {cell.text}".strip()
    for cell in (each for each in line.cells if not any(overlaps(each, span) for span in spans)):
        distances = [max(left - cell.right, cell.left - right) for left, right in spans]
        column = distances.index(min(distances))
        if 0 < sum(left < cell.left for left, _ in spans) < len(spans) or min(distances) < 2 * cell.size:
            placed.setdefault(column, cell.text)
    return placed
