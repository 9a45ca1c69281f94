"""Signs in a scan that the receiver was overloaded. The level lost there may be the highest of all."""

import re

import numpy as np

from budgets.metrology.notation import format_frequency
from budgets.readers.errors import ReadError
from budgets.readers.traces import words
from budgets.readers.traces.layout import TableLayout, TraceColumn
from budgets.readers.traces.points import NOT_A_NUMBER, Mask, listed
from budgets.readers.traces.trace_file import Floats

_WORD = r"(?:if ?|rf ?|adc ?)?(?:over ?(?:load|range|flow)(?:ed)?|ovld?|ovr|ovf|(?:ue|ü)bersteuer\w+)"
_FLAG = re.compile(rf"(?i){_WORD}!?")
_LEVEL = re.compile(
    rf"(?i){_WORD}!?|o\.?l\.?|\+?(?:inf(?:inity)?|∞|1\.#inf\d*)|\*{{2,}}|#{{2,}}|[>≥] ?-?\d.*"
)
_YES = r"on|yes|true|1|ja|detected"
_ADVICE = "The highest emission may be lost. Measure again with more attenuation."


def check_settings(layout: TableLayout) -> None:
    for row in layout.own:
        if re.fullmatch(rf"(?i)\W*(?:{_WORD}\W+(?:{_YES})|(?:status|state)\W+{_WORD})\W*", row.text):
            raise ReadError(f"The file says that the receiver was overloaded: {row.quoted}. {_ADVICE}")


def check_points(layout: TableLayout, column: TraceColumn, hertz: Floats) -> None:
    """Refuses a mark in place of a level, and a flag in a column beside it."""
    table = layout.table
    # SCPI writes 9.9E37 for infinity, and some instruments its 9.91E37, “not a number”, for the same.
    marked = (table.values[:, column.index] >= NOT_A_NUMBER) | _matching(layout, column.index, _LEVEL)
    for index in range(table.values.shape[1]):
        if _FLAG.fullmatch(words.folded(layout.headings.get(index, ""))):
            marked |= (table.values[:, index] == 1) | _matching(layout, index, re.compile(f"(?i){_YES}|x"))
        if index not in table.numeric:
            marked |= _matching(layout, index, _FLAG)
    if marked.any() and (marked := marked & ~np.isnan(hertz)).any():
        raise ReadError(
            f"{listed(layout, marked)}: {column} is marked as overloaded or out of range at "
            f"{format_frequency(hertz[marked.argmax()])}. {_ADVICE}"
        )


def _matching(layout: TableLayout, index: int, pattern: re.Pattern[str]) -> Mask:
    tags = layout.table.tags[:, index]
    found = [tag for tag, text in layout.table.texts(index).items() if pattern.fullmatch(text)]
    return np.isin(tags, found) if found else np.zeros(len(tags), bool)
