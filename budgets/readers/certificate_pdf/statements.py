"""What a PDF says about uncertainty outside its tables, in whole sentences."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from budgets.readers.certificate_pdf.lines import RANGE, PdfLine
from budgets.readers.traces import words

DECIBELS = re.compile(r"\d[\d.,]{0,20} ?dB")
OPEN_RANGE = re.compile(r"\bf ?[>≥]=? ?\d")
_UNCERTAINTY = re.compile(rf"(?i:{words.UNCERTAINTY})|\bU(95)?\s*=")
# A sentence that starts with “Its” stays with the one that says whose.
_SENTENCE_END = re.compile(r"(?<=\.)(?<!\b[Nn][or]\.)(?<!\bca\.) (?!Its|Their)(?=[A-ZÀ-Ý][a-z'’ ])")
_LINES_ANNOUNCED = 3
_SHORTEST_WRAPPED = 50


@dataclass
class Statements:
    texts: list[str] = field(default_factory=list)
    # The lines that they come from, but for any that have other figures in decibels too.
    lines: set[PdfLine] = field(default_factory=set)


def find_statements(lines: list[PdfLine], in_tables: set[PdfLine], titles: set[PdfLine]) -> Statements:
    """Take a range's figure for U only close below that word, since tolerances are written alike.

    A title that is a line on its own is written with its table, and so is not repeated here.
    """
    found, reach = Statements(), 0
    for paragraph in _paragraphs(lines, in_tables):
        if paragraph[0] in in_tables:
            reach = 0
            continue
        own, others = list[str](), list[str]()
        for sentence in _SENTENCE_END.split(" ".join(line.text for line in paragraph)):
            text, reach = _statement(sentence, reach - 1)
            own += [text] * bool(text)
            others += [] if text else DECIBELS.findall(sentence)
        if own and not (len(paragraph) == 1 and paragraph[0] in titles):
            found.texts += own
            found.lines |= {line for line in paragraph if not any(each in line.text for each in others)}
    return found


def _statement(sentence: str, reach: int) -> tuple[str, int]:
    """Return what the table reader needs of a sentence, and for how many more a range may give U."""
    has_decibels = DECIBELS.search(sentence)
    if _UNCERTAINTY.search(sentence):
        return sentence, _LINES_ANNOUNCED + 1
    if words.says(r"toleran|specifi|spezifi|\blimit", sentence):
        reach = 0
    if reach > 0 and has_decibels and (RANGE.search(sentence) or OPEN_RANGE.search(sentence)):
        return f"Uncertainty {sentence}", 2
    factors = ", ".join(f"k = {k:g}" for k in words.coverage_factors(sentence))
    return sentence if factors and has_decibels else factors, reach


def _paragraphs(lines: list[PdfLine], in_tables: set[PdfLine]) -> Iterator[list[PdfLine]]:
    """Yield the lines that run on in mid-sentence together, and any other alone."""
    paragraph = lines[:1]
    for line in lines[1:]:
        last = paragraph[-1]
        if not (_runs_on(last, line) and in_tables.isdisjoint([last, line])):
            yield paragraph
            paragraph = []
        paragraph.append(line)
    if paragraph:
        yield paragraph


def _runs_on(line: PdfLine, below: PdfLine) -> bool:
    is_open = len(line.text) > _SHORTEST_WRAPPED and line.text[-1] not in ".:" and not line.numbers
    is_close = line.page == below.page and line.gap_to(below) < 0.8
    # A capital may start an item of a list, unless the line before ends in a word such as “the”.
    goes_on = not below.text[0].isupper() or re.search(r"(?:\b[a-z]{1,4}|[,=\d])$", line.text)
    return bool(is_open and is_close and goes_on and abs(line.cells[0].left - below.cells[0].left) < 20)
