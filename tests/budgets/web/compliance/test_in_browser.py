"""From a conducted scan to an issued statement, in Chromium."""

import io

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.core.files.uploadedfile import SimpleUploadedFile
from playwright.sync_api import expect
from pypdf import PdfReader

from budgets.web.common import held_files

pytestmark = [pytest.mark.browser, pytest.mark.django_db(transaction=True)]


def choose(page, place, upload):
    file = {"name": upload.name, "mimeType": "text/csv", "buffer": upload.read()}
    section = page.locator("[data-file]").nth(place)
    section.locator("input[type=file]").set_input_files(file)
    expect(section.locator("fieldset.trace").first).to_be_visible(timeout=20_000)
    return section


def check_page(page):
    for scheme in ("dark", "light"):
        page.emulate_media(color_scheme=scheme)
        faults = Axe().run(page).response["violations"]
        assert [fault["id"] for fault in faults if fault["impact"] in ("serious", "critical")] == []
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    page.set_viewport_size({"width": 1366, "height": 800})


def statement_text(page):
    with page.expect_download() as download:
        page.get_by_role("link", name="Download PDF").click()
    pages = PdfReader(io.BytesIO(download.value.path().read_bytes())).pages
    return " ".join(" ".join(each.extract_text() for each in pages).split())


def test_a_budget_above_u_cispr_turns_a_marginal_pass_into_a_fail(
    page, live_server, sign_in, manager, mains_budget, bench, scan
):
    mains_budget(3.59)
    sign_in(page, live_server, manager)
    page.goto(f"{live_server.url}/assessments/")
    page.get_by_role("link", name="Assess scans").click()
    choose(page, 0, scan({1e6: 45.3}))
    page.get_by_role("button", name="Add another scan").click()
    choose(page, 1, scan(heading="Level (dBµV)", floor=10)).get_by_label("Detector").select_option("average")
    page.get_by_label("Item under test").fill("Power supply")
    page.locator("#id_limit").select_option("cispr-32-2015-b-mains")
    page.get_by_label("Apply the set-up’s calibration tables").check()
    page.get_by_label("Decision rule").select_option("cispr")
    page.get_by_role("button", name="Assess", exact=True).click()

    # A refusal keeps the files.
    expect(page.locator("#id_setup_error")).to_contain_text("needed for corrections", timeout=20_000)
    check_page(page)
    page.locator("#id_setup").select_option("bench")
    page.get_by_role("button", name="Assess", exact=True).click()
    expect(page.locator("#verdict")).to_have_text("Pass", timeout=20_000)
    peak = page.get_by_role("row").filter(has=page.get_by_role("button", name="1 MHz", exact=True)).first
    expect(peak).to_contain_text("55.80 56.00 0.00 0.20", use_inner_text=True)

    plot = page.locator("[data-plot]")
    expect(plot).to_contain_text("Showing 150 kHz to 30 MHz", timeout=20_000)
    check_page(page)
    peak.get_by_role("button").click()
    expect(plot).to_contain_text("Showing 952.381 kHz to 1.05 MHz")
    area = plot.locator(".u-over")
    quarter = area.bounding_box()["width"] / 4
    area.drag_to(area, source_position={"x": quarter, "y": 50}, target_position={"x": 900, "y": 50})
    expect(plot).to_contain_text("Showing 97")

    assessment_url = page.url
    page.get_by_role("link", name="Issue a statement").click()
    page.get_by_label("Customer", exact=True).fill("Example Customer")
    page.get_by_role("button", name="Issue").click()
    assert "Pass The item conforms" in statement_text(page)

    mains_budget(4.1)
    page.goto(assessment_url)
    page.get_by_role("link", name="Assess again").click()
    page.get_by_role("button", name="Assess", exact=True).click()
    expect(page.locator("#verdict")).to_have_text("Fail")
    expect(peak).to_contain_text("55.80 56.00 0.50 −0.30", use_inner_text=True)
    expect(plot).to_contain_text("Adjusted limit, quasi-peak")
    page.get_by_role("link", name="Issue a statement").click()
    page.get_by_label("Customer", exact=True).fill("Example Customer")
    page.get_by_role("button", name="Issue").click()
    text = statement_text(page)
    assert "Fail The item does not conform" in text
    assert "4.10 dB" in text


def test_a_limit_is_added_from_a_file_and_confirmed(page, live_server, sign_in, manager):
    sign_in(page, live_server, manager)
    page.goto(f"{live_server.url}/limits/import/")
    table = "From (MHz);To (MHz);Quasi-peak (dBµV);Average (dBµV)\n1;2;50;40\n3;4;45;35\n"
    choose(page, 0, SimpleUploadedFile("limit.csv", table.encode()))
    for name, text in (("standard", "House rule"), ("edition", "2"), ("port", "DC")):
        page.locator(f"#id_{name}").fill(text)
    page.locator("#id_measurement_type").select_option("conducted-mains-amn")
    page.get_by_role("button", name="Add the limit").click()
    expect(page.get_by_role("row", name="average 3 MHz to 4 MHz")).to_contain_text("35.00", timeout=20_000)
    check_page(page)
    page.get_by_label("I have checked").check()
    page.get_by_role("button", name="Confirm").click()
    expect(page.get_by_text("Checked against the lab’s copy of the standard by manager")).to_be_visible()


@pytest.mark.parametrize("is_lost", [False, True])
def test_a_scan_is_sent_once_unless_the_server_has_lost_it(
    page, live_server, sign_in, manager, mains_budget, scan, monkeypatch, is_lost
):
    received, sent_files = [], held_files.sent_files

    def counting(request):
        received.extend(each.name for each in request.FILES.values())
        return sent_files(request)

    for module in ("imports.table_views", "compliance.views.assessments"):
        monkeypatch.setattr(f"budgets.web.{module}.sent_files", counting)
    mains_budget(3.59)
    sign_in(page, live_server, manager)
    page.goto(f"{live_server.url}/assessments/new/")
    choose(page, 0, scan())
    if is_lost:
        monkeypatch.setattr(held_files, "held_file", lambda *_: None)
    page.locator("#id_limit").select_option("cispr-32-2015-b-mains")
    page.get_by_role("button", name="Assess", exact=True).click()
    expect(page.locator("#verdict")).to_have_text("Pass", timeout=20_000)
    assert len(received) == 1 + is_lost
