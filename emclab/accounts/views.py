"""First run, and the manager's pages for the lab, its users and their tokens."""

from typing import cast

from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash, views
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.crypto import constant_time_compare
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from emclab.accounts import forms, services
from emclab.accounts.access import manager_required
from emclab.accounts.models import Laboratory, Token, User
from emclab.errors import Refusal
from emclab.web.pages import posted


@never_cache
def first_run(request: HttpRequest, key: str) -> HttpResponse:
    if Laboratory.objects.exists() or not constant_time_compare(key, services.first_run_key()):
        raise Http404
    lab, manager = forms.NewLaboratoryForm(*posted(request)), forms.FirstManagerForm(*posted(request))
    if lab.is_valid() and manager.is_valid():
        user = services.set_up_laboratory(laboratory=lab.instance, **manager.details())
        login(request, user, backend="emclab.accounts.backends.AccessBackend")
        return redirect("scope-entries")
    return render(request, "accounts/first_run.html", {"lab": lab, "manager": manager})


def sign_in(request: HttpRequest) -> HttpResponse:
    context = {"laboratory": Laboratory.objects.first()}
    view = views.LoginView.as_view(template_name="accounts/sign_in.html", extra_context=context)
    return cast(HttpResponse, view(request))


class ChangePassword(views.PasswordChangeView):
    template_name = "accounts/form.html"
    extra_context = {"heading": "Change your password"}

    def get_success_url(self) -> str:
        messages.success(self.request, "Your password is changed.")
        return "/"


@manager_required
def laboratory(request: HttpRequest) -> HttpResponse:
    lab = Laboratory.current()
    logo = lab.identity()["logo"]
    form = forms.LaboratoryForm(*posted(request), instance=lab)
    if form.is_valid():
        services.change_laboratory(laboratory=form.instance)
        messages.success(request, "Saved. Approved reports stay as they are.")
        return redirect("laboratory")
    return render(
        request,
        "accounts/form.html",
        {"heading": "Laboratory", "subject": "laboratory", "form": form, "logo": logo},
    )


@manager_required
@never_cache
def users(request: HttpRequest) -> HttpResponse:
    form = forms.NewUserForm(*posted(request))
    if form.is_valid():
        messages.success(request, f"{services.create_user(**form.details())} was added.")
        return redirect("users")
    return render(request, "accounts/users.html", {"form": form, "users": User.objects.all()})


@manager_required
@never_cache
def change_user(request: HttpRequest, pk: int) -> HttpResponse:
    user = get_object_or_404(User, pk=pk)
    form = forms.UserForm(*posted(request), instance=user)
    if form.is_valid():
        try:
            services.change_user(user=user, password=form.cleaned_data["new_password"])
        except Refusal as refusal:
            form.add_error(None, refusal.message)
        else:
            if user == request.user:
                update_session_auth_hash(request, user)
            messages.success(request, f"{user} was changed.")
            return redirect("home" if user == request.user else "users")
    return render(
        request,
        "accounts/form.html",
        {"heading": f"User {user.username}", "form": form, "subject": f"user/{pk}"},
    )


@manager_required
@never_cache
def tokens(request: HttpRequest) -> HttpResponse:
    form, secret = forms.TokenForm(*posted(request)), None
    if form.is_valid():
        # Shown in this answer and not after a redirect, which would have to store it.
        _, secret = services.create_token(**form.cleaned_data)
        form = forms.TokenForm()
    context = {"form": form, "secret": secret, "tokens": Token.objects.select_related("user")}
    response = render(request, "accounts/tokens.html", context)
    # A second click or a reload then makes no further token, and the secret is not kept for it.
    response.shows_secret = bool(secret)  # type: ignore[attr-defined]
    return response


@manager_required
@require_POST
def revoke_token(request: HttpRequest, pk: int) -> HttpResponse:
    services.revoke_token(token=get_object_or_404(Token, pk=pk))
    messages.success(request, "The token is revoked.")
    return redirect("tokens")
