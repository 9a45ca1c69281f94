from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from unittest import mock

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import pkcs12

from budgets.services.budgets import workflow
from budgets.services.equipment.certificates import NamedFile
from reports.assessor.checking.pdf_process import answer_for


@pytest.fixture
def signing(settings, tmp_path):
    """Configures a new self-signed certificate, valid between two days counted from today."""

    def configure(days=(-1, 30), kind="ec", password="sëcret", extension=None, with_key=True):
        key = (
            ec.generate_private_key(ec.SECP256R1()) if kind == "ec" else rsa.generate_private_key(65537, 2048)
        )
        name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "Test Laboratory Seal")])
        start, end = (datetime.now(UTC) + timedelta(days=day) for day in days)
        builder = x509.CertificateBuilder(
            name, name, key.public_key(), x509.random_serial_number(), start, end
        )
        builder = builder.add_extension(extension, critical=True) if extension else builder
        certificate = builder.sign(key, hashes.SHA256())
        lock = (
            serialization.BestAvailableEncryption(password.encode())
            if password
            else serialization.NoEncryption()
        )
        archive = pkcs12.serialize_key_and_certificates(
            b"lab", key if with_key else None, certificate, None, lock
        )
        (tmp_path / "lab.p12").write_bytes(archive)
        settings.SIGNING_FILE, settings.SIGNING_PASSWORD = str(tmp_path / "lab.p12"), password
        return certificate.fingerprint(hashes.SHA256()).hex()

    return configure


@pytest.fixture
def at():
    @contextmanager
    def moment(text):
        with mock.patch(
            "django.utils.timezone.now", return_value=datetime.fromisoformat(text).astimezone(UTC)
        ):
            yield

    return moment


@pytest.fixture
def untypeset(monkeypatch):
    """Skips the typesetting of budget reports where a test does not read them."""
    monkeypatch.setattr(
        "reports.pdf.budget_report.render_pdf", lambda record: b"%PDF " + record["content_hash"].encode()
    )


@pytest.fixture
def read_in_process(monkeypatch):
    """Saves starting an interpreter for each check."""
    monkeypatch.setattr("reports.assessor.checking.pdf._read_apart", answer_for)


@pytest.fixture
def renew(manager):
    def next_revision(revision):
        workflow.revise(user=manager, budget=revision.budget, reason="Yearly review")
        workflow.submit(user=manager, budget=revision.budget)
        return workflow.approve(user=manager, budget=revision.budget)

    return next_revision


@pytest.fixture
def certified_antenna(instrument, certify, table):
    original = NamedFile("Kalibrierschein Nr. 7/ä.pdf", b"%PDF the calibration laboratory's own file")
    return certify(instrument("antenna"), table(), original=original, number="K 7/26")
