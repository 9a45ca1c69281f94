import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

pytestmark = [pytest.mark.browser, pytest.mark.django_db(transaction=True)]

TABLE = "f/MHz\tx\tx_ref\tU_ref\n0,5\t52,1\t50\t1\n10\t44\t48,2\t1"


def assert_accessible(page):
    for scheme, width in (("dark", 390), ("light", 1366)):
        page.emulate_media(color_scheme=scheme)
        page.set_viewport_size({"width": width, "height": 800})
        faults = Axe().run(page).response["violations"]
        assert [fault["id"] for fault in faults if fault["impact"] in ("serious", "critical")] == []
        assert page.evaluate("document.documentElement.scrollWidth") <= width


def paste_table(page):
    expect(page.get_by_label("Results by frequency")).to_be_hidden()
    page.get_by_label("Compared at").select_option("many")
    expect(page.get_by_label("This laboratory’s result")).to_be_hidden()
    page.get_by_label("Results by frequency").fill(TABLE)


def test_a_tool_takes_a_pasted_table_and_marks_an_outdated_result(page, live_server, sign_in, auditor):
    sign_in(page, live_server, auditor)
    page.goto(f"{live_server.url}/toolbox/")
    assert_accessible(page)
    page.get_by_role("link", name="One laboratory against a reference").click()
    paste_table(page)
    page.get_by_role("button", name="Calculate").click()
    expect(page.get_by_label("Claimed expanded uncertainty")).to_be_focused()
    page.keyboard.type("3,6")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Unsatisfactory at 1 of 2 points")).to_be_visible()
    expect(page.get_by_text("The inputs have changed")).to_be_hidden()
    assert_accessible(page)
    page.get_by_label("Claimed expanded uncertainty").fill("5")
    expect(page.get_by_text("The inputs have changed")).to_be_visible()


def test_an_engineer_records_a_comparison_and_withdraws_it(page, live_server, sign_in, engineer, budget_in):
    budget = budget_in("draft")
    sign_in(page, live_server, engineer)
    page.goto(f"{live_server.url}/budgets/{budget.pk}/comparisons/")
    page.get_by_role("link", name="Record: one laboratory").click()
    paste_table(page)
    page.get_by_label("Title").fill("Comb generator round")
    page.get_by_label("Date").fill("2020-03-01")
    assert_accessible(page)
    page.get_by_role("button", name="Record").click()
    expect(page.get_by_role("row", name="Claimed expanded uncertainty")).to_contain_text("3.59")
    page.get_by_text("Withdraw…").click()
    assert_accessible(page)
    page.get_by_label("Why is it withdrawn?").fill("The generator drifted")
    page.get_by_role("button", name="Withdraw").click()
    expect(page.get_by_text("The generator drifted")).to_be_visible()
