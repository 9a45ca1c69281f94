import json

import numpy as np
import pytest
from django.core.management import CommandError, call_command

from budgets.metrology.engine.combining import Combination
from budgets.services.integrity.reference_cases import reference_cases
from emclab import __version__
from reports.assessor import validation


@pytest.fixture
def one_case(monkeypatch):
    cases = [case for case in reference_cases() if case.key == "cispr-16-4-2-a2"]
    monkeypatch.setattr(validation, "reference_cases", lambda: cases)
    monkeypatch.setattr(validation, "PUBLISHED_CASES", 1)


def test_the_report_lists_every_case_with_the_versions_and_misprints(tmp_path, text_of, capsys):
    call_command("validate", "--pdf", tmp_path / "report.pdf")
    assert capsys.readouterr().out.count("pass  ") == len(reference_cases()) == validation.PUBLISHED_CASES
    text = text_of((tmp_path / "report.pdf").read_bytes())
    for part in (__version__, np.__version__, "Passed", "MIU 5.5, SCU 8.9", "3.591193", "second-hand"):
        assert part in text
    assert all(case.source in text for case in reference_cases())
    assert "FAIL" not in text


def test_it_fails_when_the_engine_is_wrong_by_a_thousandth(
    one_case, monkeypatch, tmp_path, text_of, capsys, api, auditor
):
    right = Combination.u_c
    monkeypatch.setattr(Combination, "u_c", lambda *args: 1.001 * right(*args))
    with pytest.raises(CommandError, match="1 of 1 reference cases do not give") as error:
        call_command("validate", "--pdf", tmp_path / "report.pdf")
    assert error.value.returncode == 1
    assert "miu.U: expected 3.591193, obtained 3.5947" in capsys.readouterr().out
    assert "FAILED" in text_of((tmp_path / "report.pdf").read_bytes())
    assert api(auditor).get("/api/v1/validation/").json()["passed"] is False
    assert "FAILED.pdf" in api(auditor).get("/api/v1/validation.pdf")["Content-Disposition"]


def test_an_engine_that_raises_fails_with_the_cause(one_case, monkeypatch, capsys):
    monkeypatch.setattr(Combination, "u_c", lambda *args: 1 / 0)
    with pytest.raises(CommandError):
        call_command("validate", "--json")
    assert "ZeroDivisionError" in json.loads(capsys.readouterr().out)["cases"][0]["error"]


def test_an_installation_that_lost_cases_fails(monkeypatch):
    monkeypatch.setattr(validation, "reference_cases", lambda: reference_cases()[:2])
    with pytest.raises(CommandError, match="32 of the 34 reference cases are missing"):
        call_command("validate")
