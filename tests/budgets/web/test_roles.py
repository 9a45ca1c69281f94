"""Every budget route against every role, and against no login."""

import pytest
from django.urls import reverse

from budgets.models import LabQuantity, LabUCispr, Revision
from budgets.web.budgets import urls as budget_urls
from budgets.web.catalogue import urls as catalogue_urls

MANAGER = {"manager"}
EDITORS = MANAGER | {"engineer"}
READERS = EDITORS | {"auditor"}
EVERYONE = READERS | {"rest_client"}

ACTIONS = [
    ("submit", "draft", EDITORS),
    ("approve", "submitted", MANAGER),
    ("send-back", "submitted", MANAGER),
    ("revise", "approved", EDITORS),
    ("withdraw", "approved", MANAGER),
    ("discard", "draft", EDITORS),
]
PAGES = [
    ("home", "get", None, EVERYONE),
    ("budget-list", "get", None, READERS),
    ("budget-new", "get", None, EDITORS),
    ("budget-new-blank", "get", None, EDITORS),
    ("budget-new-template", "get", "template", EDITORS),
    ("budget-copy", "get", "approved", EDITORS),
    ("budget-detail", "get", "approved", READERS),
    ("budget-report", "get", "approved", READERS),
    *((f"budget-{action}", "post", status, roles) for action, status, roles in ACTIONS),
    ("budget-review", "get", None, READERS),
    ("measurement-type", "get", "type", READERS),
    ("measurement-type-edit", "get", "type", MANAGER),
    ("measurement-type-confirm", "post", "type", MANAGER),
    ("catalogue", "get", None, READERS),
    ("catalogue-confirm", "post", None, MANAGER),
    *((f"catalogue-add-{addition}", "post", None, MANAGER) for addition in ("quantity", "u-cispr", "type")),
    ("catalogue-remove-u-cispr", "post", "range", MANAGER),
    ("catalogue-remove-quantity", "post", "quantity", MANAGER),
]
API = [
    ("api-evaluate", "post", None, READERS),
    ("api-document-schema", "get", None, EVERYONE),
    ("api-u-lab", "get", "u-lab", EVERYONE),
    ("api-budget-list", "get", None, READERS),
    ("api-budget-list", "post", None, EDITORS),
    ("api-budget", "get", "approved", READERS),
    ("api-budget-changes", "get", "revised", READERS),
    ("api-budget", "put", "draft", EDITORS),
    ("api-budgets-refresh", "post", "many", EDITORS),
    ("api-budgets-submit", "post", "many", EDITORS),
    ("api-budgets-approve", "post", "many", MANAGER),
    ("api-budget-report", "get", "approved", EVERYONE),
    ("api-budget-report", "get", "draft", READERS),
    *((f"api-budget-{action}", "post", status, roles) for action, status, roles in ACTIONS),
]


@pytest.fixture
def url_for(budget_in):
    def build(name, subject):
        match subject:
            case None | "many":
                return reverse(name)
            case "u-lab":
                budget_in("approved")
                return f"{reverse(name)}?measurement_type=conducted-mains-amn&frequency=1e6"
            case "template":
                key = "cispr-16-4-2-a2"
            case "type":
                key = "radiated-oats-sac"
            case "range":
                key = LabUCispr.objects.create(
                    edition="Own", measurement_type="disturbance-power", low_hz=1, high_hz=2, value=3
                ).pk
            case "quantity":
                key = LabQuantity.objects.get_or_create(edition="Own", measurement_type="general", key="a")[
                    0
                ].pk
            case status:
                key = budget_in(status).pk
        return reverse(name, args=[key])

    return build


def stored():
    return (
        list(Revision.objects.values_list("pk", "version")),
        LabUCispr.objects.count(),
        LabQuantity.objects.count(),
    )


def test_no_route_is_left_out():
    routes = {
        url.name for url in budget_urls.urlpatterns + budget_urls.api_urlpatterns + catalogue_urls.urlpatterns
    }
    # Their roles are tested with the import of budgets.
    elsewhere = {f"{way}budget-{name}" for way in ("", "api-") for name in ("variants", "compare")}
    assert routes - elsewhere == {name for name, *_ in PAGES + API}


@pytest.mark.parametrize(("name", "method", "subject", "allowed"), PAGES)
def test_a_page_admits_only_its_roles(request, client, url_for, name, method, subject, allowed):
    for role in [None, *sorted(EVERYONE)]:
        url = url_for(name, subject)
        if role:
            client.force_login(request.getfixturevalue(role))
        before = stored()
        response = client.post(url, {"reason": "Why"}) if method == "post" else client.get(url)
        if role in allowed:
            # The catalogue's forms are posted empty here, and answer with their errors.
            expected = 200 if method == "get" else 400 if "-add-" in name else 302
            assert response.status_code == expected, role
        else:
            assert response.status_code == (403 if role else 302), role
            assert role or "next=" in response.url
            assert stored() == before


@pytest.mark.parametrize(("name", "method", "subject", "allowed"), API)
def test_an_api_route_admits_only_its_roles(request, api, url_for, published, name, method, subject, allowed):
    body = {"reason": "Why"} if subject and method == "post" else published(title="Changed")
    body = {"budgets": [1]} if subject == "many" else body
    for role in [None, *sorted(EVERYONE)]:
        url, http = url_for(name, subject), api(role and request.getfixturevalue(role))
        before = stored()
        response = http.get(url) if method == "get" else getattr(http, method)(url, body, format="json")
        if role in allowed:
            assert response.status_code in (200, 201, 204), role
        else:
            assert response.status_code == (403 if role else 401), role
            assert stored() == before
