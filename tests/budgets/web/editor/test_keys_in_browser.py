import pytest
from playwright.sync_api import expect

pytestmark = [pytest.mark.browser, pytest.mark.django_db(transaction=True)]


def stored(draft, name):
    draft.refresh_from_db()
    return [row.get(name) for row in draft.document["contributions"]]


def test_arrows_tab_and_enter_go_from_cell_to_cell_and_change_nothing(editor, page):
    editor.field("Symbol of V_r").focus()
    for key, reached in [
        ("Tab", "Name of V_r"),
        ("ArrowRight", "Limits of V_r"),
        ("ArrowRight", "Distribution of V_r"),
        ("ArrowDown", "Distribution of L_c"),
        ("ArrowLeft", "Limits of L_c"),
        ("Shift+Enter", "Limits of V_r"),
        ("F2", "Limits of V_r"),
        ("ArrowLeft", "Limits of V_r"),
        ("Enter", "Limits of L_c"),
    ]:
        page.keyboard.press(key)
        expect(editor.field(reached)).to_be_focused()
    expect(page.locator("#status")).to_have_text("")


def test_a_pasted_column_replaces_limits_and_is_undone_in_one_step(editor, page):
    editor.paste("Limits of dV_sw", "0,5 dB\r\n±1.5\r\n")
    expect(editor.u_lab).to_have_text("3.49")
    expect(editor.field("Rationale of dV_sw")).to_have_value("")
    page.keyboard.press("Control+z")
    expect(editor.u_lab).to_have_text("3.59")
    expect(editor.row("dV_sw").get_by_text("Example", exact=True)).to_be_visible()


def test_a_pasted_block_adds_the_rows_that_it_needs(editor, draft, stored_row):
    editor.press("Add row")
    block = (
        'd_a\tCable\t0,6\tRect.\t\t\t"Two\nlines, ""quoted"""\nd_b\tProbe\t+1/-3\tNormal\t2\t-1\tSheet\t\n'
    )
    editor.paste("Symbol of d_new1", block)
    expect(editor.u_lab).to_have_text("4.17")  # 2√(3.2242 + 0.6²/3 + 1²)
    editor.save()
    assert stored(draft, "symbol")[-2:] == ["d_a", "d_b"]
    assert stored_row("d_a")["rationale"] == 'Two\nlines, "quoted"'
    assert [stored_row("d_b")[name] for name in ("plus", "minus", "k", "sensitivity")] == [1, 3, 2, -1]


def test_a_pasted_distribution_that_is_unknown_is_shown_and_not_guessed(editor):
    editor.paste("Limits of dV_sw", "1\tTrapezoid")
    expect(editor.row("dV_sw").locator(".error")).to_contain_text("“Trapezoid” is not one of")
    expect(editor.u_lab).to_have_text("—")


def test_a_block_too_wide_for_the_table_is_refused_whole(editor, page):
    editor.paste("Limits of V_r", "9\tnormal\t2\t1\tWhy\tExtra")
    expect(page.locator("#alert")).to_contain_text("the block has 6 columns")
    expect(editor.field("Limits of V_r")).to_have_value("±0.1")


def test_undo_and_redo_pass_through_typing_deleting_and_saving(editor, page, draft):
    symbols = stored(draft, "symbol")
    editor.field("Limits of dV_sw").select_text()
    page.keyboard.type("0.50")
    page.keyboard.press("Alt+Shift+Delete")
    expect(editor.u_lab).to_have_text("3.45")  # 2√2.9742
    editor.save()
    for key, expanded in [("Control+z", "3.49"), ("Control+z", "3.59"), ("Control+y", "3.49")]:
        page.keyboard.press(key)
        expect(editor.u_lab).to_have_text(expanded)
    editor.save()
    assert stored(draft, "symbol") == symbols


def test_rows_are_inserted_duplicated_and_dragged(editor, page, draft):
    editor.field("Name of V_r").press("Control+d")
    page.keyboard.press("Control+Enter")
    editor.row("L_c").locator(".number").drag_to(editor.row("V_r").locator(".number"))
    editor.save()
    assert stored(draft, "symbol")[:4] == ["L_c", "V_r", "V_r1", "d_new1"]


def test_a_heading_names_the_rows_below_it(editor, page, draft):
    editor.choose("dV_sw")
    editor.press("Start a section at dV_sw")
    page.keyboard.type("Receiver")
    editor.field("Limits of dV_sw").press("Alt+ArrowUp")
    expect(editor.field("Section heading above dV_pa")).to_have_value("Receiver")
    editor.save()
    assert stored(draft, "group") == [None] * 4 + ["Receiver"] * 5


def test_help_opens_where_the_doubt_arises(editor, page):
    editor.open_further_fields("V_r")
    page.get_by_text("Which distribution?").click()
    for button, words in [
        ("Help on distributions", "If all you know is the limits"),
        ("Help on k, c and u", "a certificate usually states"),
        ("Help on MIU and SCU", "Most rows belong here"),
    ]:
        expect(page.get_by_text(words)).to_be_hidden()
        editor.press(button)
        expect(page.get_by_text(words)).to_be_visible()
        page.keyboard.press("Escape")


def test_a_block_of_cells_is_copied_out_and_pastes_back(editor, page):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    editor.field("Limits of V_r").fill("+0.7/-0.8")
    editor.field("Limits of V_r").press("Shift+ArrowDown")
    page.keyboard.press("Shift+ArrowRight")
    page.keyboard.press("Control+c")
    assert page.evaluate("navigator.clipboard.readText()") == " +0.7/-0.8\tnormal\n±0.1\tnormal\n"
    editor.field("Limits of dV_sw").click()
    expect(page.locator("#rows .selected")).to_have_count(0)
    page.keyboard.press("Control+v")
    expect(editor.field("Limits of dV_sw")).to_have_value("+0.7/-0.8")

    editor.field("Distribution of V_r").focus()
    editor.field("Symbol of V_r").click(modifiers=["Shift"])
    page.keyboard.press("Control+c")
    assert page.evaluate("navigator.clipboard.readText()") == "V_r\tReceiver reading\t +0.7/-0.8\tnormal\n"
