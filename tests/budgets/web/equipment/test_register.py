import json
from datetime import date, timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone

from budgets.models import Instrument, LevelTable
from budgets.services.equipment import certificates, instruments
from budgets.services.equipment.certificates import NamedFile
from budgets.services.equipment.corrections import setup_corrections
from budgets.web.equipment import urls
from emclab.errors import BadInput, TooLarge, WrongState

LIST = """Prüfmittelliste;;;;;
Inventarnr.;Geräteart;Hersteller;Modell;Seriennr.;Eigentümer
A-1;Messempfänger;Maker;RX 7;007;EMV
A-2;Bikonische Antenne;Maker;BC 1;12;
;;;;;
Stand 2026;;;;;
"""


def upload(text, name="file.csv"):
    return SimpleUploadedFile(name, text.encode("cp1252"))


def test_the_register_is_kept_over_rest(api, engineer):
    http = api(engineer)
    made = http.post(
        "/api/v1/instruments/",
        {"kind": "cable", "model": "RG 214", "serial": "7", "interval_months": 6},
        format="json",
    ).json()
    details = {
        "instrument": made["key"],
        "number": "K-1",
        "calibration_lab": "Lab",
        "calibrated_on": "2025-08-31",
    }
    certificate = http.post("/api/v1/certificates/", details | {"file": upload("<html>", "a.html")}).json()
    assert (made["key"], certificate["due_on"]) == ("rg-214-7", "2026-02-28")
    table = {
        "quantity": "loss",
        "unit": "dB",
        "frequency_hz": [2e6, 1e6],
        "values": [0.2, 0.1],
        "uncertainty": [0.04, 0.02],
        "k": 2,
    }
    [stored] = http.post(f"/api/v1/certificates/{certificate['id']}/tables/", table, format="json").json()
    read = http.get(f"/api/v1/tables/{stored['id']}/").json()
    assert (read["values"], read["uncertainty"]) == ([0.1, 0.2], [[1e6, 0.02, 2], [2e6, 0.04, 2]])
    original = http.get(certificate["file_url"])
    assert (original.content, original["Content-Type"]) == (b"<html>", "application/octet-stream")
    assert original["Content-Disposition"].startswith("attachment")

    setup = {"slug": "room", "name": "Room", "chain": [{"instrument": "rg-214-7"}]}
    assert http.post("/api/v1/setups/", setup, format="json").status_code == 201
    assert http.patch("/api/v1/setups/room/", {"slug": "other"}, format="json").status_code == 400
    for query, count in {
        "search=rg+7": 1,
        "kind=antenna": 0,
        "setup=room": 1,
        "due_by=2026-02-27": 0,
        "due_by=2026-02-28": 1,
    }.items():
        assert http.get(f"/api/v1/instruments/?{query}").json()["count"] == count, query
    assert http.get("/api/v1/instruments/?knid=cable").status_code == 400
    assert http.delete(f"/api/v1/instruments/{made['id']}/").status_code == 409
    assert http.delete("/api/v1/setups/room/").status_code == 204
    assert http.delete(f"/api/v1/instruments/{made['id']}/").status_code == 204


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"values": [1, float("nan"), 3, 4, 5, 6]}, "at point 2"),
        ({"values": [1, 2]}, "one value for each frequency"),
        ({"unit": "dB"}, "dB/m or dBS/m"),
        ({"k": None}, "coverage factor"),
        ({"uncertainty": [1, 0, 1, 1, 1, 1]}, "not at 40 MHz"),
        ({"frequency_hz": [1, 3, 2, 4, 5, 6]}, "out of order after 3 Hz"),
        ({"quantity": "loss", "values": [-10] * 6}, "store it as S21"),
        ({"quantity": "vswr", "values": [2, 0.9, 2, 2, 2, 2]}, "below 1 at 40 MHz"),
        (
            {"uncertainty": None, "uncertainty_ranges": [[30e6, 50e6, 1], [70e6, 200e6, 1]]},
            "50 MHz to 70 MHz",
        ),
        ({"uncertainty": None, "uncertainty_ranges": [[30e6, 80e6, 1], [70e6, 200e6, 1]]}, "overlap"),
    ],
)
def test_a_wrong_table_is_refused_with_its_cause_and_nothing_is_stored(
    instrument, certify, table, changes, words
):
    made = instrument("antenna")
    with pytest.raises(BadInput, match=words):
        certify(made, table(**changes))
    assert not made.certificates.exists()


def test_a_table_has_at_most_100000_points(instrument, table):
    instrument("cable", table("loss", [1] * 100_000, range(100_000)))
    with pytest.raises(TooLarge):
        instrument("filter", table("loss", [1] * 100_001, range(100_001)))


def test_a_file_becomes_tables_with_typed_uncertainty_ranges(api, engineer, instrument, certify):
    url = reverse("api-certificate-tables", args=[certify(instrument("cable")).pk])
    described = {
        "trace": 0,
        "quantity": "loss",
        "uncertainty_text": "1 MHz; 10 MHz; 0,1\n10 MHz - 30 MHz: 0,2",
        "k_text": "2",
    }
    body = {"text": "Frequency (MHz);Loss (dB)\n1;0,5\n10;0,7\n30;1,1", "tables": json.dumps([described])}
    [stored] = api(engineer).post(url, body).json()
    read = api(engineer).get(f"/api/v1/tables/{stored['id']}/").json()
    assert read["uncertainty"] == [[1e6, 0.1, 2], [1e7, 0.1, 2], [1e7, 0.2, 2], [3e7, 0.2, 2]]


def test_a_total_reflection_is_flagged_and_a_tolerance_checked_on_the_page(
    client, auditor, instrument, table
):
    loss = table("loss", [10.1, 10.55, 11], [1, 2, 3], uncertainty=0.1, k=2)
    certificate = instrument("attenuator", loss, table("s11", [-20, 0.1], [1, 2])).certificates.get()
    client.force_login(auditor)
    prefix = f"table-{certificate.tables.first().pk}"
    page = client.get(
        certificate.get_absolute_url(), {f"{prefix}-nominal": "10", f"{prefix}-tolerance": "0,5"}
    ).text
    assert "|Γ| is 1 or more at 1 of its points, first at 2 MHz" in page
    assert all(words in page for words in ("1 MHz: Inside", "2 MHz: Grey zone", "3 MHz: Outside"))


def test_an_instrument_list_is_imported_once(api, engineer):
    answer = api(engineer).post("/api/v1/instruments/import/", {"file": upload(LIST)}).json()
    receiver = Instrument.objects.get(asset_number="A-1")
    assert (len(answer["added"]), receiver.kind, receiver.serial, receiver.notes) == (
        2,
        "receiver",
        "007",
        "Eigentümer: EMV",
    )
    assert "row 6, “Stand 2026”" in answer["warnings"][1]
    assert api(engineer).post("/api/v1/instruments/import/", {"file": upload(LIST)}).json()["added"] == []


def test_an_unknown_kind_is_refused_over_rest_and_asked_in_the_browser(api, client, engineer):
    odd = LIST.replace("Bikonische Antenne", "Bikonus")
    refused = api(engineer).post("/api/v1/instruments/import/", {"file": upload(odd)})
    assert "Row 4: the kind “Bikonus”" in refused.json()["error"]["message"]
    assert not Instrument.objects.exists()
    client.force_login(engineer)
    preview = client.post("/instruments/import/", {"file": upload(odd)})
    assert "Which kind is “Bikonus”?" in preview.text
    client.post("/instruments/import/", {"listed": preview.context["carried"], "answer-0": "antenna"})
    assert Instrument.objects.get(asset_number="A-2").kind == "antenna"


def test_a_form_keeps_what_was_typed_beside_its_error(client, engineer, instrument):
    instrument("cable", asset_number="A-1")
    client.force_login(engineer)
    form = client.post(
        "/instruments/new/",
        {"kind": "cable", "model": "Other", "status": "in-service", "asset_number": "a-1"},
    ).context["form"]
    assert (form["model"].value(), list(form.errors)) == ("Other", ["asset_number"])


def test_corrections_come_from_the_certificates_valid_on_the_day(
    antenna, instrument, certify, table, engineer
):
    amplifier = instrument("preamplifier", table("gain", [30, 20], [10, 1000], logarithmic=True))
    setup = instruments.save_setup(
        user=engineer, slug="site", name="Site", chain=[(antenna, ""), (amplifier, "")]
    )
    certify(antenna, table(values=[20] * 6), days_ago=10)
    today = timezone.localdate()
    assert [each.at([100e6])[0] for each in setup_corrections(setup, today - timedelta(days=11))] == [
        10.2,
        -25,
    ]
    assert setup_corrections(setup, today)[0].at([100e6])[0] == 20
    with pytest.raises(WrongState, match="no certificate that is valid on 2000-01-01"):
        setup_corrections(setup, date(2000, 1, 1))
    certify(cable := instrument("cable"))
    setup = instruments.save_setup(user=engineer, setup=setup, chain=[(cable, "")])
    with pytest.raises(WrongState, match="has a table to correct"):
        setup_corrections(setup, today)


@pytest.fixture
def address(antenna, engineer, table):
    certificate, file = antenna.certificates.get(), NamedFile("a.csv", b"1")
    certificates.change_certificate(user=engineer, certificate=certificate, original=file)
    [stored] = certificates.add_tables(
        user=engineer, certificate=certificate, tables=[table(label="b")], source=file
    )
    tolerance = instruments.add_tolerance(user=engineer, instrument=antenna, name="Balance", plus=1, minus=1)
    instruments.save_setup(user=engineer, slug="site", name="Site", chain=[(antenna, "")])
    keys = {
        "instruments": antenna.pk,
        "certificates": certificate.pk,
        "tables": stored.pk,
        "tolerances": tolerance.pk,
        "setups": "site",
        "level-tables": LevelTable.objects.create(certificate=certificate, points=[], k=2).pk,
    }
    return lambda route: reverse(
        route.name, args=[keys.get(str(route.pattern).split("/")[0])] * len(route.pattern.converters)
    )


def test_every_page_admits_only_its_roles(client, address, engineer, auditor, rest_client):
    for route in urls.urlpatterns:
        reads = route.name.endswith(("-list", "-file", "-source")) or "-" not in route.name
        url = address(route)
        client.logout()
        assert "next=" in client.post(url).url
        client.force_login(rest_client)
        assert client.get(url).status_code == 403
        client.force_login(auditor)
        assert (client.get(url).status_code, client.post(url).status_code) == (
            (200, 405) if reads else (403, 403)
        ), url
        client.force_login(engineer)
        assert client.get(url).status_code == (
            405 if route.name.endswith(("-delete", "-remove", "-add", "-replace")) else 200
        ), url


def test_every_rest_route_admits_only_its_roles(api, address, engineer, auditor, rest_client):
    nobody, customer, reader, editor = map(api, (None, rest_client, auditor, engineer))
    for url in map(address, urls.api_urlpatterns):
        assert (nobody.get(url).status_code, customer.get(url).status_code) == (401, 403)
        assert reader.get(url).status_code in (200, 405)
        assert {
            reader.post(url).status_code,
            reader.patch(url).status_code,
            reader.delete(url).status_code,
        } <= {403, 405}
        assert editor.post(url).status_code in (400, 405), url
