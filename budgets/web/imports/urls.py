from django.urls import path

from budgets.web.imports import budget_api, budget_views, layout_api, table_api, table_views

urlpatterns = [
    path("imports/preview/", table_views.preview, name="table-preview"),
    path("imports/layouts/", table_views.keep, name="table-layout-keep"),
    path("budgets/import/", budget_views.import_budget, name="budget-import"),
]
api_urlpatterns = [
    path("imports/preview/", table_api.PreviewView.as_view(), name="api-import-preview"),
    path("layouts/", layout_api.LayoutListView.as_view(), name="api-layouts"),
    path("layouts/<int:pk>/", layout_api.LayoutView.as_view(), name="api-layout"),
    path("budgets/import/", budget_api.ImportView.as_view(), name="api-budget-import"),
]
