"""Altering the database behind the product's back: first against the triggers, then with them lifted."""

import io
import re
from dataclasses import replace

import pytest
from django.core.management import CommandError, call_command
from django.db import IntegrityError, connection, transaction

from budgets.metrology import evaluate
from budgets.metrology.document.budget import Coverage
from budgets.models import LedgerEntry
from budgets.services.budgets import workflow
from budgets.services.integrity import guards
from emclab.canonical import sha256

FIRST, LAST = "(SELECT MIN(id) FROM budgets_revision)", "(SELECT MAX(id) FROM budgets_revision)"
TAMPERING = [
    (f"UPDATE budgets_revision SET reported = '1.00' WHERE id = {FIRST}", "ALTERED: {0}: .* reported"),
    (
        f"UPDATE budgets_revision SET record = REPLACE(record, '3.59', '3.50') WHERE id = {FIRST}",
        "ALTERED: {0}: its record",
    ),
    (
        f"UPDATE budgets_revision SET status = 'approved', ended_at = NULL WHERE id = {FIRST}",
        "ALTERED: {0}: .* status",
    ),
    (
        "UPDATE budgets_revision SET report_id = (SELECT report_id FROM budgets_revision "
        f"WHERE id = {FIRST}) WHERE id = {LAST}",
        "ALTERED: {1}: its PDF",
    ),
    (f"DELETE FROM budgets_revision WHERE id = {FIRST}", "REMOVED: {0}"),
    (f"DELETE FROM budgets_revision WHERE id = {LAST}", "REMOVED: {1}"),
    (
        "UPDATE budgets_storedfile SET content = (SELECT point_data FROM budgets_calibrationtable)",
        "ALTERED: the file of revision {0}",
    ),
    ("DELETE FROM budgets_storedfile", "REMOVED: the file of revision {1}"),
    ("DELETE FROM budgets_ledgerentry WHERE sequence = 1", "REMOVED: the ledger: 1 of"),
    (
        "UPDATE budgets_ledgerentry SET chain_hash = 'x' WHERE sequence = 1",
        "ALTERED: {1}: the reports before it",
    ),
    ("UPDATE budgets_certificate SET due_on = '2099-01-01'", "ALTERED: certificate C-1: .* {1}"),
    ("UPDATE budgets_calibrationtable SET uncertainty_data = point_data", "ALTERED: certificate C-1"),
    ("DELETE FROM budgets_reliance", "REMOVED: certificate C-1: {1}"),
]


@pytest.fixture
def issued(budget_in, antenna, approve, linked, factor_link, manager):
    withdrawn = workflow.withdraw(user=manager, budget=budget_in("approved"), reason="Test")
    revisions = [withdrawn, approve(linked(factor_link))]
    connection.check_constraints()  # PostgreSQL changes no trigger while checks are pending
    with transaction.atomic():
        yield revisions
        transaction.set_rollback(True)


def run(statement):
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(statement)


def verified(*options):
    printed = io.StringIO()
    try:
        call_command("verify", *options, stdout=printed)
    except CommandError as error:
        return error.returncode, printed.getvalue()
    return 0, printed.getvalue()


def test_each_record_holds_the_hash_of_all_before_it(issued):
    first, second = issued
    chained = sha256(f" {first} {first.content_hash} {first.report_id}".encode())
    assert (first.frozen["previous_hash"], second.frozen["previous_hash"]) == ("", chained)
    assert verified("--expect", chained) == (
        0,
        "Every report is intact and computes as it did (2 in all). "
        f"The chain ends at {second} with {LedgerEntry.objects.last().chain_hash}\n",
    )
    assert verified("--expect", "0" * 64)[0] == 1


def test_the_database_refuses_to_alter_what_was_issued_or_logged(issued):
    others = [
        "DELETE FROM history_change",
        "UPDATE history_change SET who = ''",
        "DELETE FROM accounts_user",
        "UPDATE budgets_budget SET reference = reference || 'x'",
    ]
    for statement in [*(statement for statement, _ in TAMPERING), *others]:
        with pytest.raises(IntegrityError, match="cannot be altered or removed"):
            run(statement)


@pytest.mark.parametrize(("statement", "finding"), TAMPERING)
def test_verify_names_what_was_altered_past_the_triggers(issued, statement, finding):
    guards.lift_guards()
    run(statement)
    status, printed = verified()
    assert status == 1
    assert re.search(finding.format(*issued), printed), printed
    assert "UNGUARDED: budgets_revision" in printed


def test_an_intact_record_that_a_newer_engine_computes_differently_is_not_called_altered(issued, monkeypatch):
    def with_another_k(document):
        return evaluate(replace(document, coverage=Coverage(k=1.96)))

    monkeypatch.setattr("budgets.services.integrity.verification.evaluate", with_another_k)
    status, printed = verified()
    assert status == 3
    assert printed.startswith(f"COMPUTED DIFFERENTLY: {issued[0]}: its record is intact")
    assert "ALTERED" not in printed
