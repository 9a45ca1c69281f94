import hashlib
import io
import json
import re

import pytest
from django.core.management import call_command
from PIL import Image
from pypdf import PdfReader

from budgets.metrology import evaluate, parse_document
from budgets.services.integrity.reference_cases import reference_cases
from reports.pdf.budget_report import render_pdf


class Report:
    def __init__(self, record):
        self.reader = PdfReader(io.BytesIO(render_pdf(record)))
        self.pages = [" ".join(page.extract_text().split()) for page in self.reader.pages]
        self.text = " ".join(self.pages)


def test_the_first_page_has_identity_result_consequence_and_signatures(record, template):
    report = Report(record(template()))
    for words in (
        *("Laboratoire d’essais CEM Zürich", "Example Accreditation Service", "T-123"),
        *("UB-0001-R2", "Revision 2", "Replaces UB-0001-R1", "= 3.59 dB", "= 3.6 dB", "Nothing is added"),
        *("Test engineer", "2025-03-03 09:15 UTC+01:00", "Quality manager", "2025-03-04 16:40 UTC+01:00"),
    ):
        assert words in report.pages[0]
    [logo] = report.reader.pages[0].images
    assert not logo.indirect_reference.get_object()["/Interpolate"].value  # PDF/A forbids it
    assert not re.search("DRAFT|NOT APPROVED|unconfirmed|SCU", report.text)


def test_the_documentation_set_is_complete(record, template):
    data = template() | {"assumptions": "The room is held at 23 °C."}
    text = Report(record(data)).text
    assert data["measurand"]["definition"] in text
    assert data["assumptions"] in text
    assert "AMN impedance B 0 +2.6/−2.7 triangular a/√6 1.08 1 1.08 36.3 %" in text
    assert "Noise floor proximity B 0 negligible rectangular a/√3 negligible 1 negligible" in text
    assert "+2.6/−2.7 −0.05 dB" in text
    assert "/ dB 1.80" in text
    assert text.count("Value from CISPR 16-4-2:2003 Table A.2") == 1
    assert re.search(r"1–6, 8–9 [^.]* Value from CISPR 16-4-2:2003 Table A.2 7 .* Negligible in", text)


def test_it_is_pdf_a_3b_with_attachments_that_match_the_hash(record, template):
    given = record(template())
    report = Report(given)
    files = {name: contents[0] for name, contents in report.reader.attachments.items()}
    assert json.loads(files["budget.json"]) == given["document"]
    assert json.loads(files["result.json"]) == given["result"]
    assert hashlib.sha256(files["record.json"]).hexdigest() in report.pages[-1]
    assert (report.reader.xmp_metadata.pdfaid_part, report.reader.xmp_metadata.pdfaid_conformance) == (
        "3",
        "B",
    )


def test_an_excess_is_added_to_measured_levels(record, template):
    data = template()
    data["contributions"] = [data["contributions"][1] | {"plus": 4.25, "minus": 4.25}]
    assert "Add 0.65 dB to each measured level" in Report(record(data)).pages[0]


def test_an_unconfirmed_edition_supports_no_decision_until_it_is_checked(record, template):
    given = record(template() | {"reference_edition": "CISPR 16-4-2:2011+A1:2014+A2:2018"})
    first = Report(given).pages[0]
    assert "unconfirmed and supports no decision" in first
    assert "The product passes" not in first
    checked = Report(given | {"notes": [], "edition_confirmation": {"by": "Manager", "on": "2025-01-02"}})
    assert "by Manager on 2025-01-02" in checked.pages[0]
    assert "The product passes" in checked.pages[0]


def test_miu_and_scu_are_given_by_category(record, template):
    report = Report(record(template("cispr-16-4-1-e1")))
    assert "= 5.11 dB" in report.pages[0]
    assert "15.5 dB" in report.pages[0]
    assert "EUT / dB – 1.73" in report.text  # 3/√3, in the SCU alone


def test_template_values_are_disclosed(record, template):
    data = template()
    data["contributions"][0] |= {"example": False, "example_kept": True}
    data["contributions"][8]["rationale"] = "Our network is of the same kind"
    text = Report(record(data)).text
    assert "Row 1: Template value, reviewed and kept. Rows 2–8: Template value, not yet reviewed." in text
    assert "Row 9: Template value from CISPR 16-4-2:2003 Table A.2, not yet reviewed." in text


def test_the_budget_table_ends_with_its_totals(record, template):
    totals = r"Combined standard uncertainty u ?c {} dB Coverage factor k 2 Expanded uncertainty U ?{} dB"
    text = Report(record(template())).text
    assert re.search("36.3 % " + totals.format("1.80", "lab 3.59"), text)
    text = Report(record(template("cispr-16-4-1-e1"))).text
    assert re.search(
        f"MIU {totals.format('2.5[56]', 'lab 5.11')} SCU {totals.format('7.7[3-7]', '15.5')}", text
    )


@pytest.mark.parametrize(("status", "mark"), [("draft", "DRAFT"), ("submitted", "NOT APPROVED")])
def test_an_unapproved_report_is_watermarked_and_a_blank_blocks_its_result(record, template, status, mark):
    data = template()
    data["contributions"][2] |= {"plus": None, "minus": None}
    report = Report(record(data, status=status, approved_by=None, approved_at=None))
    assert all(mark in page for page in report.pages)
    assert "No result yet" in report.pages[0]
    assert "division factor B 0 blank" in report.text
    assert "result.json" not in report.reader.attachments


def test_a_hundred_rows_keep_their_heads_page_numbers_and_whole_figures(record, long_budget):
    report = Report(record(long_budget))
    for number, page in enumerate(report.pages, start=1):
        assert f"Page {number} of {len(report.pages)}" in page
        assert ("End of report" in page) == (number == len(report.pages))
        assert "a/√3" not in page or "Distribution Formula" in page
    assert len(re.findall(r"\+0\.0123/ ?−0\.0111", report.text)) == 2
    figures = re.findall(r"\d+\.\d+", report.text)
    assert len(figures) > 400
    assert [figure for figure in figures if not 1 <= len(figure.replace(".", "").lstrip("0")) <= 3] == []


def test_markup_is_printed_as_text_and_a_logo_is_never_read_from_a_file(record, template, tmp_path):
    Image.new("RGB", (9, 9)).save(tmp_path / "logo.png")
    given = record(template() | {"title": "<b>Mains</b> & more"})
    given["laboratory"]["logo"] = (tmp_path / "logo.png").as_uri()
    report = Report(given)
    assert "<b>Mains</b> & more" in report.pages[0]
    assert not report.reader.pages[0].images


def test_a_reader_finds_all_that_is_needed_to_redo_the_whole_method(record, full_budget):
    comparison = {
        "title": "Round robin",
        "date": "2025-02-01",
        "facts": [["E_n", "0.4"]],
        "verdict": "Satisfactory",
    }
    changes = {"against": "UB-0001-R1", "before": "5.00 dB", "after": "5.55 dB", "rows": [], "general": []}
    report = Report(
        record(full_budget) | {"comparisons": [comparison], "changes": changes, "previous_hash": "ab" * 32}
    )
    text = report.text.replace("\u00a0", " ")
    assert "found at 100 MHz" in report.pages[0]
    for words in (
        "30 MHz: ±1; 100 MHz: ±1; 100 MHz: ±3; 200 MHz: ±3",
        "√((a/k)² + b²/3) 1.51",  # √(1.5² + 0.25²/3)
        *("10 Changes since UB-0001-R1", "ab" * 32),
        "0.5 0.151",  # 2 × 0.5 × 0.1 × 1.5069
        "Cable layout ±9 5.20 5.20",  # 9/√3, where the SCU is largest
        *("Certificate C-17, antenna factor", "45.2; 45.6; 44.9; 45.4; 45.1", "a = half of one digit"),
        *("seed 7", "The GUM result is", "Cause and effect", "A split of the band at 99.9 MHz"),
        *(
            "8 Traceability",
            "SN-42 C-17",
            "2025-01-10 2027-01-10",
            "9 Interlaboratory",
            "En 0.4 Satisfactory",
        ),
    ):
        assert words in text


def test_a_model_is_printed_with_its_derivatives_and_u_is_not_called_u_lab(record):
    data = next(case.document for case in reference_cases() if case.key == "gum-h1")
    text = Report(record(data)).text
    assert "exact partial derivative" in text
    assert "−575.01 16.6" in text  # −l_s α_s, and its contribution in JCGM 100 Table H.1
    assert not re.search(r"U ?lab", text)
    data = data | {"contributions": [data["contributions"][0] | {"plus": None}, *data["contributions"][1:]]}
    assert "No result yet" in Report(record(data)).text


def test_the_attached_document_evaluates_alone_with_the_largest_tables(record, template, tmp_path, capsys):
    data = template("cispr-16-4-2-a4-3m")
    table = [[30e6 + n * 1700.1, a := 1 + n * 7919 % 100_003 / 30_011, a] for n in range(100_000)]
    data["contributions"][2] |= {"plus": None, "minus": None, "by_frequency": table}
    given = record(data)
    report = Report(given)
    assert "Too long to print" in report.text
    (tmp_path / "budget.json").write_bytes(report.reader.attachments["budget.json"][0])
    call_command("evaluate", str(tmp_path / "budget.json"), "--json")
    assert json.loads(capsys.readouterr().out)["miu"] == given["result"]["miu"]
    assert evaluate(parse_document(data)).contributions[2].row.plus == max(point[1] for point in table)
