"""Rate limits, size limits, proxies and the answers to faults."""

import errno
import http.client
import json
import sqlite3
from ipaddress import ip_network

import psycopg.errors
import pytest
from django.db import DataError, IntegrityError, OperationalError
from django.test import Client

from emclab.serving.faults import refusal_for


def code(response):
    return response.status_code, response.json()["error"]["code"]


def test_an_address_over_its_limit_waits_for_the_minute_and_no_other_does(
    api, manager, settings, monkeypatch
):
    settings.RATE_LIMITS = {"read": 3, "write": 0, "sign-in": 1}
    client, now = api(manager), 1000.0
    monkeypatch.setattr("emclab.serving.gate.monotonic", lambda: now)
    assert [client.get("/api/v1/me/").status_code for _ in range(3)] == [200] * 3

    now += 45.5
    refused = client.get("/api/v1/me/")
    assert (*code(refused), refused["Retry-After"]) == (429, "too-many-requests", "15")
    assert client.get("/api/v1/me/", REMOTE_ADDR="127.0.0.2").status_code == 200
    assert {client.post("/api/v1/me/").status_code for _ in range(5)} == {405}
    assert [client.post("/sign-in/").status_code for _ in range(2)] == [200, 429]

    now += 15
    assert client.get("/api/v1/me/").status_code == 200


@pytest.mark.parametrize(
    ("content_type", "length"),
    [("application/json", 50_500_001), ("multipart/form-data; boundary=x", 200_500_001)],
)
def test_a_request_over_the_limit_is_refused_unread_and_with_no_query(client, content_type, length):
    too_large = {"content_type": content_type, "CONTENT_LENGTH": str(length)}
    assert code(client.generic("POST", "/api/v1/evaluate/", "x", **too_large)) == (413, "too-large")
    page = client.generic("POST", "/budgets/new/", "x", **too_large)
    assert (page.status_code, f"over {length // 10**6} MB" in page.text) == (413, True)


def test_too_much_text_or_too_many_fields_in_a_form_give_413(client, lab, settings):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE, settings.DATA_UPLOAD_MAX_NUMBER_FIELDS = 1000, 5
    assert client.post("/sign-in/", {"username": "x" * 2000}).status_code == 413
    assert client.post("/sign-in/", {"username": ["x"] * 7}).status_code == 413


def test_an_unknown_host_name_is_told_which_setting_to_change(client):
    response = client.get("/api/v1/me/", headers={"Host": "unknown.invalid"})
    assert (response.status_code, "EMCLAB_HOSTS" in response.json()["error"]["message"]) == (400, True)


@pytest.mark.parametrize(
    ("proxies", "others_can_sign_in"), [(["127.0.0.1"], True), (["127.0.0.9"], False), ([], False)]
)
def test_lock_out_goes_by_the_address_that_a_trusted_proxy_states(
    manager, password, settings, proxies, others_can_sign_in
):
    settings.PROXIES = [ip_network(each) for each in proxies]

    def sign_in(forwarded, secret):
        form = {"username": "manager", "password": secret}
        return Client().post("/sign-in/", form, headers={"X-Forwarded-For": forwarded}).status_code

    # What comes before the proxy's own entry, and the port, must not make it another client.
    for attempt in range(10):
        sign_in(f"127.0.1.{attempt}, 127.0.0.2:{5000 + attempt}", "wrong")
    assert sign_in("127.0.0.2", password) == 429
    assert sign_in("127.0.0.3", password) == (302 if others_can_sign_in else 429)


def caused(kind, cause, sqlite_code=None):
    error = kind(*cause.args)
    error.__cause__ = cause
    if sqlite_code:
        cause.sqlite_errorcode = sqlite_code
    return error


@pytest.mark.parametrize(
    ("error", "status"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), 507),
        (caused(OperationalError, sqlite3.OperationalError(), sqlite3.SQLITE_BUSY), 503),
        (caused(OperationalError, psycopg.errors.DeadlockDetected()), 503),
        (caused(IntegrityError, psycopg.errors.UniqueViolation()), 409),
        (caused(DataError, psycopg.errors.UntranslatableCharacter()), 400),
        (caused(OperationalError, sqlite3.OperationalError("no such column"), sqlite3.SQLITE_ERROR), None),
        (caused(IntegrityError, psycopg.errors.NotNullViolation()), None),
        (FileNotFoundError(errno.ENOENT, "No such file"), None),
    ],
)
def test_a_fault_of_the_program_is_never_passed_off_as_an_outage(error, status):
    assert getattr(refusal_for(error), "status", None) == status


def test_an_unforeseen_error_has_the_shape_of_every_other_and_gives_nothing_away(api, manager, monkeypatch):
    def fail(view):
        raise RuntimeError("internal detail")

    monkeypatch.setattr("emclab.accounts.api.MeView.get_object", fail)
    client = api(manager)
    client.raise_request_exception = False
    response = client.get("/api/v1/me/")
    assert (code(response), "internal detail" in response.text) == ((500, "server-error"), False)


@pytest.mark.parametrize("options", [(), ("--workers", "1")])
def test_a_server_behind_https(install, options):
    installation = install(EMCLAB_HTTPS="true", EMCLAB_HOSTS="lab.invalid", EMCLAB_RATE_LIMITS="read=3")
    server = installation.serve(*options)
    assert "https://lab.invalid/first-run/" in server.printed
    client = server.client()

    def through_the_proxy(address, scheme="https"):
        headers = {"Host": "lab.invalid", "X-Forwarded-For": address, "X-Forwarded-Proto": scheme}
        return client.get("/sign-in/", headers=headers, allow_redirects=False)

    page = through_the_proxy("127.0.0.2")
    assert "max-age=31536000" in page.headers["Strict-Transport-Security"]
    assert "Secure" in page.headers["Set-Cookie"]
    assert through_the_proxy("127.0.0.2", "http").headers["Location"] == "https://lab.invalid/sign-in/"
    assert [through_the_proxy("127.0.0.3").status_code for _ in range(4)] == [200, 200, 200, 429]
    assert client.must("GET", "/healthz")["status"] == "ok"

    link = http.client.HTTPConnection(server.site.removeprefix("http://"), timeout=60)
    headers = {"Content-Length": str(10**10), "Content-Type": "multipart/form-data; boundary=x"}
    link.request("POST", "/api/v1/imports/preview/", headers=headers)
    answer = link.getresponse()
    assert (answer.status, json.load(answer)["error"]["code"]) == (413, "too-large")
    link.close()


def test_the_deployment_check_is_clean_behind_https(install):
    printed = install(EMCLAB_HTTPS="true").run("check", "--deploy", "--fail-level", "WARNING")
    assert "no issues (0 silenced)" in printed


@pytest.mark.parametrize(
    ("name", "value"),
    [("EMCLAB_RATE_LIMITS", "reads=5"), ("EMCLAB_PROXIES", "nginx"), ("DATABASE_URL", "lab")],
)
def test_a_wrong_setting_is_named(install, name, value):
    printed = install(**{name: value}).run("check", status=2)
    assert (name in printed, "Traceback" in printed) == (True, False)
