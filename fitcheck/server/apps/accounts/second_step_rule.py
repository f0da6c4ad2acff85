"""A fleet's rule that its staff use the second step."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Exists, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _
from django_otp.plugins.otp_totp.models import TOTPDevice

from fitcheck.server.apps.accounts import totp
from fitcheck.server.apps.accounts.models import SecondStepRule
from fitcheck.server.apps.audit.log import Act, record
from fitcheck.server.apps.fleets.models import Role, User

OPEN_ROUTES = ("two-factor-on", "logout")


def applies_to(user: User) -> bool:
    return user.role != Role.DRIVER and _rule_in_force(user).exists()


@transaction.atomic
def set_required(admin: User, required: bool) -> None:
    if required and not totp.is_on(admin):
        raise ValidationError(_("First turn on two-step sign-in for yourself, under Your account."))
    SecondStepRule.objects.get_or_create(fleet=admin.fleet)
    if SecondStepRule.objects.filter(fleet=admin.fleet, required=not required).update(required=required):
        record(admin, Act.CHANGED_SIGN_IN, second_step="required" if required else "optional")


class RequireSecondStep(MiddlewareMixin):
    """Staff who lack a required second step can set it up or sign out, and nothing else."""

    def process_view(self, request: HttpRequest, view: Any, *_: Any) -> HttpResponse | None:
        route = request.resolver_match.view_name if request.resolver_match else None
        if route in OPEN_ROUTES or not getattr(view, "login_required", True):
            return None
        user = request.user
        if not isinstance(user, User) or user.role == Role.DRIVER:
            return None
        has_it = Exists(TOTPDevice.objects.filter(user=user))
        lacking = _rule_in_force(user).filter(~has_it).exists()
        return redirect("two-factor-on") if lacking else None


def _rule_in_force(user: User) -> QuerySet[SecondStepRule]:
    return SecondStepRule.objects.filter(fleet_id=user.fleet_id, required=True)
