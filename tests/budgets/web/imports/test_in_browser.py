"""The picker in a bare form, which stores nothing and answers with what the server read."""

import json

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.http import HttpResponse, JsonResponse
from django.template import RequestContext, Template
from django.urls import path
from playwright.sync_api import expect

from budgets.web.common.uploads import read_upload
from emclab import urls

pytestmark = [pytest.mark.browser, pytest.mark.urls(__name__)]

FORM = Template("""{% extends "base.html" %}{% block title %}Import{% endblock %}
{% block content %}<h1>Import</h1>
<form class="card" method="post" enctype="multipart/form-data">{% csrf_token %}
{% include "imports/picker.html" with prefix="table" %}
<button class="button">Store</button></form>{% endblock %}""")


def form(request, kind):
    if request.method == "POST":
        return JsonResponse(read_upload(request.POST, request.FILES, kind, "table").parsed.as_dict())
    return HttpResponse(FORM.render(RequestContext(request, {"kind": kind})))


urlpatterns = [path("form/<kind>/", form), *urls.urlpatterns]


@pytest.fixture
def picker(page, live_server, sign_in, engineer):
    sign_in(page, live_server, engineer)

    def open_for(kind):
        page.goto(f"{live_server.url}/form/{kind}/")
        return page

    return open_for


def choose(page, content):
    page.locator("input[type=file]").set_input_files(
        {"name": "table.txt", "mimeType": "text/plain", "buffer": content}
    )


def stored(page):
    with page.expect_navigation():
        page.get_by_role("button", name="Store").click()
    return json.loads(page.locator("pre").inner_text())["traces"]


def test_units_are_asked_and_columns_and_sign_corrected_before_storing(picker):
    page = picker("calibration")
    choose(page, b"30\t-0,5\t0,1\n100\t-0,9\t0,2\n")
    expect(page.get_by_role("alert").first).to_contain_text("frequency unit")
    assert not page.evaluate("document.querySelector('form.card').checkValidity()")

    page.get_by_label("Frequency unit").select_option("MHz")
    expect(page.get_by_role("alert")).to_have_count(1)
    page.get_by_label("Unit of the values").select_option("dB")
    expect(page.get_by_role("alert")).to_contain_text("column C would go unused")
    page.get_by_label("Column C holds").select_option("uncertainty")
    expect(page.get_by_role("cell", name="0.1 to 0.2")).to_be_visible()
    page.get_by_label("Sign of column B").focus()
    page.keyboard.press("ArrowDown")
    expect(page.get_by_role("cell", name="0.5 to 0.9 dB")).to_be_visible()
    expect(page.get_by_label("Sign of column B")).to_be_focused()
    expect(page.locator("svg.plot-frame")).to_be_visible()

    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert [
        each["id"]
        for each in Axe().run(page).response["violations"]
        if each["impact"] in ("serious", "critical")
    ] == []
    (trace,) = stored(page)
    assert (trace["frequency_hz"], trace["values"], trace["uncertainty"]) == (
        [30e6, 100e6],
        [0.5, 0.9],
        [0.1, 0.2],
    )


def test_typed_text_replaces_the_file_and_tells_the_form(picker):
    page = picker("limit")
    page.evaluate(
        "document.addEventListener('table-preview', (event) => { window.told = event.detail.traces; })"
    )
    choose(page, b"%PDF-1.7")
    expect(page.get_by_role("alert")).to_contain_text("PDF")
    page.get_by_text("Paste or type instead").click()
    page.get_by_label("Table as text").fill("From (MHz);To (MHz);QP (dBµV/m)\n30;230;30\n230;1000;37")
    expect(page.get_by_role("cell", name="2 segments")).to_be_visible()
    expect(page.get_by_label("Frequency unit")).to_be_hidden()
    assert page.evaluate("told.map((trace) => [trace.unit, trace.detector])") == [["dBµV/m", "quasi-peak"]]
    assert stored(page)[0]["segments"] == [[30e6, 230e6, 30, 30], [230e6, 1e9, 37, 37]]


def test_a_refused_file_is_marked_in_its_grid_and_the_layout_proposed_for_the_next(picker):
    content = b"Mittaus\nTila;Taajuus;Arvo\nok;30;1.5\nok;40;2.5\n"
    page = picker("calibration")
    choose(page, content)
    expect(page.get_by_role("alert")).to_contain_text("No table")
    page.locator("[data-cell=B3]").click()
    page.locator("[data-cell=C4]").click()
    page.get_by_label("Frequency unit").select_option("MHz")
    expect(page.get_by_role("alert")).to_have_count(1)
    page.get_by_label("Unit of the values").select_option("dB")
    page.get_by_text("Keep as a layout").click()
    page.get_by_label("Name of the layout").fill("Cables")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Kept as “Cables”")).to_be_visible()

    page = picker("calibration")
    choose(page, content + b"ok;50;3.5\n")
    page.get_by_role("button", name="Use “Cables”").click()
    expect(page.get_by_role("cell", name="3 points")).to_be_visible()
    assert stored(page)[0]["values"] == [1.5, 2.5, 3.5]
