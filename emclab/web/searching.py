"""Finding words whatever their case and accents, alike on SQLite and on PostgreSQL.

Neither database folds accents by itself, so each letter of a word becomes the class of all its spellings.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from itertools import chain
from typing import TypeVar

from django.db.models import QuerySet, TextField, Value
from django.db.models.functions import Concat
from django.db.models.lookups import Regex

Records = TypeVar("Records", bound=QuerySet)
MOST_WORDS, LONGEST_WORD = 10, 200
_ACCENT = "[\u0300-\u036f]"
# Unicode does not take these for a letter with a mark.
_PLAIN = str.maketrans("øłđħı’‘–−‑\u00a0", "oldhi''--- ")
# Latin, Greek and Cyrillic, with punctuation and the signs for ohm and kelvin.
_SPELT = (range(0x20, 0x530), range(0x1E00, 0x2213))


def folded(text: str) -> str:
    bare = re.sub(_ACCENT, "", unicodedata.normalize("NFKD", text).casefold())
    return unicodedata.normalize("NFC", bare).translate(_PLAIN)


def words_of(text: str) -> list[str]:
    return text.split()[:MOST_WORDS]


def containing(records: Records, fields: Iterable[str], words: Iterable[str]) -> Records:
    """Keep the records that have each of the words in one of the fields."""
    text = Concat(*(part for name in fields for part in (name, Value("\n"))), output_field=TextField())
    return records.filter(*(Regex(text, _pattern(word)) for word in words))


def _pattern(word: str) -> str:
    parts = re.findall("ss|.", folded(word[:LONGEST_WORD]))
    return "".join(f"(?:{_letter('s') * 2}|[ßẞ])" if part == "ss" else _letter(part) for part in parts)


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
