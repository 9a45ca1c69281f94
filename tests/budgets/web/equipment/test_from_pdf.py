import os
import tempfile
from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from playwright.sync_api import expect

from budgets.models import Certificate, StoredFile
from budgets.readers.certificate_pdf.details import CertificateDetails
from budgets.services.equipment.matching import match_instrument
from tests.made_up_pdfs import cable, locked, scanned

URL = "/certificates/from-pdf/"
TYPED = {"number": "T-1", "calibration_lab": "Lab", "calibrated_on": "2024-01-02", "due_on": "2025-01-02"}


@pytest.fixture(autouse=True)
def held_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return tmp_path


@pytest.fixture
def lead(instrument):
    return instrument("cable", model="BC 9", serial="4711", asset_number="EMC-7")


@pytest.fixture
def editor(client, engineer):
    client.force_login(engineer)
    return client


def send(client, *contents):
    files = [SimpleUploadedFile(f"{n}.pdf", content) for n, content in enumerate(contents)]
    return client.post(URL, {"files": files}, follow=True)


def confirm(client, shown, **changes):
    context = shown.context
    fields = [field for form in (context["form"], *context["tables"]) for field in form]
    data = {field.html_name: field.value() for field in fields if field.value()}
    data |= {"text": context["text"].replace("\n", "\r\n"), "shown": context["mark"]}
    return client.post(context["url"], data | changes, follow=True)


def test_a_folders_worth_is_stored_one_by_one(editor, lead, held_folder):
    first, files = cable(), StoredFile.objects.count()
    shown = send(editor, first, b"notes", cable(**{"Certificate No.": "C-2"}))
    assert "1.pdf is not a PDF" in shown.text
    assert (Certificate.objects.count(), StoredFile.objects.count()) == (0, files)
    done = confirm(editor, confirm(editor, shown))
    one, two = lead.certificates.order_by("pk")
    assert done.redirect_chain[-1][0] == two.get_absolute_url()
    assert (one.number, two.number, bytes(one.file.content)) == ("C-26/118", "C-2", first)
    assert one.tables.get().series.values.tolist() == [0.25, 0.75, 2.5]
    assert one.tables.get().uncertainty.tolist() == [[1e7, 0.1, 2], [1e8, 0.1, 2], [1e9, 0.2, 2]]
    assert not list(held_folder.glob("emclab-held-*"))


def test_an_ambiguous_date_is_asked_and_the_refused_form_keeps_its_file(editor, lead):
    refused = confirm(editor, send(editor, cable(**{"Date of calibration": "03/04/2024"})))
    assert (refused.status_code, list(refused.context["form"].errors)) == (400, ["calibrated_on"])
    refused = confirm(editor, refused, calibrated_on="2024-04-03", **{"table-0-k_text": "500"})
    assert list(refused.context["tables"][0].errors) == ["k_text"]
    confirm(editor, refused, **{"table-0-k_text": ""})
    assert (lead.certificates.get().calibrated_on, lead.certificates.get().file_name) == (
        date(2024, 4, 3),
        "0.pdf",
    )


@pytest.mark.parametrize(
    ("make", "cause"), [(scanned, "scanned image"), (lambda: locked(cable()), "password")]
)
def test_an_unread_pdf_is_stored_with_typed_tables_once_they_were_shown(editor, lead, make, cause):
    shown = send(editor, make())
    assert cause in shown.text
    text = "Frequency (MHz); Loss (dB)\n1; 0.5\n2; 0.7"
    shown = confirm(editor, shown, instrument=lead.pk, text=text, **TYPED)
    assert not Certificate.objects.exists()
    confirm(editor, shown)
    assert lead.certificates.get().tables.get().series.values.tolist() == [0.5, 0.7]


def test_a_waiting_pdf_is_seen_only_by_who_sent_it(editor, manager, lead):
    url, other = send(editor, cable()).context["url"], Client()
    other.force_login(manager)
    assert editor.get(f"{url}&page=1").content.startswith(b"\x89PNG")
    assert [each.get(f"{url}&page={n}").status_code for each, n in ((other, 1), (editor, 2))] == [404, 404]
    editor.post(url, {"skip": ""})
    assert (editor.get(url).url, Certificate.objects.count()) == (URL, 0)


def test_an_instrument_is_proposed_only_where_one_fits(instrument, lead):
    def proposed(**details):
        return match_instrument(CertificateDetails(**details)).instrument

    assert proposed(serial="004711") == proposed(asset_number="emc 7") == lead
    assert proposed(serial="4711", model="XY 20") is proposed(serial="47110") is proposed() is None
    twin = instrument("cable", model="XY 20", serial="4711")
    assert (proposed(serial="4711"), proposed(serial="4711", model="XY20")) == (None, twin)


def test_the_form_for_a_new_certificate_keeps_its_file(editor, lead):
    url = f"/instruments/{lead.pk}/certificates/new/"
    refused = editor.post(url, TYPED | {"number": "", "original": SimpleUploadedFile("c.pdf", b"original")})
    refused = editor.post(url, TYPED | {"due_on": "2020-01-01", "held": refused.context["held_key"]})
    assert "no longer kept" in editor.post(url, TYPED | {"held": "gone"}).text
    editor.post(url, TYPED | {"held": refused.context["held_key"]})
    assert bytes(lead.certificates.get().file.content) == b"original"


@pytest.mark.browser
@pytest.mark.django_db(transaction=True)
def test_a_sound_pdf_takes_one_click(page, live_server, sign_in, engineer, lead):
    sign_in(page, live_server, engineer)
    page.goto(live_server.url + lead.get_absolute_url())
    page.get_by_role("link", name="Certificate from a PDF").click()
    page.get_by_label("PDF files").set_input_files(
        {"name": "c.pdf", "mimeType": "application/pdf", "buffer": cable()}
    )
    expect(page.get_by_alt_text("Page 1 of the PDF")).to_have_js_property(
        "naturalHeight", 1600, timeout=30_000
    )
    expect(page.get_by_text("U is 0.1 to 0.2 dB, and k = 2.")).to_be_visible()
    if folder := os.environ.get("EMCLAB_SCREENSHOTS"):
        page.screenshot(path=f"{folder}/certificate-from-pdf-review.png", full_page=True)
    page.get_by_role("button", name="Store the certificate").click()
    expect(page.get_by_role("heading", name="Loss", exact=True)).to_be_visible(timeout=30_000)
    assert page.url == live_server.url + lead.certificates.get().get_absolute_url()
