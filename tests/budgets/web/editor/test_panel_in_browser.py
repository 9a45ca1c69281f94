"""The table that fits one screen, and the panel beside it."""

import pytest
from playwright.sync_api import expect

from budgets.services.budgets import workflow
from budgets.services.catalogue.current import current_catalogue
from budgets.services.catalogue.shipped import templates

pytestmark = [pytest.mark.browser, pytest.mark.django_db(transaction=True)]
SECTIONS = {0: "Path", 3: "Receiver", 7: "Mismatch", 8: "Antenna", 14: "Site"}
PHONE = {"width": 390, "height": 800}


@pytest.mark.parametrize(
    ("width", "height", "sections"), [(1440, 900, {}), (1440, 900, SECTIONS), (1366, 768, {})]
)
def test_all_17_rows_of_a_radiated_budget_are_in_the_first_screen(
    editor, page, engineer, width, height, sections
):
    """CISPR 16-4-2 Table A.6 at 3 m gives 5.19 dB."""
    document, rows, group = templates()["cispr-16-4-2-a6-3m"].document, [], ""
    for index, row in enumerate(document["contributions"]):
        group = sections.get(index, group)
        rows.append(row | {"group": group})
    page.set_viewport_size({"width": width, "height": height})
    editor.open(workflow.create_budget(user=engineer, document=document | {"contributions": rows}))
    page.evaluate("document.fonts.ready")
    expect(editor.u_lab).to_have_text("5.19")
    expect(page.locator("#verdict")).to_have_text("Within Ucispr")
    expect(page.locator("#rows .heading:visible")).to_have_count(len(sections))
    lines = page.locator("#rows .values")
    expect(lines).to_have_count(17)
    save = page.get_by_role("button", name="Save", exact=True)
    for part in (*lines.all(), page.locator("#examples"), editor.u_lab, page.locator("#verdict"), save):
        expect(part).to_be_in_viewport(ratio=1)
    names = page.locator("#rows [data-field=name]")
    assert names.evaluate_all("all => all.filter(name => name.scrollWidth > name.clientWidth).length") == 0


def test_the_panel_follows_the_focus_with_the_rows_rationale_and_help(editor, page):
    helps = {row.key: row.help for row in current_catalogue().plan("conducted-mains-amn").rows}
    editor.field("Limits of V_r").focus()
    expect(editor.panel("V_r")).to_be_visible()
    page.keyboard.press("ArrowDown")
    expect(editor.panel("V_r")).to_be_hidden()
    expect(page.get_by_role("tab", selected=True)).to_have_text("Row 2")
    expect(editor.field("Rationale of L_c")).to_be_visible()
    assert helps["cable-attenuation"] in editor.panel("L_c").inner_text()
    editor.u("dM").click()
    expect(editor.panel("dM")).to_be_visible()
    expect(page.locator("#status")).to_have_text("")


def test_the_panel_is_reached_and_left_by_keyboard(editor, page):
    editor.field("Coverage factor of V_r").focus()
    for key, reached in [
        ("Alt+Enter", "Value comes from, for V_r"),
        ("Tab", "Rationale of V_r"),
        ("Escape", "Coverage factor of V_r"),
        ("ArrowRight", "Sensitivity of V_r"),
        ("ArrowRight", "Rationale of V_r"),
        ("Enter", "Rationale of L_c"),
        ("ArrowLeft", "Sensitivity of L_c"),
        ("Alt+Enter", "Value comes from, for L_c"),
        ("Alt+Enter", "Sensitivity of L_c"),
    ]:
        page.keyboard.press(key)
        expect(editor.field(reached)).to_be_focused()
    page.get_by_role("tab", name="Row 2").press("ArrowRight")
    expect(page.locator("#obstacles")).to_be_visible()
    page.keyboard.press("Escape")
    expect(editor.field("Sensitivity of L_c")).to_be_focused()


def test_the_overview_stays_while_one_row_is_typed_in(editor, page):
    editor.choose("dV_sw")
    largest = editor.overview().locator(".contribution-chart tbody tr").first
    editor.field("Limits of dV_sw").fill("8")
    expect(largest).to_contain_text("Receiver sine-wave voltage")
    expect(largest).to_contain_text("84.3")  # 4² of 2.9742 + 4²
    expect(largest).to_be_visible()


def test_the_overview_is_that_of_what_was_typed_while_it_was_hidden(editor):
    editor.field("Limits of dV_sw").fill("8")
    expect(editor.u_lab).to_have_text("8.71")  # 2√(2.9742 + 4²)
    expect(editor.overview().locator(".contribution-chart tbody tr").first).to_contain_text("84.3")


def test_an_error_in_the_panel_shows_in_the_table_when_another_row_is_chosen(editor, page):
    further = editor.open_further_fields("L_c")
    editor.field("Degrees of freedom of L_c").fill("many")
    expect(further.locator(".error")).to_contain_text("not a number")
    editor.choose("dM").get_by_text("Further fields").click()
    editor.field("Name of dM").fill("Mismatch")
    expect(page.locator("#readiness")).to_have_text("1 to correct")
    expect(editor.row("L_c").get_by_text("Row 2 (L_c), degrees of freedom")).to_be_visible()
    expect(editor.row("L_c").get_by_role("img", name="To correct")).to_be_visible()
    expect(editor.panel("dM")).to_be_visible()
    assert editor.serious_faults() == []
    editor.choose("L_c")
    editor.field("Degrees of freedom of L_c").fill("9")
    expect(page.locator("#editor .error:visible")).to_have_count(0)
    expect(editor.row("L_c").get_by_role("img", name="To correct")).to_be_hidden()


def test_a_row_is_marked_with_its_source_and_with_what_it_lacks(editor, page):
    source, row = editor.row("dV_sw").locator("[data-action=source]"), editor.row("dV_sw")
    expect(source).to_have_text("Example")
    editor.choose("dV_sw")
    editor.press("Keep the example value of dV_sw")
    expect(source).to_have_text("Example, kept")
    editor.field("Limits of dV_sw").fill("0,5")
    expect(source).to_have_text("Typed")
    expect(row.get_by_role("img", name="Before approval: needs a rationale")).to_be_visible()
    editor.field("Rationale of dV_sw").fill("Certificate 17")
    expect(row.get_by_role("img")).to_have_count(0)
    editor.press("Keep all example values")
    expect(page.locator("#readiness")).to_have_text("Ready")


def test_a_rows_working_comes_when_it_is_chosen(editor, page):
    editor.choose_source("dV_sw", "Resolution").get_by_label("Last digit shown").fill("0,1")
    expect(editor.u("dV_sw")).to_have_text("0.0289")  # 0.05/√3
    editor.save()
    page.reload()
    expect(editor.row("dV_sw").locator("[data-action=source]")).to_have_text("Calculator")
    expect(editor.choose("dV_sw").locator(".working")).to_contain_text("0.05")
    expect(page.locator("#status")).to_have_text("")


def test_a_copied_block_reaches_the_rationale(editor, page):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    editor.choose("L_c")
    editor.field("Rationale of L_c").fill("Second")
    editor.choose("V_r")
    editor.field("Rationale of V_r").fill("First")
    editor.field("Sensitivity of V_r").fill("-1")
    editor.field("Sensitivity of V_r").press("Shift+ArrowDown")
    page.keyboard.press("Shift+ArrowRight")
    expect(page.locator("#status")).to_contain_text("with the rationale")
    page.keyboard.press("Control+c")
    assert page.evaluate("navigator.clipboard.readText()").endswith("\tSecond\n")


def test_on_a_phone_the_panel_opens_over_the_table_and_closes(editor, page):
    page.set_viewport_size(PHONE)
    editor.field("Limits of dV_sw").fill("0,5")
    expect(editor.u_lab).to_have_text("3.49")
    expect(editor.panel("dV_sw")).to_be_hidden()
    expect(page.locator("#findings .contribution-chart")).to_be_visible()
    editor.press("Typed: source of dV_sw")
    for part in (editor.field("Rationale of dV_sw"), editor.u_lab):
        expect(part).to_be_in_viewport(ratio=1)
    editor.press("Close")
    expect(editor.panel("dV_sw")).to_be_hidden()
    assert editor.serious_faults() == []


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_each_state_of_the_panel_is_accessible(editor, page, scheme):
    page.emulate_media(color_scheme=scheme)
    assert editor.serious_faults() == []
    editor.open_further_fields("V_r")
    assert editor.serious_faults() == []
    panel = editor.choose_source("V_r", "Repeated readings (Type A)")
    panel.get_by_label("A test result is").select_option("single")
    panel.get_by_label("Readings", exact=True).fill("45,2 45,6 44,9 45,4 45,1")
    expect(panel.locator(".working svg").first).to_be_visible()
    assert editor.serious_faults() == []
    panel.get_by_label("Readings", exact=True).fill("some")
    expect(panel.locator(".error")).to_be_visible()
    editor.overview()
    assert editor.serious_faults() == []


def test_a_refused_submission_leads_to_what_must_be_settled(editor, page):
    editor.choose("V_r")
    editor.press("Save and submit")
    expect(page.locator("#status")).to_have_text("Saved, not submitted")
    expect(page.locator("#obstacles button").first).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.get_by_role("button", name="Keep the example value of V_r")).to_be_focused()


def test_typing_after_a_click_replaces_the_figure(editor, page):
    editor.field("Limits of dV_sw").click(position={"x": 4, "y": 8})
    page.keyboard.type("2")
    expect(editor.u_lab).to_have_text("3.99")  # 2 √(3.2242 − 0.25 + 1)


def test_a_worked_out_cell_says_why_it_takes_no_typing_and_a_paste_says_what_it_undoes(editor, page):
    editor.choose_source("V_r", "Repeated readings (Type A)")
    editor.field("Limits of V_r").press("1")
    expect(page.locator("#status")).to_contain_text("This cell is worked out")
    editor.paste("Limits of V_r", "0,6\n1,1")
    expect(page.locator("#status")).to_have_text(
        "Pasted 2 rows, 1 now typed and no longer linked or worked out"
    )
