import json

import pytest
from django.conf import settings

from budgets.metrology import BlankError, evaluate, parse_document
from budgets.metrology.equations.operations import FUNCTIONS
from budgets.services.catalogue.shipped import shipped_catalogue
from reports.spreadsheets.sheets import budget_sheets


def plain(symbol, a, distribution="rectangular", **more):
    return {"symbol": symbol, "name": symbol, "distribution": distribution, "plus": a, "minus": a} | more


def general(*rows, **more):
    head = {"format": "emclab-budget/1", "title": "A budget", "measurement_type": "general", "unit": "dB"}
    return head | {"contributions": list(rows)} | more


READINGS = [45.2, 45.6, 44.9, 45.4, 45.1]
RISING = [[10e6, 1, 1], [100e6, 1, 1], [100e6, 2, 3], [150e6, 1.5, 1.5], [400e6, 1, 1]]
AWKWARD = [
    "=1+1",
    "+a",
    "-b",
    "@SUM(A1)",
    "'quoted",
    "'=x",
    "007",
    "1,5",
    "<r>x</r>",
    'a;b|"c",\td',
    "two\nlines",
    "Total",
    "µ & <b>",
]
OWN_CASES = {
    "readings": general(
        {"symbol": "a", "name": "a", "readings": READINGS, "of": "single"},
        {"symbol": "A", "name": "A", "readings": READINGS, "of": "mean", "small_sample": "dof"},
        {"symbol": "c", "name": "c", "readings": READINGS[:2], "of": "mean", "reference_value": 45},
        coverage={"probability": 0.95},
    ),
    "tables": general(
        {
            "symbol": "AF",
            "name": "AF",
            "distribution": "normal",
            "k": 2,
            "by_frequency": RISING,
            "uncorrected": 0.4,
        },
        {
            "symbol": "L",
            "name": "L",
            "distribution": "u-shaped",
            "by_frequency": [[30e6, 1, 1], [120e6, 0.2, 0.2], [300e6, 0.5, 0.5]],
        },
        {"symbol": "S", "name": "S", "distribution": "triangular", "scu_only": True, "category": "eut"}
        | {"by_frequency": [[30e6, 0, 0], [200e6, 0, 0], [300e6, 9, 9]]},
        band_hz=[30e6, 300e6],
    ),
    "calculators": general(
        {
            "symbol": "d",
            "name": "d",
            "calculator": {"name": "distance", "distance": 3, "error": 0.1},
            "group": "Site",
        },
        {
            "symbol": "x",
            "name": "x",
            "calculator": {"name": "cross-polarisation", "rejection": 20},
            "estimate": 1,
        },
        plain(
            "L",
            0.2,
            "normal",
            k=2,
            basis="U of a certificate",
            link={"kind": "tolerance", "instrument": "rx", "tolerance": "Level"},
        ),
        plain("n", 0, None),
    ),
    "correlated": general(
        plain("a", 1, dof=9),
        plain("b", 2, dof=4, sensitivity=-0.5),
        plain("c", 1.5, "triangular", dof=3),
        plain("e", 3, dof=2, scu_only=True),
        correlations=[["a", "b", 0.6], ["e", "b", -0.3]],
        coverage={"probability": 0.99},
        rounding={"digits": 2, "mode": "up"},
        monte_carlo={"trials": 20000, "seed": 5},
    ),
    "every function": general(
        plain("x", 0.01, estimate=0.4),
        plain("y", 0.02, estimate=1.7),
        plain("unused", 1),
        model=" + ".join(
            f"{name}({', '.join('xy'[: len(each.partials)])})" for name, each in FUNCTIONS.items()
        )
        + " - (-x)^2 / y^x * +pi * 1e-05",
        coverage={"k": 3},
    ),
    "awkward text": general(
        *(plain(f"x{at}", 1, name=text, rationale=text, group=text) for at, text in enumerate(AWKWARD)),
        title="=cmd|' /C calc'!A0",
        assumptions="-first\n\n+second, " + "long " * 300 + "end",
        measurand={"symbol": "U", "unit": "dB(µV)", "definition": "Expanded uncertainty"},
        review_by="2031-02-03",
    ),
    "blanks": general(
        plain("a", 1), plain("b", None), plain("c", 1, "normal"), {"symbol": "r", "name": "r", "readings": []}
    ),
}


@pytest.fixture(scope="session")
def cases():
    """Each published budget, and one for each feature, as (document, result, sheets)."""
    published = {
        path.stem: json.loads(path.read_text(encoding="utf-8"))["document"]
        for path in sorted((settings.FIXTURES_DIR / "reference").glob("*/*.json"))
    }
    made = {}
    for name, data in (published | OWN_CASES).items():
        document = shipped_catalogue().complete(parse_document(data))
        try:
            result = evaluate(document, monte_carlo=0).as_dict()
        except BlankError:
            result = None
        made[name] = document.as_dict(), result, budget_sheets(document, result, "A test")
    return made
