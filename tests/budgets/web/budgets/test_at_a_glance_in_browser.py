import pytest
from playwright.sync_api import expect

from budgets.services.budgets import workflow
from budgets.services.equipment.instruments import save_setup

pytestmark = [pytest.mark.browser, pytest.mark.django_db(transaction=True)]


@pytest.fixture
def submitted_revision(budget_in, engineer, published):
    save_setup(user=engineer, slug="room-1", name="Prüfraum 1", chain=[])
    budget = budget_in("revised", setup="room-1")
    document = published(setup="room-1")
    rows = {row["symbol"]: row for row in document["contributions"]}
    rows["L_c"] |= {"plus": 0.2, "minus": 0.2}
    rows["dV_sw"] |= {"plus": 2, "minus": 2}
    workflow.save_draft(user=engineer, budget=budget, document=document)
    return workflow.submit(user=engineer, budget=budget)


def test_an_approver_sees_the_change_and_its_causes_without_scrolling(
    page, live_server, sign_in, manager, submitted_revision
):
    sign_in(page, live_server, manager)
    page.goto(live_server.url + submitted_revision.get_absolute_url())
    changes = page.locator("#changes")
    # √(3.5912² − 0.1² − 1² + 0.2² + 2²) = 3.9909
    expect(changes.locator(".headline dd")).to_have_text(["3.59 dB", "3.99 dB", "+0.40 dB"])
    expect(changes.locator("tbody th")).to_contain_text(["sine-wave", "attenuation"], ignore_case=True)
    expect(changes.locator("tbody").first.locator("del, ins")).to_contain_text(["0.500", "1.00", "±1", "±2"])
    for part in (changes, page.get_by_role("button", name="Approve")):
        expect(part).to_be_in_viewport(ratio=1)
    expect(page.locator(".page-head")).to_contain_text("Prüfraum 1")


def test_tabs_hold_the_evidence_the_revisions_and_the_history(
    page, live_server, sign_in, manager, submitted_revision
):
    sign_in(page, live_server, manager)
    page.goto(live_server.url + submitted_revision.get_absolute_url())
    tabs, interval = page.locator(".tabs"), page.get_by_role("heading", name="Exact coverage interval")
    expect(interval).to_be_hidden()
    tabs.get_by_role("link", name="Evidence").press("Enter")
    page.reload()
    expect(interval).to_be_visible()
    expect(tabs.locator("[aria-current]")).to_have_text("Evidence")
    tabs.get_by_role("link", name="History").click()
    expect(page.locator(".log .badge")).to_have_text(
        ["Submitted", "Changed", "Added", "Approved", "Submitted", "Added"]
    )
    approved = submitted_revision.budget.revisions.get(number=1)
    expect(page.get_by_text(approved.content_hash)).to_be_hidden()
    expect(page.get_by_text(approved.content_hash)).to_have_count(1)
    tabs.get_by_role("link", name="Revisions").click()
    page.get_by_role("link", name="UB-0001-R1", exact=True).click()
    expect(page.locator("#u-lab")).to_have_text("3.59")


def test_the_search_works_from_the_keyboard_alone(page, live_server, sign_in, manager, submitted_revision):
    sign_in(page, live_server, manager)
    page.wait_for_load_state()
    page.keyboard.press("/")
    page.keyboard.type("PRUFRAUM")
    expect(page.locator(".suggestions a")).to_have_text(["Prüfraum 1"])
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", level=1)).to_have_text("Prüfraum 1")
    page.wait_for_load_state()
    page.keyboard.press("Control+k")
    page.keyboard.type("ub-0001")
    page.keyboard.press("Enter")
    expect(page.locator("main .hits a").first).to_contain_text("UB-0001-R2 · Submitted")


def test_on_a_phone_the_menu_opens_from_the_bar_and_shows_the_place(page, live_server, sign_in, manager):
    page.set_viewport_size({"width": 390, "height": 800})
    sign_in(page, live_server, manager)
    menu = page.get_by_role("navigation", name="Main")
    for name in ("Equipment", "Set-ups"):
        expect(menu).to_be_hidden()
        page.get_by_role("button", name="Menu").click()
        with page.expect_navigation():
            menu.get_by_role("link", name=name).click()
    expect(page.locator("#sidebar [aria-current]")).to_have_text("Set-ups")
