from django.urls import include, path

from budgets.services.budgets.workflow import ACTIONS
from budgets.web.budgets.views import creation, overview, revisions
from budgets.web.catalogue import views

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
    path("catalogue/", views.catalogue_page, name="catalogue"),
    path("catalogue/confirm/", views.confirm_edition, name="catalogue-confirm"),
    *(
        path(
            f"catalogue/{addition}/",
            views.add_entry,
            {"addition": addition},
            name=f"catalogue-add-{addition}",
        )
        for addition in views.ADDITIONS
    ),
    path("catalogue/u-cispr/<int:pk>/remove/", views.remove_u_cispr, name="catalogue-remove-u-cispr"),
    path("catalogue/quantity/<int:pk>/remove/", views.remove_quantity, name="catalogue-remove-quantity"),
    path("", include("budgets.web.editor.urls")),
]
