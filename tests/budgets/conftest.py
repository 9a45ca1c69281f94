import json

import pytest

from budgets.services.budgets import workflow


def render_stand_in(record):
    return b"%PDF " + json.dumps(record).encode()


@pytest.fixture
def quick_reports(monkeypatch):
    """Skips the typesetting where a test is about the workflow."""
    monkeypatch.setattr("reports.pdf.budget_report.render_pdf", render_stand_in)


@pytest.fixture
def budget_in(lab, manager, engineer, published, quick_reports):
    """A budget that the engineer prepared, taken as far as `status`."""

    def make(status, key="cispr-16-4-2-a2", **changes):
        budget = workflow.create_budget(user=engineer, document=published(key, **changes)).budget
        if status != "draft":
            workflow.submit(user=engineer, budget=budget)
        if status in ("approved", "revised"):
            workflow.approve(user=manager, budget=budget)
        if status == "revised":
            workflow.revise(user=engineer, budget=budget, reason="Test")
        return budget

    return make


@pytest.fixture
def faulty_sheet():
    """The mismatch is divided by √3, and the total leaves out the last row."""
    return (
        "Source of uncertainty;Value (dB);Distribution;Divisor;u (dB)\n"
        "Antenna factor;2,0;normal;2;1,00\n"
        "Mismatch;1,0;U-shaped;1,73;0,58\n"
        "Site imperfections;4,0;triangular;2,45;1,63\n"
        "Combined standard uncertainty;;;;1,16\n"
    )
