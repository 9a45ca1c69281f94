from django.urls import path

from reports.uncertainty_table import views

urlpatterns = [
    path("u-lab/table/", views.table_page, name="uncertainty-table"),
    *(
        path(
            f"u-lab/table.{suffix}", views.table_page, {"suffix": suffix}, name=f"uncertainty-table-{suffix}"
        )
        for suffix in views.FILES
    ),
]
api_urlpatterns = [
    path("u-lab/table/", views.TableView.as_view(), name="api-u-lab-table"),
    path("u-lab/table.csv", views.TableCsvView.as_view(), name="api-u-lab-table-csv"),
    path("u-lab/table.docx", views.TableWordView.as_view(), name="api-u-lab-table-docx"),
]
