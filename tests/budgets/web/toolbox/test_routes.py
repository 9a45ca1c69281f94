import pytest
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.validation import validate_schema

from budgets.metrology.calculators import CALCULATORS
from budgets.metrology.statistics import TOOLS
from budgets.presentation.formatting import subscripts
from budgets.web.toolbox.urls import api_urlpatterns


@pytest.mark.parametrize(
    ("role", "page_status", "api_status"),
    [
        ("manager", 200, 200),
        ("engineer", 200, 200),
        ("auditor", 200, 200),
        ("rest_client", 403, 403),
        (None, 302, 401),
    ],
)
def test_everyone_who_reads_budgets_may_use_the_toolbox(
    role, page_status, api_status, request, client, api, lab
):
    user = request.getfixturevalue(role) if role else None
    if user:
        client.force_login(user)
    rest = api(user)
    pages = [client.get("/toolbox/"), *(client.get(f"/toolbox/{key}/?example") for key in TOOLS)]
    answers = [rest.get("/api/v1/toolbox/"), rest.get("/api/v1/calculators/")]
    answers += [
        rest.post(f"/api/v1/toolbox/{key}/", tool.example, format="json") for key, tool in TOOLS.items()
    ]
    assert {each.status_code for each in pages} == {page_status}
    assert {each.status_code for each in answers} == {api_status}


def test_page_and_route_give_one_answer_with_its_formula_and_clause(client, api, auditor):
    client.force_login(auditor)
    rest = api(auditor)
    for key, tool in TOOLS.items():
        page = client.get(f"/toolbox/{key}/?example")
        answer = rest.post(f"/api/v1/toolbox/{key}/", tool.example, format="json").json()
        assert page.context["answer"] == answer
        assert all(text in page.text for _, text in answer["working"]["steps"])
        assert all(subscripts(line) in page.text for line in (tool.source, *tool.formula))


def test_the_calculators_are_listed_with_their_inputs(api, auditor):
    listed = {each["key"]: each for each in api(auditor).get("/api/v1/calculators/").json()}
    assert list(listed) == list(CALCULATORS)
    assert [each["name"] for each in listed["distance"]["inputs"]] == ["distance", "error"]


@pytest.mark.parametrize(
    ("body", "status", "field"),
    [
        ({"quantity": "field", "readings": [1, 2], "reading": 1}, 400, "reading"),
        ({"readings": [1, 2]}, 400, "quantity"),
        ({"quantity": ["field"], "readings": [1, 2]}, 400, "quantity"),
        ({"quantity": "field", "readings": [1, 10**400]}, 400, "readings"),
        ({"quantity": "field", "readings": [1] * 100_001}, 413, "readings"),
        ([], 400, ""),
    ],
)
def test_a_route_names_the_input_that_it_refuses(body, status, field, api, auditor):
    response = api(auditor).post("/api/v1/toolbox/geometric/", body, format="json")
    assert (response.status_code, response.json()["error"]["fields"][0]["field"]) == (status, field)


def test_a_route_refuses_a_query(api, auditor):
    assert api(auditor).post("/api/v1/toolbox/chamber-field/?direct=3", {}, format="json").status_code == 400


@pytest.mark.parametrize(
    ("text", "message"), [("3 x", "Value 2: “x” is not a number."), ("3 -1", "Value 2: must be above 0.")]
)
def test_a_page_keeps_what_was_typed_beside_its_error(text, message, client, auditor):
    client.force_login(auditor)
    page = client.post("/toolbox/geometric/", {"quantity": "field", "readings": text})
    assert (page.status_code, page.context["form"].errors) == (400, {"readings": [message]})
    assert f"{text}</textarea>" in page.text


def test_a_page_leaves_out_inputs_that_do_not_apply(client, auditor):
    client.force_login(auditor)
    typed = {"frequencies": "many", "result": "left over", "table": "30 MHz; 52,5; 50; 3", "claimed": "4"}
    assert client.post("/toolbox/normalised-error/", typed).context["answer"]["results"]["e_n"] == 0.5


def test_an_unknown_tool_is_not_found(client, auditor):
    client.force_login(auditor)
    assert client.get("/toolbox/nothing/").status_code == 404


def test_the_schema_describes_each_tools_inputs(db, capsys):
    schema = SchemaGenerator(patterns=api_urlpatterns).get_schema(public=True)
    validate_schema(schema)
    body = schema["paths"]["/toolbox/chamber-mean/"]["post"]["requestBody"]["content"]["application/json"]
    assert (body["schema"]["required"], capsys.readouterr().err) == (["positions"], "")
