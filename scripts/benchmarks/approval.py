"""Approving a 17-row budget, PDF included, beside Suncal's full HTML report of the same budget.

Both are timed on the clock, since another process typesets, after a first run that loads their libraries.
"""

import os
import tempfile
import time
import warnings
from collections.abc import Callable

from scripts.benchmarks.engine import best, installed, report, suncal_model, table_a6

ROUNDS = 4


def approvals(folder: str) -> Callable[[], object]:
    """Each call approves another submitted budget, in a database of its own."""
    os.environ.pop("DATABASE_URL", None)
    os.environ.update(DJANGO_SETTINGS_MODULE="emclab.settings", EMCLAB_DATA_DIR=folder)
    import django
    from django.core.management import call_command

    django.setup()
    from budgets.services.budgets import workflow
    from emclab.accounts.models import Laboratory
    from emclab.accounts.services import create_user

    call_command("migrate", verbosity=0)
    Laboratory.objects.create(name="Benchmark laboratory", address="1 Example Road")
    engineer, manager = (
        create_user(username=role, role=role, password=None) for role in ("engineer", "manager")
    )
    document = table_a6()[0].as_dict()
    budgets = [workflow.create_budget(user=engineer, document=document).budget for _ in range(2 * ROUNDS + 1)]
    for budget in budgets:
        workflow.submit(user=engineer, budget=budget)
    return lambda: workflow.approve(user=manager, budget=budgets.pop())


def suncal_report() -> str:
    model = suncal_model([row for row in table_a6()[1] if row[1]])
    return model.calculate().report.all().get_html()


def main() -> None:
    warnings.simplefilter("ignore")
    os.environ["MPLBACKEND"] = "Agg"
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        approve, with_peer = approvals(folder), installed("suncal")
        approve()
        ours, theirs = [], []
        for _ in range(ROUNDS):
            ours.append(best(approve, 2, time.perf_counter))
            if with_peer and len(theirs) < 2:
                theirs.append(best(suncal_report, 1, time.perf_counter))
    if theirs:
        report("Approval with its PDF", min(ours), "Suncal’s full HTML report", min(theirs), 5)
    else:
        print(f"Approval with its PDF: {min(ours) * 1e3:.0f} ms")


if __name__ == "__main__":
    main()
