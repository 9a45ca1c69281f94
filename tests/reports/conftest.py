import base64
import copy
import io

import pytest
from PIL import Image

from budgets.canonical import canonical_json, sha256
from budgets.metrology import BlankError, evaluate, parse_document
from budgets.records import build_record
from budgets.shipped import shipped_catalogue, templates

APPROVED = {
    "number": "UB-0001-R2",
    "reference": "UB-0001",
    "revision": 2,
    "replaces": "UB-0001-R1",
    "reason": "Receiver recalibrated",
    "status": "approved",
    "prepared_by": "Test engineer",
    "prepared_at": "2025-03-03T09:15:00+01:00",
    "approved_by": "Quality manager",
    "approved_at": "2025-03-04T16:40:00+01:00",
}


def template(key="cispr-16-4-2-a2"):
    return copy.deepcopy(templates()[key].document)


def laboratory():
    logo = io.BytesIO()
    Image.new("RGB", (600, 240), "steelblue").save(logo, "PNG")
    return {
        "name": "Laboratoire d’essais CEM Zürich",
        "address": "1 Example Road\nExample Town",
        "accreditation_body": "Example Accreditation Service",
        "accreditation_number": "T-123",
        "time_zone": "Europe/Zurich",
        "logo": "data:image/png;base64," + base64.b64encode(logo.getvalue()).decode(),
    }


def record(data, **report):
    catalogue = shipped_catalogue()
    document = catalogue.complete(parse_document(data))
    try:
        result = evaluate(document).as_dict()
    except BlankError:
        result = None
    built = build_record(
        document, catalogue, result=result, laboratory=laboratory(), report=APPROVED | report
    )
    return built | {"content_hash": sha256(canonical_json(built).encode())}


def hundred_rows():
    name = "Dérive thermique de l’atténuateur Ω à température élevée, Übergangsdämpfung λ/4"
    rows = [
        {
            "symbol": f"dΓ_câble{n}",
            "name": f"{name} {n}",
            "distribution": "rectangular",
            "rationale": name * 2,
        }
        | {"plus": n * 0.0123456, "minus": n * 0.0111111}
        for n in range(1, 101)
    ]
    return template() | {"contributions": rows}


@pytest.fixture(name="template")
def template_fixture():
    return template


@pytest.fixture(name="record")
def record_fixture():
    return record


@pytest.fixture
def long_budget():
    return hundred_rows()
