"""A sheet's own numbers decide how it is read, and say how sure that is."""

import math

import pytest

from budgets.metrology import InputError

ROWS = "Source|u (dB)\nAlpha|0.3\nBeta|0.4\nGamma|1.2"
GROUPS = (
    "Bron|Waarde dB|Deler|u\nKabel|1.2|2|0.6\nAntenne|0.8|1|0.8\nSubtotaal|||1.000\n"
    "Ontvanger|2.88|2|1.44\nLezing|1.92|1|1.92\nSubtotaal|||2.400"
)
SHAPED = "Source|Value (dB)|Distribution|u\nAlpha|0.6|k=2|0.3\n"


def u_c(preview):
    return [budget["result"] and budget["result"]["miu"]["u_c"] for budget in preview["budgets"]]


@pytest.mark.parametrize(
    ("table", "expected", "proven"),
    [
        (ROWS, [1.3], False),
        ("Source|Expanded uncertainty (dB), k=2\nAlpha|0.6\nBeta|0.8\nGamma|2.4\nTotal|2.60", [1.3], True),
        ("Sorgente|U (dB), k=2\nAlfa|0.6\nBeta|0.8\nGamma|2.4\nTotale|2.60", [1.3], True),
        ("Źródło|Wartość\nAlfa|0.3\nBeta|0.4\nGamma|1.2\nRazem|1.30\nRozszerzona k=3|3.90", [1.3], True),
        (GROUPS, [None, None], False),
        (f"{GROUPS}\nTotaal|||2.600\nUitgebreid|||5.200", [2.6], True),
        (f"{ROWS}\nRazem|1.30\nRozszerzona|2.60", [1.3], True),
        (f"{ROWS}\nCombined uncertainty|1.50", [1.3], False),
        ("Źródło|Wartość\nAlfa|0.3\nBeta|0.4\nGamma|1.2\nRazem|1.30", [1.3], True),
        ("Źródło|Wartość|Udział\nAlfa|0.3|18\nBeta|0.4|32\nGamma|0.5|50", [math.sqrt(0.5)], False),
        (f"{SHAPED}Beta|0.8|k=2|0.4\nGamma|1|k=2|0.5", [math.sqrt(0.5)], False),
        (f"{SHAPED}Beta|0.8|k=2|0.4\nRazem|1.400||0.700", [0.5], False),
        ("Distribution|Source|u\nU|Alpha|0.5\nk=2|Beta|1.2", [1.3], False),
        (f"{SHAPED}Beta|n=4; s=0.8|readings|0.4", [0.5], False),
        ("Day|Mean|u\nRun 1|9|0.4\nRun 2|8|0.5\n\nParts\nAlpha|0.5\nBeta|1.2\nRazem|1.30", [1.3], True),
        ("Source|Distribution|Rod|Loop\nA|k=2|1|1.4\nB|k=2|2.4|4.8\nRazem||1.30|2.50", [1.3, 2.5], True),
        ("Source|Limit|Divisor|u\nA|1|2|0.5\nB|1.2|1|1.2\nCombined|||1.30\nTotal|2.2|3|3.00", [1.3], True),
        ("Port|Source|u\nL|Alpha|3\nN|Alpha|5\nL|Beta|4\nN|Beta|12", [5, 13], False),
        (f"Budget one\n{ROWS}\n\nBudget two\nSource|u\nAlpha|5\nBeta|12\nTotal|13.0", [13, 1.3], True),
    ],
)
def test_the_numbers_decide_the_reading(read, table, expected, proven):
    preview = read(table)
    assert (u_c(preview), preview["proven"]) == (pytest.approx(expected), proven)


@pytest.mark.parametrize(
    ("table", "question", "confirmed"),
    [
        ("Source|u\nAlpha|0.3\nBeta|0.4\nGamma|0.5", "Is line 4 a total or a row?", 0.5),
        (f"{SHAPED}Beta|0.8|k=2|0.4\nRazem|1.4||0.7", "Is line 4 a row?", 0.5),
        ("Source|u|Waga\nAlpha|0.5|1\nBeta|1.2|0.5", "What does column C hold?", 1.3),
    ],
)
def test_an_open_question_withholds_the_result_until_it_is_confirmed(read, table, question, confirmed):
    preview = read(table)
    assert (preview["result"], len(preview["problems"])) == (None, 1)
    assert question in preview["questions"][0]
    assert u_c(read(table, {"1:1/all.confirmed": "yes"})) == [pytest.approx(confirmed)]


def test_a_section_with_its_subtotal_is_not_passed_off_as_the_budget(read):
    found = u_c(
        read("""
        Źródło|Granica|Rozkład|Wynik
        Alfa|1|k=2|0.500
        Beta|1.2|k=1|1.200
        Suma A|||1.300
        Gamma|1.4|k=2|0.700
        Delta|2.4|k=1|2.400
        Suma B|||2.500
        Razem|||2.818""")
    )
    assert None in found or found == [pytest.approx(math.hypot(1.3, 2.5))]


def test_a_table_of_runs_is_not_offered(read):
    with pytest.raises(InputError, match="No budget was found"):
        read("Run|Mean|Standard uncertainty\n2021-03-01|9.8|0.4\n2021-03-02|10.1|0.5")


def test_no_unit_is_assumed(read):
    assert read(ROWS.replace(" (dB)", ""))["document"]["unit"] == "unit unknown"
    assert read(ROWS.replace("(dB)", "（dB）"))["document"]["unit"] == "dB"


@pytest.mark.parametrize(
    "table", ["Source|Value|Distribution\nDrift|<0,002|k=1", "Source|u\nA|0\nDrift|<0,002"]
)
def test_a_bound_is_taken_in_full_with_a_note(read, table):
    preview = read(table)
    assert u_c(preview) == [pytest.approx(0.002)]
    assert any("“<0,002” is only a bound" in warning for warning in preview["warnings"])


LIMITS = "Source|Limit|Distribution|u\nAlpha|4.8|k=2|2.40\nBeta|1.0|k=2|0.50\nGamma|2.4|k=2|1.20\n"
PLAIN = "Source|u\nAlpha|2.40\nBeta|0.50\nGamma|1.20\n"
# Beta and Gamma give 1.30, or 1.70 as a plain sum. With Alpha and a Delta of 0.70 they give this.
WHOLE = math.hypot(2.4, 0.5, 1.2, 0.7)


@pytest.mark.parametrize("subtotal", ["1.30", "1.70"])
@pytest.mark.parametrize("label", ["Grupa", "Antenna factor"])
@pytest.mark.parametrize("total", ["Combined uncertainty", "Razem"])
@pytest.mark.parametrize(
    "sheet",
    [
        LIMITS + "{}|||{}\nDelta|1.4|k=2|0.70\n{}|||2.818",
        LIMITS.replace("Source|Limit|Distribution|u", "Bron|Grens|Vorm|Waarde")
        + "{}|||{}\nDelta|1.4|k=2|0.70\n{}|||2.818",
        PLAIN + "{}|{}\nDelta|0.70\n{}|2.818",
    ],
)
def test_a_subtotal_of_the_last_few_rows_is_no_row(read, sheet, label, subtotal, total):
    preview = read(sheet.format(label, subtotal, total))
    assert (u_c(preview), preview["proven"]) == ([pytest.approx(WHOLE)], True)
    assert any("Line 5 was left out as a subtotal" in each for each in preview["warnings"])


@pytest.mark.parametrize(
    "sheet",
    [
        LIMITS + "Grupa|||1.30\nDelta|1.4|k=2|0.70",
        PLAIN + "Grupa|1.70\nDelta|0.70",
        LIMITS + "Grupa|2.6|k=2|1.30\nDelta|1.4|k=2|0.70\nCombined uncertainty|||2.818",
    ],
)
def test_a_subtotal_that_may_be_a_row_is_asked_about(read, sheet):
    assert "Is line 5 a subtotal or a row?" in read(sheet)["questions"][0]
    assert u_c(read(sheet, {"1:5.kind": "subtotal"})) == [pytest.approx(WHOLE)]
    assert u_c(read(sheet, {"1:1/all.confirmed": "yes"})) == [pytest.approx(WHOLE)]
    assert u_c(read(sheet, {"1:5.kind": "row"}))[0] > WHOLE + 0.2


@pytest.mark.parametrize(
    "sheet",
    [
        LIMITS + "Epsilon|2.6|k=2|1.30\nDelta|1.4|k=2|0.70",
        LIMITS + "Epsilon|||1.30\nDelta|1.4|k=2|0.70\nCombined uncertainty|||3.103",
        PLAIN + "Epsilon|1.30\nDelta|0.70\nRazem|3.103",
    ],
)
def test_a_row_that_fits_by_chance_is_counted(read, sheet):
    assert u_c(read(sheet)) == [pytest.approx(math.hypot(WHOLE, 1.3))]


def test_a_last_section_with_its_subtotal_is_not_passed_off_as_the_budget(read):
    sheet = "Bron|Grens|Deler|Waarde\nDeel A\nAlfa|4.8|2|2.40\nBeta|0.7|1|0.70\nDeel B\n"
    preview = read(sheet + "Gamma|1.0|2|0.50\nDelta|1.2|1|1.20\nGroep B|||1.300")
    assert u_c(preview) in ([None], [pytest.approx(WHOLE)])


WEIGHTED = (
    "Bron|Grens|Deler|Gevoel|Bijdrage\nAlfa|0.6|2|1|0.300\nBeta|0.693|1.732|1|0.400\nGroep A||||0.500\n"
    "Gamma|0.72|2|2|0.720\nDelta|3.326|1.732|0.5|0.960\nGroep B||||1.200"
)


def test_sections_of_which_one_has_sensitivities_are_one_budget(read):
    assert u_c(read(f"{WEIGHTED}\nTotaal||||1.300")) == [pytest.approx(1.3, rel=1e-3)]
    assert not any(u_c(read(WEIGHTED)))


def test_a_line_of_column_sums_beside_the_true_total_is_no_mistake(read):
    preview = read(f"{LIMITS}Combined uncertainty|||2.73\nTotal|8.2||6.83")
    assert (u_c(preview), preview["proven"]) == ([pytest.approx(math.hypot(2.4, 0.5, 1.2))], True)


@pytest.mark.parametrize("wrapped", ["sep=;\n{}", "```csv\n{}\n```"])
def test_a_line_that_wraps_the_table_is_not_its_title(read, wrapped):
    preview = read(wrapped.format(ROWS.replace("|", ";")))
    assert (preview["document"]["title"], u_c(preview)) == ("Imported budget", [pytest.approx(1.3)])


@pytest.mark.parametrize(
    ("name", "encoding", "is_garbled"),
    [
        ("Кабель", "cp1251", True),
        ("电缆损耗", "gbk", True),
        ("Кабель", "utf-8", False),
        ("Größe", "cp1252", False),
    ],
)
def test_names_in_another_code_page_are_warned_of(read, name, encoding, is_garbled):
    preview = read(ROWS.replace("Alpha", name).encode(encoding))
    assert u_c(preview) == [pytest.approx(1.3)]
    assert any("garbled" in each for each in preview["warnings"]) == is_garbled
