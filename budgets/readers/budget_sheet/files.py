"""A file's budgets: from a workbook, a text table, an export or a JSON document."""

import re
from dataclasses import dataclass, field, replace

from budgets.metrology import Catalogue, parse_document
from budgets.readers.budget_sheet.choosing import choose_reading, is_budget
from budgets.readers.budget_sheet.continuing import join_continued, relate_neighbours
from budgets.readers.budget_sheet.corrections import Corrections
from budgets.readers.budget_sheet.direction import runs_across
from budgets.readers.budget_sheet.draft import Draft, DraftRow
from budgets.readers.budget_sheet.exported import restore, split_export
from budgets.readers.budget_sheet.from_table import HOW_TO_STORE, append_part, drafts_of
from budgets.readers.budget_sheet.layout import panels_of, tables_of
from budgets.readers.budget_sheet.marking import MarkedSheet, mark_sheet
from budgets.readers.budget_sheet.table import BudgetTable
from budgets.readers.errors import too_large
from budgets.readers.files import text
from budgets.readers.files.grids import is_workbook, is_xls, read_grids
from budgets.readers.files.json_document import load_document_json

MAX_BUDGETS, MAX_CELLS_IN_FILE = 100, 100_000
_PERCENTAGES_IN_XLS = (
    "Every limit is below 1. If the sheet shows them as percentages, they were read 100 times too small, "
    "since an xls file’s formats are not read: save it as xlsx."
)
_GARBLED = "The file is not in UTF-8, so its names may be garbled. Choose its encoding."


@dataclass
class BudgetFile:
    drafts: list[Draft] = field(default_factory=list)
    tables: list[BudgetTable] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    sheets: list[MarkedSheet] = field(default_factory=list)
    # The one chosen, which is empty if none is. None where the file leaves no choice.
    encoding: str | None = None


def read_budgets(content: bytes, *, name: str, catalogue: Catalogue, corrections: Corrections) -> BudgetFile:
    if re.match(rb'[\xef\xbb\xbf\xff\xfe]{0,3}[\s\0]*\{[\s\0]*["}]', content[:2000]):
        document = parse_document(load_document_json(content)).as_dict()
        head = {name: value for name, value in document.items() if name != "contributions"}
        entries = [DraftRow(f"json:{at}", None, row) for at, row in enumerate(document["contributions"], 1)]
        return BudgetFile([Draft("json", "Budget document", head, entries)])
    is_text, encoding = (
        not is_workbook(content),
        corrections.choice("file", "encoding", ["", *text.ENCODINGS]),
    )
    export = split_export(read_grids(content, ragged=True, encoding=encoding or ""), is_text=is_text)
    found = BudgetFile(encoding=encoding if is_text else None)
    if is_text and not encoding and content.decode(errors="ignore").encode() != content:
        found.encoding = ""
        found.notes += [_GARBLED] * text.seems_garbled(text.normalised(content))
    cells = 0
    for at, grid in enumerate(export.grids):
        sheet = f"The sheet “{grid.name}”" if grid.name else "The table"
        marked = mark_sheet(grid, str(at + 1), corrections)
        is_open = at not in export.marked and corrections.get(marked.key, "across") is None
        if is_open and runs_across(marked, catalogue):
            marked = replace(marked, across=True)
            found.notes.append(f"{sheet} was read across the page, so its column A is line 1.")
        found.sheets.append(marked)
        if marked.stops_short:
            found.notes.append(f"{sheet} has figures directly after the region {marked.region_text}.")
        panels = panels_of(marked.to_read(), at + 1, corrections, exported=at in export.marked)
        if panels is None:
            found.notes.append(f"{sheet} is too large to be a budget, and was passed over.")
            continue
        cells += sum(cell is not None for panel in panels for line in panel.lines for cell in line.cells)
        if cells > MAX_CELLS_IN_FILE:
            raise too_large(
                f"The file has over {MAX_CELLS_IN_FILE:,} filled cells. Import its budgets apart."
            )
        tables = [
            chosen
            for panel in panels
            if panel.lines
            for table in join_continued(tables_of(panel, corrections, catalogue), catalogue)
            for chosen in choose_reading(table, corrections, catalogue)
        ]
        drafts = list[Draft]()
        relate_neighbours([each for each in tables if is_budget(each) and each.of_kind("row")], catalogue)
        for table in filter(is_budget, tables):
            for draft in drafts_of(table, catalogue, name):
                if table.continues:
                    append_part(drafts[-1], draft, catalogue)
                    continue
                if table.panel.exported:
                    restore(draft, table, export)
                elif is_xls(content) and all((each.row.get("plus") or 0) < 1 for each in draft.entries):
                    draft.notes.append(_PERCENTAGES_IN_XLS)
                drafts.append(draft)
                if len(found.drafts) + len(drafts) > MAX_BUDGETS:
                    raise too_large(f"The file holds more than {MAX_BUDGETS} budgets. Import it in parts.")
        if not drafts and (tables or grid.unstored_formulas):
            unstored = f" It has formulas saved without their values. {HOW_TO_STORE}" * bool(
                grid.unstored_formulas
            )
            found.notes.append(f"{sheet} holds no budget that could be recognised.{unstored}")
        elif passed := [table for table in tables if not (is_budget(table) and table.of_kind("row"))]:
            spans = ", ".join(f"{table.lines[0].number} to {table.lines[-1].number}" for table in passed)
            found.notes.append(f"{sheet} has lines that belong to no budget and were not imported: {spans}.")
        found.drafts += drafts
        found.tables += tables
    return found
