import json
from functools import reduce

import jsonschema
import pytest
from django.conf import settings

from budgets.metrology import document_schema, evaluate, parse_document
from budgets.shipped import shipped_catalogue, templates

CASES = sorted((settings.FIXTURES_DIR / "reference" / "emc").glob("*.json"))


def result_of(document):
    return evaluate(shipped_catalogue().complete(parse_document(document))).as_dict()


def test_all_published_budgets_ship_as_templates():
    assert len(CASES) == 24
    assert {path.stem for path in CASES} <= set(templates())


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_a_published_budget_gives_its_expected_results(path):
    case = json.loads(path.read_text(encoding="utf-8"))
    result = result_of(case["document"])
    for expected in case["expect"]:
        obtained = reduce(dict.get, expected["path"].split("."), result)
        tolerance = expected.get("tolerance")
        assert obtained == (
            pytest.approx(expected["value"], abs=tolerance, rel=0) if tolerance else expected["value"]
        )


@pytest.mark.parametrize("key", templates())
def test_a_template_fits_the_schema_and_survives_a_round_trip(key):
    document = shipped_catalogue().complete(parse_document(templates()[key].document))
    jsonschema.validate(document.as_dict(), document_schema())
    assert parse_document(json.loads(json.dumps(document.as_dict()))) == document


@pytest.mark.parametrize(
    ("key", "printed"),
    [
        ("e1-10m", {"d_nominal": 0, "d_height": 0.06, "d_startstop": 0.06, "d_ambient": 0.5, "d_snr": 0.5}),
        ("e1-30m", {"d_nominal": 2.31, "d_height": 0.06, "d_ambient": 1, "d_snr": 1}),
        ("e2-10m", {"d_nominal": 0, "d_step": 0, "d_dir": 0.58, "d_phase": 0.17, "d_cp": 0.52}),
        ("e2-30m", {"d_nominal": 1.73, "d_startstop": 0.06, "d_dir": 0.29, "d_phase": 0.06, "d_snr": 1}),
    ],
)
def test_a_distance_variant_has_the_standard_uncertainties_of_tables_e3_and_e4(key, printed):
    rows = result_of(templates()[f"cispr-16-4-1-{key}"].document)["contributions"]
    assert {row["symbol"]: round(row["u"], 2) for row in rows if row["symbol"] in printed} == printed
