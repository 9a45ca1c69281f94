import pytest

from budgets.metrology import InputError
from budgets.readers.files.json_document import load_document_json


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_the_usual_encodings_read_alike(encoding):
    assert load_document_json('{"unit": "µV"}'.encode(encoding)) == {"unit": "µV"}


@pytest.mark.parametrize(
    ("data", "cause"),
    [(b" ", "empty"), (b'"\x8f"', "Save the file as UTF-8"), (b'{"a": 1, "a": 2}', "twice")],
)
def test_what_cannot_be_read_names_its_cause(data, cause):
    with pytest.raises(InputError, match=cause):
        load_document_json(data)
