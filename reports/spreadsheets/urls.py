from django.urls import path

from reports.spreadsheets import views

urlpatterns = [path("budgets/<int:pk>/export.<slug:format>", views.export_budget, name="budget-export")]
api_urlpatterns = [
    path("budgets/<int:pk>/export.<slug:extension>", views.ExportView.as_view(), name="api-budget-export")
]
