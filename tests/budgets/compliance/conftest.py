import math
from datetime import timedelta

import pytest
from django.utils import timezone

from budgets.models import Revision
from budgets.services import workflow


def with_u_lab(document, u_lab, scu=None):
    """The document with one normal row that covers all its quantities and gives this U_lab."""
    covers = sorted({key for row in document["contributions"] for key in row.get("covers", ())})
    row = {"name": "All", "distribution": "normal", "k": 2, "rationale": "Chosen for a test"}
    rows = [row | {"symbol": "a", "plus": u_lab, "minus": u_lab, "covers": covers}]
    if scu:
        rest = math.sqrt(scu**2 - u_lab**2)
        rows.append(row | {"symbol": "b", "plus": rest, "minus": rest, "scu_only": True, "category": "eut"})
    return {key: value for key, value in document.items() if value is not None} | {"contributions": rows}


@pytest.fixture
def mains_budget(manager, published, quick_reports):
    """An approved budget for 150 kHz to 30 MHz, where U_cispr is 3.6 dB."""

    def approve(u_lab, scu=None, key="cispr-16-4-2-a2", days_ago=0, **changes):
        document = with_u_lab(published(key, **changes), u_lab, scu)
        budget = workflow.create_budget(user=manager, document=document).budget
        workflow.submit(user=manager, budget=budget)
        revision = workflow.approve(user=manager, budget=budget)
        if days_ago:
            then = timezone.now() - timedelta(days=days_ago)
            Revision.objects.filter(pk=revision.pk).update(approved_at=then)
        return budget

    return approve


@pytest.fixture
def radiated_budget(mains_budget):
    """For 30 MHz to 1 GHz, where U_cispr is 5.2 dB."""
    scope = {"key": "cispr-16-4-2-a4-3m", "band_hz": [30e6, 1e9], "polarisation": None, "distance_m": None}
    return lambda u_lab, **changes: mains_budget(u_lab, **(scope | changes))
