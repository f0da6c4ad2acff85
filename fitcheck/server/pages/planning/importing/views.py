"""Upload, preview, confirm."""

from collections import Counter
from typing import Any

from django.contrib import messages
from django.core.signing import BadSignature
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from fitcheck.server.apps.fleets.access import PLANNERS, signed_in
from fitcheck.server.apps.fleets.models import User
from fitcheck.server.pages.office.roster.forms import unpack
from fitcheck.server.pages.office.roster.plan import Outcome
from fitcheck.server.pages.office.roster.saving import StaleError
from fitcheck.server.pages.office.roster.views import PLAIN_ROWS_SHOWN, TONES
from fitcheck.server.pages.planning.importing.cells import Order
from fitcheck.server.pages.planning.importing.forms import ShiftChoicesForm, ShiftsUploadForm
from fitcheck.server.pages.planning.importing.plan import Plan, make_plan
from fitcheck.server.pages.planning.importing.saving import apply_import


@require_http_methods(["GET", "POST"])
def import_page(request: HttpRequest) -> HttpResponse:
    user = signed_in(request, *PLANNERS)
    if packed := request.POST.get("packed"):
        try:
            sheets = unpack(packed, user)
        except BadSignature:
            messages.error(request, _("The preview is no longer valid. Choose the file again."))
            return redirect("import-shifts")
        return _preview(request, user, packed, ShiftChoicesForm(sheets, request.POST))
    form = ShiftsUploadForm(user, *((request.POST, request.FILES) if request.method == "POST" else ()))
    if form.is_valid():
        return _preview(request, user, form.packed, ShiftChoicesForm(form.sheets))
    return render(request, "planning/upload.html", {"form": form})


def _preview(request: HttpRequest, user: User, packed: str, form: ShiftChoicesForm) -> HttpResponse:
    context: dict[str, Any] = {"form": form, "packed": packed}
    if form.is_valid():
        chosen = user, form.chosen_sheet, form.layout, form.options
        if previewed := request.POST.get("confirm"):
            try:
                return render(request, "planning/imported.html", _shown(apply_import(*chosen, previewed)))
            except StaleError:
                context["stale"] = True
        context |= _shown(make_plan(*chosen))
    return render(request, "planning/preview.html", context)


def _shown(plan: Plan) -> dict[str, Any]:
    """Every error, change and note, and a sample of the other rows."""
    order = list(Outcome)
    plain = [row for row in plan.rows if not (row.errors or row.notes or row.outcome == Outcome.CHANGE)]
    hidden = {row.number for row in plain[PLAIN_ROWS_SHOWN:]}
    rows = sorted(
        (row for row in plan.rows if row.number not in hidden), key=lambda row: order.index(row.outcome)
    )
    return {
        "plan": plan,
        "counts": Counter(row.outcome.value for row in plan.rows),
        "rows": [(row, TONES[row.outcome]) for row in rows],
        "rows_not_shown": len(hidden),
        "order": plan.order and Order(plan.order).label,
    }
