"""A certificate's U and k: for each point, for each range of frequencies, or once for all."""

import re
from bisect import bisect
from collections import Counter
from dataclasses import dataclass, replace
from itertools import combinations
from textwrap import shorten

import numpy as np

from budgets.metrology.notation import format_frequency
from budgets.readers.errors import ReadError
from budgets.readers.files.notation import with_plain_ranges
from budgets.readers.traces import words
from budgets.readers.traces.axis import HIGHEST_HZ
from budgets.readers.traces.layout import TableLayout, TraceColumn
from budgets.readers.traces.points import Mask, Rows, cell_values, listed
from budgets.readers.traces.rows import NumberRow, parse_cell
from budgets.readers.traces.trace_file import Floats, Trace
from budgets.readers.traces.units import HERTZ, unit_in

_AMOUNT = re.compile(r"(?<![\w.,+/-])(?:±|\+/-)?\s*(\d+(?:[.,]\d+)?)\s*dB(?![a-zA-Zµμ])")
_SIDES = re.compile(r"\+ ?(\d+(?:[.,]\d+)?) ?(?:dB)? ?/? ?[-−–] ?(\d+(?:[.,]\d+)?) ?dB")
# In “uncertainty of the 10 dB attenuator” the figure is no uncertainty.
_PLAINLY_STATED = re.compile(
    r"(?i)(?:±|\+/-)\s*[\d.,]+\s*dB|(?:uncert|unsicher|incert|\bU(?:95)?\s*=).*?\d\s*dB"
    r"(?!\s*(?!(?:k|at|with|for|over|and|bei|mit|für|pour|avec)\b)[^\W\d])"
)
_RANGE = re.compile(
    r"(?i)(?<![\d.,])\d[\d.,]*\s*(?:[kmg]?hz)?\s*(?:-|–|to|bis|…|\.\.\.)\s*\d[\d.,]*\s*[kmg]?hz"
)
_EARLIER_SENTENCES = re.compile(
    r"(?:(?!(?i:uncert|unsicher|incert)|\bU\b).)*\. (?=[A-Z].*(?i:uncert|unsicher|incert))"
)
_HERTZ = r"(?<![\d.,])\d[\d.,]{0,20} ?[kmg]?hz"
_OF_OTHER_EQUIPMENT = (
    r"reference (standard|equipment|instrument)|"
    r"\b(standards?|equipment|instruments?|receiver|analy[sz]er) used|"
    r"(bezugs|gebrauchs)normal|verwendete\w* (normal|mess)|etalons? (utilise|de reference)"
)
_OTHER_ITEM = (
    r"(reference|standard|transfer|working|referenz\w*|normals?|etalon|generator|analy[sz]er|power meter|"
    r"(test|calibration) site|\w+ de reference)\b(?! ((\w+ )?method|plane|impedance|level|value))"
)
_ABOUT_OTHER_ITEM = (
    rf"(uncert|unsicher|incert)\w* (k [\d ]+)?(of|for|in|de[rs]?|du) ((the|our|an?|its|la?) )?"
    rf"(\w+ )??{_OTHER_ITEM}|"
    r"^(the |our )?(reference|referenz\w*|(transfer|working) standard)\b(?! (\w+ )?method)"
)
_PLUS_MINUS = re.compile(r"(?:±|\+/-)\s*(\d+(?:[.,]\d+)?)\s*(dB(?![a-zA-Zµμ])|%|°(?! ?[CF]\b)|Ω)")
REFLECTIONS = ("return-loss", "s11", "s22")


@dataclass(frozen=True)
class Stated:
    """Ranges of (from_hz, to_hz, U) that stand apart from the points."""

    ranges: list[tuple[float, float, float]]
    unit: str | None
    k: float | None
    quantity: str | None = None
    line: int = 0
    # Where it is one of several in a sentence and its quantity is not known: the words that go with it.
    clause: str = ""
    polarisation: str | None = None

    def suits(self, trace: Trace) -> bool:
        is_named = not self.clause or words.folded(trace.name) in self.clause
        is_named = is_named and self.polarisation in (None, trace.polarisation)
        return fits(self.unit or "dB", trace.unit) and self.quantity in (None, trace.quantity) and is_named


def fits(uncertainty_unit: str | None, unit: str | None) -> bool:
    """U in dB serves any value in decibels. Per cent is not converted."""
    if uncertainty_unit is None or unit is None:
        return True
    return uncertainty_unit == unit or (uncertainty_unit.startswith("dB") and unit.startswith("dB"))


def column_values(layout: TableLayout, column: TraceColumn, rows: Mask) -> Floats:
    values = cell_values(layout, column, rows)
    if (blank := rows & np.isnan(values)).any():
        raise ReadError(
            f"{listed(layout, blank)}: {column} is empty. Fill it in, or skip the column.", field="columns"
        )
    if (negative := rows & (values < 0)).any() and (rows & (values > 0)).any():
        raise ReadError(f"{listed(layout, negative)}: {column} is negative.")
    if column.role == "k" and (low := rows & (values < 1)).any():
        raise ReadError(f"{listed(layout, low)}: the coverage factor in {column} is below 1.")
    return np.abs(values)


def stated_k(heading: str, of_notes: set[float]) -> float | None:
    """Return the k of a heading or a line, or else the only one among those of the file's notes."""
    factors = words.coverage_factors(heading)
    if not factors and words.says(r"\bstandard ?(uncert|mess|unsicher)", heading):
        return 1.0
    factors = factors or of_notes
    return max(factors) if len(factors) == 1 else None


def factors_in(notes: list[NumberRow]) -> set[float]:
    return set().union(*(words.coverage_factors(row.text) for row in notes))


def point_k(
    layout: TableLayout, spread: TraceColumn | None, rows: Rows, kept: Mask, notes: list[NumberRow]
) -> float | Floats | None:
    factors = layout.having("k")
    if not factors:
        return stated_k(spread.heading if spread else "", factors_in(notes))
    column = next((each for each in factors if spread and each.index > spread.index), factors[-1])
    k = column_values(layout, column, kept)[rows]
    return float(k[0]) if (k == k[0]).all() else k


def _wider_side(sides: re.Match[str]) -> str:
    return f" ±{max(sides.groups(), key=lambda each: float(each.replace(',', '.')))} dB"


def _by_quantity(text: str, k: float | None) -> list[Stated]:
    """Read “impedance ±3 Ω, phase ±2°, loss ±0.2 dB”, if a name or a unit tells each from the others."""
    found = [
        (clause, float(amount.replace(",", ".")), unit)
        for clause in re.split(r"[;\t]|, |\b(?:and|und|et)\b", text)
        for amount, unit in _PLUS_MINUS.findall(clause)
    ][:21]
    stated, shared = [], Counter(unit for *_, unit in found)
    for clause, amount, unit in found:
        quantity, side = words.quantity(clause), words.polarisation(clause)
        named = words.folded(clause) if shared[unit] > 1 and not (quantity or side) else ""
        stated.append(Stated([(0.0, np.inf, amount)], unit, k, quantity, clause=named, polarisation=side))
    are_apart = all(
        (one.unit, one.quantity, one.polarisation) != (other.unit, other.quantity, other.polarisation)
        for one, other in combinations(stated, 2)
    )
    is_whole = len(_AMOUNT.findall(text)) == shared["dB"]
    is_whole = is_whole and not any(words.names_tolerance(clause) for clause, *_ in found)
    is_needed = 1 < len(stated) <= 20 or (len(stated) == 1 and stated[0].unit in ("Ω", "°"))
    return stated if is_needed and are_apart and is_whole and "hz" not in text.lower() else []


def _quoted(row: NumberRow) -> str:
    return f"“{shorten(row.text[:400], 200, placeholder='…')}”"


def _may_mention(text: str) -> bool:
    """Tell whether a sentence in any language may state an uncertainty."""
    return bool(words.coverage_factors(text)) or words.says(f"onzeker|{words.FOREIGN_UNCERTAINTY}", text)


def _with_closed_ranges(text: str) -> str:
    """Give “up to 6 GHz” and “above 6 GHz” their other ends."""
    text = re.sub(
        rf"(?i)(?:above|over|f ?[>≥]=?) ?({_HERTZ}) (?:and )?(?:up )?to ({_HERTZ})", r"\1 to \2", text
    )
    text = re.sub(rf"(?i)({_HERTZ}) up to ({_HERTZ})", r"\1 to \2", text)
    text = re.sub(rf"(?i)(?:up to|below) ({_HERTZ})", r"0 to \1", text)
    return re.sub(rf"(?i)(?:above|f ?[>≥]=?) ?({_HERTZ})", rf"\1 to {HIGHEST_HZ / 1e9:.0f} GHz", text)


def in_footer(layout: TableLayout, notes: list[NumberRow]) -> dict[str, list[Stated]]:
    """Return each column's U from a last row such as “U (k = 2) | 1.5 | 0.25”."""
    key = next((each.index for each in layout.having("frequency")), 0)
    for row in (each for each in notes if 0 < each.line - layout.table.lines[-1] <= 2):
        label, values = row.cell(key), [each for each in layout.having("value") if each.index in row.numbers]
        if len(values) > 1 and words.names_uncertainty(label) and not words.names_tolerance(label):
            k, unit = stated_k(label, factors_in(notes)), unit_in(label)[0]
            return {
                each.id: [Stated([(0.0, np.inf, abs(cell.value))], cell.unit or unit or each.unit, k)]
                for each in values
                for cell in [row.numbers[each.index]]
            }
    return {}


def by_table(stated: list[Stated], layouts: list[TableLayout]) -> dict[str, list[Stated]]:
    """Return each column's own U, where tables and single lines of U take turns down the page."""
    if len(stated) != len(layouts) or len({layout.table.sheet for layout in layouts}) > 1:
        return {}
    starts = [layout.table.first_row.line for layout in layouts]
    places = [bisect(starts, each.line) - at for at, each in enumerate(stated)]
    if len(layouts) < 2 or {*places} not in ({0}, {1}) or not all(each.line for each in stated):
        return {}
    return {column.id: [own] for own, each in zip(stated, layouts, strict=True) for column in each.columns}


def in_notes(notes: list[NumberRow], warnings: list[str], *, proves: bool) -> list[Stated]:
    """“Uncertainty: ±0.8 dB (k = 2)”, or a line such as “30 MHz to 200 MHz: ±1.2 dB” for each range."""
    ranges, once, announced, factors = [], list[Stated](), False, factors_in(notes)
    of_others = f"{_OF_OTHER_EQUIPMENT}|{_ABOUT_OTHER_ITEM}" if proves else _OF_OTHER_EQUIPMENT
    for row in notes:
        text = _SIDES.sub(_wider_side, with_plain_ranges(row.text.replace("\t", " ")))
        text = _with_closed_ranges(text)
        mentions = words.says(r"uncert|unsicher|incert", text) or bool(re.search(r"\bU(95)?\s*=", text))
        if mentions and _AMOUNT.search(text) and words.says(of_others, text):
            warnings.append(
                f"The uncertainty in {_quoted(row)} may be that of other equipment, and was not used."
            )
            continue
        announced = announced or mentions
        if proves and mentions and (earlier := _EARLIER_SENTENCES.match(text[:400])) and "±" in earlier[0]:
            text = text[earlier.end() :]
        if proves and mentions and (several := _by_quantity(row.raw[:4000] or text, stated_k(text, factors))):
            # Per cent of a value in per cent may be relative or absolute.
            once += [each for each in several if each.unit != "%"]
            if any(each.unit == "%" for each in several):
                warnings.append(
                    f"The uncertainty in per cent in {_quoted(row)} was not used. Enter it by hand."
                )
            continue
        amounts = [float(each.replace(",", ".")) for each in _AMOUNT.findall(text)]
        is_plain = not amounts or _PLAINLY_STATED.search(text)
        if mentions and not amounts and len(row.numbers) == 1 and re.search(r"[(\[/] ?dB\b", text):
            amounts = [abs(number.value) for number in row.numbers.values()]
        bands = [parse_cell(each) for each in _RANGE.findall(text)]
        if (
            announced
            and bands
            and len(bands) == len(amounts)
            and (mentions or re.search(r"±|\+/-", text) or _RANGE.match(text))
        ):
            for band, amount in zip(bands, amounts, strict=True):
                if band and band.to and not any(each.doubtful for each in (band, band.to)):
                    ranges.append(
                        (
                            round(band.value * HERTZ[band.unit], 4),
                            round(band.to.value * HERTZ[band.to.unit], 4),
                            amount,
                        )
                    )
        elif mentions and is_plain and len(amounts) == 1 and not re.search(r"(?i)hz\b", text):
            everywhere = [(0.0, np.inf, amounts[0])]
            once.append(Stated(everywhere, "dB", stated_k(text, factors), words.quantity(text), row.line))
        elif (mentions or _may_mention(text)) and (amounts or (proves and re.search(r"(±|\+/-) ?\d", text))):
            warnings.append(f"The uncertainty in {_quoted(row)} was not understood. Enter it by hand.")
    return [Stated(ranges, "dB", stated_k("", factors))] if ranges else once


def unused(stated: list[Stated], traces: list[Trace]) -> list[str]:
    """Name each U that suits no trace, as long as some trace has none."""
    return [
        f"U = {each.ranges[0][2]:g} {each.unit or 'dB'} is stated for a quantity that no column names, and "
        "was not used."
        for each in stated
        if not any(map(each.suits, traces)) and any(trace.uncertainty is None for trace in traces)
    ]


def with_stated(trace: Trace, stated: list[Stated], warnings: list[str]) -> Trace:
    """At a frequency that two ranges hold, the wider U applies."""
    fitting = [each for each in stated if each.suits(trace)]
    if trace.uncertainty is not None or not fitting:
        return trace
    # Of a standard and an expanded uncertainty, the expanded one is taken.
    fitting = [each for each in fitting if each.k != 1] or fitting
    if len(fitting) > 1:
        warnings.append(
            f"Several uncertainties are stated that may be those of “{trace.name}”. None was taken."
        )
        return trace
    (chosen,) = fitting
    spread = np.full(len(trace.values), np.nan)
    for low, high, amount in chosen.ranges:
        inside = slice(
            np.searchsorted(trace.frequency_hz, low), np.searchsorted(trace.frequency_hz, high, "right")
        )
        spread[inside] = np.fmax(spread[inside], amount)
    last = float(trace.frequency_hz[-1])
    closed = [(low, last if high == HIGHEST_HZ else high, amount) for low, high, amount in chosen.ranges]
    ranges = [each for each in closed if each[0] <= each[1]] if np.isfinite(closed[0][1]) else None
    if (outside := np.isnan(spread)).any():
        frequency = format_frequency(trace.frequency_hz[outside.argmax()])
        warnings.append(
            f"No range of uncertainty holds {frequency}, so the points of “{trace.name}” have none."
        )
        return replace(trace, k=chosen.k, uncertainty_ranges=ranges)
    if not ranges:
        warnings.append(
            f"U = {chosen.ranges[0][2]:g} {chosen.unit or 'dB'} was taken from the text for all points of "
            f"“{trace.name}”."
        )
    elif trace.quantity in REFLECTIONS and chosen.quantity is None:
        warnings.append(f"The ranges of U were taken for “{trace.name}”. Check that they are meant for it.")
    return replace(trace, uncertainty=spread, k=chosen.k, uncertainty_ranges=ranges)
