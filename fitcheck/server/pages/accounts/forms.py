from typing import Any

from django import forms
from django.contrib.auth import authenticate
from django.contrib.auth.forms import AuthenticationForm, PasswordChangeForm
from django.core.exceptions import ValidationError
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from fitcheck.server.apps.accounts import sessions, totp
from fitcheck.server.apps.accounts.models import Authenticator
from fitcheck.server.apps.accounts.sso.identities import is_linked
from fitcheck.server.apps.accounts.usernames import find_user
from fitcheck.server.apps.fleets.access import signed_in
from fitcheck.server.apps.fleets.models import User
from fitcheck.server.apps.fleets.pins import validate_pin


class SignInForm(AuthenticationForm):
    error_messages = {
        **AuthenticationForm.error_messages,
        "invalid_login": _("The user name or the password is wrong."),
    }

    def clean_username(self) -> str:
        """Ignores case, since a phone's keyboard starts with a capital."""
        typed: str = self.cleaned_data["username"]
        user = find_user(typed)
        return user.username if user else typed


class ForgottenForm(forms.Form):
    who = forms.CharField(
        label=_("User name or e-mail"),
        max_length=254,
        widget=forms.TextInput(attrs={"autocomplete": "username", "autocapitalize": "none"}),
    )

    def users(self) -> set[User]:
        who = self.cleaned_data["who"]
        found = {find_user(who), *User.objects.filter(email__iexact=who)}
        active = {user for user in found if user and user.is_active}
        # Someone who has only single sign-on must not get round the provider by way of their mailbox.
        return {user for user in active if user.has_usable_password() or not is_linked(user)}


def confirm_password(request: HttpRequest, password: str) -> None:
    """Counted like a sign-in, or an unattended screen would allow any number of guesses."""
    if authenticate(request, username=request.user.get_username(), password=password) is None:
        raise ValidationError(_("This is not your password."))


class NewPasswordForm(PasswordChangeForm):
    def __init__(self, request: HttpRequest, **options: Any) -> None:
        super().__init__(**options)
        self.request = request

    def clean_old_password(self) -> str:
        password: str = self.cleaned_data["old_password"]
        confirm_password(self.request, password)
        return password


class OwnPasswordForm(forms.Form):
    password = forms.CharField(
        label=_("Your password"),
        strip=False,
        widget=forms.PasswordInput(attrs={"autocomplete": "current-password"}),
    )

    def __init__(self, request: HttpRequest) -> None:
        super().__init__(request.POST if request.method == "POST" else None)
        self.request = request
        if not signed_in(request).has_usable_password():
            del self.fields["password"]

    def clean(self) -> None:
        if "password" not in self.fields and not sessions.is_fresh(self.request):
            raise ValidationError(_("To show that it is you, sign out and in again. Then come back here."))

    def clean_password(self) -> None:
        confirm_password(self.request, self.cleaned_data["password"])


class EnrolForm(OwnPasswordForm):
    code = forms.CharField(
        label=_("The six digits that the app shows"),
        max_length=20,
        widget=forms.TextInput(attrs={"autocomplete": "one-time-code", "inputmode": "numeric"}),
    )

    def __init__(self, request: HttpRequest, device: Authenticator) -> None:
        super().__init__(request)
        self.device = device

    def clean_code(self) -> None:
        if not totp.verify_enrolment(self.device, self.cleaned_data["code"]):
            raise ValidationError(_("This code is wrong. Check that the phone's clock is right."))


class CodeForm(forms.Form):
    code = forms.CharField(
        label=_("Code"),
        help_text=_("The six digits in your authenticator app, or a recovery code."),
        max_length=40,
        widget=forms.TextInput(
            attrs={"autocomplete": "one-time-code", "autocapitalize": "none", "autofocus": True}
        ),
    )

    def __init__(self, user: User, data: Any) -> None:
        super().__init__(data)
        self.user, self.recovered = user, False

    def clean_code(self) -> None:
        self.recovered = totp.use_code(self.user, self.cleaned_data["code"])


class OwnPinForm(OwnPasswordForm):
    DIGITS = forms.PasswordInput(attrs={"inputmode": "numeric", "autocomplete": "off"})

    pin = forms.CharField(
        label=_("New PIN"), help_text=_("Four to eight digits."), validators=[validate_pin], widget=DIGITS
    )
    again = forms.CharField(label=_("The same PIN again"), widget=DIGITS)

    def clean_again(self) -> None:
        if "pin" in self.cleaned_data and self.cleaned_data["pin"] != self.cleaned_data["again"]:
            raise ValidationError(_("The two PINs differ."))
