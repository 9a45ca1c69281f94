import re

from django.template import Context, Template

from budgets.models import Setup


def test_a_line_breaks_in_an_edition_only_before_an_amendment():
    name = "<b> CISPR 16-4-2:2011+A1:2014+A2:2018, IEC TR 61000-1-6"
    html = Template("{% load names %}{{ name|standards }}").render(Context({"name": name}))
    assert html.startswith("&lt;b&gt;")
    pieces = re.findall('"unbroken">(.*?)<', html)
    assert pieces == ["CISPR 16-4-2:2011", "+A1:2014", "+A2:2018", "IEC TR 61000-1-6"]
    assert re.findall("<wbr><[^>]*>(.*?)<", html) == ["+A1:2014", "+A2:2018"]


def test_a_list_names_its_set_ups_with_one_query(db, django_assert_num_queries):
    Setup.objects.create(slug="room-1", name="Room <1>")
    page = Template('{% for revision in all %}{% include "budgets/_conditions.html" %}{% endfor %}')
    with django_assert_num_queries(1):
        html = page.render(Context({"all": [{"setup": "room-1"}, {"setup": "unregistered"}]}))
    assert html.split("\n")[:2] == ["Any frequency, Room &lt;1&gt;", "Any frequency, unregistered"]
