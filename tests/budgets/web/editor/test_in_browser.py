"""Table A.2 has u_c² = 3.2242 dB², of which dV_sw (±1.0 dB, k = 2) gives 0.25 dB²."""

from copy import deepcopy

import pytest
from playwright.sync_api import expect

from budgets.services.budgets import workflow
from budgets.services.catalogue.shipped import shipped_catalogue

pytestmark = [pytest.mark.browser, pytest.mark.django_db(transaction=True)]


def test_figures_follow_the_typing(editor, page):
    # 2√(2.9742 + (a/2)²) for half-widths a of 0.5, 1.5 and 0.75.
    for text, u, expanded in [
        ("0,5", "0.250", "3.49"),
        ("±1.5", "0.750", "3.76"),
        ("0.5 dB", "0.250", "3.49"),
        ("+0.7/-0.8", "0.375", "3.53"),
    ]:
        editor.field("Limits of dV_sw").fill(text)
        expect(editor.u_lab).to_have_text(expanded)
        expect(page.locator("[data-u]").nth(3)).to_have_text(u)


def test_a_late_answer_is_discarded(editor, page):
    held = []
    page.route("**/preview/", lambda route: route.continue_() if held else held.append(route))
    with page.expect_request("**/preview/"):
        editor.field("Limits of dV_sw").fill("0,5")
    editor.field("Limits of dV_sw").fill("1,5")
    expect(editor.u_lab).to_have_text("3.76")
    with page.expect_request_finished():
        held[0].continue_()
    page.wait_for_timeout(200)
    assert editor.u_lab.inner_text() == "3.76"


def test_bad_input_leaves_no_figure_and_loses_no_typing(editor, page, stored_row):
    limits = editor.field("Limits of dV_sw")
    expect(page.locator("#findings .contribution-chart")).to_be_visible()
    limits.fill("about 1")
    expect(page.locator("#rows .error")).to_contain_text("Row 4 (dV_sw), limits")
    expect(editor.u_lab).to_have_text("—")
    expect(page.locator("[data-u]").nth(3)).to_have_text("—")
    expect(editor.overview().locator(".contribution-chart")).to_have_count(0)
    editor.save("Not saved")
    expect(limits).to_have_value("about 1")
    expect(limits).to_be_focused()
    assert stored_row("dV_sw")["plus"] == 1


def test_an_edited_example_needs_its_own_rationale_and_the_rest_are_kept(
    editor, page, live_server, draft, stored_row
):
    rationale = editor.field("Rationale of dV_sw")
    credit = rationale.input_value()
    editor.field("Limits of dV_sw").fill("0,5")
    expect(rationale).to_have_value("")
    editor.press("Restore example value of dV_sw")
    expect(rationale).to_have_value(credit)
    editor.press("Keep all example values")
    editor.field("Limits of dV_sw").fill("0,5")
    editor.overview().get_by_role("button", name="Row 4 (dV_sw), rationale").click()
    page.keyboard.type("Certificate 17")
    editor.press("Save and submit")
    page.wait_for_url(live_server.url + draft.budget.get_absolute_url())
    edited, kept = stored_row("dV_sw"), stored_row("V_r")
    assert (draft.status, draft.reported, edited["rationale"]) == ("submitted", "3.49", "Certificate 17")
    assert not {"example", "example_kept", "example_source"} & set(edited)
    assert kept["example_kept"] is True
    assert "A.2" in kept["example_source"]


def test_rows_are_added_duplicated_moved_and_deleted(editor, page, draft):
    editor.field("Limits of V_r").press("Enter")
    expect(editor.field("Limits of L_c")).to_be_focused()
    page.keyboard.press("Alt+ArrowUp")
    expect(editor.field("Limits of L_c")).to_be_focused()
    editor.choose("V_r")
    editor.press("Duplicate V_r")
    editor.choose("V_r")
    editor.press("Delete V_r")
    editor.press("Add row")
    page.keyboard.type("d_cable")
    editor.save()
    draft.refresh_from_db()
    rows = draft.document["contributions"]
    assert [row["symbol"] for row in (*rows[:2], rows[-1])] == ["L_c", "V_r1", "d_cable"]
    assert rows[-1]["plus"] is None
    expect(editor.u_lab).to_have_text("—")


def test_two_people_editing_at_once_both_keep_their_work(editor, page, draft, manager, stored_row):
    theirs = deepcopy(draft.document) | {"title": "Their title"}
    theirs["contributions"][0] |= {"plus": 0.3, "minus": 0.3}
    workflow.save_draft(user=manager, budget=draft.budget, document=theirs)
    editor.field("Limits of dV_sw").fill("0,5")
    page.get_by_text("Budget details").click()
    editor.field("Title").fill("My title")
    editor.save("Not saved")
    expect(page.locator("#conflict")).to_contain_text("±0.3")
    editor.press("Merge their changes with mine")
    expect(page.locator("#conflict .error")).to_be_visible()
    page.get_by_role("radio", name="My title").check()
    editor.press("Merge their changes with mine")
    expect(editor.field("Limits of V_r")).to_have_value("±0.3")
    editor.save()
    assert (stored_row("V_r")["plus"], stored_row("dV_sw")["plus"], draft.title) == (0.3, 0.5, "My title")


def test_a_row_of_a_blank_budget_gets_its_u_before_the_others_are_filled(editor, page, engineer):
    document = shipped_catalogue().blank_document("conducted-mains-amn", (150e3, 30e6), None)
    blank = workflow.create_budget(user=engineer, document=document)
    editor.open(blank)
    editor.field("Limits of V_r").fill("0,6")
    editor.field("Distribution of V_r").select_option("normal")
    editor.overview().get_by_role("button", name="(V_r), coverage factor").click()
    page.keyboard.type("2")
    expect(page.locator("[data-u]").first).to_have_text("0.300")
    expect(editor.u_lab).to_have_text("—")
    editor.overview().get_by_role("button", name="measurand is not defined").click()
    expect(editor.field("Measurand symbol")).to_be_focused()
