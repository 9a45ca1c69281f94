import pytest

from budgets.readers import ReadError, read_traces

POINTS = "f (MHz);AF (dB/m)\n30;10\n100;11\n200;12\n"


@pytest.mark.parametrize(
    "text",
    [
        "Frequenz / MHz;Antennenfaktor / dB(1/m);Messunsicherheit (k=2) / dB;VSWR\n30;10;1,2;3\n"
        "100;11;1,2;2\n200;12;0,8;2\n",
        "f (MHz);AF (dB/m);VSWR;U (dB);k\n30;10;3;1.2;2\n100;11;2;1.2;2\n200;12;2;0.8;2\n",
        "f (MHz);AF (dB/m)\n30;10 ± 1.2\n100;11 ± 1.2\n200;12 ± 0.8\nThe coverage factor is k = 2.\n",
        "k=2\nf/MHz AF/dB/m\n30 10 ± 1.2\n100 11 ± 1.2\n200 12 ± 0.8\n",
        "f (MHz);AF (dB/m);U+ (dB, k=2);U- (dB, k=2)\n30;10;1.2;-1\n100;11;1;-1.2\n200;12;0.8;-0.8\n",
        POINTS + "\nFrom (MHz);To (MHz);Uncertainty (dB), k=2\n30;100;1.2\n100;200;0.8\n",
        POINTS + "\nFrequency range;U (k = 2)\n30 MHz - 100 MHz;±1.2 dB\n100 MHz - 200 MHz;±0.8 dB\n",
        POINTS + "Expanded uncertainty (k = 2):\n30 MHz to 100 MHz: ±1.2 dB\n100 MHz to 200 MHz: ±0.8 dB\n",
        POINTS + "Uncertainty (k=2): 1.2 dB from 30 to 100 MHz, 0.8 dB from 100 to 200 MHz\n",
        "f (MHz);AF (dB/m);;From (MHz);To (MHz);U (dB) k=2\n30;10;;30;100;1.2\n100;11;;100;200;0.8\n"
        "200;12;;;;\n",
    ],
)
def test_u_is_read_for_each_point_or_range(read, text):
    trace = read("calibration", text).traces[0]
    assert (trace.values.tolist(), trace.uncertainty.tolist(), trace.k) == ([10, 11, 12], [1.2, 1.2, 0.8], 2)


def test_one_u_for_all_is_taken_from_the_text_and_said_so(read):
    reading = read("calibration", "Measurement uncertainty: ±0,8 dB (k = 1,96)\n" + POINTS)
    assert (reading.traces[0].uncertainty.tolist(), reading.traces[0].k) == ([0.8] * 3, 1.96)
    assert "U = 0.8 dB" in reading.warnings[0]


def test_ranges_that_miss_a_point_are_offered_but_not_spread(read):
    reading = read("calibration", POINTS + "From (MHz);To (MHz);U (dB)\n30;100;1.2\n")
    assert reading.traces[0].uncertainty is None
    assert reading.traces[0].uncertainty_ranges == [(30e6, 100e6, 1.2)]
    assert "200 MHz" in reading.warnings[0]


def test_k_may_differ_between_points_and_is_never_assumed(read):
    assert read("calibration", "f/MHz;Loss/dB;U/dB;k\n1;1;0.1;2\n2;1;0.1;2.3\n").traces[0].k.tolist() == [
        2,
        2.3,
    ]
    reading = read("calibration", "f/MHz;Loss/dB;U/dB\n1;1;0.1\n2;1;0.1\n")
    assert reading.traces[0].k is None
    assert "coverage factor" in reading.warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "f/MHz;AF H/dB/m;U/dB;AF V/dB/m;U/dB\n30;1;0.1;2;0.2\n",
        "f/MHz;AF H/dB/m;AF V/dB/m;U V/dB;U H/dB\n30;1;2;0.2;0.1\n",
        "f/MHz;Horizontal;;Vertical;\n;AF (dB/m);U (dB);AF (dB/m);U (dB)\n30;1;0.1;2;0.2\n",
    ],
)
def test_each_polarisation_gets_its_own_u(read, text):
    traces = read("calibration", text).traces
    assert [(each.polarisation, each.uncertainty.tolist()) for each in traces] == [
        ("horizontal", [0.1]),
        ("vertical", [0.2]),
    ]


def test_u_in_per_cent_is_not_taken_for_decibels(read):
    reading = read("calibration", "f/MHz;Loss/dB;Uncertainty (%)\n1;1;5\n2;1;5\n")
    assert reading.traces[0].uncertainty is None
    assert "%" in reading.warnings[0]


def test_an_empty_u_is_refused(read):
    with pytest.raises(ReadError, match=r"Line 3: column C .* is empty"):
        read("calibration", "f/MHz;Loss/dB;U/dB\n1;1;0.1\n2;1;\n")


def test_pasted_ranges_may_be_inequalities(read):
    ranges = "Uncertainty (k = 2):\n30 MHz ≤ f < 150 MHz: ±1.2 dB\n150 MHz ≤ f ≤ 1 GHz: ±0.8 dB\n"
    assert read("calibration", POINTS + ranges).traces[0].uncertainty.tolist() == [1.2, 1.2, 0.8]


def test_the_heading_that_emclab_itself_uses_names_a_receivers_table():
    table = b"Frequency (MHz);Error of indication (dB);U (k=2) (dB)\n1;0.1;0.3\n30;0.2;0.3\n"
    assert [each.quantity for each in read_traces("calibration", table).traces] == ["deviation"]


def table(headings, cells):
    return f"f (MHz);{headings}\n30;{cells}\n100;{cells}\n".replace("x", "10.1", 1).replace("x", "10.3")


def spreads(reading):
    return [None if each.uncertainty is None else each.uncertainty[0] for each in reading.traces]


@pytest.mark.parametrize(
    ("headings", "cells", "expected"),
    [
        ("Loss (dB);Tolerance (dB);Uncertainty (dB)", "x;±0.5;0.06", [0.06]),
        ("Loss (dB);U (dB);Spec. (± dB)", "x;±0.06;0.5", [0.06]),
        ("Loss (dB);Fehlergrenze (dB)", "x;±0.5", [None]),
        ("Loss (dB);Sallittu (dB);U (dB)", "x;±0.5;0.06", [0.06]),
        ("Loss (dB);Accuracy (± dB);U (dB)", "x;0.5;0.06", [0.06]),
        ("Loss (dB);Tolerance (dB);Deviation (dB);U (dB)", "x;±0.5;0.1;0.06", [0.06, 0.06]),
        ("Loss (dB);U (dB);u (dB)", "x;0.06;0.03", [0.06]),
        ("Loss (dB);u_c (dB);U (dB)", "x;0.03;0.06", [0.06]),
        ("Loss (dB);U upper (dB);U lower (dB)", "x;0.06;0.08", [0.08]),
        ("Loss (dB);U + (dB);U - (dB)", "x;0.06;0.08", [0.08]),
        ("Cal factor (%);U (%);Noise (K);Uncertainty", "x;0.004;0.01;0.006", [0.004]),
    ],
)
def test_only_the_uncertainty_of_a_column_is_its_u(read, headings, cells, expected):
    assert spreads(read("calibration", table(headings, cells))) == expected


@pytest.mark.parametrize(("skipped", "expected"), [("B", [0.2]), ("D", [0.4])])
def test_the_u_of_a_skipped_column_goes_with_it(read, skipped, expected):
    text = table("Before (dB);U (dB);After (dB);U (dB)", "x;0.4;9.5;0.2")
    assert spreads(read("calibration", text, columns={skipped: {"role": "skip"}})) == expected


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Loss (dB);Uncertainty 2024 (dB);Uncertainty 2026 (dB)", "x;0.5;0.06"),
        ("Loss (dB);Sallittu (dB);Deviation (dB);U (dB)", "x;±0.5;0.1;0.06"),
    ],
)
def test_rival_uncertainties_are_asked_about(read, headings, cells):
    with pytest.raises(ReadError, match="column C"):
        read("calibration", table(headings, cells))
    assert set(spreads(read("calibration", table(headings, cells), columns={"C": {"role": "skip"}}))) == {
        0.06
    }


def test_a_u_that_may_be_that_of_a_skipped_column_is_asked_about(read):
    with pytest.raises(ReadError, match="may be that of column B"):
        read("calibration", table("Loss (dB);Noise (K);Uncertainty", "x;0.01;0.006"))


@pytest.mark.parametrize(
    ("note", "expected"),
    [
        ("The uncertainty of the reference antenna is ±0.3 dB.", None),
        ("Uncertainty of our transfer standard: ±0.3 dB", None),
        ("The reference dipole has an uncertainty of ±0.3 dB.", None),
        ("Messunsicherheit der Referenzantenne: ±0,3 dB", None),
        ("Uncertainty of the phase: ±0.3 dB", None),
        ("Uncertainty: ±3 %", None),
        ("Tolerance of the antenna factor ±2 dB, uncertainty ±0.3 dB", None),
        ("Uncertainty of the reference antenna method: ±0.3 dB", 0.3),
        ("Compared with a reference antenna, the uncertainty is ±0.3 dB.", 0.3),
    ],
)
def test_a_u_in_the_text_is_taken_only_for_what_it_is_about(read, note, expected):
    reading = read("calibration", POINTS + note)
    assert spreads(reading) == [expected]
    assert any("not used" in each or "by hand" in each for each in reading.warnings) == (expected is None)


def test_a_line_may_state_u_for_each_quantity(read):
    note = "Uncertainty (k=2): impedance ±3 %, phase ±2°, loss ±0.2 dB"
    reading = read("calibration", table("Impedance (Ω);Phase (°);Loss (dB)", "49.5;4.5;x") + note)
    assert (spreads(reading), reading.traces[2].k) == ([None, 2, 0.2], 2)
    assert any("per cent" in each for each in reading.warnings)


@pytest.mark.parametrize(
    ("heading", "fields"), [("Kenttä", (20, 20, 20)), ("Applied field", (20.1, 19.9, 20.2))]
)
def test_factors_without_a_unit_are_not_lost_beside_a_setting(read, heading, fields):
    text = "f (MHz);{} (V/m);CF\n30;{};1.08\n50;{};1.02\n90;{};0.97\n".format(heading, *fields)
    with pytest.raises(ReadError, match="may be the results"):
        read("calibration", text)
    answer = {"B": {"role": "skip"}, "C": {"role": "value", "unit": "ratio"}}
    assert read("calibration", text, columns=answer).traces[0].values.tolist() == [1.08, 1.02, 0.97]


@pytest.mark.parametrize(
    "note",
    [
        "Uncertainty (k=2): 0.2 dB up to 50 MHz, 0.3 dB above 50 MHz",
        "Uncertainty (k=2):\nf < 50 MHz: ±0.2 dB\nf ≥ 50 MHz: ±0.3 dB",
    ],
)
def test_an_open_range_of_u_ends_with_the_table(read, note):
    (trace,) = read("calibration", POINTS + note).traces
    assert trace.uncertainty.tolist() == [0.2, 0.3, 0.3]
    assert trace.uncertainty_ranges == [(0, 50e6, 0.2), (50e6, 200e6, 0.3)]


@pytest.mark.parametrize("form", ["{table}{u}\n", "{u}\n{table}"])
def test_each_of_two_tables_has_its_own_line_of_u(read, form):
    parts = (form.format(table=POINTS, u=f"Uncertainty: ±{u} dB") for u in (0.9, 1.4))
    assert spreads(read("calibration", "Horizontal\n{}\nVertical\n{}".format(*parts))) == [0.9, 1.4]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "# Uncertainty: gain ±0.3 dB, ripple ±0.5 dB\nf (GHz),Gain (dB),Ripple (dB)\n1,41,2\n2,40,3",
            [0.3, 0.5],
        ),
        (
            table("Impedance (Ω);Loss (dB)", "49.5;x") + "The uncertainty of the impedance is ±0.8 Ω.",
            [0.8, None],
        ),
    ],
)
def test_a_u_in_the_text_goes_to_the_column_that_it_names(read, text, expected):
    assert spreads(read("calibration", text)) == expected


def test_a_u_in_a_language_that_is_not_understood_is_named(read):
    reading = read("calibration", POINTS + "Óvissa: 1,1 dB (k = 2)")
    assert spreads(reading) == [None]
    assert "“Óvissa: 1,1 dB (k = 2)” was not understood" in reading.warnings[-1]


@pytest.mark.parametrize(
    ("below", "expected"),
    [
        ("U (k=2);1.0;1.4", [1, 1.4]),
        ("The uncertainty is ±1.0 dB for horizontal and ±1.4 dB for vertical polarisation.", [1, 1.4]),
        ("The site meets the ±4 dB criterion. The uncertainty is 1.6 dB (k=2).", [1.6, 1.6]),
    ],
)
def test_a_u_below_two_columns(read, below, expected):
    assert spreads(read("calibration", table("Horizontal (dB);Vertical (dB)", "x;9.5") + below)) == expected


def test_naming_one_of_two_rival_uncertainties_settles_them(read):
    text = table("Loss (dB);Uncertainty 2024 (dB);Uncertainty 2026 (dB)", "x;0.5;0.06")
    assert spreads(read("calibration", text, columns={"D": {"role": "uncertainty"}})) == [0.06]


def test_of_two_lines_the_expanded_uncertainty_is_taken(read):
    (trace,) = read(
        "calibration", POINTS + "Standard uncertainty: 0.4 dB\nExpanded uncertainty (k=2): 0.8 dB"
    ).traces
    assert (trace.uncertainty[0], trace.k) == (0.8, 2)


@pytest.mark.parametrize(("label", "expected"), [("U (k=2)", [1, 1.4]), ("Tolerance ±", [None, None])])
def test_a_last_row_is_named_unless_it_gives_u(read, label, expected):
    reading = read("calibration", table("Horizontal (dB);Vertical (dB)", "x;9.5") + f"{label};1.0;1.4")
    assert spreads(reading) == expected
    assert any("was not read as data" in each for each in reading.warnings) == (None in expected)
