"""From a keystroke to the painted result, in Chromium against the real server on loopback."""

import json
import os
import re
import secrets
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from playwright.sync_api import Page, sync_playwright

ROOT = Path(__file__).resolve().parents[2]
ROWS, ROUNDS, KEYSTROKES, TARGET_MS, TARGET_RATIO = 30, 7, 18, 100, 7
# The clock stops in the first task after the frame that shows the new figure.
STOPWATCH = """() => {
  window.lap = new Promise((done) => {
    let start;
    addEventListener("keydown", (event) => { start = event.timeStamp; }, { once: true, capture: true });
    const before = document.getElementById("u-lab").textContent;
    const observer = new MutationObserver(() => {
      if (document.getElementById("u-lab").textContent === before) return;
      observer.disconnect();
      requestAnimationFrame(() => setTimeout(() => done(performance.now() - start)));
    });
    observer.observe(document.getElementById("figures"), { childList: true, subtree: true });
  });
}"""
BARE_REQUEST = """async () => {
  const start = performance.now();
  await fetch("/healthz");
  return performance.now() - start;
}"""


def documents() -> dict[str, dict[str, Any]]:
    path = ROOT / "fixtures/reference/emc/cispr-16-4-2-a6-3m.json"
    published = json.loads(path.read_text(encoding="utf-8"))["document"]
    rows = published["contributions"]
    typed = [rows[index % len(rows)] | {"symbol": f"x_{index}"} for index in range(ROWS)]
    low, high = published["band_hz"]
    table = [[low + (high - low) * step / 200, 1 + step / 200, 1 + step / 200] for step in range(201)]
    sources: list[dict[str, Any]] = [
        {"distribution": "normal", "k": 2, "by_frequency": table},
        {"distribution": "rectangular", "by_frequency": table},
        {"readings": [45 + step % 7 / 10 for step in range(30)], "of": "single"},
        {"calculator": {"name": "mismatch", "source": "known", "source_match": 0.2, "receiver_match": 0.33}},
        {"calculator": {"name": "resolution", "digit": 0.1}},
    ]
    mixed = [{"symbol": f"y_{index}", "name": "Input"} | source for index, source in enumerate(sources)]
    return {
        "typed limits": published | {"contributions": typed},
        "with tables, readings and calculators": published | {"contributions": typed[: -len(mixed)] + mixed},
    }


@contextmanager
def serving(password: str) -> Iterator[tuple[str, str]]:
    """The address of a new lab, and a token of its user."""
    with tempfile.TemporaryDirectory() as folder:
        environment = {name: value for name, value in os.environ.items() if name != "DATABASE_URL"}
        environment |= {"EMCLAB_DATA_DIR": folder, "PYTHONUTF8": "1"}
        manage = [sys.executable, str(ROOT / "manage.py")]
        server = subprocess.Popen(
            [*manage, "serve", "--port", "0"], env=environment, stdout=subprocess.PIPE, text=True
        )
        try:
            assert server.stdout
            site = next(
                found[1] for line in server.stdout if (found := re.match(r"emclab is at (\S+)/", line))
            )
            script = (
                "from emclab.accounts import models, services;"
                "models.Laboratory.objects.create(name='Benchmark');"
                f"user = services.create_user(username='engineer', role='engineer', password={password!r});"
                "print(services.create_token(user=user, name='Benchmark')[1])"
            )
            printed = subprocess.check_output([*manage, "shell", "-c", script], env=environment, text=True)
            yield site, printed.split()[-1]
        finally:
            server.terminate()
            server.communicate()


def laps(page: Page) -> list[float]:
    limits, times = page.get_by_label("Limits of x_0", exact=True), []
    for stroke in range(KEYSTROKES):
        limits.select_text()
        page.evaluate(STOPWATCH)
        page.keyboard.press(str(stroke % 9 + 1))
        times.append(page.evaluate("() => window.lap"))
        # Pauses of several lengths, so that some keystrokes meet the plots being worked out.
        page.wait_for_timeout(100 + stroke % 5 * 100)
    return times[1:]


def main() -> None:
    password = secrets.token_urlsafe()
    chromium = os.environ.get("EMCLAB_CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
    with serving(password) as (site, token), sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page(
            viewport={"width": 1366, "height": 800}
        )
        page.on("dialog", lambda dialog: dialog.accept())
        page.goto(f"{site}/sign-in/")
        page.get_by_label("User name").fill("engineer")
        page.get_by_label("Password").fill(password)
        page.get_by_role("button", name="Sign in").click()
        page.wait_for_url(f"{site}/")
        for name, document in documents().items():
            made = page.request.post(
                f"{site}/api/v1/budgets/", data=document, headers={"Authorization": f"Bearer {token}"}
            )
            page.goto(f"{site}/budgets/{made.json()['id']}/edit/")
            times, requests = [], []
            # In turns, so that a busy spell on the machine falls on both alike.
            for _ in range(ROUNDS):
                times += laps(page)
                requests += [page.evaluate(BARE_REQUEST) for _ in range(20)]
            bare = statistics.median(requests)
            median = statistics.median(times)
            print(
                f"Keystroke to result, {ROWS} rows, {name}: median {median:.0f} ms, "
                f"95 % within {statistics.quantiles(times, n=20)[-1]:.0f} ms, best {min(times):.0f} ms "
                f"(target {TARGET_MS} ms); {median / bare:.1f} times a bare request of {bare:.1f} ms "
                f"(target {TARGET_RATIO})"
            )


if __name__ == "__main__":
    main()
