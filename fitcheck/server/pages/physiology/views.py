from typing import Any
from uuid import UUID

from django.core.exceptions import PermissionDenied
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_safe

from fitcheck.server.apps.audit.log import record_view
from fitcheck.server.apps.checks.models import Check, Upload
from fitcheck.server.apps.fleets.access import sees_physiology, signed_in
from fitcheck.server.pages.checks.access import visible_check
from fitcheck.server.pages.physiology.elapsed import elapsed
from fitcheck.server.pages.physiology.readings import baseline_words, reading_groups
from fitcheck.server.pages.physiology.signals import signals_of
from fitcheck.sleepiness import Context


@require_safe
@gzip_page
def physiology_page(request: HttpRequest, check_id: UUID) -> HttpResponse:
    user = signed_in(request)
    check = visible_check(user, check_id)
    if not sees_physiology(user, check.driver):
        raise PermissionDenied
    context = {"check": check, **_neighbours(check)}
    # Open only a file that a worker has already measured: any other may be one that crashed the worker.
    if check.measurements and hasattr(check, "verdict"):
        record_view(user, check.driver, check)
        context |= _measured(check, check.measurements)
    return render(request, "physiology/page.html", context)


def _measured(check: Check, stored: dict[str, Any]) -> dict[str, Any]:
    upload = Upload.objects.filter(duty_check=check).first()
    baseline = Context.from_json(check.verdict.context).heart
    return {
        "measured": stored,
        "length": elapsed(stored.get("duration_s") or 0),
        "window": [elapsed(edge_s) for edge_s in stored.get("window_s") or ()],
        "deleted": upload is None,
        "signals": signals_of(upload, stored) if upload else None,
        "groups": reading_groups(stored, baseline),
        "baseline": baseline_words(baseline),
    }


def _neighbours(check: Check) -> dict[str, Any]:
    """The ids of the driver's checks with a recording just before and after this one."""
    others = check.driver.checks.filter(measurements__isnull=False).exclude(pk=check.pk)
    before = Q(at__lt=check.at) | Q(at=check.at, received_at__lt=check.received_at)
    return {
        "earlier": others.filter(before).values_list("pk", flat=True).first(),
        "later": others.exclude(before).values_list("pk", flat=True).last(),
    }
