"""The U that a certificate states in its text, once or for ranges of frequency."""

import re
from collections import Counter
from itertools import combinations
from textwrap import shorten

import numpy as np

from budgets.readers.files.notation import with_plain_ranges
from budgets.readers.traces import words
from budgets.readers.traces.axis import HIGHEST_HZ
from budgets.readers.traces.rows import NumberRow, parse_cell
from budgets.readers.traces.uncertainties import Stated, factors_in, stated_k
from budgets.readers.traces.units import HERTZ

_UNCERTAINTY = "uncert|unsicher|incert"
_AMOUNT = re.compile(r"(?<![\w.,+/-])(?:±|\+/-)?\s*(\d+(?:[.,]\d+)?)\s*dB(?![a-zA-Zµμ])")
_SIDES = re.compile(r"\+ ?(\d+(?:[.,]\d+)?) ?(?:dB)? ?/? ?[-−–] ?(\d+(?:[.,]\d+)?) ?dB")
# In “uncertainty of the 10 dB attenuator” the figure is no uncertainty.
_PLAINLY_STATED = re.compile(
    rf"(?i)(?:±|\+/-)\s*[\d.,]+\s*dB|(?:{_UNCERTAINTY}|\bU(?:95)?\s*=).*?\d\s*dB"
    r"(?!\s*(?!(?:k|at|with|for|over|and|bei|mit|für|pour|avec)\b)[^\W\d])"
)
_RANGE = re.compile(
    r"(?i)(?<![\d.,])\d[\d.,]*\s*(?:[kmg]?hz)?\s*(?:-|–|to|bis|…|\.\.\.)\s*\d[\d.,]*\s*[kmg]?hz"
)
_EARLIER_SENTENCES = re.compile(rf"(?:(?!(?i:{_UNCERTAINTY})|\bU\b).)*\. (?=[A-Z].*(?i:{_UNCERTAINTY}))")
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
    rf"({_UNCERTAINTY})\w* (k [\d ]+)?(of|for|in|de[rs]?|du) ((the|our|an?|its|la?) )?"
    rf"(\w+ )??{_OTHER_ITEM}|"
    r"^(the |our )?(reference|referenz\w*|(transfer|working) standard)\b(?! (\w+ )?method)"
)
_PLUS_MINUS = re.compile(r"(?:±|\+/-)\s*(\d+(?:[.,]\d+)?)\s*(dB(?![a-zA-Zµμ])|%|°(?! ?[CF]\b)|Ω)")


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


def in_notes(notes: list[NumberRow], warnings: list[str], *, proves: bool) -> list[Stated]:
    """“Uncertainty: ±0.8 dB (k = 2)”, or a line such as “30 MHz to 200 MHz: ±1.2 dB” for each range."""
    ranges, once, announced, factors = [], list[Stated](), False, factors_in(notes)
    of_others = f"{_OF_OTHER_EQUIPMENT}|{_ABOUT_OTHER_ITEM}" if proves else _OF_OTHER_EQUIPMENT
    for row in notes:
        text = _SIDES.sub(_wider_side, with_plain_ranges(row.text.replace("\t", " ")))
        text = _with_closed_ranges(text)
        mentions = words.says(_UNCERTAINTY, text) or bool(re.search(r"\bU(95)?\s*=", text))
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
