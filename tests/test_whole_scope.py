"""From an empty folder, an equipment list and its certificates to a covered scope, in a real browser."""

import re
from datetime import UTC, datetime, timedelta
from pathlib import Path

import docx
import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser
SAMPLES = Path(__file__).parents[2] / "shared/samples/certificates"
MOST_CLICKS = 40
MHZ = [0.009, 1000]
TABLES = {
    "E-003": [("antenna-factor", "dB/m", [18, 19]), ("vswr", "", [2, 2])],
    "E-004": [("deviation", "dB", [0.1, 0.2])],
    "E-005": [("gain", "dB", [30, 29])],
    "E-007": [("division-factor", "dB", [10, 10.2])],
    "E-012": [("division-factor", "dB", [9.6, 9.8])],
    "E-024": [("loss", "dB", [0.1, 2])],
    "E-025": [("loss", "dB", [0.1, 2])],
}
GENERATORS = {"E-019": ["esd"], "E-018": ["burst", "surge"]}
TYPED = {"limits": "0.3", "readings": "50.1 50.3 49.9 50.2 50.0", "vswr": "1.2"}


def enter_certificates(api):
    api.headers["X-CSRFToken"] = api.cookies["csrftoken"]
    for instrument in api.must("GET", "instruments/")["results"]:
        asset, day = instrument["asset_number"], datetime.now(UTC).date() - timedelta(days=1)
        details = {"instrument": instrument["key"], "number": f"K-{asset}", "calibration_lab": "Test Service"}
        dates = {"calibrated_on": str(day), "due_on": str(day + timedelta(days=365))}
        path = f"certificates/{api.must('POST', 'certificates/', details | dates)['id']}/"
        for quantity, unit, values in TABLES.get(asset, ()):
            points = {
                "frequency_hz": [each * 1e6 for each in MHZ],
                "values": values,
                "uncertainty": 0.4,
                "k": 2,
            }
            api.must("POST", f"{path}tables/", {"quantity": quantity, "unit": unit} | points)
        for key in GENERATORS.get(asset, ()):
            for parameter in api.must("GET", f"measurement-types/{key}/")["parameters"]:
                point = {"value": 102, "nominal": 100, "plus": 10, "uncertainty": 4}
                table = {"measurement_type": key, "parameter": parameter["key"], "k": 2, "points": [point]}
                api.must("POST", f"{path}level-tables/", table | {"unit": "ps"})


@pytest.mark.skipif(not SAMPLES.exists(), reason="The sample files are not kept in the repository.")
def test_from_an_equipment_list_to_a_covered_scope_and_its_word_table(install, page, password):
    server = install().serve()
    clicks = []

    def press(name, role="button"):
        clicks.append(name)
        page.get_by_role(role, name=name).first.click()

    page.goto(re.search(r"http\S+first-run\S+", server.printed)[0])
    expect(page.get_by_label("Default CISPR edition")).to_have_value("")
    typed = {"Laboratory name": "Test Laboratory", "Address": "1 Test Road", "User name": "manager"}
    for label, text in (
        typed | {"Full name": "Quality manager", "Password": password, "Password again": password}
    ).items():
        page.get_by_label(label, exact=True).fill(text)
    clicks += ["open the list", "choose the edition"]
    page.get_by_label("Default CISPR edition").select_option("CISPR 16-4-2:2011+A1:2014+A2:2018")
    press("Create the lab")
    press("I have checked these entries", "checkbox")
    press("Confirm the edition")

    press("Import the equipment list", "link")
    clicks += ["browse", "choose the file"]
    page.get_by_label("Spreadsheet or text file").set_input_files(SAMPLES / "equipment-by-test.csv")
    press("Preview")
    page.get_by_label("Distances of Radiated emissions").fill("3; 10")
    press("Add to the register")
    expect(page.locator(".picture .badge")).to_have_text(["Gap"] * 6)

    enter_certificates(server.client().sign_in("manager", password))
    press("Build the drafts")
    asked = page.locator(".questions").evaluate_all(
        "cards => cards.flatMap(card => [...card.querySelectorAll('label[for]')]"
        ".map(label => card.querySelector('h2').textContent + label.textContent))"
    )
    assert len(asked) == len(set(asked))
    assert [sum(name in each for each in asked) for name in ("Pulse amplitude", "Site imperfections")] == [
        1,
        4,
    ]
    for source in page.get_by_label("Source of these values").all():
        source.fill("Made up for a test")
    for field in page.locator("textarea").all():
        field.fill(TYPED[field.get_attribute("data-kind")])
    press("Save the answers")

    press("Submit and approve the selected")
    # One for each conducted test, four radiated, and five, four and four parameters of the generators.
    expect(page.get_by_text("19 of 19 done.")).to_be_visible(timeout=240_000)
    press("go to the home page", "link")
    expect(page.locator(".picture .badge")).to_have_text(["Covered"] * 6)
    press("Table for a test report", "link")
    with page.expect_download() as download:
        press("Word table", "link")
    assert len(clicks) <= MOST_CLICKS

    rows = [[cell.text for cell in row.cells] for row in docx.Document(download.value.path()).tables[0].rows]
    assert len(rows) == 1 + 19
    # 2 √((4/2)² + 2²/3 + 0.3²/3 + (√2 × 0.158)²), from U, deviation, drift and readings.
    assert [row[3] for row in rows if row[0] == "Electrostatic discharge, rise time"] == ["4.65 ps"]
    assert sum("10 m" in row[2] for row in rows) == 2
