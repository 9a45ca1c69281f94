"""Sheets whose formats and habits change what their figures mean."""

import io
from pathlib import Path

import openpyxl
import pytest


def formatted(content, merged=(), percentages=()):
    book, output = openpyxl.load_workbook(io.BytesIO(content)), io.BytesIO()
    for cells in merged:
        book.active.merge_cells(cells)
    for cell in percentages:
        book.active[cell].number_format = "0.0%"
    book.save(output)
    return output.getvalue()


def test_limits_formatted_as_percentages_are_not_a_hundred_times_too_small(read, workbook):
    lines = [["Source", "Value", "Distribution"], ["Probe", 0.12, "k=2"], ["Linearity", 0.05, "k=2"]]
    preview = read(formatted(workbook(Budget=lines), percentages=["B2", "B3"]))
    assert (preview["document"]["unit"], preview["result"]["miu"]["U"]) == ("%", pytest.approx(13))


def test_an_xls_file_whose_limits_may_be_percentages_says_so(read):
    preview = read(Path(__file__).with_name("percentages.xls").read_bytes())
    assert any("100 times too small" in each for each in preview["warnings"])


def test_a_sensitivity_in_per_cent_is_asked_for(read):
    preview = read("Source|Value (dB)|Distribution|Sensitivity\nCable|0.3|k=2|1\nProbe|0.4|k=2|50%")
    assert preview["result"] is None
    assert any("“50%” cannot be read" in each for each in preview["warnings"])


def test_rows_share_a_merged_distribution_and_sensitivity_but_merged_limits_count_once(read, workbook):
    lines = [
        ["Source", "Value (dB)", "Distribution", "Sensitivity"],
        ["Cable", 0.6, "k=2", 0.5],
        ["Antenna", 0.8],
        [],
        ["Receiver", 1.2, "k=2", 1],
    ]
    preview = read(formatted(workbook(Budget=lines), merged=["C2:C4", "D2:D4", "B3:B4"]))
    assert preview["result"]["miu"]["U"] == pytest.approx(1.3)


@pytest.mark.parametrize(("u", "limit"), [("0.38", 0.54), ("-0.38", 0.54), ("0.19", None)])
def test_a_lone_negative_limit_is_two_sided_only_if_its_u_says_so(read, u, limit):
    preview = read(f"Source|Value (dB)|Distribution|u (dB)\nCable|0.2|k=2|0.1\nMismatch|-0.54|U-shaped|{u}")
    row = preview["document"]["contributions"][1]
    assert (row["plus"], row["minus"]) == (limit, limit)


def test_a_scope_spread_over_cells_is_no_row_of_variants(read):
    document = read(
        "Radiated emission 30 MHz to 300 MHz|3 m|vertical\n"
        "Source|Value (dB)|Distribution\nAntenna factor|2|k=2\nSite|4|Triangular"
    )["document"]
    assert (document["band_hz"], document["distance_m"], document["polarisation"]) == (
        [30e6, 300e6],
        3,
        "vertical",
    )


def test_a_level_of_confidence_below_the_rows_is_no_row(read):
    preview = read("Source|Value (dB)|Distribution\nCable|0.3|k=2\nSite|0.4|k=2\nConfidence level|95%")
    assert preview["result"]["miu"]["U"] == pytest.approx(0.5)
