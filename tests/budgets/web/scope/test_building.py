"""The set-ups build the budgets. Expected values are closed forms, or those of CISPR 16-4-2:2003 Annex A."""

from math import sqrt

import pytest

from budgets.metrology import parse_document
from budgets.models import Instrument, Revision, Tolerance
from budgets.services.budgets import starting, variants, workflow
from budgets.services.budgets.evaluating import evaluate_draft
from budgets.services.catalogue.current import current_catalogue
from budgets.services.catalogue.shipped import shipped_catalogue, templates
from budgets.services.equipment import instruments

approx = pytest.approx
RADIATED = "radiated-oats-sac"


def rows_of(budget, key):
    return [row for row in budget["document"]["contributions"] if key in row["covers"]]


@pytest.fixture
def built(rest, declare, chamber):
    entry = declare(RADIATED, setup="chamber", distances_m=[3, 10])
    return rest("post", f"scope/entries/{entry}/build/", status=201)


def test_each_distance_and_polarisation_gets_a_draft_and_building_again_gets_none(built, rest):
    ways = [(each["document"]["distance_m"], each["document"]["polarisation"]) for each in built["budgets"]]
    assert ways == [(3, "horizontal"), (3, "vertical"), (10, "horizontal"), (10, "vertical")]
    assert rest("post", "scope/build/", status=200)["budgets"] == []


def test_every_cable_preamplifier_and_mismatch_is_linked_and_needs_no_rationale(built):
    budget = built["budgets"][0]
    links = [
        row["link"] for key in ("cable-attenuation", "preamplifier-gain") for row in rows_of(budget, key)
    ]
    assert [(each["instrument"], each["quantity"]) for each in links] == [
        ("near", "loss"),
        ("far", "s21"),
        ("preamplifier", "gain"),
    ]
    stretches = [
        [each["source"], *each["between"], each["receiver"]]
        for row in rows_of(budget, "mismatch")
        for each in [row["link"]]
    ]
    assert stretches == [["antenna", "near", "preamplifier"], ["preamplifier", "far", "receiver"]]
    linked = {row["symbol"] for row in budget["document"]["contributions"] if "link" in row}
    assert linked.isdisjoint(each.get("symbol") for each in budget["obstacles"])
    assert budget["notes"] == []


def test_interpolation_is_taken_interval_by_interval(built):
    [row] = rows_of(built["budgets"][0], "interpolation")
    assert [point[1] for point in row["by_frequency"]] == [4, 4, 0.5, 0.5, 0.25, 0.25]


def test_each_variant_has_its_own_example_and_a_proposed_row_has_none(built):
    assert [rows_of(each, "distance")[0]["plus"] for each in built["budgets"]] == [0.3, 0.3, 0.1, 0.1]
    [balance] = rows_of(built["budgets"][1], "antenna-balance")
    assert balance["example"]
    assert [point[1] for point in balance["by_frequency"]] == [0.9, 0.9, 0, 0]
    assert [rows_of(built["budgets"][0], key)[0]["plus"] for key in ("table-material", "drift")] == [
        None,
        None,
    ]


def test_a_copy_for_other_conditions_takes_their_published_example(engineer):
    source = workflow.create_budget(user=engineer, document=templates()["cispr-16-4-2-a4-3m"].document)
    [made] = variants.create_variants(
        user=engineer, revision=source, distances_m=[10], polarisations=["vertical"]
    )
    published = parse_document(templates()["cispr-16-4-2-a5-10m"].document).as_dict()["contributions"]
    limits = [
        (row["plus"], row["minus"], row["example_source"]) for row in made.revision.document["contributions"]
    ]
    assert limits == [(row["plus"], row["minus"], row["example_source"]) for row in published]


def test_a_value_is_asked_once_and_every_budget_follows_it(built, rest, answer_all, approve_all, manager):
    asked = [each["question"] for each in built["questions"]]
    assert [
        sum(name in each for each in asked) for name in ("Pulse amplitude", "Site imperf", "Separation")
    ] == [1, 4, 2]
    [nsa] = [
        each["id"]
        for each in built["questions"]
        if each["question"].endswith("imperfections, 10 m, vertical")
    ]
    rest("post", "scope/answers/", {"answers": [{"id": nsa, "plus": 3.5, "source": "NSA survey"}]})
    assert answer_all() == []
    sites = [rows_of(rest("get", f"budgets/{each}/"), "site")[0] for each in approve_all()]
    assert sorted(row["plus"] for row in sites) == [0.3, 0.3, 0.3, 3.5]
    assert "NSA survey" in max(sites, key=lambda row: row["plus"])["basis"]
    assert [each["state"] for each in rest("get", "scope/")["entries"]] == ["covered"]

    instruments.remove_tolerance(user=manager, tolerance=Tolerance.objects.get(name="Noise floor proximity"))
    assert [each["state"] for each in rest("get", "scope/")["entries"]] == ["stale"]
    assert [each["question"] for each in rest("get", "scope/questions/")["questions"]] == [
        "chamber: Noise floor proximity"
    ]


def test_an_answer_holds_only_for_the_band_that_was_asked(rest, declare, chamber, answer_all):
    entry = declare(RADIATED, setup="chamber", band_hz=[30e6, 200e6])
    answer_all()
    rest("patch", f"scope/entries/{entry}/", {"band_hz": [30e6, 1e9]})
    assert {str(each["bands_hz"]) for each in rest("get", "scope/questions/")["questions"]} == {
        "[[200000000.0, 1000000000.0]]"
    }


def test_readings_give_eta_s_and_a_kept_example_says_so(built, rest):
    ids = {each["question"]: each["id"] for each in built["questions"]}
    answers = [
        {
            "id": ids["chamber: Receiver reading"],
            "readings": [45.2, 45.6, 44.9, 45.4, 45.1],
            "source": "Comb generator",
        },
        {"id": ids["antenna: Antenna balance, vertical"], "example": True},
    ]
    rest("post", "scope/answers/", {"answers": answers})
    budget = rest("get", f"budgets/{built['budgets'][1]['id']}/")
    assert rows_of(budget, "receiver-reading")[0]["plus"] == approx(0.38210, abs=1e-5)
    [balance] = rows_of(budget, "antenna-balance")
    assert "Published example, kept by the lab" in balance["basis"]
    assert "data sheet" not in balance["basis"]
    assert balance["basis"].count("CISPR 16-4-2:2003") == 1
    assert [point[1] for point in balance["by_frequency"]] == [0.9, 0.9, 0, 0]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"plus": 1}, "where the value comes from"),
        ({"plus": -1, "source": "S"}, "plus"),
        ({"ranges": [[30e6, 200e6, 1, 1]], "source": "S"}, "leave out 200 MHz to 1 GHz"),
        ({"readings": [1], "source": "S"}, "single reading"),
        ({"example": True}, "No published example"),
    ],
)
def test_a_bad_answer_is_named_and_stores_nothing(built, rest, given, message):
    ids = {each["question"]: each["id"] for each in built["questions"]}
    sound = {"id": ids["chamber: Receiver reading"], "plus": 0.1, "source": "S"}
    error = rest(
        "post", "scope/answers/", {"answers": [sound, {"id": ids["antenna: Drift"]} | given]}, status=400
    )
    assert message in error["message"]
    assert not Tolerance.objects.exists()


def test_a_role_that_is_lacking_or_has_two_candidates_is_asked_about(rest, declare, instrument, setup, flat):
    first, second = (
        instrument("amn", flat("division-factor", 10), model=name) for name in ("first", "second")
    )
    setup(first, second)
    instrument("receiver", flat("deviation", 0.1), flat("vswr", 1.2))
    built = rest("post", f"scope/entries/{declare('conducted-mains-amn', setup='bench')}/build/")
    roles = {each["role"]: each for each in built["questions"] if each["kind"] == "role"}
    assert "has first and second" in roles["transducer"]["question"]
    assert "no instrument for the role “Receiver”" in roles["receiver"]["question"]
    assert not any("link" in row for each in built["budgets"] for row in each["document"]["contributions"])

    chosen = {"transducer": "second", "receiver": "receiver"}
    rest(
        "post",
        "scope/answers/",
        {"answers": [{"id": roles[role]["id"], "instrument": key} for role, key in chosen.items()]},
    )
    budget = rest("get", f"budgets/{built['budgets'][0]['id']}/")
    assert rows_of(budget, "transducer-factor")[0]["link"]["instrument"] == "second"
    assert rows_of(budget, "mismatch")[0]["link"]["receiver"] == "receiver"


def test_the_amn_impedance_is_that_of_the_circle_until_a_certificate_has_it(
    rest, declare, instrument, setup, flat, certify, table
):
    amn = instrument("amn", flat("division-factor", 10))
    setup(amn, instrument("receiver"))
    budgets = rest("post", f"scope/entries/{declare('conducted-mains-amn', setup='bench')}/build/")["budgets"]
    limits = [[rows_of(each, "amn-impedance")[0][side] for side in ("plus", "minus")] for each in budgets]
    assert limits == [approx([3.07, 3.60], abs=0.005), approx([2.60, 2.68], abs=0.005)]
    # The nominal network itself, 50 Ω ∥ 50 µH, at both ends of the band.
    certify(
        amn,
        table("impedance", [34.2933, 49.9993], [0.15, 30], unit="Ω"),
        table("phase", [46.696, 0.304], [0.15, 30], unit="°"),
        days_ago=1,
    )
    [row] = rows_of(rest("get", f"budgets/{budgets[1]['id']}/"), "amn-impedance")
    assert (row["plus"], row["minus"]) == approx((0, 0), abs=0.001)


def test_a_table_that_comes_after_the_build_is_linked_by_building_again(
    rest, declare, instrument, setup, flat, certify
):
    cable = instrument("cable")
    setup(instrument("amn", flat("division-factor", 10)), cable, instrument("receiver"))
    built = rest("post", f"scope/entries/{declare('conducted-mains-amn', setup='bench')}/build/")
    assert [each["question"] for each in built["questions"] if each["kind"] == "table"] == [
        "cable: No certificate has a table for “Loss”."
    ]
    certify(cable, flat("s21", -1))
    rest("post", "scope/build/", status=200)
    assert (
        rows_of(rest("get", f"budgets/{built['budgets'][0]['id']}/"), "cable-attenuation")[0]["plus"] == 0.2
    )


@pytest.mark.parametrize("key", shipped_catalogue().plans)
def test_every_type_can_be_built_and_approved_from_its_answers(
    key, rest, declare, instrument, setup, flat, answer_all, approve_all, certify, manager
):
    kind, chosen = rest("get", f"measurement-types/{key}/"), {}
    plan = current_catalogue().plan(key)
    for role in plan.roles:
        wanted = dict.fromkeys(
            row.quantities[0] for row in plan.rows if row.role == role.key and row.quantities
        )
        units = {"transfer-impedance": "dBΩ", "antenna-factor": "dB/m"}
        chosen[role.key] = made = instrument(role.kinds[0], model=role.key)
        certificate = certify(made, *(flat(each, 1, unit=units.get(each, "dB")) for each in wanted))
        for parameter in plan.parameters if plan.has_generator else ():
            table = {
                "measurement_type": key,
                "parameter": parameter.key,
                "unit": parameter.unit.replace("%", "V"),
                "k": 2,
            }
            points = [{"value": 10, "nominal": 10, "uncertainty": 1}]
            rest("post", f"certificates/{certificate.pk}/level-tables/", table | {"points": points})
    setup(*chosen.values())
    band = (
        None
        if (plan.band_hz and plan.band_hz[1] <= 1e9) or current_catalogue().types[key].band_optional
        else [30e6, 1e9]
    )
    declare(
        key,
        setup="bench",
        band_hz=band,
        polarisations=["vertical"] * plan.polarised,
        parameters=[each.key for each in plan.parameters[:1]],
    )
    while roles := [each for each in rest("get", "scope/questions/")["questions"] if each["kind"] == "role"]:
        rest(
            "post",
            "scope/answers/",
            {"answers": [{"id": roles[0]["id"], "instrument": chosen[roles[0]["role"]].key}]},
        )
    budgets = rest("post", "scope/build/")["budgets"]
    assert answer_all() == []
    approve_all()
    assert all(
        row["help"] and (row["required"] or row["standing"].startswith(("Proposed by emclab", "As in")))
        for row in kind["rows"]
    )
    assert [note for each in budgets for note in each["notes"] if "row" in note] == []
    assert [each["state"] for each in rest("get", "scope/")["entries"]] == ["covered"]


def test_a_blank_start_has_the_rows_of_its_type(lab):
    catalogue = current_catalogue()
    aan = starting.from_type(catalogue, "conducted-aan", (150e3, 30e6), None)
    assert {"Common-mode impedance", "Longitudinal conversion loss"} <= {
        row["name"] for row in aan["contributions"]
    }
    esd = starting.from_type(catalogue, "esd", None, None, "rise-time", "own")
    assert (esd["unit"], esd["contributions"][0]["name"]) == ("ps", "Oscilloscope")


def test_a_budget_says_what_it_leaves_out_or_links_wrongly(built, rest, answer_all):
    answer_all()
    budget = rest("get", f"budgets/{built['budgets'][0]['id']}/")
    dropped = {"preamplifier-gain", "table-material"}
    rows = [row for row in budget["document"]["contributions"] if dropped.isdisjoint(row["covers"])]
    rows_of(budget, "transducer-factor")[0]["link"] |= {"instrument": "near", "quantity": "loss"}
    saved = rest("put", f"budgets/{budget['id']}/", budget["document"] | {"contributions": rows})
    for step in ("submit", "approve"):
        rest("post", f"budgets/{budget['id']}/{step}/")
    for notes in (saved["notes"], Revision.objects.in_force().get().frozen["notes"]):
        text = " ".join(notes)
        assert "stands for “Antenna factor”, but is linked to the loss of near" in text
        assert "has preamplifier, but no row" in text
        assert "No row covers: Set-up table material" in text


def test_an_instrument_that_joins_the_set_up_makes_its_budgets_stale(
    built, rest, answer_all, approve_all, chamber, instrument, manager
):
    answer_all()
    approve_all()
    chain = [(each, "") for each in (*chamber.chain, instrument("attenuator"))]
    instruments.save_setup(user=manager, setup=chamber, chain=chain)
    [entry] = rest("get", "scope/")["entries"]
    assert (entry["state"], len(entry["flags"])) == ("stale", 1)
    assert str(Instrument.objects.get(kind="attenuator")) in entry["flags"][0]


def test_the_lab_s_own_line_of_a_data_sheet_is_not_asked_again(rest, declare, chamber, manager):
    receiver = Instrument.objects.get(kind="receiver")
    instruments.add_tolerance(user=manager, instrument=receiver, name="Pulse amplitude", plus=1.1, minus=1.1)
    [budget] = rest(
        "post", f"scope/entries/{declare(RADIATED, setup='chamber', polarisations=['vertical'])}/build/"
    )["budgets"]
    assert rows_of(budget, "pulse-amplitude")[0]["plus"] / sqrt(3) == approx(0.635, abs=5e-4)


def test_a_gain_under_a_wrong_kind_is_noted_and_its_rows_are_built_once_the_kind_is_right(
    rest, declare, instrument, setup, flat, answer_all, approve_all
):
    amplifier = instrument("amplifier", flat("gain", 30), flat("vswr", 1.5))
    antenna = instrument("antenna", flat("antenna-factor", 10, label="3 m"), flat("vswr", 2))
    receiver = instrument("receiver", flat("deviation", 0.1), flat("vswr", 1.2))
    setup(antenna, amplifier, receiver, instrument("test-site"))
    declare("radiated-oats-sac", setup="bench", distances_m=[10], polarisations=["vertical"])
    rest("post", "scope/build/")
    answer_all()
    notes = " ".join(evaluate_draft(Revision.objects.get().document).notes)
    assert "has a table “Gain”, which no row takes" in notes
    assert "labelled for another distance than the budget’s 10 m" in notes
    [budget] = approve_all()
    rest("patch", f"instruments/{amplifier.pk}/", {"kind": "preamplifier"})
    assert rest("get", "scope/")["entries"][0]["state"] == "stale"
    rest("post", "budgets/refresh/", {"budgets": [budget]})
    rest("post", "scope/build/")
    answer_all()
    links = [row["link"] for row in rest("get", f"budgets/{budget}/")["document"]["contributions"]]
    assert [each["kind"] for each in links if each.get("instrument") == amplifier.key] == [
        "certificate",
        "tolerance",
    ]
    assert [each["receiver"] for each in links if each["kind"] == "mismatch"] == [amplifier.key, receiver.key]
