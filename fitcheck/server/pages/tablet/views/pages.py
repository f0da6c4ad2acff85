"""The pages: pairing, the tablet's own, and the same flow on a driver's phone."""

from typing import Any

from django.contrib.auth import logout
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_safe

from fitcheck.recordings import MAX_BYTES
from fitcheck.server.apps.accounts import badges, pairing
from fitcheck.server.apps.checks.scale import KSS_WORDINGS
from fitcheck.server.apps.fleets.access import signed_in
from fitcheck.server.apps.fleets.models import Fleet, Role
from fitcheck.server.pages.tablet import cookies
from fitcheck.server.pages.tablet.forms import PairingForm


@login_not_required
@require_http_methods(["GET", "HEAD", "POST"])
def pair(request: HttpRequest) -> HttpResponse:
    """Only a POST spends the code, because scanner apps and link previews open a link on their own."""
    posted = request.method == "POST"
    form = PairingForm(request.POST if posted else request.GET if "code" in request.GET else None)
    tablet = None
    if form.is_valid():
        code = form.cleaned_data["code"]
        if posted and (secret := pairing.pair(code)):
            logout(request)  # or the next driver would have the admin's session
            return cookies.remember(redirect("tablet"), secret)
        tablet = pairing.awaiting(code).select_related("depot__fleet").first()
        if tablet is None:
            form.add_error("code", _("This code is wrong, used or out of date. Ask an admin for a new one."))
    context = {"form": form, "awaiting": tablet, "tablet": cookies.working_tablet(request)}
    return render(request, "tablet/pair.html", context)


@login_not_required
@require_safe
def start(request: HttpRequest) -> HttpResponse:
    tablet = cookies.tablet_of(request)
    if tablet is None:
        return redirect("tablet-pair")
    if tablet.revoked_at:
        return render(request, "tablet/revoked.html", status=403)
    context = {
        **_flow(tablet.depot.fleet),
        "tablet": tablet,
        "now": timezone.now(),
        "pin_tries": badges.PIN_TRIES,
        "lock_minutes": badges.LOCK_MINUTES,
    }
    return render(request, "tablet/tablet.html", context)


@require_safe
def guided_check(request: HttpRequest) -> HttpResponse:
    return render(request, "tablet/phone.html", _flow(signed_in(request, Role.DRIVER).fleet))


def _flow(fleet: Fleet) -> dict[str, Any]:
    return {
        "fleet": fleet,
        "kss_wordings": KSS_WORDINGS,
        "max_bytes": MAX_BYTES,
        "sensors": fleet.policy.sensors,
    }
