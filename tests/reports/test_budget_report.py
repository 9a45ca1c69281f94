import hashlib
import io
import json

import pytest
from django.core.management import CommandError, call_command
from pypdf import PdfReader

from budgets.metrology import evaluate, parse_document
from budgets.services import workflow
from budgets.services.reporting import report_for


@pytest.fixture
def report_of(manager, engineer):
    def issue(document, approve=True):
        budget = workflow.create_budget(user=engineer, document=document).budget
        if approve:
            workflow.submit(user=engineer, budget=budget)
            workflow.approve(user=manager, budget=budget)
        return PdfReader(io.BytesIO(report_for(user=manager, budget=budget, number=None)[1]))

    return issue


def pages(pdf):
    return [" ".join(page.extract_text().split()) for page in pdf.pages]


def test_an_approved_report_holds_the_documentation_set(report_of, published):
    document = published()
    document["contributions"][0] |= {"example_kept": True, "example_source": "Table A.2"}
    pdf = report_of(document)
    texts = pages(pdf)
    for words in (
        "Test Laboratory",
        "T-1",
        "-R1",
        "3.59 dB",
        "3.6 dB",
        "nothing is added",
        "engineer",
        "manager",
    ):
        assert words in texts[0]
    whole = " ".join(texts)
    for words in (
        document["measurand"]["definition"],
        "√3",
        "√6",
        "√2",
        "0.866",
        "1.80",
        "negligible",
        "Example kept",
    ):
        assert words in whole
    assert all(row["name"] in whole and row["rationale"] in whole for row in document["contributions"])
    assert all(f"Page {number} of {len(texts)}" in text for number, text in enumerate(texts, 1))
    assert "End of report" in texts[-1]
    assert "DRAFT" not in whole


def test_the_attachments_prove_the_hash_and_the_result(report_of, published):
    pdf = report_of(published())
    files = {name: contents[0] for name, contents in pdf.attachments.items()}
    assert hashlib.sha256(files["record.json"]).hexdigest() in pages(pdf)[0]
    assert evaluate(parse_document(json.loads(files["budget.json"]))).as_dict() == json.loads(
        files["result.json"]
    )
    assert (pdf.xmp_metadata.pdfaid_part, pdf.xmp_metadata.pdfaid_conformance) == ("3", "B")


def test_an_scu_and_an_excess_are_reported(report_of, published):
    whole = " ".join(pages(report_of(published("cispr-16-4-1-e2"))))
    assert all(
        words in whole for words in ("8.77 dB", "0.16 dB is added", "category: EUT", "category: Set-up")
    )


def test_a_draft_with_a_blank_is_watermarked_and_has_no_result(report_of, published):
    document = published()
    document["contributions"][0]["plus"] = None
    texts = pages(report_of(document, approve=False))
    assert all("DRAFT" in text for text in texts)
    assert "No result" in texts[0]


def test_a_hundred_rows_repeat_the_table_head_and_keep_their_text(report_of, published):
    row = {
        "name": "Dämpfung Γ <b>é</b>",
        "distribution": "rectangular",
        "plus": 0.123456,
        "minus": 0.123456,
        "rationale": "µ",
    }
    rows = [row | {"symbol": f"δΓ_{index}"} for index in range(100)]
    texts = pages(report_of(published(measurement_type="general", contributions=rows)))
    listing = [text for text in texts[1:] if row["name"] in text]
    assert len(listing) > 3
    assert all("Input quantity" in text for text in listing)
    assert "±0.123 " in texts[1]
    assert "0.1234" not in " ".join(texts)


def test_evaluate_needs_no_database(tmp_path, published):
    (source := tmp_path / "budget.json").write_text(
        json.dumps(published(), ensure_ascii=False), encoding="utf-16"
    )
    call_command("evaluate", source, "--json", "--pdf", tmp_path / "out.pdf", stdout=(out := io.StringIO()))
    assert json.loads(out.getvalue())["miu"]["reported"] == "3.59"
    assert "3.59 dB" in pages(PdfReader(tmp_path / "out.pdf"))[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [("{", "line 1"), ("[" * 100000, "nested"), ("{}", "title: is required")],
    ids=range(3),
)
def test_evaluate_refuses_bad_input_with_its_cause(tmp_path, content, cause):
    (source := tmp_path / "budget.json").write_text(content)
    with pytest.raises(CommandError, match=cause) as refusal:
        call_command("evaluate", source)
    assert refusal.value.returncode == 2
