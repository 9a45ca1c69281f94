"""A page's words, gathered into lines and into the phrases that may be a table's cells."""

import re
import unicodedata
from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise, product
from typing import Any

from budgets.readers.files import notation
from budgets.readers.files.cells import plain
from budgets.readers.traces.units import any_unit

_DIGITS = r"[+-]?(?:\d[\d.,']*(?: \d{3}(?!\d)[\d.,]*)*|[.,]\d+)(?:[eE][+-]?\d+)?"
_AMOUNT = re.compile(rf"(?:±|\+/-|[<>≤≥])? ?({_DIGITS}) ?(\D.*)?")
RANGE = re.compile(
    rf"(?i)[>≥]? ?{_DIGITS} ?(?:[kmg]?hz)? ?(?:-|to|bis|à|…|\.\.\.) ?[<≤]? ?{_DIGITS} ?(?:[kmg]?hz)?"
)
_PAGE_NUMBER = re.compile(r"(?i)\b(page|seite|sheet|blatt|p[aá]gina) \d+( ?(of|von|sur|de|di|/) ?\d+|$)")
_MARK = re.compile(r"\(?(?:\d{1,2}|[a-z])(?:, ?(?:\d{1,2}|[a-z]))*\)?|[*†‡]+\)?")
_RAISED_MARK = re.compile(r"(.*\d)(⁽?[¹²³⁴-⁹]⁾?)")
# In units of the type's size. A space is about 0.3 wide, and 0.6 in a typewriter's type.
_NARROWEST_SPACE, _WIDEST_SPACE, _WIDEST_GROUPING = 0.24, 0.7, 0.4
# In points, how far from a word its raised mark is looked for.
_REACH = 4


@dataclass(frozen=True)
class Phrase:
    text: str
    left: float
    right: float
    top: float
    bottom: float
    # A footnote's mark, which was taken off the number.
    mark: str = ""

    @property
    def size(self) -> float:
        return self.bottom - self.top

    @property
    def middle(self) -> float:
        return (self.top + self.bottom) / 2

    @cached_property
    def is_numeric(self) -> bool:
        value, _, spread = notation.with_plain_lone_power(self.text).partition(" ±")
        is_amount = amount_in(value) and (not spread or amount_in(spread.strip()))
        return bool(is_amount or RANGE.fullmatch(self.text))


@dataclass(frozen=True, eq=False)
class PdfLine:
    page: int
    cells: list[Phrase]

    @cached_property
    def text(self) -> str:
        return " ".join(cell.text for cell in self.cells)

    @property
    def numbers(self) -> int:
        return sum(cell.is_numeric for cell in self.cells)

    @property
    def has_page_number(self) -> bool:
        return bool(_PAGE_NUMBER.search(self.text))

    def gap_to(self, below: "PdfLine") -> float:
        """Return the space between two lines, in units of the lower one's type."""
        gap = min(cell.top for cell in below.cells) - max(cell.bottom for cell in self.cells)
        return gap / max(below.cells[0].size, 1)


@dataclass(frozen=True)
class PdfPage:
    """`pictured` is the share of the page that images cover. `turned_digits` do not stand level."""

    number: int
    lines: list[PdfLine]
    pictured: float
    turned_digits: int


def amount_in(text: str) -> tuple[str, str] | None:
    """Return the digits and the unit of a text that is one number."""
    found = _AMOUNT.fullmatch(text) if len(text) < 60 else None
    return (found[1], found[2] or "") if found and (not found[2] or any_unit(found[2])) else None


def page_of(
    number: int, words: list[list[Any]], rules: list[list[float]], pictured: float, turned_digits: int
) -> PdfPage:
    phrases = [Phrase(plain(text), *box) for text, *box in words]
    levels, rows = _levels(phrases), list[list[Phrase]]()
    for word in sorted(phrases, key=levels.__getitem__):
        if rows and levels[word] - levels[rows[-1][0]] < 0.45 * max(word.size, rows[-1][0].size):
            rows[-1].append(word)
        else:
            rows.append([word])
    lines = []
    for row in rows:
        middle = levels[row[0]]
        crossing = sorted(x for x, top, bottom in rules if top <= middle <= bottom)
        lines.append(PdfLine(number, _phrases(sorted(row, key=lambda each: each.left), crossing)))
    return PdfPage(number, _with_strays_in_rows(lines), pictured, turned_digits)


def _with_strays_in_rows(lines: list[PdfLine]) -> list[PdfLine]:
    """Put a lone number that overlaps a row into it, as that of a cell which spans two rows does."""
    whole = list[PdfLine]()
    for line in lines:
        pair = [*whole[-1:], line]
        are_numbers = len(pair) == 2 and all(each.numbers == len(each.cells) for each in pair)
        if are_numbers and min(each.numbers for each in pair) == 1 and whole[-1].gap_to(line) < -0.15:
            whole[-1] = PdfLine(
                line.page, sorted([*whole[-1].cells, *line.cells], key=lambda cell: cell.left)
            )
        else:
            whole.append(line)
    return whole


def _levels(words: list[Phrase]) -> dict[Phrase, float]:
    """Return the height at which each word is read. A raised one stands on the line of the word before."""
    ending: dict[tuple[int, int], list[Phrase]] = {}
    for word in words:
        ending.setdefault((round(word.right / _REACH), round(word.top / _REACH)), []).append(word)
    levels = {}
    for word in words:
        x, y = round(word.left / _REACH), round(word.top / _REACH)
        near = (each for key in product((x - 1, x), (y, y + 1, y + 2)) for each in ending.get(key, ())[:20])
        before = (each for each in near if each.right <= word.left + 1 and each.top < word.bottom - 1)
        levels[word] = next((each for each in before if _is_raised(each, word)), word).middle
    return levels


def _phrases(words: list[Phrase], rules: list[float]) -> list[Phrase]:
    words = [_without_raised_mark(word) for word in words]
    phrases = words[:1]
    # Headings in narrow cells stand closer than a typewriter's space, but clearly wider than their own.
    spaces = [gap for pair in pairwise(words) if (gap := _gap(*pair)) > _NARROWEST_SPACE]
    widest = min(_WIDEST_SPACE, 1.7 * min(spaces, default=1))
    for word in words[1:]:
        last = phrases[-1]
        is_ruled = bisect_left(rules, last.right - 0.5) < bisect_left(rules, word.left + 0.5)
        if not is_ruled and _is_raised(last, word) and _is_footnote(last.text, word.text):
            phrases[-1] = replace(last, right=word.right, mark=word.text)
        elif _belongs(last, word, is_ruled, widest):
            phrases[-1] = _joined(last, word)
        else:
            phrases.append(word)
    return [
        replace(each, text=notation.with_plain_ranges(notation.with_plain_powers(each.text)))
        for each in _with_whole_ranges(phrases)
    ]


def _is_footnote(number: str, raised: str) -> bool:
    """Raised digits on a ten may be a power."""
    may_be_power = number.lstrip("+-") == "10" and raised.isdigit()
    return bool(amount_in(number) and _MARK.fullmatch(raised)) and not may_be_power


def _without_raised_mark(word: Phrase) -> Phrase:
    found = _RAISED_MARK.fullmatch(word.text)
    if found and _is_footnote(found[1], unicodedata.normalize("NFKC", found[2])):
        return replace(word, text=found[1], mark=found[2])
    return word


def _joined(last: Phrase, word: Phrase) -> Phrase:
    joint = " "
    if last.text in ("-", "+") and word.text[:1].isdigit():
        joint = ""  # A change of font parts a sign from its digits.
    elif _is_raised(last, word) and re.search(r"(?<![\d.,])10$", last.text):
        joint = "^"
    top, bottom = min(last.top, word.top), max(last.bottom, word.bottom)
    return Phrase(last.text + joint + word.text, last.left, word.right, top, bottom, last.mark or word.mark)


def _with_whole_ranges(phrases: list[Phrase]) -> list[Phrase]:
    """Join the ends of a range that stand in columns of their own, either side of “≤ f <”."""
    whole = list[Phrase]()
    for phrase in phrases:
        if len(whole) > 1 and notation.BETWEEN.fullmatch(whole[-1].text):
            whole[-2:] = [_joined(_joined(*whole[-2:]), phrase)]
        else:
            whole.append(phrase)
    return whole


def _is_raised(last: Phrase, word: Phrase) -> bool:
    is_higher = word.bottom < last.bottom - 0.2 * last.size
    return is_higher and word.size < last.size and _gap(last, word) < _WIDEST_GROUPING


def _gap(last: Phrase, word: Phrase) -> float:
    return (word.left - last.right) / max(last.size, word.size, 1)


def _belongs(last: Phrase, word: Phrase, is_ruled: bool, widest_space: float) -> bool:
    gap, before = _gap(last, word), amount_in(last.text)
    if before and not before[1] and any_unit(word.text):
        return True
    if is_ruled:
        return False
    if _is_raised(last, word):
        return True
    if before and amount_in(word.text):
        is_small = word.size < 0.9 * last.size and gap < _WIDEST_GROUPING
        is_group = re.fullmatch(r"[+-]?\d{1,3}( \d{3})+([.,]\d+)?", f"{last.text} {word.text}")
        return is_small or bool(is_group and gap < _WIDEST_GROUPING)
    return gap < widest_space
