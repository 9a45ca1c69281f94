import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from django.conf import settings
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from pypdf import PdfReader, PdfWriter

from budgets.metrology import ENGINE_VERSION
from budgets.services.budgets import reporting, workflow
from budgets.services.compliance import statements
from emclab.canonical import canonical_json
from emclab.errors import BadInput, TooLarge
from reports.assessor.checking import check_report, recomputing
from reports.pdf.signing import sign

pytestmark = pytest.mark.usefixtures("read_in_process")
# UB-0003-R1, Table A.2 of CISPR 16-4-2:2003, as the first release approved it.
FIRST_RELEASE = Path(__file__).with_name("first-release.pdf")


@pytest.fixture
def revision(approve, published):
    return approve(published())


@pytest.fixture
def old():
    return FIRST_RELEASE.read_bytes()


def pdf_of(issued):
    return bytes(issued.report.content)


def written(writer):
    writer.write(output := io.BytesIO())
    return output.getvalue()


def with_pages_changed(pdf, *, appended=False):
    """Paints over the result on the first page, and leaves the attachments alone."""
    writer = (
        PdfWriter(io.BytesIO(pdf), incremental=True) if appended else PdfWriter(clone_from=io.BytesIO(pdf))
    )
    contents = writer.pages[0].get_contents()
    contents.set_data(b"q\n" + contents.get_data() + b"\nQ 1 g 120 560 80 40 re f")
    writer.pages[0].replace_contents(contents)
    return written(writer)


def attachments_of(pdf):
    return {name: contents[0] for name, contents in PdfReader(io.BytesIO(pdf)).attachments.items()}


def carrying(*files):
    writer = PdfWriter()
    writer.add_blank_page(100, 100)
    for name, content in files:
        writer.add_attachment(name, content)
    return written(writer)


def forged(pdf, change):
    """With all attachments made to agree with the changed record."""
    files = attachments_of(pdf)
    change(record := json.loads(files["record.json"]))
    parts = {
        "record.json": record,
        "budget.json": record.get("document"),
        "result.json": record.get("result"),
    }
    return carrying(*((name, canonical_json(parts[name]).encode()) for name in files))


def said(outcome, state):
    return " ".join(line.message for line in outcome.checks if line.state == state)


def test_an_issued_report_is_recomputed_and_in_force_until_superseded_or_withdrawn(revision, renew, manager):
    outcome = check_report(pdf_of(revision))
    assert (outcome.ok, outcome.verdict, outcome.number) == (True, "in-force", str(revision))
    assert outcome.recomputed == outcome.stated == "U_lab = 3.59 dB"
    assert outcome.content_hash == revision.content_hash
    second = renew(revision)
    outcome = check_report(pdf_of(revision))
    assert (outcome.ok, outcome.verdict) == (False, "not-in-force")
    assert f"{second} is in force" in said(outcome, "finding")
    workflow.withdraw(user=manager, budget=revision.budget, reason="Chamber closed")
    assert "Reason: Chamber closed." in said(check_report(pdf_of(second)), "finding")


def test_changed_pages_are_found_by_the_database_and_admitted_to_be_unknown_without(revision):
    changed = with_pages_changed(pdf_of(revision))
    assert attachments_of(changed) == attachments_of(pdf_of(revision))
    outcome = check_report(changed)
    assert (outcome.verdict, outcome.url) == ("altered", revision.get_absolute_url())
    assert "the change is in the pages" in said(outcome, "finding")
    alone = check_report(changed, database=False)
    assert alone.verdict == "unconfirmed"
    assert "a change to the printed pages would go unnoticed" in said(alone, "unknown")


def test_changed_pages_are_found_by_the_signature_with_no_database(signing, old):
    signing()
    signed = sign(old)
    assert check_report(signed, database=False).verdict == "unconfirmed"
    middle = signed.index(b"stream") + 40
    for changed, message in (
        (with_pages_changed(signed, appended=True), "added to the file after it was signed"),
        (with_pages_changed(signed), "signature is broken"),
        (signed[:middle] + bytes([signed[middle] ^ 1]) + signed[middle + 1 :], "signature is broken"),
    ):
        outcome = check_report(changed, database=False)
        assert outcome.verdict == "altered"
        assert message in said(outcome, "finding")


def test_another_certificate_of_the_same_name_is_not_vouched_for(signing, old):
    signing()
    signed = sign(old)
    assert "this installation’s" in said(check_report(signed, database=False), "passed")
    signing()
    outcome = check_report(signed, database=False)
    assert "this installation’s" not in said(outcome, "passed")
    assert "Compare the fingerprint" in said(outcome, "unknown")


def test_a_report_of_the_first_release_is_recomputed(old, lab):
    outcome = check_report(old, database=False)
    assert (outcome.verdict, outcome.recomputed) == ("unconfirmed", "U_lab = 3.59 dB")
    assert "Only the laboratory’s database can tell" in said(outcome, "unknown")
    assert check_report(old).verdict == "not-issued"


@pytest.mark.parametrize(
    "change",
    [
        lambda record: record["result"]["miu"].update(reported="3.39"),
        lambda record: record["result"]["miu"].update(U=3.39),
        lambda record: record["result"].pop("miu"),
        lambda record: record["document"]["contributions"][0].update(plus=2, minus=2),
        lambda record: record.update(result=[1]),
        lambda record: record["result"].update(monte_carlo={"trials": "many", "seed": []}),
        lambda record: record.update(document=None),
    ],
)
def test_a_result_that_does_not_follow_from_its_budget_is_altered(old, change):
    current = forged(old, lambda record: record.update(engine_version=ENGINE_VERSION) or change(record))
    assert check_report(current, database=False).verdict == "altered"
    # Of an earlier engine, a file alone cannot tell a forgery from a correction.
    assert check_report(forged(old, change), database=False).verdict in ("altered", "computed-differently")


def test_a_forgery_that_computes_is_told_from_another_labs_report_of_the_same_number(revision):
    def retitle(record):
        record["document"]["title"] = "Another\x1b[2J"

    def of_another_lab(record):
        record["laboratory"]["name"] = "Another\x1b[2J Laboratory"

    assert check_report(forged(pdf_of(revision), retitle)).verdict == "altered"
    outcome = check_report(forged(pdf_of(revision), of_another_lab))
    assert (outcome.verdict, outcome.laboratory) == ("not-issued", "Another [2J Laboratory")


def test_attachments_must_agree_with_each_other(old):
    files = attachments_of(old)
    lowered = files["result.json"].replace(b'"3.59"', b'"3.39"')
    for listed, message in (
        ((files | {"result.json": lowered}).items(), "result.json differs"),
        ([("result.json", lowered), *files.items()], "share one name"),
        ([("record.json", files["record.json"])], "has been removed"),
        ((files | {"record.json": b"[" * 100_000}).items(), "not a sound JSON object"),
    ):
        outcome = check_report(carrying(*listed), database=False)
        assert outcome.verdict == "altered"
        assert message in said(outcome, "finding")


def test_an_intact_file_that_the_engine_now_computes_differently_is_not_called_altered(revision, monkeypatch):
    monkeypatch.setattr("budgets.metrology.engine.evaluation.state", lambda *args: "3.58")
    outcome = check_report(pdf_of(revision))
    assert (outcome.verdict, outcome.recomputed) == ("computed-differently", "U_lab = 3.58 dB")


def test_a_draft_is_recomputed_and_called_a_draft_even_with_a_blank_row(engineer, published):
    blank = published()
    blank["contributions"][0] |= {"plus": None, "minus": None}
    for document, recomputed in ((published(), "U_lab = 3.59 dB"), (blank, None)):
        budget = workflow.create_budget(user=engineer, document=document).budget
        outcome = check_report(reporting.report_for(user=engineer, budget=budget, number=None)[1])
        assert (outcome.ok, outcome.verdict, outcome.recomputed) == (False, "draft", recomputed)


def test_monte_carlo_is_repeated_but_a_long_run_only_for_a_file_issued_here(approve, published, monkeypatch):
    pdf = pdf_of(approve(published(monte_carlo={"trials": 20_000, "seed": 7})))
    wrong = forged(pdf, lambda record: record["result"]["monte_carlo"].update(u=1.5))
    assert "monte_carlo.u" in said(check_report(wrong, database=False), "finding")
    monkeypatch.setattr(recomputing, "MOST_TRIALS", 10_000)
    assert said(check_report(pdf), "unknown") == ""
    monkeypatch.setattr(
        "budgets.metrology.engine.evaluation.simulate", lambda *args: pytest.fail("It was run.")
    )
    outcome = check_report(pdf, database=False)
    assert outcome.ok
    assert "Monte Carlo run was not repeated" in said(outcome, "unknown")


def test_a_statement_is_assessed_again_and_in_force_until_replaced(statement, manager):
    outcome = check_report(pdf := pdf_of(statement))
    assert (outcome.verdict, outcome.kind, outcome.recomputed) == ("in-force", "statement", "fail")
    assert check_report(with_pages_changed(pdf)).verdict == "altered"
    particulars = statements.particulars_of(statement)
    statements.replace_statement(user=manager, original=statement, particulars=particulars, reason="Typo")
    assert "replaced by SC-0002" in said(check_report(pdf), "finding")


def test_without_its_scans_a_statements_peaks_are_decided_again(statement):
    def passing(record):
        record["assessment"]["result"]["verdict"] = "pass"

    def roomier(record):
        record["assessment"]["result"]["parts"][0]["peaks"][0]["limit"] = 60

    outcome = check_report(pdf_of(statement), database=False)
    assert outcome.verdict == "unconfirmed"
    assert "The scans are not attached" in said(outcome, "unknown")
    for change in (passing, roomier, lambda record: record.update(assessment=7)):
        assert check_report(forged(pdf_of(statement), change), database=False).verdict == "altered"


def test_files_that_are_no_reports_are_named_for_what_they_are(old):
    locked = PdfWriter(clone_from=io.BytesIO(old))
    locked.encrypt("x")
    assert check_report(carrying(), database=False).verdict == "no-data"
    assert "cut short" in said(check_report(old[:5000], database=False), "finding")
    assert "encrypted" in said(check_report(written(locked), database=False), "finding")
    with pytest.raises(BadInput, match="not a PDF"):
        check_report(b"Frequency,Level", database=False)


def test_the_file_its_attachments_and_the_time_to_read_it_are_bounded(old, monkeypatch):
    monkeypatch.undo()
    writer = PdfWriter(clone_from=io.BytesIO(carrying(("record.json", b" " * 3_000_000))))
    stream = next(writer.attachment_list).pdf_object["/EF"]["/F"]
    stream.update(packed := stream.flate_encode())
    stream._data = packed._data
    bomb = written(writer)
    assert len(bomb) < 10_000
    with pytest.raises(TooLarge, match="unpacks to too much"):
        check_report(bomb, database=False, limit=1_000_000)
    with pytest.raises(TooLarge, match="over 1 MB"):
        check_report(old + bytes(1_000_000), database=False, limit=1_000_000)
    monkeypatch.setattr("reports.assessor.checking.pdf.READING_SECONDS", 0.001)
    with pytest.raises(TooLarge, match="seconds to read"):
        check_report(old, database=False)


def test_by_rest_a_finding_is_an_answer_and_bad_input_an_error(revision, api, auditor, monkeypatch):
    def post(content, **more):
        body = {"file": SimpleUploadedFile("report.pdf", content)} | more
        return api(auditor).post("/api/v1/check-report/", body, format="multipart")

    assert post(pdf_of(revision)).json()["verdict"] == "in-force"
    altered = post(pdf_of(revision) + b"\n")
    assert (altered.status_code, altered.json()["ok"], altered.json()["verdict"]) == (200, False, "altered")
    assert [post(b"text").status_code, post(b"").status_code, post(b"%PDF", x=1).status_code] == [400] * 3
    monkeypatch.setattr("reports.assessor.web.responses.MAX_BYTES", 10)
    assert post(pdf_of(revision)).status_code == 413


def test_the_command_exits_with_1_on_a_finding_and_2_on_bad_input(revision, tmp_path, capsys):
    (path := tmp_path / "report.pdf").write_bytes(pdf_of(revision))
    call_command("check_report", path)
    assert "issued here and is in force" in capsys.readouterr().out
    for content, code in ((pdf_of(revision) + b"\n", 1), (b"text", 2), (None, 2)):
        path.write_bytes(content) if content else path.unlink()
        with pytest.raises(CommandError) as error:
            call_command("check_report", path)
        assert error.value.returncode == code


def test_with_no_database_the_command_checks_an_evaluation_and_leaves_nothing_behind(tmp_path):
    case = settings.FIXTURES_DIR / "reference/emc/cispr-16-4-2-a2.json"
    call_command("evaluate", case, "--pdf", tmp_path / "report.pdf", "--monte-carlo", "20000", "--seed", "3")
    environment = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("EMCLAB", "DJANGO", "DATABASE"))
    }
    run = subprocess.run(
        [
            sys.executable,
            settings.ASSETS_DIR / "manage.py",
            "check_report",
            tmp_path / "report.pdf",
            "--json",
        ],
        env=environment | {"EMCLAB_DATA_DIR": str(tmp_path / "data")},
        capture_output=True,
    )
    outcome = json.loads(run.stdout)
    assert (run.returncode, run.stderr, outcome["kind"], outcome["verdict"]) == (
        0,
        b"",
        "evaluation",
        "unconfirmed",
    )
    assert not (tmp_path / "data").exists()
