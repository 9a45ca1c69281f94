import unicodedata

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from budgets.models import Instrument
from emclab.web.searching import containing

pytestmark = pytest.mark.django_db


@pytest.fixture
def find(api, manager):
    def ask(text, user=manager):
        answer = api(user).get("/api/v1/search/", {"q": text})
        assert answer.status_code == 200, answer.data
        return [(each["kind"], each["title"]) for each in answer.data["results"] if each["kind"] != "manual"]

    return ask


@pytest.mark.parametrize(
    ("stored", "typed"),
    [
        ("Überprüfung", "überprüfung"),
        ("Überprüfung", "UBERPRUFUNG"),
        ("Uberprufung", "Überprüfung"),
        (unicodedata.normalize("NFD", "Überprüfung"), "überprüfung"),
        ("Meßempfänger", "MESSEMPFANGER"),
        ("Messempfänger", "meßemp"),
        ("Łódź", "lodz"),
        ("Målestøj", "malestoj"),
        ("Приёмник", "ПРИЕМНИК"),
        ("Δέκτης", "ΔΕΚΤΗΣ"),
        ("50 \u00b5H", "50 \u03bch"),
        ("Đo kiểm", "do kiem"),
        ("電波暗室", "暗室"),
        ("시험소", "시험"),
        ("ガード", "ガー"),
        ("A+B (x) [1.5] ^\\", "a+b (x) [1.5] ^\\"),
    ],
)
def test_case_and_accents_are_ignored_by_the_search_and_by_each_list(
    api, manager, find, instrument, stored, typed
):
    instrument("cable", model=stored)
    instrument("cable", model="Another")
    assert find(typed) == [("instrument", stored)]
    listed = api(manager).get("/api/v1/instruments/", {"search": typed}).json()["results"]
    assert [each["model"] for each in listed] == [stored]


@pytest.mark.parametrize("typed", [".", ".*", "%", "_", "[a-z]", "cable|x", "cablf", "x" * 3000])
def test_no_character_is_a_wildcard(find, instrument, typed):
    instrument("cable", model="Cable")
    assert find(typed) == []


@settings(max_examples=60, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.text(st.characters(categories=["L", "N", "P", "S"], max_codepoint=0xFFFD), min_size=1, max_size=8))
def test_any_name_is_found_by_itself(name):
    made = Instrument.objects.create(key=f"k{Instrument.objects.count()}", kind="cable", model=name)
    assert made in containing(Instrument.objects.all(), ["model"], [name])


def test_budgets_instruments_and_certificates_are_found_by_their_numbers(
    find, budget_in, instrument, certify
):
    budget_in("revised", title="Mains")
    certify(instrument("antenna", model="Horn", serial="S-4711", asset_number="A-9"), number="DKD 2026/17")
    assert find("UB-0001-R1.pdf") == find("ub1-r2") == [("budget", "Mains")]
    assert (
        find("ub-0001") == find("UB-1") == [("budget", "Mains")] * 2
    )  # the draft, and the revision in force
    assert find("UB-0001-R3") == []
    assert find("4711") == find("a-9 horn") == [("instrument", "Horn (A-9)")]
    instrument("amn", model="ENV 216")
    assert find("lisn") == find("env216") == [("instrument", "ENV 216")]
    assert find("2026/17") == [("certificate", "DKD 2026/17")]


def test_a_client_finds_only_what_it_may_download(api, find, budget_in, instrument, auditor, rest_client):
    budget_in("revised", title="Secret in force")
    budget_in("submitted", title="Secret submitted")
    instrument("cable", model="Secret cable")
    assert len(find("secret", auditor)) == 4
    assert find("secret", rest_client) == [("budget", "Secret in force")]
    assert find("UB-0001-R2", rest_client) == find("UB-0002-R1", rest_client) == []
    hit, *_ = api(rest_client).get("/api/v1/search/?q=UB-0001-R1").data["results"]
    assert api(rest_client).get(hit["url"]).content.startswith(b"%PDF")


def test_the_manual_is_found_by_a_heading_first(api, rest_client, client):
    first = api(rest_client).get("/api/v1/search/?q=GLOSSARY").data["results"][0]
    assert (first["kind"], first["title"]) == ("manual", "Glossary")
    assert client.get(first["url"]).status_code == 200


def test_it_says_where_there_is_more(api, manager, instrument, client):
    for number in range(9):
        instrument("cable", model=f"Zebra {number}")
    answer = api(manager).get("/api/v1/search/?q=zebra").data
    assert (len(answer["results"]), answer["more"]) == (8, ["instrument"])
    client.force_login(manager)
    assert "the first 8" in client.get("/search/?q=zebra").text


def test_it_needs_a_sign_in_and_its_words(api, manager, client):
    assert api(None).get("/api/v1/search/?q=a").status_code == 401
    assert client.get("/search/?q=a").status_code == 302
    for query in ("", "?q=", "?query=a", "?q=%00"):
        assert api(manager).get(f"/api/v1/search/{query}").status_code == 400
    client.force_login(manager)
    assert "Nothing matches “&lt;zebra&gt;”" in client.get("/search/?q=<zebra>%00").text
