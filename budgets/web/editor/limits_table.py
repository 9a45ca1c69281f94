"""A row's limits against frequency, as they are typed or pasted."""

import re
from functools import lru_cache

from budgets.metrology import parse_frequency, parse_limits, parse_number
from budgets.metrology.document.row_sources import MAX_POINTS
from budgets.metrology.notation import without_unit

_HEADING = re.compile(r"\s*(f\b|freq|[kmg]?hz)", re.IGNORECASE)
_HERTZ = re.compile(r"(?<![a-z])[kmg]?hz", re.IGNORECASE)
# A space parts two cells only between two figures: not in “30 MHz”, “± 1.5” or “+1 / -2”.
_GAP = re.compile(r"(?<![-−+±/ ]),? +(?=[-−+±]? ?[0-9.])")


@lru_cache(maxsize=8)  # a long table is read once, and not at each keystroke in another row
def parse_limits_table(text: str, frequency_unit: str, unit: str) -> list[list[float]]:
    """Lines of hertz, plus and minus. `frequency_unit` is that of bare frequencies, and may be empty."""
    lines = [(number, line) for number, line in enumerate(text.splitlines(), 1) if line.strip()]
    heading = lines.pop(0)[1] if len(lines) > 1 and _HEADING.match(lines[0][1]) else ""
    if stated := _HERTZ.search(heading):
        if frequency_unit and frequency_unit.lower() != stated[0].lower():
            raise ValueError(f"the heading gives frequencies in {stated[0]}, but {frequency_unit} is chosen")
        frequency_unit = stated[0]
    if len(lines) > MAX_POINTS:
        raise ValueError(f"has {len(lines):,} lines; the limit is {MAX_POINTS:,}")
    table = []
    for number, line in lines:
        try:
            table.append(_point(_cells(line), frequency_unit, unit))
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None
    frequencies = [point[0] for point in table]
    return table[::-1] if frequencies != sorted(frequencies) == frequencies[::-1] else table


def _cells(line: str) -> list[str]:
    cells = re.split(r"[\t;]", line) if re.search(r"[\t;]", line) else _GAP.split(line.strip())
    # An empty third cell may be a missing lower limit, so it is not dropped.
    if len(cells) not in (2, 3) or not all(cell.strip() for cell in cells):
        raise ValueError(
            "give a frequency and its limits, or a frequency, plus and minus, with no empty cell"
        )
    return [cell.strip() for cell in cells]


def _point(cells: list[str], frequency_unit: str, unit: str) -> list[float]:
    frequency, *limits = cells
    if frequency[-1].isdigit() and not frequency_unit:
        raise ValueError(f"give the unit of “{frequency[:40]}”, or choose one for all the frequencies")
    hertz = parse_frequency(f"{frequency} {frequency_unit}" if frequency[-1].isdigit() else frequency)
    if len(limits) == 1:
        return [hertz, *parse_limits(limits[0], unit)]
    plus, minus = (parse_number(without_unit(cell, unit)) for cell in limits)
    if plus < 0:
        raise ValueError("the upper limit comes first, and must not be negative")
    return [hertz, plus, abs(minus)]
