"""Generators against test level. Expected values are closed forms of the certificate's figures."""

from math import sqrt
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import IntegrityError, transaction

from budgets.models import IssuedRecord, LevelTable
from budgets.readers import ReadError
from budgets.readers.level_table import read_level_file
from budgets.services.integrity.verification import verify
from reports.assessor.checking import check_report

approx = pytest.approx
SAMPLE = Path(__file__).parents[5] / "shared/samples/certificates/esd-generator.csv"
ESD = """ESD generator, k = 2
Test voltage (kV);Peak current (A);Nominal (A);Tolerance (%);U (%);\
Rise time (ns);Nominal (ns);Tolerance (%);U (ps)
+4;15.3;15;15;5;0.82;0.8;25;90
-4;-15.6;-15;15;5;0.81;0.8;25;90
+8;{};30;15;6;0.85;0.8;25;100
"""
BOTH = ["peak-current", "rise-time"]


@pytest.fixture
def calibrate(rest, instrument, certify, setup):
    generator = instrument("generator")
    setup(generator)

    def add(at_8_kv=33, **details):
        certificate = certify(generator, **details)
        return rest(
            "post",
            f"certificates/{certificate.pk}/level-tables/",
            {"text": ESD.format(at_8_kv)},
            format="multipart",
        )

    return add


@pytest.mark.skipif(not SAMPLE.exists(), reason="The sample files are not kept in the repository.")
def test_the_sample_has_one_point_outside(rest, instrument, certify):
    path = f"certificates/{certify(instrument('generator')).pk}/level-tables/"
    tables = rest(
        "post", path, {"file": SimpleUploadedFile("esd.csv", SAMPLE.read_bytes())}, format="multipart"
    )
    outside = [
        (each["parameter"], point["level"])
        for each in tables
        for point in each["points"]
        if point["verdict"] != "usable"
    ]
    assert ([each["parameter"] for each in tables], outside) == (BOTH, [("peak-current", -8)])


def test_single_values_and_a_column_of_polarity_are_read():
    single = b"Parameter,Nominal,Measured,Unit,Tolerance,U,k\n"
    single += b"Front time,1.2,1.25,us,30%,0.06,2\nDuration,50,52,us,+10/-5,2%,2"
    front, duration = (each.points[0] for each in read_level_file(single).series)
    assert (front["level"], front["value"], front["plus"]) == (None, 1.25, approx(0.36))
    assert (duration["plus"], duration["minus"], duration["uncertainty"]) == (10, 5, approx(1.04))
    [series] = read_level_file(b"Level (kV),Polarity,Peak (V),U (V)\n1,+,500,20\n1,-,498,20").series
    assert ([each["level"] for each in series.points], series.k) == ([1, -1], None)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Level;Peak (V)\n1;2", "No table"),
        ("Level;Peak (V);U (V)\n1;500;", "has no U in line 2"),
        ("Level;Peak (V);U (V)\n1;five;2", "“five” in line 2"),
        ("Level;Peak (V);U (A)\n1;500;2", "A cannot be given in V"),
        ("Level;Peak (V);Tolerance (%);U (V)\n1;500;10;2", "no nominal value"),
    ],
)
def test_a_faulty_table_is_refused_with_its_cause(text, message):
    with pytest.raises(ReadError, match=message):
        read_level_file(text.encode())


def test_each_parameter_has_its_budget_from_the_largest_over_the_levels(
    calibrate, declare, rest, answer_all, approve_all
):
    calibrate()
    declare("esd", setup="bench", parameters=BOTH)
    rest("post", "scope/build/")
    answer_all(0)
    approve_all()
    asked = {"measurement_type": "esd"}
    assert "rise-time" in rest("get", "u-lab/", asked, status=409)["message"]
    current, rise = (rest("get", "u-lab/", asked | {"parameter": each}) for each in BOTH)
    assert (current["u_lab"], current["unit"]) == (approx(2 * sqrt(3**2 + 10**2 / 3), abs=0.05), "%")
    assert (rise["u_lab"], rise["unit"]) == (approx(2 * sqrt(50**2 + 50**2 / 3), abs=0.5), "ps")
    rest("get", "u-lab/", asked | {"parameter": "voltage"}, status=404)

    calibrate(36.3, days_ago=1)
    warnings = rest("get", "u-lab/", asked | {"parameter": "peak-current"})["warnings"]
    # The deviation is now 21 %, and the drift 10 %.
    assert f"would now be {2 * sqrt(3**2 + 21**2 / 3 + 10**2 / 3):.1f} %" in warnings[-1]


def test_only_the_levels_in_use_count(calibrate, declare, rest):
    calibrate()
    declare("esd", setup="bench", parameters=BOTH[:1], levels=[4])
    rows = rest("post", "scope/build/")["budgets"][0]["document"]["contributions"]
    assert [row["plus"] for row in rows[:2]] == approx([5, 4])


def test_an_entry_can_rest_on_the_tolerances_with_a_record_of_its_own(calibrate, declare, rest):
    [table, _] = calibrate()
    entry = declare("esd", setup="bench", parameters=BOTH, basis="tolerance")

    def state():
        return rest("get", "scope/")["entries"][0]["state"]

    assert (rest("post", "scope/build/")["budgets"], state()) == ([], "gap")
    assert (rest("post", f"scope/entries/{entry}/issue/")["number"], state()) == ("TC-0001", "covered")
    rest("post", f"scope/entries/{entry}/issue/", status=409)
    assert [(each["reported"], each["basis"]) for each in rest("get", "u-lab/table/")["rows"]] == [
        ("6.00", "tolerance"),
        ("100", "tolerance"),
    ]
    assert check_report(rest("get", "records/TC-0001/report.pdf")).verdict == "in-force"
    assert list(verify()) == []
    rest("delete", f"level-tables/{table['id']}/", status=409)
    for change in (lambda: LevelTable.objects.update(k=1), lambda: IssuedRecord.objects.update(title="")):
        with pytest.raises(IntegrityError), transaction.atomic():
            change()

    calibrate(35, days_ago=1)
    assert state() == "stale"
    assert (
        "outside its tolerance at +8 kV"
        in rest("post", f"scope/entries/{entry}/issue/", status=409)["message"]
    )
    rest("patch", f"scope/entries/{entry}/", {"levels": [4]})
    assert (rest("post", f"scope/entries/{entry}/issue/")["record"]["replaces"], state()) == (
        "TC-0001",
        "covered",
    )
    rest("patch", f"scope/entries/{entry}/", {"levels": []})
    assert state() == "gap"


def test_pasted_levels_are_shown_before_they_are_stored(client, engineer, instrument, certify):
    client.force_login(engineer)
    url = f"/certificates/{certify(instrument('generator')).pk}/level-tables/"
    preview = client.post(url, {"text": ESD.format(35)})
    assert "Outside" in preview.text
    assert not LevelTable.objects.exists()
    assert client.post(url, {"carried": preview.context["carried"]}).status_code == 302
    assert list(LevelTable.objects.values_list("parameter", flat=True)) == BOTH


def test_a_budget_follows_the_levels_of_its_entry(calibrate, declare, rest, answer_all, approve_all):
    calibrate()
    entry = declare("esd", setup="bench", parameters=BOTH[:1], levels=[4])
    rest("post", "scope/build/")
    answer_all()
    [budget] = approve_all()
    assert rest("get", "u-lab/table/")["warnings"] == []
    rest("patch", f"scope/entries/{entry}/", {"levels": [4, 6]})
    assert "no point at the level 6" in " ".join(rest("get", "u-lab/table/")["warnings"])
    rest("patch", f"scope/entries/{entry}/", {"levels": [4, 8]})
    assert rest("get", "scope/")["entries"][0]["state"] == "stale"
    rest("post", "budgets/refresh/", {"budgets": [budget]})
    rows = rest("get", f"budgets/{budget}/")["document"]["contributions"]
    assert [row["plus"] for row in rows[:2]] == approx([6, 10])


def test_a_record_vouches_only_for_the_levels_that_were_calibrated(calibrate, declare, rest):
    calibrate()
    entry = declare("esd", setup="bench", parameters=BOTH, basis="tolerance")
    rest("post", f"scope/entries/{entry}/issue/")
    for levels, state in (([4], "covered"), ([4, 15], "gap")):
        rest("patch", f"scope/entries/{entry}/", {"levels": levels})
        assert rest("get", "scope/")["entries"][0]["state"] == state


def test_headings_between_the_values_are_heeded_and_a_missing_value_is_named():
    heading = "Level (kV);Front time (µs);U (%)\n"
    found = read_level_file(f"{heading}Positive polarity\n1;1.2;3\n2;;3\nNegative polarity\n1;1.3;3".encode())
    assert [point["level"] for point in found.series[0].points] == [1, -1]
    assert "no measured value in line 4" in found.warnings[0]
    with pytest.raises(ReadError, match="goes on under “Short circuit” in line 5"):
        read_level_file(f"{heading}Open circuit\n1;1.2;3\nShort circuit\n2;8;3".encode())
