"""Files in the manner of other labs' certificates, test software and spreadsheets."""

import io
import zipfile

import openpyxl
import pytest

from budgets.metrology import LimitError
from budgets.readers import ReadError
from budgets.readers.files.grids import read_grids

SCAN = "Frequency (Hz),Peak (dBuV)\n"


def xlsx(rows, merged=(), formats=None):
    book, output = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    for cell, code in (formats or {}).items():
        book.active[cell].number_format = code
    book.save(output)
    return output.getvalue()


def ods(rows):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table")
    )
    with zipfile.ZipFile(output := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="A">'
            f"{rows}</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return output.getvalue()


def ods_cell(value, kind="float", more=""):
    return f'<table:table-cell office:value-type="{kind}" office:value="{value}" {more}/>'


def values_of(reading):
    return {trace.name: trace.values.tolist() for trace in reading.traces}


@pytest.mark.parametrize("place", [0, 150, 299])
@pytest.mark.parametrize("mark", ["9.9E37", "9.91E+37", "+inf", "Infinity", "1.#INF", "OVLD", "***", ">90"])
def test_a_scan_with_an_overloaded_point_is_refused_by_its_frequency(read, mark, place):
    rows = "".join(f"{150 + at}000,{mark if at == place else 40.5}\n" for at in range(300))
    with pytest.raises(ReadError, match=f"overloaded or out of range at {150 + place} kHz"):
        read("scan", SCAN + rows)


@pytest.mark.parametrize(
    ("layout", "bad", "good"),
    [
        ("Frequency (MHz),Peak (dBuV),Status\n1,40,OK\n2,52,{}\n3,41,OK\n", "IF OVLD", "OK"),
        ("Frequency (MHz),Peak (dBuV),Overload\n1,40,0\n2,52,{}\n3,41,0\n", "1", "0"),
        ("Frequency (MHz),Peak (dBuV),Overload\n1,40,no\n2,52,{}\n3,41,no\n", "yes", "no"),
        ("Overload;{};\nx-Unit;MHz;\ny-Unit;dBuV;\n1;40\n2;52\n3;41\n", "ON", "OFF"),
    ],
)
def test_an_overload_flag_refuses_a_scan_only_when_it_is_set(read, layout, bad, good):
    assert list(values_of(read("scan", layout.format(good))).values()) == [[40, 52, 41]]
    with pytest.raises(ReadError, match="overloaded"):
        read("scan", layout.format(bad))


def test_a_whole_trace_of_marks_is_a_placeholder(read):
    reading = read("scan", "Frequency (MHz),A (dBuV),B (dBuV)\n1,40,9.91E37\n2,41,9.91E37\n")
    assert values_of(reading) == {"A": [40, 41]}


def test_a_lone_trace_of_zeros_is_no_measurement(read):
    with pytest.raises(ReadError, match="placeholder, 0 throughout"):
        read("scan", SCAN + "".join(f"{hertz},0\n" for hertz in range(150_000, 170_000, 1000)))


@pytest.mark.parametrize("blank", ["", "NaN", "-inf", "-200", "-999.9"])
def test_a_scan_lists_the_frequencies_that_have_no_level(read, blank):
    (trace,) = read("scan", f"{SCAN}150000,40\n200000,{blank}\n250000,41\n").traces
    assert (trace.values.tolist(), trace.left_out_hz.tolist()) == ([40, 41], [200e3])


@pytest.mark.parametrize(
    ("headings", "kept"),
    [
        ("Raw QP (dBuV),Corr. QP level (dBuV)", {"Corr. QP level": [55, 57]}),
        ("Read Level (dBuV),Level (dBuV)", {"Level": [55, 57]}),
        ("Reading (dBuV),Result (dBuV/m)", {"Result": [55, 57]}),
        ("QP (dBuV),QP Lim (dBuV)", {"QP": [45, 47]}),
        ("AV reading (dBuV),QP level (dBuV)", {"AV reading": [45, 47], "QP level": [55, 57]}),
        ("Spec An peak (dBuV),Spec (dBuV)", {"Spec An peak": [45, 47]}),
        ("QP neutral (dBuV),QP phase (dBuV)", {"QP neutral": [45, 47], "QP phase": [55, 57]}),
    ],
)
def test_the_levels_of_a_result_table_are_told_from_readings_and_limits(read, headings, kept):
    assert values_of(read("scan", f"Frequency (MHz),{headings}\n0.2,45,55\n0.6,47,57\n")) == kept


@pytest.mark.parametrize(
    ("mode", "detector", "taken"),
    [
        ("MIN HOLD", "MAX PEAK", None),
        ("AVERAGE", "MAX PEAK", None),
        ("MAX HOLD", "MAX PEAK", "peak"),
        ("AVERAGE", "AVERAGE", "average"),
    ],
)
def test_a_trace_mode_that_lowers_levels_voids_the_detector(read, mode, detector, taken):
    reading = read(
        "scan", f"Trace Mode;{mode};\nDetector;{detector};\nx-Unit;MHz;\ny-Unit;dBuV;\n1;40\n2;42\n"
    )
    assert reading.traces[0].detector == taken
    assert any("can hide an emission" in each for each in reading.warnings) == (taken is None)


@pytest.mark.parametrize(("name", "is_applied"), [("AMN-1", True), ("OFF", False), (";;", False)])
def test_a_transducer_that_the_instrument_applied_is_pointed_out(read, name, is_applied):
    reading = read("scan", f"Transducer;{name};\nx-Unit;MHz;\ny-Unit;dBuV;\n1;40\n2;42\n")
    assert any("transducer" in each for each in reading.warnings) == is_applied


@pytest.mark.parametrize(("ohms", "unit"), [(75, "dBm"), (50, "dBm"), (75, "dBuV")])
def test_a_power_in_75_ohms_is_pointed_out(read, ohms, unit):
    reading = read("scan", f"Input Impedance;{ohms};Ohm\nx-Unit;MHz;\ny-Unit;{unit};\n1;-40\n2;-42\n")
    assert any("1.76 dB" in each for each in reading.warnings) == ((ohms, unit) == (75, "dBm"))


def test_merged_cells_hold_for_each_row_and_merged_headings_once(read):
    rows = [
        ["Polarisation", "Frequency (MHz)", "AF", "U (k=2)"],
        [None, None, "dB/m", "dB"],
        ["Horizontal", 30, 18.1, 1.2],
        [None, 50, 10.2],
        ["Vertical", 30, 17.9],
        [None, 50, 10.0, 0.8],
    ]
    traces = read("calibration", xlsx(rows, ["A1:A2", "B1:B2", "A3:A4", "A5:A6", "D3:D5"])).traces
    found = [(each.polarisation, each.values.tolist(), each.uncertainty.tolist()) for each in traces]
    assert found == [("horizontal", [18.1, 10.2], [1.2, 1.2]), ("vertical", [17.9, 10.0], [1.2, 0.8])]


def test_a_limit_merged_over_two_bands_applies_in_both(read):
    rows = [["From (MHz)", "To (MHz)", "QP (dBµV)"], [0.15, 0.5, 79], [0.5, 5, 73], [5, 30]]
    assert read("limit", xlsx(rows, ["C3:C4"])).traces[0].segments[-1] == (5e6, 30e6, 73, 73)


def test_a_percentage_is_read_as_it_is_shown():
    content = xlsx([[0.12, 0.07, 12, 12]], formats={"A1": "0%", "B1": "0.0 %", "C1": '0" %"', "D1": r"0\%"})
    assert read_grids(content)[0].rows == [["12%", "7%", 12, 12]]


def test_an_ods_file_gives_its_merged_cells_and_percentages():
    twice, tall = 'table:number-columns-repeated="2"', 'table:number-rows-spanned="2"'
    first = ods_cell(1, more=twice) + ods_cell(0.12, "percentage", tall)
    second = ods_cell(2, more=twice) + "<table:covered-table-cell/>"
    (grid,) = read_grids(ods("".join(f"<table:table-row>{row}</table:table-row>" for row in (first, second))))
    assert (grid.rows, grid.merged) == ([[1, 1, "12%"], [2, 2, None]], [(0, 1, 2)])


def test_an_ods_file_that_repeats_a_cell_without_end_is_too_large():
    cells = ods_cell(1, more='table:number-columns-repeated="16000"')
    with pytest.raises(LimitError, match="too large"):
        read_grids(ods(f'<table:table-row table:number-rows-repeated="1000000">{cells}</table:table-row>'))


@pytest.mark.parametrize("change", ["MHz;dB", "MHz;", "Frequency (MHz);Loss (dB)"])
def test_a_certificate_goes_on_below_a_change_of_unit(read, change):
    (trace,) = read(
        "calibration", f"Frequency (kHz);Loss (dB)\n9;0,1\n150;0,2\n{change}\n1;0,3\n30;0,4\n"
    ).traces
    assert (trace.quantity, trace.frequency_hz.tolist()) == ("loss", [9e3, 150e3, 1e6, 30e6])


@pytest.mark.parametrize(
    ("headings", "name", "quantity"),
    [
        ("Gain,Gain (dBi)", "Gain", "gain"),
        ("Nominal loss (dB),Measured loss (dB)", "Measured loss", "loss"),
        ("Time,Correction (dB/m)", "Correction", "antenna-factor"),
        ("Time,Transfer impedance (dBOhm)", "Transfer impedance", "transfer-impedance"),
    ],
)
def test_a_certificate_gives_the_calibrated_column_and_what_it_is(read, headings, name, quantity):
    (trace,) = read("calibration", f"Frequency (MHz),{headings}\n30,2,3.1\n50,2,3.2\n").traces
    assert (trace.name, trace.quantity, trace.values.tolist()) == (name, quantity, [3.1, 3.2])


@pytest.mark.parametrize(
    ("note", "expanded"),
    [
        ("Uncertainty: +1.2 / -1.5 dB (k=2)", [1.5, 1.5]),
        ("Uncertainty: +1.8/-1.5 dB (k=2)", [1.8, 1.8]),
        ("The uncertainty is 0.3 dB with k = 2", [0.3, 0.3]),
        ("Attenuator 10 dB; uncertainty: see page 2", None),
        ("Uncertainty of the 10 dB attenuator: see page 2", None),
    ],
)
def test_only_a_figure_stated_as_the_uncertainty_is_taken_from_the_text(read, note, expanded):
    (trace,) = read("calibration", f"{note}\nFrequency (MHz),Loss (dB)\n30,10.1\n200,10.2\n").traces
    assert trace.as_dict().get("uncertainty") == expanded


def test_an_instruments_own_names_for_units_are_read(read):
    (trace,) = read("limit", "XAxisUnit;FREQ_HZ;\nYAxisUnit;LEVEL_DBUV;\n150000;66\n500000;56\n").traces
    assert (trace.unit, trace.segments) == ("dBµV", [(150e3, 500e3, 66, 56)])


def test_a_limits_last_band_with_one_end_is_refused_and_not_lost(read):
    table = "Frequency (MHz),Field strength (microvolts/meter)\n30-88,100\n88-960,150\n{},500\n"
    assert read("limit", table.format("960-1000")).traces[0].unit == "µV/m"
    with pytest.raises(ReadError, match="Line 4: the range “Above 960” has only one end"):
        read("limit", table.format("Above 960"))
