import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from budgets.models import Revision

pytestmark = [pytest.mark.browser, pytest.mark.django_db(transaction=True)]


def assert_usable(page):
    for width, scheme in ((390, "dark"), (1366, "light")):
        page.set_viewport_size({"width": width, "height": 800})
        page.emulate_media(color_scheme=scheme)
        faults = Axe().run(page).response["violations"]
        assert [fault["id"] for fault in faults if fault["impact"] in ("serious", "critical")] == []
        assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_a_sheet_is_checked_corrected_and_stored(page, live_server, sign_in, engineer, faulty_sheet):
    sign_in(page, live_server, engineer)
    page.goto(f"{live_server.url}/budgets/import/")
    page.get_by_label("File").set_input_files(
        {"name": "Chamber.csv", "mimeType": "text/csv", "buffer": faulty_sheet.encode()}
    )
    expect(page.get_by_text("2 findings in the sheet")).to_be_visible()
    page.get_by_label("Distribution of Mismatch").select_option("rectangular")
    expect(page.get_by_text("1 finding in the sheet")).to_be_visible()
    page.get_by_text("How the sheet was read").click()
    page.get_by_label("What line 4 is").select_option("note")
    expect(page.get_by_text("No findings")).to_be_visible()
    page.get_by_label("Band from").fill("30")
    expect(page.locator(".error")).to_contain_text("Give the unit")
    expect(page.get_by_label("Band from")).to_be_focused()
    page.keyboard.type(" MHz")
    page.get_by_label("Band to").fill("1 GHz")
    expect(page.get_by_label("Measurement type")).to_have_value("radiated-oats-sac")
    page.locator("summary", has_text="Mismatch covers").click()
    page.locator("details[open]").get_by_label("Cable attenuation").check()
    expect(page.locator("summary", has_text="Mismatch covers")).to_contain_text("Cable attenuation")
    assert_usable(page)
    assert not Revision.objects.exists()
    page.get_by_label("Title").fill("Chamber 1")
    page.get_by_role("button", name="Create the draft").click()
    page.wait_for_url("**/edit/")
    stored = Revision.objects.get()
    assert (stored.title, stored.reported, stored.u_cispr) == ("Chamber 1", "2.31", 5.2)


def test_pasted_bands_become_drafts_whose_variants_are_compared(page, live_server, sign_in, engineer):
    sign_in(page, live_server, engineer)
    page.goto(f"{live_server.url}/budgets/import/")
    page.get_by_label("Or paste cells").fill(
        "Source\tDistribution\t30-200 MHz\t200-1000 MHz\nAntenna factor\tk=2\t1\t2\nPulse\tR\t1.5\t1.5"
    )
    page.get_by_role("button", name="Create 2 drafts").click()
    expect(page.get_by_role("rowheader", name="Pulse")).to_be_visible()
    assert_usable(page)
    page.get_by_label("Only rows that differ").check()
    expect(page.get_by_role("rowheader", name="Pulse")).to_be_hidden()
    expect(page.get_by_role("rowheader", name="Antenna factor")).to_be_visible()
    page.goto(f"{live_server.url}/budgets/{Revision.objects.first().budget_id}/variants/")
    assert_usable(page)
    page.get_by_label("Distances (m)").fill("3, 10")
    page.get_by_label("Vertical").check()
    page.get_by_role("button", name="Create the drafts").click()
    expect(page.get_by_text("Made 2 new drafts")).to_be_visible()


def test_a_budget_across_the_page_is_marked_and_its_layout_kept(page, live_server, sign_in, engineer):
    def paste(pulse):
        page.get_by_label("Or paste cells").fill(
            f"Chamber 2\nWhat\tAntenna\tPulse\nOld\t7\t9\nNew\t0.5\t{pulse}\n\nChecked\t12\t2024"
        )

    sign_in(page, live_server, engineer)
    page.goto(f"{live_server.url}/budgets/import/")
    paste(1.2)
    page.get_by_label("The budget runs across the page").check()
    expect(page.get_by_text("The sheet is turned below")).to_be_visible()
    page.locator("[data-place=A2]").click()
    page.locator("[data-place=C4]").click()
    expect(page.locator(".marked")).to_have_count(9)
    page.get_by_label("What column D holds").select_option("u")
    page.get_by_label("What column C holds").select_option("ignore")
    expect(page.locator(".recomputed")).to_contain_text("2.60")
    page.get_by_label("Name of this layout").fill("Chamber sheets")
    page.get_by_role("button", name="Keep for the next file").click()
    expect(page.get_by_text("“Chamber sheets” is kept.")).to_be_visible()
    assert_usable(page)
    paste(0)
    page.get_by_label("Read it by").select_option("Chamber sheets")
    expect(page.locator(".recomputed")).to_contain_text("1.00")


def test_the_encoding_of_a_sheet_is_chosen(page, live_server, sign_in, engineer):
    sign_in(page, live_server, engineer)
    page.goto(f"{live_server.url}/budgets/import/")
    content = "Source;Value (dB);Distribution\nКабель;0,6;k=2\nАнтенна;0,8;k=2".encode("windows-1251")
    page.get_by_label("File").set_input_files({"name": "b.csv", "mimeType": "text/csv", "buffer": content})
    page.get_by_label("Encoding").select_option("windows-1251")
    expect(page.get_by_text("may be garbled")).to_be_hidden()
    page.get_by_role("button", name="Create the draft").click()
    page.wait_for_url("**/edit/")
    assert Revision.objects.get().document["contributions"][0]["name"] == "Кабель"
