from xml.etree import ElementTree

import pytest
from django.template import Context, Template
from django.template.loader import render_to_string

from budgets.metrology import evaluate, parse_document
from budgets.presentation.charts.labels import width


def laid_out(data):
    document, context = parse_document(data), Context()
    context.update({"result": evaluate(document, exact=False).as_dict(), "document": document})
    Template("{% load uncertainty %}{% fishbone_chart result document as chart %}").render(context)
    return context["chart"]


def causes(data):
    return {
        bone["cause"].name: {row["symbol"] for row in bone["cause"].rows} for bone in laid_out(data)["bones"]
    }


def rows(count, **fields):
    row = {"distribution": "rectangular", "plus": 1, "minus": 1, "name": "Receiver cable"}
    return [
        row | {"symbol": f"x{n}"} | {name: text.format(n) for name, text in fields.items()}
        for n in range(count)
    ]


def test_typed_rows_are_grouped_by_what_they_cover(published):
    assert causes(published()) == {
        "Receiver": {"V_r", "dV_sw", "dV_pa", "dV_pr", "dV_nf"},
        "AMN": {"L_amn", "dZ"},
        "Cable, attenuator, filter or switch": {"L_c"},
        "Set-up": {"dM"},
    }


def test_a_linked_instrument_names_its_bone_and_takes_the_typed_rows_about_it(published):
    data = published(traceability=[{"instrument": "r1", "name": "Receiver R1"}])
    by_symbol = {row["symbol"]: row for row in data["contributions"]}
    by_symbol["dV_pa"]["link"] = {"kind": "tolerance", "instrument": "r1", "tolerance": "Pulse"}
    by_symbol["dM"]["group"] = "Cabling"
    found = causes(data)
    assert (found["Receiver R1"], found["Cabling"]) == ({"V_r", "dV_sw", "dV_pa", "dV_pr", "dV_nf"}, {"dM"})


@pytest.mark.parametrize("fields", [{}, {"group": "Receiver"}])
def test_a_single_cause_is_not_drawn_and_none_is_guessed_from_a_name(published, fields):
    assert laid_out(published(contributions=rows(20, **fields))) is None


@pytest.mark.parametrize("count", [2, 5, 8, 30])
def test_labels_are_whole_and_keep_to_their_column(published, count):
    name = "Frequenzinterpolationsabweichungsbeitrag of the antenna factor 电磁兼容试验室电磁兼容试验室 {}"
    chart = laid_out(published(contributions=rows(min(count, 10), name=name, group="Section {}")))
    svg = ElementTree.fromstring(
        render_to_string("presentation/charts/fishbone.svg", {"chart": chart}).strip()
    )
    text = "".join("".join(svg.itertext()).split())
    assert all(name.format(n).replace(" ", "") in text for n in range(min(count, 10)))
    room = 594 // -(-len(chart["bones"]) // 2)
    for bone in chart["bones"]:
        left = bone["name"][0].x
        assert all(line.x + width(line.text) * 10 / 12 <= left + room for line in bone["ribs"])
        assert all(8 < line.y < chart["height"] for line in bone["name"] + bone["ribs"])


def test_rows_that_find_no_room_are_counted(published):
    chart = laid_out(published(contributions=[*rows(40), rows(1, symbol="y", group="Site")[0]]))
    *shown, last = chart["bones"][0]["ribs"]
    assert last.text == f"{40 - len(shown)} smaller rows"
