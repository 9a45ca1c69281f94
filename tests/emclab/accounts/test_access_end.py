from datetime import timedelta

import pytest
from django.utils import timezone


@pytest.mark.parametrize(("days_ago", "works"), [(0, True), (1, False)])
def test_password_login_and_token_work_up_to_the_end_date(client, api, auditor, password, days_ago, works):
    client.force_login(auditor)
    token = api(auditor)
    auditor.access_until = timezone.localdate() - timedelta(days=days_ago)
    auditor.save()
    assert (client.get("/budgets/").status_code == 200) == works
    assert (token.get("/api/v1/me/").status_code == 200) == works
    assert (
        client.post("/sign-in/", {"username": "auditor", "password": password}).status_code == 302
    ) == works


def test_a_manager_sets_an_end_date_for_anyone_but_a_manager(client, manager, auditor):
    client.force_login(manager)
    details = {"is_active": "on", "access_until": "2030-01-31"}
    client.post(f"/users/{auditor.pk}/", details | {"role": "auditor"})
    auditor.refresh_from_db()
    assert str(auditor.access_until) == "2030-01-31"
    assert "never locked out" in client.post(f"/users/{manager.pk}/", details | {"role": "manager"}).text
