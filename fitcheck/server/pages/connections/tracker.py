"""A driver's own page for their sleep tracker."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from fitcheck.server.apps.checks.trackers import set_tracker_declined
from fitcheck.server.apps.connections import tracker_links
from fitcheck.server.apps.connections.models import TrackerLink
from fitcheck.server.apps.connections.services.http import ServiceError
from fitcheck.server.apps.errors import RefusedError
from fitcheck.server.apps.fleets.access import drivers_for, signed_in
from fitcheck.server.apps.fleets.models import Driver, Role
from fitcheck.server.apps.privacy.retention import TRACKER_DAYS
from fitcheck.server.pages.office.editing import link_to_show

SLEEPS_SHOWN = 5


@require_safe
def tracker_page(request: HttpRequest) -> HttpResponse:
    driver = _own(request)
    service = tracker_links.tracker_service(driver)
    providers = service.providers if service else {}
    link = TrackerLink.objects.filter(driver=driver).first()
    context = {
        "driver": driver,
        "providers": sorted(providers.items()),
        "link": link,
        "make": link and providers.get(link.provider, link.provider),
        "sleeps": driver.tracker_periods.filter(asleep=True).order_by("-end")[:SLEEPS_SHOWN],
        "days": TRACKER_DAYS,
    }
    return render(request, "connections/tracker.html", context)


@require_POST
def link(request: HttpRequest) -> HttpResponse:
    driver, back_to = _own(request), link_to_show(request, reverse("tracker-linked"))
    try:
        url = tracker_links.link(driver, request.POST.get("provider", ""), back_to)
    except RefusedError as refusal:
        messages.error(request, refusal.message)
    except ServiceError:
        messages.error(request, _("The tracker service is not answering. Try again later."))
    else:
        # A page and not a redirect: the content security policy lets no form lead to another site.
        return render(request, "connections/consent.html", {"url": url})
    return redirect("tracker")


@require_safe
def linked(request: HttpRequest) -> HttpResponse:
    """Where the tracker's maker sends the driver back to. The sync finds out whether they agreed."""
    tracker_links.sync_soon(_own(request))
    messages.success(request, _("If you agreed, your sleep will show here within a few minutes."))
    return redirect("tracker")


@require_POST
def unlink(request: HttpRequest) -> HttpResponse:
    tracker_links.unlink(_own(request))
    messages.success(request, _("Your tracker is unlinked, and its stored times are deleted."))
    return redirect("tracker")


@require_POST
def decline(request: HttpRequest) -> HttpResponse:
    tracker_links.decline(_own(request))
    messages.success(request, _("No tracker will be used, and the stored times are deleted."))
    return redirect("tracker")


@require_POST
def allow(request: HttpRequest) -> HttpResponse:
    set_tracker_declined(_own(request), False)
    messages.success(request, _("A tracker can be used again."))
    return redirect("tracker")


def _own(request: HttpRequest) -> Driver:
    return get_object_or_404(drivers_for(signed_in(request, Role.DRIVER)))
