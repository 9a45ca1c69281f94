"""The database goes and comes back, and the disk fills and is cleared, under a server that keeps running."""

import errno
import os
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest

U_LAB = "u-lab/?measurement_type=conducted-mains-amn&frequency=1MHz"
# More than the server has threads, each of which holds a connection.
ROUNDS = 20


def refusal(response):
    return response.status_code, response.json()["error"]["code"]


def check_outage(installation, document, outage):
    token = installation.token()
    client = installation.serve().client(token)
    path = client.submitted(document)
    client.must("POST", f"{path}approve/")
    assert {client.must("GET", U_LAB)["reported"] for _ in range(ROUNDS)} == {"3.59"}

    with outage():
        assert {refusal(client.get(U_LAB)) for _ in range(ROUNDS)} == {(503, "unavailable")}
        assert refusal(client.post("budgets/", json=document)) == (503, "unavailable")
        health, page = client.get("/healthz"), client.get("/sign-in/")
        assert (health.status_code, health.json()["status"]) == (503, "unavailable")
        assert (page.status_code, page.headers["Retry-After"]) == (503, "5")
        assert "The database cannot be reached" in page.text
        assert client.get("/static/css/site.css").ok

    assert {client.must("GET", U_LAB)["reported"] for _ in range(ROUNDS)} == {"3.59"}
    assert client.must("GET", "/healthz")["status"] == "ok"
    assert client.must("POST", "budgets/", document)["status"] == "draft"
    assert client.must("GET", "budgets/")["count"] == 2
    assert "(1 in all)" in installation.run("verify")


def test_a_data_folder_that_is_gone_gives_503_until_it_is_back(install, published):
    installation = install()

    @contextmanager
    def folder_moved():
        elsewhere = installation.data.rename(installation.folder / "elsewhere")
        installation.data.mkdir()  # as a share that is no longer mounted leaves its mount point
        yield
        installation.data.rmdir()
        elsewhere.rename(installation.data)

    check_outage(installation, published(), folder_moved)


def test_a_postgresql_that_crashed_gives_503_until_it_is_back(cluster, install, published):
    installation = install(DATABASE_URL=cluster.new_database())

    @contextmanager
    def crashed():
        cluster.stop()
        assert "The database cannot be used" in installation.run("serve", "--port", "0", status=2)
        yield
        cluster.start()

    check_outage(installation, published(), crashed)


class SmallDisk:
    """A file system in memory, which only the processes started with `prefix` see."""

    def __init__(self, folder):
        folder.mkdir()
        script = 'mount -t tmpfs -o size=40m tmpfs "$0" && echo mounted && exec cat'
        self.holder = subprocess.Popen(
            ["unshare", "--mount", "sh", "-c", script, folder], stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        self.mounted = bool(self.holder.stdout.readline())
        self.prefix = ["nsenter", "--mount", "--target", str(self.holder.pid)]
        self.path = Path(f"/proc/{self.holder.pid}/root{folder}")

    @contextmanager
    def full(self):
        with pytest.raises(OSError, match=os.strerror(errno.ENOSPC)):
            (self.path / "filler").write_bytes(bytes(50_000_000))
        yield
        (self.path / "filler").unlink()


@pytest.fixture
def small_disk():
    if not shutil.which("unshare") or os.geteuid() != 0:
        pytest.skip("Mounting a small disk takes root, on Linux.")
    disks = []

    def mount(folder):
        disks.append(disk := SmallDisk(folder))
        if not disk.mounted:
            pytest.skip("This machine does not let a test mount a small disk.")
        return disk

    yield mount
    for disk in disks:
        disk.holder.communicate()


def check_full_disk(installation, disk, document, while_full=lambda client: None):
    token = installation.token()
    client = installation.serve().client(token)
    approved, waiting = client.submitted(document), client.submitted(document)
    client.must("POST", f"{approved}approve/")
    report = client.get(f"{approved}report.pdf").content

    with disk.full():
        assert refusal(client.post(f"{waiting}approve/")) == (507, "disk-full")
        assert client.must("GET", waiting)["status"] == "submitted"
        assert {client.must("GET", U_LAB)["reported"] for _ in range(ROUNDS)} == {"3.59"}
        assert client.get(f"{approved}report.pdf").content == report
        while_full(client)

    assert client.must("POST", f"{waiting}approve/")["status"] == "approved"
    assert client.must("GET", "/healthz")["status"] == "ok"
    assert "(2 in all)" in installation.run("verify")


def test_a_full_disk_gives_507_and_still_lets_reports_out(install, small_disk, published):
    installation = install()
    disk = small_disk(installation.data)
    installation.command = [*disk.prefix, *installation.command]

    def health_and_backup_say_so(client):
        health = client.get("/healthz")
        assert (health.status_code, health.json()["status"]) == (507, "disk-full")
        assert "No space left" in installation.run("backup", installation.data / "lab.zip", status=2)
        assert not list(disk.path.glob("lab.zip*"))

    check_full_disk(installation, disk, published(), health_and_backup_say_so)


def test_a_full_disk_under_postgresql_gives_507(cluster, install, small_disk, published):
    disk = small_disk(cluster.folder / "tables")
    shutil.chown(disk.path, "postgres")
    cluster.stop()
    cluster.start(disk.prefix)
    cluster.execute(f"CREATE TABLESPACE small LOCATION '{cluster.folder}/tables'")
    check_full_disk(install(DATABASE_URL=cluster.new_database("TABLESPACE small")), disk, published())
