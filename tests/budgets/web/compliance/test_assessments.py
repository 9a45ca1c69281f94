"""Scans against a limit. Class B mains at 1 MHz is 56 dB(µV) quasi-peak and 46 dB(µV) average."""

import json
import math
from datetime import timedelta
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

SAMPLES = Path(__file__).parents[5] / "shared/samples/scans"
AVERAGE, PEAK, FIELD = "Average (dBµV)", "Peak (dBµV)", "Quasi-peak (dBµV/m)"
RADIATED = {"limit": "cispr-32-2015-b-oats-sac-10m"}
BAND = (30e6, 1e9)


def worst(assessment, part=0):
    return assessment["parts"][part]["peaks"][0]


def days_ago(days):
    return timezone.localdate() - timedelta(days=days)


def finals(heading, levels):
    rows = "".join(f"{hertz:.0f},{level}\n" for hertz, level in levels.items())
    return SimpleUploadedFile("finals.csv", f"Frequency (Hz),{heading}\n{rows}".encode())


@pytest.mark.parametrize(
    ("hertz", "level", "verdict"),
    [(1e6, 56, "pass"), (1e6, 56.001, "fail"), (5e6, 57, "fail"), (5e6 + 1, 57, "pass"), (30e6, 61, "fail")],
)
def test_a_level_on_the_limit_complies_and_a_step_takes_the_lower(
    mains_budget, assess, scan, hertz, level, verdict
):
    mains_budget(3.6)
    result = assess(scan({hertz: level}), scan({hertz: 20}, heading=AVERAGE), rule="cispr")
    assert (result["verdict"], worst(result)["frequency_hz"]) == (verdict, hertz)


def test_a_step_given_in_gigahertz_is_still_hit(mains_budget, assess):
    mains_budget(3)
    file = SimpleUploadedFile("a.csv", "Frequency (GHz),Quasi-peak (dBµV)\n0.005,57\n0.00015,0\n".encode())
    result = assess(file)
    assert (worst(result)["limit"], result["traces"][0]["points"]) == (56, 2)


def test_a_clean_peak_scan_proves_both_limits(mains_budget, assess, scan):
    mains_budget(3)
    result = assess(scan({1e6: 46}, heading=PEAK))
    assert (result["verdict"], worst(result, 0)["margin"], worst(result, 1)["margin"]) == ("pass", 10, 0)


@pytest.mark.parametrize(
    ("quasi_peak", "average", "verdict"),
    [
        ({1e6: 55, 2e6: 45}, {1e6: 45}, "pass"),
        ({1e6: 55, 2e6: 45}, {1.1e6: 45}, "needs-final"),
        ({1e6: 55}, {1e6: 45, 2e6: 45}, "needs-final"),
        ({1e6: 57}, {1e6: 45}, "fail"),
    ],
)
def test_final_measurements_settle_only_the_peaks_they_were_made_on(
    mains_budget, assess, scan, quasi_peak, average, verdict
):
    mains_budget(3)
    prescan = scan({1e6: 70, 2e6: 60}, heading=PEAK)
    assert (
        assess(prescan, finals("Quasi-peak (dBµV)", quasi_peak), finals(AVERAGE, average))["verdict"]
        == verdict
    )


def test_final_measurements_on_one_conductor_settle_nothing_on_another(mains_budget, assess, scan):
    mains_budget(3)

    def run(*conductors):
        files = (scan({1e6: 50}, heading=PEAK), scan({1e6: 52}, heading=PEAK), finals(AVERAGE, {1e6: 40}))
        traces = [{"file": file, "trace": 0, "conductor": each} for file, each in enumerate(conductors)]
        return assess(*files, traces=json.dumps(traces))

    averages = [part for part in run("L", "N", "l")["parts"] if part["detector"] == "average"]
    assert [(part["conductor"], part["verdict"]) for part in averages] == [
        ("L", "pass"),
        ("N", "needs-final"),
    ]
    assert "as if all were made on one conductor" in run()["warnings"][0]


def test_every_peak_that_needs_a_final_measurement_is_listed(mains_budget, assess, scan):
    mains_budget(3)
    harmonics = {n * 1e6: 55 for n in range(1, 26)}
    quasi_peak, average = assess(scan(harmonics, heading=PEAK))["parts"]
    assert len(quasi_peak["peaks"]) == 10
    assert {peak["frequency_hz"] for peak in average["peaks"]} == set(harmonics)


def test_a_coarse_sweep_does_not_settle_a_peak_that_it_stepped_over(mains_budget, assess, scan):
    mains_budget(3)
    assert assess(scan({20.1e6: 70}, heading=PEAK), scan(points=101))["verdict"] == "needs-final"


def test_a_lower_detector_can_prove_only_a_fail(mains_budget, assess, scan):
    mains_budget(3)
    result = assess(scan(heading=AVERAGE))
    assert result["verdict"] == "incomplete"
    assert result["missing"] == ["Not measured for the quasi-peak limit: 150 kHz to 30 MHz."]
    assert [part["verdict"] for part in assess(scan({1e6: 57}, heading=AVERAGE))["parts"]] == ["fail", "fail"]


def test_part_of_the_range_is_incomplete_unless_it_fails(mains_budget, assess, scan):
    mains_budget(3)
    result = assess(scan(band=(150e3, 10e6)))
    assert result["verdict"] == "incomplete"
    assert "10.0045 MHz to 30 MHz" in result["missing"][0]
    assert assess(scan(band=(150e3, 10e6)), scan(band=(10e6, 30e6)))["verdict"] == "pass"
    assert assess(scan({1e6: 57}, band=(150e3, 10e6)))["verdict"] == "fail"


def test_single_frequencies_cover_no_range(mains_budget, assess, scan):
    mains_budget(3)
    assert assess(finals(PEAK, {150e3: 0, 30e6: 0}))["verdict"] == "incomplete"
    assert assess(scan(), traces='[{"file": 0, "trace": 0, "finals": true}]')["verdict"] == "incomplete"


def test_points_without_a_limit_need_no_budget(mains_budget, assess, scan):
    mains_budget(3)
    result = assess(scan({0: 120, 1e4: 120, 31e6: 120}))
    assert (result["verdict"], result["traces"][0]["outside"]) == ("pass", 3)
    assert "Check the frequency unit" in assess(scan(band=(1e9, 2e9)), status=400)["message"]


def test_each_polarisation_is_needed_and_has_its_own_budget(radiated_budget, assess, scan):
    radiated_budget(5, polarisation="horizontal")

    def run(*polarisations, **more):
        files = [scan({1e8: 29.5}, band=BAND, heading=FIELD) for _ in polarisations]
        traces = [{"file": file, "trace": 0, "polarisation": each} for file, each in enumerate(polarisations)]
        return assess(*files, traces=json.dumps(traces), rule="cispr", **RADIATED, **more)

    assert run(None, status=400)["fields"][0]["field"] == "polarisation"
    assert run("horizontal")["missing"] == [
        "Not measured for the quasi-peak limit, vertical: 30 MHz to 1 GHz."
    ]
    assert "30 MHz to 1 GHz, vertical" in run("both", status=404)["message"]
    radiated_budget(5.8, polarisation="vertical")
    for result in (run("horizontal", "vertical"), run("both")):
        assert [part["verdict"] for part in result["parts"]] == ["pass", "fail"]


def test_raw_readings_get_factor_and_loss_less_gain(radiated_budget, assess, scan, setup, instrument, table):
    radiated_budget(5)
    setup(
        instrument("antenna", table("antenna-factor", [10, 29.4], [30, 1000])),
        instrument("cable", table("loss", [2, 2], [30, 1000])),
        instrument("preamplifier", table("gain", [20, 20], [30, 1000])),
    )
    conditions = RADIATED | {"polarisation": "both", "setup": "bench", "apply_corrections": True}
    raw = scan({130e6: -70}, floor=-110, band=BAND, heading="Quasi-peak (dBm)")
    assert worst(assess(raw, **conditions))["level"] == pytest.approx(-70 + 106.99 + 12 + 2 - 20, abs=0.001)
    assert "twice" in assess(scan(band=BAND, heading=FIELD), status=400, **conditions)["message"]
    assert (
        "limit is in dBµV/m"
        in assess(scan(band=BAND), polarisation="both", status=400, **RADIATED)["message"]
    )


def test_corrections_are_those_of_the_test_date(mains_budget, assess, scan, bench, certify, table):
    mains_budget(3, days_ago=300)
    certify(bench.chain[0], table("division-factor", [11, 11], [0.009, 30]), days_ago=10)

    def run(days, **more):
        return assess(
            scan({1e6: 40}), setup="bench", apply_corrections=True, test_date=days_ago(days), **more
        )

    assert [worst(run(days))["level"] for days in (11, 10)] == [50.5, 51.5]
    assert "no certificate that is valid" in run(101, status=409)["message"]


def test_a_table_is_never_extrapolated(mains_budget, assess, scan, setup, instrument, table):
    mains_budget(3)
    setup(instrument("amn", table("division-factor", [10, 10], [1, 30])))
    assert "150 kHz to 1 MHz" in assess(scan(), setup="bench", apply_corrections=True, status=400)["message"]


def test_a_test_date_before_the_approval_has_no_budget(mains_budget, assess, scan):
    mains_budget(3, days_ago=5)
    assert assess(scan(), test_date=days_ago(5))["verdict"] == "pass"
    assert "at 150 kHz to 30 MHz" in assess(scan(), test_date=days_ago(6), status=404)["message"]


def test_a_distance_is_converted_only_when_asked(radiated_budget, assess, scan):
    radiated_budget(5, distance_m=3)

    def run(**more):
        return assess(scan({1e8: 40}, band=BAND, heading=FIELD), polarisation="both", **RADIATED, **more)

    run(status=404)
    assert run(distance_m=3, status=400)["fields"][0]["field"] == "distance_m"
    assert worst(run(distance_m=3, convert_distance=True))["level"] == pytest.approx(29.54, abs=0.005)


def test_only_an_open_ended_limit_may_end_sooner(mains_budget, assess, scan):
    mains_budget(5, key="iec-61000-1-6-a1-1-6ghz", polarisation=None)

    def run(**more):
        file = scan(band=(1e9, 2e9), heading="Peak (dBµV/m)")
        return assess(file, limit="cispr-32-2015-b-above-1ghz-3m", polarisation="both", **more)["verdict"]

    assert (run(), run(highest_frequency="2GHz")) == ("incomplete", "pass")
    assert assess(scan(), highest_frequency="2MHz", status=400)["fields"][0]["field"] == "highest_frequency"


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"test_date": "2999-01-01"}, "test_date"),
        ({"limit": "none"}, "limit"),
        ({"setup": "nowhere"}, "setup"),
        ({"apply_corrections": True}, "setup"),
        ({"measurement_type": "radiated-oats-sac"}, "measurement_type"),
        ({"distance_m": "nan"}, "distance_m"),
        ({"traces": "["}, "traces"),
        ({"traces": '[{"file": 0, "trace": 1}]'}, "traces.0"),
        ({"traces": '[{"file": 0, "trace": 0, "skip": true}]'}, "traces"),
        ({"file": []}, "file"),
        ({"detektor": "peak"}, "detektor"),
    ],
)
def test_bad_input_names_its_field(assess, scan, change, field):
    assert assess(scan(), status=400, **change)["fields"][0]["field"] == field


def test_a_detector_is_never_guessed(mains_budget, assess, scan):
    mains_budget(3)
    assert assess(scan(heading="Level (dBµV)"), status=400)["fields"][0]["field"] == "detector"
    assert assess(scan(heading="Level (dBµV)"), detector="peak")["traces"][0]["detector"] == "peak"
    relabelled = assess(scan(), traces='[{"file": 0, "trace": 0, "detector": "peak"}]')
    assert "labelled quasi-peak in its file" in relabelled["warnings"][0]


def test_too_much_is_refused(api, engineer, assess, scan):
    assess(*(scan() for _ in range(13)), status=413)
    assert api(engineer).post("/api/v1/assessments/", {}, CONTENT_LENGTH="201000000").status_code == 413


def test_the_plot_keeps_a_peak_and_zooming_gives_every_point(api, auditor, mains_budget, assess, scan):
    mains_budget(4.1)
    url = f"/api/v1/assessments/{assess(scan({1e6: 55}, points=50_000), rule='cispr')['id']}/plot/"
    whole = api(auditor).get(url).json()
    trace, line = whole["traces"][0], whole["limits"][0]
    assert len(trace["x"]) < 2500
    assert trace["y"][trace["x"].index(1e6)] == 55
    assert [line[name][line["x"].index(5e6)] for name in ("limit", "adjusted", "lower", "upper")] == [
        56,
        55.5,
        51.9,
        60.1,
    ]
    zoomed = api(auditor).get(url, {"low": "1MHz", "high": "1.1MHz"}).json()["traces"][0]
    assert len(zoomed["x"]) == pytest.approx(50_000 * math.log(1.1) / math.log(200), abs=4)
    assert api(auditor).get(url, {"low": "1GHz"}).status_code == 400


def test_scans_are_assessed_again_and_discarded(api, engineer, mains_budget, assess, scan):
    mains_budget(3)
    rest = api(engineer)
    first = assess(scan({1e6: 45}, heading="Level (dBµV)"), detector="peak", rule="maximum", u_max=3)
    second = rest.post(
        f"/api/v1/assessments/{first['id']}/again/", {"rule": "guard-band"}, format="json"
    ).json()
    assert (first["verdict"], second["verdict"]) == ("pass", "needs-final")
    assert rest.delete(f"/api/v1/assessments/{first['id']}/").status_code == 204
    assert [each["id"] for each in rest.get("/api/v1/assessments/").json()["results"]] == [second["id"]]
    assert rest.get(f"/api/v1/assessments/{second['id']}/plot/").status_code == 200


@pytest.mark.skipif(not SAMPLES.exists(), reason="needs the sample files")
def test_a_receiver_export_with_three_detectors_is_assessed_as_saved(mains_budget, assess):
    mains_budget(3)
    result = assess(SimpleUploadedFile("a.dat", (SAMPLES / "rs-esrp-three-detectors.dat").read_bytes()))
    assert result["verdict"] == "pass"
    assert [worst(result, part)["detector"] for part in (0, 1)] == ["quasi-peak", "average"]


def test_a_sweep_is_incomplete_where_it_lost_a_level(mains_budget, assess, scan):
    mains_budget(3)
    result = assess(scan({10e6: "NaN"}))
    ((low, high),) = result["parts"][0]["gaps"]
    assert result["verdict"] == "incomplete"
    assert 9.8e6 < low < 10e6 < high < 10.2e6
    # Here the neighbours are 2 kHz apart, and measure with a bandwidth of 9 kHz.
    assert assess(scan({151e3: "NaN"}))["verdict"] == "pass"


def test_the_conductors_that_files_name_each_need_their_own_finals(mains_budget, assess, scan):
    mains_budget(3)

    def verdict(prescans, remeasured):
        sweeps = [scan({2e6: 70}, heading=f"Peak {name} (dBµV)") for name in prescans]
        rows = "".join(f"2,50,40,{name}\n" for name in remeasured)
        table = f"Frequency (MHz),QP (dBµV),AV (dBµV),Line\n{rows}".encode()
        return assess(*sweeps, SimpleUploadedFile("finals.csv", table))["verdict"]

    assert verdict(["L1", "N"], ["L1"]) == "needs-final"
    assert verdict(["L1", "N"], ["L1", "N"]) == "pass"
    assert verdict([""], ["L1"]) == "pass"


def test_a_set_up_that_cannot_have_made_the_measurement_is_pointed_out(
    mains_budget, assess, scan, bench, setup, antenna
):
    mains_budget(3)
    assert assess(scan(), setup=bench.slug)["warnings"] == []
    amn, receiver = assess(scan(), setup=setup(antenna, slug="other").slug)["warnings"]
    assert "AMN" in amn
    assert "Receiver" in receiver


def test_a_missing_budget_is_named_by_its_measurement_type(lab, assess, scan):
    assert "“Conducted emission, mains port, AMN”" in assess(scan(), status=404)["message"]
