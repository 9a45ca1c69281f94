"""Certificates as they really arrive: partial, split, on one day, corrected and deleted."""

from math import log10, sqrt

import pytest
from django.utils import timezone

from budgets.services.budgets import workflow
from budgets.services.budgets.contents import contents_of
from budgets.services.budgets.evaluating import evaluate_document, evaluate_draft
from budgets.services.budgets.staleness import describe_current_u_lab, stale_reasons
from budgets.services.equipment import certificates, instruments
from emclab.errors import WrongState

approx = pytest.approx
pytestmark = pytest.mark.usefixtures("lab", "quick_reports")
DRIFT = {"kind": "drift", "instrument": "antenna", "quantity": "antenna-factor"}
MISMATCH = {"kind": "mismatch", "source": "antenna", "receiver": "receiver"}


def row_of(document):
    return evaluate_draft(document).result_data["contributions"][0]


def fault_of(document):
    return evaluate_draft(document).obstacles[0].message


def flags(revision, today=None):
    return stale_reasons(type(revision).objects.get(pk=revision.pk), today or timezone.localdate())


def flat(table, quantity, value, **details):
    return table(quantity, [value, value], [1, 1000], **details)


@pytest.fixture
def built_on(linked):
    def document(revision):
        calculator = {"name": "budget", "budget": revision.budget.reference}
        return linked(
            {}, contributions=[{"symbol": "x", "name": "x", "rationale": "Test", "calculator": calculator}]
        )

    return document


def test_a_history_of_part_of_the_band_does_not_replace_the_assumed_drift(antenna, certify, table, linked):
    certify(antenna, table(values=[13.5, 12.1], mhz=[30, 40]), days_ago=500)
    assert "only once for 40 MHz to 200 MHz" in fault_of(linked(DRIFT))
    assert row_of(linked(DRIFT | {"assumed": 0.5}))["plus"] == 0.5
    assert row_of(linked(DRIFT | {"assumed": 0.05}))["plus"] == approx(0.1)
    assert row_of(linked(DRIFT | {"assumed": 0.5}, (30, 40)))["plus"] == approx(0.1)


def test_drift_reaches_past_a_certificate_of_another_range(antenna, certify, table, linked):
    certify(antenna, table(values=[20, 21], mhz=[300, 400]), days_ago=500)
    certify(antenna, table(values=[13.6, 12.1, 9.8, 10.2, 12.9, 15.3]), days_ago=900)
    row = row_of(linked(DRIFT))
    assert row["plus"] == approx(0.4)
    assert "at 60 MHz, from C-3 to C-1" in row["basis"]


def test_drift_says_when_it_rests_on_interpolation(antenna, certify, table, linked):
    certify(antenna, table(values=[13.6, 10.2, 15.3], mhz=[30, 100, 200]), days_ago=500)
    assert "C-2 has no point at that frequency" in row_of(linked(DRIFT))["basis"]


def test_two_certificates_of_one_day_show_no_drift_over_time(antenna, certify, table, linked):
    certify(antenna, table())
    assert row_of(linked(DRIFT | {"assumed": 0.5}))["plus"] == 0.5


def test_polarisations_on_separate_certificates_are_kept_apart(
    instrument, certify, table, linked, factor_link
):
    antenna = instrument("antenna", table(polarisation="horizontal", uncertainty=2))
    assert "answers for both" in evaluate_draft(linked(factor_link)).notes[0]
    certify(antenna, table(values=[9] * 6, polarisation="vertical"), days_ago=99)
    assert "several tables" in fault_of(linked(factor_link))
    assert row_of(linked(factor_link, polarisation="horizontal"))["plus"] == 2


def test_drift_never_compares_tables_with_different_labels(instrument, certify, table, linked):
    antenna = instrument("antenna", table(label="3 m"))
    certify(antenna, table(values=[9] * 6, label="10 m"), days_ago=500)
    assert "enter the drift" in fault_of(linked(DRIFT))


def test_an_uncorrected_deviation_sees_both_sides_of_a_step(instrument, table, linked):
    instrument("cable", table("loss", [0, 2, 1, 1], [30, 100, 100, 200], uncertainty=0.2, k=2))
    link = {"kind": "certificate", "instrument": "cable", "quantity": "loss", "corrected": False}
    assert row_of(linked(link))["uncorrected"] == 2


def test_a_correction_keeps_its_place_within_a_day(antenna, certify, table, linked, factor_link, engineer):
    as_found = antenna.certificates.get()
    certify(antenna, table(uncertainty=2))
    certificates.replace_certificate(user=engineer, certificate=as_found, reason="Mistyped")
    evaluated = evaluate_draft(linked(factor_link))
    assert evaluated.result_data["miu"]["U"] == 2
    assert "That of C-2, entered last, is used" in evaluated.notes[0]


def test_a_data_sheet_holds_only_while_in_calibration(instrument, certify, engineer, linked, approve):
    receiver = instrument("receiver")
    instruments.add_tolerance(user=engineer, instrument=receiver, name="Level", plus=1, minus=1)
    document = linked({"kind": "tolerance", "instrument": "receiver", "tolerance": "Level"})
    certify(receiver, days_ago=400)
    assert "expired on" in fault_of(document)
    due = certify(receiver, days_ago=10).due_on
    revision = approve(document)
    assert revision.frozen["document"]["traceability"][0]["certificate"] == "C-2"
    assert (flags(revision, due), len(flags(revision, due + due.resolution))) == ([], 1)


def test_a_step_in_the_mismatch_stays_a_step(instrument, table, engineer, linked):
    instrument("antenna", flat(table, "vswr", 3))
    receiver = instrument("receiver")
    for low, high, vswr in ((30e6, 100e6, 3), (100e6, 200e6, 1.5)):
        instruments.add_tolerance(
            user=engineer,
            instrument=receiver,
            name="Input",
            is_vswr=True,
            plus=vswr,
            low_hz=low,
            high_hz=high,
        )
    for hertz, x in ((99e6, 0.25), (100e6, 0.25), (101e6, 0.1)):
        assert evaluate_document(linked(MISMATCH), at=hertz)["miu"]["u_c"] == approx(
            10 * log10((1 + x) / (1 - x)) / sqrt(2)
        )


def test_mismatch_takes_the_worst_of_a_ports_tables(instrument, table, linked):
    instrument(
        "antenna",
        flat(table, "vswr", 3, polarisation="horizontal"),
        flat(table, "vswr", 1.5, polarisation="vertical"),
    )
    instrument("receiver", flat(table, "vswr", 3))
    assert row_of(linked(MISMATCH))["plus"] == approx(20 * log10(1.25))
    assert row_of(linked(MISMATCH, polarisation="vertical"))["plus"] == approx(20 * log10(1.1))


@pytest.mark.parametrize(("end", "other"), [("source", "receiver"), ("receiver", "antenna")])
def test_a_two_port_at_an_end_does_not_hide_what_lies_behind_it(instrument, table, linked, end, other):
    instrument(
        "attenuator",
        flat(table, "s11", 0.05, unit="1"),
        flat(table, "s22", 0.05, unit="1"),
        flat(table, "loss", 10),
    )
    instrument(other, flat(table, "vswr", 3))
    assert row_of(linked(MISMATCH | {end: "attenuator"}))["plus"] == approx(20 * log10(1 + 0.15 * 0.5))


def test_deleting_an_unused_certificate_raises_no_flag(
    antenna, certify, approve, linked, factor_link, engineer
):
    unused = certify(antenna, days_ago=1)
    revision = approve(linked(factor_link))
    certificates.delete_certificate(user=engineer, certificate=unused)
    assert flags(revision) == []


def test_a_twice_corrected_certificate_is_not_a_newer_one(antenna, approve, linked, factor_link, engineer):
    revision, certificate = approve(linked(factor_link)), antenna.certificates.get()
    for _ in range(2):
        certificate = certificates.replace_certificate(user=engineer, certificate=certificate, reason="Typo")
    assert flags(revision) == ["Certificate C-1 of antenna was replaced by a corrected entry."]


def test_a_newer_table_is_flagged_behind_a_still_newer_certificate(
    antenna, certify, table, approve, linked, factor_link
):
    certify(antenna, flat(table, "vswr", 2), days_ago=1)
    revision = approve(linked(factor_link))
    certify(antenna, table(), days_ago=50)
    assert "has a newer certificate, C-3" in flags(revision)[0]


def test_flags_reach_the_budgets_built_on_a_flagged_one(
    antenna, certify, table, approve, linked, factor_link, built_on, engineer
):
    top = approve(built_on(approve(built_on(bottom := approve(linked(factor_link))))))
    due = antenna.certificates.get().due_on
    assert "expired on" in flags(top, due + due.resolution)[0]
    worse = certify(antenna, table(uncertainty=2), days_ago=1)
    late = approve(built_on(bottom))
    for revision in (top, late):
        assert "has a newer certificate" in flags(revision)[0]
        assert "cannot be worked out" in describe_current_u_lab(type(revision).objects.get(pk=revision.pk))
    certificates.delete_certificate(user=engineer, certificate=worse)
    assert flags(top) == flags(late) == []


def test_budgets_cannot_build_on_each_other(antenna, approve, linked, factor_link, built_on, engineer):
    first = approve(linked(factor_link))
    second = approve(built_on(first))
    workflow.revise(user=engineer, budget=first.budget, reason="Test")
    workflow.save_draft(user=engineer, budget=first.budget, document=built_on(second))
    with pytest.raises(WrongState, match="its own budget"):
        workflow.submit(user=engineer, budget=first.budget)


def test_the_approver_is_told_that_the_equipment_has_changed(
    antenna, certify, table, engineer, linked, factor_link
):
    budget = workflow.create_budget(user=engineer, document=linked(factor_link)).budget
    submitted = workflow.submit(user=engineer, budget=budget)
    assert contents_of(submitted).obstacles == []
    certify(antenna, table(uncertainty=2), days_ago=1)
    assert "has changed since" in contents_of(submitted).obstacles[0].message


def test_evaluating_follows_a_link_beside_typed_limits_as_a_draft_does(antenna, linked, factor_link):
    document = linked(factor_link)
    document["contributions"][0] |= {"distribution": "normal", "k": 2, "plus": 0.1, "minus": 0.1}
    assert evaluate_document(document)["miu"]["U"] == approx(1.4)


def test_evaluating_an_export_keeps_its_values_and_says_when_they_are_old(
    antenna, certify, table, linked, factor_link
):
    exported = evaluate_draft(linked(factor_link)).document.as_dict()
    assert not any("its link" in each for each in evaluate_document(exported)["warnings"])
    certify(antenna, table(uncertainty=2), days_ago=1)
    result = evaluate_document(exported)
    assert result["miu"]["U"] == approx(1.4)
    assert "its link now gives others" in result["warnings"][-1]


def test_evaluating_takes_over_another_budget(antenna, approve, linked, factor_link, built_on):
    assert evaluate_document(built_on(approve(linked(factor_link))))["miu"]["U"] == approx(1.4)


def test_an_instrument_swapped_in_the_set_up_flags_until_it_is_back(
    antenna, instrument, approve, linked, factor_link, engineer
):
    def chain(*members, **details):
        return instruments.save_setup(user=engineer, chain=[(each, "") for each in members], **details)

    setup = chain(antenna, instrument("receiver"), slug="chamber", name="Chamber")
    revision = approve(document := linked(factor_link, setup="chamber"))
    assert flags(revision) == []
    chain(instrument("antenna", model="Spare"), setup=setup)
    swap = "The set-up Chamber has Spare, but the budget is linked to antenna, which is not in it."
    assert flags(revision) == evaluate_draft(document).notes == [swap]
    chain(antenna, setup=setup)
    assert flags(revision) == []


def test_no_figure_is_promised_from_a_withdrawn_budget(
    antenna, approve, linked, factor_link, built_on, manager
):
    top = approve(built_on(source := approve(linked(factor_link))))
    assert top.frozen["document"]["contributions"][0]["basis"] == f"u_c of {source}, “Linked”."
    workflow.withdraw(user=manager, budget=source.budget, reason="Wrong")
    assert "cannot be worked out" in describe_current_u_lab(type(top).objects.get(pk=top.pk))


def test_the_basis_gives_what_a_reader_needs_to_redo_the_row(antenna, certify, instrument, table, linked):
    interpolation = linked(DRIFT | {"kind": "interpolation"}, (30, 100))
    assert "2.70 dB from 40 MHz to 60 MHz" in row_of(interpolation)["basis"]
    certify(antenna, table("vswr", [1.5, 3, 2, 2, 2, 2]))
    instrument("receiver", flat(table, "vswr", 1.5))
    assert "to 40 MHz, 0.1, with Γe = 0.5; Γr = 0.2." in row_of(linked(MISMATCH))["basis"]
