from django.urls import path

from emclab.manual import views

urlpatterns = [
    path("manual/", views.show_page, name="manual"),
    path("manual/<slug:name>/", views.show_page, name="manual-page"),
    path("manual/<slug:folder>/<str:name>", views.send_file, name="manual-file"),
]
