import pytest
from playwright.sync_api import expect

from budgets.models import CalibrationTable

pytestmark = [pytest.mark.browser, pytest.mark.django_db(transaction=True)]
TWO_PORT = b"# MHz S DB R 50\n30 -40 0 -6 0 -6 0 -41 0\n300 -30 0 -6.1 0 -6.1 0 -31 0\n"


@pytest.fixture
def new_certificate(django_db_setup, page, live_server, sign_in, engineer):
    sign_in(page, live_server, engineer)
    page.goto(f"{live_server.url}/instruments/new/")
    page.get_by_label("Kind").select_option("cable")
    page.get_by_label("Model").fill("Cable")
    page.get_by_label("Serial number").fill("1")
    page.get_by_role("button", name="Save").click()
    page.get_by_role("link", name="Add a certificate").click()
    page.get_by_label("Certificate number").fill("C-1")
    page.get_by_label("Calibration laboratory").fill("Test Calibration Service")
    page.get_by_label("Calibrated on").fill("2020-06-01")


def save_as_due(page, day):
    page.get_by_label("Due on").fill(day)
    page.get_by_role("button", name="Save").click()


def test_each_mistake_takes_the_focus_to_its_field_and_keeps_what_was_typed(page, new_certificate):
    save_as_due(page, "2019-06-01")
    expect(page.get_by_label("Due on")).to_be_focused()
    expect(page.get_by_label("Certificate number")).to_have_value("C-1")
    save_as_due(page, "2021-06-01")
    page.get_by_text("Paste or type instead").click()
    page.get_by_label("Table as text").fill("Frequency (MHz); Loss (dB)\n30; 0.4\n300; 1.1")
    page.get_by_label("Expanded uncertainty U").fill("0.1")
    page.get_by_role("button", name="Store the tables").click()
    expect(page.get_by_label("Coverage factor k")).to_be_focused()
    expect(page.locator("[data-field=k_text] + .error")).to_contain_text("Give the coverage factor")
    expect(page.get_by_label("Expanded uncertainty U")).to_have_value("0.1")


def test_a_two_port_is_stored_without_a_question(page, new_certificate):
    save_as_due(page, "2021-06-01")
    page.get_by_label("Table file").set_input_files(
        {"name": "pad.s2p", "mimeType": "text/plain", "buffer": TWO_PORT}
    )
    page.get_by_role("button", name="Store the tables").click()
    expect(page.get_by_role("heading", name="S21", exact=True)).to_be_visible()
    assert sorted(CalibrationTable.objects.values_list("quantity", flat=True)) == ["s11", "s21", "s22"]


def test_a_question_closes_on_escape_or_a_click_elsewhere(page, new_certificate):
    save_as_due(page, "2021-06-01")
    caution = page.get_by_text("The certificate goes")
    for dismiss in (lambda: page.keyboard.press("Escape"), page.get_by_role("heading", level=1).click):
        page.get_by_text("Delete…").click()
        expect(caution).to_be_visible()
        dismiss()
        expect(caution).to_be_hidden()
