from django.urls import path

from budgets.web.equipment import (
    api,
    certificate_views,
    import_views,
    instrument_views,
    level_tables,
    pdf_views,
)

urlpatterns = [
    path("instruments/", instrument_views.instrument_list, name="instrument-list"),
    path("instruments/new/", instrument_views.edit_instrument, name="instrument-new"),
    path("instruments/import/", import_views.import_page, name="instrument-import"),
    path("instruments/<int:pk>/", instrument_views.instrument_page, name="instrument"),
    path("instruments/<int:pk>/edit/", instrument_views.edit_instrument, name="instrument-edit"),
    path("instruments/<int:pk>/delete/", instrument_views.delete_instrument, name="instrument-delete"),
    path("instruments/<int:pk>/tolerances/", instrument_views.add_tolerance, name="tolerance-add"),
    path("instruments/<int:pk>/certificates/new/", certificate_views.new_certificate, name="certificate-new"),
    path("tolerances/<int:pk>/remove/", instrument_views.remove_tolerance, name="tolerance-remove"),
    path("certificates/from-pdf/", pdf_views.from_pdf, name="certificate-from-pdf"),
    path("certificates/<int:pk>/", certificate_views.certificate_page, name="certificate"),
    path("certificates/<int:pk>/edit/", certificate_views.edit_certificate, name="certificate-edit"),
    path("certificates/<int:pk>/replace/", certificate_views.replace_certificate, name="certificate-replace"),
    path("certificates/<int:pk>/delete/", certificate_views.delete_certificate, name="certificate-delete"),
    path("certificates/<int:pk>/file", certificate_views.original_file, name="certificate-file"),
    path("certificates/<int:pk>/level-tables/", level_tables.add_level_tables, name="level-table-add"),
    path("level-tables/<int:pk>/remove/", level_tables.remove_level_table, name="level-table-remove"),
    path("tables/<int:pk>/remove/", certificate_views.remove_table, name="table-remove"),
    path("tables/<int:pk>/source", certificate_views.table_source, name="table-source"),
    path("setups/", instrument_views.setup_list, name="setup-list"),
    path("new-setup/", instrument_views.edit_setup, name="setup-new"),
    path("setups/<slug:slug>/", instrument_views.setup_page, name="setup"),
    path("setups/<slug:slug>/edit/", instrument_views.edit_setup, name="setup-edit"),
    path("setups/<slug:slug>/delete/", instrument_views.delete_setup, name="setup-delete"),
]
api_urlpatterns = [
    path("instruments/", api.InstrumentList.as_view(), name="api-instrument-list"),
    path("instruments/import/", api.InstrumentImport.as_view(), name="api-instrument-import"),
    path("instruments/<int:pk>/", api.InstrumentDetail.as_view(), name="api-instrument"),
    path("instruments/<int:pk>/tolerances/", api.ToleranceList.as_view(), name="api-tolerance-add"),
    path("tolerances/<int:pk>/", api.ToleranceDetail.as_view(), name="api-tolerance"),
    path("certificates/", api.CertificateList.as_view(), name="api-certificate-list"),
    path("certificates/<int:pk>/", api.CertificateDetail.as_view(), name="api-certificate"),
    path(
        "certificates/<int:pk>/replace/", api.CertificateReplacement.as_view(), name="api-certificate-replace"
    ),
    path("certificates/<int:pk>/tables/", api.CertificateTables.as_view(), name="api-certificate-tables"),
    path("certificates/<int:pk>/file", api.CertificateFile.as_view(), name="api-certificate-file"),
    path(
        "certificates/<int:pk>/level-tables/",
        level_tables.LevelTablesView.as_view(),
        name="api-certificate-level-tables",
    ),
    path("level-tables/<int:pk>/", level_tables.LevelTableDetail.as_view(), name="api-level-table"),
    path("tables/<int:pk>/", api.TableDetail.as_view(), name="api-table"),
    path("setups/", api.SetupList.as_view(), name="api-setup-list"),
    path("setups/<slug:slug>/", api.SetupDetail.as_view(), name="api-setup"),
]
