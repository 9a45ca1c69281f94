"""Reading back an export: its table is read like any sheet, and this adds what a table cannot hold.

Readings, frequency tables and correlations follow in blocks that the user may edit. A last block keeps
each row as it was stored and as it was shown, so that an overtyped cell can be told from the others.
"""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from budgets.metrology import InputError, parse_frequency
from budgets.metrology.calculators.type_a import type_a
from budgets.metrology.document.budget import FORMAT
from budgets.metrology.document.rows import ROW_DEFAULTS, ROW_FIELDS, RowData
from budgets.readers.budget_sheet.amending import DERIVATIONS, put
from budgets.readers.budget_sheet.cells import Cell, figure_in, read_figure, text_of
from budgets.readers.budget_sheet.conditions import FACT_LABELS, fact_in
from budgets.readers.budget_sheet.draft import Draft, DraftRow
from budgets.readers.budget_sheet.table import BudgetTable
from budgets.readers.errors import ReadError
from budgets.readers.files.grids import Grid
from emclab.csv_text import safe_cell

READINGS, FREQUENCIES = "emclab: readings", "emclab: limits by frequency"
CORRELATIONS, MODEL, DETAILS = "emclab: correlations", "emclab: model", "emclab: details"
FREQUENCY_HEADING = "Frequency (Hz)"
WHOLE_BUDGET = "(budget)"
SETTINGS = {name: ROW_FIELDS[name].label for name in ("of", "small_sample", "reference_value")}
# The table's columns: figures, then descriptions. The details keep every other field of a row.
SHOWN = ("distribution", "plus", "minus", "k", "estimate", "sensitivity", "dof", "evaluation", "uncorrected")
DESCRIBED = ("symbol", "name", "group", "category", "scu_only", "covers", "rationale")
_LIMITS = ("distribution", "plus", "minus", "k")
_NUMBERED = list[tuple[int, list[Cell]]]


@dataclass
class Export:
    grids: list[Grid]
    blocks: dict[tuple[str, str], _NUMBERED]
    # The sheets, by position, that hold an exported table.
    marked: set[int]


def split_export(grids: Sequence[Grid], *, is_text: bool) -> Export:
    """The grids without an export's blocks, and those blocks by their marker and key."""
    export = Export([], {}, set())
    for number, grid in enumerate(grids):
        if any(row[:2] == ["Format", FORMAT] for row in grid.rows[:40]):
            export.marked.add(number)
    for grid in grids:
        rows, block = list[list[Cell]](), None
        for at, row in enumerate(grid.rows if export.marked else ()):
            if is_text:
                row = list(map(_unguarded, row))
            if row and row[0] in (READINGS, FREQUENCIES, CORRELATIONS, MODEL, DETAILS) and not any(row[2:]):
                block = export.blocks[str(row[0]), text_of([*row, None][1])] = []
            elif block is None:
                rows.append(row)
            elif any(cell is not None for cell in row):
                block.append((at + 1, [*row, None, None]))
        export.grids.append(replace(grid, rows=rows) if export.marked else grid)
    return export


def _unguarded(cell: Cell) -> Cell:
    return cell[1:] if isinstance(cell, str) and cell[:1] == "'" and safe_cell(cell[1:]) == cell else cell


def restore(draft: Draft, table: BudgetTable, export: Export) -> None:
    details = _details(export)
    draft.head = details.get(WHOLE_BUDGET, {}) | _head(table) | {"format": FORMAT}
    if not details:
        draft.notes.append(
            "Only the export’s table was found. Whatever it had on other sheets, such as readings, frequency "
            "tables, calculators and correlations, is not imported."
        )
    symbols: dict[str, str] = {}
    for entry, line in zip(draft.entries, table.of_kind("row"), strict=True):
        entry.foreign_unit = ""
        if key := text_of(next(iter(table.cells(line, "data_key")), None)):
            symbols.setdefault(key, entry.row["symbol"])
            unstored = {column.role for column in table.columns if column.index in line.unstored}
            _restore_row(entry, key, details.get(key), export, unstored)
        if draft.head.get("model"):
            entry.row.pop("sensitivity", None)
            entry.notes.pop("sensitivity", None)
    if pairs := export.blocks.get((CORRELATIONS, ""), [])[1:]:
        draft.head["correlations"] = [
            [
                *(symbols.get(text_of(cell), text_of(cell)) for cell in cells[:2]),
                _number(cells[2], "correlations", at),
            ]
            for at, cells in pairs
        ]


def _details(export: Export) -> dict[str, Any]:
    texts: dict[str, str] = {}
    for _, (key, chunk, *_) in export.blocks.get((DETAILS, ""), [])[1:]:
        texts[text_of(key)] = texts.get(text_of(key), "") + text_of(chunk)[1:-1]
    try:
        details = {key: json.loads(text) for key, text in texts.items()}
        whole = [details.get(WHOLE_BUDGET, {})]
        parts = [
            each[part] for key, each in details.items() if key != WHOLE_BUDGET for part in ("row", "shown")
        ]
        if all(isinstance(part, dict) for part in whole + parts):
            return details
    except (ValueError, TypeError, KeyError, RecursionError):
        pass
    raise ReadError(
        f"The lines under “{DETAILS}” were altered. Restore them, or delete them to import the table alone."
    )


def _head(table: BudgetTable) -> dict[str, Any]:
    facts = dict(fact for line in table.of_kind("about") if (fact := fact_in(line.cells, exported=True)))
    given: dict[str, Any] = {name: text for name, text in facts.items() if text}
    for name in given.keys() & {"low", "high", "distance_m", "k", "probability"}:
        try:
            given[name] = (
                parse_frequency(given[name]) if name in ("low", "high") else read_figure(given[name]).value
            )
        except ValueError as error:
            raise ReadError(f"{FACT_LABELS[name]}: {error}.") from None
    if "review_by" in given:
        given["review_by"] = given["review_by"].removesuffix("T00:00:00")
    if band := [given.pop(end) for end in ("low", "high") if end in given]:
        if len(band) == 1:
            raise ReadError("The band has only one end. Give both, or neither.")
        given["band_hz"] = band
    # As in the workbook's formula, a probability goes before a fixed k.
    if coverage := [{name: given.pop(name)} for name in ("probability", "k") if name in given]:
        given["coverage"] = coverage[0]
    if measurand := {name.partition(".")[2]: given.pop(name) for name in list(given) if "." in name}:
        given["measurand"] = measurand
    return given


def _number(cell: Cell, what: str, line: int) -> float:
    try:
        return cell if isinstance(cell, float) else read_figure(cell).value
    except ValueError as error:
        raise ReadError(f"Line {line}, in the {what}: {error}.") from None


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, int | float) and isinstance(other, int | float):
        return math.isclose(one, other, rel_tol=1e-9, abs_tol=1e-15)
    return bool(one == other)


def _restore_row(entry: DraftRow, key: str, details: Any, export: Export, unstored: set[str]) -> None:
    read = entry.row
    stored, shown = (details["row"], details["shown"]) if details else ({}, {})
    data = _readings(key, export) | _frequency_table(key, export)
    if not details and not data:
        return
    # What the cells may hold without having been overtyped: what was exported, or what the blocks now give.
    untouched = [shown, *_recalculated(data, read)]
    edited = {
        name
        for name in SHOWN
        if name not in unstored
        and not any(
            _same(read.get(name, ROW_DEFAULTS.get(name)), each.get(name, ROW_DEFAULTS.get(name)))
            for each in untouched
            if each is shown or name in each
        )
    }
    row = {name: read[name] for name in DESCRIBED if name in read} | stored | data
    tabled = "by_frequency" in data or "readings" in data
    lost = details and details.get("block") is not None and not tabled
    # The cells that the row's source fills in.
    fixed = {"plus", "minus"}
    fixed |= {*_LIMITS, "uncorrected"} if row.keys() & {"link", "calculator", "readings"} else set()
    fixed |= {"estimate"} if row.keys() & {"calculator", "readings"} else set()
    fixed |= {"dof"} if "readings" in row else set()
    if lost or (edited & fixed and row.keys() & {*DERIVATIONS}):
        row = {name: value for name, value in row.items() if name not in DERIVATIONS}
        edited, read = {*SHOWN}, read | {name: shown.get(name) for name in unstored.intersection(SHOWN)}
        cause = "its table of data is missing" if lost else "its limits were overtyped"
        entry.notes["limits"] = f"{cause}, so it now has fixed limits and no longer follows its source"
    elif tabled and details and not _unaltered(data, details.get("block")):
        row = {name: value for name, value in row.items() if name not in ("link", "basis")}
    if not edited & {*_LIMITS}:
        entry.notes = {
            name: note for name, note in entry.notes.items() if name not in ("limits", "distribution", "k")
        }
    for name in edited | ({"k"} if "distribution" in edited else set()):
        put(row, name, read.get(name))
    entry.row = row


def checksum(data: RowData) -> float:
    """Changes when a block is edited, but not when a spreadsheet drops a figure's last digit."""
    values = data.get("readings") or [value for point in data.get("by_frequency", ()) for value in point]
    return math.fsum(math.asinh(value) * (1 + at % 7) for at, value in enumerate(values)) + len(values)


def _unaltered(data: RowData, before: Any) -> bool:
    return isinstance(before, float) and abs(checksum(data) - before) < 1e-6


def _readings(key: str, export: Export) -> RowData:
    lines = export.blocks.get((READINGS, key))
    if lines is None:
        return {}
    labelled = {text_of(cells[0]): (line, cells[1]) for line, cells in lines if cells[1] is not None}
    data: RowData = {}
    for name, label in SETTINGS.items():
        if label in labelled:
            line, cell = labelled[label]
            data[name] = (
                _number(cell, f"readings of {key}", line) if name == "reference_value" else text_of(cell)
            )
    figures = [(line, cells[1]) for line, cells in lines if cells[0] is None or figure_in(cells[0])]
    return data | {
        "readings": [_number(cell, f"readings of {key}", line) for line, cell in figures if cell is not None]
    }


def _frequency_table(key: str, export: Export) -> RowData:
    lines = export.blocks.get((FREQUENCIES, key))
    if lines is None:
        return {}
    start = next((at + 1 for at, (_, cells) in enumerate(lines) if cells[0] == FREQUENCY_HEADING), 0)
    what = f"frequency table of {key}"
    return {
        "by_frequency": [[_number(cell, what, line) for cell in cells[:3]] for line, cells in lines[start:]]
    }


def _recalculated(data: RowData, read: RowData) -> list[RowData]:
    if "by_frequency" in data:
        points = (
            point
            for point in data["by_frequency"]
            if _same(point[1], read["plus"]) and _same(point[2], read["minus"])
        )
        return [{"plus": point[1], "minus": point[2]} for point in points][:1]
    if "readings" not in data:
        return []
    try:
        now = type_a(**RowData(of="mean") | data)
    except InputError:
        return []
    return [{"plus": now.plus, "minus": now.minus, "estimate": now.estimate_shift, "dof": now.dof}]
