from django.urls import path

from budgets.metrology.statistics import TOOLS
from budgets.web.toolbox import api, views

_COMPARISONS = "budgets/<int:pk>/comparisons/"

urlpatterns = [
    path("toolbox/", views.toolbox, name="toolbox"),
    path("toolbox/<slug:key>/", views.tool_page, name="tool"),
    path(_COMPARISONS, views.comparison_list, name="budget-comparisons"),
    path(f"{_COMPARISONS}new/<slug:method>/", views.comparison_new, name="comparison-new"),
    path(f"{_COMPARISONS}<int:number>/withdraw/", views.comparison_withdraw, name="comparison-withdraw"),
]
api_urlpatterns = [
    path("calculators/", api.CalculatorListView.as_view(), name="api-calculators"),
    path("toolbox/", api.ToolListView.as_view(), name="api-toolbox"),
    *(path(f"toolbox/{key}/", api.tool_view(tool), name=f"api-tool-{key}") for key, tool in TOOLS.items()),
    path(_COMPARISONS, api.ComparisonListView.as_view(), name="api-comparisons"),
    path(
        f"{_COMPARISONS}<int:number>/withdraw/",
        api.ComparisonWithdrawView.as_view(),
        name="api-comparison-withdraw",
    ),
]
