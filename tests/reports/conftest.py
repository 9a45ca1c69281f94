import base64
import copy
import io

import pytest
from django.utils import timezone
from PIL import Image
from pypdf import PdfReader

from budgets.metrology import BlankError, evaluate, parse_document
from budgets.readers import ReadOptions, read_traces
from budgets.services.budgets.records import build_record
from budgets.services.catalogue.shipped import shipped_catalogue, templates
from budgets.services.compliance import assessments, scans, statements
from budgets.services.equipment import instruments
from budgets.services.equipment.certificates import NamedFile
from emclab.canonical import canonical_json, sha256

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


def whole_method():
    """Tables, readings, a calculator, a correlation, Monte Carlo and an SCU in one budget."""
    data = template("cispr-16-4-2-a4-3m")
    rows = {row["symbol"]: row for row in data["contributions"]}
    bare = {"plus": None, "minus": None}
    step = [[30e6, 1, 1], [100e6, 1, 1], [100e6, 3, 3], [200e6, 3, 3]]
    rows["AF"] |= bare | {
        "by_frequency": step,
        "uncorrected": 0.25,
        "basis": "Certificate C-17, antenna factor",
    }
    rows["V_r"] |= {"group": "Receiver"}
    extra = [
        {
            "symbol": "d_rep",
            "name": "Repeatability",
            "readings": [45.2, 45.6, 44.9, 45.4, 45.1],
            "of": "single",
        },
        {"symbol": "d_res", "name": "Resolution", "calculator": {"name": "resolution", "digit": 0.1}},
        {"symbol": "d_cable", "name": "Cable layout", "category": "setup", "scu_only": True}
        | {"distribution": "rectangular", "by_frequency": [[30e6, 9, 9], [50e6, 2, 2], [200e6, 2, 2]]},
    ]
    traced = {"instrument": "bicon", "name": "Biconical antenna", "serial": "SN-42", "certificate": "C-17"}
    traced |= {
        "calibration_lab": "Example Calibration",
        "calibrated_on": "2025-01-10",
        "due_on": "2027-01-10",
    }
    return data | {
        "contributions": [*rows.values(), *extra],
        "correlations": [["V_r", "AF", 0.5]],
        "monte_carlo": {"trials": 200_000, "seed": 7},
        "traceability": [traced | {"rows": ["AF"]}],
    }


@pytest.fixture
def full_budget():
    return whole_method()


@pytest.fixture
def text_of():
    return lambda pdf: " ".join(
        " ".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages).split()
    )


@pytest.fixture
def statement(approve, published, instrument, certify, manager):
    """58 dBµV at 1 MHz, where the quasi-peak limit is 56 dBµV: a fail."""
    approve(published())
    certify(receiver := instrument("receiver"), original=NamedFile("receiver.pdf", b"%PDF receiver"))
    instruments.save_setup(user=manager, slug="bench", name="Bench", chain=[(receiver, "")])
    content = "Frequency (Hz),Quasi-peak (dBµV)\n200000,30\n1000000,58\n20000000,30\n".encode()
    scan = scans.Scan("scan.csv", content, ReadOptions(), read_traces("scan", content, name="scan.csv"))
    conditions = assessments.Conditions(
        limit="cispr-32-2015-b-mains", test_date=timezone.localdate(), setup="bench"
    )
    assessment = assessments.create_assessment(user=manager, conditions=conditions, files=[scan])
    particulars = statements.Particulars(customer="Example Customer", item="Power supply")
    return statements.issue_statement(user=manager, assessment=assessment, particulars=particulars)
