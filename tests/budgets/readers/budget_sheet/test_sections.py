"""Subtotals above their rows, budgets that go on after a total, unlabelled U, and sheets that run across."""

from itertools import product

import pytest

HEADINGS = ["Source|Value (dB)|Distribution|u (dB)", "Źródło|Wartość|Rozkład|Niepewność"]
# Their root sums of squares are 0.5, 1.2 and 3.12, and together 3.38. The first two give 1.3.
FIRST = "Alpha|0.6|k=2|0.300\nBeta|0.8|k=2|0.400"
LONE = "Gamma|2.4|k=2|1.200"
LAST = "Delta|2.4|k=2|1.200\nEpsilon|5.76|k=2|2.880"
TOTALS = "Combined uncertainty|||3.380\nExpanded uncertainty (k=2)|||6.76"
SO_FAR = f"{FIRST}\n{LONE}\nCombined uncertainty|||1.300\nExpanded uncertainty (k=2)|||2.60"


def outcome(preview):
    return [
        (each["result"] and round(each["result"]["miu"]["U"], 3), each["proven"])
        for each in preview["budgets"]
    ]


@pytest.mark.parametrize(
    ("headings", "totals"), [(HEADINGS[0], ""), *product(HEADINGS, [TOTALS, "Razem|||3.380"])]
)
@pytest.mark.parametrize(
    "body",
    [
        f"Tor|||0.500\n{FIRST}\nOdbiornik|||1.200\n{LONE}\nSieć|||3.120\n{LAST}",
        f"A\n{FIRST}\nSubtotal|||0.500\nB\n{LAST}\nSubtotal|||3.120\nC\n{LONE}\nSubtotal|||1.200",
    ],
)
def test_the_sum_of_a_section_is_no_row(read, headings, body, totals):
    assert outcome(read(f"{headings}\n{body}\n{totals}")) == [(6.76, bool(totals))]


@pytest.mark.parametrize("label", ["Total type A", "Razem A"])
def test_the_sum_of_a_section_of_one_row_is_not_counted_again(read, label):
    text = f"{HEADINGS[0]}\nType A\n{LONE}\n{label}|||1.200\nType B\n{FIRST}\n{LAST}\n"
    assert outcome(read(text + TOTALS)) == [(6.76, True)]
    assert outcome(read(text)) in ([(6.76, False)], [(None, False)])


def test_a_row_that_states_only_its_u_counts_though_it_equals_its_neighbour(read):
    text = f"{HEADINGS[0]}\n{FIRST}\n{LONE}\nDelta|||1.200\nEpsilon|5.76|k=2|2.880"
    assert outcome(read(text)) == [(6.76, False)]


def test_a_head_over_rows_that_state_only_their_u_is_found(read):
    text = "Source|u (dB)\nPath|1.300\nAlpha|0.500\nBeta|1.200\nGamma|3.120"
    assert outcome(read(f"{text}\nCombined uncertainty|3.380")) == [(6.76, True)]
    assert "line 2 a subtotal" in read(text)["questions"][0]


@pytest.mark.parametrize("headings", HEADINGS)
@pytest.mark.parametrize("between", ["", "\nFurther contributions\n", f"\n{HEADINGS[0]}\n"])
@pytest.mark.parametrize("totals", [TOTALS, "Razem|||3.380"])
def test_a_budget_goes_on_if_a_later_total_needs_all_its_rows(read, headings, between, totals):
    between = between.replace(HEADINGS[0], headings)
    found = outcome(read(f"{headings}\n{SO_FAR}\n{between}{LAST}\n{totals}"))
    assert found == [(6.76, True)] or (headings != HEADINGS[0] and not any(U for U, _ in found))


def test_rows_after_a_total_with_none_of_their_own_are_asked_about(read):
    text = f"{HEADINGS[0]}\n{SO_FAR}\n{LAST}"
    assert outcome(read(text)) == [(None, False)] * 2
    assert outcome(read(text, {"1:5.kind": "subtotal", "1:6.kind": "subtotal"})) == [(6.76, False)]
    assert outcome(read(f"{text}\nCombined uncertainty|||3.120")) == [(2.6, True), (6.24, True)]


@pytest.mark.parametrize("headings", HEADINGS)
@pytest.mark.parametrize(
    ("below", "expected"),
    [
        ("Expanded k=1.64|||2.13", (2.132, True)),
        ("Rozszerzona k=1.64|||2.13", (2.132, True)),
        ("Total uncertainty (k=1.64)|||2.13", (2.132, True)),
        ("Współczynnik|||1.64\nRozszerzona|||2.13", (2.132, True)),
        ("Rozszerzona|||2.13", (None, False)),
        ("Expanded k=2|||4.2", (2.6, False)),
        ("Rozszerzona k=2|||4.2", (2.6, False)),
        ("Coverage factor|||1.64", (2.132, True)),
    ],
)
def test_a_figure_below_the_rows_is_tested_as_k_times_u_c(read, headings, below, expected):
    preview = read(f"{headings}\n{FIRST}\n{LONE}\nCombined|||1.300\n{below}")
    assert outcome(preview) == [expected]
    assert [each["stated"] for each in preview["findings"]] == [4.2] * ("4.2" in below)


def test_u_cispr_is_no_total(read):
    text = f"{HEADINGS[0]}\n{FIRST}\n{LONE}\nCombined|||1.300\nU_cispr (k=2)|||3.9"
    assert outcome(read(text)) == [(2.6, True)]


@pytest.mark.parametrize("headings", HEADINGS)
@pytest.mark.parametrize("labels", [("uc", "U (k=2)"), ("Złożona", "Rozszerzona")])
@pytest.mark.parametrize("corrections", [None, {"1.across": "yes"}])
def test_a_budget_across_the_page_is_turned_and_proven(read, headings, labels, corrections):
    rows = [line.split("|") for line in f"{headings}\n{FIRST}\n{LONE}\n{LAST}".splitlines()]
    text = "\n".join(map("|".join, zip(*rows, strict=True))) + "\n\n{}|3.380\n{}|6.76".format(*labels)
    preview = read(text, corrections)
    assert outcome(preview) == [(6.76, True)]
    assert not any("not used" in each for each in preview["warnings"])


def test_two_digits_are_enough_to_doubt_the_last_line_of_a_section(read):
    text = "Source|u (dB)\nPart A\nAlpha|0.63\nBeta|0.36\nGrupa A|0.72\nPart B\nGamma|0.35\nDelta|1.11"
    assert "line 5 a subtotal" in read(text)["questions"][0]


def test_the_subtotal_of_the_last_section_proves_no_budget(read):
    first = "A\nAlpha|2.17|1.732|1.25|1.57\nBeta|2.82|1.414|1.99|3.98\nGamma|1.1|1.414|0.78|0.60"
    second = "B\nDelta|1.3|1.414|0.92|0.84\nEpsilon|2.25|1.414|1.59|2.53\nGrupa B|||1.84"
    third = "C\nZeta|1.27|1|1.27|1.61\nEta|1.32|1|1.32|1.74\nGrupa C|||1.83"
    text = f"Źródło|Granica|Dzielnik|Niepewność|Wariancja\n{first}\n{second}\n{third}"
    assert not any(U for U, _ in outcome(read(text)))
