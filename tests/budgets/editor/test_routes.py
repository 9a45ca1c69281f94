import pytest
from django.urls import reverse

from budgets.editor.sheet import to_sheet
from budgets.editor.urls import urlpatterns
from budgets.models import Budget
from budgets.services import workflow

pytestmark = pytest.mark.django_db


def url(name, draft):
    route = next(pattern for pattern in urlpatterns if pattern.name == name)
    return reverse(name, args=[draft.budget_id] if route.pattern.converters else [])


def body(draft, details=None, **cells):
    """The draft with every example kept, and these cells typed into row 4 (dV_sw)."""
    sheet = to_sheet(draft.document)
    for row in sheet["rows"]:
        row["mark"] = "example_kept"
    sheet["details"] |= details or {}
    sheet["rows"][3] |= cells
    return {"sheet": sheet, "base": to_sheet(draft.document), "etag": draft.etag}


@pytest.fixture
def post(client, engineer, draft):
    client.force_login(engineer)
    return lambda name, data: client.post(url(name, draft), data, content_type="application/json")


@pytest.mark.parametrize("name", [pattern.name for pattern in urlpatterns])
@pytest.mark.parametrize(
    ("role", "status"),
    [("manager", 200), ("engineer", 200), ("auditor", 403), ("rest_client", 403), (None, 302)],
)
def test_only_managers_and_engineers_reach_the_editor(request, client, draft, name, role, status):
    if role:
        client.force_login(request.getfixturevalue(role))
    if name == "budget-edit":
        response = client.get(url(name, draft))
    else:
        response = client.post(url(name, draft), body(draft), content_type="application/json")
    assert response.status_code == status
    if status != 200:
        assert Budget.objects.get().revisions.get().etag == draft.etag


def test_saving_without_edits_changes_nothing(post, draft):
    answer = post("editor-save", {"sheet": to_sheet(draft.document), "etag": draft.etag}).json()
    assert (answer["outcome"], answer["etag"]) == ("saved", draft.etag)


@pytest.mark.parametrize(
    ("cells", "field", "start"),
    [
        ({"limits": "abc"}, "limits", "Row 4 (dV_sw), limits: "),
        ({"limits": "NaN"}, "limits", "Row 4 (dV_sw), limits: "),
        ({"limits": "-1"}, "limits", "Row 4 (dV_sw), limits: "),
        ({"k": "0"}, "k", "Row 4 (dV_sw), coverage factor: "),
        ({"dof": "many"}, "dof", "Row 4 (dV_sw), degrees of freedom: "),
        ({"symbol": "V_r"}, "symbol", "Row 4 (V_r), symbol: "),
        ({"details": {"band_low": "1 GHz"}}, "band_low", "Band: "),
        ({"details": {"band_high": "high"}}, "band_high", "Band to: "),
        ({"details": {"review_by": "soon"}}, "review_by", "Review by: "),
        ({"details": {"title": ""}}, "title", "Title: "),
    ],
)
def test_bad_input_is_named_and_not_stored(post, draft, cells, field, start):
    answer = post("editor-save", body(draft, **cells)).json()
    (error,) = answer["preview"]["errors"]
    assert (answer["outcome"], error["field"]) == ("invalid", field)
    assert error["message"].startswith(start)
    assert "3.59" not in answer["preview"]["figures"]
    assert Budget.objects.get().revisions.get().etag == draft.etag


def test_a_blank_is_saved_but_not_submitted(post, draft, stored_row):
    answer = post("editor-save", body(draft, limits="") | {"submit": True}).json()
    assert "not fit for approval" in answer["not_submitted"]
    assert stored_row("dV_sw")["plus"] is None
    assert (draft.status, draft.reported) == ("draft", "")


@pytest.mark.parametrize("data", ["{", [], {"sheet": {"details": {}, "rows": []}}, {"sheet": 1}])
def test_a_malformed_request_is_refused(post, data):
    assert post("editor-preview", data).status_code == 400


def test_a_draft_submitted_meanwhile_can_be_saved_once_it_is_sent_back(
    client, post, draft, manager, stored_row
):
    post("editor-save", body(draft))
    draft.refresh_from_db()
    mine = body(draft, name="Sine wave")
    workflow.submit(user=manager, budget=draft.budget)
    assert "is now submitted" in post("editor-save", mine).json()["html"]
    assert client.get(url("budget-edit", draft)).url == draft.budget.get_absolute_url()
    workflow.send_back(user=manager, budget=draft.budget, reason="More to come")
    assert post("editor-save", mine).json()["outcome"] == "saved"
    assert stored_row("dV_sw")["name"] == "Sine wave"


def test_work_on_a_discarded_draft_can_become_a_new_budget(post, draft, manager):
    mine = body(draft, {"title": "Rescued"})
    workflow.discard(user=manager, budget=Budget.objects.get())
    assert "discarded" in post("editor-save", mine).json()["html"]
    post("editor-save-as-new", mine)
    assert Budget.objects.get().revisions.get().title == "Rescued"


def test_a_merge_takes_in_no_change_that_was_not_shown(post, draft):
    post("editor-save", body(draft, {"title": "Theirs"}))
    assert post("editor-merge", body(draft) | {"compared_with": draft.etag}).json()["outcome"] == "conflict"
