from datetime import UTC, datetime

import pytest
from django.db import connection

from budgets.services.budgets import workflow
from budgets.services.catalogue import entries
from budgets.services.integrity.guards import lift_guards

LATER_EDITION = "CISPR 16-4-2:2011+A1:2014+A2:2018"


@pytest.fixture
def ask(api, lab, rest_client):
    http = api(rest_client)
    return lambda **query: http.get(
        "/api/v1/u-lab/", {"measurement_type": "conducted-mains-amn", "frequency": "1 MHz"} | query
    )


def test_the_answer_has_the_stated_value_and_leads_to_its_report(ask, api, rest_client, budget_in):
    budget = budget_in("approved")
    answer = ask().json()
    expected = {
        "u_lab": 3.59,
        "reported": "3.59",
        "unit": "dB",
        "k": 2,
        "u_cispr": 3.6,
        "excess": 0,
        "warnings": [],
    }
    assert {key: answer[key] for key in expected} == expected
    assert answer["budget"] == {"id": budget.pk, "reference": budget.reference, "revision": 1}
    assert "3.59 dB" in answer["statement"]
    assert api(rest_client).get(answer["report_url"]).content == bytes(budget.revisions.get().report.content)


def test_only_a_revision_in_force_answers(ask, budget_in, manager):
    budget_in("draft")
    budget_in("submitted")
    workflow.withdraw(user=manager, budget=budget_in("approved"), reason="Set-up dismantled")
    assert ask().status_code == 404


def test_on_a_shared_band_edge_the_larger_value_is_given(ask, budget_in):
    budget_in("approved")
    budget_in("approved", "cispr-16-4-2-a1")
    answer = ask(frequency=150000).json()
    assert [match["u_lab"] for match in answer["matches"]] == [3.96, 3.59]
    assert answer["u_lab"] == 3.96
    assert ask(frequency="30MHz").json()["u_lab"] == 3.59


def test_the_404_says_what_is_covered(ask, budget_in):
    budget_in("approved")
    response = ask(frequency="30.001MHz")
    assert response.status_code == 404
    assert "150 kHz" in response.json()["error"]["message"].replace("\xa0", " ")


def test_selectors_narrow_and_an_absent_one_means_any(ask, budget_in):
    budget_in("approved", "cispr-16-4-2-a6-3m", setup="chamber-1")
    budget_in("approved", "cispr-16-4-2-a6-10m")
    budget_in("approved", "cispr-16-4-2-a7-3m")

    def u_lab(**query):
        return ask(measurement_type="radiated-oats-sac", frequency="450MHz", **query).json()["u_lab"]

    assert u_lab() == u_lab(setup="chamber-1") == 5.19
    assert u_lab(distance_m=10) == 5.06
    assert u_lab(polarisation="vertical") == u_lab(setup="chamber-2", distance_m=3) == 5.18


def test_a_smaller_u_lab_with_a_larger_excess_is_warned_of(ask, budget_in, manager):
    entries.confirm_edition(user=manager, edition=LATER_EDITION)
    budget_in("approved", "cispr-16-4-2-a1")
    budget_in("approved", reference_edition=LATER_EDITION)
    answer = ask(frequency="150kHz").json()
    assert answer["u_lab"] == 3.96
    assert any("0.19 dB" in warning for warning in answer["warnings"])
    narrowed = ask(frequency="150kHz", reference_edition=LATER_EDITION).json()
    assert narrowed["excess"] == 0.19
    assert "0.19 dB is added" in narrowed["statement"]


def test_on_answers_from_the_revision_in_force_at_the_end_of_the_labs_day(ask, budget_in, lab, manager):
    lab.time_zone = "Asia/Tokyo"
    lab.save()
    budget = budget_in("approved")
    workflow.revise(user=manager, budget=budget, reason="Review")
    workflow.submit(user=manager, budget=budget)
    workflow.approve(user=manager, budget=budget)
    change = datetime(2024, 6, 1, 20, tzinfo=UTC)  # 2 June in Tokyo
    connection.check_constraints()
    lift_guards()  # to move the approvals into the past
    budget.revisions.filter(number=1).update(
        approved_at=datetime(2024, 1, 10, 3, tzinfo=UTC), ended_at=change
    )
    budget.revisions.filter(number=2).update(approved_at=change)

    assert ask(on="2024-01-09").status_code == 404
    moments = ["2024-01-10", "2024-06-01", "2024-06-01T19:59:59Z", "2024-06-01T20:00:00Z", "2024-06-02"]
    assert [ask(on=on).json()["budget"]["revision"] for on in moments] == [1, 1, 1, 2, 2]


def test_a_passed_review_date_is_warned_of(ask, budget_in):
    budget_in("approved", review_by="2020-01-01")
    assert "2020-01-01" in ask().json()["warnings"][0]


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("frequency", "high"),
        ("frequency", ""),
        ("on", "1/2/2024"),
        ("distance_m", "nan"),
        ("polarization", "vertical"),
    ],
)
def test_a_bad_selector_is_named(ask, field, value):
    response = ask(**{field: value})
    assert response.status_code == 400
    assert response.json()["error"]["fields"][0]["field"] == field
