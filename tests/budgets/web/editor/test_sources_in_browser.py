"""Without dV_sw, Table A.2 has u_c² = 2.9742 dB²."""

import pytest
from playwright.sync_api import expect

from budgets.metrology.calculators import CALCULATORS
from budgets.services.budgets import workflow

pytestmark = [pytest.mark.browser, pytest.mark.django_db(transaction=True)]


def test_a_table_gives_the_worst_frequency_and_a_split(editor, page, stored_row):
    panel = editor.choose_source("dV_sw", "A table against frequency")
    lines = panel.get_by_label("Limits by frequency")
    lines.fill("0,15\t0,5\n10\t0,5\n10\t4")
    expect(panel.locator(".error")).to_contain_text("line 1: give the unit of “0,15”")
    panel.get_by_label("Frequencies are in").select_option("MHz")
    expect(panel.locator(".error")).to_contain_text("has no values for 10 MHz to 30 MHz")
    lines.fill(lines.input_value() + "\n30\t4")
    expect(editor.u_lab).to_have_text("5.28")  # 2√(2.9742 + 2²)
    expect(editor.field("Limits of dV_sw")).to_have_value("±4")
    expect(page.locator("#worst")).to_contain_text("10 MHz")
    expect(page.locator("#analysis .plot").first).to_contain_text("cispr")
    page.get_by_role("button", name="Save and split").click()
    page.wait_for_url("**/variants/?split=*")
    assert stored_row("dV_sw")["by_frequency"] == [
        [15e4, 0.5, 0.5],
        [1e7, 0.5, 0.5],
        [1e7, 4, 4],
        [3e7, 4, 4],
    ]


def test_pasted_readings_give_a_type_a_row(editor, page, stored_row):
    panel = editor.choose_source("V_r", "Repeated readings (Type A)")
    readings = panel.get_by_label("Readings", exact=True)
    panel.get_by_label("A test result is").select_option("single")
    readings.fill("45,2")
    expect(panel.locator(".error")).to_contain_text("a single reading")
    expect(readings).to_have_attribute("aria-invalid", "true")
    readings.fill("45,2\n45,6\n44,9\n45,4\n45,1\n")
    expect(editor.u("V_r")).to_have_text("0.382")  # s = 0.27019, times η(4) = √2
    expect(panel.locator(".working svg").first).to_be_visible()
    panel.get_by_label("A test result is").select_option("mean")
    panel.get_by_label("Allow for a small sample").select_option("dof")
    expect(editor.u("V_r")).to_have_text("0.121")  # s/√5
    editor.save()
    page.reload()
    expect(editor.u("V_r")).to_have_text("0.121")
    assert stored_row("V_r")["readings"] == [45.2, 45.6, 44.9, 45.4, 45.1]


def test_the_mismatch_row_is_offered_its_calculator_first(editor, stored_row):
    """IEC TR 61000-1-6 Table 3: +0.626/−0.675 dB, and u = 0.460 dB."""
    panel = editor.choose_source("dM", "Mismatch")
    expect(panel.locator("option").first).to_have_text("Mismatch")
    expect(editor.panel("dM").locator(".faults")).to_contain_text("match of the receiver")
    panel.get_by_label("Source", exact=True).select_option("known")
    panel.get_by_label("Between them").select_option("magnitudes")
    for label, text in {
        "Match of the source": "0,2",
        "Match of the receiver": "0.333",
        "|S11|": "0.056",
        "|S22|": "0.032",
        "|S21|": "8.9",
    }.items():
        panel.get_by_label(label).fill(text)
    expect(panel.locator(".field", has_text="|S21|").locator(".error")).to_contain_text("at most 1")
    panel.get_by_label("|S21|").fill("0.89")
    expect(editor.field("Limits of dM")).to_have_value("+0.626/−0.675")
    expect(editor.u("dM")).to_have_text("0.460")
    expect(panel.locator(".working")).to_contain_text("Γr")
    # What no longer applies is kept on the page, and left out of the budget.
    panel.get_by_label("Between them").select_option("none")
    editor.save()
    assert "s21" not in stored_row("dM")["calculator"]
    assert "example" not in stored_row("dM")


def test_every_calculator_has_a_form_and_typed_limits_survive_trying_them(editor):
    panel = editor.choose_source("dV_sw", "Resolution")
    panel.get_by_label("Last digit shown").fill("0,1")
    expect(editor.field("Distribution of dV_sw")).to_have_value("rectangular")
    for key, calculator in CALCULATORS.items():
        editor.field("Value comes from, for dV_sw").select_option(f"calculator-{key}")
        for first in calculator.inputs[:1]:
            expect(panel.locator(".inputs label").first).to_contain_text(first.label)
    expect(editor.u_lab).to_have_text("—")
    editor.field("Value comes from, for dV_sw").select_option(label="Typed limits")
    expect(editor.u_lab).to_have_text("3.59")
    editor.field("Distribution of dV_sw").select_option(label="Rectangular")
    expect(editor.u("dV_sw")).to_have_text("0.577")


def test_a_row_takes_the_u_c_of_an_approved_budget(editor, page, budget_in, stored_row):
    approved = budget_in("approved")
    page.reload()
    editor.choose_source("dV_sw", "Another budget").get_by_label("Budget", exact=True).select_option(
        approved.reference
    )
    expect(editor.u("dV_sw")).to_have_text("1.80")
    editor.save()
    assert stored_row("dV_sw")["calculator"] == {"name": "budget", "budget": approved.reference}


@pytest.fixture
def power(editor, engineer):
    """V = 10 V ± 1 % and R = 50 Ω ± 2 %, each a standard uncertainty."""
    rows = [
        {
            "symbol": symbol,
            "name": symbol,
            "estimate": estimate,
            "distribution": "normal",
            "k": 1,
            "plus": u,
            "minus": u,
        }
        for symbol, estimate, u in (("V", 10, 0.1), ("R", 50, 1))
    ]
    document = {"format": "emclab-budget/1", "title": "Power", "measurement_type": "general", "unit": "W"}
    revision = workflow.create_budget(user=engineer, document=document | {"contributions": rows})
    editor.open(revision)
    editor.page.get_by_text("Model and correlations", exact=True).click()
    editor.field("Model equation").fill("V^2 / R")
    expect(editor.u_lab).to_have_text("0.113")  # 2√(0.04² + 0.04²)
    return revision


def test_a_model_computes_the_sensitivities(editor, page, power):
    expect(editor.field("Sensitivity of R")).to_have_value("−0.04")
    expect(editor.field("Sensitivity of R")).not_to_be_editable()
    editor.field("Estimate of V").fill("20")
    expect(editor.field("Sensitivity of V")).to_have_value("0.8")
    expect(page.locator("#estimate")).to_contain_text("8")
    editor.field("Model equation").fill("V^2 / Z")
    expect(page.locator("#model .error")).to_contain_text("Z")
    expect(editor.field("Sensitivity of V")).to_have_value("")
    expect(editor.u("V")).to_have_text("0.100")


def test_correlations_and_a_coverage_probability_are_saved(editor, page, power):
    editor.press("Add a correlation")
    editor.field("First row of correlation 1").select_option("V")
    editor.field("Second row of correlation 1").select_option("R")
    editor.field("Coefficient of correlation 1").fill("2")
    expect(page.locator("#model fieldset .error")).to_be_visible()
    editor.field("Coefficient of correlation 1").fill("0,5")
    expect(editor.u_lab).to_have_text("0.0800")  # 2√(0.04² + 0.04² − 0.04²)
    editor.field("Coverage").fill("99 %")
    expect(editor.u_lab).to_have_text("0.103")  # 2.576 × 0.04
    editor.save()
    power.refresh_from_db()
    assert (power.document["correlations"], power.document["model"]) == ([["V", "R", 0.5]], "V^2 / R")
    editor.press("Remove correlation 1")
    expect(editor.u_lab).to_have_text("0.146")


def test_a_renamed_row_is_renamed_in_the_model_and_the_correlations(editor, page, power):
    editor.press("Add a correlation")
    editor.field("First row of correlation 1").select_option("V")
    editor.field("Second row of correlation 1").select_option("R")
    editor.field("Coefficient of correlation 1").fill("0,5")
    editor.field("Symbol of V").select_text()
    page.keyboard.press("Backspace")
    # On its way the symbol is empty, and then that of the other row.
    page.keyboard.type("R_v")
    expect(editor.field("Model equation")).to_have_value("R_v^2 / R")
    editor.save()
    power.refresh_from_db()
    assert power.document["correlations"] == [["R_v", "R", 0.5]]
    page.keyboard.press("Control+z")
    expect(editor.field("Model equation")).to_have_value("V^2 / R")
    expect(editor.field("First row of correlation 1")).to_have_value("V")


def test_monte_carlo_runs_on_demand_and_never_outlives_its_inputs(editor, page, power):
    result = page.locator("#monte-carlo-result")
    editor.field("Trials").fill("1e9")
    expect(page.locator("#monte-carlo .error")).to_contain_text("Trials")
    editor.field("Trials").fill("50 000")
    editor.press("Run Monte Carlo")
    expect(result.locator("svg").first).to_be_visible()
    editor.save()
    expect(result.locator("svg").first).to_be_visible()
    power.refresh_from_db()
    assert power.document["monte_carlo"] == {"trials": 50000, "seed": 1}
    editor.field("Limits of V").fill("0.2 W")
    expect(result).to_be_empty()


def test_the_exact_interval_advice_and_fishbone_follow_the_typing(editor, page):
    analysis = page.locator("#analysis")
    expect(analysis).to_contain_text("3.49")  # the exact 95 % half-width of Table A.2
    expect(page.locator("[data-analysis=causes] svg").first).to_contain_text("Mismatch")
    editor.field("Target U").fill("3,5 dB")
    expect(page.locator("#improving")).to_contain_text("Reaches 3.5 dB if it shrinks")
    editor.field("Target U").fill("low")
    expect(page.locator("#target-error")).to_contain_text("not a number")
    editor.field("Limits of dV_sw").fill("")
    expect(analysis.locator("svg")).to_have_count(0)
