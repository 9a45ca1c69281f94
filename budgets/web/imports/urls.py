from django.urls import path

from budgets.web.imports import budget_api, budget_views, table_api, table_views

urlpatterns = [
    path("imports/preview/", table_views.preview, name="table-preview"),
    path("budgets/import/", budget_views.import_budget, name="budget-import"),
]
api_urlpatterns = [
    path("imports/preview/", table_api.PreviewView.as_view(), name="api-import-preview"),
    path("budgets/import/", budget_api.ImportView.as_view(), name="api-budget-import"),
]
