"""The software validation report (ISO/IEC 17025 7.11): the published cases, run on this installation."""

import hashlib
import json
import platform
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path
from typing import TypedDict

from django.conf import settings
from django.template.loader import render_to_string
from django.utils import timezone

from budgets import metrology
from budgets.presentation.formatting import moment
from budgets.services.integrity.reference_cases import (
    CASE_TRIALS,
    Check,
    ReferenceCase,
    check_case,
    reference_cases,
)
from emclab import __version__
from emclab.accounts.models import LaboratoryIdentity
from reports.pdf.typesetting import Attached, typeset

LIBRARIES = (
    *("NumPy", "SciPy", "Django", "djangorestframework"),
    *("WeasyPrint", "pyHanko", "cryptography", "python-calamine", "openpyxl", "XlsxWriter"),
)
# An installation that has lost some of its cases must not pass on the rest.
PUBLISHED_CASES = 34


class CheckedFigure(TypedDict):
    path: str
    expected: object
    obtained: object
    tolerance: float | None
    origin: str
    passed: bool


class CaseOutcome(TypedDict):
    key: str
    source: str
    title: str
    note: str
    passed: bool
    error: str | None
    checks: list[CheckedFigure]


class Validation(TypedDict):
    passed: bool
    summary: str
    run_at: str
    installation: dict[str, str]
    cases: list[CaseOutcome]
    misprints: list[dict[str, str]]


def run_validation() -> Validation:
    """Run every case. Nothing is cached, and no database is needed."""
    cases = [_run(case) for case in reference_cases()]
    failed, missing = sum(not case["passed"] for case in cases), max(0, PUBLISHED_CASES - len(cases))
    figures = sum(len(case["checks"]) for case in cases)
    if missing:
        summary = f"{missing} of the {PUBLISHED_CASES} reference cases are missing from this installation."
    elif failed:
        summary = f"{failed} of {len(cases)} reference cases do not give the expected figures."
    else:
        summary = f"All {len(cases)} reference cases give the expected figures, {figures} in all."
    return {
        "passed": not (failed or missing),
        "summary": summary,
        "run_at": timezone.localtime().isoformat(timespec="seconds"),
        "installation": _installation(),
        "cases": cases,
        "misprints": json.loads((settings.FIXTURES_DIR / "misprints.json").read_text(encoding="utf-8")),
    }


def render_validation(validation: Validation, laboratory: LaboratoryIdentity | None = None) -> bytes:
    context = {
        "validation": validation,
        "laboratory": laboratory,
        "trials": f"{CASE_TRIALS:,}",
        "run_at": moment(validation["run_at"]),
    }
    text = json.dumps(validation, ensure_ascii=False, indent=2)
    attached = Attached("validation.json", "The figures at full precision", "Data", text)
    return typeset(
        render_to_string("assessor/validation_report.html", context),
        [attached],
        "assessor-report.css",
        source=context,
    ).pdf


def _run(case: ReferenceCase) -> CaseOutcome:
    try:
        checks, error = check_case(case), None
    except Exception as failure:  # a broken engine is what this report is there to show
        checks, error = [], f"{type(failure).__name__}: {failure}"
    return {
        "key": case.key,
        "source": case.source,
        "title": case.document["title"],
        "note": case.note,
        "passed": bool(checks) and all(check.passed for check in checks),
        "error": error,
        "checks": [_plain(check) for check in checks],
    }


def _plain(check: Check) -> CheckedFigure:
    return {
        "path": check.path,
        "expected": check.expected,
        # A wrong engine may give NaN, which JSON has no number for.
        "obtained": json.loads(json.dumps(check.obtained), parse_constant=str),
        "tolerance": check.tolerance,
        "origin": check.origin,
        "passed": bool(check.passed),
    }


def _installation() -> dict[str, str]:
    engine, cases = Path(metrology.__file__).parent, settings.FIXTURES_DIR / "reference"
    return {
        "emclab": __version__,
        "Engine version": metrology.ENGINE_VERSION,
        "Engine source, SHA-256": _digest(engine.rglob("*.py")),
        "Reference cases, SHA-256": _digest(cases.rglob("*.json")),
        "Computer": platform.node(),
        "System": platform.platform(),
        "Python": f"{platform.python_implementation()} {platform.python_version()}",
    } | {name: metadata.version(name) for name in LIBRARIES}


def _digest(paths: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for path in sorted(paths, key=Path.as_posix):
        # As text, so that the line ends of a Windows checkout make no difference.
        digest.update(path.read_text(encoding="utf-8").encode())
    return digest.hexdigest()
