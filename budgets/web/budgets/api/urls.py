from django.urls import path

from budgets.services.budgets.workflow import ACTIONS
from budgets.web.budgets.api import budgets, evaluation, u_lab

urlpatterns = [
    path("evaluate/", evaluation.EvaluateView.as_view(), name="api-evaluate"),
    path("document-schema/", evaluation.DocumentSchemaView.as_view(), name="api-document-schema"),
    path("u-lab/", u_lab.ULabView.as_view(), name="api-u-lab"),
    path("budgets/", budgets.BudgetListView.as_view(), name="api-budget-list"),
    path("budgets/<int:pk>/", budgets.BudgetView.as_view(), name="api-budget"),
    path("budgets/<int:pk>/changes/", budgets.ChangesView.as_view(), name="api-budget-changes"),
    path("budgets/<int:pk>/report.pdf", budgets.ReportView.as_view(), name="api-budget-report"),
    *(
        path(f"budgets/<int:pk>/{step}/", budgets.ActionView.as_view(step=step), name=f"api-budget-{step}")
        for step in ACTIONS
    ),
]
