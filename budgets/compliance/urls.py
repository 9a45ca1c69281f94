from django.urls import URLPattern, path

from budgets.compliance.api import decide

urlpatterns: list[URLPattern] = []
api_urlpatterns = [path("decide/", decide.DecideView.as_view(), name="api-decide")]
