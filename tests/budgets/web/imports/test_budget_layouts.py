"""Marking a budget by hand, and keeping that for the next file."""

import json

import pytest

from budgets.models import Budget, NamedLayout

SHEET = "Chamber 2\nWhat,Old,New\nAntenna,7,0.5\nPulse,9,{}\n"
MARKS = {"1.region": "A2:C4", "1:2:B.role": "ignore", "1:2:C.role": "u"}


@pytest.fixture
def post(api, engineer):
    return lambda text, **fields: api(engineer).post("/api/v1/budgets/import/", {"text": text} | fields)


@pytest.fixture
def kept(post):
    corrections = json.dumps(MARKS | {"1:2/all:4.limits": "9"})
    assert post(SHEET.format(1), corrections=corrections, keep_layout="Chamber").status_code == 201


def test_a_kept_layout_is_proposed_and_reads_the_next_files_own_figures(post, kept):
    (made,) = post(SHEET.format(1.2), layout="Chamber").json()
    assert made["budget"]["result"]["miu"]["u_c"] == pytest.approx(1.3)
    assert NamedLayout.objects.get().options == MARKS
    preview = post(SHEET.format(1.2), corrections=json.dumps(MARKS), preview=True).json()
    assert preview["layouts"] == ["Chamber"]


@pytest.mark.parametrize(
    ("text", "layout", "message"),
    [
        (SHEET.format("1.2\nSite,3,2"), "Chamber", "Figures follow directly"),
        (SHEET.format(1.2).replace("Old,New", "New,Old"), "Chamber", "Its headings differ"),
        (SHEET.format(1.2), "Other", "No layout has this name"),
    ],
)
def test_a_layout_that_does_not_fit_stores_nothing(post, kept, text, layout, message):
    response = post(text, layout=layout)
    assert (response.status_code, Budget.objects.count()) == (400, 1)
    assert message in response.json()["error"]["message"]


def test_a_region_that_is_no_pair_of_corners_is_refused(post):
    assert "two corners" in post(SHEET, corrections='{"1.region": "A"}').json()["error"]["message"]
