from uuid import UUID

from django.conf import settings
from django.contrib import messages
from django.core.exceptions import PermissionDenied, ValidationError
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
from fitcheck.server.apps.privacy import erasure, retention, staff_erasure
from fitcheck.server.apps.privacy.download import archive
from fitcheck.server.apps.privacy.models import Retention
from fitcheck.server.pages.office.editing import posted
from fitcheck.server.pages.privacy.forms import EraseForm, EraseStaffForm, RetentionForm


@require_http_methods(["GET", "POST"])
def retention_page(request: HttpRequest) -> HttpResponse:
    admin = signed_in(request, Role.ADMIN)
    form = RetentionForm(posted(request), instance=Retention.of(admin.fleet))
    if not form.is_valid():
        periods = {"fixed": retention.FIXED_PERIODS, "audit_days": settings.AUDIT_DAYS}
        return render(request, "privacy/retention.html", {"form": form, **periods})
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


@require_http_methods(["GET", "POST"])
def erase_staff(request: HttpRequest, user_id: UUID) -> HttpResponse:
    admin = signed_in(request, Role.ADMIN)
    person = get_object_or_404(admin.fleet.users.exclude(role=Role.DRIVER), pk=user_id)
    form = EraseStaffForm(person, posted(request))
    if form.is_valid():
        try:
            staff_erasure.erase_staff(person, admin, keep_name=form.cleaned_data["keep_name"])
        except ValidationError as refusal:
            form.add_error(None, refusal)
        else:
            messages.success(request, _("The log-in is erased."))
            return redirect("staff")
    context = {
        "form": form,
        "person": person,
        "decisions": person.decisions.count(),
        "baseline_changes": staff_erasure.baseline_changes_by(person).count(),
        "promotions": staff_erasure.promotions_by(person).count(),
    }
    return render(request, "privacy/erase_staff.html", context)
