from datetime import timedelta
from pathlib import Path

import pytest
from django.utils import timezone
from playwright.sync_api import expect
from pypdf import PdfReader

from budgets.services.budgets import workflow

pytestmark = [pytest.mark.browser, pytest.mark.django_db(transaction=True)]
CERTIFICATE = Path(__file__).parent / "files" / "biconical-certificate.csv"


def add_certificate(page, number, days_ago, content):
    page.get_by_role("link", name="Add a certificate").click()
    page.get_by_label("Certificate number").fill(number)
    page.get_by_label("Calibration laboratory").fill("Test Calibration Service")
    page.get_by_label("Calibrated on").fill(str(timezone.localdate() - timedelta(days=days_ago)))
    page.get_by_role("button", name="Save").click()
    page.get_by_label("Table file").set_input_files(
        {"name": CERTIFICATE.name, "mimeType": "text/csv", "buffer": content}
    )
    expect(page.get_by_label("Quantity").first).to_have_value("antenna-factor")
    page.get_by_role("button", name="Store the tables").click()
    expect(page.get_by_role("heading", name="Antenna factor", exact=True)).to_be_visible()


def report(page):
    with page.expect_download() as download:
        page.get_by_role("link", name="Download PDF").click()
    return download.value.path()


def test_a_worse_certificate_flags_the_budget_and_leaves_its_report_as_it_was(
    page, live_server, sign_in, manager, published
):
    """CISPR 16-4-2 Table A.4 at 3 m has U = 4.9472 dB, with 2.0 dB for the antenna factor."""
    budget = workflow.create_budget(user=manager, document=published("cispr-16-4-2-a4-3m")).budget
    sign_in(page, live_server, manager)
    page.goto(f"{live_server.url}/instruments/new/")
    page.get_by_label("Kind").select_option("antenna")
    page.get_by_label("Model").fill("Biconical")
    page.get_by_label("Serial number").fill("S-42")
    page.get_by_label("Calibration interval").fill("24")
    page.get_by_role("button", name="Save").click()
    instrument = page.url
    add_certificate(page, "2026-0417", 300, CERTIFICATE.read_bytes())

    page.goto(f"{live_server.url}{budget.get_absolute_url()}edit/")
    page.get_by_role("button", name="source of AF").click()
    page.get_by_label("Value comes from, for AF", exact=True).select_option(label="A calibration certificate")
    page.get_by_label("Certificate table").select_option(label="Biconical (S-42): Antenna factor")
    page.get_by_label("Is its correction applied").select_option("yes")
    page.get_by_label("Rationale of AF", exact=True).fill("Certificate of the antenna")
    expect(page.locator("#u-lab")).to_contain_text("4.74")  # √(4.9472² − 2² + 1.4²)
    page.get_by_role("button", name="Save and submit").click()
    page.get_by_role("button", name="Approve").click()
    first = report(page)
    text = " ".join(" ".join(each.extract_text() for each in PdfReader(first).pages).split())
    assert all(
        words in text for words in ("4.74 dB", "S-42", "2026-0417", "Test Calibration Service", "30 MHz")
    )

    page.goto(instrument)
    add_certificate(page, "2026-0988", 1, CERTIFICATE.read_bytes().replace(b"13,6;1,4", b"13,9;2,8"))
    page.goto(live_server.url)
    expect(page.get_by_text("Ulab would now be 5.32 dB, not 4.74 dB.")).to_be_visible()  # with 2.8 dB
    page.get_by_role("button", name="Open the refreshed draft").click()
    expect(page.locator("#u-lab")).to_contain_text("5.32")

    page.goto(instrument)
    page.get_by_role("link", name="Calibration curves").click()
    expect(page.get_by_role("heading", name="Antenna factor: change between certificates")).to_be_visible()
    page.get_by_role("link", name="What relied on it").click()
    page.get_by_role("link", name=f"{budget}-R1").click()
    expect(page.locator(".notice.with-action")).to_contain_text("has a newer certificate, 2026-0988")
    assert report(page).read_bytes() == first.read_bytes()
