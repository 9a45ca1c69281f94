from django.urls import path

from budgets.web.scope import api, question_views, views

urlpatterns = [
    path("scope/", views.scope_page, name="scope-entries"),
    path("scope/add/", views.add_tests, name="scope-add"),
    path("scope/build/", views.build_drafts, name="scope-build"),
    path("scope/confirm-edition/", views.confirm_default_edition, name="scope-confirm-edition"),
    path("scope/questions/", question_views.questions_page, name="scope-questions"),
    path("scope/entries/<int:pk>/", views.entry_page, name="scope-entry"),
    path("scope/entries/<int:pk>/build/", views.build_drafts, name="scope-entry-build"),
    *(
        path(
            f"scope/entries/<int:pk>/{action}/",
            views.entry_action,
            {"action": action},
            name=f"scope-entry-{action}",
        )
        for action in views.ENTRY_ACTIONS
    ),
    path("records/<slug:number>.pdf", views.record_report, name="record-report"),
]
api_urlpatterns = [
    path("scope/entries/", api.EntryList.as_view(), name="api-scope-entry-list"),
    path("scope/entries/<int:pk>/", api.EntryDetail.as_view(), name="api-scope-entry"),
    path("scope/entries/<int:pk>/build/", api.BuildView.as_view(), name="api-scope-entry-build"),
    path("scope/entries/<int:pk>/issue/", api.IssueRecordView.as_view(), name="api-scope-entry-issue"),
    path("scope/build/", api.BuildView.as_view(), name="api-scope-build"),
    path("scope/questions/", api.QuestionsView.as_view(), name="api-scope-questions"),
    path("scope/answers/", api.AnswersView.as_view(), name="api-scope-answers"),
    path("records/<slug:number>/report.pdf", api.RecordReportView.as_view(), name="api-record-report"),
]
