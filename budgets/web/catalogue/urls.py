from django.urls import path

from budgets.web.catalogue import api, type_views, views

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
    path("catalogue/types/<slug:key>/", type_views.type_page, name="measurement-type"),
    path("catalogue/types/<slug:key>/edit/", type_views.edit_type, name="measurement-type-edit"),
    path("catalogue/types/<slug:key>/confirm/", type_views.confirm_type, name="measurement-type-confirm"),
]
api_urlpatterns = [
    path("measurement-types/", api.TypeList.as_view(), name="api-measurement-type-list"),
    path("measurement-types/<slug:key>/", api.TypeDetail.as_view(), name="api-measurement-type"),
]
