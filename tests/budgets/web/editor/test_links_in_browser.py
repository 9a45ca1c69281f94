"""Without dV_sw, Table A.2 has u_c² = 2.9742 dB². Its band is 150 kHz to 30 MHz."""

import pytest
from playwright.sync_api import expect

from budgets.services.equipment import instruments

pytestmark = [pytest.mark.browser, pytest.mark.django_db(transaction=True)]
MHZ = [0.15, 10, 30]


@pytest.fixture(autouse=True)
def _register(editor, page, engineer, instrument, table):
    instrument("cable", table("loss", [0.1, 0.2, 0.3], MHZ, uncertainty=0.1, k=2), model="Cable")
    receiver = instrument("receiver", table("vswr", [1.2] * 3, MHZ), model="Receiver")
    amn = instrument(
        "amn",
        table("division-factor", [10, 10.2, 10.9], MHZ, uncertainty=[0.2, 0.2, 2], k=2),
        model="Network",
    )
    instruments.add_tolerance(user=engineer, instrument=receiver, name="Level", plus=1.2, minus=1.2)
    instruments.save_setup(user=engineer, name="Cabin 1", slug="cabin-1", chain=[(amn, ""), (receiver, "")])
    page.reload()


def cover_nothing(editor, symbol):
    """Any link fits a row that stands for no quantity."""
    editor.open_further_fields(symbol).locator(".covers button").click()


def test_a_certificate_fills_the_row_and_its_table_stays_on_the_server(editor, page, draft, stored_row):
    page.get_by_text("Budget details").click()
    editor.field("Set-up").select_option(label="Cabin 1")
    panel = editor.choose_source("dV_sw", "A calibration certificate")
    tables = panel.get_by_label("Certificate table")
    expect(tables.locator("option")).to_have_text(["Choose…"])  # None of them is a receiver's deviation.
    cover_nothing(editor, "dV_sw")
    expect(tables.locator("optgroup").first.locator("option")).to_have_text(
        ["Network: Division factor", "Receiver: VSWR"]
    )
    tables.select_option(label="Network: Division factor")
    expect(panel.locator(".error")).to_have_text(["still to be chosen"])
    expect(editor.overview()).to_contain_text("applied to the readings")
    page.get_by_role("tab", name="Row 4").click()
    with page.expect_response("**/preview/") as answer:
        panel.get_by_label("Is its correction applied").select_option("yes")
    assert "by_frequency" not in answer.value.text() + answer.value.request.post_data
    expect(editor.u_lab).to_have_text("3.99")  # 2√(2.9742 + 1²)
    expect(editor.field("Limits of dV_sw")).to_have_value("±2")
    expect(panel.locator(".basis")).to_contain_text("C-1")
    expect(page.locator(".traceability")).to_contain_text("Test Calibration Service")
    panel.get_by_label("Is its correction applied").select_option("no")
    panel.get_by_label("Value used instead").fill("10")
    expect(editor.u("dV_sw")).to_have_text("1.13")  # √(1² + 0.9²/3)
    editor.save()
    page.reload()
    expect(editor.u("dV_sw")).to_have_text("1.13")
    row = stored_row("dV_sw")
    assert (row["link"]["corrected"], row["plus"], draft.setup) == (False, None, "cabin-1")
    assert not {"by_frequency", "basis", "uncorrected"} & set(row)


def test_tolerance_interpolation_and_drift_come_from_the_register(editor):
    editor.choose_source("V_r", "A data-sheet tolerance").get_by_label("Tolerance", exact=True).select_option(
        index=1
    )
    expect(editor.u("V_r")).to_have_text("0.693")  # 1.2/√3
    for symbol in ("L_c", "dV_sw"):
        cover_nothing(editor, symbol)
    panel = editor.choose_source("L_c", "Interpolation error of a certificate’s table")
    panel.get_by_label("Certificate table").select_option(label="Network: Division factor")
    expect(editor.field("Limits of L_c")).to_have_value("±0.35")
    panel = editor.choose_source("dV_sw", "Drift between certificates")
    panel.get_by_label("Certificate table").select_option(label="Cable: Loss")
    expect(editor.panel("dV_sw").locator(".faults")).to_contain_text("enter the drift to assume")
    expect(editor.u_lab).to_have_text("—")
    panel.get_by_label("Drift to assume").fill("0,3")
    expect(editor.u("dV_sw")).to_have_text("0.173")


def test_mismatch_is_taken_between_instruments(editor):
    panel = editor.choose_source("dM", "Mismatch between instruments")
    panel.get_by_label("Source", exact=True).select_option(label="Network")
    panel.get_by_label("Receiver", exact=True).select_option(label="Receiver")
    expect(editor.field("Limits of dM")).to_have_value("+0.756/−0.828")  # 20 lg(1 ± 1/11)
    panel.get_by_label("Between them, in order 1").select_option(label="Cable")
    expect(editor.panel("dM").locator(".faults")).to_contain_text("Cable has no S11")
    expect(panel.get_by_label("Between them, in order 2")).to_have_value("")


@pytest.mark.parametrize(("width", "scheme"), [(1366, "light"), (390, "dark")])
def test_the_open_editor_is_accessible_and_fits_the_window(editor, page, width, scheme):
    page.set_viewport_size({"width": width, "height": 800})
    page.emulate_media(color_scheme=scheme)
    for summary in page.locator(".sheet summary").all():
        summary.click()
    editor.choose_source("L_c", "A calibration certificate").get_by_label("Certificate table").select_option(
        index=1
    )
    editor.panel("L_c").get_by_label("Is its correction applied").select_option("yes")
    for summary in page.locator("#row-pane details:not([open]) summary:visible").element_handles():
        summary.click()
    expect(page.locator(".traceability")).to_be_visible()
    assert editor.serious_faults() == []
    assert page.evaluate("document.documentElement.scrollWidth") <= width
