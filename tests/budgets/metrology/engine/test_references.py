import json
from dataclasses import replace

import jsonschema
import pytest

from budgets.metrology import document_schema, evaluate, parse_document
from budgets.services.catalogue.shipped import shipped_catalogue, templates
from budgets.services.integrity.reference_cases import check_case, reference_cases


def result_of(document):
    return evaluate(shipped_catalogue().complete(parse_document(document))).as_dict()


def test_all_published_budgets_ship_and_those_of_emc_are_templates():
    assert len(reference_cases()) == 34
    assert len({case.key for case in reference_cases()} & set(templates())) == 24


@pytest.mark.parametrize("case", reference_cases(), ids=lambda case: case.key)
def test_a_published_budget_gives_its_expected_results(case):
    checks = check_case(case)
    assert len(checks) == len(case.expect) > 0
    assert [check for check in checks if not check.passed] == []
    jsonschema.validate(case.document, document_schema())


def test_a_check_fails_when_the_figure_is_wrong_or_absent():
    wrong = [{"path": "miu.U", "value": 99, "tolerance": 1}, {"path": "miu.reported", "value": "1"}]
    wrong.append({"path": "miu.dof", "value": 5, "tolerance": 1})
    assert [check.passed for check in check_case(replace(reference_cases()[0], expect=wrong))] == [False] * 3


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
