"""Issuing, freezing and replacing statements of conformity."""

import hashlib
import io
import json
import os
import subprocess
import sys
from datetime import timedelta
from pathlib import Path

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from pypdf import PdfReader

from budgets.models import CalibrationTable, StoredFile
from budgets.models.compliance import ScanAssessment, Statement
from budgets.services.budgets import workflow
from budgets.services.compliance.reliance import statements_relying_on
from budgets.services.compliance.statements import recompute
from budgets.services.equipment import instruments
from budgets.services.integrity.verification import verify
from emclab.errors import WrongState

YESTERDAY = timedelta(days=1)


@pytest.fixture
def budget(mains_budget):
    return mains_budget(3.5, days_ago=200)


@pytest.fixture
def marginal(budget, bench, assess, scan):
    """0.2 dB below the quasi-peak limit after 10.5 dB of corrections, tested yesterday."""

    def make(**changes):
        conditions = {"setup": "bench", "apply_corrections": True, "rule": "cispr"}
        conditions["test_date"] = timezone.localdate() - YESTERDAY
        return assess(scan({1e6: 45.3}), scan(heading="Average (dBµV)"), **conditions | changes)

    return make


@pytest.fixture
def replace(api, manager):
    def post(statement, status=201, **fields):
        response = api(manager).post(f"/api/v1/statements/{statement['id']}/replace/", fields, format="json")
        assert response.status_code == status, response.data
        return response.json()

    return post


@pytest.fixture
def revise(manager):
    def to(budget, u_lab):
        draft = workflow.revise(user=manager, budget=budget, reason="A term was missing")
        draft.document["contributions"][0] |= {"plus": u_lab, "minus": u_lab}
        workflow.save_draft(user=manager, budget=budget, document=draft.document)
        workflow.submit(user=manager, budget=budget)
        workflow.approve(user=manager, budget=budget)

    return to


def pdf_of(statement):
    pdf = PdfReader(io.BytesIO(Statement.objects.get(pk=statement["id"]).report.content))
    return pdf, " ".join(" ".join(page.extract_text() for page in pdf.pages).split())


def test_the_pdf_states_what_iso_17025_asks_and_carries_its_record(marginal, issue):
    statement = issue(marginal(), item_identification="Serial <b>0042", received_on="2020-02-03")
    pdf, text = pdf_of(statement)
    for expected in (
        *("SC-0001", "Test Laboratory", "Example Customer", "Power supply", "Serial <b>0042", "2020-02-03"),
        *(str(timezone.localdate() - YESTERDAY), "The item conforms", "CISPR 32:2015, Class B, Mains"),
        *("CISPR 16-4-2, 4.1", "3.50 dB", "UB-0001-R1", "R-77", "55.80 56.00", "Authorised by manager"),
        *("relates only to the item tested", "End of statement"),
    ):
        assert expected in text
    assert hashlib.sha256(pdf.attachments["record.json"][0]).hexdigest() == statement["content_hash"]


def test_a_replacement_on_a_later_budget_names_the_original_and_the_reason(
    marginal, issue, replace, budget, revise
):
    first = issue(marginal())
    row = Statement.objects.values().get()
    replace(first, reason="Too early", later_budgets=True, status=409)
    revise(budget, 4.1)
    replace(first, reason=" ", status=400)
    second = replace(first, reason="The budget lacked a term", later_budgets=True)
    assert (first["verdict"], second["verdict"], second["replaces"]) == ("pass", "fail", "SC-0001")
    text = pdf_of(second)[1]
    for expected in (
        "Replaces SC-0001",
        "The budget lacked a term",
        "UB-0001-R2",
        "not on those of the test",
    ):
        assert expected in text
    assert Statement.objects.values().get(pk=first["id"]) == row
    assert recompute(Statement.objects.get(pk=second["id"]))["verdict"] == "fail"
    replace(first, reason="Once more", status=409)


@pytest.mark.usefixtures("quick_statements")
class TestWithoutTypesetting:
    def test_a_replacement_keeps_the_verdict_unless_asked(
        self, marginal, issue, replace, budget, revise, setup
    ):
        first = issue(marginal())
        revise(budget, 4.1)
        second = replace(first, reason="Misspelt", customer="Another Customer")
        assert (second["verdict"], second["item"], second["customer"]) == (
            "pass",
            "Power supply",
            "Another Customer",
        )
        assert (
            replace(second, reason="Other rule", assessment=marginal(rule="guard-band")["id"])["verdict"]
            == "fail"
        )

    def test_the_result_is_recomputed_from_record_and_scans_alone(self, marginal, issue, budget, manager):
        issue(marginal())
        workflow.withdraw(user=manager, budget=budget, reason="Wrong")
        CalibrationTable.objects.update(point_data=b"")
        ScanAssessment.objects.update(record="{}")
        statement = Statement.objects.get()
        assert recompute(statement) == statement.frozen["assessment"]["result"]
        StoredFile.objects.filter(pk=statement.frozen["assessment"]["scans"][0]["sha256"]).update(
            content=b"1,2"
        )
        with pytest.raises(WrongState, match="no longer matches its hash"):
            recompute(statement)

    def test_none_is_issued_without_certificates_valid_on_the_test_date(self, marginal, issue):
        early = marginal(apply_corrections=False, test_date=timezone.localdate() - 101 * YESTERDAY)
        assert "no certificate that is valid" in early["obstacle"]
        assert issue(early, status=409)["message"] == early["obstacle"]
        assert "with a set-up" in issue(marginal(apply_corrections=False, setup=""), status=409)["message"]

    def test_none_is_issued_on_what_has_changed_since(
        self, marginal, issue, budget, revise, bench, certify, table, engineer
    ):
        assessment = marginal(test_date=timezone.localdate())
        revise(budget, 4.1)
        assert "budgets in force" in issue(assessment, status=409)["message"]
        certify(bench.chain[0], table("division-factor", [11, 11], [0.009, 30]), days_ago=10)
        assert "calibration tables" in issue(assessment, status=409)["message"]
        instruments.save_setup(user=engineer, setup=bench, chain=[(bench.chain[0], "")])
        assert "set-up Bench 1 has changed" in issue(assessment, status=409)["message"]

    def test_an_issued_assessment_is_kept_and_not_issued_twice(self, api, manager, marginal, issue):
        assessment = marginal()
        issue(assessment)
        issue(assessment, status=409)
        assert api(manager).delete(f"/api/v1/assessments/{assessment['id']}/").status_code == 409

    def test_a_failed_pdf_leaves_no_statement_and_uses_no_number(self, marginal, issue, monkeypatch):
        assessment = marginal()
        with monkeypatch.context() as patch:
            patch.setattr("reports.pdf.statement_report.render_pdf", lambda record: 1 / 0)
            with pytest.raises(ZeroDivisionError):
                issue(assessment)
        assert issue(assessment)["number"] == "SC-0001"

    def test_statements_are_found_by_what_they_relied_on(
        self, marginal, issue, budget, bench, radiated_budget, antenna, api, auditor
    ):
        issue(marginal())
        assert [str(each) for each in statements_relying_on(budget=budget)] == ["SC-0001"]
        assert [str(each) for each in statements_relying_on(instrument=bench.chain[2])] == ["SC-0001"]
        assert not statements_relying_on(budget=radiated_budget(5))
        assert not statements_relying_on(instrument=antenna)
        for query, count in (
            ({"budget": "UB-0001"}, 1),
            ({"instrument": "amn"}, 1),
            ({"verdict": "fail"}, 0),
        ):
            assert api(auditor).get("/api/v1/statements/", query).json()["count"] == count

    def test_issued_and_replaced_statements_pass_verification(
        self, mains_budget, bench, assess, scan, issue, replace, revise
    ):
        budget = mains_budget(3.5)
        first = issue(assess(scan({1e6: 45.3}), setup="bench", apply_corrections=True, rule="cispr"))
        revise(budget, 4.1)
        replace(first, reason="The budget lacked a term", later_budgets=True)
        assert list(verify()) == []

    def test_an_instrument_behind_the_budget_counts_as_relied_on(
        self, published, approve, quick_reports, instrument, table, bench, assess, scan, issue
    ):
        limiter = instrument("attenuator", table("loss", [10, 10], [0.1, 30], uncertainty=[0.2, 0.2], k=2))
        link = {"kind": "certificate", "instrument": limiter.key, "quantity": "loss", "corrected": True}
        document = published()
        document["contributions"].append(
            {"symbol": "x", "name": "Limiter", "rationale": "Test", "link": link}
        )
        approve(document)
        issue(assess(scan(), setup="bench"))
        assert [str(each) for each in statements_relying_on(instrument=limiter)] == ["SC-0001"]

    def test_its_page_tells_of_a_later_withdrawal(self, client, manager, marginal, issue, budget):
        statement = issue(marginal())
        workflow.withdraw(user=manager, budget=budget, reason="Wrong")
        client.force_login(manager)
        assert "UB-0001-R1 was withdrawn" in client.get(f"/statements/{statement['id']}/").text

    @pytest.mark.parametrize(
        "url", ["/assessments/", "/statements/", "/api/v1/assessments/", "/api/v1/statements/"]
    )
    def test_lists_take_the_same_queries_at_any_size(self, client, manager, marginal, issue, replace, url):
        client.force_login(manager)
        counts = []
        for _ in range(2):
            replace(issue(marginal()), reason="Misspelt")
            with CaptureQueriesContext(connection) as queries:
                assert client.get(url).status_code == 200
            counts.append(len(queries))
        assert counts[0] == counts[1]


def test_statements_issued_at_once_get_consecutive_numbers(tmp_path):
    environment = os.environ | {
        "EMCLAB_DATA_DIR": str(tmp_path),
        "DATABASE_URL": "",
        "PYTHONPATH": str(Path.cwd()),
    }
    script = Path(__file__).with_name("issue_at_once.py")
    done = subprocess.run(
        [sys.executable, script], env=environment, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
    assert sorted(json.loads(done.stdout)) == [*(f"SC-000{n}" for n in range(1, 5)), *["refused"] * 4]
