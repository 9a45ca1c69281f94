"""The budgets of one table: one, or one for each band that has columns of its own."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

from budgets.metrology import Catalogue
from budgets.metrology.document.budget import FORMAT
from budgets.readers.budget_sheet.budget_unit import settle_unit
from budgets.readers.budget_sheet.cells import (
    Cell,
    decimal_mark,
    figure_in,
    says_nothing,
    text_of,
    words,
)
from budgets.readers.budget_sheet.columns import BudgetColumn
from budgets.readers.budget_sheet.conditions import conditions_in, fact_in, variant_in, without_conditions
from budgets.readers.budget_sheet.coverage import coverage_of
from budgets.readers.budget_sheet.doubts import note_doubts
from budgets.readers.budget_sheet.draft import NO_UNIT, Draft, DraftRow
from budgets.readers.budget_sheet.quantities import propose_covers, propose_type
from budgets.readers.budget_sheet.rows import read_row
from budgets.readers.budget_sheet.table import TOTALS, BudgetTable, SheetLine
from budgets.readers.budget_sheet.totals import totals_of
from budgets.readers.budget_sheet.units import unit_for_all
from budgets.readers.budget_sheet.vocabulary import ROLES, VALUE_ROLES
from budgets.readers.errors import ReadError

HOW_TO_STORE = (
    "Open the file in Excel or LibreOffice, let it recalculate (F9), save it, and import it again; "
    "or copy the cells there and paste them here."
)
_INPUTS = (
    "name",
    "limits",
    "plus",
    "minus",
    "distribution",
    "k",
    "sensitivity",
    "estimate",
    "uncorrected",
    "dof",
)
_FIGURES = (*VALUE_ROLES, "divisor", "k", "sensitivity", "estimate", "variance")
_UNNAMED_SHEET = re.compile(r"(sheet|tabelle|feuille?|blatt|table) ?\d*|")


def drafts_of(table: BudgetTable, catalogue: Catalogue, file_name: str) -> list[Draft]:
    rows = table.of_kind("row")
    if not rows:
        return []
    drafts = []
    for variant in table.variants:
        columns = [column for column in table.columns if column.variant in ("", variant)]
        first = next((table.panel.letter(c.index) for c in columns if variant and c.variant), "")
        opening = next(line for line in table.lines if line.kind in ("heading", "about", "title", "row"))
        place = f"lines {rows[0].number} to {rows[-1].number}"
        source = ", ".join(
            filter(None, (table.panel.name and f"sheet “{table.panel.name}”", place, variant, table.label))
        )
        draft = Draft(f"{opening.key}/{first or 'all'}", source[0].upper() + source[1:], {}, [])
        draft.table_key = table.key
        _check_stored(draft, table, columns)
        draft.totals = totals_of(table, columns, variant)
        unit = _read_entries(draft, table, columns, catalogue)
        if not table.panel.exported:
            _describe(draft, table, variant, unit, file_name, catalogue)
        draft.notes += _left_out(table, columns)
        note_doubts(draft, table, columns)
        drafts.append(draft)
    return drafts


def append_part(draft: Draft, part: Draft, catalogue: Catalogue) -> None:
    """Add the rows and totals of a table that goes on with the budget."""
    unit, own = draft.head["unit"], part.head["unit"]
    if NO_UNIT != unit != own != NO_UNIT:
        draft.questions.append(f"Are the rows in {own} converted to {unit}? They were taken as they stand.")
    draft.head = part.head | {name: each for name, each in draft.head.items() if each != NO_UNIT}
    draft.source += f", and {part.source[0].lower()}{part.source[1:]}"
    draft.entries += part.entries
    draft.totals += part.totals
    draft.notes += part.notes
    draft.questions += part.questions
    draft.possible_causes += part.possible_causes
    _name_rows(draft.entries, catalogue)


def _check_stored(draft: Draft, table: BudgetTable, columns: Sequence[BudgetColumn]) -> None:
    roles = {column.index: column.role for column in columns}
    needed = {*_INPUTS} | ({"divisor"} if "distribution" not in roles.values() else set())
    needed |= {"u", "contribution"} if not {"limits", "plus"}.intersection(roles.values()) else set()
    places = [
        (f"{table.panel.letter(index)}{line.number}", line.kind == "row" and roles[index] in needed)
        for line in table.of_kind("row", *TOTALS)
        for index in sorted(line.unstored.intersection(roles))
    ]
    # An export's own formulas follow from its other sheets, which are read instead.
    inputs = [place for place, is_input in places if is_input and not table.panel.exported]
    if cells := inputs or [place for place, _ in places]:
        listed = ", ".join(cells[:6]) + (f" and {len(cells) - 6} more" if len(cells) > 6 else "")
        found = f"The sheet “{table.panel.name}” has formulas saved without their values ({listed})"
        if inputs:
            raise ReadError(f"{found}. {HOW_TO_STORE}")
        draft.notes.append(f"{found}, so those figures were not checked. {HOW_TO_STORE}")


def cells_by_role(line: SheetLine, columns: Sequence[BudgetColumn]) -> dict[str, Cell]:
    cells: dict[str, Cell] = {}
    for column in sorted(columns, key=lambda column: bool(column.variant)):
        if (cell := line.cells[column.index]) is None:
            continue
        if column.role == "rationale" and "rationale" in cells:
            cell = f"{text_of(cells['rationale'])}; {text_of(cell)}"
        if column.role in ("u-a", "u-b"):
            cells |= _typed_u(cells.get("u"), cell, column)
            continue
        cells[column.role] = cell
        if column.role in ("limits", "plus", "u", "contribution"):
            cells["heading" if column.role in ("limits", "plus") else f"{column.role} heading"] = (
                column.heading
            )
    return cells


def _typed_u(other: Cell, cell: Cell, column: BudgetColumn) -> dict[str, Cell]:
    """A row with a u of each type has their root sum of squares."""
    if says_nothing(cell):
        return {}
    if other is None:
        return {"u": cell, "evaluation": column.role[-1], "u heading": column.heading}
    first, second = figure_in(other), figure_in(cell)
    return {"u": math.hypot(first.value, second.value) if first and second else "?", "evaluation": None}


def _read_entries(
    draft: Draft, table: BudgetTable, columns: Sequence[BudgetColumn], catalogue: Catalogue
) -> str:
    """Returns the budget's unit."""
    decimal = decimal_mark(cell for line in table.of_kind("row") for cell in table.cells(line, *_FIGURES))
    section, run, units = "", 0, []
    for line in table.lines:
        if line.kind == "section":
            section, run = " ".join(map(text_of, table.cells(line, "name") or [line.text])).rstrip(": "), 0
        elif line.kind in TOTALS:
            section = ""
        elif line.kind == "row":
            cells, entry = (
                cells_by_role(line, columns),
                DraftRow(f"{draft.key}:{line.number}", line.number, {}),
            )
            entry.row |= {"symbol": "", "name": "", "plus": None, "minus": None}
            units.append(read_row(entry, cells, decimal))
            if "name" not in cells and not table.panel.exported:
                # An indented name often stands in a column of its own.
                spare = (line.cells[c.index] for c in columns if c.role == "ignore" and not c.heading)
                entry.row["name"] = next((cell[:300] for cell in spare if isinstance(cell, str)), "")
            if "group" in cells or table.panel.exported:
                section, run = text_of(cells.get("group")), 0
            if section:
                entry.row["group"] = section[:120]
            if any(column.role == "covers" for column in columns):
                _read_covers(entry, text_of(cells.get("covers")), catalogue)
            elif covers := propose_covers(entry.row["name"], "" if run else section, catalogue):
                entry.row["covers"] = covers
            run += 1
            draft.entries.append(entry)
    if any(each.row.get("sensitivity", 1) != 1 and "sensitivity" not in each.notes for each in draft.entries):
        for entry in draft.entries:
            if entry.row["plus"] and "sensitivity" not in entry.row | entry.notes:
                entry.notes["sensitivity"] = "it has no sensitivity, where other rows do, so 1 was taken"
    _mark_scu_rows(draft)
    _pad_decimals(draft)
    _name_rows(draft.entries, catalogue)
    return settle_unit(draft, table, columns, units)


def _read_covers(entry: DraftRow, text: str, catalogue: Catalogue) -> None:
    keys = {words(title): key for key, title in catalogue.quantities.items()}
    if covers := [keys.get(words(part), part.strip()) for part in re.split("[,;]", text) if part.strip()]:
        entry.row["covers"] = covers


def _mark_scu_rows(draft: Draft) -> None:
    """Rows that stand between the MIU and the SCU count in the SCU alone."""
    miu, scu = ([total.line for total in draft.totals if total.of == name] for name in ("miu", "scu"))
    if miu and scu and (draft.entries[0].line or 0) < miu[0]:
        for entry in draft.entries:
            if miu[0] < (entry.line or 0) < scu[-1]:
                entry.row["scu_only"] = True


def _pad_decimals(draft: Draft) -> None:
    """Among figures such as 0.87, a 0.5 is 0.50 that lost its zero, and no licence for anything to 0.55."""
    for role in ("u", "contribution", "variance"):
        entries = [entry for entry in draft.entries if role in entry.stated]
        most = max((entry.stated[role].decimals for entry in entries), default=0)
        for entry in entries:
            figure = entry.stated[role]
            if figure.value < 9.5 * figure.step and figure.decimals < most:
                entry.stated[role] = replace(
                    figure, decimals=min(most, figure.decimals + (1 if figure.value else 2))
                )


def _name_rows(entries: Sequence[DraftRow], catalogue: Catalogue) -> None:
    """Every row needs a name, and a symbol of its own that an equation could use."""
    written = [re.sub(r"\W+", "_", re.sub(r"(?<=^[δΔ∆]) ", "", each.row["symbol"])) for each in entries]
    written = [re.sub(r"^[\d_]+", "", symbol) for symbol in written]
    taken, used = set(written), set()
    for number, (entry, symbol) in enumerate(zip(entries, written, strict=True), 1):
        row = entry.row
        row["name"] = row["name"] or row["symbol"] or f"Line {entry.line}"
        if symbol != row["symbol"]:
            symbol = symbol.rstrip("_")
        if not symbol or symbol in used:
            covers = row.get("covers", [])
            base = symbol or (len(covers) == 1 and catalogue.symbols.get(covers[0])) or f"X_{number}"
            base = base[:35]
            options = (base, *(f"{base}{'' if '_' in base else '_'}{n}" for n in range(2, len(entries) + 3)))
            symbol = next(option for option in options if option not in taken and option not in used)
        used.add(symbol)
        row["symbol"] = symbol


def _describe(
    draft: Draft, table: BudgetTable, variant: str, unit: str, file_name: str, catalogue: Catalogue
) -> None:
    facts, texts = {}, []
    for line in table.of_kind("about", "title"):
        if fact := fact_in(line.cells, exported=False):
            facts[fact[0]] = fact[1]
        texts.append(re.sub(r"[\x00-\x20]+", " ", line.text.replace(" | ", " ")))
    sheet = "" if _UNNAMED_SHEET.fullmatch(words(table.panel.name)) else table.panel.name
    stem = re.sub(r"^.*[/\\]|\.\w{2,4}$|[\x00-\x1f]", "", file_name)
    nearest = texts[::-1]
    titles = [text for text in nearest if ":" not in text[:20] or variant_in(text)]
    telling = (
        text
        for text in titles
        if re.search("budget|bilan", words(text)) or propose_type(catalogue, [text]) != "general"
    )
    title = (
        facts.get("title")
        or next(telling, None)
        or next(iter(titles), None)
        or sheet
        or stem
        or "Imported budget"
    )
    headings = [column.heading for column in table.columns if column.role in VALUE_ROLES and not variant]
    labels = [variant, table.label, *headings, *nearest, sheet]
    draft.hints = [title, *nearest, sheet, stem]
    detail = variant or table.label or next((found for text in labels if (found := variant_in(text))), "")
    if detail and words(detail) not in words(title):
        title = f"{title[:190]}, {detail}"
    below = [line.text for line in table.of_kind("note")]
    unit = facts.get("unit") or unit or next(filter(None, map(unit_for_all, [*nearest, *below])), NO_UNIT)
    draft.head = {"format": FORMAT, "title": title[:300], "measurement_type": "general", "unit": unit}
    draft.head |= conditions_in(labels)
    if measurand := {key.partition(".")[2]: text for key, text in facts.items() if "." in key}:
        draft.head["measurand"] = measurand
    if "assumptions" in facts:
        draft.head["assumptions"] = facts["assumptions"]
    if coverage := coverage_of(draft, table):
        draft.head["coverage"] = coverage


def _left_out(table: BudgetTable, columns: Sequence[BudgetColumn]) -> list[str]:
    notes = [f"Line {line.number} was not imported: “{line.text[:120]}”." for line in table.of_kind("note")]
    if table.panel.exported:
        return notes
    notes += [
        f"Line {line.number} was taken as a total, as it follows from the rows above: “{line.text[:120]}”."
        for line in table.of_kind(*TOTALS)
        if line.total_column is not None
    ]
    notes += [
        f"Line {line.number} was left out as a subtotal: “{line.text[:120]}”."
        for line in table.of_kind("subtotal")
    ]
    rows = table.of_kind("row")
    alike: dict[str, list[int]] = {}
    for line in rows:
        alike.setdefault(
            words(without_conditions(text_of(cells_by_role(line, columns).get("name")))), []
        ).append(line.number)
    notes += [
        f"Lines {', '.join(map(str, numbers))} name the same quantity, and all count. If they "
        "are alternatives, "
        "as for different bands, import only one or part them into budgets."
        for name, numbers in alike.items()
        if name and len(numbers) > 1
    ]
    for column in columns:
        if not column.recognised and any(line.cells[column.index] is not None for line in rows):
            name = f"Column {table.panel.letter(column.index)}" + (
                f" (“{column.heading[:40]}”)" if column.heading else ""
            )
            use = (
                "was not used"
                if column.role == "ignore"
                else f"was taken, by its contents, as: {ROLES[column.role]}"
            )
            notes.append(f"{name} {use}.")
    if not any(column.role in VALUE_ROLES for column in columns):
        notes.append("No column was found for the limits.")
    return notes
