"""Readings are tested against the file's numbers, and what stays open is asked."""

import pytest

from budgets.readers import ReadError, ReadOptions, read_traces

UNITS = {"frequency_unit": "MHz", "unit": "dB"}
SCAN = "Frequency (MHz);QP (dBµV)\n"
CITI = "CITIFILE A.01.00\nVAR FREQ MAG 2\nDATA S[1,1] {}\nSEG_LIST_BEGIN\nSEG 1e6 2e6 2\nSEG_LIST_END\n"


def values_of(reading):
    return [trace.values.tolist() for trace in reading.traces]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("10 0.9 1.2 1.5\n20 1.9 2.1 2.3\n30 2.2 2.6 3\n", [[1.2, 2.1, 2.6]]),
        ("10 1.2 -20\n20 2.1 -170\n30 2.6 95\n", [[1.2, 2.1, 2.6]]),
        ("a;b;c;d\n1;7;30;1.2\n2;7;500;2.1\n3;7;900;2.6\n", [[1.2, 2.1, 2.6]]),
        ("f;x1\n10;1.2\n25;2.1\n70;2.6\n105;5.9\n", [[1.2, 2.1, 2.6]]),
        ("f;x1\n10;0.1\n20;0.2\n30;0.3\n60;0.6\n", [[0.1, 0.2, 0.3, 0.6]]),
        ("q;f;z1\n1;10;1.5\n1;20;2.5\n1;30;3.5\n2;15;4.5\n2;25;5.5\n", [[1.5, 2.5, 3.5], [4.5, 5.5]]),
    ],
)
def test_the_numbers_decide_what_a_column_or_a_row_is(read, text, values):
    assert values_of(read("calibration", text, **UNITS)) == values


@pytest.mark.parametrize(
    ("kind", "text", "cause"),
    [
        ("calibration", "10 0.9 5.2\n20 1.9 4.1\n30 2.2 4.6\n", "column C would go unused"),
        ("calibration", "f (MHz);Loss (dB)\n1;30;0.5\n2;40;0.6\n3;55;0.7\n", "may count the rows"),
        ("calibration", "f;Loss\n10;1\n20;2\n30;3\n15;7\n25;8\n35;9.5\n", "another table"),
        ("calibration", "f (MHz);Loss (0.1 dB)\n10;12\n20;21\n", "factor"),
        ("calibration", "Frequency (THz);Loss (dB)\n1;1\n2;2\n", "prefix"),
        ("calibration", "Frequency (Hz x 1000);Loss (dB)\n1;1\n2;2\n", "factor"),
        ("calibration", "Frequency (10^5 Hz);Loss (dB)\n1;1\n2;2\n", "factor"),
        ("calibration", "Frequency (100 kHz);Loss (dB)\n1;1\n2;2\n", "factor"),
        ("calibration", "Time (s);Loss (dB)\n1;1\n2;2\n", "against a time"),
        ("calibration", "BEGIN ACDATA\n% F n21x n21y\n1 0.5 0\n2 0.4 0\nEND\n", "MDIF"),
        ("calibration", CITI.format("RI") + "BEGIN\n0.1,0\nEND\n", "announces 2 points"),
        ("scan", "10 30 35 40\n20 31 36 41\n30 29 34 39\n", "column C would go unused"),
        ("scan", "f (MHz);QP (dBµV);Huippu\n1;40;51.5\n2;42;50.1\n", "Huippu"),
        ("scan", "f (MHz);QP (dBµV);Peak over time (dBµV)\n1;40;51\n2;42;50\n", "over time"),
        ("scan", SCAN + ";78\n2;41\n3;42\n", "Line 2: .* has no frequency"),
        ("scan", SCAN + "about 1;78\n2;41\n3;42\n", "line 2 has no frequency"),
        ("scan", SCAN + "2;41\n3;42\nspur;78\n", "line 4 has no frequency"),
        ("scan", SCAN + "2;41\n3;42\nnote\n;78\n", "line 5 has no frequency"),
        ("scan", SCAN + "2;41\n# 2.5;78\n3;42\n", "line 3"),
        ("scan", SCAN + "1;40\n2;41\n3;42\n\nMarkers\n" + SCAN + "2;78\n", "not in the scan"),
        ("scan", SCAN + "2;41\n3;48\n4;40\nnote\n;45\n;46\n", "Line 6"),
        ("limit", "f (MHz);QP (dBµV)\n1;66;56\n5;56.5;46\n", "column C would go unused"),
    ],
)
def test_what_stays_open_is_asked(read, kind, text, cause):
    with pytest.raises(ReadError, match=cause):
        read(kind, text, **UNITS)


@pytest.mark.parametrize("unit", ["M Hz", "10^6 Hz", "10⁶ Hz", "1e6 Hz", "1000 kHz", "megahertz"])
def test_a_unit_with_a_plain_factor_is_understood(read, unit):
    assert read("scan", f"Frequency ({unit});QP (dBµV)\n30;1\n40;2\n").traces[0].frequency_hz[0] == 30e6


def test_full_width_brackets_are_no_part_of_a_name(read):
    assert read("scan", "f （MHz）;QP （dBµV）\n30;1\n40;2\n").traces[0].name == "QP"


def test_a_summary_below_a_scan_is_no_lost_level(read):
    assert values_of(read("scan", SCAN + "1;40\n2;47\n3;42\nHighest;47\n")) == [[40, 47, 42]]


def test_a_scan_stored_by_the_first_reader_is_read_as_it_was():
    content = b"SIG,f (MHz),QP\n1,30,40.5\n2,40,41.5\n3,50,39.5\n"
    first = ReadOptions.from_stored({"unit": "dBµV", "sign": 1, "columns": {}})
    today = ReadOptions.from_stored(ReadOptions(unit="dBµV").as_dict())
    assert values_of(read_traces("scan", content, options=first)) == [[1, 2, 3], [40.5, 41.5, 39.5]]
    assert values_of(read_traces("scan", content, options=today)) == [[40.5, 41.5, 39.5]]
    assert ReadOptions.from_stored(first.as_dict()) == first
    with pytest.raises(ReadError, match="version"):
        ReadOptions.from_dict(first.as_dict())


@pytest.mark.parametrize(
    ("form", "points"), [("RI", "0.06,0.08\n0,-1"), ("DBANGLE", "-20,5\n0,9"), ("MAGANGLE", "0.1,5\n1,9")]
)
def test_a_citifile_gives_magnitudes(read, form, points):
    (trace,) = read("calibration", f"{CITI.format(form)}BEGIN\n{points}\nEND\n").traces
    assert (trace.quantity, trace.frequency_hz.tolist()) == ("s11", [1e6, 2e6])
    assert trace.values.tolist() == pytest.approx([-20, 0])


def test_port_impedances_in_comments_are_honoured_or_warned_of(read):
    text = "# MHz S MA\n1 0 0\n! Port Impedance {}\n2 0 0\n! Port Impedance {}\n"
    # A matched 75 Ω load reflects (75 − 50)/(75 + 50) = 0.2 in 50 Ω.
    (trace,) = read("calibration", text.format("75 0", "75 0")).traces
    assert 10 ** (trace.renormalised / 20) == pytest.approx([0.2, 0.2])
    assert any("comments" in each for each in read("calibration", text.format("75 1", "74 2")).warnings)
    assert not any("comments" in each for each in read("calibration", text.format("50 0", "50 0")).warnings)


def test_an_encoding_can_be_chosen_and_a_stray_byte_garbles_nothing(read):
    content = "f (MHz);Затухание (dB)\n30;1\n40;2\n".encode("cp1251")
    assert read("calibration", content, encoding="cp1251").traces[0].name == "Затухание"
    (trace,) = read("scan", b"f (MHz);\xb0" + "Störpegel (dBµV)\n30;1\n40;2\n".encode()).traces
    assert (trace.name, trace.unit) == ("°Störpegel", "dBµV")


@pytest.mark.parametrize(("region", "values"), [("B3:C4", [1.5, 2.5]), ("b3:c", [1.5, 2.5, 3.5])])
def test_a_marked_region_is_read_whatever_stands_around_it(read, region, values):
    text = "x;9;9;9\ny;8;8;8\na;10;1.5;7\nb;20;2.5;?\nc;30;3.5;6\n"
    assert values_of(read("calibration", text, region=region, **UNITS)) == [values]


def test_a_marked_region_does_not_hide_an_overload(read):
    with pytest.raises(ReadError, match="overloaded"):
        read("scan", "Overload;1\n" + SCAN + "1;40\n2;41\n", region="A3:B")


def test_a_marked_region_may_run_across_the_page(read):
    reading = read("scan", "Frequency (MHz);30;40;50\nQP (dBµV);41;42;40\n", region="A1:D2")
    assert values_of(reading) == [[41, 42, 40]]


def test_a_distance_after_the_polarisation_does_not_hide_it():
    table = "Frequency (MHz);AF (dB/m)\n30;18\n100;10\n"
    read = read_traces("calibration", f"Horizontal, 3 m\n{table}Vertical, 3 m\n{table}".encode())
    assert [each.polarisation for each in read.traces] == ["horizontal", "vertical"]


def test_the_uncertainty_of_a_reference_standard_is_not_that_of_the_table():
    text = "Frequency (MHz);AF (dB/m)\n30;18\n100;10\nReference standard: analyser, uncertainty ±0.1 dB"
    read = read_traces("calibration", text.encode())
    assert read.traces[0].uncertainty is None
    assert any("other equipment" in each for each in read.warnings)


def beside_a_loss(*extras, heading="f (MHz);Loss (dB)"):
    rows = zip([10, 25, 70, 110], [1.2, 2.1, 2.6, 3.4], *extras, strict=True)
    return "\n".join([heading, *(";".join(map(str, row)) for row in rows)])


@pytest.mark.parametrize(
    ("extras", "why"),
    [
        ([[1, 2, 3, 4]], "counts the rows"),
        ([[0.5] * 4], "0.5 throughout"),
        ([[1.2, 2.1, 2.6, 3.4]], "repeats column B"),
        ([[7.22, 8.12, 8.62, 9.42]], "only by a constant"),
        ([[-20, -170, 95, 12]], "angle"),
        ([[1.0, 1.9, 2.3, 3.1], [1.4, 2.3, 2.9, 3.7]], "upper bound of column B"),
        ([[""] * 4, ["Temp", "RH", "", ""], [23, 41, "", ""]], "column E"),
    ],
)
def test_a_column_without_a_heading_is_skipped_if_its_numbers_explain_it(read, extras, why):
    reading = read("calibration", beside_a_loss(*extras))
    assert values_of(reading) == [[1.2, 2.1, 2.6, 3.4]]
    assert any(why in each for each in reading.warnings)


@pytest.mark.parametrize(
    "extra", [[0.3, 0.3, 0.4, 0.6], [1.9, 2.0, 3.3, 4.1], ["", "", 2.8, ""], [1.9, "-", 3.3, 4.1]]
)
def test_any_other_column_without_a_heading_is_asked_about(read, extra):
    text = beside_a_loss(extra)
    with pytest.raises(ReadError, match="column C would go unused"):
        read("calibration", text)
    assert values_of(read("calibration", text, columns={"C": {"role": "skip"}})) == [[1.2, 2.1, 2.6, 3.4]]


@pytest.mark.parametrize(
    "text",
    [
        "f (MHz);;Loss (dB)\n10;7.5;1.2\n25;6.1;2.1\n70;8.8;2.6\n",
        "f (MHz);Loss (dB);U (dB)\n10;1.2;0.1;7.5\n25;2.1;0.1;6.1\n70;2.6;0.2;8.8\n",
        "f (MHz);Re S21;Im S21\n10;0.5;0.1;7.5\n25;0.4;0.1;6.1\n70;0.3;0.2;8.8\n",
    ],
)
def test_it_is_asked_about_wherever_it_stands(read, text):
    with pytest.raises(ReadError, match=r"column [BD]"):
        read("calibration", text)
