"""The catalogue, the templates and the validation cases that ship under fixtures/."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from django.conf import settings

from budgets.metrology import Catalogue, evaluate, parse_document

# The number of trials that the cases' Monte Carlo tolerances are set for.
CASE_TRIALS = 2_000_000


@dataclass(frozen=True)
class Template:
    key: str
    source: str
    note: str
    document: dict[str, Any]


@dataclass(frozen=True)
class ReferenceCase:
    """A published budget. `expect` lists a dotted `path` into the result, a `value` and a `tolerance`."""

    key: str
    source: str
    note: str
    document: dict[str, Any]
    expect: list[dict[str, Any]]


@dataclass(frozen=True)
class Check:
    path: str
    expected: Any
    obtained: Any
    tolerance: float | None
    origin: str
    passed: bool


def _read(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))


@cache
def shipped_catalogue_data() -> dict[str, Any]:
    return _read(settings.FIXTURES_DIR / "catalogue.json")


def shipped_catalogue() -> Catalogue:
    return Catalogue.from_dict(shipped_catalogue_data())


@cache
def templates() -> Mapping[str, Template]:
    """The published budgets and their variants, with every row marked as an example."""
    found = {}
    for path in (settings.FIXTURES_DIR / "reference" / "emc").glob("*.json"):
        case = _read(path)
        rows = [
            row | {"example": True, "example_source": case["source"]}
            for row in case["document"]["contributions"]
        ]
        document = case["document"] | {"contributions": rows}
        found[path.stem] = Template(path.stem, case["source"], case.get("note", ""), document)
    for key, variant in _read(settings.FIXTURES_DIR / "template-variants.json").items():
        found[key] = _variant(key, variant, found[variant["of"]])
    return dict(
        sorted(
            found.items(), key=lambda item: (item[1].source, item[1].document.get("distance_m", 0), item[0])
        )
    )


@cache
def reference_cases() -> tuple[ReferenceCase, ...]:
    """The EMC standards' budgets, then the examples of the GUM and its kin."""
    paths = sorted((settings.FIXTURES_DIR / "reference").glob("*/*.json"))
    return tuple(ReferenceCase(**{"key": path.stem, "note": ""} | _read(path)) for path in paths)


def check_case(case: ReferenceCase) -> list[Check]:
    """Evaluates the case now, and sets each figure beside the one expected."""
    sampled = any(each["path"].startswith("monte_carlo.") for each in case.expect)
    document = shipped_catalogue().complete(parse_document(case.document))
    result = evaluate(document, monte_carlo=CASE_TRIALS if sampled else 0).as_dict()
    checks = []
    for each in case.expect:
        obtained: Any = result
        for part in each["path"].split("."):
            obtained = None if obtained is None else obtained[int(part) if part.isdigit() else part]
        expected, tolerance = each["value"], each.get("tolerance")
        exactly = tolerance is None or obtained is None
        passed = obtained == expected if exactly else abs(obtained - expected) <= tolerance
        # The GUM cases name no origin for each figure; their note says that they are second-hand.
        checks.append(
            Check(each["path"], expected, obtained, tolerance, each.get("origin", "second-hand"), passed)
        )
    return checks


def _variant(key: str, variant: dict[str, Any], base: Template) -> Template:
    source, changes = variant["source"], variant["rows"]

    def changed(row: dict[str, Any]) -> dict[str, Any]:
        if row["symbol"] not in changes:
            return row
        row = row | changes[row["symbol"]]
        wording = "Value from" if row["plus"] or row["minus"] else "Negligible in"
        return row | {"example_source": source, "rationale": f"{wording} {source}"}

    rows = [changed(row) for row in base.document["contributions"]]
    return Template(
        key, source, variant["note"], base.document | variant["document"] | {"contributions": rows}
    )
