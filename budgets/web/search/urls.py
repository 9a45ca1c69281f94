from django.urls import path

from budgets.web.search import views

urlpatterns = [path("search/", views.search_page, name="search")]
api_urlpatterns = [path("search/", views.SearchView.as_view(), name="api-search")]
