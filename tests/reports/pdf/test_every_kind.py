"""The whole text of each kind of report. All that is typed here has three digits at most."""

import re

import pytest
from django.utils import timezone

from budgets.metrology.calculators import CALCULATORS
from budgets.services.budgets import evidence, reporting, workflow
from budgets.services.equipment import instruments
from reports.assessor.scope import render_scope, scope_on
from reports.assessor.validation import render_validation, run_validation
from reports.pdf.budget_report import render_pdf

PORTS = {"source": "known", "source_as": "vswr", "source_match": 2.1, "receiver_match": 0.317}
CALCULATED = {
    "mismatch": PORTS | {"half_width": "larger"},
    "mismatch-rss": PORTS | {"network": "db", "s11_db": -21, "s22_db": -23, "s21_db": -1.7},
    "mismatch-chain": {"source": 0.213, "load": 0.137, "between": [[0.11, 0.13, 0.93]]},
    "amn-impedance": {"resistance": 0},
    "distance": {"distance": 3, "error": 0.35},
    "cross-polarisation": {"rejection": 20},
    "site-nsa": {"method": "apparent", "deviation": 3.7, "standard": 0.7},
    "site-svswr": {"svswr": 4.3},
    "noise-floor": {"noise_figure": 7, "bandwidth": 1e5, "limit": 5, "antenna_factor": 12, "deviation": 1.1},
    "field-uniformity": {"readings": [3 + n * 7 % 16 / 10 for n in range(16)]},
    "harmonics": {"suppression": 6},
    "rise-time": {"measured": 830, "alpha_limit": 0.03, "bandwidth": 2e9, "bandwidth_limit": 7},
    "resolution": {"digit": 0.333},
    "temperature": {"coefficient": 0.0137, "excursion": 7.3},
    "skewed-triangle": {"lower": -0.7, "upper": 1.9, "mode": 0.1},
    "linear-to-db": {"quantity": "field", "relative": 7},
    "log-normal": {"quantity": "field", "given_as": "decibels", "decibels": 6.3},
    "rayleigh": {},
    "budget": {"budget": "UB-0001"},
}
FACTOR = {"instrument": "key-of-antenna", "quantity": "antenna-factor"}
LINKS = [
    FACTOR | {"kind": "certificate", "corrected": True},
    FACTOR | {"kind": "interpolation"},
    FACTOR | {"kind": "drift", "assumed": 0.3},
    {"kind": "certificate", "instrument": "cable", "quantity": "loss", "corrected": False},
    {"kind": "mismatch", "source": "key-of-antenna", "between": ["cable"], "receiver": "analyser"},
    {"kind": "impedance", "instrument": "amn"},
]
LEVELS = (
    "Level (kV);Peak current (A);Nominal (A);Tolerance (%);U (%)\n+2;7.63;7.5;15;6.3\n-2;-7.41;-7.5;15;6.3"
)
# Dates, standards, hashes and frequencies.
NO_FIGURES = (
    r"\d{4}-\d\d-\d\d|(CISPR|IEC|JCGM)[ A-Zmd]* \d[\d:-]*|Amd 2:2007|\w{64}|[A-Z]{2}-\d+|[\d.]+ [kMG]?Hz"
)
# A best estimate ends where its uncertainty does. In the budget table it follows the row's type.
ESTIMATES = r"(?<!\w)(estimate|Mean level|Rise time T|Σ c ?i ?x ?i|[AB]) −?[\d.]+"


def long_figures(text):
    figures = re.findall(r"(?<![\w.])\d+(?:\.\d+)?(?!\.?\d)", re.sub(f"{NO_FIGURES}|{ESTIMATES}", " ", text))
    return {each for each in figures if len(each.replace(".", "").lstrip("0")) > 3 and each != "1000"}


@pytest.fixture
def searched(text_of, fonts_of):
    def search(pdf, but=()):
        assert {name.partition("-emclab")[0] for name in fonts_of(pdf)} == {"Source-Sans-3"}
        text = text_of(pdf)
        assert long_figures(text) == set(but)
        assert not re.search(r"key-of|\[U\+", text)
        return text

    return search


@pytest.fixture
def post(api, manager):
    def call(path, body=None, format="json"):
        response = api(manager).post(f"/api/v1/{path}", body, format=format)
        assert response.status_code < 300, response.content
        return response.json()

    return call


@pytest.fixture
def everything(approve, published, linked, instrument, table, manager):
    def flat(quantity, value, **details):
        return table(quantity, [value, value], [30, 200], **details)

    approve(published("cispr-16-4-2-a4-3m"))
    instrument("antenna", table(), flat("vswr", 2.3), key="key-of-antenna")
    instrument("cable", flat("loss", 0.37, uncertainty=0.13, k=2), flat("vswr", 1.13))
    instrument("receiver", flat("vswr", 1.7), model="analyser")
    instrument("amn", flat("division-factor", 10))
    spare = instrument("antenna", model="Spare")
    for slug, name in (("key-of-hall", "Large hall"), ("key-of-room", "Small room")):
        instruments.save_setup(user=manager, slug=slug, name=name, chain=[(spare, "")])
    sources = [{"calculator": {"name": name} | inputs} for name, inputs in CALCULATED.items()]
    sources += [{"link": link} for link in LINKS]
    sources += [{"readings": [0.12, -0.07, 0.31, 0.02, -0.19], "of": "single"}]
    rows = [
        {"symbol": f"x_{place}", "name": f"Quantity {place}", "rationale": "Our own records"} | source
        for place, source in enumerate(sources, start=1)
    ]
    return linked(
        {},
        contributions=rows,
        setup="key-of-hall",
        correlations=[["x_1", "x_2", 0.3]],
        monte_carlo={"trials": 1000},
    )


def test_the_search_finds_a_fourth_digit():
    text = "u 0.17088, +0.7558/−0.8279 dB; 12345 ps. 0.0500, 10.0, 8.2.3.5, 1.2345 MHz, CISPR 16-4-2:2003"
    assert long_figures(text) == {"0.17088", "0.7558", "0.8279", "12345"}


def test_a_budget_of_every_source_and_its_revision(everything, approve, manager, searched):
    assert set(CALCULATED) == set(CALCULATORS)
    first = approve(everything)
    budget, rows = first.budget, everything["contributions"]
    # 20 lg e, in the formula of a chain.
    text = searched(bytes(first.report.content), but=(constants := {"8.686"}))
    assert "Set-up Large hall" in text
    assert "The set-up Large hall has Spare" in text
    assert text.count("Our own records") == text.count("Its correction is not applied") == 1
    assert "Quantity 18 B −2.51 – Rayleigh 4.34 π/√6 5.57" in text  # IEC TR 61000-1-6 5.5
    assert "±5.57" not in text

    workflow.revise(user=manager, budget=budget, reason="Moved")
    rows[0]["calculator"]["source_match"], rows[22]["link"]["nominal"] = 2.7, 0.11
    rows[23]["link"]["between"], rows[4]["rationale"] = [], "Measured with a tape"
    rows[5] = {key: rows[5][key] for key in ("symbol", "name", "rationale")} | {
        "calculator": rows[18]["calculator"]
    }
    workflow.save_draft(user=manager, budget=budget, document=everything | {"setup": "key-of-room"})
    inputs = {"artefact": "reference-radiator", "results": [8.1, 6.4, 7.3, 9.2]}
    evidence.record_comparison(
        user=manager, budget=budget, title="Round robin", date=timezone.localdate(),
        method="interlaboratory-spread", inputs=inputs,
    )  # fmt: skip
    text = searched(reporting.report_for(user=manager, budget=budget, number=2)[1], but=constants)
    assert "Set-up Large hall Small room" in text
    assert text.count("Measured with a tape") == 1
    assert "Large hall" in searched(render_scope(scope_on()))


def test_the_workings_follow_the_rounding_of_the_lab(record, template, text_of):
    rows = [
        {"symbol": "a", "name": "Repeated", "readings": [1, 2, 3], "of": "mean", "small_sample": "dof"},
        {"symbol": "b", "name": "Other", "calculator": CALCULATED["budget"] | {"name": "budget"}},
        {"symbol": "c", "name": "Stirred", "calculator": {"name": "rayleigh"}},
    ]
    rows[1]["calculator"] |= {"revision": 1, "u_c": 1.2149, "unit": "dB"}
    data = template() | {"contributions": rows, "rounding": {"digits": 2, "mode": "up"}}
    text = text_of(render_pdf(record(data)))
    assert re.findall(r"Standard uncertainty u ([\d.]+)", text) == ["0.58", "5.6"]  # 1/√3, and 5.57
    assert re.search(r"Its u ?c 1.3 dB", text)


def test_a_statement(statement, searched):
    # Levels, limit lines and margins are no uncertainties, and have two decimals.
    peaks = [peak for part in statement.frozen["assessment"]["result"]["parts"] for peak in part["peaks"]]
    levels = " ".join(f"{peak[name]:.2f}" for peak in peaks for name in ("level", "limit", "margin"))
    assert "3.59 dB" in searched(bytes(statement.report.content), but=long_figures(levels))


def test_a_case(lab, antenna, approve, linked, factor_link, certify, table, post, api, manager, searched):
    approve(linked(factor_link))
    moved = table(values=[15.7, 12.3, 9.17, 10.2, 12.9, 15.3], uncertainty=1.37, k=1.96)
    number = post(f"certificates/{certify(antenna, moved, days_ago=0).pk}/case/", {})["case"]
    text = searched(api(manager).get(f"/api/v1/records/{number}/report.pdf").getvalue())
    assert "+2.10 dB" in text  # 15.7 − 13.6


def test_a_tolerance_record(lab, instrument, certify, manager, post, api, searched):
    certificate = certify(generator := instrument("generator"))
    instruments.save_setup(user=manager, slug="key-of-bench", name="Bench", chain=[(generator, "")])
    post(
        f"certificates/{certificate.pk}/level-tables/",
        {"text": LEVELS, "measurement_type": "esd", "k": 2},
        "multipart",
    )
    entry = {"measurement_type": "esd", "setup": "key-of-bench", "parameters": ["peak-current"]}
    post(f"scope/entries/{post('scope/entries/', entry | {'basis': 'tolerance'})['id']}/issue/")
    text = searched(api(manager).get("/api/v1/records/TC-0001/report.pdf").getvalue())
    assert "±1.13" in text  # 15 % of 7.5 A
    assert "Within tolerance, 6.30 % in TC-0001" in searched(render_scope(scope_on()))


def test_the_scope_summary_names_a_parameter(lab, approve, published, searched):
    changes = {"measurement_type": "esd", "parameter": "current-30ns", "unit": "%", "reference_edition": None}
    approve(published(**changes))
    assert "Current at 30 ns" in searched(render_scope(scope_on()))


def test_the_validation_report_keeps_the_digits_that_it_compares(text_of, fonts_of):
    pdf = render_validation(run_validation())
    assert {name.partition("-emclab")[0] for name in fonts_of(pdf)} == {"Source-Sans-3"}
    assert re.search(r"3\.591\d{4}", text_of(pdf))
