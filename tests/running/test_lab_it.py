"""What real clients, consoles and environments do."""

import json
import signal
import socket
import sqlite3
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from urllib.parse import urlsplit

import pytest
from django.core.management import CommandError, call_command

from tests.installation import ROOT

SERVERS = pytest.mark.parametrize("options", [(), ("--workers", "1")], ids=["waitress", "gunicorn"])


@SERVERS
def test_a_chunked_body_is_read_and_idle_connections_block_nobody(installation, published, options):
    server = installation.serve(*options)
    client, address = server.client(installation.token()), urlsplit(server.site)
    path = client.submitted(published())
    chunks, headers = iter([b'{"revision"', b": 77}"]), {"Content-Type": "application/json"}
    assert client.post(f"{path}approve/", data=chunks, headers=headers).status_code == 412
    chunks = iter([json.dumps(published()).encode()])
    assert client.post("budgets/", data=chunks, headers=headers).status_code == 201
    with ExitStack() as idle:
        for _ in range(400):
            idle.enter_context(socket.create_connection((address.hostname, address.port)))
        assert (
            server.client().get("/healthz", timeout=30).ok
        )  # five seconds for each of them would be minutes


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("EMCLAB_EMAIL_URL", "smtp://lab:sec#ret@localhost:25"),
        ("EMCLAB_EMAIL_URL", "localhost:25"),
        ("DATABASE_URL", "postgres://lab:sec/ret@localhost/lab"),
        ("DATABASE_URL", "postgres://lab:12/ret@localhost/lab"),
    ],
)
def test_a_faulty_address_is_named_without_its_password(install, name, value):
    printed = install(**{name: value}).run("check", status=2)
    assert printed.startswith(f"{name} takes the form")
    assert "ret@" not in printed


def test_a_secret_may_start_with_a_dollar(install):
    installation = install(EMCLAB_SECRET_KEY="$one", EMCLAB_SIGNING_PASSWORD="$two")
    code = "from django.conf import settings as s; print(s.SECRET_KEY, s.SIGNING_PASSWORD)"
    assert "$one $two" in installation.run("shell", "-c", code)


def test_a_console_in_a_code_page_gets_its_answer(install):
    document = ROOT / "fixtures/reference/emc/cispr-16-4-2-a2.json"
    installation = install(PYTHONIOENCODING="ascii")
    (installation.folder / "a2.json").write_text(json.dumps(json.loads(document.read_text())["document"]))
    assert "3.59" in installation.run("evaluate", "a2.json")


def test_the_server_does_not_start_without_pango(monkeypatch):
    monkeypatch.setattr("emclab.management.commands.serve.find_library", lambda name: None)
    monkeypatch.setattr("emclab.management.commands.serve.sys.executable", "false")
    with pytest.raises(CommandError, match="install libpango"):
        call_command("serve", "--port", "0")


@SERVERS
def test_a_request_that_is_sent_again_stores_nothing_twice(installation, published, options):
    server, token = installation.serve(*options), installation.token()

    def post(key, path="budgets/", **body):
        return server.client(token).post(path, headers={"Idempotency-Key": key}, **body)

    assert post("a", json={}).status_code == 400
    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(lambda _: post("a", json=published()), range(4)))
    assert {(each.status_code, each.json()["reference"]) for each in answers} == {(201, "UB-0001")}
    assert "another request" in post("a", json=published(title="Other")).text
    sheet = {"file": ("b.json", json.dumps(published()))}
    assert len({post("b", "budgets/import/", files=sheet).text for _ in range(2)}) == 1
    assert server.client(token).must("GET", "budgets/")["count"] == 2


@SERVERS
def test_an_ordinary_stop_lets_an_approval_finish(installation, published, options):
    server = installation.serve(*options)
    client = server.client(installation.token())
    path = client.submitted(published())
    with ThreadPoolExecutor(1) as pool:
        approval = pool.submit(client.post, f"{path}approve/")
        while not (approval.done() or processes_of(server, "typesetter.py")):
            time.sleep(0.05)
        server.process.terminate()
        assert approval.result().json()["status"] == "approved"
    assert server.process.wait(60) == 0


def processes_of(server, named):
    listed = subprocess.run(["pgrep", "-g", str(server.process.pid), "-f", named], capture_output=True)
    return listed.stdout.split()


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
def test_a_stop_during_the_start_is_quiet_and_leaves_nothing_running(install, capfd, stop):
    server = install().launch("--demo")
    assert "Making the example lab" in server.process.stdout.readline()
    server.process.send_signal(stop)
    assert server.process.communicate(timeout=60)[0] == ""
    assert processes_of(server, "serve") == []
    assert "Traceback" not in capfd.readouterr().err


def test_a_damaged_or_emptied_database_is_called_so(install):
    installation = install()
    installation.run("migrate")
    file = installation.data / "emclab.sqlite3"
    with closing(sqlite3.connect(file)) as database:
        database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        pages = database.execute("SELECT rootpage FROM sqlite_master WHERE tbl_name = 'budgets_statement'")
        damaged = [page for (page,) in pages if page]
    with file.open("r+b") as opened:
        for page in damaged:
            opened.seek((page - 1) * 4096)
            opened.write(bytes(4096))
    assert "The database cannot be used" in installation.run("verify", status=2)
    file.write_bytes(b"")
    assert "is empty, so a new lab is made" in installation.serve().printed
