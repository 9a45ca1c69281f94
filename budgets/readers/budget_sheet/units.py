"""The units that a budget's headings and cells name, and how one converts to another."""

import re
from functools import lru_cache

from budgets.readers.files.cells import Cell, text_of

_PREFIXES = {"G": 9, "M": 6, "k": 3, "h": 2, "": 0, "c": -2, "m": -3, "n": -9, "p": -12}
_PREFIXES |= dict.fromkeys("µμu", -6)
_BASES = r"V/m|A/m|V|A|W|Hz|Ω|[Oo]hms?|m|s|K|g|N|Pa|bar"
_PARTS = {"%": -2, "ppm": -6, "ppb": -9}
_DECIBELS = r"(?:dB|db|DB|дБ)"
# Without a prefix, F, H and T are more often a factor, a polarisation and a temperature.
UNIT = rf"%|pp[mb]|°\s?[CF]?|[{''.join(_PREFIXES)}]?(?:{_BASES})|[mµμnp][FHT]"
_RELATIVE = re.compile(
    rf"(?:[(\[/]|\b(?:in|en)\b|\s|^)\s*±?\s*({_DECIBELS}|%|pp[mb])(?:\s?\(?[µμu]\w(?:/m)?\)?)?\s*[)\]]?"
)
_ABSOLUTE = re.compile(
    # In “u(V)” the letter is the measurand.
    rf"(?:(?<![^\W\d])|(?=\([^)]{{2}}))[(\[]\s*±?\s*((?:{UNIT})(?:/(?:{UNIT}))?)[²2]?\s*[)\]]"
    rf"|(?:\b(?:in|en)|,| /) ?({UNIT})²?$|(?<!\d)\s(?=\S\S)({UNIT})²?$"
)
_IN = rf"(?:in|en) ({_DECIBELS}|{UNIT})(?![\w/])"
# In “95 %” or “13 % of the reading” the sign belongs to that figure.
_PERCENTAGE = re.compile(r"\d[\d.,]*\s*%")
WIDE_BRACKETS = str.maketrans("（）［］％", "()[]%")


@lru_cache(maxsize=4096)
def unit_in(heading: Cell) -> str:
    text = _PERCENTAGE.sub(" ", _respelt(text_of(heading)[:300].translate(WIDE_BRACKETS)))
    if found := _RELATIVE.search(text):
        return "dB" if re.fullmatch(_DECIBELS, found[1]) else found[1]
    found = _ABSOLUTE.search(text)
    return next(filter(None, found.groups())) if found else ""


def unit_of_cell(cell: Cell) -> str:
    """Return the unit in a column of units, which need not be a known one."""
    unit = text_of(cell).strip("[]()")
    return "dB" if unit.lower().startswith("db") else unit.strip("-–")


def _respelt(text: str) -> str:
    text = re.sub(r"_(db|dB|ppm)$", r" \1", text.replace("_pct", " %"))
    return re.sub(r"(?<=[(\[/]) ?10(?:⁻⁶|\^?-6)(?!\d)", "ppm", text)


def unit_for_all(text: str) -> str:
    """Return the unit of a line such as “All values in dB”."""
    found = re.search(
        rf"\b(?i:values|limits|figures|uncertainties|werte|angaben|valeurs) (?:are )?{_IN}", text
    )
    return unit_in(f"({found[1]})") if found else ""


def without_unit(text: str) -> str:
    text = _RELATIVE.sub(" ", _respelt(text)).strip()
    return _ABSOLUTE.sub(" ", text).strip() or text


def factor_between(unit: str, other: str) -> float | None:
    """Return how many of the other make one of the unit, if they differ only in scale, as µV and mV do."""
    (power, base), (other_power, other_base) = _scale(unit), _scale(other)
    return float(f"1e{power - other_power}") if base == other_base else None


def _scale(unit: str) -> tuple[int, str]:
    if unit in _PARTS:
        return _PARTS[unit], "1"
    found = re.fullmatch(rf"([{''.join(_PREFIXES)}]?)({_BASES}|[FHT])", unit)
    return (_PREFIXES[found[1]], re.sub("[Oo]hms?", "Ω", found[2])) if found else (0, unit)
