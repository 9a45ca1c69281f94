"""The example lab. Every value in it is made up."""

import json
from collections.abc import Sequence
from datetime import timedelta
from typing import Any

import numpy as np
from django.conf import settings
from django.db import transaction
from django.utils import timezone

from budgets.management.demo_scope import CALIBRATION_LAB, add_scope, made_up_table
from budgets.metrology.document.budget import DocumentData
from budgets.metrology.document.rows import RowData
from budgets.models import Instrument, Revision
from budgets.readers import ReadOptions, read_traces
from budgets.services.budgets import workflow
from budgets.services.budgets.examples import EXAMPLE_MARKS
from budgets.services.catalogue.shipped import templates
from budgets.services.compliance import assessments, statements
from budgets.services.compliance.scans import Scan
from budgets.services.equipment import certificates, instruments
from emclab.accounts.models import Laboratory, User
from emclab.accounts.services import create_user, set_up_laboratory

ACCOUNTS = {"engineer": "Test engineer", "auditor": "Auditor"}


@transaction.atomic
def create_demo_lab() -> None:
    demo = json.loads((settings.FIXTURES_DIR / "demo.json").read_text(encoding="utf-8"))
    lab = Laboratory(**demo["laboratory"], second_person_approval=True)
    manager = set_up_laboratory(laboratory=lab, username="manager", display_name="Quality manager")
    engineer, _ = (
        create_user(username=role, role=role, display_name=name) for role, name in ACCOUNTS.items()
    )
    with timezone.override(lab.time_zone):
        register = _add_equipment(demo, engineer)
        plans = [(plan, _add_draft(plan, demo["rows"], engineer)) for plan in demo["budgets"]]
        for plan, draft in plans:
            _take_steps(plan["steps"], plan, draft, manager, engineer)
        add_scope(manager, engineer)
        for statement in demo["statements"]:
            _add_statement(demo["conditions"], manager, engineer, **statement)
        _add_certificates(demo, register, engineer, after_approval=True)
        for plan, draft in plans:
            _take_steps(plan.get("later_steps", ()), plan, draft, manager, engineer)


def _add_equipment(demo: dict[str, Any], user: User) -> dict[str, Instrument]:
    register = {}
    for name, plan in demo["instruments"].items():
        details = {key: value for key, value in plan.items() if key not in ("tolerances", "certificates")}
        register[name] = instruments.save_instrument(
            user=user, maker="Example", interval_months=12, **details
        )
        for tolerance in plan.get("tolerances", ()):
            instruments.add_tolerance(user=user, instrument=register[name], **tolerance)
    for slug, plan in demo["setups"].items():
        instruments.save_setup(
            user=user, slug=slug, name=plan["name"], chain=[(register[name], "") for name in plan["chain"]]
        )
    _add_certificates(demo, register, user, after_approval=False)
    return register


def _add_certificates(
    demo: dict[str, Any], register: dict[str, Instrument], user: User, *, after_approval: bool
) -> None:
    for name, instrument in register.items():
        for place, plan in enumerate(demo["instruments"][name]["certificates"], 1):
            if plan.get("after_approval", False) == after_approval:
                certificates.add_certificate(
                    user=user,
                    instrument=instrument,
                    number=f"DEMO-{instrument.serial}-{place}",
                    calibration_lab=CALIBRATION_LAB,
                    calibrated_on=timezone.localdate() - timedelta(days=plan["days_ago"]),
                    original=certificates.NamedFile(
                        "made-up-certificate.json", json.dumps(plan["tables"], indent=1).encode()
                    ),
                    tables=[made_up_table(**table) for table in plan["tables"]],
                )


def _add_statement(
    given: dict[str, Any], manager: User, engineer: User, *, customer: str, item: str, harmonics_db: float
) -> None:
    """From the harmonics of a switching supply over a noise floor."""
    hertz = np.arange(150e3, 30e6 + 1, 5e3)
    harmonics = np.exp(-((((hertz + 100e3) % 200e3 - 100e3) / 8e3) ** 2))
    peak = (
        14
        + np.random.default_rng(1).normal(0, 0.7, hertz.size)
        + harmonics * (harmonics_db - 9 * np.log10(hertz / 150e3))
    )
    lines = (f"{each:.0f},{level:.2f},{level - 8:.2f}" for each, level in zip(hertz, peak, strict=True))
    content = "\n".join(["Frequency (Hz),Quasi-peak (dBuV),Average (dBuV)", *lines]).encode()
    scan = Scan("made-up-scan.csv", content, ReadOptions(), read_traces("scan", content))
    conditions = assessments.Conditions(test_date=timezone.localdate(), item=item, **given)
    assessment = assessments.create_assessment(user=engineer, conditions=conditions, files=[scan])
    particulars = statements.Particulars(
        customer=customer, item=item, remarks="A demonstration with a made-up scan."
    )
    statements.issue_statement(user=manager, assessment=assessment, particulars=particulars)


def _add_draft(plan: dict[str, Any], values: dict[str, tuple[float, str]], engineer: User) -> Revision:
    review_by = timezone.localdate() + timedelta(days=plan.get("review_in_days", 365))
    document = templates()[plan["template"]].document | {"setup": plan["setup"], "review_by": str(review_by)}
    document = _with_values(document, values | plan.get("rows", {}), keep_examples=bool(plan["steps"]))
    document["contributions"] = [
        _from_source(row, plan.get("sources", {})) for row in document["contributions"]
    ]
    return workflow.create_budget(user=engineer, document=document)


def _take_steps(
    steps: Sequence[str], plan: dict[str, Any], first: Revision, manager: User, engineer: User
) -> None:
    for step in steps:
        user = manager if step in ("approve", "send-back") else engineer
        workflow.act(
            step, user=user, budget=first.budget, reason=plan.get("reason", ""), expected=workflow.ANY
        )
        if step == "revise":
            revised = _with_values(first.document, plan["revised"])
            workflow.save_draft(user=engineer, budget=first.budget, document=revised)


def _with_values(
    document: DocumentData, values: dict[str, tuple[float, str]], *, keep_examples: bool = False
) -> DocumentData:
    def filled(row: RowData) -> RowData:
        if row["symbol"] not in values:
            return row | {"example": False, "example_kept": True} if keep_examples else row
        limit, rationale = values[row["symbol"]]
        own = {key: value for key, value in row.items() if key not in EXAMPLE_MARKS}
        return own | {"plus": limit, "minus": limit, "rationale": rationale}

    return document | {"contributions": [filled(row) for row in document["contributions"]]}


def _from_source(row: RowData, sources: dict[str, RowData]) -> RowData:
    if row["symbol"] not in sources:
        return row
    kept = {name: row[name] for name in ("symbol", "name", "covers")}
    return kept | sources[row["symbol"]] | {"rationale": "Demonstration value, from the lab’s own records."}
