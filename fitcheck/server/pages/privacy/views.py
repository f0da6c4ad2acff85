from uuid import UUID

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_GET, require_http_methods

from fitcheck.server.apps.audit.log import Act, changes, record
from fitcheck.server.apps.checks.models import Upload
from fitcheck.server.apps.fleets.access import drivers_for, sees_physiology, signed_in
from fitcheck.server.apps.fleets.models import Role
from fitcheck.server.apps.privacy import erasure, retention
from fitcheck.server.apps.privacy.download import archive
from fitcheck.server.apps.privacy.models import Retention
from fitcheck.server.pages.office.editing import posted
from fitcheck.server.pages.privacy.forms import EraseForm, RetentionForm


@require_http_methods(["GET", "POST"])
def retention_page(request: HttpRequest) -> HttpResponse:
    admin = signed_in(request, Role.ADMIN)
    form = RetentionForm(posted(request), instance=Retention.of(admin.fleet))
    if not form.is_valid():
        return render(request, "privacy/retention.html", {"form": form, "fixed": retention.FIXED_PERIODS})
    if form.shortens and "confirmed" not in request.POST:
        now = timezone.now()
        context = {
            "form": form,
            "recordings": retention.expired_recordings(form.instance, now).count()
            + retention.drives_with_expired_intervals(form.instance, now).count(),
            "checks": retention.expired_checks(form.instance, now).count(),
            "drives": retention.expired_drives(form.instance, now).count(),
        }
        return render(request, "privacy/shorten.html", context)
    if changed := changes(form.initial, form.cleaned_data):
        with transaction.atomic():
            form.save()
            record(admin, Act.CHANGED_RETENTION, **changed)
    messages.success(request, _("The periods are saved. Anything older is deleted within the hour."))
    return redirect("retention")


@require_GET
def download(request: HttpRequest, driver_id: UUID) -> StreamingHttpResponse:
    user = signed_in(request)
    driver = get_object_or_404(drivers_for(user), pk=driver_id)
    if not sees_physiology(user, driver):
        raise PermissionDenied
    record(user, Act.DOWNLOADED_DRIVER, driver=driver)
    name = f"fitcheck-{timezone.localdate(timezone=driver.depot.zone)}-{driver.pk}.zip"
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return StreamingHttpResponse(archive(driver), content_type="application/zip", headers=headers)


@require_http_methods(["GET", "POST"])
def erase(request: HttpRequest, driver_id: UUID) -> HttpResponse:
    admin = signed_in(request, Role.ADMIN)
    driver = get_object_or_404(drivers_for(admin), pk=driver_id)
    form = EraseForm(driver, posted(request))
    if form.is_valid():
        erasure.erase(driver, by=admin)
        messages.success(request, _("The driver is erased."))  # no name: a message is stored until shown
        return redirect("drivers")
    context = {
        "form": form,
        "driver": driver,
        "checks": driver.checks.count(),
        "recordings": Upload.objects.filter(duty_check__driver=driver).count(),
        "shifts": driver.shifts.count(),
    }
    return render(request, "privacy/erase.html", context)
