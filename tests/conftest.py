import json
import os
import shutil
import threading
import time

import pytest
from django.apps import apps
from django.conf import settings
from django.core.management.color import no_style
from django.core.signals import request_finished, request_started
from django.db import connection
from playwright.sync_api import sync_playwright
from rest_framework.test import APIClient

from budgets.services.integrity.guards import lift_guards
from emclab.accounts.models import Laboratory
from emclab.accounts.services import create_token, create_user

pytest_plugins = ["tests.equipment_fixtures", "tests.installation"]

# Playwright runs an event loop, beside which Django would refuse to query.
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "true"


def pytest_addoption(parser):
    parser.addoption("--emclab", help="An installed emclab command to start, in place of manage.py.")
    parser.addoption("--kills", type=int, default=3, help="How often the fault test kills the server.")


@pytest.fixture
def published():
    """A published budget as a document that is fit for approval."""

    def load(key="cispr-16-4-2-a2", **changes):
        text = (settings.FIXTURES_DIR / "reference" / "emc" / f"{key}.json").read_text(encoding="utf-8")
        return json.loads(text)["document"] | changes

    return load


@pytest.fixture
def password():
    return "a test passphrase"


@pytest.fixture
def lab(db):
    """Its first budget is UB-0001, whatever keys earlier tests have used up."""
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("DELETE FROM sqlite_sequence")
        else:
            models = apps.get_app_config("budgets").get_models()
            cursor.execute(" ".join(connection.ops.sequence_reset_sql(no_style(), models)))
    return Laboratory.objects.create(
        name="Test Laboratory",
        address="1 Test Road",
        accreditation_body="Test Body",
        accreditation_number="T-1",
        default_edition="CISPR 16-4-2:2003",
    )


def cast_member(name, role):
    @pytest.fixture(name=name)
    def member(lab, password):
        return create_user(username=name, role=role, password=password)

    return member


manager = cast_member("manager", "manager")
second_manager = cast_member("second_manager", "manager")
engineer = cast_member("engineer", "engineer")
auditor = cast_member("auditor", "auditor")
rest_client = cast_member("rest_client", "client")


@pytest.fixture
def api(db):
    def as_user(user):
        client = APIClient()
        if user:
            client.credentials(HTTP_AUTHORIZATION=f"Bearer {create_token(user=user, name='Test')[1]}")
        return client

    return as_user


@pytest.fixture(scope="module")
def browser():
    chromium = os.environ.get("EMCLAB_CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
    if not chromium:
        pytest.fail("The browser tests need Chromium: install it, or name it in EMCLAB_CHROMIUM.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def page(browser):
    """Fails the test on a script error or a console error other than a refused request."""
    context = browser.new_context(viewport={"width": 1366, "height": 800})
    page, errors = context.new_page(), []
    page.on("pageerror", lambda error: errors.append(str(error)))
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    yield page
    context.close()
    assert [error for error in errors if "status of 4" not in error] == []


@pytest.fixture
def sign_in(password):
    def through_the_form(page, live_server, user):
        page.goto(f"{live_server.url}/sign-in/")
        page.get_by_label("User name").fill(user.username)
        page.get_by_label("Password").fill(password)
        page.get_by_role("button", name="Sign in").click()
        page.wait_for_url(f"{live_server.url}/")

    return through_the_form


@pytest.fixture(scope="session")
def django_db_modify_db_settings(django_db_modify_db_settings_parallel_suffix, tmp_path_factory):
    """SQLite is tested as a file. In memory, a live server's threads would all share one connection."""
    if connection.vendor == "sqlite":
        connection.settings_dict["TEST"]["NAME"] = str(tmp_path_factory.mktemp("database") / "test.sqlite3")
        connection.settings_dict["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"


@pytest.fixture(scope="session", autouse=True)
def emptying_past_the_guards():
    """Django empties the database after a browser test, which the triggers exist to refuse."""
    operations = type(connection.ops)
    flush = operations.execute_sql_flush
    answering = set()
    request_started.connect(lambda **_: answering.add(threading.current_thread()), weak=False)
    request_finished.connect(lambda **_: answering.discard(threading.current_thread()), weak=False)

    def lift_and_flush(self, statements):
        # The live server may still be answering a page that has been closed.
        deadline = time.monotonic() + 60
        while any(map(threading.Thread.is_alive, answering - {threading.current_thread()})):
            assert time.monotonic() < deadline, "The live server is still answering."
            time.sleep(0.02)
        lift_guards()
        flush(self, statements)

    operations.execute_sql_flush = lift_and_flush
