from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from fitcheck.server.apps.checks.current_model import current_model
from fitcheck.server.apps.checks.models import Status
from fitcheck.server.apps.checks.rates import LEAST_CHECKS
from fitcheck.server.apps.errors import RefusedError
from fitcheck.server.apps.fleets.access import depots_for, signed_in
from fitcheck.server.apps.fleets.models import Role, User
from fitcheck.server.apps.learning import adoption, performance, queue
from fitcheck.server.apps.learning.results import Results
from fitcheck.server.pages.learning import figures

PROMOTIONS_SHOWN = 10
# The report is one file with its styles inside. It gets no scripts, and none of our cookies.
REPORT_POLICY = (
    "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'"
)


@require_safe
def models_page(request: HttpRequest) -> HttpResponse:
    admin = signed_in(request, Role.ADMIN)
    context = _training(admin)
    recent = performance.performance(admin.fleet, context["version"])
    context |= {
        "promotion": adoption.current_promotion(admin.fleet),
        "promotions": admin.fleet.promotions.all()[:PROMOTIONS_SHOWN],
        "recent": recent,
        "calibration": figures.rows(recent.accuracy.calibration) if recent.accuracy else [],
        "flag_rates": [
            (_("Flags by depot"), _("Depot"), figures.rows(recent.by_depot)),
            (_("Flags by age"), _("Age"), figures.rows(recent.by_age)),
            (_("Flags by sex"), _("Sex"), figures.rows(recent.by_sex)),
        ],
        "days": performance.RECENT_DAYS,
        "most_checks": performance.MOST_CHECKS,
        "least_checks": LEAST_CHECKS,
        "least_drivers": performance.LEAST_DRIVERS,
    }
    return render(request, "learning/models.html", context)


@require_safe
def training_part(request: HttpRequest) -> HttpResponse:
    """What the page fetches again while a run is under way."""
    return render(request, "learning/progress.html", _training(signed_in(request, Role.ADMIN)))


@require_POST
def train(request: HttpRequest) -> HttpResponse:
    if queue.start(signed_in(request, Role.ADMIN)) is None:
        messages.info(request, _("A run is already under way."))
    return redirect("models")


@require_safe
def report(request: HttpRequest, run_id: UUID) -> HttpResponse:
    run = get_object_or_404(signed_in(request, Role.ADMIN).fleet.runs, pk=run_id, status=Status.DONE)
    return HttpResponse(run.report_html, headers={"Content-Security-Policy": REPORT_POLICY})


@require_POST
def promote(request: HttpRequest, run_id: UUID) -> HttpResponse:
    admin = signed_in(request, Role.ADMIN)
    run = get_object_or_404(admin.fleet.runs, pk=run_id)
    try:
        adoption.promote(admin, run, request.POST.get("candidate", ""))
        messages.success(request, _("The model is promoted. Verdicts already given do not change."))
    except RefusedError as error:
        messages.error(request, str(error))
    return redirect("models")


@require_POST
def roll_back(request: HttpRequest, promotion_id: UUID) -> HttpResponse:
    admin = signed_in(request, Role.ADMIN)
    promotion = get_object_or_404(admin.fleet.promotions, pk=promotion_id)
    try:
        adoption.roll_back(admin, promotion)
        messages.success(request, _("The earlier model is back. Verdicts already given do not change."))
    except RefusedError as error:
        messages.error(request, str(error))
    return redirect("models")


def _training(admin: User) -> dict[str, Any]:
    runs = list(admin.fleet.runs.defer("report_html", "results"))
    done = [run for run in runs if run.status == Status.DONE]
    depot = depots_for(admin).first()
    return {
        "version": current_model(admin.fleet).version,
        "zone": depot.time_zone if depot else "UTC",
        "latest": runs[0] if runs else None,
        "run": done[0] if done else None,
        "results": Results.from_json(done[0].results or {}) if done else None,
        "earlier_runs": done[1:],
    }
