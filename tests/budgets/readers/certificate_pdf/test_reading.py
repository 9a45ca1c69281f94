import io
import json
from pathlib import Path
from textwrap import wrap

import pytest
from pypdf import PdfWriter

from budgets.metrology import LimitError
from budgets.readers import ReadError, ReadOptions
from budgets.readers.certificate_pdf import opening
from budgets.readers.certificate_pdf.reader import read_table_file
from tests.made_up_pdfs import RULED, by_hand, cable, document, html_table, locked, scanned, typed, typeset

SAMPLES = Path(__file__).parents[5] / "shared" / "samples" / "certificates"
POINTS = [(30 + 10 * n, round(8 + n * 37 % 100 / 8 + 0.01, 2)) for n in range(150)]
PAIR = ["Frequency<br>MHz", "Antenna factor<br>dB/m"]
HEAD = "Freq (MHz)   Loss (dB)"


def read(content):
    return read_table_file("calibration", content)


def points(trace):
    return list(zip((trace.frequency_hz / 1e6).tolist(), trace.values.tolist(), strict=True))


@pytest.mark.skipif(not SAMPLES.exists(), reason="The shared samples are absent.")
@pytest.mark.parametrize("name", ["hybrid-antenna.pdf", "amn-two-lines.pdf"])
def test_the_samples(name):
    expected, parsed = (
        json.loads((SAMPLES / "expected.json").read_text())[name],
        read((SAMPLES / name).read_bytes()),
    )
    assert expected["certificate"].items() <= parsed.as_dict()["certificate"].items()
    found = [
        {
            "unit": each.unit,
            "points": len(each.values),
            "first": [each.frequency_hz[0], each.values[0]],
            "last": [each.frequency_hz[-1], each.values[-1]],
            "max": each.values.max(),
        }
        for each in parsed.traces
        if each.quantity != "phase"
    ]
    assert found == [{key: each[key] for key in found[0]} for each in expected["traces"]]
    assert max(each.uncertainty.max() for each in parsed.traces if each.k == 2) == expected["largest_U"]
    assert parsed.warnings == []


def test_details_and_a_column_of_uncertainties():
    parsed = read(cable())
    assert parsed.as_dict()["certificate"] == {
        "number": "C-26/118",
        "serial": "004711",
        "model": "BC 9",
        "calibration_lab": "Made-up Metrology Ltd",
        "calibrated_on": "2024-03-04",
        "due_on": "2026-03-04",
    }
    (trace,) = parsed.traces
    assert points(trace) == [(10, 0.25), (100, 0.75), (1000, 2.5)]
    assert (trace.uncertainty.tolist(), trace.k, parsed.warnings) == ([0.1, 0.1, 0.2], 2, [])


LAYOUTS = {
    "one pair": (PAIR, POINTS),
    "pairs downwards": (PAIR * 2, [a + b for a, b in zip(POINTS[:75], POINTS[75:], strict=True)]),
    "pairs across": (PAIR * 2, [a + b for a, b in zip(POINTS[::2], POINTS[1::2], strict=True)]),
    "short second pair": (
        PAIR * 2,
        [a + sum(POINTS[100 + n : 101 + n], ()) for n, a in enumerate(POINTS[:100])],
    ),
    "decimal commas": (
        PAIR,
        [(f"{f:,}".replace(",", "\u00a0"), str(v).replace(".", ",")) for f, v in POINTS],
    ),
    "units in cells": (["Frequency", "AF"], [(f"{f} MHz", f"{v} dB/m") for f, v in POINTS]),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("style", "repeat"), [("", True), (RULED + "th { text-align: left }", False)])
def test_a_table_over_pages(layout, style, repeat):
    footer = '@page { @bottom-center { content: "Page " counter(page) " of " counter(pages) } }'
    parsed = read(typeset(html_table(*LAYOUTS[layout], repeat), style + footer))
    assert ([points(each) for each in parsed.traces], parsed.warnings) == ([POINTS], [])


@pytest.mark.browser
def test_a_certificate_printed_by_chromium(page):
    head = (
        "<tr><th rowspan=2>Frequency (MHz)<th colspan=2>Horizontal<th colspan=2>Vertical"
        "<tr><th>AF (dB/m)<th>U (dB)<th>AF (dB/m)<th>U (dB)"
    )
    rows = "".join(f"<tr><td>{f}<td>{v}<td>0.8<td>−{v}<td>1.1" for f, v in POINTS)
    body = f"<p>The coverage factor is k = 2.<table><thead>{head}</thead>{rows}</table>"
    page.set_content(document(body, RULED + "th { text-align: center }"))
    horizontal, vertical = read(page.pdf()).traces
    assert (horizontal.polarisation, points(horizontal), set(horizontal.uncertainty)) == (
        "horizontal",
        POINTS,
        {0.8},
    )
    assert (vertical.polarisation, set(vertical.uncertainty), vertical.k) == ("vertical", {1.1}, 2)
    assert points(vertical) == [(f, -v) for f, v in POINTS]


def test_tables_under_different_titles_stay_apart():
    first = typed("Horizontal", "", HEAD, "  30          1.5", "  40          1.6")
    second = typed("Vertical", "", HEAD, "  50          2.5", "  60          2.6")
    assert [(each.polarisation, points(each)) for each in read(by_hand(first, second)).traces] == [
        ("horizontal", [(30, 1.5), (40, 1.6)]),
        ("vertical", [(50, 2.5), (60, 2.6)]),
    ]


def test_a_unit_that_changes_between_rows_is_honoured():
    rows = (" 300          1.5", " 400          1.6", " GHz", "   1          2.5", "   2          2.6")
    found = [point for each in read(by_hand(typed(HEAD, *rows))).traces for point in points(each)]
    assert found == [(300, 1.5), (400, 1.6), (1000, 2.5), (2000, 2.6)]


def test_a_table_against_level_does_not_continue_one_against_frequency():
    first = typed(HEAD, "  30          1.5", "  40          1.6")
    parsed = read(by_hand(first, typed("Level        Error", "  50          0.1", "  60          0.2")))
    assert [points(each) for each in parsed.traces] == [[(30, 1.5), (40, 1.6)]]
    assert parsed.warnings == ["Page 2: the numbers in “50 0.1” and in 1 more line were not used."]


def test_a_minus_set_apart_is_not_lost():
    with pytest.raises(ReadError, match="number"):
        read(by_hand(typed("Freq (MHz)   S21 (dB)", "  30        -  1.5", "  40        -  1.6")))


def test_an_uncertainty_in_the_cell_of_its_value():
    (trace,) = read(typeset(html_table(PAIR, [(30, "14.2 ± 0.5"), (40, "15.1 ± 0.6")]))).traces
    assert (points(trace), trace.uncertainty.tolist()) == ([(30, 14.2), (40, 15.1)], [0.5, 0.6])


def test_uncertainty_in_a_table_of_ranges():
    ranges = html_table(
        ["Frequency range", "U (dB), k = 2"], [("30 – 200 MHz", 1.4), ("200 – 2000 MHz", 0.7)]
    )
    (trace,) = read(typeset(html_table(PAIR, POINTS[:30]) + "<h2>Uncertainty</h2>" + ranges)).traces
    assert (trace.uncertainty_ranges, trace.k) == ([(30e6, 200e6, 1.4), (200e6, 2e9, 0.7)], 2)


def test_a_tolerance_is_no_uncertainty_and_unused_numbers_are_said():
    table = (HEAD, "  30          1.5", "  40          1.6")
    rest = ("", "Uncertainty: see annex", "Tolerance", "30 MHz to 40 MHz: ±2 dB")
    parsed = read(by_hand(typed(*table, *rest), typed("Level   Reading   Error", "10      10.2      0.2")))
    assert parsed.traces[0].uncertainty is None
    assert parsed.warnings == [
        "Page 1: the numbers in “30 MHz to 40 MHz: ±2 dB” were not used.",
        "Page 2: the numbers in “10 10.2 0.2” were not used.",
    ]


def test_text_printed_twice_for_bold_is_read_once():
    page = typed(HEAD, "  30          1.5", "  40          1.6")
    (trace,) = read(by_hand(page + [(x + 0.3, y, text) for x, y, text in page])).traces
    assert points(trace) == [(30, 1.5), (40, 1.6)]


def test_a_watermark_is_passed_over():
    mark = "<div style='position: fixed; top: 250px; font-size: 40pt; transform: rotate(-30deg)'>COPY 1</div>"
    assert points(read(typeset(html_table(PAIR, POINTS[:30]) + mark)).traces[0]) == POINTS[:30]


@pytest.mark.parametrize("place", [0, 1, 2])
@pytest.mark.parametrize("damaged", ["14.2<sup>1</sup>", "14.2.3", "n/a", ""])
def test_a_damaged_value_is_never_read_or_lost_in_silence(damaged, place):
    rows = [(30 + 10 * n, damaged if n == place else 14.5) for n in range(3)]
    try:
        parsed = read(typeset(html_table(PAIR, rows)))
    except ReadError:
        return
    assert parsed.warnings
    assert {value for each in parsed.traces for value in each.values} <= {14.5, 14.2}


def test_what_cannot_be_read_is_named():
    for content, cause in (
        (scanned(), "scanned image"),
        (locked(cable()), "locked with a password"),
        (b"%PDF-1.7 and no more", "damaged"),
        (by_hand(typed("Only words")), "No table"),
    ):
        with pytest.raises(ReadError, match=cause):
            read(content)


def test_a_pdf_that_only_forbids_changes_is_read():
    assert len(read(locked(cable(), password="")).traces) == 1


def test_a_scanned_page_among_others_is_said():
    writer = PdfWriter(clone_from=io.BytesIO(cable()))
    writer.append(io.BytesIO(scanned()))
    writer.write(content := io.BytesIO())
    assert "Page 2 holds a scanned image" in read(content.getvalue()).warnings[0]


def test_the_limits_of_pages_and_time(monkeypatch):
    with pytest.raises(LimitError, match="over 100 pages"):
        read(by_hand(*[[]] * 101))
    monkeypatch.setattr(opening, "SECONDS", 0.001)
    with pytest.raises(LimitError, match="to open"):
        read(by_hand([]))


def test_headings_that_stand_close_together_are_told_apart():
    table = html_table(
        ["Frequency (MHz)", "Antenna factor (dB/m)", "U (dB)"], [(30, 18.2, 0.8), (50, 13.1, 0.9)]
    )
    [trace] = read(typeset(table, "td, th { padding: 1px 3px }")).traces
    assert (points(trace), trace.uncertainty.tolist()) == ([(30, 18.2), (50, 13.1)], [0.8, 0.9])


FACTORS = html_table(PAIR, [(30, 14.2), (100, 11.5), (500, 17.5)])
BAND_HEADINGS = ["Frequency range", "U (dB), k = 2"]


@pytest.mark.parametrize(
    ("stated", "lowest"),
    [
        ("<p>Uncertainty (k = 2):<br>30 MHz ≤ f &lt; 200 MHz: ±1.2 dB<br>200 MHz ≤ f ≤ 1 GHz: ±0.8 dB", 30e6),
        (
            html_table(
                BAND_HEADINGS, [("30 MHz ≤ <i>f</i> &lt; 200 MHz", 1.2), ("1 GHz ≥ f ≥ 200 MHz", 0.8)]
            ),
            30e6,
        ),
        (
            html_table(["f (MHz)", "U (dB), k = 2"], [("30 ≤ f &lt; 200", 1.2), ("200&lt;=f&lt;=1000", 0.8)]),
            30e6,
        ),
        (html_table(BAND_HEADINGS, [("f &lt; 200 MHz", 1.2), ("200 MHz ≤ f ≤ 1 GHz", 0.8)]), 0),
        (
            "<p>Uncertainty (k = 2)<table><tr><td>30 MHz<td>≤ f &lt;<td>200 MHz<td>1.2 dB"
            "<tr><td>200 MHz<td>≤ f ≤<td>1 GHz<td>0.8 dB</table>",
            30e6,
        ),
    ],
)
def test_ranges_of_uncertainty_written_as_inequalities(stated, lowest):
    (trace,) = read(typeset(f"{FACTORS}<h2>Annex</h2>{stated}")).traces
    assert trace.uncertainty_ranges == [(lowest, 200e6, 1.2), (200e6, 1e9, 0.8)]
    assert (trace.uncertainty.tolist(), trace.k) == ([1.2, 1.2, 0.8], 2)


def test_a_range_without_an_upper_end_is_not_lost_in_silence():
    ranges = html_table(BAND_HEADINGS, [("f &lt; 200 MHz", 1.2), ("f ≥ 200 MHz", 0.8)])
    parsed = read(typeset(f"{FACTORS}<h2>Annex</h2>{ranges}"))
    assert parsed.traces[0].uncertainty is None
    assert any("f ≥ 200 MHz" in each for each in parsed.warnings)


@pytest.mark.parametrize(
    "written",
    [
        ("1×10<sup>6</sup>", "2.5×10<sup>7</sup>", "1×10<sup>10</sup>"),
        ("1 × 10<sup>6</sup>", "2.5 x 10<sup>7</sup>", "1·10^10"),
        ("1×10⁶", "2.5×10⁷", "1×10¹⁰"),
        ("10<sup>6</sup>", "2.5×10<sup>7</sup>", "10<sup>10</sup>"),
    ],
)
def test_frequencies_written_as_powers_of_ten(written):
    rows = zip(written, ["5×10<sup>−2</sup>", 0.7, 0.9], strict=True)
    parsed = read(typeset(html_table(["Frequency (Hz)", "Loss (dB)"], rows)))
    assert ([points(each) for each in parsed.traces], parsed.warnings) == (
        [[(1, 0.05), (25, 0.7), (10_000, 0.9)]],
        [],
    )


@pytest.mark.parametrize("mark", ["<sup>1</sup>", "<sup>2)</sup>", "<sup>a</sup>", "<sup>1,2</sup>", "²"])
def test_a_footnotes_mark_is_no_part_of_its_number(mark):
    parsed = read(typeset(html_table(PAIR, [(f"30{mark}", 0.5), (50, f"0.7{mark}"), (f"110{mark}", 0.9)])))
    assert [points(each) for each in parsed.traces] == [[(30, 0.5), (50, 0.7), (110, 0.9)]]
    assert ["footnote" in each for each in parsed.warnings] == [True] * 3


def test_captions_that_name_a_distance_lose_no_table():
    page = typed(
        "Distance 3 m                 Distance 10 m",
        "Freq (MHz)   AF (dB/m)       Freq (MHz)   AF (dB/m)",
        "30           18.5            30           19.5",
        "50           12.5            50           13.5",
    )
    assert [each.values.tolist() for each in read(by_hand(page)).traces] == [[18.5, 12.5], [19.5, 13.5]]


@pytest.mark.parametrize("row", [("10<sup>2</sup>", 0.7), (20, "10<sup>2</sup>")])
def test_a_footnote_on_a_ten_is_no_power(row):
    with pytest.raises(ReadError, match="not a number"):
        read(typeset(html_table(PAIR, [(5, 0.5), row, (300, 0.9)])))


@pytest.mark.parametrize(
    "above",
    [
        "",
        "<p>The values hold for the item as received.",
        "<p>Certificate C-26/118",
        "<p>The antenna was set up in accordance with the procedure, and measured at the distance that the "
        "customer had asked for",
    ],
)
def test_other_text_on_the_page_names_no_table(above):
    head = '@page { @top-center { content: "Made-up Metrology Ltd" } } div { break-before: page }'
    table = html_table(["Frequency (MHz)", "dB"], [(30, 1.5), (40, 1.6)])
    traces = read(typeset(f"<div><h3>Port 1</h3>{table}</div><div>{above}{table}</div>", head)).traces
    assert [each.name for each in traces] == ["Port 1", "Column 2:B"]


@pytest.mark.parametrize("mark", ["1", "1)"])
@pytest.mark.parametrize("row", [0, 1])
def test_a_mark_that_makes_its_row_taller_stays_with_its_number(mark, row):
    rows = [[f, f"{loss}<sup>{mark}</sup>" if at == row else loss] for at, (f, loss) in enumerate(POINTS[:3])]
    style = "sup { font-size: 95%; vertical-align: 4pt } td { vertical-align: middle }"
    assert points(read(typeset(html_table(PAIR, rows), style)).traces[0]) == POINTS[:3]


def test_details_directly_above_a_table_are_not_its_headings():
    lines = [
        "Serial number     4711",
        "Temperature       23 C",
        HEAD,
        "10           0.25",
        "100          0.75",
    ]
    (trace,) = read(by_hand(typed(*lines))).traces
    assert (trace.name, points(trace)) == ("Loss", [(10, 0.25), (100, 0.75)])


def test_cells_in_hertz_need_no_heading_that_names_the_frequency():
    body = html_table(["Test condition", "Measured"], [("10 MHz", "0.25 dB"), ("1 GHz", "2.5 dB")])
    assert points(read(typeset(body)).traces[0]) == [(10, 0.25), (1000, 2.5)]


def test_a_row_between_the_lines_of_a_wrapped_remark_is_read():
    page = typed(
        HEAD,
        "10           0.25",
        " " * 30 + "measured",
        "20           0.35" + " " * 13 + "again",
        " " * 30 + "later",
        "100          0.75",
    )
    parsed = read(by_hand(page))
    assert ([points(each) for each in parsed.traces], parsed.warnings) == (
        [[(10, 0.25), (20, 0.35), (100, 0.75)]],
        [],
    )


def test_a_row_that_falls_out_of_its_table_must_be_corrected():
    page = typed(
        HEAD,
        "10           0.25",
        "Note",
        " " * 28 + "20    0.35    7",
        "Note",
        "100          0.75",
        "200          0.95",
    )
    with pytest.raises(ReadError, match=r"The row “\?20 0\.35”"):
        read(by_hand(page))


def test_labels_over_their_values_and_a_rule_are_no_headings():
    page = typed(
        "Serial No.   Cal. Date",
        "102719       14-Mar-2025",
        HEAD,
        "----------   ---------",
        "10           0.25",
        "100          0.75",
    )
    parsed = read(by_hand(page))
    assert ([each.name for each in parsed.traces], parsed.certificate.serial) == (["Loss"], "102719")


def test_a_section_directly_below_the_headings_names_its_table():
    rows = ["10           0.25        0.1", "100          0.75        0.1"]
    page = typed(f"{HEAD}   U (dB)", "             Line L1", *rows, "             Line N", *rows)
    assert [each.name for each in read(by_hand(page)).traces] == ["Loss (Line L1)", "Loss (Line N)"]


SENTENCE = (
    "The site meets the ±4 dB criterion. The expanded uncertainty of the loss is ±0.2 dB up to 50 MHz and "
    "±0.3 dB above 50 MHz, and is the standard uncertainty multiplied by the coverage factor k = 2."
)


@pytest.mark.parametrize("width", range(62, 84, 3))
def test_a_sentence_is_read_wherever_its_lines_break(width):
    page = typed(HEAD, "10           0.25", "100          0.75", "", "", *wrap(SENTENCE, width))
    (trace,) = read(by_hand(page)).traces
    assert (trace.uncertainty.tolist(), trace.k) == ([0.2, 0.3], 2)


@pytest.mark.parametrize("span", [2, 3, 4])
def test_a_u_that_spans_rows_loses_no_point(span):
    rows = "".join(
        f"<tr><td>{f}<td>{loss}" + f"<td rowspan={span}>0.6" * (at % span == 0)
        for at, (f, loss) in enumerate(POINTS[:12])
    )
    content = typeset(f"<table><tr><th>Frequency (MHz)<th>Loss (dB)<th>U (dB){rows}</table>")
    with pytest.raises(ReadError, match="is empty"):
        read(content)
    skipped = ReadOptions.from_dict({"columns": {"C": {"role": "skip"}}})
    assert points(read_table_file("calibration", content, options=skipped).traces[0]) == POINTS[:12]


def test_a_unit_in_a_remark_does_not_change_that_of_the_frequencies():
    page = typed(HEAD, "10           0.25", "20           0.35", " " * 30 + "GHz", "100          0.75")
    assert [points(each) for each in read(by_hand(page)).traces] == [[(10, 0.25), (20, 0.35), (100, 0.75)]]


@pytest.mark.parametrize(
    ("parts", "section"),
    [
        (("L1", "N"), ""),
        (("10 dB", "20 dB"), ""),
        (("Low", "High"), "<tr><td colspan=3 style='text-align: left'>Band A"),
    ],
)
def test_a_heading_over_two_columns(parts, section):
    head = "<tr><th rowspan=2>Frequency (MHz)<th colspan=2>Measured attenuation (dB)<tr><th>{}<th>{}".format(
        *parts
    )
    rows = "<tr><td>1<td>10.12<td>20.21<tr><td>10<td>10.05<td>20.09<tr><td>30<td>10.41<td>20.52"
    traces = read(typeset(f"<table>{head}{section}{rows}</table>", RULED)).traces
    assert [(each.unit, points(each)[0]) for each in traces] == [("dB", (1, 10.12)), ("dB", (1, 20.21))]
