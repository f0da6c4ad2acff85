from datetime import timedelta
from typing import Any
from uuid import UUID

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_safe

from fitcheck.server.apps.checks.patterns import WEEKS, patterns_of
from fitcheck.server.apps.fleets.access import depots_for, may_plan, signed_in
from fitcheck.server.apps.fleets.models import Depot, Role
from fitcheck.server.pages.planning.pattern_wording import describe
from fitcheck.server.pages.planning.week import WeekForm, load_week

STAFF = (Role.ADMIN, Role.MANAGER, Role.REVIEWER)
PAGE_ROWS = 50
DRIVERS_SEARCHED = 300  # for patterns, on one page: each has weeks of checks to read


@require_safe
def planning_home(request: HttpRequest) -> HttpResponse:
    if depot := depots_for(signed_in(request, *STAFF)).first():
        return redirect("week", depot.pk)
    return render(request, "checks/no_depot.html")


@require_safe
def week_page(request: HttpRequest, depot_id: UUID) -> HttpResponse:
    depot, context = _frame(request, depot_id)
    form = WeekForm(request.GET)
    if not form.is_valid():
        return render(request, "planning/week.html", context | {"form": form}, status=400)
    week = load_week(depot, form.cleaned_data["start"], form.cleaned_data["q"])
    first_day = week.days[0].date
    context |= {
        "form": form,
        "week": week,
        "page": Paginator(week.rows, PAGE_ROWS).get_page(request.GET.get("page")),
        "earlier": (first_day - timedelta(weeks=1)).isoformat(),
        "later": (first_day + timedelta(weeks=1)).isoformat(),
        "policy": depot.fleet.policy,
    }
    return render(request, "planning/week.html", context)


@require_safe
def patterns_page(request: HttpRequest, depot_id: UUID) -> HttpResponse:
    depot, context = _frame(request, depot_id)
    drivers = depot.drivers.filter(active=True).order_by("name", "external_id")
    page = Paginator(drivers, DRIVERS_SEARCHED).get_page(request.GET.get("page"))
    found = patterns_of([driver.pk for driver in page])
    rows = [(driver, list(map(describe, found[driver.pk]))) for driver in page if driver.pk in found]
    return render(request, "planning/patterns.html", context | {"page": page, "rows": rows, "weeks": WEEKS})


def _frame(request: HttpRequest, depot_id: UUID) -> tuple[Depot, dict[str, Any]]:
    user = signed_in(request, *STAFF)
    depot = get_object_or_404(depots_for(user).select_related("fleet"), pk=depot_id)
    return depot, {"depot": depot, "depots": depots_for(user), "may_plan": may_plan(user)}
