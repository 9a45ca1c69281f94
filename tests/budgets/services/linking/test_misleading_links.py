"""Linked rows that must not understate or mislead. Expected values are closed forms of the tables given."""

import random
from math import log10, sqrt

import numpy as np
import pytest
from django.db import transaction
from django.utils import timezone

from budgets.metrology import Rounding
from budgets.models import Revision
from budgets.services.budgets import workflow
from budgets.services.budgets.evaluating import evaluate_draft
from budgets.services.budgets.staleness import stale_warnings
from budgets.services.catalogue import entries
from budgets.services.equipment import certificates, instruments

approx = pytest.approx
pytestmark = pytest.mark.usefixtures("lab", "quick_reports")
MISMATCH = {"kind": "mismatch", "source": "antenna", "receiver": "receiver"}


@pytest.fixture
def reflecting(instrument, table):
    def make(kind, values, mhz=(30, 200), **details):
        return instrument(kind, table("s11", values, list(mhz), unit="", **details))

    return make


def u_of_mismatch(x):
    return 10 * log10((1 + x) / (1 - x)) / sqrt(2)


def warnings_of(revision):
    return stale_warnings(Revision.objects.get(pk=revision.pk), timezone.localdate())


def from_budget(document, source):
    row = {"symbol": "b", "name": "Built on", "rationale": "Test"}
    row["calculator"] = {"name": "budget", "budget": source.budget.reference}
    return document | {"contributions": [row]}


@pytest.mark.parametrize("mhz", [(30, 200), (31, 200), (50, 60)])
def test_a_mismatch_is_formed_on_the_intervals_too(reflecting, linked, mhz):
    reflecting("antenna", [0.7, 0.1])
    reflecting("receiver", [0.05, 0.33])
    assert evaluate_draft(linked(MISMATCH, mhz)).result.miu.u_c == approx(1.445, abs=0.0005)


def test_a_linked_mismatch_can_take_the_larger_limit(reflecting, linked):
    reflecting("antenna", [0.33, 0.33])
    reflecting("receiver", [0.33, 0.33])
    larger = linked(MISMATCH | {"half_width": "larger"})
    assert evaluate_draft(larger).result.miu.u_c == approx(0.708, abs=0.0005)


@pytest.mark.parametrize("seed", range(8))
def test_a_linked_band_has_no_less_than_a_part_of_it_or_than_brute_force(reflecting, linked, seed):
    rng = random.Random(seed)
    grids = [[30, *sorted(rng.sample(range(31, 200), 3)), 200] for _ in range(2)]
    values = [[rng.uniform(0, 0.8) for _ in each] for each in grids]
    for kind, mhz, own in zip(("antenna", "receiver"), grids, values, strict=True):
        reflecting(kind, own, mhz)
    edges = sorted(rng.sample(range(30, 201), 4))
    wide, narrow = (evaluate_draft(linked(MISMATCH, mhz)).result.miu.u_c for mhz in (edges[::3], edges[1:3]))
    dense = np.linspace(*edges[1:3], 1000)
    x = np.interp(dense, grids[0], values[0]) * np.interp(dense, grids[1], values[1])
    assert wide >= narrow >= u_of_mismatch(x.max()) - 1e-6


def test_two_rows_from_one_table_are_one_error(instrument, table, linked, factor_link):
    instrument("antenna", table(uncertainty=2))
    document = linked(factor_link)
    document["contributions"].append(document["contributions"][0] | {"symbol": "y"})
    assert evaluate_draft(document).result.miu.reported == "4.00"


def test_a_table_of_the_input_is_not_used_for_the_output(instrument, reflecting, table, linked):
    instrument("preamplifier", table("vswr", [2, 2], [30, 200], label="input"))
    reflecting("receiver", [0.3, 0.3])
    [fault] = evaluate_draft(linked(MISMATCH | {"source": "preamplifier"})).obstacles
    assert "for its output" in fault.message


def test_a_vswr_from_the_data_sheet_is_not_credited_to_a_certificate(antenna, reflecting, engineer, linked):
    instruments.add_tolerance(user=engineer, instrument=antenna, name="VSWR", plus=2, is_vswr=True)
    reflecting("receiver", [0.3, 0.3])
    lines = evaluate_draft(linked(MISMATCH)).resolution.document.traceability
    credited = {each["instrument"]: (each.get("rows", []), each.get("data_sheet_rows", [])) for each in lines}
    assert credited == {"antenna": ([], ["x"]), "receiver": (["x"], [])}


def test_a_budget_for_other_conditions_is_remarked(antenna, approve, linked, factor_link):
    source = approve(linked(factor_link, distance_m=10, polarisation="horizontal"))
    document = from_budget(linked(None, distance_m=3, polarisation="vertical"), source)
    [note] = evaluate_draft(document).resolution.notes
    assert "for 10 m and horizontal polarisation, but this budget is for 3 m and vertical" in note


def test_a_certificate_without_tables_leaves_the_figure_open_and_the_flag_up(
    antenna, certify, table, approve, linked, factor_link, manager
):
    first = approve(linked(factor_link))
    new = certify(antenna, days_ago=1)
    assert warnings_of(first)[-1] == "What U_lab would now be is not yet known."
    for step in ("revise", "submit", "approve"):
        workflow.act(step, user=manager, budget=first.budget, reason="Calibrated", expected=workflow.ANY)
    second = Revision.objects.in_force().get()
    assert (second.number, warnings_of(second)[-1]) == (2, "What U_lab would now be is not yet known.")
    certificates.add_tables(user=manager, certificate=new, tables=[table(uncertainty=2)])
    assert warnings_of(second)[-1] == "U_lab would now be 2.00 dB, not 1.40 dB."


@pytest.mark.parametrize("seed", range(4))
def test_whatever_changes_u_lab_afterwards_raises_a_flag(
    antenna, reflecting, certify, table, approve, linked, factor_link, manager, seed
):
    rng, receiver = random.Random(seed), reflecting("receiver", [0.3, 0.3])
    vswr = instruments.add_tolerance(user=manager, instrument=antenna, name="VSWR", plus=2, is_vswr=True)
    source = approve(linked(factor_link, measurement_type="reverberation"))
    own = {"user": manager, "edition": "In-house", "measurement_type": "general"}
    entries.add_u_cispr(**own, band=(1e9, 2e9), value=1)
    entries.confirm_edition(user=manager, edition="In-house")
    document = from_budget(linked(None, reference_edition="In-house"), source)
    drift = {"kind": "drift", "instrument": "antenna", "quantity": "antenna-factor", "assumed": 0.1}
    for symbol, link in (("m", MISMATCH), ("d", drift)):
        document["contributions"].append(linked(link)["contributions"][0] | {"symbol": symbol})
    revision = approve(document)

    def other_vswr():
        instruments.remove_tolerance(user=manager, tolerance=vswr)
        instruments.add_tolerance(user=manager, instrument=antenna, name="VSWR", plus=3, is_vswr=True)

    def other_source():
        workflow.act("revise", user=manager, budget=source.budget, reason="Wider", expected=workflow.ANY)
        row = {"symbol": "x", "name": "Typed", "rationale": "Test", "distribution": "rectangular"}
        typed = linked(None, measurement_type="reverberation") | {
            "contributions": [row | {"plus": 3, "minus": 3}]
        }
        workflow.save_draft(user=manager, budget=source.budget, document=typed, expected=workflow.ANY)
        for step in ("submit", "approve"):
            workflow.act(step, user=manager, budget=source.budget, reason="", expected=workflow.ANY)

    def age():
        return rng.choice([1, 50, 600])

    changes = [
        lambda: certify(antenna, table(values=[rng.uniform(9, 15) for _ in range(6)]), days_ago=age()),
        lambda: certify(antenna, table("vswr", [rng.uniform(1, 4)] * 2, [30, 200]), days_ago=age()),
        lambda: certify(receiver, table("vswr", [rng.uniform(1, 4)] * 2, [30, 200]), days_ago=age()),
        lambda: entries.add_u_cispr(**own, band=(30e6, 200e6), value=rng.uniform(0.1, 1)),
        other_vswr,
        other_source,
    ]
    differing = 0
    for change in changes:
        with transaction.atomic():
            change()
            approved = revision.frozen["document"]
            now = evaluate_draft(approved, rounding=Rounding(**approved["rounding"])).result
            if now is None or (now.miu.reported, now.excess) != (revision.reported, revision.excess):
                differing += 1
                assert warnings_of(revision)
            transaction.set_rollback(True)
    assert differing >= 3
