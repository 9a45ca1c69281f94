import math
from contextlib import suppress

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from budgets.metrology import InputError

HEADINGS = "Source|Value (dB)|Distribution|Divisor|u|ci|ci u"
DIVISORS = {"normal": 2, "rectangular": math.sqrt(3), "triangular": math.sqrt(6), "U-shaped": math.sqrt(2)}
quick = settings(max_examples=150, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))


def kinds(preview):
    return [(finding["kind"], finding["line"]) for finding in preview["findings"]]


@pytest.mark.parametrize(
    ("line", "kind"),
    [
        ("A|1.5|rectangular|2|0.75|1|0.75", "divisor"),
        ("A|1.5|triangular|√3|0.87|1|0.87", "divisor"),
        ("A|1.5|normal k=2|1|1.5|1|1.5", "divisor"),
        ("A|1.5|normal|1.732|0.87|1|0.87", "divisor"),
        ("A|1.5|rectangular|√3|0.78|1|0.78", "u"),
        ("A|0.3|rectangular|√3|0.15|1|0.15", "u"),
        ("A|1.5|rectangular|√3|0.87|2|0.87", "contribution"),
        ("A|0|rectangular|√3|0.10|1|0.10", "u"),
    ],
)
def test_one_mistake_gives_one_finding_though_the_totals_carry_it(read, line, kind):
    u_c = math.hypot(0.5, float(line.split("|")[-1]))
    table = (
        f"{HEADINGS}\n{line}\nB|1|normal|2|0.50|1|0.50\nCombined||||||{u_c:.2f}\nExpanded||||||{2 * u_c:.2f}"
    )
    assert kinds(read(table)) == [(kind, 2)]


def test_findings_name_their_cause_and_gaps_stand_apart(read, faulty_sheet):
    preview = read(faulty_sheet.encode())
    divisor, total = (finding["message"] for finding in preview["findings"])
    assert "has the divisor √2, not √3" in divisor
    assert "leaves out the last row, “Site imperfections”" in total
    assert preview["result"]["miu"]["U"] == pytest.approx(2 * math.sqrt(1 + 1 / 2 + 16 / 6))
    gaps = {gap["quantity"] for gap in preview["gaps"]}
    assert "cable-attenuation" in gaps
    assert not gaps & {"mismatch", "site", "transducer-factor"}


def test_a_plain_sum_is_named_as_such(read):
    (finding,) = read("Source|Value|Distribution|u\nA|6|k=2|3\nB|8|k=2|4\nCombined uncertainty|||7.00")[
        "findings"
    ]
    assert (finding["recomputed"], "plain sum" in finding["message"]) == (5, True)


def test_a_wrong_expanded_uncertainty_is_found_under_a_right_combined_one(read):
    table = (
        "Source|Value|Distribution|u\nA|6|k=2|3\nB|8|k=2|4\nCombined "
        "uncertainty|||5.00\nExpanded (k=2)|||9.80"
    )
    assert kinds(read(table)) == [("total", 5)]


@quick
@given(
    rows=st.lists(
        st.tuples(st.integers(1, 60), st.sampled_from(list(DIVISORS)), st.sampled_from([1, 0.5, 2])),
        min_size=1,
        max_size=15,
    ),
    decimals=st.integers(1, 3),
    carried=st.booleans(),
)
def test_rounding_alone_is_never_a_finding(read, rows, decimals, carried):
    def rounded(value):
        return round(value, decimals) if carried else value

    lines, sizes = [HEADINGS], []
    for at, (tenths, distribution, weight) in enumerate(rows):
        divisor = round(DIVISORS[distribution], 2)
        u = rounded(tenths / 10 / (divisor if carried else DIVISORS[distribution]))
        sizes.append(rounded(u * weight))
        lines.append(
            "Row "
            f"{at}|{tenths / 10}|{distribution}|{divisor}|{u:.{decimals}f}|{weight}|{sizes[-1]:.{decimals}f}"
        )
    u_c = rounded(math.hypot(*sizes))
    lines += [f"Combined||||||{u_c:.{decimals}f}", f"Expanded||||||{2 * u_c:.{decimals}f}"]
    assert read("\n".join(lines))["findings"] == []


def test_columns_lines_rows_and_scope_can_all_be_corrected(read):
    table = "What|Old|New|Kind\nAntenna factor|9|2|k=2\nIgnore me|5|5|R\nDrift|1|?|R"
    corrections = {
        "1:1.kind": "heading",
        "1:1:B.role": "ignore",
        "1:1:C.role": "limits",
        "1:3.kind": "note",
        "1:1/all.low": "30 MHz",
        "1:1/all.high": "1 GHz",
        "1:1/all.rationale": "From the earlier sheet",
        "1:1/all:4.limits": "+1/-3",
        "1:1/all:4.distribution": "u-shaped",
        "1:1/all:4.covers": "mismatch site",
    }
    preview = read(table, corrections)
    assert preview["result"]["miu"]["U"] == pytest.approx(2 * math.sqrt(1 + 2))
    assert preview["document"]["measurement_type"] == "radiated-oats-sac"
    assert {row["rationale"] for row in preview["document"]["contributions"]} == {"From the earlier sheet"}
    assert not {"mismatch", "site"} & {gap["quantity"] for gap in preview["gaps"]}


def test_a_correction_that_cannot_be_read_is_a_problem_of_its_row(read):
    problems = read("Source|Value|Distribution\nDrift|1|R", {"1:1/all:2.limits": "much"})["problems"]
    assert problems == ["Row 1, limits: “much” is not a number"]


PIECES = [
    *(
        "Source",
        "Value",
        "Distribution",
        "Divisor",
        "u",
        "ci",
        "k",
        "+",
        "-",
        "Unit",
        "dof",
        "Symbol",
        "Factor",
        "Covers",
    ),
    *(
        "30-200 MHz",
        "3 m",
        "H",
        "",
        "",
        "0",
        "1",
        "-1",
        "1e30",
        "1e-99",
        "0,5",
        "1/0",
        "√0",
        "±",
        "5 %",
        "n/a",
        "k=0",
    ),
    *(
        "normal",
        "R",
        "U",
        "Mismatch",
        "Total",
        "Expanded uncertainty (SCU)",
        "MIU",
        "Combined",
        "U = 3",
        "Title: x",
    ),
    *(
        "Format",
        "emclab-budget/1",
        "Data key",
        "emclab: details",
        "emclab: readings",
        "normal 200 %",
        "k=0 99.99999 %",
    ),
]


@quick
@given(st.lists(st.lists(st.sampled_from(PIECES), max_size=7), max_size=8), st.sampled_from(["", HEADINGS]))
def test_no_table_gives_anything_but_a_preview_or_a_refusal(read, lines, headings):
    with suppress(InputError):
        preview = read("\n".join([headings, *map("|".join, lines)]))
        assert len(preview["budgets"][0]["row_keys"]) == len(preview["document"]["contributions"])
