"""Drives on a driver's pages."""

from typing import Any

from django import template
from django.utils.translation import gettext as _

from fitcheck.server.apps.drives import switch
from fitcheck.server.apps.fleets.models import Driver
from fitcheck.server.pages.drives.drive import listed

register = template.Library()

LATEST_DRIVES = 5


@register.inclusion_tag("drives/latest.html")
def latest_drives(driver: Driver) -> dict[str, Any]:
    drives = list(listed(driver)[: LATEST_DRIVES + 1])
    return {"driver": driver, "drives": drives[:LATEST_DRIVES], "more": len(drives) > LATEST_DRIVES}


@register.inclusion_tag("drives/invitation.html")
def drive_invitation(driver: Driver) -> dict[str, Any]:
    offered = not driver.heart_exempt and switch.is_on(driver.fleet)
    return {"driver": driver, "offered": offered, "has_drives": offered and driver.drives.exists()}


@register.filter
def duration(seconds: float) -> str:
    if seconds < 59.5:
        return _("%d s") % round(seconds)
    hours, minutes = divmod(round(seconds / 60), 60)
    return _("%(h)d h %(min)d min") % {"h": hours, "min": minutes} if hours else _("%d min") % minutes
