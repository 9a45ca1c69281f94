"""Instruments with certificates, and budgets linked to them."""

from datetime import timedelta

import pytest
from django.utils import timezone

from budgets.services.budgets import workflow
from budgets.services.equipment import certificates, instruments
from budgets.services.equipment.tables import TableInput

MHZ = [30, 40, 60, 100, 150, 200]
FACTORS = [13.6, 12.1, 9.4, 10.2, 12.9, 15.3]
EXPANDED = [1.4, 1.2, 1.0, 0.8, 0.8, 1.0]


@pytest.fixture
def table():
    def make(quantity="antenna-factor", values=FACTORS, mhz=MHZ, **details):
        unit = {"antenna-factor": "dB/m", "vswr": ""}.get(quantity, "dB")
        stated = {"uncertainty": EXPANDED, "k": 2} if quantity == "antenna-factor" and mhz is MHZ else {}
        hertz = [each * 1e6 for each in mhz]
        return TableInput(
            **{"quantity": quantity, "unit": unit, "frequency_hz": hertz, "values": values} | stated | details
        )

    return make


@pytest.fixture
def certify(engineer):
    def add(instrument, *tables, days_ago=100, valid_days=365, **details):
        day = timezone.localdate() - timedelta(days=days_ago)
        details = {
            "number": f"C-{instrument.certificates.count() + 1}",
            "calibration_lab": "Test Calibration Service",
            "calibrated_on": day,
            "due_on": day + timedelta(days=valid_days),
        } | details
        return certificates.add_certificate(user=engineer, instrument=instrument, tables=tables, **details)

    return add


@pytest.fixture
def instrument(engineer, certify):
    def make(kind, *tables, **details):
        made = instruments.save_instrument(user=engineer, **{"kind": kind, "model": kind} | details)
        if tables:
            certify(made, *tables)
        return made

    return make


@pytest.fixture
def antenna(instrument, table):
    return instrument("antenna", table())


@pytest.fixture
def linked():
    """A budget of one linked row, 30 to 200 MHz."""

    def document(link, mhz=(30, 200), **changes):
        return {
            "format": "emclab-budget/1",
            "title": "Linked",
            "measurement_type": "general",
            "measurand": {"symbol": "E", "unit": "dB(µV/m)", "definition": "Field strength"},
            "unit": "dB",
            "band_hz": [each * 1e6 for each in mhz],
            "contributions": [{"symbol": "x", "name": "Linked row", "rationale": "Test", "link": link}],
        } | changes

    return document


@pytest.fixture
def factor_link():
    return {"kind": "certificate", "instrument": "antenna", "quantity": "antenna-factor", "corrected": True}


@pytest.fixture
def approve(engineer, manager):
    def through_the_workflow(document):
        budget = workflow.create_budget(user=engineer, document=document).budget
        workflow.submit(user=engineer, budget=budget)
        return workflow.approve(user=manager, budget=budget)

    return through_the_workflow
