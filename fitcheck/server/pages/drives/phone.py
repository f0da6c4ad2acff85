"""The phone in the cab, and the two requests that its script makes (js/drive/)."""

import json
from datetime import timedelta
from typing import Any
from uuid import UUID

from django.db import transaction
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.csrf import ensure_csrf_cookie
from django.views.decorators.http import require_POST, require_safe

from fitcheck.server.apps.accounts.sessions import hold_for_drive, release_from_drive
from fitcheck.server.apps.drives import intake, switch
from fitcheck.server.apps.drives.models import BULKY, Drive
from fitcheck.server.apps.errors import RefusedError
from fitcheck.server.apps.fleets.access import drivers_for, signed_in
from fitcheck.server.apps.fleets.models import Driver, Role

MOST_CHUNKS = 100  # in one request
LEAD_IN_S = 1200  # the demo's drive begins in the past, so that nobody has to wait while it learns
FILLING_S = 180  # a drive begins without signal, until the detector's first window is full


@require_safe
@ensure_csrf_cookie
def driving(request: HttpRequest) -> HttpResponse:
    driver = _own_driver(request)
    context = {"driver": driver, "on": switch.is_on(driver.fleet), "lead_in_s": LEAD_IN_S}
    return render(request, "drives/driving.html", context)


@require_POST
def start(request: HttpRequest) -> HttpResponse:
    driver, simulated = _own_driver(request), request.POST.get("simulated") == "true"
    if simulated and not driver.fleet.is_demo:
        return JsonResponse({"refusal": _("The simulated strap is only for the demo.")}, status=400)
    try:
        drive = intake.open_drive(driver, timezone.now() - timedelta(seconds=LEAD_IN_S * simulated))
    except RefusedError as refusal:
        return JsonResponse({"refusal": refusal.message}, status=400)
    hold_for_drive(request, drive.started_at)
    urls = {
        "sync_url": reverse("driving-sync", args=[drive.pk]),
        "page_url": reverse("drive", args=[drive.pk]),
    }
    return JsonResponse(urls, status=201)


@require_POST
def sync(request: HttpRequest, drive_id: UUID) -> HttpResponse:
    """Take `chunks`, close the drive if `total` is given, and say what has been found so far."""
    driver = _own_driver(request)
    drive = driver.drives.defer(*BULKY).filter(pk=drive_id).first()
    if drive is None:
        # The phone keeps its chunks if this is only somebody else's log-in.
        return JsonResponse({"refusal": _("This drive has been deleted."), "driver": driver.pk}, status=404)
    try:
        chunks, total = _read(request)
        _store(drive, chunks)
        if total is not None:
            intake.close_drive(drive, total)
    except RefusedError as refusal:
        return JsonResponse({"refusal": refusal.message, "driver": driver.pk}, status=400)
    if total is None:
        hold_for_drive(request, drive.started_at)  # also for a driver who has signed in again
    else:
        release_from_drive(request)
    return JsonResponse({"news": _news(drive)})


def _own_driver(request: HttpRequest) -> Driver:
    return get_object_or_404(drivers_for(signed_in(request, Role.DRIVER)).select_related("fleet", "depot"))


def _read(request: HttpRequest) -> tuple[list[dict[str, Any]], int | None]:
    """Parse the request, checking only its shape. `intake` validates the values."""
    try:
        chunks = json.loads(request.POST.get("chunks", "[]"))
        total = int(request.POST["total"]) if "total" in request.POST else None
    except (ValueError, RecursionError):
        chunks = total = None
    if isinstance(chunks, list) and len(chunks) <= MOST_CHUNKS and all(isinstance(c, dict) for c in chunks):
        return chunks, total
    raise RefusedError("chunks", _("What this phone sent could not be read. Start a new drive."))


def _store(drive: Drive, chunks: list[Any]) -> None:
    """A backlog takes one commit. What came before a refused chunk is kept."""
    refused = None
    with transaction.atomic():
        try:
            for each in chunks:
                number, rr_ms, start_s = map(each.get, ("number", "rr_ms", "start_s"))
                intake.add_chunk(drive, number, rr_ms, start_s, bool(each.get("after_gap")))
        except RefusedError as refusal:
            refused = refusal
    if refused:
        raise refused


def _news(drive: Drive) -> dict[str, Any]:
    found = Drive.objects.values_list("duration_s", "no_signal", "trace__0")
    analysed_s, spans, first_score = found.get(pk=drive.pk)
    lost_from_s, lost_to_s = spans[-1] if spans else (0, -1)
    filling = lost_from_s == 0 and analysed_s < FILLING_S
    return {
        "analysed_s": analysed_s,
        "no_signal": lost_to_s >= analysed_s and not filling,
        "judging": first_score is not None and lost_to_s < analysed_s,
        "episode": drive.episodes.values("id", "end_s").last(),
    }
