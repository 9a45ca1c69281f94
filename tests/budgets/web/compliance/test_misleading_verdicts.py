"""Scans and budgets that must not give a pass, or not in silence."""

import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from budgets.models import LabUCispr
from budgets.models.compliance import Statement
from budgets.services.catalogue import entries

FIELD_BAND = (30e6, 1e9)
AT_3_M = {"limit": "cispr-32-2015-b-oats-sac-3m", "rule": "simple"}


def final(heading, hertz, level):
    return SimpleUploadedFile("final.csv", f"Frequency (Hz),{heading}\n{hertz:.0f},{level}\n".encode())


def test_a_final_across_a_step_is_held_to_the_limit_of_the_peak_it_settles(radiated_budget, assess, scan):
    radiated_budget(5)
    sweep = scan({230e6: 46}, band=FIELD_BAND, heading="Peak (dBµV/m)")
    result = assess(sweep, final("Quasi-peak (dBµV/m)", 230.01e6, 45.5), polarisation="both", **AT_3_M)
    peak = result["parts"][0]["peaks"][0]
    assert (result["verdict"], peak["limit"], peak["limit_at_hz"]) == ("fail", 40, 230e6)


def test_a_trace_with_no_conductor_does_not_erase_the_others(mains_budget, assess, scan):
    mains_budget(3)
    files = (
        scan({1e6: 65}, heading="Peak N (dBµV)"),
        final("QuasiPeak L1 (dBµV)", 1e6, 19),
        scan({1e6: 20}, heading="Average (dBµV)"),
    )
    assert assess(*files)["verdict"] == "needs-final"


def test_one_file_given_for_both_polarisations_is_remarked(radiated_budget, assess, scan):
    radiated_budget(5)
    files = [scan(band=FIELD_BAND, heading="Peak (dBµV/m)") for _ in range(2)]
    sides = enumerate(("horizontal", "vertical"))
    traces = json.dumps([{"file": file, "trace": 0, "polarisation": each} for file, each in sides])
    assert "identical at every point" in " ".join(assess(*files, traces=traces, **AT_3_M)["warnings"])


def test_a_measured_distance_factor_takes_the_place_of_the_formula(radiated_budget, assess, scan):
    radiated_budget(5)
    fields = {"limit": "cispr-32-2015-b-oats-sac-10m", "polarisation": "both", "distance_m": 3}

    def level(**more):
        sweep = scan({100e6: 40}, band=FIELD_BAND, heading="Quasi-peak (dBµV/m)")
        return assess(sweep, convert_distance=True, **fields, **more)["parts"][0]["peaks"][0]["level"]

    assert level() == pytest.approx(29.542, abs=0.001)
    assert level(distance_factor_db=7.6) == pytest.approx(32.4)


def test_a_budget_that_only_touches_the_limit_is_not_quoted(mains_budget, assess, scan):
    mains_budget(3.9, key="cispr-16-4-2-a1")
    own = mains_budget(3)
    assert [each["reference"] for each in assess(scan(heading="Peak (dBµV)"))["budgets"]] == [own.reference]


@pytest.mark.usefixtures("quick_statements")
def test_a_corrected_u_cispr_is_told_wherever_the_budget_is_used(
    manager, mains_budget, api, client, assess, scan, bench, issue
):
    own = {"user": manager, "edition": "In-house", "measurement_type": "conducted-mains-amn"}
    entries.add_u_cispr(**own, band=(9e3, 150e3), value=4)
    entries.add_u_cispr(**own, band=(150e3, 30e6), value=4.5)
    entries.confirm_edition(user=manager, edition="In-house")
    budget = mains_budget(4, reference_edition="In-house")
    statement = issue(assess(scan(heading="Peak (dBµV)"), setup="bench", rule="cispr"))
    entries.remove_u_cispr(user=manager, span=LabUCispr.objects.get(value=4.5))
    entries.add_u_cispr(**own, band=(150e3, 30e6), value=2.5)

    rest, selectors = api(manager), {"measurement_type": "conducted-mains-amn"}
    points = [{"frequency_hz": 1e6, "level": 55.8, "limit": 56}]
    client.force_login(manager)
    for response in (
        rest.get("/api/v1/u-lab/", selectors | {"frequency": "1MHz"}),
        rest.post("/api/v1/decide/", selectors | {"rule": "cispr", "points": points}, format="json"),
        rest.get(f"/api/v1/statements/{statement['id']}/"),
        client.get(budget.get_absolute_url()),
        client.get(Statement.objects.get().get_absolute_url()),
    ):
        assert "would now add 1.5 dB" in response.text


def test_a_peak_with_no_conductor_needs_a_final_on_each_that_was_swept(mains_budget, assess, scan):
    mains_budget(3)

    def verdict(*conductors):
        averages = [
            scan({2e6: 21 + n}, heading=f"Average {each} (dBµV)") for n, each in enumerate(("L1", "N"))
        ]
        finals = [final(f"QuasiPeak {each} (dBµV)", 2e6, 30) for each in conductors]
        return assess(scan({2e6: 65}, heading="Peak (dBµV)"), *averages, *finals)["verdict"]

    assert (verdict("L1"), verdict("L1", "N")) == ("needs-final", "pass")


def test_a_distance_factor_that_no_field_can_have_is_refused(radiated_budget, assess, scan):
    fields = {"limit": "cispr-32-2015-b-oats-sac-10m", "distance_m": 3, "convert_distance": True}
    assert "31.4 dB" in assess(scan(band=FIELD_BAND), distance_factor_db=76, status=400, **fields)["message"]
