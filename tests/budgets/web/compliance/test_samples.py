"""Files as instruments and labs saved them. They may not be copied, so these tests skip without them."""

import json
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

SAMPLES = Path(__file__).parents[5] / "shared" / "samples"
INDEX = SAMPLES / "expected.json"
EXPECTED = json.loads(INDEX.read_text(encoding="utf-8")) if INDEX.exists() else {}
# Where the file does not say what its first trace is.
QUANTITIES = {"calibration/pulse-limiter-vna.csv": "s21", "calibration/preamp-value-lower-upper.dat": "gain"}


def of_kind(kind):
    return [name for name, case in EXPECTED.items() if case["kind"] == kind]


def upload(name):
    return SimpleUploadedFile(Path(name).name, (SAMPLES / name).read_bytes())


def previewed(client, name):
    case = EXPECTED[name]
    form = {"kind": case["kind"], "file": upload(name)} | case["options"]
    response = client.post("/api/v1/imports/preview/", form, format="multipart")
    assert response.status_code == 200, response.data
    return response.json()


def assert_as_expected(preview, case):
    if case["kind"] == "budget":
        assert len(preview["document"]["contributions"]) == case["rows"]
        assert preview["result"]["miu"]["U"] == pytest.approx(case["U"], abs=1e-6)
        assert len(preview["findings"]) == case["findings"]
        return
    traces = preview["traces"]
    for trace, expected in zip(traces[: len(case["traces"])], case["traces"], strict=True):
        hertz, values = trace["frequency_hz"], trace["values"]
        assert (trace["unit"], len(values)) == (expected["unit"], expected["points"])
        assert [hertz[0], values[0], hertz[-1], values[-1], max(values)] == pytest.approx(
            [*expected["first"], *expected["last"], expected["max"]], rel=1e-12, abs=1e-6
        )
    if case["kind"] == "scan":
        assert len(traces) == len(case["traces"])
    if case["kind"] == "limit":
        assert traces[0]["segments"] == case["first_trace_segments"]


@pytest.mark.parametrize("name", EXPECTED)
def test_the_route_and_the_command_read_a_sample_as_expected(api, engineer, capsys, name):
    case = EXPECTED[name]
    assert_as_expected(previewed(api(engineer), name), case)
    flags = [f"--{option.replace('_', '-')}={value}" for option, value in case["options"].items()]
    call_command("read", case["kind"], SAMPLES / name, *flags)
    assert_as_expected(json.loads(capsys.readouterr().out), case)


@pytest.mark.parametrize("name", of_kind("calibration"))
def test_a_sample_table_goes_into_a_certificate(api, engineer, instrument, certify, name):
    client, certificate = api(engineer), certify(instrument("cable"))
    trace = previewed(client, name)["traces"][0]
    described = [{"trace": 0, "quantity": QUANTITIES.get(name) or trace["quantity"]}]
    form = {"file": upload(name), "tables": json.dumps(described)} | EXPECTED[name]["options"]
    response = client.post(f"/api/v1/certificates/{certificate.pk}/tables/", form, format="multipart")
    assert response.status_code == 201, response.data
    stored = certificate.tables.get().series
    assert stored.frequency_hz.tolist() == trace["frequency_hz"]
    assert stored.values.tolist() == trace.get("renormalised", trace["values"])


@pytest.mark.parametrize("name", of_kind("scan"))
def test_a_sample_scan_is_assessed_at_its_corrected_levels(
    api, engineer, mains_budget, radiated_budget, instrument, table, setup, assess, name
):
    traces = previewed(api(engineer), name)["traces"]
    unit, fields = traces[0]["unit"], {"detector": "peak", "rule": "simple"}
    if traces[0]["frequency_hz"][0] < 30e6:
        mains_budget(3)
        transducer = instrument("amn", table("division-factor", [10, 10], [0.009, 30]))
    else:
        radiated_budget(5)
        transducer = instrument("antenna", table("antenna-factor", [10, 10], [30, 1000]))
        fields |= {"limit": "cispr-32-2015-b-oats-sac-3m", "polarisation": "vertical"}
    is_raw = unit != "dBµV/m"
    result = assess(upload(name), setup=setup(transducer).slug, apply_corrections=is_raw, **fields)
    offset = 10 * is_raw + 106.99 * (unit == "dBm")
    peaks = [peak for part in result["parts"] for peak in part["peaks"]]
    assert peaks
    for peak in peaks:
        trace = traces[peak["trace"]]
        read = trace["values"][trace["frequency_hz"].index(pytest.approx(peak["frequency_hz"], abs=1e-3))]
        assert peak["level"] == pytest.approx(read + offset, abs=1e-3)
    # Only the receiver's scan spans its limit, and the others have peaks above it.
    assert result["verdict"] == ("pass" if "three-detectors" in name else "needs-final")
