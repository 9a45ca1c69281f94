"""In a calibration table, no column goes unused or is taken for U unless something accounts for it."""

from contextlib import nullcontext

import pytest

from budgets.readers import ReadError

LOSSES = [6.02, 12.04, 20.0, 26.02]


def table(heading, cells):
    rows = (f"{30 * 2**at};{loss};{cell}" for at, (loss, cell) in enumerate(zip(LOSSES, cells, strict=True)))
    return "\n".join([f"f (MHz);Loss (dB);{heading}", *rows])


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Pysty", [6.5, 12.3, 20.9, 26.4]),
        ("Sallittu (dB)", ["±0.5"] * 4),
        ("Accuracy (± dB)", [0.5, 0.5, 0.8, 0.8]),
        ("Óvissa (dB)", [0.2, 0.2, 0.3, 0.3]),
        ("Loss at high temperature (dB)", [6.5, 12.3, 20.9, 26.4]),
    ],
)
def test_a_column_that_nothing_accounts_for_is_asked_about(read, heading, cells):
    with pytest.raises(ReadError, match="column C") as asked:
        read("calibration", table(heading, cells))
    assert [each["id"] for each in asked.value.columns if each.get("in_doubt")] == ["C"]
    (trace,) = read("calibration", table(heading, cells), columns={"C": {"role": "skip"}}).traces
    assert (trace.values.tolist(), trace.uncertainty) == (LOSSES, None)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Suhde", [0.5, 0.25, 0.1, 0.05]),
        ("Wavelength m", [10, 5, 2.5, 1.25]),
        ("Veff", [12, 40, 9, 100]),
        ("Kulma", [-20.5, -170.5, 95.5, 10.5]),
    ],
)
def test_a_column_that_its_numbers_or_its_unit_account_for_is_skipped(read, heading, cells):
    reading = read("calibration", table(heading, cells))
    assert [each.values.tolist() for each in reading.traces] == [LOSSES]
    assert "Skipped column C" in reading.warnings[0]


@pytest.mark.parametrize(
    "heading", ["Óvissa (dB), k=2", "Óvissa ± dB (95 %)", "扩展不确定度 (dB)", "Ölçüm Belirsizliği (dB)"]
)
def test_a_u_is_known_by_its_coverage_or_its_name(read, heading):
    (trace,) = read("calibration", table(heading, [0.21, 0.22, 0.34, 0.35])).traces
    assert trace.uncertainty.tolist() == [0.21, 0.22, 0.34, 0.35]


def test_a_garbled_heading_makes_no_u_of_the_values(read):
    content = (
        table("拡張不確かさ[dB]", [0.2, 0.2, 0.3, 0.3])
        .replace("Loss (dB)", "挿入損失[dB]")
        .encode("shift-jis")
    )
    with pytest.raises(ReadError, match="or the U of column B"):
        read("calibration", content)
    (trace,) = read("calibration", content, encoding="shift-jis").traces
    assert (trace.values.tolist(), trace.uncertainty[0]) == (LOSSES, 0.2)


def test_units_in_cyrillic(read):
    (trace,) = read("calibration", "Частота, МГц;Коэффициент, дБ(1/м)\n30;15,1\n40;13,4").traces
    assert (trace.frequency_hz[0], trace.unit) == (30e6, "dB/m")


def test_the_bounds_of_a_measured_value_are_no_traces(read):
    text = "f (GHz);Minimum (dB);Measured (dB);Maximum (dB)\n1;9.4;9.93;10.6\n2;9.4;9.95;10.6"
    assert [each.name for each in read("calibration", text).traces] == ["Measured"]


def test_two_rows_do_not_show_whether_a_first_column_counts_them(read):
    with pytest.raises(ReadError, match="count the rows"):
        read("calibration", "1;742;43.41\n2;810;34.78", frequency_unit="MHz", unit="dB")


def test_the_number_of_a_peak_and_a_height_are_no_levels(read):
    text = "Peak Number;f (MHz);Peak (dBµV);Altura (cm)\n1;45;34.2;100\n2;62;35.3;210\n3;144;36.1;150"
    assert [each.name for each in read("scan", text).traces] == ["Peak"]


def test_blocks_that_only_units_head_are_one_table(read):
    text = "MHz dB/m MHz dB/m\n30 15.8 80 9.3\n40 13.5 100 10.7\n\nU95 = 1.0 dB (k = 1.96)"
    (trace,) = read("calibration", text).traces
    assert (trace.values.tolist(), trace.uncertainty[0], trace.k) == ([15.8, 13.5, 9.3, 10.7], 1, 1.96)


@pytest.mark.parametrize(
    ("heading", "labels"),
    [("Setting (dB)", ["10 dB", "20 dB"]), ("Step", ["10", "20"]), ("Place", ["A1", "B1"])],
)
@pytest.mark.parametrize("is_repeated", [False, True])
def test_a_setting_that_changes_where_the_frequencies_start_again_names_the_traces(
    read, heading, labels, is_repeated
):
    rows = [
        f"{megahertz};{label if is_repeated or not at else ''};{10 * step + 10.01 + at}"
        for step, label in enumerate(labels)
        for at, megahertz in enumerate([10, 100, 900])
    ]
    reading = read("calibration", "\n".join([f"f (MHz);{heading};Loss (dB)", *rows]))
    assert [(each.name, each.values[0]) for each in reading.traces] == [
        (f"Loss {labels[0]}", 10.01),
        (f"Loss {labels[1]}", pytest.approx(20.01)),
    ]


@pytest.mark.parametrize(("least", "is_read"), [(-90.5, True), (-60.5, False)])
def test_the_minima_of_an_auto_peak_detector_are_skipped(read, least, is_read):
    text = f"Detector;AUTOPEAK;\nx-Unit;Hz;\ny-Unit;dBm;\n1e6;-70.1;{least}\n2e6;-72.3;-88.1\n3e6;-71.2;-93.4"
    with nullcontext() if is_read else pytest.raises(ReadError, match="may be levels"):
        assert [each.values[0] for each in read("scan", text).traces] == [-70.1]


def test_a_reflection_below_one_is_a_ratio_and_a_fixed_maximum_no_trace(read):
    reading = read("calibration", "f (GHz);Loss (dB);Max (dB);Rho\n1;0.5;6;0.02\n2;0.7;6;0.05\n3;0.9;6;0.04")
    assert [(each.name, each.unit) for each in reading.traces] == [("Loss", "dB"), ("Rho", "")]


@pytest.mark.parametrize("kind", ["calibration", "scan"])
@pytest.mark.parametrize("headings", ["L1;N", "Low;High"])
def test_a_short_heading_makes_no_counter_or_frequency_of_values(read, kind, headings):
    reading = read(kind, f"f (MHz);{headings}\n1;10.12;20.21\n10;10.05;20.09\n30;10.41;20.52", unit="dB")
    assert [(each.frequency_hz[0], each.values[0]) for each in reading.traces] == [(1e6, 10.12), (1e6, 20.21)]


@pytest.mark.parametrize("heading", ["Kerroin (ratio)", "Correction factor (linear)"])
def test_a_heading_may_say_that_its_numbers_are_a_ratio(read, heading):
    reading = read("calibration", table(heading, [1.09, 1.02, 0.97, 0.91]))
    assert [(each.unit, each.values[0]) for each in reading.traces] == [("dB", 6.02), ("", 1.09)]
