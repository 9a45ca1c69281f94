"""The product as a lab runs it: real processes on a data folder of their own, listening on loopback."""

import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from itertools import count
from pathlib import Path

import psycopg
import pytest
import requests
from django.db import connection

ROOT = Path(__file__).parent.parent
PATIENCE = 180


class Client(requests.Session):
    def __init__(self, site, token=None):
        super().__init__()
        self.site, self.trust_env = site, False
        if token:
            self.headers["Authorization"] = f"Bearer {token}"

    def request(self, method, url, **options):
        """A path without a leading slash lies under /api/v1/."""
        path = url if url.startswith("/") else f"/api/v1/{url}"
        return super().request(method, self.site + path, **{"timeout": PATIENCE} | options)

    def sign_in(self, username, password):
        self.get("/sign-in/")
        form = {"username": username, "password": password, "csrfmiddlewaretoken": self.cookies["csrftoken"]}
        assert self.post("/sign-in/", data=form, allow_redirects=False).status_code == 302
        return self

    def must(self, method, path, body=None):
        response = self.request(method, path, json=body)
        assert response.ok, (response.status_code, response.text)
        return response.json()

    def submitted(self, document):
        """The path of a new budget that awaits approval."""
        path = f"budgets/{self.must('POST', 'budgets/', document)['id']}/"
        self.must("POST", f"{path}submit/")
        return path


class Server:
    def __init__(self, process):
        self.process, self.printed, self.site = process, "", None

    def ready(self):
        for line in self.process.stdout:
            self.printed += line
            if line.startswith("emclab is at"):
                self.site = re.search(r"http://[^/]+", line)[0]
                return self
        pytest.fail(f"The server stopped: {self.printed}")

    def client(self, token=None):
        return Client(self.site, token)

    def kill(self):
        """With its workers, which share its process group."""
        if self.process.returncode is None:
            with suppress(ProcessLookupError):
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.communicate()


class Installation:
    def __init__(self, command, folder, settings):
        self.command, self.folder, self.data, self.servers = command, folder, folder / "data", []
        folder.mkdir(exist_ok=True)
        inherited = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith(("EMCLAB", "DJANGO", "DATABASE", "PYTHONPATH", "PYTHONDONTWRITEBYTECODE"))
        }
        self.environment = inherited | {"EMCLAB_DATA_DIR": str(self.data), "PYTHONUTF8": "1"} | settings

    def run(self, *arguments, status=0):
        """Returns all that the command printed."""
        process = self._start(arguments, stderr=subprocess.STDOUT)
        printed = process.communicate(timeout=PATIENCE)[0]
        assert process.returncode == status, printed
        return printed

    def token(self):
        return self.run("adduser", "manager", "--role", "manager", "--token").split()[-1]

    def launch(self, *options):
        # Tests that run in the background of a shell ignore Ctrl+C, and the server would inherit that.
        before = signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            process = self._start(["serve", "--port", "0", *options], start_new_session=True)
        finally:
            signal.signal(signal.SIGINT, before)
        self.servers.append(Server(process))
        return self.servers[-1]

    def serve(self, *options):
        return self.launch(*options).ready()

    def _start(self, arguments, **options):
        return subprocess.Popen(
            [*self.command, *arguments],
            cwd=self.folder,
            env=self.environment,
            stdout=subprocess.PIPE,
            encoding="utf-8",
            **options,
        )


class Cluster:
    def __init__(self):
        # Not under pytest's folder, which PostgreSQL's own account cannot enter.
        self.folder, self.numbers = Path(tempfile.mkdtemp()), count()

    def start(self, prefix=()):
        self.url = self._script("start", prefix).strip()

    def stop(self):
        self._script("stop")

    def execute(self, statement):
        with psycopg.connect(
            host=str(self.folder), user="emclab", dbname="postgres", autocommit=True
        ) as link:
            link.execute(statement)

    def new_database(self, options=""):
        name = f"lab{next(self.numbers)}"
        self.execute(f"CREATE DATABASE {name} {options}")
        return self.url.removesuffix("postgres") + name

    def _script(self, action, prefix=()):
        command = [*prefix, ROOT / "scripts" / "postgres", action, self.folder]
        return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


@pytest.fixture
def cluster():
    """One of the test's own, which it may stop."""
    if connection.vendor != "postgresql":
        pytest.skip("Runs with scripts/test --postgres.")
    made = Cluster()
    made.start()
    yield made
    made.stop()
    shutil.rmtree(made.folder)


@pytest.fixture
def install(request, tmp_path):
    """On SQLite, unless given a DATABASE_URL."""
    installed, made = request.config.getoption("--emclab"), []
    command = [installed] if installed else [sys.executable, ROOT / "manage.py"]

    def make(**settings):
        made.append(Installation(command, tmp_path / f"lab{len(made)}", settings))
        return made[-1]

    yield make
    for server in (server for each in made for server in each.servers):
        server.kill()


@pytest.fixture
def installation(request, install):
    """On the kind of database that the suite is running on."""
    if connection.vendor == "sqlite":
        return install()
    return install(DATABASE_URL=request.getfixturevalue("cluster").new_database())
