from xml.etree import ElementTree

import pytest
from django.template import Context, Template


def shown(source, **context):
    return Template("{% load uncertainty %}" + source).render(Context(context)).strip()


@pytest.mark.parametrize(
    ("name", "value", "expected"),
    [
        ("symbol", "dV_sw", "<i>δV</i><sub>sw</sub>"),
        ("symbol", "<b>", "<i>&lt;b&gt;</i>"),
        ("limits", {"plus": 1.2345, "minus": 0.00012345}, "+1.23/−0.000123"),
        (
            "formula",
            "u_c = lg(e) a/k, a <b>",
            "<i>u</i><sub>c</sub> = lg(e) <i>a</i>/<i>k</i>, <i>a</i> &lt;<i>b</i>&gt;",
        ),
        ("symbols_in_prose", "A U-shaped U_lab, k = 2", "A U-shaped <i>U</i><sub>lab</sub>, <i>k</i> = 2"),
        ("limits", {"plus": 0, "minus": 0}, "negligible"),
        ("limits", {"plus": None, "minus": 1}, "blank"),
        ("percent", 1e-9, "&lt;0.1\u00a0%"),
        ("percent", 1, "100\u00a0%"),
        ("band", [150e3, 30e6], "150 kHz to 30 MHz"),
        ("number", None, "–"),
    ],
)
def test_filters_set_the_notation(name, value, expected):
    assert shown("{{ value|" + name + " }}", value=value) == expected


def test_the_chart_ranks_the_rows_of_its_scope(record, template):
    result = record(template("cispr-16-4-1-e1"))["result"]
    for scope, largest, ratio in (("miu", "NSA deviation", 2 / 3), ("scu", "Termination of cables", 6 / 10)):
        chart = ElementTree.fromstring(shown("{% contribution_chart r total=s %}", r=result, s=scope))
        lengths = [int(bar.get("width")) for bar in chart.findall(".//*[@class='bar']")]
        assert chart.find("tbody/tr/th").text.startswith(largest)
        assert lengths == sorted(lengths, reverse=True)
        assert lengths[1] / lengths[0] == pytest.approx(ratio, abs=0.01)


def test_the_chart_gives_each_name_whole(record, template):
    document = template("cispr-16-4-2-a2")
    rows = [
        row | {"name": f"{row['name']}, {'at length ' * 20}to its end"} for row in document["contributions"]
    ]
    result = record(document | {"contributions": rows})["result"]
    chart = ElementTree.fromstring(shown("{% contribution_chart r %}", r=result))
    names = {name.text for name in chart.findall("tbody/tr/th")}
    assert names == {row["name"] for row in rows if row["plus"] or row["minus"]}


def test_there_is_no_chart_without_a_result():
    assert shown("{% contribution_chart None %}") == ""
