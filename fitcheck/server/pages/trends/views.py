from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from fitcheck.server.apps.audit.log import Act, record
from fitcheck.server.apps.checks.rates import LEAST_CHECKS
from fitcheck.server.apps.fleets.access import depots_for, signed_in
from fitcheck.server.apps.fleets.models import Role, User
from fitcheck.server.pages.spreadsheets import csv_response
from fitcheck.server.pages.trends import figures
from fitcheck.server.pages.trends.counting import Trends, count_trends
from fitcheck.server.pages.trends.export import export_rows
from fitcheck.server.pages.trends.selection import USUAL_DAYS, SelectionForm

PERIODS = {7: _("Week"), USUAL_DAYS: _("4 weeks"), 91: _("Quarter"), 364: _("Year")}  # in whole weeks


@require_safe
def trends_page(request: HttpRequest) -> HttpResponse:
    _user, form = _asked(request)
    return _page(request, form)


@require_safe
def export_checks(request: HttpRequest) -> HttpResponseBase:
    user, form = _asked(request)
    if not form.is_valid():
        return _page(request, form)
    selection = form.selection()
    depots = [depot.pk for depot in selection.depots]
    record(user, Act.EXPORTED, what="checks", days=[selection.first_day, selection.last_day], depots=depots)
    return csv_response(
        f"checks-{selection.first_day}-to-{selection.last_day}.csv", export_rows(selection, user)
    )


def _asked(request: HttpRequest) -> tuple[User, SelectionForm]:
    user = signed_in(request, Role.ADMIN, Role.MANAGER, Role.REVIEWER)
    return user, SelectionForm(list(depots_for(user)), request.GET)


def _page(request: HttpRequest, form: SelectionForm) -> HttpResponse:
    context = {"form": form, "periods": [(name, form.start_of_last(days)) for days, name in PERIODS.items()]}
    if not form.is_valid():
        return render(request, "trends/trends.html", context, status=404 if "depot" in form.errors else 400)
    return render(request, "trends/trends.html", context | _figures(count_trends(form.selection())))


def _figures(trends: Trends) -> dict[str, Any]:
    return {
        "total": trends.total,
        "least_checks": LEAST_CHECKS,
        "hour_plot": figures.hour_plot(trends),
        "hours": figures.hour_rows(trends),
        "weekdays": figures.weekday_rows(trends),
        "depots": figures.depot_rows(trends),
        "tablets": figures.tablet_rows(trends),
        "waits": figures.wait_rows(trends.waits),
        "decided": trends.waits.decided,
        "median_wait": figures.wait_in_words(trends.waits.percentile_min(50)),
        "slow_wait": figures.wait_in_words(trends.waits.percentile_min(90)),
    }
