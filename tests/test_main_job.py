"""The product as it is started: a server process on an empty data folder, and a real browser."""

import re

import pytest
from PIL import Image
from playwright.sync_api import expect
from pypdf import PdfReader

pytestmark = pytest.mark.browser
MOST_CLICKS = 12


def test_from_an_empty_folder_to_the_same_u_lab_on_page_pdf_and_api(install, page, password, tmp_path):
    link = re.search(r"http\S+first-run\S+", install().serve().printed)[0]
    site = link.partition("/first-run")[0]
    Image.new("RGB", (300, 100), "navy").save(tmp_path / "logo.png")
    clicks = []
    page.expose_function("countClick", lambda: clicks.append(page.url))
    page.add_init_script("addEventListener('pointerdown', () => countClick(), true)")
    page.goto(link)
    for label, text in {
        "Laboratory name": "Prüflabor Süd",
        "Address": "1 Test Road",
        "Accreditation body": "Test Body",
        "Accreditation number": "T-1",
        "User name": "manager",
        "Full name": "Quality manager",
        "Password": password,
        "Password again": password,
    }.items():
        page.get_by_label(label, exact=True).fill(text)
    page.get_by_label("Logo").set_input_files(tmp_path / "logo.png")
    page.get_by_label("Time zone").select_option("Europe/Berlin")
    page.get_by_label("Default CISPR edition").select_option("CISPR 16-4-2:2003")
    page.get_by_role("button", name="Create the lab").click()

    page.get_by_role("link", name="New budget").click()
    page.get_by_role("row").filter(has_text="Table A.2").get_by_role("link").click()
    page.get_by_role("button", name="Create draft").click()
    expect(page.locator("#u-lab")).to_contain_text("3.59")
    # Table A.2 with the sine-wave row's u at 0.25 dB, not 0.5 dB: √(3.591193² − 1² + 0.5²) = 3.4852.
    page.get_by_label("Limits of dV_sw").fill("0,5")
    expect(page.locator("#u-lab")).to_contain_text("3.49")
    expect(page.get_by_label("Rationale of dV_sw")).to_have_value("")
    page.get_by_label("Rationale of dV_sw").fill("Certificate of the receiver")
    page.get_by_role("button", name="Keep all example values").click()
    page.get_by_role("button", name="Save and submit").click()
    page.get_by_role("button", name="Approve").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download PDF").click()
    expect(page.locator("#u-lab")).to_have_text("3.49")
    # Playwright follows the link, picks the logo and chooses from two lists without the pointer.
    assert 0 < len(clicks) <= MOST_CLICKS - 4

    front = PdfReader(download.value.path()).pages[0]
    text = " ".join(front.extract_text().split())
    assert all(words in text for words in ("= 3.49 dB", "Prüflabor Süd", "8 of 9 rows"))
    assert len(front.images) == 1

    page.get_by_role("link", name="Settings").click()
    page.get_by_role("link", name="Tokens").click()
    page.get_by_label("User", exact=True).select_option(label="Quality manager")
    page.get_by_label("Name", exact=True).fill("Test software")
    page.get_by_role("button", name="Create token").click()
    token = page.locator("#secret").inner_text()
    page.get_by_role("button", name="Sign out").click()
    expect(page.get_by_role("heading", name="Sign in")).to_be_visible()
    answer = page.request.get(
        f"{site}/api/v1/u-lab/?measurement_type=conducted-mains-amn&frequency=1MHz",
        headers={"Authorization": f"Bearer {token}"},
    ).json()
    assert (answer["u_lab"], answer["reported"]) == (3.49, "3.49")
    assert page.request.get(link).status == 404


def test_the_demo_opens_a_filled_lab_in_a_folder_of_its_own(install, page):
    installation = install()
    printed = installation.serve("--demo").printed
    page.goto(re.search(r"http\S+", printed)[0])
    page.get_by_label("User name").fill("auditor")
    page.get_by_label("Password").fill(re.search(r"password (\S+)", printed)[1])
    page.get_by_role("button", name="Sign in").click()
    expect(page.get_by_text("Awaits approval")).to_have_count(2)
    expect(page.get_by_text("SC-0002 is in doubt")).to_be_visible()
    page.locator(".tabs").get_by_role("link", name="in force").click()
    expect(page.get_by_role("link", name=".pdf")).to_have_count(13)
    assert [path.name for path in installation.data.iterdir()] == ["demo"]
