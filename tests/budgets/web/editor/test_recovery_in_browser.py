import pytest
from playwright.sync_api import expect

from budgets.services.budgets import workflow

pytestmark = [pytest.mark.browser, pytest.mark.django_db(transaction=True)]


@pytest.fixture
def typed(editor, page):
    page.on("dialog", lambda dialog: dialog.accept())
    editor.field("Limits of dV_sw").fill("0,5")
    expect(editor.u_lab).to_have_text("3.49")


def test_leaving_with_unsaved_changes_asks_first(editor, page):
    editor.field("Name of V_r").click()
    page.keyboard.type("x")
    with page.expect_event("dialog") as asked:
        page.close(run_before_unload=True)
    assert asked.value.type == "beforeunload"
    asked.value.accept()


def test_a_reload_brings_back_even_what_could_not_be_saved(editor, page, typed, stored_row):
    editor.field("Limits of V_r").fill("about 0.1")
    page.reload()
    page.reload()
    expect(page.locator("#recovered")).to_contain_text("are back on this page")
    expect(editor.field("Limits of V_r")).to_have_value("about 0.1")
    editor.field("Limits of V_r").fill("0.1")
    editor.save()
    assert stored_row("dV_sw")["plus"] == 0.5
    assert page.evaluate("localStorage.length") == 0


def test_recovered_work_can_be_discarded(editor, page, typed):
    page.reload()
    editor.press("Discard them")
    expect(editor.u_lab).to_have_text("3.59")
    assert page.evaluate("localStorage.length") == 0


def test_recovered_work_is_merged_with_what_was_saved_since(editor, page, typed, draft, manager, stored_row):
    workflow.save_draft(user=manager, budget=draft.budget, document=draft.document | {"title": "Theirs"})
    page.reload()
    expect(editor.u_lab).to_have_text("3.59")
    editor.press("Restore them")
    editor.save("Not saved")
    editor.press("Merge their changes with mine")
    expect(page.locator("#heading")).to_have_text("Theirs")
    editor.save()
    assert (stored_row("dV_sw")["plus"], draft.title) == (0.5, "Theirs")


def test_discarding_in_another_tab_leaves_this_one_its_work(editor, page, typed):
    other = page.context.new_page()
    other.goto(page.url)
    other.get_by_role("button", name="Discard them").click()
    page.reload()
    expect(editor.field("Limits of dV_sw")).to_have_value("0,5")


def test_another_user_of_the_browser_is_not_offered_it(
    editor, page, typed, sign_in, live_server, manager, draft
):
    page.context.clear_cookies()
    sign_in(page, live_server, manager)
    editor.open(draft)
    expect(editor.u_lab).to_have_text("3.59")
    expect(page.locator("#recovered")).to_be_hidden()


def test_being_signed_out_loses_no_typing(editor, page, live_server, sign_in, engineer, stored_row):
    page.context.clear_cookies()
    editor.field("Limits of dV_sw").fill("0,5")
    expect(page.locator("#alert").get_by_role("link", name="Sign in again")).to_be_visible()
    expect(editor.u_lab).to_have_text("—")
    sign_in(page.context.new_page(), live_server, engineer)
    editor.save()
    expect(editor.u_lab).to_have_text("3.49")
    assert stored_row("dV_sw")["plus"] == 0.5


def test_the_figures_return_by_themselves_after_a_dropped_connection(editor, page, stored_row):
    # A page of its own, since the browser logs each failed request as an error.
    editor.page = tab = page.context.new_page()
    tab.goto(page.url)
    page.close()
    tab.context.set_offline(True)
    editor.field("Limits of dV_sw").fill("0,5")
    editor.save("Not saved")
    expect(tab.locator("#alert")).to_contain_text("cannot be reached")
    expect(tab.locator("#u-lab")).to_have_text("—")
    tab.context.set_offline(False)
    expect(tab.locator("#u-lab")).to_have_text("3.49")
    expect(tab.locator("#alert")).to_be_hidden()
    editor.save()
    assert stored_row("dV_sw")["plus"] == 0.5


def test_a_browser_that_cannot_keep_the_work_says_so(editor, page):
    page.evaluate("() => { Storage.prototype.setItem = () => { throw new Error('full'); }; }")
    editor.field("Limits of dV_sw").fill("0,5")
    expect(page.locator("#unprotected")).to_be_visible()
    editor.save()
    expect(page.locator("#unprotected")).to_be_hidden()
