"""The server is killed in the middle of saves and approvals. `--kills 100` is the full trial."""

import hashlib
import random
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import requests

from tests.installation import PATIENCE

MOST_REQUESTS = 2000


class Saver:
    """Saves one draft again and again, with a count in its title and in its first row."""

    def __init__(self, client, document):
        self.document, self.acknowledged, self.doing = document, 0, None
        self.path = f"budgets/{client.must('POST', 'budgets/', self.version(0))['id']}/"

    def version(self, number):
        first, *rest = self.document["contributions"]
        rows = [first | {"name": f"Save {number}"}, *rest]
        return self.document | {"title": f"Save {number}", "contributions": rows}

    def step(self, client):
        self.doing = "save"
        client.must("PUT", self.path, self.version(self.acknowledged + 1))
        self.acknowledged += 1

    def check(self, client):
        stored = client.must("GET", self.path)["document"]
        number = int(stored["title"].split()[1])
        assert number in (self.acknowledged, self.acknowledged + 1)
        assert stored["contributions"][0]["name"] == stored["title"]
        self.acknowledged = number


class Approver:
    """Takes one budget through revision after revision, so that each approval also supersedes."""

    NEXT = {
        "draft": ("submit", "submitted"),
        "submitted": ("approve", "approved"),
        "approved": ("revise", "draft"),
    }

    def __init__(self, client, document):
        self.path, self.doing = client.submitted(document), None
        self.state, self.acknowledged, self.reports = (1, "submitted"), 0, {}

    def following(self):
        number, status = self.state
        return number + (status == "approved"), self.NEXT[status][1]

    def step(self, client):
        self.doing = self.NEXT[self.state[1]][0]
        client.must(
            "POST", f"{self.path}{self.doing}/", {"reason": "Trial"} if self.doing == "revise" else None
        )
        self.state = self.following()
        self.acknowledged += self.doing == "approve"

    def check(self, client):
        latest = client.must("GET", self.path)
        assert (latest["revision"], latest["status"]) in (self.state, self.following())
        self.state = latest["revision"], latest["status"]
        in_force = latest["revision"] - (latest["status"] != "approved")
        for number in range(max(len(self.reports), 1), in_force + 1):
            status = client.must("GET", f"{self.path}?revision={number}")["status"]
            assert status == ("approved" if number == in_force else "superseded")
            report = client.get(f"{self.path}report.pdf?revision={number}").content
            assert report.startswith(b"%PDF")
            assert report.rstrip().endswith(b"%%EOF")
            digest = hashlib.sha256(report).hexdigest()
            assert self.reports.setdefault(number, digest) == digest


def work_until_killed(worker, client, warm):
    before = worker.acknowledged
    try:
        for _ in range(MOST_REQUESTS):
            worker.step(client)
            if worker.acknowledged > before:
                warm.set()
    except (requests.ConnectionError, requests.exceptions.ChunkedEncodingError):
        return worker.doing
    finally:
        warm.set()
    return "nothing"


def test_a_killed_server_loses_nothing_acknowledged_and_half_approves_nothing(
    installation, published, request
):
    token, server, chance = installation.token(), installation.serve(), random.Random(1)
    client, interrupted = server.client(token), Counter()
    approver = Approver(client, published())
    workers = [Saver(client, published()), Saver(client, published()), approver]

    for _ in range(request.config.getoption("--kills")):
        with ThreadPoolExecutor(len(workers)) as threads:
            warm = [Event() for _ in workers]
            jobs = [
                threads.submit(work_until_killed, worker, server.client(token), event)
                for worker, event in zip(workers, warm, strict=True)
            ]
            # A process's first approval is mostly spent importing, so the kill comes after it.
            all_working = all(event.wait(PATIENCE) for event in warm)
            time.sleep(chance.uniform(0, 1.5))
            server.kill()
            interrupted.update(job.result() for job in jobs)
        assert all_working
        server = installation.serve()
        for worker in workers:
            worker.check(server.client(token))

    assert interrupted["save"]
    assert f"({len(approver.reports)} in all)" in installation.run("verify")
    saves = sum(worker.acknowledged for worker in workers[:2])
    print(f"Interrupted: {dict(interrupted)}. Kept: {saves} saves, {len(approver.reports)} approvals.")
