import pytest


@pytest.fixture
def post(api, auditor, published):
    document = published()
    table = [[150e3, 3, 3], [1e6, 3, 3], [30e6, 8, 8]]
    row = {"symbol": "a", "name": "Row", "distribution": "normal", "k": 2, "by_frequency": table}
    client = api(auditor)
    return lambda query: client.post(
        f"/api/v1/evaluate/?{query}", document | {"contributions": [row]}, format="json"
    )


def test_at_gives_u_at_that_frequency(post):
    assert [post(query).json()["miu"]["U"] for query in ("", "at=500kHz", "at=2000000")] == [8, 3, 8]


def test_monte_carlo_runs_when_asked_and_repeats_with_its_seed(post):
    first, again, other = (
        post(f"monte_carlo=200000&seed={seed}").json()["monte_carlo"] for seed in (0, 0, 1)
    )
    assert first == again != other
    assert first["u"] == pytest.approx(4, rel=0.01)
    assert post("").json()["monte_carlo"] is None


@pytest.mark.parametrize(
    ("query", "status", "field"),
    [
        *((f"at={text}", 400, "at") for text in ("", "soon", "1GHz", "nan", "1MHz&at=2MHz")),
        *((f"monte_carlo={text}", 400, "monte_carlo") for text in ("", "many", "-5", "1")),
        ("monte_carlo=10000001", 413, "monte_carlo"),
        ("monte_carlo=1000&seed=-1", 400, "seed"),
        ("trials=1000", 400, "trials"),
    ],
)
def test_a_bad_option_is_named(post, query, status, field):
    response = post(query)
    assert (response.status_code, response.json()["error"]["fields"][0]["field"]) == (status, field)
