from django.urls import include, path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

from emclab import views
from emclab.accounts.api import MeView

urlpatterns = [
    path("healthz", views.health, name="health"),
    path("api/v1/me/", MeView.as_view(), name="api-me"),
    path("api/v1/schema/", SpectacularAPIView.as_view(), name="schema"),
    path("api/v1/docs/", SpectacularSwaggerSplitView.as_view(permission_classes=[]), name="api-docs"),
    path("api/v1/", include("budgets.api.urls")),
    path("", include("emclab.accounts.urls")),
    path("", include("budgets.urls")),
]
handler403 = views.forbidden
handler404 = views.not_found
