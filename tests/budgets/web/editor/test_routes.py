import json

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from budgets.models import Budget
from budgets.services.budgets import workflow
from budgets.services.equipment import instruments
from budgets.web.editor.sources import SOURCES
from budgets.web.editor.state import to_state
from budgets.web.editor.urls import urlpatterns

pytestmark = pytest.mark.django_db


def url(name, draft):
    route = next(pattern for pattern in urlpatterns if pattern.name == name)
    return reverse(name, args=[draft.budget_id] if route.pattern.converters else [])


def body(draft, details=None, **cells):
    """The draft with every example kept, and these cells typed into row 4 (dV_sw)."""
    sheet = to_state(draft.document)
    for row in sheet["rows"]:
        row["mark"] = "example_kept"
    sheet["details"] |= details or {}
    sheet["rows"][3] |= cells
    return {"sheet": sheet, "base": to_state(draft.document), "etag": draft.etag}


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
    answer = post("editor-save", {"sheet": to_state(draft.document), "etag": draft.etag}).json()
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


@pytest.mark.parametrize("key", sorted(SOURCES))
@pytest.mark.parametrize("text", ["", "1", "a|b|c|d", "1e999\n\t;", "\x00\ud800", "1 2\n3 4"])
def test_no_text_in_a_source_is_more_than_an_error_beside_its_row(post, draft, key, text):
    source = SOURCES[key]
    cells = {source.cell(each.name): text for each in source.inputs} | {"source": key, "carried": text}
    request = json.dumps(body(draft, **cells) | {"open": ["r3"]})
    for error in post("editor-preview", request).json()["preview"]["errors"]:
        assert error["row"] == "r3"
        assert error["field"] in cells


@pytest.mark.parametrize("field", ["model", "correlations", "monte_carlo_trials", "monte_carlo_seed"])
@pytest.mark.parametrize("text", ["-1", "a\tb\t1", "(", "1e99"])
def test_a_fault_of_the_whole_budget_leads_to_its_input(post, draft, field, text):
    text = f"{text} +" if field == "model" else text
    errors = post("editor-preview", body(draft, {field: text})).json()["preview"]["errors"]
    assert [error["field"] for error in errors] == [field]
    assert "Not run" in post("editor-simulate", body(draft, {field: text})).json()["html"]


def test_a_keystroke_costs_as_many_queries_with_many_linked_rows_as_with_one(post, draft, antenna):
    counts = []
    for linked_rows in (1, 9):
        request = body(draft, {"band_low": "30 MHz", "band_high": "200 MHz"})
        for row in request["sheet"]["rows"][:linked_rows]:
            row |= {"source": "link-interpolation", "link-interpolation.table": "antenna|antenna-factor"}
        with CaptureQueriesContext(connection) as queries:
            assert post("editor-preview", request).json()["preview"]["rows"]["r0"]["u"] == "0.779"  # 2.7/2/√3
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_a_model_that_fails_in_some_trials_is_saved_but_not_submitted(post, draft):
    others = " + ".join(row["symbol"] for row in draft.document["contributions"] if row["symbol"] != "dV_sw")
    request = body(draft, {"model": f"{others} + sqrt(dV_sw + 0.1)", "monte_carlo_trials": "10000"})
    assert "Model equation" in post("editor-simulate", request).json()["html"]
    answer = post("editor-save", request | {"submit": True}).json()
    assert answer["outcome"] == "saved"
    assert "trials" in answer["not_submitted"]


def test_a_conflict_names_the_set_up_and_not_its_key(post, draft, engineer, antenna):
    instruments.save_setup(user=engineer, name="Cabin 1", slug="first-cabin", chain=[(antenna, "")])
    post("editor-save", body(draft, {"setup": "first-cabin"}))
    html = post("editor-save", body(draft)).json()["html"]
    assert "Cabin 1" in html
    assert "first-cabin" not in html


def test_leaving_out_the_overview_changes_no_figure(post, draft):
    request = body(draft, limits="0,5")
    whole, brief = (
        post("editor-preview", request | more).json()["preview"] for more in ({}, {"overview": False})
    )
    assert "3.49" in brief["figures"]  # 2√(2.9742 + 0.25²)
    assert "Largest contributions" in whole["findings"]
    assert brief == whole | {"findings": ""}
