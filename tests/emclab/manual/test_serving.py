import pytest

from emclab.manual.pages import contents, manual_pages
from emclab.manual.rendering import render

pytestmark = pytest.mark.django_db


def test_every_page_opens_without_signing_in_and_is_marked_in_the_contents(client):
    for page in manual_pages().values():
        answer = client.get(page.url)
        assert answer.status_code == 200
        assert f'href="{page.url}" aria-current="page"' in answer.text
        assert page.sections[0].heading == page.title


def test_the_contents_list_each_page_once_and_next_leads_through_them(client):
    listed = [page.url for part in contents().values() for page in part]
    assert sorted(["/manual/", *listed]) == sorted(page.url for page in manual_pages().values())
    followed, before = ["/manual/"], [None]
    while page := client.get(followed[-1]).context["next"]:
        followed.append(page.url)
        before.append(client.get(page.url).context["previous"].url)
    assert followed[1:] == listed
    assert before[1:] == followed[:-1]


@pytest.mark.parametrize("path", ["missing/", "pictures/missing.png", "pictures/..", "pictures/" + "a" * 300])
def test_what_the_manual_lacks_is_not_found(client, path):
    assert client.get(f"/manual/{path}").status_code == 404


def test_anchors_are_those_of_github():
    page = "# Title\n## U_cispr (4-2 4.1)\n## Did it move?\n## `u-lab/` & más\n## Title\n### Title"
    html, passages = render(page)
    anchors = ["title", "u_cispr-4-2-41", "did-it-move", "u-lab--más", "title-1", "title-2"]
    assert [each.anchor for each in passages] == anchors
    assert '<h3 id="title-2">' in html


def test_a_passage_holds_the_plain_words_under_its_heading():
    page = "# T\nOne **bold**\n[link](a.md).\n## Next\n| A |\n|---|\n| `b` |\n\n```sh\nrun  it\n```"
    assert [(each.heading, each.text) for each in render(page)[1]] == [
        ("T", "One bold link."),
        ("Next", "A b run it"),
    ]


@pytest.mark.parametrize(
    ("source", "html"),
    [
        ("U_lab and u_c²", "<i>U</i><sub>lab</sub> and <i>u</i><sub>c</sub>²"),
        ("Σ_{i<j}", "Σ<sub>i&lt;j</sub>"),
        ("`u_lab` and check_report", "<code>u_lab</code> and check_report"),
        ("<script>", "&lt;script&gt;"),
        ("[a](api.md#errors)", '<a href="/manual/api/#errors">a</a>'),
        ("[a](index.md) [b](#here)", '<a href="/manual/">a</a> <a href="#here">b</a>'),
        ("[a](../CONTRIBUTING.md)", "<a>a</a>"),
    ],
)
def test_text_is_set_for_the_site(source, html):
    assert render(f"# T\n{source}")[0].endswith(f"<p>{html}</p>\n")


def test_a_table_scrolls_and_is_aligned_without_an_inline_style():
    html = render("# T\n| A |\n|--:|\n| 1 |")[0]
    assert '<div class="scroll" tabindex="0">' in html
    assert '<td class="num">1</td>' in html
    assert "style" not in html
