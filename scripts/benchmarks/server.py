"""A real server on loopback: u-lab/ beside me/, every list as the lab grows, and memory at rest."""

import http.client
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from statistics import median

import django

CLIENTS, REQUESTS, ROUNDS = 8, 30, 25
ME = "/api/v1/me/"
U_LAB = "/api/v1/u-lab/?measurement_type=conducted-mains-amn&frequency=1MHz&setup=room-7"
LISTS = (
    *("/", "/budgets/", "/budgets/?status=draft", "/instruments/", "/setups/", "/history/"),
    *("/assessments/", "/statements/", "/limits/"),
    *(
        f"/api/v1/{route}/"
        for route in (
            "budgets",
            "instruments",
            "certificates",
            "setups",
            "history",
            "assessments",
            "statements",
        )
    ),
)


@contextmanager
def served(folder: Path) -> Iterator[tuple[int, int]]:
    """The server's port and process id."""
    environment = os.environ | {"EMCLAB_DATA_DIR": str(folder)}
    command = [sys.executable, "manage.py", "serve", "--port", "0"]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as server:
        try:
            ports = (re.search(r"is at http://127.0.0.1:(\d+)", line) for line in server.stdout or ())
            yield int(next(filter(None, ports))[1]), server.pid
        finally:
            server.terminate()


def seconds_each(port: int, path: str, headers: dict[str, str], clients: int, requests: int) -> float:
    def ask(_: int) -> None:
        link = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
        for _ in range(requests):
            link.request("GET", path, headers=headers)
            answer = link.getresponse()
            if (body := answer.read()) and answer.status != 200:
                raise RuntimeError(f"{path} answered {answer.status}: {body[:200]!r}")
        link.close()

    start = time.perf_counter()
    with ThreadPoolExecutor(clients) as pool:
        list(pool.map(ask, range(clients)))
    return (time.perf_counter() - start) / (clients * requests)


def verdict(holds: bool) -> str:
    return "met" if holds else "MISSED"


def main(root: Path) -> None:
    os.environ |= {"EMCLAB_DATA_DIR": str(root / "large"), "DJANGO_SETTINGS_MODULE": "emclab.settings"}
    os.environ.pop("DATABASE_URL", None)
    django.setup()
    from django.core.management import call_command
    from django.db import connection
    from django.test import Client

    from emclab.accounts.models import Laboratory
    from emclab.accounts.services import create_token, set_up_laboratory
    from tests.many_records import add_records

    call_command("migrate", verbosity=0)
    manager = set_up_laboratory(laboratory=Laboratory(name="Benchmark"), username="manager")
    token = {"Authorization": f"Bearer {create_token(user=manager, name='Benchmark')[1]}"}
    add_records(manager, budgets=10, revisions=10)
    (root / "small").mkdir()
    connection.cursor().execute("VACUUM INTO %s", [str(root / "small" / "emclab.sqlite3")])
    add_records(manager, budgets=990, revisions=10)
    (browser := Client()).force_login(manager)
    cookie = {"Cookie": f"sessionid={browser.cookies['sessionid'].value}"}

    with served(root / "small") as (few, _), served(root / "large") as (many, process):
        print(f"An idle server: {resident_mb(process):.0f} MB")
        runs = [(many, ME), (many, U_LAB), (few, U_LAB)]
        rounds = [[seconds_each(*run, token, CLIENTS, REQUESTS) for run in runs] for _ in range(ROUNDS)]
        # Medians of many short rounds in turns: with eight threads, a single best round is mostly luck.
        me, large, small = map(median, zip(*rounds, strict=True))
        print(
            f"u-lab/ at 10,000 revisions, {CLIENTS} clients: {1 / large:.0f}/s; me/ {1 / me:.0f}/s; "
            f"{me / large:.2f} of it (target 0.7, {verdict(me / large >= 0.7)})"
        )
        print(
            f"u-lab/ at 100 revisions: {1 / small:.0f}/s; at 10,000 it takes {large / small:.2f} times "
            f"as long (target 1.2, {verdict(large / small <= 1.2)})"
        )
        for path in LISTS:
            took = median(seconds_each(many, path, cookie, 1, 1) for _ in range(ROUNDS))
            print(
                f"{path} at 1,000 budgets: {took * 1e3:.0f} ms, "
                f"{took / me:.0f} times me/ (target under 200 ms, {verdict(took < 0.2)})"
            )
        print_memory_at_rest(process)


def print_memory_at_rest(process: int) -> None:
    time.sleep(6)
    held = resident_mb(process)
    print(f"The server at rest afterwards: {held:.0f} MB (target under 150 MB, {verdict(held < 150)})")


def resident_mb(process: int) -> float:
    return int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(process)])) * 1024 / 1e6


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
