from datetime import date

import pytest

from budgets.readers.certificate_pdf.reader import open_certificate
from tests.made_up_pdfs import by_hand, cable, html_table, typed, typeset


@pytest.mark.parametrize(
    ("issued", "expected"), [("", None), ("25/04/2024", date(2024, 4, 3)), ("03/25/2024", date(2024, 3, 4))]
)
def test_an_ambiguous_date_is_asked(issued, expected):
    pdf = open_certificate(by_hand(typed("Calibration date: 03/04/2024", f"Date of issue: {issued}")))
    assert pdf.details.calibrated_on == expected
    assert pdf.details.date_choices == (
        {} if expected else {"calibrated_on": [date(2024, 3, 4), date(2024, 4, 3)]}
    )


def test_the_laboratorys_own_instruments_are_not_taken_for_the_customers():
    lines = (
        "Serial No.    Model",
        "A-17          XY 2",
        "",
        "Standards used",
        "S/N: 999",
        "Due date: 2027-01-01",
    )
    details = open_certificate(by_hand(typed(*lines))).details
    assert (details.serial, details.model, details.due_on, details.number) == ("A-17", "XY 2", None, None)


@pytest.mark.parametrize(
    ("written", "days"),
    [
        ("02/27/25", [date(2025, 2, 27)]),
        ("25/02/27", [date(2025, 2, 27), date(2027, 2, 25)]),
        ("17 de marzo de 2026", [date(2026, 3, 17)]),
        ("28-Apr-26", [date(2026, 4, 28)]),
        ("17MAR2026", [date(2026, 3, 17)]),
        ("2025 年 03 月 18 日", [date(2025, 3, 18)]),
    ],
)
def test_other_ways_to_write_a_date(written, days):
    details = open_certificate(cable(**{"Date of calibration": written})).details
    assert details.date_choices.get("calibrated_on", [details.calibrated_on]) == days


def test_details_below_labels_that_are_set_right():
    body = html_table(["Certificate No.", "Serial No."], [("P-1", "17")]) + html_table(
        ["f (MHz)", "Loss (dB)"], [(1, 0.2), (2, 0.3)]
    )
    details = open_certificate(typeset(body, details={})).details
    assert (details.number, details.serial) == ("P-1", "17")


def test_the_item_may_be_described_after_the_reference_standard():
    page = typed("Reference standard", "Serial No.: 101877", "Item calibrated", "Serial No.: 103374")
    assert open_certificate(by_hand(page)).details.serial == "103374"
