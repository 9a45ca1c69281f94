"""Table A.2 has u_c² = 3.2242 dB², of which dV_sw (±1.0 dB, k = 2) gives 0.25 dB²."""

from copy import deepcopy

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from budgets.services import workflow
from budgets.shipped import shipped_catalogue

pytestmark = [pytest.mark.browser, pytest.mark.django_db(transaction=True)]


@pytest.fixture(autouse=True)
def _in_the_editor(page, live_server, sign_in, engineer, draft):
    sign_in(page, live_server, engineer)
    page.goto(live_server.url + reverse("budget-edit", args=[draft.budget_id]))
    expect(page.locator("#u-lab")).to_have_text("3.59")


def field(page, name):
    return page.get_by_label(name, exact=True)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def save(page, status="Saved"):
    press(page, "Save")
    expect(page.locator("#status")).to_have_text(status)


def test_figures_follow_the_typing(page):
    # 2√(2.9742 + (a/2)²) for half-widths a of 0.5, 1.5 and 0.75.
    for text, u, expanded in [
        ("0,5", "0.250", "3.49"),
        ("±1.5", "0.750", "3.76"),
        ("+0.7/-0.8", "0.375", "3.53"),
    ]:
        field(page, "Limits of dV_sw").fill(text)
        expect(page.locator("#u-lab")).to_have_text(expanded)
        expect(page.locator("[data-u]").nth(3)).to_have_text(u)


def test_a_late_answer_is_discarded(page):
    held = []
    page.route("**/preview/", lambda route: route.continue_() if held else held.append(route))
    with page.expect_request("**/preview/"):
        field(page, "Limits of dV_sw").fill("0,5")
    field(page, "Limits of dV_sw").fill("1,5")
    expect(page.locator("#u-lab")).to_have_text("3.76")
    with page.expect_request_finished():
        held[0].continue_()
    page.wait_for_timeout(200)
    assert page.locator("#u-lab").inner_text() == "3.76"


def test_bad_input_leaves_no_figure_and_loses_no_typing(page, stored_row):
    limits = field(page, "Limits of dV_sw")
    limits.fill("about 1")
    expect(page.locator("#rows .error")).to_contain_text("Row 4 (dV_sw), limits")
    expect(page.locator("#u-lab")).to_have_text("—")
    expect(page.locator("[data-u]").nth(3)).to_have_text("—")
    expect(page.locator("#findings svg")).to_have_count(0)
    save(page, "Not saved")
    expect(limits).to_have_value("about 1")
    expect(limits).to_be_focused()
    assert stored_row("dV_sw")["plus"] == 1


def test_an_edited_example_needs_its_own_rationale_and_the_rest_are_kept(
    page, live_server, draft, stored_row
):
    rationale = field(page, "Rationale of dV_sw")
    credit = rationale.input_value()
    field(page, "Limits of dV_sw").fill("0,5")
    expect(rationale).to_have_value("")
    press(page, "Restore example value of dV_sw")
    expect(rationale).to_have_value(credit)
    press(page, "Keep all example values")
    field(page, "Limits of dV_sw").fill("0,5")
    page.locator("#obstacles").get_by_role("button", name="Row 4 (dV_sw), rationale").click()
    page.keyboard.type("Certificate 17")
    press(page, "Save and submit")
    page.wait_for_url(live_server.url + draft.budget.get_absolute_url())
    edited, kept = stored_row("dV_sw"), stored_row("V_r")
    assert (draft.status, draft.reported, edited["rationale"]) == ("submitted", "3.49", "Certificate 17")
    assert not {"example", "example_kept", "example_source"} & set(edited)
    assert kept["example_kept"] is True
    assert "A.2" in kept["example_source"]


def test_rows_are_added_duplicated_moved_and_deleted(page, draft):
    field(page, "Limits of V_r").press("Enter")
    expect(field(page, "Limits of L_c")).to_be_focused()
    page.keyboard.press("Alt+ArrowUp")
    expect(field(page, "Limits of L_c")).to_be_focused()
    press(page, "More about V_r")
    press(page, "Duplicate V_r")
    press(page, "Delete V_r")
    press(page, "Add row")
    page.keyboard.type("d_cable")
    save(page)
    draft.refresh_from_db()
    rows = draft.document["contributions"]
    assert [row["symbol"] for row in (*rows[:2], rows[-1])] == ["L_c", "V_r1", "d_cable"]
    assert rows[-1]["plus"] is None
    expect(page.locator("#u-lab")).to_have_text("—")


def test_two_people_editing_at_once_both_keep_their_work(page, draft, manager, stored_row):
    theirs = deepcopy(draft.document) | {"title": "Their title"}
    theirs["contributions"][0] |= {"plus": 0.3, "minus": 0.3}
    workflow.save_draft(user=manager, budget=draft.budget, document=theirs)
    field(page, "Limits of dV_sw").fill("0,5")
    page.get_by_text("Budget details").click()
    field(page, "Title").fill("My title")
    save(page, "Not saved")
    expect(page.locator("#conflict")).to_contain_text("±0.3")
    press(page, "Merge their changes with mine")
    expect(page.locator("#conflict .error")).to_be_visible()
    page.get_by_role("radio", name="My title").check()
    press(page, "Merge their changes with mine")
    expect(field(page, "Limits of V_r")).to_have_value("±0.3")
    save(page)
    assert (stored_row("V_r")["plus"], stored_row("dV_sw")["plus"], draft.title) == (0.3, 0.5, "My title")


def test_leaving_with_unsaved_changes_asks_first(page):
    field(page, "Name of V_r").click()
    page.keyboard.type("x")
    with page.expect_event("dialog") as asked:
        page.close(run_before_unload=True)
    assert asked.value.type == "beforeunload"
    asked.value.accept()


def test_being_signed_out_loses_no_typing(page, live_server, sign_in, engineer, stored_row):
    page.context.clear_cookies()
    field(page, "Limits of dV_sw").fill("0,5")
    expect(page.locator("#alert")).to_contain_text("signed out")
    expect(page.locator("#u-lab")).to_have_text("—")
    sign_in(page.context.new_page(), live_server, engineer)
    save(page)
    expect(page.locator("#u-lab")).to_have_text("3.49")
    assert stored_row("dV_sw")["plus"] == 0.5


def test_a_row_of_a_blank_budget_gets_its_u_before_the_others_are_filled(page, live_server, engineer):
    document = shipped_catalogue().blank_document("conducted-mains-amn", (150e3, 30e6), None)
    blank = workflow.create_budget(user=engineer, document=document)
    page.goto(live_server.url + reverse("budget-edit", args=[blank.budget_id]))
    field(page, "Limits of V_r").fill("0,6")
    field(page, "Distribution of V_r").select_option("normal")
    page.locator("#obstacles").get_by_role("button", name="(V_r), coverage factor").click()
    page.keyboard.type("2")
    expect(page.locator("[data-u]").first).to_have_text("0.300")
    expect(page.locator("#u-lab")).to_have_text("—")
    page.locator("#obstacles").get_by_role("button", name="measurand is not defined").click()
    expect(field(page, "Measurand symbol")).to_be_focused()
