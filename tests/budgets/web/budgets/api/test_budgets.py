import hashlib
import io
import json

import pytest
from pypdf import PdfReader

from budgets.models import Budget
from budgets.services.catalogue.shipped import templates

BUDGETS = "/api/v1/budgets/"


@pytest.fixture
def http(api, lab, manager):
    return api(manager)


def fields(response):
    return [entry["field"] for entry in response.json()["error"]["fields"]]


def test_evaluate_gives_the_published_result_and_stores_nothing(http, published):
    result = http.post("/api/v1/evaluate/", published(), format="json").json()
    assert result["miu"]["U"] == pytest.approx(3.591193, abs=1e-5)
    assert (result["miu"]["reported"], result["u_cispr"]) == ("3.59", 3.6)
    assert not Budget.objects.exists()


def test_a_budget_goes_from_document_to_report(http, published):
    created = http.post(BUDGETS, published(), format="json")
    assert (created.status_code, created.json()["status"]) == (201, "draft")
    url = f"{BUDGETS}{created.json()['id']}/"
    submitted = http.post(f"{url}submit/", HTTP_IF_MATCH=created["ETag"])
    approved = http.post(f"{url}approve/", {"revision": 1}, format="json", HTTP_IF_MATCH=submitted["ETag"])
    assert approved.json()["status"] == "approved"
    report = http.get(f"{url}report.pdf", HTTP_ACCEPT="application/pdf")
    record = PdfReader(io.BytesIO(report.content)).attachments["record.json"][0]
    assert hashlib.sha256(record).hexdigest() == approved.json()["content_hash"]
    assert http.post(f"{url}revise/", {"reason": "Review"}, format="json").json()["revision"] == 2
    assert http.get(f"{url}?revision=1").json()["status"] == "approved"
    assert http.get(f"{url}report.pdf").content == report.content
    assert http.get(f"{url}report.pdf?revision=2").content != report.content
    assert http.post(f"{url}discard/").status_code == 204
    assert http.get(f"{url}?revision=2").status_code == 404


@pytest.mark.parametrize("route", [BUDGETS, "/api/v1/evaluate/"])
@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"plus": "lots"}, "plus"),
        ({"plus": float("nan")}, "plus"),
        ({"minus": -0.1}, "minus"),
        ({"symbol": "V_r"}, "symbol"),
        ({"colour": "red"}, "colour"),
    ],
)
def test_a_bad_row_is_named_and_nothing_is_stored(http, published, route, change, field):
    document = published()
    document["contributions"][1] |= change
    response = http.post(route, json.dumps(document), content_type="application/json")
    assert response.status_code == 400
    assert fields(response) == [f"contributions.1.{field}"]
    assert not Budget.objects.exists()


def test_a_reversed_band_is_named(http, published):
    assert fields(http.post(BUDGETS, published(band_hz=[30e6, 150e3]), format="json")) == ["band_hz"]


@pytest.mark.parametrize("body", ["", "{", "[]", "null", '{"title": "a", "title": "b"}'])
def test_a_body_that_is_no_document_is_bad_input(http, body):
    assert http.post(BUDGETS, body, content_type="application/json").status_code == 400


def test_a_blank_is_saved_but_blocks_the_result(http, published):
    document = published()
    document["contributions"][0] |= {"plus": None, "minus": None}
    created = http.post(BUDGETS, document, format="json").json()
    assert created["result"] is None
    assert created["document"]["contributions"][0]["plus"] is None
    assert http.post("/api/v1/evaluate/", document, format="json").status_code == 400
    refused = http.post(f"{BUDGETS}{created['id']}/submit/")
    assert refused.status_code == 409
    assert "contributions.0.plus" in fields(refused)


def test_unreviewed_template_values_block_submission(http):
    created = http.post(BUDGETS, templates()["cispr-16-4-2-a2"].document, format="json").json()
    refused = http.post(f"{BUDGETS}{created['id']}/submit/")
    assert (refused.status_code, len(fields(refused))) == (409, 9)


def test_the_second_of_two_edits_is_refused_as_stale(http, budget_in, published):
    url = f"{BUDGETS}{budget_in('draft').pk}/"
    etag = http.get(url)["ETag"]
    assert http.put(url, published(title="First"), format="json", HTTP_IF_MATCH=etag).status_code == 200
    assert http.put(url, published(title="Second"), format="json", HTTP_IF_MATCH=etag).status_code == 412
    assert http.post(f"{url}submit/", HTTP_IF_MATCH=etag).status_code == 412
    assert http.post(f"{url}submit/", {"revision": 2}, format="json").status_code == 412
    assert http.get(url).json()["document"]["title"] == "First"


def test_an_approved_revision_cannot_be_edited(http, budget_in, published):
    assert http.put(f"{BUDGETS}{budget_in('approved').pk}/", published(), format="json").status_code == 409


def test_the_list_is_paged_and_filtered(http, budget_in):
    low, high = budget_in("approved", "cispr-16-4-2-a1"), budget_in("draft")

    def found(query):
        return [budget["id"] for budget in http.get(f"{BUDGETS}?{query}").json()["results"]]

    assert found("") == [low.pk, high.pk]
    assert (
        found("status=approved") == found("frequency=10kHz") == found(f"search={low.reference}") == [low.pk]
    )
    assert found("measurement_type=disturbance-power") == []
    assert fields(http.get(f"{BUDGETS}?frequency=high")) == ["frequency"]


def test_a_client_gets_no_unapproved_report(api, rest_client, budget_in):
    assert api(rest_client).get(f"{BUDGETS}{budget_in('submitted').pk}/report.pdf").status_code == 403


def test_a_revision_in_force_is_listed_as_approved_while_a_draft_is_open(http, budget_in):
    http.post(f"{BUDGETS}{budget_in('approved').pk}/revise/", {"reason": "Review"})
    listed = [http.get(f"{BUDGETS}?{query}").json()["results"] for query in ("", "status=approved")]
    assert [[budget["revision"] for budget in budgets] for budgets in listed] == [[2], [1]]


@pytest.mark.parametrize(("query", "field"), [("stauts=draft", "stauts"), ("setup=a&setup=b", "setup")])
def test_a_misspelt_or_repeated_filter_is_named(http, query, field):
    assert fields(http.get(f"{BUDGETS}?{query}")) == [field]


def test_an_action_refuses_deeply_nested_json(http, budget_in):
    url = f"{BUDGETS}{budget_in('approved').pk}/revise/"
    assert http.post(url, "[" * 5000, content_type="application/json").status_code == 400


def test_a_new_budget_cannot_credit_its_own_value_to_a_published_table(http):
    template = templates()["cispr-16-4-2-a2"].document
    first, *rest = template["contributions"]
    edited = template | {"contributions": [first | {"plus": 0.2}, *rest]}
    rows = http.post(BUDGETS, edited, format="json").json()["document"]["contributions"]
    assert [("example" in row, "rationale" in row) for row in rows] == [(False, False)] + [(True, True)] * 8
