"""Shipped limits, and adding and confirming the lab's own."""

import json
from pathlib import Path

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from budgets.services.compliance.limit_lines import all_limits, find_limit

BANDS = Path(__file__).parents[5] / "shared/samples/limits/cispr25-bands.csv"
NAMING = {
    "standard": "House rule",
    "edition": "2",
    "port": "DC",
    "measurement_types": ["conducted-mains-amn"],
}
OWN = NAMING | {
    "unit": "dB(uV)",
    "lines": [{"detector": "quasi-peak", "segments": [["10MHz", 20e6, 30, 30], [1e6, 2e6, 50, 50]]}],
}


def levels(key, *mhz):
    return [line.at(np.array(mhz) * 1e6).round(2).tolist() for line in find_limit(key).limit.lines]


@pytest.mark.parametrize(
    ("key", "mhz", "expected"),
    [
        ("cispr-32-2015-b-mains", (0.3, 5, 6), [[60.24, 56, 60], [50.24, 46, 50]]),
        ("fcc-15-107-a-mains", (0.15, 0.5), [[79, 73], [66, 60]]),
        ("cispr-32-2015-a-network-voltage", (0.15, 1), [[97, 87], [84, 74]]),
        ("cispr-32-2019-b-network-current", (0.15, 1), [[40, 30], [30, 20]]),
        ("cispr-32-2015-b-oats-sac-10m", (230, 231), [[30, 37]]),
        ("cispr-32-2015-a-far-3m", (30, 230, 231), [[52, 45, 52]]),
        ("cispr-32-2015-b-above-1ghz-3m", (3000, 3001), [[70, 74], [50, 54]]),
        ("cispr-32-2019-b-above-1ghz-3m", (1000,), [[74], [54]]),
        ("fcc-15-109-b-below-1ghz-3m", (88, 216, 960, 961), [[40, 43.52, 46.02, 53.98]]),
        ("fcc-15-109-a-above-1ghz-10m", (2000,), [[69.54], [49.54]]),
    ],
)
def test_shipped_limits_have_the_figures_of_their_standard(db, key, mhz, expected):
    assert levels(key, *mhz) == expected


def test_each_edition_ships_with_its_rule_and_its_status(db):
    assert {(each.limit.source, each.confirmed, each.limit.default_rule) for each in all_limits()} == {
        ("CISPR 32:2015", True, "simple"),
        ("CISPR 32:2015+A1:2019", False, "cispr"),
        ("FCC 15.107 (47 CFR Part 15)", True, "simple"),
        ("FCC 15.109 (47 CFR Part 15)", True, "simple"),
        ("FCC 15.209 (47 CFR Part 15)", True, "simple"),
        ("CISPR 15 (as adopted in 2014)", False, "cispr"),
        ("CISPR 25:2016", False, "simple"),
    }


def test_an_unconfirmed_limit_backs_no_verdict_until_a_manager_has_checked_it(
    api, manager, mains_budget, assess, scan
):
    mains_budget(3)
    key = "cispr-32-2019-b-mains"
    assert "unconfirmed" in assess(scan(), limit=key, status=409)["message"]
    confirmation = api(manager).post(f"/api/v1/limits/{key}/confirm/").json()["confirmation"]
    assert confirmation == {"by": "manager", "on": str(timezone.localdate())}
    assert assess(scan(), limit=key)["rule"] == "cispr"


def test_a_check_does_not_pass_to_other_figures_under_the_same_name(api, manager):
    rest = api(manager)
    key = rest.post("/api/v1/limits/", OWN, format="json").json()["key"]
    assert rest.post(f"/api/v1/limits/{key}/confirm/").json()["confirmed"]
    assert rest.post("/api/v1/limits/", OWN, format="json").status_code == 409
    assert rest.delete(f"/api/v1/limits/{key}/").status_code == 204
    again = rest.post("/api/v1/limits/", OWN | {"unit": "dBµA"}, format="json").json()
    assert (again["key"], again["confirmed"]) == (key, False)


def test_a_gap_in_a_limit_needs_no_scan_and_judges_none(api, manager, mains_budget, assess, scan):
    mains_budget(3)
    key = api(manager).post("/api/v1/limits/", OWN, format="json").json()["key"]
    api(manager).post(f"/api/v1/limits/{key}/confirm/")
    assert assess(scan({5e6: 99}), limit=key)["verdict"] == "pass"
    assert assess(scan(band=(1e6, 2e6)), scan(band=(10e6, 20e6)), limit=key)["verdict"] == "pass"


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"unit": "dB"}, "unit"),
        ({"edition": " "}, "edition"),
        ({"colour": "red"}, "colour"),
        ({"measurement_types": ["general"]}, "measurement_types"),
        ({"lines": OWN["lines"] * 2}, "lines"),
        ({"lines": [{"detector": "peak", "segments": [[2, 1, 0, 0]]}]}, "lines.0.segments.0"),
        ({"lines": [{"detector": "peak", "segments": [[0, 1, 0, 0]]}]}, "lines.0.segments.0"),
        ({"unit": "µV", "lines": [{"detector": "peak", "segments": [[1, 2, 0, 0]]}]}, "lines.0.segments.0"),
    ],
)
def test_a_bad_definition_names_its_field(api, engineer, change, field):
    response = api(engineer).post("/api/v1/limits/", OWN | change, format="json")
    assert (response.status_code, response.json()["error"]["fields"][0]["field"]) == (400, field)


def test_a_limit_is_read_from_a_file(api, engineer):
    table = "From (MHz);To (MHz);Quasi-peak (dBµV);Average (dBµV)\n1;2;50;40\n2;3;45;35\n"
    body = {"file": SimpleUploadedFile("limit.csv", table.encode()), "definition": json.dumps(NAMING)}
    key = api(engineer).post("/api/v1/limits/", body).json()["key"]
    assert levels(key, 1.5, 2, 4) == [[50, 45, np.inf], [40, 35, np.inf]]


@pytest.mark.skipif(not BANDS.exists(), reason="needs the sample files")
def test_one_class_is_taken_from_a_file_of_five(api, engineer):
    def post(**more):
        body = {"definition": json.dumps(NAMING), "frequency_unit": "MHz", "unit": "dBµA"} | more
        return (
            api(engineer)
            .post("/api/v1/limits/", body | {"file": SimpleUploadedFile("a.csv", BANDS.read_bytes())})
            .json()
        )

    first = post()["error"]["message"].partition("The file has: ")[2].split(", ")[0]
    key = post(detectors=json.dumps({first: "peak"}))["key"]
    assert levels(key, 0.2, 0.4, 35, 50, 100) == [[50, np.inf, 10, 0, 4]]


def test_a_limit_is_typed_into_the_form(client, engineer):
    client.force_login(engineer)
    form = {"standard": "House rule", "edition": "2", "port": "DC", "unit": "dBµV", "default_rule": "simple"}
    form |= {"measurement_type": "conducted-mains-amn", "interpolation": "log"}
    form |= {"form-TOTAL_FORMS": 2, "form-INITIAL_FORMS": 0, "form-0-detector": "peak", "form-0-first": "66"}
    form |= {"form-0-low": "150 kHz", "form-0-high": "0,5", "form-0-last": "56"}
    assert "give the unit" in client.post("/limits/new/", form).text
    page = client.post("/limits/new/", form | {"form-0-high": "0,5 MHz"}, follow=True)
    assert "Unconfirmed" in page.text
    assert levels(page.context["entry"].key, 0.3) == [[60.24]]


def test_the_list_is_filtered(api, rest_client):
    found = api(rest_client).get("/api/v1/limits/", {"search": "CISPR 2019 B OATS", "distance_m": 3}).json()
    assert [each["key"] for each in found["results"]] == ["cispr-32-2019-b-oats-sac-3m"]
