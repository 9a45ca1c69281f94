"""Small input that would grow huge is refused with a message, by a process that may not grow."""

import io
import json
import os
import resource
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from drf_spectacular.generators import SchemaGenerator
from openpyxl import Workbook

MANAGE = Path(__file__).parent.parent / "manage.py"
MEMORY_CAP = 1_000_000_000
ODS = (
    '<office:document-content xmlns:office="urn:oasis:names:tc:opendocument:xmlns:office:1.0" '
    'xmlns:table="urn:oasis:names:tc:opendocument:xmlns:table:1.0"><office:body><office:spreadsheet>'
    '<table:table table:name="S"><table:table-row table:number-rows-repeated="1000000">'
    '<table:table-cell table:number-columns-repeated="16000" office:value-type="float" office:value="1"/>'
    "</table:table-row></table:table></office:spreadsheet></office:body></office:document-content>"
)


def workbook(far_corner=False):
    book, saved = Workbook(), io.BytesIO()
    book.active["A1"] = 1
    if far_corner:
        book.active["XFD1048576"] = 1
    book.save(saved)
    return saved


def padded_workbook():
    with (
        zipfile.ZipFile(workbook()) as plain,
        zipfile.ZipFile(saved := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as padded,
    ):
        for name in plain.namelist():
            with padded.open(name, "w") as member:
                member.write(plain.read(name))
                for _ in range(500 if name.endswith("sheet1.xml") else 0):
                    member.write(b" " * 1_000_000)
    return saved.getvalue()


def repeated_ods():
    with zipfile.ZipFile(saved := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", ODS)
    return saved.getvalue()


@pytest.mark.parametrize(
    ("command", "content", "words"),
    [
        ("read scan", padded_workbook, "too large once unpacked"),
        ("read budget", lambda: workbook(far_corner=True).getvalue(), "too large once unpacked"),
        ("read calibration", repeated_ods, "workbook"),
        ("evaluate", lambda: b"[" * 1_000_000, "nested too deeply"),
        ("evaluate", lambda: b"[" + b"[]," * 16_000_000 + b"[]]", "lists and objects"),
    ],
)
def test_a_command_refuses_it_under_a_memory_cap(tmp_path, command, content, words):
    (file := tmp_path / "input").write_bytes(content())
    run = subprocess.run(
        [sys.executable, MANAGE, *command.split(), file],
        capture_output=True,
        text=True,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP)),
    )
    assert (run.returncode, words in run.stderr) == (2, True), run.stderr[-500:]


@pytest.mark.parametrize("depth", [400, 850, 100_000])
def test_no_route_fails_on_deeply_nested_json(
    api, manager, antenna, approve, linked, factor_link, monkeypatch, depth
):
    """Some depths pass the JSON parser, and must then not overflow whatever looks at them next."""
    monkeypatch.setattr("reports.pdf.budget_report.render_pdf", lambda record: b"%PDF")
    approve(document := linked(factor_link))
    description, http = SchemaGenerator().get_schema(public=True), api(manager)
    nested, refused = "[" * depth + "]" * depth, 0
    row = {"symbol": "x", "name": "x"}
    documents = [
        document | {name: "@"} for name in (*document, "correlations", "traceability", "coverage")
    ] + [
        document | {"contributions": [row | {name: "@"}]}
        for name in ("plus", "link", "calculator", "readings", "by_frequency", "covers")
    ]
    for path, methods in description["paths"].items():
        for media, body in methods.get("post", {}).get("requestBody", {}).get("content", {}).items():
            shape = description["components"]["schemas"].get(
                body["schema"].get("$ref", "").rpartition("/")[2], body["schema"]
            )
            url = path.format(id=antenna.certificates.first().pk, key="x", number=1)
            bodies = (
                documents
                if path.endswith(("/evaluate/", "/budgets/"))
                else [{name: "@"} for name in shape.get("properties", ())]
            )
            table = {"text": "MHz;dB\n1;2"} if "text" in shape.get("properties", ()) else {}
            for each in bodies:
                if media == "application/json":
                    answer = http.post(url, json.dumps(each).replace('"@"', nested), content_type=media)
                else:
                    answer = http.post(url, dict.fromkeys(each, nested) | table)
                assert answer.status_code < 500, (path, each)
                refused += answer.status_code == 400
    assert refused > 100
