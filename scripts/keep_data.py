"""Keeps a filled lab of today's format under tests/kept/NAME, which every later version must open.

    python -m scripts.keep_data NAME

It writes a data folder, a backup, and what the API answers today. Once released, none of them is made again.
"""

import argparse
import hashlib
import io
import json
import os
import tempfile
from datetime import date
from pathlib import Path
from typing import Any

import django

KEPT = Path(__file__).resolve().parent.parent / "tests" / "kept"
PASSWORD = "a test passphrase"


def fill_beyond_the_demo() -> None:
    from PIL import Image

    from budgets.models import Budget, Revision
    from budgets.models.compliance import Statement
    from budgets.services.budgets import evidence, workflow
    from budgets.services.catalogue import entries, plans
    from budgets.services.common.layouts import keep_layout
    from budgets.services.compliance import limit_lines, statements
    from emclab.accounts.models import Laboratory, User
    from emclab.accounts.services import change_laboratory

    user, lab = User.objects.get(username="manager"), Laboratory.current()
    Image.new("RGB", (90, 30), "navy").save(logo := io.BytesIO(), "PNG")
    lab.logo_png = logo.getvalue()
    change_laboratory(laboratory=lab)

    own: dict[str, Any] = {"user": user, "edition": "Own edition", "measurement_type": "own-method"}
    entries.add_measurement_type(user=user, name="Own method", emission=True)
    entries.add_u_cispr(**own, band=(9e3, 30e6), value=3.3)
    entries.add_required_quantity(**own, name="Own quantity")
    entries.confirm_edition(user=user, edition="Own edition")
    plans.confirm_plan(user=user, key="flicker")
    keep_layout(user=user, name="Own receiver", kind="scan", shape="", options={"unit": "dBµV"})

    definition = limit_lines.find_limit("cispr-32-2015-b-mains").limit.as_dict() | {
        "standard": "Own standard"
    }
    limit_lines.confirm_limit(user=user, key=limit_lines.add_limit(user=user, definition=definition).key)
    original = Statement.objects.earliest("serial")
    particulars = statements.Particulars(customer="Prüfkunde", item=original.item)
    statements.replace_statement(
        user=user, original=original, particulars=particulars, reason="Wrong customer"
    )

    revision = Revision.objects.in_force().earliest("pk")
    evidence.record_comparison(
        user=user,
        budget=revision.budget,
        title="Round 1",
        date=date(2020, 3, 1),
        method="interlaboratory-spread",
        inputs={"artefact": "reference-radiator", "results": [58, 60, 62]},
    )
    workflow.withdraw(user=user, budget=Revision.objects.in_force().latest("pk").budget, reason="Site closed")
    # Its reference must never be given out again.
    spare: Budget = workflow.create_budget(
        user=user, document=revision.budget.revisions.first().document
    ).budget
    workflow.discard(user=user, budget=spare)


def close_the_case() -> None:
    """Replace the example lab's statement in doubt."""
    from django.utils import timezone

    from budgets.services.recalibration import cases
    from budgets.services.recalibration.rechecks import open_rechecks
    from emclab.accounts.models import User

    user, doubt = User.objects.get(username="manager"), open_rechecks().get()
    cases.rule_on(
        user=user,
        statement=doubt.statement,
        certificate=doubt.certificate,
        action="replace",
        reason="The network had moved",
        customer_told_on=timezone.localdate(),
    )
    cases.close_case(user=user, certificate=doubt.certificate)


def expectations(downloads: list[str]) -> dict[str, Any]:
    from django.db import connection
    from django.test import Client

    from budgets.models import Revision
    from emclab.accounts.models import User
    from emclab.accounts.services import change_user, create_token

    manager = User.objects.get(username="manager")
    change_user(user=manager, password=PASSWORD)
    token = create_token(user=manager, name="Kept for tests")[1]
    client = Client(headers={"Authorization": f"Bearer {token}", "Host": "localhost"})
    spare = {"kind": "cable", "model": "Spare"}
    client.post("/api/v1/instruments/", spare, "application/json", headers={"Idempotency-Key": "Kept"})

    def get(path: str) -> Any:
        response = client.get(f"/api/v1/{path}")
        if response.status_code != 200:
            raise SystemExit(f"{path} gave {response.status_code}.")
        return response

    answers = {}
    for revision in Revision.objects.all():
        path = f"budgets/{revision.budget_id}/?revision={revision.number}"
        whole = get(path).json()
        answers[path] = {name: whole[name] for name in ("reference", "revision", "status")}
        answers[path]["document"] = {"title": whole["document"]["title"]}
        if revision.report_id:
            answers[path]["result"] = {"miu": whole["result"]["miu"]}
            downloads.append(f"budgets/{revision.budget_id}/report.pdf?revision={revision.number}")
    for revision in Revision.objects.in_force().exclude(low_hz=None):
        path = f"u-lab/?measurement_type={revision.measurement_type}&frequency={revision.low_hz:.0f}"
        path += f"&parameter={revision.parameter}" * bool(revision.parameter)
        whole = get(path).json()
        answers[path] = {name: whole[name] for name in ("u_lab", "reported", "u_cispr", "excess", "budget")}
    with connection.cursor() as cursor:
        cursor.execute("SELECT seq FROM sqlite_sequence WHERE name = 'budgets_budget'")
        next_reference = f"UB-{cursor.fetchone()[0] + 1:04d}"
    return {
        "password": PASSWORD,
        "token": token,
        "next_reference": next_reference,
        "answers": answers,
        "downloads": {path: hashlib.sha256(get(path).getvalue()).hexdigest() for path in downloads},
    }


def keep(folder: Path, expected: dict[str, Any]) -> None:
    from django.db import connection

    (folder / "data").mkdir(parents=True)
    with connection.cursor() as cursor:
        cursor.execute("VACUUM INTO %s", [str(folder / "data" / "emclab.sqlite3")])
    (folder / "expected.json").write_text(json.dumps(expected, indent=1) + "\n")


def make(folder: Path) -> None:
    from django.core.management import call_command

    from budgets.management.demo import create_demo_lab
    from budgets.models import IssuedRecord
    from budgets.models.compliance import Statement
    from emclab.backup import tables
    from emclab.database.state import applied_migrations

    call_command("migrate", verbosity=0)
    create_demo_lab()
    close_the_case()
    fill_beyond_the_demo()
    call_command("continue_after", "SC-0005")
    downloads = [f"statements/{each.pk}/report.pdf" for each in Statement.objects.all()]
    expected = expectations(
        [*downloads, *(f"records/{each}/report.pdf" for each in IssuedRecord.objects.all())]
    )
    kept = tables.kept(tables.tables_after(applied_migrations()))
    if empty := [tables.label(table) for table in kept if not table._base_manager.exists()]:
        raise SystemExit(f"Nothing was kept. Make fill_beyond_the_demo() use these: {', '.join(empty)}.")
    call_command("verify")
    keep(folder, expected)
    call_command("backup", folder / "backup.zip")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", help="Such as the version.")
    folder = KEPT / parser.parse_args().name
    if folder.exists():
        parser.error(f"{folder} exists. Remove it only if that format was never released.")
    with tempfile.TemporaryDirectory() as scratch:
        os.environ.update(DJANGO_SETTINGS_MODULE="emclab.settings", EMCLAB_DATA_DIR=scratch, DATABASE_URL="")
        django.setup()
        make(folder)


if __name__ == "__main__":
    main()
