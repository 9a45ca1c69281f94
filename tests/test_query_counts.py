import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from scripts.benchmarks.server import LISTS
from tests.many_records import add_records


@pytest.mark.django_db
def test_every_list_takes_as_many_queries_at_10_records_as_at_10000(client, manager):
    def counts():
        found = {}
        for path in LISTS:
            with CaptureQueriesContext(connection) as queries:
                assert client.get(path).status_code == 200, path
            found[path] = len(queries)
        return found

    client.force_login(manager)
    add_records(manager, budgets=10, revisions=1)
    few = counts()
    add_records(manager, budgets=1000, revisions=10)
    assert counts() == few
