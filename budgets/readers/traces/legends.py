"""Headings that stand in a legend or a title, and not over their columns."""

import re

from budgets.readers.traces import words
from budgets.readers.traces.rows import NumberRow
from budgets.readers.traces.tables import NumberTable

_ENTRY = re.compile(
    r"(?i)\W*(?:(\d{1,3})(?:st|nd|rd|th|\.)?\s*(?:col(?:umn|onne)?|spalte)|(?:col(?:umn|onne|\.)?|spalte)"
    r"\s*#?(\d{1,3}))(?:\s*[=:–-]\s*|\s+(?:is\s+)?)(\S.*)"
)


def from_legend(table: NumberTable) -> tuple[dict[int, str], list[NumberRow]] | None:
    """Return headings and the other rows above, from lines such as “2nd column = gain [dB]”."""
    entries = {row.line: found for row in table.above[-60:] if (found := _ENTRY.fullmatch(row.text))}
    named = {int(found[1] or found[2]): " ".join(found[3].split())[:200] for found in entries.values()}
    if len(named) < 2 or len(named) != len(entries):
        return None
    first = 0 if 0 in named else 1
    headings = dict.fromkeys(table.numeric, "") | {number - first: text for number, text in named.items()}
    return headings, [row for row in table.above if row.line not in entries]


def from_title(table: NumberTable) -> tuple[dict[int, str], list[NumberRow]] | None:
    """Return the same from a last line such as “Table 1: Freq GHz, Loss dB”, which lists every column."""
    for row in table.above[-1:]:
        _, colon, listed = " ".join(row.text.split()).partition(": ")
        names = re.split(r"\s*[,;]\s*", listed)
        is_named = any(words.names_frequency(name, alone=True) for name in names)
        if colon and is_named and len(names) == len(table.numeric) > 1:
            return dict(zip(table.numeric, names, strict=True)), table.above[:-1]
    return None
