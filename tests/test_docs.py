import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from django.utils.text import slugify

from budgets.management.demo import create_demo_lab
from emclab.accounts.models import User
from emclab.accounts.services import create_token

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_every_link_leads_to_a_page_and_its_heading_and_the_readme_lists_each_page():
    linked = {}
    for page in PAGES:
        for target, heading in re.findall(
            r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")
        ):
            path = (page.parent / target).resolve() if target else page
            assert path.exists(), (page.name, target)
            if heading:
                headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
                assert heading in map(slugify, headings), (page.name, target, heading)
            linked.setdefault(page, set()).add(path)
    assert set(PAGES[1:]) - linked[PAGES[0]] == set()


@pytest.mark.django_db(transaction=True)
def test_the_api_examples_run(live_server, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("reports.pdf.budget_report.render_pdf", lambda record: repr(record).encode())
        create_demo_lab()
    token = create_token(user=User.objects.get(username="manager"), name="Manual")[1]
    examples = dict(
        re.findall(r"```(sh|python)\n(.*?)```", (ROOT / "docs/api.md").read_text(encoding="utf-8"), re.DOTALL)
    )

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
