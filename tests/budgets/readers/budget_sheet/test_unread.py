"""What a sheet holds besides its rows: the total decides whether it matters, and otherwise it is asked."""

import io

import openpyxl
import pytest
from openpyxl.styles import Font

HEADINGS = "Source|Value (dB)|Distribution|u (dB)"
# 0.3, 0.4 and 1.2 give 1.3, and with 3.12 they give 3.38.
ROWS = ["Alpha|0.6|k=2|0.300", "Beta|0.8|k=2|0.400", "Gamma|2.4|k=2|1.200"]
MORE = "Delta|6.24|k=2|3.120"
BUDGET = "\n".join([HEADINGS, *ROWS])
LARGER = "Of the first two contributions above, only the larger is counted."
TOTAL = "Combined uncertainty|||{}"


def outcome(preview):
    return [each["result"] and round(each["result"]["miu"]["U"], 3) for each in preview["budgets"]]


def asked(preview):
    assert not any(outcome(preview))
    return " ".join(preview["questions"])


@pytest.mark.parametrize(("counts", "does_not"), [("yes", "no"), ("1", "0"), ("", "x"), ("tak", "nie")])
def test_a_column_of_flags(read, counts, does_not):
    text = "\n".join([f"{HEADINGS}|Użyj", *(f"{row}|{counts}" for row in ROWS), f"{MORE}|{does_not}"])
    assert outcome(read(f"{text}\n{TOTAL.format('1.300')}")) == [2.6]
    assert outcome(read(f"{text}\n{TOTAL.format('3.380')}")) == [6.76]
    assert "column E say which rows count" in asked(read(text))
    assert outcome(read(text, {"1:1/all.confirmed": "yes"})) == [6.76]


@pytest.mark.parametrize(("total", "expected"), [("1.300", 2.6), ("3.380", 6.76), (None, None)])
def test_a_row_that_is_struck_through(read, total, expected):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for line in [HEADINGS, MORE, *ROWS, *[TOTAL.format(total)] * bool(total)]:
        book.active.append(line.split("|"))
    book.active["A2"].font = Font(strike=True)
    book.save(content)
    preview = read(content.getvalue())
    assert outcome(preview) == [expected]
    assert any("struck through" in each for each in preview["questions"]) == (total is None)


def test_of_two_columns_of_limits_the_total_chooses(read):
    text = """Source|Previous value (dB)|Current value (dB)|Distribution|u (dB)
        Alpha|0.9|0.6|k=2|0.300
        Beta|0.8|0.8|k=2|0.400
        Gamma|3.0|2.4|k=2|1.200""".replace("        ", "")
    assert outcome(read(f"{text}\nCombined uncertainty||||1.300")) == [2.6]
    assert "column C hold the limits" in asked(read(text))


@pytest.mark.parametrize(
    ("text", "question"),
    [
        (f"{BUDGET}\n\nSecond rig\n{MORE}\n{ROWS[0]}", "another budget start in line 6"),
        (f"{BUDGET}\n{TOTAL.format('1.39')}\nAlpha and Beta are fully correlated.", "line 6 suggests"),
        (f"{BUDGET}\n\nU = 2.60 dB at 3 m\nU = 2.47 dB at 10 m", "several budgets"),
        (f"All results are for k = 3\n{BUDGET}", "k = 3 in line 1"),
        (f"{HEADINGS}\n{MORE}\nPath|1.300|k=1|1.300\n" + "\n".join(ROWS), "line 3 a subtotal"),
        (f"{BUDGET}\n\nQuantity|u (dB)\nDelta|2.88\nEpsilon|1.2", "one budget or two"),
        (f"{HEADINGS}\nAlpha|1|k=2|0.3\nBeta|2|k=2|0.4\nGamma|3|k=2|1.2", "In 3 of the 3 rows"),
    ],
)
def test_what_may_change_an_unproven_result_is_asked(read, text, question):
    assert question in asked(read(text))


def test_a_note_that_denies_correlation_is_no_doubt(read):
    assert outcome(read(f"{BUDGET}\n\nThe inputs are taken to be uncorrelated.")) == [2.6]


@pytest.mark.parametrize(
    "text",
    [
        f"All results are for k = 3\n{BUDGET}\nU|||3.90",
        f"{BUDGET}\n{TOTAL.format('1.300')}\n\nThe expanded uncertainty is obtained with k = 3.",
    ],
)
def test_a_coverage_factor_outside_the_label_of_u(read, text):
    assert outcome(read(text)) == [3.9]


@pytest.mark.parametrize(
    "rest",
    [
        f"\nForm 12|||Page 1 of 2\n\nEmission, 30 MHz to 1 GHz\n{HEADINGS}\n{MORE}\n{TOTAL.format('3.380')}",
        f"\nEmission, 30 MHz to 1 GHz (continued)\n{HEADINGS}\n{MORE}",
        "\nType A\nQuantity|Standard uncertainty (dB)\nDelta|2.88\nEpsilon|1.2\nCombined uncertainty|3.380",
    ],
)
def test_a_budget_goes_on_in_another_table(read, rest):
    preview = read(f"{BUDGET}\n{rest}")
    assert (outcome(preview), preview["findings"]) == ([6.76], [])


@pytest.mark.parametrize(
    "rest",
    [
        "Results\nQuantity|Value|Expanded uncertainty|Coverage factor\nY|40.1|2.6|2",
        "Equipment|Asset|Due|U (dB)\nReceiver|1041|2025-03-01|1\nCable|1103|2025-01-20|0.1",
        "Prepared by|Engineer||2024-03-12\nApproved by|Manager|Issue|4",
    ],
)
def test_what_follows_a_budget_is_no_budget(read, rest):
    assert outcome(read(f"{BUDGET}\n{TOTAL.format('1.300')}\n\n{rest}")) == [2.6]


def test_columns_repeated_under_two_labels_are_two_budgets(read):
    preview = read("""
        Source|Value|Distribution|ci|ci|Std. Unc.|Std. Unc.
        |%|pdf|1g|10g|(1g)|(10g)
        Alpha|6|k=2|1|1|3.0|3.0
        Beta|16|k=2|0.5|0.9|4.0|7.2
        Combined uncertainty|||||5.0|7.8
    """)
    assert outcome(preview) == [10, 15.6]


def test_a_ditto_mark_repeats_the_distribution(read):
    assert outcome(read("Source|Limit|Distribution\nAlpha|0.6|k=2\nBeta|0.8|〃\nGamma|2.4|ditto")) == [2.6]


def test_a_standard_deviation_is_a_row_however_small(read):
    text = "Source|Distribution|Value\nAlpha|Std. deviation|0.1\nBeta|k=2|0.3\nGamma|k=2|8\nU||8.0"
    assert len(read(text)["document"]["contributions"]) == 3


@pytest.mark.parametrize(
    ("text", "question"),
    [
        (f"{BUDGET}\nU (k=2)|||2.60\n\nBłąd|||0.15\nSzum|||0.30\nRazem|||3.05", "adds further terms"),
        (f"{BUDGET}\nU (k=1.64)|||2.13\nU (k=3)|||3.90", "states U for k = 1.64 and 3"),
        (
            f"{BUDGET}\n{LARGER}\nU|||2.53",
            "line 5 change how",
        ),
        ("Source|Granica|Distribution\nAlpha|0.6|k=2\nBeta|0.8|k=2\nU|1.4", "column B hold “Limits ±”"),
    ],
)
def test_a_total_that_the_reading_does_not_explain_is_asked_about(read, text, question):
    assert question in asked(read(text))


def test_rows_that_two_budgets_share_are_asked_about(read):
    first = f"{HEADINGS}\n{ROWS[0]}\n{ROWS[1]}\nLow band\n{ROWS[2]}\nU|||2.60"
    preview = read(f"{first}\nHigh band\nGamma|0.75|k=2|0.375\nU|||1.250")
    assert outcome(preview) == [2.6, None]
    assert "lines 2 to 3 belong" in preview["budgets"][1]["questions"][0]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"{BUDGET}\nU (k=1.64)|||2.13\nU (k=2)|||2.60", 2.6),
        (f"U_lab|2.60|U_cispr|3.4\n\n{BUDGET}", 2.6),
        (f"{BUDGET}\n{TOTAL.format('1.300')}\nt95|||2.45\nU95|||3.185", 3.185),
        (f"{BUDGET}\nThe expanded uncertainty is 1.96 × 1.300 dB = 2.55 dB", 2.548),
        ("\n".join([HEADINGS, "1|2|3|4", *ROWS, "U|||2.60"]), 2.6),
        ("Component|Type A (%)|Type B (%)\nAlpha|0.3|0.4\nBeta||1.2\nRSS|0.30|1.265\nU (k=2)|2.60", 2.6),
    ],
)
def test_what_stands_around_the_rows_is_told_from_them(read, text, expected):
    preview = read(text)
    assert (outcome(preview), preview["proven"]) == ([expected], True)


def test_numbered_symbols_are_no_distributions(read):
    text = "Símbolo|Fonte|Valor ±|Distribuição\nu0|Padrão|0.3|Retangular\nu1|Deriva|0.4|Retangular"
    assert outcome(read(f"{text}\nu2|Resolução|1.2|Retangular")) == [round(2.6 / 3**0.5, 3)]


def test_a_summary_of_results_is_no_budget(read, workbook):
    summary = [["Test", "uc (dB)", "U (dB)"], ["Conducted", 1.3, 2.6], ["Radiated", 2.1, 4.2]]
    content = workbook(Summary=summary, Conducted=[line.split("|") for line in BUDGET.splitlines()])
    assert outcome(read(content)) == [2.6]


def test_degrees_of_freedom_under_an_unknown_heading_are_not_asked_about(read):
    text = "Fuente|Valor|Distribución|Libertad\nSonda|0.6|k=2|50\nCable|0.8|k=2|50\nRuido|2.4|k=2|9"
    assert outcome(read(text)) == [2.6]


def test_negative_figures_may_add_up_too(read):
    text = "Source|Estimate|u (dB)\nAlpha|-1.0|0.300\nBeta|-2.5|0.400\nRazem|-3.5|0.700"
    assert [each["name"] for each in read(text)["document"]["contributions"]] == ["Alpha", "Beta"]


def test_a_table_may_follow_one_that_only_restates_a_result(read):
    result = "Quantity|Expanded uncertainty|Coverage factor\nY|2.6|2"
    text = f"{BUDGET}\nU|||2.60\n\n{result}\n\n{HEADINGS}\n{MORE}\nEpsilon|2.6|k=2|1.300\nU|||6.76"
    assert outcome(read(text)) == [2.6, 6.76]


@pytest.mark.parametrize(("total", "expected"), [("1.300", 2.6), ("3.380", 6.76), (None, None)])
@pytest.mark.parametrize("how", ["hidden", "marked"])
def test_a_row_that_is_hidden_or_said_not_to_count(read, how, total, expected):
    book, content = openpyxl.Workbook(), io.BytesIO()
    remark = "|Not used below 18 GHz" * (how == "marked")
    for line in [f"{HEADINGS}|Remarks", MORE + remark, *ROWS, *[TOTAL.format(total)] * bool(total)]:
        book.active.append(line.split("|"))
    book.active.row_dimensions[2].hidden = how == "hidden"
    book.save(content)
    preview = read(content.getvalue())
    assert outcome(preview) == [expected]
    assert any(f"It is {how}" in each for each in preview["questions"]) == (total is None)


def test_a_weighting_factor_may_stand_for_the_divisor(read):
    text = "Quelle|Grenzwert|Verteilung|Gewichtungsfaktor|Beitrag\nSonde|2.4|Normal|0.500|1.200\n"
    preview = read(f"{text}Kabel|0.5196|Rechteck|0.577|0.300\nDrift|0.6928|Rechteck|0.577|0.400\nU||||2.60")
    assert (outcome(preview), preview["proven"]) == ([2.6], True)


@pytest.mark.parametrize(
    ("text", "question"),
    [
        (
            "Source|Value|Distribution|ci|Contribution\nAlpha|0.6|k=2|2|0.3\nBeta|0.8|k=2|1|0.4\nU||||1.00",
            "rows count as shown",
        ),
        (f"{BUDGET}\nBias|||0.3\nTotal uncertainty (1.96σ + bias)|||2.85", "add after the others"),
        (f"{BUDGET}\nExpanded uncertainty, one-sided|||2.13", "k = 1.64"),
        (
            f"{HEADINGS}\nPower\n{ROWS[0]}\n{ROWS[1]}\nConducted immunity\n{ROWS[2]}\n{MORE}",
            "start in line 5",
        ),
        (f"Budget|{HEADINGS}\nB7|{ROWS[0]}\nB7|{ROWS[1]}\nB9|{ROWS[2]}\nB9|{MORE}", "start in line 4"),
    ],
)
def test_a_result_that_the_sheet_does_not_bear_out_is_asked_about(read, text, question):
    assert question in asked(read(text))


def test_one_digit_proves_nothing(read):
    preview = read("Source|Value|Distribution\nAlpha|0.5|k=2\nBeta|0.7|k=2\nU|0.9")
    assert (outcome(preview), preview["proven"], preview["findings"]) == ([0.86], False, [])


@pytest.mark.parametrize(
    "form",
    [
        "Onzekerheid|1.300|dB\n{}",
        "{}\nuc|veff|k|U (dB)\n1.3|inf|2|2.6",
        "{}\nSom||||1.690\nSamen|||1.300\nUitgebreid|||2.600",
    ],
)
def test_unknown_headings_are_found_wherever_the_totals_stand(read, form):
    rows = [
        "Alpha|0.6|Normal k=2|0.300|0.090",
        "Beta|0.8|Normal k=2|0.400|0.160",
        "Gamma|2.4|Normal k=2|1.200|1.440",
    ]
    assert outcome(read(form.format("\n".join(["Bron|Waarde|Verdeling|Bijdrage|Kwadraat", *rows])))) == [2.6]


@pytest.mark.parametrize(
    "text",
    [
        f"{BUDGET}\n||Root|1.30\nExpanded uncertainty of the peak current|2.6|k=2",
        "No.|Source|Value|Distribution\n1|Alpha|1.0|k=2\n2|Beta|2.4|k=2\n3|Combined uncertainty|1.30",
        "Source|Value|Distribution|Divisor||K (%)\nAlpha|1.0|Normal|2||96.1\nBeta|2.4|Normal|2||96.3\nU|2.60",
    ],
)
def test_figures_beside_a_budget_and_on_its_totals_are_not_taken_for_its_own(read, text):
    preview = read(text)
    assert (outcome(preview), preview["proven"]) == ([2.6], True)


def test_two_short_totals_bear_each_other_out(read):
    assert outcome(read("Source|u\nAlpha|0.21\nBeta|0.28\n합성|0.35\n확장|0.7")) == [0.7]


def test_a_title_that_a_new_page_repeats_starts_no_budget(read):
    title = "Radiated emission, 30 MHz to 1 GHz"
    assert outcome(read(f"{title}\n{BUDGET}\n\nPage 1 of 2\n\n{title}\n{HEADINGS}\n{MORE}")) == [6.76]


def test_terms_added_below_u_are_asked_about_though_they_equal_rows(read):
    text = f"{BUDGET}\nU (k=2)|||2.60\nSystematic\nNoise|||1.200\nBeam|||0.50\nTotal uncertainty|||4.30"
    assert "adds further terms" in asked(read(text))


def test_a_row_that_happens_to_fit_joins_no_tables(read):
    second = "Budget of the second rig\nQuantity|u (dB)\nDelta|3.12\nEpsilon|3.38\nZeta|0.5"
    preview = read(f"{BUDGET}\nU|||2.60\n\n{second}")
    assert (len(preview["budgets"]), outcome(preview)[0]) == (2, 2.6)
