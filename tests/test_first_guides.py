"""The manual's way from an empty folder to an approved scope, with its own samples, in a real browser."""

import re
from datetime import UTC, datetime

import pytest
from playwright.sync_api import expect

from tests.installation import ROOT

pytestmark = pytest.mark.browser
GUIDES = " ".join((ROOT / f"docs/{name}.md").read_text(encoding="utf-8") for name in ("set-up", "scope"))


def named(name):
    """Return a name that the guides must have given."""
    assert f"**{name}**" in GUIDES
    return name


def test_the_first_two_guides_lead_to_a_covered_scope(install, page, password):
    def press(name, role="button"):
        page.get_by_role(role, name=named(name), exact=True).first.click()

    def fill(label, text):
        page.get_by_label(named(label), exact=True).fill(text)

    server = install().serve()
    page.goto(re.search(r"http\S+first-run\S+", server.printed)[0])
    fill("Laboratory name", "Test Laboratory")
    fill("Address", "1 Test Road")
    page.get_by_label(named("Default CISPR edition")).select_option("CISPR 16-4-2:2011+A1:2014+A2:2018")
    fill("User name", "manager")
    fill("Password", password)
    fill("Password again", password)
    press("Create the lab")

    page.get_by_role("checkbox", name="I have checked").check()
    press("Confirm the edition")
    press("Import the equipment list", "link")
    sample = server.client().get("/manual/samples/equipment-list.csv").content
    page.set_input_files("[type=file]", {"name": "list.csv", "mimeType": "text/csv", "buffer": sample})
    press("Preview")
    press("Add to the register")
    expect(page.locator(".picture .badge")).to_have_text([named("Gap")])

    tables = re.findall(r"(?s), ([A-Z]+-\d)\. Its quantity is \*(.*?)\*.*?```text\n(.*?)```", GUIDES)
    for model, quantity, table in tables:
        press("Equipment", "link")
        page.get_by_role("link", name=model).click()
        press("Add a certificate", "link")
        fill("Certificate number", f"K-{model}")
        fill("Calibration laboratory", "Test Service")
        fill("Calibrated on", str(datetime.now(UTC).date()))
        press("Save")
        page.get_by_text(named("Paste or type instead")).click()
        page.get_by_label("Table as text").fill(table)
        page.get_by_role("combobox", name=named("Quantity")).select_option(label=quantity)
        press("Store the tables")
        expect(page.get_by_role("heading", name=quantity, exact=True)).to_be_visible()

    press("Scope", "link")
    press("Build the drafts")
    page.wait_for_url("**/questions/")
    for source in page.get_by_label(named("Source of these values")).all():
        source.fill("Made up")
    for question, answer in re.findall(r"^\| (.*) \| `(.*)` \|$", GUIDES, re.MULTILINE):
        fields = page.get_by_label(question).and_(page.locator("textarea")).all()
        assert fields, question
        for field in fields:
            field.fill(answer)
    press("Save the answers")
    expect(page.get_by_role("main")).to_contain_text(re.search(r"The samples give (\S+)", GUIDES)[1])
    press("Submit and approve the selected")
    expect(page.get_by_text("1 of 1 done.")).to_be_visible(timeout=120_000)
    press("Scope", "link")
    expect(page.locator(".picture .badge")).to_have_text([named("Covered")])
    press("Table for reports", "link")
    expect(page.get_by_role("link", name=named("Word table"))).to_be_visible()
