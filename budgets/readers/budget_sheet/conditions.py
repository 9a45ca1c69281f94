"""What a sheet says about its budget as a whole: title, band, distance, polarisation and the like."""

import re
from collections.abc import Iterable, Sequence
from typing import TypedDict, TypeVar

from budgets.metrology import parse_frequency
from budgets.readers.budget_sheet.cells import Cell, text_of, words

_Value = TypeVar("_Value")
_NUMBER = r"(\d+(?:[.,]\d+)?)"
_BAND = re.compile(
    rf"(?<![\d.,]){_NUMBER}\s*([kMG]?Hz)?\s*(?:[-–—−…~]|\.{{2,3}}|to|bis|à|a)\s*{_NUMBER}\s*([kMG]?Hz)",
    re.IGNORECASE,
)
_OPEN_BAND = re.compile(
    rf"(?:[<>≤≥]|below|above|up to|bis|ab|über|unter)?\s*{_NUMBER}\s*[kMG]Hz", re.IGNORECASE
)
# CISPR 16-1-1's bands, by which labs often head their columns.
_LETTERED = {"a": (9e3, 150e3), "b": (150e3, 30e6), "c": (30e6, 300e6), "d": (300e6, 1e9), "c d": (30e6, 1e9)}
_LETTERED_BAND = re.compile(r"\bbande? (C/D|[A-E1-9])\b", re.IGNORECASE)
_DISTANCE = re.compile(rf"(?<![\w.,±]){_NUMBER} ?m\b(?!/)")
_POLARISATION = re.compile(
    r"\b(?:(hor(?:iz(?:ontale?)?)?|h-?pol)|(ver(?:t(?:i[ck]ale?)?)|v-?pol))\b\.?", re.IGNORECASE
)
_PATTERNS = {
    "band_hz": (_BAND, _OPEN_BAND, _LETTERED_BAND),
    "distance_m": (_DISTANCE,),
    "polarisation": (_POLARISATION,),
}

# The labels that an export writes, which are the document's fields by their paths.
FACT_LABELS = {
    "title": "Title",
    "measurement_type": "Measurement type",
    "measurand.symbol": "Measurand symbol",
    "measurand.unit": "Measurand unit",
    "measurand.definition": "Measurand",
    "unit": "Unit",
    "low": "Band from (Hz)",
    "high": "Band to (Hz)",
    "setup": "Set-up",
    "distance_m": "Distance (m)",
    "polarisation": "Polarisation",
    "reference_edition": "CISPR edition",
    "review_by": "Review by",
    "model": "Model equation",
    "k": "Fixed k",
    "probability": "Coverage probability",
    "assumptions": "Assumptions",
}
_FACTS = {words(label): name for name, label in FACT_LABELS.items()} | {
    **dict.fromkeys(("titel", "titre"), "title"),
    **dict.fromkeys(("messgrosse", "mesurande"), "measurand.definition"),
    **dict.fromkeys(("einheit", "unite"), "unit"),
    **dict.fromkeys(("annahmen", "hypotheses"), "assumptions"),
}
# A lab's own wording of these is free text, which is only searched for hints.
_EXPORT_ONLY = {"measurement_type", "setup", "polarisation", "reference_edition", "review_by", "model"}


def fact_in(cells: Sequence[Cell], *, exported: bool) -> tuple[str, str] | None:
    """The field that a line such as “Title: …” gives, and its text."""
    texts = [text for cell in cells if (text := text_of(cell))]
    if len(texts) == 1 and not exported:
        texts = [part.strip() for part in texts[0].split(":", 1)]
    name = _FACTS.get(words(texts[0])) if texts else None
    if name and exported:
        return name, texts[1] if len(texts) > 1 else ""
    return (name, texts[1]) if name and name not in _EXPORT_ONLY and len(texts) == 2 and texts[1] else None


def variant_in(cell: Cell) -> str:
    """The part of a heading that names a band, a distance or a polarisation."""
    text = text_of(cell)[:200] if isinstance(cell, str) else ""
    parts = [_BAND.search(text) or _OPEN_BAND.search(text) or _LETTERED_BAND.search(text)]
    parts += [_DISTANCE.search(text), _POLARISATION.search(text)]
    return ", ".join(part[0].strip() for part in parts if part)


def names_rival_variants(cells: Sequence[Cell]) -> bool:
    """Whether several cells name a band, several a distance, or several a polarisation."""
    variants = [variant_in(cell) for cell in cells]
    return any(
        sum(any(pattern.search(each) for pattern in patterns) for each in variants) > 1
        for patterns in _PATTERNS.values()
    )


def without_conditions(text: str, fields: Iterable[str] = tuple(_PATTERNS)) -> str:
    """Return the text without the band, distance or polarisation that it names."""
    for name in fields:
        for pattern in _PATTERNS[name]:
            text = pattern.sub(" ", text)
    return " ".join(re.sub(r"\([\s,]*\)", "", text).split()).strip(" ,;:")


class SheetConditions(TypedDict, total=False):
    band_hz: list[float]
    distance_m: float
    polarisation: str


def conditions_in(texts: Sequence[str]) -> SheetConditions:
    """Find the band, distance and polarisation, each in the first text that names any, if it names one."""
    texts, conditions = [text[:500] for text in texts], SheetConditions()
    if band := _first_named(map(_bands, texts)):
        conditions["band_hz"] = list(band)
    distances = ({float(each.replace(",", ".")) for each in _DISTANCE.findall(text)} - {0} for text in texts)
    if distance := _first_named(distances):
        conditions["distance_m"] = distance
    sides = ({"horizontal" if h else "vertical" for h, _ in _POLARISATION.findall(text)} for text in texts)
    if polarisation := _first_named(sides):
        conditions["polarisation"] = polarisation
    return conditions


def _first_named(by_text: Iterable[set[_Value]]) -> _Value | None:
    values = next((each for each in by_text if each), set())
    return values.pop() if len(values) == 1 else None


def _bands(text: str) -> set[tuple[float, float] | None]:
    bands: set[tuple[float, float] | None] = set()
    for low, low_unit, high, unit in _BAND.findall(text):
        try:
            ends = (
                parse_frequency(f"{low} {(low_unit or unit).upper()}"),
                parse_frequency(f"{high} {unit.upper()}"),
            )
        except ValueError:
            bands.add(None)
        else:
            bands.add(ends if ends[0] < ends[1] else None)
    lettered = {_LETTERED.get(words(letter)) for letter in _LETTERED_BAND.findall(text)}
    # "Above 1 GHz" gives no band, and rules out the wider one that a title may give.
    return bands or lettered or ({None} if _OPEN_BAND.search(text) else set())
