"""How long others wait on a real server while a budget of 200 rows is approved and drafts are typeset."""

import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from scripts.benchmarks.lab import against
from scripts.benchmarks.server import print_memory_at_rest
from tests.installation import ROOT, Installation

ROWS, DRAFTS = 200, 3
PASSWORD = "a benchmark passphrase"


def document(rows: int, title: str = "Benchmark") -> dict[str, Any]:
    row = {"distribution": "rectangular", "plus": 0.1, "minus": 0.1, "rationale": "Made up"}
    return {
        "format": "emclab-budget/1",
        "title": title,
        "measurement_type": "general",
        "unit": "dB",
        "measurand": {"symbol": "E", "unit": "dB", "definition": "A level"},
        "contributions": [row | {"symbol": f"x{n}", "name": f"Row {n}"} for n in range(rows)],
    }


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def measure(installation: Any) -> None:
    server = installation.serve()
    token = installation.token()
    code = f"u = User.objects.get(); u.set_password({PASSWORD!r}); u.save()"
    installation.run("shell", "-c", code)
    client = server.client(token)
    client.must("POST", f"{client.submitted(document(3))}approve/")
    small = f"budgets/{client.must('POST', 'budgets/', document(3))['id']}/"
    large, draft = (client.submitted(document(ROWS)) for _ in range(2))
    others: dict[str, Callable[[], object]] = {
        "A save": lambda: client.must("PUT", small, document(3, str(time.time()))),
        "A sign-in": lambda: server.client().sign_in("manager", PASSWORD),
        "u-lab/": lambda: client.must("GET", "u-lab/?measurement_type=general"),
    }
    alone, longest = {name: seconds(work) for name, work in others.items()}, dict.fromkeys(others, 0.0)
    with ThreadPoolExecutor(1 + DRAFTS) as pool:
        drafts = [pool.submit(server.client(token).get, f"{draft}report.pdf") for _ in range(DRAFTS)]
        approval = pool.submit(seconds, lambda: server.client(token).must("POST", f"{large}approve/"))
        while not approval.done():
            longest = {name: max(longest[name], seconds(work)) for name, work in others.items()}
    for each in drafts:
        each.result().raise_for_status()
    print(f"Approving {ROWS} rows beside {DRAFTS} draft PDFs: {approval.result():.1f} s")
    for name, taken in longest.items():
        waited = taken - alone[name]
        print(f"{name} waited {waited:.2f} s at most: {against(waited / approval.result(), 0.1)}")
    print_memory_at_rest(server.process.pid)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        lab = Installation([sys.executable, ROOT / "manage.py"], Path(folder) / "lab", {})
        try:
            measure(lab)
        finally:
            for started in lab.servers:
                started.kill()
