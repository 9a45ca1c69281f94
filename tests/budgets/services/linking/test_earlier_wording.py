"""Earlier releases gave the figures in the basis of a mismatch to four digits."""

from unittest import mock

import pytest
from django.utils import timezone

from budgets.metrology.notation import format_figure
from budgets.services.budgets import staleness, workflow
from budgets.services.budgets.contents import CHANGED_SINCE_SUBMISSION, contents_of
from budgets.services.integrity.verification import verify
from emclab.errors import WrongState

pytestmark = pytest.mark.usefixtures("lab", "quick_reports")
earlier_wording = mock.patch("budgets.services.linking.mismatch.format_limit", format_figure)


@pytest.fixture
def document(instrument, table, linked):
    for kind in ("antenna", "receiver"):
        instrument(kind, table("vswr", [2, 2], [30, 200]))
    return linked({"kind": "mismatch", "source": "antenna", "receiver": "receiver"})


def test_an_approved_revision_stays_fresh_and_verifies(document, approve):
    with earlier_wording:
        revision = approve(document)
    assert "Γe = 0.3333;" in revision.frozen["document"]["contributions"][0]["basis"]
    staleness.refresh_staleness(instrument=revision.reliances.first().instrument)
    assert not staleness.stale_revisions(timezone.localdate())
    assert list(verify()) == []


def test_a_submitted_revision_says_that_it_must_be_submitted_again(document, engineer, manager):
    budget = workflow.create_budget(user=engineer, document=document).budget
    with earlier_wording:
        revision = workflow.submit(user=engineer, budget=budget)
    assert [each.message for each in contents_of(revision).obstacles] == [CHANGED_SINCE_SUBMISSION]
    with pytest.raises(WrongState, match="Send it back and submit it again"):
        workflow.approve(user=manager, budget=budget)
    workflow.send_back(user=manager, budget=budget, reason="Upgraded")
    workflow.submit(user=engineer, budget=budget)
    row = workflow.approve(user=manager, budget=budget).frozen["document"]["contributions"][0]
    assert "Γe = 0.333;" in row["basis"]  # (2 − 1)/(2 + 1)
