import base64
import hashlib
import zipfile
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

pytestmark = [pytest.mark.browser, pytest.mark.django_db(transaction=True)]
DROP = """(text) => {
  const dataTransfer = new DataTransfer();
  const bytes = Uint8Array.from(atob(text), (char) => char.charCodeAt(0));
  dataTransfer.items.add(new File([bytes], "dropped.pdf"));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


def assert_usable(page):
    for scheme, width in (("dark", 390), ("light", 1366)):
        page.emulate_media(color_scheme=scheme)
        page.set_viewport_size({"width": width, "height": 800})
        # Preloading requests the style sheets by script, which a page opened from a file may not.
        violations = Axe().run(page, options={"preload": False}).response["violations"]
        assert [each["id"] for each in violations if each["impact"] in ("serious", "critical")] == []
        assert page.evaluate("document.documentElement.scrollWidth") <= width


def downloaded(page, control):
    with page.expect_download() as download:
        control.click()
    return Path(download.value.path())


def test_an_auditor_follows_u_lab_to_its_certificate_and_the_dossiers_checksums_hold(
    page, live_server, sign_in, auditor, certified_antenna, approve, linked, factor_link, tmp_path
):
    revision, original = approve(linked(factor_link)), bytes(certified_antenna.file.content)
    sign_in(page, live_server, auditor)
    page.goto(hub := f"{live_server.url}/assessor/")
    assert_usable(page)
    page.get_by_role("button", name="Show the scope summary").click()
    assert_usable(page)
    # The certificate's largest U is 1.4 dB with k = 2, and it is the budget's only row.
    page.get_by_role("row").filter(has_text="1.40 dB").get_by_role("link", name=str(revision)).click()
    page.get_by_role("link", name="Evidence").click()
    page.get_by_role("link", name="K 7/26").first.click()
    assert downloaded(page, page.get_by_role("link", name="Download the original")).read_bytes() == original

    page.goto(hub)
    zipfile.ZipFile(downloaded(page, page.get_by_role("button", name="Download the dossier"))).extractall(
        tmp_path
    )
    (folder,) = tmp_path.iterdir()
    listed = dict(reversed(line.split("  ")) for line in (folder / "SHA256SUMS").read_text().splitlines())
    assert listed == {
        path.relative_to(folder).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest()
        for path in folder.rglob("*")
        if path.is_file() and path.name != "SHA256SUMS"
    }

    page.context.set_offline(True)
    page.goto((folder / "index.html").as_uri())
    assert_usable(page)
    page.get_by_role("link", name=str(revision), exact=True).click()
    page.locator("tr:target").get_by_role("link", name="Certificate K 7/26").click()
    link = page.locator("tr:target").get_by_role("link", name=certified_antenna.file_name)
    assert (folder / link.get_attribute("href")).read_bytes() == original


def test_a_report_is_dropped_or_chosen_and_the_software_validated(
    page, live_server, sign_in, auditor, approve, published
):
    pdf = bytes(approve(published()).report.content)
    sign_in(page, live_server, auditor)
    page.goto(f"{live_server.url}/assessor/")
    page.evaluate(DROP, base64.b64encode(pdf).decode())
    expect(page.get_by_role("status")).to_have_text(
        "This very file was issued here and is in force.", timeout=60_000
    )
    altered = {"name": "altered.pdf", "mimeType": "application/pdf", "buffer": pdf + b"\n"}
    page.get_by_label("Drop a report here").set_input_files(altered)
    page.get_by_role("button", name="Check it").click()
    expect(page.get_by_role("status")).to_have_text("This file has been altered.", timeout=60_000)
    assert_usable(page)
    page.goto(f"{live_server.url}/assessor/")
    page.get_by_role("button", name="Run the reference cases").click()
    expect(page.get_by_role("status")).to_contain_text("Passed. All 34 reference cases", timeout=60_000)
    assert_usable(page)
