"""What one cell of a budget says: a figure, limits, a divisor or a distribution."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from budgets.metrology.document.rows import SQUARED_DIVISORS
from budgets.metrology.schema.fields import LARGEST, SMALLEST
from budgets.readers.budget_sheet.units import UNIT
from budgets.readers.files.cells import Cell as Cell
from budgets.readers.files.cells import folded, plain
from budgets.readers.files.cells import text_of as text_of
from budgets.readers.files.notation import with_plain_powers

# Student's t for 95.45 % and two degrees of freedom.
HIGHEST_K = 4.53

_SIGNS = str.maketrans("−–—‐‑＋", "-----+", "\u200b\ufeff\u00ad")
_DIGITS = r"(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][+-]?[0-9]{1,2})?"
_UNIT = rf"dB\s?\(?[A-Za-zµμ/]*\)?|{UNIT}"
# In a heading, “1g” is the mass over which an absorption rate is averaged.
_FIGURE = re.compile(rf"(?!10?g$)([+-]?)\s*({_DIGITS})\s*({_UNIT}|(?i:db))?")
_PAIR = re.compile(
    r"(.*?[0-9][^0-9]*?)\s*(?:/|;|\.\.\.|…|\bto\b|\bbis\b|à|,\s|\s(?=[+-])|(?<![eE])(?=[+-]))\s*(.+)"
)
_SPACED = re.compile(r"^[+-]?\d{1,3}(?: \d{3})*(?:[.,](?:\d{3} )*\d+)?(?=$| \D)")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_NOTHING = re.compile(r"n ?a|n z|s o|none|nil|not applicable|entfallt|keine?r?|sans objet|neant|")
_NEGLIGIBLE = re.compile(r"negl(igi?e?a?ble)?|vernachl(assigbar)?")
_SHAPES = {
    "rectangular": r"r|re[ck]t\w*|rett?ang\w*|rech\w*|uniform\w*|gleich\w*|square",
    "triangular": r"t|d|tri|trian\w*|dreieck\w*",
    "u-shaped": r"u|u ?(shape|form|vert|type)\w*|(en )?(forme )?(de |en )?u|(derivee d )?ar[ck]\w* ?sin\w*",
    "normal": r"n|g|norm|normal\w*|gauss\w*|(std|standard) dev\w*|σ|standardabweichung|ecart type",
}
_FILLER = re.compile(r"\b(distribution|distr?|verteilung|loi|de probabilite|pdf|type [ab]|typ [ab])\b")
_ROOT = re.compile(
    rf"({_DIGITS})?\s*[*x×·]?\s*(?:√|sqrt|wurzel|racine(?: de)?|root|v)\s*\(?\s*({_DIGITS})\s*\)?"
)
_POWER = re.compile(rf"()({_DIGITS})\s*(?:\^|\*\*)\s*\(?(?:0?[.,]5|1/2)\)?")
_K = re.compile(rf"\bk\s*[=:]?\s*({_DIGITS})|({_DIGITS})\s*(?:σ|sigma|s\b)", re.IGNORECASE)


@dataclass(frozen=True)
class StatedFigure:
    value: float
    decimals: int
    unit: str = ""

    @property
    def step(self) -> float:
        """One unit in the last digit written."""
        return 10.0**-self.decimals


@dataclass(frozen=True)
class StatedDistribution:
    distribution: str
    k: float | None = None
    probability: float | None = None


def words(cell: Cell) -> str:
    """Lower case with no accents or punctuation, for matching against a vocabulary."""
    return folded(text_of(cell)[:300].translate(_SIGNS))


def _tidy(cell: Cell) -> str:
    text = text_of(cell)
    if len(text) >= 100:
        return "?"
    text = " ".join(plain(text.translate(_SIGNS)).split()).lstrip("'=").strip()
    # Pasting flattens the exponent of 3·10⁻³.
    text = with_plain_powers(re.sub(r"(?<=\d)( ?[×x·⋅] ?10)(?=-\d)", r"\1^", text))
    return _SPACED.sub(lambda found: found[0].replace(" ", ""), text)


def decimal_mark(cells: Iterable[Cell]) -> str:
    """The one mark that these cells show to be the decimal one, or none."""
    texts = [cell[:100] for cell in cells if isinstance(cell, str)]
    marks, open_marks = set[str](), set[str]()
    for found in (each for text in texts for each in re.finditer(r"[0-9]+([.,])[0-9]+", text)):
        is_divisor = found[0].replace(",", ".") in ("1.732", "1.414", "2.449")
        (open_marks if _GROUPED.fullmatch(found[0]) and not is_divisor else marks).add(found[1])
    if not marks and len(open_marks) == 1 and any(re.fullmatch(r"\W?[1-9]\d\d", text) for text in texts):
        # Beside 800, “1,250” is no less likely to have thousands.
        return "." if "," in open_marks else ","
    return marks.pop() if len(marks) == 1 else ""


def read_figure(cell: Cell, decimal: str = "") -> StatedFigure:
    """Raises ValueError. `decimal` is the table's mark: the other one before three digits is ambiguous."""
    found = _FIGURE.fullmatch(re.sub(r"^(?:±|\+ ?/? ?-|[≈~])\s*", "", _tidy(cell)))
    if not found:
        raise ValueError(f"“{text_of(cell)[:40]}” is not a number")
    sign, digits, unit = found.groups()
    if isinstance(cell, str) and decimal and (mark := _GROUPED.fullmatch(digits)) and mark[1] != decimal:
        raise ValueError(f"“{digits}” is ambiguous, as “{mark[1]}” may part thousands here. Type it again")
    exact = Decimal(sign + digits.replace(",", "."))
    value = (cell if isinstance(cell, float) else float(exact)) + 0.0
    if value and not SMALLEST <= abs(value) <= LARGEST:
        raise ValueError(f"“{digits}” is too large or too small")
    unit = "dB" if (unit or "").lower().startswith("db") else unit or ""
    return StatedFigure(value, -int(exact.as_tuple().exponent), unit)


@lru_cache(maxsize=4096)
def figure_in(cell: Cell, decimal: str = "") -> StatedFigure | None:
    try:
        return None if cell is None else read_figure(cell, decimal)
    except ValueError:
        return None


def says_nothing(cell: Cell) -> bool:
    """A dash or “n/a”, as opposed to an empty cell."""
    text = text_of(cell)
    return bool(text and _NOTHING.fullmatch(words(cell)) and not re.search(r"[#?…*]|\.\.", text))


def says_negligible(cell: Cell) -> bool:
    return bool(_NEGLIGIBLE.fullmatch(words(cell)))


def read_limits(cell: Cell, decimal: str = "") -> tuple[StatedFigure, StatedFigure]:
    """The magnitudes above and below. Raises ValueError."""
    text = re.sub(r"^(?:[<≤]=?\s*)?(?:\+ ?/? ?-)?", "", _tidy(cell)).strip()
    if isinstance(cell, float) or figure_in(text) or not (pair := _PAIR.fullmatch(text)):
        single = read_figure(cell if isinstance(cell, float) else text or cell, decimal)
        if single.value < 0:
            raise ValueError(f"“{text}” is negative; write ±{text[1:]}, or +0/{text} for a one-sided limit")
        return single, single
    first, second = (figure_in(part, decimal) for part in pair.groups())
    if first and second and re.search("[+-]", text):
        upper, lower = (first, second) if first.value >= second.value else (second, first)
        if upper.value >= 0 >= lower.value:
            unit = upper.unit or lower.unit
            return StatedFigure(upper.value, upper.decimals, unit), StatedFigure(
                abs(lower.value), lower.decimals, unit
            )
    raise ValueError(f"“{text_of(cell)[:40]}” is not a limit such as ±1.5 or +0.7/-0.8")


def limits_in(cell: Cell) -> tuple[StatedFigure, StatedFigure] | None:
    try:
        return None if cell is None else read_limits(cell)
    except ValueError:
        return None


@lru_cache(maxsize=4096)
def divisor_in(cell: Cell) -> StatedFigure | None:
    """“2”, “k=2”, “1.73”, “√3”, “SQRT(3)”, “3^0.5”, “2√3”; also “1/√3”, which means the same."""
    text = re.sub(r"^(?:k ?= ?|[1a]? ?[/÷] ?)", "", _tidy(cell).lower())
    if root := _ROOT.fullmatch(text) or _POWER.fullmatch(text):
        factor, square = (float((part or "1").replace(",", ".")) for part in root.groups())
        text = f"{factor * math.sqrt(square):.12f}"
    found = figure_in(cell if isinstance(cell, float) else text)
    return found if found and found.value > 0 and not found.unit else None


def is_root_of(square: int, divisor: StatedFigure) -> bool:
    """Whether the divisor is that root, rounded or cut off. A whole number never is."""
    return divisor.decimals > 0 and abs(divisor.value - math.sqrt(square)) < max(divisor.step, 1e-6)


def shape_of_divisor(divisor: StatedFigure) -> StatedDistribution:
    named = [name for name, square in SQUARED_DIVISORS.items() if is_root_of(square, divisor)]
    return StatedDistribution(named[0]) if named else StatedDistribution("normal", divisor.value)


def are_symbols(cells: Sequence[Cell]) -> bool:
    """Tell u1, u2 and u3 from the abbreviation of a U-shaped distribution."""
    numbered = {cell for cell in cells if re.fullmatch(r"[^\W\d]_? ?\d+", text_of(cell))}
    return len(numbered) > max(2, len(cells) / 2)


def coverage_factor_in(cell: Cell) -> float | None:
    found = _K.search(text_of(cell)[:300])
    k = figure_in(found[1] or found[2]) if found else None
    return k.value if k and k.value else None


@lru_cache(maxsize=4096)
def shape_in(cell: Cell) -> StatedDistribution | None:
    """A distribution by its name, an abbreviation, “k=2” or a root."""
    if not isinstance(cell, str):
        return None
    text = _tidy(cell).lower()
    if _ROOT.fullmatch(text) and (root := divisor_in(text)):
        return shape_of_divisor(root)
    k, percent = coverage_factor_in(text), re.search(rf"({_DIGITS}) ?%", text)
    rest = _ROOT.sub(" ", re.sub(rf"{_DIGITS} ?%", " ", _K.sub(" ", text)))
    number = re.search(_DIGITS, rest)
    name = " ".join(_FILLER.sub(" ", words(re.sub(_DIGITS, " ", rest))).split())
    named = next((key for key, pattern in _SHAPES.items() if re.fullmatch(pattern, name)), None)
    if named and named != "normal":
        return StatedDistribution(named, k)
    if named or (k and not name):
        after_name = figure_in(number[0]) if number else None
        k = k or (after_name and after_name.value) or (1 if re.search("dev|abweich|ecart|σ", name) else None)
        return StatedDistribution("normal", k, float(percent[1].replace(",", ".")) / 100 if percent else None)
    return None
