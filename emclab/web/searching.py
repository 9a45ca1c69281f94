"""Finding words whatever their case and accents, alike on SQLite and on PostgreSQL.

Neither database folds accents by itself, so each letter of a word becomes the class of all its spellings.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import chain
from typing import TypeVar

from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.models import Expression, Func, Q, QuerySet, TextField, Value
from django.db.models.lookups import Regex
from django.db.models.sql.compiler import SQLCompiler

Records = TypeVar("Records", bound=QuerySet)
MOST_WORDS, LONGEST_WORD = 10, 200
_ACCENT = "[\u0300-\u036f]"
# Unicode does not take these for a letter with a mark.
_PLAIN = str.maketrans("øłđħı’‘–−‑\u00a0", "oldhi''--- ")
# Latin, Greek and Cyrillic, with punctuation and the signs for ohm and kelvin.
_SPELT = (range(0x20, 0x530), range(0x1E00, 0x2213))


def folded(text: str) -> str:
    bare = re.sub(_ACCENT, "", unicodedata.normalize("NFD", text).casefold())
    return unicodedata.normalize("NFC", bare).translate(_PLAIN)


def words_of(text: str) -> list[str]:
    return text.split()[:MOST_WORDS]


def containing(records: Records, fields: Sequence[str | Expression], words: Iterable[str]) -> Records:
    """Keep the records that have each of the words in one of the fields."""
    return records.filter(*(has_word(fields, word) for word in words))


def has_word(fields: Sequence[str | Expression], word: str) -> Q:
    """None of the fields may be null."""
    # Django's Concat nests its parts, and a few of them overflow SQLite's parser.
    parts = [part for name in fields for part in (Value("\n"), name)][1:]
    text = Func(*parts, template="(%(expressions)s)", arg_joiner=" || ", output_field=TextField())
    return Q(_HasWord(text, word[:LONGEST_WORD]))


class _HasWord(Regex):
    def __init__(self, text: Expression, word: str) -> None:
        super().__init__(text, _pattern(word))
        self.plain = folded(word)

    def as_sqlite(self, compiler: SQLCompiler, connection: BaseDatabaseWrapper) -> tuple[str, list[object]]:
        """SQLite calls Python for each pattern, which text in plain ASCII can do without."""
        text, given = self.process_lhs(compiler, connection)
        matches, with_pattern = self.as_sql(compiler, connection)
        is_ascii = f"length({text}) = length(CAST({text} AS BLOB))"
        sql = f"CASE WHEN {is_ascii} THEN instr(lower({text}), %s) > 0 ELSE {matches} END"
        return sql, [*given, *given, *given, self.plain, *with_pattern]


def _pattern(word: str) -> str:
    parts = re.findall("ss|.", folded(word), re.DOTALL)
    pattern = "".join(f"(?:{_letter('s') * 2}|[ßẞ])" if part == "ss" else _letter(part) for part in parts)
    # A rare letter, such as a ligature, folds to several. It is then found as it was typed, too.
    return pattern if re.search(pattern, word) else f"{pattern}|{re.escape(word)}"


def _letter(plain: str) -> str:
    spellings = _spellings().get(plain) or sorted({plain, plain.upper()[0]})
    return f"[{''.join(map(re.escape, spellings))}]{_ACCENT}*"


@cache
def _spellings() -> dict[str, list[str]]:
    spellings = defaultdict(list)
    for letter in map(chr, chain(*_SPELT)):
        spellings[folded(letter)].append(letter)
    spellings["s"] += spellings["ss"]  # for a word that has been typed as far as the middle of its ß
    return spellings
