import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from budgets.web.equipment.forms import SetupForm

TWO_PORT = b"# MHz S MA R 50\n30 1.02 0 0.9 0 0.9 0 0.1 0\n200 0.1 0 0.8 0 0.8 0 0.1 0\n"


@pytest.fixture
def upload(api, engineer, instrument, certify):
    url = f"/api/v1/certificates/{certify(instrument('cable')).pk}/tables/"
    return lambda **more: api(engineer).post(
        url, {"file": SimpleUploadedFile("cable.s2p", TWO_PORT)} | more, format="multipart"
    )


def test_a_two_port_is_stored_as_it_comes_with_its_warnings(upload):
    tables = {each["quantity"]: each for each in upload().json()}
    assert tables.keys() == {"s11", "s21", "s22"}
    assert "|Γ| is 1 or more" in tables["s11"]["warnings"][-1]


def test_a_refusal_says_which_table_it_is_about(upload):
    described = [{"trace": 0, "quantity": "s11"}, {"trace": 1, "quantity": "s21", "uncertainty": 0.1}]
    [fault] = upload(tables=json.dumps(described)).json()["error"]["fields"]
    assert (fault["field"], fault["row"]) == ("k", 1)


def test_a_set_ups_faults_stand_beside_their_fields(antenna):
    typed = {"name": "Chamber", "slug": "Chamber 1", "instrument_0": "antenna", "instrument_2": "antenna"}
    assert SetupForm(typed, setup=None).errors == {
        "slug": ["Use letters, digits and hyphens, with no spaces."],
        "instrument_2": ["This is instrument 1 already."],
    }
