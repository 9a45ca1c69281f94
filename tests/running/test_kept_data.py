"""Labs that earlier versions made, under tests/kept. Every version must open them whole."""

import hashlib
import html
import json
import re
import shutil
from collections import Counter, deque
from pathlib import Path
from urllib.parse import urldefrag, urljoin

import pytest

KEPT = Path(__file__).parent.parent / "kept"
FOLDERS = sorted(path.parent.name for path in KEPT.glob("*/data"))
BACKUPS = sorted(path.parent.name for path in KEPT.glob("*/backup.zip"))
# Every record's own page is opened; of addresses that differ only in numbers further on, this many.
ALIKE = 2
RECORD = re.compile(r"/[\w-]+/\d+/(\?revision=\d+)?")


def part_of(whole, like):
    return {name: part_of(whole[name], like[name]) for name in like} if isinstance(like, dict) else whole


def open_every_page(client):
    waiting, seen, shapes = deque(["/"]), {"/"}, Counter()
    while waiting:
        response = client.get(path := waiting.popleft(), allow_redirects=False)
        assert response.status_code in (200, 302), path
        assert "sign-in" not in response.headers.get("Location", ""), path
        if not response.headers["Content-Type"].startswith("text/html"):
            continue
        for link in re.findall(r'(?:href|src)="([/?][^"]*)"', response.text):
            link = urldefrag(urljoin(path, html.unescape(link))).url
            shape = re.sub(r"\d+|=[^&]*", "", link)
            if link not in seen and (RECORD.fullmatch(link) or shapes[shape] < ALIKE):
                seen.add(link)
                shapes[shape] += 1
                waiting.append(link)
    return seen


def check_lab(installation, server, name, document):
    expected = json.loads((KEPT / name / "expected.json").read_text())
    api = server.client(expected["token"])
    for path, answer in expected["answers"].items():
        assert part_of(api.must("GET", path), answer) == answer, path
    for path, digest in expected["downloads"].items():
        assert hashlib.sha256(api.get(path).content).hexdigest() == digest, path

    # The lab goes on where it left off.
    assert api.must("GET", api.submitted(document))["reference"] == expected["next_reference"]
    assert f"({len(expected['downloads'])} in all)" in installation.run("verify")
    return expected


@pytest.mark.parametrize("name", FOLDERS)
def test_a_kept_data_folder_migrates_opens_whole_and_verifies(install, name, published):
    installation = install()
    shutil.copytree(KEPT / name / "data", installation.data)
    server = installation.serve()
    expected = check_lab(installation, server, name, published())

    opened = open_every_page(server.client().sign_in("manager", expected["password"]))
    budgets = {f"/{path.partition('?')[0]}" for path in expected["answers"] if path.startswith("budgets/")}
    assert budgets <= {path.partition("?")[0] for path in opened}


@pytest.mark.parametrize("name", BACKUPS)
def test_a_kept_backup_restores_and_verifies(installation, name, published):
    assert "Every report is intact" in installation.run("restore", KEPT / name / "backup.zip")
    check_lab(installation, installation.serve(), name, published())
