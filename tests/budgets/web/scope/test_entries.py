"""Declaring the scope, its coverage and ceilings, the types, and the table for a test report."""

import csv
import io
import zipfile
from datetime import timedelta

import docx
import pytest
from django.urls import reverse
from django.utils import timezone

from budgets.models import Revision, ScopeEntry
from budgets.services.budgets import workflow
from budgets.services.catalogue.current import current_catalogue
from budgets.services.equipment import instruments
from budgets.web.scope import urls

MAINS = "conducted-mains-amn"


@pytest.fixture
def mains(approve, published, quick_reports):
    """Table A.2 of CISPR 16-4-2:2003, from 150 kHz to 30 MHz: 3.59 dB."""
    return approve(published())


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"measurement_type": "nothing"}, "measurement_type"),
        ({"setup": "nowhere"}, "setup"),
        ({"band_hz": [2, 1]}, "band_hz"),
        ({"measurement_type": "reverberation"}, "band_hz"),
        ({"distances_m": [0]}, "distances_m"),
        ({"parameters": ["voltage"]}, "parameters"),
        ({"basis": "tolerance"}, "basis"),
        ({"k": 1.96}, "k"),
        ({"measurement_type": "esd", "u_max": 10}, "u_max"),
        ({"colour": "red"}, "colour"),
    ],
)
def test_a_faulty_entry_is_refused_by_its_field(rest, fields, field):
    error = rest("post", "scope/entries/", {"measurement_type": MAINS} | fields, status=400)
    assert [each["field"] for each in error["fields"]] == [field]


def test_the_summary_and_the_dossier_are_held_against_the_declared_scope(mains, declare, rest, api, manager):
    assert rest("get", "scope/")["entries"] == []
    entry, _ = declare(MAINS), declare("flicker", parameters=["pst"])
    first, second = rest("get", "scope/")["entries"]
    assert (first["state"], first["ways"][0]["gaps_hz"], second["state"]) == ("gap", [[9e3, 150e3]], "gap")
    [draft] = rest("post", f"scope/entries/{entry}/build/")["budgets"]
    assert draft["document"]["band_hz"] == [9e3, 150e3]
    rest("patch", f"scope/entries/{entry}/", {"band_hz": [150e3, 30e6]})
    assert rest("get", "scope/")["entries"][0]["state"] == "covered"
    dossier = zipfile.ZipFile(io.BytesIO(b"".join(api(manager).get("/api/v1/dossier.zip").streaming_content)))
    [summary] = [
        dossier.read(name).decode("utf-8-sig") for name in dossier.namelist() if name.endswith("summary.csv")
    ]
    lines = [(each["measurement_type"], each["status"]) for each in csv.DictReader(io.StringIO(summary))]
    assert lines == [(MAINS, "in force"), ("flicker", "gap")]


def test_a_ceiling_shows_with_the_budget_and_is_the_default_of_the_maximum_rule(
    mains, declare, rest, client, manager
):
    point = {
        "measurement_type": MAINS,
        "rule": "maximum",
        "points": [{"frequency_hz": 1e6, "level": 50, "limit": 56}],
    }
    rest("post", "decide/", point, status=400)
    entry = declare(MAINS, u_max=3, u_max_source="Contract 7")
    assert rest("post", "decide/", point)["points"][0]["added"] == 0.59
    client.force_login(manager)
    assert (
        "exceeds the largest that the scope allows (Contract 7)" in client.get(mains.get_absolute_url()).text
    )
    rest("patch", f"scope/entries/{entry}/", {"u_max": 3.5})
    assert rest("get", "u-lab/", {"measurement_type": MAINS, "frequency": "1MHz"})["u_max"] == 3.5


def test_the_table_is_the_same_in_each_form_and_keeps_text_as_text(
    approve, published, declare, rest, api, rest_client, manager
):
    instruments.save_setup(user=manager, slug="bench", name="=1+1 <b>")
    approve(published(setup="bench"))
    approve(published("cispr-16-4-2-a3"))
    declare(MAINS, setup="bench", standards=["@CISPR 32"])
    query = {"measurement_type": [MAINS, "esd"], "setup": ["bench"]}
    table = api(rest_client).get("/api/v1/u-lab/table/", query).json()
    assert [(each["reported"], each["u_cispr"]) for each in table["rows"]] == [("3.59", 3.6)]
    assert "9 kHz to 150 kHz" in table["warnings"][0]
    [line] = csv.DictReader(io.StringIO(rest("get", "u-lab/table.csv", query).decode("utf-8-sig")))
    assert (line["u_lab"], line["setup_name"], line["standards"]) == ("3.59", "'=1+1 <b>", "'@CISPR 32")
    cells = docx.Document(io.BytesIO(rest("get", "u-lab/table.docx", query))).tables[0].rows[1].cells
    assert [each.text for each in cells[1:4]] == ["@CISPR 32", "150 kHz to 30 MHz, =1+1 <b>", "3.59 dB"]
    assert len(rest("get", "u-lab/table/")["rows"]) == 2
    assert rest("get", "u-lab/table/", {"on": timezone.localdate() - timedelta(days=1)})["rows"] == []
    for wrong in ({"setup": "benhc"}, {"measurement_type": "x"}, {"on": "soon"}, {"other": 1}):
        rest("get", "u-lab/table/", wrong, status=400)


def test_many_are_approved_each_by_itself_under_the_second_person_rule(
    rest, published, lab, engineer, manager
):
    lab.second_person_approval = True
    lab.save()
    ids = [
        workflow.create_budget(user=user, document=published()).budget_id
        for user in (engineer, manager, engineer)
    ]
    for pk, user in zip(ids, (engineer, manager), strict=False):
        workflow.submit(user=user, budget=Revision.objects.get(budget=pk).budget)
    results = rest("post", "budgets/approve/", {"budgets": [*ids, 999, {"id": ids[0], "revision": 2}]})[
        "results"
    ]
    codes = [each["error"] and each["error"]["code"] for each in results]
    assert codes == [None, "forbidden", "wrong-state", "not-found", "stale-edit"]
    [fresh] = rest("post", "budgets/refresh/", {"budgets": ids[:1]})["results"]
    assert "not stale" in fresh["error"]["message"]


def test_the_review_page_approves_only_the_figure_that_it_showed(
    client, manager, antenna, linked, factor_link, certify, table, quick_reports
):
    draft = workflow.create_budget(user=manager, document=linked(factor_link))
    client.force_login(manager)
    shown = f"{draft.budget_id} {draft.etag} 1.40"
    assert shown in client.get("/budgets/review/").text
    certify(antenna, table(uncertainty=2), days_ago=1)
    assert (
        "now gives 2.00, not 1.40"
        in client.post("/budgets/review/", {"step": "approve", "budget": shown}, follow=True).text
    )
    assert Revision.objects.get().status == "draft"


def typed_form(response):
    editor = response.context["editor"]
    forms = [editor.form, *(form for each in editor.parts.values() for form in (each.management_form, *each))]
    values = {field.html_name: field.value() for form in forms for field in form}
    return {name: value for name, value in values.items() if value is not None and value is not False} | {
        "digest": response.context["kind"]["digest"]
    }


def test_a_manager_changes_and_checks_a_type_which_makes_its_rows_required(client, manager, rest, published):
    client.force_login(manager)
    page, before = f"/catalogue/types/{MAINS}/", current_catalogue().plan(MAINS)
    typed = typed_form(client.get(f"{page}edit/"))
    assert client.post(f"{page}edit/", typed).status_code == 302
    assert current_catalogue().plan(MAINS) == before
    assert "The catalogue requires" in client.post(f"{page}edit/", typed | {"rows-0-DELETE": "on"}).text

    last = len(before.rows)
    new = {f"rows-{last}-name": "Earth choke", f"rows-{last}-symbol": "d_e", f"rows-{last}-source": "stated"}
    assert client.post(f"{page}edit/", typed | new | {f"rows-{last - 1}-DELETE": "on"}).status_code == 302
    assert rest("get", f"measurement-types/{MAINS}/")["rows"][-1]["standing"] == "Proposed by the lab"
    budget = rest("post", "budgets/", published())
    assert (budget["obstacles"], "Earth choke" in budget["notes"][0]) == ([], True)
    client.post(f"{page}confirm/", {"checked": "on", "digest": client.get(page).context["kind"]["digest"]})
    assert "Earth choke" in rest("get", f"budgets/{budget['id']}/")["obstacles"][-1]["message"]


def test_ticked_tests_are_added_together_or_not_at_all(client, engineer):
    client.force_login(engineer)
    typed = {"test": ["esd", "reverberation"]}
    assert client.post("/scope/add/", typed).status_code == 400
    assert not ScopeEntry.objects.exists()
    assert client.post("/scope/add/", typed | {"reverberation-band_hz": "1 to 6 GHz"}).status_code == 302
    assert [each.band_hz for each in ScopeEntry.objects.all()] == [None, (1e9, 6e9)]


def test_one_slip_among_the_typed_answers_loses_none(client, manager, declare, chamber):
    declare("radiated-oats-sac", setup="chamber")
    client.force_login(manager)
    ids = {each.title: each.id for each in client.get("/scope/questions/").context["asked"].values}
    values = {"Drift": "30 MHz; 200 MHz; 0,2\n200 MHz; 1 GHz; +0.3/-0.1 dB", "Phase centre location": "much"}
    typed = {
        f"{part}-{ids[title]}": text
        for title, value in values.items()
        for part, text in (("value", value), ("source", "Mine"))
    }
    response = client.post("/scope/questions/", typed)
    assert (response.status_code, ">much</textarea>" in response.text) == (400, True)
    assert list(chamber.chain[0].tolerances.values_list("plus", "minus")) == [(0.2, 0.2), (0.3, 0.1)]


@pytest.mark.parametrize("route", [*urls.urlpatterns, *urls.api_urlpatterns], ids=lambda route: route.name)
def test_an_auditor_changes_nothing_and_a_client_sees_nothing(
    route, client, api, auditor, rest_client, declare
):
    given = {"pk": declare("esd"), "number": "TC-0001"}
    url = reverse(route.name, kwargs={name: given[name] for name in route.pattern.converters})
    for user, method in ((auditor, "post"), (rest_client, "post"), (rest_client, "get")):
        client.force_login(user)
        response = getattr(api(user) if route.name.startswith("api-") else client, method)(url)
        assert response.status_code in ((404, 405) if route.name == "api-record-report" else (403, 405))
