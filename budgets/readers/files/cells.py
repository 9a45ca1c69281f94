"""Words and numbers as they stand in cells, with either decimal mark."""

import math
import re
import unicodedata
from functools import lru_cache

Cell = str | float | None
# In folded words, what the title of a table says on its next page.
CONTINUED = r"\b(continu(?!ous)\w*|cont d|contd|fortsetzung|fortgesetzt|suite)\b"

_PLAIN_SIGNS = str.maketrans("−–‐‑\u00a0\u202f\u2009’", "----   '")
_UNGROUPED = re.compile(r"[+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([ ',.])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)([.,])[0-9]*)?")


def column_letters(index: int) -> str:
    """Name a column, counted from 0, as a spreadsheet does."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)


def column_index(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def text_of(cell: Cell) -> str:
    """Return the cell as it is shown. A workbook keeps even the serial number 100123 as a number."""
    if cell is None:
        return ""
    return cell.strip() if isinstance(cell, str) else f"{cell:.15g}"


def plain(text: str) -> str:
    """With typographic minus signs and spaces, and full-width digits, as their ASCII forms."""
    if text.isascii():
        return text.strip()
    return re.sub("[！-～]", lambda wide: chr(ord(wide[0]) - 0xFEE0), text.translate(_PLAIN_SIGNS)).strip()


def folded(text: str) -> str:
    """Lower-case words without accents or punctuation."""
    return _folded(text[:300])


@lru_cache(maxsize=4096)
def _folded(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold())
    return " ".join(re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c))))


def readings(text: str) -> tuple[float | None, float | None]:
    """The number if the decimal mark is a point, and if it is a comma. “1,234” has two, “1,5” has one."""
    if len(text) > 60:
        return None, None
    if grouped := _GROUPED.fullmatch(text):
        separator, mark = grouped.groups()
        whole = float(text.replace(separator, "").replace(",", "."))
        if mark:
            return (whole, None) if mark == "." else (None, whole)
        if separator in " '":
            return whole, whole
        fraction = float(text.replace(",", ".")) if text.count(separator) == 1 else None
        return (fraction, whole) if separator == "." else (whole, fraction)
    if not _UNGROUPED.fullmatch(text) or not math.isfinite(value := float(text.replace(",", "."))):
        return None, None
    return None if "," in text else value, None if "." in text else value


def cell_number(cell: Cell, decimal: str | None = None) -> float | None:
    """The cell's number, or None if it holds none.

    `decimal` ("." or ",") settles “1,234” and “1.234”. Without it a point is a decimal point, and “1,234”
    is no number.
    """
    if not isinstance(cell, str):
        return cell
    with_point, with_comma = readings(plain(cell))
    if with_point is None or with_comma is None:
        return with_comma if with_point is None else with_point
    if decimal is None and "," in cell:
        return None
    return with_comma if decimal == "," else with_point
