"""Ranges and powers as certificates print them, respelt as the table reader takes them."""

import re

_FREQUENCY = r"(?<![\d.,])\d[\d.,]{0,20}(?: \d{3}(?!\d)[\d.,]{0,20}){0,4}(?:e\d+)?(?: ?[kmg]?hz)?"
_BELOW, _ABOVE = r" ?(?:<=?|[≤⩽≦]) ?", r" ?(?:>=?|[≥⩾≧]) ?"
_F = r"(?:f|freq\w*\.?)"
BETWEEN = re.compile(rf"(?i){_BELOW}{_F}{_BELOW}")
_RANGES = (
    (re.compile(rf"(?i)({_FREQUENCY}){_BELOW}{_F}{_BELOW}({_FREQUENCY})"), r"\1 to \2"),
    (re.compile(rf"(?i)({_FREQUENCY}){_ABOVE}{_F}{_ABOVE}({_FREQUENCY})"), r"\2 to \1"),
    (re.compile(rf"(?i)(?<![<=≤] )(?<![\w<=≤])f{_BELOW}({_FREQUENCY})"), r"0 to \1"),
)
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_EXPONENT = r"(?: ?\^ ?([-+]?\d{1,2})(?!\d)|([⁻⁺]?[⁰¹²³⁴-⁹]{1,2}))"
_TIMES_POWER = re.compile(rf"(?<=\d) ?[×x·⋅∙*] ?10{_EXPONENT}")
LONE_POWER = re.compile(rf"^10{_EXPONENT}")


def with_plain_ranges(text: str) -> str:
    """Spell “30 MHz ≤ f < 200 MHz” as “30 MHz to 200 MHz”, and “f < 30 MHz” as “0 to 30 MHz”."""
    for pattern, spelling in _RANGES:
        text = pattern.sub(spelling, text)
    return text


def with_plain_powers(text: str) -> str:
    """Spell “2.5×10⁶” and “2.5 × 10^6” as 2.5e6."""
    return _TIMES_POWER.sub(_exponent, text)


def with_plain_lone_power(text: str) -> str:
    """Spell “10⁶” as 1e6. The caller must know that the raised digit marks no footnote."""
    return LONE_POWER.sub(lambda found: f"1{_exponent(found)}", text)


def _exponent(found: re.Match[str]) -> str:
    return f"e{found[1] or found[2].translate(_RAISED)}"
