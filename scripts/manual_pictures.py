"""Takes the manual's pictures from a new example lab. Name some, or it takes them all."""

import io
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pypdfium2
from PIL import Image
from playwright.sync_api import Page, sync_playwright

ROOT = Path(__file__).resolve().parents[1]
PICTURES = ROOT / "docs/pictures"
# Too narrow for the menu, so that the text stays legible in the manual's column.
NARROW = 1000
RADIATED = "measurement_type=radiated-oats-sac"


@contextmanager
def example_lab() -> Iterator[tuple[str, str]]:
    """Yield its address and its users' password."""
    with tempfile.TemporaryDirectory() as folder:
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("EMCLAB")}
        server = subprocess.Popen(
            [sys.executable, ROOT / "manage.py", "serve", "--demo", "--port", "0"],
            env=inherited | {"EMCLAB_DATA_DIR": folder, "PYTHONUTF8": "1"},
            stdout=subprocess.PIPE,
            encoding="utf-8",
        )
        try:
            printed = ""
            for line in server.stdout or ():
                printed += line
                if found := re.search(r"password (\S+).*emclab is at (\S+)/", printed, re.DOTALL):
                    yield found[2], found[1]
                    return
            sys.exit(f"The example lab did not start. {printed}")
        finally:
            server.terminate()
            server.communicate()


def ask(page: Page, route: str) -> Any:
    return page.request.get(f"/api/v1/{route}", fail_on_status_code=True).json()


def linked_radiated_budget(page: Page) -> int:
    """Return the shortest one in force that takes rows from the register."""
    approved = ask(page, f"budgets/?status=approved&{RADIATED}")["results"]
    rows = {each["id"]: each["document"]["contributions"] for each in approved}
    return min((pk for pk in rows if any("link" in row for row in rows[pk])), key=lambda pk: len(rows[pk]))


def screenshot(page: Page, url: str | None, height: int, width: int = NARROW) -> Image.Image:
    page.set_viewport_size({"width": width, "height": height})
    if url:
        page.goto(url)
    page.wait_for_load_state("networkidle")
    page.evaluate("scrollTo(0, 0), document.fonts.ready")
    return Image.open(io.BytesIO(page.screenshot()))


def equipment_list(page: Page) -> Image.Image:
    page.goto("/instruments/import/")
    page.set_input_files("input[type=file]", ROOT / "docs/samples/equipment-list.csv")
    page.get_by_role("button", name="Preview").click()
    return screenshot(page, None, 800)


def approval(page: Page) -> Image.Image:
    later = next(each for each in ask(page, "budgets/?status=submitted")["results"] if each["revision"] > 1)
    return screenshot(page, f"/budgets/{later['id']}/", 680)


def recalibration(page: Page) -> Image.Image:
    certificates = (each["id"] for each in ask(page, "certificates/")["results"])
    doubting = next(pk for pk in certificates if ask(page, f"certificates/{pk}/impact/")["statements"])
    return screenshot(page, f"/certificates/{doubting}/impact/", 660)


def assessment(page: Page) -> Image.Image:
    return screenshot(page, f"/assessments/{ask(page, 'assessments/')['results'][-1]['id']}/", 900)


def tokens(page: Page) -> Image.Image:
    page.goto("/users/")
    page.fill("[name=username]", "test-software")
    page.select_option("[name=role]", "client")
    page.get_by_role("button", name="Add user").click()
    page.goto("/tokens/")
    page.select_option("[name=user]", label="test-software")
    page.fill("main [name=name]", "Screened room")
    page.get_by_role("button", name="Create token").click()
    # Opened anew, the page no longer shows the secret.
    return screenshot(page, "/tokens/", 460)


def report(page: Page) -> Image.Image:
    pdf = page.request.get(f"/api/v1/budgets/{linked_radiated_budget(page)}/report.pdf").body()
    first = pypdfium2.PdfDocument(pdf)[0]
    return first.render(scale=1000 / first.get_height()).to_pil()


def editor(page: Page) -> Image.Image:
    budget = linked_radiated_budget(page)
    csrf = next(each["value"] for each in page.context.cookies() if each["name"] == "csrftoken")
    page.request.post(
        f"/api/v1/budgets/{budget}/revise/",
        data={"reason": "The antenna has a new certificate."},
        headers={"X-CSRFToken": csrf},
        fail_on_status_code=True,
    )
    page.goto(f"/budgets/{budget}/edit/")
    page.get_by_label("Limits of AF", exact=True).focus()
    return screenshot(page, None, 900, 1440)


# Those that change the lab come last.
SCENES: dict[str, Callable[[Page], Image.Image]] = {
    "scope": lambda page: screenshot(page, "/scope/", 900, 1280),
    "laboratory": lambda page: screenshot(page, "/laboratory/", 600),
    "questions": lambda page: screenshot(page, "/scope/questions/", 780),
    "assessor": lambda page: screenshot(page, "/assessor/", 630),
    "equipment-list": equipment_list,
    "approval": approval,
    "recalibration": recalibration,
    "assessment": assessment,
    "report": report,
    "tokens": tokens,
    "editor": editor,
}


def main(names: list[str]) -> None:
    if unknown := set(names) - set(SCENES):
        sys.exit(f"There is no picture named {', '.join(unknown)}. Choose from {', '.join(SCENES)}.")
    chromium = os.environ.get("EMCLAB_CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
    with example_lab() as (site, password), sync_playwright() as playwright:
        # Text without coloured fringes needs fewer colours.
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-lcd-text"])
        page = browser.new_page(base_url=site, locale="en-GB", color_scheme="light")
        page.goto("/sign-in/")
        page.fill("[name=username]", "manager")
        page.fill("[name=password]", password)
        page.keyboard.press("Enter")
        page.wait_for_url("/")
        for name in (each for each in SCENES if each in names or not names):
            picture = SCENES[name](page).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1)
            picture.save(path := PICTURES / f"{name}.png", optimize=True)
            print(f"{path.relative_to(ROOT)}: {path.stat().st_size // 1000} kB")


if __name__ == "__main__":
    main(sys.argv[1:])
