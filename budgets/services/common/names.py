"""The name of a set-up, for sentences and records."""

from django.db import connection

from budgets.models import Setup

# Every answer of `u-lab/` asks, and building the query would take longer than running it.
_NAME_BY_SLUG = f"SELECT name FROM {Setup._meta.db_table} WHERE slug = %s"


def name_of_setup(slug: str) -> str:
    """A budget may name a set-up that the register lacks. Then that is all there is to say."""
    with connection.cursor() as cursor:
        cursor.execute(_NAME_BY_SLUG, [slug])
        found = cursor.fetchone()
    return found[0] if found else slug
