"""The sheets from which a row takes its limits: its readings, or its table against frequency."""

import math
import re
from collections.abc import Sequence

import numpy as np

from budgets.metrology import Row
from budgets.metrology.calculators.type_a import OF, SMALL_SAMPLE, eta
from budgets.metrology.engine.frequency import limits_in
from budgets.metrology.engine.terms import Term
from budgets.readers.budget_sheet.exported import FREQUENCIES, FREQUENCY_HEADING, READINGS, SETTINGS
from reports.spreadsheets.cells import Formula, Sheet

# Lines below the last that the formulas still reach, for what the user adds.
_ROOM = 1000


def _name(kind: str, number: int, row: Row) -> str:
    """Unique by its number: sheet names ignore case, and stop at 31 characters."""
    return f"{number} {kind} {re.sub(r'[^A-Za-z0-9_]', '', row.symbol)}"[:31].strip()


def readings_sheet(number: int, row: Row, term: Term | None) -> tuple[Sheet, dict[str, str]]:
    """The sheet, and the formulas by which the row's cells refer to it."""
    readings = row.readings or ()
    sheet = Sheet(
        _name("Readings", number, row), [30, 16], choices={"B2": list(OF), "B3": list(SMALL_SAMPLE)}
    )
    sheet.add(READINGS, row.symbol, style="title")
    for name, label in SETTINGS.items():
        sheet.add(label, getattr(row, name))
    links = {}
    if term:
        values, count, known = (
            f"B12:B{11 + len(readings) + _ROOM}",
            len(readings),
            row.reference_value is not None,
        )
        dof = count if known else count - 1
        factor = eta(dof) if row.small_sample == "eta" else 1
        about_reference = f"SQRT(DEVSQ({values})/B5+(B6-B4)^2)"
        sheet.add("Number of readings N", Formula(f"=COUNT({values})", count))
        sheet.add("Mean", Formula(f"=AVERAGE({values})", term.row.estimate))
        sheet.add(
            "Standard deviation s",
            Formula(
                f"=IF(ISNUMBER(B4),{about_reference},STDEV({values}))",
                term.u / factor * (math.sqrt(count) if row.of == "mean" else 1),
            ),
        )
        sheet.add("Degrees of freedom ν", Formula("=IF(ISNUMBER(B4),B5,B5-1)", dof))
        sheet.add(
            "Factor η(ν)",
            Formula(f'=IF(B3="dof",1,IF(B8=1,{eta(1)},IF(B8=2,{eta(2)},SQRT(B8/(B8-2)))))', factor),
        )
        sheet.add(
            "Standard uncertainty u", Formula('=B9*B7/IF(B2="mean",SQRT(B5),1)', term.u), style="result"
        )
        links = {
            **dict.fromkeys(("plus", "minus"), f"={sheet.at('B10')}"),
            "estimate": f"={sheet.at('B6')}",
            "dof": f'=IF({sheet.at("B3")}="dof",{sheet.at("B8")},"∞")',
        }
    sheet.add("No.", "Reading", style="heading")
    sheet.lines += [[place, value] for place, value in enumerate(readings, 1)]
    return sheet, links


def frequency_sheet(number: int, row: Row, places: Sequence[tuple[str, float]]) -> Sheet:
    """B6 and B7 are the limits at the first of `places` (a reference, and its hertz), C6 and C7 the next."""
    table = row.by_frequency
    assert table is not None
    sheet = Sheet(_name("Table", number, row), [44, 16, 16])
    sheet.add(FREQUENCIES, row.symbol, style="title")
    hertz, plus, minus = (f"${letter}$9:${letter}${8 + len(table) + _ROOM}" for letter in "ABC")
    lines: list[list[Formula]] = []
    for letter, (reference, at) in zip("BC", places, strict=False):
        first, last = f"MIN({letter}3,{letter}4)", f"MAX({letter}3,{letter}4)"
        widths = "+".join(f"INDEX({side},{first}):INDEX({side},{last})" for side in (plus, minus))
        below, above = (
            int(np.searchsorted(table[:, 0], at, side="right")),
            int(np.searchsorted(table[:, 0], at)) + 1,
        )
        start, end = sorted((below, above))
        limits = limits_in(table, (at, at))
        lines.append(
            [
                Formula(f"={reference}", at, "0"),
                Formula(f"=SUMPRODUCT(ISNUMBER({hertz})*({hertz}<={letter}2))", below),
                Formula(f"=SUMPRODUCT(ISNUMBER({hertz})*({hertz}<{letter}2))+1", above),
                Formula(
                    f"{{={first}-1+MATCH(MAX({widths}),{widths},0)}}",
                    start + int(table[start - 1 : end, 1:].sum(axis=1).argmax()),
                ),
                Formula(f"=INDEX({plus},{letter}5)", limits[0]),
                Formula(f"=INDEX({minus},{letter}5)", limits[1]),
            ]
        )
    labels = (
        "Looked up at (Hz)",
        "Last point at or below it",
        "First point at or above it",
        "The point with the wider limits, which hold",
        "Its upper limit",
        "Its lower limit",
    )
    for at, label in enumerate(labels if lines else ()):
        sheet.add(label, *(column[at] for column in lines))
    sheet.add(FREQUENCY_HEADING, "Upper limit +", "Lower limit −", style="heading")
    sheet.lines += table.tolist()
    return sheet
