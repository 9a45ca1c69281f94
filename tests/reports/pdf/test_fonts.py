import html
import io
import json
import shutil
import subprocess
from pathlib import Path

import pytest
from django.core.management import call_command
from pypdf import PdfReader

from budgets.models import LedgerEntry, Status, StoredFile
from budgets.models.compliance import Statement
from budgets.services.budgets import reporting, workflow
from reports.pdf import lanes
from reports.pdf.budget_report import render_pdf
from reports.pdf.typesetting import typeset

SHIPPED = {f"Source-Sans-3-emclab{face}" for face in ("", "-Italic", "-Semi-Bold", "-Semi-Bold-Italic")}
THAI = "ห้องทดสอบ"


@pytest.fixture
def system_fonts(tmp_path, monkeypatch):
    """The only folder of fonts on the machine, as far as the typesetters know. It starts empty."""
    (folder := tmp_path / "fonts").mkdir()
    rules = f"<fontconfig><dir>{folder}</dir><cachedir>{tmp_path / 'cache'}</cachedir></fontconfig>"
    (tmp_path / "fonts.conf").write_text(rules)
    monkeypatch.setenv("FONTCONFIG_FILE", str(tmp_path / "fonts.conf"))
    lane = lanes.Lane(niceness=0, most_jobs=1)
    for name in ("ISSUED", "OTHERS"):
        monkeypatch.setattr(lanes, name, lane)
    yield folder
    lane._stop()


@pytest.fixture(scope="module")
def thai_font():
    found = subprocess.run(["fc-list", "-f", "%{file}\n", "Loma"], capture_output=True, text=True, check=True)
    assert found.stdout, "Run scripts/setup --test."
    return min(found.stdout.splitlines())


def drawn(pdf):
    return [page.get_contents().get_data() for page in PdfReader(io.BytesIO(pdf)).pages]


def test_a_machine_without_fonts_draws_the_same_pages(record, full_budget, fonts_of, request):
    usual = render_pdf(given := record(full_budget))
    request.getfixturevalue("system_fonts")
    assert drawn(render_pdf(given)) == drawn(usual)
    assert fonts_of(usual) == SHIPPED


def test_the_shipped_fonts_have_every_character_that_we_print(system_fonts):
    root = Path(__file__).parents[3]
    folders = ("fixtures", "templates/pdf", "templates/presentation", "templates/assessor", "reports/pdf")
    folders += ("templates/compliance", "budgets/metrology", "budgets/services", "budgets/presentation")
    paths = (path for folder in folders for path in (root / folder).rglob("*.*") if path.suffix != ".pyc")
    characters = {each for path in paths for each in html.unescape(path.read_text(encoding="utf-8"))}
    # These two stand only in a docstring.
    text = html.escape(" ".join(sorted(characters - set("ᵢⱼ"))))
    assert typeset(f"<body>{text} <i>{text}</i> <b>{text} <i>{text}</i></b>", [], source={}).warning == ""


def test_east_asian_and_thai_names_are_set_in_the_systems_fonts(record, template, fonts_of, text_of):
    title = f"株式会社テスト 电磁兼容 시험소 {THAI}"
    pdf = render_pdf(record(template() | {"title": title}) | {"previous_hash": "0" * 64})
    assert {name.removesuffix("-Bold") for name in fonts_of(pdf) - SHIPPED} == {"Noto-Sans-CJK-JP", "Loma"}
    assert "株式会社テスト 电磁兼容 시험소" in text_of(pdf)


def test_approval_waits_for_the_font_and_needs_no_restart(
    thai_font, system_fonts, lab, published, engineer, manager, api, client, text_of
):
    document = published()
    document["contributions"][1]["name"] = THAI
    budget = workflow.create_budget(user=engineer, document=document).budget
    draft = text_of(reporting.report_for(user=engineer, budget=budget, number=None)[1])
    assert "Codes are printed in place of some characters" in draft
    assert "[U+0E2B]" in draft
    workflow.submit(user=engineer, budget=budget)

    refused = api(manager).post(f"/api/v1/budgets/{budget.pk}/approve/")
    error = refused.json()["error"]
    assert (refused.status_code, error["fields"][0]["field"]) == (409, "document.contributions.1.name")
    client.force_login(manager)
    page = client.post(f"/budgets/{budget.pk}/approve/", follow=True)
    for words in ("“ห” (U+0E2B)", "the name of row L_c", "fonts-tlwg-loma-otf", "scripts/setup --fonts"):
        assert words in error["message"]
        assert words in page.text.replace("<sub>c</sub>", "_c")
    assert budget.revisions.get().status == Status.SUBMITTED
    assert (LedgerEntry.objects.count(), StoredFile.objects.count()) == (0, 0)

    shutil.copy(thai_font, system_fonts)
    assert api(manager).post(f"/api/v1/budgets/{budget.pk}/approve/").status_code == 200


def test_a_statement_is_refused_with_its_field(system_fonts, statement, api, manager):
    body = {"assessment": statement.assessment_id, "customer": "株式会社", "item": "Radio \U00013000"}
    refused = api(manager).post(
        f"/api/v1/statements/{statement.pk}/replace/", body | {"reason": "Name"}, format="json"
    )
    assert refused.status_code == 409
    for words in (
        "“株” (U+682A)",
        "(U+793E), in the customer; or",
        "(U+13000), in the item",
        "fonts-noto-cjk",
        "change the text",
    ):
        assert words in refused.json()["error"]["message"]
    assert Statement.objects.count() == 1


def test_the_command_warns_of_what_it_cannot_print(system_fonts, template, tmp_path, capsys):
    (tmp_path / "budget.json").write_text(json.dumps(template() | {"title": "시험"}))
    call_command("evaluate", str(tmp_path / "budget.json"), "--pdf", str(tmp_path / "out.pdf"))
    assert "“시” (U+C2DC) and “험” (U+D5D8), in the title. Install fonts-noto-cjk" in capsys.readouterr().err
    first_page = PdfReader(tmp_path / "out.pdf").pages[0].extract_text()
    assert "[U+C2DC][U+D5D8]" in first_page
    assert "has U+C2DC and U+D5D8" in " ".join(first_page.split())


def test_a_style_cannot_load_a_font_from_a_file(thai_font, system_fonts):
    face = f"@font-face {{ font-family: Own; src: url({Path(thai_font).as_uri()}) }}"
    page = f"<style>{face} p {{ font-family: Own }}</style><body><p>{THAI}</p>"
    assert "U+0E2B" in typeset(page, [], source={}).warning
