import math
from datetime import timedelta

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.utils import timezone

from budgets.models import Revision
from budgets.services.budgets import workflow
from budgets.services.equipment import instruments
from budgets.services.integrity.guards import lift_guards


def with_u_lab(document, u_lab, scu=None):
    """The document with one normal row that covers all its quantities and gives this U_lab."""
    covers = sorted({key for row in document["contributions"] for key in row.get("covers", ())})
    row = {"name": "All", "distribution": "normal", "k": 2, "rationale": "Chosen for a test"}
    rows = [row | {"symbol": "a", "plus": u_lab, "minus": u_lab, "covers": covers}]
    if scu:
        rest = math.sqrt(scu**2 - u_lab**2)
        rows.append(row | {"symbol": "b", "plus": rest, "minus": rest, "scu_only": True, "category": "eut"})
    return {key: value for key, value in document.items() if value is not None} | {"contributions": rows}


@pytest.fixture
def mains_budget(manager, published, quick_reports):
    """An approved budget for 150 kHz to 30 MHz, where U_cispr is 3.6 dB."""

    def approve(u_lab, scu=None, key="cispr-16-4-2-a2", days_ago=0, **changes):
        document = with_u_lab(published(key, **changes), u_lab, scu)
        budget = workflow.create_budget(user=manager, document=document).budget
        workflow.submit(user=manager, budget=budget)
        revision = workflow.approve(user=manager, budget=budget)
        if days_ago:
            then = timezone.now() - timedelta(days=days_ago)
            connection.check_constraints()
            lift_guards()
            Revision.objects.filter(pk=revision.pk).update(approved_at=then)
        return budget

    return approve


@pytest.fixture
def radiated_budget(mains_budget):
    """For 30 MHz to 1 GHz, where U_cispr is 5.2 dB."""
    scope = {"key": "cispr-16-4-2-a4-3m", "band_hz": [30e6, 1e9], "polarisation": None, "distance_m": None}
    return lambda u_lab, **changes: mains_budget(u_lab, **(scope | changes))


@pytest.fixture
def scan():
    """A sweep as a CSV upload: flat at `floor`, with the level of each of `peaks` at its frequency."""

    def make(peaks=None, *, floor=20, band=(150e3, 30e6), heading="Quasi-peak (dBµV)", points=400):
        levels = dict.fromkeys(np.geomspace(*band, points).round().tolist(), floor) | (peaks or {})
        rows = "".join(f"{hertz:.0f},{level}\n" for hertz, level in sorted(levels.items()))
        return SimpleUploadedFile("scan.csv", f"Frequency (Hz),{heading}\n{rows}".encode())

    return make


@pytest.fixture
def setup(engineer):
    def chain(*members, slug="bench"):
        places = [(each, "") for each in members]
        return instruments.save_setup(user=engineer, slug=slug, name="Bench 1", chain=places)

    return chain


@pytest.fixture
def bench(setup, instrument, table, certify):
    """An AMN of 10 dB, a cable of 0.5 dB and a receiver, all calibrated 100 days ago."""
    receiver = instrument("receiver", serial="R-77")
    certify(receiver)
    amn = instrument("amn", table("division-factor", [10, 10], [0.009, 30]))
    return setup(amn, instrument("cable", table("loss", [0.5, 0.5], [0.009, 30])), receiver)


@pytest.fixture
def assess(api, engineer):
    def post(*files, status=201, **fields):
        body = {"limit": "cispr-32-2015-b-mains", "test_date": timezone.localdate(), "file": list(files)}
        response = api(engineer).post("/api/v1/assessments/", body | fields, format="multipart")
        assert response.status_code == status, response.data
        return response.json() if status == 201 else response.json()["error"]

    return post


@pytest.fixture
def quick_statements(monkeypatch):
    monkeypatch.setattr(
        "reports.pdf.statement_report.render_pdf", lambda record: b"%PDF " + record["number"].encode()
    )


@pytest.fixture
def issue(api, manager):
    def post(assessment, status=201, **fields):
        body = {"assessment": assessment["id"], "customer": "Example Customer", "item": "Power supply"}
        response = api(manager).post("/api/v1/statements/", body | fields, format="json")
        assert response.status_code == status, response.data
        return response.json() if status == 201 else response.json()["error"]

    return post
