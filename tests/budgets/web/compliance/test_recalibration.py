"""A pass by 0.38 dB at 50 MHz, where the limit is 40 dB(µV/m), and an antenna factor that rises by 1.9 dB."""

import io
import zipfile
from datetime import timedelta

import pytest
from django.core import mail
from django.core.management import call_command
from django.db import IntegrityError, transaction
from django.utils import timezone
from pypdf import PdfReader

from budgets.models import Recheck, Ruling, Setup, StoredFile
from budgets.models.compliance import Statement
from budgets.services.budgets import staleness, workflow
from budgets.services.compliance.scans import smallest_margin
from budgets.services.equipment import certificates, instruments
from budgets.services.integrity.verification import verify
from budgets.services.recalibration import rechecks
from reports.assessor.checking import check_report

approx = pytest.approx
MHZ = [30, 45, 50, 55, 1000]
RADIATED = {"limit": "cispr-32-2015-b-oats-sac-3m", "polarisation": "both", "setup": "bench"}


@pytest.fixture
def factors(table):
    def make(at_50_mhz=10, expanded=1.0, mhz=MHZ):
        values = [at_50_mhz if each == 50 else 10 for each in mhz]
        return table(values=values, mhz=mhz, uncertainty=expanded, k=2)

    return make


@pytest.fixture
def aerial(instrument, factors, setup, radiated_budget):
    antenna = instrument("antenna", factors())
    setup(antenna)
    radiated_budget(5)
    return antenna


@pytest.fixture
def tested(aerial, assess, scan):
    def measure(level=39.62, raw=True, **fields):
        unit, less = ("dBµV", 10) if raw else ("dBµV/m", 0)
        file = scan({50e6: round(level - less, 2)}, floor=5, band=(30e6, 1e9), heading=f"Quasi-peak ({unit})")
        return assess(file, **RADIATED, **{"apply_corrections": raw} | fields)

    return measure


@pytest.fixture
def passed(tested, issue, quick_statements):
    return issue(tested())


@pytest.fixture
def recalibrate(aerial, certify, factors):
    return lambda *tables: certify(aerial, *tables or [factors(11.9, 1.6)], days_ago=0)


@pytest.fixture
def rest(api, manager):
    def call(path, body=None, status=None):
        http, url = api(manager), f"/api/v1/{path}"
        response = http.get(url) if body is None else http.post(url, body, format="json")
        assert response.status_code == status if status else response.status_code < 300, response.content
        return response.json() if "json" in response.get("Content-Type", "") else response.getvalue()

    return call


@pytest.fixture
def rule(rest):
    def post(certificate, statement, action, status=None, **fields):
        body = {"statement": statement["id"], "action": action, "reason": "The factor had moved"}
        body |= {"customer_told_on": timezone.localdate()} | fields
        return rest(f"certificates/{certificate.pk}/rulings/", body, status)

    return post


def pdf_text(content):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages).split())


@pytest.mark.parametrize("raw", [True, False])
def test_a_pass_that_would_now_fail_is_in_doubt(tested, issue, quick_statements, recalibrate, rest, raw):
    near, far = issue(tested(raw=raw)), issue(tested(30, raw=raw))
    impact = rest(f"certificates/{recalibrate().pk}/impact/")
    [drift], [doubted, standing] = impact["drift"], impact["statements"]
    assert (drift["e_n"], drift["frequency_hz"], drift["moved"]) == (approx(1.007, abs=5e-4), 50e6, True)
    assert (doubted["margin"], doubted["margin_now"]) == approx((0.38, -1.52))
    assert (doubted["verdict_now"], standing["state"], standing["margin_now"]) == (
        "fail",
        "same",
        approx(8.1),
    )
    assert ("came already corrected" in doubted["note"]) != raw
    assert [rest(f"statements/{each['id']}/")["in_doubt"] for each in (near, far)] == [True, False]


def test_the_doubt_shows_everywhere_until_a_manager_rules(
    tested, issue, recalibrate, rest, rule, client, manager
):
    passed, certificate = issue(tested()), recalibrate()
    manager.email = "manager@example.org"
    manager.save()
    client.force_login(manager)

    def places():
        mail.outbox.clear()
        call_command("remind")
        pages = [client.get(url).text for url in ("/", f"/statements/{passed['id']}/")]
        said = ["is in doubt" in each for each in (*pages, "".join(each.body for each in mail.outbox))]
        return [*said, check_report(rest(f"statements/{passed['id']}/report.pdf")).verdict == "in-doubt"]

    assert places() == [True] * 4
    rule(certificate, passed, "stand")
    assert places() == [False] * 4
    rule(certificate, passed, "withdraw", 409)
    with pytest.raises(IntegrityError), transaction.atomic():
        Ruling.objects.update(reason="Other")


@pytest.mark.parametrize("raw", [True, False])
def test_a_replacement_fails_and_the_case_names_no_customer(tested, issue, recalibrate, rest, rule, raw):
    statement = issue(tested(raw=raw))
    issued, certificate = rest(f"statements/{statement['id']}/report.pdf"), recalibrate()
    assert "First deal with" in rest(f"certificates/{certificate.pk}/case/", {}, 409)["error"]["message"]
    [line] = rule(certificate, statement, "replace")["statements"]
    [replacement] = [each for each in rest("statements/")["results"] if each["number"] == line["replaced_by"]]
    assert (replacement["verdict"], replacement["in_doubt"]) == ("fail", False)
    assert "1.52 dB" in pdf_text(rest(f"statements/{replacement['id']}/report.pdf"))
    number = rest(f"certificates/{certificate.pk}/case/", {})["case"]
    case = rest(f"records/{number}/report.pdf")
    assert all(each in pdf_text(case) for each in (statement["number"], "1.52", "The factor had moved"))
    assert "Example Customer" not in pdf_text(case)
    dossier = zipfile.ZipFile(io.BytesIO(rest("dossier.zip")))
    files = {name: dossier.read(name) for name in dossier.namelist()}
    assert case in files.values()
    assert [name for name, content in files.items() if b"Example Customer" in content] == []
    assert (check_report(case).verdict, list(verify())) == ("in-force", [])
    assert rest(f"statements/{statement['id']}/report.pdf") == issued


def test_a_withdrawal_needs_the_day_the_customer_was_told(passed, recalibrate, rest, rule):
    certificate, body = recalibrate(), {"reason": "Measured with a faulty antenna"}
    assert "customer was told" in rest(f"statements/{passed['id']}/withdraw/", body, 400)["error"]["message"]
    rule(certificate, passed, "withdraw", 400, customer_told_on=timezone.localdate() + timedelta(days=1))
    rule(certificate, passed, "withdraw")
    assert rest(f"statements/{passed['id']}/")["withdrawn"]
    assert check_report(rest(f"statements/{passed['id']}/report.pdf")).verdict != "in-force"


def test_only_a_manager_rules(passed, recalibrate, api, engineer, auditor, rest_client):
    url = f"/api/v1/certificates/{recalibrate().pk}"
    body = {"statement": passed["id"], "action": "stand", "reason": "Why"}
    for user in (engineer, auditor, rest_client):
        assert api(user).post(f"{url}/rulings/", body, format="json").status_code == 403
        assert api(user).post(f"{url}/case/").status_code == 403
    assert [api(user).get(f"{url}/impact/").status_code for user in (auditor, rest_client)] == [200, 403]


def test_a_corrected_entry_has_the_same_effect(passed, aerial, factors, manager, rest):
    corrected = certificates.replace_certificate(
        user=manager, certificate=aerial.certificates.get(), reason="Mistyped"
    )
    certificates.remove_table(user=manager, table=corrected.tables.get())
    certificates.add_tables(user=manager, certificate=corrected, tables=[factors(11.9)])
    [line] = rest(f"certificates/{corrected.pk}/impact/")["statements"]
    assert (line["in_doubt"], line["margin_now"]) == (True, approx(-1.52))


def test_a_table_that_is_missing_or_short_is_never_taken_for_no_change(
    passed, recalibrate, table, factors, rest
):
    impact = rest(f"certificates/{recalibrate(table('vswr', [2, 2], [30, 1000])).pk}/impact/")
    assert "has no such table" in impact["drift"][-1]["sentence"]
    assert [(each["state"], each["is_open"]) for each in impact["statements"]] == [("undecided", True)]
    impact = rest(f"certificates/{recalibrate(factors(mhz=[30, 70, 300])).pk}/impact/")
    assert "300 MHz to 1 GHz" in impact["drift"][0]["notes"][0]
    assert [(each["state"], each["verdict_now"]) for each in impact["statements"]] == [("undecided", None)]


def test_statements_beyond_the_first_are_decided_with_progress(
    tested, issue, quick_statements, recalibrate, client, auditor, monkeypatch
):
    monkeypatch.setattr(rechecks, "AT_ONCE", 1)
    for level in (39.62, 39.5):
        issue(tested(level))
    certificate = recalibrate()
    client.force_login(auditor)
    assert "have not yet been decided again" in client.get("/").text
    assert client.post(f"/certificates/{certificate.pk}/impact/decide/").json() == {"pending": 0}
    assert list(Recheck.objects.values_list("state", flat=True)) == ["changed"] * 2


def test_budgets_show_u_lab_before_and_after_and_look_stale(
    aerial, factors, certify, manager, linked, rest, client
):
    link = {"kind": "certificate", "instrument": aerial.key, "quantity": "antenna-factor", "corrected": True}
    budget = workflow.create_budget(user=manager, document=linked(link)).budget
    for step in (workflow.submit, workflow.approve):
        step(user=manager, budget=budget)
    url = f"certificates/{certify(aerial, factors(11.9, 1.6), days_ago=0).pk}/impact/"
    [line] = rest(url)["budgets"]
    assert (line["reported"], line["reported_now"], line["state"]) == ("1.00", "1.60", "stale")
    client.force_login(manager)
    assert client.get("/budgets/").text.count("Approved, stale") == 1
    for step in ("refresh", "submit", "approve"):
        rest(f"budgets/{step}/", {"budgets": [budget.pk]})
    assert rest(url)["budgets"] == [line | {"state": "approved", "report": f"{budget.reference}-R2"}]


def test_the_forecast_needs_three_calibrations(aerial, certify, factors, rest):
    certify(aerial, factors(9.8), days_ago=465)
    url = f"certificates/{aerial.certificates.latest('calibrated_on').pk}/impact/"
    assert "there is none yet" in rest(url)["forecasts"][0]["sentence"]
    certify(aerial, factors(9.6), days_ago=830)
    assert "largest at 50 MHz" in rest(url)["forecasts"][0]["sentence"]


def test_a_faulty_instrument_lists_its_statements(passed, aerial, manager, client):
    client.force_login(manager)
    instruments.save_instrument(user=manager, instrument=aerial, status="out-of-service")
    assert passed["number"] in client.get(aerial.get_absolute_url()).text
    assert "statements since its last calibration" in client.get("/").text


def test_a_new_location_evaluates_no_budget(aerial, manager, monkeypatch):
    asked = []
    monkeypatch.setattr(staleness, "_refresh_all", asked.append)
    instruments.save_instrument(user=manager, instrument=aerial, location="Shelf 2")
    assert not asked
    instruments.save_instrument(user=manager, instrument=aerial, status="out-of-service")
    assert asked


def test_each_peak_adds_up(tested):
    peak = tested()["parts"][0]["peaks"][0]
    assert (peak["reading"], peak["level"]) == approx((29.62, 39.62))
    assert [(each["value"], each["certificate"]) for each in peak["corrections"]] == [(10, "C-1")]


def test_a_test_from_before_the_first_approval_takes_the_budgets_of_today(tested, issue, rest):
    before = timezone.localdate() - timedelta(days=30)
    tested(test_date=before, status=404)
    statement = issue(tested(test_date=before, later_budgets_reason="Kept in a spreadsheet until now"))
    assert "Kept in a spreadsheet until now" in pdf_text(rest(f"statements/{statement['id']}/report.pdf"))
    assert tested(later_budgets_reason="Why", status=400)["fields"][0]["field"] == "later_budgets_reason"
    assert list(verify()) == []


def test_discarding_an_assessment_frees_the_scans_that_nothing_else_uses(tested, api, engineer):
    counts = [StoredFile.objects.count()]
    first, second = tested(), tested()
    counts.append(StoredFile.objects.count())
    for each, left in ((first, counts[1]), (second, counts[0])):
        assert api(engineer).delete(f"/api/v1/assessments/{each['id']}/").status_code == 204
        assert StoredFile.objects.count() == left
    assert counts[1] > counts[0]


def lines_of(rest, certificate):
    found = rest(f"certificates/{certificate.pk}/impact/")["statements"]
    return [(each["in_doubt"], each["margin_now"] and round(each["margin_now"], 2)) for each in found]


@pytest.fixture
def tested_earlier(tested, issue, quick_statements):
    day = timezone.localdate() - timedelta(days=50)
    return issue(tested(test_date=day, later_budgets_reason="Moving in"))


def test_a_test_is_followed_up_to_the_first_calibration_after_it(
    tested_earlier, aerial, certify, factors, rest
):
    closing = certify(aerial, factors(11.9), days_ago=20)
    forgotten, reissued = (
        certify(aerial, factors(10.1), days_ago=70),
        certify(aerial, factors(11), days_ago=20),
    )
    beyond = certify(aerial, factors(15), days_ago=0)
    assert [lines_of(rest, each) for each in (forgotten, closing, reissued, beyond)] == [
        [(False, 0.28)],
        [(True, -1.52)],
        [(True, -0.62)],
        [],
    ]


def test_a_replacement_is_reopened_neither_by_its_old_table_nor_by_later_drift(
    tested_earlier, aerial, certify, factors, rest, rule, manager
):
    first = aerial.certificates.get()
    rule(certify(aerial, factors(11.9), days_ago=20), tested_earlier, "replace")
    certificates.replace_certificate(user=manager, certificate=first, reason="The laboratory’s name")
    certify(aerial, factors(9), days_ago=0)
    assert not rechecks.open_rechecks().exists()


def test_correcting_the_new_entry_does_not_hide_the_movement(recalibrate, factors, manager, rest):
    corrected = certificates.replace_certificate(user=manager, certificate=recalibrate(), reason="Mistyped")
    url = f"certificates/{corrected.pk}/impact/"
    assert [(each["change"], each["moved"]) for each in rest(url)["drift"]] == [(approx(1.9), True)]
    certificates.remove_table(user=manager, table=corrected.tables.get())
    certificates.add_tables(user=manager, certificate=corrected, tables=[factors(10.1)])
    found = [(each["change"], each["moved"]) for each in rest(url)["drift"]]
    assert found == [(approx(0.1), False), (approx(-1.8), None)]


@pytest.mark.parametrize("raw", [True, False])
def test_two_instruments_that_fail_it_together_put_it_in_doubt(
    aerial, tested, issue, quick_statements, instrument, table, certify, factors, manager, rest, rule, raw
):
    cable = instrument("cable", table("loss", [0, 0], [30, 1000]))
    instruments.save_setup(user=manager, setup=Setup.objects.get(), chain=[(aerial, ""), (cable, "")])
    statement = issue(tested(raw=raw))
    first = certify(aerial, factors(10.3), days_ago=0)
    assert lines_of(rest, first) == [(False, 0.08)]
    second = certify(cable, table("loss", [0.3, 0.3], [30, 1000]), days_ago=0)
    assert lines_of(rest, first) == lines_of(rest, second) == [(True, -0.22)]
    rule(second, statement, "replace")
    replacement = Statement.objects.get(replacement=None)
    assert smallest_margin(replacement.assessment.frozen["result"]) == approx(-0.22)
    assert not rechecks.open_rechecks().exists()


def test_polarisations_on_certificates_of_their_own_are_followed_together(passed, recalibrate, table, rest):
    def one(polarisation, factor):
        stated = {"uncertainty": 1, "k": 2, "polarisation": polarisation}
        return recalibrate(table(values=[factor] * 2, mhz=[30, 1000], **stated))

    horizontal = one("horizontal", 10)
    assert lines_of(rest, horizontal) == [(False, None)]
    vertical = one("vertical", 13)
    assert lines_of(rest, horizontal) == lines_of(rest, vertical) == [(True, -2.62)]


def test_a_failed_calibration_does_not_empty_the_list_of_a_faulty_instrument(
    tested_earlier, aerial, certify, manager, rest
):
    certify(aerial, days_ago=0)
    instruments.save_instrument(user=manager, instrument=aerial, status="out-of-service")
    assert len(rest(f"instruments/{aerial.pk}/")["statements_since_calibration"]) == 1
