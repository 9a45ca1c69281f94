import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from budgets.management.demo import create_demo_lab
from budgets.metrology.statistics import TOOLS
from emclab.accounts.models import User
from emclab.accounts.services import create_token, create_user
from emclab.manual.rendering import render
from scripts.manual_pictures import SCENES
from tests.routes import routes

ROOT = Path(__file__).parent.parent
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(DOCS.glob("*.md"))]


def read(path):
    return path.read_text(encoding="utf-8")


def test_every_link_leads_to_a_page_and_its_heading_and_the_readme_lists_each_page():
    linked = {}
    for page in PAGES:
        for target, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", read(page)):
            path = (page.parent / target).resolve() if target else page
            assert path.exists(), (page.name, target)
            # The site serves nothing from outside the manual's folder.
            assert page.parent != DOCS or path.is_relative_to(DOCS), (page.name, target)
            if heading:
                anchors = [each.anchor for each in render(read(path))[1]]
                assert heading in anchors, (page.name, target, heading)
            linked.setdefault(page, set()).add(path)
    assert set(PAGES[1:]) - linked[PAGES[0]] == set()
    assert set(DOCS.glob("*/*")) - set().union(*map(linked.get, set(linked) - {PAGES[0]})) == set()


def test_every_picture_is_described_and_comes_from_the_script():
    shown = [found for page in PAGES for found in re.findall(r"!\[(.*?)\]\(\S*?([\w-]+)\.png\)", read(page))]
    assert {name for _, name in shown} == set(SCENES)
    assert [name for description, name in shown if len(description.split()) < 5] == []
    assert sum(path.stat().st_size for path in DOCS.glob("pictures/*")) < 1_500_000


def test_the_manual_has_no_html_which_the_site_would_show_as_text():
    for page in DOCS.glob("*.md"):
        assert not re.search(r"</\w+>|<br", re.sub(r"(?s)(`+).*?\1", "", read(page))), page.name


def test_every_name_in_bold_is_one_that_the_application_has():
    patterns = (
        "templates/**/*.html",
        "static/js/**/*.js",
        "budgets/**/*.py",
        "emclab/**/*.py",
        "reports/**/*.py",
    )
    source = " ".join(read(path) for pattern in patterns for path in ROOT.glob(pattern))
    # Django makes a label from a field's name, and the review page joins its button from two parts.
    source = source.replace("_", " ").replace(',Submit and approve" }}', "").lower()
    source += "submit and approve the selected"
    names = {
        " ".join(name.split())
        for page in DOCS.glob("*.md")
        for name in re.findall(r"(?s)\*\*(\w.*?)\*\*", read(page))
    }
    assert {name for name in names if name.lower() not in source} == set()


def documented_routes():
    """Yield the method, the path and the least role of each route in the tables of api.md."""
    for cell, role in re.findall(r"^\| (`[A-Z]+ .*?) \| (\w+) \|", read(DOCS / "api.md"), re.MULTILINE):
        method = ""
        for named, path in re.findall(r"`(?:([A-Z]+) )?(.*?)`", cell):
            method = named or method
            for key in TOOLS if path == "toolbox/{key}/" else ["{key}"]:
                yield method, path.replace("{key}", key), role


def test_the_reference_lists_every_route_once():
    served = [
        (
            method.upper(),
            re.sub(r"<\w+:(\w+)>", r"{\1}", path.removeprefix("api/v1/")).replace("{pk}", "{id}"),
        )
        for path, pattern in routes()
        if path.startswith("api/v1/")
        for method in pattern.callback.cls.http_method_names
        if method not in ("head", "options") and hasattr(pattern.callback.cls, method)
    ]
    assert sorted((method, path) for method, path, _ in documented_routes()) == sorted(served)


@pytest.mark.django_db
def test_a_client_is_refused_just_where_the_reference_says(client):
    token = create_token(user=create_user(username="bench", role="client"), name="Manual")[1]
    wrong = []
    for method, path, role in documented_routes():
        url = "/api/v1/" + re.sub(r"\{\w+\}", "1", path)
        status = client.generic(method, url, headers={"Authorization": f"Bearer {token}"}).status_code
        if (status == 403) == (role == "Client"):
            wrong.append((method, path, status))
    assert wrong == []


@pytest.mark.django_db(transaction=True)
def test_the_api_examples_run(live_server, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("reports.pdf.budget_report.render_pdf", lambda record: repr(record).encode())
        create_demo_lab()
    token = create_token(user=User.objects.get(username="manager"), name="Manual")[1]
    examples = {"sh": "", "python": ""}
    for language, code in re.findall(r"```(sh|python)\n(.*?)```", read(DOCS / "test-software.md"), re.DOTALL):
        examples[language] += code

    def run(*command):
        environment = os.environ | {"URL": live_server.url, "TOKEN": token, "no_proxy": "*"}
        return subprocess.check_output(command, env=environment, cwd=tmp_path, text=True)

    printed = run("sh", "-ec", examples["sh"])
    u_lab, end = json.JSONDecoder().raw_decode(printed)
    # Table A.2 of CISPR 16-4-2 with three of the demo's values: √(3.591193² − 0.1² − 0.2² − 1² + 0.15² +
    # 0.25² + 0.5²).
    assert u_lab["reported"] == "3.49"
    assert json.loads(printed[end:])["verdict"] == "fail"
    assert run(sys.executable, "-c", examples["python"]) == "0.500\n"
    assert (tmp_path / "draft.pdf").read_bytes().startswith(b"%PDF")
