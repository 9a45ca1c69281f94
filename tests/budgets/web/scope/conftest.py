import pytest

from budgets.services.equipment import instruments


@pytest.fixture
def rest(api, manager, quick_reports):
    client = api(manager)

    def call(method, path, body=None, *, status=None, **options):
        sent = {"data": body} if method == "get" else {"data": body, "format": "json"} | options
        response = getattr(client, method)(f"/api/v1/{path}", **sent)
        assert response.status_code == status if status else response.status_code < 300, response.content
        if "json" not in response.get("Content-Type", ""):
            return response.content
        return (
            response.json().get("error", response.json())
            if isinstance(response.json(), dict)
            else response.json()
        )

    return call


@pytest.fixture
def setup(engineer):
    def chain(*members, slug="bench"):
        return instruments.save_setup(
            user=engineer, slug=slug, name=slug, chain=[(each, "") for each in members]
        )

    return chain


@pytest.fixture
def flat(table):
    def make(quantity, value, **details):
        stated = {} if quantity == "vswr" else {"uncertainty": 0.2, "k": 2}
        return table(quantity, [value, value], [0.009, 1000], **stated | details)

    return make


@pytest.fixture
def chamber(instrument, setup, flat, table):
    """An antenna, two cables either side of a preamplifier, a receiver and a site."""
    factors = table(values=[18, 10, 11, 11.5], mhz=[30, 100, 200, 1000], uncertainty=1, k=2)
    return setup(
        instrument("antenna", factors, flat("vswr", 2)),
        instrument("cable", flat("loss", 1), flat("vswr", 1.1), model="near"),
        instrument("preamplifier", flat("gain", 30), flat("vswr", 1.5)),
        instrument("cable", flat("s21", -2), flat("vswr", 1.1), model="far"),
        instrument("receiver", flat("deviation", 0.1), flat("vswr", 1.2)),
        instrument("test-site"),
        slug="chamber",
    )


@pytest.fixture
def declare(rest):
    return lambda kind, **fields: rest("post", "scope/entries/", {"measurement_type": kind} | fields)["id"]


@pytest.fixture
def answer_all(rest):
    def answer(value=0.3):
        answers = [
            {"id": each["id"], "plus": 1.2 if each["kind"] == "vswr" else value, "source": "Made up"}
            for each in rest("get", "scope/questions/")["questions"]
            if each["kind"] in ("limits", "readings", "vswr")
        ]
        return rest("post", "scope/answers/", {"answers": answers})["questions"]

    return answer


@pytest.fixture
def approve_all(rest):
    def approve():
        ids = [each["id"] for each in rest("get", "budgets/", {"status": "draft"})["results"]]
        for step in ("submit", "approve"):
            results = rest("post", f"budgets/{step}/", {"budgets": ids})["results"]
            assert [each["error"] for each in results] == [None] * len(ids)
        return ids

    return approve
