from django.urls import path

from budgets.imports import api, views

urlpatterns = [path("imports/preview/", views.preview, name="table-preview")]
api_urlpatterns = [path("imports/preview/", api.PreviewView.as_view(), name="api-import-preview")]
