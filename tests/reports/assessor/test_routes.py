from datetime import timedelta

import pytest
from django.utils import timezone

from reports.pdf.typesetting import TypesetReport

DATED = ("scope/", "scope.pdf", "scope.csv", "dossier.zip")
SHARED = (*DATED, "validation/", "validation.pdf")


@pytest.fixture(autouse=True)
def quickly(monkeypatch):
    monkeypatch.setattr("reports.assessor.validation.reference_cases", lambda: ())
    for module in ("scope", "validation"):
        monkeypatch.setattr(
            f"reports.assessor.{module}.typeset", lambda *given, source: TypesetReport(b"%PDF")
        )


@pytest.mark.parametrize(
    ("who", "page", "rest"),
    [
        ("manager", 200, 200),
        ("engineer", 200, 200),
        ("auditor", 200, 200),
        ("rest_client", 403, 403),
        (None, 302, 401),
    ],
)
def test_all_but_a_client_may_use_every_route(request, lab, client, api, who, page, rest):
    user = who and request.getfixturevalue(who)
    if user:
        client.force_login(user)
    assert {client.get(f"/assessor/{path}").status_code for path in ("", "check/", *SHARED)} == {page}
    assert {api(user).get(f"/api/v1/{path}").status_code for path in SHARED} == {rest}
    assert client.post("/assessor/check/").status_code == (400 if page == 200 else page)
    assert api(user).post("/api/v1/check-report/").status_code == (400 if rest == 200 else rest)


@pytest.mark.parametrize("path", DATED)
def test_a_date_that_is_none_or_yet_to_come_is_refused(path, client, api, auditor):
    client.force_login(auditor)
    for day in ("soon", "2026-02-30", "0001-01-01", "\0", timezone.localdate() + timedelta(days=1)):
        assert client.get(f"/assessor/{path}", {"on": day}).status_code == 400
        assert api(auditor).get(f"/api/v1/{path}", {"on": day}).json()["error"]["fields"][0]["field"] == "on"


@pytest.mark.parametrize("path", SHARED)
def test_an_unknown_field_is_refused(path, api, auditor):
    assert api(auditor).get(f"/api/v1/{path}", {"date": "2026-01-01"}).status_code == 400
