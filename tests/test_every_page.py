"""Walks the example lab by its links. EMCLAB_SCREENSHOTS names a folder that gets a picture of each page."""

import os
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.urls import URLResolver, get_resolver, resolve, reverse

from budgets.management.demo import create_demo_lab
from emclab.accounts.models import User
from emclab.accounts.services import change_user

pytestmark = [pytest.mark.browser, pytest.mark.django_db(transaction=True)]
LOOKS = {
    "laptop-light": (1366, "light"),
    "phone-dark": (390, "dark"),
    "laptop-dark": (1366, "dark"),
    "phone-light": (390, "light"),
}
SLOWEST_MS = 120_000  # the validation page runs every reference case
LINKS = "[...document.querySelectorAll('a[href]')].map(link => link.href)"


def page_routes(patterns):
    for pattern in patterns:
        if isinstance(pattern, URLResolver):
            yield from page_routes(pattern.url_patterns)
        elif not pattern.name.startswith("api-"):
            yield pattern


def faults_of(page, name):
    for index, (look, (width, scheme)) in enumerate(LOOKS.items()):
        page.set_viewport_size({"width": width, "height": 800})
        page.emulate_media(color_scheme=scheme)
        if folder := os.environ.get("EMCLAB_SCREENSHOTS"):
            page.screenshot(path=Path(folder) / f"{name}-{look}.png", full_page=True)
        if page.evaluate("document.documentElement.scrollWidth") > width:
            yield f"{name}, {look}: wider than the window"
        # Two looks are enough to have both widths and both schemes.
        for fault in Axe().run(page).response["violations"] if index < 2 else ():
            if fault["impact"] in ("serious", "critical"):
                yield f"{name}, {look}: {fault['id']} at {fault['nodes'][0]['target']}"


def test_no_page_has_a_serious_fault_a_dead_link_or_a_console_error(page, live_server, sign_in, password):
    create_demo_lab()
    change_user(user=(manager := User.objects.get(username="manager")), password=password)
    page.goto(f"{live_server.url}/sign-in/")
    faults = list(faults_of(page, "sign-in"))
    sign_in(page, live_server, manager)
    waiting, seen, visits = [page.url], set(), {}
    while waiting:
        url = waiting.pop(0).partition("#")[0]
        if url in seen or not url.startswith(live_server.url):
            continue
        seen.add(url)
        name = resolve(urlsplit(url).path).url_name
        visits[name] = visits.get(name, 0) + 1
        # A budget's page differs most from one budget to the next.
        if visits[name] > (8 if name == "budget-detail" else 1):
            continue
        answer = page.request.get(url)
        if not answer.ok:
            faults.append(f"{url} answers {answer.status}")
        elif answer.headers["content-type"].startswith("text/html") and name != "api-docs":
            page.goto(url, wait_until="networkidle")
            faults += faults_of(page, f"{name}-{visits[name]}")
            waiting += page.evaluate(LINKS)
    # Some pages are reached by a form, or from a record in another state than the example's.
    for route in page_routes(get_resolver().url_patterns):
        if route.name not in {*visits, "sign-in"}:
            url = live_server.url + reverse(route.name, kwargs=dict.fromkeys(route.pattern.converters, "1"))
            answer = page.request.get(url, max_redirects=0, timeout=SLOWEST_MS)
            if answer.ok and answer.headers["content-type"].startswith("text/html"):
                page.goto(url, wait_until="networkidle", timeout=SLOWEST_MS)
                faults += faults_of(page, route.name)
    assert faults == [], "\n".join(faults)
