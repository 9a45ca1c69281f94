"""The limits for radio, lighting and vehicle components, copies, and a limit's own bandwidths."""

from math import log10

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from budgets.services.compliance import limit_lines


@pytest.mark.parametrize(
    ("key", "detector", "hertz", "level", "confirmed"),
    [
        ("fcc-15-209-below-490khz-300m", "average", 20e3, 20 * log10(2400 / 20), True),
        ("fcc-15-209-below-490khz-300m", "quasi-peak", 100e3, 20 * log10(24), True),
        ("fcc-15-209-below-30mhz-30m", "quasi-peak", 1e6, 20 * log10(24), True),
        ("fcc-15-209-above-1ghz-3m", "peak", 2e9, 20 * log10(500) + 20, True),
        ("cispr-15-mains", "quasi-peak", 50e3, 90, False),
        ("cispr-15-loop-2m", "quasi-peak", 150e3, 58, False),
        ("cispr-25-2016-5-voltage", "peak", 1e6, 41 + 13, False),
        ("cispr-25-2016-1-voltage", "average", 200e3, 57 + 40 - 7, False),
        ("cispr-25-2016-3-voltage", "quasi-peak", 400e3, np.inf, False),
    ],
)
def test_a_shipped_limit_has_its_figure_and_status(db, key, detector, hertz, level, confirmed):
    entry = limit_lines.find_limit(key)
    [line] = [each for each in entry.limit.lines if each.detector == detector]
    assert (line.at(np.array([hertz]))[0], entry.confirmed) == (pytest.approx(level), confirmed)


def test_a_copy_keeps_every_segment_and_starts_unconfirmed(client, engineer):
    client.force_login(engineer)
    original = limit_lines.find_limit("cispr-32-2015-b-mains").limit
    url = "/limits/new/?copy=cispr-32-2015-b-mains"
    shown = client.get(url).context
    forms = [shown["form"], shown["rows"].management_form, *shown["rows"]]
    typed = {
        field.html_name: field.value()
        for form in forms
        for field in form
        if field.value() not in (None, False)
    }
    assert client.post(url, typed | {"standard": "CISPR 11"}).status_code == 302
    copy = limit_lines.all_limits()[0]
    assert (copy.limit.lines, copy.limit.measurement_types) == (original.lines, original.measurement_types)
    assert (copy.limit.standard, copy.confirmed) == ("CISPR 11", False)


@pytest.mark.parametrize(
    ("bandwidths", "verdict"), [([], "pass"), ([["150kHz", "30MHz", "1kHz"]], "needs-final")]
)
def test_a_final_reaches_as_far_as_the_limit_s_own_bandwidth(
    manager, mains_budget, assess, bandwidths, verdict
):
    mains_budget(3)
    line = {"detector": "quasi-peak", "segments": [[1e6, 1.1e6, 50, 50]]}
    definition = {"standard": "Own", "edition": "1", "port": "Mains", "unit": "dBµV", "lines": [line]}
    definition |= {"measurement_types": ["conducted-mains-amn"], "bandwidths": bandwidths}
    key = limit_lines.confirm_limit(
        user=manager, key=limit_lines.add_limit(user=manager, definition=definition).key
    ).key
    sweep = "".join(
        f"{hertz},{60 if hertz == 1_050_000 else 20}\n" for hertz in range(1_000_000, 1_100_001, 500)
    )
    texts = f"Frequency (Hz),Peak (dBµV)\n{sweep}", "Frequency (Hz),Quasi-peak (dBµV)\n1053000,30\n"
    assert (
        assess(*(SimpleUploadedFile("a.csv", each.encode()) for each in texts), limit=key)["verdict"]
        == verdict
    )
