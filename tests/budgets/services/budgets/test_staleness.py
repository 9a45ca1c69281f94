import json
from datetime import timedelta

import pytest
from django.utils import timezone

from budgets.metrology.document.shared_sources import SharedSources
from budgets.services.budgets import workflow
from budgets.services.budgets.reporting import report_for
from budgets.services.budgets.staleness import refresh_after_upgrade
from budgets.services.equipment import certificates, instruments
from budgets.services.integrity.verification import verify
from emclab.errors import WrongState

pytestmark = pytest.mark.usefixtures("quick_reports")


@pytest.fixture
def approved(antenna, approve, linked, factor_link):
    return approve(linked(factor_link))


@pytest.fixture
def u_lab(api, rest_client):
    client = api(rest_client)
    return lambda **query: client.get(
        "/api/v1/u-lab/", {"measurement_type": "general", "frequency": "120MHz"} | query
    ).json()


def test_u_lab_gives_the_band_and_the_frequency_asked_for(approved, u_lab):
    answer = u_lab()
    assert (answer["u_lab"], answer["warnings"]) == (1.4, [])
    assert answer["at_frequency"] == {"frequency_hz": 120e6, "u_lab": 0.8, "reported": "0.800"}
    assert u_lab(frequency="35MHz")["at_frequency"]["u_lab"] == 1.4


def test_an_expired_certificate_blocks_approval(instrument, certify, table, approve, linked, factor_link):
    certify(instrument("antenna"), table(), days_ago=366)
    with pytest.raises(WrongState) as refusal:
        approve(linked(factor_link))
    assert "expired on" in refusal.value.fields[0]["message"]


def test_a_certificate_is_valid_on_its_due_date(instrument, certify, table, approve, linked, factor_link):
    certify(instrument("antenna"), table(), days_ago=365)
    assert approve(linked(factor_link)).reported == "1.40"


def test_a_certificate_added_after_submission_stops_the_approval(
    antenna, certify, table, engineer, manager, linked, factor_link
):
    budget = workflow.create_budget(user=engineer, document=linked(factor_link)).budget
    workflow.submit(user=engineer, budget=budget)
    certify(antenna, table(uncertainty=2), days_ago=1)
    with pytest.raises(WrongState, match="equipment has changed"):
        workflow.approve(user=manager, budget=budget)
    workflow.send_back(user=manager, budget=budget, reason="New certificate")
    assert workflow.submit(user=engineer, budget=budget).reported == "2.00"


def test_a_newer_certificate_flags_the_revision_and_changes_nothing(
    approved, antenna, certify, table, u_lab, client, manager
):
    record = approved.record
    certify(antenna, table(uncertainty=2), days_ago=1)
    approved.refresh_from_db()
    answer = u_lab()
    assert (answer["u_lab"], approved.record) == (1.4, record)
    assert "has a newer certificate, C-2" in answer["warnings"][0]
    assert answer["warnings"][1] == "U_lab would now be 2.00 dB, not 1.40 dB."
    client.force_login(manager)
    for url in ("/", approved.get_absolute_url()):
        assert "would now be 2.00 dB" in client.get(url).text


def test_approving_the_refreshed_draft_clears_the_flag(approved, antenna, certify, table, u_lab, manager):
    certify(antenna, table(uncertainty=2), days_ago=1)
    for step in ("revise", "submit", "approve"):
        workflow.act(step, user=manager, budget=approved.budget, reason="Calibrated", expected=workflow.ANY)
    instruments.save_instrument(user=manager, instrument=antenna, location="Store", asset_number="A-1")
    assert (u_lab()["u_lab"], u_lab()["warnings"]) == (2.0, [])


def test_an_older_certificate_entered_late_flags_only_what_it_changes(
    approved, antenna, certify, table, approve, linked, u_lab
):
    drift = {"kind": "drift", "instrument": "antenna", "quantity": "antenna-factor", "assumed": 0.1}
    approve(linked(drift, measurement_type="reverberation"))
    certify(antenna, table(values=[14.6, 12.1, 9.4, 10.2, 12.9, 15.3]), days_ago=600)
    assert u_lab()["warnings"] == []
    assert "would now be 1.15 dB" in u_lab(measurement_type="reverberation")["warnings"][1]  # 2/√3


def test_a_newer_certificate_that_falls_short_of_the_band_is_named(approved, antenna, certify, table, u_lab):
    certify(antenna, table(values=[1, 2], mhz=[30, 100], uncertainty=1, k=2), days_ago=1)
    *_, gap, outlook = u_lab()["warnings"]
    assert "leaves out 100 MHz to 200 MHz" in gap
    assert "cannot be worked out" in outlook


def test_expiry_is_flagged_from_the_day_after(approved, u_lab):
    due = timezone.localdate() + timedelta(days=265)
    assert not any("expired" in warning for warning in u_lab(on=str(due))["warnings"])
    assert f"expired on {due}" in u_lab(on=str(due + timedelta(days=1)))["warnings"][0]


def test_an_instrument_out_of_service_flags_until_it_is_back(
    approved, antenna, engineer, u_lab, approve, linked, factor_link
):
    instruments.save_instrument(user=engineer, instrument=antenna, status="out-of-service")
    assert u_lab()["warnings"] == ["antenna is out of service.", "U_lab would still be 1.40 dB."]
    with pytest.raises(WrongState):
        approve(linked(factor_link))
    instruments.save_instrument(user=engineer, instrument=antenna, status="in-calibration")
    assert u_lab()["warnings"] == []


def test_what_an_approved_revision_used_cannot_be_altered(approved, antenna, manager, table):
    certificate = antenna.certificates.get()
    workflow.withdraw(user=manager, budget=approved.budget, reason="Even so")
    attempts = [
        lambda: certificates.change_certificate(user=manager, certificate=certificate, number="Other"),
        lambda: certificates.add_tables(user=manager, certificate=certificate, tables=[table(label="3 m")]),
        lambda: certificates.remove_table(user=manager, table=certificate.tables.get()),
        lambda: certificates.delete_certificate(user=manager, certificate=certificate),
        lambda: instruments.save_instrument(user=manager, instrument=antenna, serial="Other"),
        lambda: instruments.delete_instrument(user=manager, instrument=antenna),
    ]
    for attempt in attempts:
        with pytest.raises(WrongState):
            attempt()


def test_a_mistyped_certificate_is_replaced_by_a_corrected_one(approved, antenna, engineer, table, u_lab):
    mistyped = antenna.certificates.get()
    corrected = certificates.replace_certificate(user=engineer, certificate=mistyped, reason="U at 30 MHz")
    certificates.remove_table(user=engineer, table=corrected.tables.get())
    certificates.add_tables(user=engineer, certificate=corrected, tables=[table(uncertainty=1.6)])
    assert u_lab()["warnings"] == [
        "Certificate C-1 of antenna was replaced by a corrected entry.",
        "U_lab would now be 1.60 dB, not 1.40 dB.",
    ]
    assert mistyped.tables.get().uncertainty[0, 1] == 1.4
    certificates.delete_certificate(user=engineer, certificate=corrected)
    assert u_lab()["warnings"] == []


def test_a_tolerance_that_was_used_is_withdrawn_not_deleted(instrument, engineer, approve, linked, u_lab):
    receiver = instrument("receiver")
    tolerance = instruments.add_tolerance(user=engineer, instrument=receiver, name="Level", plus=1, minus=1)
    approve(linked({"kind": "tolerance", "instrument": "receiver", "tolerance": "Level"}))
    instruments.remove_tolerance(user=engineer, tolerance=tolerance)
    assert receiver.tolerances.get().withdrawn_at
    assert "was withdrawn" in u_lab()["warnings"][0]


def test_a_budget_that_builds_on_another_follows_it(
    approved, approve, linked, antenna, certify, table, manager, u_lab
):
    calculator = {"name": "budget", "budget": approved.budget.reference, "u_c": 99}
    row = {"symbol": "x", "name": "Field calibration", "rationale": "Test", "calculator": calculator}
    assert approve(linked({}, measurement_type="radiated-immunity", contributions=[row])).reported == "1.40"
    certify(antenna, table(uncertainty=2), days_ago=1)
    for step in ("revise", "submit", "approve"):
        workflow.act(step, user=manager, budget=approved.budget, reason="Calibrated", expected=workflow.ANY)
    assert u_lab(measurement_type="radiated-immunity")["warnings"] == [
        f"{approved}, on which it builds, was superseded.",
        "U_lab would now be 2.00 dB, not 1.40 dB.",
    ]


def test_a_smaller_match_that_has_gone_stale_is_named_too(
    approved, approve, linked, antenna, certify, table, u_lab
):
    row = {
        "symbol": "x",
        "name": "Typed",
        "rationale": "Test",
        "distribution": "normal",
        "k": 2,
        "plus": 1.5,
        "minus": 1.5,
    }
    approve(linked({}, contributions=[row]))
    certify(antenna, table(uncertainty=2), days_ago=1)
    answer = u_lab()
    assert answer["u_lab"] == 1.5
    assert answer["warnings"][1].startswith(f"{approved} also matches")
    assert "would now be 2.00 dB" in answer["warnings"][1]


def test_a_submitted_revisions_pdf_has_the_figures_submitted(
    antenna, certify, table, engineer, linked, factor_link
):
    budget = workflow.create_budget(user=engineer, document=linked(factor_link)).budget
    workflow.submit(user=engineer, budget=budget)
    certify(antenna, table(uncertainty=2), days_ago=1)
    record = json.loads(report_for(user=engineer, budget=budget, number=1)[1].removeprefix(b"%PDF "))
    assert record["result"]["miu"]["reported"] == "1.40"


def test_an_upgrade_flags_a_budget_whose_u_the_engine_corrects(
    antenna, approve, linked, factor_link, u_lab, monkeypatch
):
    twice = linked(factor_link)
    twice["contributions"].append(twice["contributions"][0] | {"symbol": "y"})
    with monkeypatch.context() as first_engine:
        first_engine.setattr("budgets.metrology.engine.prepared.shared_sources", lambda _: SharedSources())
        for module in ("records", "staleness"):
            first_engine.setattr(f"budgets.services.budgets.{module}.ENGINE_VERSION", "1")
        approve(twice)
    refresh_after_upgrade()
    # 1.4 √2, and twice 1.4.
    assert (u_lab()["reported"], u_lab()["warnings"][-1]) == (
        "1.98",
        "U_lab would now be 2.80 dB, not 1.98 dB.",
    )
    assert "U_lab is recorded as 1.98, and computed as 2.80" in str(next(verify()))
