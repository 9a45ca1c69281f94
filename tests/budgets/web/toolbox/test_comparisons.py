import json
from datetime import date

import pytest
from django.db import connection
from django.template.loader import render_to_string
from django.test.utils import CaptureQueriesContext

from budgets.models.evidence import Comparison
from budgets.services.budgets import workflow
from budgets.services.budgets.contents import contents_of
from budgets.services.budgets.evidence import comparisons_for, record_comparison, withdraw_comparison
from emclab.errors import BadInput, Forbidden, WrongState

# 2s is 4 dB.
RESULTS = {"artefact": "reference-radiator", "results": [58, 60, 62]}
ROUND = {"title": "Round 1", "date": date(2020, 3, 1), "method": "interlaboratory-spread", "inputs": RESULTS}
TYPED = {"title": "Round 1", "date": "2020-03-01", "artefact": "reference-radiator", "results": "58 60 62"}


@pytest.fixture
def record(engineer):
    return lambda budget, **changes: record_comparison(
        **{"user": engineer, "budget": budget} | ROUND | changes
    )


def test_the_claim_is_the_u_that_the_budget_states(budget_in, record):
    comparison = record(budget_in("approved"))
    assert (comparison.claimed, comparison.favourable) == (3.59, False)
    assert ["Origin of the claim", "The MIU of UB-0001-R1 (approved)"] in comparison.facts


def test_a_real_eut_tests_the_scu_and_never_the_miu_in_its_place(budget_in, record):
    real = RESULTS | {"artefact": "real-eut"}
    assert record(budget_in("draft", "cispr-16-4-1-e2"), inputs=real).claimed == 8.77
    with pytest.raises(BadInput, match="states no SCU"):
        record(budget_in("draft"), inputs=real)


def test_a_verdict_on_another_u_than_the_revisions_says_so(budget_in, record):
    budget = budget_in("draft")
    record(budget)
    record(budget, inputs=RESULTS | {"claimed": 9})
    entered, stated = comparisons_for(budget, contents_of(budget.revisions.get()).result)
    assert entered["verdict"].endswith("This tested an MIU of 9; this revision states 3.59 dB.")
    assert "This tested" not in stated["verdict"]


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"title": " "}, "title"),
        ({"date": date(2999, 1, 1)}, "date"),
        ({"method": "geometric"}, "method"),
        ({"inputs": RESULTS | {"results": [58]}}, "inputs.results"),
        ({"inputs": RESULTS | {"unit": "%"}}, "inputs.unit"),
        (
            {"method": "normalised-error", "inputs": {"frequencies": "many", "table": [["1 GHz", 1, 2, 1]]}},
            "inputs.table",
        ),
    ],
)
def test_bad_input_is_named_and_stores_nothing(changes, field, budget_in, record):
    with pytest.raises(BadInput) as refused:
        record(budget_in("draft"), **changes)
    assert (refused.value.fields[0]["field"], Comparison.objects.count()) == (field, 0)


def test_the_evidence_stands_still_while_it_awaits_approval(budget_in, record, engineer):
    budget = budget_in("draft")
    comparison = record(budget)
    workflow.submit(user=engineer, budget=budget)
    with pytest.raises(WrongState, match="awaits approval"):
        record(budget)
    with pytest.raises(WrongState, match="awaits approval"):
        withdraw_comparison(user=engineer, comparison=comparison, reason="Faulty radiator")


def test_a_withdrawn_comparison_stays_on_file_but_is_no_longer_evidence(budget_in, record, engineer, auditor):
    comparison = record(budget := budget_in("draft"))
    with pytest.raises(Forbidden):
        withdraw_comparison(user=auditor, comparison=comparison, reason="Faulty radiator")
    with pytest.raises(BadInput, match="reason"):
        withdraw_comparison(user=engineer, comparison=comparison, reason=" ")
    withdraw_comparison(user=engineer, comparison=comparison, reason="Faulty radiator")
    assert (comparisons_for(budget), Comparison.objects.get().withdrawn_reason) == ([], "Faulty radiator")
    with pytest.raises(WrongState, match="already"):
        withdraw_comparison(user=engineer, comparison=comparison, reason="Again")


def test_a_frozen_copy_is_shown_from_plain_json(budget_in, record):
    record(budget := budget_in("draft"), title="<b>Round</b>")
    frozen = json.loads(json.dumps(comparisons_for(budget)))
    html = render_to_string("toolbox/_comparisons.html", {"budget": budget, "comparisons": frozen})
    assert all(text in html for text in ("&lt;b&gt;Round", "Against the claim", "58; 60; 62"))


@pytest.mark.parametrize(
    ("role", "pages", "routes"),
    [
        ("manager", [200, 200, 302, 302], [200, 201, 200]),
        ("engineer", [200, 200, 302, 302], [200, 201, 200]),
        ("auditor", [200, 403, 403, 403], [200, 403, 403]),
        ("rest_client", [403] * 4, [403] * 3),
        (None, [302] * 4, [401] * 3),
    ],
)
def test_readers_see_comparisons_and_editors_change_them(
    role, pages, routes, request, client, api, budget_in, record
):
    budget = budget_in("draft")
    first, second, url = record(budget), record(budget), f"/budgets/{budget.pk}/comparisons/"
    user = request.getfixturevalue(role) if role else None
    if user:
        client.force_login(user)
    new, rest, why = f"{url}new/interlaboratory-spread/", api(user), {"reason": "Faulty radiator"}
    answers = [
        *(
            client.get(url),
            client.get(new),
            client.post(new, TYPED),
            client.post(f"{url}{first.pk}/withdraw/", why),
        ),
        rest.get(f"/api/v1{url}"),
        rest.post(f"/api/v1{url}", ROUND, format="json"),
        rest.post(f"/api/v1{url}{second.pk}/withdraw/", why, format="json"),
    ]
    assert [each.status_code for each in answers] == pages + routes
    withdrawn = Comparison.objects.exclude(withdrawn_at=None).count()
    assert (Comparison.objects.count(), withdrawn) == ((4, 2) if role in ("manager", "engineer") else (2, 0))


def test_the_route_filters_and_refuses_what_it_does_not_know(api, engineer, budget_in, record):
    budget, other, rest = budget_in("draft"), budget_in("draft"), api(engineer)
    comparison, url = record(budget), f"/api/v1/budgets/{budget.pk}/comparisons/"
    assert [rest.get(url, {"favourable": flag}).json()["count"] for flag in ("true", "false")] == [0, 1]
    refused = [
        rest.get(url, {"favorable": "true"}),
        rest.get(url, {"favourable": "perhaps"}),
        rest.post(url, ROUND | {"verdict": "Consistent"}, format="json"),
        rest.post(url, [], format="json"),
        rest.post(
            f"/api/v1/budgets/{other.pk}/comparisons/{comparison.pk}/withdraw/",
            {"reason": "x"},
            format="json",
        ),
        rest.post(f"/api/v1/budgets/{10**30}/comparisons/1/withdraw/", {"reason": "x"}, format="json"),
    ]
    assert [each.status_code for each in refused] == [400, 400, 400, 400, 404, 404]


def test_the_form_puts_the_services_refusal_beside_its_field(client, engineer, budget_in):
    client.force_login(engineer)
    url = f"/budgets/{budget_in('draft').pk}/comparisons/new/interlaboratory-spread/"
    errors = client.post(url, TYPED | {"artefact": "real-eut"}).context["form"].errors
    assert errors == {"claimed": ["Is required, because UB-0001-R1 states no SCU."]}


def test_the_lists_take_as_many_queries_at_any_size(client, api, engineer, budget_in, record):
    client.force_login(engineer)
    budget, rest, counts = budget_in("draft"), api(engineer), []
    for _ in range(3):
        withdraw_comparison(user=engineer, comparison=record(budget), reason="Faulty radiator")
        with CaptureQueriesContext(connection) as queries:
            client.get(f"/budgets/{budget.pk}/comparisons/")
            rest.get(f"/api/v1/budgets/{budget.pk}/comparisons/")
        counts.append(len(queries))
    assert counts[1] == counts[2]


def test_an_approved_record_keeps_the_comparisons_it_froze(budget_in, record, engineer, manager, client):
    comparison = record(budget := budget_in("draft"))
    workflow.submit(user=engineer, budget=budget)
    workflow.approve(user=manager, budget=budget)
    withdraw_comparison(user=engineer, comparison=comparison, reason="Faulty radiator")
    record(budget, title="Round 2")
    assert [each["title"] for each in budget.revisions.get().frozen["comparisons"]] == ["Round 1"]
    client.force_login(manager)
    page = client.get(budget.get_absolute_url()).text
    assert ("Round 1" in page, "Round 2" in page) == (True, False)
