"""The shared samples of doubtful tables, by the command and by REST."""

import json
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command

FOLDER = Path(__file__).parents[5] / "shared" / "samples" / "doubtful"
LISTED = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8")) if FOLDER.is_dir() else {}
EXPECTED = {name: each for name, each in LISTED.items() if each["kind"] != "budget"}

pytestmark = [
    pytest.mark.skipif(not EXPECTED, reason="The shared samples are absent."),
    pytest.mark.parametrize("name", EXPECTED),
]


def check(traces, expected):
    assert len(expected["traces"]) <= len(traces) <= expected.get("at_most", len(expected["traces"]))
    for trace, wanted in zip(traces, expected["traces"], strict=False):
        hertz, values = trace["frequency_hz"], trace["values"]
        assert (trace["unit"], len(values)) == (wanted["unit"], wanted["points"])
        assert [hertz[0], values[0], hertz[-1], values[-1], max(values)] == pytest.approx(
            [*wanted["first"], *wanted["last"], wanted["max"]], abs=1e-6
        )


def test_the_command_gives_the_expected_reading(name, capsys):
    expected = EXPECTED[name]
    if "refused" in expected:
        with pytest.raises(CommandError, match=expected["refused"]):
            call_command("read", expected["kind"], str(FOLDER / name), **expected["options"])
    else:
        call_command("read", expected["kind"], str(FOLDER / name), **expected["options"])
        check(json.loads(capsys.readouterr().out)["traces"], expected)


def test_the_preview_gives_the_expected_reading(name, api, engineer):
    expected, file = EXPECTED[name], SimpleUploadedFile(name, (FOLDER / name).read_bytes())
    form = {"kind": expected["kind"], "file": file, **expected["options"]}
    answer = api(engineer).post("/api/v1/imports/preview/", form)
    if "refused" in expected:
        assert answer.status_code == 400
        assert expected["refused"] in answer.json()["error"]["message"]
    else:
        check(answer.json()["traces"], expected)
