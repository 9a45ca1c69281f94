import io

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse
from rest_framework.test import APIClient

from emclab.accounts.models import Token, User
from emclab.accounts.services import create_token, first_run_key

ROLES = ["manager", "engineer", "auditor", "rest_client"]


def me(secret):
    return APIClient().get("/api/v1/me/", HTTP_AUTHORIZATION=f"Bearer {secret}")


@pytest.mark.parametrize("role", [None, *ROLES])
def test_only_a_manager_manages(request, client, engineer, role):
    token, _ = create_token(user=engineer, name="Test")
    if role:
        client.force_login(request.getfixturevalue(role))
    expected = 200 if role == "manager" else 403 if role else 302
    for url in (
        reverse("laboratory"),
        reverse("users"),
        reverse("user", args=[engineer.pk]),
        reverse("tokens"),
    ):
        assert (client.get(url).status_code, client.post(url).status_code) == (expected, expected), url
    client.post(reverse("token-revoke", args=[token.pk]))
    assert Token.objects.filter(revoked_at=None).exists() == (role != "manager")


@pytest.mark.parametrize("role", [None, *ROLES])
def test_the_routes_for_everyone(request, client, lab, role):
    if role:
        client.force_login(request.getfixturevalue(role))
    for name, without_login in {
        "api-me": 401,
        "schema": 401,
        "password": 302,
        "health": 200,
        "sign-in": 200,
        "api-docs": 200,
    }.items():
        assert client.get(reverse(name)).status_code == (200 if role else without_login), name
    assert client.get(reverse("first-run", args=[first_run_key()])).status_code == 404
    client.post(reverse("sign-out"))
    assert client.get(reverse("api-me")).status_code == 401


def test_the_first_run_needs_its_link(client, db):
    assert client.get(reverse("first-run", args=["guess"])).status_code == 404
    assert client.get(reverse("first-run", args=[first_run_key()])).status_code == 200


def test_a_token_is_shown_once_stored_hashed_and_revocable(client, manager, rest_client):
    client.force_login(manager)
    secret = client.post(reverse("tokens"), {"user": rest_client.pk, "name": "Chamber"}).context["secret"]
    assert secret not in str(Token.objects.values().get()) + client.get(reverse("tokens")).text
    assert me(secret).json()["role"] == "client"
    client.post(reverse("token-revoke", args=[Token.objects.get().pk]))
    assert me(secret).status_code == 401


def test_a_manager_adds_and_deactivates_a_user(client, manager, password):
    client.force_login(manager)
    client.post(
        reverse("users"),
        {"username": "assessor", "role": "auditor", "new_password": password, "repeated": password},
    )
    user = User.objects.get(username="assessor")
    assert user.check_password(password)
    _, secret = create_token(user=user, name="Test")
    client.post(reverse("user", args=[user.pk]), {"role": "auditor"})
    assert me(secret).status_code == 401


def test_the_last_manager_stays(client, manager):
    client.force_login(manager)
    page = client.post(reverse("user", args=[manager.pk]), {"role": "auditor", "is_active": "on"})
    assert "only active manager" in page.text
    assert User.objects.get().can_manage


def test_repeated_wrong_passwords_lock_the_name(client, manager, password):
    for _ in range(10):
        client.post(reverse("sign-in"), {"username": "manager", "password": "wrong"})
    assert client.post(reverse("sign-in"), {"username": "manager", "password": password}).status_code == 429


def test_adduser_prints_a_working_token_last(transactional_db):
    call_command("adduser", "software", role="client", token=True, stdout=(out := io.StringIO()))
    assert me(out.getvalue().splitlines()[-1]).json()["username"] == "software"
    with pytest.raises(CommandError, match="already exists") as refusal:
        call_command("adduser", "software", role="client", token=True)
    assert refusal.value.returncode == 2


def test_the_openapi_description_is_valid(db):
    call_command("spectacular", validate=True, fail_on_warn=True, stdout=(out := io.StringIO()))
    assert "/api/v1/u-lab/" in out.getvalue()


def test_an_unknown_api_route_has_the_error_shape(client, db):
    assert client.get("/api/v1/nothing/").json()["error"]["code"] == "not-found"


@pytest.mark.browser
def test_the_api_browser_lists_the_routes(page, live_server, sign_in, auditor):
    sign_in(page, live_server, auditor)
    page.get_by_role("link", name="API", exact=True).click()
    assert page.get_by_text("/api/v1/u-lab/").first.inner_text()
