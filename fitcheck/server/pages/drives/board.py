"""A depot's recent episodes, one row for each drive."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import groupby
from typing import Any
from uuid import UUID

from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.views.decorators.http import require_safe

from fitcheck.server.apps.drives.models import Episode
from fitcheck.server.apps.fleets.access import depots_for, signed_in
from fitcheck.server.apps.fleets.models import Depot
from fitcheck.server.pages.board import OVERVIEW_ROWS, PAGE_ROWS

SHOWN_FOR = timedelta(hours=2)
URGENT_FOR = timedelta(minutes=15)  # time to reach the driver
SILENT_AFTER = timedelta(minutes=2)  # after this, nobody knows whether an episode goes on
OLDEST_DRIVE = timedelta(hours=24)  # bounds the query; an older drive is no matter for today's board
QUIET_ROWS = 3  # so that what is over does not push the flags off the screen


@dataclass(frozen=True)
class Row:
    """A drive's latest episode."""

    drive_id: UUID
    driver_id: UUID
    name: str
    staff_number: str
    at: datetime
    state: str  # "going_on", "silent", "over" or "afterwards"
    urgent: bool
    count: int


@dataclass(frozen=True)
class Panel:
    """Shown below those who need a decision. The board is drawn again when its `repr` changes."""

    template: str
    depot: Depot
    rows: tuple[object, ...]
    total: int
    urgent: int  # added to the count in the tab's title


def panels(depots: Sequence[Depot]) -> list[Panel]:
    """One for each of the depots that has episodes."""
    if len(depots) > 1:  # one query for the many that have none
        recent = Episode.objects.filter(
            drive__depot__in=depots, drive__started_at__gt=timezone.now() - OLDEST_DRIVE
        )
        with_episodes = set(recent.order_by().values_list("drive__depot", flat=True).distinct())
        depots = [depot for depot in depots if depot.pk in with_episodes]
    return [_panel(depot, rows) for depot in depots if (rows := recent_rows(depot))]


def _panel(depot: Depot, rows: list[Row]) -> Panel:
    urgent = sum(row.urgent for row in rows)
    shown = min(max(urgent, QUIET_ROWS), OVERVIEW_ROWS)
    return Panel("drives/panel.html", depot, tuple(rows[:shown]), len(rows), urgent)


@require_safe
def episodes_page(request: HttpRequest, depot_id: UUID) -> HttpResponse:
    depot = get_object_or_404(depots_for(signed_in(request)), pk=depot_id)
    page = Paginator(recent_rows(depot), PAGE_ROWS).get_page(request.GET.get("page"))
    return render(request, "drives/episodes.html", {"depot": depot, "page": page})


def recent_rows(depot: Depot) -> list[Row]:
    """In one query. The urgent come first, and then the latest."""
    now = timezone.now()
    episodes = Episode.objects.filter(
        Q(found_at__gt=now - SHOWN_FOR) | Q(end_s=None),
        drive__depot=depot,
        drive__driver__depot=depot,
        drive__started_at__gt=now - OLDEST_DRIVE,
    ).order_by("drive_id", "start_s")
    fields = ("drive_id", "start_s", "end_s", "live", "drive__started_at", "drive__heard_at")
    values = episodes.values(*fields, "drive__driver_id", "drive__driver__name", "drive__driver__external_id")
    rows = [_row(list(same), now) for _drive, same in groupby(values, lambda each: each["drive_id"])]
    return sorted(rows, key=lambda row: (row.urgent, row.at), reverse=True)


def _row(episodes: list[Any], now: datetime) -> Row:
    last = episodes[-1]
    at = last["drive__started_at"] + timedelta(seconds=last["start_s"])
    if last["end_s"] is None:
        state = "silent" if now - last["drive__heard_at"] > SILENT_AFTER else "going_on"
    else:
        state = "over" if last["live"] else "afterwards"
    return Row(
        drive_id=last["drive_id"],
        driver_id=last["drive__driver_id"],
        name=last["drive__driver__name"],
        staff_number=last["drive__driver__external_id"],
        at=at,
        state=state,
        urgent=last["end_s"] is None or now - at <= URGENT_FOR,
        count=len(episodes),
    )
