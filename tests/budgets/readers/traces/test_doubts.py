"""What is ambiguous is asked, an empty cell is never zero, and no row is dropped in silence."""

import io
from pathlib import Path

import openpyxl
import pytest

from budgets.metrology import LimitError
from budgets.readers import ReadError, ReadOptions
from budgets.readers.traces import reader

HEAD = "Frequency (MHz);Loss (dB)\n"


@pytest.mark.parametrize(
    ("text", "field", "cause"),
    [
        ("f;Loss (dB)\n30;1\n40;2\n", "frequency_unit", "frequency unit"),
        ("f (MHz);Loss\n30;1\n40;2\n", "unit", "column B"),
        ("f (MHz);Level (dBµV/x)\n30;1\n40;2\n", "unit", "column B"),
        (HEAD + "30;1\n1,000;2\n", "decimal", "Line 3: “1,000”"),
        (HEAD + "30;1\n1.000;2\n", "decimal", "Line 3: “1.000”"),
        (HEAD + "30;1\n4O;2\n50;3\n", "file", "Line 3: “4O”"),
        (HEAD + "30;1\n40;2\n5O;3\n", "file", "Line 4: “5O”"),
        (HEAD + "3O;1\n40;2\n50;3\n", "file", "Line 2: “3O”"),
        (HEAD + "NaN;1\n40;2\n50;3\n", "file", "Line 2: “NaN”"),
        (HEAD + "30;1\n40,2.5\n50;3\n", "file", "Line 3"),
        (HEAD + "30;1\n40;2.x\n50;3\n", "file", "Line 3: “2.x”"),
        (HEAD + "30;1\n40;2026-05-01\n", "file", "Line 3"),
        (HEAD + "30;1\n;2\n50;3\n", "file", "Line 3: .* no frequency"),
        (HEAD + "about 30;1\n40;2\n", "file", "line 2 has no frequency"),
        (HEAD + "30;1 dB\n40;2 dBm\n", "file", "Line 3: .* dBm"),
        (HEAD + "30;1;7\n40;2.5;8\n", "columns", "column C would go unused"),
        (HEAD + "-30;1\n40;2\n", "columns", "cannot be a frequency"),
        ("Frequency (MHz),Loss (dB)\n30,1,5\n40,2,25\n", "columns", "decimal marks"),
        ("f/MHz Loss/dB U/dB\n30 1 0.1\n40 0.1\n", "file", "Line 3 has fewer cells"),
        ("Start;1;MHz\nStop;3;MHz\nPoints;4\nUnit;dB\n5\n4\n6\n", "file", "announces 4"),
        ("Start;1;MHz\nStop;3;MHz\nSweep type;Log\nUnit;dB\n5\n4\n6\n", "file", "logarithmic"),
        ("Nothing here\n", "file", "No table"),
    ],
)
def test_a_doubt_is_refused_with_its_place(read, text, field, cause):
    with pytest.raises(ReadError, match=cause) as refused:
        read("calibration", text)
    assert refused.value.problems[0].field == field


@pytest.mark.parametrize(("decimal", "hertz"), [(",", [1e6, 30e6]), (".", [30e6, 1e9])])
def test_the_decimal_mark_settles_a_doubtful_number(read, decimal, hertz):
    assert (
        read("calibration", HEAD + "30;1\n1,000;2\n", decimal=decimal).traces[0].frequency_hz.tolist()
        == hertz
    )


@pytest.mark.parametrize("blank", ["", "-", "n/a", "NaN", "9.91E37"])
def test_an_empty_cell_is_left_out_and_named(read, blank):
    result = read("calibration", f"{HEAD}30;1\n40;{blank}\n50;3\n")
    assert result.traces[0].values.tolist() == [1, 3]
    assert "Line 3" in result.warnings[0]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (HEAD + "30;1\n400;2\n50;3\n60;4\n", "Line 4: 50 MHz is out of order"),
        (HEAD + "30;1\n30;2\n50;3\n", "two values"),
        (HEAD + "30;1\n40;2\nMean;1.5\n", "Line 4 was not read"),
        (HEAD + "30;1\n40;2\n# 45;2\n50;3\n", "Line 4 is text inside"),
        (HEAD + "30;1;7\n40;2.5;7\n50;3;7\n", "Skipped column C"),
        ("f/MHz;Loss/dB;U/dB\n30;1;\n40;2;\n", "holds no numbers"),
        (HEAD + "30;-1\n40;-2\n", "reverse its sign"),
        ("Points;3\n" + HEAD + "30;1\n40;2\n", "announces 3"),
        ("f/MHz;S11 (dB)\n30;-1\n40;0\n", "|Γ| ≥ 1"),
        ("f/MHz;VSWR\n30;1.2\n40;0.9\n", "VSWR below 1"),
    ],
)
def test_what_is_suspect_is_flagged(read, text, warning):
    assert any(warning in each for each in read("calibration", text).warnings)


def test_a_stated_unit_wins_over_the_request_but_not_over_a_correction(read):
    result = read("calibration", HEAD + "30;1\n", frequency_unit="Hz", unit="dB/m")
    assert (result.traces[0].frequency_hz[0], result.traces[0].unit, len(result.warnings)) == (30e6, "dB", 2)
    (trace,) = read(
        "calibration", HEAD + "30;1\n", columns={"A": {"unit": "kHz"}, "B": {"unit": "dB/m"}}
    ).traces
    assert (trace.frequency_hz[0], trace.unit) == (30e3, "dB/m")


def test_columns_and_sign_can_be_corrected(read):
    columns = {"B": {"role": "skip"}, "C": {"role": "value", "sign": -1}, "D": {"role": "uncertainty"}}
    (trace,) = read(
        "calibration", "30 9 -1.5 0.1\n40 9.5 -2 0.2\n", frequency_unit="MHz", unit="dB", columns=columns
    ).traces
    assert (trace.values.tolist(), trace.uncertainty.tolist()) == ([1.5, 2], [0.1, 0.2])


def test_options_survive_being_stored():
    options = ReadOptions.from_dict(
        {"unit": "ratio", "sign": -1, "columns": {"B": {"unit": "ratio", "role": "value"}}}
    )
    assert ReadOptions.from_dict(options.as_dict()) == options


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def test_every_sheet_of_a_workbook_is_read(read):
    head = ["f (MHz)", "AF (dB/m)", None, "Distance"]
    content = workbook(
        Cover=[["Certificate"], [2026]],
        Horizontal=[head, [30, 1, None, 3], [40, "2,5"]],
        Vertical=[head, [30, 3], [40, 4]],
    )
    traces = read("calibration", content).traces
    assert [(each.name, each.polarisation, each.values.tolist()) for each in traces] == [
        ("AF (Horizontal)", "horizontal", [1, 2.5]),
        ("AF (Vertical)", "vertical", [3, 4]),
    ]


@pytest.mark.parametrize(
    "rows", [[[30, 1], [40, "=B2+1"]], [[30, "=1"], [40, "=2"]], [[30, 1], ["=A2+1", 2]]]
)
def test_a_formula_with_no_stored_value_is_named(read, rows):
    with pytest.raises(ReadError, match="formula"):
        read("calibration", workbook(Sheet1=[["f (MHz)", "Loss (dB)"], *rows]))


def test_a_table_is_taken_up_to_its_limit(read):
    rows = [f"{each};1.5\n" for each in range(1, 100_002)]
    assert len(read("calibration", HEAD + "".join(rows[:-1])).traces[0].values) == 100_000
    with pytest.raises(LimitError, match="100,000 points"):
        read("calibration", HEAD + "".join(rows))


def test_a_file_or_scan_over_the_limit_is_refused(read):
    with pytest.raises(LimitError, match="50 MB"):
        read("calibration", bytes(reader.MAX_BYTES["calibration"] + 1))
    with pytest.raises(LimitError, match="5,000,000 points"):
        read("scan", b"1,2\n" * 6_000_000)


def test_whole_gigahertz_are_not_taken_for_a_count_of_rows(read):
    units = {"frequency_unit": "GHz", "unit": "dB"}
    (trace,) = read("calibration", "1,0.1,0.2\n2,0.2,0.2\n3,0.3,0.2\n", **units).traces
    assert trace.frequency_hz.tolist() == [1e9, 2e9, 3e9]
    with pytest.raises(ReadError, match="no column is plainly the frequency"):
        read("calibration", "1,30,0.5\n2,40,0.6\n3,50,0.7\n", **units)


def test_three_decimals_in_decibels_are_not_thousands(read):
    assert read("calibration", HEAD + "30;1,125\n100;2\n").traces[0].values.tolist() == [1.125, 2]


@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_older_and_open_workbooks_are_read(read, suffix):
    (trace,) = read("calibration", Path(__file__).with_name(f"cable.{suffix}").read_bytes()).traces
    assert (trace.frequency_hz.tolist(), trace.values.tolist()) == ([30e6, 100e6], [0.5, 0.9])
