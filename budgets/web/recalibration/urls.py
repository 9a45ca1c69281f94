from django.urls import path

from budgets.web.recalibration import api, views

urlpatterns = [
    path("certificates/<int:pk>/impact/", views.impact_page, name="certificate-impact"),
    path("certificates/<int:pk>/impact/decide/", views.decide_further, name="certificate-impact-decide"),
    path("certificates/<int:pk>/rulings/", views.rule_on_statements, name="certificate-rulings"),
    path("certificates/<int:pk>/case/", views.close_case, name="certificate-case"),
    path("statements/<int:pk>/withdraw/", views.withdraw_statement, name="statement-withdraw"),
]
api_urlpatterns = [
    path("certificates/<int:pk>/impact/", api.ImpactView.as_view(), name="api-certificate-impact"),
    path("certificates/<int:pk>/rulings/", api.RulingView.as_view(), name="api-certificate-rulings"),
    path("certificates/<int:pk>/case/", api.ClosingView.as_view(), name="api-certificate-case"),
    path("statements/<int:pk>/withdraw/", api.WithdrawalView.as_view(), name="api-statement-withdraw"),
]
