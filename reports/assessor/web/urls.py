from django.urls import path

from reports.assessor.web import api, responses, views

urlpatterns = [
    path("assessor/", views.hub, name="assessor"),
    path("assessor/scope/", views.scope_page, name="scope"),
    path("assessor/scope.pdf", views.as_of, {"respond": responses.scope_pdf}, name="scope-pdf"),
    path("assessor/scope.csv", views.as_of, {"respond": responses.scope_table}, name="scope-csv"),
    path("assessor/dossier.zip", views.dossier, name="dossier"),
    path("assessor/check/", views.check_page, name="check-report"),
    path("assessor/validation/", views.validation_page, name="validation"),
    path("assessor/validation.pdf", views.validation_file, name="validation-pdf"),
]
api_urlpatterns = [
    path("scope/", api.ScopeView.as_view(), name="api-scope"),
    path("scope.pdf", api.ScopePdfView.as_view(), name="api-scope-pdf"),
    path("scope.csv", api.ScopeCsvView.as_view(), name="api-scope-csv"),
    path("dossier.zip", api.DossierView.as_view(), name="api-dossier"),
    path("check-report/", api.CheckReportView.as_view(), name="api-check-report"),
    path("validation/", api.ValidationView.as_view(), name="api-validation"),
    path("validation.pdf", api.ValidationPdfView.as_view(), name="api-validation-pdf"),
]
