from django.urls import path

from emclab.history import views

urlpatterns = [
    path("history/", views.log_page, name="history"),
    path("history.csv", views.log_page, {"as_csv": True}, name="history-csv"),
]
api_urlpatterns = [path("history/", views.ChangeList.as_view(), name="api-history")]
