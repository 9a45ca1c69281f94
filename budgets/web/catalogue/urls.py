from django.urls import path

from budgets.web.catalogue import views

urlpatterns = [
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
]
