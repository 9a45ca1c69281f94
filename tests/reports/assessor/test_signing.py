import io
import shutil
import socket
import subprocess

import pytest
from cryptography import x509
from pypdf import PdfReader

from budgets.models import Revision, StoredFile
from budgets.services.budgets import workflow
from emclab.canonical import sha256
from reports.assessor.checking import check_report
from reports.pdf.signing import sign

pytestmark = pytest.mark.usefixtures("read_in_process")
ENCIPHERMENT_ONLY = x509.KeyUsage(False, False, True, *[False] * 6)


def test_with_no_certificate_a_report_is_left_as_it_is():
    assert sign(b"%PDF anything") == b"%PDF anything"


@pytest.mark.parametrize(("kind", "password"), [("rsa", "sëcret"), ("ec", "")])
def test_a_signed_report_is_pades_and_keeps_its_attachments_and_pdf_a_mark(
    signing, approve, published, kind, password
):
    fingerprint = signing(kind=kind, password=password)
    revision = approve(published())
    reader = PdfReader(io.BytesIO(pdf := bytes(revision.report.content)))
    assert reader.get_fields()["Laboratory"]["/V"]["/SubFilter"] == "/ETSI.CAdES.detached"
    assert sha256(reader.attachments["record.json"][0]) == revision.content_hash
    assert (reader.xmp_metadata.pdfaid_part, reader.xmp_metadata.pdfaid_conformance) == ("3", "B")
    assert {each.get_object()["/UF"] for each in reader.root_object["/AF"]} == set(reader.attachments)
    outcome = check_report(pdf)
    (line,) = (each for each in outcome.checks if each.topic == "Signature")
    assert (outcome.verdict, line.state) == ("in-force", "passed")
    assert fingerprint in line.message


@pytest.mark.skipif(not shutil.which("pdfsig"), reason="needs Poppler")
def test_poppler_finds_the_signature_valid_for_the_whole_file(signing, approve, published, tmp_path):
    signing(kind="rsa")
    (path := tmp_path / "report.pdf").write_bytes(approve(published()).report.content)
    printed = subprocess.run(["pdfsig", "-nocert", path], capture_output=True, text=True).stdout
    assert "Signature is Valid" in printed
    assert "Total document signed" in printed


def test_signing_opens_no_connection(signing, approve, published, monkeypatch):
    access = x509.AccessDescription(
        x509.oid.AuthorityInformationAccessOID.OCSP, x509.UniformResourceIdentifier("http://ocsp.invalid/")
    )
    signing(extension=x509.AuthorityInformationAccess([access]))
    calls = []
    monkeypatch.setattr(socket, "getaddrinfo", lambda *args, **kwargs: calls.append(args))
    monkeypatch.setattr(socket.socket, "connect", lambda *args: calls.append(args))
    assert b"/ETSI.CAdES.detached" in bytes(approve(published()).report.content)
    assert calls == []


@pytest.mark.parametrize(
    ("certificate", "changes", "message"),
    [
        ({}, {"SIGNING_PASSWORD": "wrong"}, "password in EMCLAB_SIGNING_PASSWORD is wrong"),
        ({}, {"SIGNING_PASSWORD": ""}, "password in EMCLAB_SIGNING_PASSWORD is wrong"),
        ({}, {"SIGNING_FILE": "no-such.p12"}, "cannot be read"),
        ({}, {"SIGNING_FILE": ""}, "EMCLAB_SIGNING_FILE is not"),
        ({"days": (-30, -1)}, {}, "“Test Laboratory Seal” expired on"),
        ({"days": (2, 30)}, {}, "is not valid before"),
        ({"with_key": False}, {}, "both a private key and its certificate"),
        ({"extension": ENCIPHERMENT_ONLY}, {}, "does not allow signatures"),
    ],
)
def test_a_certificate_that_cannot_sign_stops_the_approval(
    signing, settings, approve, published, manager, api, client, untypeset, certificate, changes, message
):
    budget = approve(published()).budget
    workflow.revise(user=manager, budget=budget, reason="Review")
    workflow.submit(user=manager, budget=budget)
    signing(**certificate)
    for name, value in changes.items():
        setattr(settings, name, value)
    response = api(manager).post(f"/api/v1/budgets/{budget.pk}/approve/")
    assert response.status_code == 409
    assert message in response.json()["error"]["message"]
    assert [each.status for each in Revision.objects.all()] == ["submitted", "approved"]
    assert StoredFile.objects.count() == 1
    client.force_login(manager)
    assert message in client.get("/assessor/").text


def test_a_statement_is_signed_too(signing, db, request):
    signing()
    outcome = check_report(bytes(request.getfixturevalue("statement").report.content), database=False)
    assert ("Signature", "passed") in [(line.topic, line.state) for line in outcome.checks]
