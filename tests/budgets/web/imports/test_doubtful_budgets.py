"""Sheets in layouts that mislead a reader which goes by words and position alone."""

import io
import json
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

SAMPLES = Path(__file__).parents[5] / "shared/samples/doubtful"
LISTED = json.loads((SAMPLES / "expected.json").read_bytes()) if SAMPLES.is_dir() else {}
EXPECTED = {
    name: case for name, case in LISTED.items() if isinstance(case, dict) and case["kind"] == "budget"
}

pytestmark = [
    pytest.mark.skipif(not EXPECTED, reason="needs the shared samples"),
    pytest.mark.parametrize("name", EXPECTED),
]


def assert_expected(name, results):
    assert [result["miu"]["u_c"] for result in results] == pytest.approx(EXPECTED[name]["u_c"], rel=1e-4)
    if unit := EXPECTED[name].get("unit"):
        assert {result["unit"] for result in results} == {unit}


def test_the_command_evaluates_every_budget(name):
    call_command("evaluate", SAMPLES / name, "--json", stdout=(printed := io.StringIO()))
    assert_expected(name, json.loads(printed.getvalue())["budgets"])


def test_the_preview_and_the_import_give_every_budget(api, engineer, name):
    def post(route, **fields):
        file = SimpleUploadedFile(name, (SAMPLES / name).read_bytes())
        return api(engineer).post(f"/api/v1/{route}/", {"file": file} | fields).json()

    previews = post("imports/preview", kind="budget")["budgets"]
    assert_expected(name, [budget["result"] for budget in previews])
    assert [budget["findings"] for budget in previews] == [[]] * len(previews)
    assert_expected(name, [made["budget"]["result"] for made in post("budgets/import")])
