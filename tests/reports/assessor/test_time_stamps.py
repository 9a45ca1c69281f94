"""RFC 3161 time stamps, from a service that the test runs on loopback."""

from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

import pytest
from asn1crypto import tsp
from pyhanko.sign.signers import SimpleSigner
from pyhanko.sign.timestamps import DummyTimeStamper

from emclab.errors import WrongState
from reports.assessor.checking import check_report
from reports.pdf.signing import sign
from tests.made_up_pdfs import by_hand, typed

STAMPED = datetime.now(UTC).replace(microsecond=0)
PDF = by_hand(typed("A report"))


@pytest.fixture
def service(signing, settings):
    signing(kind="rsa")
    key = SimpleSigner.load_pkcs12(settings.SIGNING_FILE, passphrase=settings.SIGNING_PASSWORD.encode())
    stamper = DummyTimeStamper(key.signing_cert, key.signing_key, fixed_dt=STAMPED)

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            request = tsp.TimeStampReq.load(self.rfile.read(int(self.headers["Content-Length"])))
            self.send_response(200)
            self.send_header("Content-Type", "application/timestamp-reply")
            self.end_headers()
            self.wfile.write(stamper.request_tsa_response(request).dump() if self.path == "/" else b"no")

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        settings.TIMESTAMP_URL = f"http://127.0.0.1:{server.server_port}/"
        yield
        server.shutdown()


def test_a_signature_bears_the_services_time(service):
    checks = check_report(sign(PDF), database=False).checks
    [line] = [each for each in checks if each.topic == "Signature"]
    assert (line.state, STAMPED.isoformat() in line.message) == ("passed", True)


def test_nothing_is_signed_without_the_time_stamp_that_the_lab_asks_for(service, settings):
    settings.TIMESTAMP_URL += "broken"
    with pytest.raises(WrongState, match="gave no time stamp"):
        sign(PDF)
