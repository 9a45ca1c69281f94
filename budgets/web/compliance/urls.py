from django.urls import path

from budgets.web.compliance.api import assessments, decide, limits, statements
from budgets.web.compliance.views import assessments as assessment_pages
from budgets.web.compliance.views import limits as limit_pages
from budgets.web.compliance.views import statements as statement_pages

urlpatterns = [
    path("limits/", limit_pages.limit_list, name="limit-list"),
    path("limits/new/", limit_pages.new_limit, name="limit-new"),
    path("limits/import/", limit_pages.import_limit, name="limit-import"),
    path("limits/<slug:key>/", limit_pages.limit_page, name="limit"),
    path("limits/<slug:key>/confirm/", limit_pages.confirm, name="limit-confirm"),
    path("limits/<slug:key>/remove/", limit_pages.remove, name="limit-remove"),
    path("assessments/", assessment_pages.assessment_list, name="assessment-list"),
    path("assessments/new/", assessment_pages.new_assessment, name="assessment-new"),
    path("assessments/<int:pk>/", assessment_pages.assessment_page, name="assessment"),
    path("assessments/<int:pk>/again/", assessment_pages.assess_again, name="assessment-again"),
    path("assessments/<int:pk>/discard/", assessment_pages.discard, name="assessment-discard"),
    path("assessments/<int:pk>/scans/<int:place>/", assessment_pages.scan_file, name="assessment-scan"),
    path("assessments/<int:pk>/issue/", statement_pages.issue, name="statement-issue"),
    path("statements/", statement_pages.statement_list, name="statement-list"),
    path("statements/<int:pk>/", statement_pages.statement_page, name="statement"),
    path("statements/<int:pk>/replace/", statement_pages.replace, name="statement-replace"),
]
api_urlpatterns = [
    path("decide/", decide.DecideView.as_view(), name="api-decide"),
    path("limits/", limits.LimitListView.as_view(), name="api-limit-list"),
    path("limits/<slug:key>/", limits.LimitView.as_view(), name="api-limit"),
    path("limits/<slug:key>/confirm/", limits.LimitConfirmView.as_view(), name="api-limit-confirm"),
    path("assessments/", assessments.AssessmentListView.as_view(), name="api-assessment-list"),
    path("assessments/<int:pk>/", assessments.AssessmentView.as_view(), name="api-assessment"),
    path("assessments/<int:pk>/again/", assessments.AssessAgainView.as_view(), name="api-assessment-again"),
    path("assessments/<int:pk>/plot/", assessments.PlotView.as_view(), name="api-assessment-plot"),
    path("statements/", statements.StatementListView.as_view(), name="api-statement-list"),
    path("statements/<int:pk>/", statements.StatementView.as_view(), name="api-statement"),
    path("statements/<int:pk>/replace/", statements.ReplaceView.as_view(), name="api-statement-replace"),
    path(
        "statements/<int:pk>/report.pdf",
        statements.StatementReportView.as_view(),
        name="api-statement-report",
    ),
]
