import pytest
from axe_playwright_python.sync_playwright import Axe
from django.urls import reverse
from playwright.sync_api import expect

from budgets.services.budgets import workflow
from budgets.services.catalogue.shipped import templates


@pytest.fixture
def draft(lab, manager):
    """CISPR 16-4-2 Table A.2: U is 3.59 dB, and u_c² is 3.2242 dB², of which dV_sw gives 0.25 dB²."""
    return workflow.create_budget(user=manager, document=templates()["cispr-16-4-2-a2"].document)


@pytest.fixture
def stored_row(draft):
    def find(symbol):
        draft.refresh_from_db()
        return next(row for row in draft.document["contributions"] if row["symbol"] == symbol)

    return find


class Editor:
    def __init__(self, page, site):
        self.page, self.site = page, site
        self.u_lab = page.locator("#u-lab")

    def open(self, revision):
        self.page.goto(self.site + reverse("budget-edit", args=[revision.budget_id]))

    def field(self, name):
        return self.page.get_by_label(name, exact=True)

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def save(self, status="Saved"):
        self.press("Save")
        expect(self.page.locator("#status")).to_have_text(status)

    def row(self, symbol):
        return self.page.locator("#rows > tbody").filter(has=self.field(f"Name of {symbol}"))

    def u(self, symbol):
        return self.row(symbol).locator("[data-u]")

    def panel(self, symbol):
        return self.page.locator(".row-panel").filter(has=self.field(f"Rationale of {symbol}"))

    def choose(self, symbol):
        """Go to the row, and return its panel."""
        self.field(f"Name of {symbol}").click()
        return self.panel(symbol)

    def open_further_fields(self, symbol):
        further = self.choose(symbol).locator(".more")
        if further.get_attribute("open") is None:
            further.locator("summary").click()
        return further

    def overview(self):
        self.page.get_by_role("tab", name="Overview").click()
        return self.page.locator("#findings")

    def serious_faults(self):
        expect(self.page.locator(".outdated, [aria-busy]")).to_have_count(0)
        faults = Axe().run(self.page).response["violations"]
        return [
            (each["id"], each["nodes"][0]["html"])
            for each in faults
            if each["impact"] in ("serious", "critical")
        ]

    def choose_source(self, symbol, title):
        """Return the part of the row's panel that holds the source."""
        self.page.get_by_role("button", name=f"source of {symbol}").click()
        self.field(f"Value comes from, for {symbol}").select_option(label=title)
        return self.panel(symbol).locator(".source")

    def paste(self, name, text):
        self.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
        self.field(name).focus()
        self.page.evaluate("text => navigator.clipboard.writeText(text)", text)
        self.page.keyboard.press("Control+v")


@pytest.fixture
def editor(django_db_setup, page, live_server, sign_in, engineer, draft):
    """The draft, open in the browser. The database comes first, since the server notes which it has."""
    sign_in(page, live_server, engineer)
    opened = Editor(page, live_server.url)
    opened.open(draft)
    expect(opened.u_lab).to_have_text("3.59")
    return opened
