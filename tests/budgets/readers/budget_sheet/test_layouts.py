"""Labs' layouts. Most hold ±1 normal (k = 2), ±1.5 rectangular and ±0.9 U-shaped."""

import math
import shutil
import subprocess

import pytest

from budgets.metrology import InputError
from budgets.services.catalogue.shipped import templates

U = 2 * math.sqrt(0.5**2 + 1.5**2 / 3 + 0.9**2 / 2)
WIDER = 2 * math.sqrt(1**2 + 1.5**2 / 3 + 0.9**2 / 2)

LAYOUTS = {
    "german": """
        Messunsicherheitsbudget Störspannung 0,15 - 30 MHz
        Nr.|Eingangsgröße|Formelzeichen|Wert in dB|Verteilung|Teiler|Sensitivität|Unsicherheitsbeitrag
        1|Sinusspannung|dVsw|1,0|Normalverteilung|2|1|0,50
        2|Pulsamplitude|dVpa|1,5|Rechteck|Wurzel(3)|1|0,87
        3|Fehlanpassung|dM|0,9|U-förmig|√2|1|0,64
        |Kombinierte Standardunsicherheit||||||1,19
        |Erweiterte Messunsicherheit (k=2)||||||2,37""",
    "french": """
        Source d'incertitude|Valeur (dB)|Loi de probabilité|Diviseur|Incertitude-type|Sensibilité
        Tension sinusoïdale|1|normale|2|0,5|1
        Réponse en amplitude|1,5|uniforme|racine(3)|0,87|1
        Désadaptation|0,9|en U|1,41|0,64|1
        Incertitude-type composée||||1,19
        Incertitude élargie (k = 2)||||2,37""",
    "in any order": """
        Divisor|u|PDF|Comment|±a (dB)|Contribution
        2|0.5|N|certificate|1|Sine wave
        1.73|0.87|R|data sheet|1.5|Pulse
        1.41|0.64|U|VSWR|0.9|Mismatch""",
    "divisor alone": """
        Component|Limit|Divisor
        Sine wave|1|2
        Pulse|1.5|1.73
        Mismatch|0.9|=SQRT(2)""",
    "divisor in the distribution's column": """
        Component|Limit|Distribution
        Sine wave|1|k=2
        Pulse|1.5|√3
        Mismatch|0.9|1.414""",
    "multipliers": """
        Influence|Tolerance|Factor|Std. uncertainty
        Sine wave|1|0.5|0.5
        Pulse|1.5|0.577|0.87
        Mismatch|0.9|0.707|0.64""",
    "k beside the distribution": """
        Quantity|Uncertainty|Type|Distribution|k
        Sine wave|1 dB|B|Gaussian|2
        Pulse|+/- 1.5 dB|B|rect.|-
        Mismatch|+0.8 dB / -1.0 dB|B|arcsine|1""",
    "plus and minus columns": """
        Source|Upper limit|Lower limit|Distribution
        Sine wave|1|-1|Normal (k=2)
        Pulse|+1.5|1.5|Rectangular
        Mismatch|0.8|−1.0|U shaped""",
    "signs under a merged heading": """
        Source|Limits (dB)||Distribution|u
        |+|-||dB
        Sine wave|1|1|Normal 2|0.50
        Pulse|1.5|1.5|Rectangular|0.87
        Mismatch|0.8|1.0|U|0.64""",
    "two lines of headings, as in the standard": """
        Input quantity|Xi|Uncertainty of xi||u(xi)|ci|ci u(xi)
        ||dB|Probability distribution function|dB||dB
        Receiver corrections:
        Sine wave voltage|δVsw|±1,0|k = 2|0,50|1|0,50
        Pulse amplitude response|δVpa|±1,5|Rectangular|0,87|1|0,87
        Mismatch:
        AMN-receiver|δM|+0,8/–1,0|U-shaped|0,64|1|0,64
        Hence: 2 uc(V) = 2,37 dB""",
    "headings split over lines": """
        Source of|Value|Probability|Divisor|Standard
        uncertainty|(dB)|distribution||uncertainty
        Sine wave|1|Normal|2|0.5
        Pulse|1.5|Rectangular|1.732|0.866
        Mismatch|0.9|U-shaped|1.414|0.636""",
    "totals above": """
        Conducted emission
        Combined uncertainty:|1.19|dB
        Expanded uncertainty U (k=2):|2.37|dB

        Source|Value|Distribution|Divisor
        Sine wave|1|Normal|2
        Pulse|1.5|Rectangular|1.732
        Mismatch|0.9|U-shaped|1.414""",
    "symbols first, with squares": """
        Symbol|Source of uncertainty|Value ± dB|Probability distribution|Divisor|ci|ui(y)|ui(y)²|vi or veff
        Vsw|Sine wave|1|normal|2|1|0.50|0.250|∞
        U|Pulse|1.5|rectangular|√3|1|0.87|0.750|∞
        k|Mismatch|0.9|U-shaped|√2|-1|0.64|0.405|inf
        uc(y)|Combined standard uncertainty||normal|||1.19|1.405|>1000
        U|Expanded uncertainty||normal k=2|||2.37||>1000""",
    "estimates and standard uncertainties": """
        Quantity|Value|Standard uncertainty|Distribution|Sensitivity coefficient|Contribution|Index
        Reading|54.2|0.5|normal|1|0.5|18 %
        Pulse|0|0.8660254|rectangular|1|0.87|53 %
        Mismatch|0.3|0.6363961|U-distribution|1|0.64|29 %""",
    "standard uncertainties alone": """
        Source|u (dB)
        Sine wave|0.5
        Pulse|0.8660254
        Mismatch|0.6363961
        Total|1.19""",
    "no headings": """
        Sine wave|1.0|normal|2
        Pulse|1.5|rectangular|1.73
        Mismatch|0.9|u-shaped|1.41""",
    "unknown headings": """
        Fuente|Valor|Distribución|Divisor
        Sine wave|1.0|normal|2
        Pulse|1.5|rectangular|1.73
        Mismatch|0.9|u-shaped|1.41""",
    "headings repeated for each section": """
        Type A
        Source|Value|Distribution|Divisor
        Sine wave|1|Normal|2

        Type B
        Source|Value|Distribution|Divisor
        Pulse|1.5|Rectangular|1.732
        Mismatch|0.9|U-shaped|1.414
        Expanded uncertainty|2.37""",
    "a form around the table": """
        |Laboratory:|Test Laboratory
        |Date:|2024-03-01|Issue|3
        |Title:|Mains port

        |Source|Value|Distribution|Divisor|u
        |Sine wave|1|Normal|2|0.5

        |Pulse|1.5|Rectangular|1.732|0.87
        |Mismatch|0.9|U-shaped|1.414|0.64
        ||||Sum of squares|1.405
        ||||uc|1.19
        ||||k|2
        ||||U|2.37
        |Ucispr|3.4
        |Reviewed in|2024""",
    "a full width": """
        Source|Value|Distribution|Divisor
        Sine wave|1|Normal|2
        Pulse|3|Rectangular|2√3
        Mismatch|0.9|U-shaped|2^0.5""",
    "k from the line's own u": """
        Source|Value|Distribution|u
        Sine wave|1|Normal|0.50
        Pulse|1.5||0.87
        Mismatch|0.9|U-shaped|0.64""",
    "a row named like a total": """
        Source|Value|Distribution|Divisor
        Expanded uncertainty of the calibration|1|Normal|2
        Total|1.5|Rectangular|1.732
        Mismatch|0.9|U-shaped|1.414
        Expanded uncertainty|2.37|Normal|2""",
    "names last": """
        u|Divisor|Distribution|Value|Source
        0.50|2|Normal|1|Sine wave
        0.87|1.732|Rectangular|1.5|Pulse
        0.64|1.414|U-shaped|0.9|Mismatch
        2.37||Normal (k=2)||Expanded uncertainty""",
    "a total with no label": """
        Source|Value|Distribution|u
        Sine wave|1|k=2|0.50
        Pulse|1.5|Rectangular|0.87
        Mismatch|0.9|U-shaped|0.64
        |||2.37""",
    "a line of units, remarks, wide digits and a column sum": """
        Source|Value|Distribution|ci|Remarks
        |dB||-
        Receiver:||||checked
        Sine wave|１|k=2|1|checked
        Pulse|1.5|Rectangular|1
        Mismatch|0.9|U-shaped|1
        Expanded uncertainty|2.37
        Sum|3.4""",
    "abbreviated headings": """
        Error Description|Uncertainty value ±|Prob. Dist.|Div.|(ci)|Std. Unc.|(vi) veff
        Sine wave|±1.0 %|N|2|1|±0.5 %|∞
        Pulse|±3.0 %|R|√3|0.5|±0.9 %|∞
        Mismatch|±0.9 %|U|√2|1|±0.6 %|∞
        Expanded STD Uncertainty|||||±2.37 %""",
    "item numbers, sources and shares": """
        Item|Description|Half-width a|Distribution|ui|% contribution|Source
        1|Sine wave|1|k=2|0.5|17.8|Certificate
        2|Pulse|1.5|Rect (√3)|0.87|53.4|Data sheet
        3|Mismatch|0.9|U|0.64|28.8|Estimate
        |Measuring uncertainty for a level of confidence of 95% (U = 2Uc(y))|||2.37""",
    "a value and the uncertainty that follows from it": """
        Source|Value|Distribution|Divisor|Uncertainty
        Sine wave|1|Normal|2|0.50
        Pulse|1.5|Rectangular|1.732|0.87
        Mismatch|0.9|U-shaped|1.414|0.64""",
    "a value and its uncertainty": """
        Quantity|Value|Uncertainty|Distribution
        Reading|54.2|1|k=2
        Pulse|0|1.5|Rectangular
        Mismatch|0|0.9|U-shaped""",
    "subtotals": """
        Group|Source|Value|Distribution|Divisor|u
        Receiver|Sine wave|1|Normal|2|0.50
        |Pulse|1.5|Rectangular|1.732|0.87
        |Combined||||1.00
        Path|Mismatch|0.9|U-shaped|1.414|0.64
        |Combined standard uncertainty||||1.19""",
}

TWO_BUDGETS = {
    "a value column for each band": """
        Source|Distribution|Divisor|30-200 MHz|200 MHz - 1 GHz
        Antenna factor|Normal|2|1|2
        Pulse|Rectangular|1.732|1.5|1.5
        Mismatch|U-shaped|1.414|0.9|0.9
        Expanded uncertainty|||2.37|2.94""",
    "a pair of columns under each band": """
        ||30-200 MHz||200-1000 MHz|
        Source|Distribution|Value|u|Value|u
        Antenna factor|k=2|1|0.5|2|1
        Pulse|Rectangular|1.5|0.87|1.5|0.87
        Mismatch|U-shaped|0.9|0.64|0.9|0.64
        Expanded uncertainty|||2.37||2.94""",
    "bands under each heading": """
        Source|Distribution|Value (dB)||Standard uncertainty|
        ||30-200 MHz|200-1000 MHz|30-200 MHz|200-1000 MHz
        Antenna factor|k=2|1|2|0.5|1
        Pulse|Rectangular|1.5|1.5|0.87|0.87
        Mismatch|U-shaped|0.9|0.9|0.64|0.64
        Expanded uncertainty||||2.37|2.94""",
    "bands in the headings": """
        Source|Distribution|Wert 30 bis 200 MHz (dB)|Wert 200 bis 1000 MHz (dB)
        Antenna factor|k=2|1|2
        Pulse|Rectangular|1.5|1.5
        Mismatch|U-shaped|0.9|0.9
        Expanded uncertainty, 30 bis 200 MHz||2.37
        Expanded uncertainty, 200 bis 1000 MHz||2.94""",
    "one below the other": """
        Radiated 30 MHz to 200 MHz
        Source|Value|Distribution
        Antenna factor|1|k=2
        Pulse|1.5|Rectangular
        Mismatch|0.9|U-shaped
        Expanded uncertainty|2.37

        Radiated 200 MHz to 1 GHz
        Source|Distribution|Value
        Antenna factor|k=2|2
        Pulse|Rectangular|1.5
        Mismatch|U-shaped|0.9
        Expanded uncertainty||2.94""",
    "one below the other, totals above": """
        Radiated 30 MHz to 200 MHz
        U = 2.37 dB
        Source|Value|Distribution
        Antenna factor|1|k=2
        Pulse|1.5|Rectangular
        Mismatch|0.9|U-shaped

        Radiated 200 MHz to 1 GHz
        U = 2.94 dB
        Source|Value|Distribution
        Antenna factor|2|k=2
        Pulse|1.5|Rectangular
        Mismatch|0.9|U-shaped""",
    "under one line of headings": """
        Source|Value|Distribution
        30 MHz to 200 MHz
        Antenna factor|1|k=2
        Pulse|1.5|Rectangular
        Mismatch|0.9|U-shaped
        Expanded uncertainty|2.37
        200 MHz to 1 GHz
        Antenna factor|2|k=2
        Pulse|1.5|Rectangular
        Mismatch|0.9|U-shaped
        Expanded uncertainty|2.94""",
    "in sections with nothing between": """
        Source|Value|Distribution
        Biconical, 30 MHz to 200 MHz
        Antenna factor|1|k=2
        Pulse|1.5|Rectangular
        Mismatch|0.9|U-shaped
        Log-periodic, 200 MHz to 1 GHz
        Antenna factor|2|k=2
        Pulse|1.5|Rectangular
        Mismatch|0.9|U-shaped
        U|2.94""",
    "side by side": """
        Radiated 30-200 MHz||||Radiated 200-1000 MHz
        Source|Value|Distribution||Source|Value|Distribution
        Antenna factor|1|k=2||Antenna factor|2|k=2
        Pulse|1.5|Rectangular||Pulse|1.5|Rectangular
        Mismatch|0.9|U-shaped||Mismatch|0.9|U-shaped
        Expanded uncertainty|2.37|||Expanded uncertainty|2.94""",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_gives_its_three_rows_and_no_finding(read, layout):
    preview = read(LAYOUTS[layout])
    assert len(preview["budgets"]) == 1
    assert len(preview["document"]["contributions"]) == 3
    assert preview["result"]["miu"]["U"] == pytest.approx(U)
    assert preview["findings"] == []


@pytest.mark.parametrize(
    "layout", [name for name, table in LAYOUTS.items() if "2.37" in table or "2,37" in table]
)
def test_a_layout_has_its_total_checked(read, layout):
    findings = read(LAYOUTS[layout].replace("2.37", "2.71").replace("2,37", "2,71"))["findings"]
    assert [(finding["kind"], finding["stated"]) for finding in findings] == [("total", 2.71)]


@pytest.mark.parametrize("layout", TWO_BUDGETS)
def test_two_budgets_each_get_their_band_values_and_total(read, layout):
    budgets = read(TWO_BUDGETS[layout])["budgets"]
    assert [budget["document"].get("band_hz") for budget in budgets] == [[30e6, 200e6], [200e6, 1e9]]
    assert [budget["result"]["miu"]["U"] for budget in budgets] == pytest.approx([U, WIDER])
    assert [budget["document"]["measurement_type"] for budget in budgets] == ["radiated-oats-sac"] * 2
    assert [budget["findings"] for budget in budgets] == [[], []]
    spoilt = read(TWO_BUDGETS[layout].replace("2.94", "2.37"))["budgets"]
    assert [len(budget["findings"]) for budget in spoilt] == [0, 1]


def test_value_columns_named_for_their_antennas_are_a_budget_each(read):
    table = "Source|Distribution|Biconical|Log-periodic\nAntenna|k=2|1|2\nPulse|R|1.5|1.5\nMismatch|U|0.9|0.9"
    budgets = read(table)["budgets"]
    assert [budget["result"]["miu"]["U"] for budget in budgets] == pytest.approx([U, WIDER])
    assert budgets[1]["document"]["title"].endswith("Log-periodic")


def test_columns_for_polarisations_under_distances_give_four_budgets(read):
    budgets = read("""
        Radiated emission 30-1000 MHz
        Source|Distribution|3 m||10 m|
        ||H|V|H|V
        Antenna factor|k=2|1|2|3|4""")["budgets"]
    found = [
        (each["document"]["distance_m"], each["document"]["polarisation"], each["result"]["miu"]["U"])
        for each in budgets
    ]
    assert found == [(3, "horizontal", 1), (3, "vertical", 2), (10, "horizontal", 3), (10, "vertical", 4)]


SHEET = [
    ["Source", "Value", "Distribution", "Divisor"],
    ["Antenna factor", 1, "Normal", 2],
    ["Pulse", 1.5, "Rectangular", 3**0.5],
    ["Mismatch", 0.9, "U-shaped", 2**0.5],
]


def test_each_sheet_of_a_workbook_is_read_and_one_with_no_budget_is_named(read, workbook):
    preview = read(workbook(Cover=[["Issue", 3], ["Pages", 2]], Horizontal_3m=SHEET, Vertical_10m=SHEET))
    documents = [budget["document"] for budget in preview["budgets"]]
    assert [(each["polarisation"], each["distance_m"]) for each in documents] == [
        ("horizontal", 3),
        ("vertical", 10),
    ]
    assert any("“Cover” holds no budget" in warning for warning in preview["warnings"])


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_older_and_open_workbooks_are_read_with_their_formulas_values(read, workbook, tmp_path, kind):
    (tmp_path / "a.xlsx").write_bytes(workbook(Budget=[*SHEET[:3], ["Mismatch", "=0.45*2", "U", "=SQRT(2)"]]))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(
        ["soffice", profile, "--headless", "--convert-to", kind, "a.xlsx"], cwd=tmp_path, check=True
    )
    assert read((tmp_path / f"a.{kind}").read_bytes())["result"]["miu"]["U"] == pytest.approx(U)


def test_an_input_formula_with_no_stored_value_is_refused_with_the_remedy(read, workbook):
    with pytest.raises(InputError, match=r"without their values \(B4\).*save it"):
        read(workbook(Budget=[*SHEET[:3], ["Mismatch", "=0.45*2", "U", 1.41]]))


def test_a_derived_formula_with_no_stored_value_only_goes_unchecked(read, workbook):
    preview = read(workbook(Budget=[*SHEET[:3], ["Mismatch", 0.9, "U", "=SQRT(2)"], ["Total", "=B2"]]))
    assert preview["result"]["miu"]["U"] == pytest.approx(U)
    assert any("(D4, B5)" in warning and "save it" in warning for warning in preview["warnings"])


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("Drift|tbd|Rectangular", "“tbd” is not"),
        ("Drift||Rectangular", "a blank is not zero"),
        ("Drift|#REF!|Rectangular", "“#REF!” is not"),
        ("Drift|2024-05-01|Rectangular", "“2024-05-01” is not"),
        ("Drift|-0.5|Rectangular", "is negative"),
        ("Drift|1,500|Rectangular", "ambiguous"),
        ("Drift|0.5|Trapezoid", "“Trapezoid” is not a distribution"),
        ("Drift|0.5|Normal", "gives no k"),
        ("Drift|5 %|Rectangular", "5 is in % and the budget in dB"),
        ("Drift|0.5|Rectangular|see note", "sensitivity “see note” cannot be read"),
        ("Site imperfections", "a blank is not zero"),
    ],
)
def test_a_line_that_cannot_be_read_is_kept_as_a_blank_row_with_its_reason(read, line, reason):
    preview = read(f"Source|Value (dB)|Distribution|ci\nPulse|1.5|R|1\n{line}\nMismatch|0.9|U|1")
    assert len(preview["document"]["contributions"]) == 3
    assert preview["result"] is None
    assert any(warning.startswith("Line 3") and reason in warning for warning in preview["warnings"])


def test_lines_and_columns_that_are_left_out_are_named(read):
    warnings = read("Source|Value|Distribution|Owner\nPulse|1.5|R|QM\nExpanded uncertainty|1.73\nDrift|0.4")[
        "warnings"
    ]
    assert "Line 4 was not imported: “Drift | 0.4”." in warnings
    assert "Column D (“Owner”) was not used." in warnings


def test_rows_that_look_like_alternatives_are_pointed_out_and_can_be_parted(read):
    table = "Source|Value|Distribution\nAntenna 30-200 MHz|1|k=2\nSecond\nAntenna 200-1000 MHz|2|k=2"
    assert any("Lines 2, 4 name the same quantity" in warning for warning in read(table)["warnings"])
    parted = read(table, {"1:3.kind": "title"})["budgets"]
    assert [budget["result"]["miu"]["U"] for budget in parted] == [1, 2]


def test_rows_between_the_miu_and_the_scu_count_in_the_scu_alone(read):
    preview = read("""
        Source|Value|Distribution
        Receiver|3|k=2
        Expanded uncertainty (MIU)|3.00
        Cable layout|4|k=2
        Expanded uncertainty (SCU)|5.00""")
    assert (preview["result"]["miu"]["U"], preview["result"]["scu"]["U"], preview["findings"]) == (3, 5, [])


def test_the_sheets_coverage_factor_is_kept_except_for_an_emission(read):
    table = "Source|Value (%)|Distribution\nProbe|3|k=2\nExpanded uncertainty (k=1.64)|2.46"
    assert read(table)["result"]["miu"]["U"] == pytest.approx(2.46)
    emission = read("Conducted emission 9-150 kHz\n" + table.replace("%", "dB"))
    assert (emission["result"]["miu"]["U"], emission["findings"]) == (3, [])
    assert "U_lab of an emission has k = 2" in emission["warnings"][0]


@pytest.mark.parametrize(
    ("name", "covers"),
    [
        ("Mismatch: antenna - cable", ["mismatch"]),
        ("Attenuation: AMN-receiver", ["cable-attenuation"]),
        ("LISN impedance", ["amn-impedance"]),
        ("AF height deviations", ["antenna-height"]),
        ("Site VSWR", ["site"]),
        ("Kabeldämpfung", ["cable-attenuation"]),
        ("Impedanz der Netznachbildung", ["amn-impedance"]),
        ("Facteur d’antenne", ["transducer-factor"]),
        ("Proximité du plancher de bruit", ["noise-floor"]),
        ("Repeatability", None),
    ],
)
def test_a_rows_name_proposes_its_required_quantity(read, name, covers):
    assert (
        read(f"Source|Value|Distribution\n{name}|1|R")["document"]["contributions"][0].get("covers") == covers
    )


@pytest.mark.parametrize("key", [key for key in templates() if key.startswith("cispr-16-4-2")])
def test_the_standards_own_rows_get_the_quantities_and_type_that_they_have_there(read, key):
    document = templates()[key].document
    lines = [f"{row['name']}|1|R" for row in document["contributions"]]
    (budget,) = read("\n".join(["Source|Value|Distribution", *lines]))["budgets"]
    assert [row["covers"] for row in budget["document"]["contributions"]] == [
        row["covers"] for row in document["contributions"]
    ]
    assert (budget["proposed_type"], budget["gaps"]) == (document["measurement_type"], [])


def test_a_sheet_of_data_beside_the_budget_is_passed_over_by_name(read, workbook):
    preview = read(workbook(Budget=SHEET, Scan=[[at, 1] for at in range(2500)]))
    assert preview["result"]["miu"]["U"] == pytest.approx(U)
    assert any("“Scan” is too large" in warning for warning in preview["warnings"])


def test_a_table_that_is_no_budget_is_refused(read):
    with pytest.raises(InputError, match="No budget was found"):
        read("Frequency (MHz)|AF (dB/m)\n30|18.2\n40|15.1")
