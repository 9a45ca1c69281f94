from django.http import HttpResponse
from django.urls import path

urlpatterns = [
    path("manual/", lambda request: HttpResponse(), name="manual"),
    path("manual/<slug:name>/", lambda request, name: HttpResponse(), name="manual-page"),
]
