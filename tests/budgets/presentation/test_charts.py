import re
from xml.etree import ElementTree

import numpy as np
import pytest
from django.template import Context, Template

from budgets.presentation.charts import line_chart


def drawn(*series):
    source = '{% load uncertainty %}{% line_chart series "dB" "Loss" %}'
    return Template(source).render(Context({"series": series})).strip()


def heights(line):
    return [float(y) for y in re.findall(r" ([\d.]+)", line["path"])]


@pytest.mark.parametrize(
    ("band", "labels"),
    [
        ([30e6, 1e9], ["50 MHz", "100 MHz", "200 MHz", "500 MHz", "1 GHz"]),
        ([1e9, 6e9], [f"{n} GHz" for n in range(1, 7)]),
        ([0, 4e3], ["0 Hz", "1 kHz", "2 kHz", "3 kHz", "4 kHz"]),
    ],
)
def test_the_frequency_axis_is_logarithmic_from_a_decade_up(band, labels):
    chart = line_chart([{"name": "A", "x": band, "y": [1, 2]}], "dB", "Loss")
    assert [tick["text"] for tick in chart["x_ticks"]] == labels


def test_thinning_keeps_a_single_spike_and_a_single_notch():
    x, y = np.linspace(30e6, 1e9, 100_000), np.zeros(100_000)
    y[54_321], y[77_777] = 9, -4
    full, three = (
        line_chart([{"name": "A", "x": x[kept], "y": y[kept]}], "dB", "Loss")["lines"][0]
        for kept in (slice(None), [0, 54_321, 77_777])
    )
    assert len(heights(full)) < 1000
    assert set(heights(full)) == set(heights(three))


def test_lines_differ_by_more_than_colour_and_are_named():
    chart = ElementTree.fromstring(drawn(*({"name": f"<{n}>", "x": [1, 2], "y": [n, n]} for n in range(4))))
    lines = [path for path in chart.find("{*}svg").findall("{*}path") if path.get("class")]
    assert len({line.get("stroke-dasharray") for line in lines}) == 4
    assert "<3>" in "".join(chart[-1].itertext())


def test_a_missing_value_leaves_a_gap_and_a_step_holds_its_level():
    series = [
        {"name": "Gap", "x": [1, 2, 3, 4, 5], "y": [1, 2, None, 2, 1]},
        {"name": "Step", "x": [1, 5], "y": [1, 2], "step": True},
    ]
    gap, step = line_chart(series, "dB", "Loss")["lines"]
    assert gap["path"].count("M") == 2
    assert heights(step)[0] == heights(step)[1] > heights(step)[2]


def test_one_point_is_a_dot_and_no_points_draw_nothing():
    assert "l3 3" in drawn({"name": "A", "x": [1e6], "y": [0]})
    assert drawn({"name": "A", "x": [], "y": []}) == drawn() == ""
