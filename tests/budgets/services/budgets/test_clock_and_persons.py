"""Nothing is issued by a clock that has gone back, or approved by one who prepared it."""

from datetime import timedelta

import pytest
from django.db import connection
from django.utils import timezone

from budgets.services.budgets import workflow
from budgets.services.integrity.verification import verify
from emclab.errors import Forbidden, WrongState
from reports.pdf.typesetting import TypesetReport


@pytest.fixture
def set_clock(monkeypatch):
    now = timezone.now
    return lambda days: monkeypatch.setattr(timezone, "now", lambda: now() + timedelta(days=days))


@pytest.fixture
def revised(budget_in, manager):
    budget = budget_in("approved")
    workflow.revise(user=manager, budget=budget, reason="Review")
    workflow.submit(user=manager, budget=budget)
    return budget


def test_a_clock_that_has_gone_back_neither_issues_nor_withdraws(revised, manager, set_clock):
    set_clock(-3)
    with pytest.raises(WrongState, match="Set the clock right"):
        workflow.approve(user=manager, budget=revised)
    with pytest.raises(WrongState, match="Set the clock right"):
        workflow.withdraw(user=manager, budget=revised, reason="Closed")
    set_clock(0)
    assert workflow.approve(user=manager, budget=revised).number == 2


def test_what_a_clock_that_ran_ahead_has_dated_is_found_and_warned_of(
    api, revised, budget_in, manager, set_clock
):
    other = budget_in("approved", key="cispr-16-4-2-a3")
    set_clock(365)
    workflow.approve(user=manager, budget=revised)
    workflow.withdraw(user=manager, budget=other, reason="Closed")
    set_clock(0)
    assert sorted(each.subject for each in verify() if each.kind == "misdated") == [
        "UB-0001-R2",
        "UB-0002-R1",
    ]
    answer = api(manager).get("/api/v1/u-lab/?measurement_type=conducted-mains-amn&frequency=1MHz").json()
    assert "clock is or was wrong" in " ".join(answer["warnings"])


def test_verify_finds_what_a_wrong_clock_has_dated(revised, manager, set_clock, monkeypatch):
    monkeypatch.setattr(workflow, "time_of_record", lambda: timezone.now() - timedelta(days=3))
    workflow.approve(user=manager, budget=revised)
    assert [(each.kind, each.subject[-2:]) for each in verify()] == [("misdated", "R1"), ("misdated", "R2")]
    set_clock(-1)
    assert any("in the future" in each.detail for each in verify())


def test_one_who_submitted_it_before_is_no_second_person(budget_in, lab, manager, engineer, second_manager):
    lab.second_person_approval = True
    lab.save()
    budget = budget_in("draft")
    workflow.submit(user=manager, budget=budget)
    workflow.send_back(user=manager, budget=budget, reason="Look again")
    workflow.submit(user=engineer, budget=budget)
    with pytest.raises(Forbidden):
        workflow.approve(user=manager, budget=budget)
    assert "no_second_person" not in workflow.approve(user=second_manager, budget=budget).frozen["report"]


def test_a_report_says_when_it_had_no_second_person(published, manager, monkeypatch):
    monkeypatch.setattr(
        "reports.pdf.budget_report.typeset", lambda html, files, source: TypesetReport(html.encode())
    )
    budget = workflow.create_budget(user=manager, document=published()).budget
    workflow.submit(user=manager, budget=budget)
    assert b"with no second person" in bytes(workflow.approve(user=manager, budget=budget).report.content)


@pytest.mark.django_db(transaction=True)
def test_a_report_is_typeset_outside_the_transaction_and_follows_a_change_meanwhile(
    published, manager, lab, monkeypatch
):
    held = []

    def render(record):
        held.append(connection.in_atomic_block)
        lab.name = "Renamed"
        lab.save()
        return record["laboratory"]["name"].encode()

    monkeypatch.setattr("reports.pdf.budget_report.render_pdf", render)
    budget = workflow.create_budget(user=manager, document=published()).budget
    workflow.submit(user=manager, budget=budget)
    assert (bytes(workflow.approve(user=manager, budget=budget).report.content), held) == (
        b"Renamed",
        [False] * 2,
    )
