"""A budget's unit is the one that its sheet names, and rows in other units are converted or left blank."""

import pytest

ROWS = "Alpha|0.6|k=2|0.300\nBeta|0.8|k=2|0.400\nGamma|2.4|k=2|1.200"


def stated(preview):
    return round(preview["result"]["miu"]["u_c"], 6), preview["document"]["unit"], preview["proven"]


@pytest.mark.parametrize(
    ("headings", "total", "unit"),
    [
        ("Value ps|Distribution|ui(y) ps", "Expanded uncertainty|||2.6|13 % of 20 ps", "ps"),
        ("Value ± ppm|Distribution|ui(V) ± ppm", "uc(V)|||1.3", "ppm"),
        ("Value (dB)|Distribution|u", "Expanded uncertainty (95 %, k = 2)|||2.6", "dB"),
        ("Value|Distribution|u", "Expanded uncertainty (95 %, k = 2)|||2.6", "unit unknown"),
        ("Value (°C)|Distribution|u (°C)", "U|||2.6", "°C"),
        ("Halbweite in K|Verteilung|u in K", "U|||2.6", "K"),
        ("Value (Hz/Hz)|Distribution|u", "U|||2.6", "Hz/Hz"),
        ("Значение, дБ|Distribution|Вклад", "U|||2.6", "dB"),
        ("Value (%)|Distribution|u", "U|||2.6\nExpanded uncertainty (dB)|||0.11", "%"),
    ],
)
def test_the_unit_of_a_budget(read, headings, total, unit):
    assert stated(read(f"Source|{headings}|Comment\n{ROWS}\n{total}")) == (1.3, unit, True)


def test_a_title_may_give_the_unit_of_all_values(read):
    assert stated(read(f"Sensor, all values in %\nSource|Value|Distribution|u\n{ROWS}"))[1] == "%"


@pytest.mark.parametrize(
    "text",
    [
        "Source|Limit (µV)|Distribution|u (mV)\nAlpha|600|k=2|0.3\nBeta|800|k=2|0.4\nRazem|||0.500",
        "Source|Limit|Unit|Distribution\nAlpha|0.6|mV|k=2\nBeta|800|µV|k=2\nU (mV)|1.00",
        "Source|Limit (mV)|Distribution|u (mV)\nAlpha|0.6|k=2|0.3\nBeta|0.8|k=2|0.4\nU|||1000 µV",
        "Source|Limit|Unit|Distribution|u (mV)\nAlpha|0.6|mV|k=2|0.3\nBeta|2|%|k=2|0.4\nU||||1.00",
    ],
)
def test_rows_and_totals_in_other_units(read, text):
    assert stated(read(text)) == (0.5, "mV", True)


def test_a_u_that_ignores_the_unit_of_its_limit_is_not_trusted(read):
    preview = read("Source|Limit|Unit|Distribution|u (dB)\nAlpha|0.6|dB|k=2|0.3\nBeta|2|%|k=2|1.0")
    assert preview["result"] is None


def test_a_value_is_an_estimate_however_small_the_uncertainties(read):
    preview = read("""
        Quantity|Value|Standard uncertainty|Distribution|Sensitivity|Contribution
        lS|50.00002 mm|3.00E-05 mm|normal|1|3.0E-05 mm
        dl|0.0 mm|4.00E-05 mm|rectangular|1|4.0E-05 mm
        dC|0.0 mm|1.20E-04 mm|triangular|1|1.2E-04 mm
        lX|50.00002 mm|1.30E-04 mm
    """)
    assert stated(preview) == (0.00013, "mm", True)


def test_a_full_width_is_halved(read):
    preview = read("Source|Full width (K)|Distribution\nAlpha|0.6|Rectangular\nBeta|0.8|Rectangular")
    assert preview["result"]["miu"]["u_c"] == pytest.approx(0.5 / 3**0.5)


@pytest.mark.parametrize("other", ["800|k=2", "2|1.732"])
def test_a_mark_that_may_part_thousands_leaves_its_row_blank(read, other):
    preview = read(f"Source|Limit (N)|Divisor\nAlpha|1,250|k=2\nBeta|{other}")
    assert preview["result"] is None
    assert "“1,250” is ambiguous" in preview["warnings"][0]


def test_the_encoding_can_be_chosen(read):
    content = "Источник;Значение, дБ;Distribution\nКабель;0,6;k=2\nАнтенна;0,8;k=2".encode("windows-1251")
    assert "Choose its encoding" in read(content)["warnings"][-1]
    document = read(content, {"file.encoding": "windows-1251"})["document"]
    assert (document["unit"], document["contributions"][0]["name"]) == ("dB", "Кабель")


def test_powers_of_ten_spaced_digits_and_a_sensitivity_with_a_unit(read):
    preview = read("""
        Quantity|Estimate|Standard uncertainty|Distribution|Sensitivity|Contribution
        RS|10 000,053 Ω|3,0 mΩ|normal|1,0|3,0 mΩ
        dT|0 K|0,08 K|normal|0,05 Ω/K|4,0 mΩ
        r|1,000 010 5|1,2×10-6|normal|10 000 Ω|12,0 mΩ
        RX|||||13,0 mΩ
    """)
    assert stated(preview) == (13, "mΩ", True)


def test_a_sensitivity_is_converted_to_the_unit_of_the_total(read):
    text = "Source|Limit|Distribution|Sensitivity\nBlock|0.6 µm|k=2|1\nHeat|2 K|k=2|400 nm/K\nU|1.00 µm"
    assert stated(read(text)) == (0.5, "µm", True)


def test_rows_in_several_units_must_give_their_contributions(read):
    text = "Source|Limit|Unit|Distribution|ci|Contribution (mK)\nBath|0.06|K|k=2|1|30\nBridge|0.04|Ω|k=2|2|40"
    assert stated(read(f"{text}\nU|||||100")) == (50, "mK", True)
    assert "converted rightly" in read(text.replace("|40", "|4"))["questions"][0]


def test_each_column_of_figures_may_have_its_unit_beside_it(read):
    preview = read("""
        Symbol|Estimate|Unit|Error bound|Unit|PDF|ci|Unit|ui(y)|Unit
        V|3.84|V|0.06|V|k=2|1000|1|30|V
        B|500|kHz|160|kHz|k=2|0.5|V/kHz|40|V
        |||||||uc(y)|0.050|kV
    """)
    assert stated(preview) == (50, "V", True)
