"""Every route. This module alone imports the packages above it, and nothing imports it."""

from django.urls import include, path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

from budgets.web import urls as budgets
from emclab.accounts import urls as accounts
from emclab.accounts.api import MeView
from emclab.history import urls as history
from emclab.manual import urls as manual
from emclab.serving import views
from reports import urls as reports

api_urlpatterns = [
    path("me/", MeView.as_view(), name="api-me"),
    path("schema/", SpectacularAPIView.as_view(), name="schema"),
    path("docs/", SpectacularSwaggerSplitView.as_view(permission_classes=[]), name="api-docs"),
    *budgets.api_urlpatterns,
    *history.api_urlpatterns,
    *reports.api_urlpatterns,
]
urlpatterns = [
    path("healthz", views.health, name="health"),
    path("api/v1/", include(api_urlpatterns)),
    *accounts.urlpatterns,
    *budgets.urlpatterns,
    *history.urlpatterns,
    *manual.urlpatterns,
    *reports.urlpatterns,
]
handler403 = views.forbidden
handler404 = views.not_found
handler400 = views.bad_request
handler500 = views.server_error
