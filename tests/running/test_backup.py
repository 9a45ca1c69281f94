"""Backing up, restoring and upgrading, by the commands as a lab runs them."""

import hashlib
import json
import shutil
import sqlite3
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from threading import Event

import pytest
from django.core.management import CommandError, call_command

from emclab.backup.archive import MANIFEST

KEPT = Path(__file__).parent.parent / "kept"
FIRST, FILLED = KEPT / "first-release", KEPT / "every-model"


def dump(database):
    """Every row of emclab's tables, and how far each table's keys have counted."""
    with closing(sqlite3.connect(database)) as link:
        names = [name for (name,) in link.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
        own = [name for name in names if name.startswith(("accounts_", "budgets_", "history_"))]
        tables = {}
        for name in own:
            rows = link.execute(f"SELECT * FROM {name}")
            columns = [column[0] for column in rows.description]
            parsed = [dict(zip(columns, map(comparable, row), strict=True)) for row in rows]
            tables[name] = sorted(parsed, key=lambda row: str(row[columns[0]]))
        counts = {
            name: key for name, key in link.execute("SELECT * FROM sqlite_sequence") if name in own and key
        }
    return tables, counts


def comparable(value):
    """PostgreSQL reorders JSON. Records, which are hashed as text, are left to `verify`."""
    return json.loads(value) if isinstance(value, str) and value[:1] in ("{", "[") else value


def altered(folder, change):
    """The kept backup after `change` has had its members and its manifest."""
    with zipfile.ZipFile(FILLED / "backup.zip") as original:
        members = {name: original.read(name) for name in original.namelist()}
    manifest = json.loads(members.pop(MANIFEST))
    change(members, manifest)
    with zipfile.ZipFile(folder / "altered.zip", "w") as archive:
        for name, content in (members | {MANIFEST: json.dumps(manifest)}).items():
            archive.writestr(name, content)
    return folder / "altered.zip"


def test_a_lab_comes_back_row_for_row_by_way_of_this_database(install, installation, tmp_path):
    start, end = install(), install()
    shutil.copytree(FILLED / "data", start.data)
    start.run("migrate")
    start.run("backup", tmp_path / "out.zip")
    installation.run("restore", tmp_path / "out.zip")
    installation.run("backup", tmp_path / "back.zip")
    assert "Every report is intact" in end.run("restore", tmp_path / "back.zip")

    before = dump(start.data / "emclab.sqlite3")
    assert before[0]["history_change"]
    after = dump(end.data / "emclab.sqlite3")
    logged = [row for row in after[0]["history_change"] if row not in before[0]["history_change"]]
    assert [row["title"] for row in logged] == ["Backup restored"] * 2
    for name in ("history_change", "history_changeseal"):
        rows = after[0][name]
        assert len(rows) == len(before[0][name]) + 2
        after[0][name] = [row for row in rows if row in before[0][name]]
    after[1]["history_change"] -= 2
    assert after == before
    assert (tmp_path / "out.zip").stat().st_mode & 0o077 == 0


def test_a_backup_of_earlier_tables_is_brought_up_to_date(install, installation, tmp_path):
    earlier = install()
    shutil.copytree(FIRST / "data", earlier.data)
    earlier.run("backup", tmp_path / "earlier.zip")
    with zipfile.ZipFile(tmp_path / "earlier.zip") as archive:
        assert "budgets.ledgerentry" not in json.loads(archive.read(MANIFEST))["tables"]
    reports = len(json.loads((FIRST / "expected.json").read_text())["downloads"])
    assert f"({reports} in all)" in installation.run("restore", tmp_path / "earlier.zip")


def test_a_backup_made_during_writes_holds_one_moment(install, installation, published, tmp_path):
    token, done = installation.token(), Event()
    client = installation.serve().client(token)

    def create_budgets():
        for _ in range(5000):
            client.must("POST", "budgets/", published())
            if done.is_set():
                return

    client.must("POST", "budgets/", published())
    with ThreadPoolExecutor(1) as threads:
        writing = threads.submit(create_budgets)
        try:
            installation.run("backup", tmp_path / "busy.zip")
        finally:
            done.set()
        writing.result()

    (restored := install()).run("restore", tmp_path / "busy.zip")
    tables, _ = dump(restored.data / "emclab.sqlite3")
    budgets = {row["id"] for row in tables["budgets_budget"]}
    assert 1 < len(budgets) < client.must("GET", "budgets/")["count"]
    assert {row["budget_id"] for row in tables["budgets_revision"]} == budgets
    logged = [row["subject"] for row in tables["history_change"] if row["subject"].startswith("budget/")]
    assert {int(subject.split("/")[1]) for subject in logged} == budgets


def test_a_lab_is_replaced_only_on_request_and_all_or_nothing(installation, tmp_path):
    token = installation.token()
    assert "add --replace" in installation.run("restore", FILLED / "backup.zip", status=2)

    def lose_the_budgets(members, manifest):
        members["budgets.budget.jsonl"] = b""
        manifest["sha256"]["budgets.budget.jsonl"] = hashlib.sha256(b"").hexdigest()
        manifest["tables"]["budgets.budget"]["rows"] = 0

    unsound = altered(tmp_path, lose_the_budgets)
    assert "Nothing was restored" in installation.run("restore", "--replace", unsound, status=2)
    assert "No report has been issued" in installation.run("verify")
    server = installation.serve()
    assert server.client(token).must("GET", "budgets/")["count"] == 0
    server.kill()

    assert "Every report is intact" in installation.run("restore", "--replace", FILLED / "backup.zip")
    with zipfile.ZipFile(max((installation.data / "backups").glob("before-restore-*"))) as safety:
        assert hashlib.sha256(token.encode()).hexdigest().encode() in safety.read("accounts.token.jsonl")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda members, _: members.update({"budgets.budget.jsonl": b""}), "is not what was backed up"),
        (lambda members, _: members.pop("budgets.storedfile/0.content"), "is missing"),
        (lambda _, manifest: manifest.update(format="emclab-backup/2"), "Its format is emclab-backup/2"),
        (lambda _, manifest: manifest["migrations"].append(["budgets", "9999_new"]), "a later version"),
        (lambda _, manifest: manifest.pop("migrations"), "It is damaged"),
        (lambda _, manifest: manifest.clear(), "It is damaged"),
    ],
)
def test_an_unsound_backup_is_refused_before_the_database_is_touched(tmp_path, change, cause):
    with pytest.raises(CommandError, match=cause) as refusal:
        call_command("restore", altered(tmp_path, change))
    assert refusal.value.returncode == 2


@pytest.mark.parametrize(
    "damage",
    [lambda whole: b"", lambda whole: whole[:-100], lambda whole: whole[:9000] + bytes(8) + whole[9008:]],
)
def test_a_file_cut_short_or_overwritten_fails_the_check(tmp_path, damage):
    call_command("restore", "--check", FILLED / "backup.zip")
    (tmp_path / "lab.zip").write_bytes(damage((FILLED / "backup.zip").read_bytes()))
    with pytest.raises(CommandError, match="damaged"):
        call_command("restore", "--check", tmp_path / "lab.zip")


def test_a_backup_overwrites_only_on_request(lab, tmp_path):
    (file := tmp_path / "lab.zip").write_text("Last night")
    with pytest.raises(CommandError, match="add --replace"):
        call_command("backup", file)
    assert file.read_text() == "Last night"
    with pytest.raises(CommandError, match="No such file"):
        call_command("backup", tmp_path / "absent" / "lab.zip")
    call_command("backup", "--replace", file)
    assert zipfile.is_zipfile(file)
    assert list(tmp_path.iterdir()) == [file]


def test_a_mistyped_data_folder_gives_no_empty_backup(install, tmp_path):
    assert "There is no database" in install().run("backup", tmp_path / "lab.zip", status=2)
    assert not (tmp_path / "lab.zip").exists()


def test_serve_copies_a_sqlite_database_before_it_migrates_and_refuses_a_later_one(install):
    installation = install()
    shutil.copytree(FIRST / "data", installation.data)
    database = installation.data / "emclab.sqlite3"
    before = dump(database)
    printed = installation.serve().printed
    installation.serve()

    [copy] = (installation.data / "backups").iterdir()
    assert str(copy) in printed
    assert dump(copy) == before != dump(database)

    with closing(sqlite3.connect(database)) as link, link:
        link.execute("INSERT INTO django_migrations VALUES (NULL, 'budgets', '9999_new', '2040-01-01')")
    assert "a later version" in installation.run("serve", "--port", "0", status=2)
