"""A person's own account: the password, and a driver's PIN."""

from typing import Any

from django.contrib import messages
from django.contrib.auth import views as auth
from django.contrib.auth.decorators import login_not_required
from django.contrib.messages.views import SuccessMessageMixin
from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_http_methods, require_POST

from fitcheck.server.apps.accounts import known_browsers, second_step_rule, throttle, totp
from fitcheck.server.apps.accounts.links import mail_link
from fitcheck.server.apps.accounts.sso.identities import is_linked
from fitcheck.server.apps.accounts.sso.providers import provider_of
from fitcheck.server.apps.fleets.access import drivers_for, signed_in
from fitcheck.server.apps.fleets.models import Role
from fitcheck.server.apps.fleets.pins import PIN_FIELDS, set_pin
from fitcheck.server.apps.status.mail import has_mail_server
from fitcheck.server.pages.accounts.forms import ForgottenForm, NewPasswordForm, OwnPinForm
from fitcheck.server.pages.languages.forms import LanguageForm


class Account(SuccessMessageMixin, auth.PasswordChangeView):
    template_name = "registration/account.html"
    success_url = reverse_lazy("account")
    success_message = _("Your password is changed. Any other device is signed out.")
    form_class = NewPasswordForm

    def get_form_kwargs(self) -> dict[str, Any]:
        return {**super().get_form_kwargs(), "request": self.request}

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        user = signed_in(self.request)
        if user.role == Role.DRIVER and hasattr(user, "driver"):
            context["language_form"] = LanguageForm(instance=user.driver)
        return super().get_context_data(
            two_factor=totp.is_on(user),
            codes_left=totp.recovery_codes_left(user),
            required=second_step_rule.applies_to(user),
            offers_sso=user.role != Role.DRIVER and provider_of(user.fleet),
            linked=is_linked(user),
            **context,
        )

    def form_valid(self, form: Any) -> HttpResponse:
        response = super().form_valid(form)
        known_browsers.remember(self.request, form.user)
        return response


class SetPassword(SuccessMessageMixin, auth.PasswordResetConfirmView):
    template_name = "registration/password_set.html"
    success_url = reverse_lazy("login")
    success_message = _("Your password is set. Sign in with it.")

    def get_user(self, uidb64: str) -> Any:
        user = super().get_user(uidb64)
        return user if user and user.is_active else None

    def form_valid(self, form: Any) -> HttpResponse:
        throttle.unlock(form.user)
        response = super().form_valid(form)
        known_browsers.remember(self.request, form.user)
        return response


@login_not_required
@require_http_methods(["GET", "POST"])
def forgotten(request: HttpRequest) -> HttpResponse:
    """The answer is the same whether or not the log-in exists."""
    form = ForgottenForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        for user in form.users():
            if throttle.claim_mail(user):
                mail_link(user)
    context = {"form": form, "asked": form.is_valid(), "has_mail_server": has_mail_server()}
    return render(request, "registration/password_forgotten.html", context)


@require_POST
def own_language(request: HttpRequest) -> HttpResponse:
    driver = get_object_or_404(drivers_for(signed_in(request, Role.DRIVER)))
    form = LanguageForm(request.POST, instance=driver)
    if not form.is_valid():
        raise BadRequest
    driver.save(update_fields=["language"])
    return redirect("account")


@require_http_methods(["GET", "POST"])
def own_pin(request: HttpRequest) -> HttpResponse:
    user = signed_in(request, Role.DRIVER)
    driver = get_object_or_404(drivers_for(user))
    form = OwnPinForm(request)
    if form.is_valid():
        set_pin(driver, form.cleaned_data["pin"])
        driver.save(update_fields=PIN_FIELDS)
        messages.success(request, _("Your PIN is changed."))
        return redirect("account")
    return render(request, "registration/pin.html", {"form": form})
