from django.urls import path

from budgets.web.imports import table_api, table_views

urlpatterns = [path("imports/preview/", table_views.preview, name="table-preview")]
api_urlpatterns = [path("imports/preview/", table_api.PreviewView.as_view(), name="api-import-preview")]
