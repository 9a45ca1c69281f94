import csv
import io
from datetime import date, timedelta

import pytest
from django.utils import timezone

from budgets.models import LabUCispr
from budgets.services.budgets import workflow
from budgets.services.catalogue import entries
from reports.assessor.scope import scope_on

pytestmark = pytest.mark.usefixtures("untypeset")


@pytest.fixture
def radiated(approve, published):
    def budget(low_mhz, high_mhz, **selectors):
        changes = {"band_hz": [low_mhz * 1e6, high_mhz * 1e6], "polarisation": None, "distance_m": None}
        return approve(published("cispr-16-4-2-a4-3m", **changes | selectors))

    return budget


def gaps():
    (kind,) = scope_on().types
    return {each.label: [(low / 1e6, high / 1e6) for low, high in each.gaps_hz] for each in kind.coverage}


def reports_on(day):
    return [str(entry.revision) for entry in scope_on(date.fromisoformat(day)).entries]


def test_gaps_lie_between_the_bands_and_up_to_the_ends_of_the_u_cispr_range(radiated):
    for band in ((40, 200), (50, 100), (200, 300), (400, 900)):
        radiated(*band)
    assert gaps() == {"any set-up": [(30, 40), (300, 400), (900, 1000)]}


def test_one_polarisation_distance_or_set_up_does_not_cover_for_another(radiated):
    radiated(30, 200)
    radiated(200, 1000, distance_m=3, polarisation="horizontal")
    radiated(200, 1000, distance_m=10, setup="site")
    assert gaps() == {
        "any other set-up, any other distance": [(200, 1000)],
        "any other set-up, 3 m, horizontal": [],
        "any other set-up, 3 m, vertical": [(200, 1000)],
        "site, 10 m": [],
    }


def test_a_day_ends_in_the_labs_time_zone(lab, at, approve, published, renew, manager):
    lab.time_zone = "Pacific/Auckland"
    lab.save()
    with at("2025-03-04T00:00:30+13:00"):
        first = approve(published())
    with at("2025-06-01T23:59:30+12:00"):
        second = renew(first)
    with at("2025-07-01T09:00+12:00"):
        workflow.withdraw(user=manager, budget=first.budget, reason="Sold")
    days = ("2025-03-03", "2025-03-04", "2025-05-31", "2025-06-01", "2025-06-30", "2025-07-01")
    assert list(map(reports_on, days)) == [[], [str(first)], [str(first)], [str(second)], [str(second)], []]


def test_a_past_day_is_flagged_only_for_what_was_so_then(
    antenna, approve, linked, factor_link, certify, table, at
):
    today = timezone.localdate()
    with at(f"{today - timedelta(days=50)}T12:00+00:00"):
        approve(linked(factor_link, review_by=str(today - timedelta(days=10))))
    certify(antenna, table(), days_ago=0)

    def flags(days_ago):
        return " ".join(scope_on(today - timedelta(days=days_ago)).entries[0].flags)

    assert flags(20) == ""
    assert "review" in flags(5)
    assert "newer certificate" not in flags(5)
    assert "newer certificate" in flags(0)


def test_the_labs_later_changes_to_the_catalogue_are_not_shown(approve, published, manager, at):
    def add_range(*band):
        kind = "conducted-mains-amn"
        entries.add_u_cispr(user=manager, edition="Own", measurement_type=kind, band=band, value=4)

    with at("2025-03-04T12:00+00:00"):
        add_range(100e3, 150e3)
        add_range(150e3, 30e6)
        entries.confirm_edition(user=manager, edition="Own")
        approve(published(reference_edition="Own"))
    entries.add_measurement_type(user=manager, name="Later", emission=False)
    add_range(30e6, 108e6)
    entries.remove_u_cispr(user=manager, span=LabUCispr.objects.get(low_hz=100e3))
    then, now = scope_on(date(2025, 3, 4)), scope_on()
    assert ("later" in then.types_without_budget, "later" in now.types_without_budget) == (False, True)
    assert then.types[0].coverage[0].gaps_hz == [(100e3, 150e3)]
    assert now.types[0].coverage[0].gaps_hz == [(30e6, 108e6)]


def test_page_pdf_table_and_rest_give_the_same_figures(approve, published, api, auditor, client, text_of):
    revision = approve(published(title="=Mains"))
    rest = api(auditor)
    (kind,) = rest.get("/api/v1/scope/").json()["types"]
    figures = kind["entries"][0]["revision"]
    assert (figures["reported"], figures["u_cispr"], figures["excess"]) == ("3.59", 3.6, 0)
    assert kind["coverage"][0]["gaps_hz"] == [[9e3, 150e3]]
    budget, gap, *others = csv.DictReader(
        io.StringIO(rest.get("/api/v1/scope.csv").content.decode("utf-8-sig"))
    )
    assert (budget["u_lab"], budget["u_cispr"], budget["report"]) == ("3.59", "3.6", str(revision))
    assert budget["title"] == "'=Mains"
    assert (gap["status"], float(gap["low_hz"]), float(gap["high_hz"])) == ("gap", 9e3, 150e3)
    assert {each["status"] for each in others} == {"no budget"}
    client.force_login(auditor)
    for text in (client.get("/assessor/scope/").text, text_of(rest.get("/api/v1/scope.pdf").content)):
        for part in ("3.59", "3.6 dB", str(revision), "1 gap", "Disturbance power"):
            assert part in text


@pytest.mark.parametrize("path", ["/assessor/scope/", "/assessor/scope.csv", "/api/v1/scope/"])
def test_the_number_of_queries_does_not_grow(path, radiated, client, auditor, django_assert_max_num_queries):
    client.force_login(auditor)
    radiated(30, 40)
    with django_assert_max_num_queries(20) as few:
        assert client.get(path).status_code == 200
    for low in range(40, 80, 10):
        radiated(low, low + 10)
    with django_assert_max_num_queries(len(few)):
        assert client.get(path).status_code == 200
