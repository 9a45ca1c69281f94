import pytest

from budgets.services import workflow
from budgets.shipped import templates


@pytest.fixture
def draft(lab, manager):
    """CISPR 16-4-2 Table A.2, whose U is 3.59 dB."""
    return workflow.create_budget(user=manager, document=templates()["cispr-16-4-2-a2"].document)


@pytest.fixture
def stored_row(draft):
    def find(symbol):
        draft.refresh_from_db()
        return next(row for row in draft.document["contributions"] if row["symbol"] == symbol)

    return find
