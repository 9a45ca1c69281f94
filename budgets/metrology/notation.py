"""Numbers, limits, frequencies and symbols as people write them."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal

from budgets.metrology.stating import denoised, state

POLARISATIONS = ("horizontal", "vertical")

_NUMBER = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]{1,3})?")
_THOUSANDS_OR_DECIMAL = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_TRAILING_UNIT = re.compile(r"[-−+±/ 0-9.,]{0,100}[0-9] ?((?![eE][-−+]?$)[^\W\d_]\D*|%|°\D*)")
_MINUS_SIGNS = str.maketrans("−–‐", "---")
_LOWEST_CISPR_HZ = 9000
_PREFIXES = {"g": 9, "m": 6, "k": 3, "": 0}


def _decimal(text: str) -> Decimal:
    typed = text.strip()
    plain = re.sub(r"^([+-])\s+", r"\1", typed.translate(_MINUS_SIGNS))
    if len(plain) > 100 or not _NUMBER.fullmatch(plain):
        raise ValueError(f"“{typed[:40]}” is not a number")
    if _THOUSANDS_OR_DECIMAL.fullmatch(plain):
        raise ValueError(
            f"“{typed}” is ambiguous: write {plain.replace(',', '.')} or {plain.replace(',', '')}"
        )
    return Decimal(plain.replace(",", "."))


def _float(value: Decimal) -> float:
    number = float(value)
    if not math.isfinite(number) or (value and not number):
        raise ValueError("the number is too large or too small")
    return number + 0.0


def parse_number(text: str) -> float:
    return _float(_decimal(text))


def without_unit(text: str, unit: str) -> str:
    """A typed value without the `unit` that it is known to be in. Another unit is refused."""
    if not unit:
        return text
    # Letter case tells mV from MV, but nothing from dB.
    own = re.compile(rf"(?<=[0-9.,])\s*{re.escape(unit)}(?=\s*(/|$))", re.IGNORECASE if unit == "dB" else 0)
    plain = own.sub("", text.strip()) if unit[0] not in "0123456789.," else text
    if other := _TRAILING_UNIT.fullmatch(plain):
        raise ValueError(f"“{text.strip()[:40]}” is in {other[1][:20]}, but {unit} is needed here")
    return plain


def parse_limits(text: str, unit: str = "") -> tuple[float, float]:
    """The magnitudes (plus, minus) of “1,5”, “±1.5” or “+0.7/-0.8”, with or without their `unit`."""
    plain = re.sub(r"^\+\s*/?\s*-", "±", without_unit(text, unit).strip().translate(_MINUS_SIGNS))
    if "/" not in plain:
        value = parse_number(plain.removeprefix("±"))
        if value < 0:
            raise ValueError("a limit must not be negative; write a one-sided limit as +0/-0.8")
        if plain.startswith("+") and value:
            raise ValueError(f"write ±{plain[1:]} for both sides, or {plain}/-0 for one")
        return value, value
    first, _, second = (part.strip() for part in plain.partition("/"))
    if first.startswith("-") or (second.startswith("+") and parse_number(first) == 0):
        first, second = second, first
    upper, lower = parse_number(first), parse_number(second)
    if upper < 0 or lower > 0:
        raise ValueError("write an upper and a lower limit with their signs, as in +0.7/-0.8")
    return upper, abs(lower)


def parse_frequency(text: str | float) -> float:
    """Hertz, from a number or from text such as “150 kHz”."""
    typed = str(text).strip()
    unit = re.search(r"([gmk]?)hz$", typed, re.IGNORECASE)
    if unit and unit[0] == "mHz":
        raise ValueError("“mHz” means millihertz; write MHz")
    number = typed[: unit.start()] if unit else typed
    if not _NUMBER.fullmatch(number.strip().translate(_MINUS_SIGNS)):
        raise ValueError(f"“{typed[:40]}” is not a frequency such as 150 kHz")
    hertz = _float(_decimal(number).scaleb(_PREFIXES[unit[1].lower()] if unit else 0))
    if hertz < 0:
        raise ValueError("a frequency must not be negative")
    return hertz


def parse_band_end(text: str) -> float:
    """A typed frequency. A bare “30” is far more often megahertz than hertz, so its unit is asked for."""
    hertz = parse_frequency(text)
    if 0 < hertz < _LOWEST_CISPR_HZ and not text.strip().lower().endswith("hz"):
        raise ValueError(f"give the unit, as in {text.strip()} MHz or {text.strip()} Hz")
    return hertz


def format_number(value: float) -> str:
    return f"{denoised(value + 0.0).normalize():f}".replace("-", "−")


def format_limits(plus: float, minus: float) -> str:
    if plus == minus:
        return f"±{format_number(plus)}" if plus else "0"
    return f"+{format_number(plus)}/−{format_number(minus)}"


def format_limit(value: float) -> str:
    """Write a limit, or a figure on the way to one, to at most the three digits of Clause 7."""
    return format_number(math.copysign(float(state(abs(value))), value)) if value else "0"


def format_stated_limits(plus: float, minus: float) -> str:
    """Write both limits to at most three digits."""
    return format_limits(*(float(state(limit)) if limit else 0.0 for limit in (plus, minus)))


def format_frequency(hz: float) -> str:
    scale, unit = next(
        (pair for pair in ((1e9, "GHz"), (1e6, "MHz"), (1e3, "kHz")) if hz >= pair[0]), (1, "Hz")
    )
    return f"{format_number(hz / scale)} {unit}"


def format_band(band: Sequence[float]) -> str:
    return f"{format_frequency(band[0])} to {format_frequency(band[1])}"


def symbol_parts(symbol: str) -> tuple[str, str]:
    """Base and subscript. The d of a correction is set as δ: dV_sw gives (“δV”, “sw”)."""
    base, _, subscript = symbol.partition("_")
    if re.fullmatch(r"d([A-ZΑ-Ω].*|[a-z])", base) or (base == "d" and subscript):
        base = f"δ{base[1:]}"
    return base, subscript


def format_figure(value: float, unit: str = "", digits: int = 4) -> str:
    """Write a worked-out figure to so many digits. An uncertainty to be stated goes through `state`."""
    return f"{format_number(float(f'{value:.{digits}g}'))} {unit}".strip()
