"""Who hears of a flag, and what they are told. Mail is not private, so it names no driver and no verdict."""

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.mail import EmailMessage
from django.core.validators import validate_email
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext as _

from fitcheck.server.apps.checks.models import Check
from fitcheck.server.apps.fleets.models import Depot, Role, User


def recipients(depot: Depot) -> list[User]:
    """The depot's managers, or the fleet's admins when no manager can be reached."""
    staff = User.objects.filter(fleet=depot.fleet_id, is_active=True)
    managers = [user for user in staff.filter(role=Role.MANAGER, depots=depot) if _has_address(user)]
    return managers or [user for user in staff.filter(role=Role.ADMIN) if _has_address(user)]


def compose(check: Check, user: User) -> EmailMessage:
    depot = check.driver.depot
    name = " ".join(depot.name.split())  # a line break would end the header
    context = {
        "depot": name,
        "time": check.at.astimezone(depot.zone).strftime("%H:%M"),
        "link": settings.PUBLIC_URL + reverse("check", args=[check.pk]),
    }
    return EmailMessage(
        subject=_("FitCheck: a check at %(depot)s needs your attention") % {"depot": name},
        body=render_to_string("alerts/flag.txt", context),
        to=[user.email],
        headers={"Auto-Submitted": "auto-generated"},  # RFC 3834: no out-of-office replies
    )


def _has_address(user: User) -> bool:
    try:
        validate_email(user.email)
    except ValidationError:
        return False
    return True
