"""One driver: their trend, checks, decisions and baselines."""

from heapq import nlargest
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from fitcheck.server.apps.audit.log import Act, record, record_view
from fitcheck.server.apps.audit.reading import viewers_of
from fitcheck.server.apps.checks.baselines import change_baseline
from fitcheck.server.apps.checks.forecasts import forecast_next
from fitcheck.server.apps.checks.models import Decision
from fitcheck.server.apps.checks.readiness.store import readiness_for
from fitcheck.server.apps.checks.summaries import baseline_lines
from fitcheck.server.apps.fleets.access import (
    drivers_for,
    may_change_baseline,
    may_decide,
    sees_physiology,
    signed_in,
)
from fitcheck.server.apps.fleets.models import Driver, User
from fitcheck.server.apps.fleets.pins import PIN_FIELDS, new_pin, pin_version, set_pin
from fitcheck.server.pages.checks.forms import BaselineChangeForm

TREND_CHECKS, PAGE_CHECKS, RECENT_DECISIONS, NEXT_SHIFTS = 60, 15, 5, 5


@require_safe
def driver_page(request: HttpRequest, driver_id: UUID) -> HttpResponse:
    user = signed_in(request)
    driver = get_object_or_404(drivers_for(user), pk=driver_id)
    return _page(request, user, driver, BaselineChangeForm(driver))


@require_POST
def change_driver_baseline(request: HttpRequest, driver_id: UUID) -> HttpResponse:
    user = signed_in(request)
    driver = get_object_or_404(drivers_for(user), pk=driver_id)
    if not may_change_baseline(user):
        raise PermissionDenied
    form = BaselineChangeForm(driver, request.POST)
    if not form.is_valid():
        return _page(request, user, driver, form)
    change_baseline(driver, form.cleaned_data["action"], form.cleaned_data["reason"], user)
    messages.success(request, _("Recorded. It applies from the driver's next check."))
    return redirect("driver", driver.pk)


@require_POST
def reset_pin(request: HttpRequest, driver_id: UUID) -> HttpResponse:
    user = signed_in(request)
    driver = get_object_or_404(drivers_for(user), pk=driver_id)
    if not may_decide(user):
        raise PermissionDenied
    pin, before = new_pin(), driver.pin_hash
    # The form names the PIN that it replaces, so that reloading the page cannot undo the one just given out.
    is_current = request.POST.get("version", pin_version(driver)) == pin_version(driver)
    set_pin(driver, pin)
    with transaction.atomic():
        same = Driver.objects.filter(pk=driver.pk, pin_hash=before)
        if is_current and same.update(**{name: getattr(driver, name) for name in PIN_FIELDS}):
            record(user, Act.CHANGED_LOGIN, driver=driver, new=["pin"])
            return render(request, "checks/new_pin.html", {"driver": driver, "pin": pin})
    messages.warning(request, _("The PIN has just been changed, so no other was made."))
    return redirect("driver", driver.pk)


def _page(request: HttpRequest, user: User, driver: Driver, form: BaselineChangeForm) -> HttpResponse:
    checks = driver.checks.select_related("verdict").defer("measurements", "verdict__context")
    # Sorted in Python: with ORDER BY and LIMIT, PostgreSQL would scan the whole fleet's decisions.
    decisions = Decision.objects.filter(duty_check__driver=driver).order_by()
    is_own, sees_reasons = driver.user_id == user.pk, sees_physiology(user, driver)
    if sees_reasons and driver.baseline_changes.exists():  # their reasons may be health data
        record_view(user, driver)
    context = {
        "driver": driver,
        "is_own": is_own,
        "pin_version": pin_version(driver) if may_decide(user) and driver.active else None,
        "shifts": forecast_next(driver, NEXT_SHIFTS),
        "viewers": viewers_of(driver) if is_own else None,
        "readiness": readiness_for(driver),
        "trend": list(checks.filter(verdict__isnull=False)[:TREND_CHECKS]),
        "checks": Paginator(checks.prefetch_related("decisions"), PAGE_CHECKS).get_page(
            request.GET.get("page")
        ),
        "decisions": nlargest(RECENT_DECISIONS, decisions, key=lambda decision: decision.created_at),
        "baselines": baseline_lines(driver),
        "baseline_form": form if may_change_baseline(user) else None,
        "sees_physiology": sees_reasons,
    }
    return render(request, "checks/driver.html", context)
