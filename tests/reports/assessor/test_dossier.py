import hashlib
import io
import re
import shutil
import subprocess
import zipfile
from datetime import timedelta

import pytest
from django.utils import timezone

from budgets.services.budgets import workflow
from budgets.services.compliance import statements
from budgets.services.equipment import certificates, instruments
from budgets.services.equipment.certificates import NamedFile
from reports.assessor.dossier import stream_dossier
from reports.assessor.dossier.archive import Archive
from reports.assessor.scope import scope_on

pytestmark = pytest.mark.usefixtures("untypeset")


@pytest.fixture
def dossier(api, auditor):
    def members(**query):
        response = api(auditor).get("/api/v1/dossier.zip", query, HTTP_ACCEPT="application/zip")
        assert response.streaming
        archive = zipfile.ZipFile(io.BytesIO(b"".join(response.streaming_content)))
        assert len(set(archive.namelist())) == len(archive.namelist())
        return {name.partition("/")[2]: archive.read(name) for name in archive.namelist()}

    return members


def ending(files, end):
    (content,) = (content for name, content in files.items() if name.endswith(end))
    return content


def test_it_holds_the_reports_with_the_files_and_tables_of_their_certificates(
    dossier, certified_antenna, approve, linked, factor_link, instrument, table, engineer
):
    source = NamedFile("..\\vswr: 1?.csv", b"as exported")
    vswr = table("vswr", [1.5] * 6)
    certificates.add_tables(user=engineer, certificate=certified_antenna, tables=[vswr], source=source)
    instrument("cable", table("loss", [1] * 6))
    revision = approve(linked(factor_link))
    workflow.create_budget(user=engineer, document=linked(factor_link))
    files = dossier()
    assert [name for name in files if name.startswith("reports/")] == [f"reports/{revision}.pdf"]
    assert files[f"reports/{revision}.pdf"] == bytes(revision.report.content)
    assert ending(files, "/original-a.pdf") == b"%PDF the calibration laboratory's own file"
    assert ending(files, "/sources/2-vswr-1.csv") == b"as exported"
    values, expanded = (ending(files, f"antenna-factor{end}.csv").decode("utf-8-sig") for end in ("", "-U"))
    assert values.splitlines()[:2] == ["Frequency (Hz),Value (dB/m)", "30000000.0,13.6"]
    assert expanded.splitlines()[1] == "30000000.0,1.4,2.0"
    assert not any("cable" in name for name in files)
    assert b"K 7/26" in files["history.csv"]
    index = files["index.html"].decode()
    links = set(re.findall(r'(?:href|src)="([^"]+)"', index))
    assert {link for link in links if link[0] != "#"} == set(files) - {"index.html"}
    assert all(f'id="{link[1:]}"' in index for link in links if link[0] == "#")


@pytest.mark.skipif(not shutil.which("sha256sum"), reason="needs sha256sum")
def test_sha256sum_accepts_every_file_until_one_is_changed(
    certified_antenna, approve, linked, factor_link, tmp_path
):
    approve(linked(factor_link))
    zipfile.ZipFile(io.BytesIO(b"".join(stream_dossier(scope_on())))).extractall(tmp_path)
    (folder,) = tmp_path.iterdir()

    def check():
        return subprocess.run(["sha256sum", "--strict", "-c", "SHA256SUMS"], cwd=folder, capture_output=True)

    assert check().returncode == 0
    assert check().stdout.count(b": OK") == sum(path.is_file() for path in folder.rglob("*")) - 1
    (folder / "history.csv").write_text("tidied")
    assert check().returncode == 1


def test_a_stored_file_that_was_altered_keeps_its_recorded_checksum():
    archive, recorded = Archive("dossier", timezone.now()), hashlib.sha256(b"as issued").hexdigest()
    content = b"".join([*archive.add("report.pdf", b"altered", recorded), *archive.finish()])
    assert (
        zipfile.ZipFile(io.BytesIO(content)).read("dossier/SHA256SUMS").decode()
        == f"{recorded}  report.pdf\n"
    )
    assert archive.damaged == ["report.pdf"]


def test_a_past_day_shows_nothing_that_happened_later(
    dossier, instrument, certify, approve, linked, factor_link, at, renew, table, manager, text_of
):
    day = timezone.localdate() - timedelta(days=30)
    with at(f"{day}T12:00+00:00"):
        certificate = certify(antenna := instrument("antenna"), table())
        first = approve(linked(factor_link))
    certificates.replace_certificate(user=manager, certificate=certificate, reason="LATER correction")
    certify(antenna, table(), days_ago=0, number="LATER-1")
    instruments.save_instrument(user=manager, instrument=antenna, asset_number="LATER-2")
    second = renew(first)
    workflow.withdraw(user=manager, budget=first.budget, reason="LATER withdrawal")
    files = dossier(on=day)
    assert f"reports/{first}.pdf" in files
    assert str(first).encode() in files["history.csv"]
    assert second.frozen["previous_hash"].encode() in files["index.html"]
    files["scope-summary.pdf"] = text_of(files["scope-summary.pdf"]).encode()
    everything = " ".join(files).encode() + b"".join(files.values())
    for later in ("LATER", str(second), "superseded", "withdrawn"):
        assert later.encode() not in everything
    assert b"LATER withdrawal" in dossier()["history.csv"]


def test_a_superseded_report_that_another_builds_on_comes_with_its_certificate(
    dossier, certified_antenna, approve, linked, factor_link, manager
):
    source = approve(linked(factor_link))
    row = {"symbol": "y", "name": "Antenna", "rationale": "Test"}
    row["calculator"] = {"name": "budget", "budget": source.budget.reference}
    approve(linked(None, contributions=[row]))
    workflow.withdraw(user=manager, budget=source.budget, reason="Retired")
    files = dossier()
    assert f"reports/earlier/{source}.pdf" in files
    assert ending(files, "/original-a.pdf")


def test_statements_in_force_are_added_on_request(dossier, statement, manager):
    particulars = statements.particulars_of(statement)
    statements.replace_statement(user=manager, original=statement, particulars=particulars, reason="Typo")
    assert not any(name.startswith(("statements/", "certificates/")) for name in dossier())
    files = dossier(statements="true")
    assert [name for name in files if name.startswith("statements/")] == ["statements/SC-0002.pdf"]
    assert ending(files, "/original-receiver.pdf") == b"%PDF receiver"


def test_a_large_file_is_sent_in_pieces_before_the_summary_is_typeset(
    instrument, certify, table, approve, linked, factor_link, monkeypatch
):
    certify(instrument("antenna"), table(), original=NamedFile("scan.pdf", bytes(3_000_000)))
    approve(linked(factor_link))
    sizes = []
    monkeypatch.setattr(
        "reports.assessor.dossier.contents.render_scope", lambda scope: str(sum(sizes)).encode()
    )
    with io.BytesIO() as received:
        for piece in stream_dossier(scope := scope_on()):
            sizes.append(received.write(piece))
        assert int(zipfile.ZipFile(received).read(f"dossier-{scope.on}/scope-summary.pdf")) > 3_000_000
    assert max(sizes) < 500_000
