import json

import pytest
from django.core.management import CommandError, call_command
from pypdf import PdfReader


@pytest.fixture
def saved(tmp_path):
    def save(data):
        path = tmp_path / "budget.json"
        path.write_text(json.dumps(data))
        return str(path)

    return save


def test_it_prints_the_result_and_writes_an_unapproved_report(saved, template, tmp_path, capsys):
    call_command("evaluate", saved(template()), "--pdf", str(tmp_path / "out.pdf"))
    assert "U_lab = 3.59 dB (k = 2, u_c = 1.80 dB)" in capsys.readouterr().out
    first = PdfReader(tmp_path / "out.pdf").pages[0].extract_text()
    assert "3.59" in first
    assert "NOT APPROVED" in first


def test_catalogue_notes_join_the_warnings(saved, template, capsys):
    data = template() | {"reference_edition": "CISPR 16-4-2:2011+A1:2014+A2:2018"}
    call_command("evaluate", saved(data), "--json")
    result = json.loads(capsys.readouterr().out)
    assert result["miu"]["U"] == pytest.approx(3.591193, abs=1e-5)
    assert any("unconfirmed" in warning for warning in result["warnings"])


@pytest.mark.parametrize("plus", [-1, None, "much"])
def test_bad_input_exits_with_2_and_names_the_row(saved, template, plus):
    data = template()
    data["contributions"][3]["plus"] = plus
    with pytest.raises(CommandError, match=r"Row 4 \(dV_sw\), plus") as caught:
        call_command("evaluate", saved(data))
    assert caught.value.returncode == 2


def test_unusable_paths_exit_with_2(saved, template, tmp_path):
    path, missing = saved(template()), str(tmp_path / "no" / "file")
    for arguments, message in (
        ([missing], "Cannot read"),
        ([path, "--pdf", missing], "Cannot write"),
        ([path, "--pdf", path], "would overwrite"),
    ):
        with pytest.raises(CommandError, match=message) as caught:
            call_command("evaluate", *arguments)
        assert caught.value.returncode == 2


def test_it_names_the_worst_frequency_or_evaluates_at_another(saved, full_budget, capsys):
    call_command("evaluate", saved(full_budget))
    assert "U is largest at 100 MHz.\nA split at 99.9 MHz" in capsys.readouterr().out
    call_command("evaluate", saved(full_budget), "--json", "--at=60MHz", "--monte-carlo=1000", "--seed=3")
    result = json.loads(capsys.readouterr().out)
    assert (result["at_hz"], result["contributions"][2]["plus"]) == (60e6, 1)
    assert (result["monte_carlo"]["trials"], result["monte_carlo"]["seed"]) == (1000, 3)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--at=high"], "not a frequency"),
        (["--at=1GHz"], "outside the budget’s band"),
        (["--at=1MHz", "--pdf=out.pdf"], "whole band"),
        (["--monte-carlo=99999999"], "the limit is"),
        (["--seed=1"], "seed"),
    ],
)
def test_a_bad_flag_exits_with_2(saved, template, flags, message):
    with pytest.raises(CommandError, match=message) as caught:
        call_command("evaluate", saved(template()), *flags)
    assert caught.value.returncode == 2


def test_each_budget_of_a_sheet_is_evaluated_and_a_report_needs_one_chosen(tmp_path, capsys):
    (sheet := tmp_path / "sheet.csv").write_text("Source,Distribution,3 m,10 m\nA,k=2,3,5\nB,k=2,4,12\n")
    call_command("evaluate", sheet)
    assert capsys.readouterr().out.count("Unproven") == 2
    call_command("evaluate", sheet, "--json", "--budget=2")
    assert json.loads(capsys.readouterr().out)["miu"]["U"] == pytest.approx(13)
    with pytest.raises(CommandError, match="give --budget"):
        call_command("evaluate", sheet, "--pdf", tmp_path / "out.pdf")
