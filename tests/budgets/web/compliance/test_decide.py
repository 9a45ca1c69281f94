"""POST decide/. The check values are those of CISPR 16-4-2 4.1 and of the normal distribution."""

from datetime import timedelta

import pytest
from django.utils import timezone

from budgets.services.budgets import workflow

RADIATED = {"measurement_type": "radiated-oats-sac"}


@pytest.fixture
def decide(api, rest_client):
    def post(*points, rule="cispr", status=200, **selectors):
        names = ("frequency_hz", "level", "limit", "detector", "limit_detector")
        body = {"measurement_type": "conducted-mains-amn", "rule": rule} | selectors
        body.setdefault("points", [dict(zip(names, point, strict=False)) for point in points])
        response = api(rest_client).post("/api/v1/decide/", body, format="json")
        assert response.status_code == status, response.data
        return response.json() if status == 200 else response.json()["error"]

    return post


def verdicts(answer):
    return [point["verdict"] for point in answer["points"]]


def test_the_excess_over_u_cispr_is_added(radiated_budget, decide):
    budget = radiated_budget(5.8)
    answer = decide((1e8, 39.4, 40), ("450MHz", 39.5, 40), **RADIATED)
    assert (answer["verdict"], verdicts(answer)) == ("fail", ["pass", "fail"])
    assert [(point["added"], point["margin"]) for point in answer["points"]] == [(0.6, 0), (0.6, -0.1)]
    assert answer["points"][0]["budget"] == {"id": budget.pk, "reference": budget.reference, "revision": 1}


def test_u_lab_equal_to_u_cispr_as_stated_adds_nothing(mains_budget, decide):
    mains_budget(3.604)
    answer = decide((1e6, 56, 56), (1e6, 56 + 1e-10, 56), (1e6, 56 + 1e-8, 56))
    assert verdicts(answer) == ["pass", "pass", "fail"]
    assert [point["added"] for point in answer["points"]] == [0, 0, 0]


@pytest.mark.parametrize(
    ("rule", "extra", "added"),
    [
        ("simple", {}, 0),
        ("maximum", {"u_max": 3}, 1),
        ("maximum", {"u_max": 6}, 0),
        ("guard-band", {}, 4),
        ("guard-band", {"guard_factor": 0.82}, 3.28),
    ],
)
def test_each_rule_passes_up_to_the_limit_less_what_it_adds(mains_budget, decide, rule, extra, added):
    mains_budget(4)
    answer = decide((1e6, 56 - added, 56), (1e6, 56.01 - added, 56), rule=rule, **extra)
    assert verdicts(answer) == ["pass", "fail"]
    assert answer["points"][0]["added"] == added


def test_four_outcomes_change_just_past_each_boundary(mains_budget, decide):
    mains_budget(4)
    answer = decide(*((1e6, level, 56) for level in (52, 52.01, 56, 56.01, 60, 60.01)), rule="four-outcome")
    assert verdicts(answer) == ["pass", *["conditional-pass"] * 2, *["conditional-fail"] * 2, "fail"]


def test_risk_is_given_with_the_miu_and_the_scu(radiated_budget, decide):
    radiated_budget(5.19, scu=15.5)
    point = decide((1e8, 38, 40), **RADIATED)["points"][0]
    assert (round(point["risk"], 3), round(point["risk_scu"], 3)) == (0.220, 0.398)


def test_a_higher_detector_proves_only_a_pass_and_a_lower_only_a_fail(mains_budget, decide):
    mains_budget(3)
    points = [(1e6, level, 56, each, "quasi-peak") for each in ("peak", "average") for level in (55, 57)]
    assert verdicts(decide(*points)) == ["pass", "needs-final", "incomplete", "fail"]
    assert [decide(*points[:count])["verdict"] for count in (1, 3, 4)] == ["pass", "needs-final", "fail"]


def test_a_band_edge_takes_the_budget_that_adds_more(mains_budget, decide):
    mains_budget(4.2, band_hz=[9e3, 150e3])
    mains_budget(4.1)
    answer = decide((30e6, 0, 56), (150e3, 0, 56), (149_999, 0, 56), (9e3, 0, 56))
    assert [point["added"] for point in answer["points"]] == [0.5, 0.5, 0.2, 0.2]
    assert decide((150e3, 0, 56), rule="guard-band")["points"][0]["added"] == 4.2


def test_selectors_narrow_the_budgets_and_an_overlap_is_pointed_out(radiated_budget, decide):
    radiated_budget(5.5, polarisation="horizontal", distance_m=3)
    radiated_budget(6, distance_m=10)
    assert "overlaps" in decide((1e8, 0, 40), **RADIATED)["warnings"][0]
    assert decide((1e8, 0, 40), distance_m=3, **RADIATED)["points"][0]["added"] == 0.3
    decide((1e8, 0, 40), distance_m=3, polarisation="vertical", status=404, **RADIATED)


def test_a_point_without_a_budget_fails_the_request_and_is_named(mains_budget, decide):
    mains_budget(3)
    message = decide((1e6, 0, 56), (31e6, 0, 56), (1e5, 0, 56), (1e4, 0, 56), status=404)["message"]
    assert "at 10 kHz to 100 kHz, 31 MHz" in message
    assert "Covered: 150 kHz to 30 MHz" in message


def test_a_budget_counts_from_its_approval_until_its_withdrawal(mains_budget, decide, manager):
    budget = mains_budget(3)
    approved = timezone.now()
    decide((1e6, 0, 56), on=str(timezone.localdate() - timedelta(days=1)), status=404)
    workflow.withdraw(user=manager, budget=budget, reason="Wrong cable")
    decide((1e6, 0, 56), status=404)
    assert "withdrawn" in decide((1e6, 0, 56), on=approved.isoformat())["warnings"][0]


def test_the_cispr_rule_is_refused_without_u_cispr(mains_budget, decide):
    mains_budget(5, reference_edition=None)
    assert "needs U_cispr" in decide((1e6, 0, 56), status=409)["message"]
    mains_budget(3)
    assert "larger U_lab, 5.00 dB" in decide((1e6, 0, 56))["warnings"][1]


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"rule": "maximum"}, "u_max"),
        ({"rule": "simple", "guard_factor": 1}, "guard_factor"),
        ({"rule": "guard-band", "guard_factor": -1}, "guard_factor"),
        ({"rule": "maximum", "u_max": "NaN"}, "u_max"),
        ({"rule": "lenient"}, "rule"),
        ({"frequency": "1MHz"}, "frequency"),
        ({"points": []}, "points"),
        ({"points": [[1e6, 1, 2]]}, "points.0"),
        ({"points": [{"frequency_hz": 1e6, "limit": 2}]}, "points.0.level"),
        ({"points": [{"frequency_hz": 1e6, "level": True, "limit": 2}]}, "points.0.level"),
        ({"points": [{"frequency_hz": -1, "level": 1, "limit": 2}]}, "points.0.frequency_hz"),
        (
            {"points": [{"frequency_hz": 1e6, "level": 1, "limit": 2, "detecter": "peak"}]},
            "points.0.detecter",
        ),
    ],
)
def test_bad_input_names_its_field(decide, change, field):
    assert decide((1e6, 0, 56), status=400, **change)["fields"][0]["field"] == field


def test_too_many_points_are_refused(decide):
    decide(points=[0] * 50_001, status=413)
