from importlib import import_module

from django.urls import include, path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

from emclab.accounts.api import MeView
from emclab.serving import views

# Each has its pages in `urlpatterns` and its REST routes in `api_urlpatterns`.
FEATURES = [
    import_module(package if package.endswith("urls") else f"{package}.urls")
    for package in (
        "emclab.history",
        "budgets.web.equipment",
        "budgets.web.imports",
        "budgets.web.toolbox",
        "budgets.web.compliance",
        "budgets.web.budgets.variant_urls",
        "reports.spreadsheets",
        "reports.assessor.web",
    )
]

urlpatterns = [
    path("healthz", views.health, name="health"),
    path("api/v1/me/", MeView.as_view(), name="api-me"),
    path("api/v1/schema/", SpectacularAPIView.as_view(), name="schema"),
    path("api/v1/docs/", SpectacularSwaggerSplitView.as_view(permission_classes=[]), name="api-docs"),
    path("api/v1/", include("budgets.web.budgets.api.urls")),
    path("", include("emclab.accounts.urls")),
    path("", include("budgets.web.budgets.urls")),
    *(path("api/v1/", include(feature.api_urlpatterns)) for feature in FEATURES),
    *(path("", include(feature.urlpatterns)) for feature in FEATURES),
]
handler403 = views.forbidden
handler404 = views.not_found
handler400 = views.bad_request
handler500 = views.server_error
