"""The requests of the guided flow. A reply that says no is JSON with a `code` and a `message`."""

from dataclasses import asdict
from uuid import UUID, uuid5

from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone, translation
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST, require_safe

from fitcheck.server.apps.accounts import badges
from fitcheck.server.apps.checks import intake
from fitcheck.server.apps.errors import RefusedError
from fitcheck.server.apps.fleets.access import drivers_for, signed_in
from fitcheck.server.apps.fleets.models import Role, Tablet
from fitcheck.server.pages.checks.check import MOST_COMMENTS
from fitcheck.server.pages.checks.forms import CommentForm
from fitcheck.server.pages.languages.forms import LanguageForm
from fitcheck.server.pages.languages.refusals import refusal_text
from fitcheck.server.pages.tablet import cookies, reaction_need, screens, visits
from fitcheck.server.pages.tablet.forms import AnswersForm, BadgeForm
from fitcheck.server.pages.tablet.visits import Visit

# All that a browser reliably says about its hardware.
OWN_DEVICES = ("iPhone", "iPad", "Android")


@login_not_required
@require_safe
def status(request: HttpRequest) -> HttpResponse:
    """The start screen asks now and then, to set its clock and to learn that it was revoked."""
    tablet = cookies.working_tablet(request)
    if tablet is None:
        return _unpaired()
    now = timezone.now()
    Tablet.objects.filter(pk=tablet.pk).update(last_seen_at=now)
    return cookies.remember(JsonResponse({"now": now}), request.COOKIES[cookies.COOKIE])


@login_not_required
@require_POST
def sign_in(request: HttpRequest) -> HttpResponse:
    tablet = cookies.working_tablet(request)
    if tablet is None:
        return _unpaired()
    form = BadgeForm(request.POST)
    driver = badges.identify(tablet, **form.cleaned_data) if form.is_valid() else None
    if driver is None:
        message = _(
            "That number and PIN do not match, or the PIN is locked. "
            "After %(tries)d wrong tries it locks for %(minutes)d minutes."
        ) % {"tries": badges.PIN_TRIES, "minutes": badges.LOCK_MINUTES}
        return _error("no_match", message, 403)
    # Tablets of an unnamed model may differ, so each keeps its own reaction baselines.
    visit = visits.begin(driver, tablet, tablet.model or f"Tablet {tablet.pk}")
    # A choice on the start screen is never saved: someone else may have made it and walked away.
    with translation.override(driver.language or translation.get_language()):
        return JsonResponse(screens.opening(visit))


@login_not_required
@require_POST
def choose_language(request: HttpRequest) -> HttpResponse:
    """Saves the driver's choice, and gives the welcome again in that language."""
    visit = _visit(request)
    form = LanguageForm(request.POST, instance=visit.driver)
    if not form.is_valid():
        return _error("invalid", str(form.errors["language"][0]), 400)
    visit.driver.save(update_fields=["language"])
    with translation.override(visit.driver.language or translation.get_language()):
        opening = screens.opening(visit)
    return JsonResponse({"language": opening["language"], "html": opening["html"]})


@require_POST
def begin_own(request: HttpRequest) -> HttpResponse:
    driver = get_object_or_404(drivers_for(signed_in(request, Role.DRIVER)))
    if not driver.active:
        return _error("driver_inactive", _("This driver is deactivated. Ask an admin."), 403)
    agent = request.headers.get("User-Agent", "")
    device = next((name for name in OWN_DEVICES if name in agent), "computer")
    return JsonResponse(screens.opening(visits.begin(driver, None, f"Own {device}")))


@login_not_required
@require_POST
def provisional(request: HttpRequest) -> HttpResponse:
    visit = _visit(request)
    try:
        submission = AnswersForm(request.POST, request.FILES).submission_for(visit)
        return JsonResponse(asdict(reaction_need.weigh(visit.driver, submission)))
    except RefusedError as refusal:
        return _refused(refusal)


@csrf_exempt  # the ticket alone admits a check; no cookie counts here
@login_not_required
@require_POST
def hand_in(request: HttpRequest) -> HttpResponse:
    visit = visits.read_ticket(request.headers.get("X-Ticket", ""))
    if visit is None:
        return _error("bad_ticket", _("The check is too old to accept. Take a new one."), 403)
    check_id = intake.check_id_for(visit.driver, visit.token)
    # Whatever has changed since, a check that arrived before must not be reported as refused.
    if not visit.driver.checks.filter(pk=check_id).exists():
        if visit.withdrawn:
            return _error("revoked", _("This tablet was revoked. Take a new check on another one."), 403)
        try:
            submission = AnswersForm(request.POST, request.FILES).submission_for(visit)
            # Under an id of its own, so that it never takes the place of a check that is then finished.
            token = uuid5(visit.token, "abandoned") if submission.fields["abandoned"] else visit.token
            check_id = intake.submit(visit.driver, submission, token, begun_at=visit.begun_at).pk
        except RefusedError as refusal:
            return _refused(refusal)
    return JsonResponse({"id": check_id}, status=202)


@login_not_required
@require_safe
def result(request: HttpRequest, check_id: UUID) -> HttpResponse:
    visit = _visit(request)
    check = get_object_or_404(visit.driver.checks.select_related("verdict", "depot"), pk=check_id)
    return JsonResponse({"pending": True} if check.pending else screens.result(visit, check))


@login_not_required
@require_POST
def comment(request: HttpRequest, check_id: UUID) -> HttpResponse:
    """A driver who has a badge but no log-in can answer a verdict too."""
    check = get_object_or_404(_visit(request).driver.checks, pk=check_id)
    form = CommentForm(request.POST)
    if not form.is_valid():
        return _error("invalid", str(form.errors["text"][0]), 400)
    text = form.cleaned_data["text"]
    # The same words again are a second try after a lost reply.
    if not check.comments.filter(text=text).exists():
        if check.comments.count() >= MOST_COMMENTS:
            return _error(
                "invalid", _("This check has no room for more comments. Talk to your manager."), 400
            )
        check.comments.create(text=text)
    return JsonResponse({"saved": True, "message": _("Your comment is saved.")})


def _visit(request: HttpRequest) -> Visit:
    """A pass holds only on the tablet, or for the log-in, that it was given to."""
    visit = visits.read_pass(request.headers.get("X-Pass", ""))
    if visit is None or not visit.driver.active:
        raise Http404
    if visit.tablet:
        held = visit.tablet == cookies.working_tablet(request)
    else:
        held = request.user.is_authenticated and request.user.pk == visit.driver.user_id
    if not held:
        raise Http404
    return visit


def _unpaired() -> JsonResponse:
    return _error("unpaired", _("This tablet is not paired. Ask an admin."), 403)


def _refused(refusal: RefusedError) -> JsonResponse:
    reply = {"code": refusal.code, "field": refusal.field, "message": refusal_text(refusal)}
    # The device drops a check that gets a 400, and sends it again after a 409.
    return JsonResponse(reply, status=409 if refusal.code == "still_assessing" else 400)


def _error(code: str, message: str, status: int) -> JsonResponse:
    return JsonResponse({"code": code, "message": message}, status=status)
