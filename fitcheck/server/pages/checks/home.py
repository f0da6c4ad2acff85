"""Where each role lands, and a driver's ways to take a check."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_safe

from fitcheck.recordings import MAX_BYTES
from fitcheck.server.apps.checks.intake import submit
from fitcheck.server.apps.checks.retests import rest_until, shown_as
from fitcheck.server.apps.checks.uploads import too_large_message
from fitcheck.server.apps.errors import RefusedError
from fitcheck.server.apps.fleets.access import depots_for, drivers_for, signed_in
from fitcheck.server.apps.fleets.models import Role, User
from fitcheck.server.pages.checks.forms import UploadForm
from fitcheck.server.pages.office.overview import is_set_up

RECENT_CHECKS = 10


@require_safe
def home(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    if user.role == Role.DRIVER:
        return redirect("new-check")
    if user.role == Role.ADMIN and not is_set_up(user.fleet):
        return redirect("fleet")
    return redirect(board_for(user))


def board_for(user: User) -> str:
    depots = depots_for(user)[:2]
    return reverse("board", args=[depots[0].pk]) if len(depots) == 1 else reverse("board-all")


@require_http_methods(["GET", "POST"])
def new_check(request: HttpRequest) -> HttpResponse:
    driver = get_object_or_404(drivers_for(signed_in(request, Role.DRIVER)).select_related("depot"))
    now = timezone.now()
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    if form.is_valid():
        try:
            check = submit(driver, form.submission(), form.cleaned_data["token"], begun_at=now)
            return redirect("check", check.pk)
        except RefusedError as refusal:
            form.add_error(refusal.field if refusal.field in form.fields else None, refusal.message)
    until = rest_until(driver, now)
    context = {
        "rest_until": until and shown_as(until),
        "driver": driver,
        "form": form,
        "checks": driver.checks.select_related("verdict")[:RECENT_CHECKS],
        "max_bytes": MAX_BYTES,
        "too_large": too_large_message(),
    }
    return render(request, "checks/new.html", context)
