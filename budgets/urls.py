from django.urls import include, path

from budgets.services.budgets.workflow import ACTIONS
from budgets.views import catalogue, creation, overview, revisions

urlpatterns = [
    path("", overview.home, name="home"),
    path("budgets/", overview.budget_list, name="budget-list"),
    path("budgets/new/", creation.choose_start, name="budget-new"),
    path("budgets/new/blank/", creation.describe_budget, name="budget-new-blank"),
    path("budgets/new/template/<str:key>/", creation.describe_budget, name="budget-new-template"),
    path("budgets/<int:pk>/", revisions.budget_detail, name="budget-detail"),
    path("budgets/<int:pk>/copy/", creation.describe_budget, name="budget-copy"),
    path("budgets/<int:pk>/report.pdf", revisions.budget_report, name="budget-report"),
    *(
        path(
            f"budgets/<int:pk>/{action}/",
            revisions.budget_action,
            {"action": action},
            name=f"budget-{action}",
        )
        for action in ACTIONS
    ),
    path("catalogue/", catalogue.catalogue_page, name="catalogue"),
    path("catalogue/confirm/", catalogue.confirm_edition, name="catalogue-confirm"),
    *(
        path(
            f"catalogue/{addition}/",
            catalogue.add_entry,
            {"addition": addition},
            name=f"catalogue-add-{addition}",
        )
        for addition in catalogue.ADDITIONS
    ),
    path("catalogue/u-cispr/<int:pk>/remove/", catalogue.remove_u_cispr, name="catalogue-remove-u-cispr"),
    path("catalogue/quantity/<int:pk>/remove/", catalogue.remove_quantity, name="catalogue-remove-quantity"),
    path("", include("budgets.editor.urls")),
]
