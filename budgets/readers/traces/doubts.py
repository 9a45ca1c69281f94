"""What is asked before a reading is used: numbers left over, and units not understood."""

import math
import re
from bisect import bisect_right
from collections.abc import Iterator

from budgets.metrology import Problem
from budgets.readers.errors import ReadError
from budgets.readers.files.cells import column_letters
from budgets.readers.traces import evidence, settings, units, words
from budgets.readers.traces.finding import Found
from budgets.readers.traces.layout import FREQUENCY_ROLES, TableLayout
from budgets.readers.traces.region import MarkedRegion
from budgets.readers.traces.rows import NumberRow
from budgets.readers.traces.tables import place
from budgets.readers.traces.trace_file import Kind

_OTHER_AXES = {
    "a wavelength": r"wavelength|wellenlange|longueur d onde|^(lambda|λ)\b|\bnm$",
    "a time": r"^(time|zeit|temps)\b|\s([mμun]?s|sec)$",
    "a length": r"^(distance|height|length|abstand)\b|\s[cmμ]m$",
    "an angle": r"^(angle|azimuth|theta|phi|winkel)\b",
}
_SETTING = (
    r"\b(temp\w*|humidity|[rv]bw|bandwidth|points?|values|count|sweeps?|ref\w*|att\w*|time|date|page|"
    r"version|span|start|stop|offset|serial|trace|scan)\b"
)
_MULTIPLIER = re.compile(r"(?i)(?:multiplier|scal(?:e|ing) factor)\W*(?!1(?:[.,]0*)?(?![\d.,e]))\d")


def check_units(layout: TableLayout) -> None:
    """Refuse an axis that is no frequency, and ask for a unit whose prefix or factor is not understood."""
    is_swept = settings.has_sweep(layout.lines)
    for column in layout.having("frequency") or ([] if is_swept else layout.columns[:1]):
        if not column.chosen.role and not words.names_frequency(column.heading) and column.unit is None:
            for what, pattern in _OTHER_AXES.items():
                if words.says(pattern, column.heading):
                    raise ReadError(
                        f"The table runs against {what} in {column}, not against frequency.", field="columns"
                    )
    stated = [
        row.text
        for row in layout.own[-60:]
        if _MULTIPLIER.search(row.text)
        or (words.says(r"^\w* ?(axis )?units?\b", row.text) and units.has_factor(row.text))
    ]
    for column in layout.having(*FREQUENCY_ROLES, "value", "value-to", "uncertainty"):
        unclear = [column.heading] if units.has_factor(column.heading) else stated
        if unclear and column.chosen.unit is None:
            column.unit = None
            raise ReadError(
                f"“{' '.join(unclear[0].split())[:60]}” has a prefix or factor that is not understood. "
                f"Say which unit the numbers in column {column.id} are in, or save them in a plain unit.",
                field="columns",
            )


def check_columns(layouts: list[TableLayout], kind: Kind) -> None:
    for layout in layouts if kind == "scan" else ():
        _check_unread_levels(layout)
    doubts = [column.doubt for layout in layouts for column in layout.columns if column.doubt]
    if doubts:
        raise ReadError(*(Problem("columns", f"{doubt} Say what the column holds.") for doubt in doubts[:5]))


def _check_unread_levels(layout: TableLayout) -> None:
    """Let no odd spelling of its cells lose a column in a level's unit."""
    table = layout.table
    for index, heading in layout.headings.items():
        if (
            index not in table.numeric
            and index < table.tags.shape[1]
            and units.is_level(units.unit_in(heading)[0])
        ):
            texts = table.texts(index).values()
            if text := next((each for each in texts if re.search(r"\d", each)), None):
                raise ReadError(f"“{text}” in column {column_letters(index)} is not a number. Correct it.")


def check_rows(layout: TableLayout, found: Found, kind: Kind, region: MarkedRegion | None) -> None:
    """Refuse a row that has a value and would not be read."""
    frequencies = layout.having("frequency")
    if not frequencies:
        return
    key = frequencies[0].index
    for row, is_certain in _rows_nearby(layout, found, region.first_line if region else 1):
        levels = [each for each in layout.having("value") if each.index in row.numbers]
        if not levels or not set(row.numbers) <= set(layout.table.numeric) or settings.is_setting(row):
            continue
        label = row.cell(key)
        if kind == "calibration":
            # Certificates have many other figures around a table, so only a point such as “about 30” counts.
            is_lost = is_certain and bool(re.fullmatch(r"[^\W\d]+\.? [\d.,]+ ?(?i:[kmg]?hz)?", label))
            is_lost = is_lost and not words.says(rf"{_SETTING}|^(note|table|seite|port)", label)
        elif key in row.numbers:
            is_lost = layout.table.first_row.first not in layout.table.first_row.numbers and is_certain
        elif re.search(r"[^\W\d]{2}", label) or (label and re.search(r"[^\W\d]{2}", row.cell(0))):
            is_lost = is_certain and not words.says(_SETTING, f"{row.cell(0)} {label}")
        else:
            is_lost = True
        is_summary = (
            row.line > layout.table.lines[-1]
            and not re.search(r"\d", label)
            and bool(re.search(r"[^\W\d]", row.text))
            and row.cell(0) != layout.table.first_row.cell(0)
            and all(
                evidence.is_summary(row.numbers[each.index].value, layout.numbers(each)) for each in levels
            )
        )
        if is_lost and not is_summary:
            where = place(layout.table.sheet, row.line)
            what = "value" if kind == "calibration" else "level"
            cause = "would not be read" if key in row.numbers else "has no frequency"
            raise ReadError(
                f"The {what} in {where[0].lower()}{where[1:]} {cause}: {row.quoted}. "
                "Correct or delete it, or mark the region to read."
            )


def _rows_nearby(layout: TableLayout, found: Found, first_line: int) -> Iterator[tuple[NumberRow, bool]]:
    """Yield the rows at and inside a table's edges, and whether they cannot be settings of a table."""
    table = layout.table
    starts = [each.first_row.line for each in found.tables if each.sheet == table.sheet]
    end = min((line for line in starts if line > table.first_row.line), default=math.inf)
    notes, is_last = (
        [row for row in found.notes_by_sheet.get(table.sheet, []) if row.line < end],
        end == math.inf,
    )
    own = {row.line for row in layout.own}
    headed = min((row.line for row in table.above if row.line not in own), default=None)
    start = bisect_right(notes, table.first_row.line, key=lambda row: row.line)
    for row in reversed(table.above):
        if not row.numbers or row.line == headed or row.line < first_line:
            break
        yield row, headed is not None and row.line > headed
    is_adjacent = True
    for row in notes[start:]:
        if row.line < table.lines[-1]:
            yield row, True
            continue
        is_adjacent = is_adjacent and bool(row.numbers)
        is_bare = len(row.numbers) == sum(map(bool, row.cells))
        if is_adjacent or is_bare or (is_last and len(row.numbers) == len(table.numeric) > 1):
            yield row, is_last
