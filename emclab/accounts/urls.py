from django.contrib.auth.views import LogoutView
from django.urls import path

from emclab.accounts import views

urlpatterns = [
    path("first-run/<str:key>/", views.first_run, name="first-run"),
    path("sign-in/", views.sign_in, name="sign-in"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("password/", views.ChangePassword.as_view(), name="password"),
    path("laboratory/", views.laboratory, name="laboratory"),
    path("users/", views.users, name="users"),
    path("users/<int:pk>/", views.change_user, name="user"),
    path("tokens/", views.tokens, name="tokens"),
    path("tokens/<int:pk>/revoke/", views.revoke_token, name="token-revoke"),
]
