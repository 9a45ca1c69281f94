"""The example lab's scope, built from an equipment list as a lab would build it. Every value is made up."""

from datetime import timedelta
from typing import Any

import numpy as np
from django.conf import settings
from django.utils import timezone

from budgets.models import EntryBasis, Instrument, ScopeEntry
from budgets.readers.instrument_list import read_instrument_list
from budgets.readers.level_table import read_level_file
from budgets.services.budgets import workflow
from budgets.services.catalogue.shipped import read_fixture
from budgets.services.equipment import certificates
from budgets.services.equipment.level_tables import LevelInput
from budgets.services.equipment.tables import TableInput
from budgets.services.scope.building import build
from budgets.services.scope.entries import save_entry
from budgets.services.scope.equipment_list import import_scope
from budgets.services.scope.questions import AnswerLine, GivenAnswer, open_questions, store_answer
from budgets.services.scope.tolerance_records import issue_tolerance_record
from emclab.accounts.models import User

CALIBRATION_LAB = "Example Calibration Service"


def made_up_table(mhz: list[float], **details: Any) -> TableInput:
    return TableInput(frequency_hz=np.array(mhz) * 1e6, k=2, **details)


def add_scope(manager: User, engineer: User) -> None:
    plan = read_fixture(settings.FIXTURES_DIR / "demo-scope.json")
    listed, _ = read_instrument_list("\n".join(plan["equipment_list"]).encode())
    imported = import_scope(user=engineer, listed=listed, answers={})
    for instrument in imported.instruments.added:
        _certify(instrument, plan, engineer)
    entries = [
        save_entry(user=manager, entry=each, **plan["entries"].get(each.measurement_type, {}))
        for each in imported.entries
    ]
    for further in plan["further_entries"]:
        save_entry(user=manager, **further)
    finished = [each for each in entries if each.measurement_type not in plan["left_open"]]
    _answer(finished, plan["answers"], engineer)
    for draft in build(user=engineer, entries=finished):
        workflow.submit(user=engineer, budget=draft.budget)
        workflow.approve(user=manager, budget=draft.budget)
    for entry in finished:
        if entry.basis == EntryBasis.TOLERANCE:
            issue_tolerance_record(user=manager, entry=entry)


def _certify(instrument: Instrument, plan: dict[str, Any], user: User) -> None:
    certificate = certificates.add_certificate(
        user=user,
        instrument=instrument,
        number=f"DEMO-{instrument.serial}-1",
        calibration_lab=CALIBRATION_LAB,
        calibrated_on=timezone.localdate() - timedelta(days=90),
        tables=[made_up_table(**each) for each in plan["tables"].get(instrument.asset_number, ())],
    )
    for key, parameters in plan["levels"].get(instrument.asset_number, {}).items():
        for parameter, lines in parameters.items():
            source = certificates.NamedFile(f"made-up-{key}-{parameter}.csv", "\n".join(lines).encode())
            [series] = read_level_file(source.content).series
            table = LevelInput(measurement_type=key, parameter=parameter, **vars(series) | {"k": 2})
            certificates.add_level_tables(user=user, certificate=certificate, tables=[table], source=source)


def _answer(entries: list[ScopeEntry], answers: dict[str, Any], user: User) -> None:
    for question in open_questions(entries).values:
        value = answers[question.first.row.key]
        value = value[question.first.unit] if isinstance(value, dict) else value
        given: Any = (
            {"readings": value} if isinstance(value, list) else {"lines": [AnswerLine(None, value, value)]}
        )
        store_answer(user=user, question=question, answer=GivenAnswer(source="Demonstration value", **given))
