"""Signing in. With two steps, the password alone signs nobody in, so no page can skip the second."""

from time import time
from typing import Any

from django.contrib import messages
from django.contrib.auth import login, logout
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import AuthenticationForm
from django.contrib.auth.views import LoginView
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import redirect, render
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from fitcheck.server.apps.accounts import sessions, totp
from fitcheck.server.apps.accounts.models import Provider
from fitcheck.server.apps.audit.log import Act, record
from fitcheck.server.apps.fleets.models import User
from fitcheck.server.pages.accounts.forms import CodeForm, SignInForm

BACKEND = "django.contrib.auth.backends.ModelBackend"
PENDING_LOGIN = "halfway"
PENDING_LOGIN_S = 600  # time enough to fetch a phone


class SignIn(LoginView):
    authentication_form = SignInForm

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        ended = sessions.ENDED in self.request.session
        return super().get_context_data(ended=ended, offers_sso=Provider.objects.exists(), **context)

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        user: Any = form.get_user()
        return pass_first_step(self.request, user, self.get_success_url())


def pass_first_step(request: HttpRequest, user: User, next_url: str) -> HttpResponse:
    """A password or the fleet's provider has vouched for `user`. Sign them in, or ask for their code."""
    if not totp.is_on(user):
        login(request, user, BACKEND)
        return HttpResponseRedirect(next_url)
    logout(request)
    request.session[PENDING_LOGIN] = {
        "user": str(user.pk),
        "password": user.get_session_auth_hash(),
        "until": time() + PENDING_LOGIN_S,
        "next": next_url,
    }
    return redirect("login-code")


@login_not_required
@require_http_methods(["GET", "POST"])
def second_step(request: HttpRequest) -> HttpResponse:
    pending = request.session.get(PENDING_LOGIN)
    user = _pending_user(pending) if pending else None
    if user is None:
        if request.session.pop(PENDING_LOGIN, None):
            messages.info(request, _("This sign-in is out of date. Start again."))
        return redirect("login")
    form = CodeForm(user, request.POST if request.method == "POST" else None)
    if not form.is_valid():
        return render(request, "registration/code.html", {"form": form})
    pending = request.session.pop(PENDING_LOGIN)
    login(request, user, BACKEND)
    if form.recovered:
        record(user, Act.CHANGED_SECOND_FACTOR, subject=user, change="used_recovery_code")
        message = _("That recovery code is now used. Codes left: %(count)d.")
        messages.warning(request, message % {"count": totp.recovery_codes_left(user)})
    return HttpResponseRedirect(pending["next"])


def _pending_user(pending: dict[str, Any]) -> User | None:
    """The person who gave their password, unless something has changed since."""
    user = User.objects.filter(pk=pending["user"], is_active=True).first()
    if user is None or time() > pending["until"] or not totp.is_on(user):
        return None
    return user if constant_time_compare(user.get_session_auth_hash(), pending["password"]) else None
