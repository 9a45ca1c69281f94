"""A pass by 0.38 dB at 50 MHz, and a certificate whose antenna factor is 1.9 dB higher there."""

import io

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.utils import timezone
from playwright.sync_api import expect
from pypdf import PdfReader

from budgets.models import Revision
from budgets.services.budgets import workflow
from tests.made_up_pdfs import DETAILS, html_table, typeset

pytestmark = [pytest.mark.browser, pytest.mark.django_db(transaction=True)]
MOST_CLICKS = 15
MHZ = [30, 45, 50, 55, 1000]


@pytest.fixture
def statement(instrument, table, setup, published, manager, assess, scan, issue, quick_reports):
    antenna = instrument("antenna", table(values=[10] * 5, mhz=MHZ, uncertainty=1, k=2), serial="4711")
    setup(antenna)
    link = {"kind": "certificate", "instrument": antenna.key, "quantity": "antenna-factor", "corrected": True}
    for distance in (3, 10):
        for polarisation in ("horizontal", "vertical"):
            conditions = {"band_hz": [30e6, 1e9], "distance_m": distance, "polarisation": polarisation}
            document = published("cispr-16-4-2-a4-3m", setup="bench", **conditions)
            covers = sorted({key for row in document["contributions"] for key in row.get("covers", ())})
            row = {
                "name": "Antenna factor",
                "symbol": "AF",
                "link": link,
                "covers": covers,
                "rationale": "Test",
            }
            budget = workflow.create_budget(user=manager, document=document | {"contributions": [row]}).budget
            workflow.submit(user=manager, budget=budget)
            workflow.approve(user=manager, budget=budget)
    file = scan({50e6: 29.62}, floor=5, band=(30e6, 1e9))
    conditions = {"limit": "cispr-32-2015-b-oats-sac-3m", "polarisation": "both", "distance_m": 3}
    return issue(assess(file, setup="bench", apply_corrections=True, **conditions))


def new_certificate():
    today = timezone.localdate()
    rows = [(each, 11.9 if each == 50 else 10, 1.6) for each in MHZ]
    dates = {"Date of calibration": today, "Due date": f"{today.year + 2}-01-31"}
    headings = ["Frequency (MHz)", "Antenna factor (dB/m)", "U (dB), k = 2"]
    content = typeset(html_table(headings, rows), details=DETAILS | dates)
    return {"name": "antenna.pdf", "mimeType": "application/pdf", "buffer": content}


def test_from_the_new_pdf_to_the_closed_case(django_db_setup, page, live_server, sign_in, manager, statement):
    clicks = []

    def click(role, name):
        clicks.append(name)
        page.get_by_role(role, name=name).first.click()

    sign_in(page, live_server, manager)
    page.set_default_timeout(60_000)
    click("link", "Equipment")
    click("link", "Certificates from PDFs")
    clicks.append("The file")
    page.get_by_label("PDF files").set_input_files(new_certificate())
    click("button", "Store the certificate")
    click("link", "What follows")
    line = page.get_by_role("row", name=statement["number"])
    for words in ("0.38", "1.52", "In doubt"):
        expect(line).to_contain_text(words)
    expect(page.get_by_text("|En| = 1.01")).to_be_visible()
    faults = Axe().run(page).response["violations"]
    assert [each["id"] for each in faults if each["impact"] in ("serious", "critical")] == []

    click("button", "Refresh the selected")
    click("button", "approve the selected")
    expect(page.get_by_text("4 of 4 done.")).to_be_visible(timeout=60_000)
    assert [(each.number, each.reported) for each in Revision.objects.in_force()] == [(2, "1.60")] * 4
    click("link", "Back to")
    click("radio", "Replace")
    page.get_by_label("Reason").fill("The antenna had moved")
    page.get_by_label("Customer told on").fill(str(timezone.localdate()))
    clicks += ["The reason", "The date"]
    click("button", "Record it for the selected")
    expect(line.first).to_contain_text("SC-0002", timeout=60_000)
    click("button", "Close the case")
    with page.expect_download() as download:
        click("link", "Download the case")
    pages = PdfReader(io.BytesIO(download.value.path().read_bytes())).pages
    assert all(
        each in "".join(one.extract_text() for one in pages) for each in ("SC-0001", "SC-0002", "1.52")
    )
    assert len(clicks) <= MOST_CLICKS
