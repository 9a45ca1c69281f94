"""An equipment list that is grouped by test."""

from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from budgets.models import Certificate, Instrument, ScopeEntry, Setup
from budgets.readers.instrument_list import known_kind, read_equipment_list
from budgets.services.catalogue.current import current_catalogue
from budgets.services.scope.equipment_list import propose_tests

LIST = """Our equipment
Radiated emissions at 3 m (1 to 6 GHz)
Description;Make;Model;Asset no;Cal date;Interval;Cert no;Owner
EMI receiver;Acme;R1;A-1;{};1 year;K-1;QM
Test software;Acme;V2;N/A;N/A;N/A;N/A;
Horn antenna;Acme;H1;A-2;03/02/2025;24 months;K-2;
Cable;In house;N/A;A-3;;;;

Surge
Surge generator;Acme;G1;A-4;2025-05-06;12 months;;
EMI receiver;Acme;R1;A-1;{};1 year;K-1;QM
"""


def upload(day="25/01/2025"):
    return {"file": SimpleUploadedFile("list.csv", LIST.format(day, day).encode())}


def test_each_test_gives_a_set_up_and_an_entry_and_importing_again_gives_nothing(rest):
    answer = rest("post", "instruments/import/", upload(), format="multipart")
    assert [len(answer[name]) for name in ("added", "setups", "entries")] == [5, 2, 2]
    radiated, surge = ScopeEntry.objects.all()
    assert (radiated.measurement_type, radiated.band_hz, radiated.distances_m) == (
        "radiated-far-above-1ghz",
        (1e9, 6e9),
        [3],
    )
    assert ([each.model for each in radiated.setup.chain], surge.measurement_type) == (
        ["H1", "Cable", "R1"],
        "surge",
    )
    horn = Certificate.objects.get(number="K-2")
    assert (horn.calibrated_on, horn.due_on, horn.instrument.interval_months) == (
        date(2025, 2, 3),
        date(2027, 2, 3),
        24,
    )
    assert Instrument.objects.get(model="R1").notes == "Description: EMI receiver\nOwner: QM"
    again = rest("post", "instruments/import/", upload(), format="multipart")
    assert (again["added"], again["setups"], again["entries"], Certificate.objects.count()) == ([], [], [], 3)


def test_the_real_certificate_takes_the_place_of_the_listed_one(rest):
    rest("post", "instruments/import/", upload(), format="multipart")
    given = {
        "instrument": "g1-a-4",
        "number": "K-4",
        "calibration_lab": "Service",
        "calibrated_on": "2025-05-06",
    }
    rest("post", "certificates/", given)
    assert list(Certificate.objects.filter(instrument__model="G1").values_list("number", "due_on")) == [
        ("K-4", date(2026, 5, 6))
    ]


def test_a_date_that_can_be_read_in_two_ways_is_never_guessed(rest, client, engineer):
    client.force_login(engineer)
    assert client.post("/instruments/import/", upload("01/04/2025")).context["date_orders"]
    answer = rest("post", "instruments/import/", upload("01/04/2025"), format="multipart")
    assert any("two ways" in each for each in answer["warnings"])
    assert "Calibrated on: 03/02/2025" in Instrument.objects.get(model="H1").notes


@pytest.mark.usefixtures("lab")
def test_columns_kinds_and_tests_can_be_corrected_in_the_preview(client, engineer):
    client.force_login(engineer)
    carried = {
        "listed": client.post("/instruments/import/", upload()).context["carried"],
        "column-7": "location",
    }
    reread = client.post("/instruments/import/", carried)
    assert (reread.context["listed"][0].details["location"], Instrument.objects.count()) == ("QM", 0)
    corrected = {"shown-7": "location", "kind-3": "attenuator", "type-1": "", "distances-0": "3; 10"}
    assert client.post("/instruments/import/", carried | corrected).status_code == 302
    assert Instrument.objects.get(model="Cable").kind == "attenuator"
    assert (Setup.objects.count(), ScopeEntry.objects.get().distances_m) == (1, [3, 10])


@pytest.mark.parametrize(
    ("text", "kind"),
    [("Low noise amplifier", "preamplifier"), ("Antenna cable", "cable"), ("Antenna mast", "other")],
)
def test_a_kind_is_known_by_its_last_word(text, kind):
    assert known_kind(text) == kind


@pytest.mark.parametrize(
    ("heading", "types"),
    [
        ("Harmonics and flicker", ["harmonics", "flicker"]),
        ("Radiated emissions 30 MHz - 6 GHz 3 m", ["radiated-oats-sac", "radiated-far-above-1ghz"]),
        ("Voltage dips and interruptions", ["dips"]),
    ],
)
def test_one_heading_may_name_several_tests(db, heading, types):
    listed = read_equipment_list(f"Test;Kind;Model\n{heading};Receiver;R1".encode()).instruments
    assert [each.measurement_type for each in propose_tests(listed, current_catalogue())] == types
