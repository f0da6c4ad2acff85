"""One check: its verdict, the decision on it, and what the driver has to say."""

from uuid import UUID

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from fitcheck.server.apps.audit.log import record_view
from fitcheck.server.apps.checks.attempts import attempts_around
from fitcheck.server.apps.checks.decisions import at_stake, decide, why_closed
from fitcheck.server.apps.checks.models import Check, State
from fitcheck.server.apps.checks.readiness.store import readiness_for
from fitcheck.server.apps.checks.summaries import heart_readings, reported
from fitcheck.server.apps.errors import RefusedError
from fitcheck.server.apps.fleets.access import may_decide, sees_physiology, signed_in
from fitcheck.server.pages.checks.access import visible_check
from fitcheck.server.pages.checks.advice import advice_for
from fitcheck.server.pages.checks.forms import CommentForm, DecisionForm
from fitcheck.server.pages.checks.home import board_for
from fitcheck.server.pages.checks.status import statuses

MOST_COMMENTS = 20  # on one check, so that its page stays readable


@require_safe
def check_page(request: HttpRequest, check_id: UUID) -> HttpResponse:
    return _page(request, visible_check(signed_in(request), check_id))


@require_POST
def decide_check(request: HttpRequest, check_id: UUID) -> HttpResponse:
    user = signed_in(request)
    check = visible_check(user, check_id)
    if not may_decide(user):
        raise PermissionDenied
    form = DecisionForm(request.POST)
    if form.is_valid():
        try:
            given = form.cleaned_data
            seen = request.POST["flags"].split() if "flags" in request.POST else None
            made = decide(check, given["action"], given["reason"], user.name, user, seen=seen)
        except RefusedError as refusal:
            form.add_error(refusal.field if refusal.field in form.fields else None, refusal.message)
        else:
            names = {"driver": check.driver.name, "decision": made.get_action_display()}
            messages.success(request, _("Recorded for %(driver)s: %(decision)s.") % names)
            return redirect(board_for(user))
    return _page(request, check, decision_form=form)


@require_POST
def comment_on_check(request: HttpRequest, check_id: UUID) -> HttpResponse:
    user = signed_in(request)
    check = visible_check(user, check_id)
    if check.driver.user_id != user.pk:
        raise PermissionDenied
    form = CommentForm(request.POST)
    if form.is_valid() and check.comments.count() >= MOST_COMMENTS:
        form.add_error("text", _("This check has no room for more comments. Talk to your manager."))
    if not form.is_valid():
        return _page(request, check, comment_form=form)
    check.comments.create(text=form.cleaned_data["text"])
    messages.success(request, _("Your comment is saved."))
    return redirect("check", check.pk)


def _page(
    request: HttpRequest,
    check: Check,
    decision_form: DecisionForm | None = None,
    comment_form: CommentForm | None = None,
) -> HttpResponse:
    user = signed_in(request)
    readiness = readiness_for(check.driver)
    is_own, is_latest = check.driver.user_id == user.pk, readiness.latest_id == check.pk
    advice = advice_for(readiness, check) if is_latest else None
    [status] = statuses([readiness])
    others = [flag for flag in status.flags if flag.check != check]
    settled_otherwise = readiness.decision or readiness.held_until or others
    verdict, late = getattr(check, "verdict", None), getattr(check, "late_conflict", None)
    context = {
        "check": check,
        "verdict": verdict,
        "estimate_overridden": (verdict and verdict.overrides_estimate) or (late and late.outcome),
        "readiness": readiness,
        "status": status,
        "is_open_flag": len(others) < len(status.flags),
        "other_flags": [(flag, reported(flag.check)) for flag in others],
        "shown_flags": " ".join(at_stake(readiness)),
        # Then the advice stands apart from the verdict, which it may contradict.
        "advice_apart": settled_otherwise or (readiness.state == State.EXPIRED and is_latest),
        "is_own": is_own,
        "is_latest": is_latest,
        "advice": advice and (advice.driver if is_own else advice.staff),
        "attempts": attempts_around(check),
        "decisions": check.decisions.all(),
        "closed": why_closed(check, readiness),
        "decision_form": (decision_form or DecisionForm()) if may_decide(user) else None,
        "comments": check.comments.all(),
        "comment_form": (comment_form or CommentForm()) if is_own else None,
        "reported": reported(check),
    }
    if check.measurements and sees_physiology(user, check.driver):
        record_view(user, check.driver, check)
        context["heart"] = {"readings": heart_readings(check), "message": check.measurements.get("message")}
    return render(request, "checks/check.html", context)
