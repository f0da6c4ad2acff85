"""One drive, and a driver's list of them."""

from uuid import UUID

from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.views.decorators.http import require_safe

from fitcheck.server.apps.audit.log import record_view
from fitcheck.server.apps.drives.models import BULKY, Drive, DriveStatus
from fitcheck.server.apps.fleets.access import drivers_for, sees_physiology, signed_in
from fitcheck.server.apps.fleets.models import Driver
from fitcheck.server.pages.drives.board import SILENT_AFTER
from fitcheck.server.pages.drives.timeline import timeline_of

PAGE_DRIVES = 25


@require_safe
def drive_page(request: HttpRequest, drive_id: UUID) -> HttpResponse:
    user = signed_in(request)
    drives = Drive.objects.filter(driver__in=drivers_for(user)).defer("profile", "learned")
    drive = get_object_or_404(drives.select_related("driver", "depot", "duty_check__verdict"), pk=drive_id)
    with_levels = bool(drive.trace) and sees_physiology(user, drive.driver)
    if with_levels:
        record_view(user, drive.driver, drive)
    episodes = list(drive.episodes.all())
    context = {
        "drive": drive,
        "episodes": episodes,
        "timeline": timeline_of(drive, episodes, with_levels=with_levels),
        "verdict": getattr(drive.duty_check, "verdict", None),
        "changing": drive.status in (DriveStatus.OPEN, DriveStatus.ANALYSING),
        "silent": drive.is_open and timezone.now() - drive.heard_at > SILENT_AFTER,
    }
    return render(request, "drives/drive.html", context)


@require_safe
def drives_page(request: HttpRequest, driver_id: UUID) -> HttpResponse:
    driver = get_object_or_404(drivers_for(signed_in(request)), pk=driver_id)
    page = Paginator(listed(driver), PAGE_DRIVES).get_page(request.GET.get("page"))
    return render(request, "drives/drives.html", {"driver": driver, "page": page})


def listed(driver: Driver) -> QuerySet[Drive]:
    return driver.drives.defer(*BULKY).prefetch_related("episodes")
