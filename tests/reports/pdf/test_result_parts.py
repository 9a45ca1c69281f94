from html import unescape

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.conf import settings
from django.template.loader import render_to_string
from django.utils.html import strip_tags

from budgets.metrology import evaluate, improvements, parse_document
from budgets.services.integrity.reference_cases import reference_cases

PARTS = (
    "curve",
    "exact",
    "monte_carlo",
    "fishbone",
    "workings",
    "correlations",
    "traceability",
    "improvements",
)


def rendered(**context):
    parts = {name: render_to_string(f"presentation/result/{name}.html", context).strip() for name in PARTS}
    return {name: html for name, html in parts.items() if html}


def parts_of(data, **options):
    document = parse_document(data)
    result = evaluate(document, **options).as_dict()
    return rendered(result=result, document=document.as_dict(), improvements=improvements(document, 5))


def test_a_part_that_does_not_apply_renders_nothing(template):
    assert list(parts_of(template())) == ["exact", "fishbone"]
    assert rendered(result=None, document=template()) == {}


def test_a_result_frozen_before_these_parts_still_shows():
    row = {"symbol": "a", "name": "Cable", "category": "setup", "scu_only": False, "contribution": 1}
    result = {"contributions": [row, row | {"symbol": "b", "category": "eut"}], "exact": None, "unit": "dB"}
    assert list(rendered(result=result, document={})) == ["fishbone"]


@pytest.mark.parametrize("case", reference_cases()[-10:], ids=lambda case: case.key)
def test_every_gum_example_draws_its_histogram(case):
    histogram = parts_of(case.document, monte_carlo=1000)["monte_carlo"]
    assert "<svg" in histogram
    assert "nan" not in histogram


def test_the_fishbone_names_every_row_and_category(template):
    data = template("cispr-16-4-1-e1")
    fishbone = parts_of(data)["fishbone"].partition("</g>")[2]
    text = " ".join(unescape(strip_tags(fishbone)).split())
    assert all(row["name"] in text for row in data["contributions"])
    assert all(
        f">{name}<" in fishbone for name in ("EUT", "Set-up", "Procedure", "Environment", "Instrumentation")
    )


@pytest.mark.browser
@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_the_parts_fit_a_phone_and_are_accessible(page, full_budget, template, scheme):
    parts = parts_of(template()) | parts_of(full_budget)
    assert set(parts) == set(PARTS)
    assert not any(" style=" in html for html in parts.values())
    page.emulate_media(color_scheme=scheme)
    page.set_viewport_size({"width": 390, "height": 800})
    page.set_content(
        f'<!doctype html><html lang="en"><title>T</title><main><h1>T</h1>{"".join(parts.values())}</main>'
    )
    for name in ("site", "components", "result"):
        page.add_style_tag(path=settings.ASSETS_DIR / f"static/css/{name}.css")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert [fault["id"] for fault in Axe().run(page).response["violations"]] == []
