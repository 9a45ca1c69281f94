import hashlib
from unittest import mock

import pytest

from budgets.metrology.document import parsing
from budgets.metrology.engine import prepared
from budgets.models import Budget, StoredFile
from budgets.services.budgets import workflow
from budgets.services.budgets.contents import contents_of
from budgets.services.budgets.reporting import report_for
from budgets.services.catalogue.shipped import templates
from emclab.errors import BadInput, EditConflict, Forbidden, WrongState
from reports.pdf.budget_report import render_pdf
from reports.pdf.typesetting import TypesetReport


def statuses(budget):
    return list(budget.revisions.order_by("number").values_list("status", flat=True))


def set_lab(lab, **values):
    for name, value in values.items():
        setattr(lab, name, value)
    lab.save()


def test_approval_freezes_a_record_with_its_hash(budget_in):
    revision = budget_in("approved").revisions.get()
    assert revision.content_hash == hashlib.sha256(revision.record.encode()).hexdigest()
    assert revision.frozen["result"]["miu"]["reported"] == "3.59"
    assert revision.frozen["document"]["u_cispr"] == 3.6


def test_later_settings_change_neither_result_nor_report(budget_in, lab, manager):
    budget = budget_in("approved")
    before = report_for(user=manager, budget=budget, number=None)
    set_lab(lab, rounding_digits=2, name="Renamed")
    assert contents_of(budget.revisions.get()).result["miu"]["reported"] == "3.59"
    assert report_for(user=manager, budget=budget, number=None) == before


def test_a_revision_stays_in_force_until_the_next_is_approved(budget_in, manager):
    budget = budget_in("approved")
    workflow.revise(user=manager, budget=budget, reason="New receiver")
    workflow.submit(user=manager, budget=budget)
    assert statuses(budget) == ["approved", "submitted"]
    second = workflow.approve(user=manager, budget=budget)
    assert statuses(budget) == ["superseded", "approved"]
    assert budget.revisions.get(number=1).ended_at == second.approved_at
    assert second.frozen["report"]["replaces"] == f"{budget.reference}-R1"


def test_without_its_pdf_there_is_no_approval(budget_in, manager, monkeypatch):
    budget = budget_in("approved")
    workflow.revise(user=manager, budget=budget, reason="Review")
    workflow.submit(user=manager, budget=budget)
    monkeypatch.setattr("reports.pdf.budget_report.render_pdf", lambda record: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        workflow.approve(user=manager, budget=budget)
    assert statuses(budget) == ["approved", "submitted"]
    assert StoredFile.objects.count() == 1


def test_the_approver_signs_the_figures_that_were_submitted(budget_in, lab, manager):
    budget = budget_in("submitted")
    set_lab(lab, rounding_digits=2)
    assert contents_of(budget.revisions.get()).result["miu"]["reported"] == "3.59"
    with pytest.raises(WrongState, match="rounding"):
        workflow.approve(user=manager, budget=budget)
    workflow.send_back(user=manager, budget=budget, reason="Rounding changed")
    workflow.submit(user=manager, budget=budget)
    assert workflow.approve(user=manager, budget=budget).reported == "3.6"


def test_a_second_person_is_neither_editor_nor_submitter(
    lab, manager, second_manager, engineer, published, quick_reports
):
    set_lab(lab, second_person_approval=True)
    for editor, submitter in ((manager, engineer), (engineer, manager)):
        budget = workflow.create_budget(user=editor, document=published()).budget
        workflow.submit(user=submitter, budget=budget)
        with pytest.raises(Forbidden, match="second person"):
            workflow.approve(user=manager, budget=budget)
        assert workflow.approve(user=second_manager, budget=budget).status == "approved"


@pytest.mark.parametrize(
    ("status", "action"),
    [
        *(("draft", action) for action in ("approve", "send-back", "revise", "withdraw")),
        *(("submitted", action) for action in ("submit", "revise", "withdraw", "discard")),
        *(("approved", action) for action in ("submit", "approve", "send-back", "discard")),
    ],
)
def test_an_action_in_the_wrong_state_changes_nothing(budget_in, manager, status, action):
    budget = budget_in(status)
    with pytest.raises(WrongState):
        workflow.act(action, user=manager, budget=budget, reason="Why", expected=workflow.ANY)
    assert statuses(budget) == [status]


@pytest.mark.parametrize(
    ("status", "action"), [("submitted", "send-back"), ("approved", "revise"), ("approved", "withdraw")]
)
def test_a_reason_is_needed(budget_in, manager, status, action):
    with pytest.raises(BadInput, match="reason"):
        workflow.act(action, user=manager, budget=budget_in(status), reason=" ", expected=workflow.ANY)


def test_discarding_keeps_earlier_revisions_and_drops_an_empty_budget(budget_in, manager):
    kept, dropped = budget_in("approved"), budget_in("draft")
    workflow.revise(user=manager, budget=kept, reason="Review")
    for budget in (kept, dropped):
        workflow.discard(user=manager, budget=budget)
    assert list(Budget.objects.all()) == [kept]
    assert statuses(kept) == ["approved"]


def test_an_edit_of_a_discarded_draft_does_not_land_in_its_successor(budget_in, manager, published):
    budget = budget_in("approved")
    old = workflow.Expected(2, workflow.revise(user=manager, budget=budget, reason="One").etag)
    workflow.discard(user=manager, budget=budget)
    workflow.revise(user=manager, budget=budget, reason="Two")
    with pytest.raises(EditConflict):
        workflow.save_draft(user=manager, budget=budget, document=published(title="Late"), expected=old)


def test_a_stored_budget_takes_u_cispr_and_rounding_from_the_lab(budget_in):
    revision = budget_in("approved", u_cispr=9.0, rounding={"digits": 2, "mode": "up"}).revisions.get()
    assert (revision.u_cispr, revision.reported) == (3.6, "3.59")


@pytest.mark.parametrize(
    ("change", "rationale"),
    [
        ({"plus": 0.3}, None),
        ({"plus": 0.3, "symbol": "V_x"}, None),
        ({"plus": 0.3, "rationale": "Ten readings"}, "Ten readings"),
    ],
)
def test_an_edited_template_value_is_not_credited_to_the_standard(lab, manager, change, rationale):
    draft = workflow.create_budget(user=manager, document=templates()["cispr-16-4-2-a2"].document)
    first, *rest = draft.document["contributions"]
    edited = draft.document | {"contributions": [first | change, *rest]}
    saved = workflow.save_draft(user=manager, budget=draft.budget, document=edited).document["contributions"]
    assert saved[0].get("rationale") == rationale
    assert not {"example", "example_source"} & set(saved[0])
    assert saved[1:] == rest


def test_a_later_edit_by_another_does_not_make_an_author_a_second_person(
    budget_in, lab, manager, engineer, published
):
    set_lab(lab, second_person_approval=True)
    budget = budget_in("draft")
    for user in (manager, engineer):
        workflow.save_draft(user=user, budget=budget, document=published(title=user.username))
    workflow.submit(user=engineer, budget=budget)
    with pytest.raises(Forbidden, match="second person"):
        workflow.approve(user=manager, budget=budget)


def test_an_uncorrected_deviation_takes_the_standards_name_off_a_template_row(api, engineer):
    document = templates()["cispr-16-4-2-a1"].document
    first, *others = document["contributions"]
    sent = document | {"contributions": [first | {"uncorrected": 3}, *others]}
    client = api(engineer)
    stored = client.post("/api/v1/budgets/", document, format="json").json()
    edited = client.put(f"/api/v1/budgets/{stored['id']}/", sent, format="json")
    for answer in (edited, client.post("/api/v1/budgets/", sent, format="json")):
        changed, untouched, *_ = answer.json()["document"]["contributions"]
        assert not changed.keys() & {"example", "example_source", "rationale"}
        assert untouched["example_source"] == "CISPR 16-4-2:2003 Table A.1"


@pytest.mark.django_db(transaction=True)  # as on a server, where the work runs again after typesetting
@pytest.mark.parametrize("model", [None, "x * y"], ids=["sum", "model"])
def test_an_approval_parses_its_document_once_and_evaluates_it_once(
    manager, engineer, antenna, linked, factor_link, model, monkeypatch
):
    document = linked(factor_link, model=model)
    document["contributions"].append(
        {"symbol": "y", "name": "Y", "estimate": 1, "plus": 0.1, "minus": 0.1, "distribution": "rectangular"}
        | {"rationale": "Test"}
    )
    budget = workflow.create_budget(user=engineer, document=document).budget
    workflow.submit(user=engineer, budget=budget)
    monkeypatch.setattr(
        "reports.pdf.budget_report.typeset", lambda html, files, source: TypesetReport(html.encode())
    )
    monkeypatch.setattr("reports.pdf.budget_report.render_pdf", render_pdf)
    with (
        mock.patch.object(parsing, "_read_rows", wraps=parsing._read_rows) as parsed,
        mock.patch.object(prepared, "terms_of", wraps=prepared.terms_of) as evaluated,
    ):
        revision = workflow.approve(user=manager, budget=budget)
    assert (parsed.call_count, evaluated.call_count) == (1, 1)
    assert bool(revision.approved_result["monte_carlo"]) == bool(model)
