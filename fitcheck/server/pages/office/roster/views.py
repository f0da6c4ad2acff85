"""Upload, preview, confirm."""

from base64 import b64encode
from collections import Counter
from typing import Any

from django.contrib import messages
from django.core.signing import BadSignature
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from fitcheck.server.apps.fleets.access import signed_in
from fitcheck.server.apps.fleets.models import Driver, Role, User
from fitcheck.server.pages.office.roster.entries import read_entries
from fitcheck.server.pages.office.roster.forms import ENCODINGS, ChoicesForm, UploadForm, unpack
from fitcheck.server.pages.office.roster.plan import Outcome, Plan, Step, make_plan
from fitcheck.server.pages.office.roster.saving import StaleError, apply_import
from fitcheck.server.pages.office.roster.sheet import Sheet
from fitcheck.server.pages.spreadsheets import csv_response

# Rows that do what was expected are a sample. Every error, change and note is shown.
PLAIN_ROWS_SHOWN = 50
TONES = {"error": "unfit", "change": "caution", "add": "fit", "same": "neutral", "skip": "neutral"}


@require_http_methods(["GET", "POST"])
def roster_page(request: HttpRequest) -> HttpResponse:
    user = signed_in(request, Role.ADMIN)
    if packed := request.POST.get("packed"):
        try:
            sheets = unpack(packed, user)
        except BadSignature:
            messages.error(request, _("The preview is no longer valid. Choose the file again."))
            return redirect("roster")
        return _preview(request, user, sheets, packed, ChoicesForm(user, sheets, request.POST))
    form = UploadForm(user, request.POST, request.FILES) if request.method == "POST" else UploadForm(user)
    if form.is_valid():
        return _preview(request, user, form.sheets, form.packed, ChoicesForm(user, form.sheets))
    return render(request, "roster/upload.html", {"form": form})


def _preview(
    request: HttpRequest, user: User, sheets: list[Sheet], packed: str, form: ChoicesForm
) -> HttpResponse:
    sheet = form.chosen_sheet
    context: dict[str, Any] = {"form": form, "packed": packed, "sheet": sheet, "sheets": sheets}
    context["alphabet"] = ENCODINGS.get(sheet.encoding)
    if form.is_valid():
        entries = read_entries(sheet, form.layout, timezone.now().year)
        if previewed := request.POST.get("confirm"):
            try:
                return _result(request, *apply_import(user, entries, form.options, previewed))
            except StaleError:
                context["stale"] = True
        plan = make_plan(user.fleet, entries, form.options)
        context |= {"plan": plan, "counts": outcome_counts(plan), **preview_rows(plan)}
        context["new_pins"] = sum(step.gets_pin for step, _driver in plan.writes)
    return render(request, "roster/preview.html", context)


def outcome_counts(plan: Plan) -> dict[str, int]:
    counts = Counter(step.outcome for step in plan.steps)
    return {outcome.value: counts[outcome] for outcome in Outcome}


def preview_rows(plan: Plan) -> dict[str, Any]:
    order = list(Outcome)
    rows, plain = [], 0
    for step in sorted(plan.steps, key=lambda step: order.index(step.outcome)):
        if not (step.errors or step.notes or step.changes):
            plain += 1
            if plain > PLAIN_ROWS_SHOWN:
                continue
        rows.append((step, TONES[step.outcome]))
    return {"rows": rows, "rows_not_shown": len(plan.steps) - len(rows)}


def _refused(plan: Plan) -> list[Step]:
    return [step for step in plan.steps if step.outcome == Outcome.ERROR]


def _result(request: HttpRequest, plan: Plan, pins: list[tuple[Driver, str]]) -> HttpResponse:
    pins.sort(key=lambda pair: (pair[0].depot.name, pair[0].name))
    table = [[_("Staff number"), _("Name"), _("Depot"), _("Badge number"), _("PIN")]]
    table += [[driver.external_id, driver.name, driver.depot.name, driver.badge, pin] for driver, pin in pins]
    # The file is part of the page, since the server cannot give the PINs a second time.
    download = b64encode(csv_response("pins.csv", table).getvalue()).decode()
    context = {"counts": outcome_counts(plan), "refused": _refused(plan), "slips": pins, "download": download}
    return render(request, "roster/done.html", context)
