import pytest

from budgets.metrology import InputError, obstacles, parse_document
from budgets.services.catalogue.shipped import shipped_catalogue

CATALOGUE = shipped_catalogue()


def completed(document):
    return CATALOGUE.complete(parse_document(document))


@pytest.mark.parametrize(
    ("band", "u_cispr", "note"),
    [
        ([9e3, 150e3], 4.0, ""),
        ([150e3, 30e6], 3.6, ""),
        ([9e3, 30e6], 3.6, "split"),
        ([150e3, 31e6], None, "no U_cispr"),
    ],
)
def test_u_cispr_follows_the_band(published, band, u_cispr, note):
    document = completed(published(band_hz=band))
    assert document.u_cispr == u_cispr
    assert [note in text for text in CATALOGUE.notes(document)] == ([True] if note else [])


def test_without_an_edition_there_is_no_u_cispr(published):
    assert completed(published(reference_edition=None)).u_cispr is None


def test_an_exported_document_needs_no_catalogue_entry(published):
    assert (
        completed(published(measurement_type="tem-cell", reference_edition="Own", u_cispr=4.2)).u_cispr == 4.2
    )


@pytest.mark.parametrize(
    "change",
    [
        {"unit": "%"},
        {"coverage": {"k": 3}},
        {"band_hz": None},
        {"measurement_type": "x"},
        {"reference_edition": "x"},
    ],
)
def test_the_rules_of_an_emission_type_hold(published, change):
    with pytest.raises(InputError, match=next(iter(change))):
        completed(published(**change))


def test_pulse_responses_are_required_below_1_ghz_only():
    assert "pulse-amplitude" in CATALOGUE.required("radiated-oats-sac", (30e6, 1e9), None)
    assert "pulse-amplitude" not in CATALOGUE.required("radiated-far-above-1ghz", (1e9, 6e9), None)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"scu_only": True}, "Receiver reading"),
        ({"rationale": " "}, "rationale"),
        ({"example": True}, "template"),
        ({"plus": None}, "blank"),
    ],
)
def test_a_row_can_block_approval(published, change, cause):
    document = published()
    assert obstacles(completed(document), CATALOGUE) == []
    document["contributions"][0] |= change
    assert [cause in problem.message for problem in obstacles(completed(document), CATALOGUE)] == [True]


def test_an_undefined_measurand_and_a_zero_u_block_approval(published):
    zeros = [row | {"plus": 0, "minus": 0} for row in published()["contributions"]]
    first, second = obstacles(completed(published(measurand=None, contributions=zeros)), CATALOGUE)
    assert "measurand is not defined" in first.message
    assert "U is zero" in second.message
