"""Expected values are closed forms of the tables given, or the checks of IEC TR 61000-1-6 Table 3."""

from math import hypot, log10, sqrt

import pytest

from budgets.services.budgets.evaluating import evaluate_document, evaluate_draft
from budgets.services.equipment import instruments

approx = pytest.approx
pytestmark = pytest.mark.usefixtures("lab")


def row_of(document):
    evaluated = evaluate_draft(document)
    assert evaluated.result, evaluated.obstacles
    return evaluated.result_data["contributions"][0]


def fault_of(document):
    [fault] = evaluate_draft(document).obstacles
    return fault.message


def flat(table, quantity, value, **details):
    return table(quantity, [value, value], [1, 1000], **details)


@pytest.mark.parametrize(
    ("mhz", "expanded"),
    [((30, 200), 1.4), ((100, 150), 0.8), ((99, 150), 1.0), ((45, 50), 1.2), ((100, 151), 1.0)],
)
def test_the_band_takes_the_widest_uncertainty_that_reaches_into_it(
    antenna, linked, factor_link, mhz, expanded
):
    assert evaluate_draft(linked(factor_link, mhz)).result_data["miu"]["U"] == approx(expanded)


def test_a_table_is_never_extrapolated(antenna, linked, factor_link):
    document = linked(factor_link, (25, 300))
    assert evaluate_draft(document).result is None
    assert "leaves out 25 MHz to 30 MHz and 200 MHz to 300 MHz" in fault_of(document)


def test_several_coverage_factors_are_scaled_to_one(instrument, table, linked, factor_link):
    instrument("antenna", table(uncertainty=[1.5, 1.2, 1, 1, 1, 1], k=[3, 2, 2, 2, 2, 2]))
    assert row_of(linked(factor_link))["u"] == approx(0.6)


@pytest.mark.parametrize(("mhz", "u"), [((30, 99), 0.4), ((30, 100), 0.6), ((101, 200), 0.6)])
def test_uncertainty_per_range_takes_the_wider_on_the_step(instrument, table, linked, factor_link, mhz, u):
    instrument(
        "antenna", table(uncertainty=None, uncertainty_ranges=[[100e6, 200e6, 1.2], [30e6, 100e6, 0.8]])
    )
    assert row_of(linked(factor_link, mhz))["u"] == approx(u)


def test_an_uncorrected_deviation_joins_the_row(instrument, table, linked):
    instrument("attenuator", table("loss", [10.1, 9.7, 10.9], [30, 100, 300], uncertainty=0.2, k=2))
    link = {"kind": "certificate", "instrument": "attenuator", "quantity": "loss", "nominal": 10}
    assert row_of(linked(link | {"corrected": True}, (30, 250)))["u"] == approx(0.1)
    # At the band's end the loss is 10.6 dB.
    assert row_of(linked(link | {"corrected": False}, (30, 250)))["u"] == approx(hypot(0.1, 0.6 / sqrt(3)))


@pytest.mark.parametrize(("mhz", "step"), [((30, 200), 2.7), ((30, 40), 1.5), ((70, 90), 0.8)])
def test_interpolation_error_is_half_the_largest_step(antenna, linked, mhz, step):
    link = {"kind": "interpolation", "instrument": "antenna", "quantity": "antenna-factor"}
    assert row_of(linked(link, mhz))["u"] == approx(step / 2 / sqrt(3))


def test_drift_is_entered_until_there_is_a_history(antenna, certify, table, linked):
    link = {"kind": "drift", "instrument": "antenna", "quantity": "antenna-factor"}
    assert "enter the drift" in fault_of(linked(link))
    assert row_of(linked(link | {"assumed": 0.25}))["plus"] == 0.25
    certify(antenna, table(values=[13.9, 12.1, 9.4, 10.2, 12.9, 15.3]), days_ago=500)
    certify(antenna, table(values=[14.1, 12.1, 9.4, 10.2, 12.8, 15.3]), days_ago=900)
    document = linked(link | {"assumed": 0.25})
    assert row_of(document)["plus"] == approx(0.3)
    assert row_of(linked(link, (100, 200)))["plus"] == approx(0.1)
    assert evaluate_draft(document).obstacles == [], "the earlier certificates have expired, as they should"


def test_a_data_sheet_tolerance_follows_its_ranges(instrument, engineer, linked):
    receiver = instrument("receiver")
    for low, high, plus in ((9e3, 30e6, 2), (30e6, 1e9, 0.5), (2e9, 3e9, 1)):
        instruments.add_tolerance(
            user=engineer, instrument=receiver, name="Level", plus=plus, minus=plus, low_hz=low, high_hz=high
        )
    link = {"kind": "tolerance", "instrument": "receiver", "tolerance": "Level"}
    assert row_of(linked(link))["u"] == approx(0.5 / sqrt(3))
    assert row_of(linked(link, (1, 200)))["u"] == approx(2 / sqrt(3))
    assert "leaves out 1 GHz to 2 GHz" in fault_of(linked(link, (30, 2500)))
    assert "leaves out" in fault_of(linked(link, (1200, 1500)))


def test_mismatch_through_a_cable_gives_the_published_limits(instrument, table, linked):
    instrument("antenna", flat(table, "vswr", 1.5))
    instrument("receiver", flat(table, "s11", 0.333, unit="1"))
    ports = [
        flat(table, name, 20 * log10(value))
        for name, value in {"s11": 0.056, "s22": 0.032, "s21": 0.89}.items()
    ]
    instrument("cable", *ports)
    row = row_of(
        linked({"kind": "mismatch", "source": "antenna", "between": ["cable"], "receiver": "receiver"})
    )
    assert (row["plus"], row["minus"], row["u"]) == approx((0.626, 0.675, 0.460), abs=6e-4)


@pytest.mark.parametrize("kind", ["amn", "clamp"])
def test_an_amn_or_clamp_reflects_fully_whatever_its_certificate_says(instrument, table, linked, kind):
    instrument(kind, flat(table, "vswr", 1.1))
    instrument("receiver", flat(table, "s11", 0.09, unit="1"))
    instrument("attenuator", flat(table, "loss", 10), flat(table, "return-loss", 26))
    link = {"kind": "mismatch", "source": kind, "receiver": "receiver"}
    row = row_of(linked(link))
    assert (row["plus"], row["minus"]) == approx((0.749, 0.819), abs=6e-4)
    x = (10 ** (-26 / 20) + 0.1) * 0.09
    assert row_of(linked(link | {"between": ["attenuator"]}))["plus"] == approx(20 * log10(1 + x))


def test_two_cables_count_every_pair_of_reflections(instrument, table, linked):
    for kind in ("antenna", "receiver"):
        instrument(kind, flat(table, "s11", 0.01, unit="1"))
    for kind in ("cable", "filter"):
        instrument(kind, flat(table, "return-loss", 40))
    link = {"kind": "mismatch", "source": "antenna", "between": ["cable", "filter"], "receiver": "receiver"}
    # With no loss, three ports look forward and three back: six pairs of 0.01 × 0.01, to first order.
    assert row_of(linked(link))["plus"] == approx(20 * log10(1 + 6e-4), rel=1e-3)


def test_mismatch_follows_the_antenna_and_the_data_sheet(instrument, table, engineer, linked):
    instrument("antenna", table("vswr", [4.6, 3.1, 2.0, 1.6, 1.8, 2.2]))
    link = {"kind": "mismatch", "source": "antenna", "receiver": "receiver"}
    receiver = instrument("receiver")
    assert "has no S11, VSWR or return loss" in fault_of(linked(link))
    instruments.add_tolerance(user=engineer, instrument=receiver, name="Input", is_vswr=True, plus=2)
    assert evaluate_draft(linked(link)).result_data["worst_band_hz"][0] == 30e6
    assert row_of(linked(link))["minus"] == approx(-20 * log10(1 - 3.6 / 5.6 / 3))


def test_a_reflection_above_one_and_an_amplifier_between_are_refused(instrument, table, linked):
    instrument("antenna", flat(table, "s11", 0.2))
    instrument("receiver", flat(table, "vswr", 2))
    instrument("preamplifier")
    link = {"kind": "mismatch", "source": "antenna", "receiver": "receiver"}
    assert "|Γ| above 1" in fault_of(linked(link))
    assert "a row of its own" in fault_of(linked(link | {"between": ["preamplifier"]}))


def test_the_budgets_polarisation_picks_the_table(instrument, table, linked, factor_link):
    instrument("antenna", table(polarisation="horizontal"), table(polarisation="vertical", uncertainty=2))
    assert row_of(linked(factor_link, polarisation="vertical"))["plus"] == 2
    assert "several tables" in fault_of(linked(factor_link))
    assert "no certificate" in fault_of(
        linked(factor_link | {"table": "horizontal"}, polarisation="vertical")
    )


def test_decibels_do_not_pass_for_percent(antenna, linked, factor_link):
    assert "are in dB, but the budget is in %" in fault_of(linked(factor_link, unit="%"))


def test_a_newer_certificate_without_the_table_is_pointed_out(antenna, certify, linked, factor_link):
    certify(antenna, days_ago=1)
    assert "so that of C-1 is used" in evaluate_draft(linked(factor_link)).notes[0]


def test_a_draft_stores_the_link_and_none_of_its_values(antenna, linked, factor_link):
    resolved = evaluate_draft(linked(factor_link)).document.as_dict()
    assert resolved["traceability"][0]["certificate"] == "C-1"
    typed = evaluate_draft(resolved).typed.as_dict()
    assert "traceability" not in typed
    assert {"by_frequency", "basis", "distribution"}.isdisjoint(typed["contributions"][0])


def test_a_row_from_another_lab_keeps_its_values_but_cannot_be_approved(antenna, linked, factor_link):
    exported = evaluate_draft(linked(factor_link)).document.as_dict()
    antenna.delete()
    assert (
        evaluate_draft(exported).result_data["miu"]["U"]
        == evaluate_document(exported)["miu"]["U"]
        == approx(1.4)
    )
    assert "no instrument “antenna”" in fault_of(exported)


def test_evaluating_without_storing_follows_links_too(antenna, linked, factor_link):
    assert evaluate_document(linked(factor_link))["miu"]["U"] == approx(1.4)
