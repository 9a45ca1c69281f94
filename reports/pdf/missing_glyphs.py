"""Says which characters of a report no font has, where they stand, and what to install."""

import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from budgets.metrology.document.rows import ROW_FIELDS
from emclab.errors import FieldFault, WrongState

_MOST_NAMED = 5
_THAI = range(0xE00, 0xE80)
# How Unicode's names begin for the characters of Chinese, Japanese and Korean.
_EAST_ASIAN = ("CJK", "IDEOGRAPHIC", "HIRAGANA", "KATAKANA", "HANGUL", "BOPOMOFO", "FULLWIDTH", "HALFWIDTH")
# Where a key of the record does not say well enough what it holds.
_FIELD_NAMES = {
    "prepared_by": "name of the person who prepared it",
    "approved_by": "name of the approver",
    "assessed_by": "name of the person who assessed it",
    "authorised_by": "name of the person who authorises it",
    "by": "person’s name",
    "setup": "set-up’s name",
    "setup_name": "set-up’s name",
    "calibration_lab": "calibration laboratory",
}
_OWNERS = {
    "laboratory": "the laboratory",
    "measurand": "the measurand",
    "traceability": "an instrument",
    "instruments": "an instrument",
    "budgets": "a budget",
    "comparisons": "a comparison",
    "changes": "a change since the last revision",
    "limit": "the limit line",
    "setup": "the set-up",
    "scans": "a scan",
    "traces": "a trace",
    "ruling": "a ruling",
}


class _Text(NamedTuple):
    path: tuple[str | int, ...]
    text: str
    # Of the budget's row that it belongs to.
    symbol: str | None

    @property
    def label(self) -> str:
        *parents, key = (each for each in self.path if isinstance(each, str))
        if self.symbol and key in ROW_FIELDS:
            return f"the {ROW_FIELDS[key].label.lower()} of row {self.symbol}"
        owner = next((_OWNERS[each] for each in reversed(parents) if each in _OWNERS), None)
        return f"the {_FIELD_NAMES.get(key, key.replace('_', ' '))}" + (f" of {owner}" if owner else "")


def _texts(value: object, path: tuple[str | int, ...] = (), symbol: str | None = None) -> Iterator[_Text]:
    if isinstance(value, str):
        yield _Text(path, value, symbol)
    elif isinstance(value, Mapping):
        own = value.get("symbol") if path[-2:-1] == ("contributions",) else symbol
        for key, each in value.items():
            # A result only repeats what was entered.
            if key != "result":
                yield from _texts(each, (*path, key), own)
    elif isinstance(value, list | tuple):
        for place, each in enumerate(value):
            yield from _texts(each, (*path, place), symbol)


def _code(character: str) -> str:
    return f"U+{ord(character):04X}"


def _listed(names: Sequence[str]) -> str:
    if len(names) > _MOST_NAMED:
        names = [*names[:_MOST_NAMED], f"{len(names) - _MOST_NAMED} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _package(character: str) -> str | None:
    if ord(character) in _THAI:
        return "fonts-tlwg-loma-otf"
    return "fonts-noto-cjk" if unicodedata.name(character, "").startswith(_EAST_ASIAN) else None


@dataclass(frozen=True)
class MissingGlyphs:
    characters: Sequence[str]
    source: Mapping[str, object]

    def refusal(self) -> WrongState:
        fields: list[FieldFault] = [
            {"field": ".".join(map(str, each.path)), "message": f"No font has {self._named(each.text)}."}
            for each in self._holders[:20]
        ]
        return WrongState(f"Nothing was issued, because {self._cause()} {self._remedy()}", fields=fields)

    def warning(self) -> str:
        return f"Codes are printed in place of some characters, because {self._cause()} {self._remedy()}"

    def as_codes(self, text: str) -> str:
        for each in self.characters:
            # Where the warning names it, its code already stands beside it.
            text = text.replace(self._named(each), _code(each))
        return text.translate({ord(each): f"[{_code(each)}]" for each in self.characters})

    @cached_property
    def _holders(self) -> list[_Text]:
        return [each for each in _texts(self.source) if not set(self.characters).isdisjoint(each.text)]

    def _named(self, text: str) -> str:
        return _listed([f"“{each}” ({_code(each)})" for each in self.characters if each in text])

    def _cause(self) -> str:
        texts = dict.fromkeys((each.label for each in self._holders), "")
        for each in self._holders:
            texts[each.label] += each.text
        places = [f"{self._named(text)}, in {label}" for label, text in texts.items()]
        if len(places) > _MOST_NAMED:
            places[_MOST_NAMED:] = [f"others in {len(places) - _MOST_NAMED} more fields"]
        return f"no installed font has {'; or '.join(places) or self._named(''.join(self.characters))}."

    def _remedy(self) -> str:
        packages = dict.fromkeys(map(_package, self.characters))
        steps = []
        if known := [each for each in packages if each]:
            steps.append(f"Install {_listed(known)} on the server, as “scripts/setup --fonts” does.")
        if None in packages:
            others = "the other characters" if known else "what is missing"
            steps.append(
                f"Install a font that has {others}, such as one of fonts-noto-core, or change the text."
            )
        return " ".join([*steps, "No restart is needed."])
