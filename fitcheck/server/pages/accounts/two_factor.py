"""The pages that turn two-step sign-in on and off."""

from base64 import b32encode
from textwrap import wrap
from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST

from fitcheck.server.apps.accounts import second_step_rule, totp
from fitcheck.server.apps.accounts.models import Authenticator
from fitcheck.server.apps.accounts.sessions import end_sessions
from fitcheck.server.apps.audit.log import Act, record
from fitcheck.server.apps.encryption import uses_current_key
from fitcheck.server.apps.fleets.access import signed_in
from fitcheck.server.apps.fleets.models import Role, User
from fitcheck.server.pages.accounts.forms import EnrolForm, OwnPasswordForm
from fitcheck.server.pages.qr_codes import qr_code

OFFERED_KEY = "offered_encrypted_key"


@require_http_methods(["GET", "POST"])
def turn_on(request: HttpRequest) -> HttpResponse:
    user = signed_in(request, Role.ADMIN, Role.MANAGER, Role.REVIEWER)
    if totp.is_on(user):
        return redirect("account")
    device = _offered_device(request, user)
    form = EnrolForm(request, device)
    if form.is_valid():
        with transaction.atomic():
            codes = totp.turn_on(device)
            end_sessions(user, but=request.session.session_key)
            record(user, Act.CHANGED_SECOND_FACTOR, subject=user, change="turned_on")
        del request.session[OFFERED_KEY]
        return render(request, "registration/recovery_codes.html", {"codes": codes})
    picture = qr_code(device.config_url)
    key = " ".join(wrap(b32encode(device.bin_key).decode(), 4))
    context = {
        "form": form,
        "qr": picture,
        "key": key,
        "required": second_step_rule.applies_to(user),
    }
    return render(request, "registration/two_factor_on.html", context)


def _offered_device(request: HttpRequest, user: User) -> Authenticator:
    """The same on each visit, so that a wrong code needs no new scan. The session holds its key encrypted."""
    device = Authenticator(user=user, encrypted_key=request.session.get(OFFERED_KEY, ""))
    if not uses_current_key(device.encrypted_key, device.encryption_purpose):
        device = Authenticator.with_new_key(user)
        request.session[OFFERED_KEY] = device.encrypted_key
    return device


@require_http_methods(["GET", "POST"])
def turn_off(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    if not totp.is_on(user):
        return redirect("account")
    form = OwnPasswordForm(request)
    if not form.is_valid():
        return render(request, "registration/two_factor_off.html", {"form": form})
    with transaction.atomic():
        totp.turn_off(user)
        record(user, Act.CHANGED_SECOND_FACTOR, subject=user, change="turned_off")
    messages.success(request, _("Two-step sign-in is off."))
    return redirect("account")


@require_POST
@transaction.atomic
def reset(request: HttpRequest, user_id: UUID) -> HttpResponse:
    """Turn off two-step sign-in for a colleague who lost their phone. One's own needs the password."""
    admin = signed_in(request, Role.ADMIN)
    person = get_object_or_404(admin.fleet.users.exclude(role=Role.DRIVER), pk=user_id)
    if person == admin:
        return redirect("two-factor-off")
    if totp.turn_off(person):
        end_sessions(person)
        record(admin, Act.CHANGED_SECOND_FACTOR, subject=person, change="reset")
    messages.success(request, _("Two-step sign-in is off for %(name)s.") % {"name": person.name})
    return redirect("staff-edit", person.pk)
