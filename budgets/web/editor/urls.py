from django.urls import path

from budgets.web.editor import views

urlpatterns = [
    path("budgets/<int:pk>/edit/", views.edit_page, name="budget-edit"),
    path("budgets/<int:pk>/edit/save/", views.save, name="editor-save"),
    path("budgets/<int:pk>/edit/merge/", views.merge, name="editor-merge"),
    path("editor/preview/", views.preview_state, name="editor-preview"),
    path("editor/analyse/", views.analyse, name="editor-analyse"),
    path("editor/simulate/", views.simulate, name="editor-simulate"),
    path("editor/save-as-new/", views.save_as_new, name="editor-save-as-new"),
]
