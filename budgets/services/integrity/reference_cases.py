"""The published budgets that validate the engine."""

from dataclasses import dataclass
from functools import cache
from typing import Any, NotRequired, TypedDict

from django.conf import settings

from budgets.metrology import evaluate, parse_document
from budgets.metrology.document.budget import DocumentData
from budgets.services.catalogue.shipped import read_fixture, shipped_catalogue

# The number of trials that the cases' Monte Carlo tolerances are set for.
CASE_TRIALS = 2_000_000


class Expectation(TypedDict):
    # Dotted, into the result.
    path: str
    value: Any
    tolerance: NotRequired[float]
    origin: NotRequired[str]


@dataclass(frozen=True)
class ReferenceCase:
    """A published budget, with the figures that it must give."""

    key: str
    source: str
    note: str
    document: DocumentData
    expect: list[Expectation]


@dataclass(frozen=True)
class Check:
    path: str
    expected: Any
    obtained: Any
    tolerance: float | None
    origin: str
    passed: bool


@cache
def reference_cases() -> tuple[ReferenceCase, ...]:
    """The EMC standards' budgets, then the examples of the GUM and its kin."""
    paths = sorted((settings.FIXTURES_DIR / "reference").glob("*/*.json"))
    return tuple(ReferenceCase(**{"key": path.stem, "note": ""} | read_fixture(path)) for path in paths)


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
