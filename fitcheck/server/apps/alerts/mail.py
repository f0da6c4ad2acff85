"""Who hears of a flag, and what they are told. Mail is not private, so it names no driver and no verdict."""

from django.conf import settings
from django.core.exceptions import ValidationError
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


def compose(check: Check) -> tuple[str, str]:
    """The subject and the body. Without FITCHECK_URL there is no link, but the flag is still worth a mail."""
    depot = check.driver.depot
    name = " ".join(depot.name.split())  # a line break would end the header
    context = {
        "depot": name,
        "time": check.at.astimezone(depot.zone).strftime("%H:%M"),
        "link": settings.PUBLIC_URL and settings.PUBLIC_URL + reverse("check", args=[check.pk]),
    }
    subject = _("FitCheck: a check at %(depot)s needs your attention") % {"depot": name}
    return subject, render_to_string("alerts/flag.txt", context)


def _has_address(user: User) -> bool:
    try:
        validate_email(user.email)
    except ValidationError:
        return False
    return True
