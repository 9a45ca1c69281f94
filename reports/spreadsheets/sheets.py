"""A budget as sheets: the table first, then whatever its formulas refer to."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import cast

from budgets.metrology import Document, InputError
from budgets.metrology.document.budget import FORMAT, Correlation
from budgets.metrology.document.rows import CATEGORIES, DISTRIBUTIONS
from budgets.metrology.engine.frequency import limits_in
from budgets.metrology.engine.result_data import TOTAL_NAMES, ResultData
from budgets.metrology.engine.terms import Term, term_of
from budgets.metrology.equations.syntax import read_equation
from budgets.readers.budget_sheet.conditions import FACT_LABELS
from budgets.readers.budget_sheet.exported import DESCRIBED, DETAILS, SETTINGS, WHOLE_BUDGET, checksum
from reports.spreadsheets.cells import BLANK, Cell, Formula, Sheet
from reports.spreadsheets.model_sheet import model_sheet
from reports.spreadsheets.sources import frequency_sheet, readings_sheet
from reports.spreadsheets.table import COLUMNS, HEADING_LINE, SCU_ONLY, Columns, ExportedRow, row_cells
from reports.spreadsheets.totals import Totals, correlations_sheet

# A cell holds 32,767 characters.
_CHUNK = 8000
_ON_THE_SHEET = {*FACT_LABELS, "format", "measurand", "band_hz", "coverage", "correlations", "contributions"}
_FREQUENCY_LABELS = {"miu": "Worst frequency (Hz)", "scu": "The SCU’s worst (Hz)"}


def budget_sheets(document: Document, result: ResultData | None, origin: str) -> list[Sheet]:
    """`result` is None for a draft with blanks. `origin` says which revision this is."""
    # The formulas need the correlations that shared sources imply, like those that are listed.
    implied = (
        [(*pair["symbols"], pair["r"]) for pair in result.get("correlations", ()) if pair.get("implied")]
        if result
        else []
    )
    document = replace(document, correlations=(*document.correlations, *cast(list[Correlation], implied)))
    rows = document.contributions
    keys = TOTAL_NAMES if any(row.scu_only for row in rows) else TOTAL_NAMES[:1]
    tabulated = document.band_hz and any(row.by_frequency is not None for row in rows)
    hertz: dict[str, float] = {key: _worst(document, result, key) for key in keys if tabulated}
    unused = {
        "uncorrected": not any(row.uncorrected for row in rows),
        "origin": not any(row.basis or row.calculator for row in rows),
        "at_scu": len(hertz) < 2,
        "welch_scu": len(keys) < 2,
    }
    columns = Columns(len(rows), {name for name, is_unused in unused.items() if is_unused})
    facts = _facts(document) | {f"worst_{key}": (_FREQUENCY_LABELS[key], at) for key, at in hertz.items()}
    # Below the rows: a gap, the estimate, five totals each for the MIU and the SCU, and a gap.
    first_fact = HEADING_LINE + len(rows) + 4 + 5 * len(keys)
    fact_cells = {name: f"$B${first_fact + at}" for at, name in enumerate(facts)}
    lines = _lines(document, result, hertz)
    others = _source_sheets(
        lines, [(f"Budget!{fact_cells[f'worst_{key}']}", at) for key, at in hertz.items()]
    )
    estimate = (
        f'=SUMPRODUCT(--({columns.span("scope")}<>"{SCU_ONLY}"),{columns.span("estimate")},'
        f"{columns.span('sensitivity')})"
    )
    if document.model and result:
        estimate = _add_model(document, lines, columns, others)
    totals = [Totals(key, document, lines, columns, result[key] if result else None) for key in keys]
    if document.correlations:
        others.insert(0, correlations_sheet(totals))

    sheet = _empty_table(document, origin, columns)
    sheet.lines += [[] for _ in range(len(rows) + 1)]
    best = Formula(estimate, result["estimate"]) if result else BLANK
    sheet.add(*columns.line({"name": "Best estimate of the measurand", "contribution": best}))
    u_c, *_ = [
        total.add_totals(sheet, fact_cells, f" ({total.key.upper()})" * (len(keys) > 1)) for total in totals
    ]
    for line in lines:
        cells = row_cells(line, columns, has_sensitivity=bool(result or not document.model))
        cells |= {f"welch_{total.key}": total.welch_term(line.index) for total in totals}
        # With correlations, the rows' squares are not their shares.
        cells["share"] = None if document.correlations else totals[0].share(line, u_c)
        sheet.lines[HEADING_LINE + line.index] = columns.line(cells)
    sheet.add()
    for label, value in facts.values():
        sheet.add(label, value)
    return [sheet, *others, _details_sheet(document, lines)]


def _worst(document: Document, result: ResultData | None, key: str) -> float:
    """A frequency inside the worst stretch, where every table gives what it gives all along it."""
    assert document.band_hz
    band = result and (result["worst_band_hz"] if key == "miu" else result.get("scu_worst_band_hz"))
    return (band[0] + band[1]) / 2 if band else document.band_hz[0]


def _facts(document: Document) -> dict[str, tuple[str, Cell]]:
    low, high = document.band_hz or (None, None)
    values = (
        vars(document)
        | vars(document.coverage)
        | {f"measurand.{name}": text for name, text in vars(document.measurand).items()}
        | {"low": low, "high": high, "review_by": document.review_by and document.review_by.isoformat()}
    )
    facts = {name: (label, values[name]) for name, label in FACT_LABELS.items() if name != "title"}
    return facts | ({"u_cispr": ("U_cispr (dB)", document.u_cispr)} if document.u_cispr else {})


def _lines(document: Document, result: ResultData | None, hertz: Mapping[str, float]) -> list[ExportedRow]:
    def term_at(index: int, total: str) -> Term | None:
        at, row = hertz.get(total), document.contributions[index]
        if result and document.model:
            row = replace(row, sensitivity=result["contributions"][index]["sensitivity"])
        try:
            term = term_of(row, document)
        except InputError:
            return None
        if row.by_frequency is None or at is None:
            return term
        if not result:
            return term.with_limits(*limits_in(row.by_frequency, (at, at)))
        figures = result["contributions"][index]
        there = (total == "scu" and figures.get("at_scu_worst")) or figures
        return term.with_limits(there["plus"], there["minus"])

    return [
        ExportedRow(
            index,
            row,
            term := term_at(index, "miu"),
            term_at(index, "scu") if "scu" in hertz else term,
        )
        for index, row in enumerate(document.contributions)
    ]


def _source_sheets(lines: Sequence[ExportedRow], places: Sequence[tuple[str, float]]) -> list[Sheet]:
    sheets = []
    for line in lines:
        if line.row.readings is not None:
            sheet, line.links = readings_sheet(line.index + 1, line.row, line.term)
            sheets.append(sheet)
        elif line.row.by_frequency is not None:
            # Where correlated tables cancel, the result may hold limits that no look-up gives.
            terms = zip((line.term, line.scu_term), places, strict=False)
            found = line.term and all(
                term and math.isclose(term.u, term.u_for(sum(limits_in(line.row.by_frequency, (at, at)))))
                for term, (_, at) in terms
            )
            sheets.append(sheet := frequency_sheet(line.index + 1, line.row, places if found else ()))
            if line.scu_term and not found:
                line.scu_limits = repr(line.scu_term.row.plus), repr(line.scu_term.row.minus)
            if found:
                line.links = {"plus": f"={sheet.at('B6')}", "minus": f"={sheet.at('B7')}"}
                line.scu_limits = sheet.at("C6"), sheet.at("C7")
    return sheets


def _add_model(
    document: Document, lines: Sequence[ExportedRow], columns: Columns, sheets: list[Sheet]
) -> str:
    """Returns the formula of the model's value."""
    model = read_equation(document.model or "", tuple(line.row.symbol for line in lines))
    inputs = [(f"Budget!{columns.cell('estimate', line.index)}", line.shown["estimate"]) for line in lines]
    sheet, sensitivities, value = model_sheet(model, inputs)
    sheets.insert(0, sheet)
    for line, formula in zip(lines, sensitivities, strict=True):
        line.links["sensitivity"] = formula
    return value


def _empty_table(document: Document, origin: str, columns: Columns) -> Sheet:
    sheet = Sheet("Budget", [COLUMNS[name][1] for name in columns.names], freeze_at=f"C{HEADING_LINE + 1}")
    sheet.printed_columns = columns.names.index("evaluation") + 1
    sheet.add(FACT_LABELS["title"], document.title, style="title")
    sheet.add("Exported from", origin)
    sheet.add("Format", FORMAT)
    sheet.add()
    sheet.add(*(COLUMNS[name][0] for name in columns.names), style="heading")
    allowed = {
        "distribution": DISTRIBUTIONS,
        "scope": ("MIU", SCU_ONLY),
        "evaluation": "AB",
        "category": CATEGORIES,
    }
    last = len(document.contributions)
    sheet.choices = {
        f"{columns.cell(name, 0)}:{columns.cell(name, last)}": list(each) for name, each in allowed.items()
    }
    return sheet


def _details_sheet(document: Document, lines: Sequence[ExportedRow]) -> Sheet:
    data = document.as_dict()
    details: dict[str, object] = {
        WHOLE_BUDGET: {name: value for name, value in data.items() if name not in _ON_THE_SHEET}
    }
    for line, row in zip(lines, data["contributions"], strict=True):
        in_blocks = ("by_frequency", "readings", *SETTINGS)
        details[line.row.symbol] = {
            "row": {name: value for name, value in row.items() if name not in (*DESCRIBED, *in_blocks)},
            "shown": line.shown,
            "block": checksum(row) if row.keys() & {*in_blocks} else None,
        }
    sheet = Sheet("Details", [22, 120])
    sheet.add(DETAILS, style="title")
    sheet.add(
        "Data key", "What an import needs besides the other sheets. Leave it as it is.", style="heading"
    )
    for key, value in details.items():
        text = json.dumps(value, separators=(",", ":"))
        # The brackets keep a space at either end from being trimmed.
        sheet.lines += [[key, f"<{text[at : at + _CHUNK]}>"] for at in range(0, len(text), _CHUNK)]
    return sheet
