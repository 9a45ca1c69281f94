import pytest
from django.urls import reverse

from emclab.manual.pages import manual_pages
from emclab.manual.topics import TOPICS, help_url
from tests.routes import routes

# Each sends a file or a part of a page, or does something and then leads to a page that has a topic.
NOT_PAGES = """
    health sign-out token-revoke manual-file history-csv budget-report budget-export record-report
    catalogue-confirm catalogue-remove-u-cispr catalogue-remove-quantity measurement-type-confirm
    limit-confirm limit-remove assessment-discard assessment-scan
    editor-save editor-merge editor-preview editor-analyse editor-simulate editor-save-as-new
    instrument-delete tolerance-remove setup-delete certificate-replace certificate-delete certificate-file
    level-table-remove table-remove table-source table-preview table-layout-keep
    certificate-impact-decide certificate-case scope-build scope-confirm-edition
    scope-entry-build scope-entry-remove scope-entry-issue scope-entry-forget-roles
    scope-pdf scope-csv dossier validation-pdf uncertainty-table-csv uncertainty-table-docx
"""
EXPLAINED = [route for names in TOPICS.values() for route in names]


def test_every_page_has_one_topic():
    names = [pattern.name for path, pattern in routes() if not path.startswith("api/")]
    assert sorted(EXPLAINED + NOT_PAGES.split()) == sorted(names)


def test_every_topic_is_a_page_of_the_manual_or_one_of_its_headings():
    places = {each.url for page in manual_pages().values() for each in (page, *page.sections)}
    assert set(map(help_url, EXPLAINED)) - places == set()


@pytest.mark.django_db
@pytest.mark.parametrize(
    ("path", "topic"), [(reverse("sign-in"), "/manual/running/#users-and-tokens"), ("/missing/", "/manual/")]
)
def test_help_leads_to_the_topic_or_else_to_the_contents(client, path, topic):
    assert f'<a href="{topic}"' in client.get(path).text
