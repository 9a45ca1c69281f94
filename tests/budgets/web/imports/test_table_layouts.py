import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from budgets.models import NamedLayout

URL, PREVIEW = "/api/v1/layouts/", "/api/v1/imports/preview/"
TEXT = "Mittaus\nTila;Taajuus;Arvo\nok;30;1.5\nok;40;2.5\n"
OPTIONS = {"region": "B3:C4", "frequency_unit": "MHz", "unit": "dB"}


@pytest.fixture
def kept(api, engineer):
    file = SimpleUploadedFile("a.csv", TEXT.encode())
    form = {"name": "Cables", "kind": "calibration", "options": json.dumps(OPTIONS), "file": file}
    answer = api(engineer).post(URL, form)
    assert answer.status_code == 201
    return answer.json()


def test_a_layout_reads_a_longer_file_in_full(api, engineer, kept):
    form = {"kind": "calibration", "text": TEXT + "ok;50;3.5\n", "layout": "Cables"}
    answer = api(engineer).post(PREVIEW, form).json()
    assert (answer["traces"][0]["values"], answer["layouts"]) == ([1.5, 2.5, 3.5], ["Cables"])


@pytest.mark.parametrize(("text", "name"), [(TEXT.removeprefix("Mittaus\n"), "Cables"), (TEXT, "Other")])
def test_a_layout_that_does_not_fit_is_refused(api, engineer, kept, text, name):
    answer = api(engineer).post(PREVIEW, {"kind": "calibration", "text": text, "layout": name})
    assert (answer.status_code, answer.json()["error"]["fields"][0]["field"]) == (400, "layout")


def test_layouts_of_every_kind_are_listed_and_removed(api, engineer, auditor, kept):
    NamedLayout.objects.create(name="Sheets", kind="budget", options={})
    assert [each["kind"] for each in api(auditor).get(URL).json()["results"]] == ["calibration", "budget"]
    assert api(auditor).delete(f"{URL}{kept['id']}/").status_code == 403
    assert api(engineer).delete(f"{URL}{kept['id']}/").status_code == 204
    assert api(engineer).delete(f"{URL}{kept['id']}/").status_code == 404


@pytest.mark.parametrize(("options", "status"), [({"unit": "dBm"}, 201), ({"region": "5"}, 400), ([1], 400)])
def test_options_are_checked_before_they_are_kept(api, engineer, options, status):
    body = {"name": "Scans", "kind": "scan", "options": options}
    assert api(engineer).post(URL, json.dumps(body), content_type="application/json").status_code == status
