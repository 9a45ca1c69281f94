"""An approved budget for tests and benchmarks that are about something else."""

from budgets.services.budgets import workflow
from budgets.services.catalogue.shipped import templates


def approve_table_a2(manager, **changes):
    document = templates()["cispr-16-4-2-a2"].document
    rows = [row | {"example": False} for row in document["contributions"]]
    budget = workflow.create_budget(
        user=manager, document=document | {"contributions": rows} | changes
    ).budget
    workflow.submit(user=manager, budget=budget)
    return workflow.approve(user=manager, budget=budget)
