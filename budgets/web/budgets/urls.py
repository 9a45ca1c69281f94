from django.urls import path

from budgets.services.budgets.many import STEPS
from budgets.services.budgets.workflow import ACTIONS
from budgets.web.budgets.api import budgets, evaluation, many, u_lab
from budgets.web.budgets.api import variants as variants_api
from budgets.web.budgets.views import creation, overview, review, revisions, variants

urlpatterns = [
    path("", overview.home, name="home"),
    path("budgets/", overview.budget_list, name="budget-list"),
    path("budgets/review/", review.review_page, name="budget-review"),
    path("budgets/new/", creation.choose_start, name="budget-new"),
    path("budgets/new/blank/", creation.describe_budget, name="budget-new-blank"),
    path("budgets/new/template/<str:key>/", creation.describe_budget, name="budget-new-template"),
    path("budgets/<int:pk>/", revisions.budget_detail, name="budget-detail"),
    path("budgets/<int:pk>/copy/", creation.describe_budget, name="budget-copy"),
    path("budgets/<int:pk>/report.pdf", revisions.budget_report, name="budget-report"),
    *(
        path(
            f"budgets/<int:pk>/{action}/",
            revisions.budget_action,
            {"action": action},
            name=f"budget-{action}",
        )
        for action in ACTIONS
    ),
    path("budgets/compare/", variants.compare_budgets, name="budget-compare"),
    path("budgets/<int:pk>/variants/", variants.make_variants, name="budget-variants"),
]
api_urlpatterns = [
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
    *(path(f"budgets/{step}/", many.view_for(step), name=f"api-budgets-{step}") for step in STEPS),
    path("budgets/compare/", variants_api.CompareView.as_view(), name="api-budget-compare"),
    path("budgets/<int:pk>/variants/", variants_api.VariantsView.as_view(), name="api-budget-variants"),
]
