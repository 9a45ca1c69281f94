from django.urls import path

from budgets.sheets import api, import_page, views

urlpatterns = [
    path("budgets/import/", import_page.import_budget, name="budget-import"),
    path("budgets/compare/", views.compare_budgets, name="budget-compare"),
    path("budgets/<int:pk>/variants/", views.make_variants, name="budget-variants"),
]
api_urlpatterns = [
    path("budgets/import/", api.ImportView.as_view(), name="api-budget-import"),
    path("budgets/compare/", api.CompareView.as_view(), name="api-budget-compare"),
    path("budgets/<int:pk>/variants/", api.VariantsView.as_view(), name="api-budget-variants"),
]
