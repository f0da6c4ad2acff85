"""The drivers of one depot or of all, those who need attention first."""

import hashlib
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django.core.paginator import Page, Paginator
from django.db.models import Count, Q, QuerySet
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseNotModified
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from fitcheck.server.apps.checks.models import Comment, Group, Readiness
from fitcheck.server.apps.checks.readiness.store import readiness_of, refresh_lapsed
from fitcheck.server.apps.fleets.access import depots_for, may_decide, signed_in
from fitcheck.server.apps.fleets.models import Driver, Role
from fitcheck.server.jobs.outages import put_off_in_outage
from fitcheck.server.pages.board import OVERVIEW_ROWS, PAGE_ROWS
from fitcheck.server.pages.checks.status import Status, statuses
from fitcheck.server.pages.drives.board import panels as drives_panels
from fitcheck.text import searchable

POLL_MS = 3000
CROWDED_ROWS, SHORT_ROWS = 80, 10
RENEWED_PER_LOOK = 25  # lapsed rows. A new policy lapses them all, and the workers see to the rest.
ANNOUNCED_FLAGS = 100  # the newest, among which the page looks for one that it has not seen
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
    page: "Page[Any]"
    rows: list[Status]


@require_safe
def board(request: HttpRequest, depot_id: UUID | None = None) -> HttpResponse:
    user = signed_in(request)
    depots = {depot.pk: depot for depot in depots_for(user).select_related("fleet")}
    if depot_id not in (None, *depots) or user.role == Role.DRIVER:
        raise Http404
    if not depots:
        return render(request, "checks/no_depot.html")
    in_view = [depots[depot_id]] if depot_id else list(depots.values())
    rows_now, behind = _current_rows(list(depots))
    search = request.GET.get("q", "").replace("\0", "").strip()[:200]
    chosen = next((group for group in Group if group == request.GET.get("show")), None)
    everyone = rows_now.filter(depot__in=in_view)
    matches = rows_now.filter(depot__in=depots) if search else everyone
    for word in searchable(search).split():
        matches = matches.filter(label__contains=word)
    # The tiles ignore the search, so that a forgotten one cannot hide a flag.
    counts = _counts(everyone)
    tiles = [(group, counts[group], *LOOKS[group]) for group in Group]
    matching = _counts(matches) if search else counts
    if chosen:
        pages = {chosen: Paginator(range(matching[chosen]), PAGE_ROWS).get_page(request.GET.get("page"))}
    else:
        pages = _overview(matching)
    ids = {group: _ids_on(page, matches.filter(group=group)) for group, page in pages.items() if len(page)}
    rows = readiness_of(Driver.objects.filter(pk__in=[key for keys in ids.values() for key in keys]))
    for row in rows:
        row.driver.depot = depots.get(row.depot_id) or row.driver.depot
    panels = drives_panels(in_view)
    waiting = Readiness.objects.filter(depot__in=depots, group=Group.DECIDE)
    flags_at = dict(waiting.values_list("depot").annotate(count=Count("*")))
    newest = waiting.order_by("-latest__received_at").values_list("latest", "flags")[:ANNOUNCED_FLAGS]
    flag_ids = sorted(
        {flag["check"] for latest, flags in newest for flag in flags or [{"check": str(latest)}]}
    )

    # The minute brings in what readiness does not hold, such as a new comment.
    shown = {row.pk: (row.published, row.driver.name, row.due_at) for row in rows}
    seen = (
        request.get_full_path(),
        timezone.now().strftime("%F %R"),
        tiles,
        ids,
        sorted(shown.items()),
        panels,
        flags_at,
        flag_ids,
        behind,
    )
    version = f'"{hashlib.sha256(repr(seen).encode()).hexdigest()[:32]}"'
    if request.headers.get("If-None-Match") == version:
        return HttpResponseNotModified(headers={"ETag": version})

    by_driver = {status.readiness.pk: status for status in statuses(rows)}
    checks, size = [row.latest_id for row in rows if row.latest_id], sum(counts.values())
    context = {
        "depot": in_view[0] if len(in_view) == 1 else None,
        "clock": in_view[0],
        "tabs": [(each, flags_at.get(each.pk, 0)) for each in depots.values()],
        "all_flags": sum(flags_at.values()),
        "flag_ids": flag_ids,
        "names_depots": len(depots) > 1 and (len(in_view) > 1 or bool(search)),
        "tiles": tiles,
        "chosen": chosen,
        "search": search,
        "size": size,
        "behind": behind,
        "to_decide": counts[Group.DECIDE],
        "panels": panels,
        "urgent": sum(flags_at.values()) + sum(panel.urgent for panel in panels),
        "sections": [
            Section(group, pages[group], [by_driver[key] for key in keys if key in by_driver])
            for group, keys in ids.items()
        ],
        "commented": set(Comment.objects.filter(duty_check__in=checks).values_list("duty_check", flat=True)),
        "now": timezone.now(),
        "may_decide": may_decide(user),
        "poll_ms": POLL_MS,
    }
    response = render(request, "checks/board.html", context)
    response.headers["ETag"] = version
    return response


def _current_rows(depot_ids: list[UUID]) -> tuple[QuerySet[Readiness], bool]:
    """The rows to show, and whether some are out of date. Those keep their place, unless it is a good one."""
    behind = True
    with put_off_in_outage("noting lapsed readiness"):
        behind = refresh_lapsed(RENEWED_PER_LOOK, depot__in=depot_ids)
    if not behind:
        return Readiness.objects.all(), False
    stale = Q(group__in=(Group.READY, Group.RETESTED), lapses_at__lte=timezone.now())
    return Readiness.objects.exclude(stale), True


def _overview(counts: dict[Group, int]) -> dict[Group, "Page[Any]"]:
    """Drawing rows is most of the board's cost, so a crowded one shortens every group but the flags."""
    crowded = sum(min(count, OVERVIEW_ROWS) for count in counts.values()) > CROWDED_ROWS
    return {
        group: Paginator(
            range(count), SHORT_ROWS if crowded and group != Group.DECIDE else OVERVIEW_ROWS
        ).page(1)
        for group, count in counts.items()
    }


def _counts(rows: QuerySet[Readiness]) -> dict[Group, int]:
    found = dict(rows.values_list("group").annotate(count=Count("*")))
    return {group: found.get(group, 0) for group in Group}


def _ids_on(page: "Page[Any]", rows: QuerySet[Readiness]) -> list[UUID]:
    return list(rows.order_by("rank", "label").values_list("pk", flat=True)[page[0] : page[-1] + 1])
