import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command

from budgets.readers.traces import reader
from budgets.web.common.uploads import read_upload
from emclab.errors import BadInput

URL = "/api/v1/imports/preview/"
CERTIFICATE = "Frequenz / MHz;Dämpfung / dB;U (k=2) / dB\n30;0,5;0,1\n100;0,9;0,2\n".encode("cp1252")
BARE = b"30\t1.5\n100\t2.5\n"


def form(content=CERTIFICATE, **fields):
    return {"kind": "calibration", "file": SimpleUploadedFile("table.csv", content)} | fields


def test_the_preview_gives_traces_with_their_uncertainty(api, engineer):
    (trace,) = api(engineer).post(URL, form()).json()["traces"]
    assert trace == {
        "name": "Dämpfung",
        "unit": "dB",
        "frequency_hz": [30e6, 100e6],
        "values": [0.5, 0.9],
        "uncertainty": [0.1, 0.2],
        "k": 2,
        "quantity": "loss",
        "column": "B",
    }


def test_missing_units_are_named_and_can_be_given(api, engineer):
    refused = api(engineer).post(URL, form(BARE))
    assert refused.status_code == 400
    assert [each["field"] for each in refused.json()["error"]["fields"]] == ["frequency_unit", "unit"]
    (trace,) = api(engineer).post(URL, form(BARE, frequency_unit="mhz", unit="dB(1/m)")).json()["traces"]
    assert (trace["frequency_hz"], trace["unit"]) == ([30e6, 100e6], "dB/m")


@pytest.mark.parametrize(
    ("fields", "named"),
    [
        ({"kind": "other"}, "kind"),
        ({"units": "dB"}, "units"),
        ({"unit": "furlong"}, "unit"),
        ({"frequency_unit": "THz"}, "frequency_unit"),
        ({"text": "1;2"}, "file"),
        ({"file": "not a file"}, "file"),
        ({"read_options": "{"}, "read_options"),
        ({"read_options": "[1]"}, "read_options"),
        ({"read_options": '{"sign": [2]}'}, "sign"),
        ({"read_options": '{"columns": {"Z": {"role": "skip"}}}'}, "columns"),
        ({"read_options": '{"columns": {"B": {"role": {}}}}'}, "columns"),
        ({"kind": "budget", "unit": "dB"}, "unit"),
    ],
)
def test_a_bad_field_is_named(api, engineer, fields, named):
    response = api(engineer).post(URL, form(**fields))
    assert (response.status_code, response.json()["error"]["fields"][0]["field"]) == (400, named)


def test_a_file_over_the_limit_is_a_413(api, engineer, monkeypatch):
    monkeypatch.setitem(reader.MAX_BYTES, "calibration", 10)
    assert api(engineer).post(URL, form()).status_code == 413


@pytest.mark.parametrize(
    ("role", "rest", "page"),
    [
        ("manager", 200, 200),
        ("engineer", 200, 200),
        ("auditor", 200, 200),
        ("rest_client", 403, 403),
        (None, 401, 302),
    ],
)
def test_who_may_preview(request, api, client, role, rest, page):
    user = role and request.getfixturevalue(role)
    assert api(user).post(URL, form()).status_code == rest
    if user:
        client.force_login(user)
    assert client.post("/imports/preview/", form()).status_code == page


def test_a_form_with_several_pickers_names_the_one_at_fault():
    data = {"second-text": BARE.decode(), "second-read_options": '{"frequency_unit": "kHz"}'}
    with pytest.raises(BadInput) as refused:
        read_upload(data, {}, "scan", prefix="second")
    assert [each["field"] for each in refused.value.fields] == ["second-unit"]
    upload = read_upload(data | {"second-unit": "dBuV"}, {}, "scan", prefix="second")
    assert upload.parsed.traces[0].frequency_hz.tolist() == [30e3, 100e3]


def test_the_command_prints_what_the_route_returns(api, engineer, tmp_path, capsys):
    (path := tmp_path / "table.csv").write_bytes(CERTIFICATE)
    call_command("read", "calibration", path)
    assert json.loads(capsys.readouterr().out) == api(engineer).post(URL, form()).json()


@pytest.mark.parametrize(
    ("name", "cause"), [("bare.txt", "--frequency-unit.*--unit"), ("absent", "Cannot read")]
)
def test_the_command_exits_with_2_and_the_cause(tmp_path, name, cause):
    (tmp_path / "bare.txt").write_bytes(BARE)
    with pytest.raises(CommandError, match=cause) as refused:
        call_command("read", "scan", tmp_path / name)
    assert refused.value.returncode == 2


def test_a_budget_is_previewed_as_a_document_with_findings(api, engineer, tmp_path, capsys):
    sheet = b"Source of uncertainty,Value (dB),Distribution\nMismatch,0.7,U-shaped\nSite,4,Triangular\n"
    (path := tmp_path / "table.csv").write_bytes(sheet)
    call_command("read", "budget", path)
    for preview in (
        json.loads(capsys.readouterr().out),
        api(engineer).post(URL, form(sheet, kind="budget")).json(),
    ):
        assert [row["plus"] for row in preview["document"]["contributions"]] == [0.7, 4]
        assert "findings" in preview
