import json

from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from tests.made_up_pdfs import cable, scanned


def post(client, route, content, **data):
    return client.post(f"/api/v1/{route}", {"file": SimpleUploadedFile("c.pdf", content)} | data, "multipart")


def test_the_preview_and_the_command_give_the_certificates_details(api, engineer, tmp_path, capsys):
    (path := tmp_path / "c.pdf").write_bytes(cable(**{"Due date": "none"}))
    answer = post(api(engineer), "imports/preview/", path.read_bytes(), kind="calibration").json()
    assert (answer["certificate"]["calibrated_on"], answer["certificate"]["due_on"]) == ("2024-03-04", None)
    assert answer["traces"][0]["values"] == [0.25, 0.75, 2.5]
    call_command("read", "calibration", str(path))
    assert json.loads(capsys.readouterr().out) == answer


def test_a_pdf_gives_a_certificate_its_tables_and_a_scan_is_refused(api, engineer, instrument, certify):
    certificate = certify(instrument("cable"))
    route = f"certificates/{certificate.pk}/tables/"
    refused = post(api(engineer), route, scanned())
    assert (refused.status_code, "scanned image" in refused.text) == (400, True)
    assert post(api(engineer), route, cable()).status_code == 201
    assert certificate.tables.get().series.values.tolist() == [0.25, 0.75, 2.5]
