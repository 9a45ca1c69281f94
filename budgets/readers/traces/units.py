"""Units as instruments and people spell them, and the one spelling that a trace gets."""

import re
import unicodedata
from functools import lru_cache

HERTZ = {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9}
RATIO = ""

_FREQUENCY = {name.lower(): name for name in HERTZ}
_SYMBOLS = {
    **{
        prefix.replace("µ", "u") + base.lower(): prefix + base
        for prefix in ("", "m", "µ", "n", "p")
        for base in "VAWT"
    },
    "ohm": "Ω",
    "s": "S",
}
_WHOLE = {
    **dict.fromkeys(["db/m", "db1/m", "dbm-1", "dbm^-1", "db/m-1"], "dB/m"),
    **dict.fromkeys(["°", "deg", "degree", "degrees", "grad"], "°"),
    **dict.fromkeys(["ratio", "linear", "lin", "vswr", "swr"], RATIO),
    **{unit.lower(): unit for unit in ("dB", "dBm", "dBi", "dBd", "dBc", "dBm/Hz", "%", "rad")},
}
_PER = {"m": "m", "hz": "Hz", "khz": "kHz", "mhz": "MHz", "uv": "µV"}
_SPELLINGS = [
    (r"^(level|unit)_", ""),
    (r"(?<=db)[ (\[]*(â?μ|î¼|micro|[?æ\ufffd]+|ï¿1⁄2|î1⁄4)(?=[va])|μ", "u"),
    (r"^micro(?=volt)", "u"),
    (r"ohms?|ω", "ohm"),
    (r"volts?", "v"),
    (r"watts?", "w"),
    (r"met(er|re)s?", "m"),
    (r"per|(?<=[va])_(?=m$)", "/"),
    (r"[\s()\[\]{}_·]", ""),
    (r"(?<=[va])m-1$|(?<=u[va])m$", "/m"),
    ("−", "-"),
]
_RAISED = str.maketrans("⁰³⁶⁹", "0369")
_SCALED_HERTZ = re.compile(
    r"(?:(?:(?<=[(\[/])|(?<=\bin )) ?(?:(?:10 ?\^ ?|10\*\*|1[eE]\+?0?|10(?=[⁰³⁶⁹]))(?P<power>[0369⁰³⁶⁹])|"
    r"1(?P<zeros>(?:000){1,3})) ?|(?<![^\W_]))"
    r"(?:(?P<prefix>[kKMG]|(?i:kilo|mega|giga))[ .-]?)?(?i:hz|hertz)(?![^\W_])"
)
_UNIT = r"(?:[kmg]?hz|db[^\s()\[\]]*)"
_FACTOR = re.compile(
    r"(?i)(?<![\w.])(?:10 ?(?:\^|\*\*) ?[-+−(]?\d|10[⁻⁰¹²³⁴-⁹]|1e[-+]?\d)"
    r"|(?:[×*]|(?<![^\W_])x) ?(?:10+|0[.,]0*1)(?![\d.,])"
    rf"|(?<![a-z]){_UNIT}[)\]]? ?(?:[x×*] ?\d|/ ?10+ ?(?:[)\]]|$))"
    r"|[(\[/] ?(?:0[.,]0*1|1/10+|milli|centi|tenths?(?: of)?|hundredths?(?: of)?|[mc]) ?(?-i:dB)"
    r"|^\W*(?:fre[qck]\w*\.?|f) ?[(\[/] ?(?!in )[^\s()\[\]]{1,9}(?: of)? [kmg]?hz ?[)\]]?$"
    r"|^\W*(?:fre[qck]\w*\.?|f) ?[(\[/] ?\d+[kmg]?hz ?[)\]]?$"
    r"|(?<![a-z])(?:[tpµμun]|tera|milli) ?(?:hz|hertz)\b"
)
_CYRILLIC_UNIT = re.compile(r"\b(?:[кМГ]?Гц|Ом|дБ ?\(?(?:мк[ВА]|м|1)?(?:/м)?\)?)(?!\w)")
_LATIN = {"Гц": "Hz", "Ом": "Ω", "дБ": "dB", "мк": "µ"} | dict(zip("кМГВАм", "kMGVAm", strict=True))
_FOREIGN = re.compile(
    r"(?:[(\[/]|\bin) ?(?:K|° ?[CF]|[mµμunp]?[sFH]|[cm]?m|met(?:er|re)s?|[hk]?Pa|mbar|% ?r\.?[hHF]\.?)[)\]]?$"
    r"|\w\w [cm]?m$"
)


def frequency_unit(text: str) -> str | None:
    """Headings come in any letter case, so “mhz” is megahertz."""
    return _FREQUENCY.get(text.strip(" ()[]").lower())


@lru_cache(maxsize=4096)
def level_unit(text: str) -> str | None:
    """The unit that the whole text is, or None."""
    if len(text) > 40 or re.search("[02-9]", text):
        return None
    key = unicodedata.normalize("NFKC", text).lower().strip()
    for pattern, spelling in _SPELLINGS:
        key = re.sub(pattern, spelling, key).replace("−", "-")
    if key in _WHOLE:
        return _WHOLE[key]
    decibel, symbol, per = re.fullmatch(r"(db)?([^/]*)(?:/(.*))?", key, re.DOTALL).groups()  # type: ignore[union-attr]
    if symbol not in _SYMBOLS or (per is not None and per not in _PER):
        return None
    if not decibel and symbol[-1] in "st":
        return None
    return ("dB" if decibel else "") + _SYMBOLS[symbol] + (f"/{_PER[per]}" if per else "")


def any_unit(text: str) -> str | None:
    return frequency_unit(text) or level_unit(text)


@lru_cache(maxsize=4096)
def unit_in(heading: str) -> tuple[str | None, str]:
    """The unit that a heading states, and the heading without it."""
    heading = heading[:200]
    for start, end in _places(heading):
        if (unit := any_unit(heading[start:end])) not in (None, RATIO):
            before = re.sub(r"(\s+in|[\s/_,(\[])+$", "", heading[:start])
            return unit, f"{before} {heading[end:].lstrip(' )]_')}".strip()
    return None, heading


def is_level(unit: str | None) -> bool:
    return unit is not None and unit.startswith("dB") and unit not in ("dB", "dB/m")


def is_foreign(heading: str) -> bool:
    """Tell whether it ends in a unit that no trace can have, such as kelvin, seconds or metres."""
    return bool(_FOREIGN.search(heading[:200]))


def says_ratio(heading: str) -> bool:
    return bool(
        re.search(r"(?i)(?:[(\[/]| )(?:ratio|linear|numeric)[)\]]?$|[(\[](?:1|-|lin)[)\]]$", heading[:200])
    )


def with_latin_units(heading: str) -> str:
    return _CYRILLIC_UNIT.sub(
        lambda found: re.sub("|".join(_LATIN), lambda part: _LATIN[part[0]], found[0]), heading
    )


def with_plain_hertz(heading: str) -> str:
    """Spell “M Hz”, “megahertz” and “10^6 Hz” as MHz. What gives no known unit is left as it is."""

    def spelt(found: re.Match[str]) -> str:
        power = int(found["power"].translate(_RAISED)) if found["power"] else len(found["zeros"] or "")
        power += {"k": 3, "m": 6, "g": 9}.get((found["prefix"] or " ")[0].lower(), 0)
        return next((unit for unit, hertz in HERTZ.items() if hertz == 10.0**power), found[0])

    return _SCALED_HERTZ.sub(spelt, heading)


def has_factor(heading: str) -> bool:
    """Tell whether a unit comes with a prefix or a factor, which would be lost with the rest of the text."""
    return bool(_FACTOR.search(heading[:200]))


def _places(heading: str) -> list[tuple[int, int]]:
    """Where a unit may stand, the likeliest first. “dBµV/m” must be tried before “dBµV”."""
    places = []
    for decibel in re.finditer(r"(?i:(?<![a-z])db)|dB", heading):
        start = decibel.start()
        # Not before a slash, so that an unknown “dBµV/x” is not taken for its first half.
        ends = re.finditer(r"(?<=\S)(?=[\s,;:_)\]]|$)(?!\s*/)|(?<=[)\]])(?!/)", heading[start : start + 30])
        for end in reversed([start + each.start() for each in ends]):
            # In “dB (V)” and “dB V” the letter is more likely a polarisation than a volt.
            if not re.search(r"(?i)[\s_)\]][(\[]?[va][)\]]?$", heading[start:end]):
                places.append((start, end))
    if places or "dB" in heading:
        return places
    patterns = (
        r"(?i)(?<![\d.])(?<!\d )(?:(?<![a-z])|(?<=freq)|(?<=frequency)|(?<=\bf))([kmg]?hz)(?![a-z])",
        r"[(\[]([^()\[\]]+)[)\]]",
        r"(?:/|\bin )\s*(\S+)$",
        r"(?:^|[\s_])([^\s_]{2,}|[%°ΩΩ])$",
    )
    return [found.span(1) for pattern in patterns for found in re.finditer(pattern, heading)]
