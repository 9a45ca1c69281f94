import io
import json
import math

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from budgets.models import Budget, Revision

EDITORS = {"manager", "engineer"}
READERS = EDITORS | {"auditor"}
BICONICAL = "cispr-16-4-2-a4-3m"


def upload(content, name="sheet.csv"):
    return SimpleUploadedFile(name, content.encode())


@pytest.mark.parametrize("role", [*sorted(READERS), "rest_client", None])
def test_each_route_admits_only_its_roles(request, client, api, budget_in, faulty_sheet, role):
    user = role and request.getfixturevalue(role)
    one, other = budget_in("draft", BICONICAL).pk, budget_in("draft").pk
    if user:
        client.force_login(user)
    rest, both = api(user), {"budget": [one, other]}
    pages = [
        (EDITORS, client.get(reverse("budget-import")), 200),
        (EDITORS, client.post(reverse("budget-import"), {"text": faulty_sheet, "store": "yes"}), 201),
        (EDITORS, client.get(reverse("budget-variants", args=[one])), 200),
        (READERS, client.get(reverse("budget-compare"), both), 200),
        (READERS, client.get(reverse("budget-export", args=[one, "csv"])), 200),
    ]
    routes = [
        (EDITORS, rest.post("/api/v1/budgets/import/", {"text": faulty_sheet}), 201),
        (EDITORS, rest.post(f"/api/v1/budgets/{one}/variants/", {"distances_m": [10]}, format="json"), 201),
        (READERS, rest.get("/api/v1/budgets/compare/", both), 200),
        (READERS, rest.get(f"/api/v1/budgets/{one}/export.xlsx"), 200),
    ]
    for answers, stranger in ((pages, 302), (routes, 401)):
        expected = [status if role in roles else 403 if role else stranger for roles, _, status in answers]
        assert [response.status_code for _, response, _ in answers] == expected


def test_the_general_preview_and_the_command_give_the_same_findings(api, engineer, faulty_sheet, tmp_path):
    (tmp_path / "sheet.csv").write_text(faulty_sheet, encoding="utf-8")
    call_command("read", "budget", str(tmp_path / "sheet.csv"), stdout=(printed := io.StringIO()))
    answer = (
        api(engineer)
        .post("/api/v1/imports/preview/", {"kind": "budget", "file": upload(faulty_sheet)})
        .json()
    )
    assert [finding["kind"] for finding in answer["findings"]] == ["divisor", "total"]
    assert json.loads(printed.getvalue())["findings"] == answer["findings"]
    result = api(engineer).post("/api/v1/evaluate/", answer["document"], format="json").json()
    assert result["miu"]["U"] == pytest.approx(2 * math.sqrt(1 + 1 / 2 + 16 / 6))


def test_a_preview_stores_nothing_and_its_keys_correct_the_import(api, engineer, faulty_sheet):
    rest = api(engineer)
    preview = rest.post("/api/v1/budgets/import/", {"file": upload(faulty_sheet), "preview": "true"}).json()
    assert not Budget.objects.exists()
    key = preview["budgets"][0]["key"]
    corrections = json.dumps({f"{key}.low": "30 MHz", f"{key}.high": "1 GHz"})
    (made,) = rest.post(
        "/api/v1/budgets/import/", {"file": upload(faulty_sheet), "corrections": corrections}
    ).json()
    assert made["budget"]["result"]["miu"]["U"] == pytest.approx(2 * math.sqrt(1 + 1 / 2 + 16 / 6))
    assert (made["budget"]["result"]["u_cispr"], len(made["findings"])) == (5.2, 2)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"corrections": '{"1:1/all.lwo": "1"}'}, "names nothing"),
        ({"corrections": '{"1:2.kind": "cake"}'}, "not one of"),
        ({"corrections": "[1"}, "not valid JSON"),
        ({"corrections": "[1]"}, "JSON object"),
        ({"corrections": '{"1:1/all.include": "no"}'}, "at least one"),
        ({"corrections": '{"1:1/all.measurement_type": "disturbance-power"}'}, "band_hz"),
        ({"colour": "red"}, "Unknown field"),
        ({"text": "Frequency;Level\n1;2"}, "No budget was found"),
    ],
)
def test_a_bad_import_names_its_cause_and_stores_nothing(api, engineer, faulty_sheet, given, message):
    response = api(engineer).post("/api/v1/budgets/import/", {"text": faulty_sheet} | given)
    assert (response.status_code, Budget.objects.count()) == (400, 0)
    assert message in response.json()["error"]["message"]


def test_a_json_document_is_imported_and_says_where_the_lab_differs(api, engineer, published):
    content = json.dumps(published(u_cispr=9.9))
    (made,) = api(engineer).post("/api/v1/budgets/import/", {"file": upload(content, "a.json")}).json()
    assert (made["budget"]["result"]["miu"]["reported"], made["budget"]["result"]["u_cispr"]) == ("3.59", 3.6)
    assert "U_cispr from this lab’s catalogue" in made["warnings"][0]


def test_variants_are_every_combination_but_the_budgets_own(api, engineer, budget_in):
    url = f"/api/v1/budgets/{budget_in('approved', BICONICAL).pk}/variants/"
    made = (
        api(engineer)
        .post(url, {"distances_m": [3, 10], "polarisations": ["horizontal", "vertical"]}, format="json")
        .json()
    )
    assert [each["budget"]["document"]["title"] for each in made] == [
        "Radiated, biconical, 3 m, vertical",
        "Radiated, biconical, 10 m, horizontal",
        "Radiated, biconical, 10 m, vertical",
    ]
    assert {each["budget"]["status"] for each in made} == {"draft"}
    assert ["dd" in each["review"] for each in made] == [False, True, True]


def test_a_distance_calculator_follows_its_variant(api, engineer, budget_in):
    row = {
        "symbol": "dd",
        "name": "Distance",
        "calculator": {"name": "distance", "distance": 3, "error": 0.1},
    }
    url = f"/api/v1/budgets/{budget_in('draft', BICONICAL, contributions=[row]).pk}/variants/"
    (made,) = api(engineer).post(url, {"distances_m": [10]}, format="json").json()
    assert made["budget"]["result"]["contributions"][0]["plus"] == pytest.approx(20 * math.log10(10.1 / 10))


def test_one_impossible_variant_makes_none(api, engineer, budget_in):
    row = {
        "symbol": "AF",
        "name": "AF",
        "distribution": "rectangular",
        "by_frequency": [[30e6, 1, 1], [200e6, 2, 2]],
    }
    url = f"/api/v1/budgets/{budget_in('draft', BICONICAL, contributions=[row]).pk}/variants/"
    response = api(engineer).post(url, {"bands_hz": [[30e6, "100MHz"], ["100MHz", "1GHz"]]}, format="json")
    assert (response.status_code, Budget.objects.count()) == (400, 1)
    assert "for 100 MHz to 1 GHz" in response.json()["error"]["message"]


@pytest.mark.parametrize(
    "body",
    [
        {},
        [],
        {"distances_m": [3]},
        {"distances_m": [-1]},
        {"distances_m": ["nan"]},
        {"bands_hz": [[2, 1]]},
        {"bands_hz": [["x", 1]]},
    ],
)
def test_bad_variants_are_refused(api, engineer, budget_in, body):
    url = f"/api/v1/budgets/{budget_in('draft', BICONICAL).pk}/variants/"
    assert (api(engineer).post(url, body, format="json").status_code, Budget.objects.count()) == (400, 1)


def test_the_page_splits_a_band_and_shows_the_halves_side_by_side(client, engineer, budget_in):
    client.force_login(engineer)
    url = reverse("budget-variants", args=[budget_in("draft", BICONICAL).pk])
    bands = client.get(url, {"split": "100000000.0"}).context["form"].initial["bands_hz"]
    assert bands == "30 MHz to 100 MHz\n100 MHz to 200 MHz"
    assert "ambiguous" in client.post(url, {"distances_m": "3,10"}).text
    sides = client.post(url, {"bands_hz": bands}, follow=True).context["sides"]
    assert [side.revision.band_hz for side in sides] == [(30e6, 200e6), (30e6, 100e6), (100e6, 200e6)]


def test_a_comparison_lines_rows_up_and_marks_what_differs(api, auditor, budget_in):
    budgets = [
        budget_in("approved", "cispr-16-4-2-a1").pk,
        budget_in("draft").pk,
        budget_in("draft", BICONICAL).pk,
    ]
    two = api(auditor).get("/api/v1/budgets/compare/", {"budget": budgets[:2]}).json()
    assert [each["miu"]["reported"] for each in two["budgets"]] == ["3.96", "3.59"]
    assert [row["symbol"] for row in two["rows"] if row["differs"]] == ["dZ"]
    three = api(auditor).get("/api/v1/budgets/compare/", {"budget": budgets}).json()
    symbols = [[cell and cell["symbol"] for cell in row["cells"]] for row in three["rows"]]
    assert ["L_amn", "L_amn", "AF"] in symbols
    assert [None, None, "dSA"] in symbols


@pytest.mark.parametrize(
    ("choice", "status"), [("x", 400), ("99999", 404), ("{pk}:7", 404), ("{pk}", 400), ("9" * 30, 400)]
)
def test_a_bad_comparison_is_refused(api, auditor, budget_in, choice, status):
    pk = budget_in("draft").pk
    assert (
        api(auditor).get("/api/v1/budgets/compare/", {"budget": [pk, choice.format(pk=pk)]}).status_code
        == status
    )


def test_a_draft_with_a_blank_is_compared_by_its_other_rows(api, auditor, budget_in, published):
    first, *others = published()["contributions"]
    budgets = [budget_in("draft").pk, budget_in("draft", contributions=[first | {"plus": None}, *others]).pk]
    answer = api(auditor).get("/api/v1/budgets/compare/", {"budget": budgets}).json()
    assert [row["symbol"] for row in answer["rows"] if row["differs"]] == ["V_r"]
    assert (answer["budgets"][1]["miu"], answer["rows"][1]["cells"][1]["u"]) == (None, 0.05)


def test_comparing_takes_the_same_queries_for_more_budgets(client, auditor, budget_in):
    client.force_login(auditor)
    counts = []
    for _ in range(2):
        budget_in("draft"), budget_in("approved")
        chosen = list(Revision.objects.values_list("budget", flat=True))
        with CaptureQueriesContext(connection) as queries:
            assert len(client.get(reverse("budget-compare"), {"budget": chosen}).context["sides"]) == len(
                chosen
            )
        counts.append(len(queries))
    assert counts[0] == counts[1]
