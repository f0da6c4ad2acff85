"""A depot's drivers, those who need attention first."""

import hashlib
from dataclasses import dataclass
from datetime import datetime
from uuid import UUID

from django.core.paginator import Page, Paginator
from django.http import HttpRequest, HttpResponse, HttpResponseNotModified
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.views.decorators.http import require_safe

from fitcheck.server.apps.checks.models import Comment
from fitcheck.server.apps.checks.placing import Group
from fitcheck.server.apps.checks.readiness import Readiness, readiness_of
from fitcheck.server.apps.fleets.access import depots_for, may_decide, signed_in
from fitcheck.server.apps.fleets.models import Depot, User
from fitcheck.server.pages.board import OVERVIEW_ROWS, PAGE_ROWS
from fitcheck.server.pages.board.census import Census, Entry, take_census
from fitcheck.server.pages.drives.board import panel as drives_panel

QUICKEST_POLL_MS, POLL_MS_PER_DRIVER = 3000, 1.5  # so that an open board costs the same share at any size
LOOKS = {  # tone and icon
    Group.DECIDE: ("unfit", "caution"),
    Group.DUE: ("caution", "clock"),
    Group.HELD: ("inconclusive", "minus"),
    Group.UNCHECKED: ("neutral", "clock"),
    Group.RETESTED: ("caution", "retry"),
    Group.READY: ("fit", "fit"),
}


@dataclass(frozen=True)
class Section:
    group: Group
    page: "Page[Entry]"
    rows: list[tuple[Readiness, datetime | None]]  # with the start of a shift that needs a check


@require_safe
def board(request: HttpRequest, depot_id: UUID) -> HttpResponse:
    user = signed_in(request)
    depot = get_object_or_404(depots_for(user).select_related("fleet"), pk=depot_id)
    return _page(request, user, depot, take_census(depot))


def _page(request: HttpRequest, user: User, depot: Depot, census: Census) -> HttpResponse:
    search = request.GET.get("q", "").strip()[:200]
    chosen = next((group for group in Group if group == request.GET.get("show")), None)
    if chosen:
        pages = {
            chosen: Paginator(census.search(chosen, search), PAGE_ROWS).get_page(request.GET.get("page"))
        }
    else:
        pages = {group: Paginator(census.search(group, search), OVERVIEW_ROWS).page(1) for group in Group}
    # The tiles ignore the search, so that a forgotten one cannot hide a flag.
    tiles = [(group, len(census.groups[group]), *LOOKS[group]) for group in Group]
    shown = [entry for page in pages.values() for entry in page]
    panels = [drives] if (drives := drives_panel(depot)) else []

    # The minute brings in what the census does not see, such as a new comment.
    seen = (request.get_full_path(), timezone.now().strftime("%F %R"), tiles, shown, panels)
    version = f'"{hashlib.sha256(repr(seen).encode()).hexdigest()[:32]}"'
    if request.headers.get("If-None-Match") == version:
        return HttpResponseNotModified(headers={"ETag": version})

    drivers = depot.drivers.filter(pk__in=[entry.driver_id for entry in shown])
    rows = {row.driver.pk: row for row in readiness_of(drivers)}
    checks = [row.check.pk for row in rows.values() if row.check]
    context = {
        "depot": depot,
        "depots": depots_for(user),
        "tiles": tiles,
        "chosen": chosen,
        "search": search,
        "size": census.size,
        "to_decide": len(census.groups[Group.DECIDE]),
        "panels": panels,
        "urgent": len(census.groups[Group.DECIDE]) + sum(panel.urgent for panel in panels),
        "sections": [
            Section(
                group,
                page,
                [(rows[entry.driver_id], entry.due_at) for entry in page if entry.driver_id in rows],
            )
            for group, page in pages.items()
            if page.paginator.count
        ],
        "commented": set(Comment.objects.filter(duty_check__in=checks).values_list("duty_check", flat=True)),
        "now": timezone.now(),
        "may_decide": may_decide(user),
        "poll_ms": max(QUICKEST_POLL_MS, round(POLL_MS_PER_DRIVER * census.size)),
    }
    response = render(request, "checks/board.html", context)
    response.headers["ETag"] = version
    return response
