"""Every compliance route against every role, and against no login."""

import pytest
from django.urls import reverse

from budgets.web.compliance import urls

MANAGER = {"manager"}
EDITORS = MANAGER | {"engineer"}
READERS = EDITORS | {"auditor"}
EVERYONE = READERS | {"rest_client"}
KEY = ["cispr-32-2019-b-mains"]
ASSESSMENT, STATEMENT = ["assessment"], ["statement"]
ROUTES = [
    *((name, "get", [], READERS) for name in ("limit-list", "assessment-list", "statement-list")),
    *(
        (name, method, [], EDITORS)
        for name in ("limit-new", "limit-import", "assessment-new")
        for method in ("get", "post")
    ),
    ("limit", "get", KEY, READERS),
    ("limit-confirm", "post", KEY, MANAGER),
    ("limit-remove", "post", KEY, MANAGER),
    ("assessment", "get", ASSESSMENT, READERS),
    ("assessment-scan", "get", [*ASSESSMENT, 0], READERS),
    ("assessment-discard", "post", ASSESSMENT, EDITORS),
    ("statement", "get", STATEMENT, READERS),
    *(("assessment-again", method, ASSESSMENT, EDITORS) for method in ("get", "post")),
    *(("statement-issue", method, ASSESSMENT, MANAGER) for method in ("get", "post")),
    *(("statement-replace", method, STATEMENT, MANAGER) for method in ("get", "post")),
    ("api-decide", "post", [], EVERYONE),
    ("api-limit-list", "get", [], EVERYONE),
    ("api-limit-list", "post", [], EDITORS),
    ("api-limit", "get", KEY, EVERYONE),
    ("api-limit", "delete", KEY, MANAGER),
    ("api-limit-confirm", "post", KEY, MANAGER),
    ("api-assessment-list", "get", [], READERS),
    ("api-assessment-list", "post", [], EDITORS),
    ("api-assessment", "get", ASSESSMENT, READERS),
    ("api-assessment", "delete", ASSESSMENT, EDITORS),
    ("api-assessment-again", "post", ASSESSMENT, EDITORS),
    ("api-assessment-plot", "get", ASSESSMENT, READERS),
    ("api-statement-list", "get", [], READERS),
    ("api-statement-list", "post", [], MANAGER),
    ("api-statement", "get", STATEMENT, READERS),
    ("api-statement-replace", "post", STATEMENT, MANAGER),
    ("api-statement-report", "get", STATEMENT, READERS),
]


def test_every_route_is_listed():
    assert {route[0] for route in ROUTES} == {each.name for each in urls.urlpatterns + urls.api_urlpatterns}


@pytest.mark.parametrize("role", [*sorted(EVERYONE), None])
def test_a_role_reaches_its_routes_and_no_others(
    request, role, client, api, mains_budget, bench, assess, scan, issue, quick_statements
):
    mains_budget(3)
    assessment = assess(scan(), setup="bench")
    keys = {"assessment": assessment["id"], "statement": issue(assessment)["id"]}
    user = role and request.getfixturevalue(role)
    rest = api(user)
    if user:
        client.force_login(user)
    for name, method, arguments, allowed in ROUTES:
        is_api = name.startswith("api-")
        response = getattr(rest if is_api else client, method)(
            reverse(name, args=[keys.get(each, each) for each in arguments])
        )
        if role in allowed:
            assert response.status_code in ((200,) if method == "get" else (200, 201, 302, 400, 409)), (
                name,
                method,
            )
        else:
            assert response.status_code == (403 if role else 401 if is_api else 302), (name, method)
