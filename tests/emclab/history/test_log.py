import csv
import io
from datetime import timedelta

import pytest
from django.apps import apps
from django.core.management import call_command
from django.utils import timezone

from budgets.services.budgets import workflow
from emclab.accounts.services import change_user
from emclab.history.models import Change
from emclab.history.recording import TRACKED


def test_every_model_is_tracked_or_only_follows_from_one_that_is():
    derived = {"Budget", "StoredFile", "Reliance", "Standing", "LedgerEntry", "StatementInstrument", "Change"}
    derived |= {"RecordCertificate", "Recheck", "ChangeSeal", "AnsweredRequest"}
    own = [
        model
        for label in ("accounts", "budgets", "history")
        for model in apps.get_app_config(label).get_models()
    ]
    assert {model.__name__ for model in own if model not in TRACKED} == derived


def test_a_change_by_api_names_user_token_and_values(api, engineer, antenna):
    api(engineer).patch(f"/api/v1/instruments/{antenna.pk}/", {"location": "Store"}, format="json")
    change = Change.objects.first()
    assert (change.user, change.way, change.way_detail, change.fields) == (
        engineer,
        "api",
        "Test",
        [["location", None, "Store"]],
    )


def test_a_change_in_the_browser_is_on_the_records_own_history(client, engineer, antenna, instrument):
    instrument("cable")
    client.force_login(engineer)
    client.post(f"/instruments/{antenna.pk}/delete/")
    changes = list(client.get("/history/", {"subject": f"instrument/{antenna.pk}"}).context["page"])
    deleted = {change.title: change for change in changes if change.action == "deleted"}
    assert len(changes) == 6
    assert {(change.who, change.way) for change in deleted.values()} == {("engineer", "browser")}
    points = next(
        before
        for name, before, _ in deleted["Table “Antenna factor” of certificate C-1"].fields
        if name == "points"
    )
    assert points[0] == [30e6, 13.6]


def test_a_command_is_recorded_and_no_secret_is(lab, manager, capsys):
    call_command("adduser", "robot", "--role", "client", "--token")
    assert [(change.title, change.way) for change in Change.objects.all()[:2]] == [
        ("Token Made by adduser", "command"),
        ("User robot", "command"),
    ]
    change_user(user=manager, password="another test passphrase")
    assert Change.objects.first().fields == [["password", "(hidden)", "(hidden)"]]
    log = str(list(Change.objects.values()))
    assert "digest" not in log
    assert manager.password not in log


def test_an_edit_of_a_budget_is_recorded_by_row(engineer, published):
    document = published()
    budget = workflow.create_budget(user=engineer, document=document).budget
    row = next(row for row in document["contributions"] if row["symbol"] == "dV_sw")
    row |= {"plus": 0.5, "minus": 0.5}
    workflow.save_draft(user=engineer, budget=budget, document=document)
    assert Change.objects.first().fields == [
        ["U_lab", "3.59", "3.49"],
        ["row dV_sw, plus", 1, 0.5],
        ["row dV_sw, minus", 1, 0.5],
    ]


def test_signing_in_is_no_change(client, manager, password):
    before = Change.objects.count()
    assert client.post("/sign-in/", {"username": "manager", "password": password}).status_code == 302
    assert Change.objects.count() == before


def test_the_export_follows_the_filters_and_text_stays_text(client, auditor, instrument):
    instrument("cable", location="=1+1")
    client.force_login(auditor)
    text = b"".join(client.get("/history.csv", {"topic": "instruments"}).streaming_content).decode(
        "utf-8-sig"
    )
    lines = list(csv.DictReader(io.StringIO(text)))
    assert {line["Topic"] for line in lines} == {"instruments"}
    assert next(line["After"] for line in lines if line["Field"] == "location") == "'=1+1"
    tomorrow = timezone.localdate() + timedelta(days=1)
    assert not client.get("/history/", {"since": tomorrow}).context["lines"]


@pytest.mark.parametrize("url", ["/history/", "/history.csv", "/api/v1/history/"])
def test_a_client_does_not_see_the_log(client, auditor, rest_client, url):
    assert client.get(url).status_code in (302, 401)
    for user, status in ((rest_client, 403), (auditor, 200)):
        client.force_login(user)
        assert client.get(url).status_code == status
