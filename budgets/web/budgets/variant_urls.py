from django.urls import path

from budgets.web.budgets.api import variants as api
from budgets.web.budgets.views import variants as views
from budgets.web.imports import budget_views

urlpatterns = [
    path("budgets/import/", budget_views.import_budget, name="budget-import"),
    path("budgets/compare/", views.compare_budgets, name="budget-compare"),
    path("budgets/<int:pk>/variants/", views.make_variants, name="budget-variants"),
]
api_urlpatterns = [
    path("budgets/import/", api.ImportView.as_view(), name="api-budget-import"),
    path("budgets/compare/", api.CompareView.as_view(), name="api-budget-compare"),
    path("budgets/<int:pk>/variants/", api.VariantsView.as_view(), name="api-budget-variants"),
]
